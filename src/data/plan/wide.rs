//! The columns of wide data that are levels, and the labels in their headings.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::headings::Headings;
use crate::data::dataset::quoted_field;
use crate::data::label::{Label, LevelIndex};
use crate::data::number::DecimalMark;
use crate::data::request::{FactorColumn, Request};
use crate::data::table::header::{Header, folded};
use crate::data::table::labels::declared_level;
use crate::data::table::place::{Fault, shown};
use crate::diagnostic::words::list;
use crate::diagnostic::{Diagnostic, Result};

/// What may part the labels in a heading, the likeliest first.
const SIGNS: [char; 4] = ['_', ' ', '-', '.'];
/// A heading with more breaks than this is not tried in every way.
const MOST_BREAKS: usize = 12;

#[derive(Default)]
pub struct WideColumns {
    pub columns: Vec<usize>,
    /// Per column of the table, a field for each of its labels.
    pub labels: Vec<Vec<Vec<u8>>>,
    /// Whether declared levels chose the columns, so that the others may hold anything.
    pub are_chosen: bool,
    /// The headings that those passed over, each with its labels.
    pub unread: Vec<(String, Vec<String>)>,
    /// Says which declared levels have no column, if any.
    pub lacking: Option<String>,
}

struct WideFactors<'a> {
    factors: Vec<&'a FactorColumn>,
    declared: Vec<Option<LevelIndex>>,
    mark: DecimalMark,
}

impl WideColumns {
    /// Claims them among the columns that nothing else reads.
    pub fn new(request: &Request, mark: DecimalMark, headings: &mut Headings) -> Result<Self> {
        let header = headings.header;
        let factors = WideFactors::new(request, mark);
        let free = header.named().filter(|&(column, _)| !headings.used[column]);
        let free: Vec<usize> = free.map(|(column, _)| column).collect();

        let parted = factors.part_headings(&free, header);
        let levels: Vec<&[String]> = parted.iter().flatten().map(Vec::as_slice).collect();
        let mut wide = Self {
            labels: vec![Vec::new(); header.headings.len()],
            lacking: factors.lacking(&levels),
            ..Self::default()
        };
        // While a level lacks its column, any other may be a slip for it. So all are read, and
        // one that `where` lets through is refused as an unknown level.
        wide.are_chosen = wide.lacking.is_none() && factors.declared.iter().any(Option::is_some);
        if !wide.are_chosen {
            factors.check_is_wide(&free, headings)?;
        }

        let mut seen = HashMap::default();
        for (&column, labels) in free.iter().zip(parted) {
            let heading = header.heading(column);
            let labels = match labels {
                Some(labels) if !wide.are_chosen || factors.accept(&labels) => labels,
                None if !wide.are_chosen => return Err(factors.unparted(heading, &wide, headings)),
                labels => {
                    wide.unread
                        .push((heading.to_owned(), labels.unwrap_or_default()));
                    continue;
                }
            };

            let key: Vec<Label> = labels.iter().map(|label| Label::new(label)).collect();
            if let Some(earlier) = seen.insert(key, column) {
                return Err(headings.doubled(heading, &[earlier, column]));
            }
            wide.labels[column] = match labels.len() {
                1 => vec![header.raw[column].clone()],
                _ => labels
                    .iter()
                    .map(|label| quoted_field(label).into_bytes())
                    .collect(),
            };
            wide.columns.push(column);
            headings.used[column] = true;
        }
        Ok(wide)
    }
}

impl<'a> WideFactors<'a> {
    fn new(request: &'a Request, mark: DecimalMark) -> Self {
        let factors = request.layout.wide_factors().iter();
        let factors: Vec<_> = factors.map(|&at| &request.factors[at]).collect();
        let declared = factors
            .iter()
            .map(|factor| factor.levels.as_deref().map(LevelIndex::new));
        Self {
            declared: declared.collect(),
            factors,
            mark,
        }
    }

    fn names(&self) -> String {
        list(self.factors.iter().map(|factor| shown(&factor.name)), 8)
    }

    fn level(&self, factor: usize, label: &str) -> Option<u32> {
        declared_level(self.declared[factor].as_ref()?, label, self.mark)
    }

    /// Whether each label is a level of its factor, where those are declared.
    fn accept(&self, labels: &[String]) -> bool {
        let mut labels = labels.iter().enumerate();
        labels.all(|(at, label)| self.declared[at].is_none() || self.level(at, label).is_some())
    }

    fn lacking(&self, columns: &[&[String]]) -> Option<String> {
        let accepted: Vec<_> = columns
            .iter()
            .filter(|labels| self.accept(labels))
            .collect();
        self.factors.iter().enumerate().find_map(|(at, factor)| {
            let met: HashSet<u32> = accepted
                .iter()
                .filter_map(|labels| self.level(at, &labels[at]))
                .collect();
            let levels = factor.levels.as_deref()?.iter().zip(0..);
            let absent = levels.filter(|(_, level)| !met.contains(level));
            let absent = list(absent.map(|(level, _)| shown(level.text())), 6);
            (!absent.is_empty()).then(|| format!("`{}` has no column for {absent}", factor.name))
        })
    }

