//! Missing plots.

use super::{
    Block, Cell, Manner, Row, defined, footer, framed, labels, remarked, row, table, text, whole,
};
use crate::diagnostic::words::list;
use crate::results::{BiasedRow, Imputation, InsertedPlot, Variation};

fn biased_row(own: &BiasedRow, manner: Manner) -> Row {
    let test = |ss, f, p| {
        [
            Cell::Number(ss),
            defined(Cell::Statistic, f),
            defined(Cell::Probability, p),
        ]
    };
    let augmented = test(own.ss_augmented, own.f_augmented, own.p_augmented);

    let cells = [manner.term(&own.source), Cell::Df(own.df)]
        .into_iter()
        .chain(augmented)
        .chain([Cell::Number(own.bias)])
        .chain(test(own.ss, own.f, own.p));
    remarked(
        cells,
        own.changes_conclusion.then_some("the conclusion changes"),
    )
}

fn residual_row(residual: &Variation) -> Row {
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
}

fn of_response(imputation: &Imputation, response: &String, manner: Manner) -> Vec<Block> {
    let plot_row = |plot: &InsertedPlot| {
        row(labels(Some(&plot.levels)).chain([whole(plot.count), Cell::Number(plot.estimate)]))
    };
    let plots = imputation
        .plots
        .iter()
        .filter(|plot| plot.response == *response)
        .map(plot_row);
    let inserted = imputation.plots.first().map(|first| {
        table(
            [
                manner.factors(Some(&first.levels)),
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
        .map(|own| biased_row(own, manner));
    let columns = [
        "Source",
        "df",
        "Augmented SS",
        "F",
        "p",
        "Bias",
        "Exact SS",
        "F",
        "p",
    ];
    inserted
        .into_iter()
        .chain([table(
            columns,
            rows.chain(imputation.residuals.get(response).map(residual_row)),
        )])
        .collect()
}

pub fn imputation(imputation: &Imputation, manner: Manner) -> Vec<Block> {
    let body = manner.in_turn(&imputation.responses, |response| {
        of_response(imputation, response, manner)
    });
    let responses = list(
        imputation
            .responses
            .iter()
            .map(|name| manner.captions.of(name)),
        6,
    );

    framed(
        format!("Missing plots of {responses}"),
        body,
        &imputation.notes,
    )
}
