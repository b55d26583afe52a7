//! What is known of a table before its rows are read, and what a script needs of it.

use foldhash::HashSet;

use super::records::{Record, Separator};
use crate::data::dataset::{DatasetColumn, quoted_field};
use crate::data::label::Label;

/// A column by which the header is recognised.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct NeededColumn {
    /// The headings that would do for it.
    pub headings: Vec<String>,
    pub is_optional: bool,
}

#[derive(Clone, Default)]
pub struct Needs {
    pub columns: Vec<NeededColumn>,
    /// Whether each heading holds two labels, which may stand one above the other.
    pub has_two_tiers: bool,
}

impl Needs {
    pub fn required(&self) -> impl Iterator<Item = &NeededColumn> {
        self.columns.iter().filter(|column| !column.is_optional)
    }

    /// The same needs, in the form that [`Needs::met_by`] compares.
    pub fn folded(&self) -> Self {
        let mut needs = self.clone();
        for heading in needs
            .columns
            .iter_mut()
            .flat_map(|column| &mut column.headings)
        {
            *heading = folded(heading);
        }
        needs
    }

    /// How many required columns, and how many optional ones, are among these headings.
    pub fn met_by(&self, headings: impl Iterator<Item = impl AsRef<str>>) -> (usize, usize) {
        let headings: HashSet<String> = headings.map(|heading| folded(heading.as_ref())).collect();
        let count = |is_optional: bool| {
            let columns = self
                .columns
                .iter()
                .filter(|column| column.is_optional == is_optional);
            columns
                .filter(|column| column.headings.iter().any(|name| headings.contains(name)))
                .count()
        };
        (count(false), count(true))
    }
}

#[derive(Clone, Default)]
pub struct Header {
    pub separator: Separator,
    /// Per field of a row, its heading; empty if it has none.
    pub headings: Vec<Label>,
    /// The headings as they stand in the text.
    pub raw: Vec<Vec<u8>>,
    /// Per column, its upper and lower heading, if they take two rows.
    pub tiers: Vec<[String; 2]>,
    /// The header's line as it would be repeated further down; empty if it holds only numbers.
    pub written: Vec<u8>,
    pub line: u64,
    /// The offset of the first row, and the count of lines before it.
    pub body: (usize, u64),
    /// The count of fields in most rows.
    pub usual_width: usize,
    /// How many of the required columns it has, and how many of the optional ones.
    pub found: (usize, usize),
    /// Whether the rows that Qualtrics puts under its headings were passed over.
    pub is_of_survey: bool,
    /// The line and the values of each of the first few rows.
    pub first_rows: Vec<(u64, Vec<String>)>,
    /// Some values from the start of the text that are not UTF-8.
    pub undecoded: Vec<Vec<u8>>,
    /// The heading and the field of each column that the file's folders give it.
    pub folders: Vec<(Label, String)>,
    /// In a file of typed columns, what it says of each.
    pub stored: Vec<DatasetColumn>,
    /// For each of those, the field that holds it as a number.
    pub number_fields: Vec<usize>,
}

impl Header {
    /// The header of the lines that a [`RowWriter`](crate::data::dataset::RowWriter) writes.
    pub fn of_dataset(columns: &[DatasetColumn]) -> Self {
        let mut header = Self {
            stored: columns.to_vec(),
            ..Self::default()
        };
        for column in columns {
            header.headings.push(Label::new(&column.name));
            header.raw.push(quoted_field(&column.name).into_bytes());
        }

        for (at, column) in columns.iter().enumerate() {
            if column.has_second_field() {
                header.number_fields.push(header.headings.len());
                header.headings.push(Label::new(""));
            } else {
                header.number_fields.push(at);
            }
        }
        header.headings.push(Label::new(""));
        header
    }

    /// The columns that have a heading.
    pub fn named(&self) -> impl Iterator<Item = (usize, &Label)> {
        let columns = self.headings.iter().enumerate();
        columns.filter(|(_, heading)| !heading.text().is_empty())
    }

    /// The columns of the folders, but for those that the file has itself.
    pub fn added_by_folders(&self) -> impl Iterator<Item = &(Label, String)> {
        let is_own = |name: &Label| {
            self.named()
                .any(|(_, own)| folded(own.text()) == folded(name.text()))
        };
        self.folders.iter().filter(move |(name, _)| !is_own(name))
    }

    /// The file's own headings, and then those of its folders.
    pub fn all_headings(&self) -> Vec<String> {
        let folders = self.added_by_folders().map(|(heading, _)| heading);
        let headings = self.named().map(|(_, heading)| heading).chain(folders);
        headings.map(|heading| heading.text().to_owned()).collect()
    }

    /// The field that holds a column as a number.
    pub fn number_field(&self, column: usize) -> usize {
        self.number_fields.get(column).copied().unwrap_or(column)
    }

    /// The heading of a column, or of the column whose numbers a field holds.
    pub fn heading(&self, field: usize) -> &str {
        let is_second = field >= self.stored.len();
        let mut fields = self.number_fields.iter();
        let column = is_second
            .then(|| fields.position(|&other| other == field))
            .flatten();
        self.headings[column.unwrap_or(field)].text()
    }

    pub fn is_repeated_by(&self, record: Record) -> bool {
        let repeats = |(column, heading): (usize, &Label)| {
            Label::new(&record.field(column).value()) == *heading
        };
        self.named().all(repeats)
    }
}

/// What a heading is compared by when the exact spelling is not there.
pub fn folded(heading: &str) -> String {
    let label = Label::new(heading);
    label
        .key()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase()
}
