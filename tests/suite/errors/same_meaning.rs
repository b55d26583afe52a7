//! Two commands that `diff` calls the same give the same numbers.

use cellmeans::Verdict;
use fastrand::Rng;

use super::trial::Trial;
use crate::support::{Json, document, items};

/// A script takes one line from each. Some of a list's lines mean the same, and some nearly so.
const DECLARATIONS: [&[&str]; 9] = [
    &["factor U, A, B", "factor B, A, U"],
    &["", "factor A: 1..3", "factor A: 3, 1, 2"],
    &["", "factor B: 2, 3, 1", "absent [A=1, B=2]"],
    &["", "factor U in A"],
    &["", "response y", "response y = y / 2"],
    &[
        "model A*B",
        "model B*A",
        "model A + B",
        "model A*B\nconstraint no A*B",
        "covariate x\nmodel A*B + x",
        "covariate x\nmodel x + A*B",
    ],
    &[
        "",
        "random U",
        "random U/A",
        "random U*A, U",
        "random U\nfixed U",
        "repeated B in U*A",
        "repeated B in U*A using ar1",
        "variance by A",
    ],
    &["", "weight w", "weight v = w", "weight w = 2 * w"],
    &["", "set alpha 0.05", "set alpha 0.1"],
];

const COMMANDS: [&[&str]; 7] = [
    &[
        "anova",
        "anova type III",
        "anova type I",
        "anova type II",
        "anova type IV",
    ],
    &[
        "test t: A",
        "test t: mu[A=1] = mu[A=2] = mu[A=3]",
        "test t: mu[A=1] = mu[A=2] = mu[A=3] partial",
        "test t: A using modified",
        "test t: A using weighted",
        "test t: A given no A*B",
        "test t: A by B",
    ],
    &[
        "estimate e: mu[A=2] - mu[A=3]",
        "estimate e: mu[A=2, B=1] - mu[A=3, B=1]",
        "estimate e: mu[A=2] - mu[A=3] using weighted",
        "estimate e: mu[A=2] - mu[A=3] adjust holm",
    ],
    &[
        "means A",
        "means A using equal",
        "means A using proportional",
    ],
    &[
        "compare B",
        "compare B adjust tukey",
        "compare B vs 1",
        "compare B with sizes",
    ],
    &["trend B", "trend B by A", "trend B using modified"],
    &["variances"],
];

/// Which line is taken from each list.
#[derive(Clone)]
struct Script(Vec<usize>);

impl Script {
    fn lists() -> impl Iterator<Item = &'static [&'static str]> {
        DECLARATIONS.into_iter().chain(COMMANDS)
    }

    fn lines(&self) -> Vec<&'static str> {
        Self::lists()
            .zip(&self.0)
            .map(|(list, &at)| list[at])
            .collect()
    }

    /// With one declaration and half of the commands chosen anew.
    fn changed(&self, rng: &mut Rng) -> Self {
        let declaration = rng.usize(..DECLARATIONS.len());
        let choose = |(at, list): (usize, &[&str])| {
            let is_changed = at == declaration || at >= DECLARATIONS.len() && rng.bool();
            if is_changed {
                rng.usize(..list.len())
            } else {
                self.0[at]
            }
        };
        Self(Self::lists().enumerate().map(choose).collect())
    }
}

/// A result's numbers in rising order, so that the order of its rows does not matter.
fn numbers(result: &Json) -> Vec<f64> {
    let fields = ["df", "error_df", "f", "p", "estimate", "se", "lower", "d"];
    let rows = result["rows"].as_array().into_iter().flatten();
    let mut numbers: Vec<f64> = rows
        .flat_map(|row| fields.map(|field| row[field].as_f64()))
        .flatten()
        .collect();
    numbers.sort_by(f64::total_cmp);
    numbers
}

#[test]
fn commands_that_diff_calls_the_same_give_the_same_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["old.anv", "new.anv"].map(|name| folder.path().join(name));
    let (mut same, mut different) = (0, 0);

    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let mut trial = Trial::crossed(rng, &[("U", 4), ("A", 3), ("B", 3)], 1)
            .with_effects(rng, &["U", "U*A"], 1.0)
            .losing(rng, 3);
        let old = Script(
            Script::lists()
                .map(|list| rng.usize(..list.len()))
                .collect(),
        );
        let lines = [old.lines(), old.changed(rng).lines()];
        if rng.bool() || lines.concat().concat().contains("absent") {
            trial.rows.retain(|row| row.levels[1..] != [0, 1]);
        }

        let texts = lines
            .each_ref()
            .map(|lines| trial.data() + &lines.join("\n") + "\n");
        for (path, text) in paths.iter().zip(&texts) {
            std::fs::write(path, text).unwrap();
        }
        let changes = cellmeans::diff(&paths[0], &paths[1]).unwrap();
        let documents = texts.each_ref().map(|text| document(text));

        for change in changes {
            let result = |script: usize, text: &Option<String>| {
                let mut commands = lines[script][DECLARATIONS.len()..].iter();
                let at = commands.position(|&line| Some(line) == text.as_deref())?;
                Some(numbers(&items(&documents[script]["results"])[at]))
            };
            let Some((old, new)) = result(0, &change.old).zip(result(1, &change.new)) else {
                continue;
            };
            if !matches!(change.verdict, Verdict::Unchanged | Verdict::Respelled) {
                different += 1;
                continue;
            }

            let is_near = |(old, new): (&f64, &f64)| (old - new).abs() <= 1e-6 * old.abs() + 1e-9;
            let agree = old.len() == new.len() && old.iter().zip(&new).all(is_near);
            assert!(agree, "{change:?} in {lines:?}: {old:?} and {new:?}");
            same += 1;
        }
    }
    assert!(same > 50 && different > 50, "{same} and {different}");
}
