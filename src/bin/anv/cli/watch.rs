//! `anv watch`: writes a report again whenever a file that it comes from changes.
//!
//! It looks at the files' sizes and times, by name, a few times a second. Unlike the system's
//! notices of change, that works alike on every system, on network drives, and after an editor
//! has saved by renaming a new file over the old.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use cellmeans::{Run, Session, Status};

use super::arguments::Destination;
use super::deliver::{Delivery, Unfinished};
use crate::output::{Exit, complain, inform};
use crate::progress;

const PAUSE: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    size: u64,
    modified: SystemTime,
}

/// `None` for a file that is not there.
type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

fn stamp(path: &Path) -> Option<Stamp> {
    let facts = std::fs::metadata(path).ok()?;
    Some(Stamp {
        size: facts.len(),
        modified: facts.modified().ok()?,
    })
}

fn stamps(run: &Run) -> Stamps {
    let stamped = |path: PathBuf| {
        let stamp = stamp(&path);
        (path, stamp)
    };
    run.sources().into_iter().map(stamped).collect()
}

/// Returns once the files differ from `known` and have stopped changing, with their new stamps.
fn wait_for_change(run: &Run, known: &Stamps) -> Stamps {
    let mut latest = stamps(run);
    loop {
        sleep(PAUSE);
        let now = stamps(run);
        if now != *known && now == latest {
            return now;
        }
        latest = now;
    }
}

/// The files' stamps as they were when the run began, so that a change during it is not missed.
fn stamps_at_start(run: &Run, before: &Stamps, start: SystemTime) -> Stamps {
    let mut known = stamps(run);
    let during = start..=SystemTime::now();
    for (path, stamp) in &mut known {
        *stamp = match before.get(path) {
            Some(earlier) => *earlier,
            None => stamp.filter(|stamp| !during.contains(&stamp.modified)),
        };
    }
    known
}

pub fn watch(file: &Path, destination: &Destination) -> Exit {
    let Some(output) = destination.file() else {
        let help = format!("name one: anv watch {} -o report.html", file.display());
        return complain("`watch` needs a file to write the report to", &help);
    };
    if !file.is_file() {
        let message = format!("there is no script {} to watch", file.display());
        return complain(&message, "give the path of a file");
    }
    let delivery = match Delivery::new(destination) {
        Ok(delivery) => delivery,
        Err(exit) => return exit,
    };

    inform(&format!("Watching {}. Ctrl-C stops.", file.display()));
    let mut before = Stamps::new();
    loop {
        let (start, mut session) = (SystemTime::now(), Session::new());
        let mut run = progress::showing(session.watch(), || session.run_file(file));
        drop(session);
        let known = stamps_at_start(&run, &before, start);

        if run.status() != Status::Error {
            run.save_pictures();
        }
        inform(&match delivery.deliver(&run, Unfinished::Withhold) {
            Exit::Error => format!("{} is left as it was.", output.display()),
            _ => format!("Wrote {}.", output.display()),
        });
        before = wait_for_change(&run, &known);
    }
}
