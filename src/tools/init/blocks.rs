//! Blocks: complete and incomplete, within replicates and sites, and the sides of a Latin square.

use foldhash::HashMap;

use super::factors::{Factor, cells, take};
use super::headings::Role;
use super::layout::Layout;
use super::partition::Partition;

/// Whether each line holds each treatment equally often, but for a few lost plots.
fn is_complete(lines: &Partition, treatments: &Partition) -> bool {
    let sizes = lines.cross(treatments).sizes();
    lines.coverage(treatments) >= 0.8 && sizes.last() == sizes.get(sizes.len() / 4)
}

/// Whether every two treatments share a line equally often, as in a Youden or a lattice square.
fn is_balanced(lines: &Partition, treatments: &Partition) -> bool {
    if treatments.count > 200 || !lines.cross(treatments).has_single_rows() {
        return false;
    }

    let mut meetings = HashMap::default();
    for members in lines.members(treatments) {
        for &first in &members {
            for &second in members.iter().filter(|&&second| second < first) {
                *meetings.entry((first, second)).or_insert(0) += 1;
            }
        }
    }
    2 * meetings.len() == treatments.count * (treatments.count - 1)
        && meetings.values().min() == meetings.values().max()
}

impl<'a> Layout<'a> {
    /// `is_summary` says that a row stands for several observations.
    pub fn find_blocks(&mut self, positions: &[Factor<'a>], is_summary: bool) {
        self.drop_counters();
        self.nest_blocks();
        self.find_squares(positions);

        // With one row for each treatment in each, sites serve as blocks.
        let is_single = cells(self.rows, &self.crossed).has_single_rows() && !is_summary;
        if is_single && self.environments().count() == 1 && self.crossed.len() > 1 {
            let sites = take(&mut self.crossed, |factor| factor.role.is_environment());
            self.blocks.extend(sites);
        }

        for at in 0..self.blocks.len() {
            self.describe_block(at);
        }
    }

    /// A `rep` that counts the readings of one unit is no block.
    fn drop_counters(&mut self) {
        let units = &self.units;
        let treatments = self.treatment_cells();
        self.blocks.retain(|block| {
            !units.iter().any(|unit| {
                let readings = unit.levels.cross(&treatments);
                !unit.is_within(block)
                    && readings.is_replicated()
                    && readings.cross(&block.levels).has_single_rows()
            })
        });
    }

    fn nest_blocks(&mut self) {
        let mut blocks = std::mem::take(&mut self.blocks);
        let is_replicate = |block: &Factor| block.mentions("rep replicate replication square");
        let holders: Vec<&str> = (blocks.iter())
            .filter(|outer| blocks.iter().filter(|own| own.is_within(outer)).count() > 1)
            .map(Factor::name)
            .collect();
        blocks.sort_by_key(|block| (!holders.contains(&block.name()), !is_replicate(block)));

        let treatments = self.treatment_cells();
        for mut block in blocks {
            self.environments().for_each(|site| block.nest_in(site));
            if let Some(outer) = self.blocks.last() {
                let both = block.levels.cross(&outer.levels);
                if !both.has_single_rows() {
                    block.nest_in(outer);
                } else if !is_complete(&block.levels, &treatments) {
                    continue;
                }
            }
            let is_new = self.blocks.iter().all(|outer| outer.levels != block.levels);
            if is_new && !block.levels.has_single_rows() {
                self.blocks.push(block);
            }
        }
    }

    /// The plots' rows and columns are blocks only where the treatments were balanced over them.
    fn find_squares(&mut self, positions: &[Factor<'a>]) {
        let treatments = self.treatment_cells();
        if self.factors().next().is_none() {
            self.blocks.extend(positions.iter().take(2).cloned());
            return;
        }

        let scopes = [None].into_iter().chain(self.blocks.first().map(Some));
        let found = scopes.map(|outer| {
            let mut sides: Vec<Factor> = positions.iter().take(2).cloned().collect();
            for side in &mut sides {
                let parents = self.environments().chain(outer);
                parents.for_each(|parent| side.nest_in(parent));
            }

            let is_whole = |side: &Factor| is_complete(&side.levels, &treatments);
            let is_even = |side: &Factor| is_whole(side) || is_balanced(&side.levels, &treatments);
            if sides.len() < 2 || !sides.iter().all(is_even) {
                sides.retain(|side| self.blocks.is_empty() && is_whole(side));
            }
            sides.retain(|side| self.blocks.iter().all(|block| block.levels != side.levels));
            sides
        });
        let sides = found.into_iter().find(|sides| !sides.is_empty());
        if treatments.count > 1 {
            self.blocks.extend(sides.into_iter().flatten());
        }
    }

    fn describe_block(&mut self, at: usize) {
        let (block, treatments) = (&self.blocks[at], self.treatment_cells());
        let (name, members) = (block.name(), block.levels.members(&treatments));
        let is_incomplete = members
            .iter()
            .all(|own| 5 * own.len() <= 4 * treatments.count);
        let in_sites = (self.environments()).any(|site| block.parents.contains(&site.name()));
        let in_random = block.parents.iter().any(|own| self.random.contains(own));

        let reason = if in_sites {
            Some("each trial has blocks of its own, which are the error for comparing trials.")
        } else if in_random || is_incomplete && block.levels.count > 3 {
            Some("incomplete blocks are random, so that what their totals tell is recovered.")
        } else {
            None
        };
        if let Some(reason) = reason {
            self.random.push(name);
            self.add_error(reason, format!("random {name}"));
        }

        self.blocks[at].guess = match self.blocks[at].role {
            _ if treatments.count == 1 => "blocks",
            Role::Position => "blocks, as the treatments are balanced over them",
            _ if is_incomplete => "incomplete blocks",
            _ => "blocks",
        };
    }
}
