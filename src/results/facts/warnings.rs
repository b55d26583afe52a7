//! What a reader must know before trusting a result.

use super::{Aliasing, Group, LostDigits, Nesting, TableKind};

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
    },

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
