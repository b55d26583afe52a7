//! Comparisons: the ranked means with their letters, and then the pairs.

use super::estimates::{Figures, MOST_SENTENCES, margin_heading};
use super::{
    Block, Cell, Manner, defined, framed, grid, labels, limit_columns, row, sentences, table, text,
    whole,
};
use crate::diagnostic::words::{grouped, list};
use crate::report::wording::rounded;
use crate::results::facts::Note;
use crate::results::{Comparisons, Estimate, Estimates, LetterGroup, Method, StandardErrors};

/// Past this many pairs, text shows only the ranked means.
const MOST_PAIRS: usize = 60;

fn ranked(comparisons: &Comparisons, response: &String, manner: Manner) -> Option<Block> {
    let mut groups: Vec<&LetterGroup> = comparisons
        .groups
        .iter()
        .filter(|group| group.response == *response)
        .collect();
    let mut columns = manner.factors(Some(&groups.first()?.levels));
    columns
        .extend(["n", margin_heading(&comparisons.differences), "SE", "Group"].map(String::from));

    let same_family = |a: &&LetterGroup, b: &&LetterGroup| {
        a.levels
            .values()
            .take(comparisons.by)
            .eq(b.levels.values().take(comparisons.by))
    };
    groups
        .chunk_by_mut(same_family)
        .for_each(|family| family.sort_by_key(|group| group.rank));

    let cells = |group: &LetterGroup| {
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

/// The standard error of a difference, and the least that is significant.
fn precision(comparisons: &Comparisons, errors: &StandardErrors, manner: Manner) -> Block {
    let [average, least, greatest] =
        [errors.average, errors.least, errors.greatest].map(|se| manner.rounding.number(se));
    let standard_error = match least == greatest {
        true => format!("Standard error of a difference: {average}."),
        false => format!(
            "Standard error of a difference: average {average}, least {least}, greatest {greatest}."
        ),
    };

    let method = comparisons
        .adjust
        .short_name(comparisons.differences.method)
        .unwrap_or("unadjusted");

    // Several are of use where they go with the kind of pair, as in a split plot.
    let has_kinds = comparisons.differences.method <= Method::Strata;
    let widths = match errors.widths.as_slice() {
        [] => return Block::Note(standard_error),
        [(only, _)] => manner.rounding.number(*only),
        _ if !has_kinds => return Block::Note(standard_error),
        several => list(
            several
                .iter()
                .map(|(width, pair)| format!("{} (as for {pair})", manner.rounding.number(*width))),
            6,
        ),
    };
    Block::Note(format!(
        "{standard_error} Least significant difference ({method}): {widths}."
    ))
}

fn sentence(comparisons: &Comparisons, own: &Estimate, manner: Manner) -> Option<Block> {
    let family: Vec<String> = own
        .levels
        .iter()
        .flatten()
        .map(|(factor, label)| format!("{} {label}", manner.captions.of(factor)))
        .collect();
    let subject = match family.is_empty() {
        true => format!("The difference {}", own.label),
        false => format!("At {}, the difference {}", family.join(", "), own.label),
    };

    let Estimates {
        confidence,
        method,
        notes,
        ..
    } = &comparisons.differences;
    let is_adjusted = comparisons.differences.rows.len() > 1
        && !notes
            .iter()
            .any(|note| matches!(note, Note::FamiliesOfOne(_)));
    let adjustment = comparisons
        .adjust
        .short_name(*method)
        .filter(|_| is_adjusted);
    sentences::of_estimate(&subject, own, *confidence, adjustment, manner)
}

/// Cohen's d, in a table of its own, since the pairs' is as wide as a page.
fn sizes(rows: &[&Estimate], mut columns: Vec<String>, confidence: f64) -> Option<Block> {
    let size_row = |own: &&Estimate| {
        let size = own.size.as_ref()?;
        let figures = [size.d, size.d_lower, size.d_upper].map(|d| defined(Cell::Statistic, d));
        Some(row(labels(own.levels.as_ref())
            .chain([text(&own.label)])
            .chain(figures)))
    };
    let rows: Vec<_> = rows.iter().filter_map(size_row).collect();

    columns.push("d".into());
    columns.extend(limit_columns(confidence));
    (!rows.is_empty()).then(|| table(columns, rows))
}

fn of_response(comparisons: &Comparisons, response: &String, manner: Manner) -> Vec<Block> {
    let confidence = comparisons.differences.confidence;
    let rows: Vec<&Estimate> = comparisons
        .differences
        .rows
        .iter()
        .filter(|own| own.response == *response)
        .collect();
    let figures = Figures {
        name: "Difference",
        confidence,
        has_tests: true,
        original: rows.iter().any(|own| own.back.is_some()).then_some("Ratio"),
    };

    let by = manner.factors(rows.first().and_then(|first| first.levels.as_ref()));
    let names = [by, vec![manner.captions.of_term(&comparisons.term)]].concat();
    let mut pairs = grid(
        [names.clone(), figures.columns()].concat(),
        rows.iter()
            .map(|own| figures.row(labels(own.levels.as_ref()).chain([text(&own.label)]), own)),
    );

    let means = ranked(comparisons, response, manner);
    let instead = format!(
        "The {} pairs are not listed; `--format csv` gives them all.",
        grouped(rows.len())
    );
    pairs.instead_in_text = (means.is_some() && rows.len() > MOST_PAIRS).then_some(instead);

    let mut blocks: Vec<Block> = means.into_iter().chain([Block::Table(pairs)]).collect();
    blocks.extend(sizes(&rows, names, confidence));
    if manner.is_apa() && rows.len() <= MOST_SENTENCES {
        blocks.extend(
            rows.iter()
                .filter_map(|own| sentence(comparisons, own, manner)),
        );
    }
    blocks.extend(
        comparisons
            .sed
            .iter()
            .find(|errors| errors.response == *response)
            .map(|errors| precision(comparisons, errors, manner)),
    );
    blocks
}

pub fn comparisons(comparisons: &Comparisons, manner: Manner) -> Vec<Block> {
    let differences = &comparisons.differences;
    let mut body = manner.in_turn(&differences.responses, |response| {
        of_response(comparisons, response, manner)
    });

    if comparisons
        .groups
        .iter()
        .any(|group| !group.letters.is_empty())
    {
        body.push(Block::Note(format!(
            "Levels that share a letter do not differ at alpha = {}.",
            rounded(1.0 - differences.confidence)
        )));
    }
    framed(
        manner.heading(&differences.title, &differences.responses),
        body,
        &differences.notes,
    )
}
