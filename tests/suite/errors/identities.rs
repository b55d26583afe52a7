//! Tests that have a classical form of their own, worked by hand.

use fastrand::Rng;

use super::dense::inverse;
use super::distributions::{f_tail, range_tail, t_two_sided};
use super::trial::{Matrix, Trial, Vector, mean, variance};
use super::{assert_fields, assert_near, result, row, rows};
use crate::support::oracle::{beyond, span};
use crate::support::{Json, for_seeds, number, results};

/// Groups of unequal sizes and spreads.
fn unequal_groups(rng: &mut Rng, groups: usize) -> Trial {
    let trial = Trial::crossed(rng, &[("A", groups)], 8).losing(rng, 5);
    trial.mapped(|row| (row.y - 49.5) * (1 + row.levels[0]) as f64)
}

/// Welch's t and its df.
fn welch(first: &[f64], second: &[f64]) -> (f64, f64) {
    let [(a, a_df), (b, b_df)] = [first, second].map(|group| {
        (
            variance(group) / group.len() as f64,
            group.len() as f64 - 1.0,
        )
    });
    (
        (mean(first) - mean(second)) / (a + b).sqrt(),
        (a + b).powi(2) / (a * a / a_df + b * b / b_df),
    )
}

#[test]
fn two_variances_give_welch_s_t() {
    for_seeds(4, |rng| {
        let trial = unequal_groups(rng, 2);
        let (t, df) = welch(&trial.groups("A")[0], &trial.groups("A")[1]);
        let p = t_two_sided(t, df);

        let found = result(&trial, "variance by A\nestimate mu1 - mu2");
        assert_fields(&rows(&found)[0], "t df p", &[t, df, p], "estimate");
        let found = result(&trial, "variance by A\nanova");
        assert_fields(&rows(&found)[0], "f error_df p", &[t * t, df, p], "anova");
    });
}

/// As Welch (1951) wrote it.
#[test]
fn several_give_welch_s_f() {
    for_seeds(4, |rng| {
        let trial = unequal_groups(rng, 4);
        let (groups, k) = (trial.groups("A"), 4.0);
        let sum = |of: &dyn Fn(&[f64], f64) -> f64| -> f64 {
            let weight = |group: &[f64]| group.len() as f64 / variance(group);
            groups.iter().map(|group| of(group, weight(group))).sum()
        };
        let total = sum(&|_, weight| weight);
        let centre = sum(&|group, weight| weight * mean(group)) / total;
        let between = sum(&|group, weight| weight * (mean(group) - centre).powi(2)) / (k - 1.0);
        let h = sum(&|group, weight| (1.0 - weight / total).powi(2) / (group.len() as f64 - 1.0));

        let f = between / (1.0 + 2.0 * (k - 2.0) * h / (k * k - 1.0));
        for command in ["anova", "anova type I", "test mu1 = mu2 = mu3 = mu4"] {
            let found = result(&trial, &format!("variance by A\n{command}"));
            assert_eq!(found["method"], "welch");
            let wanted = [f, (k * k - 1.0) / (3.0 * h)];
            assert_fields(&rows(&found)[0], "f error_df", &wanted, command);
        }
    });
}

#[test]
fn their_pairs_are_compared_as_games_and_howell_do() {
    let trial = unequal_groups(&mut Rng::with_seed(0), 3);
    let (groups, found) = (
        trial.groups("A"),
        result(&trial, "variance by A\ncompare A"),
    );

    for (row, (first, second)) in rows(&found).iter().zip([(0, 1), (0, 2), (1, 2)]) {
        let (t, df) = welch(&groups[first], &groups[second]);
        let p = range_tail(t.abs() * 2f64.sqrt(), 3, df);
        assert_fields(row, "t df p", &[t, df, p], "compare");
    }
}

