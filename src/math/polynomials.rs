//! Orthogonal polynomial contrasts, exactly, for levels at any spacing (Robson 1959).
//!
//! The levels 0, 1, 2 and 4 have the linear contrast -7, -3, 1, 9, the quadratic 7, -4, -8, 5 and the
//! cubic -3, 8, -6, 1.

use super::exact::rational::magnitude;
use super::exact::row::{collect, whole_multiplier};
use super::exact::{Rational, Row};
use crate::diagnostic::{Result, checkpoint};

/// The last degree that has a contrast of its own: the quartic.
const HIGHEST_DEGREE: usize = 4;

/// Together these span all contrasts among the levels, which are weighted equally.
pub struct PolynomialContrasts {
    /// From the linear up, as far as there are levels. Each is in whole numbers with no common
    /// factor, and is positive at the greatest level.
    pub degrees: Vec<Row>,
    /// A basis of the contrasts that are orthogonal to all of those. Each has six entries.
    pub remainder: Vec<Row>,
}

impl PolynomialContrasts {
    /// The `levels` may come in any order. `None` if two are equal.
    pub fn new(levels: &[Rational]) -> Result<Option<Self>> {
        let mut sorted: Vec<&Rational> = levels.iter().collect();
        sorted.sort();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Ok(None);
        }

        Ok(Some(Self {
            degrees: orthogonal_polynomials(levels)?,
            remainder: remainder(levels)?,
        }))
    }
}

/// Each is x times the last, less its projections on the last two (Forsythe 1957).
fn orthogonal_polynomials(levels: &[Rational]) -> Result<Vec<Row>> {
    let mut polynomials = vec![vec![Rational::ONE; levels.len()]];

    for degree in 1..levels.len().min(HIGHEST_DEGREE + 1) {
        checkpoint()?;
        let last = polynomials[degree - 1].iter();
        let mut values: Vec<Rational> = last.zip(levels).map(|(value, x)| value * x).collect();

        for lower in polynomials.iter().rev().take(2) {
            let slope = inner_product(&values, lower) / inner_product(lower, lower);
            for (value, other) in values.iter_mut().zip(lower) {
                *value -= &slope * other;
            }
        }

        let multiplier = whole_multiplier(&values);
        polynomials.push(values.iter().map(|value| value * &multiplier).collect());
    }

    let contrasts = polynomials.into_iter().skip(1);
    Ok(contrasts
        .map(|values| collect(values.into_iter().enumerate().collect()))
        .collect())
}

fn inner_product(left: &[Rational], right: &[Rational]) -> Rational {
    let products = left.iter().zip(right).map(|(a, b)| a * b);
    products.fold(Rational::ZERO, |sum, product| sum + product)
}

/// For each level but five anchors: its mean, less the quartic through the anchors' means.
///
/// These are divided differences of the fifth order. Those of neighbouring levels would be nearly
/// dependent, with a condition number that grows as the fifth power of the number of levels.
fn remainder(levels: &[Rational]) -> Result<Vec<Row>> {
    if levels.len() <= HIGHEST_DEGREE + 1 {
        return Ok(Vec::new());
    }
    let anchors = anchors(levels);

    let lagrange_weight = |anchor: usize, x: &Rational| {
        let others = anchors.iter().filter(|&&other| other != anchor);
        others.fold(Rational::ONE, |weight, &other| {
            weight * (x - &levels[other]) / (&levels[anchor] - &levels[other])
        })
    };
    let contrast = |level: usize| {
        checkpoint()?;
        let fitted = anchors.iter();
        let fitted = fitted.map(|&anchor| (anchor, -lagrange_weight(anchor, &levels[level])));
        Ok(collect(fitted.chain([(level, Rational::ONE)]).collect()))
    };

    let others = (0..levels.len()).filter(|level| !anchors.contains(level));
    others.map(contrast).collect()
}

/// Leja's (1957) points: each has the greatest product of distances from those before it, which
/// keeps the weights of interpolation near 1.
fn anchors(levels: &[Rational]) -> Vec<usize> {
    let greatest = |values: &[Rational]| (0..values.len()).max_by_key(|&level| &values[level]);
    let mut anchors = Vec::from_iter(greatest(levels));
    let mut products = vec![Rational::ONE; levels.len()];

    for last in 0..HIGHEST_DEGREE {
        for (product, x) in products.iter_mut().zip(levels) {
            *product *= magnitude(&(x - &levels[anchors[last]]));
        }
        anchors.extend(greatest(&products));
    }
    anchors
}

#[cfg(test)]
mod tests {
    use super::super::exact::rational::{ratio, to_f64};
    use super::*;

    fn contrasts(levels: &[i32]) -> Option<PolynomialContrasts> {
        let levels: Vec<Rational> = levels.iter().map(|&level| level.into()).collect();
        PolynomialContrasts::new(&levels).unwrap()
    }

    fn row(values: &[i32]) -> Row {
        collect(
            values
                .iter()
                .map(|&value| value.into())
                .enumerate()
                .collect(),
        )
    }

    /// Fisher and Yates' table.
    #[test]
    fn equal_spacing_gives_the_printed_table() {
        let found = contrasts(&[10, 20, 30, 40, 50, 60]).unwrap();
        let printed = [
            [-5, -3, -1, 1, 3, 5],
            [5, -1, -4, -4, -1, 5],
            [-5, 7, 4, -4, -7, 5],
            [1, -3, 2, 2, -3, 1],
        ];
        assert_eq!(found.degrees, printed.map(|values| row(&values)));
        assert_eq!(found.remainder.len(), 1);
    }

    #[test]
    fn levels_may_come_in_any_order() {
        let expected = [[9, -7, 1, -3], [5, 7, -8, -4], [1, -3, -6, 8]];
        let found = contrasts(&[4, 0, 2, 1]).unwrap();
        assert_eq!(found.degrees, expected.map(|values| row(&values)));
        assert!(found.remainder.is_empty());
    }

    #[test]
    fn too_few_or_equal_levels_have_no_contrasts() {
        assert!(contrasts(&[]).unwrap().degrees.is_empty());
        assert!(contrasts(&[3]).unwrap().degrees.is_empty());
        assert!(contrasts(&[1, 2, 1]).is_none());
    }

    #[test]
    fn each_contrast_is_orthogonal_to_all_lower_powers() {
        let even = (0..200).map(|level| ratio(level, 10)).collect();
        let doubling = (0..30).map(|level| ratio(1 << level, 1_000)).collect();

        for levels in [even, doubling] {
            let levels: Vec<Rational> = levels;
            let found = PolynomialContrasts::new(&levels).unwrap().unwrap();
            assert_eq!(
                found.degrees.len() + found.remainder.len(),
                levels.len() - 1
            );

            for (index, contrast) in found.degrees.iter().chain(&found.remainder).enumerate() {
                for power in 0..=index.min(HIGHEST_DEGREE) {
                    let terms = contrast.iter();
                    let terms = terms.map(|(at, entry)| entry * levels[*at].pow(power as _));
                    assert!(terms.fold(Rational::ZERO, |sum, term| sum + term).is_zero());
                }
            }

            // Each has a 1 of its own, so small entries bound the condition number.
            let mut entries = found.remainder.iter().flatten();
            assert!(entries.all(|(_, entry)| to_f64(entry).abs() < 2.0));
        }
    }
}
