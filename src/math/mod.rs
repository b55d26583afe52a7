//! Exact row spaces, factorisations and distributions. Nothing here knows of factors or syntax.

pub mod buckets;
pub mod clique_cover;
pub mod dense;
pub mod double_double;
pub mod exact;
pub mod floating;
pub mod multifrontal;
pub mod polynomials;
pub mod probability;
pub mod real;
pub mod threads;
