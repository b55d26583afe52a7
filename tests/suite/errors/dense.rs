//! REML and the tests of Kenward and Roger (1997) on n × n matrices, sharing nothing with the engine.

use super::trial::{Matrix, Vector};

/// V, as a function of its parameters.
#[derive(Clone, Default)]
pub struct Covariance {
    /// Each of these matrices has a parameter for its multiple, which starts at the number beside
    /// it. One that starts above 0 is a variance, and is bounded at 0.
    pub linear: Vec<(Matrix, f64)>,
    /// Lags, and a matrix S. They add σ² Sᵢⱼ ρ^lag, with σ² and ρ as the last parameters.
    pub autoregressive: Option<(Matrix, Matrix)>,
}

impl Covariance {
    fn start(&self) -> Vec<f64> {
        let serial = self.autoregressive.iter().flat_map(|_| [1.0, 0.0]);
        let linear = self.linear.iter().map(|part| part.1);
        linear.chain(serial).collect()
    }

    /// V, and its derivative by each parameter.
    fn at(&self, theta: &[f64]) -> (Matrix, Vec<Matrix>) {
        let mut parts: Vec<Matrix> = self.linear.iter().map(|part| part.0.clone()).collect();
        let mut by_correlation = None;
        if let Some((lags, scale)) = &self.autoregressive {
            let (variance, rho) = (theta[parts.len()], theta[parts.len() + 1]);
            parts.push(lags.zip_map(scale, |lag, scale| scale * rho.powi(lag as i32)));
            by_correlation = Some(lags.zip_map(scale, |lag, scale| {
                variance * scale * lag * rho.powi((lag as i32 - 1).max(0))
            }));
        }

        let multiples = parts.iter().zip(theta).map(|(part, theta)| part * *theta);
        let whole = multiples.reduce(|sum, part| sum + part).unwrap();
        parts.extend(by_correlation);
        (whole, parts)
    }
}

/// The inverse and the log determinant, by sweeping; `None` unless the matrix is positive definite.
fn inverted(matrix: &Matrix) -> Option<(Matrix, f64)> {
    let (order, mut swept, mut log_determinant) = (matrix.nrows(), matrix.clone(), 0.0);
    for at in 0..order {
        let pivot = Some(swept[(at, at)]).filter(|&pivot| pivot > 0.0)?;
        log_determinant += pivot.ln();

        let mut own = swept.column(at).as_slice().to_vec();
        own[at] -= 1.0;
        for (column, &multiple) in swept.as_mut_slice().chunks_mut(order).zip(&own) {
            for (entry, value) in column.iter_mut().zip(&own) {
                *entry -= value * multiple / pivot;
            }
        }
        swept[(at, at)] = -1.0 / pivot;
    }
    Some((-swept, log_determinant))
}

pub fn inverse(matrix: &Matrix) -> Matrix {
    inverted(matrix).unwrap().0
}

/// Generalised least squares at some θ.
struct Point {
    log_likelihood: f64,
    derivatives: Vec<Matrix>,
    /// Φ = (X'V⁻¹X)⁻¹, B = V⁻¹XΦ, P = V⁻¹ - BX'V⁻¹ and e = Py.
    phi: Matrix,
    b: Matrix,
    p: Matrix,
    e: Vector,
}

impl Point {
    fn new(covariance: &Covariance, theta: &[f64], x: &Matrix, y: &Vector) -> Option<Self> {
        let (whole, derivatives) = covariance.at(theta);
        let (precision, of_errors) = inverted(&whole)?;
        let weighted = &precision * x;
        let (phi, of_effects) = inverted(&(x.transpose() * &weighted))?;

        let b = &weighted * &phi;
        let p = precision - &b * weighted.transpose();
        let e = &p * y;
        Some(Self {
            log_likelihood: -0.5 * (of_errors + of_effects + y.dot(&e)),
            derivatives,
            phi,
            b,
            p,
            e,
        })
    }

