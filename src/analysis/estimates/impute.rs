//! Yates' missing-plot analysis: insert fitted values, and measure the bias that this causes.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::analysis::engine::{CellSummaries, Fit, LinearFunction};
use crate::analysis::tables::{f_test, type_three};
use crate::analysis::{Question, estimability};
use crate::data::{LostPlot, Summary};
use crate::design::{Average, Cell, Design};
use crate::diagnostic::words::{grouped, list};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint, limits};
use crate::math::double_double::DoubleDouble;
use crate::math::exact::rational::from_double_double;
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
fn missing(sample: &CellSummaries) -> Result<(Vec<Plots>, bool)> {
    let (design, summary) = (&sample.design, &sample.summary);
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
        sample
            .covariates
            .iter()
            .map(|covariate| covariate.centre)
            .collect()
    };
    let short = |cell: Cell| Plots {
        count: fullest - sample.count(&cell, design.all()) as f64,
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

fn fill(question: &Question, plots: &mut Plots) -> Result<()> {
    let (fit, design) = (question.fit(), question.design());
    let shifts: Vec<_> = plots
        .values
        .iter()
        .enumerate()
        .map(|(at, value)| (at, from_double_double(*value) - fit.sample.centre(at)))
        .collect();
    let function =
        LinearFunction::of(Average::of_cell(&plots.cell, design.all()), None).shifted(&shifts);
    let resolved = fit.resolve(&function)?;
    if !resolved.is_estimable() {
        let (cause, help) = estimability::cause(fit, &function)?;
        let message = format!(
            "the plot {} cannot be estimated: {cause}",
            design.cell_text(&plots.cell, design.all())
        );
        let whole =
            (0..design.width()).find(|&factor| !design.filled.has(&plots.cell, 1 << factor));
        let whole = whole.map(|factor| {
            format!(
                "{} has no data at all; take that level out of `factor`, and its rows out with `where`",
                design.named_text(&plots.cell, 1 << factor)
            )
        });
        return Err(Diagnostic::new(Code::NotEstimable, message).with_helps(whole.or(help)));
    }
    for (response, reference) in fit.sample.references.iter().enumerate() {
        let centred = fit.value(&resolved.linear, response) - resolved.linear.offsets[response];
        let offset = resolved.linear.offsets[response];
        plots.values.push(
            if offset == reference.high {
                *reference
            } else {
                offset.into()
            } + DoubleDouble::from(centred),
        );
    }
    Ok(())
}

/// The sample with the plots added to their cells.
fn augmented(sample: &CellSummaries, plots: &[Plots]) -> Result<CellSummaries> {
    let (design, summary) = (&sample.design, &sample.summary);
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
            .for_each(|(mean, gap)| *mean = *mean + DoubleDouble::from(share * gap));
        *count += plots.count;
    }
    let summary = Summary {
        counts: cells.values().map(|cell| cell.0).collect(),
        means: cells.values().flat_map(|cell| cell.1.clone()).collect(),
        spread: Some(cells.values().flat_map(|cell| cell.2.clone()).collect()),
        ..Summary::default()
    };
    let centres: Vec<DoubleDouble> = sample
        .covariates
        .iter()
        .map(|covariate| covariate.centre)
        .collect();
    CellSummaries::new(
        Rc::new(design.with_filled(cells.into_keys().collect())?),
        Rc::new(summary),
        None,
        Some(&centres),
    )
}

fn notes(question: &Question, result: &Imputation, listed: bool) -> Vec<String> {
    let mut notes = vec![
        match (result.plots.is_empty(), listed) {
            (true, _) => "No plot is missing, so the two tables are the same.",
            (_, true) => "The plots are the rows whose response is missing.",
            (_, false) => {
                "No row lacks its response alone, so every cell was filled to the count of the fullest."
            }
        }
        .to_owned(),
    ];
    notes.push(format!(
        "Both F ratios use the residual of the observed data, on {} df. Report the exact test.",
        result.residual.df
    ));
    let changed: Vec<&BiasedRow> = result
        .rows
        .iter()
        .filter(|row| row.changes_conclusion)
        .collect();
    for row in changed {
        let of = if result.responses.len() > 1 {
            format!(" on {}", row.response)
        } else {
            String::new()
        };
        let (augmented, exact) = if row.p < Some(question.alpha) {
            ("not significant", "is")
        } else {
            ("significant", "is not")
        };
        notes.push(format!("The bias changes the conclusion for {}{of}: at alpha = {} it looks {augmented} in the augmented table, but in the exact test it {exact}.", row.source, question.alpha));
    }
    notes
}

pub fn impute(question: &Question) -> Result<Imputation> {
    let (fit, design) = (question.fit(), question.design());
    let (mut plots, listed) = missing(&fit.sample)?;
    plots
        .iter_mut()
        .try_for_each(|plots| checkpoint().and_then(|()| fill(question, plots)))?;
    let filled = fit.sample.cells();
    if !listed && design.empty_count(design.all()) > filled as f64 / 2.0 {
        let message = format!(
            "no row lacks a response, so all {} empty cells are taken for lost plots",
            grouped(design.empty_count(design.all()))
        );
        let help = "if the design was never meant to fill them, as in a Latin square, keep each lost plot in \
            the data with NA as its response";
        question.warn(Diagnostic::new(Code::EmptyCells, message).with_help(help));
    }
    let completed = Rc::new(Fit::new(
        &Rc::new(augmented(&fit.sample, &plots)?),
        fit.terms.clone(),
        fit.equations.clone(),
    )?);
    let sums = |fit: &Rc<Fit>| {
        question
            .given
            .effects
            .iter()
            .map(|effect| fit.evaluate(&type_three(fit, effect.term)?))
            .collect::<Result<Vec<_>>>()
    };
    let (exact, biased, error) = (sums(fit)?, sums(&completed)?, question.error_term()?);
    let order: Vec<usize> = (0..design.width()).collect();
    let mut result = Imputation {
        responses: question.response_names(),
        residual: error.spread(&question.responses[..1]),
        ..Imputation::default()
    };
    for &at in &question.responses {
        let response = &design.responses[at];
        let inserted = |plots: &Plots| InsertedPlot {
            levels: design.levels(&plots.cell, &order),
            response: response.clone(),
            count: plots.count as u64,
            estimate: plots.values[design.covariates.len() + at].high,
        };
        result.plots.extend(plots.iter().map(inserted));
        result
            .residuals
            .insert(response.clone(), error.spread(&[at]));
        for (effect, (exact, biased)) in
            question.given.effects.iter().zip(exact.iter().zip(&biased))
        {
            let (exact, biased) = (
                f_test(&effect.name, exact, &error, at),
                f_test(&effect.name, biased, &error, at),
            );
            let bias = Some(biased.ss - exact.ss)
                .filter(|bias| bias.abs() > 1e-13 * exact.ss)
                .unwrap_or(0.0);
            result.rows.push(BiasedRow {
                changes_conclusion: exact
                    .p
                    .zip(biased.p)
                    .is_some_and(|(a, b)| (a < question.alpha) != (b < question.alpha)),
                source: exact.source,
                response: response.clone(),
                df: exact.df,
                ss: exact.ss,
                f: exact.f,
                p: exact.p,
                ss_augmented: biased.ss,
                f_augmented: biased.f,
                p_augmented: biased.p,
                bias,
            });
        }
    }
    result.notes = notes(question, &result, listed);
    if !listed && !design.covariates.is_empty() {
        result.notes.push(format!(
            "The inserted plots are at the mean of {}.",
            list(&design.covariates, 6)
        ));
    }
    Ok(result)
}
