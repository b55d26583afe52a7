//! Tail probabilities and quantiles. Degrees of freedom may be fractional or infinite.
//!
//! Nothing here panics: a NaN, or an argument outside its domain, gives NaN. Equal arguments give
//! equal results, whatever was asked before.

mod central;
mod chebyshev;
mod dunnett;
mod family;
mod noncentral;
mod normal;
mod random;
mod range;
mod root;
mod shapiro_wilk;
mod studentize;
mod surface;

pub use central::{
    chi_square_quantiles, chi_square_tail, f_critical, f_tail, t_critical, t_two_sided,
};
pub use family::{critical_values, dunnett, tukey};
pub use noncentral::{f_noncentrality, noncentral_f_tail, t_noncentralities};
pub use normal::normal_quantile;
pub use random::SplitMix;
pub use shapiro_wilk::shapiro_wilk;

#[cfg(test)]
#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(
        (found - expected).abs() <= relative * expected.abs(),
        "found {found:e}, expected {expected:e}"
    );
}

#[cfg(test)]
#[track_caller]
fn assert_rounds_to(found: f64, printed: f64, decimals: usize) {
    assert_eq!(
        format!("{found:.decimals$}"),
        format!("{printed:.decimals$}"),
        "found {found}"
    );
}

/// Arguments that no function may panic or hang on.
#[cfg(test)]
const AWKWARD: [f64; 12] = [
    f64::NAN,
    f64::NEG_INFINITY,
    -1.0,
    0.0,
    5e-324,
    1e-200,
    0.5,
    1.0,
    7.0,
    1e200,
    f64::MAX,
    f64::INFINITY,
];
