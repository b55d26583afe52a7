//! Extreme scales and ratios, against closed forms; and models that have no fit.

use fastrand::Rng;

use super::against_dense::assert_close;
use super::designs::{ERROR_KINDS, ErrorKind, normal, plain, random_design, serial, term};
use crate::diagnostic::Watch;
use crate::inference::mixed::reml::{Parameter, RemlFailure, RemlFit};
use crate::inference::mixed::specification::{Errors, MixedModel, PureError, SerialCovariance};

fn failure(model: MixedModel) -> RemlFailure {
    RemlFit::new(model).err().expect("no fit")
}

fn noise(seed: u64, count: usize) -> Vec<f64> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| normal(&mut rng)).collect()
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// Kenward and Roger's df for one function of the coefficients.
fn df(fit: &RemlFit, function: &[f64]) -> f64 {
    let (effects, l) = (
        fit.fixed_effects().unwrap(),
        nalgebra::DVector::from_row_slice(function),
    );
    let variance = l.dot(&(&effects.covariance * &l));
    let slopes = (effects.derivatives.iter()).map(|slope| l.dot(&(slope * &l)) / variance);
    let slopes = nalgebra::DVector::from_vec(slopes.collect());
    2.0 / slopes.dot(&(&effects.parameter_covariance * &slopes))
}

/// Subjects complete at every time, with a mean for each time.
fn complete(covariance: SerialCovariance, times: usize, response: Vec<f64>) -> MixedModel {
    let visits: Vec<_> = (0..response.len())
        .map(|at| (at / times, at % times))
        .collect();
    let mut model = plain(response, Vec::new());
    model.fixed.columns = times;
    model.fixed.rows = visits.iter().map(|visit| vec![(visit.1, 1.0)]).collect();
    model.errors = serial(covariance, &visits);
    model
}

#[test]
fn a_balanced_layout_gives_its_mean_squares_at_any_ratio() {
    for spread in [3.0, 1e2, 1e4, 1e6] {
        let (groups, errors) = (noise(1, 3), noise(2, 6));
        let response: Vec<f64> = (0..6).map(|i| spread * groups[i / 2] + errors[i]).collect();
        let means: Vec<f64> = response.chunks(2).map(|y| (y[0] + y[1]) / 2.0).collect();
        let within = response.chunks(2).map(|y| (y[0] - y[1]).powi(2));
        let within = within.sum::<f64>() / 6.0;

        let fit = RemlFit::new(plain(response, vec![term((0..6).map(|i| i / 2))])).unwrap();
        let between = variance(&means) - within / 2.0;
        assert_close(&fit.parameters()[..1], &[between], 1e-8);
        assert_close(&fit.parameters()[1..], &[within], 1e-8);
        assert_close(&[df(&fit, &[1.0])], &[2.0], 1e-7);
    }
}

#[test]
fn terms_with_no_spread_at_all_stop_at_zero() {
    // A Latin square of the values: every row and column has the same mean.
    let response: Vec<f64> = (0..9).map(|i| f64::from((i / 3 + i % 3) % 3)).collect();
    let random = vec![term((0..9).map(|i| i / 3)), term((0..9).map(|i| i % 3))];
    let fit = RemlFit::new(plain(response, random)).unwrap();

    assert_eq!(fit.parameters()[..2], [0.0, 0.0]);
    assert_close(&fit.parameters()[2..], &[0.75], 1e-8);
    assert_eq!(fit.likelihood_ratio(0).unwrap(), 0.0);
    assert_close(&[df(&fit, &[1.0])], &[8.0], 1e-7);
}

#[test]
fn nearly_perfect_correlation_gives_the_paired_tests_or_no_number() {
    let forms = [
        SerialCovariance::Unstructured,
        SerialCovariance::Autoregressive,
    ];
    for (seed, spread) in (0..).zip([1.0, 5.0, 10.0, 30.0, 100.0, 300.0, 1e4, 1e5]) {
        for (sign, covariance) in [1.0, -1.0]
            .into_iter()
            .flat_map(|sign| forms.map(|form| (sign, form)))
        {
            let (subjects, errors) = (noise(3 + 10 * seed, 6), noise(4 + 10 * seed, 12));
            let response: Vec<f64> = (0..12)
                .map(|i| [1.0, sign][i % 2] * spread * subjects[i / 2] + errors[i])
                .collect();
            let model = complete(covariance, 2, response.clone());
            if spread > 1e3 {
                assert_eq!(failure(model), RemlFailure::SingularCovariance);
                continue;
            }

            // The difference of the two times, and their sum.
            let fit = RemlFit::new(model).unwrap();
            let phi = fit.fixed_effects().unwrap().covariance;
            for second in [-1.0, 1.0] {
                let paired: Vec<f64> = response.chunks(2).map(|y| y[0] + second * y[1]).collect();
                let found = phi[(0, 0)] + phi[(1, 1)] + 2.0 * second * phi[(0, 1)];
                assert_close(&[found], &[variance(&paired) / 6.0], 1e-7);
                assert_close(&[df(&fit, &[1.0, second])], &[5.0], 1e-7);
            }
        }
    }
}

