//! Subjects, pens, sires and other units that have several rows each.

use super::factors::{Factor, cells, take, term};
use super::headings::Role;
use super::layout::Layout;
use crate::diagnostic::words::list;

/// Treatments of which a subject that is followed over time seldom gets more than one.
const ASSIGNED_ONCE: &str = "treatment treat trt diet ration therapy intervention variety";

fn depth(unit: &Factor) -> usize {
    match unit.role {
        Role::Family if unit.mentions("dam ewe sow female mother litter classroom") => 1,
        Role::Family => 0,
        Role::Plot => 2,
        Role::Subject => 3,
        _ => 4,
    }
}

impl<'a> Layout<'a> {
    pub fn find_units(&mut self) {
        let mut waiting = std::mem::take(&mut self.units);
        waiting.sort_by_key(depth);
        for mut unit in waiting {
            for parent in self.renumbered_in(&unit) {
                unit.nest_in(&parent);
            }
            if unit.role == Role::Subject && unit.levels.has_single_rows() {
                let (name, parents) = (unit.name(), list(&unit.parents, 4));
                let remark = format!(
                    "Each {parents} is taken to have its own {name}. If they are the same throughout, \
                     declare {name} and add this."
                );
                self.add_choice(remark, format!("random {name}"));
            }
            let is_new = self.units.iter().all(|other| other.levels != unit.levels);
            if unit.levels.has_single_rows() || !is_new {
                continue;
            }

            if self.serves_as_block(&unit) {
                self.blocks.push(unit);
            } else {
                self.units.push(unit);
            }
        }

        self.units.sort_by_key(|unit| unit.levels.count);
        for at in 0..self.units.len() {
            self.declare_nesting(at);
        }
        self.find_periods();
        self.add_unit_errors();
    }

    /// The factors in each of whose levels the unit's labels seem to start afresh.
    fn renumbered_in(&self, unit: &Factor<'a>) -> Vec<Factor<'a>> {
        let treatments = || self.treatments().filter(|factor| factor.role != Role::Time);
        let places = || (self.environments().chain(&self.blocks)).chain(&self.units);
        let has_own_labels = treatments().any(|factor| unit.is_within(factor));
        let recurs_in = |factor: &&Factor| unit.levels.coverage(&factor.levels) > 0.7;

        let parents: Vec<&Factor> = match unit.role {
            Role::Sample => treatments().chain(places()).collect(),
            Role::Plot if has_own_labels => Vec::new(),
            Role::Plot => {
                let plots = cells(self.rows, places()).cross(&unit.levels);
                match treatments().any(|factor| plots.is_within(&factor.levels)) {
                    true => places().collect(),
                    false => treatments().chain(places()).collect(),
                }
            }
            Role::Subject if unit.mentions("plant tree") && !self.blocks.is_empty() => {
                let all = treatments().chain(places());
                all.filter(|_| !has_own_labels).collect()
            }
            Role::Subject => {
                let is_between = |factor: &&Factor| match factor.role {
                    Role::Group | Role::Site | Role::Family | Role::Plot => {
                        !factor.mentions("item")
                    }
                    Role::Block => factor.mentions("square"),
                    _ => {
                        !has_own_labels
                            && factor.mentions(ASSIGNED_ONCE)
                            && unit.levels.cross(&factor.levels).is_replicated()
                            && !self.is_crossover(unit)
                    }
                };
                let all = treatments().chain(places()).chain(&self.additive);
                all.filter(|factor| is_between(factor) || factor.role == Role::Sequence)
                    .filter(recurs_in)
                    .collect()
            }
            _ => (self.units.iter())
                .filter(|outer| depth(outer) < depth(unit) && self.blocks.is_empty())
                .filter(recurs_in)
                .collect(),
        };
        let outer = parents.into_iter().filter(|parent| !unit.is_within(parent));
        outer.cloned().collect()
    }

    /// Whether a subject has one treatment at a time, and changes over to others.
    fn changes_over_in(&self, subject: &Factor, time: &Factor) -> bool {
        let occasions = subject.levels.cross(&time.levels);
        time.role == Role::Time
            && self.treatments().any(|treatment| {
                treatment.role != Role::Time
                    && !subject.is_within(treatment)
                    && occasions.is_within(&treatment.levels)
            })
    }

    fn is_crossover(&self, subject: &Factor) -> bool {
        (self.treatments()).any(|time| self.changes_over_in(subject, time))
    }

    /// Litters and batches that each get every treatment are blocks by another name.
    fn serves_as_block(&self, unit: &Factor) -> bool {
        let treatments = self.treatment_cells();
        unit.role == Role::Family
            && self.blocks.is_empty()
            && self.environments().next().is_none()
            && !unit.mentions("item")
            && treatments.count > 1
            && unit.levels.coverage(&treatments) > 0.7
    }

    fn declare_nesting(&mut self, at: usize) {
        let unit = &self.units[at];
        let outer = self.treatments().chain(&self.units[..at]);
        let parents: Vec<Factor> = outer
            .filter(|parent| unit.is_within(parent))
            .cloned()
            .collect();

        let unit = &mut self.units[at];
        parents.iter().for_each(|parent| unit.nest_in(parent));
        unit.guess = match unit.role {
            Role::Subject => "the subjects",
            _ => "units with several rows each",
        };
    }

    /// The periods of a crossover are blocks in time.
    fn find_periods(&mut self) {
        let is_period = |time: &&Factor| {
            let mut subjects = self.units.iter().filter(|unit| unit.role == Role::Subject);
            subjects.any(|subject| self.changes_over_in(subject, time))
        };
        let names: Vec<&str> = (self.treatments().filter(is_period))
            .map(Factor::name)
            .collect();
        for mut period in take(&mut self.crossed, |factor| names.contains(&factor.name())) {
            period.guess = "the periods of a crossover";

            // Groups that only fix the order of the treatments.
            let fixes_order = |group: &&Factor| {
                let occasions = group.levels.cross(&period.levels);
                let mut changing = self.treatments().filter(|own| !group.is_within(own));
                changing.any(|treatment| occasions.is_within(&treatment.levels))
                    && group.role == Role::Group
            };
            let names: Vec<&str> = self
                .treatments()
                .filter(fixes_order)
                .map(Factor::name)
                .collect();
            let sequences = take(&mut self.crossed, |factor| names.contains(&factor.name()));
            self.additive.extend(sequences.into_iter().chain([period]));
        }
    }

    /// The factors at all of whose levels the unit is measured, if it is a subject of such a plan.
    fn repeated_within(&self, unit: &Factor) -> Option<Vec<&Factor<'a>>> {
        let within: Vec<&Factor> = (self.treatments())
            .filter(|factor| !unit.is_within(factor))
            .collect();
        let has_time = within.iter().any(|factor| factor.role == Role::Time);
        let has_periods = (self.additive.iter()).any(|factor| factor.role == Role::Time);
        let occasions: f64 = within.iter().map(|one| one.levels.count as f64).product();
        let measured = cells(self.rows, within.clone()).cross(&unit.levels).count as f64;

        let is_planned =
            !within.is_empty() && measured > 0.6 * occasions * unit.levels.count as f64;
        ((unit.role == Role::Subject || has_time) && is_planned && !has_periods).then_some(within)
    }

