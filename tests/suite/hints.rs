//! Every line that a hint offers for pasting parses, and removes the error that offered it.

use std::path::Path;

use cellmeans::editor::{Editor, Fix, Position, Problem};
use cellmeans::{Diagnostic, Run, Session, Step, format_script};

use crate::support::*;

/// The mistakes' paths are relative to their folder.
fn with_full_paths(script: &str) -> String {
    script.replace("\"../../", &format!("\"{}/", env!("CARGO_MANIFEST_DIR")))
}

fn run(script: &str) -> Run {
    Session::new().run("test.anv", script)
}

fn count(run: &Run, like: &Diagnostic) -> usize {
    let is_like =
        |found: &&Diagnostic| found.code() == like.code() && found.message() == like.message();
    run.diagnostics().filter(is_like).count()
}

/// The lines above the statement that takes in this line, its own, and those below.
fn around(script: &str, line: usize) -> [Vec<&str>; 3] {
    let lines: Vec<&str> = script.lines().collect();
    let starts_statement = |at: &usize| !lines[*at].starts_with([' ', '}']);

    let start = (0..line).rfind(starts_statement).unwrap();
    let end = (line..lines.len())
        .find(starts_statement)
        .unwrap_or(lines.len());
    [&lines[..start], &lines[start..end], &lines[end..]].map(Vec::from)
}

/// Runs the script with the offer between these lines; `None` if the run trips on the offer, or
/// ends before it gets as far as it did.
fn pasted(above: &[&str], offer: &str, below: &[&str], before: &Run) -> Option<Run> {
    let after = run(&[above, &[offer], below].concat().join("\n"));
    let offered = above.len() + 1..=above.len() + offer.lines().count();

    let trips = |found: &Diagnostic| {
        found.is_error() && found.line().is_some_and(|line| offered.contains(&line))
    };
    let last_line = |run: &Run| run.steps().iter().filter_map(Step::line).max();
    (!after.diagnostics().any(trips) && last_line(&after) >= last_line(before)).then_some(after)
}

/// The script as far as this step. What follows was written for the script with its mistake.
fn up_to(script: &str, step: &Step) -> String {
    let [above, own, _] = around(script, step.line().unwrap());
    [above, own].concat().join("\n")
}

fn works(script: &str, diagnostic: &Diagnostic, offer: &str) -> bool {
    let before = &run(script);
    let [above, own, below] = around(script, diagnostic.line().unwrap());
    let cures = |after: Run| count(&after, diagnostic) < count(before, diagnostic);

    let instead = || pasted(&above, offer, &below, before);
    let ahead = || pasted(&above, offer, &[&own[..], &below].concat(), before);
    let behind = || pasted(&[&above[..], &own].concat(), offer, &below, before);

    // Deleting a command cures it too, so only another command may take its place.
    let is_command = |line: &str| {
        run(&format!("{SEARLE}{line}"))
            .steps()
            .iter()
            .any(|step| step.kind().is_some())
    };
    let may_replace = is_command(offer) || !is_command(&own.join("\n"));

    // A warning may offer a further question, and then it stays.
    let asks_more = !diagnostic.is_error() && is_command(offer);

    may_replace && instead().is_some_and(cures)
        || ahead().is_some_and(cures)
        || behind().is_some_and(|after| asks_more || cures(after))
}

#[test]
fn every_offer_parses_and_removes_its_error() {
    let (mut offers, mut failures) = (0, Vec::new());
    for path in files("tests/mistakes", "anv") {
        let script = with_full_paths(&std::fs::read_to_string(&path).unwrap());

        for step in run(&script).steps() {
            for diagnostic in step.diagnostics() {
                for (_, offer) in diagnostic
                    .help()
                    .iter()
                    .filter_map(|hint| hint.split_once('\n'))
                {
                    offers += 1;

                    // What parses removes a syntax error by taking the statement's place.
                    let parses = format_script("", offer.as_bytes()).is_ok();
                    if !parses
                        || diagnostic.code() != "syntax"
                            && !works(&up_to(&script, step), diagnostic, offer)
                    {
                        failures.push(format!(
                            "{}:{:?}: {diagnostic}\n{offer}",
                            path.display(),
                            diagnostic.line()
                        ));
                    }
                }
            }
        }
    }

    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(offers > 40, "{offers}");
}

fn applied(script: &str, fix: &Fix) -> String {
    let offset = |position: Position| {
        let lines = script.split_inclusive('\n').take(position.line);
        lines.flat_map(str::encode_utf16).count() + position.character
    };

    let mut units: Vec<u16> = script.encode_utf16().collect();
    units.splice(
        offset(fix.range.start)..offset(fix.range.end),
        fix.text.encode_utf16(),
    );
    String::from_utf16(&units).unwrap()
}

#[test]
fn every_quick_fix_for_an_error_removes_it() {
    let (mut fixes, mut failures) = (0, Vec::new());
    let mut editor = Editor::new();
    let mut problems = |path: &Path, script: &str| {
        editor.set_text(path, script);
        editor.problems(path)
    };

    for path in files("tests/mistakes", "anv") {
        let script = std::fs::read_to_string(&path).unwrap();
        let before = problems(&path, &script);

        for problem in before.iter().filter(|problem| problem.is_error) {
            let is_like =
                |other: &&Problem| other.message.lines().next() == problem.message.lines().next();
            for fix in &problem.fixes {
                fixes += 1;
                let after = problems(&path, &applied(&script, fix));
                if after.iter().filter(is_like).count() >= before.iter().filter(is_like).count() {
                    failures.push(format!(
                        "{}: {}\n{}",
                        path.display(),
                        problem.message,
                        fix.title
                    ));
                }
            }
        }
    }

    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(fixes > 40, "{fixes}");
}
