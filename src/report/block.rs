//! The few presentation blocks that every result becomes, and that every format renders.
//!
//! All strings are plain text, and may hold anything that a user wrote. Only in a `Note`, a pair
//! of backticks marks a piece of script.

use super::numbers::Rounding;
use crate::diagnostic::Diagnostic;
use crate::results::Style;
use crate::results::figure::Figure;

/// A whole run.
#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The script's name.
    pub title: String,
    pub sections: Vec<Section>,
    /// Paragraphs on how the results were reached, in which backticks mark script.
    pub methods: Vec<String>,
    pub sources: Vec<DataFile>,
}

/// One statement and what came of it. A declaration has no blocks.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// The comment lines above the statement, without their `#`; an empty one parts paragraphs.
    pub prose: Vec<String>,
    /// The statement as written; empty for comments at the end of a script.
    pub statement: String,
    pub line: usize,
    /// The `set digits` in force.
    pub digits: usize,
    pub style: Style,
    pub blocks: Vec<Block>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Section {
    pub fn rounding(&self) -> Rounding {
        Rounding {
            digits: self.digits,
            style: self.style,
        }
    }
}

#[derive(Clone, Debug)]
pub struct DataFile {
    pub name: String,
    pub rows: u64,
    /// In hexadecimal; `None` if it was not asked for, or the file could not be read again.
    pub sha256: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Block {
    /// The first block of every result: `test A`, `Type III analysis of variance of yield`.
    Heading(String),
    /// The name of a part of a result.
    Subheading(String),
    Table(Table),
    /// Lines such as `3 mu[1,1] + mu["a b",2] = 2 slope(x)[A=1] + 0.5`, under a short tag (`H`, `G`).
    /// They are whole: text shortens long ones.
    Equations {
        tag: String,
        lines: Vec<String>,
    },
    /// A statement to paste. It is never shortened or wrapped.
    Script(String),
    Note(String),
    /// A sentence to paste into a paper. It is never shortened or wrapped.
    Sentence(Vec<Phrase>),
    /// `saved` names the file that the picture was written to, if any.
    Figure {
        figure: Box<Figure>,
        saved: Option<String>,
    },
}

/// A piece of a sentence. The pieces are joined with nothing between them.
#[derive(Clone, Debug, PartialEq)]
pub enum Phrase {
    Words(String),
    /// A statistic's symbol, such as F or p, in italics where a format has them.
    Symbol(String),
    /// Set low where a format can: the p of partial eta squared.
    Subscript(String),
}

impl Phrase {
    pub fn text(&self) -> &str {
        let (Self::Words(text) | Self::Symbol(text) | Self::Subscript(text)) = self;
        text
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
    /// The table is too long to be of use on a terminal: text prints this note in its place.
    pub instead_in_text: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// One for each column.
    pub cells: Vec<Cell>,
    /// Short warnings about this row, set beside it.
    pub remarks: Vec<String>,
    /// The row opens a group, such as a stratum, whose name stands on a line above it.
    pub group: Option<String>,
    /// The row closes its group or the table (an error, the total), and is never cut.
    pub footer: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Blank,
    /// A value that belongs here but is undefined.
    Undefined,
    /// Set flush left.
    Text(String),
    /// Text set flush right among numbers: an exact fraction, or the mark of an empty cell.
    Mark(String),
    /// A count.
    Whole(f64),
    /// Degrees of freedom, which an approximate test makes fractional.
    Df(f64),
    /// A value in the response's units. The numbers of a column share their decimals.
    Number(f64),
    /// F, t or chi-square.
    Statistic(f64),
    /// A share from 0 to 1, such as partial eta squared.
    Share(f64),
    Probability(f64),
}
