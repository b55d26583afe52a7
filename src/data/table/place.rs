//! How messages name a table and its lines.

use std::sync::Arc;

use crate::diagnostic::words::{clipped, joined};
use crate::diagnostic::{Code, Diagnostic, Span};

#[derive(Clone)]
pub enum Place {
    File(String),
    Sheet {
        file: String,
        sheet: String,
    },
    /// A file of typed columns, whose first row is line 1.
    Dataset(String),
    Inline(Arc<[(Span, Vec<String>)]>),
}

impl Place {
    pub fn name(&self) -> String {
        match self {
            Self::File(file) | Self::Dataset(file) => file.clone(),
            Self::Sheet { file, sheet } => format!("{file}, sheet `{sheet}`"),
            Self::Inline(_) => "the data".to_owned(),
        }
    }

    /// Whether numbers are spelled by the reader and stand bare, while text is in quotes.
    pub fn has_typed_values(&self) -> bool {
        matches!(self, Self::Sheet { .. } | Self::Dataset(_))
    }

    /// As `lines`, of the first few of these lines of the table.
    pub fn some_lines(&self, lines: impl IntoIterator<Item = u64>) -> String {
        let numbers = lines.into_iter().map(|line| self.number(line).to_string());
        let mut numbers: Vec<String> = numbers.take(6).collect();
        if let Some(sixth) = numbers.get_mut(5) {
            "others".clone_into(sixth);
        }
        self.lines(numbers)
    }

    fn span(&self, line: u64) -> Option<&Span> {
        let Self::Inline(rows) = self else {
            return None;
        };
        rows.get((line as usize).checked_sub(1)?)
            .map(|(span, _)| span)
    }

    /// The number that the user knows a line of the table by: in a script, the script's line.
    pub fn number(&self, line: u64) -> u64 {
        self.span(line).map_or(line, |span| span.line() as u64)
    }

    /// `trial.csv, lines 4 and 9`.
    pub fn lines(&self, numbers: Vec<String>) -> String {
        let (plural, numbers) = (
            if numbers.len() > 1 { "s" } else { "" },
            joined(numbers, "and"),
        );
        match self {
            Self::File(_) => format!("{}, line{plural} {numbers}", self.name()),
            Self::Sheet { .. } | Self::Dataset(_) => {
                format!("{}, row{plural} {numbers}", self.name())
            }
            Self::Inline(_) => format!("line{plural} {numbers}"),
        }
    }

    /// Completes a fault with its place. Line 0 is the table as a whole.
    pub fn report(&self, fault: Fault, line: u64) -> Diagnostic {
        let Facts {
            code,
            fact,
            column,
            help,
            ..
        } = *fault.0;
        let column = column
            .map(|heading| format!(", column {}", shown(&heading)))
            .unwrap_or_default();
        let place = match line {
            0 => self.name(),
            _ => self.lines(vec![self.number(line).to_string()]),
        };

        let error = Diagnostic::new(code, format!("{fact} ({place}{column})")).with_helps(help);
        match self.span(line) {
            Some(span) => error.at(span),
            None => error,
        }
    }
}

/// What is wrong with a row. A worker does not know the row's line, so the place is added later.
#[derive(Clone, Debug)]
pub struct Fault(Box<Facts>);

#[derive(Clone, Debug)]
struct Facts {
    code: Code,
    fact: String,
    column: Option<String>,
    help: Vec<String>,
    cure: Option<Cure>,
}

/// Another reading under which the value would be sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cure {
    OtherDecimalMark,
    OtherDateOrder,
    /// It is no number, though it could be a heading or a unit.
    ReadingAsText,
}

impl Fault {
    pub fn new(fact: impl Into<String>) -> Self {
        Self(Box::new(Facts {
            code: Code::Data,
            fact: fact.into(),
            column: None,
            help: Vec::new(),
            cure: None,
        }))
    }

    pub fn limit(exceeded: &Diagnostic) -> Self {
        Self::new(exceeded.message())
            .with_code(Code::Limit)
            .with_helps(exceeded.help().to_vec())
    }

    pub fn with_code(mut self, code: Code) -> Self {
        self.0.code = code;
        self
    }

    pub fn in_column(mut self, heading: &str) -> Self {
        self.0.column = Some(heading.to_owned());
        self
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        self.with_helps([help.into()])
    }

    /// Puts this before the first hint, in place of any later ones.
    pub fn with_first_help(mut self, help: String) -> Self {
        self.0.help.truncate(1);
        self.0.help.insert(0, help);
        self
    }

    pub fn with_helps(mut self, helps: impl IntoIterator<Item = String>) -> Self {
        self.0.help.extend(helps);
        self
    }

    pub fn with_cure(mut self, cure: Cure) -> Self {
        self.0.cure = Some(cure);
        self
    }

    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    pub fn cure(&self) -> Option<Cure> {
        self.0.cure
    }
}

/// A value from the data as a message quotes it: short, and with no control characters.
pub fn shown(value: &str) -> String {
    format!("`{}`", clipped(value, 60).replace(char::is_control, " "))
}
