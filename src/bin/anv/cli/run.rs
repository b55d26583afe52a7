//! `anv run`.

use std::path::Path;

use cellmeans::{Session, Status};

use super::arguments::Destination;
use super::deliver::{Delivery, Unfinished};
use crate::output::{Exit, complain};
use crate::paths::is_data;
use crate::progress;

#[derive(Clone, Copy)]
pub enum Script<'a> {
    File(&'a Path),
    Text(&'a str),
}

/// What is wrong with the files that were named, and what to do.
fn misuse(script: Script, data: Option<&str>, output: Option<&Path>) -> Option<(String, String)> {
    let is_data_file = |output: &Path| {
        let output = output.canonicalize().ok();
        output.is_some() && output == data.and_then(|data| Path::new(data).canonicalize().ok())
    };
    match (script, output) {
        (Script::File(file), _) if is_data(file) => Some((
            format!("{} is data, not a script", file.display()),
            format!(
                "start a script for it: anv init {} > analysis.anv",
                file.display()
            ),
        )),
        (Script::File(file), _) if file == Path::new("-") && data == Some("-") => Some((
            "the script and its data cannot both be standard input".into(),
            "give the script as a file, or with --eval".into(),
        )),
        (_, Some(output)) if is_data_file(output) => Some((
            format!(
                "{} is this run's data, and is not overwritten",
                output.display()
            ),
            "choose another name for the output".into(),
        )),
        _ => None,
    }
}

pub fn run(script: Script, data: Option<&str>, destination: &Destination) -> Exit {
    if let Some((message, help)) = misuse(script, data, destination.file()) {
        return complain(&message, &help);
    }
    let delivery = match Delivery::new(destination) {
        Ok(delivery) => delivery,
        Err(exit) => return exit,
    };

    // A run of its own leaves the script's lines their numbers.
    let mut session = Session::new();
    if let Some(data) = data {
        let declared = session.run("--data", &format!("data \"{}\"", data.replace('"', "\"\"")));
        if declared.status() == Status::Error {
            return delivery.deliver(&declared, Unfinished::Deliver);
        }
    }

    let mut run = progress::showing(session.watch(), || match script {
        Script::File(file) => session.run_file(file),
        Script::Text(text) => session.run("<script>", text),
    });
    run.save_pictures();

    // The process is about to end, and freeing a large design piece by piece would be felt.
    std::mem::forget(session);
    delivery.deliver(&run, Unfinished::Deliver)
}
