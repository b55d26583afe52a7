//! Weighted least squares on blocks of indicators, and of values within classes.
//!
//! The indicators are fitted by the normal equations. Those square a column's collinearity with the
//! others, so columns with values are made orthogonal to all the rest by the method of Gram and
//! Schmidt, and a covariate such as a calendar year keeps its digits. Only when they are too many
//! for that do they join the normal equations.

use std::rc::Rc;

use super::absorption::{ReducedEquations, TARGET_SHARE};
use super::columns::{Block, Columns};
use super::vector::{Sparse, add_scaled, densified, scaled, weighted_dot};
use crate::diagnostic::{Result, checkpoint};

/// A column is aliased when those before it leave less than this share of its sum of squares.
const ALIASED_SHARE: f64 = 1e-14;

/// Steps that a factorisation may take before iteration is tried first.
const CHEAP: usize = 40_000_000;

/// How to solve. Tests force a method to show that both agree.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Method {
    #[default]
    Cheapest,
    #[cfg(test)]
    Direct,
    #[cfg(test)]
    Iterative,
}

/// A column orthogonal to those before it, of unit weighted length.
pub(super) struct Direction {
    rows: Vec<f64>,
    /// The combination of the original columns that makes it.
    pub coefficients: Vec<f64>,
}

/// Coefficients are numbered with the absorbed block first.
pub struct LeastSquares {
    pub(super) equations: ReducedEquations,
    pub(super) directions: Vec<Direction>,
    /// The other columns that make a basis with the absorbed ones.
    independent: Vec<usize>,
    /// The columns with values that turned out to depend on earlier ones.
    aliased: Vec<usize>,
}

pub struct Solution {
    pub coefficients: Vec<f64>,
    pub residuals: Vec<f64>,
}

/// Whether this many columns over this many rows are cheap enough to hold dense.
fn can_orthogonalise(columns: usize, rows: usize) -> bool {
    columns <= 8 || columns * rows <= 10_000_000 && columns * columns * rows <= 500_000_000
}

impl LeastSquares {
    /// `candidates` lists, in rising order, the `others` that take part. The indicators among them
    /// are known to be independent. Columns with values come after those and are judged here, in order.
    pub fn new(
        weights: Rc<Vec<f64>>,
        absorbed: Option<Block>,
        others: Columns,
        candidates: Vec<usize>,
        method: Method,
    ) -> Result<Self> {
        let first_with_values = others.indicator_width();
        let (indicators, with_values) =
            candidates.split_at(candidates.partition_point(|&column| column < first_with_values));
        let is_orthogonalised = can_orthogonalise(with_values.len(), weights.len());
        #[cfg(test)]
        let is_orthogonalised = is_orthogonalised && method != Method::Direct;

        let unknowns = if is_orthogonalised {
            indicators
        } else {
            &candidates
        };
        let equations = ReducedEquations::new(weights, absorbed, others, unknowns.to_vec());
        match method {
            Method::Cheapest if is_orthogonalised => equations.try_factor(CHEAP)?,
            #[cfg(test)]
            Method::Iterative => {}
            _ => equations.factor()?,
        }

        let mut fit = Self {
            aliased: equations.dropped(),
            equations,
            directions: Vec::new(),
            independent: Vec::new(),
        };
        if is_orthogonalised {
            with_values
                .iter()
                .try_for_each(|&column| fit.orthogonalise(column))?;
        }

        fit.independent = candidates;
        fit.independent
            .retain(|column| fit.aliased.binary_search(column).is_err());
        Ok(fit)
    }

    /// Takes a column with values into the fit, or finds that it is aliased.
    fn orthogonalise(&mut self, column: usize) -> Result<()> {
        checkpoint()?;
        let values = self.column(column);
        let Solution {
            mut coefficients,
            residuals,
        } = self.solve(&values)?;

        let left = self.square(&residuals);
        if left <= ALIASED_SHARE * self.square(&values) {
            self.aliased.push(column);
            return Ok(());
        }

        coefficients[self.groups() + column] = -1.0;
        let scale = left.sqrt().recip();
        self.directions.push(Direction {
            rows: scaled(residuals, scale),
            coefficients: scaled(coefficients, -scale),
        });
        Ok(())
    }

    /// How many columns are absorbed.
    pub(super) fn groups(&self) -> usize {
        self.equations.totals.len()
    }

