//! Which column is the response, which go with it, and which could be factors.

use super::headings::{Role, is_among, mentions, words};
use super::partition::Partition;
use super::table::{Column, Table};

/// The most levels that numbers are taken to have, on no more evidence than their counts.
const MOST_QUANTITIES: usize = 12;

/// Headings for the number out of which some were counted.
const TOTALS: &str = "n total tested treated exposed examined sown trials";

/// Whether the values recur as planned levels do: equally often, but for a few lost rows or a
/// control that has more.
fn recurs_evenly(column: &Column) -> bool {
    let sizes = column.partition().sizes();
    let [least, .., most] = sizes[..] else {
        return false;
    };
    let usual = sizes[(sizes.len() - 1) / 2];
    let is_usual = |size: &&usize| 5 * size.abs_diff(usual) <= usual;
    let alike = sizes.iter().filter(is_usual).count();
    let nearly = sizes.len() <= MOST_QUANTITIES && usual >= 3 && 4 * alike >= 3 * sizes.len();
    least >= 2 && (least == most || nearly && 2 * least >= usual)
}

/// Whether the values are the codes 1, 2, 3 and so on, perhaps from 0.
fn is_coded(column: &Column) -> bool {
    let levels = column.partition().count as f64;
    let least = column.numbers().fold(f64::INFINITY, f64::min);
    let is_code = |value: f64| value.fract() == 0.0 && value < least + levels;
    (least == 0.0 || least == 1.0) && column.numbers().all(is_code)
}

/// How likely a column is to be the response. Among equals, the last is taken.
fn promise(column: &Column) -> i32 {
    let partition = column.partition();
    let mentions = |list| mentions(&column.heading, list);
    let is_fractional = column.numbers().any(|value| value.fract() != 0.0);
    let by_heading = match column.role {
        Role::Outcome if column.heading.eq_ignore_ascii_case("yield") => 110,
        Role::Outcome if mentions("yield yld response outcome") => 100,
        Role::Outcome => 90,
        Role::Measurement if mentions("sd se var total number size") => 45,
        Role::Measurement => 60,
        Role::Unknown => 50,
        Role::Treatment | Role::Time if partition.is_replicated() => 10,
        Role::Treatment if mentions("n") && !is_fractional => 20,
        Role::Treatment | Role::Time => 40,
        Role::Attribute | Role::Baseline => 25,
        _ if is_fractional && column.role != Role::Position => 20,
        _ => -20,
    };

    let is_serial = partition.has_single_rows() && is_coded(column);
    let is_sparse = 2 * partition.rows() < column.values.len();
    let evidence = [
        (
            mentions("final after end") || column.name.to_lowercase().starts_with("post"),
            25,
        ),
        (partition.count < 2, -200),
        (partition.count == 2, -20),
        (
            partition.count <= MOST_QUANTITIES && 5 * partition.count <= partition.rows(),
            -5,
        ),
        (recurs_evenly(column), -45),
        (is_serial, -45),
        (is_sparse, -30),
        (!column.is_numeric, -15),
    ];
    let held = evidence.iter().filter(|piece| piece.0);
    by_heading + held.map(|piece| piece.1).sum::<i32>()
}

/// The columns that could be the response, the likeliest first.
pub fn responses(table: &Table) -> Vec<usize> {
    let is_possible = |column: &Column| {
        column.is_quantitative() && column.stray_words.len() <= 3 && column.present().count() > 0
    };
    let mut places: Vec<usize> = (0..table.columns.len())
        .rev()
        .filter(|&at| is_possible(&table.columns[at]))
        .collect();
    places.sort_by_cached_key(|&at| -promise(&table.columns[at]));
    places
}

