//! The modified method of Gram and Schmidt, run twice so that it is orthogonal to working precision.

use super::vector::{add_scaled, scaled, weighted_dot};

/// Vectors that are orthonormal in a weighted inner product.
///
/// A vector may be longer than the weights. Its last entries then take no part in inner products,
/// but are combined as the others are, and so carry along any linear function of it.
pub struct OrthonormalBasis {
    weights: Vec<f64>,
    pub vectors: Vec<Vec<f64>>,
}

impl OrthonormalBasis {
    pub fn new(weights: Vec<f64>) -> Self {
        Self {
            weights,
            vectors: Vec::new(),
        }
    }

    pub fn inner_product(&self, a: &[f64], b: &[f64]) -> f64 {
        let length = self.weights.len();
        weighted_dot(&self.weights, &a[..length], &b[..length])
    }

    pub fn length(&self, vector: &[f64]) -> f64 {
        self.inner_product(vector, vector).sqrt()
    }

    /// Takes from a vector its projection on the basis.
    pub fn project_out(&self, vector: &mut [f64]) {
        for unit in self.vectors.iter().chain(&self.vectors) {
            let overlap = self.inner_product(unit, vector);
            add_scaled(vector, -overlap, unit);
        }
    }

    /// Adds a vector from which the basis has been projected out.
    pub fn push(&mut self, vector: Vec<f64>) {
        let scale = self.length(&vector).recip();
        self.vectors.push(scaled(vector, scale));
    }
}
