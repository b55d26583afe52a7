//! Plots of several sizes: split plots and strips, plots that are measured again, and subsamples.

use super::factors::{Factor, cells, term};
use super::headings::Role;
use super::layout::Layout;
use super::partition::Partition;
use super::table::number;

/// Treatments that are hard to apply to a small plot.
const LARGE_SCALE: &str = "irrigation irrig water tillage sowing planting date temperature temp";

/// A pattern is believed if a randomisation of single plots would give it less often than this.
const CHANCE: f64 = 0.01;

const MANY_ENTRIES: usize = 16;

/// Each row's place along one side of the field.
type Axis = Vec<f64>;

fn axis(position: &Factor) -> Axis {
    let labels = position.column.labels();
    let rank = |label| labels.binary_search(&label).unwrap_or_default() as f64;
    (position.column.present())
        .map(|label| number(label).unwrap_or_else(|| rank(label)))
        .collect()
}

fn log_factorial(count: usize) -> f64 {
    (2..=count).map(|factor| (factor as f64).ln()).sum()
}

/// Whether, in each block, no two of the rectangles that hold the `plots` overlap.
fn lie_apart(plots: &Partition, blocks: &Partition, axes: &[Axis]) -> bool {
    let nowhere = vec![(f64::INFINITY, f64::NEG_INFINITY); axes.len()];
    let mut rectangles = vec![nowhere; plots.count];
    for (row, &plot) in plots.groups.iter().enumerate() {
        for (range, axis) in rectangles[plot].iter_mut().zip(axes) {
            *range = (range.0.min(axis[row]), range.1.max(axis[row]));
        }
    }

    let overlap = |first: usize, second: usize| {
        let mut ranges = rectangles[first].iter().zip(&rectangles[second]);
        ranges.all(|(one, other)| one.0 <= other.1 && other.0 <= one.1)
    };
    blocks
        .members(plots)
        .iter()
        .all(|own| (0..own.len()).all(|at| !own[..at].iter().any(|&other| overlap(own[at], other))))
}

/// Whether so tidy a layout is unlikely by chance. Of the (km)! orders of a block's plots,
/// k! (m!)^k keep each of k sets of m together, for each way in which the block can be cut.
fn is_beyond_chance(plots: &Partition, blocks: &Partition, small: &Partition, cuts: usize) -> bool {
    let (sets, each) = (
        plots.count / blocks.count,
        small.count.div_ceil(plots.count),
    );
    let tidy = (cuts as f64).ln() + log_factorial(sets) + sets as f64 * log_factorial(each);
    blocks.count as f64 * (tidy - log_factorial(sets * each)) < CHANCE.ln()
}

/// Whether the levels come in different orders in the blocks, as in a field book. A sorted table
/// keeps them together too, but always in one order.
fn is_shuffled(levels: &Partition, blocks: &Partition) -> bool {
    let orders = blocks.members(levels);
    let full = orders.into_iter().filter(|own| own.len() == levels.count);
    Partition::by(full).count > 1
}