    fn score(&self) -> Vector {
        let excess = &self.e * self.e.transpose() - &self.p;
        Vector::from_fn(self.derivatives.len(), |at, _| {
            0.5 * excess.dot(&self.derivatives[at])
        })
    }

    /// Newton's step in the free parameters, or Fisher's where that would not lead uphill.
    fn step(&self, free: &[usize]) -> Vector {
        let parts = || free.iter().map(|&at| &self.derivatives[at]);
        let products: Vec<Matrix> = parts().map(|part| &self.p * part).collect();
        let turned: Vec<Matrix> = products.iter().map(Matrix::transpose).collect();
        let expected = Matrix::from_fn(free.len(), free.len(), |i, j| {
            0.5 * products[i].dot(&turned[j])
        });

        let moved = Matrix::from_columns(&parts().map(|part| part * &self.e).collect::<Vec<_>>());
        let observed = moved.transpose() * &self.p * moved - &expected;
        let weights = inverted(&observed).map_or_else(|| inverse(&expected), |found| found.0);
        weights * self.score().select_rows(free)
    }
}

pub struct Reml {
    covariance: Covariance,
    pub theta: Vec<f64>,
    pub log_likelihood: f64,
    /// The parameters that are not on their bound, and the inverse of their observed information.
    free: Vec<usize>,
    w: Matrix,
}

impl Reml {
    pub fn new(covariance: &Covariance, x: &Matrix, y: &Vector) -> Self {
        // Taking a fit of X out of y changes no likelihood, and saves its digits.
        let y = &(y - x * inverse(&(x.transpose() * x)) * (x.transpose() * y));
        let start = covariance.start();
        let at = |theta: &[f64]| Point::new(covariance, theta, x, y);
        let is_bound = |theta: &[f64], at: usize| start[at] > 0.0 && theta[at] <= 0.0;

        let (mut theta, mut point) = (start.clone(), at(&start).unwrap());
        for round in 0.. {
            assert!(round < 300, "the dense fit does not converge: {theta:?}");
            let score = point.score();
            let mut free: Vec<usize> = (0..theta.len())
                .filter(|&at| !is_bound(&theta, at) || score[at] > 0.0)
                .collect();
            let mut step = point.step(&free);
            while let Some(held) =
                (0..free.len()).find(|&at| is_bound(&theta, free[at]) && step[at] < 0.0)
            {
                free.remove(held);
                step = point.step(&free);
            }
            if step.amax() < 1e-9 {
                break;
            }

            let attempt = |halvings: i32| {
                let mut next = theta.clone();
                for (&at, step) in free.iter().zip(&step) {
                    let moved = theta[at] + step * 0.5f64.powi(halvings);
                    next[at] = if start[at] > 0.0 {
                        moved.max(0.0)
                    } else {
                        moved
                    };
                }
                let found = at(&next)?;
                (found.log_likelihood > point.log_likelihood - 1e-10).then_some((next, found))
            };
            (theta, point) = (0..50).find_map(attempt).unwrap();
        }

        // The information comes from differences of the score, and so from no formula of its own.
        let free: Vec<usize> = (0..theta.len())
            .filter(|&at| !is_bound(&theta, at))
            .collect();
        let slope = |&parameter: &usize| {
            let [below, above] = [-1e-5, 1e-5].map(|shift| {
                let mut moved = theta.clone();
                moved[parameter] += shift;
                at(&moved).unwrap().score().select_rows(&free)
            });
            (below - above) / 2e-5
        };
        let information = Matrix::from_columns(&free.iter().map(slope).collect::<Vec<_>>());

        Self {
            covariance: covariance.clone(),
            log_likelihood: point.log_likelihood,
            w: inverse(&((information.transpose() + information) / 2.0)),
            theta,
            free,
        }
    }

    /// R, which is V without its first few parts, those of the random terms.
    pub fn errors(&self, random: usize) -> Matrix {
        let mut theta = self.theta.clone();
        theta[..random].fill(0.0);
        self.covariance.at(&theta).0
    }

