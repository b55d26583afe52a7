//! The sizes past which work is refused. `docs/limits.md` states each one.

use super::{Code, Diagnostic, Result, words::grouped};

#[derive(Clone, Copy)]
pub struct Limit {
    pub most: usize,
    what: &'static str,
    help: &'static str,
}

impl Limit {
    pub const fn new(most: usize, what: &'static str, help: &'static str) -> Self {
        Self { most, what, help }
    }

    pub fn check(self, size: usize) -> Result<()> {
        if size <= self.most {
            Ok(())
        } else {
            Err(self.exceeded())
        }
    }

    pub fn exceeded(self) -> Diagnostic {
        let message = format!(
            "this passes the limit of {} {}",
            grouped(self.most),
            self.what
        );
        Diagnostic::new(Code::Limit, message).with_help(self.help)
    }
}

const SMALLER: &str =
    "use a model with fewer interactions, or analyse a part of the data with `where`";

pub const SCRIPT_BYTES: Limit = Limit::new(
    8 << 20,
    "bytes in a script",
    "keep the data in a file of its own: data \"trial.csv\"",
);
pub const BRACKET_DEPTH: Limit = Limit::new(
    64,
    "brackets inside one another",
    "name the inner parts with `let`",
);
pub const NUMBER_DIGITS: Limit = Limit::new(
    2_000,
    "digits in an exact number",
    "scale the equation; its test does not change",
);
pub const INCLUDES: Limit = Limit::new(
    200,
    "included files in one run",
    "include each file once, at the top",
);
pub const FACTORS: Limit = Limit::new(
    64,
    "factors",
    "declare only the factors that the model uses",
);
pub const VARIABLES: Limit = Limit::new(
    200,
    "responses and covariates",
    "analyse the responses in smaller sets",
);
pub const LEVELS: Limit = Limit::new(
    1_000_000,
    "levels in a factor",
    "if it is a measurement, declare it with `covariate`",
);
pub const LISTED_LEVELS: Limit = Limit::new(
    LEVELS.most,
    "levels that the factors list between them",
    "leave out the list, and the levels are taken from the data",
);
pub const TERMS: Limit = Limit::new(
    4_096,
    "terms in a model",
    "name the terms that you need, as in: model A + B + A*B",
);
pub const UNBALANCED_TERMS: Limit = Limit::new(
    512,
    "terms in a table of Type I or II of unbalanced data",
    "leave the highest interactions out of the `model`, or use `anova type 3`",
);
pub const EQUATIONS: Limit = Limit::new(
    200_000,
    "equations in a statement",
    "test a term instead, as in: test A*B",
);
pub const DENSE_ORDER: Limit = Limit::new(
    4_000,
    "means or equations taken jointly",
    "`anova` has no such limit; or analyse a part of the data with `where`",
);
pub const LISTED_CELLS: Limit = Limit::new(2_000_000, "cells listed one by one", SMALLER);
pub const MATRIX_ENTRIES: Limit = Limit::new(
    4_000_000,
    "entries in a matrix that is shown",
    "`show design` gives a summary",
);
pub const EXACT_STEPS: Limit = Limit::new(30_000_000, "steps of exact arithmetic", SMALLER);
pub const FLOATING_STEPS: Limit = Limit::new(30_000_000_000, "steps in one factorisation", SMALLER);
pub const COLUMN_ENTRIES: Limit = Limit::new(200_000_000, "filled cells times terms", SMALLER);
pub const PAIRS: Limit = Limit::new(
    2_000_000,
    "pairs in one comparison",
    "compare each level with a control, by adding: vs LEVEL",
);
pub const CURVES: Limit = Limit::new(
    100,
    "curves in one picture",
    "draw some of the groups, chosen with `where`",
);
