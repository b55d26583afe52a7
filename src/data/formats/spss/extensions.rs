//! The records that later versions of SPSS added: long names, long strings and the encoding.

use encoding_rs::Encoding;

use super::dictionary::Dictionary;
use super::variable::{ByteOrder, SEGMENT, SLOT, Variable};
use crate::data::formats::flaw::{Flaw, Reading, ensure};

const MACHINE: i32 = 3;
const LONG_NAMES: i32 = 13;
const STRING_WIDTHS: i32 = 14;
const ENCODING: i32 = 20;
const STRING_LABELS: i32 = 21;
const STRING_MISSING_VALUES: i32 = 22;

/// Completes the variables, and returns the encoding that the file states.
pub fn apply(dictionary: &mut Dictionary) -> Reading<Option<&'static Encoding>> {
    let mut extensions = std::mem::take(&mut dictionary.extensions);
    // In this order, a record needs only those before it.
    extensions.sort_by_key(|(subtype, _)| *subtype);

    let (order, variables) = (dictionary.order, &mut dictionary.variables);
    let mut encoding = None;
    for (subtype, contents) in &extensions {
        let fields = Fields {
            rest: contents,
            order,
        };
        match *subtype {
            MACHINE => encoding = code_page(fields)?,
            LONG_NAMES => name_variables(contents, variables),
            STRING_WIDTHS => join_segments(contents, variables)?,
            ENCODING => encoding = Encoding::for_label_no_replacement(contents).or(encoding),
            STRING_LABELS => add_value_labels(fields, variables)?,
            STRING_MISSING_VALUES => add_missing_values(fields, variables)?,
            _ => {}
        }
    }
    Ok(encoding.filter(|encoding| encoding.is_ascii_compatible()))
}

fn code_page(mut fields: Fields) -> Reading<Option<&'static Encoding>> {
    let _version_and_machine = fields.take(16)?;
    if matches!(fields.count()?, 2 | 3) {
        return Err(Flaw::Unsupported(
            "its numbers are in the form of an IBM mainframe or a VAX".to_owned(),
            "open it in SPSS, and save it again",
        ));
    }
    let _compression_and_byte_order = fields.take(8)?;
    Ok(u16::try_from(fields.count()?)
        .ok()
        .and_then(codepage::to_encoding))
}

/// The entries of a list such as `YIELD=GrainYield`, which tabs separate.
fn assignments(list: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    list.split(|byte| matches!(byte, b'\t' | 0))
        .filter_map(|entry| {
            let sign = entry.iter().position(|&byte| byte == b'=')?;
            Some((entry[..sign].trim_ascii(), &entry[sign + 1..]))
        })
}

fn name_variables(list: &[u8], variables: &mut [Variable]) {
    let names: foldhash::HashMap<Vec<u8>, &[u8]> = assignments(list)
        .map(|(short, long)| (short.to_ascii_uppercase(), long))
        .collect();
    for variable in variables {
        let long = names.get(&variable.short_name.to_ascii_uppercase());
        variable.long_name = long.map(|long| long.to_vec());
    }
}

/// A string of over 255 bytes has so far been seen as a variable for every 252 of them.
fn join_segments(list: &[u8], variables: &mut Vec<Variable>) -> Reading<()> {
    const MISFIT: &str = "a long string does not match its segments";
    for (name, width) in assignments(list) {
        let width = str::from_utf8(width)
            .ok()
            .and_then(|width| width.parse::<usize>().ok());
        let is_named = |variable: &Variable| variable.short_name.eq_ignore_ascii_case(name);
        let Some((first, width)) = variables.iter().position(is_named).zip(width) else {
            return Err(Flaw::damaged(MISFIT));
        };
        if width <= SEGMENT {
            continue;
        }

        let last = first + (width - 1) / 252;
        let is_full = |segment: &Variable| segment.width == SEGMENT;
        let fits = last < variables.len()
            && variables[first..last].iter().all(is_full)
            && (last - first) * SEGMENT + variables[last].width.next_multiple_of(SLOT) >= width;
        ensure(fits, MISFIT)?;

        variables.drain(first + 1..=last);
        variables[first].width = width;
    }
    Ok(())
}

fn add_value_labels(mut fields: Fields, variables: &mut [Variable]) -> Reading<()> {
    while !fields.rest.is_empty() {
        let variable = named(fields.string()?, variables)?;
        let _width = fields.count()?;
        for _ in 0..fields.count()? {
            let (value, label) = (fields.string()?, fields.string()?);
            variable.value_labels.push((value.to_vec(), label.to_vec()));
        }
    }
    Ok(())
}

fn add_missing_values(mut fields: Fields, variables: &mut [Variable]) -> Reading<()> {
    while !fields.rest.is_empty() {
        let variable = named(fields.string()?, variables)?;
        let count = fields.take(1)?[0];
        let stated_length = fields.rest.get(..4).unwrap_or_default();
        let length = fields.count()?;
        for index in 0..count {
            // Some programs repeat the length before each value.
            if index > 0 {
                fields.rest = fields
                    .rest
                    .strip_prefix(stated_length)
                    .unwrap_or(fields.rest);
            }
            variable.missing_values.push(fields.take(length)?.to_vec());
        }
    }
    Ok(())
}

fn named<'v>(name: &[u8], variables: &'v mut [Variable]) -> Reading<&'v mut Variable> {
    let position = |name_of: fn(&Variable) -> &[u8]| {
        (variables.iter()).position(|variable| name_of(variable).eq_ignore_ascii_case(name))
    };
    let found = position(Variable::name).or_else(|| position(|variable| &variable.short_name));
    let found = found.ok_or_else(|| Flaw::damaged("it describes a variable that it lacks"))?;
    Ok(&mut variables[found])
}

/// What is left to read of a record.
struct Fields<'r> {
    rest: &'r [u8],
    order: ByteOrder,
}

impl<'r> Fields<'r> {
    fn take(&mut self, length: usize) -> Reading<&'r [u8]> {
        let field = self.rest.split_off(..length);
        field.ok_or_else(|| Flaw::damaged("a record ends too soon"))
    }

    fn count(&mut self) -> Reading<usize> {
        let bytes = self.take(4)?;
        let count = self.order.integer([bytes[0], bytes[1], bytes[2], bytes[3]]);
        Ok(count.cast_unsigned() as usize)
    }

    /// A length, and that many bytes.
    fn string(&mut self) -> Reading<&'r [u8]> {
        let length = self.count()?;
        self.take(length)
    }
}
