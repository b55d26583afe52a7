//! The conventions by which results are written.

/// What `set style` chooses. It changes no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Plain,
    /// That of the American Psychological Association's journals.
    Apa,
}

/// How a result is to be shown.
#[derive(Clone, Debug)]
pub(crate) struct Presentation {
    /// The significant digits of `set digits`.
    pub digits: usize,
    pub style: Style,
}

impl Default for Presentation {
    fn default() -> Self {
        Self {
            digits: 4,
            style: Style::Plain,
        }
    }
}
