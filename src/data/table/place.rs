//! How messages name a table and its lines.

use std::sync::Arc;

use crate::diagnostic::words::{clipped, joined};
use crate::diagnostic::{Code, Diagnostic, Span};

#[derive(Clone)]
pub enum Place {
    File(String),
    Sheet { file: String, sheet: String },
    Inline(Arc<[(Span, Vec<String>)]>),
}

impl Place {
    pub fn name(&self) -> String {
        match self {
            Self::File(file) => file.clone(),
            Self::Sheet { file, sheet } => format!("{file}, sheet `{sheet}`"),
            Self::Inline(_) => "the data".to_owned(),
        }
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
            Self::Sheet { .. } => format!("{}, row{plural} {numbers}", self.name()),
            Self::Inline(_) => format!("line{plural} {numbers}"),
        }
    }

    /// Completes a fault with its place.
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
        let error = Diagnostic::new(
            code,
            format!(
                "{fact} ({}{column})",
                self.lines(vec![self.number(line).to_string()])
            ),
        )
        .with_helps(help);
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
    other_mark: bool,
}

impl Fault {
    pub fn new(fact: impl Into<String>) -> Self {
        Self(Box::new(Facts {
            code: Code::Data,
            fact: fact.into(),
            column: None,
            help: Vec::new(),
            other_mark: false,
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

    pub fn with_helps(mut self, helps: impl IntoIterator<Item = String>) -> Self {
        self.0.help.extend(helps);
        self
    }

    /// Notes that the other decimal mark would cure the fault.
    pub fn of_mark(mut self) -> Self {
        self.0.other_mark = true;
        self
    }

    pub fn is_of_mark(&self) -> bool {
        self.0.other_mark
    }
}

/// A value from the data as a message quotes it: short, and with no control characters.
pub fn shown(value: &str) -> String {
    format!("`{}`", clipped(value, 60).replace(char::is_control, " "))
}
