//! The manual is run.
//!
//! An `anv` block is a whole script, run in `scripts/`. An `output` block after it is what it
//! prints. In a `console` block, each `$ anv` line is run and must print what follows it, where a
//! line of `...` stands for any lines.

use std::path::Path;

use crate::support::*;
use crate::workflow::anv;

fn blocks(page: &Path) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(page).unwrap();
    let fenced = text
        .split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")));
    fenced
        .map(|(kind, body)| (kind.to_owned(), format!("{body}\n")))
        .collect()
}

fn pages() -> Vec<std::path::PathBuf> {
    [files("docs", "md"), vec![project("README.md")]].concat()
}

#[track_caller]
fn assert_prints(found: &str, shown: &str) {
    let mut rest = found;
    for part in shown.split("...\n").map(str::trim_end) {
        rest = rest
            .split_once(part.trim_start_matches('\n'))
            .unwrap_or_else(|| panic!("the manual shows\n{part}\nbut anv prints\n{found}"))
            .1;
    }
}

#[test]
fn every_script_runs_and_prints_what_is_shown() {
    let mut scripts = 0;
    for blocks in pages().iter().map(|page| blocks(page)) {
        for (at, (_, script)) in blocks.iter().enumerate().filter(|block| block.1.0 == "anv") {
            let output = anv(&project("scripts"))
                .write_stdin(script.as_str())
                .output()
                .unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            let shown = blocks
                .get(at + 1)
                .filter(|next| next.0 == "output")
                .map_or("", |next| &next.1);
            assert_eq!(
                output.status.success(),
                !shown.contains("error["),
                "{script}\n{printed}"
            );
            assert_prints(&printed, shown);
            scripts += 1;
        }
    }
    assert!(scripts > 10);
}

/// Runs one line of the tutorial's shell, which has only these forms.
fn shell(folder: &Path, line: &str) -> String {
    let (command, file) = line
        .split_once(" > ")
        .map_or((line, None), |(command, file)| (command, Some(file)));
    let words: Vec<&str> = command.split(' ').collect();
    let printed = match words[0] {
        "anv" => anv(folder)
            .args(&words[1..])
            .output()
            .map(|output| [output.stdout, output.stderr].concat())
            .unwrap(),
        "cat" => std::fs::read(folder.join(words[1])).unwrap(),
        "cp" => std::fs::copy(folder.join(words[1]), folder.join(words[2]))
            .map(|_| Vec::new())
            .unwrap(),
        other => panic!("{other} is not run by this test"),
    };
    file.into_iter()
        .for_each(|file| std::fs::write(folder.join(file), &printed).unwrap());
    String::from_utf8(printed).unwrap()
}

#[test]
fn the_tutorial_works_word_for_word() {
    let folder = tempfile::tempdir().unwrap();
    for (kind, body) in blocks(&project("docs/tutorial.md")) {
        match kind.split_once(' ').unwrap_or((&kind, "")) {
            ("console", "") => {
                for (line, shown) in format!("\n{body}")
                    .split("\n$ ")
                    .skip(1)
                    .map(|step| step.split_once('\n').unwrap_or((step, "")))
                {
                    assert_prints(&shell(folder.path(), line), &format!("{shown}\n"));
                }
            }
            #[cfg(unix)]
            ("console", "repl") => crate::workflow::replay(folder.path(), &body),
            (_, "") => {}
            (_, file) => std::fs::write(folder.path().join(file), body).unwrap(),
        }
    }
    assert!(folder.path().join("report.html").exists());
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split("\n```").step_by(2);
        let targets = prose
            .flat_map(|part| part.split("](").skip(1))
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|target| !target.contains([':', ' ', '\n']));
        targets.for_each(|target| {
            assert!(
                page.parent().unwrap().join(target).exists(),
                "{target} in {page:?}"
            )
        });
    }
}

#[test]
fn every_diagnostic_code_is_listed() {
    let [source, page] = ["src/diagnostic/code.rs", "docs/diagnostics.md"]
        .map(|file| std::fs::read_to_string(project(file)).unwrap());
    source
        .split('"')
        .skip(1)
        .step_by(2)
        .for_each(|code| assert!(page.contains(&format!("`{code}`")), "{code}"));
}
