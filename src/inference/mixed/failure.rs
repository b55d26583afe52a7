//! Why a mixed model has no fit, in the user's terms.

use super::layout::MixedLayout;
use super::reml::{Parameter, RemlFailure};
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic};

pub fn without_spread(layout: &MixedLayout) -> Diagnostic {
    let error = Diagnostic::new(
        Code::Data,
        "the summary gives no spread within its cells, so the variances cannot be estimated",
    );
    match layout.structure.variance_by {
        Some(_) => error
            .with_help("`variance by` needs each cell's own spread: add a column `sd` or `var`"),
        None => error.with_help(
            "add a column `sd` or `var`, or state the error sum of squares with `within`",
        ),
    }
}

/// `the variance of block`, `the residual variance at site=a`.
fn name(parameter: Parameter, layout: &MixedLayout) -> String {
    let time = |at: usize| {
        let times = layout.visits.iter().map(|visits| &visits.times);
        times
            .map(|times| layout.named_unit(times.first[at], times.factors))
            .collect::<String>()
    };

    match parameter {
        Parameter::Random(term) => layout
            .fitted()
            .skip(term)
            .take(1)
            .map(|term| format!("the variance of {}", term.effect.name))
            .collect(),
        Parameter::Residual(group) if layout.structure.variance_by.is_some() => {
            let groups = layout.groups();
            format!(
                "the residual variance at {}",
                layout.named_unit(groups.first[group], groups.factors)
            )
        }
        Parameter::Residual(_) => "the residual variance".into(),
        Parameter::Covariance(later, earlier) if later == earlier => {
            format!("the variance at {}", time(later))
        }
        Parameter::Covariance(later, earlier) => {
            format!("the covariance of {} and {}", time(earlier), time(later))
        }
        Parameter::Correlation => "the correlation between times".into(),
    }
}

/// What would make the model simpler, where these parameters are the trouble.
fn simplification(parameters: &[Parameter], layout: &MixedLayout) -> String {
    let random = parameters
        .iter()
        .rev()
        .find_map(|parameter| match parameter {
            Parameter::Random(term) => layout.fitted().nth(*term),
            _ => None,
        });

    match (
        random,
        &layout.structure.variance_by,
        layout.structure.serial(),
    ) {
        (Some(term), ..) => format!(
            "take the term out of the model:\nconstraint no {}",
            term.effect.name
        ),
        (_, Some(_), _) => {
            "let fewer, larger groups share a variance, or use one variance for all:\ndrop variance"
                .into()
        }
        (_, _, Some(_)) => {
            "choose a covariance with fewer parameters: `using ar1`, or no `using` at all".into()
        }
        _ => "use a model with fewer terms, or check that the right column was read".into(),
    }
}

pub fn worded(failure: RemlFailure, layout: &MixedLayout, response: usize) -> Diagnostic {
    let (code, fact, parameters) = match failure {
        RemlFailure::Stopped(diagnostic) => return diagnostic,
        RemlFailure::NoResidualDf => (
            Code::NotEstimable,
            "the fixed terms leave no df for any variance".to_owned(),
            Vec::new(),
        ),
        RemlFailure::Uninformed(parameter) => (
            Code::NotEstimable,
            format!("the data say nothing of {}", name(parameter, layout)),
            vec![parameter],
        ),
        RemlFailure::Inseparable(parameters) => {
            let names = parameters.iter().map(|&parameter| name(parameter, layout));
            (
                Code::NotEstimable,
                format!("the data cannot tell apart {}", list(names, 4)),
                parameters,
            )
        }
        RemlFailure::Vanishing(parameter) if layout.fitted().next().is_some() => (
            Code::SingularError,
            format!(
                "{} is estimated at 0: the random terms account for all the spread of those rows",
                name(parameter, layout)
            ),
            vec![parameter],
        ),
        RemlFailure::Vanishing(parameter) => (
            Code::SingularError,
            format!(
                "{} is 0: the rows have no spread about their fitted values",
                name(parameter, layout)
            ),
            vec![parameter],
        ),
        RemlFailure::SingularCovariance => (
            Code::SingularError,
            "a subject's errors at some times determine those at the others".to_owned(),
            Vec::new(),
        ),
    };

    let message = format!(
        "the variances of {} cannot be estimated, since {fact}",
        layout.schema.responses[response]
    );
    let doubled = layout
        .visits
        .as_ref()
        .and_then(|visits| visits.doubled.as_ref());
    Diagnostic::new(code, message)
        .with_helps(doubled.map(|visit| {
            format!("{visit} has several rows, unlike most; if one was entered twice, remove it")
        }))
        .with_help(simplification(&parameters, layout))
}
