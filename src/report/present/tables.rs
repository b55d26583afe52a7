//! Tests, analyses of variance and reductions.

use super::test_rows::{Tested, error_row, per_cent, sizes, test_cells, total_row};
use super::{
    Block, Cell, Manner, Row, defined, dispersion, footer, framed, remarked, row, sentences,
    square, strata, text,
};
use crate::results::facts::Title;
use crate::results::{Reduction, Table, Test, Variation};

fn with_single_error(
    table: &Table,
    tests: &[Tested],
    is_anova: bool,
    manner: Manner,
) -> Vec<Block> {
    let has_share = is_anova && tests.iter().all(|(test, _)| test.sizes.is_none());
    let test_row = |&(test, remarks): &Tested| {
        let share = has_share.then(|| defined(Cell::Share, test.partial_eta2));
        remarked(
            [manner.term(&test.source)]
                .into_iter()
                .chain(test_cells(test))
                .chain(share),
            remarks,
        )
    };
    let mut rows: Vec<Row> = tests.iter().map(test_row).collect();

    match table.error.as_ref().filter(|_| !is_anova) {
        Some(error) => rows.push(error_row(
            text(&format!(
                "{} (error)",
                manner.captions.of_term(&error.source)
            )),
            error,
        )),
        None => rows.extend(
            table
                .residual
                .as_ref()
                .map(|residual| error_row(text("Residual"), residual)),
        ),
    }
    if let Some(lack) = &table.lack_of_fit {
        rows.push(footer(
            [text("Lack of fit")]
                .into_iter()
                .chain(test_cells(&lack.test)),
        ));
        rows.push(error_row(text("Pure error"), &lack.pure_error));
    }
    rows.extend(table.total.as_ref().filter(|_| is_anova).map(total_row));

    let columns = ["Source", "df", "SS", "MS", "F", "p"]
        .into_iter()
        .chain(has_share.then_some("Partial η²"));
    [super::table(columns, rows)]
        .into_iter()
        .chain(is_anova.then(|| fit_note(table, manner)))
        .collect()
}

fn fit_note(table: &Table, manner: Manner) -> Block {
    let number = |value: f64| manner.rounding.number(value);
    let of_error =
        |error: &Variation| Some(format!("CV of {} {}", error.source, per_cent(error.cv?)));
    let figures = [
        table
            .grand_mean
            .map(|mean| format!("Mean {}", number(mean))),
        table.r_squared.map(|share| {
            format!(
                "R² {}",
                if manner.is_apa() {
                    manner.rounding.share(share)
                } else {
                    number(share)
                }
            )
        }),
        table
            .root_mse
            .map(|root| format!("root MSE {}", number(root))),
        table.cv.map(|cv| format!("CV {}", per_cent(cv))),
        table.error.as_ref().and_then(of_error),
    ];

    let parts = table.lack_of_fit.as_ref().map_or(
        "",
        |_| " Lack of fit and pure error are the two parts of the residual.",
    );
    Block::Note(format!(
        "{}.{parts}",
        figures.into_iter().flatten().collect::<Vec<_>>().join(", ")
    ))
}

fn of_response(table: &Table, response: &String, is_anova: bool, manner: Manner) -> Vec<Block> {
    let tests = table.rows.iter().filter_map(|row| match &row.test {
        Test::Single(test) if test.response.as_ref().is_none_or(|own| own == response) => {
            Some((&**test, &row.remarks[..]))
        }
        _ => None,
    });
    let tests: Vec<Tested> = tests.collect();

    let mut blocks = match table.residual.is_some() && table.strata.is_empty() {
        true => with_single_error(table, &tests, is_anova, manner),
        false => strata::with_several_errors(table, &tests, response, is_anova, manner),
    };
    blocks.extend(sizes(
        tests
            .iter()
            .map(|(test, _)| (manner.captions.of_term(&test.source), *test)),
    ));
    blocks.extend(
        tests
            .iter()
            .filter(|_| manner.is_apa())
            .filter_map(|(test, _)| sentences::of_test(test, is_anova, table.alpha, manner)),
    );
    blocks
}

pub fn table(table: &Table, is_anova: bool, manner: Manner) -> Vec<Block> {
    let is_joint = table
        .rows
        .iter()
        .any(|row| matches!(row.test, Test::Joint(_)));
    let once = if is_joint {
        table.rows.len()
    } else {
        table.rows.len() / table.responses.len()
    };

    // A trend's rows say more by their names than by their equations, which `explain` gives.
    let is_trend = matches!(table.title, Title::Trend { .. });
    let hypothesis: Vec<String> = table.rows[..once]
        .iter()
        .filter(|_| !is_trend)
        .flat_map(|row| row.hypothesis.clone())
        .collect();

    let tagged = |(tag, lines): (&str, Vec<String>)| {
        (!lines.is_empty()).then(|| Block::Equations {
            tag: tag.to_owned(),
            lines,
        })
    };
    let mut body: Vec<Block> = [("H", hypothesis), ("G", table.constraints.clone())]
        .into_iter()
        .filter_map(tagged)
        .collect();
    body.extend(match is_joint {
        true => dispersion::joint(table, is_anova, manner),
        false => manner.in_turn(&table.responses, |response| {
            of_response(table, response, is_anova, manner)
        }),
    });

    let equations = Block::Note("`explain trend` gives each row's equations.".into());
    body.extend((is_trend && !manner.is_report).then_some(equations));

    let error = table.error.as_ref().filter(|_| is_anova || is_joint);
    body.extend(error.map(|error| {
        Block::Note(format!(
            "The error term is {}, on {} df.",
            error.source, error.df
        ))
    }));
    framed(
        manner.heading(&table.title, &table.responses),
        body,
        &table.notes,
    )
}

pub fn reduction(reduction: &Reduction, manner: Manner) -> Vec<Block> {
    let body = match &reduction.sscp {
        Some(sscp) => square(&format!("{} df", reduction.df), &reduction.responses, sscp),
        None => super::table(
            ["df", "SS"],
            [row([
                Cell::Df(reduction.df),
                defined(Cell::Number, reduction.ss),
            ])],
        ),
    };
    framed(
        manner.heading(
            &Title::Reduction(reduction.name.clone()),
            &reduction.responses,
        ),
        [body],
        &reduction.notes,
    )
}
