//! SS(H given G) against the printed formula, and against plain fits to the rows.

use fastrand::Rng;
use nalgebra::DMatrix;

use crate::support::layout::{Layout, cells, mean_name};
use crate::support::oracle::{Column, gain, null_space, span};
use crate::support::*;

/// Independent rows of small whole numbers.
pub fn matrix(random: &mut Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    loop {
        let matrix = DMatrix::from_fn(rows, columns, |_, _| {
            [0.0, 0.0, 1.0, -1.0, 2.0][random.usize(..5)]
        });
        if null_space(&matrix).len() + rows == columns {
            return matrix;
        }
    }
}

pub fn equations(layout: &Layout, matrix: &DMatrix<f64>, sides: &Column) -> Vec<String> {
    let names: Vec<String> = cells(&layout.sizes)
        .iter()
        .map(|cell| mean_name(cell))
        .collect();
    let left = |row: usize| {
        names
            .iter()
            .enumerate()
            .map(|(at, name)| format!("{} {name}", matrix[(row, at)]))
            .collect::<Vec<_>>()
            .join(" + ")
    };
    (0..matrix.nrows())
        .map(|row| format!("{} = {}", left(row), sides[row]))
        .collect()
}

fn constraints(equations: &[String]) -> String {
    equations
        .iter()
        .map(|equation| format!("constraint {equation}\n"))
        .collect()
}

#[test]
fn with_every_cell_filled_the_engine_is_the_printed_formula() {
    for_seeds(60, |random| {
        let layout = Layout::random(random, 2..=3, 0.0);
        let ((counts, means), held, tested) =
            (layout.summaries(), random.usize(1..=2), random.usize(1..=2));
        let both = matrix(random, held + tested, counts.len());
        let (g, h) = (
            both.rows(0, held).into_owned(),
            both.rows(held, tested).into_owned(),
        );
        let [g_side, h_side] =
            [held, tested].map(|rows| Column::from_fn(rows, |_, _| f64::from(random.i32(-9..9))));
        let inverse = DMatrix::from_diagonal(&counts.map(f64::recip));
        let correction =
            &inverse * g.transpose() * (&g * &inverse * g.transpose()).try_inverse().unwrap();
        let a = DMatrix::identity(counts.len(), counts.len()) - &correction * &g;
        let miss = &h * (&a * means + correction * &g_side) - &h_side;
        let ss = miss.dot(
            &((&h * &a * inverse * a.transpose() * h.transpose())
                .try_inverse()
                .unwrap()
                * &miss),
        );
        let script = format!(
            "{}{}test {}",
            layout.script(),
            constraints(&equations(&layout, &g, &g_side)),
            equations(&layout, &h, &h_side).join(", ")
        );
        assert_row(&rows(&script)[0], (tested, ss), &script);
    });
}

#[test]
fn with_any_cells_empty_the_engine_is_the_difference_of_two_fits() {
    let mut refused = 0;
    for_seeds(150, |random| {
        let layout = Layout::random(random, 2..=3, 0.12);
        let (size, held, tested) = (
            layout.summaries().0.len(),
            random.usize(0..=1),
            random.usize(1..=3),
        );
        let both = matrix(random, held + tested, size);
        let incidence = DMatrix::from_columns(&layout.columns(["A*B*C"]));
        let fit = |rows: usize| {
            null_space(&both.rows(0, rows).into_owned())
                .iter()
                .map(|means| &incidence * means)
                .collect::<Vec<_>>()
        };
        let wanted = gain(&fit(held + tested), &fit(held), &layout.y());
        let written = equations(&layout, &both, &Column::zeros(held + tested));
        let script = format!(
            "{}{}test {}",
            layout.script(),
            constraints(&written[..held]),
            written[held..].join(", ")
        );
        // It is estimable exactly when no df is lost.
        assert_eq!(
            codes(&document(&script)).contains(&"not-estimable"),
            wanted.0 < tested,
            "{script}"
        );
        refused += usize::from(wanted.0 < tested);
        if wanted.0 > 0 {
            let result = &results(&format!("{script} partial"))[0];
            assert_row(&result["rows"][0], wanted, &script);
            let left = oracle::rest(&span(&fit(held)), &layout.y()).norm_squared();
            assert_row(
                &result["residual"],
                (layout.rows.len() - span(&fit(held)).len(), left),
                &script,
            );
        }
    });
    assert!((30..120).contains(&refused), "{refused}");
}

