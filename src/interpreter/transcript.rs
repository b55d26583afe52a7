//! The statements that worked: undoing them, and saving them.

use std::path::{Component, Path, PathBuf};

use crate::data::quoted;
use crate::diagnostic::{Code, Diagnostic, Source};
use crate::interpreter::resolve::state::State;
use crate::interpreter::run::is_same_file;
use crate::syntax::tree::{
    Data, DataSource, Declaration, ModifierKind, Statement, StatementKind, Word,
};

#[derive(Default)]
pub struct Transcript {
    pub entries: Vec<Entry>,
    /// The states to which `undo` goes back, each with its number of entries.
    pub earlier: Vec<(State, usize)>,
}

pub struct Entry {
    pub statement: Statement,
    pub prose: Vec<String>,
    /// What its paths are relative to.
    pub folder: PathBuf,
}

fn absolute(folder: &Path) -> PathBuf {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    folder
        .canonicalize()
        .or_else(|_| std::path::absolute(folder))
        .unwrap_or_else(|_| folder.to_owned())
}

/// A relative path with forward slashes, so that a script saved on Windows runs anywhere.
fn portable(path: &Path) -> String {
    let text = path.to_string_lossy();
    match path.is_relative() {
        true => text.replace(std::path::MAIN_SEPARATOR, "/"),
        false => text.into_owned(),
    }
}

/// The way from one folder to another.
fn relative(from: &Path, to: &Path) -> PathBuf {
    let (from, to) = (absolute(from), absolute(to));
    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    if shared == 0 {
        return to;
    }
    from.components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(to.components().skip(shared))
        .collect()
}

impl Entry {
    fn path(&self) -> Option<&Word> {
        match &self.statement.kind {
            StatementKind::Declaration(
                Declaration::Include(word)
                | Declaration::Data(Data {
                    source: DataSource::File(word),
                    ..
                }),
            ) => Some(word),
            StatementKind::Command(_, modifiers) => modifiers.iter().find_map(|modifier| {
                if let ModifierKind::To(word) = &modifier.kind {
                    Some(word)
                } else {
                    None
                }
            }),
            StatementKind::Declaration(_) => None,
        }
    }

    /// The statement as a script in `folder` must have it.
    fn text(&self, folder: &Path) -> String {
        let span = &self.statement.span;
        let mut text = span.text().to_owned();
        if let Some(word) = self.path().filter(|word| word.text != "-") {
            let path = relative(folder, &self.folder).join(&word.text);
            text.replace_range(
                word.span.start - span.start..word.span.end - span.start,
                &quoted(&portable(&path)),
            );
        }
        let comments: String = self
            .prose
            .iter()
            .map(|line| {
                if line.is_empty() {
                    "\n".into()
                } else if line.starts_with("# ") || line.starts_with("## ") {
                    format!("#{line}\n")
                } else {
                    format!("# {line}\n")
                }
            })
            .collect();
        let keyword = self
            .statement
            .implied
            .map_or(String::new(), |keyword| format!("{keyword} "));
        format!(
            "{}{comments}{keyword}{text}{}\n",
            if comments.is_empty() { "" } else { "\n" },
            span.comment_after()
        )
    }
}

impl Transcript {
    /// Goes back to the state before the latest call that ran any statement, and gives the statements.
    pub fn undo(&mut self, state: &mut State) -> Option<Vec<String>> {
        let kept;
        (*state, kept) = self.earlier.pop()?;
        Some(
            self.entries
                .drain(kept..)
                .map(|entry| entry.statement.span.one_line())
                .collect(),
        )
    }

    pub fn reset(&mut self, state: &mut State) {
        let fresh = State {
            first_entry: self.entries.len(),
            ..State::default()
        };
        self.earlier
            .push((std::mem::replace(state, fresh), self.entries.len()));
    }

    /// The statements behind the state, as a script at `path` must have them.
    pub fn script(&self, state: &State, path: &Path) -> Result<String, Diagnostic> {
        let same = |other: PathBuf| is_same_file(path, &other);
        let entries = &self.entries[state.first_entry..];
        let named = entries
            .iter()
            .filter_map(|entry| Some(entry.folder.join(&entry.path()?.text)));
        if named
            .chain(state.data.iter().filter_map(|data| data.path.clone()))
            .any(same)
        {
            return Err(Diagnostic::new(
                Code::File,
                format!(
                    "the script reads {}, so it cannot be saved there",
                    path.display()
                ),
            )
            .with_help("choose another name"));
        }
        let text: String = entries
            .iter()
            .map(|entry| entry.text(path.parent().unwrap_or(Path::new(""))))
            .collect();
        Ok(crate::syntax::format(&Source::new("", &text)).unwrap_or(text))
    }
}
