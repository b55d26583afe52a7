//! SPSS system files, .sav and .zsav: a dictionary, and then cases made of 8-byte slots.
//!
//! The layout is that of the appendix "System File Format" in GNU PSPP's guide for developers. It is
//! read here because the crates for it all bring in Arrow.

mod cases;
mod dictionary;
mod extensions;
mod variable;

use encoding_rs::Encoding;

use super::charset::Charset;
use super::flaw::{Flaw, Reading, ensure};
use super::reader::{Opened, RowReader, batch_rows};
use super::stored::{BLOCK, StoredFile};
use crate::data::dataset::{DatasetColumn, RowWriter};
use cases::Cases;
use dictionary::Dictionary;
use variable::{ByteOrder, SLOT, Variable};

pub fn open(file: &StoredFile, encoding: Option<&'static Encoding>) -> Reading<Opened> {
    let mut reader = file.reader(0, BLOCK);
    let mut dictionary = Dictionary::read(&mut reader)?;
    let stated = extensions::apply(&mut dictionary)?;

    let charset = Charset(encoding.or(stated));
    let columns = (dictionary.variables.iter())
        .map(|variable| DatasetColumn {
            is_case_weight: dictionary.weight_slot == Some(variable.slot),
            ..variable.column(charset, dictionary.order)
        })
        .collect();
    let reader = SpssReader {
        cases: Cases::new(reader, &dictionary)?,
        case: vec![0; dictionary.slots * SLOT],
        remaining: dictionary.cases,
        order: dictionary.order,
        variables: dictionary.variables,
        charset,
    };
    Ok((columns, Box::new(reader)))
}

struct SpssReader {
    cases: Cases,
    case: Vec<u8>,
    /// The cases still to come, if the file counts them.
    remaining: Option<u64>,
    order: ByteOrder,
    variables: Vec<Variable>,
    charset: Charset,
}

impl RowReader for SpssReader {
    fn read_rows(&mut self, wanted: &[bool], rows: &mut RowWriter) -> Reading<bool> {
        for _ in 0..batch_rows(self.case.len()) {
            if !self.cases.read(&mut self.case)? {
                return match self.remaining {
                    None | Some(0) => Ok(false),
                    Some(_) => Err(Flaw::CutShort),
                };
            }
            ensure(
                self.remaining != Some(0),
                "it has more cases than it states",
            )?;
            self.remaining = self.remaining.map(|cases| cases - 1);

            for (variable, &is_wanted) in self.variables.iter().zip(wanted) {
                if is_wanted {
                    variable.write(&self.case, self.charset, self.order, rows);
                } else {
                    rows.missing();
                }
            }
            rows.end_row();
        }
        Ok(true)
    }
}
