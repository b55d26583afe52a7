//! Trends, families, effect sizes, scales and power, by arithmetic on results of other kinds.

use fastrand::Rng;

use super::classical::pooled;
use super::distributions::{f_critical, noncentral_f_tail, noncentral_t_below, t_critical};
use super::trial::{Trial, Vector, mean, variance};
use super::{assert_fields, assert_near, result, row, rows};
use crate::support::oracle::{beyond, span};
use crate::support::{Json, number, results};

/// The doses that the levels of B stand for.
const DOSES: [f64; 3] = [0.0, 2.5, 10.0];

/// Runs a check under each kind of error. It is given a way to run commands.
fn under_each_error(response: &str, check: impl Fn(&dyn Fn(&str) -> Vec<Json>, &str)) {
    for (errors, lost) in [
        ("", 3),
        ("weight w", 3),
        ("random U/A", 0),
        ("random U/A", 3),
        ("repeated B in U*A", 0),
        ("repeated B in U*A using unstructured", 3),
        ("repeated B in U*A using ar1", 3),
        ("variance by A", 3),
    ] {
        let rng = &mut Rng::with_seed(7);
        let trial = Trial::crossed(rng, &[("U", 5), ("A", 2), ("B", 3)], 1)
            .with_effects(rng, &["U", "U*A", "B", "A*B"], 0.8)
            .losing(rng, lost);

        let mut script = trial.script(&format!("{response}\nmodel A*B\n{errors}"));
        for (level, dose) in DOSES.iter().enumerate() {
            for (unit, group) in (1..=5).flat_map(|unit| [(unit, 1), (unit, 2)]) {
                let start = format!("\n{unit} {group} ");
                script = script.replace(
                    &format!("{start}{} ", level + 1),
                    &format!("{start}{dose} "),
                );
            }
        }
        check(
            &|commands| results(&format!("{script}{commands}\n")),
            errors,
        );
    }
}

/// The orthogonal polynomials of degree 1 and up, by Gram and Schmidt.
fn polynomials(values: &[f64]) -> Vec<Vector> {
    let power = |degree| Vector::from_fn(values.len(), |at, _| values[at].powi(degree));
    let powers: Vec<Vector> = (1..values.len() as i32).map(power).collect();
    beyond(&span(&[power(0)]), &powers)
}

#[test]
fn a_trend_is_the_test_of_its_polynomial() {
    under_each_error("", |run, errors| {
        let trends = run("trend B\ntrend B by A\ntrend A*B");
        for (degree, weights) in polynomials(&DOSES).iter().enumerate() {
            let of = |a: &str| {
                let term = |(weight, dose)| format!("({weight}) * mu[{a}B={dose}]");
                weights
                    .iter()
                    .zip(DOSES)
                    .map(term)
                    .collect::<Vec<_>>()
                    .join(" + ")
            };
            let (all, first, second) = (of(""), of("A=1, "), of("A=2, "));
            let tests = run(&format!(
                "test {all} = 0\ntest {second} = 0\ntest {first} = {second}"
            ));

            for ((trend, test), at) in trends.iter().zip(&tests).zip([degree, 2 + degree, degree]) {
                let wanted = ["f", "error_df"].map(|field| number(&rows(test)[0][field]));
                assert_fields(&rows(trend)[at], "f error_df", &wanted, errors);
            }
        }
    });
}

#[test]
fn the_degrees_and_the_remainder_share_a_balanced_factor_s_sum_of_squares() {
    let trial = Trial::crossed(&mut Rng::with_seed(0), &[("A", 7)], 3);
    let means = Vector::from_vec(trial.means("A"));
    let squares: Vec<f64> = (polynomials(&[-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0]).iter())
        .map(|weights| 3.0 * weights.dot(&means).powi(2))
        .collect();

    let found = result(&trial, "trend A");
    for (name, ss) in ["linear", "quadratic", "cubic", "quartic"]
        .iter()
        .zip(&squares)
    {
        assert_fields(row(&found, name), "df ss", &[1.0, *ss], name);
    }
    let wanted = [2.0, squares[4] + squares[5]];
    assert_fields(row(&found, "remainder"), "df ss", &wanted, "remainder");
}

