//! Notes under a result, and remarks beside a row.

use super::{Adjustment, Aliasing, Nesting, TableKind, Weighting};

/// Where a covariate is held.
#[derive(Clone, Debug, PartialEq)]
pub enum CovariateValue {
    Mean(f64),
    /// As `at` gives it.
    Stated(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    // What was averaged, and where.
    MeansAt(Vec<(String, CovariateValue)>),
    AveragesAre(Weighting),
    AveragedOver {
        factors: Vec<String>,
        weighting: Weighting,
    },
    EqualByAssumption(Vec<String>),
    TermNotInModel(String),
    SomeMeansLost {
        term: String,
    },
    LooksNested(Nesting),
    /// What the reader of the data has to say of it.
    OfData(String),

    // Tables.
    ErrorAgainst {
        term: String,
        df: u64,
    },
    AbsentCells(TableKind),
    TestedAtZero {
        term: String,
        covariates: Vec<String>,
    },
    TestedUnderConstraints,
    HypothesisNotWritten,
    AlreadySpanned {
        added: String,
        by: String,
        reduction: String,
    },
    AddsNothing(String),
    ReductionIgnoresConstraints,

    // Comparisons and effects.
    Adjusted {
        adjustment: Adjustment,
        within: Option<String>,
    },
    DifferencesLost {
        count: usize,
        has_letters: bool,
        is_modified: bool,
    },
    ControlLacking(Vec<String>),
    EffectsSumToZero,
    EffectsLost,

    // Missing plots.
    NoPlotMissing,
    PlotsWithoutResponse,
    CellsFilledUp,
    ResidualOfObserved {
        df: f64,
    },
    BiasChangesConclusion {
        term: String,
        response: Option<String>,
        alpha: f64,
        is_significant: bool,
    },
    InsertedAtMeans(Vec<String>),

    // Views.
    CountsSummedOver(Vec<String>),
    LayoutTooLarge,
    CellsNamedBy(Vec<String>),
    EmptyCellsLeftOut,
    RowForEachObservation,
    RowsOfModel {
        formula: String,
        rows: usize,
    },
    SlopesNotShown,
    CovariancesLost {
        term: String,
    },

    // `check`.
    Estimable {
        of: Estimand,
        count: usize,
        lost: Vec<String>,
    },
    PlotsEstimable,
}

/// What the rows of a result estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimand {
    Function,
    Mean,
    Effect,
    Difference,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Remark {
    // Rows of tests.
    NoDf(NoDf),
    FewerDf {
        df: usize,
        of: f64,
    },
    PartlyTestable {
        df: usize,
        of: usize,
    },
    NothingToTest,
    CellsLeftOut,
    VariesWithin(String),
    TestedAgainstResidual,

    // Rows of `explain`.
    TooManyCells(usize),
    TooLong,
    NoEquationsFound,
    NoShortDescription,

    // Estimates.
    NotEstimable,
    Fixed,
    NoObservationsToWeight,
    ConfoundedWithCovariate,
    /// With no cells, they are too many to look for.
    Lacks(Vec<String>),
    Disconnected,
    Confounded,
    RestsOnModel,
}

/// Why a term's row has no degrees of freedom.
#[derive(Clone, Debug, PartialEq)]
pub enum NoDf {
    OneLevel(String),
    Aliased(Aliasing),
    NoContrast,
    Implied,
    Confounded,
}

/// A term's usual hypothesis, to be put in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Meaning {
    /// The term's factors, but for those in which others are nested.
    pub factors: Vec<String>,
    pub within: Vec<String>,
    pub covariate: Option<String>,
    /// `None` if nothing is averaged.
    pub weighting: Option<Weighting>,
    /// The covariates that are held at 0.
    pub at_zero: Vec<String>,
    /// The terms that are supposed to be 0.
    pub without: Vec<String>,
    /// Only its testable part is meant.
    pub is_partial: bool,
}

/// What a check of an assumption found, or why it could not be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    NeedsRows,
    ExactFit,
    TooFewToCompare,
    EquallyFar,
    SpreadDiffers,
    SpreadAlike,
    TooManyRows,
    TooFewRows,
    NotNormal,
    Normal,
    NoAdditivityTest,
    Multiplicative,
    Additive,
    OneResidualDf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutlierFinding {
    NotSought(Finding),
    /// With `examined`, only that many of the greatest raw residuals were studentized.
    Sought {
        outlying: usize,
        examined: Option<usize>,
    },
}
