//! The normal equations with one block of indicators absorbed.
//!
//! The absorbed block is fitted by group means, which leaves a system S in the other columns
//! alone. S is factored when that is cheap, and otherwise solved by conjugate gradients; each step
//! of those is one round of alternating row and column means.

use std::cell::OnceCell;
use std::rc::Rc;

use super::columns::{Block, Columns};
use super::conjugate_gradients::{ConjugateGradients, not_converged};
use super::sparse_cholesky::Cholesky;
use super::sparse_rows::SparseRows;
use super::two_way::TwoWay;
use super::vector::{add_scaled, dot, weighted_dot};
use crate::diagnostic::{Result, limits};
use crate::math::buckets::Buckets;

/// In a factorisation, a column with values is aliased when those before it leave less than this
/// share of its sum of squares.
const ALIASED_SHARE: f64 = 1e-10;

/// Iteration aims to leave this share of the right side's square in the residual's.
pub const TARGET_SHARE: f64 = 1e-27;

/// The square of the true residual may be this many times the target.
const MOST_DRIFT: f64 = 1e7;

pub struct ReducedEquations {
    pub weights: Rc<Vec<f64>>,
    /// No block, or one of indicators.
    pub absorbed: Columns,
    /// The weight of each absorbed group.
    pub totals: Vec<f64>,
    pub others: Columns,
    /// The weighted sum of squares of each of the other columns.
    pub squares: Vec<f64>,
    /// The other columns that take part in S, in rising order. A solution is 0 on the rest.
    pub unknowns: Vec<usize>,
    group_starts: OnceCell<Option<Vec<usize>>>,
    means: OnceCell<SparseRows>,
    factor: OnceCell<Cholesky>,
}

impl ReducedEquations {
    pub fn new(
        weights: Rc<Vec<f64>>,
        absorbed: Option<Block>,
        others: Columns,
        unknowns: Vec<usize>,
    ) -> Self {
        let absorbed = Columns {
            blocks: absorbed.into_iter().collect(),
            leading: others.leading,
        };

        Self {
            totals: absorbed.squares(&weights),
            squares: others.squares(&weights),
            weights,
            absorbed,
            others,
            unknowns,
            group_starts: OnceCell::new(),
            means: OnceCell::new(),
            factor: OnceCell::new(),
        }
    }

    /// How many numbers the factor holds, if S is factored.
    pub fn factor_entries(&self) -> Option<usize> {
        self.factor.get().map(Cholesky::entries)
    }

    /// The columns with values that the factorisation found to depend on earlier ones.
    pub fn dropped(&self) -> Vec<usize> {
        let dropped = self.factor.get().into_iter().flat_map(Cholesky::dropped);
        dropped.map(|at| self.unknowns[at]).collect()
    }

    /// Takes the absorbed groups' means out of `rows`, and returns them.
    pub fn sweep(&self, rows: &mut [f64]) -> Vec<f64> {
        let mut means = self.absorbed.gather(&self.weights, rows);
        (means.iter_mut().zip(&self.totals)).for_each(|(mean, total)| *mean /= total);

        self.absorbed.expand(&means, -1.0, rows);
        means
    }

    /// The entries of a vector that belong to the unknowns.
    fn on_unknowns(&self, vector: &[f64]) -> Vec<f64> {
        self.unknowns.iter().map(|&column| vector[column]).collect()
    }

    fn on_columns(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut vector = vec![0.0; self.squares.len()];
        (self.unknowns.iter().zip(unknowns)).for_each(|(&column, &value)| vector[column] = value);
        vector
    }

    /// Solves S x = b. Iteration may stop once the residual's square is `floor`.
    pub fn solve(&self, b: &[f64], floor: f64) -> Result<Vec<f64>> {
        let b = self.on_unknowns(b);
        let solution = match self.factor.get() {
            Some(factor) => factor.solve(&b),
            None => self.iterate(&b, floor)?,
        };
        Ok(self.on_columns(&solution))
    }

    /// b'S⁻¹b.
    pub fn quadratic_form(&self, b: &[f64]) -> Result<f64> {
        Ok(match self.factor.get() {
            Some(factor) => factor.quadratic_form(&self.on_unknowns(b)),
            None => dot(b, &self.solve(b, 0.0)?),
        })
    }

