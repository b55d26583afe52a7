//! The layout of an experiment, put together from its factors: first the units that were measured
//! more than once, then the blocks, then the plots, and last the treatments' interactions.

use super::factors::{Factor, cells, take};
use super::headings::Role;
use super::partition::Partition;

/// A statement, with the comment that goes above it.
#[derive(Clone)]
pub struct Remarked {
    pub remark: String,
    pub statement: String,
}

impl Remarked {
    pub fn new(remark: impl Into<String>, statement: impl Into<String>) -> Self {
        Self {
            remark: remark.into(),
            statement: statement.into(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Layout<'a> {
    pub rows: usize,
    /// The outermost first.
    pub blocks: Vec<Factor<'a>>,
    /// Subjects, pens, sires and the like, the outermost first.
    pub units: Vec<Factor<'a>>,
    /// Treatments, times and environments, which interact up to `order` at a time.
    pub crossed: Vec<Factor<'a>>,
    pub order: usize,
    /// Factors with a main effect alone.
    pub additive: Vec<Factor<'a>>,
    /// The blocks and units that are random, and so are not in the `model` line.
    pub random: Vec<&'a str>,
    /// The `random` and `repeated` lines.
    pub errors: Vec<Remarked>,
    /// Statements that are left as comments, since the data cannot tell whether they hold.
    pub choices: Vec<Remarked>,
}

impl<'a> Layout<'a> {
    /// `observations` is the count of rows, unless each is a summary of several.
    pub fn guess(
        mut factors: Vec<Factor<'a>>,
        positions: &[Factor<'a>],
        rows: usize,
        observations: usize,
    ) -> Self {
        let mut layout = Self {
            rows,
            blocks: take(&mut factors, |factor| factor.role == Role::Block),
            units: take(&mut factors, |factor| factor.role.is_unit()),
            additive: take(&mut factors, |factor| factor.role == Role::Sequence),
            crossed: factors,
            ..Self::default()
        };

        layout.find_units();
        layout.find_blocks(positions, observations > rows);
        layout.find_plots(positions);
        layout.offer_rows_and_columns(positions);
        layout.find_interactions(observations);
        layout
    }

    pub fn factors(&self) -> impl Iterator<Item = &Factor<'a>> + Clone {
        [&self.blocks, &self.additive, &self.crossed, &self.units]
            .into_iter()
            .flatten()
    }

    pub fn treatments(&self) -> impl Iterator<Item = &Factor<'a>> + Clone {
        (self.crossed.iter()).filter(|factor| !factor.role.is_environment())
    }

    pub fn environments(&self) -> impl Iterator<Item = &Factor<'a>> + Clone {
        (self.crossed.iter()).filter(|factor| factor.role.is_environment())
    }

    pub fn treatment_cells(&self) -> Partition {
        cells(self.rows, self.treatments())
    }

    pub fn is_fixed(&self, factor: &Factor) -> bool {
        !self.random.contains(&factor.name())
    }

    pub fn add_error(&mut self, guess: &str, statement: String) {
        let remark = format!("Guess: {guess}");
        let more = statement.strip_prefix("random ");
        match (self.errors.last_mut(), more) {
            (Some(last), Some(terms)) if last.remark == remark => {
                last.statement += &format!(", {terms}")
            }
            _ => self.errors.push(Remarked::new(remark, statement)),
        }
    }

    pub fn add_choice(&mut self, remark: impl Into<String>, statement: String) {
        self.choices.push(Remarked::new(remark, statement));
    }

    /// The next simpler model with the same errors: fewer interactions, and then fewer factors.
    pub fn simpler(&self) -> Option<Self> {
        let mut simpler = self.clone();
        if self.order > 1 {
            simpler.order -= 1;
        } else {
            let at = self.additive.iter().rposition(|factor| {
                let is_parent = |other: &Factor| other.parents.contains(&factor.name());
                !factor.role.is_environment() && !self.factors().any(is_parent)
            })?;
            simpler.additive.remove(at);
        }
        Some(simpler)
    }

    /// The last resort: the main effects of the first `count` factors, with one error. The units stay
    /// declared, so that the lines offered can be used, and a test against the wrong error is warned of.
    pub fn main_effects(&self, count: usize) -> Self {
        let factors = [&self.crossed, &self.blocks, &self.additive];
        let plain = factors.into_iter().flatten().take(count);
        let is_kept = |name: &&str| plain.clone().any(|factor| factor.name() == *name);
        let units = self
            .units
            .iter()
            .filter(|unit| count > 0 && unit.parents.iter().all(is_kept));

        let unfitted = self.errors.iter().map(|error| {
            let remark = "The layout calls for this, which could not be fitted. Without it, a test \
                          may have the wrong error.";
            Remarked::new(remark, &error.statement)
        });
        Self {
            rows: self.rows,
            units: units.cloned().collect(),
            crossed: plain
                .clone()
                .map(|factor| Factor::new(factor.column))
                .collect(),
            order: 1,
            choices: unfitted.collect(),
            ..Self::default()
        }
    }
}
