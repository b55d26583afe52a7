//! The columns that classify the rows, sorted out so that none repeats what others say.

use super::headings::{ROMAN, Role, is_among, mentions};
use super::partition::Partition;
use super::table::Column;
use crate::data::Label;

/// More columns than these are not compared with one another.
pub const MOST_CANDIDATES: usize = 24;

/// Units that may each hold several treatments.
const ENCLOSURES: &str = "pen cage tank paddock chamber tray";

#[derive(Clone)]
pub struct Factor<'a> {
    pub column: &'a Column,
    pub role: Role,
    /// The rows by level, told apart by the parents too.
    pub levels: Partition,
    pub parents: Vec<&'a str>,
    /// What it is taken for, as the script's comment says it.
    pub guess: &'static str,
}

/// A column that would be a factor if another were not.
pub struct Redundant<'a> {
    pub column: &'a Column,
    pub reason: String,
}

impl<'a> Factor<'a> {
    pub fn new(column: &'a Column) -> Self {
        Self {
            column,
            role: column.role,
            levels: column.partition(),
            parents: Vec::new(),
            guess: "a factor",
        }
    }

    pub fn name(&self) -> &'a str {
        &self.column.name
    }

    pub fn mentions(&self, words: &str) -> bool {
        mentions(&self.column.heading, words)
    }

    pub fn is_within(&self, outer: &Factor) -> bool {
        self.levels.is_within(&outer.levels)
    }

    pub fn nest_in(&mut self, parent: &Factor<'a>) {
        self.levels = self.levels.cross(&parent.levels);
        if !self.parents.contains(&parent.name()) {
            // A nested factor carries its own parents.
            self.parents.retain(|name| !parent.parents.contains(name));
            self.parents.push(parent.name());
        }
    }
}

/// The combinations of these factors' levels that occur.
pub fn cells<'a, 'b: 'a>(
    rows: usize,
    factors: impl IntoIterator<Item = &'a Factor<'b>>,
) -> Partition {
    Partition::crossing(rows, factors.into_iter().map(|factor| &factor.levels))
}

/// `A*B`.
pub fn term<'a, 'b: 'a>(factors: impl IntoIterator<Item = &'a Factor<'b>>) -> String {
    let names: Vec<&str> = factors.into_iter().map(Factor::name).collect();
    names.join("*")
}

/// Takes out the factors that pass a test.
pub fn take<'a>(
    factors: &mut Vec<Factor<'a>>,
    test: impl Fn(&Factor<'a>) -> bool,
) -> Vec<Factor<'a>> {
    factors.extract_if(.., |factor| test(factor)).collect()
}

/// Leaves one account of each classification, and mends the roles that the rows contradict.
pub fn sort_out<'a>(factors: &mut Vec<Factor<'a>>) -> Vec<Redundant<'a>> {
    let mut redundant = Vec::new();
    while let Some((places, reason)) = alias(factors)
        .or_else(|| combination(factors))
        .or_else(|| coarser(factors))
    {
        for at in places.into_iter().rev() {
            let (column, reason) = (factors.remove(at).column, reason.clone());
            redundant.push(Redundant { column, reason });
        }
    }

    for at in 0..factors.len() {
        factors[at].role = role_by_structure(&factors[at], factors);
    }
    redundant
}

/// The places of factors to leave out, in rising order, and why.
type Surplus = Option<(Vec<usize>, String)>;

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    let all = (0..count).flat_map(move |first| (0..count).map(move |second| (first, second)));
    all.filter(|(first, second)| first != second)
}

/// The less telling of two factors that group the rows alike.
fn alias(factors: &[Factor]) -> Surplus {
    let merit = |at: usize| {
        let by_role = match factors[at].role {
            Role::Treatment | Role::Group => 4,
            Role::Time | Role::Block | Role::Site | Role::Year => 3,
            Role::Unknown if !factors[at].column.is_numeric => 2,
            role => i32::from(role.is_unit()) * 2,
        };
        (by_role, !factors[at].column.is_numeric, usize::MAX - at)
    };
    let (kept, lost) = pairs(factors.len()).find(|&(kept, lost)| {
        merit(kept) > merit(lost) && factors[kept].levels == factors[lost].levels
    })?;

    let name = factors[kept].name();
    let reason = match factors[lost].role == Role::Plot && factors[kept].role.is_treatment() {
        true => {
            format!("one for each {name}; if it is the same one throughout, {name} is unreplicated")
        }
        false => format!("it groups the rows as {name} does"),
    };
    Some((vec![lost], reason))
}

/// Of a factor and the others that it combines, such as `trt` and `n`, `p` and `k`: the factor if
/// they are a factorial, and otherwise the others.
fn combination(factors: &[Factor]) -> Surplus {
    let is_compared = |role: Role| role.is_treatment() || role == Role::Time;
    factors.iter().enumerate().find_map(|(whole, factor)| {
        let is_part = |&at: &usize| {
            let roles = [factor.role, factors[at].role];
            let are_akin =
                roles.into_iter().all(is_compared) || roles.into_iter().all(Role::is_environment);
            at != whole && are_akin && factor.is_within(&factors[at])
        };
        let places: Vec<usize> = (0..factors.len()).filter(is_part).collect();
        let is_finest = |&&at: &&usize| {
            !(places.iter()).any(|&other| other != at && factors[other].is_within(&factors[at]))
        };
        let parts: Vec<&Factor> = (places.iter().filter(is_finest))
            .map(|&at| &factors[at])
            .collect();
        if parts.len() < 2 || cells(factor.levels.rows(), parts.clone()) != factor.levels {
            return None;
        }

        let are_crossed = |(a, b): (usize, usize)| parts[a].levels.meets_all(&parts[b].levels);
        Some(match pairs(parts.len()).all(are_crossed) {
            true => (vec![whole], format!("it stands for {}", term(parts))),
            false => (places, format!("it is a part of {}", factor.name())),
        })
    })
}