    fn add_unit_errors(&mut self) {
        self.random.extend(self.units.iter().map(Factor::name));

        let repeated = (self.units.iter().rev())
            .filter(|unit| unit.role != Role::Sample)
            .find_map(|unit| Some((unit.clone(), self.repeated_within(unit)?)));
        let repeated = repeated.map(|(unit, within)| {
            let names: Vec<&str> = within.into_iter().map(Factor::name).collect();
            (unit, names)
        });

        let is_subject = |name: &&str| repeated.as_ref().is_some_and(|own| own.0.name() == *name);
        let names = self.units.iter().map(Factor::name);
        let others: Vec<&str> = names.filter(|name| !is_subject(name)).collect();
        if !others.is_empty() {
            let guess = format!(
                "the rows of one {} are not independent.",
                others.join(" or ")
            );
            self.add_error(&guess, format!("random {}", others.join(", ")));
        }

        if let Some((subject, within)) = repeated {
            self.add_repeated(&subject, &within);
        }
    }

    fn add_repeated(&mut self, subject: &Factor, within: &[&str]) {
        let name = subject.name();
        let statement = format!("repeated {} in {name}", within.join(", "));
        let guess = format!(
            "repeated measures, since each {name} is measured at several levels of {}.",
            list(within, 4)
        );
        self.add_error(&guess, statement.clone());

        let is_time = |factor: &&Factor| factor.role == Role::Time && factor.levels.count > 2;
        if within.len() == 1 && self.treatments().any(|factor| is_time(&factor)) {
            let remark = "If measurements close in time are more alike, use this in its place.";
            self.add_choice(remark, format!("{statement} using ar1"));
        }

        let is_doubtful =
            |factor: &&Factor| within.contains(&factor.name()) && factor.mentions(ASSIGNED_ONCE);
        let doubtful = term(self.treatments().filter(is_doubtful));
        if !doubtful.is_empty() {
            let remark = format!(
                "If {name} is numbered afresh in each {doubtful}, declare it so, and take \
                 {doubtful} out of `repeated`."
            );
            let declaration = subject.column.declaration("factor");
            self.add_choice(remark, format!("{declaration} in {doubtful}"));
        }
    }
}
