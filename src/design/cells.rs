//! Lists of cells, and their classes by some of the factors.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;

use super::term::{FactorSet, members, set_of};

/// A level for every factor. Where only some factors matter, the others hold 0.
pub type Cell = Vec<u32>;

pub fn projected(cell: &[u32], factors: FactorSet) -> Cell {
    cell.iter()
        .enumerate()
        .map(|(factor, &level)| if factors >> factor & 1 == 1 { level } else { 0 })
        .collect()
}

/// For each factor, some of its levels in rising order, or `None` for all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selection(pub Vec<Option<Vec<u32>>>);

impl Selection {
    /// The cells that agree with `cell` on `factors`.
    pub fn of(cell: &[u32], factors: FactorSet) -> Self {
        Self(
            cell.iter()
                .enumerate()
                .map(|(factor, &level)| (factors >> factor & 1 == 1).then(|| vec![level]))
                .collect(),
        )
    }

    /// The factors that are not left whole.
    pub fn named(&self) -> FactorSet {
        set_of((0..self.0.len()).filter(|&factor| self.0[factor].is_some()))
    }

    /// The factors held at one level.
    pub fn fixed(&self) -> FactorSet {
        set_of((0..self.0.len()).filter(|&factor| {
            self.0[factor]
                .as_ref()
                .is_some_and(|levels| levels.len() == 1)
        }))
    }

    pub fn first(&self) -> Cell {
        self.0
            .iter()
            .map(|levels| levels.as_ref().map_or(0, |levels| levels[0]))
            .collect()
    }

    pub fn holds(&self, factor: usize, level: u32) -> bool {
        self.0[factor]
            .as_ref()
            .is_none_or(|levels| levels.binary_search(&level).is_ok())
    }

    pub fn only(&self, factors: FactorSet) -> Self {
        Self(
            self.0
                .iter()
                .enumerate()
                .map(|(at, levels)| levels.as_ref().filter(|_| factors >> at & 1 == 1).cloned())
                .collect(),
        )
    }
}

/// Distinct combinations of some factors, in order, the first factor varying slowest.
pub struct Cells {
    pub factors: FactorSet,
    /// The number of levels of every factor of the design.
    sizes: Vec<usize>,
    levels: Vec<u32>,
    count: usize,
    classes: RefCell<HashMap<FactorSet, Rc<Classes>>>,
}

/// The cells grouped by their levels of some factors, numbered in the order of those levels.
pub struct Classes {
    pub factors: FactorSet,
    /// For each cell, its class.
    pub index: Rc<Vec<u32>>,
    /// For each class, its first cell.
    pub first: Vec<u32>,
    members: OnceCell<Vec<Vec<u32>>>,
}

impl Classes {
    pub fn count(&self) -> usize {
        self.first.len()
    }

    pub fn members(&self, class: usize) -> &[u32] {
        &self.members.get_or_init(|| {
            let mut members = vec![Vec::new(); self.count()];
            self.index
                .iter()
                .enumerate()
                .for_each(|(cell, &class)| members[class as usize].push(cell as u32));
            members
        })[class]
    }

    /// The sum of the cells' values in each class.
    pub fn totals(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.count()];
        self.index
            .iter()
            .zip(values)
            .for_each(|(&class, value)| totals[class as usize] += value);
        totals
    }
}

impl Cells {
    /// `levels` holds, for each of `count` cells, a level of each of `factors`.
    pub fn new(factors: FactorSet, sizes: &[usize], levels: Vec<u32>, count: usize) -> Self {
        Self {
            factors,
            sizes: sizes.to_vec(),
            levels,
            count,
            classes: RefCell::default(),
        }
    }

