//! `run`, `check`, `fmt`, `init` and `completions`.

use std::process::{Command, Stdio};

use super::Folder;
use crate::support::*;

const TABLE: &str = "plot,variety,Block no,Yield (kg)\n1,a,1,3.1\n2,a,2,3.4\n3,b,1,4.2\n4,b,2,4.9\n5,c,1,2.2\n6,c,2,2.8\n";

#[test]
fn the_exit_status_tells_a_failed_expect_from_an_error() {
    for (rest, status) in [
        ("expect A.ss = 34.29", 0),
        ("expect A.ss = 34.28", 1),
        ("expect A.p < 0.01\ntest C", 2),
        ("expect B.p < 1", 2),
    ] {
        let folder = Folder::with(&[
            ("parts/design.anv", SEARLE),
            (
                "main.anv",
                &format!("include \"parts/design.anv\"\ntest A\n{rest}"),
            ),
        ]);
        assert_eq!(folder.call("main.anv").0, status, "{rest}");
    }
}

#[test]
fn json_is_one_valid_document_even_without_a_script() {
    let (status, output, errors) = Folder::with(&[]).call("run none.anv --format json");
    let document: Json = serde_json::from_str(&output).unwrap();
    assert_eq!(
        (status, codes(&document), errors.contains("none.anv")),
        (2, vec!["file"], true)
    );
}

#[test]
fn output_never_replaces_a_script_or_its_data() {
    let script = "factor variety\nresponse y = \"Yield (kg)\"\ndata \"t.csv\"\nanova\nplot means variety to \"m.svg\"\n";
    let folder = Folder::with(&[
        ("t.csv", TABLE),
        ("s.anv", script),
        ("broken.anv", "data \"t.csv\" sheet\nanova"),
    ]);
    for call in [
        "s.anv -o t.csv",
        "s.anv -o ./t.csv",
        "s.anv -o s.anv --format text",
        "broken.anv -o t.csv",
        "s.anv -o out.what",
    ] {
        assert_eq!(folder.call(call).0, 2, "{call}");
    }
    assert_eq!(
        (folder.read("t.csv").as_str(), folder.read("s.anv").as_str()),
        (TABLE, script)
    );
    assert_eq!(folder.call("s.anv -o out.md").0, 0);
    assert!(folder.read("out.md").contains("| variety") && folder.read("m.svg").contains("<svg"));
}

#[test]
fn check_reports_every_error_and_df_but_no_outcome() {
    let plan = "factor A: 1..3\nfactor B: 1..2\nabsent [3, 2]\ntest A*B\ntest mu32 = 0\nmodel A + C\ntest = 1\ntest mu41 = 0\n";
    let folder = Folder::with(&[
        ("plan.anv", plan),
        (
            "data.anv",
            &format!("{SEARLE}anova\nmeans A\nshow cells\ndiagnose\nexpect anova[A].p > 0.9"),
        ),
    ]);
    let (status, output, _) = folder.call("check plan.anv --format json");
    let document: Json = serde_json::from_str(&output).unwrap();
    assert_eq!(
        (status, codes(&document)),
        (
            2,
            vec!["syntax", "absent-cell", "unknown-name", "unknown-level"]
        )
    );
    assert_eq!(document["results"][0]["rows"][0]["df"], 1);
    // Other responses in the same cells must give the same review.
    let blind = folder.call("check data.anv");
    std::fs::write(
        folder.0.path().join("data.anv"),
        folder.read("data.anv").replace("8 13 9", "1 1 700"),
    )
    .unwrap();
    assert_eq!((blind.0, &blind), (0, &folder.call("check data.anv")));
    assert!(blind.1.contains("Error df"));
}

