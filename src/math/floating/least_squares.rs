//! Weighted least squares with one block of indicators absorbed.
//!
//! The absorbed block is fitted by group means, which leaves a system S in the other columns
//! alone. S is factored when that is cheap, and otherwise solved by conjugate gradients; each step
//! of those is one round of alternating row and column means.

use std::cell::OnceCell;
use std::rc::Rc;

use super::krylov::{conjugate_gradients, not_converged};
use super::orthogonalised::{Direction, is_affordable};
use super::sparse_cholesky::{Cholesky, Plan};
use super::{Block, Columns, Sparse, add_scaled, dot};
use crate::diagnostic::{Result, checkpoint, limits};

/// When they are too many to orthogonalise, columns with values are factored with the others. One
/// is then aliased when those before it leave less than this share of its sum of squares.
const ALIASED_SHARE: f64 = 1e-10;

/// Steps that a factorisation may take before iteration is tried first.
const CHEAP: usize = 40_000_000;

/// How to solve. Tests force a path to show that both agree.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Path {
    #[default]
    Cheapest,
    #[cfg(test)]
    Direct,
    #[cfg(test)]
    Iterative,
}

/// Coefficients are numbered with the absorbed block first.
pub struct LeastSquares {
    pub weights: Rc<Vec<f64>>,
    /// No block, or one of indicators.
    pub(super) absorbed: Columns,
    pub(super) totals: Vec<f64>,
    pub(super) rest: Columns,
    squares: Vec<f64>,
    /// Which of the other columns are independent, and so take part.
    active: Vec<bool>,
    means: OnceCell<Vec<Sparse>>,
    pub(super) factor: OnceCell<Cholesky>,
    pub(super) directions: Vec<Direction>,
    /// The columns with values that depend on earlier ones.
    aliased: Vec<usize>,
}

pub struct Solution {
    pub coefficients: Vec<f64>,
    pub residuals: Vec<f64>,
}

impl LeastSquares {
    /// `independent` marks a basis among the indicator columns of `rest`, given the absorbed ones.
    /// Columns with values come after them and are judged here, in order.
    pub fn new(
        weights: Rc<Vec<f64>>,
        absorbed: Option<Block>,
        rest: Columns,
        independent: Vec<bool>,
        path: Path,
    ) -> Result<Self> {
        let absorbed = Columns {
            blocks: absorbed.into_iter().collect(),
            leading: rest.leading,
        };
        let valued = independent.len()..rest.width();
        let dense = is_affordable(valued.len(), weights.len());
        #[cfg(test)]
        let dense = dense && path != Path::Direct;
        let mut fit = Self {
            directions: Vec::new(),
            totals: absorbed.squares(&weights),
            squares: rest.squares(&weights),
            active: independent
                .into_iter()
                .chain(valued.clone().map(|_| !dense))
                .collect(),
            weights,
            absorbed,
            rest,
            means: OnceCell::new(),
            factor: OnceCell::new(),
            aliased: Vec::new(),
        };
        match path {
            Path::Cheapest if dense => fit.try_factor(CHEAP)?,
            Path::Cheapest => fit.insist_on_factor()?,
            #[cfg(test)]
            Path::Direct => fit.insist_on_factor()?,
            #[cfg(test)]
            Path::Iterative => {}
        }
        fit.aliased = match fit.factor.get().filter(|_| !dense) {
            Some(factor) => factor.dropped().collect(),
            None => fit.orthogonalise(valued)?,
        };
        fit.aliased
            .iter()
            .for_each(|&column| fit.active[column] = false);
        Ok(fit)
    }

    pub fn width(&self) -> usize {
        self.totals.len() + self.active.len()
    }

    pub fn rank(&self) -> usize {
        self.totals.len()
            + self.active.iter().filter(|active| **active).count()
            + self.directions.len()
    }

    /// The columns of a basis, in rising order. Every solution is 0 on the others.
    pub fn independent_columns(&self) -> Vec<usize> {
        let indicators = self
            .rest
            .blocks
            .iter()
            .filter(|block| block.values.is_none());
        let first_valued: usize = indicators.map(|block| block.width).sum();
        let is_independent = |&column: &usize| match column < first_valued {
            true => self.active[column],
            false => !self.aliased.contains(&column),
        };

        let groups = self.totals.len();
        let others = (0..self.active.len()).filter(is_independent);
        (0..groups)
            .chain(others.map(|column| groups + column))
            .collect()
    }

