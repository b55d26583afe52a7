//! Formatting keeps every result, and is done after one pass.
#![no_main]

use cellmeans::{Format, format_script};
use cellmeans_fuzz::{STEERS, run};
use serde_json::Value;

/// Leaves the numbers, kinds and codes. Places move, and other text may quote the script.
fn keep_meaning(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|name, _| !["line", "column", "help"].contains(&name.as_str()));
            let is_word = |name: &str| name == "kind" || name == "code";
            let others = fields.iter_mut().filter(|(name, _)| !is_word(name));
            others.for_each(|(_, value)| keep_meaning(value));
        }
        Value::Array(items) => items.iter_mut().for_each(keep_meaning),
        Value::String(text) => text.clear(),
        _ => {}
    }
}

/// `None` if the run was too long to finish.
fn meaning(script: &str) -> Option<Value> {
    let run = run(script, STEERS);
    let mut document = serde_json::from_str(&run.render(Format::Json)).expect("the JSON is valid");
    keep_meaning(&mut document);
    let is_finished = run.diagnostics().all(|own| own.code() != "interrupted");
    is_finished.then_some(document)
}

libfuzzer_sys::fuzz_target!(|script: &str| {
    // A file with a zero byte would be decoded as UTF-16, and so be another script.
    if script.contains('\0') {
        return;
    }
    let Ok(formatted) = format_script("fuzz.anv", script.as_bytes()) else {
        return;
    };
    let again = format_script("fuzz.anv", formatted.as_bytes());
    assert_eq!(again.ok().as_ref(), Some(&formatted));

    if let (Some(before), Some(after)) = (meaning(script), meaning(&formatted)) {
        assert_eq!(before, after, "formatted as\n{formatted}");
    }
});
