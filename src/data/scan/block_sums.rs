//! The cells of a block of complete rows.
//!
//! Where the cells are few, each has a slot, and its sums come from the corrected two-pass algorithm
//! (Chan, Golub and LeVeque, 1983): deviations from a rough mean, whose own sum then corrects it.

use crate::data::cells::Cells;
use crate::data::columnar::RowBlock;
use crate::math::double_double::DoubleDouble;

/// Room to work in, kept from block to block.
#[derive(Default)]
pub struct BlockSums {
    /// Per row, its codes as the digits of one number.
    slots: Vec<u32>,
}

/// One variable in one slot.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    /// At first the plain total, and then the rough mean.
    centre: f64,
    sum: f64,
    squares: f64,
}

impl BlockSums {
    /// Replaces `cells` with the block's groups, or its single rows. `levels` has, per factor, the
    /// level of each code.
    pub fn summarise(&mut self, block: &RowBlock, levels: &[Vec<u32>], cells: &mut Cells) {
        *cells = Cells::new(cells.factors, cells.variables);
        let slots =
            (levels.iter()).try_fold(1_usize, |slots, levels| slots.checked_mul(levels.len()));
        match slots {
            Some(slots) if slots <= block.rows => self.list_groups(block, levels, slots, cells),
            _ => list_rows(block, levels, cells),
        }
    }

    fn list_groups(
        &mut self,
        block: &RowBlock,
        levels: &[Vec<u32>],
        slots: usize,
        cells: &mut Cells,
    ) {
        self.slots.clear();
        self.slots.resize(block.rows, 0);
        for (labels, levels) in block.labels.iter().zip(levels) {
            let base = levels.len() as u32;
            for (slot, code) in self.slots.iter_mut().zip(&labels.codes) {
                *slot = *slot * base + code;
            }
        }

        let moments: Vec<Vec<Moments>> = block
            .numbers
            .iter()
            .map(|numbers| self.moments(&numbers.values, slots))
            .collect();
        let filled: Vec<usize> = (0..slots)
            .filter(|&slot| moments[0][slot].count > 0.0)
            .collect();
        for &slot in &filled {
            let (first, mut digits) = (cells.levels.len(), slot);
            for levels in levels.iter().rev() {
                cells.levels.push(levels[digits % levels.len()]);
                digits /= levels.len();
            }
            cells.levels[first..].reverse();

            cells.counts.push(moments[0][slot].count);
            for (moments, numbers) in moments.iter().zip(&block.numbers) {
                let Moments {
                    count, centre, sum, ..
                } = moments[slot];
                cells.means.push(divided(
                    DoubleDouble::sum(centre, sum / count),
                    numbers.divisor,
                ));
            }
        }

        let triangle = cells.triangle();
        cells.spread.resize(filled.len() * triangle, 0.0);
        let pairs = (0..moments.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
        for (at, (row, column)) in pairs.enumerate() {
            let products = self.products(block, &moments, (row, column));
            let divisor = block.numbers[row].divisor * block.numbers[column].divisor;
            for (cell, &slot) in filled.iter().enumerate() {
                cells.spread[cell * triangle + at] = products[slot] / divisor;
            }
        }
    }

    #[inline(never)]
    fn moments(&self, values: &[f64], slots: usize) -> Vec<Moments> {
        let mut moments = vec![Moments::default(); slots];
        for (&slot, value) in self.slots.iter().zip(values) {
            let moments = &mut moments[slot as usize];
            moments.count += 1.0;
            moments.centre += value;
        }
        moments
            .iter_mut()
            .for_each(|moments| moments.centre /= moments.count);

        for (&slot, value) in self.slots.iter().zip(values) {
            let moments = &mut moments[slot as usize];
            let deviation = value - moments.centre;
            moments.sum += deviation;
            moments.squares += deviation * deviation;
        }
        moments
    }

    /// Per slot, the sum of the products of two variables' deviations from their means.
    fn products(
        &self,
        block: &RowBlock,
        moments: &[Vec<Moments>],
        (row, column): (usize, usize),
    ) -> Vec<f64> {
        let (first, second) = (&moments[row], &moments[column]);
        if row == column {
            let squares = |of: &Moments| (of.squares - of.sum * of.sum / of.count).max(0.0);
            return first.iter().map(squares).collect();
        }

        let mut products = vec![0.0; first.len()];
        let values = block.numbers[row]
            .values
            .iter()
            .zip(&block.numbers[column].values);
        for (&slot, (x, y)) in self.slots.iter().zip(values) {
            let slot = slot as usize;
            products[slot] += (x - first[slot].centre) * (y - second[slot].centre);
        }
        for (product, (x, y)) in products.iter_mut().zip(first.iter().zip(second)) {
            *product -= x.sum * y.sum / x.count;
        }
        products
    }
}

fn list_rows(block: &RowBlock, levels: &[Vec<u32>], cells: &mut Cells) {
    for row in 0..block.rows {
        let factors = block.labels.iter().zip(levels);
        cells
            .levels
            .extend(factors.map(|(labels, levels)| levels[labels.codes[row] as usize]));
        let values = block
            .numbers
            .iter()
            .map(|numbers| (numbers.values[row], numbers.divisor));
        cells
            .means
            .extend(values.map(|(value, divisor)| divided(value.into(), divisor)));
    }
}

fn divided(value: DoubleDouble, divisor: f64) -> DoubleDouble {
    if divisor == 1.0 {
        value
    } else {
        value / DoubleDouble::from(divisor)
    }
}
