//! What is said of a design with more than one error.

use std::fmt::{Display, Formatter, Result};

use crate::diagnostic::words::{count, grouped, list};
use crate::diagnostic::{Code, Diagnostic};
use crate::results::Method;
use crate::results::facts::{ErrorNote, ErrorSource, ErrorWarning, UnitsSeen, WithinCovariance};

/// A clause, to follow `A subject's errors`.
pub fn covariance_phrase(covariance: WithinCovariance) -> &'static str {
    match covariance {
        WithinCovariance::Spherical => "equal variances and equal correlations",
        WithinCovariance::Unstructured => "an unstructured covariance matrix",
        WithinCovariance::Autoregressive => "a correlation that falls with the lag, AR(1)",
    }
}

fn method(method: Method) -> &'static str {
    match method {
        Method::LeastSquares => "Method: least squares.",
        Method::Strata => "Method: the strata of an orthogonal design.",
        Method::KenwardRoger => "Method: REML, with Kenward-Roger standard errors and df.",
        Method::Satterthwaite => {
            "Method: REML, with Satterthwaite's df. The model is too large for Kenward and Roger's adjustment, which is slight in large trials."
        }
        Method::Welch => "Method: Welch's, with each cell's own variance.",
    }
}

fn sentence(note: &ErrorNote) -> String {
    match note {
        ErrorNote::Method(used) => method(*used).into(),
        ErrorNote::BoundedInstead => "The strata's mean squares would give a negative variance here, so REML was used, with no variance below 0.".into(),
        ErrorNote::WithinCovariance(covariance) => format!("A subject's errors have {}.", covariance_phrase(*covariance)),
        ErrorNote::SameGrouping { term, first } => format!("{term} groups the rows as {first} does, so they are one term."),
        ErrorNote::IsResidual(term) => format!("{term} has a level for each row, so it is the residual."),
        ErrorNote::IncompleteSubjects { incomplete, subjects } => format!(
            "{} of the {} {} incomplete, and kept. That is sound if what is missing does not depend on the unseen values.",
            grouped(incomplete), count(*subjects, "subject"), if *incomplete == 1 { "is" } else { "are" }),
        ErrorNote::SeveralRowsAVisit { subject, rows: (least, most) } => {
            let rows = if least == most { grouped(most) } else { format!("{} to {}", grouped(least), grouped(most)) };
            format!("Each {subject} has {rows} rows at one time. If they differ by a factor, add it to `repeated`.")
        }
        ErrorNote::NoCorrections { is_incomplete } => format!(
            "These tests assume sphericity, since its corrections need {}. Adding `using unstructured` to `repeated` does without the assumption.",
            if *is_incomplete { "complete subjects" } else { "an orthogonal design" }),
        ErrorNote::PooledWithinSubjects => "The error is pooled over the levels within subjects, which assumes sphericity. With `using unstructured` added to \
            `repeated`, each contrast has its own error, as in a paired t test.".into(),
        ErrorNote::MixedErrors => "A fractional df is Satterthwaite's, for a standard error that draws on several strata.".into(),
        ErrorNote::CountsAreRows => "The column n counts observations, not subjects.".into(),
        ErrorNote::NoCorrectionsBeside(term) => format!(
            "These tests assume sphericity, since its corrections do not allow for the random term {term}."),
        ErrorNote::ResponsesInTurn => "A multivariate test needs a single error, so each response is reported in turn.".into(),
        ErrorNote::VariancesBy { has_random_terms: true } => "Method: REML, with Satterthwaite's intervals. Chi-square is the likelihood-ratio test of a \
            variance of 0; its p is halved, since 0 is a bound.".into(),
        ErrorNote::VariancesBy { .. } => "Method: REML, with Satterthwaite's intervals.".into(),
        ErrorNote::FewLevels { term, levels } => format!("{term} has only {}, too few to estimate its variance well.", count(*levels, "level")),
        ErrorNote::ResidualOfUnitWeight => "The residual variance is that of a row of weight 1.".into(),
        ErrorNote::Predicted { term } => format!(
            "Each effect is a best linear unbiased prediction (BLUP): it is drawn towards 0, the more so the less is known of that {term}."),
        ErrorNote::GeneralMeanLost => "Some predicted means are undefined, since the fixed terms' average cannot be estimated.".into(),
        ErrorNote::ConditionalResiduals => "The residuals are those left by the fixed terms and the predicted random effects together. Box and Cox's power is judged under the fixed terms alone.".into(),
    }
}

impl Display for ErrorNote {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&sentence(self))
    }
}

