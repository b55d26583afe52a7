//! From the text of a field to a number, with what it shows of the table's decimal mark.

use super::chunk::{Chunk, Entry};
use crate::data::label::{Label, quoted};
use crate::data::missing::{MissingValues, is_missing_number};
use crate::data::number::{
    DecimalMark, ShortDecimal, is_numeral, parse_number, parse_unbounded, plain_spelling,
};
use crate::data::plan::source::Source;
use crate::data::table::place::{Cure, Fault, shown};
use crate::data::table::records::Field;
use crate::math::double_double::DoubleDouble;

/// So many proofs leave no doubt, and counting may stop.
pub const AMPLE_PROOFS: u64 = 50;

/// What one column's numbers show of the mark that they were read with.
#[derive(Clone, Default)]
pub struct MarkEvidence {
    /// Numbers that the other mark could not explain, such as `13.75`.
    pub proofs: u64,
    /// Numbers such as `1,234`, taken to be thousands.
    pub thousands: u64,
    /// Whole numbers of three digits, beside which `1.234` looks like thousands.
    pub hundreds: u64,
    /// The first number such as `1.234` that was taken to have a fraction, and the first of the thousands.
    pub ambiguous: [Option<AmbiguousNumber>; 2],
}

#[derive(Clone)]
pub struct AmbiguousNumber {
    pub text: String,
    pub heading: String,
    pub line: u64,
}

impl MarkEvidence {
    /// Returns whether the number is doubtful.
    #[inline(always)]
    pub fn count(&mut self, short: ShortDecimal) -> bool {
        let doubtful = short.could_be_grouped();
        self.proofs += u64::from(!doubtful & (short.fraction > 0));
        self.hundreds += u64::from((short.fraction == 0) & (short.whole == 3));
        doubtful
    }
}

impl AmbiguousNumber {
    pub(super) fn new(chunk: Chunk, entry: Entry, source: Source) -> Self {
        let text = chunk.field(entry, source).value().into_owned();
        Self {
            text,
            heading: chunk.heading(entry, source).to_owned(),
            line: chunk.line(entry),
        }
    }
}

pub struct NumberReader<'a> {
    mark: DecimalMark,
    missing: &'a MissingValues,
    pub evidence: MarkEvidence,
}

impl<'a> NumberReader<'a> {
    pub fn new(mark: DecimalMark, missing: &'a MissingValues) -> Self {
        Self {
            mark,
            missing,
            evidence: MarkEvidence::default(),
        }
    }

    /// Reads into every `stride`-th value for as long as the fields are short numbers, and returns
    /// their count. Parsing and dividing are separate loops, each short enough for the processor to
    /// overlap its turns.
    pub(super) fn read_run(
        &mut self,
        chunk: Chunk,
        source: Source,
        entries: &[Entry],
        shorts: &mut [ShortDecimal],
        (values, stride): (&mut [DoubleDouble], usize),
    ) -> usize {
        // Typed numbers are spelled with a point, and say nothing of the numbers in text.
        let is_typed = chunk.plan.place.has_typed_values();
        if is_typed && self.mark != DecimalMark::Point {
            return 0;
        }

        let mark = self.mark;
        let done = chunk.fill(
            source,
            entries,
            (shorts, 1),
            #[inline(always)]
            move |field| short_decimal(field, mark),
        );
        for (slot, short) in values.chunks_mut(stride).zip(&shorts[..done]) {
            slot[0] = short.value();
        }
        if !self.missing.numbers.is_empty() {
            for slot in values.chunks_mut(stride).take(done) {
                slot[0] = self.unless_missing(slot[0]);
            }
        }

        for (&short, &entry) in shorts[..done].iter().zip(entries) {
            if is_typed || self.evidence.proofs >= AMPLE_PROOFS {
                break;
            }
            if self.evidence.count(short) {
                self.evidence.ambiguous[0]
                    .get_or_insert_with(|| AmbiguousNumber::new(chunk, entry, source));
            }
        }
        done
    }

    fn unless_missing(&self, value: DoubleDouble) -> DoubleDouble {
        match self.missing.numbers.contains(&value.high) {
            true => DoubleDouble::NAN,
            false => value,
        }
    }

    /// A missing value is NaN.
    pub(super) fn read(
        &mut self,
        chunk: Chunk,
        entry: Entry,
        source: Source,
    ) -> Result<DoubleDouble, Fault> {
        let value = self.read_field(chunk, entry, source)?;
        Ok(self.unless_missing(value))
    }

