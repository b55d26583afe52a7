//! What a hover says of a planned command. None of it depends on the response.

use indexmap::IndexMap;

use crate::analysis::means::marginal_means;
use crate::design::{Design, Selection, set_of};
use crate::diagnostic::Result;
use crate::diagnostic::words::grouped;
use crate::interpreter::plan::{Action, Command, PlannedCommand, PlannedStatement};
use crate::interpreter::resolve::Resolver;
use crate::math::exact::Rational;
use crate::math::exact::rational::{is_negative, magnitude, written};
use crate::model::LinearFunction;
use crate::tools::check::checked_step;

/// A function of more cells than this is not written out.
const MOST_CELLS: usize = 60;
/// Of a longer list of means, only the first are.
const MOST_FUNCTIONS: usize = 12;

/// `0.5 (mu[1,1] + mu[1,2]) - mu[2,1]`.
fn in_cell_means(function: &LinearFunction, design: &Design) -> Result<String> {
    if function.size() > MOST_CELLS {
        return Ok(format!(
            "a weighted sum of {} cell means",
            grouped(function.size())
        ));
    }

    let mut by_weight: IndexMap<Rational, Vec<String>> = IndexMap::new();
    for ((slope, cell), weight) in function.expanded(design)? {
        let mean = design.mean_text(&Selection::of(&cell, design.all()), slope);
        by_weight.entry(weight).or_default().push(mean);
    }

    let sign = |value: &Rational| if is_negative(value) { " - " } else { " + " };
    let mut text = String::new();
    for (weight, means) in &by_weight {
        text += sign(weight);
        text += &match (written(&magnitude(weight)).as_str(), &means[..]) {
            ("1", _) => means.join(sign(weight)),
            (size, [mean]) => format!("{size} {mean}"),
            (size, _) => format!("{size} ({})", means.join(" + ")),
        };
    }

    let constant = written(&magnitude(&function.constant));
    if constant != "0" || text.is_empty() {
        text += &format!("{}{constant}", sign(&function.constant));
    }
    Ok(text.trim_start_matches([' ', '+']).to_owned())
}

/// Each mean or function that the command estimates, as an equation.
fn definitions(planned: &PlannedCommand) -> Result<Vec<String>> {
    let design = planned.question.design();
    let functions = match &planned.command {
        Command::Estimate(estimate) => estimate.functions.clone(),
        Command::Means(means) => {
            let (term, factors) = (means.effect.term, set_of(means.order.iter().copied()));
            let margins = marginal_means(&planned.question, &means.order, term)?.into_iter();
            margins
                .filter_map(|margin| {
                    Some((
                        design.mean_text(&Selection::of(&margin.cell, factors), term.covariate),
                        margin.function?,
                    ))
                })
                .collect()
        }
        _ => Vec::new(),
    };

    let mut lines = Vec::new();
    for (label, function) in functions.iter().take(MOST_FUNCTIONS) {
        let sum = in_cell_means(function, design)?;
        let is_one_cell = sum.replace(' ', "") == label.replace(' ', "");
        lines.push(if is_one_cell {
            sum
        } else {
            format!("{label} = {sum}")
        });
    }

    lines.extend((functions.len() > MOST_FUNCTIONS).then(|| "...".to_owned()));
    Ok(lines)
}

/// With several errors, each row names its own.
fn single_error(planned: &PlannedCommand) -> Option<String> {
    let question = &planned.question;
    let is_table = matches!(
        planned.command,
        Command::Test(_) | Command::Anova(_) | Command::Trend(_)
    );
    let name = question
        .against
        .as_ref()
        .map_or("the residual", |against| &against.name);

    (is_table && question.experiment.has_single_error()).then(|| format!("  The error is {name}."))
}

/// Paragraphs: the command's equations, and what `check` shows of it, or why that is nothing.
pub fn answer(planned: PlannedStatement, resolver: &Resolver) -> Vec<String> {
    let (equations, error, is_one_function) = match &planned.action {
        Action::Command(command) => (
            definitions(command).unwrap_or_default(),
            single_error(command),
            matches!(&command.command, Command::Estimate(estimate) if estimate.functions.len() == 1),
        ),
        _ => return Vec::new(),
    };

    let mut paragraphs = vec![equations.join("\n")];
    if !is_one_function {
        let step = checked_step(planned, resolver);
        match step.diagnostics().iter().find(|own| own.is_error()) {
            Some(failure) => paragraphs.push(failure.message().to_owned()),
            None => paragraphs.extend([step.text(false), error.unwrap_or_default()]),
        }
    }

    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs
}
