use nalgebra::DMatrix;

use super::Square;
use crate::math::double_double::DoubleDouble;
use crate::math::real::Real;

#[test]
fn the_inverse_factor_is_nalgebras_at_orders_that_split_unevenly() {
    let mut rng = fastrand::Rng::with_seed(1);
    for order in [1, 2, 7, 33, 131] {
        let root = DMatrix::from_fn(order, order, |_, _| rng.f64() - 0.5);
        let matrix = &root * root.transpose() + DMatrix::identity(order, order);
        // Nothing may depend on what is above the diagonal.
        let lower = Square::from_fn(order, |i, j| if i < j { 1e9 } else { matrix[(i, j)] });

        let found = lower.inverse_factor().unwrap().unwrap();
        let found = DMatrix::from_fn(order, order, |i, j| found[(i, j)]);
        let product = found * matrix.cholesky().unwrap().l();
        assert!((product - DMatrix::identity(order, order)).amax() < 1e-13);
    }
}

#[test]
fn twice_the_precision_inverts_a_hilbert_matrix() {
    let entry = |i, j| DoubleDouble::ONE / DoubleDouble::from((i + j + 1) as f64);
    let inverse = Square::from_fn(12, entry).inverse().unwrap().unwrap();

    // The first entry of the inverse is n², and so is the sum of all.
    let total = crate::math::real::sum((0..144).map(|at| inverse[(at / 12, at % 12)]));
    assert!((inverse[(0, 0)].to_f64() - 144.0).abs() < 1e-11);
    assert!((total.to_f64() - 144.0).abs() < 1e-11);
}

#[test]
fn an_indefinite_matrix_has_no_factor() {
    let matrix = Square::from_fn(40, |i, j| {
        f64::from(i == j) + f64::from(i - j.min(i) == 39) * 2.0
    });
    assert!(matrix.inverse_factor().unwrap().is_none());
}
