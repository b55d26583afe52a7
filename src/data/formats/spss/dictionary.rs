//! The header of an SPSS file, and the records that describe its variables.

use super::variable::{ByteOrder, SEGMENT, SLOT, Variable};
use crate::data::formats::flaw::{Flaw, Reading, ensure};
use crate::data::formats::stored::FileReader;
use crate::data::limits::PART_BYTES;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    None,
    Bytecode,
    /// Bytecode, in blocks that are then deflated.
    Zlib,
}

pub struct Dictionary {
    pub order: ByteOrder,
    pub compression: Compression,
    /// What a bytecode exceeds its whole number by.
    pub bias: f64,
    pub cases: Option<u64>,
    /// That of the variable in `WEIGHT BY`.
    pub weight_slot: Option<usize>,
    /// The slots in a case.
    pub slots: usize,
    pub variables: Vec<Variable>,
    /// Each extension record's subtype and contents.
    pub extensions: Vec<(i32, Vec<u8>)>,
}

impl Dictionary {
    /// Leaves the reader at the first case.
    pub fn read(reader: &mut FileReader) -> Reading<Self> {
        let mut dictionary = Self::from_header(reader)?;
        loop {
            match dictionary.integer(reader)? {
                2 => dictionary.read_variable(reader)?,
                3 => dictionary.read_value_labels(reader)?,
                6 => {
                    let lines = dictionary.count(reader)?;
                    reader.bytes(lines.saturating_mul(80))?;
                }
                7 => dictionary.read_extension(reader)?,
                999 => break,
                _ => return Err(Flaw::damaged("it has a record of an unknown type")),
            }
        }
        dictionary.integer(reader)?;

        ensure(!dictionary.variables.is_empty(), "it has no variables")?;
        ensure(dictionary.slots == dictionary.slots_due(), UNEVEN)?;
        PART_BYTES.check(dictionary.slots * SLOT)?;
        Ok(dictionary)
    }

    fn from_header(reader: &mut FileReader) -> Reading<Self> {
        let _magic_and_product = reader.array::<64>()?;
        let order = match reader.array()? {
            [2 | 3, 0, 0, 0] => ByteOrder::Little,
            [0, 0, 0, 2 | 3] => ByteOrder::Big,
            _ => return Err(Flaw::damaged("its byte order is unknown")),
        };
        let _nominal_slots = reader.array::<4>()?;
        let compression = match order.integer(reader.array()?) {
            0 => Compression::None,
            1 => Compression::Bytecode,
            2 => Compression::Zlib,
            _ => return Err(Flaw::damaged("its compression is unknown")),
        };
        let weight_index = order.integer(reader.array()?);
        let cases = order.integer(reader.array()?);
        let bias = order.number(&reader.array::<SLOT>()?);
        let _date_and_label = reader.array::<84>()?;

        // Every known program writes 100, or 0 in error for it; another would shift the values.
        let is_usual = bias == 100.0 || bias == 0.0 || compression == Compression::None;
        ensure(is_usual, "its compression has an unusual bias")?;
        Ok(Self {
            order,
            compression,
            bias,
            cases: u64::try_from(cases).ok().filter(|&cases| cases > 0),
            weight_slot: usize::try_from(weight_index)
                .ok()
                .and_then(|index| index.checked_sub(1)),
            slots: 0,
            variables: Vec::new(),
            extensions: Vec::new(),
        })
    }

    fn integer(&self, reader: &mut FileReader) -> Reading<i32> {
        Ok(self.order.integer(reader.array()?))
    }

    fn count(&self, reader: &mut FileReader) -> Reading<usize> {
        usize::try_from(self.integer(reader)?).map_err(|_| Flaw::damaged("a count is negative"))
    }

    /// The slots that the variables so far must fill.
    fn slots_due(&self) -> usize {
        (self.variables.last()).map_or(0, |last| last.slot + last.width.div_ceil(SLOT).max(1))
    }

    /// There is a record for each slot: those that continue a string have the width -1.
    fn read_variable(&mut self, reader: &mut FileReader) -> Reading<()> {
        let width = self.integer(reader)?;
        let has_label = self.integer(reader)?;
        let missing = self.integer(reader)?;
        let print_format = self.integer(reader)?;
        let _write_format = self.integer(reader)?;
        let name = reader.array::<8>()?;
        let is_sound = (-1..=SEGMENT as i32).contains(&width)
            && matches!(has_label, 0 | 1)
            && matches!(missing, -3 | -2 | 0..=3);
        ensure(is_sound, "the record of a variable makes no sense")?;

        let mut label = Vec::new();
        if has_label == 1 {
            let length = self.count(reader)?;
            label = reader.bytes(length.next_multiple_of(4))?;
            label.truncate(length);
        }

        // A negative count means that the first two values bound a range.
        let mut missing_values = (0..missing.abs())
            .map(|_| reader.bytes(SLOT))
            .collect::<Reading<Vec<_>>>()?;
        let missing_range = (missing < 0).then(|| {
            let mut bound = || self.order.number(&missing_values.remove(0));
            (bound(), bound())
        });

        ensure((width < 0) == (self.slots < self.slots_due()), UNEVEN)?;
        if let Ok(width) = usize::try_from(width) {
            self.variables.push(Variable {
                short_name: name.trim_ascii_end().to_vec(),
                long_name: None,
                label,
                slot: self.slots,
                width,
                format: (print_format >> 16) as u8,
                missing_values,
                missing_range,
                value_labels: Vec::new(),
            });
        }
        self.slots += 1;
        Ok(())
    }

    /// The labels, and then a record of the variables that have them.
    fn read_value_labels(&mut self, reader: &mut FileReader) -> Reading<()> {
        let start = reader.place();
        let mut labels = Vec::new();
        for _ in 0..self.count(reader)? {
            let value = reader.bytes(SLOT)?;
            let length = usize::from(reader.array::<1>()?[0]);
            let mut label = reader.bytes((length + 1).next_multiple_of(SLOT) - 1)?;
            label.truncate(length);
            labels.push((value, label));
            PART_BYTES.check(8 * (reader.place() - start) as usize)?;
        }

        const STRAY: &str = "some value labels belong to no variable";
        ensure(self.integer(reader)? == 4, STRAY)?;
        for _ in 0..self.count(reader)? {
            let slot = self.count(reader)?.wrapping_sub(1);
            let found = (self.variables).binary_search_by_key(&slot, |variable| variable.slot);
            let variable = &mut self.variables[found.map_err(|_| Flaw::damaged(STRAY))?];
            variable.value_labels.extend(labels.iter().cloned());
        }
        Ok(())
    }

    fn read_extension(&mut self, reader: &mut FileReader) -> Reading<()> {
        let subtype = self.integer(reader)?;
        let (size, count) = (self.count(reader)?, self.count(reader)?);
        let contents = reader.bytes(size.saturating_mul(count))?;
        self.extensions.push((subtype, contents));
        Ok(())
    }
}

const UNEVEN: &str = "a string's width does not match its records";