#[test]
fn an_estimate_is_that_of_a_generalised_inverse_wherever_it_is_estimable() {
    for_seeds(80, |random| {
        let (layout, covariate) = (Layout::random(random, 2..=3, 0.35), random.bool());
        let script = layout.script() + &layout.model(random, covariate);
        let all = cells(&layout.sizes);
        let found = results(&format!(
            "{script}anova type 1\nmeans {}{}",
            ["A*B", "A*B*C"][layout.sizes.len() - 2],
            if covariate { " at x = 7" } else { "" }
        ));
        let terms: Vec<&str> = items(&found[0]["rows"])
            .iter()
            .map(|row| row["source"].as_str().unwrap())
            .collect();
        let grid = Layout {
            rows: all
                .into_iter()
                .map(|levels| layout::Observation {
                    levels,
                    x: 7.0,
                    y: 0.0,
                    z: 0.0,
                })
                .collect(),
            ..layout.clone()
        };
        let (x, wanted) = (
            DMatrix::from_columns(&layout.columns(&terms)),
            DMatrix::from_columns(&grid.columns(&terms)),
        );
        let basis = DMatrix::from_columns(&span(
            &x.row_iter().map(|row| row.transpose()).collect::<Vec<_>>(),
        ));
        let inverse = &basis
            * ((&x * &basis).transpose() * &x * &basis)
                .try_inverse()
                .unwrap()
            * &basis.transpose()
            * x.transpose();
        for (row, function) in items(&found[1]["rows"]).iter().zip(wanted.row_iter()) {
            let weights = function * &inverse;
            assert_eq!(
                row["estimable"],
                (&weights * &x - function).norm() < 1e-5,
                "{row} in\n{script}"
            );
            if row["estimable"] == true {
                let (value, se) = (
                    weights.transpose().dot(&layout.y()),
                    weights.norm() * number(&found[0]["residual"]["ms"]).sqrt(),
                );
                assert_within(&row["estimate"], value, 1e-6 * se);
                assert_within(&row["se"], se, 1e-6 * se);
            }
        }
    });
}

#[test]
fn effects_of_two_factors_crossed_within_a_third_are_differences_of_means() {
    for_seeds(10, |random| {
        let layout = Layout::with_counts(random, &[2, 2, 3, 2], |random, _| random.usize(1..3));
        let nesting = "factor B in A\nfactor C in A\nfactor D in B*C\n";
        let effects = rows(&format!("{}{nesting}effects", layout.script()));
        assert!(effects.iter().all(|row| row["estimable"] == true));

        // The first factor varies slowest, so these are the cells at the first levels of A and of B.
        let means = layout.summaries().1;
        let of_first = |cells: usize| means.rows(0, cells).mean();
        for (source, wanted) in [
            ("mean", of_first(24)),
            ("A", of_first(12) - of_first(24)),
            ("B(A)", of_first(6) - of_first(12)),
        ] {
            let first = effects.iter().find(|row| row["source"] == source).unwrap();
            assert_close(&first["estimate"], wanted);
        }
    });
}

#[test]
fn groups_are_said_to_share_no_level_only_if_they_share_none() {
    let says_so = |script: &str| {
        let document = document(script);
        assert!(codes(&document).contains(&"reduced-df"), "{document}");
        document.to_string().contains("share no level")
    };
    let data = "data {\n1 1: 1 2\n1 2: 4 6\n2 1: 2 3\n2 2: 7 8\n3 3: 5 9\n}\n";
    assert!(says_so(&format!("factor A, B\n{data}model A + B\ntest B")));

    // Both arms are seen at times 1 and 2, but no subject links the last time to those.
    let data =
        "data {\n1 1 1: 1 2\n1 1 2: 4 6\n1 2 3: 2 3\n2 3 1: 7 8\n2 3 2: 5 9\n2 4 3: 1 4\n}\n";
    let factors = "factor arm\nfactor subject in arm\nfactor time\n";
    assert!(!says_so(&format!(
        "{factors}{data}model arm*time + subject\ntest time"
    )));
}
