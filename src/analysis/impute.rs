//! Yates' missing-plot analysis: insert fitted values, and measure the bias that this causes.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Question;
use super::table::variation;
use crate::data::{LostPlot, Summary};
use crate::design::{Average, Cell, Design};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::inference::least_squares::{Fitter, LeastSquaresFit, SumOfSquares};
use crate::inference::{CellSummaries, HypothesisTest};
use crate::math::double_double::DoubleDouble;
use crate::math::exact::rational::from_double_double;
use crate::math::floating::sparse_dot;
use crate::model::hypothesis::type_three;
use crate::model::{LinearFunction, LinearModel, estimability};
use crate::results::facts::{Note, Warning};
use crate::results::{BiasedRow, Imputation, InsertedPlot};

/// Plots of one cell with the same covariates.
struct Plots {
    cell: Cell,
    count: f64,
    /// The covariates, and then the fitted responses.
    values: Vec<DoubleDouble>,
}

/// `None` for a plot in a cell declared absent, which was never there to lose.
fn locate(design: &Design, lost: &LostPlot) -> Result<Option<Cell>> {
    let place = || {
        format!(
            "[{}]",
            lost.labels
                .iter()
                .map(|label| label.written())
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let hopeless = |what: String| {
        Diagnostic::new(
            Code::NotEstimable,
            format!("the lost plot {} cannot be estimated: {what} has no data at all", place()),
        )
        .with_help(
            "nothing says what it would have given; leave its rows out with `where`, and analyse the rest",
        )
    };

    let level = |(factor, label)| {
        design
            .level(factor, label)
            .ok_or_else(|| hopeless(format!("{} {label}", design.factors[factor])))
    };
    let cell = lost
        .labels
        .iter()
        .enumerate()
        .map(level)
        .collect::<Result<Cell>>()?;
    if design.absent.iter().any(|absent| {
        cell.iter()
            .enumerate()
            .all(|(factor, &level)| absent.holds(factor, level))
    }) {
        return Ok(None);
    }

    let nested = design.nested() | design.ancestors(design.nested());
    if design.exists(&cell, design.all()) {
        Ok(Some(cell))
    } else {
        Err(hopeless(design.named_text(&cell, nested)))
    }
}

/// The rows without a response; if there are none, what fills every cell to the greatest count.
fn missing(summaries: &CellSummaries) -> Result<(Vec<Plots>, bool)> {
    let (design, summary) = (summaries.design(), &summaries.summary);
    if summary.lost_overflow {
        return Err(Diagnostic::new(
            Code::Limit,
            "too many rows lack a response to estimate each one",
        )
        .with_help("`anova` gives the exact table without them"));
    }

    let mut plots = Vec::new();
    for lost in &summary.lost {
        plots.extend(locate(design, lost)?.map(|cell| Plots {
            cell,
            count: 1.0,
            values: lost.covariates.clone(),
        }));
    }

    plots.sort_by(|a, b| a.cell.cmp(&b.cell));
    plots.dedup_by(|later, first| {
        let same = later.cell == first.cell && later.values == first.values;
        first.count += f64::from(same);
        same
    });
    if !plots.is_empty() {
        return Ok((plots, true));
    }

    limits::EQUATIONS.check(design.count(design.all()) as usize)?;
    let fullest = summary.counts.iter().copied().fold(0.0, f64::max);
    let centres = || {
        summaries
            .frame
            .covariates
            .iter()
            .map(|covariate| covariate.centre)
            .collect()
    };
    let short = |cell: Cell| Plots {
        count: fullest - summaries.frame.count(&cell, design.all()) as f64,
        values: centres(),
        cell,
    };
    Ok((
        design
            .existing_cells()?
            .into_iter()
            .map(short)
            .filter(|plots| plots.count > 0.0)
            .collect(),
        false,
    ))
}

fn not_estimable(
    model: &LinearModel,
    cell: &Cell,
    function: &LinearFunction,
) -> Result<Diagnostic> {
    let (design, cause) = (model.design(), estimability::cause(model, function)?);
    let message = format!(
        "the plot {} cannot be estimated: {cause}",
        design.cell_text(cell, design.all())
    );

    let lost_level = (0..design.width()).find(|&factor| !design.filled.has(cell, 1 << factor));
    let help = lost_level.map(|factor| {
        format!(
            "{} has no data at all; take that level out of `factor`, and its rows out with `where`",
            design.named_text(cell, 1 << factor)
        )
    });
    Ok(Diagnostic::new(Code::NotEstimable, message).with_helps(help.or(cause.help())))
}

/// Gives the plots their fitted values.
fn fill(fit: &LeastSquaresFit, plots: &mut Plots) -> Result<()> {
    let model = &fit.model;
    let shift = |(at, value): (usize, &DoubleDouble)| {
        (at, from_double_double(*value) - model.frame.centre(at))
    };
    let shifts: Vec<_> = plots.values.iter().enumerate().map(shift).collect();
    let function = LinearFunction::of(Average::of_cell(&plots.cell, model.design().all()), None)
        .shifted(&shifts);

    let resolved = model.resolve(&function)?;
    if !resolved.is_estimable() {
        return Err(not_estimable(model, &plots.cell, &function)?);
    }

    for (solution, reference) in fit.solutions.iter().zip(&fit.summaries().references) {
        let centred = sparse_dot(&resolved.function.entries, &solution.coefficients);
        plots
            .values
            .push(resolved.function.offset(*reference) + centred.into());
    }
    Ok(())
}

/// The summaries with the plots added to their cells.
fn augmented(summaries: &CellSummaries, plots: &[Plots]) -> Result<CellSummaries> {
    let (design, summary) = (summaries.design(), &summaries.summary);
    let width = design.covariates.len() + design.responses.len();
    let triangle = width * (width + 1) / 2;

    let mut cells: BTreeMap<Cell, (f64, Vec<DoubleDouble>, Vec<f64>)> = BTreeMap::new();
    for (at, &count) in summary.counts.iter().enumerate() {
        let spread = summary
            .spread
            .as_ref()
            .map_or(vec![0.0; triangle], |spread| {
                spread[at * triangle..][..triangle].to_vec()
            });
        cells.insert(
            design.filled.cell(at, design.all()),
            (count, summary.means[at * width..][..width].to_vec(), spread),
        );
    }

    for plots in plots {
        let (count, means, spread) = cells
            .entry(plots.cell.clone())
            .or_insert_with(|| (0.0, plots.values.clone(), vec![0.0; triangle]));
        let gaps: Vec<f64> = plots
            .values
            .iter()
            .zip(means.iter())
            .map(|(value, mean)| value.minus(*mean))
            .collect();
        let share = plots.count / (*count + plots.count);
        let products = (0..width).flat_map(|row| (0..=row).map(move |column| (row, column)));
        spread
            .iter_mut()
            .zip(products)
            .for_each(|(sum, (row, column))| *sum += *count * share * gaps[row] * gaps[column]);
        means
            .iter_mut()
            .zip(&gaps)
            .for_each(|(mean, gap)| *mean += DoubleDouble::from(share * gap));
        *count += plots.count;
    }

    let summary = Summary {
        counts: cells.values().map(|cell| cell.0).collect(),
        means: cells.values().flat_map(|cell| cell.1.clone()).collect(),
        spread: Some(cells.values().flat_map(|cell| cell.2.clone()).collect()),
        ..Summary::default()
    };
    let centres = summaries.centres();
    CellSummaries::new(
        Rc::new(design.with_filled(cells.into_keys().collect())?),
        Rc::new(summary),
        None,
        Some(&centres),
    )
}

fn notes(question: &Question, result: &Imputation, are_listed: bool) -> Vec<Note> {
    let which = match (result.plots.is_empty(), are_listed) {
        (true, _) => Note::NoPlotMissing,
        (_, true) => Note::PlotsWithoutResponse,
        (_, false) => Note::CellsFilledUp,
    };
    let mut notes = vec![
        which,
        Note::ResidualOfObserved {
            df: result.residual.df,
        },
    ];

    notes.extend(
        result
            .rows
            .iter()
            .filter(|row| row.changes_conclusion)
            .map(|row| Note::BiasChangesConclusion {
                term: row.source.clone(),
                response: (result.responses.len() > 1).then(|| row.response.clone()),
                alpha: question.alpha,
                is_significant: row.p < Some(question.alpha),
            }),
    );

    let covariates = &question.design().covariates;
    notes.extend(
        (!are_listed && !covariates.is_empty()).then(|| Note::InsertedAtMeans(covariates.clone())),
    );
    notes
}

fn type_three_sums(question: &Question, fit: &LeastSquaresFit) -> Result<Vec<SumOfSquares>> {
    let effects = question.given.effects.iter();
    effects
        .map(|effect| fit.sum_of_squares(&type_three(&fit.model, effect.term)?))
        .collect()
}

fn biased_row(
    source: &str,
    response: String,
    [exact, augmented]: [HypothesisTest; 2],
    alpha: f64,
) -> BiasedRow {
    let [ss, ss_augmented] =
        [&exact, &augmented].map(|test| test.ratio.as_ref().map_or(0.0, |ratio| ratio.0));
    let (p, p_augmented) = (exact.p(), augmented.p());

    BiasedRow {
        source: source.to_owned(),
        response,
        df: exact.df,
        ss,
        f: exact.f,
        p,
        ss_augmented,
        f_augmented: augmented.f,
        p_augmented,
        bias: Some(ss_augmented - ss)
            .filter(|bias| bias.abs() > 1e-13 * ss)
            .unwrap_or(0.0),
        changes_conclusion: p
            .zip(p_augmented)
            .is_some_and(|(a, b)| (a < alpha) != (b < alpha)),
    }
}

pub fn impute(question: &Question) -> Result<Imputation> {
    let (shared, design) = (question.inferences.single_error()?, question.design());
    let (fit, error) = (&shared.fit, &shared.residual);
    let (mut plots, are_listed) = missing(fit.summaries())?;
    plots
        .iter_mut()
        .try_for_each(|plots| checkpoint().and_then(|()| fill(fit, plots)))?;

    let empty = design.empty_count(design.all());
    if !are_listed && empty > fit.model.frame.cells() as f64 / 2.0 {
        question.warn(Warning::EmptyCellsImputed(empty));
    }

    let completed = Rc::new(augmented(fit.summaries(), &plots)?);
    let model = LinearModel::new(
        &completed.matrices,
        fit.model.terms.clone(),
        fit.model.equations.clone(),
    )?;
    let exact = type_three_sums(question, fit)?;
    let biased = type_three_sums(question, &Fitter::new(completed).fit(&model)?)?;

    let order: Vec<usize> = (0..design.width()).collect();
    let mut result = Imputation {
        responses: question.response_names(),
        residual: variation(error, &question.responses[..1]),
        ..Imputation::default()
    };
    for &response in &question.responses {
        question.inference(response)?;
        let name = question.response_name(response);
        result
            .residuals
            .insert(name.clone(), variation(error, &[response]));

        result.plots.extend(plots.iter().map(|plots| InsertedPlot {
            levels: design.levels(&plots.cell, &order),
            response: name.clone(),
            count: plots.count as u64,
            estimate: plots.values[design.covariates.len() + response].high,
        }));
        for (effect, (exact, biased)) in
            question.given.effects.iter().zip(exact.iter().zip(&biased))
        {
            let tests = [exact, biased].map(|sum| sum.test(error, response));
            result.rows.push(biased_row(
                &effect.name,
                name.clone(),
                tests,
                question.alpha,
            ));
        }
    }

    result.notes = notes(question, &result, are_listed);
    Ok(result)
}
