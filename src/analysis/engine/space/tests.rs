//! Factoring and iterating must agree.

use super::*;
use crate::data::{Label, Summary};
use crate::design::{Design, Schema};

/// Simulated data in some cells of a layout of three factors, with a covariate.
fn sample(random: &mut fastrand::Rng) -> CellSummaries {
    let sizes = [random.u32(2..30), random.u32(2..12), random.u32(2..5)];
    let mut cells: Vec<[u32; 3]> = (0..random.usize(5..120))
        .map(|_| sizes.map(|size| random.u32(..size)))
        .collect();
    cells.sort_unstable();
    cells.dedup();
    let summary = Summary {
        counts: cells.iter().map(|_| f64::from(random.u32(1..50))).collect(),
        means: (0..2 * cells.len()).map(|_| random.f64().into()).collect(),
        spread: Some(vec![0.0; 3 * cells.len()]),
        ..Summary::default()
    };
    let names = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
    let schema = Schema {
        factors: names(&["A", "B", "C"]),
        parents: vec![0; 3],
        covariates: names(&["x"]),
        responses: names(&["y"]),
    };
    let labels = sizes
        .iter()
        .map(|&size| {
            (0..size)
                .map(|level| Label::new(&level.to_string()))
                .collect()
        })
        .collect();
    CellSummaries::new(
        Rc::new(Design::new(schema, labels, cells.concat(), cells.len()).unwrap()),
        Rc::new(summary),
        None,
        None,
    )
    .unwrap()
}

#[test]
fn both_paths_give_the_same_rank_residuals_and_variances() {
    let slope = Term {
        covariate: Some(0),
        factors: 0,
    };
    let models = [
        vec![Term::of(1), Term::of(2)],
        vec![Term::of(1), Term::of(2), Term::of(4), slope],
        vec![Term::of(5), Term::of(6)],
    ];
    for seed in 0..90 {
        let sample = sample(&mut fastrand::Rng::with_seed(seed));
        let [direct, iterative] = [Path::Direct, Path::Iterative].map(|path| {
            ModelMatrix::new(
                &sample,
                &models[seed as usize % 3],
                sample.weights.clone(),
                path,
            )
            .unwrap()
        });
        assert_eq!(direct.solver.rank(), iterative.solver.rank(), "seed {seed}");
        let [a, b] = [&direct, &iterative].map(|space| space.solutions(&sample).unwrap());
        assert!(
            a[0].residuals
                .iter()
                .zip(&b[0].residuals)
                .all(|(a, b)| (a - b).abs() < 1e-10),
            "seed {seed}"
        );
        let row = direct.observation(
            &sample,
            0,
            &[sample.covariates[0].values[0] * sample.covariates[0].scale],
        );
        let [a, b] = [&direct, &iterative].map(|space| space.solver.variance(&row).unwrap());
        assert!((a - b).abs() < 1e-10 * a, "seed {seed}");
    }
}