    pub fn width(&self) -> usize {
        self.groups() + self.equations.squares.len()
    }

    pub fn rank(&self) -> usize {
        self.groups() + self.independent.len()
    }

    /// The columns of a basis, in rising order. Every solution is 0 on the others.
    pub fn independent_columns(&self) -> Vec<usize> {
        let others = self.independent.iter().map(|column| self.groups() + column);
        (0..self.groups()).chain(others).collect()
    }

    fn column(&self, column: usize) -> Vec<f64> {
        self.expand(&densified(&[(self.groups() + column, 1.0)], self.width()))
    }

    /// For each aliased column, the combination of columns that vanishes, with that column last.
    pub fn null_vectors(&self) -> Result<Vec<Sparse>> {
        let ReducedEquations {
            totals, squares, ..
        } = &self.equations;

        let null_vector = |&column: &usize| {
            let coefficients = self.solve(&self.column(column))?.coefficients;
            let noise = 1e-7 * squares[column].sqrt();
            let lengths = totals.iter().chain(squares).map(|square| square.sqrt());

            let entries = coefficients.into_iter().zip(lengths).enumerate();
            Ok(entries
                .filter(|(_, (coefficient, length))| coefficient.abs() * length > noise)
                .map(|(at, (coefficient, _))| (at, -coefficient))
                .chain([(self.groups() + column, 1.0)])
                .collect())
        };
        self.aliased.iter().map(null_vector).collect()
    }

    fn square(&self, rows: &[f64]) -> f64 {
        weighted_dot(&self.equations.weights, rows, rows)
    }

    /// X times the coefficients.
    pub fn expand(&self, coefficients: &[f64]) -> Vec<f64> {
        let (absorbed, others) = coefficients.split_at(self.groups());
        let mut rows = vec![0.0; self.equations.weights.len()];

        self.equations.absorbed.expand(absorbed, 1.0, &mut rows);
        self.equations.others.expand(others, 1.0, &mut rows);
        rows
    }

    /// Gets ready for hundreds of solutions, which are worth a dearer factorisation.
    pub fn expect_many(&self) -> Result<()> {
        self.equations.try_factor(50 * CHEAP)
    }

    /// The fit of a vector, with one round of iterative refinement.
    pub fn solve(&self, y: &[f64]) -> Result<Solution> {
        self.solve_in_rounds(y.to_vec(), 2)
    }

    /// Each round after the first recovers what the normal equations lost to rounding.
    pub fn solve_in_rounds(&self, y: Vec<f64>, rounds: usize) -> Result<Solution> {
        let mut solution = Solution {
            coefficients: vec![0.0; self.width()],
            residuals: y,
        };
        self.fit_groups(&mut solution);
        if self.equations.unknowns.is_empty() && self.directions.is_empty() {
            return Ok(solution);
        }

        let floor = match self.equations.factor_entries() {
            None => TARGET_SHARE * self.square(&solution.residuals),
            Some(_) => 0.0,
        };
        for _ in 0..rounds {
            self.fit_unknowns(&mut solution, floor)?;
            self.fit_groups(&mut solution);
            self.fit_directions(&mut solution);
        }
        Ok(solution)
    }

    // Each of these moves what some columns explain from the residuals to the coefficients.

    fn fit_groups(&self, solution: &mut Solution) {
        let means = self.equations.sweep(&mut solution.residuals);
        add_scaled(&mut solution.coefficients, 1.0, &means);
    }

    fn fit_unknowns(&self, solution: &mut Solution, floor: f64) -> Result<()> {
        let ReducedEquations {
            others,
            weights,
            unknowns,
            ..
        } = &self.equations;
        if unknowns.is_empty() {
            return Ok(());
        }

        let step = self
            .equations
            .solve(&others.gather(weights, &solution.residuals), floor)?;
        others.expand(&step, -1.0, &mut solution.residuals);
        add_scaled(&mut solution.coefficients[self.groups()..], 1.0, &step);
        Ok(())
    }

    fn fit_directions(&self, solution: &mut Solution) {
        for direction in &self.directions {
            let overlap = weighted_dot(
                &self.equations.weights,
                &direction.rows,
                &solution.residuals,
            );
            add_scaled(&mut solution.residuals, -overlap, &direction.rows);
            add_scaled(&mut solution.coefficients, overlap, &direction.coefficients);
        }
    }
}
