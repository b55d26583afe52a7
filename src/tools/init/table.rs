//! A table's columns, each with the name that a script can give it.

use super::headings::{Role, role};
use super::partition::Partition;
use crate::data::{Label, Preview, quoted};
use crate::diagnostic::words::{clipped, list};

#[derive(Clone)]
pub struct Column {
    pub name: String,
    /// What follows the name in its declaration, if the name alone would not find it.
    pub source: Option<String>,
    pub heading: String,
    pub role: Role,
    pub values: Vec<Option<Label>>,
    pub is_numeric: bool,
    /// The few words that keep a column of measurements from being numbers.
    pub stray_words: Vec<Label>,
}

#[derive(Clone)]
pub struct Table {
    pub columns: Vec<Column>,
}

/// A label's value, near enough to order it and judge its size.
pub fn number(label: &Label) -> Option<f64> {
    let value = label.text().replace(',', ".").parse::<f64>().ok();
    value.filter(|value| value.is_finite())
}

/// Some labels, on one line.
pub fn listed<'a>(labels: impl IntoIterator<Item = &'a Label>, most: usize) -> String {
    let short = |label: &Label| clipped(&label.written(), 20).replace(char::is_control, " ");
    list(labels.into_iter().map(short), most)
}

fn stray_words(labels: &[Label]) -> Vec<Label> {
    let is_word = |label: &&Label| number(label).is_none();
    let words: Vec<Label> = labels.iter().filter(is_word).cloned().collect();
    if 5 * words.len() <= labels.len() {
        words
    } else {
        Vec::new()
    }
}

impl Column {
    /// A column that the script makes, rather than reads under a heading.
    pub fn made(name: String, values: Vec<Option<Label>>) -> Self {
        Self {
            heading: name.clone(),
            role: role(&name),
            name,
            source: None,
            values,
            is_numeric: false,
            stray_words: Vec::new(),
        }
    }

    pub fn declaration(&self, keyword: &str) -> String {
        match &self.source {
            Some(source) => format!("{keyword} {} = {source}", self.name),
            None => format!("{keyword} {}", self.name),
        }
    }

    pub fn in_formula(&self) -> &str {
        self.source.as_ref().unwrap_or(&self.name)
    }

    pub fn present(&self) -> impl Iterator<Item = &Label> {
        self.values.iter().flatten()
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.present().filter_map(number)
    }

    /// The rows that have a value, grouped by it.
    pub fn partition(&self) -> Partition {
        Partition::by(self.present())
    }

    /// The distinct labels, in natural order.
    pub fn labels(&self) -> Vec<&Label> {
        let distinct: indexmap::IndexSet<&Label> = self.present().collect();
        let mut labels: Vec<&Label> = distinct.into_iter().collect();
        labels.sort();
        labels
    }

    pub fn is_complete(&self) -> bool {
        self.values.iter().all(Option::is_some)
    }

    /// Whether it holds numbers, but perhaps for a few words.
    pub fn is_quantitative(&self) -> bool {
        self.is_numeric || !self.stray_words.is_empty()
    }
}

impl Table {
    pub fn new(preview: &Preview) -> Self {
        let mut table = Self {
            columns: Vec::new(),
        };
        for (at, facts) in preview.columns.iter().enumerate() {
            // A script's text cannot hold a line break, so it could not name such a column.
            if facts.heading.contains(['\n', '\r']) {
                continue;
            }
            let name = table.fresh_name(&facts.heading);
            table.columns.push(Column {
                source: (name != facts.heading).then(|| quoted(&facts.heading)),
                name,
                heading: facts.heading.clone(),
                role: role(&facts.heading),
                values: preview.sample.iter().map(|row| row[at].clone()).collect(),
                is_numeric: facts.numeric,
                stray_words: match facts.numeric {
                    true => Vec::new(),
                    false => stray_words(&facts.labels),
                },
            });
        }
        table.find_coordinates();
        table
    }

    /// `y` is a response, except beside an `x` with which it makes a grid.
    fn find_coordinates(&mut self) {
        let is_axis = |column: &Column| {
            ["x", "y"].contains(&column.name.to_lowercase().as_str())
                && column.is_numeric
                && column.partition().is_replicated()
        };
        if self.columns.iter().filter(|column| is_axis(column)).count() == 2 {
            let axes = self.columns.iter_mut().filter(|column| is_axis(column));
            axes.for_each(|column| column.role = Role::Position);
        }
    }

    /// A name like `text` that a script can use, and that no column has.
    pub fn fresh_name(&self, text: &str) -> String {
        let in_name = |letter: char| letter.is_alphabetic() || letter.is_ascii_digit();
        let words = text.split(|letter| !in_name(letter) && letter != '_');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let mut name = words.join("_");

        let after_mu = ["mu", "μ", "µ"].iter().find_map(|mu| name.strip_prefix(mu));
        let is_mean = after_mu.is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
        if is_mean || !name.starts_with(char::is_alphabetic) {
            name.insert(0, 'x');
        }
        while self.columns.iter().any(|column| column.name == name) {
            name.push('_');
        }
        name
    }

    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// Leaves out the rows that lack a value in one of these columns.
    pub fn keep_complete_in(&mut self, needed: &[usize]) {
        let has_all = |row: usize| {
            let mut columns = needed.iter().map(|&at| &self.columns[at]);
            columns.all(|column| column.values[row].is_some())
        };
        let kept: Vec<bool> = (0..self.rows()).map(has_all).collect();
        for column in &mut self.columns {
            let mut kept = kept.iter();
            column.values.retain(|_| kept.next() == Some(&true));
        }
    }
}
