//! Every output against the dense formulas, on random designs with each form of error.

use fastrand::Rng;
use nalgebra::DMatrix;

use super::dense::{Dense, indicators, invert};
use super::designs::{ERROR_KINDS, ErrorKind, normal, random_design};
use crate::inference::mixed::fixed_effects::FixedEffects;
use crate::inference::mixed::reml::{RemlFailure, RemlFit};
use crate::inference::mixed::specification::FixedPart;

/// Equal, relative to the largest of them.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let scale = expected.iter().fold(0.0, |most, x| x.abs().max(most));
    for (a, b) in found.iter().zip(expected) {
        assert!(
            (a - b).abs() <= tolerance * scale,
            "{found:?} is not {expected:?}"
        );
    }
}

/// Σ Wᵢⱼ (∂Φ/∂θᵢ ⊗ ∂Φ/∂θⱼ): all that a test takes from them, and free of how θ is measured.
fn covariance_of_covariance(derivatives: &[DMatrix<f64>], w: &DMatrix<f64>) -> DMatrix<f64> {
    let stacked = DMatrix::from_fn(derivatives[0].len(), w.nrows(), |at, i| derivatives[i][at]);
    &stacked * w * stacked.transpose()
}

fn assert_same_effects(found: &FixedEffects, dense: &Dense, free: &[usize], w: &DMatrix<f64>) {
    let derivatives: Vec<_> = free.iter().map(|&at| dense.derivative(at)).collect();
    let adjusted = found.adjusted_covariance.as_ref();
    assert_close(
        found.coefficients.as_slice(),
        dense.coefficients.as_slice(),
        1e-7,
    );
    for (found, expected) in [
        (&found.covariance, &dense.covariance),
        (
            adjusted.unwrap_or(&found.covariance),
            &dense.adjusted_covariance(free, w),
        ),
        (
            &covariance_of_covariance(&found.derivatives, &found.parameter_covariance),
            &covariance_of_covariance(&derivatives, w),
        ),
    ] {
        assert_close(found.as_slice(), expected.as_slice(), 1e-6);
    }
}

fn assert_same_predictions(fit: &RemlFit, dense: &Dense, term: usize) {
    let (z, variance) = (indicators(&fit.model, term), fit.parameters()[term]);
    let levels = z.ncols();
    let errors = DMatrix::identity(levels, levels) * variance
        - z.transpose() * &dense.p * &z * variance.powi(2);
    let pairs = (0..levels).flat_map(|i| (0..i).map(move |j| (i, j)));
    let differences = pairs.map(|(i, j)| errors[(i, i)] + errors[(j, j)] - 2.0 * errors[(i, j)]);
    let mean = differences.sum::<f64>() / (levels * (levels - 1) / 2) as f64;

    let found = fit.predictions(term).unwrap();
    let effects = z.transpose() * &dense.e * variance;
    assert_close(&found.effects, effects.as_slice(), 1e-7);
    assert_close(&found.error_variances, errors.diagonal().as_slice(), 1e-7);
    assert_close(&[found.mean_difference_variance], &[mean], 1e-7);
}

pub fn assert_agrees_with_dense(fit: &RemlFit, rng: &mut Rng) {
    let (model, theta) = (&fit.model, fit.parameters());
    let dense = Dense::new(model, &model.fixed, theta);
    assert!((fit.log_likelihood() - dense.log_likelihood).abs() < 1e-7);

    // A maximum: Newton's step is nil, and a variance at 0 would gain nothing by rising.
    let is_free = |&at: &usize| at >= model.random.len() || theta[at] > 0.0;
    let (free, bound): (Vec<usize>, Vec<usize>) = (0..theta.len()).partition(is_free);
    let w = invert(dense.observed.select_rows(&free).select_columns(&free)).0;
    let step = &w * dense.score.select_rows(&free);
    for (i, &at) in free.iter().enumerate() {
        let error = w[(i, i)].sqrt();
        assert!(step[i].abs() < 1e-8 * (theta[at].abs() + error), "{step}");
        assert_close(&[fit.standard_errors()[at].unwrap()], &[error], 1e-6);
    }
    for at in bound {
        assert!(dense.score[at] <= 0.0);
        assert_eq!(fit.standard_errors()[at], None);
    }

    assert_same_effects(&fit.fixed_effects().unwrap(), &dense, &free, &w);
    let rows = model.weights.len();
    let other = FixedPart {
        columns: 2,
        rows: (0..rows).map(|row| vec![(row % 2, 1.0)]).collect(),
        response: (0..rows).map(|_| normal(rng)).collect(),
    };
    let under = fit.fixed_effects_under(&other).unwrap();
    assert_same_effects(&under, &Dense::new(model, &other, theta), &free, &w);

    (0..model.random.len()).for_each(|term| assert_same_predictions(fit, &dense, term));
    let variances = (&dense.r * &dense.p * &dense.r).diagonal();
    let found = fit.residual_variances();
    assert_close(&found, &variances.as_slice()[..rows], 1e-7);
}

#[test]
fn every_combination_agrees_with_the_dense_formulas() {
    let mut rng = Rng::with_seed(1);
    for kind in ERROR_KINDS {
        for terms in 0..=3 {
            // In so small a sample, the likelihood may well be highest at a singular R.
            let fit = loop {
                match RemlFit::new(random_design(&mut rng, kind, 10, terms)) {
                    Err(RemlFailure::Vanishing(_) | RemlFailure::SingularCovariance) => {}
                    fit => break fit.unwrap(),
                }
            };
            assert_agrees_with_dense(&fit, &mut rng);
        }
    }
}

#[test]
fn a_likelihood_ratio_is_that_of_a_fit_without_the_term() {
    let mut rng = Rng::with_seed(2);
    // The last is large enough to be shared among threads, and has subjects nested in sites.
    let small = ERROR_KINDS.map(|kind| (kind, 40, 2));
    for (kind, subjects, terms) in small.into_iter().chain([(ErrorKind::Equal, 240, 4)]) {
        let fit = RemlFit::new(random_design(&mut rng, kind, subjects, terms)).unwrap();
        for term in 0..terms {
            let mut smaller = fit.model.clone();
            smaller.random.remove(term);
            let fall = fit.log_likelihood() - RemlFit::new(smaller).unwrap().log_likelihood();
            let difference = fit.likelihood_ratio(term).unwrap() - 2.0 * fall;
            assert!(difference.abs() < 2e-8 * (1.0 + fall));
        }
    }
}

#[test]
fn past_its_size_the_average_information_stands_in() {
    let model = random_design(&mut Rng::with_seed(3), ErrorKind::Equal, 10, 2);
    assert!(!RemlFit::new(model.clone()).unwrap().is_approximate());
    let fit = RemlFit::with_exact_steps(model, 0).unwrap();
    assert!(fit.is_approximate());
    assert!(fit.fixed_effects().unwrap().adjusted_covariance.is_none());

    let free: Vec<usize> = (0..3).filter(|&at| fit.parameters()[at] > 0.0).collect();
    let dense = Dense::new(&fit.model, &fit.model.fixed, fit.parameters());
    let w = invert(dense.average.select_rows(&free).select_columns(&free)).0;
    let errors: Vec<f64> = fit.standard_errors().iter().flatten().copied().collect();
    assert_close(&errors, w.diagonal().map(f64::sqrt).as_slice(), 1e-7);
}
