//! What a reader must know before trusting a result.

use super::{Aliasing, Group, LostDigits, Nesting, TableKind, UnitsSeen};

#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    // The error.
    /// The summary gives no spread within cells, which would have these df.
    NoSpread {
        df: u64,
    },
    ErrorTermWithoutDf(String),
    NoResidualDf {
        to_pool: Vec<String>,
    },
    ZeroError(String),
    /// The factors vary within the units that `against` names.
    WrongAgainst {
        units: String,
        factors: Vec<String>,
        nesting: Option<Nesting>,
    },
    OfErrors(ErrorWarning),

    // The hypothesis.
    Aliased(Aliasing),
    ReducedDf {
        rows: Vec<ReducedRow>,
        groups: Vec<Group>,
        nesting: Option<Nesting>,
    },
    /// `first` names all the empty cells, or some if they are many.
    EmptyCells {
        term: String,
        first: Vec<String>,
        empty: f64,
        cells: f64,
        kind: TableKind,
        nesting: Option<Nesting>,
    },
    TypeFourNotUnique(Vec<String>),
    UnevenMargins {
        means: [String; 2],
        over: Vec<String>,
        /// The averages skip empty cells, and not only absent ones.
        is_by_data: bool,
    },
    /// `equations` test what is left out, if some were found.
    DfLeftOut {
        left_out: usize,
        model: usize,
        equations: Vec<String>,
        nesting: Option<Nesting>,
    },
    EmptyCellsImputed(f64),

    // The arithmetic.
    LostDigits {
        variable: String,
        cause: LostDigits,
    },
    DunnettError(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ReducedRow {
    pub source: String,
    pub df: usize,
    pub asked: usize,
}

/// A warning about an error besides the one residual.
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorWarning {
    MissingRandom {
        term: String,
        seen: UnitsSeen,
    },
    MissingInteractions {
        subject: String,
        terms: Vec<String>,
    },
    /// One subject at one time has this many rows, where most have one.
    DoubledVisit {
        visit: String,
        rows: u64,
    },
    ConfoundedRandomTerm(String),
    ApproximationFails,
    /// Without `is_bounded` the variances are below 0, and the strata's mean squares were kept.
    ZeroVariance {
        terms: Vec<String>,
        response: Option<String>,
        is_bounded: bool,
    },
    FewErrorDf {
        term: String,
        df: f64,
    },
    SmallWelchGroups {
        cells: usize,
        least: u64,
    },
}
