//! Running scripts, and reading their JSON.

pub mod layout;
pub mod oracle;

use std::path::{Path, PathBuf};

use cellmeans::{Format, Run, Session};
pub use serde_json::Value as Json;

pub const SEARLE: &str = "factor A: 1..2\nfactor B: 1..3\ndata {\n1 1: 8 13 9\n1 2: 12\n1 3: 7 11\n\
    2 1: 11 14 17\n2 2: 14 16\n2 3: 10 11 14 13\n}\n";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder of the project that have this ending, in order.
pub fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<PathBuf> = entries
        .filter(|path| path.extension().is_some_and(|own| own == ending))
        .collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// The simulated 3 by 3 layout with cells [1, 2] and [3, 1] empty.
pub fn steers() -> String {
    format!(
        "factor A = sire: 1..3\nfactor B = ration: 1..3\nresponse gain\ndata \"{}\"\n",
        project("scripts/data/steers.csv").display()
    )
}

pub fn parsed(run: &Run) -> Json {
    serde_json::from_str(&run.render(Format::Json)).unwrap()
}

pub fn document(script: &str) -> Json {
    parsed(&Session::new().run("test.anv", script))
}

pub fn codes(document: &Json) -> Vec<&str> {
    items(&document["diagnostics"])
        .iter()
        .map(|diagnostic| diagnostic["code"].as_str().unwrap())
        .collect()
}

/// The results of a script that must have no error.
#[track_caller]
pub fn results(script: &str) -> Vec<Json> {
    let document = document(script);
    let errors: Vec<&Json> = items(&document["diagnostics"])
        .iter()
        .filter(|found| found["severity"] == "error")
        .collect();
    assert!(errors.is_empty(), "{errors:?} in\n{script}");
    items(&document["results"]).to_vec()
}

/// The rows of a script's last result.
#[track_caller]
pub fn rows(script: &str) -> Vec<Json> {
    items(&results(script).pop().unwrap()["rows"]).to_vec()
}

#[track_caller]
pub fn items(list: &Json) -> &[Json] {
    list.as_array().unwrap()
}

#[track_caller]
pub fn number(value: &Json) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn assert_within(found: &Json, wanted: f64, tolerance: f64) {
    assert!(
        (number(found) - wanted).abs() <= tolerance,
        "found {found}, wanted {wanted}"
    );
}

/// To eight significant figures, however small the value.
#[track_caller]
pub fn assert_close(found: &Json, wanted: f64) {
    assert_within(found, wanted, 1e-8 * wanted.abs());
}

/// `context` is printed on failure.
#[track_caller]
pub fn assert_row(row: &Json, (df, ss): (usize, f64), context: &str) {
    let agrees = row["df"] == df && (number(&row["ss"]) - ss).abs() <= 1e-8 * ss.abs().max(1.0);
    assert!(
        agrees,
        "found {row}, wanted df {df} and SS {ss}, in\n{context}"
    );
}

pub fn df_and_ss(row: &Json) -> (usize, f64) {
    (number(&row["df"]) as usize, number(&row["ss"]))
}

/// Runs a property on one seeded generator after another.
pub fn for_seeds(count: u64, mut property: impl FnMut(&mut fastrand::Rng)) {
    (0..count).for_each(|seed| property(&mut fastrand::Rng::with_seed(seed)));
}
