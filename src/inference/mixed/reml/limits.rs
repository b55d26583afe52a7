//! The sizes past which a fit by REML is refused. `docs/limits.md` states each one.

use crate::diagnostic::limits::Limit;

const FEWER_LEVELS: &str =
    "leave out a random term with many levels, or analyse a part of the data with `where`";

pub const RANDOM_TERMS: Limit = Limit::new(
    128,
    "random terms",
    "leave the highest interactions out of the `model`",
);
pub const VARIANCE_GROUPS: Limit = Limit::new(
    1_000,
    "residual variances estimated by REML",
    "give `variance by` a factor with fewer levels",
);
pub const UNSTRUCTURED_TIMES: Limit = Limit::new(
    40,
    "times in an unstructured covariance matrix",
    "`using ar1` takes any number of times",
);
pub const FIXED_EFFECTS: Limit = Limit::new(
    4_000,
    "fixed effects in a mixed model",
    "make a term with many levels `random`, or leave out an interaction",
);
pub const DERIVATIVE_ENTRIES: Limit = Limit::new(
    250_000_000,
    "in the number of variances times the square of the number of fixed effects",
    "make a term with many levels `random`, or estimate fewer variances",
);
pub const WORKING_ENTRIES: Limit = Limit::new(
    100_000_000,
    "in the number of variances times the number of effects",
    FEWER_LEVELS,
);
pub const EQUATION_ENTRIES: Limit = Limit::new(
    100_000_000,
    "entries in the equations of a mixed model",
    FEWER_LEVELS,
);
pub const FACTORISATION_STEPS: Limit = Limit::new(
    100_000_000_000,
    "steps in one factorisation of a mixed model",
    FEWER_LEVELS,
);

/// Past this many parameters times steps in a factorisation, the average information stands in for
/// the observed.
pub const EXACT_INFORMATION_STEPS: usize = 100_000_000_000;
