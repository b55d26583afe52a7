//! How a label in a row compares with one in `where`.

use std::cmp::Ordering;

use super::levels::LevelDictionary;
use super::state::PassState;
use crate::data::label::Label;
use crate::data::lock::locked;
use crate::data::moment::{DateOrder, Moment};
use crate::data::number::{DecimalMark, parse_number};
use crate::data::plan::filter::LabelComparison;
use crate::data::table::labels::{as_decimal, label_in};
use crate::data::table::place::{Cure, Fault, shown};
use crate::data::table::records::Field;

/// A comparison of labels, within a pass.
pub struct LabelTest<'a> {
    pub comparison: &'a LabelComparison,
    pub state: &'a PassState,
}

impl LabelTest<'_> {
    fn dictionary(&self) -> Option<&LevelDictionary> {
        Some(&self.state.dictionaries[self.comparison.factor?])
    }

    fn level(&self, text: &str) -> Option<u32> {
        self.dictionary()?.declared_level(text)
    }

    /// `test` is the comparison's place in the condition, and the name of its column.
    pub fn is_among(&self, field: Field, test: (usize, &str)) -> bool {
        let (text, labels) = (field.value(), &self.comparison.labels);
        let (met, level) = (as_decimal(&text, self.state.mark), self.level(&text));
        let as_written = Label::new(&text);
        let matches = |label: &Label| {
            *label == met
                || *label == as_written
                || level.is_some() && self.level(label.text()) == level
        };

        self.state.searches.note(test, labels, &met, matches);
        labels.iter().any(matches)
    }

    /// Whether the field stands to the bound in one of these ways; `None` if it is missing.
    ///
    /// Numbers compare by value; declared levels, and those of a file that orders them, by that
    /// order; dates and times by the calendar and the clock; and other words naturally.
    pub fn is_in_order(&self, field: Field, ways: &[Ordering]) -> Result<Option<bool>, Fault> {
        let (text, bound) = (field.value(), &self.comparison.labels[0]);
        let (dictionary, level) = (self.dictionary(), self.level(&text));
        let met = match dictionary
            .and_then(|dictionary| dictionary.declared.as_ref())
            .zip(level)
        {
            Some(((labels, _), at)) => labels[at as usize].clone(),
            None => label_in(&text, self.state.mark),
        };
        let is_missing = match dictionary {
            Some(dictionary) => dictionary.is_missing(&met),
            None => self.state.missing.covers(&met),
        };
        if level.is_none() && is_missing {
            return Ok(None);
        }

        let numbers = (parse_number(met.text()), parse_number(bound.text()));
        let stored = self.comparison.stored_order.compare(&met, bound);
        let found = match (numbers, level, self.level(bound.text()), dictionary) {
            ((Some(met), Some(bound)), ..) => met.partial_cmp(&bound),
            (_, Some(level), Some(bound), _) => Some(level.cmp(&bound)),
            (_, None, Some(_), Some(dictionary)) => return Err(dictionary.undeclared(&text)),
            _ if stored.is_some() => stored,
            ((None, None), None, ..) if self.comparison.stored_order.is_empty() => Some(
                self.by_time(&met, bound, ways)?
                    .unwrap_or_else(|| met.cmp(bound)),
            ),
            _ => return Err(unordered(&text, &met, bound)),
        };
        Ok(found.map(|found| ways.contains(&found)))
    }

    /// `None` unless both are dates, or both times.
    fn by_time(
        &self,
        met: &Label,
        bound: &Label,
        ways: &[Ordering],
    ) -> Result<Option<Ordering>, Fault> {
        let compare = |order: DateOrder| {
            Moment::parse(met.text(), order)?.compare(Moment::parse(bound.text(), order)?)
        };
        let order = self.state.date_order;
        let is_read = |label: &Label, order| Moment::parse(label.text(), order).is_some();
        let is_reversed = |label: &&Label| !is_read(label, order) && is_read(label, order.other());
        if let Some(date) = [met, bound].into_iter().find(is_reversed) {
            let fact = format!(
                "`where` meets dates with the day first and dates with the month first, such as {}",
                shown(date.text())
            );
            let help = "write the dates in the data and in `where` in one way, such as 2021-03-15";
            return Err(Fault::new(fact)
                .with_help(help)
                .with_cure(Cure::OtherDateOrder));
        }

        let Some(found) = compare(order) else {
            return Ok(None);
        };
        match compare(order.other()) {
            None => locked(&self.state.date_evidence).is_proven = true,
            Some(other) if ways.contains(&other) != ways.contains(&found) => {
                let example = (met.text().to_owned(), bound.text().to_owned());
                let undecided = &mut locked(&self.state.date_evidence).undecided;
                // The least is kept, whichever thread came first.
                *undecided = undecided.take().into_iter().chain([example]).min();
            }
            Some(_) => {}
        }
        Ok(Some(found))
    }
}

fn unordered(text: &str, met: &Label, bound: &Label) -> Fault {
    let fact = format!(
        "`where` cannot order {} and {}",
        shown(text),
        shown(bound.text())
    );
    let is_serial_date =
        met.is_number() && Moment::parse(bound.text(), DateOrder::DayFirst).is_some();
    let serial = "a spreadsheet keeps a date as a count of days; format the column as \
                  dates, and save it again";

    let fault = Fault::new(fact)
        .with_helps(is_serial_date.then(|| serial.to_owned()))
        .with_help(
            "compare numbers with a number and levels with a level, or list what to keep with `in`",
        );
    if label_in(text, DecimalMark::Comma).is_number() && !met.is_number() {
        fault.with_cure(Cure::OtherDecimalMark)
    } else {
        fault
    }
}
