//! The loop that reads lines and obeys them.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cellmeans::Session;
use etcetera::BaseStrategy;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::editor::Assistant;
use super::meta::{self, run_and_show};
use crate::output::{Exit, complain, print};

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
        let session = Rc::new(RefCell::new(Session::new()));
        let mut editor = Editor::with_config(config)?;
        editor.set_helper(Some(Assistant::new(session.clone())));

        // There may be no history yet, or no way to have one; the REPL works without.
        let history = history_file();
        if let Some(file) = &history {
            editor.load_history(file).unwrap_or_default();
        }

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
        if let Some(file) = first {
            run_and_show(&mut self.session.borrow_mut(), |session| {
                session.run_file(file)
            });
        }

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
            if let Some(assistant) = self.editor.helper_mut() {
                assistant.earlier.clone_from(&text);
            }

            let prompt = if text.is_empty() { "anv> " } else { "...> " };
            match self.editor.readline(prompt) {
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
            if let Some(folder) = file.parent() {
                std::fs::create_dir_all(folder).unwrap_or_default();
            }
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

        if lacks_colon(statements.trim()) {
            return self.meta(&format!(":{}", statements.trim()));
        }

        self.enter(&statements);
        true
    }

    fn meta(&mut self, line: &str) -> bool {
        let confirm = |question: &str| {
            let answer = self.editor.readline(question).unwrap_or_default();
            matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
        };
        meta::obey(line, &mut self.session.borrow_mut(), confirm)
    }

    fn enter(&mut self, text: &str) {
        self.comments += text;

        let is_code = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
        if text.lines().any(is_code) {
            let text = std::mem::take(&mut self.comments);
            run_and_show(&mut self.session.borrow_mut(), |session| {
                session.enter(&text)
            });
        }
    }
}

/// Whether the text is `quit` or `help TOPIC`, as a newcomer types them.
fn lacks_colon(text: &str) -> bool {
    let is_topic = |topic: &str| {
        topic.starts_with(char::is_alphabetic)
            && topic.chars().all(|c| c.is_alphabetic() || " -".contains(c))
    };
    matches!(text, "quit" | "exit" | "help" | "?")
        || text.strip_prefix("help ").is_some_and(is_topic)
}