    fn read_field(
        &mut self,
        chunk: Chunk,
        entry: Entry,
        source: Source,
    ) -> Result<DoubleDouble, Fault> {
        let (field, doubt) = (chunk.field(entry, source), || {
            AmbiguousNumber::new(chunk, entry, source)
        });
        if chunk.plan.place.has_typed_values()
            && !field.is_quoted()
            && let Some(value) = parse_number(&field.value())
        {
            return Ok(value);
        }

        let padded = field.raw().trim_ascii();
        let bare = padded
            .strip_prefix(b"\"")
            .and_then(|rest| rest.strip_suffix(b"\""))
            .unwrap_or(padded);
        let Some(short) = ShortDecimal::parse(bare, self.mark) else {
            return self
                .read_text(&field.value(), doubt)
                .map_err(|fault| fault.in_column(chunk.heading(entry, source)));
        };

        if self.evidence.count(short) {
            self.evidence.ambiguous[0].get_or_insert_with(doubt);
        }
        Ok(short.value())
    }

    fn read_text(
        &mut self,
        text: &str,
        doubt: impl FnOnce() -> AmbiguousNumber,
    ) -> Result<DoubleDouble, Fault> {
        let listed = &self.missing.labels;
        if is_missing_number(text) || !listed.is_empty() && listed.contains(&Label::new(text)) {
            return Ok(DoubleDouble::NAN);
        }

        let under = |mark: DecimalMark| parse_unbounded(&plain_spelling(text, mark)?);
        // Most long numbers need no respelling, and can be read in one way only.
        let plain = if self.mark == DecimalMark::Point && text.len() > 8 {
            parse_unbounded(text)
        } else {
            None
        };
        let (value, other) = match plain {
            Some(value) => (Some(value), Some(value).filter(|_| !text.contains('.'))),
            None => (under(self.mark), under(self.mark.other())),
        };

        let evidence = &mut self.evidence;
        match (value, other) {
            (None, None) => return Err(not_a_number(text)),
            (None, Some(_)) => return Err(other_mark(text, self.mark)),
            (Some(value), _) if !value.high.is_finite() => return Err(infinite(text)),
            (Some(_), None) => evidence.proofs += 1,
            (Some(value), Some(other)) if value == other => {}
            (Some(_), Some(_)) => {
                let grouped = !text.contains(self.mark.symbol());
                evidence.thousands += u64::from(grouped);
                evidence.ambiguous[usize::from(grouped)].get_or_insert_with(doubt);
            }
        }
        Ok(value.unwrap_or(DoubleDouble::NAN))
    }
}

#[inline(always)]
pub fn short_decimal(field: Field, mark: DecimalMark) -> Option<ShortDecimal> {
    let len = field.len - usize::from(field.raw().last() == Some(&b'\r'));
    ShortDecimal::parse_start(field.onward, len, mark)
}

fn not_a_number(text: &str) -> Fault {
    let unsigned = text.trim_start_matches(['-', '+', '−']).to_lowercase();
    if matches!(unsigned.as_str(), "inf" | "infinity" | "∞") {
        return infinite(text);
    }

    let help = match text.chars().next() {
        Some('#') => "the spreadsheet could not compute this cell; correct it, or empty it",
        Some('<' | '>') => "a value beyond a limit of detection needs a number in its place, or NA",
        _ if is_accounting(text) => "if it is negative, write it with a minus sign in front",
        _ if text.contains(|c: char| c.is_ascii_digit()) => {
            "write the number alone, with no unit or remark"
        }
        _ => {
            "write NA or nothing for a missing value; a column of labels is declared with `factor`"
        }
    };
    let is_mark =
        text.len() <= 20 && !text.contains(|c: char| c.is_ascii_digit() || c.is_control());
    let missing = format!(
        "if it means a missing value, add to `data`:\nmissing {}",
        quoted(text)
    );

    Fault::new(format!("{} is not a number", shown(text)))
        .with_help(help)
        .with_helps((is_mark || text.starts_with('#') && text.len() <= 20).then_some(missing))
        .with_cure(Cure::ReadingAsText)
}

/// `(44.5)` or `44.5-`, as ledgers write a negative number.
fn is_accounting(text: &str) -> bool {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    bracketed.or(text.strip_suffix('-')).is_some_and(is_numeral)
}

fn infinite(text: &str) -> Fault {
    Fault::new(format!("{} is infinite", shown(text)))
        .with_help("correct the value, or write NA to leave the row out")
}

fn other_mark(text: &str, mark: DecimalMark) -> Fault {
    Fault::new(format!(
        "{} is not a number where the decimal mark is a {}",
        shown(text),
        mark.name()
    ))
    .with_help("write all the numbers with the same decimal mark")
    .with_cure(Cure::OtherDecimalMark)
}
