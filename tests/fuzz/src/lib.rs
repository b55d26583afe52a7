//! What the fuzz targets share. None of them reads or writes a file that its input names: data and
//! included scripts come from memory, and no picture is saved.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use cellmeans::{Files, Format, Run, Session};

/// A valid script may ask for hours of work. It is interrupted after this, so that only work which
/// cannot be interrupted meets the fuzzer's own limit.
const PATIENCE: Duration = Duration::from_millis(500);

/// The table that a script reads, unless it names one of the examples'.
pub const STEERS: &[u8] = include_bytes!("../../../scripts/data/steers.csv");

macro_rules! examples {
    ($($name:literal),*) => {
        [$(($name, include_bytes!(concat!("../../../scripts/data/", $name)))),*]
    };
}

const EXAMPLES: [(&str, &[u8]); 4] = examples![
    "alfalfa.csv",
    "lambs.csv",
    "split-plot.csv",
    "varieties.csv"
];

/// Every path leads to a table in memory.
struct InMemory(Vec<u8>);

impl Files for InMemory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        let example = EXAMPLES.iter().find(|(name, _)| path.ends_with(name));
        Ok(Box::new(example.map_or(&self.0[..], |(_, table)| table)))
    }
}

pub fn run(script: &str, table: &[u8]) -> Run {
    let mut session = Session::with_files(Arc::new(InMemory(table.to_vec())));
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
