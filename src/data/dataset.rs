//! The seam to files that store typed columns, such as those of SPSS or Parquet.
//!
//! A format gives its columns and then its rows, with raw codes. They are written here as lines of
//! text for the one scanner that all data passes through: numbers bare, and text in quotes.

use std::cmp::Ordering;
use std::fmt::{Display, Write};
use std::sync::Arc;

use foldhash::HashMap;

use super::columnar::Columnar;
use super::label::Label;
use crate::diagnostic::Result;

pub trait Dataset: Send {
    fn columns(&self) -> &[DatasetColumn];

    /// Writes the next batch of rows, and returns whether more may follow. `wanted` tells for each
    /// column whether it is read, and is the same at every call.
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Result<bool>;

    /// A quicker way to its rows, if it stores each column apart.
    fn columnar(&self) -> Option<&dyn Columnar>;

    /// Makes `read_rows` pass over the first rows, which have been read in that way.
    fn skip_rows(&mut self, rows: u64);
}

#[derive(Clone, Debug, Default)]
pub struct DatasetColumn {
    pub name: String,
    /// What the file calls the column in full, such as "Grain yield (t/ha)".
    pub label: Option<String>,
    /// The codes that stand for labels, in any order.
    pub value_labels: Vec<(ValueCode, String)>,
    /// The order of the labels in a column of text, if the file states one.
    pub levels: Vec<String>,
    /// Whether its values are given by [`RowWriter::single`].
    pub is_single: bool,
    /// Whether the file's own program counts each row as often as this column says.
    pub is_case_weight: bool,
}

impl DatasetColumn {
    /// Whether a value is one thing as a label and another as a number.
    pub fn has_second_field(&self) -> bool {
        self.is_single || !self.value_labels.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueCode {
    Number(f64),
    Text(String),
}

impl ValueCode {
    pub fn label(&self) -> Label {
        match self {
            Self::Number(number) => Label::new(&number.to_string()),
            Self::Text(text) => Label::new(text),
        }
    }
}

/// The order that a file gives to the labels of a column.
#[derive(Clone, Debug, Default)]
pub struct LevelOrder(Arc<HashMap<Label, Label>>);

impl LevelOrder {
    pub fn of(column: &DatasetColumn) -> Self {
        let mut coded: Vec<(Label, Label)> = (column.value_labels.iter())
            .map(|(code, label)| (Label::new(label), code.label()))
            .collect();
        // A label that several codes share stands at the least of them.
        coded.sort_by(|a, b| b.1.cmp(&a.1));

        let listed = (column.levels.iter().enumerate())
            .map(|(at, level)| (Label::new(level), Label::new(&at.to_string())));
        Self(Arc::new(listed.chain(coded).collect()))
    }

    /// What a label is sorted by: its code, or else itself.
    pub fn code<'a>(&'a self, label: &'a Label) -> &'a Label {
        self.0.get(label).unwrap_or(label)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` unless the file orders one of the two, and the other has a code or is one.
    pub fn compare(&self, first: &Label, second: &Label) -> Option<Ordering> {
        let codes = (self.code(first), self.code(second));
        let known = [first, second].map(|label| self.0.contains_key(label));
        let numbers = codes.0.is_number() && codes.1.is_number();
        (known == [true; 2] || known.contains(&true) && numbers).then(|| codes.0.cmp(codes.1))
    }

    /// Adds the labels of a further file.
    pub fn merge(&mut self, other: &Self) {
        for (label, code) in other.0.iter() {
            if !self.0.contains_key(label) {
                Arc::make_mut(&mut self.0).insert(label.clone(), code.clone());
            }
        }
    }
}

/// Takes a value for each column in turn, and then `end_row`.
///
/// A line holds each column's label, then the number of each column that has a second field, and last
/// a 0, so that a row of missing values is not taken for a blank line.
pub struct RowWriter {
    text: String,
    codes: String,
    column: usize,
    /// Per column with a second field, the field to write for each code.
    fields: Vec<Option<HashMap<Label, String>>>,
}

impl RowWriter {
    /// A code among `missing` is missing whatever its label.
    pub fn new(columns: &[DatasetColumn], missing: &[Label]) -> Self {
        let field = |(code, label): &(ValueCode, String)| {
            let (code, mut field) = (code.label(), String::new());
            if label.trim().is_empty() {
                push_quoted(&mut field, code.text());
            } else if !missing.contains(&code) {
                push_quoted(&mut field, label);
            }
            (code, field)
        };
        let fields = columns.iter().map(|column| {
            let labels = &column.value_labels;
            column
                .has_second_field()
                .then(|| labels.iter().map(field).collect())
        });

        Self {
            text: String::new(),
            codes: String::new(),
            column: 0,
            fields: fields.collect(),
        }
    }

    pub fn missing(&mut self) {
        self.end_value(self.text.len(), None);
    }

    pub fn number(&mut self, value: f64) {
        if value.is_nan() {
            self.missing();
        } else {
            self.exact(value);
        }
    }

    /// As a label it is the shortest decimal, 0.1; as a number it is exact, 0.10000000149.
    pub fn single(&mut self, value: f32) {
        let start = self.text.len();
        if value.is_nan() {
            return self.missing();
        }
        _ = write!(self.text, "{value}");
        self.end_value(start, Some(value.into()));
    }

    /// An integer or a decimal, in digits with an optional sign and point.
    pub fn exact(&mut self, value: impl Display) {
        let start = self.text.len();
        // Writing to a string cannot fail.
        _ = write!(self.text, "{value}");
        self.end_value(start, None);
    }

    pub fn text(&mut self, value: &str) {
        let start = self.text.len();
        push_quoted(&mut self.text, value);
        self.end_value(start, None);
    }

    pub fn end_row(&mut self) {
        self.text.push_str(&self.codes);
        self.text.push_str("0\n");
        self.codes.clear();
        self.column = 0;
    }

    /// Takes the lines written so far.
    pub fn take(&mut self) -> String {
        let room = String::with_capacity(self.text.len());
        std::mem::replace(&mut self.text, room)
    }

    fn end_value(&mut self, start: usize, number: Option<f64>) {
        if let Some(Some(fields)) = self.fields.get(self.column) {
            let code = &self.text[start..];
            match number {
                Some(number) => _ = write!(self.codes, "{number},"),
                None => _ = write!(self.codes, "{code},"),
            }

            if !fields.is_empty()
                && let Some(field) = fields.get(&Label::new(code.trim_matches('"')))
            {
                self.text.replace_range(start.., field);
            }
        }
        self.text.push(',');
        self.column += 1;
    }
}

/// Appends a value as a quoted field that stays on one line.
pub fn push_quoted(text: &mut String, value: &str) {
    text.push('"');
    if value
        .bytes()
        .any(|byte| matches!(byte, b'"' | b'\r' | b'\n'))
    {
        let doubled = value.replace('"', "\"\"");
        text.push_str(&doubled.replace("\r\n", " ").replace(['\r', '\n'], " "));
    } else {
        text.push_str(value);
    }
    text.push('"');
}

pub fn quoted_field(value: &str) -> String {
    let mut field = String::new();
    push_quoted(&mut field, value);
    field
}
