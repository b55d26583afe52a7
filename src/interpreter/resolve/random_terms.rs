//! What a command may ask of a random term, and of an experiment with more than one error.

use super::lower::effect;
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::Experiment;
use crate::inference::mixed::Standing;
use crate::syntax::tree::Term;

/// Refuses `what`, which is only defined with one error, if there are more.
pub fn needs_single_error(experiment: &Experiment, what: &str, instead: &str) -> Result<()> {
    let Some(layout) = experiment
        .layout()
        .filter(|layout| !layout.has_single_error())
    else {
        return Ok(());
    };

    let statement = match (&layout.structure.repeated, layout.distinct().next()) {
        (Some(_), _) => "repeated",
        (None, Some(_)) => "random",
        (None, None) => "variance",
    };
    Err(Diagnostic::new(
        Code::Invalid,
        format!("{what} needs a single error, and this experiment has more"),
    )
    .with_help(instead)
    .with_help(format!(
        "`drop {statement}` before it goes back to one error"
    )))
}

/// Refuses a term that has a variance, where a hypothesis about its means is asked for.
pub fn needs_fixed_term(experiment: &Experiment, term: &Term) -> Result<()> {
    let Some(layout) = experiment.layout() else {
        return Ok(());
    };
    let Ok(wanted) = effect(&layout.schema, term) else {
        return Ok(());
    };
    if layout
        .random
        .iter()
        .all(|random| random.effect.term != wanted.term)
    {
        return Ok(());
    }

    Err(Diagnostic::new(
        Code::Invalid,
        format!(
            "{} is random, so it has a variance, and no means to test",
            wanted.name
        ),
    )
    .at(&term.span)
    .with_help("to test that variance:\nvariances")
    .with_help(format!(
        "for the effect of each level:\npredict {}",
        term.span.one_line()
    )))
}

/// The term's index in the layout.
pub fn predicted_term(experiment: &Experiment, term: &Term) -> Result<usize> {
    let layout = experiment.layout();
    let wanted = effect(
        layout.map_or(experiment.summaries.design(), |layout| &layout.schema),
        term,
    )?;
    let random = layout.map_or(&[][..], |layout| &layout.random);
    let fault = |message: String| Diagnostic::new(Code::Invalid, message).at(&term.span);

    match random
        .iter()
        .position(|random| random.effect.term == wanted.term)
        .map(|at| (at, random[at].standing))
    {
        Some((_, Standing::SameAs(first))) => Ok(first),
        Some((_, Standing::Residual)) => Err(fault(format!(
            "{} has a level for each row, so it is the residual",
            wanted.name
        ))
        .with_help("`plot residuals` shows those")),
        Some((at, _)) => Ok(at),
        None => {
            let written = term.span.one_line();
            let others = (!random.is_empty()).then(|| {
                format!(
                    "the random terms are {}",
                    list(random.iter().map(|random| &random.effect.name), 8)
                )
            });
            Err(fault(format!(
                "only a random term has predictions, and {} is not one",
                wanted.name
            ))
            .with_help(format!("for the means of a fixed term:\nmeans {written}"))
            .with_help(format!(
                "if its levels are a sample, say so first:\nrandom {written}"
            ))
            .with_helps(others))
        }
    }
}
