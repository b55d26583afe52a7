//! The conventions by which results are written.

/// What `set style` chooses. It changes no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    /// That of the American Psychological Association's journals.
    Apa,
}
