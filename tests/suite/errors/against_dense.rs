//! Whole scripts on random unbalanced designs, against the dense fit.

use super::case::{Case, EMPTY, Errors, Residual, written};
use super::cell_means::{Cells, FixedTerms, Function};
use super::dense::{Effects, Reml};
use super::distributions::{f_tail, t_critical, t_two_sided};
use super::trial::{Matrix, Vector};
use super::{assert_fields, assert_near, rows};
use crate::support::oracle::{beyond, span};
use crate::support::{Json, items, results};

/// A case with its dense fit.
struct Fitted<'a> {
    case: &'a Case,
    cells: Cells<'a>,
    constraints: Vec<(Function, f64)>,
    declarations: String,
    model: FixedTerms,
    reml: Reml,
    effects: Effects,
}

fn assert_test(row: &Json, effects: &Effects, (l, offsets): (Matrix, Vector), script: &str) {
    let df = l.nrows() as f64;
    match effects.test(&l, &offsets) {
        Some((f, error_df)) => {
            let wanted = [df, f, error_df, f_tail(f, df, error_df)];
            assert_fields(row, "df f error_df p", &wanted, script);
        }
        None => assert_near(&row["p"], None, script),
    }
}

impl<'a> Fitted<'a> {
    fn new(case: &'a Case) -> Self {
        let cells = Cells::new(&case.trial, |cell| !case.is_nested || cell[1..] != EMPTY);
        let tie = (cells.mean("A*B", &[1, 0])).plus(-1.0, &cells.mean("A*B", &[2, 2]));
        let constraints = Vec::from_iter(case.is_constrained.then_some((tie, 0.5)));

        let model = cells.model(&case.terms, &constraints);
        let reml = Reml::new(&case.covariance(), &model.x, &model.y);
        Self {
            declarations: case.declarations(&constraints),
            effects: reml.effects(&model.x, &model.y),
            case,
            cells,
            constraints,
            model,
            reml,
        }
    }

    fn run(&self, commands: &str) -> (Vec<Json>, String) {
        let script = format!("{}{commands}\n", self.declarations);
        (results(&script), script)
    }

    fn cell(&self, a: usize, b: usize) -> Function {
        self.cells.mean("A*B", &[a, b])
    }

    fn value(&self, function: &Function) -> f64 {
        let (l, offsets) = self.model.rows(&[(function.clone(), 0.0)]);
        (l * &self.effects.coefficients + offsets)[0]
    }

    fn assert_estimate(&self, row: &Json, function: &Function, script: &str) {
        let (l, offsets) = self.model.rows(&[(function.clone(), 0.0)]);
        let (value, df) = (
            self.value(function),
            self.effects.test(&l, &offsets).unwrap().1,
        );
        let se = (&l * &self.effects.adjusted * l.transpose())[0].sqrt();

        let upper = value + se * t_critical(0.05, df);
        let wanted = [value, se, df, upper, t_two_sided(value / se, df)];
        assert_fields(row, "estimate se df upper p", &wanted, script);
    }

    /// Equations with constants, alone and given more of them or a smaller model.
    fn check_tests(&self) {
        let equations = [
            (self.cell(0, 0).plus(-1.0, &self.cell(1, 2)), 0.75),
            (self.cell(2, 0).plus(2.0, &self.cell(2, 1)), 149.0),
        ];
        let given = [(self.cell(1, 1).plus(-1.0, &self.cell(0, 2)), -1.5)];
        let (text, given_text) = (written(&equations), written(&given));
        let (found, script) = self.run(&format!(
            "test {text}\ntest {text} given ({given_text})\ntest {text} given no A*B"
        ));

        let mut additive = self.case.terms.clone();
        additive.retain(|&term| term != "A*B");
        let models = [
            self.cells.model(&self.case.terms, &self.constraints),
            (self.cells).model(&self.case.terms, &[&self.constraints[..], &given].concat()),
            self.cells.model(&additive, &self.constraints),
        ];
        for (found, model) in found.iter().zip(&models) {
            assert_eq!(found["method"], "kenward-roger", "{script}");
            let effects = self.reml.effects(&model.x, &model.y);
            assert_test(&rows(found)[0], &effects, model.rows(&equations), &script);
        }
    }

