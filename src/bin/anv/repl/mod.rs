//! Keys to a `Session`.

mod colour;
mod editor;
mod examples;
mod help;
mod meta;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cellmeans::{Run, Session};
use etcetera::BaseStrategy;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::output::{Exit, complain, print, show};
use crate::progress::showing;
use editor::Assistant;

const HISTORY_SIZE: usize = 5_000;

struct Repl {
    session: Rc<RefCell<Session>>,
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    /// Comment lines, kept for the statement that follows so that `:save` has them.
    comments: String,
}

fn history_file() -> Option<PathBuf> {
    let places = etcetera::base_strategy::choose_native_strategy().ok()?;
    Some(
        places
            .state_dir()
            .unwrap_or_else(|| places.data_dir())
            .join("anv")
            .join("history"),
    )
}

pub fn start(first: Option<&Path>) -> Exit {
    match Repl::new().and_then(|repl| repl.converse(first)) {
        Ok(()) => Exit::Success,
        Err(error) => complain(
            &format!("cannot use this terminal: {error}"),
            "a script can still be run: anv FILE",
        ),
    }
}

impl Repl {
    fn new() -> rustyline::Result<Self> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_SIZE)?
            .build();
        let (mut editor, session, history) = (
            Editor::with_config(config)?,
            Rc::new(RefCell::new(Session::new())),
            history_file(),
        );
        editor.set_helper(Some(Assistant::new(session.clone())));
        // There may be no history yet, or no way to have one; the REPL works without.
        history
            .iter()
            .for_each(|file| drop(editor.load_history(file)));
        let watch = session.borrow().watch();
        ctrlc::set_handler(move || watch.interrupt()).map_err(std::io::Error::other)?;
        Ok(Self {
            session,
            editor,
            history,
            comments: String::new(),
        })
    }

    fn converse(mut self, first: Option<&Path>) -> rustyline::Result<()> {
        print(&format!(
            "anv {}: the analysis of variance of messy experiments\n",
            env!("CARGO_PKG_VERSION")
        ));
        print("Type :help for help, :example to see an analysis, or :quit to leave.\n");
        first
            .into_iter()
            .for_each(|file| self.work(|session| session.run_file(file)));
        while let Some(text) = self.read()? {
            self.remember(&text);
            if !self.obey(&text) {
                break;
            }
        }
        Ok(())
    }

    /// Reads lines until they make whole statements. `None` is the end of input.
    fn read(&mut self) -> rustyline::Result<Option<String>> {
        let mut text = String::new();
        loop {
            self.editor
                .helper_mut()
                .into_iter()
                .for_each(|assistant| assistant.earlier.clone_from(&text));
            match self
                .editor
                .readline(if text.is_empty() { "anv> " } else { "...> " })
            {
                Ok(line) => text += &line,
                Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    complain(
                        "that input is not UTF-8 text",
                        "set the terminal's encoding to UTF-8",
                    );
                    return Ok(Some(String::new()));
                }
                Err(error) => return Err(error),
            }
            if text.trim_start().starts_with(':') || !cellmeans::is_unfinished(&text) {
                return Ok(Some(text));
            }
            text.push('\n');
        }
    }

    fn remember(&mut self, text: &str) {
        if let (Ok(true), Some(file)) = (self.editor.add_history_entry(text.trim()), &self.history)
        {
            file.parent()
                .into_iter()
                .for_each(|folder| drop(std::fs::create_dir_all(folder)));
            self.editor.append_history(file).unwrap_or_default();
        }
    }

    /// Runs typed or pasted text, in which any line may be a `:command`. Gives whether to go on.
    fn obey(&mut self, text: &str) -> bool {
        let mut statements = String::new();
        for line in text.lines() {
            if !line.trim_start().starts_with(':') || cellmeans::is_unfinished(&statements) {
                statements += &format!("{line}\n");
                continue;
            }
            self.enter(&std::mem::take(&mut statements));
            if !self.meta(line.trim()) {
                return false;
            }
        }
        let word = statements.trim();
        match word {
            "quit" | "exit" | "help" | "?" => return self.meta(&format!(":{word}")),
            _ if word
                .strip_prefix("help ")
                .is_some_and(|topic| topic.chars().all(char::is_alphabetic)) =>
            {
                return self.meta(&format!(":{word}"));
            }
            _ => self.enter(&statements),
        }
        true
    }

    fn enter(&mut self, text: &str) {
        self.comments += text;
        if text
            .lines()
            .any(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        {
            let text = std::mem::take(&mut self.comments);
            self.work(|session| session.enter(&text));
        }
    }

    fn work(&self, work: impl FnOnce(&mut Session) -> Run) {
        let session = &mut *self.session.borrow_mut();
        let mut run = showing(session.watch(), || work(session));
        run.save_pictures();
        show(&run);
    }
}