/// A row for each subject and a column for each time, with covariances far from spherical.
fn subjects(rng: &mut Rng, factors: &[(&'static str, usize)], times: usize) -> (Trial, Matrix) {
    let mut trial = Trial::crossed(rng, factors, 1);
    for subject in trial.rows.chunks_mut(times) {
        for time in 1..times {
            subject[time].y += 0.9 * (subject[time - 1].y - 50.0) + 0.2;
        }
    }

    let responses = trial.column(|row| row.y);
    let table = Matrix::from_row_slice(responses.len() / times, times, responses.as_slice());
    rng.shuffle(&mut trial.rows);
    (trial, table)
}

/// The pooled covariances of the columns within groups of consecutive rows, and their df.
fn pooled_covariance(table: &Matrix, size: usize) -> (Matrix, f64) {
    let centred = Matrix::from_fn(table.nrows(), table.ncols(), |row, column| {
        table[(row, column)] - table.view((row / size * size, column), (size, 1)).mean()
    });
    let df = (table.nrows() - table.nrows() / size) as f64;
    (centred.transpose() * centred / df, df)
}

/// Orthonormal contrasts among some levels, a column each.
fn contrasts(levels: usize) -> Matrix {
    let units = (0..levels).map(|level| Vector::from_fn(levels, |at, _| f64::from(at == level)));
    let constant = span(&[Vector::repeat(levels, 1.0)]);
    Matrix::from_columns(&beyond(&constant, &units.collect::<Vec<_>>()))
}

#[test]
fn a_difference_within_subjects_is_the_paired_t_test() {
    for (times, covariance) in [(2, "spherical"), (2, "unstructured"), (4, "unstructured")] {
        let (trial, table) = subjects(
            &mut Rng::with_seed(2),
            &[("subject", 9), ("time", times)],
            times,
        );
        let differences = table.column(0) - table.column(1);
        let t = differences.mean() / (variance(differences.as_slice()) / 9.0).sqrt();

        let statements = format!("repeated time in subject using {covariance}\nestimate mu1 - mu2");
        let found = result(&trial, &statements);
        assert_fields(
            &rows(&found)[0],
            "t df p",
            &[t, 8.0, t_two_sided(t, 8.0)],
            &statements,
        );
    }
}

#[test]
fn unstructured_errors_give_hotelling_s_test() {
    for_seeds(3, |rng| {
        let (trial, table) = subjects(rng, &[("group", 2), ("subject", 7), ("time", 4)], 4);
        let scores = table * contrasts(4);
        let (covariance, df) = pooled_covariance(&scores, 7);
        let [first, second] = [0, 7].map(|start| scores.rows(start, 7).row_mean());

        let found = result(
            &trial,
            "factor subject in group\nrepeated time in subject using unstructured\nanova",
        );
        for (term, contrast) in [("time", &first + &second), ("group*time", &first - &second)] {
            let t_squared = 3.5 * (&contrast * inverse(&covariance) * contrast.transpose())[0];
            let wanted = [t_squared * (df - 2.0) / (3.0 * df), df - 2.0];
            assert_fields(row(&found, term), "f error_df", &wanted, term);
        }
    });
}

/// Each term within subjects has contrasts of its own, whichever factor `repeated` names first.
#[test]
fn sphericity_is_that_of_each_term_s_contrasts() {
    let factors = [("group", 2), ("subject", 8), ("task", 3), ("time", 4)];
    let (trial, table) = subjects(&mut Rng::with_seed(3), &factors, 12);
    let average = |levels: usize| Matrix::repeat(levels, 1, 1.0);

    for within in ["task, time", "time, task"] {
        let statements = format!("factor subject in group\nrepeated {within} in subject\nanova");
        let found = result(&trial, &statements);
        assert_eq!(row(&found, "group")["sphericity"], Json::Null);

        for (term, contrasts) in [
            ("task", contrasts(3).kronecker(&average(4))),
            ("group*time", average(3).kronecker(&contrasts(4))),
            ("task*time", contrasts(3).kronecker(&contrasts(4))),
        ] {
            let (s, df) = pooled_covariance(&(&table * contrasts), 8);
            let (p, row) = (s.nrows() as f64, row(&found, term));
            let w = s.determinant() / (s.trace() / p).powf(p);
            let gg = s.trace().powi(2) / (p * (&s * &s).trace());
            let hf = (((df + 1.0) * p * gg - 2.0) / (p * (df - p * gg))).min(1.0);

            let corrected = |epsilon: f64| f_tail(number(&row["f"]), epsilon * p, epsilon * p * df);
            let wanted = [w, gg, corrected(gg), hf, corrected(hf)];
            assert_fields(
                &row["sphericity"],
                "mauchly_w gg p_gg hf p_hf",
                &wanted,
                term,
            );
        }
    }
}

/// The error of time is then site*time, whose sphericity is not that of the subjects.
#[test]
fn a_random_term_that_subjects_share_at_a_time_rules_out_the_corrections() {
    let factors = [("site", 4), ("subject", 4), ("time", 3)];
    let (trial, _) = subjects(&mut Rng::with_seed(4), &factors, 3);
    let table = |random: &str| {
        let design = "factor subject in site\nmodel time\nrepeated time in subject";
        result(&trial, &format!("{design}\nrandom {random}\nanova"))
    };

    assert!(row(&table("site"), "time")["sphericity"].is_object());
    let found = table("site, site*time");
    assert_eq!(row(&found, "time")["sphericity"], Json::Null);
    assert!(found["notes"].to_string().contains("assume sphericity"));
}

/// A row of weight w counts as w copies would, but for the df.
#[test]
fn weights_replicate_a_row_in_all_but_the_df() {
    for_seeds(4, |rng| {
        let mut trial = Trial::crossed(rng, &[("A", 3), ("B", 2)], 3).losing(rng, 2);
        (trial.rows.iter_mut()).for_each(|row| row.w = row.w.ceil());
        let mut copies = trial.clone();
        copies.rows = (trial.rows.iter())
            .flat_map(|row| vec![row.clone(); row.w as usize])
            .collect();

        let commands = "covariate x\nanova type I\nanova type II\nanova\nmeans A at x = 3";
        let weighted = results(&trial.script(&format!("weight w\n{commands}")));
        let plain = results(&copies.script(commands));
        for (weighted, plain) in weighted.iter().zip(&plain) {
            for (found, wanted) in rows(weighted).iter().zip(rows(plain)) {
                assert_near(&found["ss"], wanted["ss"].as_f64(), "ss");
                assert_near(&found["estimate"], wanted["estimate"].as_f64(), "estimate");
            }
        }

        let wanted = [16.0 - 7.0, number(&plain[0]["residual"]["ss"])];
        assert_fields(&weighted[0]["residual"], "df ss", &wanted, "residual");
    });
}
