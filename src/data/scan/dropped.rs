//! The observations that are left out because they lack a value.

use std::collections::BTreeMap;

use crate::data::limits::LOST_PLOTS;
use crate::math::double_double::DoubleDouble;

/// The count of lines that a warning names.
const NAMED_LINES: usize = 5;

#[derive(Default)]
pub struct Dropped {
    pub count: u64,
    /// The first few lines, each with the index of its file.
    pub lines: Vec<(usize, u64)>,
    /// Whether there are more lines than those.
    pub unlisted: bool,
    /// How many lack each factor or variable.
    pub lacking: BTreeMap<String, u64>,
    /// How many have a weight of 0.
    pub weightless: u64,
    /// The marks that were taken for a missing label, each with its factor, and their counts.
    pub marks: BTreeMap<(usize, String), u64>,
    /// The levels and covariates of those that lack only responses: one past the limit at most.
    pub lost: Vec<(Vec<u32>, Vec<DoubleDouble>)>,
}

impl Dropped {
    pub fn note<'n>(&mut self, line: u64, lacking: impl Iterator<Item = &'n str>) {
        self.count += 1;
        if self.lines.last() != Some(&(0, line)) {
            self.lines.push((0, line));
        }
        for name in lacking {
            match self.lacking.get_mut(name) {
                Some(count) => *count += 1,
                None => _ = self.lacking.insert(name.to_owned(), 1),
            }
        }
    }

    /// Adds a later chunk's, whose lines `place` turns into those of a file.
    pub fn absorb(&mut self, mut later: Self, place: impl Fn(u64) -> (usize, u64)) {
        self.count += later.count;
        self.weightless += later.weightless;

        later.lines.sort_unstable();
        self.lines
            .extend(later.lines.iter().map(|&(_, line)| place(line)));
        self.lines.dedup();
        self.unlisted |= self.lines.len() > NAMED_LINES;
        self.lines.truncate(NAMED_LINES);

        for (name, count) in later.lacking {
            *self.lacking.entry(name).or_default() += count;
        }
        for (mark, count) in later.marks {
            *self.marks.entry(mark).or_default() += count;
        }
        self.lost.extend(later.lost);
        self.lost.truncate(LOST_PLOTS + 1);
    }
}
