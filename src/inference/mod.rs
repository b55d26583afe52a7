//! A model and data to estimates, their covariance, degrees of freedom and tests.

pub mod mixed;
