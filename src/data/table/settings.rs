//! The options of `data`, validated.

use encoding_rs::Encoding;

use super::records::Separator;
use crate::data::number::DecimalMark;
use crate::data::request::Options;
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
                separator_named,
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

pub fn separator_named(text: &str) -> Option<Separator> {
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

/// By its name on the web, in Python or in R.
fn encoding(text: &str) -> Option<&'static Encoding> {
    let name = match text.replace(['-', '_', ' '], "").as_str() {
        "utf8sig" | "utf8bom" | "cp65001" => "utf-8",
        "utf16" | "utf16le" | "ucs2le" | "cp1200" => "utf-16le",
        "utf16be" | "ucs2be" => "utf-16be",
        "latin1" => "latin1",
        "latin2" => "latin2",
        "latin9" => "iso-8859-15",
        "macroman" | "cp10000" => "macintosh",
        "maccyrillic" => "x-mac-cyrillic",
        "cp932" | "windows932" | "shiftjis" | "mskanji" => "shift_jis",
        "cp936" | "ms936" => "gbk",
        "cp949" | "ms949" | "uhc" => "euc-kr",
        "cp950" | "ms950" => "big5",
        "cp874" => "windows-874",
        _ => text,
    };
    let find = |name: &str| Encoding::for_label_no_replacement(name.as_bytes());
    find(name).or_else(|| find(&name.replace('_', "-")))
}