/// A factor that only sorts another's levels into classes, as regions do sites.
fn coarser(factors: &[Factor]) -> Surplus {
    let (inner, outer) = pairs(factors.len()).find(|&(inner, outer)| {
        let (inner, outer) = (&factors[inner], &factors[outer]);
        let is_measured = outer.column.is_numeric && !outer.role.is_structural();
        let only_sorts = match inner.role {
            Role::Treatment | Role::Group => !outer.role.is_unit(),
            Role::Site | Role::Year => {
                outer.role.is_environment() || is_measured && outer.role != Role::Treatment
            }
            Role::Time => outer.role != Role::Treatment && outer.role != Role::Group,
            Role::Unknown if is_in_every_block(inner, factors) => {
                !numbers_replicates(inner, factors)
            }
            // What the blocks were formed by.
            Role::Block if matches!(outer.role, Role::Measurement | Role::Attribute) => true,
            // Something that was measured once on each unit.
            _ => is_measured && 3 * outer.levels.count > 2 * inner.levels.count,
        };
        only_sorts && inner.is_within(outer)
    })?;
    let reason = format!("it sorts the levels of {}", factors[inner].name());
    Some((vec![outer], reason))
}

/// Whether a column of numbers tells apart the replicates of a factorial's treatments.
fn numbers_replicates(factor: &Factor, factors: &[Factor]) -> bool {
    let holds = |outer: &&Factor| outer.name() != factor.name() && factor.is_within(outer);
    let outer: Vec<&Factor> = factors.iter().filter(holds).collect();
    factor.column.is_numeric
        && matches!(outer[..], [first, second, ..] if first.levels.meets_all(&second.levels))
}

fn is_in_every_block(factor: &Factor, factors: &[Factor]) -> bool {
    let mut blocks = factors.iter().filter(|other| other.role == Role::Block);
    blocks.any(|block| factor.levels.coverage(&block.levels) > 0.9)
}

fn role_by_structure(factor: &Factor, factors: &[Factor]) -> Role {
    let others = || factors.iter().filter(|other| other.name() != factor.name());
    let lies_in =
        |test: fn(Role) -> bool| others().any(|other| test(other.role) && factor.is_within(other));
    let follows_units = || {
        others().any(|unit| {
            matches!(unit.role, Role::Plot | Role::Subject)
                && !unit.is_within(factor)
                && others().any(|other| other.role.is_treatment() && unit.is_within(other))
        })
    };
    let is_followed = || {
        let mut times = others().filter(|other| other.role == Role::Time);
        times.any(|time| factor.levels.cross(&time.levels).has_single_rows())
    };

    let is_roman = |label: &&Label| is_among(&label.text().to_lowercase(), ROMAN);
    let has_blocks = others().any(|other| other.role == Role::Block);

    // As in a diallel, where the same lines serve as both parents.
    let mirrors = |other: &Factor| {
        let is_named = |label: &&Label| !label.is_number();
        let labels = factor.column.labels();
        other.column.role == Role::Family
            && labels.iter().all(is_named)
            && labels == other.column.labels()
    };

    // Readings are numbered, and few; many named samples are materials to compare.
    let are_materials = || {
        let has_digits = |label: &&Label| label.text().contains(|c: char| c.is_ascii_digit());
        factor.levels.count > 4
            && !factor.column.labels().iter().any(has_digits)
            && !lies_in(|_| true)
    };
    let holds_each_treatment_once = || {
        let treatments = cells(
            factor.levels.rows(),
            others().filter(|other| other.role.is_treatment()),
        );
        factor.levels.meets_all(&treatments) && factor.levels.cross(&treatments).has_single_rows()
    };

    match factor.role {
        Role::Sample if are_materials() => Role::Treatment,
        Role::Plot if !has_blocks && factor.mentions(ENCLOSURES) && holds_each_treatment_once() => {
            Role::Block
        }
        Role::Family if others().any(mirrors) => Role::Treatment,
        Role::Unknown if !has_blocks && factor.column.labels().iter().all(is_roman) => Role::Block,
        Role::Unknown if factor.levels.count > 4 && is_followed() => Role::Subject,
        Role::Unknown
            if is_in_every_block(factor, factors) && numbers_replicates(factor, factors) =>
        {
            Role::Sample
        }
        Role::Unknown if lies_in(|_| true) => Role::Family,
        Role::Block | Role::Site if lies_in(Role::is_treatment) => Role::Family,
        Role::Site if lies_in(|role| role == Role::Block) => Role::Block,
        Role::Year | Role::Attribute if follows_units() => Role::Time,
        // In a study of people, `trial` counts the presentations and `block` a run of them.
        Role::Site if factor.mentions("trial") && others().any(|one| one.role == Role::Subject) => {
            Role::Time
        }
        role => role,
    }
}
