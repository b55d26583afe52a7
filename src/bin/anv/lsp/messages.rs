//! The few shapes of the protocol's JSON that the server reads and writes.

use std::ops::Range;

use cellmeans::editor::{Fix, Position, Problem};
use serde::Deserialize;
use serde_json::{Value, json};

const FULL_TEXT: u8 = 1;
const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// What requests and notifications about a document hold. Each has only some of the fields.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameters {
    pub text_document: Document,
    #[serde(default)]
    pub position: Position,
    #[serde(default)]
    pub range: Range<Position>,
    #[serde(default)]
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Option<String>,
}

#[derive(Deserialize)]
pub struct Change {
    pub text: String,
}

pub fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "anv", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": FULL_TEXT, "save": true },
            "completionProvider": { "triggerCharacters": ["[", "*"] },
            "hoverProvider": true,
            "definitionProvider": true,
            "declarationProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        },
    })
}

pub fn diagnostic(problem: &Problem) -> Value {
    json!({
        "range": problem.range,
        "severity": if problem.is_error { ERROR } else { WARNING },
        "code": problem.code,
        "source": "anv",
        "message": problem.message,
    })
}

pub fn edit(range: &Range<Position>, text: &str) -> Value {
    json!({ "range": range, "newText": text })
}

pub fn quick_fix(uri: &str, problem: &Problem, fix: &Fix) -> Value {
    json!({
        "title": fix.title,
        "kind": "quickfix",
        "diagnostics": [diagnostic(problem)],
        "edit": { "changes": { uri: [edit(&fix.range, &fix.text)] } },
    })
}

/// The words keep their order, which for levels is that of the factor.
pub fn completions(range: &Range<Position>, words: &[String]) -> Value {
    let item = |(at, word): (usize, &String)| {
        json!({
            "label": word,
            "filterText": word.trim_start_matches('"'),
            "sortText": format!("{at:07}"),
            "textEdit": edit(range, word),
        })
    };

    // The words depend on what has been typed so far, so the editor is to ask again.
    json!({ "isIncomplete": true, "items": Vec::from_iter(words.iter().enumerate().map(item)) })
}

pub fn hover(range: &Range<Position>, text: &str) -> Value {
    let markdown = format!("````text\n{}\n````", text.trim_end());
    json!({ "range": range, "contents": { "kind": "markdown", "value": markdown } })
}
