//! Runs a planned command: each is handed to one analysis.

mod expect;
mod hypotheses;
mod not_estimable;
mod views;

pub use expect::expect;
pub use not_estimable::Failure;

use super::plan::{Command, PlannedCommand};
use crate::analysis::{
    anova, compare, diagnose, effects, explain, impute, means, predict, reduction, variances,
};
use crate::results::Outcome;

/// The command's result. Its warnings are left in its question.
pub fn evaluate(planned: &PlannedCommand) -> Result<Outcome, Failure> {
    let question = &planned.question;

    let mut outcome = match &planned.command {
        Command::Test(test) => Outcome::Test(hypotheses::test(question, test)?),
        Command::ExplainTest {
            test,
            whole,
            repeated,
        } => Outcome::Explain(hypotheses::explain_test(question, test, whole, repeated)?),
        Command::Estimate(estimate) => Outcome::Estimate(hypotheses::estimate(question, estimate)?),
        Command::Anova(kind) => Outcome::Anova(anova::anova(question, *kind)?),
        Command::ExplainAnova { kind, repeated } => {
            Outcome::Explain(explain::explain_anova(question, *kind, repeated)?)
        }
        Command::Trend(trend) => Outcome::Test(hypotheses::trend(question, trend)?),
        Command::ExplainTrend {
            trend,
            whole,
            repeated,
        } => Outcome::Explain(hypotheses::explain_trend(question, trend, whole, repeated)?),
        Command::Power { of, target } => Outcome::Power(hypotheses::power(question, of, *target)?),
        Command::Variances => Outcome::Variances(variances::variances(question)?),
        Command::Predict(term) => Outcome::Predict(predict::predict(question, *term)?),
        Command::Reduction(terms) => Outcome::Reduction(reduction::reduction(question, terms)?),
        Command::Means(margins) => {
            Outcome::Means(means::means(question, &margins.effect, &margins.order)?)
        }
        Command::Compare(comparison) => Outcome::Compare(compare::compare(question, comparison)?),
        Command::Effects => Outcome::Effects(effects::effects(question)?),
        Command::Impute => {
            Outcome::Impute(impute::impute(question).map_err(Failure::worth_fixing)?)
        }
        Command::Diagnose => Outcome::Diagnose(diagnose::diagnose(
            question,
            planned.observations()?.as_ref(),
        )?),
        Command::Show(view) => views::show(question, view)?,
        Command::Plot { plot, file } => Outcome::Plot(views::plot(planned, plot, file.as_ref())?),
    };

    if let Some(notes) = outcome.notes_mut() {
        notes.extend(planned.data_notes.iter().cloned());
    }
    Ok(outcome)
}
