//! What all the workers of a pass have in common.

use std::sync::Mutex;

use super::levels::LevelDictionary;
use super::searches::LabelSearches;
use crate::data::missing::MissingValues;
use crate::data::moment::DateOrder;
use crate::data::number::DecimalMark;
use crate::data::request::{FactorColumn, Request};
use crate::diagnostic::Result;
use crate::diagnostic::limits::LEVELS;

/// What a table does not say of itself, and a pass must assume.
#[derive(Clone, Copy)]
pub struct Conventions {
    pub mark: DecimalMark,
    pub date_order: DateOrder,
}

pub struct PassState {
    pub mark: DecimalMark,
    pub date_order: DateOrder,
    pub date_evidence: Mutex<DateEvidence>,
    pub missing: MissingValues,
    /// Whether the observations of a cell may be given as one group.
    pub may_pool: bool,
    pub dictionaries: Vec<LevelDictionary>,
    pub searches: LabelSearches,
}

/// What the dates that `where` has compared show of the order of their day and month.
#[derive(Default)]
pub struct DateEvidence {
    /// Whether some date has no reading in the other order.
    pub is_proven: bool,
    /// A date, with its bound, whose row the other order would have treated differently.
    pub undecided: Option<(String, String)>,
}

impl PassState {
    pub fn new(request: &Request, Conventions { mark, date_order }: Conventions) -> Self {
        let missing = MissingValues::new(&request.options.missing);
        // A heading or a row's number is no value, so `missing` is not about it.
        let dictionary = |(at, factor): (usize, &FactorColumn)| {
            let is_value = !factor.is_row_number && !request.layout.wide_factors().contains(&at);
            let missing = if is_value {
                missing.clone()
            } else {
                MissingValues::default()
            };
            LevelDictionary::new(factor, mark, missing)
        };

        Self {
            mark,
            date_order,
            date_evidence: Mutex::default(),
            may_pool: true,
            dictionaries: request.factors.iter().enumerate().map(dictionary).collect(),
            searches: LabelSearches::default(),
            missing,
        }
    }

    /// Refuses a factor that has come to have too many levels.
    pub fn check_levels(&self) -> Result<()> {
        (self.dictionaries.iter()).try_for_each(|dictionary| LEVELS.check(dictionary.len()))
    }
}
