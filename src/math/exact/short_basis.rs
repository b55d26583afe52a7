//! A basis of a row space that a person can read: few terms, small whole numbers.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::rational::is_negative;
use super::{Rational, Row, row};

/// Past this many rows times entries, the search would be felt, and nobody reads such a basis.
const MOST_SIZE: usize = 6_000;

/// The search stops with what it has once it has formed this many entries.
const MOST_STEPS: usize = 600_000;

/// A row of whole numbers with no common factor, the first of them positive.
type Whole = Vec<(usize, IBig)>;

fn whole(row: Row) -> Whole {
    let mut scale = row::whole_multiplier(row.iter().map(|entry| &entry.1));
    if row.first().is_some_and(|entry| is_negative(&entry.1)) {
        scale = -scale;
    }
    row.into_iter()
        .map(|(at, value)| (at, (value * &scale).into_parts().0))
        .collect()
}

/// `target + scale * other`, made whole again.
fn step(target: &Whole, scale: &Rational, other: &Whole) -> Whole {
    let mut sum: Whole = target
        .iter()
        .map(|(at, value)| (*at, value * scale.denominator()))
        .collect();
    sum.extend(
        other
            .iter()
            .map(|(at, value)| (*at, value * scale.numerator())),
    );
    sum.sort_by_key(|entry| entry.0);
    sum.dedup_by(|later, first| {
        if later.0 == first.0 {
            first.1 += &later.1;
        }
        later.0 == first.0
    });
    sum.retain(|entry| !entry.1.is_zero());
    let common = sum
        .iter()
        .fold(UBig::ZERO, |common, (_, value)| match common.is_one() {
            true => common,
            false => common.gcd(value.unsigned_abs()),
        });
    let divisor = sum
        .first()
        .map_or(IBig::ONE, |first| first.1.signum() * common);
    if !divisor.is_one() {
        sum.iter_mut().for_each(|entry| entry.1 /= &divisor);
    }
    sum
}

/// A term costs 1, and a little more for every doubling of its coefficient.
fn cost(row: &Whole) -> f64 {
    let doublings = |value: &IBig| match i64::try_from(value) {
        Ok(small) => (small as f64).abs().log2(),
        Err(_) => value.bit_len() as f64,
    };
    row.iter()
        .map(|entry| 1.0 + 0.4 * doublings(&entry.1))
        .sum()
}

/// The multiples of `other` worth adding to `target`: those that clear an entry, and small ones.
fn scales(target: &Whole, other: &Whole) -> Vec<Rational> {
    let clearing = |(column, value): &(usize, IBig)| {
        let at = other.binary_search_by_key(column, |entry| entry.0).ok()?;
        Some(Rational::from_parts_signed(-value, other[at].1.clone()))
    };
    let mut scales: Vec<Rational> = target.iter().filter_map(clearing).collect();
    if !scales.is_empty() {
        scales.extend([-2, -1, 1, 2].map(Rational::from));
    }
    scales.sort();
    scales.dedup();
    scales
}

/// Improves independent rows pair by pair until no step helps. The space they span is unchanged.
pub fn short_basis(rows: Vec<Row>) -> Vec<Row> {
    let mut rows: Vec<Whole> = rows.into_iter().map(whole).collect();
    let (mut improved, mut steps) = (
        rows.len() * rows.iter().map(Vec::len).sum::<usize>() <= MOST_SIZE,
        0,
    );
    while std::mem::take(&mut improved) {
        for target in 0..rows.len() {
            for other in (0..rows.len()).filter(|&other| other != target) {
                let scales = if steps < MOST_STEPS {
                    scales(&rows[target], &rows[other])
                } else {
                    break;
                };
                steps += scales.len() * (rows[target].len() + rows[other].len());
                let tried = scales
                    .iter()
                    .map(|scale| step(&rows[target], scale, &rows[other]));
                let best = tried
                    .map(|row| (cost(&row), row))
                    .min_by(|a, b| a.0.total_cmp(&b.0));
                if let Some((_, better)) = best.filter(|best| best.0 < cost(&rows[target]) - 1e-9) {
                    (rows[target], improved) = (better, true);
                }
            }
        }
    }
    rows.into_iter()
        .map(|row| {
            row.into_iter()
                .map(|(at, value)| (at, value.into()))
                .collect()
        })
        .collect()
}