#[test]
fn nothing_depends_on_the_units_of_the_response_or_the_weights() {
    let mut rng = Rng::with_seed(5);
    for kind in ERROR_KINDS {
        let model = random_design(&mut rng, kind, 30, 1);
        let fit = RemlFit::new(model.clone()).unwrap();
        let function = vec![1.0; model.fixed.columns];

        for (scale, weight) in [(1e100, 1.0), (1e-100, 1e-30)] {
            let mut model = model.clone();
            model.fixed.response.iter_mut().for_each(|y| *y *= scale);
            model.weights.iter_mut().for_each(|w| *w *= weight);
            if let Errors::Independent { pure, .. } = &mut model.errors {
                pure.iter_mut().for_each(|p| p.ss *= scale * scale * weight);
            }
            let scaled = RemlFit::new(model).unwrap();

            let variances = [
                scaled.parameters()[0] / scale / scale,
                scaled.parameters()[1] / scale / scale / weight,
            ];
            assert_close(&variances, &fit.parameters()[..2], 1e-7);
            if !function.is_empty() {
                assert_close(&[df(&scaled, &function)], &[df(&fit, &function)], 1e-6);
            }
        }
    }
}

#[test]
fn parameters_that_no_data_could_determine_are_named() {
    assert_eq!(
        failure(plain(vec![1.0], Vec::new())),
        RemlFailure::NoResidualDf
    );

    let random = vec![term((0..8).map(|i| i / 2)), term(0..8)];
    assert_eq!(
        failure(plain(noise(6, 8), random)),
        RemlFailure::Inseparable(vec![Parameter::Random(1), Parameter::Residual(0)])
    );

    let mut model = complete(SerialCovariance::Autoregressive, 2, noise(7, 12));
    model.random = vec![term((0..12).map(|i| i / 2))];
    assert!(matches!(failure(model), RemlFailure::Inseparable(all) if all.len() == 3));

    // Each subject has the middle time and one other.
    let visits: Vec<_> = (0..24).map(|i| (i / 2, i / 2 % 2 + i % 2)).collect();
    let mut model = plain(noise(8, 24), Vec::new());
    model.errors = serial(SerialCovariance::Unstructured, &visits);
    assert_eq!(
        failure(model),
        RemlFailure::Uninformed(Parameter::Covariance(2, 0))
    );
}

#[test]
fn errors_that_vanish_are_named() {
    let residual = RemlFailure::Vanishing(Parameter::Residual(0));
    let pairs = || vec![term((0..6).map(|i| i / 2))];
    assert_eq!(failure(plain(vec![0.0; 6], pairs())), residual);
    assert_eq!(failure(plain(vec![0.1; 6], pairs())), residual);
    let repeated = vec![0.1, 0.1, 0.7, 0.7, -0.3, -0.3];
    assert_eq!(failure(plain(repeated, pairs())), residual);

    let mut model = plain(vec![1.0, 4.0, -2.0, 0.5, 0.5, 0.5], Vec::new());
    model.errors = Errors::Independent {
        group_of_row: vec![0, 0, 0, 1, 1, 1],
        pure: vec![PureError::default(); 2],
    };
    assert_eq!(
        failure(model),
        RemlFailure::Vanishing(Parameter::Residual(1))
    );

    let doubled: Vec<f64> = noise(9, 6).iter().flat_map(|&y| [y, y + 1.0]).collect();
    for covariance in [
        SerialCovariance::Unstructured,
        SerialCovariance::Autoregressive,
    ] {
        let model = complete(covariance, 2, doubled.clone());
        assert_eq!(failure(model), RemlFailure::SingularCovariance);
    }
}

#[test]
fn a_fit_stops_at_a_limit_and_on_request() {
    let code = |model| match failure(model) {
        RemlFailure::Stopped(diagnostic) => diagnostic.code(),
        other => panic!("{other:?}"),
    };
    let model = complete(SerialCovariance::Unstructured, 41, noise(10, 82));
    assert_eq!(code(model), "limit");

    let _in_force = Watch::default().start();
    Watch::current().interrupt();
    let model = random_design(&mut Rng::with_seed(11), ErrorKind::Equal, 10, 2);
    assert_eq!(code(model), "interrupted");
}
