//! What the tests of equality in `where` looked for, and what they met.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use crate::data::label::Label;
use crate::data::lock::locked;

/// The most labels kept to show what a column holds.
const SHOWN_LABELS: usize = 500;

/// What each test of equality met, by its place in the condition.
#[derive(Default)]
pub struct LabelSearches(Mutex<BTreeMap<usize, LabelSearch>>);

pub struct LabelSearch {
    pub name: String,
    /// The test's labels that no row had.
    pub unmatched: Vec<Label>,
    /// Some of the labels that the rows had.
    pub seen: BTreeSet<String>,
}

impl LabelSearches {
    pub fn take(&self) -> Vec<LabelSearch> {
        std::mem::take(&mut *locked(&self.0))
            .into_values()
            .collect()
    }

    pub fn note(
        &self,
        (test, name): (usize, &str),
        labels: &[Label],
        met: &Label,
        matches: impl Fn(&Label) -> bool,
    ) {
        let mut all = locked(&self.0);
        let new = || LabelSearch {
            name: name.to_owned(),
            unmatched: labels.to_vec(),
            seen: BTreeSet::new(),
        };
        let search = all.entry(test).or_insert_with(new);

        search.unmatched.retain(|label| !matches(label));
        if !search.unmatched.is_empty() && !met.text().is_empty() {
            search.seen.insert(met.text().to_owned());
            if search.seen.len() > SHOWN_LABELS {
                search.seen.pop_last();
            }
        }
    }
}