#[test]
fn fmt_checks_without_writing_and_leaves_a_broken_file_alone() {
    let folder = Folder::with(&[
        ("a.anv", "factor A:1..2 # rows\ndata{\n1: 10 2\n2:3 40}"),
        ("broken.anv", "test  = 1"),
    ]);
    let (status, changes, _) = folder.call("fmt --check a.anv");
    assert!(
        status == 1
            && changes.contains("+factor A: 1..2")
            && folder.read("a.anv").starts_with("factor A:1")
    );
    assert_eq!(
        (
            folder.call("fmt a.anv broken.anv").0,
            folder.read("broken.anv").as_str()
        ),
        (2, "test  = 1")
    );
    assert!(
        folder.read("a.anv").contains("# rows")
            && folder.read("a.anv").contains("  1: 10  2\n  2:  3 40\n"),
        "{}",
        folder.read("a.anv")
    );
    assert_eq!(folder.call("fmt --check a.anv").0, 0);
}

#[test]
fn the_examples_are_formatted() {
    super::anv(&project(""))
        .args(["fmt", "--check"])
        .args(files("scripts", "anv"))
        .assert()
        .success();
}

#[test]
fn init_gives_a_script_that_runs_and_marks_its_guesses() {
    let (_, script, _) = Folder::with(&[("t.csv", TABLE)]).call("init t.csv");
    for line in [
        "factor variety",
        "factor Block_no = \"Block no\"",
        "response Yield_kg = \"Yield (kg)\"",
        "model Block_no + variety",
    ] {
        let before = script
            .split_once(&format!("\n{line}\n"))
            .unwrap_or_else(|| panic!("{script}"))
            .0;
        assert!(before.lines().last().unwrap().starts_with("# Guess"));
    }
    assert_eq!(
        Folder::with(&[("t.csv", TABLE), ("s.anv", &script)])
            .call("s.anv")
            .0,
        0
    );
}

#[test]
fn help_has_examples_and_completions_name_the_calls() {
    assert!(
        Folder::with(&[])
            .call("--help")
            .1
            .contains("anv init trial.csv")
    );
    assert!(
        Folder::with(&[])
            .call("completions bash")
            .1
            .contains("diff")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[("long.anv", &format!("{SEARLE}{}", "show W\n".repeat(300)))]);
    let mut child = Command::new(env!("CARGO_BIN_EXE_anv"))
        .arg(folder.0.path().join("long.anv"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn check_reads_the_data_of_a_design_file() {
    let status = |design: &str| {
        Folder::with(&[("design.anv", design), ("t.csv", "A,yield\na,1\nb,2\n")])
            .call("check design.anv")
            .0
    };
    assert_eq!(
        status("factor A\ndata \"t.csv\""),
        0,
        "a script that includes it may name the response"
    );
    assert_eq!(status("factor A\nresponse yield\ndata \"t.csv\""), 0);
    assert_eq!(status("factor A\nresponse yeild\ndata \"t.csv\""), 2);
    assert_eq!(status("factor A\ndata \"none.csv\""), 2);
}

#[test]
fn init_sees_nesting_and_a_spoilt_column() {
    let row = |at: usize| {
        let weight = if at == 7 {
            "lost".to_owned()
        } else {
            format!("{at}.5")
        };
        format!(
            "g{},{},t{},{}.25,{weight}\n",
            at / 12,
            at / 3,
            at % 3,
            at * at % 23
        )
    };
    let table =
        "group,subject,time,score,weight\n".to_owned() + &(0..24).map(row).collect::<String>();
    let (status, script, _) = Folder::with(&[("t.csv", &table)]).call("init t.csv");
    assert!(
        status == 0 && script.contains("\nfactor subject in group\n"),
        "{script}"
    );
    assert!(
        script.contains("weight is numbers but for lost"),
        "{script}"
    );
}

#[test]
fn a_workbook_that_breaks_its_reader_gets_only_our_error() {
    let mut book = std::fs::read(project("tests/data/plots.xls")).unwrap();
    book[1544] = 222;
    let folder = Folder::with(&[("t.anv", "factor A\ndata \"t.xls\"\nanova")]);
    std::fs::write(folder.0.path().join("t.xls"), book).unwrap();
    let (status, _, errors) = folder.call("t.anv");
    assert!(
        status == 2 && errors.starts_with("error[data]: cannot read t.xls"),
        "{errors}"
    );
}
