//! What `anv check` shows of a result: its df and what can be estimated, and no outcome.

use crate::diagnostic::words::{count, list};
use crate::results::{Estimates, Outcome, Plan, Planned};

fn of_estimates(estimates: &Estimates, noun: &str) -> Plan {
    let rows: Vec<_> = estimates
        .rows
        .iter()
        .filter(|row| Some(&row.response) == estimates.responses.first())
        .collect();
    let lost: Vec<&str> = rows
        .iter()
        .filter(|row| !row.estimable)
        .map(|row| row.label.as_str())
        .collect();
    let note = match (lost.len(), rows.len()) {
        (0, 1) => "It can be estimated.".to_owned(),
        (0, all) => format!("All {} can be estimated.", count(all, noun)),
        (some, all) => format!(
            "Of {}, {some} cannot be estimated: {}.",
            count(all, noun),
            list(lost, 8)
        ),
    };
    Plan {
        title: estimates.title.clone(),
        rows: Vec::new(),
        notes: vec![note],
    }
}

/// `None` for a command that has nothing to show but outcomes.
pub fn blind(value: &Outcome, has_data: bool) -> Option<Outcome> {
    let row = |source: &str, df, error_df: Option<u64>, remarks: &[String]| Planned {
        source: source.to_owned(),
        df,
        error_df: error_df.filter(|_| has_data),
        remarks: remarks.to_vec(),
    };
    let plan = |title: &str, rows| Plan {
        title: title.to_owned(),
        rows,
        notes: Vec::new(),
    };
    Some(Outcome::Check(match value {
        Outcome::Test(table) | Outcome::Anova(table) => plan(
            &table.title,
            table
                .rows
                .iter()
                .map(|own| {
                    row(
                        own.test.source(),
                        own.test.df().0,
                        Some(own.test.df().1),
                        &own.remarks,
                    )
                })
                .collect(),
        ),
        Outcome::Reduction(reduction) => plan(
            &reduction.name,
            vec![row(&reduction.name, reduction.df, None, &[])],
        ),
        Outcome::Estimate(estimates) => of_estimates(estimates, "function"),
        Outcome::Means(estimates) => of_estimates(estimates, "mean"),
        Outcome::Effects(estimates) => of_estimates(estimates, "effect"),
        Outcome::Compare(comparisons) => of_estimates(&comparisons.differences, "difference"),
        Outcome::Impute(_) => Plan {
            notes: vec!["Every missing plot can be estimated.".into()],
            ..plan("impute", Vec::new())
        },
        Outcome::Matrix(matrix) if ["G", "H"].contains(&matrix.name.as_str()) => {
            return Some(value.clone());
        }
        Outcome::Design(_) if has_data => return Some(value.clone()),
        Outcome::Explain(_) | Outcome::Error => return Some(value.clone()),
        _ => return None,
    }))
}