    pub fn from_list(factors: FactorSet, sizes: &[usize], mut cells: Vec<Cell>) -> Self {
        cells.sort_unstable();
        let levels = cells
            .iter()
            .flat_map(|cell| members(factors).map(|factor| cell[factor]))
            .collect();
        Self::new(factors, sizes, levels, cells.len())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    fn position(&self, factor: usize) -> usize {
        (self.factors & ((1 << factor) - 1)).count_ones() as usize
    }

    pub fn level(&self, cell: usize, factor: usize) -> u32 {
        self.levels[cell * self.factors.count_ones() as usize + self.position(factor)]
    }

    pub fn cell(&self, cell: usize, factors: FactorSet) -> Cell {
        let mut levels = vec![0; self.sizes.len()];
        members(factors & self.factors)
            .for_each(|factor| levels[factor] = self.level(cell, factor));
        levels
    }

    pub fn classes(&self, factors: FactorSet) -> Rc<Classes> {
        const MOST_KEPT: usize = 50_000_000;
        let factors = factors & self.factors;
        if let Some(found) = self.classes.borrow().get(&factors) {
            return found.clone();
        }

        let (index, count) = match members(factors).last() {
            _ if factors == self.factors => ((0..self.count as u32).collect(), self.count),
            Some(last) if factors == 1 << last => self.split(None, last),
            Some(last) => self.split(Some(&self.classes(factors & !(1 << last))), last),
            None => (vec![0; self.count], self.count.min(1)),
        };
        let mut first = vec![0; count];
        index
            .iter()
            .enumerate()
            .rev()
            .for_each(|(cell, &class)| first[class as usize] = cell as u32);
        let classes = Rc::new(Classes {
            factors,
            index: Rc::new(index),
            first,
            members: OnceCell::new(),
        });

        let mut kept = self.classes.borrow_mut();
        if kept.len() * self.count > MOST_KEPT {
            kept.clear();
        }
        kept.insert(factors, classes.clone());
        classes
    }

    /// Splits classes by one more factor.
    fn split(&self, coarse: Option<&Classes>, factor: usize) -> (Vec<u32>, usize) {
        let size = self.sizes[factor];
        let levels = self
            .levels
            .iter()
            .skip(self.position(factor))
            .step_by(self.factors.count_ones() as usize);
        let class = |cell: usize| coarse.map_or(0, |coarse| coarse.index[cell] as usize);
        let keys = || {
            levels
                .clone()
                .enumerate()
                .map(|(cell, &level)| class(cell) * size + level as usize)
        };

        let range = coarse.map_or(1, Classes::count) * size;
        if range > 8 * self.count + 4_096 {
            let mut distinct: Vec<usize> = keys().collect();
            distinct.sort_unstable();
            distinct.dedup();
            return (
                keys()
                    .map(|key| distinct.partition_point(|&other| other < key) as u32)
                    .collect(),
                distinct.len(),
            );
        }

        let mut ranks = vec![0u32; range];
        keys().for_each(|key| ranks[key] = 1);
        let count = ranks
            .iter_mut()
            .fold(0, |before, rank| before + std::mem::replace(rank, before));
        (keys().map(|key| ranks[key]).collect(), count as usize)
    }

    /// The class whose levels are those of `cell`.
    pub fn find(&self, classes: &Classes, cell: &[u32]) -> Option<usize> {
        let wanted = || members(classes.factors).map(|factor| cell[factor]);
        let levels =
            |at: u32| members(classes.factors).map(move |factor| self.level(at as usize, factor));
        classes
            .first
            .binary_search_by(|&at| levels(at).cmp(wanted()))
            .ok()
    }

    /// Whether some cell agrees with `cell` on `factors`.
    pub fn has(&self, cell: &[u32], factors: FactorSet) -> bool {
        self.find(&self.classes(factors), cell).is_some()
    }

    pub fn matching(&self, selection: &Selection) -> Vec<usize> {
        let (fixed, listed) = (
            selection.fixed(),
            selection.named() & self.factors & !selection.fixed(),
        );
        let classes = self.classes(fixed);
        let Some(class) = self.find(&classes, &selection.first()) else {
            return Vec::new();
        };

        let held = |&cell: &usize| {
            members(listed).all(|factor| selection.holds(factor, self.level(cell, factor)))
        };
        if classes.count() == self.count {
            return [classes.first[class] as usize]
                .into_iter()
                .filter(held)
                .collect();
        }
        classes
            .members(class)
            .iter()
            .map(|&cell| cell as usize)
            .filter(held)
            .collect()
    }
}