    pub(super) fn column(&self, column: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.width()];
        unit[self.totals.len() + column] = 1.0;
        self.expand(&unit)
    }

    /// For each aliased column, the combination of columns that vanishes, with that column last.
    pub fn null_vectors(&self) -> Result<Vec<Sparse>> {
        let vector = |&column: &usize| {
            let others = self.solve(&self.column(column))?.coefficients;
            let noise = 1e-7 * self.squares[column].sqrt();
            let lengths = self
                .totals
                .iter()
                .chain(&self.squares)
                .map(|square| square.sqrt());
            let real = others
                .into_iter()
                .enumerate()
                .zip(lengths)
                .filter(|((_, b), size)| b.abs() * size > noise);
            Ok(real
                .map(|((at, b), _)| (at, -b))
                .chain([(self.totals.len() + column, 1.0)])
                .collect())
        };
        self.aliased.iter().map(vector).collect()
    }

    pub(super) fn square(&self, rows: &[f64]) -> f64 {
        rows.iter()
            .zip(self.weights.iter())
            .map(|(row, weight)| weight * row * row)
            .sum()
    }

    /// X times the coefficients.
    pub fn expand(&self, coefficients: &[f64]) -> Vec<f64> {
        let (absorbed, rest) = coefficients.split_at(self.totals.len());
        let mut rows = vec![0.0; self.weights.len()];
        self.absorbed.expand(absorbed, 1.0, &mut rows);
        self.rest.expand(rest, 1.0, &mut rows);
        rows
    }

    /// Takes the absorbed groups' means out of `rows`, and returns them.
    fn sweep(&self, rows: &mut [f64]) -> Vec<f64> {
        let mut means = self.absorbed.gather(&self.weights, rows);
        means
            .iter_mut()
            .zip(&self.totals)
            .for_each(|(mean, total)| *mean /= total);
        self.absorbed.expand(&means, -1.0, rows);
        means
    }

    /// The second round recovers what the normal equations lose to rounding.
    pub fn solve(&self, y: &[f64]) -> Result<Solution> {
        self.solve_in_rounds(y.to_vec(), 2)
    }

    /// The residuals after one round, for use inside an iteration that calls for many.
    pub fn residuals(&self, y: Vec<f64>) -> Result<Vec<f64>> {
        Ok(self.solve_in_rounds(y, 1)?.residuals)
    }

    /// Gets ready for hundreds of solutions, which are worth a dearer factorisation.
    pub fn expect_many(&self) -> Result<()> {
        self.try_factor(50 * CHEAP)
    }

    fn solve_in_rounds(&self, residuals: Vec<f64>, rounds: usize) -> Result<Solution> {
        let mut solution = Solution {
            coefficients: vec![0.0; self.width()],
            residuals,
        };
        let (groups, others) = (self.totals.len(), self.active.contains(&true));
        add_scaled(
            &mut solution.coefficients,
            1.0,
            &self.sweep(&mut solution.residuals),
        );
        let iterates = others && self.factor.get().is_none();
        let floor = if iterates {
            1e-27 * self.square(&solution.residuals)
        } else {
            0.0
        };
        for _ in 0..if others || !self.directions.is_empty() {
            rounds
        } else {
            0
        } {
            let Solution {
                coefficients,
                residuals,
            } = &mut solution;
            if others {
                let step = self.solve_rest(&self.rest.gather(&self.weights, residuals), floor)?;
                self.rest.expand(&step, -1.0, residuals);
                add_scaled(&mut coefficients[groups..], 1.0, &step);
            }
            add_scaled(coefficients, 1.0, &self.sweep(residuals));
            self.fit_directions(&mut solution);
        }
        Ok(solution)
    }

    /// S times a vector; `rows` is scratch space.
    fn times(&self, vector: &[f64], rows: &mut Vec<f64>) -> Vec<f64> {
        let ([groups], [other @ Block { values: None, .. }]) =
            (&self.absorbed.blocks[..], &self.rest.blocks[..])
        else {
            rows.clear();
            rows.resize(self.weights.len(), 0.0);
            self.rest.expand(vector, 1.0, rows);
            self.sweep(rows);
            return self.rest.gather(&self.weights, rows);
        };
        // A two-way layout takes just two passes: the row means, and then the column sums of those.
        let cells = || {
            groups
                .index
                .iter()
                .zip(other.index.iter())
                .zip(&self.weights[..self.rest.leading])
        };
        let mut means = vec![0.0; self.totals.len()];
        cells().for_each(|((&group, &at), weight)| {
            means[group as usize] += weight * vector[at as usize]
        });
        means
            .iter_mut()
            .zip(&self.totals)
            .for_each(|(mean, total)| *mean /= total);
        let mut image = vec![0.0; vector.len()];
        cells().for_each(|((&group, &at), weight)| {
            image[at as usize] += weight * (vector[at as usize] - means[group as usize])
        });
        image
    }

    /// Solves S x = b. Iteration stops at `floor`, or at a relative residual of 3e-14 if that is 0.
    pub(super) fn solve_rest(&self, b: &[f64], floor: f64) -> Result<Vec<f64>> {
        if let Some(factor) = self.factor.get() {
            return Ok(factor.solve(b));
        }
        let scale = |(active, square): (&bool, &f64)| if *active { 1.0 / square } else { 0.0 };
        let scales: Vec<f64> = self.active.iter().zip(&self.squares).map(scale).collect();
        let squared: Vec<f64> = b.iter().map(|entry| entry * entry).collect();
        let floor = floor.max(1e-27 * dot(&squared, &scales));
        let mut rows = Vec::new();
        let mut apply = |direction: &[f64]| self.times(direction, &mut rows);
        if let Some(solution) = conjugate_gradients(&mut apply, &scales, b, floor, 150)? {
            return Ok(solution);
        }
        // Slow progress means a poorly connected layout, which tends to have a sparse factor.
        self.try_factor(limits::FLOATING_STEPS.most)?;
        match self.factor.get() {
            Some(factor) => Ok(factor.solve(b)),
            None => conjugate_gradients(&mut apply, &scales, b, floor, 10_000)?
                .ok_or_else(not_converged),
        }
    }

    /// For each absorbed group, the mean of its rows in the other columns.
    pub(super) fn means(&self) -> &[Sparse] {
        self.means
            .get_or_init(|| match self.absorbed.blocks.first() {
                Some(block) => self
                    .rest
                    .group_means(&block.index, &self.weights, &self.totals),
                None => Vec::new(),
            })
    }

    pub(super) fn insist_on_factor(&self) -> Result<()> {
        self.try_factor(limits::FLOATING_STEPS.most)?;
        self.factor
            .get()
            .map(|_| ())
            .ok_or_else(|| limits::FLOATING_STEPS.exceeded())
    }

    /// Factors S, unless that would take more than `budget` steps.
    fn try_factor(&self, budget: usize) -> Result<()> {
        if self.factor.get().is_some() || self.assembly_steps() > budget / 10 {
            return Ok(());
        }
        let indicators = self
            .rest
            .blocks
            .iter()
            .filter(|block| block.values.is_none());
        let valued_from: usize = indicators.map(|block| block.width).sum();
        let (free, last): (Vec<usize>, Vec<usize>) = (0..self.active.len())
            .filter(|&at| self.active[at])
            .partition(|&at| at < valued_from);
        let Some(matrix) = self.assemble(budget / 100 + 1_000_000)? else {
            return Ok(());
        };
        let plan = Plan::new(&matrix, &free, &last);
        if plan.steps <= budget {
            let factor =
                plan.factor(|at| (at >= valued_from).then(|| ALIASED_SHARE * self.squares[at]))?;
            self.factor.get_or_init(|| factor);
        }
        Ok(())
    }

    /// A bound on the cost of `assemble`, from the sizes of the absorbed groups.
    fn assembly_steps(&self) -> usize {
        let Some(absorbed) = self
            .absorbed
            .blocks
            .first()
            .filter(|_| self.active.contains(&true))
        else {
            return 0;
        };
        let mut sizes = vec![0; absorbed.width];
        absorbed.index[..self.rest.leading]
            .iter()
            .for_each(|&group| sizes[group as usize] += 1);
        let touched = |size: usize| {
            self.rest
                .blocks
                .iter()
                .map(|block| block.width.min(size))
                .sum::<usize>()
        };
        sizes.into_iter().map(|size| touched(size).pow(2)).sum()
    }

    /// S by columns: the rows' weighted products, less those of the absorbed groups' means. Gives
    /// `None` past `most` entries.
    fn assemble(&self, most: usize) -> Result<Option<Vec<Sparse>>> {
        let (size, none) = (self.active.len(), !self.active.contains(&true));
        let rows = if none { 0 } else { self.weights.len() };
        let rows: Vec<Sparse> = (0..rows).map(|row| self.rest.row(row).collect()).collect();
        let means = if none { &[] } else { self.means() };
        let weighted = rows.iter().zip(self.weights.iter().copied());
        let mut touching: Vec<Vec<(&Sparse, f64)>> = vec![Vec::new(); size];
        for (vector, weight) in
            weighted.chain(means.iter().zip(self.totals.iter().map(|total| -total)))
        {
            vector
                .iter()
                .filter(|e| self.active[e.0])
                .for_each(|e| touching[e.0].push((vector, weight * e.1)));
        }
        let (mut sums, mut seen) = (vec![0.0; size], vec![usize::MAX; size]);
        let (mut matrix, mut entries) = (Vec::with_capacity(size), 0);
        for (column, vectors) in touching.into_iter().enumerate() {
            checkpoint()?;
            let mut pattern = Vec::new();
            for (vector, scale) in vectors {
                for &(row, value) in vector {
                    sums[row] += scale * value;
                    if std::mem::replace(&mut seen[row], column) != column {
                        pattern.push(row);
                    }
                }
            }
            entries += pattern.len();
            if entries > most {
                return Ok(None);
            }
            pattern.sort_unstable();
            matrix.push(
                pattern
                    .into_iter()
                    .map(|row| (row, std::mem::take(&mut sums[row])))
                    .collect(),
            );
        }
        Ok(Some(matrix))
    }
}
