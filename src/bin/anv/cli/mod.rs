//! Arguments to a `Session`, and its results to the terminal or a file.

mod arguments;
mod deliver;
mod diff;
mod fmt;
mod run;
mod watch;

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;

use cellmeans::Session;
use clap::{CommandFactory, Parser};

use crate::output::{self, Exit, complain, print, report};

use crate::progress;
use arguments::{Arguments, Command, Destination};
use deliver::{Delivery, Unfinished};
use run::{Script, run};

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let exit = match (arguments.command, arguments.file, arguments.interactive) {
        (
            Some(Command::Run {
                file,
                eval,
                data,
                destination,
            }),
            ..,
        ) => {
            let script = match &file {
                Some(file) => Script::File(file),
                None => Script::Text(eval.as_deref().unwrap_or_default()),
            };
            run(script, data.as_deref(), &destination)
        }
        (Some(Command::Watch { file, destination }), ..) => watch::watch(&file, &destination),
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
        (Some(Command::Sql { file, dialect }), ..) => cellmeans::sql(&file, dialect.into())
            .map_or_else(|errors| report(&errors), |query| print(&query)),
        (Some(Command::Lsp { .. }), ..) => crate::lsp::serve(),
        (Some(Command::Completions { shell }), ..) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "anv", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        (None, Some(file), _) => run(Script::File(&file), None, &arguments.destination),
        (None, None, None) if !std::io::stdin().is_terminal() => {
            run(Script::File(Path::new("-")), None, &arguments.destination)
        }
        (None, None, _) if arguments.destination.is_given() => complain(
            "`--format` and `-o` need a script to run",
            "name one: anv trial.anv -o report.html",
        ),
        (None, None, first) => crate::repl::start(first.as_deref()),
    };
    ExitCode::from(exit.max(output::status()) as u8)
}

fn check(files: &[std::path::PathBuf], destination: &Destination) -> Exit {
    if files.len() > 1 && destination.is_given() {
        return complain(
            "`--format` and `-o` take one script at a time",
            "check each script in a call of its own",
        );
    }
    let delivery = match Delivery::new(destination) {
        Ok(delivery) => delivery,
        Err(exit) => return exit,
    };

    let session = Session::new();
    let one = |(at, file): (usize, &std::path::PathBuf)| {
        if files.len() > 1 {
            print(&format!(
                "{}== {} ==\n",
                if at > 0 { "\n" } else { "" },
                file.display()
            ));
        }
        let run = progress::showing(session.watch(), || session.check_file(file));
        let exit = delivery.deliver(&run, Unfinished::Deliver);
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
