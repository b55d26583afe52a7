//! The row space of G, and what equations add to it.
//!
//! A function's exact row has three bands: its defect, its coefficients, and its constant. After
//! elimination, a new row that starts in the first is not estimable, one that starts in the second
//! is testable, and one that starts in the third says 0 = 1.

use super::{CellSummaries, LinearFunction, ModelMatrix};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::exact::rational::{from_double_double, to_f64};
use crate::math::exact::{BAND, Echelon, Inserted, Rational, Row, TAGS, row};
use crate::math::floating::{Sparse, collect};

const CONSTANT: usize = 2 * BAND;

/// The sum of the coefficients of the means, which says how much of the reference to add back.
const LEVEL: usize = TAGS;
const FIRST_TAG: usize = TAGS + 1;

/// A sum is 0 when less than this share of its terms is left. Only aliased covariates need it.
const CANCELLED: f64 = 1e-7;

/// A function of the fitted coefficients, in floating point.
#[derive(Clone, Default)]
pub struct CoefficientFunction {
    pub entries: Sparse,
    /// What to add for each response.
    pub offsets: Vec<f64>,
    /// The part of the defect that comes from aliased covariates.
    pub alias: Sparse,
}

fn cancelling(entries: Sparse) -> Sparse {
    let sizes = collect(
        entries
            .iter()
            .map(|&(at, value)| (at, value.abs()))
            .collect(),
    );
    collect(entries)
        .into_iter()
        .zip(sizes)
        .filter(|(sum, size)| sum.1.abs() > CANCELLED * size.1)
        .map(|pair| pair.0)
        .collect()
}

impl CoefficientFunction {
    fn new(
        sample: &CellSummaries,
        space: &ModelMatrix,
        entries: Sparse,
        constant: &Rational,
        level: &Rational,
    ) -> Self {
        let offset = |&reference: &crate::math::double_double::DoubleDouble| match (
            constant.is_zero(),
            level.is_zero(),
            level.is_one(),
        ) {
            (true, true, _) => 0.0,
            (true, _, true) => reference.high,
            _ => to_f64(&(constant + level * from_double_double(reference))),
        };
        let shares = entries
            .iter()
            .filter(|_| !space.aliases.is_empty())
            .filter_map(|(column, value)| {
                Some(
                    space
                        .aliases
                        .get(column)?
                        .iter()
                        .map(move |(vector, entry)| (*vector, value * entry)),
                )
            });
        Self {
            alias: cancelling(shares.flatten().collect()),
            offsets: sample.references.iter().map(offset).collect(),
            entries,
        }
    }

    fn of_row(sample: &CellSummaries, space: &ModelMatrix, row: &Row) -> Self {
        let at = |column| {
            row.iter()
                .rfind(|entry| entry.0 <= column)
                .filter(|entry| entry.0 == column)
                .map(|entry| entry.1.clone())
        };
        let coefficients = row.iter().filter(|entry| entry.0 / BAND == 1);
        let entries = coefficients
            .map(|(column, value)| (column - BAND, to_f64(value)))
            .collect();
        Self::new(
            sample,
            space,
            entries,
            &at(CONSTANT).unwrap_or_default(),
            &at(LEVEL).unwrap_or_default(),
        )
    }

    /// `self + scale * other`.
    pub fn plus(&self, scale: f64, other: &Self) -> Self {
        let joined = |own: &Sparse, other: &Sparse| {
            own.iter()
                .copied()
                .chain(other.iter().map(|e| (e.0, scale * e.1)))
                .collect()
        };
        Self {
            entries: collect(joined(&self.entries, &other.entries))
                .into_iter()
                .filter(|entry| entry.1 != 0.0)
                .collect(),
            offsets: self
                .offsets
                .iter()
                .zip(&other.offsets)
                .map(|(own, other)| own + scale * other)
                .collect(),
            alias: cancelling(joined(&self.alias, &other.alias)),
        }
    }
}

/// What some equations add to the constraints.
#[derive(Default)]
pub struct Testable {
    /// A basis of the testable part.
    pub rows: Vec<CoefficientFunction>,
    /// Each of those rows as a combination of the equations, unless aliased covariates make it inexact.
    pub combinations: Option<Vec<Row>>,
    /// The equations that are independent of the constraints and of those before them.
    pub independent: Vec<usize>,
}

impl Testable {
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

fn level(function: &LinearFunction) -> Rational {
    function
        .summands
        .iter()
        .filter(|summand| summand.slope.is_none())
        .fold(Rational::ZERO, |sum, summand| sum + &summand.scale)
}

fn exact_row(
    sample: &CellSummaries,
    space: &ModelMatrix,
    function: &LinearFunction,
) -> Result<Row> {
    let mut entries = vec![
        (CONSTANT, function.constant.clone()),
        (LEVEL, level(function)),
    ];
    for (scale, piece) in space.pieces(sample, function)? {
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
        sample: &CellSummaries,
        space: &ModelMatrix,
        equations: &[LinearFunction],
        tagged: bool,
    ) -> Result<Testable> {
        let mut testable = Testable {
            combinations: tagged.then(Vec::new),
            ..Testable::default()
        };
        for (index, equation) in equations.iter().enumerate() {
            let mut row = exact_row(sample, space, equation)?;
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
            let linear = CoefficientFunction::of_row(sample, space, row);
            let exact = linear.alias.is_empty();
            let linear = self.clear_aliases(linear);
            match linear
                .alias
                .iter()
                .copied()
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            {
                Some(pivot) => self.pivots.push((pivot, linear)),
                None => {
                    testable.rows.push(linear);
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

    fn clear_aliases(&self, linear: CoefficientFunction) -> CoefficientFunction {
        self.pivots
            .iter()
            .fold(linear, |linear, ((vector, size), pivot)| {
                match linear.alias.iter().find(|entry| entry.0 == *vector) {
                    Some(entry) => linear.plus(-entry.1 / size, pivot),
                    None => linear,
                }
            })
    }

    /// The function's defect and coefficients once the constraints are used. Both are linear in it.
    pub fn reduce(
        &self,
        sample: &CellSummaries,
        space: &ModelMatrix,
        function: &LinearFunction,
    ) -> Result<(Row, CoefficientFunction)> {
        if self.exact.rank() == 0 && function.summands.len() == 1 {
            // One piece for each block: no coefficient can cancel, so floats lose nothing.
            let mut pieces = space.pieces(sample, function)?;
            pieces.sort_by_key(|(_, piece)| piece.block);
            let defect = row::combine(pieces.iter().map(|(scale, piece)| (scale, &piece.defect)));
            let rounded = pieces.iter().flat_map(|(scale, piece)| {
                let scale = to_f64(scale);
                piece
                    .rounded
                    .iter()
                    .map(move |&(at, value)| (at, scale * value))
            });
            return Ok((
                defect,
                CoefficientFunction::new(
                    sample,
                    space,
                    rounded.collect(),
                    &function.constant,
                    &level(function),
                ),
            ));
        }
        let mut row = self.exact.reduce(exact_row(sample, space, function)?)?;
        let linear = self.clear_aliases(CoefficientFunction::of_row(sample, space, &row));
        row.retain(|entry| entry.0 < BAND);
        Ok((row, linear))
    }
}
