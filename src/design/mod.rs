//! Factors, cells, terms and margins. Nothing here knows of syntax or files.

mod average;
mod cells;
mod existence;
mod margins;
mod schema;
mod term;
mod written;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

pub use average::{Average, Part, Product};
pub use cells::{Cell, Cells, Classes, Selection, projected};
pub use margins::{contrasts, incidence};
pub use schema::Schema;
pub use term::{Effect, FactorSet, Term, Variable, is_subset, members, set_of, subsets};

use crate::data::{Label, LevelIndex};
use crate::diagnostic::Result;

/// Parts that have been made, by some factors and a selection.
pub type Parts = HashMap<(FactorSet, Selection), Option<Rc<Part>>>;

/// The populations of an experiment: which cells exist, and which of them are filled.
pub struct Design {
    pub schema: Schema,
    pub labels: Vec<Arc<[Label]>>,
    pub absent: Vec<Selection>,
    pub filled: Rc<Cells>,
    components: Vec<Cells>,
    indices: Vec<OnceCell<LevelIndex>>,
    nests_everywhere: OnceCell<bool>,
    /// Equal weights by component and selection.
    parts: RefCell<Parts>,
}

impl std::ops::Deref for Design {
    type Target = Schema;

    fn deref(&self) -> &Schema {
        &self.schema
    }
}

impl Design {
    /// `levels` holds the levels of each of `filled` cells, which are in order.
    pub fn new(
        schema: Schema,
        labels: Vec<Arc<[Label]>>,
        levels: Vec<u32>,
        filled: usize,
    ) -> Result<Self> {
        let sizes: Vec<usize> = labels.iter().map(|labels| labels.len()).collect();
        let filled = Rc::new(Cells::new(schema.all(), &sizes, levels, filled));
        Self::assemble(schema, labels, Vec::new(), filled)
    }

    /// The same design with these cells absent, and no others.
    pub fn with_absent(&self, absent: Vec<Selection>) -> Result<Self> {
        Self::assemble(
            self.schema.clone(),
            self.labels.clone(),
            absent,
            self.filled.clone(),
        )
    }

    /// The same design with only whole levels absent, so that its factors cross in full.
    pub fn without_holes(&self) -> Result<Self> {
        self.with_absent(
            self.absent
                .iter()
                .filter(|cells| cells.named().count_ones() == 1)
                .cloned()
                .collect(),
        )
    }

    /// The same design with other cells filled.
    pub fn with_filled(&self, cells: Vec<Cell>) -> Result<Self> {
        let filled = Rc::new(Cells::from_list(self.all(), &self.sizes(), cells));
        Self::assemble(
            self.schema.clone(),
            self.labels.clone(),
            self.absent.clone(),
            filled,
        )
    }

    fn assemble(
        schema: Schema,
        labels: Vec<Arc<[Label]>>,
        absent: Vec<Selection>,
        filled: Rc<Cells>,
    ) -> Result<Self> {
        let sizes: Vec<usize> = labels.iter().map(|labels| labels.len()).collect();
        let components = existence::components(&schema, &sizes, &absent, &filled)?;
        let indices = labels.iter().map(|_| OnceCell::new()).collect();
        Ok(Self {
            schema,
            labels,
            absent,
            filled,
            components,
            indices,
            nests_everywhere: OnceCell::new(),
            parts: RefCell::default(),
        })
    }

    pub fn width(&self) -> usize {
        self.labels.len()
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.labels.iter().map(|labels| labels.len()).collect()
    }

    pub fn level(&self, factor: usize, label: &Label) -> Option<u32> {
        self.indices[factor]
            .get_or_init(|| LevelIndex::new(&self.labels[factor]))
            .find(label)
    }

    /// Whether some existing cell agrees with `cell` on `factors`.
    pub fn exists(&self, cell: &[u32], factors: FactorSet) -> bool {
        self.touching(factors)
            .all(|component| component.has(cell, factors))
    }

    fn touching(&self, factors: FactorSet) -> impl Iterator<Item = &Cells> {
        self.components
            .iter()
            .filter(move |component| component.factors & factors != 0)
    }

    /// These factors, and those that nesting or absence ties to them.
    pub fn tied(&self, factors: FactorSet) -> FactorSet {
        self.touching(factors)
            .fold(0, |set, component| set | component.factors)
    }

    /// How many combinations of the factors exist; a float, since it can pass any integer.
    pub fn count(&self, factors: FactorSet) -> f64 {
        self.touching(factors)
            .map(|component| component.classes(factors).count() as f64)
            .product()
    }

    /// How many combinations of the factors exist but have no data.
    pub fn empty_count(&self, factors: FactorSet) -> f64 {
        self.count(factors) - self.filled.classes(factors).count() as f64
    }

    /// Whether every margin averages the other factors alike.
    pub fn is_regular(&self) -> bool {
        self.absent.is_empty() && self.nests_everywhere()
    }

    /// Whether every combination of a nested factor's parents has some of its levels.
    pub fn nests_everywhere(&self) -> bool {
        let has_every_combination = |factor: usize| {
            let parents = self.parents[factor];
            let exists = |cell: &&Cell| {
                members(parents).all(|parent| self.exists(cell, self.parents[parent] | 1 << parent))
            };

            // More combinations than can be listed are more than are filled.
            existence::crossed(&self.schema, &self.sizes(), parents, &self.filled).is_ok_and(
                |cells| cells.iter().filter(exists).count() == self.filled.classes(parents).count(),
            )
        };

        *self
            .nests_everywhere
            .get_or_init(|| members(self.nested()).all(has_every_combination))
    }
}
