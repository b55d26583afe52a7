//! `anv watch`, followed by what it prints.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use super::Folder;

/// Only so that a fault fails the test, rather than hanging it.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watcher {
    process: Child,
    lines: Receiver<String>,
    folder: Folder,
}

impl Watcher {
    fn start(folder: Folder) -> Self {
        let mut process = Command::new(env!("CARGO_BIN_EXE_anv"))
            .args(["watch", "main.anv", "-o", "out.txt"])
            .current_dir(folder.0.path())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, lines) = channel();
        let errors = BufReader::new(process.stderr.take().unwrap());
        std::thread::spawn(move || {
            errors
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self {
            process,
            lines,
            folder,
        }
    }

    /// As many editors save.
    fn replace(&self, name: &str, text: &str) {
        let folder = self.folder.0.path();
        std::fs::write(folder.join("new"), text).unwrap();
        std::fs::rename(folder.join("new"), folder.join(name)).unwrap();
    }

    /// Waits until it says `words` with `shown` in the report.
    #[track_caller]
    fn await_report(&self, words: &str, shown: &str) {
        loop {
            let line = self.lines.recv_timeout(PATIENCE).unwrap();
            if line.contains(words) && self.folder.read("out.txt").contains(shown) {
                return;
            }
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn the_report_follows_every_file_and_outlives_an_error() {
    let watcher = Watcher::start(Folder::with(&[
        ("main.anv", "include \"design.anv\"\nmeans A"),
        ("design.anv", "factor A\ndata \"parts\""),
        ("parts/1.csv", "A,y\na,10\na,12\n"),
    ]));
    watcher.await_report("Wrote", "11.0000");

    watcher.replace("parts/1.csv", "A,y\na,10\na,140\n");
    watcher.await_report("Wrote", "75.0000");
    watcher.replace("parts/2.csv", "A,y\na,30\n");
    watcher.await_report("Wrote", "60.0000");

    watcher.replace("main.anv", "include \"design.anv\"\nshow design\nmeans B");
    watcher.await_report("left as it was", "60.0000");
    watcher.replace("design.anv", "factor B\ndata \"later.csv\"");
    watcher.await_report("no such file", "60.0000");
    watcher.replace("later.csv", "B,y\nb,1\nb,2\n");
    watcher.await_report("Wrote", "1.5000");
}

#[test]
fn it_needs_a_script_and_a_file_to_write() {
    let folder = Folder::with(&[("main.anv", "")]);
    for (call, cause) in [
        ("watch main.anv", "-o report.html"),
        ("watch - -o out.txt", "no script"),
        ("watch main.anv -o out.what", "which format"),
    ] {
        let (status, _, errors) = folder.call(call);
        assert!(status == 2 && errors.contains(cause), "{call}: {errors}");
    }
}
