//! The merged cells, hidden rows and formulas of an xls sheet.

use std::io::{Cursor, Read, Seek};

use calamine::{Reader, Xls};

use super::markup::SheetMarkup;

/// The kinds of record, from Microsoft's [MS-XLS], section 2.3.
const SHEET_ENTRY: u16 = 0x85;
const ROW: u16 = 0x208;
const END: u16 = 0x0a;

pub fn markup(
    book: &mut Xls<impl Read + Seek>,
    bytes: &[u8],
    name: &str,
    index: usize,
) -> SheetMarkup {
    let mut markup = SheetMarkup::default();
    for range in book.merge_cells_by_sheet_name(name).unwrap_or_default() {
        let corner = |(row, column): (u32, u32)| (u64::from(row) + 1, column as usize);
        markup.add_merge(corner(range.start), corner(range.end));
    }

    let formulas = book.worksheet_formula(name).unwrap_or_default();
    let (top, left) = formulas.start().unwrap_or_default();
    for (row, column, formula) in formulas.used_cells() {
        let cell = (u64::from(top) + row as u64 + 1, left as usize + column);
        markup.add_formula(cell, formula);
    }

    let hidden = hidden_lines(bytes, index).unwrap_or_default();
    markup.hidden = hidden.into_iter().map(|line| line..line + 1).collect();
    markup
}

/// The workbook library does not tell these, so the sheet's records are read here.
fn hidden_lines(bytes: &[u8], index: usize) -> Option<Vec<u64>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let stream = (file
        .open_stream("Workbook")
        .or_else(|_| file.open_stream("Book")))
    .ok()?;
    let mut workbook = Vec::new();
    stream
        .take(bytes.len() as u64)
        .read_to_end(&mut workbook)
        .ok()?;

    let (_, entry) = records(&workbook)
        .filter(|record| record.0 == SHEET_ENTRY)
        .nth(index)?;
    let sheet = workbook.get(u32::from_le_bytes(*entry.first_chunk()?) as usize..)?;

    let is_hidden = |row: &[u8]| row.get(12).is_some_and(|flags| flags & 0x20 != 0);
    let rows = records(sheet).filter(|&(kind, row)| kind == ROW && is_hidden(row));
    Some(
        rows.map(|(_, row)| u64::from(u16::from_le_bytes([row[0], row[1]])) + 1)
            .collect(),
    )
}

/// The kind and the content of each record, up to the end of its part of the stream.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (&[kind_low, kind_high, size_low, size_high], after) = rest.split_first_chunk()?;
        let kind = u16::from_le_bytes([kind_low, kind_high]);
        let content;
        (content, rest) =
            after.split_at_checked(u16::from_le_bytes([size_low, size_high]).into())?;
        (kind != END).then_some((kind, content))
    })
}
