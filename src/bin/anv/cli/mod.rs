//! Arguments to a `Session`, and its results to the terminal or a file.

mod arguments;
mod diff;
mod fmt;

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;

use cellmeans::{Format, Run, Session, Status};
use clap::{CommandFactory, Parser};

use crate::output::{self, Exit, complain, print, report};
use crate::paths::is_data;
use crate::progress;
use arguments::{Arguments, Command, Destination, OutputFormat};

/// A damaged workbook can make its reader panic. That is caught and reported as an error of the data,
/// so Rust's own report would only alarm.
fn hush_workbook_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic
            .location()
            .is_some_and(|place| place.file().contains("calamine"))
        {
            usual(panic);
        }
    }));
}

pub fn main() -> ExitCode {
    hush_workbook_panics();
    let arguments = Arguments::parse();
    let exit = match (arguments.command, arguments.file, arguments.interactive) {
        (Some(Command::Run { file, destination }), ..) => run(&file, &destination),
        (Some(Command::Check { files, destination }), ..) => check(&files, &destination),
        (Some(Command::Fmt { files, check }), ..) => files
            .iter()
            .map(|file| fmt::fmt(file, check))
            .max()
            .unwrap_or(Exit::Success),
        (Some(Command::Diff { old, new }), ..) => diff::diff(&old, &new),
        (Some(Command::Init { data }), ..) => {
            cellmeans::init(&data).map_or_else(|error| report([&error]), |script| print(&script))
        }
        (Some(Command::Completions { shell }), ..) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "anv", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        (None, Some(file), _) => run(&file, &arguments.destination),
        (None, None, None) if !std::io::stdin().is_terminal() => {
            run(Path::new("-"), &arguments.destination)
        }
        (None, None, _) if arguments.destination.is_given() => complain(
            "`--format` and `-o` need a script to run",
            "name one: anv trial.anv -o report.html",
        ),
        (None, None, first) => crate::repl::start(first.as_deref()),
    };
    ExitCode::from(exit.max(output::status()) as u8)
}

fn run(file: &Path, destination: &Destination) -> Exit {
    if is_data(file) {
        return complain(
            &format!("{} is data, not a script", file.display()),
            &format!(
                "start a script for it: anv init {} > analysis.anv",
                file.display()
            ),
        );
    }
    let mut session = Session::new();
    let exit = deliver(destination, || {
        let mut run = progress::showing(session.watch(), || session.run_file(file));
        run.save_pictures();
        run
    });
    // The process is about to end, and freeing a large design piece by piece would be felt.
    std::mem::forget(session);
    exit
}

fn check(files: &[std::path::PathBuf], destination: &Destination) -> Exit {
    if files.len() > 1 && destination.is_given() {
        return complain(
            "`--format` and `-o` take one script at a time",
            "check each script in a call of its own",
        );
    }
    let session = Session::new();
    let one = |(at, file): (usize, &std::path::PathBuf)| {
        if files.len() > 1 {
            print(&format!(
                "{}== {} ==\n",
                if at > 0 { "\n" } else { "" },
                file.display()
            ));
        }
        let exit = deliver(destination, || {
            progress::showing(session.watch(), || session.check_file(file))
        });
        if exit == Exit::Success {
            output::inform(&format!("{}: no errors", file.display()));
        }
        exit
    };
    files
        .iter()
        .enumerate()
        .map(one)
        .max()
        .unwrap_or(Exit::Success)
}

fn deliver(destination: &Destination, work: impl FnOnce() -> Run) -> Exit {
    let format = match destination.format() {
        Ok(format) => format,
        Err(message) => {
            return complain(
                &message,
                "end its name in .txt, .json, .md, .csv, .tex, .html or .docx, or add --format",
            );
        }
    };
    let file = destination
        .output
        .as_deref()
        .filter(|file| *file != Path::new("-"));
    if format == OutputFormat::Word && file.is_none() && std::io::stdout().is_terminal() {
        return complain(
            "a Word document cannot be shown on a terminal",
            "name a file for it: -o report.docx",
        );
    }

    let run = work();
    let exit = match run.status() {
        Status::Success => Exit::Success,
        Status::Unexpected => Exit::Differs,
        _ => Exit::Error,
    };
    if format == OutputFormat::Written(Format::Text) && file.is_none() {
        output::show(&run);
        return exit;
    }
    report(run.diagnostics());
    let empty = exit == Exit::Error
        && run
            .steps()
            .iter()
            .all(|step| step.kind().is_none_or(|kind| kind == "error"));
    if let Some(file) = file.filter(|_| empty && format != OutputFormat::Written(Format::Json)) {
        let file = file.display();
        output::inform(&format!("{file} was not written, since there is no result"));
        return exit;
    }

    let written = match (format, file) {
        (OutputFormat::Written(format), None) => Ok(print(&run.render(format))),
        (OutputFormat::Written(format), Some(file)) => {
            run.save(file, &run.render(format)).map(|()| exit)
        }
        (OutputFormat::Word, None) => run.docx().map(|bytes| output::print_bytes(&bytes)),
        (OutputFormat::Word, Some(file)) => run
            .docx()
            .and_then(|bytes| run.save_bytes(file, &bytes))
            .map(|()| exit),
    };
    written.unwrap_or_else(|error| report([&error])).max(exit)
}
