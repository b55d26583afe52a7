//! The REPL's own commands, which start with a colon.

use std::path::PathBuf;

use super::{Repl, examples, help};
use crate::output::{Exit, complain, print, report};
use crate::paths::is_data;

pub const COMMANDS: [&str; 8] = [
    ":help", ":example", ":state", ":undo", ":reset", ":load", ":save", ":quit",
];

/// A file's name as typed, with or without quotes, and with `~` for the home folder.
fn path(argument: &str) -> PathBuf {
    let name = argument.trim_matches('"');
    name.strip_prefix("~/")
        .and_then(|rest| Some(etcetera::home_dir().ok()?.join(rest)))
        .unwrap_or_else(|| name.into())
}

impl Repl {
    /// Gives whether to go on.
    pub(super) fn meta(&mut self, line: &str) -> bool {
        let (command, argument) = line
            .split_once(char::is_whitespace)
            .map_or((line, ""), |(command, rest)| (command, rest.trim()));
        match (command, argument) {
            (":quit" | ":q" | ":exit", _) => return false,
            (":help" | ":h" | ":?", topic) => help::show(topic),
            (":example" | ":examples", name) => self.example(name),
            (":state", _) => _ = print(&(self.session.borrow().describe().join("\n") + "\n")),
            (":undo", _) => self.undo(),
            (":reset", _) => {
                self.session.borrow_mut().reset();
                print("Everything is forgotten. :undo brings it back.\n");
            }
            (":load" | ":save", "") => {
                _ = complain(
                    &format!("{command} needs the name of a file"),
                    &format!("as in: {command} trial.anv"),
                )
            }
            (":load", file) if is_data(&path(file)) => {
                let shown = path(file).display().to_string();
                complain(
                    &format!("{shown} is data, not a script"),
                    &format!("name it with: data \"{shown}\""),
                );
            }
            (":load", file) => self.work(|session| session.run_file(&path(file))),
            (":save", file) => _ = self.save(path(file)),
            _ => {
                _ = complain(
                    &format!("there is no command {command}"),
                    &format!("the commands are {}", COMMANDS.join(", ")),
                )
            }
        }
        true
    }

    fn undo(&self) {
        print(&match self.session.borrow_mut().undo().as_deref() {
            None => "There is nothing to undo.\n".to_owned(),
            Some([]) => "Undid the reset.\n".to_owned(),
            Some([only]) => format!("Undid: {}\n", only.chars().take(80).collect::<String>()),
            Some(several) => format!("Undid {} statements.\n", several.len()),
        });
    }

    fn example(&self, name: &str) {
        let Some(script) = examples::script(if name.is_empty() {
            examples::FIRST
        } else {
            name
        }) else {
            complain(
                &format!("there is no example `{name}`"),
                &format!("the examples are {}", examples::names().join(", ")),
            );
            return;
        };
        let had_work = self
            .session
            .borrow()
            .script(std::path::Path::new(""))
            .is_ok_and(|script| !script.trim().is_empty());
        print(&format!("{}\n", examples::listing(&script)));
        self.work(|session| {
            session.reset();
            session.run("example", &script)
        });
        let back = if had_work {
            "\nTwo :undo go back to your own work."
        } else {
            ""
        };
        let names: Vec<String> = examples::names()
            .chunks(6)
            .map(|names| names.join("  "))
            .collect();
        print(&format!(
            "\nThe example is in force, so you can go on from it.{back}\nOthers, for :example NAME\n  {}\n",
            names.join("\n  ")
        ));
    }

    fn save(&mut self, mut file: PathBuf) -> Exit {
        if file.extension().is_none() {
            file.set_extension("anv");
        }
        let script = match self.session.borrow().script(&file) {
            Ok(script) if script.trim().is_empty() => {
                return complain(
                    "there is nothing to save",
                    "only statements that worked are saved",
                );
            }
            Ok(script) => script,
            Err(error) => return report([&error]),
        };
        let agreed = |answer: String| matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
        if file.exists()
            && !self
                .editor
                .readline(&format!("{} exists. Overwrite it? [y/N] ", file.display()))
                .is_ok_and(agreed)
        {
            return print("Not saved.\n");
        }
        cellmeans::write_atomically(&file, &script).map_or_else(
            |error| report([&error]),
            |()| print(&format!("Saved {}.\n", file.display())),
        )
    }
}