    /// Conjugate gradients, preconditioned by the columns' sums of squares.
    fn iterate(&self, b: &[f64], floor: f64) -> Result<Vec<f64>> {
        let diagonal = self.on_unknowns(&self.squares);
        let divided = |vector: &[f64]| -> Vec<f64> {
            vector
                .iter()
                .zip(&diagonal)
                .map(|(entry, square)| entry / square)
                .collect()
        };
        let apply = |vector: &[f64]| -> Result<Vec<f64>> {
            Ok(divided(
                &self.on_unknowns(&self.times(&self.on_columns(vector))?),
            ))
        };

        let right_side = divided(b);
        let square = dot(b, &right_side);
        if square <= floor {
            return Ok(vec![0.0; b.len()]);
        }

        let floor = floor.max(TARGET_SHARE * square);
        let is_solution = |solution: &[f64]| -> Result<bool> {
            let mut residual = apply(solution)?;
            add_scaled(&mut residual, -1.0, &right_side);
            Ok(weighted_dot(&diagonal, &residual, &residual) <= MOST_DRIFT * floor)
        };

        let mut iteration = ConjugateGradients::new(&diagonal, right_side.clone(), 0);
        let mut converges = |steps: usize| -> Result<bool> {
            let has_stopped = iteration.iterate(steps, |_| floor, apply)?;
            Ok(has_stopped && is_solution(&iteration.solution)?)
        };
        if !converges(150)? {
            // Slow progress means a poorly connected layout, which tends to have a sparse factor.
            self.try_factor(limits::FLOATING_STEPS.most)?;
            if let Some(factor) = self.factor.get() {
                return Ok(factor.solve(b));
            }
            if !converges(10_000)? {
                return Err(not_converged());
            }
        }
        Ok(iteration.solution)
    }

    /// S times a vector.
    fn times(&self, vector: &[f64]) -> Result<Vec<f64>> {
        if let ([groups], [other @ Block { values: None, .. }]) =
            (&self.absorbed.blocks[..], &self.others.blocks[..])
        {
            let layout = TwoWay {
                groups: &groups.index[..self.others.leading],
                columns: &other.index,
                weights: &self.weights,
                totals: &self.totals,
            };
            return match self.group_starts.get_or_init(|| layout.group_starts()) {
                Some(starts) => layout.times_by_groups(starts, vector),
                None => Ok(layout.times(vector)),
            };
        }

        let mut rows = vec![0.0; self.weights.len()];
        self.others.expand(vector, 1.0, &mut rows);
        self.sweep(&mut rows);
        Ok(self.others.gather(&self.weights, &rows))
    }

    /// The rows of the other columns, with only the unknowns' entries.
    fn rows(&self) -> SparseRows {
        let mut is_unknown = vec![false; self.squares.len()];
        self.unknowns.iter().for_each(|&at| is_unknown[at] = true);

        let height = if self.unknowns.is_empty() {
            0
        } else {
            self.weights.len()
        };
        self.others.rows(height, &is_unknown)
    }

    fn means_of(&self, rows: &SparseRows) -> SparseRows {
        let index = self
            .absorbed
            .blocks
            .iter()
            .flat_map(|block| block.index.iter());
        let members = index.zip(0..).take(self.others.leading.min(rows.height()));
        let groups = Buckets::new(
            self.totals.len(),
            members.map(|(&group, row)| (group as usize, row)),
        );

        rows.grouped(&groups, |group, row| self.weights[row] / self.totals[group])
    }

    /// For each absorbed group, the mean of its rows in the unknowns' columns.
    pub fn means(&self) -> &SparseRows {
        self.means.get_or_init(|| self.means_of(&self.rows()))
    }

    pub fn factor(&self) -> Result<()> {
        self.try_factor(limits::FLOATING_STEPS.most)?;
        match self.factor.get() {
            Some(_) => Ok(()),
            None => Err(limits::FLOATING_STEPS.exceeded()),
        }
    }

    /// Factors S, unless that would take more than `budget` steps.
    pub fn try_factor(&self, budget: usize) -> Result<()> {
        if self.factor.get().is_some() || self.assembly_steps() > budget / 10 {
            return Ok(());
        }
        let Some(lower) = self.assemble(budget / 200 + 500_000)? else {
            return Ok(());
        };

        let indicators = self.others.indicator_width();
        let with_values = self.unknowns.iter().filter(|&&column| column >= indicators);
        let floors: Vec<f64> = with_values
            .map(|&at| ALIASED_SHARE * self.squares[at])
            .collect();

        if let Some(factor) = Cholesky::new(&lower, &floors, budget)? {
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
            .filter(|_| !self.unknowns.is_empty())
        else {
            return 0;
        };
        let mut sizes = vec![0; absorbed.width];
        for &group in &absorbed.index[..self.others.leading] {
            sizes[group as usize] += 1;
        }

        let touched = |size: usize| -> usize {
            self.others
                .blocks
                .iter()
                .map(|block| block.width.min(size))
                .sum()
        };
        sizes.into_iter().map(|size| touched(size).pow(2)).sum()
    }

    /// The lower triangle of S: the rows' weighted products, less those of the absorbed groups'
    /// means. Gives `None` past `most` entries.
    fn assemble(&self, most: usize) -> Result<Option<SparseRows>> {
        if self.unknowns.is_empty() {
            return Ok(Some(SparseRows::new(0)));
        }
        let mut rows = self.rows();
        rows.append(self.means.get_or_init(|| self.means_of(&rows)));

        let subtracted = self.totals.iter().map(|total| -total);
        let weights: Vec<f64> = self.weights.iter().copied().chain(subtracted).collect();
        rows.renumbered(&self.unknowns)
            .cross_products(&weights, most)
    }
}
