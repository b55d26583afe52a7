//! Tables that keep one measurement in several columns, and the long tables that they stand for.

use indexmap::{IndexMap, IndexSet};

use super::columns::could_be_factor;
use super::headings::{ROMAN, Role, is_among, role, words};
use super::table::{Column, Table};
use crate::data::Label;

const OCCASIONS: &str = "pre pretest baseline before mid during post posttest after followup \
    follow fu jan feb mar apr may jun jul aug sep oct nov dec january february march april june \
    july august september october november december";

pub struct Wide {
    /// A row for each value. The factors of the headings come last but one, and the response last.
    pub long: Table,
    /// The names of the factors whose levels are in the headings.
    pub factors: Vec<String>,
    pub headings: Vec<Label>,
}

/// Columns that hold one measurement, and what to call it and their factors.
struct Series {
    columns: Vec<usize>,
    factors: Vec<String>,
    response: String,
}

fn is_numeral(word: &str) -> bool {
    word.chars().all(char::is_numeric) || is_among(word, ROMAN)
}

fn is_index(word: &str) -> bool {
    is_numeral(word) || is_among(word, OCCASIONS)
}

/// Whether columns' values are alike enough in size to be the same measurement.
fn share_a_scale(table: &Table, columns: &[usize], greatest_ratio: f64) -> bool {
    let size = |&at: &usize| {
        let column = &table.columns[at];
        column.numbers().map(f64::abs).sum::<f64>() / column.numbers().count() as f64
    };
    let least = columns.iter().map(size).fold(f64::INFINITY, f64::min);
    columns.iter().all(|at| size(at) <= greatest_ratio * least)
}

/// The words of a heading that are the same all along a series: `week` of `week12`.
fn stem(heading: &str) -> Option<Vec<String>> {
    let (indices, stem): (Vec<String>, _) =
        words(heading).into_iter().partition(|word| is_index(word));
    (!indices.is_empty()).then_some(stem)
}

/// Whether a column is one of several with the same stem, and so a measurement.
fn is_in_series(column: &Column, table: &Table) -> bool {
    let own = stem(&column.heading).filter(|_| column.is_numeric && column.role == Role::Unknown);
    let alike = table
        .columns
        .iter()
        .filter(|other| stem(&other.heading) == own);
    own.is_some() && alike.count() >= 3
}

/// The longest run of headings that differ only in a number or an occasion.
fn numbered(table: &Table) -> Option<Series> {
    let mut runs: IndexMap<Vec<String>, Vec<usize>> = IndexMap::new();
    for (at, column) in table.columns.iter().enumerate() {
        if let Some(stem) = stem(&column.heading).filter(|_| column.is_numeric) {
            runs.entry(stem).or_default().push(at);
        }
    }
    let (stem, columns) = runs.into_iter().max_by_key(|run| run.1.len())?;

    let names_levels = |word: &&String| {
        let role = role(word);
        word.len() > 1 && (role.is_structural() || matches!(role, Role::Time | Role::Treatment))
    };
    let named = stem.iter().find(names_levels);
    let is_roman = words(&table.columns[columns[0]].heading)
        .iter()
        .any(|word| is_among(word, ROMAN));
    let factor = match (named, &stem.concat()[..]) {
        (Some(word), _) => word,
        (None, "r" | "b") => "block",
        (None, "") if is_roman => "block",
        (None, "q") => "question",
        _ => "time",
    };
    let measured = stem
        .iter()
        .find(|word| matches!(role(word), Role::Outcome | Role::Measurement));

    // Two columns with no such word are better read as a baseline and an outcome.
    let fewest = if named.is_some() { 2 } else { 3 };
    let are_measured = columns.iter().any(|&at| {
        let column = &table.columns[at];
        column.partition().count > 3 || !could_be_factor(column, true)
    });
    // Numbered tests or items may each have a scale of their own.
    let are_alike = named.is_some()
        || columns
            .windows(2)
            .all(|pair| share_a_scale(table, pair, 5.0));
    (columns.len() >= fewest && are_measured && are_alike).then(|| Series {
        columns,
        factors: vec![factor.to_owned()],
        response: measured.map_or("y".to_owned(), String::clone),
    })
}

fn halves(heading: &str) -> Option<[&str; 2]> {
    let parts: Vec<&str> = heading.split(['_', '.', '-', ' ']).collect();
    parts.try_into().ok()
}

/// Headings such as `pre_easy`, with every combination of two sets of labels.
fn two_way(table: &Table) -> Option<Series> {
    let (columns, pairs): (Vec<usize>, Vec<[&str; 2]>) = (table.columns.iter().enumerate())
        .filter(|(_, column)| column.is_numeric && column.role != Role::Subject)
        .filter_map(|(at, column)| Some((at, halves(&column.heading)?)))
        .unzip();
    let sides = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect::<IndexSet<_>>());

    let is_measured = |label: &&str| matches!(role(label), Role::Outcome | Role::Measurement);
    let are_levels = |side: &IndexSet<&str>| side.len() > 1 && !side.iter().any(is_measured);
    let is_complete = pairs.len() == sides[0].len() * sides[1].len();
    if !is_complete || !sides.iter().all(are_levels) || !share_a_scale(table, &columns, 3.0) {
        return None;
    }

    let is_timed = |side: &IndexSet<&str>| side.iter().all(|label| stem(label).is_some());
    let factors = match sides.each_ref().map(is_timed) {
        [true, true] => ["phase", "time"],
        [true, false] => ["time", "condition"],
        [false, true] => ["condition", "time"],
        [false, false] => ["condition", "task"],
    };
    Some(Series {
        columns,
        factors: factors.map(str::to_owned).into(),
        response: "y".to_owned(),
    })
}

