//! Where the values of an observation stand.

use crate::data::table::header::Header;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Column(usize),
    /// In wide data, the observation's own column.
    Own,
    /// The field that holds that column as a number, in a file of typed columns.
    OwnNumber,
    /// In wide data, one of the labels in the heading of that column.
    Heading(usize),
    /// One of the folders that the file is in.
    Folder(usize),
    RowNumber,
}

impl Source {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Column(column) => Some(column),
            _ => None,
        }
    }
}

/// A source of numbers.
#[derive(Clone)]
pub struct Operand {
    pub name: String,
    pub source: Source,
    /// Where it stands as a label, which differs only in a file of typed columns.
    pub as_label: Source,
}

impl Operand {
    pub fn new(name: &str, as_label: Source, header: &Header) -> Self {
        let source = match as_label {
            Source::Column(column) => Source::Column(header.number_field(column)),
            Source::Own if !header.stored.is_empty() => Source::OwnNumber,
            source => source,
        };
        Self {
            name: name.to_owned(),
            source,
            as_label,
        }
    }
}
