//! Sparse rows of rationals.

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use super::Rational;

/// Entries in rising order of column, none of them zero.
pub type Row = Vec<(usize, Rational)>;

/// A row of whole numbers, in rising order of column.
pub type WholeRow = Vec<(u32, i32)>;

/// The least multiple of a row that is whole, unless its entries are too large.
pub fn whole(row: &Row) -> Option<WholeRow> {
    let scale = (row.iter().any(|entry| !entry.1.is_int()))
        .then(|| whole_multiplier(row.iter().map(|entry| &entry.1)));

    let entry = |(column, value): &(usize, Rational)| {
        let value = match &scale {
            Some(scale) => i32::try_from((value * scale).numerator()),
            None => i32::try_from(value.numerator()),
        };
        Some((*column as u32, value.ok()?))
    };
    row.iter().map(entry).collect()
}

/// Sorts the entries, adds those with the same key and drops the zeros.
pub fn collect<K: Ord>(mut entries: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += &later.1;
        }
        same
    });
    entries.retain(|entry| !entry.1.is_zero());
    entries
}

/// The sum of multiples of rows.
pub fn combine<'a>(terms: impl IntoIterator<Item = (&'a Rational, &'a Row)>) -> Row {
    let scaled = |(scale, row): (&'a Rational, &'a Row)| {
        row.iter().map(move |(at, value)| (*at, value * scale))
    };
    collect(terms.into_iter().flat_map(scaled).collect())
}

/// The columns of a matrix as rows.
pub fn transpose(rows: &[Row], columns: usize) -> Vec<Row> {
    let mut transposed = vec![Row::new(); columns];
    for (index, row) in rows.iter().enumerate() {
        for (column, value) in row {
            transposed[*column].push((index, value.clone()));
        }
    }
    transposed
}

/// The positive multiplier that turns the values into whole numbers with no common factor.
pub fn whole_multiplier<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Rational {
    let (mut common, mut multiple) = (UBig::ZERO, UBig::ONE);
    for value in values.into_iter().filter(|value| !value.is_zero()) {
        common = common.gcd(value.numerator().unsigned_abs());
        multiple = &multiple / (&multiple).gcd(value.denominator()) * value.denominator();
    }
    if common.is_zero() {
        Rational::ONE
    } else {
        Rational::from_parts(multiple.into(), common)
    }
}
