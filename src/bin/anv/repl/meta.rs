//! The REPL's own commands, which start with a colon.

use std::path::{Path, PathBuf};

use cellmeans::{Run, Session};

use super::{examples, help};
use crate::output::{Exit, complain, print, report, show};
use crate::paths::is_data;
use crate::progress::showing;

pub fn run_and_show(session: &mut Session, work: impl FnOnce(&mut Session) -> Run) {
    let mut run = showing(session.watch(), || work(session));
    run.save_pictures();
    show(&run);
}

/// Gives whether to go on. `confirm` puts a question of yes or no to the user.
pub fn obey(line: &str, session: &mut Session, confirm: impl FnOnce(&str) -> bool) -> bool {
    let (command, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));

    match (command, argument.trim()) {
        (":quit" | ":q" | ":exit", _) => return false,
        (":help" | ":h" | ":?", topic) => help::show(topic),
        (":example" | ":examples", "") => example(session, examples::FIRST),
        (":example" | ":examples", name) => example(session, name),
        (":state", _) => _ = print(&(session.describe().join("\n") + "\n")),
        (":undo", _) => undo(session),
        (":reset", _) => {
            session.reset();
            print("Everything is forgotten. :undo brings it back.\n");
        }
        (":load" | ":save", "") => {
            complain(
                &format!("{command} needs the name of a file"),
                &format!("as in: {command} trial.anv"),
            );
        }
        (":load", file) => load(session, &path(file)),
        (":save", file) => _ = save(session, path(file), confirm),
        _ => {
            complain(
                &format!("there is no command {command}"),
                &format!("the commands are {}", help::COMMANDS.join(", ")),
            );
        }
    }

    true
}

/// A file's name as typed, with or without quotes, and with `~` for the home folder.
fn path(argument: &str) -> PathBuf {
    let name = argument.trim_matches('"');
    name.strip_prefix("~/")
        .and_then(|rest| Some(etcetera::home_dir().ok()?.join(rest)))
        .unwrap_or_else(|| name.into())
}

fn undo(session: &mut Session) {
    print(&match session.undo().as_deref() {
        None => "There is nothing to undo.\n".to_owned(),
        Some([]) => "Undid the reset.\n".to_owned(),
        Some([only]) => format!("Undid: {}\n", only.chars().take(80).collect::<String>()),
        Some(several) => format!("Undid {} statements.\n", several.len()),
    });
}

fn example(session: &mut Session, name: &str) {
    let Some(script) = examples::script(name) else {
        complain(
            &format!("there is no example `{name}`"),
            &format!("the examples are {}", examples::names().join(", ")),
        );
        return;
    };

    let own_work = session.script(Path::new("")).unwrap_or_default();
    let back = match own_work.trim() {
        "" => "",
        _ => "\nTwo :undo go back to your own work.",
    };

    print(&format!("{}\n", examples::listing(&script)));
    run_and_show(session, |session| {
        session.reset();
        session.run("example", &script)
    });

    let names: Vec<String> = examples::names()
        .chunks(6)
        .map(|names| names.join("  "))
        .collect();
    print(&format!(
        "\nThe example is in force, so you can go on from it.{back}\nOthers, for :example NAME\n  {}\n",
        names.join("\n  ")
    ));
}

fn load(session: &mut Session, file: &Path) {
    if is_data(file) {
        let shown = file.display();
        complain(
            &format!("{shown} is data, not a script"),
            &format!("name it with: data \"{shown}\""),
        );
    } else {
        run_and_show(session, |session| session.run_file(file));
    }
}

fn save(session: &Session, mut file: PathBuf, confirm: impl FnOnce(&str) -> bool) -> Exit {
    if file.extension().is_none() {
        file.set_extension("anv");
    }

    let script = match session.script(&file) {
        Ok(script) if script.trim().is_empty() => {
            return complain(
                "there is nothing to save",
                "only statements that worked are saved",
            );
        }
        Ok(script) => script,
        Err(error) => return report([&error]),
    };

    if file.exists() && !confirm(&format!("{} exists. Overwrite it? [y/N] ", file.display())) {
        return print("Not saved.\n");
    }

    match cellmeans::write_atomically(&file, &script) {
        Ok(()) => print(&format!("Saved {}.\n", file.display())),
        Err(error) => report([&error]),
    }
}
