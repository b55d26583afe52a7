//! The Shapiro-Wilk test of normality, with Royston's approximations (1992, 1995) to its weights and p.

use std::f64::consts::{FRAC_PI_3, PI};

use super::normal::{self, normal_quantile};

/// What the two outermost weights add to their normalised scores, as polynomials in 1 / √n.
const END_CORRECTIONS: [[f64; 6]; 2] = [
    [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
    [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
];

/// W and its p for 3 to 5,000 finite values in ascending order, unless they are all equal.
pub fn shapiro_wilk(sorted: &[f64]) -> Option<(f64, f64)> {
    let n = sorted.len();
    if !(3..=5_000).contains(&n)
        || !sorted.iter().all(|value| value.is_finite())
        || !sorted.is_sorted()
    {
        return None;
    }

    // Centring and scaling first keeps the squares from overflowing, underflowing or cancelling.
    let half_range = 0.5 * sorted[n - 1] - 0.5 * sorted[0];
    if half_range == 0.0 {
        return None;
    }
    let values: Vec<f64> = sorted
        .iter()
        .map(|x| (0.5 * x - 0.5 * sorted[n / 2]) / half_range)
        .collect();

    let mean = values.iter().sum::<f64>() / n as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let slope: f64 = weights(n)
        .iter()
        .enumerate()
        .map(|(i, a)| a * (values[n - 1 - i] - values[i]))
        .sum();

    let w = (slope * slope / squares).min(1.0);
    Some((w, p_value(w, n)))
}

/// The weights of the upper half of the sample, largest first. With their negatives they have length 1.
fn weights(n: usize) -> Vec<f64> {
    if n == 3 {
        return vec![0.5_f64.sqrt()];
    }

    let size = n as f64;
    let squares = |half: &[f64]| 2.0 * half.iter().map(|x| x * x).sum::<f64>();
    let scores: Vec<f64> = (1..=n / 2)
        .map(|i| -normal_quantile((i as f64 - 0.375) / (size + 0.25)))
        .collect();
    let length = squares(&scores).sqrt();

    let (ends, inner) = scores.split_at(if n <= 5 { 1 } else { 2 });
    let corrected = ends.iter().zip(&END_CORRECTIONS);
    let mut weights: Vec<f64> = corrected
        .map(|(score, terms)| score / length + polynomial(terms, 1.0 / size.sqrt()))
        .collect();

    let scale = ((1.0 - squares(&weights)) / squares(inner)).sqrt();
    weights.extend(inner.iter().map(|score| score * scale));
    weights
}

/// Exact for three values; otherwise from a transformation of W that is nearly normal.
fn p_value(w: f64, n: usize) -> f64 {
    let (size, log_gap) = (n as f64, (1.0 - w).ln());
    let (transformed, mean, log_deviation) = match n {
        3 => return (6.0 / PI * (w.sqrt().asin() - FRAC_PI_3)).clamp(0.0, 1.0),
        4..=11 => (
            -(0.459 * size - 2.273 - log_gap).max(0.0).ln(),
            polynomial(&[0.5440, -0.39978, 0.025054, -0.0006714], size),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], size),
        ),
        _ => (
            log_gap,
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], size.ln()),
            polynomial(&[-0.4803, -0.082676, 0.0030302], size.ln()),
        ),
    };
    normal::tail((transformed - mean) / log_deviation.exp())
}

/// The constant comes first.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients
        .iter()
        .rfold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    use super::super::{assert_close, assert_rounds_to};
    use super::*;

    /// The weights of eleven men, from Shapiro and Wilk's paper.
    const MEN: [f64; 11] = [
        148.0, 154.0, 158.0, 160.0, 161.0, 162.0, 166.0, 170.0, 182.0, 195.0, 236.0,
    ];

    /// The figures are those of R's `shapiro.test`.
    #[test]
    fn matches_r_in_each_range_of_sizes() {
        let squares = |n: u32| (1..=n).map(|i| f64::from(i * i)).collect::<Vec<_>>();
        for (sample, w, p) in [
            (MEN.to_vec(), 0.788815, 6.70381e-03),
            (squares(3), 0.979592, 7.26226e-01),
            (squares(5), 0.949825, 7.35935e-01),
            (squares(6), 0.940924, 6.66653e-01),
            (squares(12), 0.916292, 2.56673e-01),
            (squares(5000), 0.895247, 5.39117e-50),
        ] {
            let found = shapiro_wilk(&sample).unwrap();
            assert_rounds_to(found.0, w, 6);
            assert_close(found.1, p, 1e-5);
        }
    }

    #[test]
    fn three_values_span_the_whole_range_of_p() {
        let (even, lopsided) = (
            shapiro_wilk(&[1.0, 2.0, 3.0]).unwrap(),
            shapiro_wilk(&[1.0, 1.0, 3.0]).unwrap(),
        );
        assert_close(even.1, 1.0, 1e-7);
        assert_close(lopsided.0, 0.75, 1e-14);
        assert!(lopsided.1 < 1e-14);
    }

    #[test]
    fn origin_and_unit_do_not_matter() {
        let (w, _) = shapiro_wilk(&MEN).unwrap();
        for moved in [
            MEN.map(|x| x + 1e15),
            MEN.map(|x| x * 1e-300),
            MEN.map(|x| (x - 190.0) * 3e306),
        ] {
            assert_close(shapiro_wilk(&moved).unwrap().0, w, 1e-13);
        }
    }

    #[test]
    fn unfit_samples_have_no_test() {
        let long: Vec<f64> = (0..5_001).map(f64::from).collect();
        for sample in [
            &[1.0, 2.0][..],
            &[4.0; 9],
            &[1.0, 3.0, 2.0],
            &[1.0, 2.0, f64::INFINITY],
            &long,
        ] {
            assert_eq!(shapiro_wilk(sample), None);
        }
    }
}
