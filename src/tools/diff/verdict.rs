//! What became of a statement.

/// What became of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The same text and the same meaning.
    Unchanged,
    /// Other text, with the same meaning.
    Respelled,
    /// It now says all that it said, and more.
    Stronger,
    /// It now says only a part of what it said.
    Weaker,
    /// It changed in some other way.
    Different,
    /// It is only in the new script.
    Added,
    /// It is only in the old script.
    Removed,
}
