//! What the fuzz targets share. None of them reads or writes a file that its input names.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use cellmeans::{Files, Format, Run, Session};

/// A valid script may ask for hours of work. It is interrupted after this, so that only work which
/// cannot be interrupted meets the fuzzer's own limit.
const PATIENCE: Duration = Duration::from_millis(500);

/// The table that every script reads, whatever it calls it.
pub const STEERS: &[u8] = include_bytes!("../../../scripts/data/steers.csv");

struct OneFile(Vec<u8>);

impl Files for OneFile {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(&self.0[..]))
    }
}

/// anv catches the panics of the crates that decode files, and libFuzzer's hook would abort before
/// it could. One that escapes still ends the run, and so does any in anv's own code.
pub fn allow_caught_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |place| place.file());
        if file.contains("registry") || file.starts_with("/rustc") {
            eprintln!("{panic}");
        } else {
            abort(panic);
        }
    }));
}

pub fn run(script: &str, table: &[u8]) -> Run {
    let mut session = Session::with_files(Arc::new(OneFile(table.to_vec())));
    let watch = session.watch();
    std::thread::scope(|scope| {
        let (_running, done) = channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                watch.interrupt();
            }
        });
        session.run("fuzz.anv", script)
    })
}

/// Renders the diagnostics, and the results in one of the formats, and checks that the JSON is valid.
pub fn render(run: &Run, choice: usize) -> serde_json::Value {
    use Format::{Csv, Html, Latex, Markdown, Text};
    for diagnostic in run.diagnostics() {
        assert!(!diagnostic.text(false).is_empty());
    }
    run.render([Text, Html, Markdown, Latex, Csv][choice % 5]);
    serde_json::from_str(&run.render(Format::Json)).expect("the JSON is valid")
}

/// `init` reads every column, and then runs a script of its own on them.
pub fn init(table: &[u8]) {
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(table).expect("room for it");
    if let Err(error) = cellmeans::init(file.path()) {
        assert_ne!(error.code(), "syntax", "{}", error.text(false));
    }
}
