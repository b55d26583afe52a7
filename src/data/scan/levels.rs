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
    levels: FieldCache<u32>,
    /// The spellings of each number that has several.
    pub spellings: BTreeSet<(u32, String)>,
    /// Some of the labels whose bytes are not UTF-8.
    pub undecoded: BTreeSet<Vec<u8>>,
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
            .for_each(|label| _ = found.level(label.clone()));
    }

    /// The count of undeclared labels so far.
    pub fn len(&self) -> usize {
        locked(&self.found).labels.len()
    }

    pub fn into_found(self) -> FoundLevels {
        std::mem::take(&mut locked(&self.found))
    }

    pub fn level(&self, field: Field) -> Result<u32, Fault> {
        let text = field.value();
        LABEL_BYTES
            .check(text.len())
            .map_err(|exceeded| Fault::limit(&exceeded))?;
        if let Some(level) = self.declared_level(&text) {
            return Ok(level);
        }

        let label = label_in(&text, self.mark);
        match &self.declared {
            _ if self.missing.covers(&label) => Ok(MISSING),
            Some(_) => Err(self.undeclared(&text)),
            None => {
                let mut found = locked(&self.found);
                found.undecoded.extend(field.undecoded());
                if found.undecoded.len() > UNDECODED_LABELS {
                    found.undecoded.pop_last();
                }
                Ok(found.level(label))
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
    fn level(&mut self, label: Label) -> u32 {
        let key = label.key().as_bytes();
        let mut padded = [0; 16];
        padded
            .iter_mut()
            .zip(key)
            .for_each(|(slot, &byte)| *slot = byte);
        let key = if key.len() < 16 {
            Field {
                onward: &padded,
                len: key.len(),
            }
        } else {
            Field::new(key)
        };

        let Some(level) = self.levels.get(key) else {
            self.levels.insert(key, self.labels.len() as u32);
            self.labels.push(label);
            return self.labels.len() as u32 - 1;
        };

        // A word has only one spelling, so there is no need to wait for its label from memory.
        if label.text().starts_with(char::is_alphabetic) {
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
