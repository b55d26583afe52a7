//! The REPL, through a pseudo-terminal.

use std::path::Path;
use std::process::Command;

use rexpect::session::{Options, PtySession, spawn_with_options};

use super::Folder;
use crate::support::SEARLE;

const PROMPT: &str = "anv> ";

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Path, home: &Path, arguments: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_anv"));
        command
            .args(arguments)
            .current_dir(folder)
            .env("HOME", home)
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .env_remove("XDG_STATE_HOME");
        let mut terminal =
            Self(spawn_with_options(command, Options::new().timeout_ms(Some(60_000))).unwrap());
        terminal.0.exp_string(":quit to leave").unwrap();
        terminal
    }

    /// Waits for a prompt, types the keys, and waits for the answer.
    #[track_caller]
    fn at(&mut self, prompt: &str, keys: &str, answer: &str) {
        self.0.exp_string(prompt).unwrap();
        self.keys(keys, answer);
    }

    #[track_caller]
    fn keys(&mut self, keys: &str, answer: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self.0.exp_string(answer).unwrap();
    }

    #[track_caller]
    fn line(&mut self, line: &str, answer: &str) {
        self.at(PROMPT, &format!("{line}\r"), "\n");
        self.0.exp_string(answer).unwrap();
    }

    fn leave(mut self) {
        self.at(PROMPT, "\x04", "");
        self.0.exp_eof().unwrap();
    }
}

/// Types a transcript that starts with the shell's call, and waits for each line that it shows.
pub fn replay(folder: &Path, transcript: &str) {
    let (call, rest) = transcript.split_once('\n').unwrap();
    let mut terminal =
        Terminal::start(folder, folder, &call.split(' ').skip(2).collect::<Vec<_>>());
    for line in rest.lines().filter(|line| *line != "...") {
        match line.strip_prefix(PROMPT) {
            Some(typed) => terminal.line(typed, ""),
            None => drop(terminal.0.exp_string(line).unwrap()),
        }
    }
    terminal.0.exp_eof().unwrap();
}

#[test]
fn continuation_a_mistake_and_a_saved_script_that_runs() {
    let folder = Folder::with(&[
        ("out/first.anv", "# mine\n"),
        ("t.csv", "A,y\na,1\na,3\nb,7\nb,9\n"),
    ]);
    let mut terminal = Terminal::start(folder.0.path(), folder.0.path(), &[]);
    terminal.line("factor A: a,", "");
    terminal.at("...> ", "b\r", "\n");
    terminal.line("data \"t.csv\"", "");
    terminal.line("factor B, A: 1, 1", "listed twice");
    terminal.line("mu[b] - mu[a]", "6.0000");
    terminal.line("test oops: (mu1 =", "");
    terminal.at("...> ", "\x03", "\n");
    terminal.line("constraint mu1 = mu2", "");
    terminal.line(":undo", "Undid: constraint mu1 = mu2");
    terminal.line("mu1 = mu2", "36.0000");
    terminal.line(":save out/first.anv", "");
    terminal.at("Overwrite it?", "n\r", "Not saved");
    terminal.line(":save out/second", "Saved out/second.anv");
    terminal.leave();
    assert_eq!(folder.read("out/first.anv"), "# mine\n");
    assert_eq!(
        folder.read("out/second.anv"),
        "factor A: a,\n  b\ndata \"../t.csv\"\nestimate mu[b] - mu[a]\ntest mu1 = mu2\n"
    );
    let (status, output, _) = folder.call("out/second.anv");
    assert!(status == 0 && output.contains("36.0000"));
}

#[test]
fn tab_completes_keywords_factors_levels_tests_and_files() {
    let script = "factor diet: low, \"very high\"\nfactor sex: female, male\ndata {\nlow male: 1 2\nlow female: 3\n}\ntest sexes: mu11 = mu12\n";
    let folder = Folder::with(&[("design.anv", script)]);
    let mut terminal = Terminal::start(folder.0.path(), folder.0.path(), &["-i", "design.anv"]);
    let completed = [
        ("sho\t ce\t", "Cells of y"),
        ("mu[l\t, fe\t]", "estimate mu[low, female]"),
        ("mu[die\tv\t, m\t]", "mu[diet=\"very high\", m"),
        ("means di\t us\t mod\t", "estimable cells only"),
        ("show H sexe\t", "H of test sexes"),
        (":load des\t", "test sexes"),
    ];
    completed
        .iter()
        .for_each(|(keys, answer)| terminal.line(keys, answer));
    terminal.leave();
}

#[test]
fn a_paste_runs_whole_and_history_outlives_the_session() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(folder.0.path(), folder.0.path(), &[]);
    terminal.at(
        PROMPT,
        &format!("\x1b[200~{SEARLE}test A\x1b[201~\r"),
        "34.2857",
    );
    terminal.line(":example alfalfa", "64.1477");
    terminal.leave();
    let mut terminal = Terminal::start(folder.0.path(), folder.0.path(), &[]);
    terminal.line("\x1b[A\x1b[A", "34.2857");
    terminal.leave();
}

#[test]
fn a_terminal_that_does_not_bracket_a_paste_loses_no_line() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(folder.0.path(), folder.0.path(), &[]);
    terminal.at(
        PROMPT,
        &format!("{SEARLE}test A\n").replace('\n', "\r"),
        "34.2857",
    );
    terminal.leave();
}

#[test]
fn changed_data_is_read_again_and_a_home_that_cannot_be_written_does_no_harm() {
    let folder = Folder::with(&[("t.csv", "y\n1\n2\n")]);
    let mut terminal = Terminal::start(folder.0.path(), &folder.0.path().join("t.csv"), &[]);
    terminal.line("data \"t.csv\"", "");
    terminal.line("estimate mu", "1.5000");
    std::fs::write(folder.0.path().join("t.csv"), "y\n10\n25\n").unwrap();
    terminal.line("estimate mu", "17.5000");
    terminal.leave();
}
