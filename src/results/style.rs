//! The conventions by which results are written.

use std::rc::Rc;

use indexmap::IndexMap;

/// What `set style` chooses. It changes no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Plain,
    /// That of the American Psychological Association's journals.
    Apa,
}

impl Style {
    pub const ALL: [Self; 2] = [Self::Plain, Self::Apa];

    /// The word after `set style`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Apa => "apa",
        }
    }
}

/// What stands for the variables' names in headings and on axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Captions {
    /// From `label`, or from the data's file.
    pub labels: IndexMap<String, String>,
    /// The formula of each response that is on a transformed scale.
    pub scales: IndexMap<String, String>,
}

/// How a result is to be shown.
#[derive(Clone, Debug)]
pub(crate) struct Presentation {
    /// The significant digits of `set digits`.
    pub digits: usize,
    pub style: Style,
    pub captions: Rc<Captions>,
}

impl Default for Presentation {
    fn default() -> Self {
        Self {
            digits: 4,
            style: Style::Plain,
            captions: Rc::default(),
        }
    }
}
