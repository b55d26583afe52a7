//! The changes in β₂ that X₀ and the term can make up for, so that the means stay as they are.

use std::rc::Rc;

use foldhash::HashMap;

use crate::design::{Classes, Term};
use crate::diagnostic::Result;
use crate::math::exact::rational::to_f64;
use crate::math::exact::{Kernel, Row, WholeRow, row};
use crate::math::floating::Sparse;
use crate::model::LinearModel;
use crate::model::coefficient_function::without_cancelled;
use crate::model::hypothesis::containment::{containing, not_containing};

/// A term's effects, within the vector (β₂, t).
pub struct Effects {
    pub term: Term,
    pub classes: Rc<Classes>,
    pub start: usize,
}

/// How a block of the model's coefficients enters (β₂, t).
pub struct Placement {
    pub columns: std::ops::Range<usize>,
    pub start: usize,
    pub scale: f64,
}

/// The layout of the vector (β₂, t).
pub struct EffectLayout {
    /// The maximal terms of X₂, and then its others.
    pub containing: Vec<Effects>,
    maximal: usize,
    pub own: Effects,
    pub placements: Vec<Placement>,
}

/// Changes in β₂ that leave the means alone.
pub struct Redundancy {
    /// Those known exactly. They are independent.
    pub exact: Vec<WholeRow>,
    /// For each of those, the effect of the term itself that it stands for, if any.
    pub own_effects: Vec<Option<usize>>,
    /// Those known only in floating point, as changes in (β₂, t). They may be dependent.
    pub rounded: Vec<Sparse>,
}

impl EffectLayout {
    pub fn new(model: &LinearModel, term: Term) -> Self {
        let mut start = 0;
        let mut effects = |term: Term| {
            let classes = model.design().filled.classes(term.factors);
            start += classes.count();
            Effects {
                term,
                start: start - classes.count(),
                classes,
            }
        };

        let has_columns = |other: &Term| model.matrix.terms().any(|own| own == *other);
        let (maximal, others): (Vec<Term>, Vec<Term>) =
            containing(model, term).partition(has_columns);
        let mut layout = Self {
            containing: maximal
                .iter()
                .chain(&others)
                .map(|&other| effects(other))
                .collect(),
            maximal: maximal.len(),
            own: effects(term),
            placements: Vec::new(),
        };
        layout.placements = layout.find_placements(model);
        layout
    }

    /// The length of β₂.
    pub fn length(&self) -> usize {
        self.own.start
    }

    /// The length of (β₂, t).
    pub fn full_length(&self) -> usize {
        self.own.start + self.own.classes.count()
    }

    fn start_of(&self, term: Term) -> Option<usize> {
        let mut all = self.containing.iter().chain([&self.own]);
        all.find(|effects| effects.term == term)
            .map(|effects| effects.start)
    }

    /// The effects of factors are those where the covariates are 0, so slopes enter them too.
    fn find_placements(&self, model: &LinearModel) -> Vec<Placement> {
        let mut placements = Vec::new();
        for block in &model.matrix.blocks {
            let (target, scale) = match (self.own.term.covariate, block.term.covariate) {
                (None, Some(at)) if !block.is_uncentred => (
                    Term::of(block.term.factors),
                    -model.frame.covariates[at].distance_from_zero(),
                ),
                _ => (block.term, 1.0),
            };

            let columns = block.start..block.start + block.classes.count();
            placements.extend(self.start_of(target).map(|start| Placement {
                columns,
                start,
                scale,
            }));
        }
        placements
    }

    /// For each class of a term, the effects of a maximal term that have the same sum of columns.
    fn indicators(&self, model: &LinearModel, term: Term, sign: i32) -> Vec<WholeRow> {
        let covering = self.containing[..self.maximal]
            .iter()
            .filter(|larger| larger.term.covers(term));
        let Some(larger) = covering.min_by_key(|larger| larger.classes.count()) else {
            return Vec::new();
        };

        let classes = model.design().filled.classes(term.factors);
        let mut vectors = vec![WholeRow::new(); classes.count()];
        for (&cell, at) in larger.classes.first.iter().zip(larger.start as u32..) {
            vectors[classes.index[cell as usize] as usize].push((at, sign));
        }
        vectors
    }

