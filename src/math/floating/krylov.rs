//! Conjugate gradients, for systems too large to factor.

use super::{add_scaled, dot};
use crate::diagnostic::{Code, Diagnostic, Result, checkpoint};

pub fn not_converged() -> Diagnostic {
    Diagnostic::new(
        Code::NoConvergence,
        "the fit did not reach its accuracy of 1e-10, so no number is given",
    )
    .with_help(
        "the layout is both very large and poorly connected; analyse a part of it with `where`",
    )
}

/// Solves S x = b with the diagonal preconditioner `scales`, until the residual's square in that
/// metric is at most `floor`. Gives `None` if `most` iterations do not suffice.
pub fn conjugate_gradients(
    mut apply: impl FnMut(&[f64]) -> Vec<f64>,
    scales: &[f64],
    b: &[f64],
    floor: f64,
    most: usize,
) -> Result<Option<Vec<f64>>> {
    let scaled = |residual: &[f64]| -> Vec<f64> {
        residual.iter().zip(scales).map(|(r, s)| r * s).collect()
    };
    let (mut solution, mut residual) = (vec![0.0; b.len()], b.to_vec());
    let mut direction = scaled(&residual);
    let mut size = dot(&residual, &direction);
    for _ in 0..most {
        if size <= floor {
            return Ok(Some(solution));
        }
        checkpoint()?;
        let image = apply(&direction);
        let step = size / dot(&direction, &image);
        add_scaled(&mut solution, step, &direction);
        add_scaled(&mut residual, -step, &image);
        let mut next = scaled(&residual);
        let next_size = dot(&residual, &next);
        add_scaled(&mut next, next_size / size, &direction);
        (direction, size) = (next, next_size);
    }
    Ok(None)
}

/// What is left of `target` after its projection on the range of B, by conjugate gradients on the
/// normal equations. `norm` bounds the norm of B.
///
/// The remainder's square is wrong only by the square of the iteration's error.
pub fn residual_from_range(
    apply: impl Fn(&[f64]) -> Result<Vec<f64>>,
    apply_transposed: impl Fn(&[f64]) -> Result<Vec<f64>>,
    norm: f64,
    mut target: Vec<f64>,
) -> Result<Vec<f64>> {
    // Keeping the gradients orthogonal makes a small problem end within its dimension, however
    // unequal its weights. A large one cannot afford that.
    let remembered = if target.len() <= 2_000 {
        target.len()
    } else {
        0
    };
    let floor = (1e-12 * norm).powi(2) * dot(&target, &target);
    let (mut earlier, mut direction) = (Vec::<Vec<f64>>::new(), vec![0.0; target.len()]);
    let (mut size, mut falls) = (f64::INFINITY, Vec::new());
    for _ in 0..20_000 {
        checkpoint()?;
        let mut gradient = apply_transposed(&target)?;
        for unit in &earlier {
            let overlap = dot(&gradient, unit);
            add_scaled(&mut gradient, -overlap, unit);
        }
        let next_size = dot(&gradient, &gradient);
        if next_size <= floor {
            return Ok(target);
        }
        if earlier.len() < remembered {
            earlier.push(
                gradient
                    .iter()
                    .map(|entry| entry / next_size.sqrt())
                    .collect(),
            );
        }
        add_scaled(&mut gradient, next_size / size, &direction);
        (direction, size) = (gradient, next_size);
        let image = apply(&direction)?;
        let step = dot(&image, &target) / dot(&image, &image);
        add_scaled(&mut target, -step, &image);
        // What the square has still to lose is less than it lost in the latest fifth of the steps.
        falls.push(step * step * dot(&image, &image));
        let latest = falls
            .len()
            .checked_sub(40.max(falls.len() / 5))
            .map(|from| falls[from..].iter().sum::<f64>());
        if latest.is_some_and(|fall| fall <= 1e-12 * dot(&target, &target)) {
            return Ok(target);
        }
    }
    Err(not_converged())
}