    pub fn standard_error(&self, parameter: usize) -> Option<f64> {
        let at = self.free.iter().position(|&free| free == parameter)?;
        Some(self.w[(at, at)].sqrt())
    }

    /// The fixed effects of any X, with the variances held.
    pub fn effects(&self, x: &Matrix, y: &Vector) -> Effects {
        let point = Point::new(&self.covariance, &self.theta, x, y).unwrap();
        let moved: Vec<Matrix> = (self.free.iter())
            .map(|&at| &point.derivatives[at] * &point.b)
            .collect();

        let mut adjusted = point.phi.clone();
        for (i, left) in moved.iter().enumerate() {
            let left = left.transpose() * &point.p;
            for (j, right) in moved.iter().enumerate() {
                adjusted += &left * right * (2.0 * self.w[(i, j)]);
            }
        }

        Effects {
            coefficients: point.b.transpose() * y,
            derivatives: (moved.iter())
                .map(|moved| point.b.transpose() * moved)
                .collect(),
            w: self.w.clone(),
            adjusted,
            point,
        }
    }
}

pub struct Effects {
    pub coefficients: Vector,
    pub adjusted: Matrix,
    derivatives: Vec<Matrix>,
    w: Matrix,
    point: Point,
}

impl Effects {
    /// F and its error df for Lβ + offsets = 0; `None` where the approximation breaks down.
    pub fn test(&self, l: &Matrix, offsets: &Vector) -> Option<(f64, f64)> {
        let through = |matrix: &Matrix| l * matrix * l.transpose();
        let (q, precision) = (l.nrows() as f64, inverse(&through(&self.point.phi)));
        let m: Vec<Matrix> = (self.derivatives.iter())
            .map(|derivative| &precision * through(derivative))
            .collect();
        let sum = |of: &dyn Fn(&Matrix, &Matrix) -> f64| {
            Matrix::from_fn(m.len(), m.len(), |i, j| of(&m[i], &m[j])).dot(&self.w)
        };
        let a1 = sum(&|first, second| first.trace() * second.trace());
        let a2 = sum(&|first, second| (first * second).trace());

        let values = l * &self.coefficients + offsets;
        let wald = values.dot(&(inverse(&through(&self.adjusted)) * &values)) / q;
        if (a1 - q * a2).abs() < 1e-9 * a1 {
            return Some((wald, 2.0 * q / a2));
        }

        let b = (a1 + 6.0 * a2) / (2.0 * q);
        let g = ((q + 1.0) * a1 - (q + 4.0) * a2) / ((q + 2.0) * a2);
        let divisor = 3.0 * q + 2.0 * (1.0 - g);
        let (c1, c2, c3) = (g / divisor, (q - g) / divisor, (q + 2.0 - g) / divisor);
        let mean = 1.0 / (1.0 - a2 / q);
        let variance = (2.0 / q) * (1.0 + c1 * b) / ((1.0 - c2 * b).powi(2) * (1.0 - c3 * b));

        let df = 4.0 + (q + 2.0) / (q * variance / (2.0 * mean * mean) - 1.0);
        let scale = df / (mean * (df - 2.0));
        (df > 0.0 && scale > 0.0).then_some((scale * wald, df))
    }

    /// The residuals given the random effects, which are Re, and their covariance.
    pub fn residuals(&self, errors: &Matrix) -> (Vector, Matrix) {
        (errors * &self.point.e, errors * &self.point.p * errors)
    }

    /// The predictions of a term with this Z and variance, and the covariance of their errors.
    pub fn predictions(&self, z: &Matrix, variance: f64) -> (Vector, Matrix) {
        let explained = z.transpose() * &self.point.p * z * variance.powi(2);
        (
            z.transpose() * &self.point.e * variance,
            Matrix::identity(z.ncols(), z.ncols()) * variance - explained,
        )
    }
}