    fn check_estimates(&self) {
        let mut function = self.cell(0, 0).plus(-0.5, &self.cell(1, 1));
        let mut commands = format!(
            "means A\ncompare B by A adjust none\nestimate {}",
            function.text
        );
        if self.case.terms.contains(&"x") {
            let shift = 2.0 - self.case.trial.column(|row| row.x).mean();
            let slopes = (self.cells.slope("A", &[0])).plus(-0.5, &self.cells.slope("A", &[1]));
            function = function.plus(shift, &slopes);
            commands += " at x = 2\nestimate slope(x)[A=2]";
        }
        let (found, script) = self.run(&commands);

        for level in 1..3 {
            let mean = self.cells.mean("A", &[level]);
            self.assert_estimate(&rows(&found[0])[level], &mean, &script);
        }
        let last = self.cell(2, 1).plus(-1.0, &self.cell(2, 2));
        self.assert_estimate(rows(&found[1]).last().unwrap(), &last, &script);
        self.assert_estimate(&rows(&found[2])[0], &function, &script);
        if let Some(slope) = found.get(3) {
            self.assert_estimate(&rows(slope)[0], &self.cells.slope("A", &[1]), &script);
        }
    }

    /// A row of Type I or II denies what its term adds, in weighted least squares, to some others.
    fn check_sequential_tables(&self) {
        let (found, script) = self.run("anova type I\nanova type II");
        let (terms, is_weighted) = (&self.case.terms, self.case.is_weighted);
        let roots = (self.case.trial).column(|row| if is_weighted { row.w.sqrt() } else { 1.0 });
        let roots = Matrix::from_diagonal(&roots);
        let columns = |terms: &[&str]| -> Vec<Vector> {
            let matrix = &roots * self.cells.on_rows(terms);
            matrix.column_iter().map(Vector::from).collect()
        };

        for (at, term) in terms.iter().enumerate() {
            let mut others = terms.clone();
            others.retain(|other| !term.split('*').all(|variable| other.contains(variable)));
            for (table, before) in found.iter().zip([&terms[..at], &others]) {
                let added = beyond(&span(&columns(before)), &columns(&[term]));
                let l = Matrix::from_columns(&added).transpose() * &roots * &self.model.x;
                let hypothesis = (l, Vector::zeros(added.len()));
                assert_test(&rows(table)[at], &self.effects, hypothesis, &script);
            }
        }
    }

    /// A row of any type is the test of the equations that `explain` gives for it.
    fn check_tables_against_their_equations(&self, kind: &str) {
        let (found, _) = self.run(&format!("anova type {kind}\nexplain anova type {kind}"));
        let pairs = rows(&found[0]).iter().zip(rows(&found[1]));
        let (explained, statements): (Vec<&Json>, Vec<&str>) = pairs
            .filter_map(|(row, explained)| Some((row, explained["statement"].as_str()?)))
            .unzip();
        let (tests, script) = self.run(&statements.join("\n"));

        // With a covariate, a row of Type I or II may have no equations of its own.
        assert!(
            tests.len() == self.case.terms.len() || kind == "II" && self.case.terms.contains(&"x")
        );
        for (row, test) in explained.into_iter().zip(&tests) {
            for field in ["df", "f", "error_df"] {
                let context = format!("{script}{field} of type {kind}, {row}");
                assert_near(&row[field], rows(test)[0][field].as_f64(), &context);
            }
        }
    }

    fn check_variances(&self) {
        let (found, script) = self.run("variances");
        let (found, theta, random) = (&found[0], &self.reml.theta, self.case.errors.random.len());
        for (at, row) in rows(found).iter().enumerate() {
            assert_near(&row["estimate"], theta[at], &script);
            assert_near(&row["se"], self.reml.standard_error(at), &script);
        }

        if random > 0 {
            let mut without = self.case.covariance();
            without.linear.remove(random - 1);
            let smaller = Reml::new(&without, &self.model.x, &self.model.y);
            let chi2 = 2.0 * (self.reml.log_likelihood - smaller.log_likelihood);
            assert_near(&rows(found)[random - 1]["chi2"], chi2, &script);
        }

        let mut shown = rows(found).len();
        if let Some(matrix) = found["covariance"].as_array() {
            for entry in (0..3).flat_map(|row| &items(&matrix[row])[..=row]) {
                assert_near(entry, theta[shown], &script);
                shown += 1;
            }
        } else if self.case.errors.residual == Residual::Autoregressive {
            assert_near(&found["correlation"], theta[shown], &script);
            shown += 1;
        }
        assert_eq!(shown, theta.len(), "{script}");
    }

