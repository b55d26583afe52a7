//! From the text of a field to the number of a factor's level.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use super::field_cache::FieldCache;
use super::fill::is_ditto;
use crate::data::label::{Label, LevelIndex};
use crate::data::limits::LABEL_BYTES;
use crate::data::lock::locked;
use crate::data::missing::MissingValues;
use crate::data::number::DecimalMark;
use crate::data::request::FactorColumn;
use crate::data::table::labels::{as_decimal, declared_level, label_in};
use crate::data::table::place::{Fault, shown};
use crate::data::table::records::Field;
use crate::diagnostic::Code;
use crate::diagnostic::words::suggestions;

/// Enough labels to judge an encoding by.
const UNDECODED_LABELS: usize = 200;

/// Stands for the level where the label is missing.
pub const MISSING: u32 = u32::MAX;

/// The levels of one factor. Those not declared are numbered as the threads happen to meet them.
pub struct LevelDictionary {
    name: String,
    mark: DecimalMark,
    missing: MissingValues,
    pub declared: Option<(Arc<[Label]>, LevelIndex)>,
    found: Mutex<FoundLevels>,
}

#[derive(Default)]
pub struct FoundLevels {
    pub labels: Vec<Label>,
    /// By key: the level, and whether it was first met spelled as its key is.
    levels: FieldCache<(u32, bool)>,
    /// The spellings of each number that has several.
    pub spellings: BTreeSet<(u32, String)>,
    /// Some of the labels whose bytes are not UTF-8.
    pub undecoded: BTreeSet<Vec<u8>>,
}

enum Meaning {
    Level(u32),
    Undeclared(MetLabel),
}

/// A label that is ready to be looked up.
struct MetLabel {
    label: Label,
    /// The start of its key, and then zeros.
    padded_key: [u8; 16],
}

impl MetLabel {
    fn new(label: Label) -> Self {
        let (key, mut padded_key) = (label.key().as_bytes(), [0; 16]);
        let len = key.len().min(16);
        padded_key[..len].copy_from_slice(&key[..len]);
        Self { label, padded_key }
    }
}

/// A short key needs room after it, to be loaded as whole words.
fn key_field<'a>(label: &'a Label, padded: &'a [u8; 16]) -> Field<'a> {
    match label.key().as_bytes() {
        key if key.len() < 16 => Field {
            onward: padded,
            len: key.len(),
        },
        key => Field::new(key),
    }
}

impl LevelDictionary {
    pub fn new(factor: &FactorColumn, mark: DecimalMark, missing: MissingValues) -> Self {
        let declared = factor
            .levels
            .as_ref()
            .map(|levels| (levels.clone(), LevelIndex::new(levels)));
        Self {
            name: factor.name.clone(),
            mark,
            missing,
            declared,
            found: Mutex::default(),
        }
    }

    /// Numbers these labels first, in their order.
    pub fn seed(&self, labels: &[Label]) {
        let mut found = locked(&self.found);
        labels
            .iter()
            .for_each(|label| _ = found.level(MetLabel::new(label.clone())));
    }

    /// The count of undeclared labels so far.
    pub fn len(&self) -> usize {
        locked(&self.found).labels.len()
    }

    pub fn into_found(self) -> FoundLevels {
        std::mem::take(&mut locked(&self.found))
    }

    pub fn level(&self, field: Field) -> Result<u32, Fault> {
        let (levels, fault) = self.levels(&[field]);
        fault.map_or_else(|| Ok(levels[0]), Err)
    }

    /// The levels of the fields, as far as the first with a fault.
    pub fn levels(&self, fields: &[Field]) -> (Vec<u32>, Option<Fault>) {
        let (mut meanings, mut fault) = (Vec::with_capacity(fields.len()), None);
        for &field in fields {
            match self.meaning(field) {
                Ok(meaning) => meanings.push(meaning),
                Err(first) => {
                    fault = Some(first);
                    break;
                }
            }
        }

        // The threads take turns at what follows, so all that can be is done before.
        let mut found = locked(&self.found);
        found
            .levels
            .fetch(meanings.iter().filter_map(|meaning| match meaning {
                Meaning::Level(_) => None,
                Meaning::Undeclared(met) => Some(key_field(&met.label, &met.padded_key)),
            }));
        let level = |meaning| match meaning {
            Meaning::Level(level) => level,
            Meaning::Undeclared(met) => found.level(met),
        };
        (meanings.into_iter().map(level).collect(), fault)
    }

    fn meaning(&self, field: Field) -> Result<Meaning, Fault> {
        let text = field.value();
        LABEL_BYTES
            .check(text.len())
            .map_err(|exceeded| Fault::limit(&exceeded))?;
        if let Some(level) = self.declared_level(&text) {
            return Ok(Meaning::Level(level));
        }

        let label = label_in(&text, self.mark);
        match &self.declared {
            _ if self.missing.covers(&label) => Ok(Meaning::Level(MISSING)),
            Some(_) => Err(self.undeclared(&text)),
            None => {
                if let Some(bytes) = field.undecoded() {
                    locked(&self.found).note_undecoded(bytes);
                }
                Ok(Meaning::Undeclared(MetLabel::new(label)))
            }
        }
    }

    pub fn is_missing(&self, label: &Label) -> bool {
        self.missing.covers(label)
    }

    pub fn declared_level(&self, text: &str) -> Option<u32> {
        let (_, index) = self.declared.as_ref()?;
        declared_level(index, text, self.mark)
    }

    /// Whether some undeclared label would be a number under the other mark.
    pub fn has_decimal_commas(&self) -> bool {
        let found = locked(&self.found);
        found.labels.iter().any(|label| {
            label.text().contains(',') && as_decimal(label.text(), self.mark) != *label
        })
    }

    pub fn undeclared(&self, text: &str) -> Fault {
        let levels: Vec<&str> = self
            .declared
            .iter()
            .flat_map(|(levels, _)| levels.iter().map(Label::text))
            .collect();
        let name = &self.name;
        let ditto = format!(
            "if it is a ditto mark, which repeats the label above, add to `data`:\nfill {name}"
        );

        Fault::new(format!("{} is not a level of `{name}`", shown(text)))
            .with_code(Code::UnknownLevel)
            .with_helps(is_ditto(text).then_some(ditto))
            .with_helps(suggestions(text, "its levels are", &levels))
            .with_help(format!(
                "correct the data, add the level to `factor {name}`, or leave it out with `where`"
            ))
    }
}

impl FoundLevels {
    fn note_undecoded(&mut self, bytes: Vec<u8>) {
        self.undecoded.insert(bytes);
        if self.undecoded.len() > UNDECODED_LABELS {
            self.undecoded.pop_last();
        }
    }

    fn level(&mut self, MetLabel { label, padded_key }: MetLabel) -> u32 {
        let (key, is_plain) = (key_field(&label, &padded_key), label.is_its_own_key());
        let Some((level, was_plain)) = self.levels.get(key) else {
            let level = self.labels.len() as u32;
            self.levels.insert(key, (level, is_plain));
            self.labels.push(label);
            return level;
        };

        // This spelling has been met, so there is no need to wait for its label from memory.
        if is_plain && was_plain {
            return level;
        }

        let known = &mut self.labels[level as usize];
        if known.text() != label.text() {
            let spellings = [&*known, &label]
                .into_iter()
                .filter(|label| label.is_number());
            self.spellings
                .extend(spellings.map(|label| (level, label.text().to_owned())));
            // The shortest is shown, whichever thread came first.
            if (label.text().len(), label.text()) < (known.text().len(), known.text()) {
                *known = label;
            }
        }
        level
    }
}
