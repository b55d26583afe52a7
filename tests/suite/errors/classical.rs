//! Balanced designs, against the sums of squares and mean-square ratios of the textbooks.

use fastrand::Rng;

use super::distributions::{f_tail, t_critical};
use super::trial::{Trial, mean};
use super::{assert_fields, assert_near, result, row, rows};
use crate::support::{Json, codes, document, for_seeds, items};

/// The df and sum of squares of a term in a balanced crossing, by alternating sums of its margins.
fn variation(trial: &Trial, term: &str) -> (f64, f64) {
    let factors: Vec<&str> = term.split('*').collect();
    let mut effects = vec![0.0; trial.rows.len()];
    for subset in 0..1u32 << factors.len() {
        let kept = (0..factors.len()).filter(|at| subset >> at & 1 == 0);
        let margin = kept.map(|at| factors[at]).collect::<Vec<_>>().join("*");
        let (means, sign) = (
            trial.means(&margin),
            (-1f64).powi(subset.count_ones() as i32),
        );
        for (effect, level) in effects.iter_mut().zip(trial.levels(&margin)) {
            *effect += sign * means[level];
        }
    }

    let df = factors.iter().map(|factor| trial.size(factor) as f64 - 1.0);
    (
        df.product(),
        effects.iter().map(|effect| effect * effect).sum(),
    )
}

/// The df and mean square of some terms, parted by blanks, pooled.
pub fn pooled(trial: &Trial, terms: &str) -> (f64, f64) {
    let parts = terms.split(' ').map(|term| variation(trial, term));
    let (df, ss) = parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
    (df, ss / df)
}

/// Each stratum has its name, the terms pooled in its error, and the fixed terms tested by that.
fn assert_table(trial: &Trial, statements: &str, strata: &[(&str, &str, &str)]) {
    let table = result(trial, &format!("{statements}\nanova with sizes"));
    let grand_mean = trial.means("")[0];
    let errors = strata.iter().map(|stratum| pooled(trial, stratum.1));
    let all_errors: f64 = errors.map(|(df, ms)| df * ms).sum();

    assert_eq!(table["method"], "strata");
    assert_eq!(items(&table["strata"]).len(), strata.len());
    for (line, (name, error, tested)) in items(&table["strata"]).iter().zip(strata) {
        let (error_df, error_ms) = pooled(trial, error);
        let cv = 100.0 * error_ms.sqrt() / grand_mean;
        assert_eq!(line["source"], *name);
        assert_fields(line, "df ms cv", &[error_df, error_ms, cv], statements);

        for term in tested.split_whitespace() {
            let (df, ss) = variation(trial, term);
            let f = ss / df / error_ms;
            let wanted = [
                df,
                ss,
                f,
                error_df,
                f_tail(f, df, error_df),
                ss / (ss + all_errors),
            ];
            let fields = "df ss f error_df p generalized_eta2";
            assert_fields(row(&table, term), fields, &wanted, statements);
        }
    }
}

