//! The layout of every example and every error. To add a case, add a script.
//! One whose name starts with `check-` is checked and not run.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::*;
use crate::workflow::anv;

fn assert_snapshot(kind: &str, script: &Path) -> String {
    let output = anv(script.parent().unwrap())
        .arg(
            if script
                .file_name()
                .unwrap()
                .to_string_lossy()
                .starts_with("check-")
            {
                "check"
            } else {
                "run"
            },
        )
        .arg(script.file_name().unwrap())
        .output()
        .unwrap();
    let [results, diagnostics] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let (name, text) = (
        script.file_stem().unwrap().to_str().unwrap(),
        format!(
            "{results}---- exit {}\n{diagnostics}",
            output.status.code().unwrap()
        ),
    );
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(format!("{kind}-{name}"), text);
    });
    text
}

#[test]
fn examples() {
    files("scripts", "anv")
        .iter()
        .for_each(|script| assert!(assert_snapshot("example", script).contains("---- exit 0")));
}

#[test]
fn mistakes() {
    let texts: String = files("tests/mistakes", "anv")
        .iter()
        .map(|script| assert_snapshot("mistake", script))
        .collect();
    let source = std::fs::read_to_string(project("src/diagnostic/code.rs")).unwrap();
    let codes: BTreeSet<&str> = source.split('"').skip(1).step_by(2).collect();
    // A script cannot bring these about at will.
    let unseen: Vec<&str> = codes
        .into_iter()
        .filter(|code| !texts.contains(&format!("[{code}]")))
        .collect();
    assert_eq!(unseen, ["interrupted", "no-convergence"]);
}