/// One p of a family, adjusted as the method defines it.
fn adjusted(method: &str, p: f64, family: &[f64]) -> f64 {
    let size = family.len() as f64;
    let rank = |p: f64| family.iter().filter(|&&other| other <= p).count() as f64;
    let others = family.iter().copied();

    f64::min(
        1.0,
        match method {
            "bonferroni" => p * size,
            "sidak" => 1.0 - (1.0 - p).powf(size),
            "holm" => (others.filter(|&other| other <= p))
                .map(|other| other * (size + 1.0 - rank(other)))
                .fold(0.0, f64::max),
            _ => (others.filter(|&other| other >= p))
                .map(|other| other * size / rank(other))
                .fold(1.0, f64::min),
        },
    )
}

#[test]
fn a_family_is_adjusted_as_a_whole() {
    let methods = ["bonferroni", "sidak", "holm", "fdr"];
    under_each_error("", |run, errors| {
        for family in [
            "estimate mu[A=1, B=j] - mu[A=2, B=j] for j in B",
            "compare B by A together",
        ] {
            let commands = methods.map(|method| format!("\n{family} adjust {method}"));
            let found = run(&format!("{family} adjust none{}", commands.concat()));
            let plain = rows(&found[0]);
            let p: Vec<f64> = plain.iter().map(|row| number(&row["p"])).collect();

            for (method, found) in methods.iter().zip(&found[1..]) {
                for (row, &own) in rows(found).iter().zip(&p) {
                    assert_near(&row["p"], adjusted(method, own, &p), errors);
                }
            }

            let [estimate, se, df] = ["estimate", "se", "df"].map(|field| number(&plain[0][field]));
            let upper = estimate + se * t_critical(0.05 / p.len() as f64, df);
            assert_near(&rows(&found[1])[0]["upper"], upper, errors);
            assert_near(&rows(&found[4])[0]["upper"], None, errors);
        }
    });
}

#[test]
fn each_row_of_an_estimate_for_several_levels_is_an_estimate() {
    under_each_error("", |run, errors| {
        let found = run(
            "estimate mu[A=i, B=j] - mu[B=0] for j in {2.5, 10}, i in A\n\
                         estimate mu[A=1, B=10] - mu[B=0]",
        );
        let wanted = ["estimate", "se", "df", "p"].map(|field| number(&rows(&found[1])[0][field]));
        assert_fields(&rows(&found[0])[2], "estimate se df p", &wanted, errors);
    });
}

/// At each limit, the statistic that was seen lies at the stated point of its distribution.
#[test]
fn the_limits_of_an_effect_size_invert_its_test() {
    under_each_error("", |run, errors| {
        let found = run("anova with sizes\ncompare B with sizes\nshow design");
        let count = number(&found[2]["observations"]);

        for row in rows(&found[0]) {
            let [f, df, error_df] = ["f", "df", "error_df"].map(|field| number(&row[field]));
            let excess = (df * (f - 1.0)).max(0.0);
            assert_near(&row["partial_omega2"], excess / (excess + count), errors);

            for (field, tail) in [("partial_eta2_lower", 0.05), ("partial_eta2_upper", 0.95)] {
                let limit = number(&row[field]);
                let noncentrality = limit / (1.0 - limit) * (df + error_df + 1.0);
                let found = noncentral_f_tail(f, df, error_df, noncentrality.max(1e-300));
                let has_no_root = limit == 0.0 && found > tail;
                assert!(has_no_root || (found - tail).abs() < 1e-7, "{errors} {row}");
            }
        }

        let row = &rows(&found[1])[0];
        let [t, df, d] = ["t", "df", "d"].map(|field| number(&row[field]));
        for (field, below) in [("d_lower", 0.975), ("d_upper", 0.025)] {
            let noncentrality = number(&row[field]) * t / d;
            assert_near(
                &noncentral_t_below(t, df, noncentrality).into(),
                below,
                errors,
            );
        }
    });
}

/// Where the residual has several variances, their mean counts.
#[test]
fn cohen_s_d_is_over_the_root_of_the_total_variance() {
    under_each_error("", |run, errors| {
        let found = run("compare A with sizes\nvariances");
        let (mut total, mut residuals) = (0.0, Vec::new());
        for row in rows(&found[1]) {
            match row["source"].as_str() {
                Some("Residual") => residuals.push(number(&row["estimate"])),
                _ => total += number(&row["estimate"]),
            }
        }
        residuals.extend((0..3).filter_map(|time| found[1]["covariance"][time][time].as_f64()));

        let row = &rows(&found[0])[0];
        let d = number(&row["estimate"]) / (total + mean(&residuals)).sqrt();
        assert_near(&row["d"], d, errors);
    });
}

