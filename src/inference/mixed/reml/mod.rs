//! Restricted maximum likelihood.
