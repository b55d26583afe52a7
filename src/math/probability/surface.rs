//! A costly smooth function of a statistic and its df, at very many points.
//!
//! The function is fitted by a Chebyshev series in asinh t and ln df over the box that holds the
//! points. If the series' last coefficients are not negligible the box is halved, until it holds so
//! few points that evaluating each is cheaper.

use std::array::from_fn;

use super::central::MOST_DF;
use super::chebyshev::{NODES, coefficients, nodes};
use crate::diagnostic::{Result, checkpoint};

/// The absolute error allowed in a coefficient, beyond rounding.
const TOLERANCE: f64 = 1e-10;

/// `function(t, df)` for each pair: exact for a few, and to about 1e-9 absolute for many.
pub(super) fn at_each(
    pairs: &[(f64, f64)],
    function: impl Fn(f64, f64) -> f64,
) -> Result<Vec<f64>> {
    let places = pairs.iter();
    let places = places.map(|&(t, df)| [t.asinh(), df.clamp(0.0, MOST_DF).ln()]);
    let places: Vec<[f64; 2]> = places.collect();

    let (regular, mut singly): (Vec<usize>, Vec<usize>) =
        (0..pairs.len()).partition(|&pair| places[pair].iter().all(|x| x.is_finite()));
    let mut values = vec![0.0; pairs.len()];
    let mut pending = vec![regular];

    while let Some(members) = pending.pop() {
        checkpoint()?;
        let sides = from_fn(|axis| Side::around(members.iter().map(|&pair| places[pair][axis])));
        let cost: usize = sides.iter().map(Side::evaluations).product();
        if members.len() <= 2 * cost {
            singly.extend(members);
            continue;
        }
        if cost == 1 {
            let (t, df) = pairs[members[0]];
            let value = function(t, df);
            members.iter().for_each(|&pair| values[pair] = value);
            continue;
        }

        let patch = Patch::fit(sides, |x, y| function(x.sinh(), y.exp()));
        match patch.rough_axis() {
            None => (members.iter()).for_each(|&pair| values[pair] = patch.at(places[pair])),
            Some(axis) => {
                let is_low = |&pair: &usize| sides[axis].position(places[pair][axis]) < 0.0;
                let (low, high) = members.into_iter().partition(is_low);
                pending.extend([low, high]);
            }
        }
    }

    for pair in singly {
        checkpoint()?;
        values[pair] = function(pairs[pair].0, pairs[pair].1);
    }
    Ok(values)
}

/// The extent of a box along one axis.
#[derive(Clone, Copy)]
struct Side {
    start: f64,
    width: f64,
}

impl Side {
    fn around(values: impl Iterator<Item = f64>) -> Self {
        let (start, end) = values.fold((f64::MAX, f64::MIN), |(start, end), value| {
            (start.min(value), end.max(value))
        });
        Self {
            start,
            width: (end - start).max(0.0),
        }
    }

    fn evaluations(&self) -> usize {
        if self.width == 0.0 { 1 } else { NODES }
    }

    /// The values of `function` at the nodes, which all coincide if there is no width.
    fn sample<T: Copy>(&self, function: impl Fn(f64) -> T) -> [T; NODES] {
        if self.width == 0.0 {
            [function(self.start); NODES]
        } else {
            nodes(self.start, self.width).map(function)
        }
    }

    /// From -1 at the start to 1 at the end.
    fn position(&self, value: f64) -> f64 {
        if self.width == 0.0 {
            0.0
        } else {
            2.0 * (value - self.start) / self.width - 1.0
        }
    }
}

struct Patch {
    sides: [Side; 2],
    /// By the degree along the second axis, and then along the first.
    coefficients: [[f64; NODES]; NODES],
}

impl Patch {
    fn fit(sides: [Side; 2], function: impl Fn(f64, f64) -> f64) -> Self {
        let rows = sides[0].sample(|x| coefficients(&sides[1].sample(|y| function(x, y))));
        Self {
            sides,
            coefficients: from_fn(|degree| coefficients(&rows.map(|row| row[degree]))),
        }
    }

    /// The axis along which to halve the box, unless the series has converged.
    fn rough_axis(&self) -> Option<usize> {
        let all = self.coefficients.as_flattened();
        if !all.iter().all(|coefficient| coefficient.is_finite()) {
            return Some(usize::from(self.sides[1].width > self.sides[0].width));
        }

        let mut remainders = [0.0_f64; 2];
        for (place, coefficient) in all.iter().enumerate() {
            for (axis, degree) in [place % NODES, place / NODES].into_iter().enumerate() {
                if degree >= NODES - 3 && self.sides[axis].width > 0.0 {
                    remainders[axis] = remainders[axis].max(coefficient.abs());
                }
            }
        }

        let axis = usize::from(remainders[1] > remainders[0]);
        (remainders[axis] > TOLERANCE + 1e-14 * all[0].abs()).then_some(axis)
    }

    fn at(&self, place: [f64; 2]) -> f64 {
        let [first, second] = from_fn(|axis| polynomials(self.sides[axis].position(place[axis])));

        let mut series = [0.0; NODES];
        for (row, weight) in self.coefficients.iter().zip(second) {
            for degree in 0..NODES {
                series[degree] += weight * row[degree];
            }
        }
        series.iter().zip(first).map(|(a, b)| a * b).sum()
    }
}

/// The Chebyshev polynomials at `x`.
fn polynomials(x: f64) -> [f64; NODES] {
    let mut values = [1.0; NODES];
    values[1] = x;
    for degree in 2..NODES {
        values[degree] = 2.0 * x * values[degree - 1] - values[degree - 2];
    }
    values
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    fn scattered(count: usize) -> Vec<(f64, f64)> {
        let mut rng = fastrand::Rng::with_seed(1);
        let pair = |_| (12.0 * rng.f64() - 6.0, (8.0 * rng.f64() - 1.0).exp());
        (0..count).map(pair).collect()
    }

    #[test]
    fn a_smooth_function_is_seldom_evaluated() {
        let exact = |t: f64, df: f64| -0.5 * df * (t * t / df).ln_1p();
        let calls = Cell::new(0);
        let pairs = scattered(30_000);
        let found = at_each(&pairs, |t, df| {
            calls.set(calls.get() + 1);
            exact(t, df)
        });

        assert!(calls.get() < 10_000, "{}", calls.get());
        for (found, (t, df)) in found.unwrap().into_iter().zip(pairs) {
            assert!((found - exact(t, df)).abs() < 1e-9, "{t} {df}");
        }
    }

    #[test]
    fn jumps_and_undefined_values_stay_where_they_are() {
        let exact = |t: f64, df: f64| if t > 1.0 { (df - 2.0).sqrt() } else { t };
        let mut pairs = scattered(4_000);
        pairs.extend([(f64::NAN, 3.0), (2.0, f64::NAN), (2.0, -1.0), (2.0, 3.0)]);

        for (found, (t, df)) in at_each(&pairs, exact).unwrap().into_iter().zip(pairs) {
            let expected = exact(t, df);
            assert!((found - expected).abs() < 1e-9 || found.is_nan() && expected.is_nan());
        }
    }
}