#[test]
fn means_and_ratios_return_to_the_original_scale() {
    type Inverse = fn(f64) -> f64;
    let scales: [(&str, Inverse); 4] = [
        ("log(y)", f64::exp),
        ("sqrt(y + 1)", |value| value * value - 1.0),
        ("100 / y", |value| 100.0 / value),
        ("asin(sqrt(y / 100))", |value| 100.0 * value.sin().powi(2)),
    ];
    for (formula, undo) in scales {
        under_each_error(&format!("response z = {formula}"), |run, errors| {
            let found = run("means B\ncompare B");
            let with_back = if formula == "log(y)" { 2 } else { 1 };

            for row in found[..with_back].iter().flat_map(rows) {
                let [estimate, first, second] =
                    ["estimate", "lower", "upper"].map(|field| undo(number(&row[field])));
                let wanted = [estimate, first.min(second), first.max(second)];
                assert_fields(&row["back"], "estimate lower upper", &wanted, errors);
            }
            assert!(
                found[with_back..]
                    .iter()
                    .flat_map(rows)
                    .all(|row| row["back"].is_null())
            );
        });
    }
}

#[test]
fn one_error_has_one_cv_and_with_equal_numbers_one_least_significant_difference() {
    let rng = &mut Rng::with_seed(0);
    let trial = Trial::crossed(rng, &[("block", 4), ("A", 3)], 1);
    let ((df, ms), grand_mean) = (pooled(&trial, "block*A"), trial.means("")[0]);
    let run = |trial: &Trial, command: &str| result(trial, &format!("model block + A\n{command}"));

    let wanted = [grand_mean, 100.0 * ms.sqrt() / grand_mean];
    assert_fields(&run(&trial, "anova"), "grand_mean cv", &wanted, "anova");
    assert_near(
        &run(&trial.mapped(|row| row.y - 50.0), "anova")["cv"],
        None,
        "about 0",
    );

    let lsd = t_critical(0.05, df) * (ms / 2.0).sqrt();
    assert_near(
        &run(&trial, "compare A adjust none")["lsd"],
        lsd,
        "balanced",
    );
    assert_near(
        &run(&trial.losing(rng, 1), "compare A")["lsd"],
        None,
        "unbalanced",
    );
}

#[test]
fn power_takes_the_means_for_the_truth() {
    let rng = &mut Rng::with_seed(2);
    let mut trial = Trial::crossed(rng, &[("A", 2), ("B", 3)], 4).losing(rng, 3);
    trial.rows.retain(|row| row.levels != [1, 2]);
    let (cells, means) = (&trial.groups("A*B")[..5], trial.means("A*B"));

    let error_df = trial.rows.len() as f64 - 5.0;
    let squares = cells
        .iter()
        .map(|cell| variance(cell) * (cell.len() - 1) as f64);
    let within = squares.sum::<f64>() / error_df;
    let power = |noncentrality: f64, error_df: f64| {
        noncentral_f_tail(
            f_critical(0.05, 1.0, error_df),
            1.0,
            error_df,
            noncentrality,
        )
    };

    // The one interaction that the empty cell leaves, and a hypothesis with a constant.
    for (command, weights, constant) in [
        ("power test A*B", [1.0, -1.0, 0.0, -1.0, 1.0], 0.0),
        (
            "power test mu13 = mu21 + 1",
            [0.0, 0.0, 1.0, -1.0, 0.0],
            1.0,
        ),
    ] {
        let weights = Vector::from_row_slice(&weights);
        let size = (weights.dot(&Vector::from_row_slice(&means[..5])) - constant).powi(2) / within;
        let shares = weights.iter().zip(cells);
        let spread: f64 = shares
            .map(|(weight, cell)| weight * weight / cell.len() as f64)
            .sum();

        let found = result(&trial, &format!("{command} target 0.9"));
        let wanted = [error_df, size / spread, power(size / spread, error_df)];
        assert_fields(
            &rows(&found)[0],
            "error_df noncentrality power",
            &wanted,
            command,
        );

        let with_each = |n: f64| power(n * size / weights.norm_squared(), 5.0 * (n - 1.0));
        let needed = number(&rows(&found)[0]["n_needed"]);
        assert!(
            with_each(needed) >= 0.9 && with_each(needed - 1.0) < 0.9,
            "{command}"
        );
    }
}