/// A column for each treatment or place, known only by the numbers being alike.
fn side_by_side(table: &Table) -> Option<Series> {
    let is_measured = |column: &Column| {
        column.is_numeric && !column.role.is_structural() && !could_be_factor(column, false)
    };
    let (columns, others): (Vec<usize>, Vec<usize>) =
        (0..table.columns.len()).partition(|&at| is_measured(&table.columns[at]));

    let names_a_measurement = |&at: &usize| {
        use Role::*;
        let role = table.columns[at].role;
        let is_quantity =
            matches!(role, Treatment | Time) && words(&table.columns[at].heading).len() == 1;
        is_quantity || matches!(role, Outcome | Measurement | Attribute | Baseline)
    };
    let has_subjects = (others.iter()).any(|&at| table.columns[at].role == Role::Subject);
    let names_rows = |&at: &usize| table.columns[at].partition().has_single_rows();
    let is_two_way = has_subjects || others.iter().all(names_rows);
    let is_likely = columns.len() >= 3 - usize::from(has_subjects)
        && is_two_way
        && !columns.iter().any(names_a_measurement)
        && share_a_scale(table, &columns, 2.5);

    let has_treatments = (others.iter()).any(|&at| table.columns[at].role == Role::Treatment);
    let factor = match (has_subjects, has_treatments) {
        (true, _) => "condition",
        (false, true) => "site",
        (false, false) => "treatment",
    };
    is_likely.then(|| Series {
        columns,
        factors: vec![factor.to_owned()],
        response: "y".to_owned(),
    })
}

impl Series {
    fn lengthen(self, table: &Table) -> Wide {
        let (rows, width) = (table.rows(), self.columns.len());
        let repeated = |values: &[Option<Label>]| -> Vec<Option<Label>> {
            let copies = values.iter().map(|value| vec![value.clone(); width]);
            copies.flatten().collect()
        };
        let kept = (table.columns.iter().enumerate())
            .filter(|(at, _)| !self.columns.contains(at))
            .map(|(_, column)| Column {
                values: repeated(&column.values),
                role: if is_in_series(column, table) {
                    Role::Outcome
                } else {
                    column.role
                },
                ..column.clone()
            });
        let mut long = Table {
            columns: kept.collect(),
        };

        if self.needs_subjects(table) {
            let numbers = (1..=rows).map(|row| Some(Label::new(&row.to_string())));
            let values = repeated(&numbers.collect::<Vec<_>>());
            long.columns.push(Column {
                source: Some("row()".to_owned()),
                ..Column::made(long.fresh_name("subject"), values)
            });
        }

        let series = || self.columns.iter().map(|&at| &table.columns[at]);
        let mut factors = Vec::new();
        for (side, factor) in self.factors.iter().enumerate() {
            let level = |column: &Column| match halves(&column.heading) {
                Some(halves) if self.factors.len() == 2 => Some(Label::new(halves[side])),
                _ => Some(Label::new(&column.heading)),
            };
            let values = (0..rows).flat_map(|_| series().map(level)).collect();
            let name = long.fresh_name(factor);
            factors.push(name.clone());
            long.columns.push(Column::made(name, values));
        }

        let values = (0..rows).flat_map(|row| series().map(move |one| one.values[row].clone()));
        long.columns.push(Column {
            is_numeric: true,
            ..Column::made(long.fresh_name(&self.response), values.collect())
        });
        Wide {
            long,
            factors,
            headings: series().map(|one| Label::new(&one.heading)).collect(),
        }
    }

    /// Whether a row is a subject that no column names.
    fn needs_subjects(&self, table: &Table) -> bool {
        let is_within_subjects = ["condition", "question"].contains(&self.factors[0].as_str())
            || matches!(role(&self.factors[0]), Role::Time | Role::Sample);
        let is_named = table.columns.iter().any(|column| {
            (column.role.is_unit() || !column.is_numeric) && column.partition().has_single_rows()
        });
        is_within_subjects && !is_named
    }
}

/// The table in long form, if it seems to be wide.
pub fn lengthen(table: &Table) -> Option<Wide> {
    let series = two_way(table)
        .or_else(|| numbered(table))
        .or_else(|| side_by_side(table))?;

    // Beside a plain `yield`, columns such as `x1`, `x2` and `x3` are its predictors.
    let has_outcome = table.columns.iter().enumerate().any(|(at, column)| {
        column.role == Role::Outcome && column.is_numeric && !series.columns.contains(&at)
    });
    (!has_outcome).then(|| series.lengthen(table))
}
