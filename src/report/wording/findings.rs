//! What the checks of the assumptions found.

use std::fmt::{Display, Formatter, Result};

use crate::diagnostic::words::count;
use crate::results::facts::{Finding, OutlierFinding, Remedy, Transformation};

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::NeedsRows => "This needs the rows, and the data is a summary.",
            Self::ExactFit => "The model fits every row exactly, so there are no residuals to check.",
            Self::TooFewToCompare => "Variances cannot be compared without two cells, and three observations in one of them.",
            Self::EquallyFar => "Within each cell the observations are equally far from the median, so there is no test.",
            Self::SpreadDiffers => "The spread differs between cells. That distorts p-values, most of all with unequal counts.",
            Self::SpreadAlike => "There is no sign that the spread differs between cells.",
            Self::TooManyRows => "The test is not defined for more than 5,000 rows; `plot residuals` shows their shape.",
            Self::TooFewRows => "The test needs at least 3 rows.",
            Self::NotNormal => "The residuals do not look normal. `plot residuals` shows whether a few rows or a \
                 skew is the cause.",
            Self::Normal => "There is no sign that the residuals are not normal.",
            Self::NoAdditivityTest => "The test needs 2 residual df, and two factors that both have some effect.",
            Self::Multiplicative => "The effects seem to multiply rather than add. A log of the response may make \
                 them additive.",
            Self::Additive => "There is no sign that the effects multiply rather than add.",
            Self::OneResidualDf => "Residuals cannot be studentized with 1 residual df.",
        })
    }
}

impl Display for OutlierFinding {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (outlying, examined) = match *self {
            Self::NotSought(reason) => return reason.fmt(f),
            Self::Sought { outlying, examined } => (outlying, examined),
        };

        match outlying {
            0 => {
                f.write_str("No residual is larger than chance would give among this many rows.")?
            }
            _ => write!(
                f,
                "{} {} farther out than chance would give. Check the records before leaving any out.",
                count(outlying, "row"),
                if outlying == 1 { "lies" } else { "lie" }
            )?,
        }
        match examined {
            Some(most) => write!(
                f,
                " The design is so large that only the {most} greatest raw residuals were examined."
            ),
            None => Ok(()),
        }
    }
}

/// The statement to paste.
impl Display for Remedy {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (response, formula, transformation) = match self {
            Self::VarianceBy(term) => return write!(f, "variance by {term}"),
            Self::Transform {
                response,
                formula,
                transformation,
            } => (response, formula, transformation),
        };

        let is_plain = formula
            .chars()
            .all(|character| character.is_alphanumeric() || character == '_');
        match transformation {
            Transformation::Reciprocal if is_plain => {
                write!(f, "response {response} = 1/{formula}")
            }
            Transformation::Reciprocal => write!(f, "response {response} = 1/({formula})"),
            Transformation::Logarithm => write!(f, "response {response} = log({formula})"),
            Transformation::SquareRoot => write!(f, "response {response} = sqrt({formula})"),
        }
    }
}

impl Remedy {
    /// The words that lead to the statement.
    pub(crate) fn purpose(&self) -> String {
        match self {
            Self::VarianceBy(term) => format!("To give each level of {term} its own variance:"),
            Self::Transform { transformation, .. } => {
                let name = match transformation {
                    Transformation::Reciprocal => "reciprocal",
                    Transformation::Logarithm => "logarithm",
                    Transformation::SquareRoot => "square root",
                };
                format!(
                    "The model suits the {name} better than the response as it is. To analyse that:"
                )
            }
        }
    }
}
