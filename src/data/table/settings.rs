//! The options of `data`, validated.

use encoding_rs::Encoding;

use super::records::Separator;
use crate::data::Options;
use crate::data::number::DecimalMark;
use crate::diagnostic::{Code, Diagnostic, Result};

#[derive(Clone, Default)]
pub struct Settings {
    pub sheet: Option<String>,
    pub mark: Option<DecimalMark>,
    pub separator: Option<Separator>,
    pub encoding: Option<&'static Encoding>,
}

impl Settings {
    pub fn new(options: &Options) -> Result<Self> {
        Ok(Self {
            sheet: options.sheet.clone(),
            mark: option(
                &options.decimal,
                mark,
                "a decimal mark",
                r#"decimal "." or decimal ",""#,
            )?,
            separator: option(
                &options.separator,
                separator,
                "a separator",
                r#"one sign, as in separator ";", or separator "tab" or separator "space""#,
            )?,
            encoding: option(
                &options.encoding,
                encoding,
                "a known encoding",
                r#"a name such as "utf-8", "utf-16", "windows-1250", "macintosh" or "shift_jis""#,
            )?,
        })
    }
}

fn option<T>(
    written: &Option<String>,
    read: fn(&str) -> Option<T>,
    what: &str,
    right: &str,
) -> Result<Option<T>> {
    let wrong = |text: &str| {
        Diagnostic::new(Code::Data, format!("`{text}` is not {what}"))
            .with_help(format!("write {right}"))
    };
    written
        .as_deref()
        .map(|text| read(&text.to_lowercase()).ok_or_else(|| wrong(text)))
        .transpose()
}

fn mark(text: &str) -> Option<DecimalMark> {
    match text {
        "." | "point" => Some(DecimalMark::Point),
        "," | "comma" => Some(DecimalMark::Comma),
        _ => None,
    }
}

pub fn separator(text: &str) -> Option<Separator> {
    match text.as_bytes() {
        b"tab" | b"\t" | b"\\t" => Some(Separator::Byte(b'\t')),
        b"space" | b" " => Some(Separator::Spaces),
        b"comma" => Some(Separator::COMMA),
        b"semicolon" => Some(Separator::SEMICOLON),
        &[byte] if byte.is_ascii_punctuation() && !b"\".-+".contains(&byte) => {
            Some(Separator::Byte(byte))
        }
        _ => None,
    }
}

fn encoding(text: &str) -> Option<&'static Encoding> {
    let name = match text {
        "latin-1" => "latin1",
        "macroman" | "mac-roman" => "macintosh",
        name => name,
    };
    Encoding::for_label_no_replacement(name.as_bytes())
}