/// A sentence that names a row's error, and says why.
impl Display for ErrorSource {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Stratum {
                term,
                is_exact: true,
            } => write!(
                f,
                "Its error is {term}, since it compares whole levels of {term}."
            ),
            Self::Stratum { term, .. } => write!(
                f,
                "Its error is chiefly {term}, since it mostly compares whole levels of {term}; the other errors have a small part."
            ),
            Self::Residual {
                within,
                is_exact: true,
            } => write!(
                f,
                "Its error is the residual, since the effects of {} cancel from it.",
                list(within, 6)
            ),
            Self::Residual { within, .. } => write!(
                f,
                "Its error is chiefly the residual, since the effects of {} largely cancel from it.",
                list(within, 6)
            ),
            Self::Mix(strata) => write!(
                f,
                "Its error is a mix of {}, since the effects of each enter its contrasts.",
                list(strata, 6)
            ),
            Self::OwnVariances(term) => write!(
                f,
                "Its error comes from the variances of the levels of {term} that it compares."
            ),
            Self::WithinCovariance(covariance) => write!(
                f,
                "Its error comes from the subjects, whose errors have {}.",
                covariance_phrase(*covariance)
            ),
        }
    }
}

fn missing_random(term: &str, seen: &UnitsSeen) -> Diagnostic {
    let (why, units) = match seen {
        UnitsSeen::Nested { within } => (
            format!(
                "each {term} has several rows and one level of {}",
                list(within, 6)
            ),
            format!("if the levels of {term} are a sample"),
        ),
        UnitsSeen::SplitPlot {
            whole_plots,
            split_for,
        } => (
            format!("the model looks like a split plot, with {whole_plots} split for {split_for}"),
            format!("if {whole_plots} are the whole plots"),
        ),
        UnitsSeen::EarlierAgainst => (
            format!(
                "it compares whole levels of {term}, which an earlier command took for an error"
            ),
            format!("if {term} is an error here too"),
        ),
    };

    Diagnostic::new(
        Code::ErrorStratum,
        format!("the residual is probably the wrong error here, since {why}"),
    )
    .with_help(format!(
        "{units}, say so, and every result takes the right error:\nrandom {term}"
    ))
    .with_help(format!("if the residual is meant:\nfixed {term}"))
}

fn missing_interactions(subject: &str, terms: &[String]) -> Diagnostic {
    let message = format!(
        "the residual may be the wrong error here: each {subject} has several rows in a cell, and the model lacks {}",
        list(terms, 6)
    );

    Diagnostic::new(Code::ErrorStratum, message)
        .with_help(format!(
            "if the effect may differ from one {subject} to another:\nrandom {}",
            terms.join(", ")
        ))
        .with_help(format!(
            "if it is the same for all:\nfixed {}",
            terms.join(", ")
        ))
}

fn zero_variance(terms: &[String], response: Option<String>, is_bounded: bool) -> Diagnostic {
    let response = response.map_or(String::new(), |name| format!(" in {name}"));
    let first = &terms[0];
    let (subject, them) = match terms {
        [_] => (format!("the variance of {first}{response} is"), "it"),
        _ => (
            format!("the variances of {}{response} are", list(terms, 6)),
            "them",
        ),
    };

    let (message, help) = match is_bounded {
        true => (
            format!("{subject} estimated at zero, so the fit goes without {them}"),
            format!("that is a finding, not a fault: the levels of {first} differ no more than the other errors explain"),
        ),
        false => (
            format!("{subject} estimated at or below zero; the mean squares are used as they are, and not pooled"),
            "that is a finding, not a fault: the tests stay exact; `variances` gives the estimates with none below 0".to_owned(),
        ),
    };
    Diagnostic::new(Code::ZeroVariance, message).with_help(help)
}

impl From<ErrorWarning> for Diagnostic {
    fn from(warning: ErrorWarning) -> Self {
        match warning {
            ErrorWarning::MissingRandom { term, seen } => missing_random(&term, &seen),
            ErrorWarning::MissingInteractions { subject, terms } => missing_interactions(&subject, &terms),
            ErrorWarning::ZeroVariance { terms, response, is_bounded } => zero_variance(&terms, response, is_bounded),
            ErrorWarning::DoubledVisit { visit, rows } => {
                Self::new(Code::DoubledVisit, format!("{visit} has {rows} rows, where most subjects have one at each time"))
                    .with_help("they are taken as replicates; if a row was entered twice, or a label is wrong, correct the data")
            }
            ErrorWarning::ConfoundedRandomTerm(term) => {
                let message = format!("{term} has no df of its own, since it cannot be told from the fixed terms; what needs its variance is undefined");
                Self::new(Code::NoErrorDf, message).with_help(format!("a test between levels of {term} needs several of them with the same treatment"))
            }
            ErrorWarning::ApproximationFails => {
                Self::new(Code::NoErrorDf, "the errors have too few df for the Kenward-Roger test of so many contrasts at once, so F and p are undefined")
                    .with_help("test fewer contrasts at a time, or use fewer random terms or a simpler covariance")
            }
            ErrorWarning::FewErrorDf { term, df } => {
                Self::new(Code::FewErrorDf, format!("the error {term} has only {df} df, so tests against it can find only large effects"))
                    .with_help("more replicates of those units give it more; more rows within them do not")
            }
            ErrorWarning::SmallWelchGroups { cells, least } => {
                let message = format!("with {cells} cells and as few as {} in one, Welch's test rejects too often", count(least as usize, "observation"));
                Self::new(Code::Approximate, message).with_help("pool the variances over fewer groups, with `variance by` and one factor, or transform the response")
            }
        }
    }
}
