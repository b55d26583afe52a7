//! Headings.

use std::fmt::{Display, Formatter, Result};

use super::choices::{adjective, numeral};
use crate::diagnostic::words::list;
use crate::results::facts::{TableKind, Title};

/// A table's name, after the first letter of `analysis` if it starts with that.
fn table(kind: TableKind, is_joint: bool, responses: &[String], analysis: &str) -> String {
    let subject = if is_joint { "dispersion" } else { "variance" };
    let responses = list(responses, 6);

    match kind {
        TableKind::Numbered(table_type) => format!(
            "Type {} analysis of {subject} of {responses}",
            numeral(table_type)
        ),
        TableKind::Usual(weighting) => format!(
            "{analysis} of {subject} of {responses} on {} means",
            adjective(weighting)
        ),
    }
}

/// Some words and a name, or nothing.
fn clause(words: &str, name: Option<&String>) -> String {
    name.map_or(String::new(), |name| format!("{words}{name}"))
}

impl Display for Title {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Test { name, by } => write!(
                f,
                "test{}{}",
                clause(" ", name.as_ref()),
                clause(" by ", by.as_ref())
            ),
            Self::Table {
                kind,
                is_joint,
                responses,
            } => f.write_str(&table(*kind, *is_joint, responses, "Analysis")),
            Self::HypothesesOfTable {
                kind,
                is_joint,
                responses,
            } => write!(
                f,
                "Hypotheses of the {}",
                table(*kind, *is_joint, responses, "analysis")
            ),
            Self::HypothesisOfTest(name) => write!(f, "Hypothesis of test {name}"),
            Self::Reduction(name) => f.write_str(name),
            Self::Estimate(name) => write!(f, "estimate {name}"),
            Self::Means {
                responses,
                slope,
                factors,
            } => {
                let subject = slope
                    .as_ref()
                    .map_or("Means".into(), |covariate| format!("Slopes on {covariate}"));
                let by = (!factors.is_empty()).then(|| list(factors, 8));
                write!(
                    f,
                    "{subject} of {}{}",
                    list(responses, 6),
                    clause(" by ", by.as_ref())
                )
            }
            Self::Differences {
                responses,
                slope: None,
                term,
            } => {
                write!(
                    f,
                    "Differences in {} between levels of {term}",
                    list(responses, 6)
                )
            }
            Self::Differences {
                responses,
                slope: Some(covariate),
                term,
            } => write!(
                f,
                "Differences in the slope of {} on {covariate} between levels of {term}",
                list(responses, 6)
            ),
            Self::Effects(responses) => write!(f, "Effects on {}", list(responses, 6)),
            Self::Imputation => f.write_str("impute"),
            Self::Cells { responses, by } => {
                let by = (!by.is_empty()).then(|| list(by, 8));
                write!(
                    f,
                    "{} of {}{}",
                    if by.is_some() {
                        "Descriptive statistics"
                    } else {
                        "Cells"
                    },
                    list(responses, 6),
                    clause(" by ", by.as_ref())
                )
            }
            Self::Trend { term, by } => write!(f, "trend {term}{}", clause(" by ", by.as_ref())),
            Self::HypothesesOfTrend(term) => write!(f, "Hypotheses of trend {term}"),
            Self::Variances(responses) => write!(f, "Variances of {}", list(responses, 6)),
            Self::Predictions { responses, term } => {
                write!(f, "Predictions of {} by {term}", list(responses, 6))
            }
            Self::Power(of) => match &**of {
                Self::Table {
                    kind,
                    is_joint,
                    responses,
                } => {
                    write!(
                        f,
                        "Power of the {}",
                        table(*kind, *is_joint, responses, "analysis")
                    )
                }
                other => write!(f, "Power of {other}"),
            },
            Self::Fit {
                responses,
                covariate,
            } => write!(f, "Fit of {} on {covariate}", list(responses, 6)),
            Self::IncidenceMatrix => f.write_str("W, in Y = Wμ + e"),
            Self::ConstraintMatrix => f.write_str("G, in Gμ = g"),
            Self::HypothesisMatrix(name) => write!(f, "H of test {name}, in Hμ = h"),
            Self::Covariances {
                weighting,
                response,
                term,
            } => {
                write!(
                    f,
                    "Covariances of the {} means of {response} by {term}",
                    adjective(*weighting)
                )
            }
            Self::Plotted(title) => write!(f, "{title}, plotted"),
            Self::Counts => f.write_str("Counts of the design"),
            Self::Residuals => f.write_str("Residuals"),
        }
    }
}
