use std::f64::consts::SQRT_2;

use super::super::range::StudentizedRange;
use super::super::{AWKWARD, assert_close, assert_rounds_to, t_critical};
use super::*;
use crate::diagnostic::Code;

fn correlations(order: usize, entry: impl Fn(usize, usize) -> f64) -> DMatrix<f64> {
    DMatrix::from_fn(order, order, |i, j| if i == j { 1.0 } else { entry(i, j) })
}

/// Holds the tail to its own estimate of error, and that to the error promised.
#[track_caller]
fn assert_follows(dunnett: &Dunnett, exact: impl Fn(f64) -> f64) {
    assert!(
        dunnett.error() <= 1e-4,
        "the estimated error is {}",
        dunnett.error()
    );
    for t in (1..=20).map(|step| 0.25 * f64::from(step)) {
        let (found, expected) = (dunnett.tail(t), exact(t));
        assert!(
            (found - expected).abs() <= dunnett.error(),
            "at {t}: found {found}, expected {expected}"
        );
    }
}

#[test]
fn critical_values_match_dunnetts_table() {
    for (alpha, treatments, df, t) in [
        (0.05, 2, 5.0, 3.03),
        (0.05, 3, 10.0, 2.76),
        (0.05, 5, 20.0, 2.73),
        (0.05, 9, f64::INFINITY, 2.69),
        (0.01, 2, 10.0, 3.53),
        (0.01, 5, f64::INFINITY, 3.06),
    ] {
        let dunnett = Dunnett::new(&correlations(treatments, |_, _| 0.5), df).unwrap();
        assert_rounds_to(dunnett.critical(alpha), t, 2);
    }
}

#[test]
fn one_comparison_gives_students_t() {
    let dunnett = Dunnett::new(&DMatrix::identity(1, 1), 7.0).unwrap();
    assert_eq!(dunnett.tail(-2.5), t_two_sided(2.5, 7.0));
    assert_eq!(dunnett.critical(0.05), t_critical(0.05, 7.0));
}

#[test]
fn copies_of_one_comparison_give_students_t() {
    let copies = correlations(4, |i, j| if (i + j) % 2 == 0 { 1.0 } else { -1.0 });
    assert_follows(&Dunnett::new(&copies, 7.0).unwrap(), |t| {
        t_two_sided(t, 7.0)
    });
}

#[test]
fn independent_normal_statistics_multiply() {
    let dunnett = Dunnett::new(&DMatrix::identity(300, 300), f64::INFINITY).unwrap();
    let exact = |t| 1.0 - (1.0 - t_two_sided(t, f64::INFINITY)).powi(300);
    assert_follows(&dunnett, exact);
    // The quadrature alone, without the bound that is exact here.
    assert_close(dunnett.product.tail(3.0, f64::INFINITY), exact(3.0), 1e-7);
}

#[test]
fn unequal_groups_need_no_sampling() {
    let loading = |i: usize| (1.0 + 12.0 / (2 + i % 40) as f64).sqrt().recip();
    let dunnett = Dunnett::new(&correlations(200, |i, j| loading(i) * loading(j)), 25.0).unwrap();
    assert!(matches!(dunnett.correction, Correction::None));
    assert_close(dunnett.tail(dunnett.critical(0.05)), 0.05, 1e-9);
}

/// The three differences of three means have rank 2.
#[test]
fn all_pairs_give_the_studentized_range() {
    let range = StudentizedRange::new(3, 8.0);
    let dunnett = Dunnett::new(&correlations(3, |_, _| -0.5), 8.0).unwrap();
    assert_follows(&dunnett, |t| range.tail(SQRT_2 * t));
}

#[test]
fn repeated_comparisons_change_nothing() {
    let range = StudentizedRange::new(3, 30.0);
    let twice = correlations(6, |i, j| if i / 2 == j / 2 { 1.0 } else { -0.5 });
    assert_follows(&Dunnett::new(&twice, 30.0).unwrap(), |t| {
        range.tail(SQRT_2 * t)
    });
}