    fn check_is_wide(&self, free: &[usize], headings: &Headings) -> Result<()> {
        let has_own_column = |factor: &&&FactorColumn| {
            let is_own = |&column: &usize| {
                folded(headings.header.heading(column)) == folded(&factor.heading)
            };
            free.iter().any(is_own)
        };
        let fact = match self.factors.iter().find(has_own_column) {
            Some(factor) => format!(
                "{} has a column of its own, so the data is not wide",
                shown(&factor.name)
            ),
            None if free.is_empty() => {
                format!("no column is left to be a level of {}", self.names())
            }
            None => return Ok(()),
        };
        let help = "if each row is one observation, remove `wide` and its factor";
        Err(headings.report(Fault::new(fact).with_help(help)))
    }

    fn unparted(&self, heading: &str, wide: &WideColumns, headings: &Headings) -> Diagnostic {
        let fact = format!(
            "the heading {} does not part into one label for each of {}",
            shown(heading),
            self.names()
        );
        let choose = format!(
            "to choose the columns, or to show where their headings part, list the levels \
             in `factor {}: ...`",
            self.factors[0].name
        );
        let fault = Fault::new(fact)
            .with_help("part the labels by `_`, `.`, `-` or a blank, as in `before_am`")
            .with_help(wide.lacking.clone().unwrap_or(choose));
        headings.report(fault)
    }

    /// The labels in each column's heading; `None` where there is no one way to part it.
    fn part_headings(&self, columns: &[usize], header: &Header) -> Vec<Option<Vec<String>>> {
        let count = self.factors.len();
        // With `low-dose_am` beside `none_am`, only `_` parts every heading.
        let parts_all = |sign: &char| {
            let mut headings = columns.iter().map(|&column| header.heading(column));
            headings.all(|heading| {
                by_sign(heading, *sign).len() == count - 1 || breaks(heading).is_empty()
            })
        };
        let common_sign = SIGNS.into_iter().find(parts_all);

        let labels = |&column: &usize| match header.tiers.get(column) {
            Some(tiers) if count == 2 && !tiers.contains(&String::new()) => Some(tiers.to_vec()),
            _ if count == 1 => Some(vec![header.heading(column).to_owned()]),
            _ => self.part(header.heading(column), common_sign),
        };
        columns.iter().map(labels).collect()
    }

    fn part(&self, heading: &str, common_sign: Option<char>) -> Option<Vec<String>> {
        let (all, cuts) = (breaks(heading), self.factors.len() - 1);
        if all.len() <= MOST_BREAKS && self.declared.iter().any(Option::is_some) {
            let choices =
                (0_u32..1 << all.len()).filter(|choice| choice.count_ones() as usize == cuts);
            let mut accepted = choices
                .map(|choice| {
                    let chosen = all
                        .iter()
                        .enumerate()
                        .filter(|(at, _)| choice >> at & 1 == 1);
                    cut_at(heading, chosen.map(|(_, gap)| gap))
                })
                .filter(|labels| self.accept(labels));
            if let (Some(labels), None) = (accepted.next(), accepted.next()) {
                return Some(labels);
            }
        }

        let is_decimal_point = |gap: &Range<usize>| {
            let is_digit = |c: char| c.is_ascii_digit();
            &heading[gap.clone()] == "."
                && heading[..gap.start].ends_with(is_digit)
                && heading[gap.end..].starts_with(is_digit)
        };
        let outside_numbers = all
            .iter()
            .filter(|gap| !is_decimal_point(gap))
            .cloned()
            .collect();
        let signed = common_sign.map(|sign| by_sign(heading, sign));
        let gaps =
            (signed.into_iter().chain([all, outside_numbers])).find(|gaps| gaps.len() == cuts)?;
        Some(cut_at(heading, gaps.iter()))
    }
}

/// The runs of signs inside a heading. In `dose_-1` and `dose_.5` the last sign is the number's.
fn breaks(heading: &str) -> Vec<Range<usize>> {
    let (mut breaks, mut start) = (Vec::new(), 0);
    let is_sign = |byte: &u8| SIGNS.contains(&char::from(*byte));
    for run in heading.as_bytes().chunk_by(|a, b| is_sign(a) == is_sign(b)) {
        let end = start + run.len();
        if is_sign(&run[0]) && start > 0 && end < heading.len() {
            let starts_number =
                matches!(run, [.., _, b'-' | b'.']) && heading.as_bytes()[end].is_ascii_digit();
            breaks.push(start..end - usize::from(starts_number));
        }
        start = end;
    }
    breaks
}

fn by_sign(heading: &str, sign: char) -> Vec<Range<usize>> {
    let mut breaks = breaks(heading);
    breaks.retain(|gap| heading[gap.clone()].contains(sign));
    breaks
}

fn cut_at<'g>(heading: &str, gaps: impl Iterator<Item = &'g Range<usize>>) -> Vec<String> {
    let (mut labels, mut start) = (Vec::new(), 0);
    for gap in gaps {
        labels.push(heading[start..gap.start].to_owned());
        start = gap.end;
    }
    labels.push(heading[start..].to_owned());
    labels
}
