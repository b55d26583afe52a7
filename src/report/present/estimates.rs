//! Estimates, means, effects, comparisons and missing plots.

use super::{Block, Cell, Row, defined, footer, framed, grid, remarked, row, table, text, whole};
use crate::diagnostic::words::grouped;
use crate::report::format::number;
use crate::report::wording::rounded;
use crate::results::{Comparisons, Estimate, Estimates, Imputation, LetterGroup, Levels};

/// Past this many pairs, text shows only the ranked means.
const MOST_PAIRS: usize = 60;

fn factors(levels: Option<&Levels>) -> Vec<String> {
    levels
        .into_iter()
        .flat_map(|levels| levels.keys().cloned())
        .collect()
}

fn labels(levels: Option<&Levels>) -> impl Iterator<Item = Cell> {
    levels
        .into_iter()
        .flat_map(|levels| levels.values().map(|label| text(label)))
}

/// The blocks of each response in turn, under its name if there are several.
fn in_turn(responses: &[String], mut blocks: impl FnMut(&String) -> Vec<Block>) -> Vec<Block> {
    responses
        .iter()
        .flat_map(|response| {
            (responses.len() > 1)
                .then(|| Block::Subheading(response.clone()))
                .into_iter()
                .chain(blocks(response))
        })
        .collect()
}

fn margin_heading(estimates: &Estimates) -> &'static str {
    if estimates.slope.is_some() {
        "Slope"
    } else {
        "Mean"
    }
}

fn value_columns(estimates: &Estimates, first: &str, tested: bool) -> Vec<String> {
    let level = rounded(100.0 * estimates.confidence);
    let columns = [
        first.into(),
        "SE".into(),
        "df".into(),
        format!("Lower {level}%"),
        format!("Upper {level}%"),
        "t".into(),
        "p".into(),
    ];
    columns[..if tested { 7 } else { 5 }].to_vec()
}

fn estimate_row(leading: impl IntoIterator<Item = Cell>, own: &Estimate) -> Row {
    let [estimate, se, lower, upper] =
        [own.estimate, own.se, own.lower, own.upper].map(|value| defined(Cell::Number, value));
    let values = [
        estimate,
        se,
        own.df.map_or(Cell::Undefined, Cell::Df),
        lower,
        upper,
        defined(Cell::Statistic, own.t),
        defined(Cell::Probability, own.p),
    ];
    remarked(leading.into_iter().chain(values), own.remark.clone())
}

/// With `tested`, each row has its t and p.
pub fn estimates(estimates: &Estimates, tested: bool) -> Vec<Block> {
    let Some(first) = estimates.rows.first() else {
        return framed(&estimates.title, [], &estimates.notes);
    };
    let several = estimates.responses.len() > 1;
    let leading = |own: &Estimate| -> Vec<Cell> {
        match (&own.source, own.n) {
            (Some(source), _) => {
                vec![
                    text(source),
                    if own.label == *source {
                        Cell::Blank
                    } else {
                        text(&own.label)
                    },
                ]
            }
            (None, Some(n)) => labels(own.levels.as_ref()).chain([whole(n)]).collect(),
            (None, None) => vec![text(if several { &own.response } else { &own.label })],
        }
    };
    let names = match (&first.source, first.n) {
        (Some(_), _) => vec!["Source".into(), "Level".into()],
        (None, Some(_)) => [factors(first.levels.as_ref()), vec!["n".into()]].concat(),
        (None, None) => vec![if several { "Response" } else { "Function" }.into()],
    };
    let columns = [
        names,
        value_columns(
            estimates,
            if tested {
                "Estimate"
            } else {
                margin_heading(estimates)
            },
            tested,
        ),
    ]
    .concat();
    let of = |response: Option<&String>| {
        let rows = estimates
            .rows
            .iter()
            .filter(|own| response.is_none_or(|response| own.response == *response));
        vec![table(
            &columns,
            rows.map(|own| estimate_row(leading(own), own)),
        )]
    };
    let body = if first.levels.is_none() {
        of(None)
    } else {
        in_turn(&estimates.responses, |response| of(Some(response)))
    };
    framed(&estimates.title, body, &estimates.notes)
}

