//! The JSON document. Its fields are kept for good; more may be added.

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::interpreter::Run;
use crate::results::Outcome;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    anv: u32,
    results: Vec<Placed<'a>>,
    diagnostics: Vec<Report<'a>>,
}

#[derive(Serialize)]
struct Placed<'a> {
    #[serde(flatten)]
    value: &'a Outcome,
    script: &'a str,
    line: usize,
}

#[derive(Serialize)]
struct Report<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    help: &'a [String],
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
}

fn report(diagnostic: &Diagnostic) -> Report<'_> {
    Report {
        severity: if diagnostic.is_error() {
            "error"
        } else {
            "warning"
        },
        code: diagnostic.code(),
        message: diagnostic.message(),
        help: diagnostic.help(),
        file: diagnostic.file(),
        line: diagnostic.line(),
        column: diagnostic.column(),
    }
}

pub fn json(run: &Run) -> String {
    let results = run.steps.iter().filter_map(|step| {
        let span = step.span.as_ref()?;
        Some(Placed {
            value: step.value.as_deref()?,
            script: &span.source.name,
            line: span.line(),
        })
    });
    let document = Document {
        anv: VERSION,
        results: results.collect(),
        diagnostics: run.diagnostics().map(report).collect(),
    };
    // Only a map with keys that are not strings could fail, and there is none.
    serde_json::to_string_pretty(&document).unwrap_or_default() + "\n"
}
