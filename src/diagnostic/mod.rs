//! Errors and warnings: a code, a short lowercase fact, a place, and what to do next.

mod code;
pub(crate) mod limits;
mod source;
mod watch;
pub(crate) mod words;

pub(crate) use code::Code;
pub(crate) use source::{Source, Span};
pub use watch::Watch;
pub(crate) use watch::checkpoint;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// An error or a warning about a script or its data.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    code: Code,
    message: String,
    span: Option<Span>,
    label: Option<String>,
    help: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            code,
            message,
            span: None,
            label: None,
            help: Vec::new(),
        }))
    }

    /// Places the diagnostic, unless an inner stage has given it a finer place already.
    pub(crate) fn at(mut self, span: &Span) -> Self {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Adds the words printed under the place.
    pub(crate) fn with_label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    /// Adds a hint. Text to paste goes on lines of its own, after the first.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help.push(help.into());
        self
    }

    pub(crate) fn with_helps(mut self, helps: impl IntoIterator<Item = String>) -> Self {
        self.0.help.extend(helps);
        self
    }

    /// Rewrites the hints for which `rewritten` gives something.
    pub(crate) fn with_each_help(mut self, rewritten: impl Fn(&str) -> Option<String>) -> Self {
        for help in &mut self.0.help {
            if let Some(new) = rewritten(help) {
                *help = new;
            }
        }
        self
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.0.code == code
    }

    pub(crate) fn lies_in(&self, outer: &Span) -> bool {
        let inside = |span: &Span| (outer.start..=outer.end).contains(&span.start);
        self.span()
            .is_some_and(|span| std::sync::Arc::ptr_eq(&span.source, &outer.source) && inside(span))
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    pub(crate) fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    /// Whether this is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.0.code.is_error()
    }

    /// The stable code, such as `not-estimable`.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// The fact, in words that may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do next.
    pub fn help(&self) -> &[String] {
        &self.0.help
    }

    /// The name of the script that the diagnostic points into.
    pub fn file(&self) -> Option<&str> {
        self.span().map(|span| span.source.name.as_str())
    }

    /// The line in that script, from 1.
    pub fn line(&self) -> Option<usize> {
        self.span().map(Span::line)
    }

    /// The column in that line, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.span().map(Span::column)
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let severity = if self.is_error() { "error" } else { "warning" };
        write!(f, "{severity}[{}]: {}", self.code(), self.message())
    }
}

impl std::error::Error for Diagnostic {}
