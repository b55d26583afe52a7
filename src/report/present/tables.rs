//! Tests, analyses of variance, explanations and reductions.

use super::{Block, Cell, Row, defined, dispersion, footer, framed, remarked, row, square, text};
use crate::report::format::number;
use crate::results::{Explanation, FTest, Reduction, Table, Test, Variation};

pub fn test_cells(test: &FTest) -> [Cell; 5] {
    [
        Cell::Df(test.df),
        defined(Cell::Number, test.ss),
        defined(Cell::Number, test.ms),
        defined(Cell::Statistic, test.f),
        defined(Cell::Probability, test.p),
    ]
}

fn variation_row(source: &str, variation: &Variation, with_mean: bool) -> Row {
    footer(
        [
            text(source),
            Cell::Df(variation.df),
            defined(Cell::Number, variation.ss),
        ]
        .into_iter()
        .chain(with_mean.then(|| defined(Cell::Number, variation.ms))),
    )
}

fn single(table: &Table, is_anova: bool, digits: usize) -> Vec<Block> {
    let mut rows = Vec::new();
    for own in &table.rows {
        if let Test::Single(test) = &own.test {
            let share = is_anova.then(|| defined(Cell::Share, test.partial_eta2));
            rows.push(remarked(
                [text(&test.source)]
                    .into_iter()
                    .chain(test_cells(test))
                    .chain(share),
                own.remarks.clone(),
            ));
        }
    }
    match table.error.as_ref().filter(|_| !is_anova) {
        Some(error) => rows.push(variation_row(
            &format!("{} (error)", error.source),
            error,
            true,
        )),
        None => rows.push(variation_row("Residual", &table.residual, true)),
    }
    if let Some(lack) = &table.lack_of_fit {
        rows.push(footer(
            [text("Lack of fit")]
                .into_iter()
                .chain(test_cells(&lack.test)),
        ));
        rows.push(variation_row("Pure error", &lack.pure_error, true));
    }
    rows.extend(is_anova.then(|| variation_row("Total", &table.total, false)));
    let mut blocks = vec![super::table(
        ["Source", "df", "SS", "MS", "F", "p"]
            .into_iter()
            .chain(is_anova.then_some("Partial η²")),
        rows,
    )];
    if is_anova {
        let fit = [("R²", table.r_squared), ("root MSE", table.root_mse)];
        let fit: Vec<String> = fit
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{name} {}", number(value?, digits))))
            .collect();
        let parts = table.lack_of_fit.as_ref().map_or(
            "",
            |_| " Lack of fit and pure error are the two parts of the residual.",
        );
        blocks
            .extend((!fit.is_empty()).then(|| Block::Note(format!("{}.{parts}", fit.join(", ")))));
    }
    blocks
}

pub fn table(table: &Table, is_anova: bool, digits: usize) -> Vec<Block> {
    let hypothesis: Vec<String> = table
        .rows
        .iter()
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
    body.extend(if table.responses.len() > 1 {
        dispersion::joint(table, is_anova, digits)
    } else {
        single(table, is_anova, digits)
    });
    let error = table
        .error
        .as_ref()
        .filter(|_| is_anova || table.responses.len() > 1);
    body.extend(error.map(|error| {
        Block::Note(format!(
            "The error term is {}, on {} df.",
            error.source, error.df
        ))
    }));
    framed(&table.title, body, &table.notes)
}

fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map_or(String::new(), |first| {
        format!("{}{}.", first.to_uppercase(), characters.as_str())
    })
}

pub fn explanation(explanation: &Explanation) -> Vec<Block> {
    let mut body = Vec::new();
    for row in &explanation.rows {
        body.push(Block::Subheading(format!("{}, {} df", row.source, row.df)));
        let counts = (row.depends_on_counts == Some(true)).then(|| {
            "It depends on the cell counts, so it would change with the number of observations."
                .to_owned()
        });
        let words = row
            .meaning
            .iter()
            .map(|meaning| format!("In words: {meaning}."))
            .chain(counts)
            .chain(
                row.remarks
                    .iter()
                    .map(|remark| sentence(&remark.to_string())),
            );
        body.extend(
            Some(words.collect::<Vec<_>>().join(" "))
                .filter(|words| !words.is_empty())
                .map(Block::Note),
        );
        body.extend(row.statement.clone().map(Block::Script));
    }
    framed(&explanation.title, body, &explanation.notes)
}

pub fn reduction(reduction: &Reduction) -> Vec<Block> {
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
    framed(&reduction.name, [body], &reduction.notes)
}
