//! A column of the source, read as labels or as numbers by the rules that anv reads it by.

use indexmap::IndexSet;
use unicode_normalization::UnicodeNormalization;

use super::dialect::Dialect;
use super::formula::number;
use super::source::Source;
use crate::data::limits::MAGNITUDE;
use crate::data::{FactorColumn, Label, LevelIndex, MISSING_LABELS, MISSING_NUMBERS, parse_number};
use crate::diagnostic::Result;

pub struct Columns<'c> {
    pub dialect: Dialect,
    source: &'c Source,
    /// The script's own codes for a missing value.
    missing: &'c [Label],
    /// The headings of those that are read as labels.
    labelled: IndexSet<String>,
    /// The headings of those that are read as numbers.
    numeric: IndexSet<String>,
}

impl<'c> Columns<'c> {
    pub fn new(dialect: Dialect, source: &'c Source, missing: &'c [Label]) -> Self {
        Self {
            dialect,
            source,
            missing,
            labelled: IndexSet::new(),
            numeric: IndexSet::new(),
        }
    }

    /// The query's name for a column's text, which is never null.
    pub fn label(&mut self, heading: &str) -> String {
        format!(
            "label_{}",
            self.labelled.insert_full(heading.to_owned()).0 + 1
        )
    }

    /// The query's name for a column's values, which `as_number` reads.
    pub fn field(&mut self, heading: &str) -> String {
        format!(
            "field_{}",
            self.numeric.insert_full(heading.to_owned()).0 + 1
        )
    }

    /// What selects those names from the source.
    pub fn selection(&self) -> Result<Vec<String>> {
        let column = |heading: &str| self.dialect.name(self.source.spelling(heading)?);
        let mut selection = Vec::new();
        for (heading, at) in self.labelled.iter().zip(1..) {
            selection.push(format!(
                "{} AS label_{at}",
                self.as_label(&column(heading)?)
            ));
        }
        for (heading, at) in self.numeric.iter().zip(1..) {
            let field = match self.source.is_typed {
                true => column(heading)?,
                false => self.dialect.trimmed(&column(heading)?),
            };
            selection.push(format!("{field} AS field_{at}"));
        }
        Ok(selection)
    }

    /// A typed value is spelled as anv spells it: TRUE, 0.0001 and not 1.0E-4, and a time in UTC.
    fn as_label(&self, column: &str) -> String {
        let text = self.dialect.trimmed(column);
        if self.source.has_decimal_commas {
            let is_decimal = self.dialect.matches(&text, "[-+]?[0-9]*,[0-9]+");
            return format!(
                "CASE WHEN {is_decimal}\n  THEN replace({text}, ',', '.')\n  ELSE {text}\nEND"
            );
        } else if !self.source.is_typed {
            return text;
        }

        let (zoned, zone) = match self.dialect {
            Dialect::DuckDb => ("timestamp with time zone", "current_setting('TimeZone')"),
            Dialect::Spark => ("timestamp", "current_timezone()"),
        };
        let elsewhere = self
            .dialect
            .failure("set the engine's time zone to UTC; it is ", zone);
        let digits = format!("CAST(nullif(TRY_CAST({text} AS DECIMAL(38, 22)), 0) AS STRING)");
        [
            format!("CASE lower(typeof({column}))"),
            format!("  WHEN 'boolean' THEN upper({text})"),
            format!("  WHEN '{zoned}' THEN CASE WHEN {zone} IN ('UTC', 'Etc/UTC', 'GMT')"),
            format!("    THEN replace({text}, '+00', '') ELSE {elsewhere} END"),
            format!("  ELSE CASE WHEN lower(typeof({column})) IN ('float', 'double')"),
            format!("    THEN coalesce(regexp_replace({digits}, '[.]?0+$', ''),"),
            format!("      regexp_replace({text}, '^-?0[.]0$', '0'))"),
            format!("    ELSE {text} END"),
            "END".to_owned(),
        ]
        .join("\n")
    }

    /// A double, or null if the value is missing. Anything else stops the query.
    pub fn as_number(&self, field: &str, heading: &str) -> String {
        let dialect = self.dialect;
        let (text, value) = match self.source.is_typed {
            true => (
                dialect.trimmed(field),
                format!("TRY_CAST({field} AS DOUBLE)"),
            ),
            false => (
                field.to_owned(),
                text_as_double(field, self.source.has_decimal_commas),
            ),
        };

        let mut lines = vec!["CASE".to_owned()];
        let code = |label: &Label| Some(number(parse_number(label.text())?.high));
        let codes: Vec<String> = self.missing.iter().filter_map(code).collect();
        if !codes.is_empty() {
            lines.push(format!(
                "  WHEN {value} IN ({}) THEN NULL",
                codes.join(", ")
            ));
        }
        lines.push(format!(
            "  WHEN abs({value}) <= {} THEN {value}",
            number(MAGNITUDE)
        ));

        let marks = dialect.strings(MISSING_NUMBERS.map(str::to_lowercase));
        lines.push(format!("  WHEN lower({text}) IN ({marks}) THEN NULL"));
        let words = self.missing.iter().filter(|label| code(label).is_none());
        let words: Vec<String> = words.flat_map(|label| spellings(label.text())).collect();
        if !words.is_empty() {
            lines.push(format!(
                "  WHEN {text} IN ({}) THEN NULL",
                dialect.strings(words)
            ));
        }

        let message = format!("column `{heading}` needs a number, but has ");
        lines.push(format!("  ELSE {}", dialect.failure(&message, &text)));
        lines.join("\n") + "\nEND"
    }

