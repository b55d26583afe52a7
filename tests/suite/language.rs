//! What the forms of the language mean. Searle's cell means are 10, 12, 9 and 14, 15, 12.

use crate::support::*;

#[track_caller]
fn assert_estimate(script: &str, wanted: f64) {
    assert_close(&rows(script)[0]["estimate"], wanted);
}

#[test]
fn every_form_of_linear_function() {
    let forms = [
        ("mu12", 12.0),
        ("μ2.", 41.0 / 3.0),
        ("mu[., 3]", 10.5),
        ("mu[B={1, 3}, A=2]", 13.0),
        ("mu[\"1\", 2..3]", 10.5),
        ("mu[1.0, 1]", 10.0),
        ("mu..", 12.0),
        ("3mu11 - (mu12 + mu13)/2 + 1.5", 21.0),
        ("1/3 mu12", 4.0),
        ("-2^2 * mu11", -40.0),
        ("mu1. using weighted", 10.0),
        ("mu1. using proportional", (60.0 + 36.0 + 54.0) / 15.0),
    ];
    forms
        .iter()
        .for_each(|(form, value)| assert_estimate(&format!("{SEARLE}estimate {form}"), *value));
}

#[test]
fn a_compact_digit_is_a_position_unless_some_label_is_one_digit() {
    assert_estimate(
        "factor dose\ndata {\n2000: 26 28\n500: 9 11\n}\nestimate mu1",
        10.0,
    );
    assert_estimate(
        "factor dose\ndata {\n0: 26 28\n1: 9 11\n50: 3\n}\nestimate mu1",
        10.0,
    );
}

#[test]
fn keywords_can_be_names_and_declarations_come_in_any_order() {
    assert_estimate(
        "data {\ntype test data\na 1 3\nb 1 5\nb 1 7\n}\nresponse data\nfactor type, test\nestimate mu[type=b] - mu[type=a]",
        3.0,
    );
}

#[test]
fn a_let_keeps_the_meaning_that_its_names_had_and_takes_the_command_s_weights() {
    assert_estimate(
        &format!(
            "{SEARLE}let a = mu11\nlet b = a + mu1.\nlet a = mu21\nestimate b - a using weighted"
        ),
        10.0 + 10.0 - 14.0,
    );
}

#[test]
fn averages_skip_absent_cells_and_take_nested_factors_first() {
    assert_estimate(
        "factor A, B\nabsent [1, 2]\ndata {\n1 1: 1 1\n2 1: 2\n2 2: 6\n}\nestimate mu..",
        3.0,
    );
    assert_estimate(
        "factor A, B in A\ndata {\n1 1: 1 1\n2 1: 2\n2 2: 6\n}\nestimate mu..",
        2.5,
    );
}

#[test]
fn terms_keep_the_order_of_first_mention_with_margins_just_before() {
    let data = layout::Layout::random(&mut fastrand::Rng::with_seed(1), 3..=3, 0.0).script();
    let orders = [
        ("", "A B C A*B A*C B*C A*B*C"),
        ("model C + B*A", "C B A B*A"),
        ("factor B in A\nmodel B*C", "A C B(A) A*C B*C(A)"),
    ];
    for (model, order) in orders {
        let table = rows(&format!("{data}{model}\nanova type 1"));
        assert_eq!(
            table
                .iter()
                .map(|row| row["source"].as_str().unwrap())
                .collect::<Vec<_>>()
                .join(" "),
            order
        );
    }
}

#[test]
fn slopes_are_those_of_each_group_s_line() {
    let script = "factor A\ncovariate x\ndata {\nA x y\n1 0 1\n1 1 4\n1 2 5\n2 1 0\n2 2 2\n2 3 10\n}\nmodel A*x\n";
    [
        ("slope(x)[1]", 2.0),
        ("slope(x)[A=2]", 5.0),
        ("slope(x)", 3.5),
        ("mu2", 1.5),
        ("mu2 at x = 4", 14.0),
    ]
    .iter()
    .for_each(|(form, value)| assert_estimate(&format!("{script}estimate {form}"), *value));
}

#[test]
fn against_divides_by_the_term_s_type_three_mean_square() {
    let found = results(&format!(
        "{SEARLE}test A against A*B\nestimate mu2. - mu1. against A*B"
    ));
    assert_close(&found[0]["rows"][0]["f"], (240.0 / 7.0) / (3.0 / 7.0));
    assert_close(&found[1]["rows"][0]["t"], 80f64.sqrt());
    assert_eq!(found[1]["rows"][0]["df"], 2);
}

