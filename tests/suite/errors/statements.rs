//! Which declarations and commands go together, and the warning that `random` is missing.

use fastrand::Rng;

use super::trial::{Trial, combinations};
use super::{result, rows};
use crate::support::{Json, codes, document, items};

/// Each gives a standard error or a p in every row.
const INFERENCES: [&str; 11] = [
    "anova type II with sizes",
    "test A by B using weighted",
    "test A given no A*B",
    "estimate mu[A=1, B=j] - mu[A=2, B=j] for j in B adjust fdr",
    "means A*B",
    "compare B by A together with sizes",
    "compare B vs 1",
    "compare B adjust scheffe",
    "effects",
    "trend A*B",
    "variances",
];
const VIEWS: [&str; 6] = [
    "explain anova",
    "diagnose",
    "show cells A",
    "show cov A",
    "plot means A*B",
    "plot residuals",
];
const WITH_ONE_ERROR: [&str; 4] = ["test A against A*B", "power anova", "R(A | mu)", "impute"];

fn errors(document: &Json) -> Vec<&Json> {
    let diagnostics = items(&document["diagnostics"]).iter();
    diagnostics
        .filter(|found| found["severity"] == "error")
        .collect()
}

#[test]
fn each_command_works_with_each_mix_of_errors_or_says_why_not() {
    let rng = &mut Rng::with_seed(1);
    let trial = Trial::crossed(rng, &[("U", 5), ("A", 2), ("B", 3)], 1)
        .with_effects(rng, &["U", "U*A"], 0.7)
        .losing(rng, 2);
    let commands = [&INFERENCES[..], &VIEWS, &WITH_ONE_ERROR]
        .concat()
        .join("\n");
    let choices: [&[&str]; 4] = [
        &["", "random U"],
        &[
            "",
            "repeated B in U*A",
            "repeated B in U*A using ar1",
            "repeated B in U*A using unstructured",
        ],
        &["", "variance by A"],
        &["", "weight w"],
    ];

    for chosen in combinations(&choices.map(<[_]>::len)) {
        let lines: Vec<&str> = choices
            .iter()
            .zip(&chosen)
            .map(|(all, &at)| all[at])
            .collect();
        let declared = lines.join("\n");
        let found = document(&trial.script(&format!("model A*B\n{declared}\n{commands}")));

        let errors = errors(&found);
        let has_reason = |reason: &str| {
            let says = |error: &&Json| {
                error["message"].to_string().contains(reason) && !items(&error["help"]).is_empty()
            };
            errors.iter().all(says)
        };
        if declared.contains("using") && declared.contains("variance by") {
            assert!(
                !errors.is_empty() && has_reason("cannot be combined"),
                "{declared}"
            );
            continue;
        }

        let refused = match chosen[..] {
            [0, 0, 0, weight] => weight,
            _ => WITH_ONE_ERROR.len(),
        };
        assert!(
            errors.len() == refused && has_reason("needs a single error"),
            "{declared}{errors:?}"
        );
        for result in &items(&found["results"])[..INFERENCES.len()] {
            let is_judged = |row: &Json| row["p"].is_number() || row["se"].is_number();
            assert!(rows(result).iter().all(is_judged), "{declared}{result}");
        }
    }
}

#[test]
fn a_term_with_a_level_for_each_row_is_said_to_be_the_residual() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("U", 8), ("B", 3)], 1);
    for errors in ["random U, U*B", "repeated B in U using ar1\nrandom U*B"] {
        let notes = result(&trial, &format!("model B\n{errors}\nanova"))["notes"].to_string();
        assert!(notes.contains("U*B has a level for each row"), "{notes}");
    }
}

#[test]
fn what_depends_on_the_scale_of_the_weights_says_so() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("A", 2)], 4);
    for command in ["variances", "compare A with sizes", "power anova"] {
        let notes = result(&trial, &format!("weight w\n{command}"))["notes"].to_string();
        assert!(notes.contains("a row of weight 1"), "{command}: {notes}");
    }
}

/// Words that are not declared fall in alphabetical order, which is seldom that of time.
#[test]
fn what_depends_on_the_order_of_the_levels_shows_it() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("U", 8), ("B", 3)], 1);
    for statements in ["trend B", "repeated B in U using ar1\nanova"] {
        let mut script = trial.script(&format!("model B\n{statements}"));
        for (level, word) in [(1, "pre"), (2, "post"), (3, "later")] {
            script = script.replace(&format!(" {level} "), &format!(" {word} "));
        }

        let notes = document(&script)["results"][0]["notes"].to_string();
        assert!(notes.contains("order later, post and pre"), "{notes}");
    }
}

fn warns(trial: &Trial, statements: &str) -> bool {
    let found = document(&trial.script(statements));
    assert!(errors(&found).is_empty(), "{found}");
    codes(&found).contains(&"error-stratum")
}

#[test]
fn a_result_that_takes_the_residual_for_whole_units_is_warned_of() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("U", 3), ("A", 2), ("B", 3)], 2);
    let (split_plot, subjects) = ("model U*A + A*B", "factor U in A\nmodel U + A*B");

    for (design, remedy) in [
        (split_plot, "random U"),
        (subjects, "random U"),
        (subjects, "fixed U"),
    ] {
        for command in [
            "anova",
            "test A",
            "compare A",
            "compare A*B",
            "estimate mu[A=1] - mu[A=2]",
        ] {
            assert!(
                warns(&trial, &format!("{design}\n{command}")),
                "{design}\n{command}"
            );
        }
        assert!(
            !warns(&trial, &format!("{design}\n{remedy}\ntest A")),
            "{design}\n{remedy}"
        );
    }

    assert!(warns(&trial, "model A*B\nrandom U\ntest A"));
    assert!(warns(&trial, "test A against U*A\ncompare A"));
}

#[test]
fn blocks_factorials_and_comparisons_within_units_are_not() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("U", 3), ("A", 2), ("B", 3)], 1);
    for statements in [
        "model U + A*B\nanova\ncompare A",
        "model U + A + B\nanova\nmeans A",
        "model (U + A + B)^2\nanova\ncompare A*B",
        "model A*B\nrandom U\nanova\ncompare A",
        "model U*A + A*B\ntest B\ncompare B\ntest A*B",
        "model U*A + A*B\ntest A against U*A",
        "factor U in A\nmodel U + A*B\ntest B\nestimate mu[B=1] - mu[B=2]",
    ] {
        assert!(!warns(&trial, statements), "{statements}");
    }
}
