//! The fixed terms with as many parameters as they have rank: β = β₀ + Nγ.
//!
//! Dependent columns of the model matrix are left out, and each equation of the constraints gives
//! one more coefficient in terms of the rest.

use nalgebra::DVector;

use super::specification::FixedPart;
use crate::inference::CellSummaries;
use crate::math::double_double::DoubleDouble;
use crate::math::floating::{Sparse, collect, sparse_dot};
use crate::model::{CoefficientFunction, LinearModel, ModelFrame, without_cancelled};

pub struct Parametrisation {
    /// The model's column of each free parameter.
    free: Vec<usize>,
    /// For each of the model's columns, its row of N.
    rows: Vec<Sparse>,
    /// The columns that the equations give, each with its equation.
    solved: Vec<(usize, CoefficientFunction)>,
}

fn entry(function: &CoefficientFunction, column: usize) -> f64 {
    let found = function
        .entries
        .binary_search_by_key(&column, |entry| entry.0);
    found.map_or(0.0, |at| function.entries[at].1)
}

fn eliminated(
    equation: &CoefficientFunction,
    (column, pivot): &(usize, CoefficientFunction),
) -> CoefficientFunction {
    let mut reduced = equation.plus(-entry(equation, *column), pivot);
    let largest = reduced
        .entries
        .iter()
        .fold(0.0, |largest, entry| entry.1.abs().max(largest));

    reduced
        .entries
        .retain(|entry| entry.0 != *column && entry.1.abs() > 1e-14 * largest);
    reduced
}

/// Gauss-Jordan elimination, with each equation solved for its largest coefficient.
fn solved_equations(
    model: &LinearModel,
    independent: &[usize],
) -> Vec<(usize, CoefficientFunction)> {
    let mut solved: Vec<(usize, CoefficientFunction)> = Vec::new();
    for constraint in &model.binding {
        let mut equation = constraint.function.clone();
        equation
            .entries
            .retain(|entry| independent.binary_search(&entry.0).is_ok());
        for earlier in &solved {
            if entry(&equation, earlier.0) != 0.0 {
                equation = eliminated(&equation, earlier);
            }
        }

        let largest = equation
            .entries
            .iter()
            .copied()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let Some((column, size)) = largest else {
            continue;
        };
        let new = (
            column,
            CoefficientFunction::ZERO.plus(size.recip(), &equation),
        );
        for earlier in solved
            .iter_mut()
            .filter(|earlier| entry(&earlier.1, column) != 0.0)
        {
            earlier.1 = eliminated(&earlier.1, &new);
        }
        solved.push(new);
    }
    solved
}

/// The rows of the model matrix for another frame of the same observations, whose cells each lie
/// in one of the model's.
pub fn model_rows<'a>(
    model: &'a LinearModel,
    frame: &'a ModelFrame,
    cell_of: impl Fn(usize) -> usize + 'a,
) -> impl Iterator<Item = Sparse> + 'a {
    let mut covariates = vec![0.0; frame.covariates.len()];
    let origin = covariates.clone();

    (0..frame.weights.len()).map(move |row| {
        for (value, covariate) in covariates.iter_mut().zip(&frame.covariates) {
            *value = covariate.values[row] * covariate.scale;
        }
        let Some(extra) = row.checked_sub(frame.cells()) else {
            return model
                .matrix
                .observation(&model.frame, cell_of(row), &covariates);
        };

        // A contrast within a cell keeps only what the covariates add.
        let cell = cell_of(frame.extra_cells[extra] as usize);
        let [moved, still] =
            [&covariates, &origin].map(|at| model.matrix.observation(&model.frame, cell, at));
        moved
            .into_iter()
            .zip(still)
            .map(|(moved, still)| (moved.0, moved.1 - still.1))
            .collect()
    })
}

impl Parametrisation {
    pub fn new(model: &LinearModel) -> Self {
        let mut free = model.matrix.solver.independent_columns();
        let solved = solved_equations(model, &free);
        free.retain(|column| solved.iter().all(|equation| equation.0 != *column));

        let mut rows = vec![Sparse::new(); model.matrix.solver.width()];
        free.iter()
            .enumerate()
            .for_each(|(parameter, &column)| rows[column].push((parameter, 1.0)));
        for (column, equation) in &solved {
            let others = equation
                .entries
                .iter()
                .filter_map(|&(other, value)| Some((free.binary_search(&other).ok()?, -value)));
            rows[*column] = others.collect();
        }

        Self { free, rows, solved }
    }

    pub fn parameters(&self) -> usize {
        self.free.len()
    }

    /// l N, for a function l of the model's coefficients.
    pub fn of_entries(&self, entries: &Sparse) -> Sparse {
        let shares = entries
            .iter()
            .filter(|entry| entry.1 != 0.0)
            .flat_map(|&(column, value)| {
                self.rows[column]
                    .iter()
                    .map(move |&(parameter, share)| (parameter, value * share))
            });

        if self.solved.is_empty() {
            collect(shares.collect())
        } else {
            without_cancelled(shares.collect())
        }
    }

    /// β₀, for a response with this reference.
    pub fn particular(&self, reference: DoubleDouble) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.rows.len()];
        for (column, equation) in &self.solved {
            coefficients[*column] = -equation.offset(reference).high;
        }
        coefficients
    }

    /// β, from γ in units of `unit`.
    pub fn coefficients(
        &self,
        parameters: &DVector<f64>,
        unit: f64,
        reference: DoubleDouble,
    ) -> Vec<f64> {
        let particular = self.particular(reference).into_iter().zip(&self.rows);
        particular
            .map(|(own, row)| own + unit * sparse_dot(row, parameters.as_slice()))
            .collect()
    }

    /// γ, from coefficients that satisfy the equations with no constants.
    pub fn restricted(&self, coefficients: &[f64]) -> Vec<f64> {
        self.free
            .iter()
            .map(|&column| coefficients[column])
            .collect()
    }

    /// XN and (y - Xβ₀)/unit, on the rows of the units.
    pub fn fixed_part(
        &self,
        model: &LinearModel,
        units: &CellSummaries,
        fixed_cell: &[u32],
        response: usize,
    ) -> FixedPart {
        let (particular, unit) = (
            self.particular(units.references[response]),
            units.unit(response),
        );
        let rows = model_rows(model, &units.frame, |at| fixed_cell[at] as usize)
            .zip(&units.responses[response]);

        let (rows, response) = rows
            .map(|(row, value)| {
                (
                    self.of_entries(&row),
                    (value - sparse_dot(&row, &particular)) / unit,
                )
            })
            .unzip();
        FixedPart {
            columns: self.parameters(),
            rows,
            response,
        }
    }
}
