//! Data that is read, with a word of caution.

use super::*;

#[test]
fn clean_data_gives_no_warning() {
    assert_eq!(
        by("A").warnings("A,y\nRh+,1\nRh-,2\n1,3\n1.0,4\n1-11,5\n11-1,6\n-1,7\n"),
        ""
    );
}

#[test]
fn rows_with_missing_values_are_counted_and_lost_plots_kept() {
    let text = "A,y\na,1\nb,.\nNA,2\na,\nc,#N/A\na,3\n";
    let parts = [
        "[rows-dropped]",
        "4 rows",
        "`A` in 1",
        "`y` in 3",
        "lines 3, 4, 5 and 6",
        "factor A: NA",
    ];
    assert_mentions(&by("A").warnings(text), &parts);
    let summary = by("A").of(text).unwrap();
    assert_eq!(
        (described(&summary), &summary.labels[0][..]),
        ("a: 2 x 2".to_owned(), &labels("a")[..])
    );
    assert_eq!(
        summary
            .lost
            .iter()
            .map(|plot| plot.labels[0].text())
            .collect::<String>(),
        "bac"
    );
    assert_eq!(summary.inputs[0].rows, 6);
}

#[test]
fn too_many_lost_plots_are_only_counted() {
    let summary = by("A")
        .of(format!(
            "A,y\na,1\n{}",
            "a,\n".repeat(limits::LOST_PLOTS + 1)
        ))
        .unwrap();
    assert_eq!(
        (summary.lost.len(), summary.lost_overflow),
        (limits::LOST_PLOTS, true)
    );
    assert_mentions(
        summary.warnings[0].message(),
        &["10,001 rows", "and others"],
    );
}

#[test]
fn likely_slips_are_named() {
    let warnings = by("A").warnings("A,y\nAA,1\nAa,1\nctrl,1\nctrl.,1\n1.1,1\n1.10,1\n");
    assert_mentions(
        &warnings,
        &[
            "[similar-levels]",
            "`AA` and `Aa`",
            "`ctrl` and `ctrl.`",
            "`1.1` and `1.10`",
        ],
    );
    assert_eq!(by("A").levels("AA Aa").warnings("A,y\nAA,1\nAa,1\n"), "");
}

#[test]
fn a_row_of_totals_is_pointed_out() {
    assert_mentions(
        &by("A").warnings("A,y\na,1\nb,2\nTotal,3\n"),
        &["`Total`", "where A != Total"],
    );
}

#[test]
fn a_level_for_each_row_suggests_a_covariate() {
    let rows: String = (20..40).map(|age| format!("{age},1\n")).collect();
    assert_mentions(
        &by("age").warnings(format!("age,y\n{rows}")),
        &["[many-levels]", "covariate age"],
    );
}

#[test]
fn a_declared_level_with_no_data_is_named() {
    assert_mentions(
        &by("A").levels("a b").warnings("A,y\na,1\n"),
        &["[unused-level]", "`b`"],
    );
}
