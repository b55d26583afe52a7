//! Distributions by plain series and quadrature, sharing nothing with the engine.

use std::f64::consts::TAU;

/// Stirling's series, after moving the argument up to where it is accurate.
fn ln_gamma(x: f64) -> f64 {
    if x < 20.0 {
        return ln_gamma(x + 1.0) - x.ln();
    }
    let series = 1.0 / (12.0 * x) - 1.0 / (360.0 * x.powi(3)) + 1.0 / (1260.0 * x.powi(5));
    (x - 0.5) * x.ln() - x + 0.5 * TAU.ln() + series
}

/// The regularised incomplete beta function, by its hypergeometric series.
fn beta(x: f64, a: f64, b: f64) -> f64 {
    if x > (a + 1.0) / (a + b + 2.0) {
        return 1.0 - beta(1.0 - x, b, a);
    }

    let (mut sum, mut term, mut n) = (0.0, 1.0, 0.0);
    while term > 1e-17 * sum {
        sum += term;
        term *= x * (a + b + n) / (a + 1.0 + n);
        n += 1.0;
    }
    let front = a * x.ln() + b * (-x).ln_1p() + ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b);
    front.exp() * sum / a
}

pub fn f_tail(f: f64, df: f64, error_df: f64) -> f64 {
    beta(error_df / (error_df + df * f), error_df / 2.0, df / 2.0)
}

pub fn t_two_sided(t: f64, df: f64) -> f64 {
    f_tail(t * t, 1.0, df)
}

pub fn f_critical(alpha: f64, df: f64, error_df: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1e6);
    for _ in 0..80 {
        let middle = (low + high) / 2.0;
        if f_tail(middle, df, error_df) > alpha {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

pub fn t_critical(alpha: f64, df: f64) -> f64 {
    f_critical(alpha, 1.0, df).sqrt()
}

/// A Poisson mixture of central tails.
pub fn noncentral_f_tail(f: f64, df: f64, error_df: f64, noncentrality: f64) -> f64 {
    let (half, x) = (noncentrality / 2.0, error_df / (error_df + df * f));
    let term = |count: u32| {
        let count = f64::from(count);
        let weight = (count * half.ln() - half - ln_gamma(count + 1.0)).exp();
        weight * beta(x, error_df / 2.0, df / 2.0 + count)
    };
    (0..(half + 10.0 * half.sqrt()) as u32 + 20).map(term).sum()
}

fn normal_density(z: f64) -> f64 {
    (-z * z / 2.0).exp() / TAU.sqrt()
}

fn normal_below(z: f64) -> f64 {
    let z = z.clamp(-8.0, 8.0);
    let (mut sum, mut term, mut n) = (0.0f64, z, 1.0);
    while term.abs() > 1e-17 * sum.abs() {
        sum += term;
        n += 2.0;
        term *= z * z / n;
    }
    0.5 + normal_density(z) * sum
}

/// The trapezoid rule, which is very accurate for a smooth function that dies away at both ends.
fn integral(from: f64, to: f64, steps: u32, function: impl Fn(f64) -> f64) -> f64 {
    let width = (to - from) / f64::from(steps);
    let values = (0..=steps).map(|step| function(from + width * f64::from(step)));
    values.sum::<f64>() * width
}

/// The expectation of a function of s, where df × s² is χ².
fn over_deviations(df: f64, function: impl Fn(f64) -> f64) -> f64 {
    let half = df / 2.0;
    let front = 2f64.ln() + half * half.ln() - ln_gamma(half);
    let reach = 6.0 / df.sqrt();

    integral(-reach - 22.0 / df, reach, 300, |log| {
        let s = log.exp();
        (front + df * log - half * s * s).exp() * function(s)
    })
}

pub fn noncentral_t_below(t: f64, df: f64, noncentrality: f64) -> f64 {
    over_deviations(df, |s| normal_below(t * s - noncentrality))
}

/// The chance that the studentized range of so many means passes q.
pub fn range_tail(q: f64, means: i32, df: f64) -> f64 {
    let within = |width: f64| {
        integral(-7.5, 7.5, 40, |z| {
            let others = normal_below(z) - normal_below(z - width);
            f64::from(means) * normal_density(z) * others.powi(means - 1)
        })
    };
    1.0 - over_deviations(df, |s| within(q * s))
}
