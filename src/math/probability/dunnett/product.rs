//! Correlations of the form λᵢλⱼ: given one common normal variable, the statistics are independent
//! (Dunnett and Sobel 1955).

use nalgebra::{DMatrix, DVector};

use crate::diagnostic::{Result, checkpoint};
use crate::math::probability::chebyshev::{Interpolant, integrate};
use crate::math::probability::{normal, studentize};

/// A loading of 1 would put a jump in the integrand.
const LARGEST_LOADING: f64 = 0.99999;
/// The quadrature's cost grows with the number of distinct loadings, so past this they are rounded.
const MOST_DISTINCT: usize = 64;
/// Past this z the integrand nears underflow, and its ratio to a single tail has all but settled.
const LAST_Z: f64 = 32.0;

#[derive(Debug)]
pub struct ProductForm {
    loadings: DVector<f64>,
    groups: Vec<Group>,
    excess: Interpolant,
}

/// The statistics whose loadings have one magnitude.
#[derive(Debug)]
struct Group {
    loading: f64,
    /// The standard deviation that the common variable leaves.
    spread: f64,
    count: f64,
}

impl ProductForm {
    /// The form nearest to `correlation` in least squares off the diagonal.
    pub fn nearest(correlation: &DMatrix<f64>) -> Result<Self> {
        let mut loadings = fit_loadings(correlation)?;
        let mut groups = group(&loadings);

        let mut grid = 1.0 / 1024.0;
        while groups.len() > MOST_DISTINCT {
            loadings.apply(|loading| *loading = ((loading.atanh() / grid).round() * grid).tanh());
            groups = group(&loadings);
            grid *= 2.0;
        }

        Ok(Self {
            loadings,
            groups,
            excess: Interpolant::new(LAST_Z, 8, 1e-8),
        })
    }

    /// Whether `correlation` is this form, but for rounding.
    pub fn matches(&self, correlation: &DMatrix<f64>) -> bool {
        let misfit =
            |i: usize, j: usize| (correlation[(i, j)] - self.loadings[i] * self.loadings[j]).abs();
        (0..self.loadings.len()).all(|j| (0..j).all(|i| misfit(i, j) < 1e-9))
    }

    /// The lower Cholesky factor of the form's matrix.
    pub fn cholesky_factor(&self) -> DMatrix<f64> {
        let order = self.loadings.len();
        let mut factor = DMatrix::zeros(order, order);

        // The variance of the common variable, given the statistics so far.
        let mut common = 1.0;
        for (j, &loading) in self.loadings.iter().enumerate() {
            let own = 1.0 - loading * loading;
            let pivot = (own + common * loading * loading).sqrt();
            factor[(j, j)] = pivot;
            for i in j + 1..order {
                factor[(i, j)] = self.loadings[i] * common * loading / pivot;
            }
            common *= own / (pivot * pivot);
        }
        factor
    }

    /// P(max |Tᵢ| ≥ `t`), for positive finite `t`.
    pub fn tail(&self, t: f64, df: f64) -> f64 {
        studentize::log_tail(t, df, self.count(), |z| self.log_excess(z)).exp()
    }

    /// The t at which `tail` is `alpha`.
    pub fn critical(&self, alpha: f64, df: f64) -> f64 {
        studentize::critical(alpha, df, self.count(), |t| self.tail(t, df))
    }

    /// P(max |Zᵢ| ≥ `z`).
    pub fn normal_tail(&self, z: f64) -> f64 {
        (normal::log_two_sided(z) + self.log_excess(z)).exp()
    }

    /// How much likelier some |Zᵢ| is to exceed `z` than a given one, as a logarithm.
    pub fn log_excess(&self, z: f64) -> f64 {
        self.excess.at(z, |z| self.integrate_excess(z))
    }

    fn count(&self) -> f64 {
        self.loadings.len() as f64
    }

    fn integrate_excess(&self, z: f64) -> f64 {
        let single = normal::tail(z);
        let integrand = |common: f64| {
            let log_inside: f64 = self
                .groups
                .iter()
                .map(|group| group.log_inside(z, common))
                .sum();
            -log_inside.exp_m1() * (normal::density(common) / single)
        };

        let panels = (z.hypot(7.0) / 4.0).ceil() as u32;
        (0..panels)
            .map(|panel| integrate(&integrand, 4.0 * f64::from(panel), 4.0, 1e-8))
            .sum::<f64>()
            .ln()
    }
}

impl Group {
    /// ln P(every |Zᵢ| ≤ `z`), given the `common` variable.
    fn log_inside(&self, z: f64, common: f64) -> f64 {
        let shift = self.loading * common;
        let outside =
            normal::tail((z - shift) / self.spread) + normal::tail((z + shift) / self.spread);
        self.count * (-outside.min(1.0)).ln_1p()
    }
}

/// Coordinate descent, from a start that is exact for equal correlations and for two statistics.
fn fit_loadings(correlation: &DMatrix<f64>) -> Result<DVector<f64>> {
    let order = correlation.nrows();
    let strengths =
        DVector::from_iterator(order, correlation.column_iter().map(|column| column.norm()));
    let strongest = strengths.imax();
    let mut loadings = correlation
        .column(strongest)
        .map(|entry| entry.abs().sqrt().copysign(entry));
    loadings[strongest] = 0.0;
    loadings[strongest] = loadings.amax();

    for _ in 0..(100_000_000 / (order * order)).clamp(20, 2_000) {
        checkpoint()?;
        let mut change = 0.0_f64;
        for i in 0..order {
            let old = std::mem::take(&mut loadings[i]);
            let fitted = correlation.column(i).dot(&loadings) / loadings.norm_squared().max(1e-300);
            loadings[i] = fitted.clamp(-LARGEST_LOADING, LARGEST_LOADING);
            change = change.max((loadings[i] - old).abs());
        }
        if change < 1e-14 {
            break;
        }
    }
    Ok(loadings)
}

fn group(loadings: &DVector<f64>) -> Vec<Group> {
    let mut magnitudes: Vec<f64> = loadings.iter().map(|loading| loading.abs()).collect();
    magnitudes.sort_by(f64::total_cmp);
    let equal = magnitudes.chunk_by(|a, b| b - a < 1e-12);
    equal
        .map(|run| Group {
            loading: run[0],
            spread: (1.0 - run[0] * run[0]).sqrt(),
            count: run.len() as f64,
        })
        .collect()
}
