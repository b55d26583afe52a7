//! Writes out the values that a table leaves to be understood: those of merged cells, and those
//! in the columns after `fill`.

use std::iter::Peekable;
use std::vec::IntoIter;

use crate::data::limits::FILLED_BYTES;
use crate::data::plan::Plan;
use crate::data::table::header::Header;
use crate::data::table::place::{Fault, Place};
use crate::data::table::records::{Field, Record, Records};
use crate::data::table::tokenizer::split_records;
use crate::data::table::workbook::markup::MergedCells;

/// It must be given every chunk of a table, in order.
#[derive(Clone)]
pub struct Filler<'a> {
    header: &'a Header,
    is_sheet: bool,
    columns: Vec<FilledColumn>,
    /// The merged cells that start further down.
    merges: Peekable<IntoIter<MergedCells>>,
    /// The line at which the next chunk starts.
    line: u64,
}

#[derive(Clone, Default)]
struct FilledColumn {
    column: usize,
    /// With `fill`, the latest field that held a value.
    above: Option<Vec<u8>>,
    takes_merges: bool,
    /// The field of the latest merged cell, and the line past its end.
    merged: (Vec<u8>, u64),
}

impl<'a> Filler<'a> {
    /// `None` if there is nothing to fill.
    pub fn new(plan: &Plan<'a>, merges: &[MergedCells]) -> Option<Self> {
        let (header, line) = (plan.header, plan.header.body.1 + 1);
        let (responses, numbers) = (plan.response_columns(), plan.number_columns());
        let asked = plan
            .filled
            .iter()
            .flat_map(|&column| [column, header.number_field(column)]);
        let asked: Vec<usize> = asked.collect();

        // A merged response stays one observation, and a summary's count is not repeated.
        let measured = if plan.summary.is_some() {
            &numbers
        } else {
            &responses
        };
        let columns =
            (0..plan.used.len()).filter(|column| plan.used[*column] || asked.contains(column));
        let columns = columns.map(|column| FilledColumn {
            column,
            above: asked.contains(&column).then(Vec::new),
            takes_merges: !measured.contains(&column),
            ..FilledColumn::default()
        });
        let columns: Vec<_> = columns
            .filter(|filled| filled.takes_merges || filled.above.is_some())
            .collect();

        // Cells merged across a column of numbers hold a title or a remark.
        let holds_value = |merge: &&MergedCells| {
            let is_remark = merge.columns.len() > 1
                && numbers.iter().any(|column| merge.columns.contains(column));
            merge.lines.start >= line && !is_remark
        };
        let merges: Vec<MergedCells> = merges.iter().filter(holds_value).cloned().collect();

        (!merges.is_empty() || !asked.is_empty()).then(|| Self {
            header,
            is_sheet: matches!(plan.place, Place::Sheet { .. }),
            columns,
            merges: merges.into_iter().peekable(),
            line,
        })
    }

    /// The chunk with its gaps filled. Every record stays on its line, and a blank one stays blank.
    pub fn filled(&mut self, text: &[u8]) -> Result<Vec<u8>, (Fault, u64)> {
        let mut records = Records::default();
        split_records(text, self.header.separator, &mut records);

        let mut filled = Vec::with_capacity(2 * text.len());
        for (index, record) in records.iter(text).enumerate() {
            let line = self.line + records.line(index);
            self.open_merges(record, line);
            if record.is_blank()
                || !self.header.written.is_empty() && self.header.is_repeated_by(record)
            {
                filled.extend(record.raw());
            } else {
                self.fill(record, line, &mut filled);
            }

            let size = FILLED_BYTES.check(filled.len());
            size.map_err(|exceeded| (Fault::limit(&exceeded), records.line(index)))?;
        }

        self.line += records.line(records.len());
        filled.extend(&text[records.start(records.len())..]);
        Ok(filled)
    }

    fn open_merges(&mut self, record: Record, line: u64) {
        while let Some(merge) = self.merges.next_if(|merge| merge.lines.start <= line) {
            let value = record.field(merge.columns.start).raw();
            for filled in &mut self.columns {
                if filled.takes_merges && merge.columns.contains(&filled.column) {
                    filled.merged = (value.to_vec(), merge.lines.end);
                }
            }
        }
    }

    fn fill(&mut self, record: Record, line: u64, text: &mut Vec<u8>) {
        let raw = record.raw();
        let (mut copied, mut width) = (0, record.len());
        for filled in &mut self.columns {
            let column = filled.column;
            let Some(value) = filled.value_for(record.field(column), line) else {
                continue;
            };

            if column < record.len() {
                // The padding stays, for it may be what separates the fields.
                let (start, field) = (record.offset(column), record.field(column).raw());
                let size = field.trim_ascii().len();
                let padding = if size == 0 {
                    0
                } else {
                    field.len() - field.trim_ascii_start().len()
                };
                text.extend(&raw[copied..start + padding]);
                copied = start + padding + size;
            } else if self.is_sheet {
                // A sheet's row stops at its last value.
                let end = raw.len() - 1;
                text.extend(&raw[copied..end]);
                text.extend(std::iter::repeat_n(b',', column + 1 - width));
                (copied, width) = (end, column + 1);
            } else {
                continue;
            }

            text.extend(value.iter().map(|&byte| {
                if matches!(byte, b'\r' | b'\n') {
                    b' '
                } else {
                    byte
                }
            }));
        }
        text.extend(&raw[copied..]);
    }
}

impl FilledColumn {
    /// What stands in for the field, if it has no value of its own.
    fn value_for(&mut self, field: Field, line: u64) -> Option<&[u8]> {
        let is_blank = field.is_blank();
        let is_merged = is_blank && line < self.merged.1 && !self.merged.0.is_empty();
        let Some(above) = &mut self.above else {
            return is_merged.then_some(&self.merged.0);
        };

        if is_merged {
            above.clone_from(&self.merged.0);
        } else if !is_blank && !is_ditto(&field.value()) {
            field.raw().trim_ascii().clone_into(above);
            return None;
        }
        (!above.is_empty()).then_some(above)
    }
}

/// Whether a label says only that it is the same as the one above.
pub fn is_ditto(text: &str) -> bool {
    const WORDS: [&str; 7] = [
        "ditto",
        "dito",
        "idem",
        "same as above",
        "as above",
        ",,",
        "↓",
    ];
    let marks = text.trim_matches(['-', '–', '—', ' ']);
    let is_marks = matches!(
        marks,
        "\"" | "\"\"" | "''" | "〃" | "„" | "”" | "“" | "″" | "’’" | "同上"
    );
    is_marks || text == "do." || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}