#[test]
fn given_a_name_is_given_its_equations() {
    let found = results(&format!(
        "{SEARLE}test A*B\ntest none: A*B\ntest A given none\nconstraint c: no A*B\ndrop c\ntest A given c"
    ));
    found[2..]
        .iter()
        .for_each(|result| assert_row(&result["rows"][0], (1, 288.0 / 7.0), "given"));
}

#[test]
fn a_failed_command_goes_on_and_a_failed_declaration_ends_the_run() {
    let kinds = |rest: &str| {
        items(&document(&format!("{SEARLE}{rest}"))["results"])
            .iter()
            .map(|result| result["kind"].to_string())
            .collect::<String>()
    };
    assert_eq!(kinds("test mu31 = 0\nanova"), "\"error\"\"anova\"");
    assert_eq!(kinds("anova\nmodel C\nanova"), "\"anova\"");
    assert_eq!(kinds("anova\ntest = ="), "");
}

#[test]
fn every_fix_that_is_offered_works_when_pasted() {
    let mut offered = 0;
    for_seeds(25, |random| {
        let (script, test) = (
            layout::Layout::random(random, 2..=3, 0.3).script(),
            "test t: mu[A=1] = mu[A=2], mu[A=1, B=1] = 5",
        );
        for error in items(&document(&format!("{script}{test}"))["diagnostics"])
            .iter()
            .filter(|found| found["code"] == "not-estimable")
        {
            for (_, line) in items(&error["help"])
                .iter()
                .filter_map(|help| help.as_str().unwrap().split_once('\n'))
            {
                assert_eq!(
                    results(&format!(
                        "{script}{line}\n{}",
                        if line.starts_with("test") { "" } else { test }
                    ))
                    .len(),
                    1
                );
                offered += 1;
            }
        }
    });
    assert!(offered > 20, "{offered}");
}

#[test]
fn diagnose_matches_hand_calculation() {
    // Deviations from the medians are 1, 0, 2 and 4, 0, 5: between 6 on 1 df, within 16 on 4.
    let spread = &results("factor A\ndata {\n1: 1 2 4\n2: 0 4 9\n}\ndiagnose")[0];
    assert_close(&spread["brown_forsythe"]["f"], 1.5);
    // Without the 9 its cell's mean is 2, and the pooled variance (14/3 + 8) / 3.
    assert_close(
        &spread["outliers"][0]["studentized"],
        7.0 / (38.0f64 / 9.0 * 1.5).sqrt(),
    );
    // Row effects -2, 2 and column effects -2, -0.5, 2.5 give (Σ a b y)² / (Σ a² Σ b²) of a residual of 7.
    let additive = &results(
        "factor A, B\ndata {\n1 1: 1\n1 2: 2\n1 3: 3\n2 1: 3\n2 2: 5\n2 3: 10\n}\nmodel A + B\ndiagnose",
    )[0];
    let ss = 24.0f64.powi(2) / (8.0 * 10.5);
    assert_close(&additive["non_additivity"]["f"], ss / (7.0 - ss));
}

#[test]
fn pooled_summary_rows_add_their_differences_to_within() {
    let script = "factor A\ndata summary {\nA n mean\n1 3 2\n1 3 12\n2 3 4\n2 3 14\n}\n";
    for within in ["within df 8 ss 8", "within df 10 ss 308"] {
        assert_row(
            &results(&format!("{script}{within}\nanova"))[0]["residual"],
            (10, 308.0),
            within,
        );
    }
    assert_eq!(
        codes(&document(&format!("{script}within df 50 ss 8\nanova"))),
        ["data"]
    );
}

const SIRES: &str = "factor line, sire in line, diet\ndata {\n1 1 1: 0 1\n1 1 2: 0 1\n1 2 1: 50 51\n2 1 1: 0 1\n2 1 2: 0 1\n}\n";

#[test]
fn margins_are_uneven_over_nested_factors_and_listed_levels_too() {
    for (command, warned) in [
        ("test diet", true),
        ("compare diet by line", true),
        ("test mu[1, {1, 2}, 1] = mu[1, {1, 2}, 2]", true),
        ("test mu[., 1, 1] = mu[., 1, 2]", false),
    ] {
        assert_eq!(
            codes(&document(&format!("{SIRES}absent [1, 2, 2]\n{command}")))
                .contains(&"uneven-margins"),
            warned,
            "{command}"
        );
    }
}