/// Every other trial has no true effect of its plots, so that some variances come out negative.
fn trial(rng: &mut Rng, factors: &[(&'static str, usize)], random: &[&str]) -> Trial {
    let deviation = f64::from(rng.bool());
    Trial::crossed(rng, factors, 1).with_effects(rng, random, deviation)
}

fn split_plot(rng: &mut Rng) -> Trial {
    let factors = [("block", rng.usize(2..5)), ("A", 3), ("B", rng.usize(2..5))];
    trial(rng, &factors, &["block", "block*A"])
}

const SPLIT_PLOT: &str = "model A*B\nrandom block/A";

#[test]
fn a_split_plot_has_two_errors() {
    for_seeds(6, |rng| {
        let strata = [
            ("block", "block", ""),
            ("block*A", "block*A", "A"),
            ("Residual", "block*B block*A*B", "B A*B"),
        ];
        assert_table(&split_plot(rng), SPLIT_PLOT, &strata);
    });
}

#[test]
fn a_split_split_plot_has_three() {
    for_seeds(3, |rng| {
        let factors = [("block", 3), ("A", 2), ("B", 3), ("C", 2)];
        let strata = [
            ("block", "block", ""),
            ("block*A", "block*A", "A"),
            ("block*A*B", "block*B block*A*B", "B A*B"),
            (
                "Residual",
                "block*C block*A*C block*B*C block*A*B*C",
                "C A*C B*C A*B*C",
            ),
        ];
        let trial = trial(rng, &factors, &["block*A", "block*A*B"]);
        assert_table(&trial, "model A*B*C\nrandom block/A/B", &strata);
    });
}

#[test]
fn a_strip_plot_has_an_error_for_each_strip() {
    for_seeds(4, |rng| {
        let strata = [
            ("block*A", "block*A", "A"),
            ("block*B", "block*B", "B"),
            ("Residual", "block*A*B", "A*B"),
        ];
        let trial = trial(
            rng,
            &[("block", 3), ("A", 3), ("B", 4)],
            &["block*A", "block*B"],
        );
        assert_table(
            &trial,
            "model block + A*B\nrandom block*A, block*B",
            &strata,
        );
    });
}

/// The standard errors of Cochran and Cox, with Satterthwaite's df where two errors combine.
#[test]
fn each_kind_of_difference_in_a_split_plot_has_its_own_error() {
    for_seeds(6, |rng| {
        let trial = split_plot(rng);
        let [r, a, b] = ["block", "A", "B"].map(|factor| trial.size(factor) as f64);
        let (whole_df, whole) = pooled(&trial, "block*A");
        let (split_df, split) = pooled(&trial, "block*B block*A*B");
        let mix = whole + (b - 1.0) * split;
        let mix_df = mix * mix / (whole * whole / whole_df + (mix - whole).powi(2) / split_df);
        let blocks = pooled(&trial, "block").1;
        let total = split + (whole - split) / b + (blocks - whole) / (a * b);

        for (compared, variance, df) in [
            ("A", whole / (r * b), whole_df),
            ("B", split / (r * a), split_df),
            ("B by A", split / r, split_df),
            ("A by B", mix / (r * b), mix_df),
        ] {
            let command = format!("{SPLIT_PLOT}\ncompare {compared} adjust none with sizes");
            let (found, se) = (result(&trial, &command), (2.0 * variance).sqrt());
            let first = &rows(&found)[0];

            let d = first["estimate"].as_f64().unwrap() / total.sqrt();
            assert_fields(first, "se df d", &[se, df, d], &command);
            assert_near(&found["lsd"], se * t_critical(0.05, df), &command);
        }
    });
}

#[test]
fn a_covariate_measured_once_a_subject_is_tested_between_subjects() {
    for_seeds(3, |rng| {
        let mut trial = trial(
            rng,
            &[("group", 2), ("subject", 6), ("time", 3)],
            &["group*subject"],
        );
        for subject in trial.rows.chunks_mut(3) {
            let x = subject[0].x;
            subject.iter_mut().for_each(|row| row.x = x);
        }

        // The same test, by least squares on the subjects' means.
        let mut subjects = trial.clone();
        subjects.rows.retain(|row| row.levels[2] == 0);
        for (row, group) in subjects.rows.iter_mut().zip(trial.groups("group*subject")) {
            row.y = mean(&group);
        }
        let wanted = result(&subjects, "covariate x\nmodel group + x\nanova");

        for errors in ["random subject", "repeated time in subject"] {
            let statements = format!(
                "factor subject in group\ncovariate x\nmodel group*time + x\n{errors}\nanova"
            );
            let found = document(&trial.script(&statements));
            assert!(!codes(&found).contains(&"aliased-covariate"));

            for term in ["group", "x"] {
                let (found, wanted) = (row(&found["results"][0], term), row(&wanted, term));
                assert_near(&found["f"], wanted["f"].as_f64(), errors);
                assert_eq!(found["error_df"], 9);
            }
        }
    });
}

#[test]
fn one_pen_for_each_diet_leaves_undefined_what_needs_its_variance() {
    let trial = Trial::crossed(&mut Rng::with_seed(1), &[("diet", 3), ("sex", 2)], 4);
    let found = document(
        &trial.script("factor pen = diet\nmodel diet*sex\nrandom pen\nanova\nmeans sex\nvariances"),
    );
    let [table, means, variances] = items(&found["results"]) else {
        panic!("{found}");
    };

    assert!(codes(&found).iter().all(|&code| code == "no-error-df"));
    assert_eq!(row(table, "diet")["p"], Json::Null);
    assert_eq!(rows(means)[0]["se"], Json::Null);
    assert_eq!(row(variances, "pen")["estimate"], Json::Null);
    assert_eq!(row(variances, "Residual")["share"], Json::Null);

    let within_pens = row(&result(&trial, "anova"), "sex")["f"].as_f64();
    assert_near(&row(table, "sex")["f"], within_pens, "sex");
}