    fn check_outliers(&self) {
        let errors = self.reml.errors(self.case.errors.random.len());
        let (residuals, covariance) = self.effects.residuals(&errors);
        let df = (self.model.x.nrows() - self.model.x.ncols()) as f64;
        let (found, script) = self.run("diagnose");

        assert_eq!(items(&found[0]["outliers"]).len(), 5);
        for outlier in items(&found[0]["outliers"]) {
            // The script's rows begin on its fourth line.
            let at = outlier["line"].as_u64().unwrap() as usize - 4;
            let internal = residuals[at] / covariance[(at, at)].sqrt();
            let external = internal * ((df - 1.0) / (df - internal * internal)).sqrt();
            assert_fields(
                outlier,
                "residual studentized",
                &[residuals[at], external],
                &script,
            );
        }
    }

    /// Of the first random term, which is U or U*A.
    fn check_predictions(&self, term: &str) {
        let (trial, variance) = (&self.case.trial, self.reml.theta[0]);
        let (effects, errors) = self.effects.predictions(&trial.indicators(term), variance);
        let (found, script) = self.run(&format!("predict {term}"));

        let mut levels = trial.levels(term);
        levels.sort_unstable();
        levels.dedup();
        assert_eq!(rows(&found[0]).len(), levels.len());
        for row in rows(&found[0]) {
            let level = |name: &str| Some(row["levels"][name].as_str()?.parse::<usize>().ok()? - 1);
            let cell = ["U", "A", "B"].map(|name| level(name).unwrap_or(0));
            let at = levels.binary_search(&trial.level(term, &cell)).unwrap();
            assert_fields(
                row,
                "effect se",
                &[effects[at], errors[(at, at)].sqrt()],
                &script,
            );

            if !self.case.has_empty_cell {
                let fixed = self.value(&self.cells.mean(term, &cell));
                assert_near(&row["estimate"], fixed + effects[at], &script);
            }
        }

        let count = levels.len() as f64;
        let of_difference = 2.0 * (errors.trace() - errors.sum() / count) / (count - 1.0);
        let heritability = (variance > 0.0).then(|| 1.0 - of_difference / (2.0 * variance));
        assert_near(&found[0]["heritability"], heritability, &script);
    }
}

fn check(
    seeds: std::ops::Range<u64>,
    statements: &'static str,
    random: &'static [&'static str],
    residual: Residual,
) {
    for seed in seeds {
        let errors = Errors {
            statements,
            random,
            residual,
        };
        let case = Case::new(seed, errors);
        let fitted = Fitted::new(&case);

        fitted.check_variances();
        fitted.check_tests();
        fitted.check_estimates();
        fitted.check_outliers();
        if !case.is_constrained {
            fitted.check_sequential_tables();
        }
        fitted.check_tables_against_their_equations(["III", "IV", "II"][seed as usize / 2 % 3]);
        if let Some(term) = random.first() {
            fitted.check_predictions(term);
        }
    }
}

#[test]
fn split_plots() {
    check(0..4, "random U/A", &["U", "U*A"], Residual::Common);
}

#[test]
fn split_plots_in_fixed_blocks() {
    check(4..6, "fixed U\nrandom U*A", &["U*A"], Residual::Common);
}

#[test]
fn strip_plots() {
    check(
        6..8,
        "random U, U*A, U*B",
        &["U", "U*A", "U*B"],
        Residual::Common,
    );
}

#[test]
fn subjects_that_miss_visits() {
    check(
        8..11,
        "factor U in A\nrepeated B in U",
        &["U*A"],
        Residual::Common,
    );
}

#[test]
fn a_variance_for_each_group() {
    check(11..14, "random U\nvariance by A", &["U"], Residual::By("A"));
    check(14..16, "fixed U\nvariance by B", &[], Residual::By("B"));
}

#[test]
fn unstructured_errors() {
    let statements = "factor U in A\nrepeated B in U using unstructured";
    check(0..3, statements, &[], Residual::Unstructured);
}

#[test]
fn autoregressive_errors() {
    let statements = "factor U in A\nrepeated B in U using ar1";
    check(3..5, statements, &[], Residual::Autoregressive);

    let statements = "random U\nrepeated B in U*A using ar1";
    check(5..7, statements, &["U"], Residual::Autoregressive);

    let statements = "factor U in A\nrandom U\nrepeated B in U using ar1";
    check(1..2, statements, &["U*A"], Residual::Autoregressive);
}
