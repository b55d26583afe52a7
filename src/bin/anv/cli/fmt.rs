//! `anv fmt`.

use std::io::Read;
use std::path::Path;

use crate::output::{Exit, complain, print, report};

/// Well past the limit on a script's size, so that the formatter refuses whatever is cut here.
const MOST_READ: u64 = 64 << 20;

fn read(file: &Path) -> std::io::Result<Vec<u8>> {
    let source: Box<dyn Read> = if file == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(file)?)
    };
    let mut bytes = Vec::new();
    source
        .take(MOST_READ)
        .read_to_end(&mut bytes)
        .map(|_| bytes)
}

pub fn fmt(file: &Path, check: bool) -> Exit {
    let name = file.to_string_lossy();
    let bytes = match read(file) {
        Ok(bytes) => bytes,
        Err(error) => {
            return complain(
                &format!("cannot read {name}: {error}"),
                "give the path of a script",
            );
        }
    };
    let formatted = match cellmeans::format_script(&name, &bytes) {
        Ok(formatted) => formatted,
        Err(errors) => return report(&errors),
    };
    match (check, formatted.as_bytes() == bytes) {
        (false, _) if file == Path::new("-") => print(&formatted),
        (_, true) => Exit::Success,
        (false, false) => cellmeans::write_atomically(file, &formatted)
            .map_or_else(|error| report([&error]), |()| Exit::Success),
        (true, false) => {
            let original = String::from_utf8_lossy(&bytes);
            let changes = similar::TextDiff::configure()
                .timeout(std::time::Duration::from_secs(2))
                .diff_lines(&*original, &formatted);
            print(
                &changes
                    .unified_diff()
                    .header(&name, &format!("{name} (formatted)"))
                    .to_string(),
            )
            .max(Exit::Differs)
        }
    }
}
