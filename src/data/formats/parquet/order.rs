//! Which columns are ordered categories. Parquet has no such type, so its writers note them beside
//! the schema, and store the categories in order as the column's dictionary.

use parquet::file::metadata::FileMetaData;
use serde_json::Value;

/// Their names. A note that cannot be understood names none.
pub fn ordered_columns(metadata: &FileMetaData) -> Vec<String> {
    let notes = metadata.key_value_metadata().into_iter().flatten();
    let names = notes.filter_map(|note| match note.key.as_str() {
        "pandas" => by_pandas(note.value.as_ref()?),
        "ARROW:schema" => by_arrow(&base64(note.value.as_ref()?)?),
        _ => None,
    });
    names.flatten().collect()
}

fn by_pandas(json: &str) -> Option<Vec<String>> {
    let note: Value = serde_json::from_str(json).ok()?;
    let ordered = (note.get("columns")?.as_array()?.iter())
        .filter(|column| column["metadata"]["ordered"] == true)
        .filter_map(|column| column["field_name"].as_str().map(str::to_owned));
    Some(ordered.collect())
}

/// The note is a FlatBuffers `Message`, after a marker and a length. The slots are those of Arrow's
/// `Message.fbs` and `Schema.fbs`.
fn by_arrow(note: &[u8]) -> Option<Vec<String>> {
    const MESSAGE_HEADER: usize = 2;
    const SCHEMA_FIELDS: usize = 1;
    const FIELD_NAME: usize = 0;
    const FIELD_DICTIONARY: usize = 4;
    const DICTIONARY_IS_ORDERED: usize = 2;

    let buffer = FlatBuffer(note.strip_prefix(&[0xff; 4]).unwrap_or(note).get(4..)?);
    let schema = buffer.child(buffer.follow(0)?, MESSAGE_HEADER)?;
    let fields = buffer.child(schema, SCHEMA_FIELDS)?;

    let ordered_name = |field: usize| {
        let dictionary = buffer.child(field, FIELD_DICTIONARY)?;
        let is_ordered = *buffer
            .0
            .get(buffer.slot(dictionary, DICTIONARY_IS_ORDERED)?)?
            != 0;
        let name = buffer.child(field, FIELD_NAME)?;
        let name = buffer
            .0
            .get(name + 4..)?
            .get(..buffer.word(name)? as usize)?;
        is_ordered.then(|| String::from_utf8_lossy(name).into_owned())
    };
    let each = (1..=buffer.word(fields)? as usize).map_while(|at| buffer.follow(fields + 4 * at));
    Some(each.filter_map(ordered_name).collect())
}

struct FlatBuffer<'b>(&'b [u8]);

impl FlatBuffer<'_> {
    fn word(&self, place: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.0.get(place..)?.first_chunk()?))
    }

    /// Where the offset at this place leads.
    fn follow(&self, place: usize) -> Option<usize> {
        place
            .checked_add(self.word(place)? as usize)
            .filter(|&place| place < self.0.len())
    }

    /// Where a table's field is, unless it has its default.
    fn slot(&self, table: usize, index: usize) -> Option<usize> {
        let layout = table.checked_add_signed(-(self.word(table)?.cast_signed() as isize))?;
        let short = |at: usize| {
            Some(u16::from_le_bytes(
                *self.0.get(layout + at..)?.first_chunk()?,
            ))
        };
        let entry = Some(4 + 2 * index).filter(|&entry| short(0) > Some(entry as u16))?;
        short(entry)
            .filter(|&offset| offset > 0)
            .map(|offset| table + usize::from(offset))
    }

    fn child(&self, table: usize, index: usize) -> Option<usize> {
        self.follow(self.slot(table, index)?)
    }
}

fn base64(text: &str) -> Option<Vec<u8>> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut bytes = Vec::new();
    for group in text.trim_end_matches('=').as_bytes().chunks(4) {
        let mut bits = 0_u32;
        for (at, &digit) in group.iter().enumerate() {
            bits |= (memchr::memchr(digit, DIGITS)? as u32) << (18 - 6 * at);
        }
        bytes.extend(&bits.to_be_bytes()[1..group.len()]);
    }
    Some(bytes)
}
