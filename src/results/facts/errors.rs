//! Which errors an experiment has, or seems to have.

/// How the errors of one subject are related.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum WithinCovariance {
    #[default]
    Spherical,
    Unstructured,
    Autoregressive,
}

impl WithinCovariance {
    pub const ALL: [Self; 3] = [Self::Spherical, Self::Unstructured, Self::Autoregressive];

    /// The word after `using`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Spherical => "spherical",
            Self::Unstructured => "unstructured",
            Self::Autoregressive => "ar1",
        }
    }
}

/// The error of one row. Without `is_exact`, the row lies there chiefly and not wholly.
#[derive(Clone, Debug, PartialEq)]
pub enum ErrorSource {
    /// Its contrasts lie between the levels of this random term.
    Stratum {
        term: String,
        is_exact: bool,
    },
    /// They lie within the levels of all these.
    Residual {
        within: Vec<String>,
        is_exact: bool,
    },
    Mix(Vec<String>),
    /// Each level of this term has its own variance.
    OwnVariances(String),
    WithinCovariance(WithinCovariance),
}

/// Why a term looks like an error that is not declared.
#[derive(Clone, Debug, PartialEq)]
pub enum UnitsSeen {
    Nested {
        within: Vec<String>,
    },
    SplitPlot {
        whole_plots: String,
        split_for: String,
    },
    EarlierAgainst,
}

/// The model behind a result, as a paragraph of methods tells it.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub responses: Vec<String>,
    pub observations: u64,
    pub fixed_terms: Vec<String>,
    pub constraints: Vec<String>,
    pub random_terms: Vec<String>,
    /// The factors within subjects, the subjects, and their covariance.
    pub repeated: Option<(Vec<String>, String, WithinCovariance)>,
    pub variance_by: Option<String>,
    pub weight: Option<String>,
    pub alpha: f64,
}
