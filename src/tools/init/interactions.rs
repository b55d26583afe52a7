//! Which factors interact in the model, and up to what order.

use super::factors::{Factor, cells, term};
use super::headings::Role;
use super::layout::Layout;

/// Past this many, only factors of a planned factorial join the model.
const MOST_FACTORS: usize = 6;

/// Whether two factors are a factorial but for a control, which has a level of each to itself.
fn has_added_control(first: &Factor, second: &Factor) -> bool {
    let (rows, columns) = (first.levels.count, second.levels.count);
    let has_lone_level = |one: &Factor, other: &Factor| {
        let members = one.levels.members(&other.levels);
        members.iter().any(|own| own.len() == 1)
    };
    first.levels.cross(&second.levels).count == (rows - 1) * (columns - 1) + 1
        && has_lone_level(first, second)
        && has_lone_level(second, first)
}

/// The df of the main effects and of the interactions of up to `order` factors.
fn model_df(factors: &[Factor], order: usize) -> f64 {
    let mut by_order = vec![0.0; order + 1];
    by_order[0] = 1.0;
    for factor in factors {
        for at in (1..=order).rev() {
            by_order[at] += by_order[at - 1] * (factor.levels.count - 1) as f64;
        }
    }
    by_order[1..].iter().sum()
}

impl Layout<'_> {
    pub fn find_interactions(&mut self, observations: usize) {
        let as_in_file: Vec<&str> = self.crossed.iter().map(Factor::name).collect();
        self.crossed.sort_by_key(|factor| match factor.role {
            Role::Treatment => 0,
            Role::Group | Role::Time => 1,
            _ => 2,
        });
        for factor in &mut self.crossed {
            factor.guess = match factor.role {
                Role::Treatment => "a treatment",
                Role::Site | Role::Year => "the environments",
                _ => factor.guess,
            };
        }

        let is_kept_whole = self.nest_added_control() || self.is_two_way_with_gaps(observations);
        if !is_kept_whole {
            self.set_aside_uncrossed();
        }
        self.crossed.sort_by_key(|factor| {
            let place = as_in_file.iter().position(|name| *name == factor.name());
            (factor.role == Role::Time, place)
        });

        let apart = self.blocks.iter().chain(&self.additive);
        let spent: usize = apart.map(|factor| factor.levels.count - 1).sum();
        let available = observations as f64 - 1.0 - spent as f64;
        let (count, filled) = (self.crossed.len(), cells(self.rows, &self.crossed).count);
        let is_full = is_kept_whole || model_df(&self.crossed, count) == (filled - 1) as f64;
        self.order = if is_full && count <= 4 && filled as f64 <= available {
            count
        } else if count > 2 && model_df(&self.crossed, 2) < available {
            2
        } else {
            1
        };
    }

    fn nest_added_control(&mut self) -> bool {
        let [first, second] = &mut self.crossed[..] else {
            return false;
        };
        if !has_added_control(first, second) {
            return false;
        }
        let (outer, inner) = match first.column.is_numeric && !second.column.is_numeric {
            true => (second, first),
            false => (first, second),
        };
        inner.nest_in(outer);
        inner.guess = "nested, since the control has a level to itself";
        true
    }

    /// A few empty cells in a replicated two-way table are no reason to assume additivity.
    fn is_two_way_with_gaps(&self, observations: usize) -> bool {
        let [first, second] = &self.crossed[..] else {
            return false;
        };
        let filled = first.levels.cross(&second.levels).count;
        (self.factors().count() == 2 || self.environments().next().is_none())
            && first.levels.coverage(&second.levels) >= 0.75
            && 3 * filled <= 2 * observations
    }

    /// Leaves a main effect alone to each factor that lacks combinations with an earlier one.
    fn set_aside_uncrossed(&mut self) {
        for factor in std::mem::take(&mut self.crossed) {
            let meets = |other: &Factor| factor.levels.meets_all(&other.levels);
            let is_parent = |other: &Factor| other.parents.contains(&factor.name());
            let is_needed = factor.role.is_environment() || self.units.iter().any(is_parent);
            let has_room = self.crossed.len() + self.additive.len() < MOST_FACTORS;
            let sizes = factor.levels.sizes();

            if self.crossed.iter().all(meets) && (has_room || sizes.first() == sizes.last()) {
                self.crossed.push(factor);
            } else if has_room || is_needed || factor.role == Role::Time {
                self.additive.push(factor);
            }
        }

        let is_site = |factor: &&Factor| factor.role.is_environment();
        let sites = self
            .environments()
            .chain(self.additive.iter().filter(is_site));
        let factors: Vec<&Factor> = self.treatments().chain(sites).collect();
        let combinations = cells(self.rows, factors.clone());
        let is_replicated = 3 * combinations.count <= 2 * self.rows;
        let is_series =
            self.treatments().count() == 1 && self.additive.iter().any(|own| is_site(&own));
        if is_series && is_replicated {
            let guess = "not every treatment is in every trial, so their interaction is random.";
            self.add_error(guess, format!("random {}", term(factors)));
        }
    }
}