    /// Whether a label stands for a missing value. A declared level never does.
    pub fn is_missing(&self, text: &str, factor: Option<&FactorColumn>) -> String {
        let levels = factor
            .and_then(|factor| factor.levels.as_deref())
            .unwrap_or_default();
        let marks = MISSING_LABELS
            .map(Label::new)
            .into_iter()
            .chain(self.missing.iter().cloned());
        let marks: Vec<Label> = marks.filter(|mark| !levels.contains(mark)).collect();
        self.is_among(text, &marks, None)
    }

    /// Whether a label is one of these: plain decimals by value, and the declared levels of a factor
    /// in any case that is not ambiguous.
    pub fn is_among(&self, text: &str, labels: &[Label], factor: Option<&FactorColumn>) -> String {
        let levels = factor
            .and_then(|factor| factor.levels.as_deref())
            .unwrap_or_default();
        let index = LevelIndex::new(levels);
        let (mut exact, mut folded, mut patterns) = (IndexSet::new(), IndexSet::new(), Vec::new());

        for label in labels {
            let level = index.find(label).map(|level| &levels[level as usize]);
            let label = level.unwrap_or(label);
            let lower = label.key().to_lowercase();
            let namesakes = levels
                .iter()
                .filter(|other| other.key().to_lowercase() == lower);

            if label.is_number() {
                patterns.push(decimal_pattern(label.key()));
            } else if let Some(moments) = moment_spellings(label) {
                exact.extend(moments);
            } else if level.is_some() && namesakes.count() == 1 && !is_mark(&lower) {
                folded.extend(spellings(&lower));
            } else {
                exact.extend(spellings(label.text()));
            }
        }

        let mut tests = Vec::new();
        if !exact.is_empty() {
            tests.push(format!("{text} IN ({})", self.dialect.strings(exact)));
        }
        if !folded.is_empty() {
            tests.push(format!(
                "lower({text}) IN ({})",
                self.dialect.strings(folded)
            ));
        }
        if !patterns.is_empty() {
            tests.push(self.dialect.matches(text, &patterns.join("|")));
        }
        match &tests[..] {
            [] => "FALSE".to_owned(),
            [test] => test.clone(),
            _ => format!("({})", tests.join(" OR ")),
        }
    }
}

/// Null unless the text is a number. The engines would also take `1_0`, or `7d` for 7.
pub fn text_as_double(text: &str, has_decimal_commas: bool) -> String {
    let (from, to) = match has_decimal_commas {
        true => (",.−_dDfF", ".#-#####"),
        false => ("−_dDfF", "-#####"),
    };
    format!("TRY_CAST(translate({text}, '{from}', '{to}') AS DOUBLE)")
}

/// A level such as `Na` must not take in `NA`, which is missing.
fn is_mark(lower: &str) -> bool {
    MISSING_LABELS
        .iter()
        .any(|mark| mark.eq_ignore_ascii_case(lower))
}

/// With its accents composed, and apart.
fn spellings(text: &str) -> IndexSet<String> {
    IndexSet::from([text.to_owned(), text.nfd().collect()])
}

/// A date or a dated time, with a blank or a T, and with or without its zeros.
fn moment_spellings(label: &Label) -> Option<Vec<String>> {
    let (date, time) = label
        .key()
        .split_once('T')
        .unwrap_or((label.key(), "00:00:00"));
    let short = time.strip_suffix(":00").unwrap_or(time);
    let texts = [("T", time), (" ", time), ("T", short), (" ", short)];
    let texts = texts.map(|(gap, time)| format!("{date}{gap}{time}"));

    let mut alike: Vec<String> = texts
        .into_iter()
        .filter(|text| Label::new(text) == *label)
        .collect();
    (alike.len() > 1).then(|| {
        alike.push(label.key().to_owned());
        alike
    })
}

/// Every plain spelling of a decimal. A cast would confuse long serial numbers.
fn decimal_pattern(value: &str) -> String {
    let (sign, digits) = value
        .strip_prefix('-')
        .map_or(("[+]?", value), |digits| ("[-−]", digits));

    match digits.trim_start_matches('0').split_once('.') {
        Some((whole, fraction)) => format!("{sign}0*{whole}[.]{fraction}0*"),
        None if digits == "0" => "[-+−]?(0+[.]?0*|[.]0+)".to_owned(),
        None => format!("{sign}0*{digits}([.]0*)?"),
    }
}
