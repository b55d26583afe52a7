//! Rows and values that may not be observations, and ordinary ones that only look so.

use fastrand::Rng;

use super::*;

/// Three simulated groups, whose means are 12.4, 20.3 and 31.5, with a row after each and at the foot.
fn groups(after: impl Fn(&str, f64) -> String, foot: &str) -> String {
    let mut text = "id,A,y\n".to_owned();
    let mut id = 0;
    for (label, mean) in [("oat", 12.4), ("rye", 20.3), ("pea", 31.5)] {
        for deviation in [-2.3, 0.9, 3.1, -1.7] {
            id += 1;
            text += &format!("{id},{label},{:.1}\n", mean + deviation);
        }
        text += &after(label, mean);
    }
    text + foot
}

fn with_foot(foot: &str) -> String {
    groups(|_, _| String::new(), foot)
}

#[test]
fn rows_of_statistics_are_pointed_out_and_kept() {
    let text = with_foot(",Average,21.4\n,SD,8.49\n");
    let parts = [
        "[suspect-rows]",
        "lines 14 and 15",
        "\nwhere A not in {Average, SD}",
    ];
    assert_mentions(&by("A").warnings(&text), &parts);
    assert_eq!(by("A").of(&text).unwrap().rows, 14);

    let subtotals = groups(
        |label, mean| format!(",{label} Total,{:.1}\n", 4.0 * mean),
        "",
    );
    assert_mentions(
        &by("A").warnings(subtotals),
        &["`oat Total`, `rye Total` and `pea Total`"],
    );
    assert_mentions(
        &by("A").warnings(with_foot(",Yhteensä,256.8\n")),
        &["the total", "line 14"],
    );
}

#[test]
fn a_mean_marked_in_a_column_that_is_not_read_is_pointed_out() {
    let among = groups(|label, mean| format!("Mean,{label},{mean}\n"), "");
    let below = with_foot("av.,oat,12.4\nav.,rye,20.3\nav.,pea,31.5\n");
    for (text, word) in [(among, "Mean"), (below, "av.")] {
        let condition = format!("\nwhere id != {}", Label::new(word).written());
        assert_mentions(&by("A").warnings(&text), &["[suspect-rows]", &condition]);
        assert_eq!(by("A").without("id", word).warnings(&text), "");
    }
}

#[test]
fn a_group_s_mean_is_pointed_out_by_a_gap_in_the_numbering() {
    for word in ["", "Keskiarvo"] {
        let text = groups(|label, mean| format!("{word},{label},{mean}\n"), "");
        assert_mentions(
            &by("A").warnings(text),
            &["the means", "lines 6, 11 and 16"],
        );

        let text = groups(|label, mean| format!("{word},{label},{}\n", mean + 1.0), "");
        assert_eq!(by("A").warnings(text), "");
    }
}

#[test]
fn a_lone_statistic_at_either_end_is_pointed_out() {
    let mut tables = ["LSD (0.05),2.9", "Max,34.6", "x̄,21.4"]
        .map(|row| with_foot(&format!(",{row}\n")))
        .to_vec();
    tables.push(with_foot("").replacen('\n', "\n,All,256.8\n", 1));
    for text in tables {
        assert_mentions(
            &by("A").warnings(text),
            &["[suspect-rows]", "\nwhere A != "],
        );
    }
}

#[test]
fn a_label_typed_in_wide_characters_is_pointed_out() {
    assert_mentions(
        &by("A").warnings("A,y\nN1,1\nＮ１,2\n"),
        &["[similar-levels]"],
    );
}

#[test]
fn a_rare_level_that_names_a_statistic_is_pointed_out_in_a_long_table() {
    let rows = "oat,1.5\nrye,2.5\n".repeat(limits::EXAMINED_BYTES / 15);
    assert_mentions(
        &by("A").warnings(format!("A,y\n{rows}Average,2\n")),
        &["\nwhere A != Average"],
    );
}

#[test]
fn treatments_and_grades_with_the_names_of_statistics_raise_no_alarm() {
    let names = ["SD", "N", "Max", "Average", "Total mix", "CV", "Min"];
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let (replicates, scale) = (random.usize(2..7), [1.0, 10.0][random.usize(..2)]);
        let mut text = "A,grade,y\n".to_owned();
        for label in ["LD", "Control", names[random.usize(..names.len())]] {
            for _ in 0..replicates {
                let grade = ["Poor", "Average", "Good"][random.usize(..3)];
                let value = f64::from(random.u32(1..8) * 3 + random.u32(..10)) / scale;
                text += &format!("{label},{grade},{value}\n");
            }
        }
        assert_eq!(by("A").warnings(&text), "", "{text}");
    }
}

#[test]
fn codes_far_from_the_other_values_are_pointed_out_on_either_route() {
    let general = Request {
        filter: Some(Condition::All(Vec::new())),
        ..by("A")
    };
    for request in [by("A"), general] {
        for code in ["-999", "-99", "-9999", "999", "999.9", "-888"] {
            let warnings = request.warnings(with_foot(&format!("13,oat,{code}\n14,rye,{code}\n")));
            let parts = [
                "[suspect-values]",
                "in 2 places",
                "from 10.1 to 34.6",
                "line 14",
                &format!("\nmissing {code}"),
            ];
            assert_mentions(&warnings, &parts);
        }
        for values in [
            "-99 -87 -106 -24",
            "99 60 71 85",
            "999 640 1200 870",
            "-9 0 4 17 9 3",
        ] {
            let rows: String = values
                .split(' ')
                .map(|value| format!("a,{value}\n"))
                .collect();
            assert_eq!(request.warnings(format!("A,y\n{rows}")), "");
        }
    }
}

#[test]
fn a_code_that_breaks_a_formula_is_offered_as_missing() {
    let mut request = by("A");
    request.responses[0].formula = Formula::Call(ElementaryFunction::Log, Box::new(column("y")));
    assert_mentions(&request.error("A,y\na,-999\n"), &["\nmissing -999"]);
}

#[test]
fn errors_codes_and_ditto_marks_are_not_levels_in_silence() {
    for (label, line) in [
        ("#REF!", "\nmissing \"#REF!\""),
        ("-99", "\nmissing -99"),
        ("\"\"\"\"", "\nfill A"),
        ("〃", "\nfill A"),
        ("\",1\n\"", "ditto"),
    ] {
        assert_mentions(
            &by("A").warnings(format!("A,y\na,1\n{label},2\n")),
            &["[suspect-values]", line],
        );
    }
    assert_eq!(by("A").warnings("A,y\n-99,1\n-50,2\n#1,3\n"), "");
}
