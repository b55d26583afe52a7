//! Tests of several responses at once, from the roots of E⁻¹B.

use nalgebra::{DMatrix, DVector};

use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::least_squares::{ErrorTerm, SumOfSquares};
use crate::math::probability::{chi_square_tail, f_tail};
use crate::results::{ChiSquare, Criterion, JointTest, Square};

/// A response depends on the others when they leave less than this share of its error.
const DEPENDENT: f64 = 1e-10;

pub fn square(matrix: &DMatrix<f64>) -> Square {
    matrix
        .row_iter()
        .map(|row| row.iter().copied().collect())
        .collect()
}

fn singular(cause: String, name: &str) -> Diagnostic {
    Diagnostic::new(
        Code::SingularError,
        format!("the error matrix is singular: {cause}"),
    )
    .with_help(format!("test one response at a time, by adding: on {name}"))
}

/// The inverse of E's Cholesky factor, built a row at a time so that a dependence can be named.
fn whitener(error: &DMatrix<f64>, df: u64, names: &[String]) -> Result<DMatrix<f64>> {
    let size = names.len();
    if df < size as u64 {
        return Err(singular(
            format!(
                "{} need at least {size} error df, and there are {df}",
                count(size, "response")
            ),
            &names[0],
        ));
    }

    let mut rows = DMatrix::zeros(size, size);
    for (at, name) in names.iter().enumerate() {
        let explained: DVector<f64> = &rows * error.column(at);
        let mut row = -(explained.transpose() * &rows);
        row[at] = 1.0;

        let left = error[(at, at)] - explained.norm_squared();
        if left <= DEPENDENT * error[(at, at)] {
            let others = (0..at).filter(|&other| {
                row[other].powi(2) * error[(other, other)] > DEPENDENT * error[(at, at)]
            });
            let cause = match list(others.map(|other| &names[other]), 8) {
                none if none.is_empty() => format!("{name} does not vary once the model is fitted"),
                others => format!("{name} is determined by {others}"),
            };
            return Err(
                singular(cause, &names[0]).with_help(format!("or leave it out:\ndrop {name}"))
            );
        }

        rows.set_row(at, &(row / left.sqrt()));
    }
    Ok(rows)
}

fn criterion(value: f64, f: f64, df1: f64, df2: f64, exact: bool) -> Criterion {
    if df2 <= 0.0 {
        return Criterion {
            value: Some(value),
            ..Criterion::default()
        };
    }
    Criterion {
        value: Some(value),
        f: Some(f),
        df1: Some(df1),
        df2: Some(df2),
        p: Some(f_tail(f, df1, df2)),
        exact,
    }
}

/// Wilks, Pillai, Hotelling-Lawley and Roy, for p responses, q hypothesis df and e error df.
fn criteria(roots: &[f64], p: f64, q: f64, e: f64) -> [Criterion; 4] {
    let sum = |of: fn(f64) -> f64| roots.iter().map(|&root| of(root)).sum::<f64>();
    let (s, larger) = (p.min(q), p.max(q));
    let single = s == 1.0;

    // Rao's F is exact when either count is 1 or 2.
    let power = if p * p + q * q > 5.0 {
        ((p * p * q * q - 4.0) / (p * p + q * q - 5.0)).sqrt()
    } else {
        1.0
    };
    let (log, df2) = (
        sum(f64::ln_1p),
        (e - (p - q + 1.0) / 2.0) * power - (p * q - 2.0) / 2.0,
    );
    let wilks = criterion(
        (-log).exp(),
        (log / power).exp_m1() * df2 / (p * q),
        p * q,
        df2,
        s <= 2.0,
    );

    let (trace, rest, df2) = (
        sum(|root| root / (1.0 + root)),
        sum(|root| 1.0 / (1.0 + root)),
        s * (e - p + s),
    );
    let pillai = criterion(trace, trace / rest * df2 / (p * q), p * q, df2, single);

    let (trace, df2) = (sum(|root| root), s * (e - p - 1.0) + 2.0);
    let hotelling = criterion(trace, trace * df2 / (s * p * q), p * q, df2, single);

    let df2 = e - larger + q;
    [
        wilks,
        pillai,
        hotelling,
        criterion(roots[0], roots[0] * df2 / larger, larger, df2, single),
    ]
}

pub fn joint_test(
    source: &str,
    sum: &SumOfSquares,
    error: &ErrorTerm,
    names: &[String],
) -> Result<JointTest> {
    let mut test = JointTest {
        source: source.to_owned(),
        df: sum.df as f64,
        error_df: error.df as f64,
        sscp: square(&sum.sscp),
        responses: names
            .iter()
            .enumerate()
            .map(|(at, name)| (name.clone(), sum.test(error, at).result(source)))
            .collect(),
        ..JointTest::default()
    };

    let Some(sscp) = &error.sscp else {
        return Ok(test);
    };
    let whitener = whitener(sscp, error.df, names)?;
    if sum.df == 0 {
        return Ok(test);
    }

    let eigen = (&whitener * &sum.sscp * whitener.transpose()).symmetric_eigen();
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    test.roots = order
        .iter()
        .take(sum.df as usize)
        .map(|&at| eigen.eigenvalues[at].max(0.0))
        .collect();

    let (p, q, e) = (names.len() as f64, sum.df as f64, error.df as f64);
    [test.wilks, test.pillai, test.hotelling, test.roy] = criteria(&test.roots, p, q, e);

    let bartlett = |kept: usize| {
        let chi2 = (e + q - (p + q + 1.0) / 2.0)
            * test.roots[kept..]
                .iter()
                .map(|root| root.ln_1p())
                .sum::<f64>();
        let df = (p - kept as f64) * (q - kept as f64);
        ChiSquare {
            chi2,
            df,
            p: chi_square_tail(chi2, df),
        }
    };
    test.bartlett = (0..test.roots.len()).map(bartlett).collect();

    let compound = whitener.transpose() * eigen.eigenvectors.column(order[0]) * e.sqrt();
    let weightiest = compound
        .component_mul(&sscp.diagonal().map(f64::sqrt))
        .iamax();
    test.compound = compound
        .iter()
        .map(|weight| weight * compound[weightiest].signum())
        .collect();
    Ok(test)
}
