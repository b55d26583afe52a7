//! Notes under a result, and remarks beside a row.

use super::{Adjustment, Aliasing, ErrorSource, Nesting, TableKind, Weighting, WithinCovariance};
use crate::results::Method;

/// Where a covariate is held.
#[derive(Clone, Debug, PartialEq)]
pub enum CovariateValue {
    Mean(f64),
    /// As `at` gives it.
    Stated(String),
    /// Computed from those that `at` gives.
    Following(f64),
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
    NestsFirst {
        factor: String,
        parents: Vec<String>,
    },
    OriginalScale,
    NotAContrast,
    /// What the reader of the data has to say of it.
    OfData(String),

    // The errors.
    OfErrors(ErrorNote),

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
    SlicesWithoutInteraction(String),
    NotUsualInNests {
        terms: Vec<String>,
        kind: TableKind,
    },
    /// The order of a factor's levels, where the numbers depend on it.
    LevelOrder {
        factor: String,
        is_of_lags: bool,
        levels: Vec<String>,
    },
    /// With `across`, each row compares the trend between the levels of those factors.
    Spacing {
        factor: String,
        is_by_value: bool,
        across: Vec<String>,
    },
    Sizes {
        confidence: f64,
        has_other_errors: bool,
    },
    PowerAssumes {
        response: String,
        deviation: f64,
        is_within: bool,
    },
    NeededInEachCell {
        cells: usize,
        target: f64,
        alpha: f64,
    },

    // Comparisons and effects.
    Adjusted {
        adjustment: Adjustment,
        method: Method,
        within: Option<String>,
    },
    AdjustedTogether {
        adjustment: Adjustment,
        by: String,
    },
    FamiliesOfOne(String),
    CohensD {
        has_other_errors: bool,
    },
    Ratios,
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
    CellsAreWeighted,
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

/// A note on a design with more than one error.
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorNote {
    Method(Method),
    /// The strata gave some estimate no positive variance.
    BoundedInstead,
    WithinCovariance(WithinCovariance),
    SameGrouping {
        term: String,
        first: String,
    },
    IsResidual(String),
    IncompleteSubjects {
        incomplete: usize,
        subjects: usize,
    },
    /// The least and the most rows that a subject has at one time.
    SeveralRowsAVisit {
        subject: String,
        rows: (u64, u64),
    },
    NoCorrections {
        is_incomplete: bool,
    },
    /// Comparisons within subjects share one error.
    PooledWithinSubjects,
    /// Some estimate's variance adds up several mean squares.
    MixedErrors,
    CountsAreRows,
    ResponsesInTurn,
    VariancesBy {
        has_random_terms: bool,
    },
    FewLevels {
        term: String,
        levels: usize,
    },
    ResidualOfUnitWeight,
    /// This random term is shared by several subjects at one time, so sphericity is not corrected for.
    NoCorrectionsBeside(String),
    Predicted {
        term: String,
    },
    GeneralMeanLost,
    ConditionalResiduals,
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
    /// The strata whose mean squares are combined.
    MixedError(Vec<String>),
    TooFewForApproximation,
    NeedsVarianceOf(String),
    Against(ErrorSource),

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
    PartRestsOnModel,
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

/// A statement that answers what a check found.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    VarianceBy(String),
    /// `formula` is the response's own, as it was written.
    Transform {
        response: String,
        formula: String,
        transformation: Transformation,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transformation {
    Reciprocal,
    Logarithm,
    SquareRoot,
}