fn ranked(comparisons: &Comparisons, response: &String) -> Option<Block> {
    let mut groups: Vec<&LetterGroup> = comparisons
        .groups
        .iter()
        .filter(|group| group.response == *response)
        .collect();
    let columns = [
        factors(Some(&groups.first()?.levels)),
        ["n", margin_heading(&comparisons.differences), "SE", "Group"]
            .map(String::from)
            .to_vec(),
    ]
    .concat();
    let same_family = |a: &&LetterGroup, b: &&LetterGroup| {
        a.levels
            .values()
            .take(comparisons.by)
            .eq(b.levels.values().take(comparisons.by))
    };
    groups
        .chunk_by_mut(same_family)
        .for_each(|family| family.sort_by_key(|group| group.rank));
    let cells = |group: &&LetterGroup| {
        [
            whole(group.n),
            defined(Cell::Number, group.estimate),
            defined(Cell::Number, group.se),
            text(&group.letters),
        ]
    };
    Some(table(
        columns,
        groups
            .iter()
            .map(|group| row(labels(Some(&group.levels)).chain(cells(group)))),
    ))
}

pub fn comparisons(comparisons: &Comparisons, digits: usize) -> Vec<Block> {
    let differences = &comparisons.differences;
    let by = factors(
        differences
            .rows
            .first()
            .and_then(|first| first.levels.as_ref()),
    );
    let columns = [
        by,
        vec![comparisons.term.clone()],
        value_columns(differences, "Difference", true),
    ]
    .concat();
    let body = in_turn(&differences.responses, |response| {
        let rows = differences
            .rows
            .iter()
            .filter(|own| own.response == *response);
        let mut pairs = grid(
            &columns,
            rows.map(|own| {
                estimate_row(labels(own.levels.as_ref()).chain([text(&own.label)]), own)
            }),
        );
        let means = ranked(comparisons, response);
        let instead = format!(
            "The {} pairs are not listed; `--format csv` gives them all.",
            grouped(pairs.rows.len())
        );
        pairs.instead_in_text =
            (means.is_some() && pairs.rows.len() > MOST_PAIRS).then_some(instead);
        let range = comparisons.sed.iter().find(|range| range.response == *response).map(|range| {
            let [average, least, greatest] =
                [range.average, range.least, range.greatest].map(|se| number(se, digits));
            Block::Note(format!(
                "Standard error of a difference: average {average}, least {least}, greatest {greatest}."
            ))
        });
        means
            .into_iter()
            .chain([Block::Table(pairs)])
            .chain(range)
            .collect()
    });
    let lettered = comparisons
        .groups
        .iter()
        .any(|group| !group.letters.is_empty());
    let letters = lettered.then(|| {
        format!(
            "Levels that share a letter do not differ at alpha = {}.",
            rounded(1.0 - differences.confidence)
        )
    });
    framed(
        &differences.title,
        body,
        &letters
            .into_iter()
            .chain(differences.notes.iter().map(ToString::to_string))
            .collect::<Vec<_>>(),
    )
}

pub fn imputation(imputation: &Imputation) -> Vec<Block> {
    let body = in_turn(&imputation.responses, |response| {
        let plots = imputation
            .plots
            .iter()
            .filter(|plot| plot.response == *response);
        let plots = plots.map(|plot| {
            row(labels(Some(&plot.levels)).chain([whole(plot.count), Cell::Number(plot.estimate)]))
        });
        let inserted = imputation.plots.first().map(|first| {
            table(
                [
                    factors(Some(&first.levels)),
                    vec!["Plots".into(), "Inserted".into()],
                ]
                .concat(),
                plots,
            )
        });
        let rows = imputation
            .rows
            .iter()
            .filter(|own| own.response == *response)
            .map(|own| {
                let test = |ss, f, p| {
                    [
                        Cell::Number(ss),
                        defined(Cell::Statistic, f),
                        defined(Cell::Probability, p),
                    ]
                };
                let cells = [text(&own.source), Cell::Df(own.df)]
                    .into_iter()
                    .chain(test(own.ss_augmented, own.f_augmented, own.p_augmented));
                remarked(
                    cells
                        .chain([Cell::Number(own.bias)])
                        .chain(test(own.ss, own.f, own.p)),
                    own.changes_conclusion
                        .then(|| "the conclusion changes".to_owned()),
                )
            });
        let residual = imputation.residuals.get(response).map(|residual| {
            let ss = defined(Cell::Number, residual.ss);
            footer([
                text("Residual"),
                Cell::Df(residual.df),
                ss.clone(),
                Cell::Blank,
                Cell::Blank,
                Cell::Blank,
                ss,
            ])
        });
        inserted
            .into_iter()
            .chain([table(
                [
                    "Source",
                    "df",
                    "Augmented SS",
                    "F",
                    "p",
                    "Bias",
                    "Exact SS",
                    "F",
                    "p",
                ],
                rows.chain(residual),
            )])
            .collect()
    });
    framed(
        &format!(
            "Missing plots of {}",
            crate::diagnostic::words::list(&imputation.responses, 6)
        ),
        body,
        &imputation.notes,
    )
}
