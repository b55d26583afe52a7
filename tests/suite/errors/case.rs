//! A random unbalanced trial of units U, groups A and times or subplots B, with a model for it.

use fastrand::Rng;

use super::cell_means::Function;
use super::dense::Covariance;
use super::trial::{Matrix, Trial};

#[derive(Clone, Copy, PartialEq)]
pub enum Residual {
    Common,
    By(&'static str),
    Unstructured,
    Autoregressive,
}

/// What a script says of the errors, and the same for the dense fit.
pub struct Errors {
    pub statements: &'static str,
    pub random: &'static [&'static str],
    pub residual: Residual,
}

/// The cell of A and B that some designs leave empty.
pub const EMPTY: [usize; 2] = [0, 1];

pub struct Case {
    pub trial: Trial,
    pub errors: Errors,
    pub terms: Vec<&'static str>,
    pub is_weighted: bool,
    pub has_empty_cell: bool,
    /// B is nested in A, so that an empty cell does not exist.
    pub is_nested: bool,
    pub is_constrained: bool,
}

impl Case {
    /// The seed's digits choose the kind of model, so that few seeds meet every feature.
    pub fn new(seed: u64, errors: Errors) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let is_serial = !matches!(errors.residual, Residual::Common | Residual::By(_));
        let units = if errors.residual == Residual::Common {
            4
        } else {
            5
        };
        let mut trial = Trial::crossed(rng, &[("U", units), ("A", 3), ("B", 3)], 1)
            .with_effects(rng, &["A", "B"], 1.0)
            .with_effects(rng, errors.random, 1.3)
            .with_effects(rng, &["U*A"], if is_serial { 0.7 } else { 0.0 });

        // Some units have two rows, and a covariate that varies between them.
        if !errors.statements.contains("repeated") && seed % 2 == 1 {
            for _ in 0..4 {
                let mut twin = trial.rows[rng.usize(..trial.rows.len())].clone();
                (twin.x, twin.y) = (twin.x + 1.0, twin.y + 3.0 * rng.f64() - 1.5);
                trial.rows.push(twin);
            }
        }
        let mut trial = trial.losing(rng, 4);
        rng.shuffle(&mut trial.rows);

        let has_empty_cell = seed % 4 >= 2;
        (trial.rows).retain(|row| !has_empty_cell || row.levels[1..] != EMPTY);
        let is_nested = seed % 8 == 3 && !errors.statements.contains('B');
        let mut terms = match (is_nested, seed % 5 == 4) {
            (true, _) => vec!["A", "A*B"],
            (_, true) => vec!["A", "B"],
            _ => vec!["A", "B", "A*B"],
        };
        terms.extend(&["x", "A*x"][..seed as usize % 3]);
        if errors.statements.contains("fixed U") {
            terms.insert(0, "U");
        }

        Self {
            is_weighted: rng.bool(),
            is_constrained: seed % 3 == seed / 3 % 2,
            trial,
            errors,
            terms,
            has_empty_cell,
            is_nested,
        }
    }

    pub fn covariance(&self) -> Covariance {
        let (trial, count) = (&self.trial, self.trial.rows.len());
        let alike = |term: &str| trial.indicators(term) * trial.indicators(term).transpose();
        let deviations = trial.column(|row| {
            if self.is_weighted {
                row.w.powf(-0.5)
            } else {
                1.0
            }
        });
        let scaled = |entry: &dyn Fn(usize, usize) -> bool| {
            Matrix::from_fn(count, count, |i, j| {
                f64::from(entry(i, j)) * deviations[i] * deviations[j]
            })
        };
        let (subjects, times) = (trial.levels("U*A"), trial.levels("B"));

        let mut found = Covariance::default();
        let random = self.errors.random.iter();
        found.linear.extend(random.map(|term| (alike(term), 1.0)));
        match self.errors.residual {
            Residual::Common => found.linear.push((scaled(&|i, j| i == j), 1.0)),
            Residual::By(term) => {
                let groups = trial.levels(term);
                let part = |group| (scaled(&|i, j| i == j && groups[i] == group), 1.0);
                found.linear.extend((0..trial.size(term)).map(part));
            }
            Residual::Unstructured => {
                for pair in [[0, 0], [1, 0], [1, 1], [2, 0], [2, 1], [2, 2]] {
                    let part = scaled(&|i, j| {
                        subjects[i] == subjects[j]
                            && [times[i].max(times[j]), times[i].min(times[j])] == pair
                    });
                    found.linear.push((part, f64::from(pair[0] == pair[1])));
                }
            }
            Residual::Autoregressive => {
                let lags = Matrix::from_fn(count, count, |i, j| times[i].abs_diff(times[j]) as f64);
                found.autoregressive = Some((lags, scaled(&|i, j| subjects[i] == subjects[j])));
            }
        }
        found
    }

    pub fn declarations(&self, constraints: &[(Function, f64)]) -> String {
        let mut lines = vec![self.errors.statements.to_owned()];
        let optional = [
            (self.is_nested, "factor B in A"),
            (self.terms.contains(&"x"), "covariate x"),
            (self.is_weighted, "weight w"),
        ];
        lines.extend((optional.iter().filter(|line| line.0)).map(|line| line.1.to_owned()));

        lines.push(format!("model {}", self.terms.join(" + ")));
        if !constraints.is_empty() {
            lines.push(format!("constraint {}", written(constraints)));
        }
        self.trial.script(&lines.join("\n"))
    }
}

pub fn written(equations: &[(Function, f64)]) -> String {
    let equation = |(function, value): &(Function, f64)| format!("{} = {value}", function.text);
    equations
        .iter()
        .map(equation)
        .collect::<Vec<_>>()
        .join(", ")
}