#[test]
fn independent_families_multiply() {
    let family = Dunnett::new(&correlations(2, |_, _| 0.15), f64::INFINITY).unwrap();
    let both = correlations(4, |i, j| if i / 2 == j / 2 { 0.15 } else { 0.0 });
    assert_follows(&Dunnett::new(&both, f64::INFINITY).unwrap(), |t| {
        1.0 - (1.0 - family.tail(t)).powi(2)
    });
}

#[test]
fn many_independent_families_multiply() {
    let family = Dunnett::new(&correlations(8, |_, _| 0.04), f64::INFINITY).unwrap();
    let all = correlations(32, |i, j| if i / 8 == j / 8 { 0.04 } else { 0.0 });
    let all = Dunnett::new(&all, f64::INFINITY).unwrap();
    assert!(matches!(all.correction, Correction::Conditional(_)));

    let exact = |t| -(4.0 * (-family.tail(t)).ln_1p()).exp_m1();
    assert_follows(&all, exact);
    assert_close(all.tail(7.0), exact(7.0), 1e-2);
    for t in AWKWARD {
        assert_eq!((0.0..=1.0).contains(&all.tail(t)), !t.is_nan(), "{t}");
    }
}

/// A product form needs no sampling, but with a control that differs from it, it tests the sampler.
#[test]
fn conditional_sampling_recovers_a_product_form() {
    let loading = |i: usize| [0.4, -0.5, 0.6, 0.7][i % 4];
    let matrix = correlations(32, |i, j| loading(i) * loading(j));
    let exact = ProductForm::nearest(&matrix).unwrap();
    let control = ProductForm::nearest(&correlations(32, |_, _| 0.25)).unwrap();
    let shift = conditional::sample(&matrix, &control).unwrap().unwrap();

    for z in (1..=20).map(|step| 0.25 * f64::from(step)) {
        let found = control.normal_tail(z) * shift.log_ratio(control.normal_tail(z)).exp();
        assert!((found - exact.normal_tail(z)).abs() <= shift.error(), "{z}");
    }
}

#[test]
fn another_df_gives_what_a_family_on_that_df_gives() {
    let matrix = correlations(3, |_, _| -0.5);
    let (dunnett, range) = (
        Dunnett::new(&matrix, 40.0).unwrap(),
        StudentizedRange::new(3, 2.5),
    );
    for t in [0.5, 2.0, 9.0, 200.0] {
        assert!((dunnett.tail_on(t, 2.5) - range.tail(SQRT_2 * t)).abs() <= dunnett.error());
        assert_close(dunnett.tail_on(t, 2.5), range.tail(SQRT_2 * t), 1e-2);
    }
}

#[test]
fn sampling_is_repeatable_and_its_tail_falls() {
    let matrix = correlations(5, |i, j| 0.5 + 0.04 / i.abs_diff(j) as f64);
    let [first, second] = [(); 2].map(|()| Dunnett::new(&matrix, 12.0).unwrap());
    let tails = |dunnett: &Dunnett| {
        (0..60)
            .map(|step| dunnett.tail(0.2 * f64::from(step)))
            .collect::<Vec<_>>()
    };
    assert_eq!(tails(&first), tails(&second));
    assert!(tails(&first).is_sorted_by(|a, b| a > b));
    for t in AWKWARD {
        assert_eq!((0.0..=1.0).contains(&first.tail(t)), !t.is_nan(), "{t}");
    }
}

#[test]
fn only_a_correlation_matrix_is_taken() {
    let impossible = [-0.9, 1.5, f64::NAN].map(|entry| correlations(3, |_, _| entry));
    for matrix in impossible
        .into_iter()
        .chain([DMatrix::zeros(0, 0), DMatrix::zeros(2, 3)])
    {
        assert!(Dunnett::new(&matrix, 10.0).unwrap_err().is(Code::Invalid));
    }
}
