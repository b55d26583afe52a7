//! What the engines spell differently.

use super::refusal::refusal;
use crate::diagnostic::Result;

/// The engine that a query is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// DuckDB.
    #[default]
    DuckDb,
    /// Spark SQL.
    Spark,
}

impl Dialect {
    /// A string literal, in which nothing has a meaning of its own.
    pub(super) fn string(self, text: &str) -> String {
        let mut literal = String::from("'");
        for letter in text.chars() {
            match (self, letter) {
                (Self::DuckDb, '\'') => literal.push_str("''"),
                (Self::DuckDb, _) if letter.is_control() => {
                    literal.push_str(&format!("' || chr({}) || '", u32::from(letter)));
                }
                (Self::Spark, '\'' | '\\') => literal.extend(['\\', letter]),
                // Spark replaces `${name}` before it parses, even inside quotes.
                (Self::Spark, _)
                    if letter == '{' && literal.ends_with('$') || letter.is_control() =>
                {
                    literal.push_str(&format!("\\u{:04x}", u32::from(letter)));
                }
                _ => literal.push(letter),
            }
        }
        literal + "'"
    }

    pub(super) fn strings<T: AsRef<str>>(self, texts: impl IntoIterator<Item = T>) -> String {
        let literals: Vec<String> = texts
            .into_iter()
            .map(|text| self.string(text.as_ref()))
            .collect();
        literals.join(", ")
    }

    /// A quoted name.
    pub(super) fn name(self, name: &str) -> Result<String> {
        if name.is_empty()
            || name.contains(char::is_control)
            || self == Self::Spark && name.contains("${")
        {
            let name = name.escape_debug();
            return Err(refusal(
                &format!("the engine cannot quote the name `{name}`"),
                "rename it",
            ));
        }
        Ok(match self {
            Self::DuckDb => format!("\"{}\"", name.replace('"', "\"\"")),
            Self::Spark => format!("`{}`", name.replace('`', "``")),
        })
    }

    /// Stops the query with a message that ends in the value at fault.
    pub(super) fn failure(self, message: &str, value: &str) -> String {
        let function = match self {
            Self::DuckDb => "error",
            Self::Spark => "raise_error",
        };
        format!("{function}(concat({}, {value}))", self.string(message))
    }

    /// Whether all of the text fits a regular expression.
    pub(super) fn matches(self, text: &str, pattern: &str) -> String {
        let function = match self {
            Self::DuckDb => "regexp_matches",
            Self::Spark => "regexp_like",
        };
        format!(
            "{function}({text}, {})",
            self.string(&format!("^({pattern})$"))
        )
    }

    /// A value as text with no blanks around it; a null is empty.
    pub(super) fn trimmed(self, value: &str) -> String {
        let text = format!("coalesce(CAST({value} AS STRING), '')");
        match self {
            Self::DuckDb => format!("trim({text}, ' ' || chr(9) || chr(160))"),
            Self::Spark => format!("btrim({text}, ' \\t\\u00a0')"),
        }
    }
}
