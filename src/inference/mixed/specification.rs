//! A linear mixed model in plain numbers: y = Xβ + Zu + e, with Var y = Σ θₖZₖZₖ' + R.
//!
//! The observations are already pooled. The leading rows are the means of the cells of all the
//! factors, fixed and random. Any others are orthonormal contrasts within a cell, along which the
//! covariates vary; no random effect enters those. What is left within the cells is pure error.

use crate::math::floating::Sparse;

/// X and y.
#[derive(Clone)]
pub struct FixedPart {
    /// X has full column rank, and may have no columns at all.
    pub columns: usize,
    pub rows: Vec<Sparse>,
    /// In the response's own units, less a value near its mean.
    pub response: Vec<f64>,
}

/// One random term: Z is the indicator of its levels.
#[derive(Clone)]
pub struct RandomTerm {
    pub levels: usize,
    /// For each cell, its level. Every level occurs.
    pub level_of_cell: Vec<u32>,
}

/// A sum of squares within cells, which no term can fit.
#[derive(Clone, Copy, Default)]
pub struct PureError {
    pub df: f64,
    pub ss: f64,
}

/// How the errors of one subject at two times are related.
#[derive(Clone, Copy, PartialEq)]
pub enum SerialCovariance {
    /// Any covariance matrix.
    Unstructured,
    /// One variance, and the correlation ρ^lag.
    Autoregressive,
}

/// R, before each row and column is divided by the root of the row's weight.
#[derive(Clone)]
pub enum Errors {
    /// Independent, with a variance for each group. Most often there is one group.
    Independent {
        group_of_row: Vec<u32>,
        /// For each group.
        pure: Vec<PureError>,
    },
    /// Correlated within subjects. Every row is one observation, and a subject has at most one
    /// at each time.
    Serial {
        covariance: SerialCovariance,
        subject_of_row: Vec<u32>,
        time_of_row: Vec<u32>,
        times: usize,
    },
}

#[derive(Clone)]
pub struct MixedModel {
    pub fixed: FixedPart,
    /// For each row: a cell's count, or the sum of its observations' weights; 1 for a contrast.
    pub weights: Vec<f64>,
    /// How many rows are the means of cells.
    pub cells: usize,
    /// No two group the cells alike, and each adds something to the span of X.
    pub random: Vec<RandomTerm>,
    pub errors: Errors,
}
