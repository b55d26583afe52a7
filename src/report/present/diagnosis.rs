//! Checks of the assumptions, and their remedies.

use super::{Block, Cell, Manner, defined, labels, row, table};
use crate::results::{BoxCox, Checks, Diagnosis, Normality, Outlier, VarianceRatio};

/// A check's name, its figures if it has any, and what they mean.
fn part(name: &str, figures: Option<Block>, meaning: &impl ToString) -> Vec<Block> {
    [
        Some(Block::Subheading(name.into())),
        figures,
        Some(Block::Note(meaning.to_string())),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn ratio(name: &str, ratio: &VarianceRatio) -> Vec<Block> {
    let cells = [
        defined(Cell::Statistic, ratio.f),
        defined(Cell::Df, ratio.df1),
        defined(Cell::Df, ratio.df2),
        defined(Cell::Probability, ratio.p),
    ];
    part(
        name,
        ratio
            .f
            .map(|_| table(["F", "df1", "df2", "p"], [row(cells)])),
        &ratio.meaning,
    )
}

fn normality(normality: &Normality) -> Vec<Block> {
    let figures = normality.w.map(|w| {
        table(
            ["W", "p"],
            [row([
                Cell::Share(w),
                defined(Cell::Probability, normality.p),
            ])],
        )
    });
    part(
        "Normal residuals (Shapiro-Wilk)",
        figures,
        &normality.meaning,
    )
}

fn box_cox(found: &BoxCox) -> Vec<Block> {
    let cells =
        [Some(found.lambda), found.lower, found.upper].map(|power| defined(Cell::Statistic, power));
    let is_plausible = found.lower.is_none_or(|lower| lower <= 1.0)
        && found.upper.is_none_or(|upper| upper >= 1.0);
    let meaning = match is_plausible {
        true => "The interval holds 1, so there is no sign that a transformation would help.",
        false => {
            "The interval does not hold 1, so a power of the response would fit better. A power of 0 stands for the logarithm."
        }
    };

    part(
        "Best power of the response (Box-Cox)",
        Some(table(["Power", "Lower 95%", "Upper 95%"], [row(cells)])),
        &meaning,
    )
}

fn outliers(checks: &Checks, manner: Manner) -> Vec<Block> {
    let outlier_row = |outlier: &Outlier| {
        let place = format!(
            "{} line {}",
            outlier.file.as_deref().unwrap_or("script"),
            outlier.line
        );
        let values = [
            Cell::Number(outlier.value),
            Cell::Number(outlier.residual),
            defined(Cell::Statistic, outlier.studentized),
            Cell::Probability(outlier.p),
        ];
        row([Cell::Text(place)]
            .into_iter()
            .chain(labels(Some(&outlier.levels)))
            .chain(values))
    };

    let figures = checks.outliers.first().map(|first| {
        let last = [
            checks.response.as_str(),
            "Residual",
            "Studentized",
            "Bonferroni p",
        ]
        .map(String::from)
        .to_vec();
        table(
            [
                vec!["Row".into()],
                manner.factors(Some(&first.levels)),
                last,
            ]
            .concat(),
            checks.outliers.iter().map(outlier_row),
        )
    });
    part(
        "Largest studentized residuals",
        figures,
        &checks.outliers_meaning,
    )
}

fn checks(checks: &Checks, manner: Manner) -> Vec<Block> {
    let mut blocks = vec![Block::Heading(format!(
        "Checks of the model for {}",
        manner.captions.of(&checks.response)
    ))];
    blocks.extend(ratio(
        "Equal variances (Brown-Forsythe)",
        &checks.brown_forsythe,
    ));
    blocks.extend(normality(&checks.shapiro_wilk));
    blocks.extend(
        checks
            .non_additivity
            .iter()
            .flat_map(|test| ratio("Additivity (Tukey's one degree of freedom)", test)),
    );
    blocks.extend(checks.box_cox.iter().flat_map(box_cox));
    blocks.extend(outliers(checks, manner));

    blocks.extend((!checks.remedies.is_empty()).then(|| Block::Subheading("What to try".into())));
    blocks.extend(checks.remedies.iter().flat_map(|remedy| {
        [
            Block::Note(remedy.purpose()),
            Block::Script(remedy.to_string()),
        ]
    }));
    blocks
}

pub fn diagnosis(diagnosis: &Diagnosis, manner: Manner) -> Vec<Block> {
    let each = [&diagnosis.first]
        .into_iter()
        .chain(&diagnosis.others)
        .flat_map(|own| checks(own, manner));
    each.chain(
        diagnosis
            .notes
            .iter()
            .map(|note| Block::Note(note.to_string())),
    )
    .collect()
}