impl<'a> Layout<'a> {
    pub fn find_plots(&mut self, positions: &[Factor<'a>]) {
        let Some(block) = self.blocks.last().cloned() else {
            return;
        };
        let is_square = self.blocks.iter().any(|other| !block.is_within(other));
        if is_square || self.treatments().next().is_none() {
            return;
        }

        // `time` and `date` are as often when a treatment was applied.
        let is_occasion = |factor: &&Factor| {
            factor.role == Role::Time && !factor.mentions("time date") && positions.is_empty()
        };
        let (occasions, applied): (Vec<Factor>, Vec<Factor>) =
            (self.treatments().cloned()).partition(|factor| is_occasion(&factor));
        if applied.is_empty() || self.has_units_of(&applied) {
            return;
        }

        self.find_whole_plots(&block, &applied, positions);

        let plots = format!("{}*{}", block.name(), term(&applied));
        let readings = self.treatment_cells().cross(&block.levels);
        let are_distinct = positions.len() > 1 && {
            let places = cells(self.rows, positions).cross(&block.levels);
            let axes: Vec<Axis> = positions.iter().map(axis).collect();
            let are_clustered = lie_apart(&readings, &block.levels, &axes)
                && is_beyond_chance(&readings, &block.levels, &places, axes.len());
            places.has_single_rows() && !are_clustered
        };
        let year = self.environments().find(|own| own.role == Role::Year);
        let year = year.map(Factor::name);
        if !occasions.is_empty() {
            let guess = format!("the same plots are measured at each {}.", term(&occasions));
            self.add_error(&guess, format!("random {plots}"));
        } else if readings.is_replicated() && !are_distinct {
            let guess = "a treatment's rows in a block are samples of one plot.";
            self.add_error(guess, format!("random {plots}"));
        } else if let Some(year) = year {
            let name = block.name();
            let remark = format!(
                "If every {year} has the same plots, take {year} out of the declaration of {name}, \
                 and add this."
            );
            self.add_choice(remark, format!("random {plots}"));
        }
    }

    /// A trial of many entries is often laid out in rows and columns that do not show in a table.
    pub fn offer_rows_and_columns(&mut self, positions: &[Factor<'a>]) {
        let is_used = |side: &Factor| self.factors().any(|own| own.name() == side.name());
        let [rows, columns] = positions else {
            return;
        };
        if self.treatment_cells().count < MANY_ENTRIES || is_used(rows) || is_used(columns) {
            return;
        }

        let sites = term(self.environments());
        let within = if sites.is_empty() {
            sites
        } else {
            format!(" in {sites}")
        };
        let remark = format!(
            "To allow for the field's rows and columns, declare them as factors{within}, and add this."
        );
        self.add_choice(
            remark,
            format!("random {}, {}", rows.name(), columns.name()),
        );
    }

    /// Whether a column already names the units that a treatment was applied to.
    fn has_units_of(&self, treatments: &[Factor]) -> bool {
        self.units.iter().any(|unit| {
            unit.role == Role::Subject || treatments.iter().any(|factor| unit.is_within(factor))
        })
    }

    fn find_whole_plots(&mut self, block: &Factor, applied: &[Factor<'a>], positions: &[Factor]) {
        if !(2..=5).contains(&applied.len()) {
            return;
        }
        let in_blocks = |term: &str| format!("{}*{term}", block.name());
        let is_named = |factor: &&Factor| factor.mentions("main whole mainplot wholeplot");

        let together = self.lying_together(block, applied, positions);
        if !together.is_empty() {
            let guess = format!(
                "a split plot or strips, since in each block the plots of one {} lie together.",
                together.join(" or ")
            );
            let terms: Vec<String> = together.iter().map(|term| in_blocks(term)).collect();
            self.add_error(&guess, format!("random {}", terms.join(", ")));
        } else if let Some(main) = applied.iter().find(is_named) {
            let guess = format!("a split plot, by the heading {}.", main.name());
            self.add_error(&guess, format!("random {}", in_blocks(main.name())));
        } else {
            let likeliest = applied.iter().find(|factor| factor.mentions(LARGE_SCALE));
            let name = likeliest.unwrap_or(&applied[0]).name();
            let remark = format!(
                "The data do not show a split plot. If it is one, with {name} (say) on the whole \
                 plots, the tests need this."
            );
            self.add_choice(remark, format!("random {}", in_blocks(name)));

            let next = applied.iter().map(Factor::name).find(|next| *next != name);
            if let Some(next) = next.filter(|_| applied.len() > 2) {
                let remark =
                    format!("And this, if they were split for {next} (say), and split again.");
                self.add_choice(remark, format!("random {}*{next}", in_blocks(name)));
            }
        }
    }

    /// The terms whose plots lie together in every block: in the field if the table has
    /// coordinates, and otherwise in the order of its rows.
    fn lying_together(&self, block: &Factor, applied: &[Factor], field: &[Factor]) -> Vec<String> {
        let blocks = &block.levels;
        let small = cells(self.rows, applied).cross(blocks);
        let is_mapped = cells(self.rows, field).cross(blocks).is_within(&small);
        let axes: Vec<Axis> = match is_mapped {
            true => field.iter().map(axis).collect(),
            false => vec![(0..self.rows).map(|row| row as f64).collect()],
        };
        let cuts = (field.iter().filter(|side| !block.is_within(side)).count()).max(1);

        let mut subsets: Vec<u32> = (1..(1 << applied.len()) - 1).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        let together = subsets.into_iter().filter_map(|subset| {
            let chosen = (applied.iter().enumerate()).filter(|(at, _)| subset >> at & 1 == 1);
            let factors: Vec<&Factor> = chosen.map(|(_, factor)| factor).collect();
            let levels = cells(self.rows, factors.clone());
            let plots = levels.cross(blocks);
            let is_shown = plots.count > blocks.count
                && plots.count < small.count
                && (is_mapped || is_shuffled(&levels, blocks))
                && lie_apart(&plots, blocks, &axes)
                && is_beyond_chance(&plots, blocks, &small, cuts);
            is_shown.then(|| term(factors))
        });
        together.collect()
    }
}
