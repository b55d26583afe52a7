//! Inverting a tail probability.

/// The critical value for an `alpha` that needs no search: 0, 1 or no probability at all.
pub(super) fn trivial(alpha: f64) -> Option<f64> {
    match alpha {
        0.0 => Some(f64::INFINITY),
        1.0 => Some(0.0),
        _ if alpha > 0.0 && alpha < 1.0 => None,
        _ => Some(f64::NAN),
    }
}

/// Where the decreasing `function` crosses 0 between the positive `low` and `high`, to the relative
/// `tolerance`; the nearer end if it does not.
///
/// This is false position on ln x with the Illinois rule, bisecting whenever progress is slow or a
/// value is infinite.
pub(super) fn crossing(
    function: impl Fn(f64) -> f64,
    mut low: f64,
    mut high: f64,
    tolerance: f64,
) -> f64 {
    let (mut above, mut below) = (function(low), function(high));
    if above.is_nan() || below.is_nan() {
        return f64::NAN;
    }
    if above <= 0.0 || below >= 0.0 {
        return if above <= 0.0 { low } else { high };
    }
    let mut widths = [f64::INFINITY; 4];
    let mut raised_last = None;
    for round in 0..400 {
        let width = (high / low).min(f64::MAX).ln();
        if width <= tolerance {
            break;
        }
        let slow = width > 0.5 * std::mem::replace(&mut widths[round % 4], width);
        let share = if slow || (above - below).is_infinite() {
            0.5
        } else {
            above / (above - below)
        };
        let x = low
            * (share * width)
                .clamp(0.4 * tolerance, width - 0.4 * tolerance)
                .exp();
        let value = function(x);
        if value == 0.0 {
            return x;
        }
        let raise = value > 0.0;
        let damping = if raised_last.replace(raise) == Some(raise) {
            0.5
        } else {
            1.0
        };
        if raise {
            (low, above, below) = (x, value, below * damping);
        } else {
            (high, above, below) = (x, above * damping, value);
        }
    }
    low + 0.5 * (high - low)
}
