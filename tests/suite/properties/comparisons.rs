//! Means under each weighting, differences, adjustments and letters.

use crate::support::layout::Layout;
use crate::support::*;

fn p_values(script: &str, method: &str) -> Vec<f64> {
    rows(&format!("{script} adjust {method}"))
        .iter()
        .map(|row| number(&row["p"]))
        .collect()
}

#[test]
fn each_weighting_is_its_average_of_the_cell_means() {
    for_seeds(20, |random| {
        let layout = Layout::random(random, 2..=2, 0.0);
        let ((counts, means), width) = (layout.summaries(), layout.sizes[1]);
        let margin = |cell: usize| counts.iter().skip(cell % width).step_by(width).sum::<f64>();
        let weights: [(&str, &dyn Fn(usize) -> f64); 4] = [
            ("equal", &|_| 1.0),
            ("modified", &|_| 1.0),
            ("weighted", &|cell| counts[cell]),
            ("proportional", &margin),
        ];
        for (name, weight) in weights {
            for (level, row) in rows(&format!("{}means A using {name}", layout.script()))
                .iter()
                .enumerate()
            {
                let cells = level * width..(level + 1) * width;
                assert_close(
                    &row["estimate"],
                    cells
                        .clone()
                        .map(|cell| weight(cell) * means[cell])
                        .sum::<f64>()
                        / cells.map(weight).sum::<f64>(),
                );
            }
        }
    });
}

#[test]
fn a_difference_is_estimable_exactly_when_estimate_says_so() {
    let mut without_means = 0;
    for_seeds(40, |random| {
        let script = Layout::random(random, 2..=2, 0.55).script() + "model A + B\n";
        let found = results(&format!("{script}means A\ncompare A adjust none"));
        for row in items(&found[1]["rows"]) {
            let (a, b) = row["label"].as_str().unwrap().split_once(" - ").unwrap();
            let alone = &document(&format!("{script}estimate mu{a}. - mu{b}."))["results"][0];
            assert_eq!(row["estimable"], alone["kind"] == "estimate", "{script}");
            if row["estimable"] == true {
                ["estimate", "se", "lower", "p"]
                    .iter()
                    .for_each(|field| assert_close(&row[field], number(&alone["rows"][0][field])));
                without_means += usize::from(
                    found[0]["rows"][a.parse::<usize>().unwrap() - 1]["estimable"] == false,
                );
            }
        }
    });
    assert!(without_means > 0);
}

#[test]
fn levels_share_a_letter_exactly_when_they_do_not_differ() {
    for_seeds(12, |random| {
        let layout = Layout::with_counts(random, &[14], |random, _| [1, 2, 25][random.usize(..3)]);
        let result = results(&format!(
            "{}compare A adjust {}",
            layout.script(),
            ["none", "tukey", "holm"][random.usize(..3)]
        ))
        .remove(0);
        let letters: Vec<&str> = items(&result["groups"])
            .iter()
            .map(|group| group["letters"].as_str().unwrap())
            .collect();
        let pairs = (0..14).flat_map(|a| (a + 1..14).map(move |b| (a, b)));
        for ((a, b), row) in pairs.zip(items(&result["rows"])) {
            assert_eq!(
                letters[a].chars().any(|letter| letters[b].contains(letter)),
                number(&row["p"]) >= 0.05,
                "{row}"
            );
        }
    });
}

#[test]
fn the_simple_adjustments_are_their_formulas_and_all_agree_for_two_means() {
    for_seeds(5, |random| {
        let script = Layout::with_counts(random, &[3], |random, _| random.usize(3..9)).script()
            + "compare A";
        let plain = p_values(&script, "none");
        let holm = |p: f64| {
            plain
                .iter()
                .filter(|&&q| q <= p)
                .map(|&q| q * plain.iter().filter(|&&r| r >= q).count() as f64)
                .fold(0.0, f64::max)
        };
        let formulas: [(&str, &dyn Fn(f64) -> f64); 3] = [
            ("bonferroni", &|p| 3.0 * p),
            ("sidak", &|p| 1.0 - (1.0 - p).powi(3)),
            ("holm", &holm),
        ];
        for (method, formula) in formulas {
            p_values(&script, method)
                .iter()
                .zip(&plain)
                .for_each(|(found, &p)| {
                    assert!((found - formula(p).min(1.0)).abs() < 1e-12, "{method}")
                });
        }
        let two = Layout::with_counts(random, &[2], |random, _| random.usize(3..9)).script()
            + "compare A vs 1";
        for method in ["tukey", "dunnett", "scheffe", "bonferroni", "holm", "sidak"] {
            assert!(
                (p_values(&two, method)[0] - p_values(&two, "none")[0]).abs() < 1e-7,
                "{method}"
            );
        }
    });
}

#[test]
fn an_adjusted_interval_touches_zero_when_alpha_is_its_p() {
    let script = Layout::with_counts(&mut fastrand::Rng::with_seed(3), &[4], |random, _| {
        random.usize(3..9)
    })
    .script();
    for method in ["tukey", "dunnett", "scheffe", "bonferroni", "sidak", "none"] {
        let command = format!("compare A vs 1 adjust {method}");
        let all = p_values(&format!("{script}compare A vs 1"), method);
        let least = (0..3).min_by(|&a, &b| all[a].total_cmp(&all[b])).unwrap();
        let row = &rows(&format!("{script}set alpha {}\n{command}", all[least]))[least];
        assert!(
            number(&row["lower"]).abs().min(number(&row["upper"]).abs()) < 1e-4,
            "{method}: {row}"
        );
    }
}
