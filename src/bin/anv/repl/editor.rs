//! What the line editor asks for: completions and colours.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use cellmeans::Session;
use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper, hint::Hinter, validate::Validator};

use super::{colour, examples, help};

pub struct Assistant {
    session: Rc<RefCell<Session>>,
    /// The lines of an unfinished statement before the one being edited.
    pub earlier: String,
}

/// The files and folders whose paths start with `typed`.
fn paths(typed: &str) -> Vec<Pair> {
    let (folder, start) =
        typed.split_at(typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(if folder.is_empty() { "." } else { folder })
        .into_iter()
        .flatten()
        .flatten();
    let names = entries.filter_map(|entry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    });

    let mut names: Vec<String> = names
        .filter(|name| name.starts_with(start) && (!name.starts_with('.') || !start.is_empty()))
        .collect();
    names.sort();

    names
        .into_iter()
        .map(|name| Pair {
            replacement: format!("{folder}{name}"),
            display: name,
        })
        .collect()
}

/// What follows the quote that opens the file's name in `data`, `include` or `plot ... to`.
fn path_being_typed(line: &str) -> Option<&str> {
    let statement = line.rsplit('\n').next()?.trim_start();
    let (before, typed) = statement.rsplit_once('"')?;

    let takes_file = match statement.split([' ', '"']).next()? {
        "data" | "include" => !before.contains(['"', '{']),
        "plot" => before.trim_end().ends_with(" to"),
        _ => false,
    };
    takes_file.then_some(typed)
}

fn pairs<T: ToString>(words: impl IntoIterator<Item = T>, start: &str) -> Vec<Pair> {
    let words = words
        .into_iter()
        .map(|word| word.to_string())
        .filter(|word| word.starts_with(start));
    words
        .map(|word| Pair {
            display: word.clone(),
            replacement: word,
        })
        .collect()
}

impl Assistant {
    pub fn new(session: Rc<RefCell<Session>>) -> Self {
        Self {
            session,
            earlier: String::new(),
        }
    }

    fn candidates(&self, line: &str) -> (usize, Vec<Pair>) {
        if line.starts_with(':') {
            let Some((command, rest)) = line.split_once(' ') else {
                return (0, pairs(help::COMMANDS, line));
            };
            let rest = rest.trim_start_matches([' ', '"']);
            let found = match command {
                ":help" => pairs(help::topics().chain([help::INDEX]), rest),
                ":example" => pairs(examples::names(), rest),
                ":load" | ":save" => paths(rest),
                _ => Vec::new(),
            };
            return (line.len() - rest.len(), found);
        }

        if let Some(typed) = path_being_typed(line) {
            return (line.len() - typed.len(), paths(typed));
        }

        let (start, words) = self
            .session
            .borrow_mut()
            .completions(&format!("{}{line}", self.earlier));
        (start.saturating_sub(self.earlier.len()), pairs(words, ""))
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.candidates(&line[..position]))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if crate::output::in_colour() {
            colour::paint(line, self.earlier.is_empty()).into()
        } else {
            line.into()
        }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && crate::output::in_colour()
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}
