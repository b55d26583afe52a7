//! Levels that may be something else: a margin, a measurement, an error or a mark.

use std::sync::Arc;

use super::advice::{declare_to_keep, exclusion, shown_labels, written_labels};
use super::spelling::similar_levels;
use super::statistics::{Marker, is_margin};
use crate::data::label::Label;
use crate::data::missing::is_usual_code;
use crate::data::request::{Layout, Request};
use crate::data::scan::fill::is_ditto;
use crate::data::table::place::shown;
use crate::diagnostic::words::{clipped, count, list};
use crate::diagnostic::{Code, Diagnostic};

/// Among more levels than this, none is a sheet's margin or mark, and looking would take long.
const REVIEWED_LEVELS: usize = 20_000;

pub fn unused_levels(name: &str, levels: &[Label], counts: &[f64]) -> Option<Diagnostic> {
    let unused = || {
        levels
            .iter()
            .zip(counts)
            .filter(|(_, count)| **count == 0.0)
            .map(|(level, _)| shown(level.text()))
    };
    let (noun, verb, pronoun) = match unused().take(2).count() {
        0 => return None,
        1 => ("level", "has", "it"),
        _ => ("levels", "have", "them"),
    };

    let fact = format!("{noun} {} of `{name}` {verb} no data", list(unused(), 8));
    let help = format!("to analyse the other levels alone, remove {pronoun} from `factor {name}`");
    Some(Diagnostic::new(Code::UnusedLevel, fact).with_help(help))
}

/// Says which columns became levels, where none were declared.
pub fn wide_levels(request: &Request, labels: &[Arc<[Label]>]) -> Vec<String> {
    let factors = request.layout.wide_factors();
    let origin = if factors.len() == 1 {
        "are the columns"
    } else {
        "come from the headings:"
    };
    let undeclared = factors
        .iter()
        .filter(|&&at| request.factors[at].levels.is_none());
    let note = |&at: &usize| {
        let levels = list(labels[at].iter().map(|level| clipped(level.text(), 40)), 30);
        format!(
            "The levels of {} {origin} {levels}.",
            request.factors[at].name
        )
    };
    undeclared.map(note).collect()
}

/// The levels in use of a factor that declares none.
pub struct LevelReview<'a> {
    pub request: &'a Request,
    pub factor: usize,
    pub levels: &'a [Label],
    /// Per level, its observations.
    pub counts: &'a [f64],
}

