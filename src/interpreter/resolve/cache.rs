//! What has been read and built from the declarations, under the versions for which it holds.

use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use super::state::{State, Version};
use crate::data::{Label, Request, Summary};
use crate::design::{Design, FactorSet};
use crate::diagnostic::Diagnostic;
use crate::inference::{CellSummaries, Experiment};

pub(super) type Stamp = Option<(u64, SystemTime)>;

#[derive(Clone)]
pub(super) struct Read {
    pub(super) request: Rc<Request>,
    pub(super) stamp: Stamp,
    pub(super) summary: Rc<Summary>,
}

/// The declarations of the data, and which factors are fixed.
pub(super) type Key = (Version, FactorSet);

#[derive(Clone)]
pub(super) struct Summarised {
    pub(super) key: Key,
    /// By the fixed factors.
    pub(super) cells: Rc<CellSummaries>,
    /// By all the factors.
    pub(super) units: Rc<CellSummaries>,
}

#[derive(Clone, Default)]
pub struct Cache {
    pub(super) read: Option<Rc<Read>>,
    /// Those of the data, until a command reports them.
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    pub(super) summaries: Option<Summarised>,
    pub(super) experiment: Option<(Version, Rc<Experiment>)>,
    /// The design of declared levels alone.
    pub(super) bare: Option<(Key, Rc<Design>)>,
}

impl Cache {
    pub fn summary(&self) -> Option<&Summary> {
        self.read.as_ref().map(|read| &*read.summary)
    }

    pub fn request(&self) -> Option<Rc<Request>> {
        self.read.as_ref().map(|read| read.request.clone())
    }

    /// The levels of the state's factors, if they have been found.
    pub fn labels(&self, state: &State) -> Option<&[Arc<[Label]>]> {
        self.summaries
            .as_ref()
            .filter(|kept| kept.key.0 == state.layout_version)
            .map(|kept| &kept.units.design().labels[..])
    }
}
