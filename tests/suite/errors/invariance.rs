//! What must not change a result, and how often a true hypothesis is rejected.

use fastrand::Rng;

use super::trial::{Trial, mean, variance};
use super::{assert_near, result, rows};
use crate::support::{Json, for_seeds, number, results};

/// Each way of estimating the errors, with the rows to lose from a balanced trial.
const ERRORS: [(&str, usize); 6] = [
    ("random U/A", 0),
    ("random U/A\nweight w", 3),
    ("random U\nvariance by A", 3),
    ("repeated B in U*A using unstructured", 3),
    ("random U\nrepeated B in U*A using ar1", 3),
    ("repeated B in U*A", 3),
];

fn for_each_error(mut property: impl FnMut(&mut Rng, &Trial, &str)) {
    for (seed, (errors, lost)) in (0..).zip(ERRORS) {
        let rng = &mut Rng::with_seed(seed);
        let trial = Trial::crossed(rng, &[("U", 5), ("A", 2), ("B", 3)], 1)
            .with_effects(rng, &["U", "U*A", "B"], 0.8)
            .losing(rng, lost);
        property(rng, &trial, &format!("model A*B\n{errors}\n"));
    }
}

/// The numbers with units are `scale` times as large in the first results.
#[track_caller]
fn assert_alike(found: &[Json], wanted: &[Json], scale: f64, context: &str) {
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert_eq!(rows(found).len(), rows(wanted).len());
        for (found, wanted) in rows(found).iter().zip(rows(wanted)) {
            assert!(found["p"].is_number(), "{found} in {context}");
            for (field, unit) in [
                ("f", 1.0),
                ("df", 1.0),
                ("error_df", 1.0),
                ("p", 1.0),
                ("se", scale),
            ] {
                let found = Json::from(found[field].as_f64().map(|value| value / unit));
                assert_near(&found, wanted[field].as_f64(), context);
            }
        }
    }
}

const COMMANDS: &str = "anova\nanova type I\ncompare A by B";

#[test]
fn the_units_and_the_origin_change_no_test() {
    for_each_error(|_, trial, errors| {
        let run = |trial: &Trial| results(&trial.script(&format!("{errors}{COMMANDS}")));
        let wanted = run(trial);
        for (scale, origin) in [(1e-60, 0.0), (3e45, 0.0), (1.0, 1e6)] {
            assert_alike(
                &run(&trial.mapped(|row| row.y * scale + origin)),
                &wanted,
                scale,
                errors,
            );
        }
    });
}

#[test]
fn nor_does_the_scale_of_the_weights() {
    for_each_error(|_, trial, errors| {
        let run = |weight: &str| {
            results(&trial.script(&format!("{errors}weight v = {weight}\n{COMMANDS}")))
        };
        let wanted = run("w");
        for weight in ["w * 1e9", "w / 1e9"] {
            assert_alike(&run(weight), &wanted, 1.0, &format!("{errors}{weight}"));
        }
    });
}

#[test]
fn nor_does_the_order_of_the_rows_or_of_the_factors() {
    for_each_error(|rng, trial, errors| {
        let mut other = trial.clone();
        rng.shuffle(&mut other.rows);
        other.factors.reverse();
        other.rows.iter_mut().for_each(|row| row.levels.reverse());

        let run = |trial: &Trial| results(&trial.script(&format!("{errors}{COMMANDS}")));
        assert_alike(&run(&other), &run(trial), 1.0, errors);
    });
}

#[test]
fn nor_does_the_spelling_of_a_hypothesis() {
    for_each_error(|_, trial, errors| {
        let found = results(&trial.script(&format!(
            "{errors}test B\ntest mu.1 = mu.2 = mu.3\n\
             test 1000 mu.1 + mu.2 = 1001 mu.3, mu.2 = mu.3, mu.1 = mu..\n\
             test mu[A=1, B=j] + mu[A=2, B=j] = 2 mu.2 for j in B"
        )));
        for spelled in found.chunks(1).skip(1) {
            assert_alike(spelled, &found[..1], 1.0, errors);
        }
    });
}

#[test]
fn nor_does_a_second_response() {
    for_each_error(|_, trial, errors| {
        let run = |before: &str, after: &str| {
            results(&trial.script(&format!("{before}{errors}anova{after}\ncompare B{after}")))
        };
        assert_alike(&run("response x, y\n", " on y"), &run("", ""), 1.0, errors);
    });
}

#[test]
fn a_summary_of_the_rows_gives_what_they_give() {
    let rng = &mut Rng::with_seed(0);
    let balanced =
        Trial::crossed(rng, &[("U", 3), ("A", 3)], 4).with_effects(rng, &["U", "U*A"], 1.0);

    for trial in [balanced.clone(), balanced.losing(rng, 3)] {
        let mut summary = "factor U, A\ndata summary {\nU A n mean sd\n".to_owned();
        for (at, cell) in trial.groups("U*A").iter().enumerate() {
            let (n, mean, sd) = (cell.len(), mean(cell), variance(cell).sqrt());
            summary += &format!("{} {} {n} {mean} {sd}\n", at / 3 + 1, at % 3 + 1);
        }

        for errors in [
            "random U",
            "variance by U*A",
            "variance by A",
            "random U\nvariance by A",
        ] {
            let statements = format!("{errors}\nanova\ncompare A\n");
            let found = results(&format!("{summary}}}\n{statements}"));
            assert_alike(&found, &results(&trial.script(&statements)), 1.0, errors);
        }
    }
}

/// With 200 trials the count has a standard deviation of 3.1 about 10. Ignoring the whole plots
/// must fail the same check, or it would show nothing.
#[test]
fn a_true_hypothesis_in_an_unbalanced_split_plot_is_rejected_one_time_in_twenty() {
    let mut rejected = [0; 3];
    for_seeds(200, |rng| {
        let trial = Trial::crossed(rng, &[("block", 4), ("A", 3), ("B", 3)], 1)
            .with_effects(rng, &["block", "block*A"], 1.0)
            .losing(rng, 4);
        let statements = "model block + A + B\ntest A\nrandom block*A\nanova";
        let found = results(&trial.script(statements));

        let tests = [
            &rows(&found[1])[1],
            &rows(&found[1])[2],
            &rows(&found[0])[0],
        ];
        for (count, test) in rejected.iter_mut().zip(tests) {
            *count += u32::from(number(&test["p"]) < 0.05);
        }
    });

    let is_near_ten = rejected.map(|count| (3..=18).contains(&count));
    assert_eq!(is_near_ten, [true, true, false], "{rejected:?}");
}

#[test]
fn equal_weights_give_by_reml_what_the_strata_give() {
    let rng = &mut Rng::with_seed(5);
    let trial = Trial::crossed(rng, &[("U", 5), ("A", 2), ("B", 3)], 1);
    let trial = trial
        .with_effects(rng, &["U*A"], 2.0)
        .with_effects(rng, &["U"], 5.0);

    for command in [
        "anova",
        "test A by B",
        "compare A*B",
        "trend A*B",
        "test mu11 = mu22 + 1, mu13 = 50",
        "test A given no A*B",
        "estimate mu12 - mu21 given (mu11 = mu22)",
        "test B given (mu11 = mu22 + 1)",
    ] {
        let statements = format!("model A*B\nrandom U/A\n{command}");
        let by_strata = result(&trial, &statements);
        let by_reml = result(&trial, &format!("weight v = 2 + 0 * w\n{statements}"));

        assert_eq!(
            [&by_strata["method"], &by_reml["method"]],
            ["strata", "kenward-roger"]
        );
        assert_alike(&[by_reml], &[by_strata], 1.0, command);
    }
}
