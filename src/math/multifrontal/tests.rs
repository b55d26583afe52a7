use std::sync::Arc;

use fastrand::Rng;
use nalgebra::DMatrix;

use super::{Factor, Pattern, Plan};
use crate::diagnostic::limits::Limit;
use crate::math::buckets::Buckets;

const ORDER: usize = 260;

/// Chains, clusters with leaves of their own, loose unknowns, and a few that touch many others.
fn random_matrix(rng: &mut Rng, reach: usize) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(ORDER, ORDER);
    for first in 0..ORDER - 10 {
        let mut clique = vec![first];
        if first % 40 == 20 {
            clique.extend(first - 16..first);
        }
        clique.extend((0..rng.usize(..4)).map(|_| (first + rng.usize(..reach)).min(ORDER - 10)));
        clique.extend(rng.bool().then(|| rng.usize(..4)));
        for &i in &clique {
            clique.iter().for_each(|&j| matrix[(i, j)] += 1.0);
        }
    }
    matrix
}

fn pattern_of(matrix: &DMatrix<f64>) -> (Vec<(usize, usize)>, Buckets<u32>) {
    let places: Vec<_> = (0..ORDER)
        .flat_map(|i| (0..=i).map(move |j| (i, j)))
        .filter(|&place| matrix[place] != 0.0)
        .collect();
    let rows = Buckets::new(ORDER, places.iter().map(|&(i, j)| (i, j as u32)));
    (places, rows)
}

fn plan(rows: &Buckets<u32>, most_steps: usize) -> crate::diagnostic::Result<Plan> {
    let (starts, columns) = (&rows.starts, &rows.items);
    Plan::new(
        Pattern { starts, columns },
        None,
        Limit::new(most_steps, "", ""),
    )
}

#[test]
fn solutions_inverses_and_derivatives_are_the_dense_ones() {
    let mut rng = Rng::with_seed(1);
    for reach in [6, 40] {
        let matrix = random_matrix(&mut rng, reach);
        let (places, rows) = pattern_of(&matrix);
        let entries = |of: &DMatrix<f64>| places.iter().map(|&at| of[at]).collect::<Vec<_>>();
        let assert_same = |found: &[f64], expected: &[f64]| {
            assert_eq!(found.len(), expected.len());
            assert!((found.iter().zip(expected)).all(|(a, b)| (a - b).abs() < 1e-12));
        };

        let plan = Arc::new(plan(&rows, usize::MAX).unwrap());
        let has_every_part = |node: &&super::plan::Supernode| node.width > 1 && node.height > 1;
        assert!(plan.supernodes.iter().filter(has_every_part).count() > 1);
        assert!(plan.supernodes.iter().any(|node| node.is_single_leaf()));

        let factor = Factor::new(&plan, &entries(&matrix)).unwrap().unwrap();
        let dense = matrix.clone().cholesky().unwrap();
        let log_determinant: f64 = factor.pivots().iter().map(|pivot| pivot.ln()).sum();
        assert!((log_determinant - dense.ln_determinant()).abs() < 1e-10);

        let inverse = dense.inverse();
        let selected = factor.selected_inverse().unwrap();
        assert_same(&selected.entries, &entries(&inverse));

        for count in [1, 9] {
            let sides = DMatrix::from_fn(count, ORDER, |_, _| rng.f64());
            let mut solutions = sides.as_slice().to_vec();
            factor.solve(&mut solutions, count).unwrap();
            assert_same(&solutions, (sides * &inverse).as_slice());
        }

        let some_diagonal = DMatrix::from_fn(ORDER, ORDER, |i, j| f64::from(i == j && i % 3 == 0));
        for change in [matrix.map(f64::sin), some_diagonal] {
            let found = factor.inverse_derivative(&selected, &entries(&change));
            assert_same(&found.unwrap(), &entries(&-(&inverse * change * &inverse)));
        }
    }
}

#[test]
fn a_plan_stops_at_its_limit() {
    let rows = pattern_of(&random_matrix(&mut Rng::with_seed(2), 40)).1;
    let steps = plan(&rows, usize::MAX).unwrap().steps();
    assert!(plan(&rows, steps).is_ok());
    assert_eq!(plan(&rows, steps - 1).err().unwrap().code(), "limit");
}