    /// The part in β₂ of each null vector of the model's columns.
    fn null_vectors(&self, model: &LinearModel) -> Vec<Row> {
        let mut vectors = HashMap::<usize, Row>::default();
        for effects in &self.containing[..self.maximal] {
            let Some(block) = model.matrix.terms().position(|own| own == effects.term) else {
                continue;
            };
            for class in 0..effects.classes.count() {
                for (name, value) in model.matrix.null_entries(block, class) {
                    vectors
                        .entry(name)
                        .or_default()
                        .push((effects.start + class, value));
                }
            }
        }

        let mut named: Vec<(usize, Row)> = vectors.into_iter().collect();
        named.sort_unstable_by_key(|entry| entry.0);
        named.into_iter().map(|entry| entry.1).collect()
    }

    /// A vector of the model's coefficients as one of (β₂, t).
    fn placed(&self, coefficients: &Sparse) -> Sparse {
        let entry = |&(column, value): &(usize, f64)| {
            let placement = self
                .placements
                .iter()
                .find(|own| own.columns.contains(&column))?;
            Some((
                placement.start + column - placement.columns.start,
                placement.scale * value,
            ))
        };
        without_cancelled(coefficients.iter().filter_map(entry).collect())
    }

    pub fn redundancy(&self, model: &LinearModel) -> Result<Redundancy> {
        let (term, mut rounded) = (self.own.term, Vec::new());
        let inner_start = self
            .containing
            .get(self.maximal)
            .map_or(self.length(), |inner| inner.start);

        // The term's own effects, and those of X₀, can be moved into a term that contains them.
        let own = self
            .indicators(model, term, 1)
            .into_iter()
            .zip((0..).map(Some));
        let mut candidates: Vec<(WholeRow, Option<usize>)> = own.collect();
        let mut add = |vector: WholeRow| candidates.push((vector, None));
        for other in Term::maximal(&not_containing(model, term)) {
            if !term.covers(other) {
                self.indicators(model, other, -1)
                    .into_iter()
                    .for_each(&mut add);
            }
        }

        // So can whatever the layout, or an aliased covariate, confounds with them.
        for vector in self.null_vectors(model) {
            match row::whole(&vector) {
                Some(whole) => add(whole),
                None => rounded.push(
                    vector
                        .iter()
                        .map(|(at, value)| (*at, to_f64(value)))
                        .collect(),
                ),
            }
        }
        for vector in model
            .matrix
            .alias_vectors
            .iter()
            .map(|vector| self.placed(vector))
        {
            match vector[..] {
                // A cell that has lost its slope: there can be thousands.
                [(at, _)] if at < inner_start => add(vec![(at as u32, 1)]),
                _ => rounded.push(vector),
            }
        }

        let (mut exact, mut own_effects) = independent(candidates, inner_start)?;
        exact.extend(self.exchanges(model));
        own_effects.resize(exact.len(), None);
        Ok(Redundancy {
            exact,
            own_effects,
            rounded,
        })
    }

    /// Each effect of a term of X₂ that is not maximal, less the same in a term that contains it.
    /// No other vector has that effect, so these are independent of all.
    fn exchanges(&self, model: &LinearModel) -> impl Iterator<Item = WholeRow> {
        self.containing[self.maximal..].iter().flat_map(|inner| {
            let vectors = self.indicators(model, inner.term, -1).into_iter();
            vectors.zip(inner.start as u32..).map(|(mut vector, at)| {
                vector.push((at, 1));
                vector
            })
        })
    }
}

/// A basis among some labelled vectors. The shortest are preferred, which keeps all later work sparse.
fn independent<T>(
    mut labelled: Vec<(WholeRow, T)>,
    length: usize,
) -> Result<(Vec<WholeRow>, Vec<T>)> {
    labelled.sort_by_key(|entry| entry.0.len());
    let (vectors, labels): (Vec<WholeRow>, Vec<T>) = labelled.into_iter().unzip();
    let kernel = Kernel::of_columns(&vectors, length)?;

    let all = vectors.into_iter().zip(labels).enumerate();
    Ok(all
        .filter(|entry| !kernel.is_free(entry.0))
        .map(|entry| entry.1)
        .unzip())
}
