//! Why something cannot be estimated, or not accurately.

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// These cells have no data.
    EmptyCells(Vec<String>),
    Disconnected(Vec<Group>),
    /// With other effects; these cells would have told them apart.
    Confounded {
        for_want_of: Vec<String>,
    },
    Aliased(Aliasing),
}

/// What determines a covariate, so that it has no slope of its own.
#[derive(Clone, Debug, PartialEq)]
pub enum Aliasing {
    Constant(String),
    WithFactors(String),
    WithCovariates(String),
    /// It has a common slope, but not the separate slopes of `term`.
    WithinLevels {
        covariate: String,
        factors: String,
        term: String,
    },
}

/// Filled cells that no term links with the others: each factor, with its levels among them.
#[derive(Clone, Debug, PartialEq)]
pub struct Group(pub Vec<(String, Vec<String>)>);

/// A factor each of whose levels occurs with one level of another.
#[derive(Clone, Debug, PartialEq)]
pub struct Nesting {
    pub child: String,
    pub parent: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LostDigits {
    ExplainedByCovariates,
    MeansFarApart,
    UnequalCounts,
    CollinearCovariates,
}
