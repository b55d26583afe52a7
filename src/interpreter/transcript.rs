//! The statements that worked: undoing them, listing what they declare, and saving them.

use std::path::{Component, Path, PathBuf};

use crate::data::quoted;
use crate::diagnostic::words::{clipped, list};
use crate::diagnostic::{Code, Diagnostic, Source};
use crate::interpreter::Session;
use crate::interpreter::run::is_same_file;
use crate::interpreter::state::State;
use crate::syntax::tree::{
    Data, DataSource, Declaration, ModifierKind, Statement, StatementKind, Word,
};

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
                &quoted(&path.to_string_lossy()),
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
            "{}{comments}{keyword}{text}\n",
            if comments.is_empty() { "" } else { "\n" }
        )
    }
}

impl Session {
    /// Takes back the latest call that ran any statement, and gives the statements taken back.
    pub fn undo(&mut self) -> Option<Vec<String>> {
        let (state, kept) = self.earlier.pop()?;
        self.state = state;
        Some(
            self.transcript
                .drain(kept..)
                .map(|entry| entry.statement.span.one_line())
                .collect(),
        )
    }

    /// Forgets every declaration and statement. `undo` brings them back.
    pub fn reset(&mut self) {
        let fresh = State {
            first_entry: self.transcript.len(),
            ..State::default()
        };
        self.earlier.push((
            std::mem::replace(&mut self.state, fresh),
            self.transcript.len(),
        ));
    }

    /// The statements that worked, as a formatted script that gives the same results from `path`.
    ///
    /// # Errors
    /// If those statements read the file at `path`, which saving would replace.
    pub fn script(&self, path: &Path) -> Result<String, Diagnostic> {
        let same = |other: PathBuf| is_same_file(path, &other);
        let entries = &self.transcript[self.state.first_entry..];
        let named = entries
            .iter()
            .filter_map(|entry| Some(entry.folder.join(&entry.path()?.text)));
        if named
            .chain(self.state.data.iter().filter_map(|data| data.path.clone()))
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

    /// What is declared now, a line for each thing.
    pub fn describe(&self) -> Vec<String> {
        let (state, mut lines) = (&self.state, Vec::new());
        for (at, (name, factor)) in state.factors.iter().enumerate() {
            let parents: Vec<&str> = factor
                .parents
                .iter()
                .map(|parent| parent.text.as_str())
                .collect();
            let within = if parents.is_empty() {
                String::new()
            } else {
                format!(" in {}", parents.join("*"))
            };
            let labels = factor
                .levels
                .clone()
                .or_else(|| self.cache.labels(state).map(|labels| labels[at].clone()));
            let levels = labels.map_or(", with levels from the data".into(), |labels| {
                format!(": {}", list(labels.iter().map(|label| label.written()), 10))
            });
            lines.push(format!("factor {name}{within}{levels}"));
        }
        lines.extend(
            state
                .responses
                .values()
                .map(|variable| format!("response {}", variable.span.one_line())),
        );
        lines.extend(
            state
                .covariates
                .values()
                .map(|variable| format!("covariate {}", variable.span.one_line())),
        );
        lines.extend(state.data.iter().map(|data| data.tree.span.one_line()));
        lines.extend(state.within.iter().map(|within| within.span.one_line()));
        lines.extend(
            state
                .absent
                .iter()
                .map(|cells| format!("absent {}", cells.span.one_line())),
        );
        lines.extend(state.model.iter().map(|model| model.0.one_line()));
        lines.extend(
            state
                .constraints
                .iter()
                .map(|constraint| constraint.span.one_line()),
        );
        let bound = |name: &str| {
            Some(format!(
                "let {name} = {}",
                state.bindings.all[state.bindings.find(name, usize::MAX)?]
                    .as_ref()?
                    .span
                    .one_line()
            ))
        };
        lines.extend(state.bindings.names().filter_map(bound));
        lines.extend(
            (!state.tests.is_empty()).then(|| format!("tests: {}", list(state.tests.keys(), 12))),
        );
        lines.push(format!("alpha {}, digits {}", state.alpha, state.digits));
        lines.iter().map(|line| clipped(line, 100)).collect()
    }
}
