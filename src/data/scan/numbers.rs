//! From the text of a field to a number, with what it shows of the table's decimal mark.

use super::{Chunk, Entry};
use crate::data::number::{
    DecimalMark, ShortDecimal, parse_number, parse_unbounded, plain_spelling,
};
use crate::data::plan::Source;
use crate::data::table::{Fault, Field, shown};
use crate::math::double_double::DoubleDouble;

pub fn is_missing_number(text: &str) -> bool {
    const MARKS: [&str; 13] = [
        "", ".", "*", "-", "NA", "N/A", "NaN", "null", "#N/A", "<NA>", "−", "–", "—",
    ];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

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

pub struct NumberReader {
    mark: DecimalMark,
    pub evidence: MarkEvidence,
}

impl NumberReader {
    pub fn new(mark: DecimalMark) -> Self {
        Self {
            mark,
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
        if chunk.plan.in_sheet {
            return 0;
        }
        let mark = self.mark;
        let done = chunk.fill(
            source,
            entries,
            (shorts, 1),
            #[inline(always)]
            move |field| short(field, mark),
        );
        for (slot, short) in values.chunks_mut(stride).zip(&shorts[..done]) {
            slot[0] = short.value();
        }
        for (&short, &entry) in shorts[..done].iter().zip(entries) {
            if self.evidence.proofs >= AMPLE_PROOFS {
                break;
            }
            if self.evidence.count(short) {
                self.evidence.ambiguous[0]
                    .get_or_insert_with(|| AmbiguousNumber::new(chunk, entry, source));
            }
        }
        done
    }

    /// A missing value is NaN.
    pub(super) fn read(
        &mut self,
        chunk: Chunk,
        entry: Entry,
        source: Source,
    ) -> Result<DoubleDouble, Fault> {
        let (field, doubt) = (chunk.field(entry, source), || {
            AmbiguousNumber::new(chunk, entry, source)
        });
        // A sheet's number cells are spelled by us.
        if chunk.plan.in_sheet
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
        if is_missing_number(text) {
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
pub fn short(field: Field, mark: DecimalMark) -> Option<ShortDecimal> {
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
        _ if text.contains(|c: char| c.is_ascii_digit()) => {
            "write the number alone, with no unit or remark"
        }
        _ => {
            "write NA or nothing for a missing value; a column of labels is declared with `factor`"
        }
    };
    Fault::new(format!("{} is not a number", shown(text))).with_help(help)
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
    .of_mark()
}
