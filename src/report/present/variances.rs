//! Variances, and the predictions of a random term's levels.

use super::{Block, Cell, Manner, Row, defined, framed, labels, limit_columns, row, square, table};
use crate::results::{Prediction, Predictions, VarianceRow, Variances, WithinSubjects};

fn variance_row(own: &VarianceRow, manner: Manner) -> Row {
    let group: Vec<String> = own
        .levels
        .iter()
        .flatten()
        .map(|(factor, label)| format!("{factor}={label}"))
        .collect();
    let source = if group.is_empty() {
        manner.term(&own.source)
    } else {
        Cell::Text(format!("{} at {}", own.source, group.join(", ")))
    };

    // On less than one df the upper limit is vast, and must not decide how its column is rounded.
    let upper = match own.upper.zip(own.estimate) {
        Some((upper, estimate)) if upper > 1e4 * estimate => Cell::Mark(format!("{upper:.1e}")),
        _ => defined(Cell::Number, own.upper),
    };
    let figures = [own.estimate, own.se, own.lower].map(|value| defined(Cell::Number, value));
    let test = own
        .chi2
        .zip(own.p)
        .map(|(chi2, p)| [Cell::Statistic(chi2), Cell::Probability(p)]);
    row([source]
        .into_iter()
        .chain(figures)
        .chain([upper, own.share.map_or(Cell::Blank, Cell::Share)])
        .chain(test.into_iter().flatten()))
}

fn within_subjects(within: &WithinSubjects, manner: Manner) -> Vec<Block> {
    let matrix = within.covariance.as_ref().map(|matrix| {
        [
            Block::Subheading("Covariances within a subject".into()),
            square("", &within.times, matrix),
        ]
    });
    let correlation = within.correlation.map(|rho| {
        Block::Note(format!(
            "The correlation of neighbouring times is {}.",
            manner.rounding.share(rho)
        ))
    });

    matrix.into_iter().flatten().chain(correlation).collect()
}

pub fn variances(variances: &Variances, manner: Manner) -> Vec<Block> {
    let [lower, upper] = limit_columns(variances.confidence);
    let columns = [
        "Source",
        "Variance",
        "SE",
        &lower,
        &upper,
        "Share",
        "Chi-square",
        "p",
    ];
    let has = |is_there: fn(&VarianceRow) -> bool| variances.rows.iter().any(is_there);
    let shown = if has(|row| row.chi2.is_some()) {
        8
    } else {
        5 + usize::from(has(|row| row.share.is_some()))
    };

    let body = manner.in_turn(&variances.responses, |response| {
        let rows: Vec<Row> = variances
            .rows
            .iter()
            .filter(|own| own.response == *response)
            .map(|own| variance_row(own, manner))
            .collect();
        let within = variances
            .within_subjects
            .iter()
            .filter(|within| within.response == *response);

        (!rows.is_empty())
            .then(|| table(&columns[..shown], rows))
            .into_iter()
            .chain(within.flat_map(|within| within_subjects(within, manner)))
            .collect()
    });
    framed(
        manner.heading(&variances.title, &variances.responses),
        body,
        &variances.notes,
    )
}

pub fn predictions(predictions: &Predictions, manner: Manner) -> Vec<Block> {
    let mut columns = manner.factors(predictions.rows.first().map(|first| &first.levels));
    columns.extend(["Effect", "SE", "Mean", "Reliability"].map(String::from));
    let predicted = |own: &Prediction| {
        let figures = [
            Cell::Number(own.effect),
            Cell::Number(own.se),
            defined(Cell::Number, own.estimate),
            defined(Cell::Share, own.reliability),
        ];
        row(labels(Some(&own.levels)).chain(figures))
    };

    let mut heritabilities = predictions.heritabilities.iter();
    let body = manner.in_turn(&predictions.responses, |response| {
        let rows = predictions
            .rows
            .iter()
            .filter(|own| own.response == *response)
            .map(predicted);
        let heritability = heritabilities.next().copied().flatten();
        let note = heritability.map(|share| {
            Block::Note(format!(
                "Heritability {}, as Cullis, Smith and Coombes define it.",
                manner.rounding.share(share)
            ))
        });

        [table(&columns, rows)].into_iter().chain(note).collect()
    });
    framed(
        manner.heading(&predictions.title, &predictions.responses),
        body,
        &predictions.notes,
    )
}
