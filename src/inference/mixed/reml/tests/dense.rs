//! REML and Kenward and Roger's matrices as the textbooks give them, with V written out in full.

use nalgebra::{DMatrix, DVector};

use crate::inference::mixed::specification::{Errors, FixedPart, MixedModel, SerialCovariance};

type Matrix = DMatrix<f64>;

pub struct Dense {
    pub log_likelihood: f64,
    pub score: DVector<f64>,
    pub observed: Matrix,
    pub average: Matrix,
    pub coefficients: DVector<f64>,
    pub covariance: Matrix,
    /// V⁻¹XΦ.
    b: Matrix,
    pub p: Matrix,
    /// Py.
    pub e: DVector<f64>,
    slopes: Vec<Matrix>,
    pub r: Matrix,
}

/// The model's rows, then one for each df of pure error.
fn size(model: &MixedModel) -> usize {
    model.weights.len() + pure_rows(model).len()
}

/// A group and a response for each df of pure error.
fn pure_rows(model: &MixedModel) -> Vec<(u32, f64)> {
    let Errors::Independent { pure, .. } = &model.errors else {
        return Vec::new();
    };
    (pure.iter().zip(0..))
        .flat_map(|(pure, group)| vec![(group, (pure.ss / pure.df).sqrt()); pure.df as usize])
        .collect()
}

pub fn indicators(model: &MixedModel, term: usize) -> Matrix {
    let term = &model.random[term];
    Matrix::from_fn(size(model), term.levels, |row, level| {
        f64::from(term.level_of_cell.get(row) == Some(&(level as u32)))
    })
}

/// R, its derivatives, and those second derivatives that are not 0.
type ErrorMatrices = (Matrix, Vec<Matrix>, Vec<(usize, usize, Matrix)>);

fn error_matrices(model: &MixedModel, theta: &[f64]) -> ErrorMatrices {
    let n = size(model);
    let weight = |row: usize| model.weights.get(row).copied().unwrap_or(1.0);
    let matrix = |entry: &dyn Fn(usize, usize) -> f64| {
        Matrix::from_fn(n, n, |i, j| entry(i, j) / (weight(i) * weight(j)).sqrt())
    };
    let linear = |slopes: Vec<Matrix>| {
        let r = (slopes.iter().zip(theta)).fold(Matrix::zeros(n, n), |r, (m, &t)| r + m * t);
        (r, slopes, Vec::new())
    };

    match &model.errors {
        Errors::Independent { group_of_row, pure } => {
            let mut groups = group_of_row.clone();
            groups.extend(pure_rows(model).iter().map(|row| row.0));
            let slope = |group| matrix(&|i, j| f64::from(i == j && groups[i] == group));
            linear((0..pure.len() as u32).map(slope).collect())
        }
        Errors::Serial {
            covariance: SerialCovariance::Unstructured,
            subject_of_row: subject,
            time_of_row: time,
            times,
        } => {
            let pairs = (0..*times as u32).flat_map(|s| (0..=s).map(move |t| (s, t)));
            let slope = |pair| {
                matrix(&|i, j| {
                    let times = (time[i].max(time[j]), time[i].min(time[j]));
                    f64::from(subject[i] == subject[j] && times == pair)
                })
            };
            linear(pairs.map(slope).collect())
        }
        Errors::Serial {
            subject_of_row: subject,
            time_of_row: time,
            ..
        } => {
            let derivative = |order: i32| {
                matrix(&|i, j| match time[i].abs_diff(time[j]) as i32 {
                    lag if subject[i] != subject[j] || lag < order => 0.0,
                    lag => {
                        f64::from((0..order).map(|k| lag - k).product::<i32>())
                            * theta[1].powi(lag - order)
                    }
                })
            };
            let second = vec![
                (0, 1, derivative(1)),
                (1, 0, derivative(1)),
                (1, 1, derivative(2) * theta[0]),
            ];
            let slopes = vec![derivative(0), derivative(1) * theta[0]];
            (derivative(0) * theta[0], slopes, second)
        }
    }
}

impl Dense {
    pub fn new(model: &MixedModel, fixed: &FixedPart, theta: &[f64]) -> Self {
        let (n, terms) = (size(model), model.random.len());
        let mut x = Matrix::zeros(n, fixed.columns);
        for (row, entries) in fixed.rows.iter().enumerate() {
            entries.iter().for_each(|&(at, value)| x[(row, at)] = value);
        }
        let pure = pure_rows(model).into_iter().map(|row| row.1);
        let y = DVector::from_iterator(n, fixed.response.iter().copied().chain(pure));

        let (r, error_slopes, second) = error_matrices(model, &theta[terms..]);
        let mut slopes: Vec<Matrix> = (0..terms)
            .map(|term| indicators(model, term) * indicators(model, term).transpose())
            .collect();
        let v = (slopes.iter().zip(theta)).fold(r.clone(), |v, (m, &t)| v + m * t);
        slopes.extend(error_slopes);

        let (v_inverse, v_log_determinant) = invert(v);
        let (covariance, x_log_determinant) = invert(x.transpose() * &v_inverse * &x);
        let b = &v_inverse * &x * &covariance;
        let p = &v_inverse - &b * x.transpose() * &v_inverse;
        let e = &p * &y;
        let constant = (n - fixed.columns) as f64 * std::f64::consts::TAU.ln();

        let count = slopes.len();
        let pv: Vec<Matrix> = slopes.iter().map(|slope| &p * slope).collect();
        let vp: Vec<Matrix> = pv.iter().map(Matrix::transpose).collect();
        let ve: Vec<DVector<f64>> = slopes.iter().map(|slope| slope * &e).collect();
        let pve: Vec<DVector<f64>> = ve.iter().map(|ve| &p * ve).collect();
        let average = Matrix::from_fn(count, count, |i, j| ve[i].dot(&pve[j]) / 2.0);
        let expected = Matrix::from_fn(count, count, |i, j| pv[i].dot(&vp[j]) / 2.0);
        let mut observed = &average * 2.0 - expected;
        for (i, j, second) in second {
            observed[(terms + i, terms + j)] += (p.dot(&second) - e.dot(&(&second * &e))) / 2.0;
        }

        Self {
            log_likelihood: -(constant + v_log_determinant + x_log_determinant + y.dot(&e)) / 2.0,
            score: DVector::from_fn(count, |i, _| (e.dot(&ve[i]) - pv[i].trace()) / 2.0),
            observed,
            average,
            coefficients: b.transpose() * y,
            covariance,
            b,
            p,
            e,
            slopes,
            r,
        }
    }

    /// ∂Φ/∂θᵢ.
    pub fn derivative(&self, parameter: usize) -> Matrix {
        self.b.transpose() * &self.slopes[parameter] * &self.b
    }

    /// Φᴬ, given W for the free parameters.
    pub fn adjusted_covariance(&self, free: &[usize], w: &Matrix) -> Matrix {
        let vb: Vec<Matrix> = free.iter().map(|&at| &self.slopes[at] * &self.b).collect();
        let mut adjusted = self.covariance.clone();
        for (i, left) in vb.iter().enumerate() {
            let mixed = (vb.iter().enumerate()).fold(left * 0.0, |m, (j, vb)| m + vb * w[(i, j)]);
            adjusted += left.transpose() * &self.p * mixed * 2.0;
        }
        adjusted
    }
}

/// The inverse of a positive definite matrix, and the logarithm of its determinant.
pub fn invert(matrix: Matrix) -> (Matrix, f64) {
    let factor = matrix.cholesky().expect("positive definite");
    (factor.inverse(), factor.ln_determinant())
}
