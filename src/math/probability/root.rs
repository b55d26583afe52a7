//! Inverting a tail probability.

/// The chances below and above a value. Each is kept, since the smaller has the more digits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tails {
    pub lower: f64,
    pub upper: f64,
}

impl Tails {
    pub const UNDEFINED: Self = Self {
        lower: f64::NAN,
        upper: f64::NAN,
    };

    /// Rounding may have taken either a little outside [0, 1].
    pub fn new(lower: f64, upper: f64) -> Self {
        Self {
            lower: lower.clamp(0.0, 1.0),
            upper: upper.clamp(0.0, 1.0),
        }
    }

    pub fn from_upper(upper: f64) -> Self {
        if (0.0..=1.0).contains(&upper) {
            Self::new(1.0 - upper, upper)
        } else {
            Self::UNDEFINED
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            lower: self.upper,
            upper: self.lower,
        }
    }

    /// Positive when the upper tail is greater than the `target`'s. It is a log ratio of the tails
    /// on the target's smaller side.
    pub fn excess_over(self, target: Self) -> f64 {
        if target.upper <= target.lower {
            (self.upper / target.upper).ln()
        } else {
            (target.lower / self.lower).ln()
        }
    }
}

/// The x in [0, ∞] at which the `tails` are the `target`, if the upper one falls as x grows. The
/// search widens from a positive `guess`.
pub(super) fn critical_value(target: Tails, guess: f64, tails: impl Fn(f64) -> Tails) -> f64 {
    if target.upper == 0.0 {
        return f64::INFINITY;
    }
    if target.lower == 0.0 {
        return 0.0;
    }

    let excess = |x: f64| tails(x).excess_over(target);
    let mut near = Point::new(&excess, guess);
    let is_above = near.value > 0.0;
    let mut factor: f64 = if is_above { 2.0 } else { 0.5 };

    while !near.value.is_nan() {
        let x = (near.x * factor).clamp(f64::MIN_POSITIVE, f64::MAX);
        if x == near.x {
            return if is_above { f64::INFINITY } else { 0.0 };
        }

        let far = Point::new(&excess, x);
        match (is_above, far.value > 0.0) {
            (true, false) => return false_position(excess, near, far, 2e-15),
            (false, true) => return false_position(excess, far, near, 2e-15),
            _ => (near, factor) = (far, factor * factor),
        }
    }
    f64::NAN
}

/// Where the decreasing `function` crosses 0 between the positive `low` and `high`, to the relative
/// `tolerance`; the nearer end if it does not.
pub(super) fn crossing(function: impl Fn(f64) -> f64, low: f64, high: f64, tolerance: f64) -> f64 {
    let (low, high) = (Point::new(&function, low), Point::new(&function, high));
    false_position(function, low, high, tolerance)
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    value: f64,
}

impl Point {
    fn new(function: &impl Fn(f64) -> f64, x: f64) -> Self {
        Self {
            x,
            value: function(x),
        }
    }
}

/// False position on ln x with the Illinois rule (Dowell and Jarratt 1971), bisecting whenever
/// progress is slow or a value is infinite.
fn false_position(
    function: impl Fn(f64) -> f64,
    mut low: Point,
    mut high: Point,
    tolerance: f64,
) -> f64 {
    if low.value.is_nan() || high.value.is_nan() {
        return f64::NAN;
    }
    if low.value <= 0.0 || high.value >= 0.0 {
        return if low.value <= 0.0 { low.x } else { high.x };
    }

    let mut recent_widths = [f64::INFINITY; 4];
    let mut raised_last = None;
    for round in 0..400 {
        let width = (high.x / low.x).min(f64::MAX).ln();
        if width <= tolerance {
            break;
        }

        let is_slow = width > 0.5 * std::mem::replace(&mut recent_widths[round % 4], width);
        let fall = low.value - high.value;
        let share = if is_slow || fall.is_infinite() {
            0.5
        } else {
            low.value / fall
        };
        let step = (share * width).clamp(0.4 * tolerance, width - 0.4 * tolerance);
        let next = Point::new(&function, low.x * step.exp());
        if next.value == 0.0 {
            return next.x;
        }

        let raises = next.value > 0.0;
        let (moved, kept) = if raises {
            (&mut low, &mut high)
        } else {
            (&mut high, &mut low)
        };
        *moved = next;
        if raised_last.replace(raises) == Some(raises) {
            kept.value *= 0.5;
        }
    }
    low.x + 0.5 * (high.x - low.x)
}
