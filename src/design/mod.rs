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
pub use term::{Effect, FactorSet, Term, Variable, is_subset, members, set_of};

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
        let whole = |factor: usize| {
            let parents = self.parents[factor];
            let leaves = self.leaves(parents);
            let within =
                |leaf: usize| self.filled.classes(self.parents[leaf] | 1 << leaf).count() as f64;
            let crossed = members(leaves).map(|leaf| match self.parents[leaf] {
                0 => self.count(1 << leaf),
                _ => within(leaf),
            });
            self.filled.classes(parents).count() as f64 == crossed.product::<f64>()
        };
        members(self.nested()).all(whole)
    }
}
