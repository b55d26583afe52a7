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
    for (scale, piece) in matrix.pieces(frame, function)? {
        let scaled = |value: &Rational| {
            if scale.is_one() {
                value.clone()
            } else {
                value * &scale
            }
        };
        entries.extend(piece.defect.iter().map(|(at, value)| (*at, scaled(value))));
        entries.extend(
            piece
                .exact
                .iter()
                .map(|(at, value)| (BAND + at, scaled(value))),
        );
    }
    Ok(row::collect(entries))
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
                0 => continue,
                1 => {}
                _ => {
                    return Err(Diagnostic::new(
                        Code::Inconsistent,
                        "no cell means satisfy all of these equations",
                    ));
                }
            }
            let tags: Row = row
                .iter()
                .filter(|tag| tag.0 >= FIRST_TAG)
                .map(|(tag, value)| (tag - FIRST_TAG, value.clone()))
                .collect();
            let rewritten = from_exact_row(matrix, row);
            let exact = rewritten.alias.is_empty();
            let rewritten = self.clear_aliases(rewritten);
            match rewritten
                .alias
                .iter()
                .copied()
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            {
                Some(pivot) => self.pivots.push((pivot, rewritten)),
                None => {
                    testable.rows.push(rewritten);
                    testable.combinations.take_if(|_| !exact);
                    testable
                        .combinations
                        .iter_mut()
                        .for_each(|combinations| combinations.push(tags.clone()));
                }
            }
        }
        Ok(testable)
    }

    fn clear_aliases(&self, rewritten: CoefficientFunction) -> CoefficientFunction {
        self.pivots.iter().fold(
            rewritten,
            |rewritten, ((vector, size), pivot)| match rewritten
                .alias
                .iter()
                .find(|entry| entry.0 == *vector)
            {
                Some(entry) => rewritten.plus(-entry.1 / size, pivot),
                None => rewritten,
            },
        )
    }

    /// The function's defect and coefficients once the constraints are used. Both are rewritten in it.
    pub fn reduce(
        &self,
        frame: &ModelFrame,
        matrix: &ModelMatrix,
        function: &LinearFunction,
    ) -> Result<(Row, CoefficientFunction)> {
        if self.exact.rank() == 0 && function.summands.len() == 1 {
            // One piece for each block: no coefficient can cancel, so floats lose nothing.
            let mut pieces = matrix.pieces(frame, function)?;
            pieces.sort_by_key(|(_, piece)| piece.block);
            let defect = row::combine(pieces.iter().map(|(scale, piece)| (scale, &piece.defect)));
            let entries = pieces.iter().flat_map(|(scale, piece)| {
                let scale = to_f64(scale);
                piece
                    .rounded
                    .iter()
                    .map(move |&(at, value)| (at, scale * value))
            });
            return Ok((
                defect,
                on_coefficients(
                    matrix,
                    entries.collect(),
                    &function.constant,
                    &function.level(),
                ),
            ));
        }
        let mut row = self.exact.reduce(exact_row(frame, matrix, function)?)?;
        let rewritten = self.clear_aliases(from_exact_row(matrix, &row));
        row.retain(|entry| entry.0 < BAND);
        Ok((row, rewritten))
    }
}