/// A measurement from before the treatments: `initial`, or `weight1` beside `weight2`.
pub fn baseline(table: &Table, response: usize) -> Option<usize> {
    let later = words(&table.columns[response].heading);
    let after_post = later.concat().strip_prefix("post").map(str::to_owned);
    let is_pretest = |column: &Column| {
        let heading = words(&column.heading).concat();
        after_post.is_some() && heading.strip_prefix("pre") == after_post.as_deref()
    };
    let is_earlier = |column: &Column| match (&words(&column.heading)[..], &later[..]) {
        ([stem, first], [same, second]) => {
            stem == same && ["0", "1"].contains(&first.as_str()) && first < second
        }
        _ => false,
    };
    (0..table.columns.len()).find(|&at| {
        let column = &table.columns[at];
        at != response
            && column.is_numeric
            && column.is_complete()
            && column.partition().count > 2
            && (column.role == Role::Baseline || is_pretest(column) || is_earlier(column))
    })
}

/// Whether a column classifies the rows. A design's columns usually come before the response.
pub fn could_be_factor(column: &Column, precedes_response: bool) -> bool {
    let partition = column.partition();
    let (levels, rows) = (partition.count, partition.rows());
    if levels < 2 || levels == rows || 5 * rows < 4 * column.values.len() {
        return false;
    }

    let is_whole = || column.numbers().all(|value| value.fract() == 0.0);
    let is_coded = || is_coded(column) && 2 * levels <= rows;
    match column.role {
        Role::Remark => false,
        Role::Position => true,
        role if role.is_structural() => !column.is_numeric || is_whole() || recurs_evenly(column),
        // An augmented trial has most of its entries once.
        Role::Treatment if !column.is_quantitative() => true,
        Role::Treatment | Role::Time if column.is_quantitative() => {
            let is_few = levels <= MOST_QUANTITIES && 2 * levels <= rows;
            is_few || partition.is_replicated() || is_coded()
        }
        _ if !column.is_quantitative() => 2 * levels <= rows,
        Role::Baseline | Role::Outcome => false,
        Role::Unknown if precedes_response && is_coded() => partition.is_replicated(),
        Role::Measurement | Role::Attribute if precedes_response && is_coded() && levels <= 4 => {
            true
        }
        _ => column.is_numeric && recurs_evenly(column),
    }
}

/// Whether numbers that follow the response are one more measurement, such as a score from 1 to 5,
/// whose values recur about equally by chance.
pub fn is_second_measurement(table: &Table, at: usize, response: usize) -> bool {
    let column = &table.columns[at];
    let sizes = column.partition().sizes();
    (1..at).contains(&response)
        && column.is_numeric
        && matches!(column.role, Role::Unknown | Role::Measurement)
        && sizes.first() != sizes.last()
}

/// Whether a column is empty for some treatments altogether, as a dose is for the controls. As a
/// factor it would lose their rows.
pub fn is_void_for_some(column: &Column, table: &Table) -> bool {
    let gaps = Partition::by(column.values.iter().map(Option::is_some));
    let decides = |other: &Column| {
        other.role == Role::Treatment
            && other.is_complete()
            && other.partition().is_replicated()
            && other.partition().is_within(&gaps)
    };
    gaps.count == 2 && table.columns.iter().any(decides)
}

/// The column that says out of how many the response was counted, if that varies.
pub fn denominator(table: &Table, response: usize) -> Option<usize> {
    let counts = &table.columns[response];
    let is_whole = |value: f64| value >= 0.0 && value.fract() == 0.0;
    (0..table.columns.len()).find(|&at| {
        let totals = &table.columns[at];
        let is_named = matches!(&words(&totals.heading)[..], [word] if is_among(word, TOTALS));
        let is_share = |(count, total): (f64, f64)| {
            is_whole(count) && is_whole(total) && count <= total && total > 0.0
        };
        is_named
            && at != response
            && counts.is_numeric
            && totals.is_numeric
            && totals.is_complete()
            && totals.partition().count > 1
            && !recurs_evenly(totals)
            && !mentions(&counts.heading, "yield yld")
            && counts.numbers().zip(totals.numbers()).all(is_share)
    })
}

/// An amount that was applied, in too many different values for a factor.
pub fn dose(table: &Table, response: usize) -> Option<usize> {
    (0..response).find(|&at| {
        let column = &table.columns[at];
        column.role == Role::Treatment
            && column.is_numeric
            && column.is_complete()
            && column.partition().count > 2
            && mentions(
                &column.heading,
                "dose dosage conc concentration density pop population nitro",
            )
            && !could_be_factor(column, true)
    })
}
