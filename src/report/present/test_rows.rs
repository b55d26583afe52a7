//! The rows that every table of tests is made of.

use super::{Block, Cell, Row, defined, footer, row, text};
use crate::results::facts::Remark;
use crate::results::{EffectSizes, FTest, Variation};

/// One response's test, with the remarks on its row.
pub type Tested<'a> = (&'a FTest, &'a [Remark]);

pub fn test_cells(test: &FTest) -> [Cell; 5] {
    [
        Cell::Df(test.df),
        defined(Cell::Number, test.ss),
        defined(Cell::Number, test.ms),
        defined(Cell::Statistic, test.f),
        defined(Cell::Probability, test.p),
    ]
}

/// An error, with its mean square.
pub fn error_row(source: Cell, error: &Variation) -> Row {
    footer([
        source,
        Cell::Df(error.df),
        defined(Cell::Number, error.ss),
        defined(Cell::Number, error.ms),
    ])
}

pub fn total_row(total: &Variation) -> Row {
    footer([
        text("Total"),
        Cell::Df(total.df),
        defined(Cell::Number, total.ss),
    ])
}

/// The effect sizes of the tests that have them.
pub fn sizes<'a>(tests: impl Iterator<Item = (String, &'a FTest)>) -> Vec<Block> {
    let size_row = |source: String, sizes: &EffectSizes| {
        let shares = [
            sizes.partial_eta2_from_f,
            sizes.partial_eta2_lower,
            sizes.partial_eta2_upper,
            sizes.partial_omega2,
            sizes.generalized_eta2,
        ];
        row([Cell::Text(source)]
            .into_iter()
            .chain(shares.map(|share| defined(Cell::Share, share))))
    };
    let sized: Vec<(String, &EffectSizes)> = tests
        .filter_map(|(source, test)| Some((source, test.sizes.as_ref()?)))
        .collect();
    if sized.is_empty() {
        return Vec::new();
    }

    let lies_above = sized
        .iter()
        .any(|(_, sizes)| sizes.partial_eta2_from_f > sizes.partial_eta2_upper);
    let rows = sized
        .into_iter()
        .map(|(source, sizes)| size_row(source, sizes));

    let columns = [
        "Source",
        "Partial η²",
        "Lower",
        "Upper",
        "Partial ω²",
        "Generalised η²",
    ];
    let mut blocks = vec![
        Block::Subheading("Effect sizes".into()),
        super::table(columns, rows),
    ];
    blocks.extend(lies_above.then(|| {
        Block::Note(
            "Partial η² is biased upwards, so where F is small it can lie above its interval."
                .into(),
        )
    }));
    blocks
}

pub fn per_cent(value: f64) -> String {
    format!("{value:.*}%", if value < 1.0 { 2 } else { 1 })
}
