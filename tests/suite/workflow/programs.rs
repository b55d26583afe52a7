//! The options of `anv run` that serve other programs.

use super::{Folder, anv};
use crate::support::*;

const TABLE: &str = "A,y\na,1\na,3\nb,6\nb,8\n";

#[test]
fn a_script_and_its_table_can_both_come_from_the_caller() {
    let script = "factor A\nanova\nmeans B";
    let output = anv(&project(""))
        .args([
            "run",
            "-e",
            script,
            "--data",
            "-",
            "--format",
            "json",
            "--rendered",
        ])
        .write_stdin(TABLE)
        .output()
        .unwrap();
    let document: Json = serde_json::from_slice(&output.stdout).unwrap();

    let (table, error) = (&document["results"][0], &document["diagnostics"][0]);
    assert_close(&table["rows"][0]["ss"], 25.0);
    assert!(table["text"].as_str().unwrap().contains("25.0000"));
    assert!(table["html"].as_str().unwrap().contains("<table"));
    assert!(error["text"].as_str().unwrap().contains("3 │ means B"));
}

#[test]
fn the_callers_table_is_never_replaced() {
    let folder = Folder::with(&[("t.csv", TABLE), ("s.anv", "factor A\nanova")]);
    assert_eq!(folder.call("run s.anv --data t.csv").0, 0);
    assert_eq!(folder.call("run s.anv --data t.csv -o ./t.csv").0, 2);
    assert_eq!(folder.read("t.csv"), TABLE);
    assert!(folder.call("run - --data -").2.contains("cannot both"));
}