#[test]
fn a_nested_effect_does_not_leak_into_a_type_four_interaction() {
    let table = rows(&format!("{SIRES}anova type 4"));
    assert_eq!(
        table
            .iter()
            .find(|row| row["source"] == "line*diet")
            .unwrap()["ss"],
        0.0
    );
}

#[test]
fn effects_need_a_full_crossing_of_the_levels_that_exist() {
    let holed = "factor A, B, C in A*B\ndata {\n1 1 1: 1 3\n1 2 1: 11 13\n2 1 1: 1 3\n2 2 1: 11 13\n2 3 1: 101 103\n}\n";
    assert_eq!(rows(&format!("{holed}effects"))[1]["estimable"], false);
    assert_eq!(
        codes(&document(&format!("{holed}R*(A | mu, B, A*B)"))),
        ["not-estimable"]
    );
    assert_estimate(
        &format!("{SEARLE}factor B: 1..4\nabsent [., 4]\neffects"),
        12.0,
    );
}

#[test]
fn explain_knows_that_weighted_means_depend_on_the_counts() {
    let data: String = [("1 1", 2), ("1 2", 6), ("2 1", 14), ("2 2", 6)]
        .iter()
        .map(|(cell, n)| format!("{cell}: {}7\n", "1 ".repeat(n - 1)))
        .collect();
    let explained = rows(&format!(
        "factor A, B\ndata {{\n{data}}}\nexplain anova type 1"
    ));
    assert_eq!(
        explained
            .iter()
            .map(|row| row["depends_on_counts"] == true)
            .collect::<Vec<_>>(),
        [true, true, false]
    );
    assert_eq!(
        rows(&format!(
            "{}constraint mu22 = mu21 + 1\nexplain anova",
            steers()
        ))
        .len(),
        3
    );
}

#[test]
fn against_warns_only_of_what_varies_within_its_units() {
    let design = format!(
        "factor block, water, nitrogen\nresponse yield\ndata \"{}\"\nmodel block*water + water*nitrogen\n",
        project("scripts/data/split-plot.csv").display()
    );
    let cases = [
        ("test water", false),
        ("compare water", false),
        ("estimate mu[water=dry] - mu[water=daily]", false),
        (
            "test mu[., dry, 0] + mu[., dry, 60] + mu[., dry, 120] = 3 mu[water=daily]",
            false,
        ),
        ("test nitrogen", true),
        ("test water by nitrogen", true),
        ("compare water by nitrogen", true),
        ("estimate mu[., dry, 0] - mu[., daily, 0]", true),
        ("anova", true),
    ];
    for (command, warns) in cases {
        let document = document(&format!("{design}{command} against block*water"));
        assert_ne!(document["results"][0]["kind"], "error", "{command}");
        assert_eq!(
            codes(&document).contains(&"error-stratum"),
            warns,
            "{command}"
        );
    }
}

#[test]
fn a_column_of_subjects_in_wide_data_is_pointed_out() {
    let document =
        document("factor time\ndata wide time {\nsubject pre post\n1 4 6\n2 5 8\n}\nmeans time");
    assert_eq!(codes(&document), ["similar-levels"]);
}

#[test]
fn a_type_four_row_is_written_without_the_absent_cells() {
    let script = "factor A, B, C\ndata {\n1 1 1: 11 10\n1 1 2: 7\n1 2 1: 8\n2 1 1: 9\n2 2 1: 12\n}\n\
        model B + A*C\nabsent [1, 2, 2]\n";
    let explained = rows(&format!("{script}explain anova type 4"));
    let statement = explained.iter().find(|row| row["source"] == "C").unwrap()["statement"]
        .as_str()
        .unwrap();
    let wanted = df_and_ss(&rows(&format!("{script}test mu111 = mu112"))[0]);
    assert_row(&rows(&format!("{script}{statement}"))[0], wanted, statement);
}

#[test]
fn counts_that_can_cost_digits_are_warned_of() {
    let table = "A B n mean sd\n1 1 1e14 9 1\n1 2 3 3 1\n2 1 1e14 15 1\n2 2 3 15 1\n";
    let document = document(&format!(
        "factor A, B\ndata summary {{\n{table}}}\nmodel A + B\nanova type 2"
    ));
    assert_eq!(codes(&document), ["approximate"]);
}
