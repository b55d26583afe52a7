//! The fixed effects and their covariance, when each eigenspace's variance ξ is known.
//!
//! Qⱼ is the projector on eigenspace j, so that V = Σ ξⱼQⱼ.

use nalgebra::{DMatrix, DVector};

use super::block_structure::{BlockStructure, Eigenspace};
use super::partition::Partition;
use super::regression::{REFINEMENTS, Regression, invert, sandwich};
use crate::diagnostic::Result;
use crate::math::floating::add_scaled;

/// X has no part in an eigenspace that holds less than this many of its dimensions.
const NO_DIMENSIONS: f64 = 1e-9;

pub struct Estimates {
    pub coefficients: DVector<f64>,
    /// For each error, the derivative of Φ by its expected mean square.
    pub derivatives: Vec<DMatrix<f64>>,
    /// For each error, Kenward and Roger's B'VᵢPVᵢB. None for least squares, where all are 0.
    pub adjustments: Vec<DMatrix<f64>>,
}

/// Whether the span of X is the sum of its parts in the eigenspaces. Least squares is then best,
/// whatever the variances (Kruskal 1968).
pub fn is_orthogonal(structure: &BlockStructure, regression: &Regression) -> Result<bool> {
    let spaces = structure.spaces.iter();
    let terms: Vec<&Partition> = spaces
        .filter(|space| space.error.is_some())
        .filter_map(|space| space.partition.as_ref())
        .collect();
    regression.is_invariant_under(&terms)
}

/// How many dimensions of X lie in each eigenspace: the trace of (X'X)⁻¹X'QⱼX. In an orthogonal
/// design these are whole numbers, but for rounding.
pub fn fixed_dimensions(structure: &BlockStructure, regression: &Regression) -> Result<Vec<f64>> {
    let mut dimensions: Vec<f64> = Vec::new();

    for space in &structure.spaces {
        let with_coarser = match &space.partition {
            None => regression.fixed.columns as f64,
            Some(partition) => {
                let products = regression.cross_products(Some(partition))?;
                regression.inverse.dot(&products)
            }
        };
        let coarser: f64 = space.coarser.iter().map(|&other| dimensions[other]).sum();
        dimensions.push(with_coarser - coarser);
    }
    Ok(dimensions)
}

/// For an orthogonal design, with Φ = Σ ξⱼ(X'X)⁻¹X'QⱼX(X'X)⁻¹. Nothing is divided by a ξ, so any
/// may be 0 or negative. `dimensions` are those of X in each eigenspace.
pub fn by_least_squares(
    structure: &BlockStructure,
    regression: &Regression,
    dimensions: &[f64],
) -> Result<Estimates> {
    let is_occupied = |index: usize| dimensions[index] > 0.5;
    let parts = by_eigenspace(structure, is_occupied, |partition| {
        regression.covariance_under(partition)
    })?;

    let mut derivatives = no_derivatives(structure, regression);
    for (index, part) in parts {
        add_to_derivatives(&mut derivatives, &structure.spaces[index], &part);
    }

    Ok(Estimates {
        coefficients: regression.coefficients(&regression.fixed.response),
        derivatives,
        adjustments: Vec::new(),
    })
}

/// For any X, with Φ⁻¹ = Σ X'QⱼX/ξⱼ and ∂Φ/∂ξⱼ = ΦX'QⱼXΦ/ξⱼ². `None` if X has a part in an
/// eigenspace whose ξ is not positive.
pub fn by_generalised_least_squares(
    structure: &BlockStructure,
    regression: &Regression,
    dimensions: &[f64],
    eigenvalues: &[f64],
) -> Result<Option<Estimates>> {
    let is_occupied = |index: usize| dimensions[index] > NO_DIMENSIONS;
    if (0..eigenvalues.len()).any(|index| is_occupied(index) && eigenvalues[index] <= 0.0) {
        return Ok(None);
    }
    let parts = by_eigenspace(structure, is_occupied, |partition| {
        regression.cross_products(partition)
    })?;

    let order = regression.fixed.columns;
    let mut information = DMatrix::zeros(order, order);
    for (index, part) in &parts {
        information += part / eigenvalues[*index];
    }
    let Some(covariance) = invert(information.clone())? else {
        return Ok(None);
    };

    let mut coefficients = DVector::zeros(order);
    for _ in 0..REFINEMENTS {
        let residuals = regression.residuals(&regression.fixed.response, &coefficients);
        let mut weighted = vec![0.0; residuals.len()];
        structure.sweep(residuals, regression.weights, |index, part| {
            if is_occupied(index) {
                add_scaled(&mut weighted, eigenvalues[index].recip(), part);
            }
        })?;
        coefficients += &covariance * regression.products_with(&weighted);
    }

    // B'VᵢPVᵢB = Σ (∂ξⱼ/∂θᵢ)² (∂Φ/∂ξⱼ)/ξⱼ - (∂Φ/∂θᵢ)Φ⁻¹(∂Φ/∂θᵢ).
    let mut derivatives = no_derivatives(structure, regression);
    let mut adjustments = derivatives.clone();
    for (index, part) in parts {
        let slope = sandwich(&(&covariance / eigenvalues[index]), &part)?;
        let space = &structure.spaces[index];
        add_to_derivatives(&mut derivatives, space, &slope);
        for (adjustment, multiple) in adjustments.iter_mut().zip(&space.expectation) {
            let scale = multiple * multiple / eigenvalues[index];
            add_scaled(adjustment.as_mut_slice(), scale, slope.as_slice());
        }
    }
    for (adjustment, derivative) in adjustments.iter_mut().zip(&derivatives) {
        *adjustment -= sandwich(derivative, &information)?;
    }

    Ok(Some(Estimates {
        coefficients,
        derivatives,
        adjustments,
    }))
}

/// A matrix that is linear in a projector, for the Qⱼ of each occupied eigenspace, from its value
/// for a partition's P. It must be 0 for the other eigenspaces, which so add no rounding error.
fn by_eigenspace(
    structure: &BlockStructure,
    is_occupied: impl Fn(usize) -> bool,
    of_partition: impl Fn(Option<&Partition>) -> Result<DMatrix<f64>>,
) -> Result<Vec<(usize, DMatrix<f64>)>> {
    let mut parts: Vec<(usize, DMatrix<f64>)> = Vec::new();

    for (index, space) in structure.spaces.iter().enumerate() {
        if !is_occupied(index) {
            continue;
        }
        let mut part = of_partition(space.partition.as_ref())?;
        for (other, coarser) in &parts {
            if space.coarser.contains(other) {
                part -= coarser;
            }
        }
        parts.push((index, part));
    }
    Ok(parts)
}

fn no_derivatives(structure: &BlockStructure, regression: &Regression) -> Vec<DMatrix<f64>> {
    let order = regression.fixed.columns;
    vec![DMatrix::zeros(order, order); structure.variances.len()]
}

/// The chain rule, from the derivative by one eigenspace's ξ to those by the errors'.
fn add_to_derivatives(derivatives: &mut [DMatrix<f64>], space: &Eigenspace, slope: &DMatrix<f64>) {
    for (derivative, &multiple) in derivatives.iter_mut().zip(&space.expectation) {
        if multiple != 0.0 {
            add_scaled(derivative.as_mut_slice(), multiple, slope.as_slice());
        }
    }
}
