//! Factoring and iterating must agree.

use std::rc::Rc;

use super::ModelMatrix;
use crate::data::Label;
use crate::design::{Design, Schema, Term};
use crate::math::floating::Method;
use crate::model::{Covariate, ModelFrame};

/// Simulated data in some cells of a layout of three factors, with a covariate.
fn frame(random: &mut fastrand::Rng) -> ModelFrame {
    let sizes = [random.u32(2..30), random.u32(2..12), random.u32(2..5)];
    let mut cells: Vec<[u32; 3]> = (0..random.usize(5..120))
        .map(|_| sizes.map(|size| random.u32(..size)))
        .collect();
    cells.sort_unstable();
    cells.dedup();
    let counts: Vec<f64> = cells.iter().map(|_| f64::from(random.u32(1..50))).collect();
    let covariate = Covariate {
        centre: 0.0.into(),
        scale: 1.0,
        values: Rc::new(cells.iter().map(|_| random.f64() - 0.5).collect()),
    };

    let names = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
    let schema = Schema {
        random_factors: Vec::new(),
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

    ModelFrame {
        design: Rc::new(Design::new(schema, labels, cells.concat(), cells.len()).unwrap()),
        weights: Rc::new(counts.clone()),
        observations: counts.iter().sum::<f64>() as u64,
        counts,
        extra_cells: Vec::new(),
        covariates: vec![covariate],
    }
}

#[test]
fn both_methods_give_the_same_rank_residuals_and_variances() {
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
        let random = &mut fastrand::Rng::with_seed(seed);
        let frame = frame(random);
        let response: Vec<f64> = frame.counts.iter().map(|_| random.f64()).collect();
        let [direct, iterative] = [Method::Direct, Method::Iterative].map(|method| {
            ModelMatrix::new(
                &frame,
                &models[seed as usize % 3],
                frame.weights.clone(),
                method,
            )
            .unwrap()
        });
        assert_eq!(direct.solver.rank(), iterative.solver.rank(), "seed {seed}");
        let [a, b] = [&direct, &iterative].map(|matrix| matrix.solver.solve(&response).unwrap());
        assert!(
            a.residuals
                .iter()
                .zip(&b.residuals)
                .all(|(a, b)| (a - b).abs() < 1e-10),
            "seed {seed}"
        );
        let row = direct.observation(
            &frame,
            0,
            &[frame.covariates[0].values[0] * frame.covariates[0].scale],
        );
        let [a, b] = [&direct, &iterative].map(|matrix| matrix.solver.variance(&row).unwrap());
        assert!((a - b).abs() < 1e-10 * a, "seed {seed}");
    }
}
