//! Where the fields of a chunk's observations lie.

use crate::data::plan::Plan;
use crate::data::plan::source::Source;
use crate::data::table::records::{Field, Records};

/// An observation: a record, and in wide data a column of it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub record: u32,
    pub column: u32,
    /// The record's range among the bounds of fields, kept here to spare a look-up.
    pub first: u32,
    pub width: u32,
}

/// The digits of a row's number, and then zeros.
pub type RowLabel = [u8; 24];

/// A chunk, split into records.
#[derive(Clone, Copy)]
pub struct Chunk<'t> {
    pub plan: &'t Plan<'t>,
    pub text: &'t [u8],
    pub records: &'t Records,
    pub bounds: &'t [u32],
    /// Per record; empty unless a factor is `row()`.
    pub row_labels: &'t [RowLabel],
}

impl<'t> Chunk<'t> {
    #[inline(always)]
    pub fn field(self, entry: Entry, source: Source) -> Field<'t> {
        let column = match source {
            Source::Column(column) => column,
            Source::Own => entry.column as usize,
            Source::OwnNumber => self.plan.header.number_field(entry.column as usize),
            Source::Heading(at) => {
                return Field::new(&self.plan.wide.labels[entry.column as usize][at]);
            }
            Source::Folder(at) => return Field::new(self.plan.header.folders[at].1.as_bytes()),
            Source::RowNumber => {
                let onward = &self.row_labels[entry.record as usize];
                let len = onward.iter().take_while(|&&byte| byte != 0).count();
                return Field { onward, len };
            }
        };
        if column < entry.width as usize {
            Field::at(self.text, self.bounds, entry.first as usize + column)
        } else {
            Field::new(b"")
        }
    }

    /// The inner loop: converts fields into every `stride`-th slot until one needs more care, and
    /// returns the count of those done.
    #[inline(never)]
    pub fn fill<T>(
        self,
        source: Source,
        entries: &[Entry],
        (slots, stride): (&mut [T], usize),
        mut convert: impl FnMut(Field) -> Option<T>,
    ) -> usize {
        // A loop of its own for the usual source keeps the choice out of it.
        match source {
            Source::Column(column) => fill(
                entries,
                slots,
                stride,
                #[inline(always)]
                |entry| convert(self.field(entry, Source::Column(column))),
            ),
            _ => fill(entries, slots, stride, |entry| {
                convert(self.field(entry, source))
            }),
        }
    }

    pub fn line(self, entry: Entry) -> u64 {
        self.records.line(entry.record as usize)
    }

    pub fn heading(self, entry: Entry, source: Source) -> &'t str {
        let header = self.plan.header;
        match source {
            Source::Column(column) => header.heading(column),
            Source::Folder(at) => header.folders[at].0.text(),
            Source::RowNumber => "row()",
            Source::Own | Source::OwnNumber | Source::Heading(_) => {
                header.heading(entry.column as usize)
            }
        }
    }
}

#[inline(always)]
fn fill<T>(
    entries: &[Entry],
    slots: &mut [T],
    stride: usize,
    mut convert: impl FnMut(Entry) -> Option<T>,
) -> usize {
    for (at, &entry) in entries.iter().enumerate() {
        let Some(value) = convert(entry) else {
            return at;
        };
        slots[at * stride] = value;
    }
    entries.len()
}
