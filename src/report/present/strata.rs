//! Tables with more than one error: stratum by stratum, or with each row's own error df.

use super::test_rows::{Tested, error_row, per_cent, test_cells, total_row};
use super::{Block, Cell, Manner, Row, defined, remarked, row, table, text};
use crate::results::{Table, Variation};

/// In the words of SPSS for repeated measures, and otherwise in Genstat's.
fn stratum_heading(stratum: &Variation, manner: Manner) -> String {
    let term = manner.captions.of_term(&stratum.source);

    match (stratum.is_within_subjects, stratum.source == "Residual") {
        (Some(false), _) => "Between subjects".into(),
        (Some(true), _) => "Within subjects".into(),
        (None, true) => "Units stratum".into(),
        (None, false) => format!("{term} stratum"),
    }
}

/// Each stratum's rows and then its error. A test shows only the strata that it uses.
fn by_strata(
    tests: &[Tested],
    strata: &[&Variation],
    total: Option<&Variation>,
    is_anova: bool,
    manner: Manner,
) -> Block {
    let mut rows = Vec::new();
    for stratum in strata {
        let own = tests.iter().filter(|(test, _)| {
            test.error_source
                .as_ref()
                .unwrap_or(&strata[strata.len() - 1].source)
                == &stratum.source
        });
        let test_row = |&(test, remarks): &Tested| {
            remarked(
                [manner.term(&test.source)]
                    .into_iter()
                    .chain(test_cells(test)),
                remarks,
            )
        };
        let mut own: Vec<Row> = own.map(test_row).collect();

        if is_anova || !own.is_empty() {
            own.push(error_row(manner.term(&stratum.source), stratum));
            own[0].group = Some(stratum_heading(stratum, manner));
            rows.append(&mut own);
        }
    }

    rows.extend(total.filter(|_| is_anova).map(total_row));
    table(["Source", "df", "SS", "MS", "F", "p"], rows)
}

fn by_error_df(tests: &[Tested], manner: Manner) -> Block {
    let test_row = |&(test, remarks): &Tested| {
        let figures = [
            Cell::Df(test.df),
            defined(Cell::Df, test.error_df),
            defined(Cell::Statistic, test.f),
            defined(Cell::Probability, test.p),
        ];
        let error = test
            .error_source
            .iter()
            .map(|source| format!("against {source}"));
        remarked(
            [manner.term(&test.source)].into_iter().chain(figures),
            remarks.iter().map(ToString::to_string).chain(error),
        )
    };
    table(
        ["Source", "df", "Error df", "F", "p"],
        tests.iter().map(test_row),
    )
}

fn sphericity(tests: &[Tested], manner: Manner) -> Vec<Block> {
    let corrected = |(test, _): &Tested| {
        let found = test.sphericity.as_ref()?;
        Some(row([
            manner.term(&test.source),
            defined(Cell::Share, found.mauchly_w),
            defined(Cell::Probability, found.mauchly_p),
            Cell::Share(found.gg),
            Cell::Probability(found.p_gg),
            Cell::Share(found.hf),
            Cell::Probability(found.p_hf),
        ]))
    };
    let rows: Vec<Row> = tests.iter().filter_map(corrected).collect();
    if rows.is_empty() {
        return Vec::new();
    }

    vec![
        Block::Subheading("Sphericity".into()),
        table(["Source", "Mauchly's W", "p", "GG ε", "p (GG)", "HF ε", "p (HF)"], rows),
        Block::Note("GG and HF are the Greenhouse-Geisser and Huynh-Feldt corrections: each multiplies both df of the row by its ε.".into()),
    ]
}

/// The mean, and the coefficient of variation of each error. A stratum's is of its mean square, which
/// holds the finer errors too, and so is larger than that of its variance; the note says which it gives.
fn mean_note(mean: f64, strata: &[&Variation], variances: &[&Variation], manner: Manner) -> Block {
    let (errors, basis) = match strata {
        [] => (variances, "variance"),
        _ => (strata, "error mean square"),
    };
    let cv = |error: &&Variation| {
        let source = manner.captions.of_term(&error.source);
        Some(format!("{source} {}", per_cent(error.cv?)))
    };
    let each: Vec<String> = errors.iter().filter_map(cv).collect();

    let mean = format!("Mean {}.", manner.rounding.number(mean));
    Block::Note(if each.is_empty() {
        mean
    } else {
        format!("{mean} CV, from each {basis}: {}.", each.join("; "))
    })
}

pub fn with_several_errors(
    result: &Table,
    tests: &[Tested],
    response: &String,
    is_anova: bool,
    manner: Manner,
) -> Vec<Block> {
    let is_own = |error: &&Variation| error.response.as_ref().is_none_or(|own| own == response);
    let (strata, variances): (Vec<&Variation>, Vec<&Variation>) = (
        result.strata.iter().filter(is_own).collect(),
        result.variances.iter().filter(is_own).collect(),
    );
    let is_textbook = !strata.is_empty()
        && tests
            .iter()
            .all(|(test, _)| test.error_source.is_some() || test.df == 0.0);

    let mut blocks = vec![if is_textbook {
        by_strata(tests, &strata, result.total.as_ref(), is_anova, manner)
    } else {
        by_error_df(tests, manner)
    }];
    if is_anova {
        if !is_textbook && !strata.is_empty() {
            blocks.push(table(
                ["Error", "df", "SS", "MS"],
                strata.iter().map(|error| Row {
                    footer: false,
                    ..error_row(manner.term(&error.source), error)
                }),
            ));
        }
        if !variances.is_empty() {
            blocks.push(table(
                ["Error", "Variance"],
                variances.iter().map(|error| {
                    row([
                        text(&manner.captions.of_term(&error.source)),
                        defined(Cell::Number, error.ms),
                    ])
                }),
            ));
        }

        let at = result
            .responses
            .iter()
            .position(|name| name == response)
            .unwrap_or_default();

        // A stratum against which nothing is tested, such as that of blocks, is no error.
        let is_error = |stratum: &&Variation| {
            let is_used = |(test, _): &Tested| {
                test.error_source
                    .as_ref()
                    .is_none_or(|own| *own == stratum.source)
            };
            stratum.source == "Residual" || tests.iter().any(is_used)
        };
        let errors: Vec<&Variation> = strata.into_iter().filter(is_error).collect();
        blocks.push(mean_note(
            result.grand_means[at],
            &errors,
            &variances,
            manner,
        ));
    }

    blocks.extend(sphericity(tests, manner));
    blocks
}
