//! The fixed terms of a simulated trial as dense matrices: μ = μ₀ + Nγ, over every cell and slope.

use super::trial::{Matrix, Trial, Vector, combinations};
use crate::support::oracle::{beyond, null_space};

/// A function of the cell means and slopes, with its text in a script.
#[derive(Clone)]
pub struct Function {
    pub text: String,
    pub weights: Vector,
}

impl Function {
    pub fn plus(&self, multiple: f64, other: &Self) -> Self {
        Self {
            text: format!("{} + ({multiple}) * ({})", self.text, other.text),
            weights: &self.weights + &other.weights * multiple,
        }
    }
}

/// The cells of all the trial's factors. A factor that is in no term changes no mean.
pub struct Cells<'a> {
    trial: &'a Trial,
    cells: Vec<Vec<usize>>,
    /// W: for each row, 1 at its cell's mean and the centred covariate at its cell's slope.
    incidence: Matrix,
}

pub struct FixedTerms {
    pub x: Matrix,
    /// The response, less the part of μ₀.
    pub y: Vector,
    particular: Vector,
    basis: Matrix,
}

impl<'a> Cells<'a> {
    pub fn new(trial: &'a Trial, exists: impl Fn(&[usize]) -> bool) -> Self {
        let sizes: Vec<usize> = trial.factors.iter().map(|factor| factor.1).collect();
        let mut cells = combinations(&sizes);
        cells.retain(|cell| exists(cell));

        let centre = trial.column(|row| row.x).mean();
        let mut incidence = Matrix::zeros(trial.rows.len(), 2 * cells.len());
        for (at, row) in trial.rows.iter().enumerate() {
            let cell = cells.iter().position(|cell| *cell == row.levels).unwrap();
            incidence[(at, cell)] = 1.0;
            incidence[(at, cells.len() + cell)] = row.x - centre;
        }
        Self {
            trial,
            cells,
            incidence,
        }
    }

    /// 1 for the means, or the slopes, at one level of a term.
    fn indicator(&self, term: &str, level: usize, is_slope: bool) -> Vector {
        let mut column = Vector::zeros(2 * self.cells.len());
        for (at, cell) in self.cells.iter().enumerate() {
            let is_within = self.trial.level(term, cell) == level;
            column[at + usize::from(is_slope) * self.cells.len()] = f64::from(is_within);
        }
        column
    }

    fn average(&self, term: &str, levels: &[usize], is_slope: bool) -> Function {
        let places = self.trial.places(term);
        let mut cell = vec![0; self.trial.factors.len()];
        let mut subscripts = Vec::new();
        for (&at, &level) in places.iter().zip(levels) {
            cell[at] = level;
            subscripts.push(format!("{}={}", self.trial.factors[at].0, level + 1));
        }

        let weights = self.indicator(term, self.trial.level(term, &cell), is_slope);
        let symbol = if is_slope { "slope(x)" } else { "mu" };
        Function {
            text: format!("{symbol}[{}]", subscripts.join(", ")),
            weights: &weights / weights.sum(),
        }
    }

    pub fn mean(&self, term: &str, levels: &[usize]) -> Function {
        self.average(term, levels, false)
    }

    pub fn slope(&self, term: &str, levels: &[usize]) -> Function {
        self.average(term, levels, true)
    }

    /// The columns of the mean and of some terms, of which those that end in `x` are slopes.
    fn columns(&self, terms: &[&str]) -> Vec<Vector> {
        let mut columns = vec![self.indicator("", 0, false)];
        for term in terms {
            let levels = 0..self.trial.size(term);
            columns.extend(levels.map(|level| self.indicator(term, level, term.ends_with('x'))));
        }
        columns
    }

    /// The same columns, on the rows.
    pub fn on_rows(&self, terms: &[&str]) -> Matrix {
        &self.incidence * Matrix::from_columns(&self.columns(terms))
    }

    /// The model of these terms in which each function has the value beside it.
    pub fn model(&self, terms: &[&str], equations: &[(Function, f64)]) -> FixedTerms {
        let mut all = Matrix::from_columns(&self.columns(terms));
        let mut particular = Vector::zeros(all.nrows());
        for (function, value) in equations {
            let row = all.transpose() * &function.weights;
            let shortfall = value - function.weights.dot(&particular);
            particular += &all * &row * (shortfall / row.norm_squared());

            let row = Matrix::from_row_slice(1, row.len(), row.as_slice());
            all *= Matrix::from_columns(&null_space(&row));
        }

        // Columns that the rows cannot tell from earlier ones change nothing that is estimable.
        let (on_rows, mut spanned, mut kept) = (&self.incidence * &all, Vec::new(), Vec::new());
        for (at, column) in on_rows.column_iter().enumerate() {
            let new = beyond(&spanned, &[column.into()]);
            kept.extend(new.iter().map(|_| at));
            spanned.extend(new);
        }
        FixedTerms {
            x: on_rows.select_columns(&kept),
            y: self.trial.column(|row| row.y) - &self.incidence * &particular,
            basis: all.select_columns(&kept),
            particular,
        }
    }
}

impl FixedTerms {
    /// L and the offsets of estimable functions, each less the value beside it.
    pub fn rows(&self, equations: &[(Function, f64)]) -> (Matrix, Vector) {
        let weights: Vec<Vector> = (equations.iter())
            .map(|equation| equation.0.weights.clone())
            .collect();
        let weights = Matrix::from_columns(&weights).transpose();
        let values = Vector::from_iterator(equations.len(), equations.iter().map(|own| own.1));

        (&weights * &self.basis, weights * &self.particular - values)
    }
}
