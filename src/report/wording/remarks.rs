//! The few words beside a row, and a hypothesis as a phrase.

use std::fmt::{Display, Formatter, Result};

use super::choices::adjective;
use crate::diagnostic::words::{grouped, list};
use crate::results::facts::{ErrorSource, Meaning, NoDf, Remark};

impl Display for Remark {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::NoDf(reason) => write!(f, "no df: {reason}"),
            Self::FewerDf { df, of } => write!(f, "{} of {} df", grouped(df), grouped(of)),
            Self::PartlyTestable { df: 0, of } => write!(f, "none of {of} df can be tested"),
            Self::PartlyTestable { df, of } => write!(f, "{df} of {of} df can be tested"),
            Self::NothingToTest => f.write_str("nothing to test here"),
            Self::CellsLeftOut => f.write_str("some cells are left out"),
            Self::VariesWithin(units) => write!(f, "varies within {units}"),
            Self::TestedAgainstResidual => f.write_str("tested against the residual"),
            Self::MixedError(strata) => write!(f, "its error combines {}", list(strata, 6)),
            Self::TooFewForApproximation => f.write_str("too few error df for a test"),
            Self::NeedsVarianceOf(term) => write!(f, "needs the variance of {term}"),
            Self::Against(source) => match source {
                ErrorSource::Stratum {
                    term,
                    is_exact: true,
                } => write!(f, "against {term}"),
                ErrorSource::Stratum { term, .. } => write!(f, "chiefly against {term}"),
                ErrorSource::Residual { is_exact: true, .. } => f.write_str("against the residual"),
                ErrorSource::Residual { .. } => f.write_str("chiefly against the residual"),
                ErrorSource::Mix(strata) => write!(f, "against a mix of {}", list(strata, 6)),
                ErrorSource::OwnVariances(_) | ErrorSource::WithinCovariance(_) => {
                    f.write_str("its error df depend on the data")
                }
            },

            Self::TooManyCells(most) => write!(
                f,
                "it is not written out cell by cell, which is done for up to {most} filled cells"
            ),
            Self::TooLong => f.write_str("too long to write out cell by cell"),
            Self::NoEquationsFound => {
                f.write_str("no equations in cell means were found that give exactly this row")
            }
            Self::NoShortDescription => {
                f.write_str("it mixes the cells in a way that has no short description")
            }

            Self::NotEstimable => f.write_str("not estimable"),
            Self::Fixed => f.write_str("fixed by the model or its constraints"),
            Self::NoObservationsToWeight => f.write_str("no observations to weight"),
            Self::ConfoundedWithCovariate => f.write_str("confounded with a covariate"),
            Self::Lacks(cells) if cells.is_empty() => f.write_str("lacks cells"),
            Self::Lacks(cells) => write!(f, "lacks {}", list(cells, 4)),
            Self::Disconnected => f.write_str("the design is disconnected"),
            Self::Confounded => f.write_str("confounded with other effects"),
            Self::RestsOnModel => f.write_str("no data: rests on the model's constraints"),
            Self::PartRestsOnModel => {
                f.write_str("a mean in it has no data, and rests on the model")
            }
        }
    }
}

impl Display for NoDf {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::OneLevel(factor) => write!(f, "{factor} has data at one level only"),
            Self::Aliased(aliasing) => aliasing.fmt(f),
            Self::NoContrast => f.write_str("the cells that exist allow no such contrast"),
            Self::Implied => f.write_str("the constraints already imply it"),
            Self::Confounded => f.write_str("confounded with other terms"),
        }
    }
}

impl Display for Meaning {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let weighted = self.weighting.map_or(String::new(), |weighting| {
            format!("{} ", adjective(weighting))
        });
        let names = list(&self.factors, 8);

        match (&self.covariate, self.factors.len()) {
            (Some(covariate), 0) => write!(f, "the {weighted}average slope on {covariate} is 0"),
            (Some(covariate), 1) => write!(
                f,
                "the slope on {covariate} is the same at every level of {names}"
            ),
            (Some(covariate), _) => {
                write!(f, "{names} do not interact in the slope on {covariate}")
            }
            (None, 1) => write!(f, "the {weighted}means of {names} are equal"),
            (None, _) if weighted.is_empty() => write!(f, "{names} do not interact"),
            (None, _) => write!(f, "{names} do not interact in their {weighted}means"),
        }?;

        if !self.within.is_empty() {
            write!(f, " within each {}", list(&self.within, 8))?;
        }
        if !self.at_zero.is_empty() {
            write!(f, " at {} = 0", self.at_zero.join(" = 0, "))?;
        }
        if !self.without.is_empty() {
            write!(f, ", supposing no {}", list(&self.without, 8))?;
        }
        if self.is_partial {
            f.write_str(", as far as the filled cells can show")?;
        }
        Ok(())
    }
}
