//! The row space of G, and what equations add to it.
//!
//! A function's exact row has three bands: its defect, its coefficients, and its constant. After
//! elimination, a new row that starts in the first is not estimable, one that starts in the second
//! is testable, and one that starts in the third says 0 = 1.

use super::coefficient_function::{rounded, without_cancelled};
use super::{CoefficientFunction, LinearFunction, ModelFrame, ModelMatrix};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::exact::rational::to_f64;
use crate::math::exact::{BAND, Echelon, Inserted, Rational, Row, TAGS, row};
use crate::math::floating::Sparse;

const CONSTANT: usize = 2 * BAND;

/// The sum of the coefficients of the means, which says how much of the reference to add back.
const LEVEL: usize = TAGS;
const FIRST_TAG: usize = TAGS + 1;

/// The function with these entries, and with its value on the null vectors of aliased covariates.
fn on_coefficients(
    matrix: &ModelMatrix,
    entries: Sparse,
    constant: &Rational,
    level: &Rational,
) -> CoefficientFunction {
    let mut shares = Sparse::new();
    for (column, value) in entries.iter().filter(|_| !matrix.aliases.is_empty()) {
        let null_entries = matrix.aliases.get(column).into_iter().flatten();
        shares.extend(null_entries.map(|(vector, entry)| (*vector, value * entry)));
    }

    CoefficientFunction {
        entries,
        constant: rounded(constant),
        level: rounded(level),
        alias: without_cancelled(shares),
    }
}

fn from_exact_row(matrix: &ModelMatrix, row: &Row) -> CoefficientFunction {
    let entry = |column| {
        let last = row.iter().rfind(|entry| entry.0 <= column);
        last.filter(|entry| entry.0 == column)
            .map(|entry| entry.1.clone())
            .unwrap_or_default()
    };

    let coefficients = row.iter().filter(|entry| entry.0 / BAND == 1);
    let entries = coefficients
        .map(|(column, value)| (column - BAND, to_f64(value)))
        .collect();

    on_coefficients(matrix, entries, &entry(CONSTANT), &entry(LEVEL))
}

/// What some equations add to the constraints.
#[derive(Default)]
pub struct TestablePart {
    /// A basis of the testable part.
    pub rows: Vec<CoefficientFunction>,
    /// Each of those rows as a combination of the equations, unless aliased covariates make it inexact.
    pub combinations: Option<Vec<Row>>,
    /// The equations that are independent of the constraints and of those before them.
    pub independent: Vec<usize>,
}

impl TestablePart {
    pub fn is_whole(&self) -> bool {
        self.rows.len() == self.independent.len()
    }
}

#[derive(Clone, Default)]
pub struct Constraints {
    exact: Echelon,
    /// Rows with no exact defect, each the pivot of one entry of the aliased covariates' defect.
    pivots: Vec<((usize, f64), CoefficientFunction)>,
}

fn exact_row(frame: &ModelFrame, matrix: &ModelMatrix, function: &LinearFunction) -> Result<Row> {
    let mut entries = vec![
        (CONSTANT, function.constant.clone()),
        (LEVEL, function.level()),
    ];

    for (scale, margin) in matrix.margins(frame, function)? {
        let scaled = |value: &Rational| {
            if scale.is_one() {
                value.clone()
            } else {
                value * &scale
            }
        };
        entries.extend(margin.defect.iter().map(|(at, value)| (*at, scaled(value))));
        entries.extend(
            margin
                .exact
                .iter()
                .map(|(at, value)| (BAND + at, scaled(value))),
        );
    }
    Ok(row::collect(entries))
}

/// The combination of the equations that a row records.
fn tags(row: &Row) -> Row {
    let tags = row.iter().filter(|tag| tag.0 >= FIRST_TAG);
    tags.map(|(tag, value)| (tag - FIRST_TAG, value.clone()))
        .collect()
}

pub fn inconsistent() -> Diagnostic {
    Diagnostic::new(
        Code::Inconsistent,
        "no cell means satisfy all of these equations",
    )
}

/// The defect and the coefficients of a multiple of one average. It has one margin in each block,
/// so no coefficient can cancel, and floats lose nothing.
fn of_one_average(
    frame: &ModelFrame,
    matrix: &ModelMatrix,
    function: &LinearFunction,
) -> Result<(Row, CoefficientFunction)> {
    let mut margins = matrix.margins(frame, function)?;
    margins.sort_by_key(|(_, margin)| margin.block);

    let defect = row::combine(
        margins
            .iter()
            .map(|(scale, margin)| (scale, &margin.defect)),
    );
    let entries = margins.iter().flat_map(|(scale, margin)| {
        let scale = to_f64(scale);
        margin
            .rounded
            .iter()
            .map(move |&(at, value)| (at, scale * value))
    });

    let (constant, level) = (&function.constant, function.level());
    Ok((
        defect,
        on_coefficients(matrix, entries.collect(), constant, &level),
    ))
}

impl Constraints {
    /// Adds equations. With `tagged`, records how the testable rows combine them.
    pub fn add(
        &mut self,
        frame: &ModelFrame,
        matrix: &ModelMatrix,
        equations: &[LinearFunction],
        tagged: bool,
    ) -> Result<TestablePart> {
        let mut testable = TestablePart {
            combinations: tagged.then(Vec::new),
            ..TestablePart::default()
        };

        for (index, equation) in equations.iter().enumerate() {
            let mut row = exact_row(frame, matrix, equation)?;
            row.extend(tagged.then_some((FIRST_TAG + index, Rational::ONE)));
            let Inserted::New { band, row } = self.exact.insert(row)? else {
                continue;
            };

            testable.independent.push(index);
            match band {
                0 => {}
                1 => {
                    let (function, tags) = (from_exact_row(matrix, row), tags(row));
                    self.add_if_estimable(function, tags, &mut testable);
                }
                _ => return Err(inconsistent()),
            }
        }
        Ok(testable)
    }

    /// Takes a function with no exact defect, which an aliased covariate may yet make inestimable.
    fn add_if_estimable(
        &mut self,
        function: CoefficientFunction,
        tags: Row,
        testable: &mut TestablePart,
    ) {
        let is_exact = function.alias.is_empty();
        let function = self.clear_aliases(function);

        let largest = function
            .alias
            .iter()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        if let Some(&pivot) = largest {
            return self.pivots.push((pivot, function));
        }

        testable.rows.push(function);
        match &mut testable.combinations {
            Some(combinations) if is_exact => combinations.push(tags),
            inexact => *inexact = None,
        }
    }

    fn clear_aliases(&self, mut function: CoefficientFunction) -> CoefficientFunction {
        for ((vector, size), pivot) in &self.pivots {
            if let Some(entry) = function.alias.iter().find(|entry| entry.0 == *vector) {
                function = function.plus(-entry.1 / size, pivot);
            }
        }
        function
    }

    /// The function's defect and coefficients once the constraints are used. Both are rewritten in it.
    pub fn reduce(
        &self,
        frame: &ModelFrame,
        matrix: &ModelMatrix,
        function: &LinearFunction,
    ) -> Result<(Row, CoefficientFunction)> {
        if self.exact.rank() == 0 && function.summands.len() == 1 {
            return of_one_average(frame, matrix, function);
        }

        let mut row = self.exact.reduce(exact_row(frame, matrix, function)?)?;
        let rewritten = self.clear_aliases(from_exact_row(matrix, &row));

        row.retain(|entry| entry.0 < BAND);
        Ok((row, rewritten))
    }
}
