//! Why something cannot be estimated, and what to do about it.

use std::fmt::{Display, Formatter, Result};

use foldhash::HashSet;

use crate::diagnostic::words::{clipped, count, list};
use crate::results::facts::{Aliasing, Cause, Group, Nesting};

impl Display for Group {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let levels = |(factor, labels): &(String, Vec<String>)| {
            format!(
                "{factor} {}",
                list(labels.iter().map(|label| clipped(label, 30)), 8)
            )
        };
        f.write_str(&self.0.iter().map(levels).collect::<Vec<_>>().join("; "))
    }
}

/// `that share no level: (...) and (...)`, unless they do share some, as of a factor in which
/// another is nested.
pub fn unlinked(groups: &[Group]) -> String {
    let mut seen = HashSet::default();
    let mut levels = (groups.iter().flat_map(|group| &group.0))
        .flat_map(|(factor, labels)| labels.iter().map(move |label| (factor, label)));
    let relation = match levels.all(|level| seen.insert(level)) {
        true => "share no level",
        false => "no observations link",
    };

    let each = groups.iter().map(|group| format!("({group})"));
    format!("that {relation}: {}", list(each, 6))
}

/// A clause, to follow a colon.
impl Display for Cause {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::EmptyCells(cells) if cells.len() == 1 => {
                write!(f, "cell {} has no data", cells[0])
            }
            Self::EmptyCells(cells) => write!(f, "cells {} have no data", list(cells, 20)),
            Self::Disconnected(groups) => {
                write!(
                    f,
                    "the design falls into {} {}",
                    count(groups.len(), "group"),
                    unlinked(groups)
                )
            }
            Self::Confounded { for_want_of } if for_want_of.is_empty() => {
                f.write_str("the design confounds it with other effects")
            }
            Self::Confounded { for_want_of } => write!(
                f,
                "the design confounds it with other effects, for want of data in {}",
                list(for_want_of, 8)
            ),
            Self::Aliased(aliasing) => aliasing.fmt(f),
        }
    }
}

impl Cause {
    pub(crate) fn help(&self) -> Option<String> {
        match self {
            Self::Disconnected(_) => Some(
                "compare levels within one group, or add observations that link the groups".into(),
            ),
            Self::Aliased(aliasing) => Some(aliasing.help()),
            Self::EmptyCells(_) | Self::Confounded { .. } => None,
        }
    }
}

impl Display for Aliasing {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Constant(name) => {
                write!(f, "the covariate {name} is constant, so it has no slope")
            }
            Self::WithFactors(name) => write!(
                f,
                "the covariate {name} is determined by the factors, so its effect cannot be told from theirs"
            ),
            Self::WithCovariates(name) => {
                write!(
                    f,
                    "the covariate {name} is determined by the other covariates and the factors"
                )
            }
            Self::WithinLevels {
                covariate, factors, ..
            } => write!(
                f,
                "{covariate} does not vary enough within some levels of {factors} to give each a slope"
            ),
        }
    }
}

impl Aliasing {
    pub(crate) fn help(&self) -> String {
        match self {
            Self::WithinLevels { term, .. } => format!("fit fewer slopes:\nconstraint no {term}"),
            Self::Constant(name) | Self::WithFactors(name) | Self::WithCovariates(name) => {
                format!("take it out of the model:\nconstraint no {name}")
            }
        }
    }
}

impl Nesting {
    pub(crate) fn help(&self) -> String {
        let Self { child, parent } = self;
        format!(
            "each level of {child} occurs with only one level of {parent}; if it is nested, declare it so:\n\
             factor {child} in {parent}"
        )
    }
}
