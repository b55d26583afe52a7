//! Tests of several responses at once.

use super::test_rows::{sizes, test_cells};
use super::{Block, Cell, Manner, defined, footer, remarked, row, sentences, square, table, text};
use crate::results::{Criterion, JointTest, Table, Test, Variation};

fn criterion_cells(criterion: &Criterion) -> [Cell; 5] {
    let df = |df: Option<f64>| defined(Cell::Whole, df);
    [
        defined(Cell::Number, criterion.value),
        defined(Cell::Statistic, criterion.f),
        df(criterion.df1),
        df(criterion.df2),
        defined(Cell::Probability, criterion.p),
    ]
}

fn each_response(result: &Table, tests: &[&JointTest], error: &Variation) -> [Block; 2] {
    let mut rows = Vec::new();
    for (at, name) in result.responses.iter().enumerate() {
        rows.extend(tests.iter().map(|test| {
            row([text(name), text(&test.source)]
                .into_iter()
                .chain(test_cells(&test.responses[at])))
        }));
        let ss = error.sscp.as_ref().map(|sscp| sscp[at][at]);
        rows.push(row([
            text(name),
            text(&error.source),
            Cell::Df(error.df),
            defined(Cell::Number, ss),
            defined(Cell::Number, ss.map(|ss| ss / error.df)),
        ]));
    }
    [
        Block::Subheading("Each response on its own".into()),
        table(["Response", "Source", "df", "SS", "MS", "F", "p"], rows),
    ]
}

fn compact(result: &Table, tests: &[&JointTest]) -> Vec<Block> {
    let own = tests.iter().zip(&result.rows).map(|(test, own)| {
        let others = [&test.pillai, &test.hotelling, &test.roy]
            .map(|criterion| defined(Cell::Probability, criterion.p));
        remarked(
            [text(&test.source), Cell::Df(test.df)]
                .into_iter()
                .chain(criterion_cells(&test.wilks))
                .chain(others),
            own.remarks.clone(),
        )
    });
    let columns = [
        "Source",
        "df",
        "Wilks",
        "F",
        "df1",
        "df2",
        "p",
        "p Pillai",
        "p Hotelling",
        "p Roy",
    ];
    let inexact = |pick: fn(&JointTest) -> &Criterion| {
        tests
            .iter()
            .any(|test| pick(test).f.is_some() && !pick(test).exact)
    };
    let note = match (inexact(|test| &test.wilks), inexact(|test| &test.roy)) {
        _ if tests.iter().all(|test| test.wilks.f.is_none()) => "There is no joint test.",
        (_, false) => "All four tests are exact here, and so agree.",
        (false, true) => {
            "Wilks' F is exact. With more than 1 df, Pillai's and Hotelling-Lawley's are approximate, and Roy's p is a lower bound."
        }
        (true, true) => {
            "Wilks' F is exact up to 2 df, and the others for 1 df. Beyond that they are approximate, and Roy's p is a lower bound."
        }
    };
    vec![
        table(
            columns,
            own.chain(
                result
                    .residual
                    .as_ref()
                    .map(|residual| footer([text("Residual"), Cell::Df(residual.df)])),
            ),
        ),
        Block::Note(note.into()),
    ]
}

fn detailed(result: &Table, test: &JointTest, error: &Variation, manner: Manner) -> Vec<Block> {
    let named = [
        ("Wilks", &test.wilks),
        ("Pillai", &test.pillai),
        ("Hotelling-Lawley", &test.hotelling),
        ("Roy", &test.roy),
    ];
    let criteria = named.map(|(name, criterion)| {
        let nature = match (criterion.f, criterion.exact, name) {
            (None, ..) => "",
            (_, true, _) => "exact",
            (.., "Roy") => "an upper bound",
            _ => "approximate",
        };
        row([text(name)]
            .into_iter()
            .chain(criterion_cells(criterion))
            .chain([text(nature)]))
    });
    let mut blocks = vec![table(
        ["Statistic", "Value", "F", "df1", "df2", "p", "F is"],
        criteria,
    )];
    blocks.extend(
        result.rows[0]
            .remarks
            .iter()
            .map(|remark| Block::Note(format!("{}: {remark}.", test.source))),
    );
    if !test.roots.is_empty() {
        let dimensions = test.bartlett.iter().zip(&test.roots).enumerate();
        let rows = dimensions.map(|(kept, (test, &root))| {
            row([
                Cell::Whole(kept as f64),
                Cell::Number(root),
                Cell::Statistic(test.chi2),
                Cell::Df(test.df),
                Cell::Probability(test.p),
            ])
        });
        blocks.extend([
            Block::Subheading("Bartlett's test that at most r dimensions are needed".into()),
            table(["r", "Next root", "Chi-square", "df", "p"], rows),
        ]);
        let terms = test
            .compound
            .iter()
            .zip(&result.responses)
            .map(|(weight, name)| {
                format!(
                    "{} {} {name}",
                    if *weight < 0.0 { '-' } else { '+' },
                    manner.rounding.number(weight.abs())
                )
            });
        let compound = terms.collect::<Vec<_>>().join(" ");
        blocks.push(Block::Note(format!(
            "The leading canonical compound, with an error variance of 1, is {}.",
            compound.trim_start_matches("+ ")
        )));
    }

    blocks.extend([
        Block::Subheading("Sums of squares and products".into()),
        square(
            &format!("{}, {} df", test.source, test.df),
            &result.responses,
            &test.sscp,
        ),
    ]);
    blocks.extend(error.sscp.as_ref().map(|sscp| {
        square(
            &format!("{}, {} df", error.source, error.df),
            &result.responses,
            sscp,
        )
    }));
    blocks
}

pub fn joint(result: &Table, is_anova: bool, manner: Manner) -> Vec<Block> {
    let Some(error) = result.error.as_ref().or(result.residual.as_ref()) else {
        return Vec::new();
    };
    let tests: Vec<&JointTest> = result
        .rows
        .iter()
        .filter_map(|row| {
            if let Test::Joint(test) = &row.test {
                Some(&**test)
            } else {
                None
            }
        })
        .collect();
    let mut blocks = match tests.as_slice() {
        [only] if !is_anova => detailed(result, only, error, manner),
        _ => compact(result, &tests),
    };
    blocks.extend(each_response(result, &tests, error));

    let own_tests = tests.iter().flat_map(|test| &test.responses);
    blocks.extend(sizes(own_tests.map(|(response, own)| {
        (format!("{} on {response}", own.source), own)
    })));
    blocks.extend(
        tests
            .iter()
            .filter(|_| manner.is_apa())
            .filter_map(|test| sentences::of_joint_test(test, result.alpha, manner)),
    );
    blocks
}