impl LevelReview<'_> {
    /// `is_long` tells that the rows themselves were not examined for totals.
    pub fn warnings(&self, is_long: bool) -> Vec<Diagnostic> {
        if self.request.factors[self.factor].is_row_number {
            return Vec::new();
        }
        let mut warnings = vec![
            similar_levels(self.name(), self.levels),
            self.total(),
            self.serial_column(),
            self.many_levels(),
        ];

        if self.levels.len() <= REVIEWED_LEVELS {
            warnings.extend([
                self.attribute_columns(),
                self.errors(),
                self.dittos(),
                self.lost_characters(),
            ]);
            warnings.push(is_long.then(|| self.rare_statistics()).flatten());
        }
        warnings.into_iter().flatten().collect()
    }

    fn name(&self) -> &str {
        &self.request.factors[self.factor].name
    }

    fn is_wide(&self) -> bool {
        self.request.layout.wide_factors().contains(&self.factor)
    }

    /// `None` if there are none.
    fn matching(&self, test: impl Fn(&Label) -> bool) -> Option<Vec<Label>> {
        let levels: Vec<Label> = self
            .levels
            .iter()
            .filter(|level| test(level))
            .cloned()
            .collect();
        (!levels.is_empty()).then_some(levels)
    }

    fn many_levels(&self) -> Option<Diagnostic> {
        let (name, levels, observations) = (
            self.name(),
            self.levels.len(),
            self.counts.iter().sum::<f64>(),
        );
        if self.request.layout != Layout::Long
            || levels < 10
            || (levels as f64) < 0.75 * observations
        {
            return None;
        }

        let rows = count(observations as usize, "row");
        let fact = format!("`{name}` has {} in {rows}", count(levels, "level"));
        let help = match self.levels.iter().all(Label::is_number) {
            true => format!("if it is a measurement, declare it as one:\ncovariate {name}"),
            false => {
                "if it only names the rows, leave it out; if it is a measurement, use `covariate`"
                    .to_owned()
            }
        };
        Some(Diagnostic::new(Code::ManyLevels, fact).with_help(help))
    }

    /// A field book's margins would otherwise pass for data.
    fn total(&self) -> Option<Diagnostic> {
        let totals = self
            .matching(|level| is_margin(level.text()))
            .filter(|_| self.levels.len() > 2)?;
        let (name, labels) = (self.name(), shown_labels(&totals));
        let (fact, pronoun) = match totals.len() {
            1 => (
                format!("`{name}` has the level {labels}, which may be a margin of the table"),
                "it",
            ),
            _ => (
                format!("`{name}` has the levels {labels}, which may be margins of the table"),
                "them",
            ),
        };

        let help = format!(
            "to leave {pronoun} out, {}",
            exclusion(self.request, name, &totals)
        );
        Some(Diagnostic::new(Code::SimilarLevels, fact).with_helps([help, declare_to_keep(name)]))
    }

    /// Levels such as `Average` or `barley Total`, with far fewer rows than the others.
    fn rare_statistics(&self) -> Option<Diagnostic> {
        let mean_count = self.counts.iter().sum::<f64>() / self.counts.len() as f64;
        let is_rare_statistic = |&(level, &count): &(&Label, &f64)| {
            10.0 * count < mean_count
                && !is_margin(level.text())
                && Marker::of(level.text()).is_some_and(|marker| marker.is_unmistakable)
        };
        let levels = self
            .levels
            .iter()
            .zip(self.counts)
            .filter(is_rare_statistic);
        let levels: Vec<Label> = levels.map(|(level, _)| level.clone()).collect();
        levels.first()?;

        let name = self.name();
        let fact = format!(
            "`{name}` has {} in so few rows that these may summarise the others",
            shown_labels(&levels)
        );
        let help = format!(
            "to leave them out, {}",
            exclusion(self.request, name, &levels)
        );
        Some(Diagnostic::new(Code::SuspectRows, fact).with_helps([help, declare_to_keep(name)]))
    }

    /// In wide data, every column that is not declared is read as responses.
    fn serial_column(&self) -> Option<Diagnostic> {
        let serial = self
            .levels
            .iter()
            .find(|level| self.is_wide() && is_serial(level.text()))?;
        let help = format!(
            "if it names the rows, declare it:\nfactor {}",
            serial.text()
        );
        Some(self.stray_column(serial, Code::SimilarLevels, help))
    }

    fn attribute_columns(&self) -> Option<Diagnostic> {
        const ATTRIBUTES: [&str; 12] = [
            "age",
            "sex",
            "gender",
            "bmi",
            "group",
            "block",
            "rep",
            "replicate",
            "treatment",
            "year",
            "site",
            "row",
        ];
        let is_attribute = |level: &Label| {
            ATTRIBUTES
                .iter()
                .any(|word| word.eq_ignore_ascii_case(level.text()))
        };
        let others = self
            .matching(|level| self.is_wide() && !is_attribute(level) && !is_serial(level.text()))?;
        let attribute = self.levels.iter().find(|level| is_attribute(level))?;

        let help = format!(
            "to read only the other columns, list them:\nfactor {}: {}",
            self.name(),
            written_labels(&others)
        );
        Some(self.stray_column(attribute, Code::SuspectValues, help))
    }

    fn stray_column(&self, column: &Label, code: Code, help: String) -> Diagnostic {
        let (name, column) = (self.name(), shown(column.text()));
        let fact = format!(
            "the column {column} is read as a level of `{name}`, and its numbers as responses"
        );
        Diagnostic::new(code, fact).with_helps([help, declare_to_keep(name)])
    }

    /// A spreadsheet's errors, and a code such as -999 where no other level is negative.
    fn errors(&self) -> Option<Diagnostic> {
        const ERRORS: [&str; 17] = [
            "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!",
            "#ERROR!", "#DATE!", "#BEZUG!", "#WERT!", "#NV", "#VALEUR!", "#¡REF!", "#N/D",
            "#DATA!",
        ];
        let is_negative = |level: &Label| level.is_number() && level.key().starts_with('-');
        let is_code = |level: &Label| {
            level
                .key()
                .parse()
                .is_ok_and(|value: f64| value < -10.0 && is_usual_code(value))
        };
        let codes_stand_out = !self.is_wide()
            && self
                .levels
                .iter()
                .all(|level| !is_negative(level) || is_code(level));

        let errors = self.matching(|level| {
            let text = level.text();
            let is_overflow = text.len() > 3 && text.bytes().all(|byte| byte == b'#');
            ERRORS.contains(&text)
                || text.starts_with("Err:5")
                || is_overflow
                || codes_stand_out && is_code(level)
        })?;
        let name = self.name();
        let fact = format!(
            "`{name}` has {} among its levels, which may be a spreadsheet's error or a code \
             for a missing label",
            shown_labels(&errors)
        );
        let help = format!(
            "correct the data; or to leave those rows out, add to `data`:\nmissing {}",
            written_labels(&errors)
        );
        Some(Diagnostic::new(Code::SuspectValues, fact).with_helps([help, declare_to_keep(name)]))
    }

    fn dittos(&self) -> Option<Diagnostic> {
        let name = self.name();
        // A ditto mark with no quotes around it opens a value, which the next one closes.
        let has_swallowed_row = |level: &Label| {
            level.text().starts_with([',', ';'])
                && level.text().contains(|c: char| c.is_ascii_digit())
        };
        if let Some(levels) = self.matching(has_swallowed_row) {
            let fact = format!(
                "`{name}` has the level {}, which seems to be the text between two ditto marks",
                shown(levels[0].text())
            );
            let help = format!(
                "a lone `\"` opens a quoted value; delete the marks, and add to \
                 `data`:\nfill {name}"
            );
            return Some(Diagnostic::new(Code::SuspectValues, fact).with_help(help));
        }

        let marks = self.matching(|level| is_ditto(level.text()))?;
        let fact = format!(
            "`{name}` has {} among its levels, which may be a ditto mark",
            shown_labels(&marks)
        );
        let help = format!("to repeat the label above in its place, add to `data`:\nfill {name}");
        Some(Diagnostic::new(Code::SuspectValues, fact).with_helps([help, declare_to_keep(name)]))
    }

    fn lost_characters(&self) -> Option<Diagnostic> {
        let levels = self.matching(|level| level.text().contains(char::REPLACEMENT_CHARACTER))?;
        let fact = format!(
            "`{}` has characters that could not be decoded in {}, so different labels may \
             have become one",
            self.name(),
            shown_labels(&levels)
        );
        let help = match &self.request.options.encoding {
            Some(name) => format!(
                "the file may not be in {}: name another \
                                   encoding, or none",
                shown(name)
            ),
            None => "an earlier program read the labels in the wrong encoding: export them \
                     again from their source, in UTF-8"
                .to_owned(),
        };
        Some(Diagnostic::new(Code::SuspectEncoding, fact).with_help(help))
    }
}

/// Whether a column with this heading is likely to number the rows, and to measure nothing.
fn is_serial(heading: &str) -> bool {
    let words = [
        "id",
        "plot",
        "no",
        "nr",
        "obs",
        "subject",
        "participant",
        "patient",
        "animal",
        "index",
    ];
    words.iter().any(|word| word.eq_ignore_ascii_case(heading))
}
