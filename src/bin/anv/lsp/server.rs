//! The loop that answers an editor.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use cellmeans::editor::Editor;
use indexmap::{IndexMap, IndexSet};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::messages::{self, Parameters};
use super::uri;
use crate::output::{Exit, complain, inform};

/// Scripts are checked once the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(150);

type Answer = Result<Value, (ErrorCode, String)>;

struct Server {
    connection: Connection,
    editor: Editor,
    /// The version of each open document, by its URI.
    versions: IndexMap<String, Option<i64>>,
    /// The documents whose diagnostics may be out of date. The last is checked first.
    stale: IndexSet<String>,
    is_shut_down: bool,
}

pub fn serve() -> Exit {
    if std::io::stdin().is_terminal() {
        inform("anv lsp is for an editor to start. It is waiting for one; Ctrl-C stops it.");
    }

    let (connection, threads) = Connection::stdio();
    let greeting = connection
        .initialize_start()
        .and_then(|(id, _)| connection.initialize_finish(id, messages::introduction()));
    if let Err(error) = greeting {
        return failure(&error);
    }

    let server = Server {
        connection,
        editor: Editor::new(),
        versions: IndexMap::new(),
        stale: IndexSet::new(),
        is_shut_down: false,
    };
    let exit = server.converse();

    threads
        .join()
        .map_or_else(|error| failure(&error), |()| exit)
}

fn failure(error: &dyn std::error::Error) -> Exit {
    complain(
        &format!("the conversation with the editor broke down: {error}"),
        "anv lsp speaks the Language Server Protocol; to check a script yourself, use anv check",
    )
}

impl Server {
    fn converse(mut self) -> Exit {
        while let Some(message) = self.next_message() {
            match message {
                Message::Request(request) => self.respond(request),
                Message::Notification(notice) if notice.method == "exit" => break,
                Message::Notification(notice) => self.note(notice),
                Message::Response(_) => {}
            }
        }

        // The protocol asks for status 1 if the editor leaves without `shutdown`.
        if self.is_shut_down {
            Exit::Success
        } else {
            Exit::Differs
        }
    }

    /// Waits for a message, and publishes diagnostics while there is none.
    fn next_message(&mut self) -> Option<Message> {
        while !self.stale.is_empty() && !self.is_shut_down {
            match self.connection.receiver.recv_timeout(PAUSE) {
                Err(error) if error.is_timeout() => self.publish_next(),
                received => return received.ok(),
            }
        }

        self.connection.receiver.recv().ok()
    }

    /// If the editor has gone, the next read ends the loop.
    fn send(&self, message: impl Into<Message>) {
        self.connection
            .sender
            .send(message.into())
            .unwrap_or_default();
    }

    fn publish_next(&mut self) {
        let Some(uri) = self.stale.pop() else { return };

        let check = AssertUnwindSafe(|| self.editor.problems(&uri::to_path(&uri)));
        let problems = catch_unwind(check).unwrap_or_default();
        self.publish(&uri, problems.iter().map(messages::diagnostic).collect());
    }

    fn publish(&self, uri: &str, diagnostics: Vec<Value>) {
        let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(Some(version)) = self.versions.get(uri) {
            parameters["version"] = json!(version);
        }

        self.send(Notification::new(
            "textDocument/publishDiagnostics".to_owned(),
            parameters,
        ));
    }

    fn note(&mut self, notice: Notification) {
        let Ok(mut parameters) = serde_json::from_value::<Parameters>(notice.params) else {
            return;
        };
        let document = parameters.text_document;
        let path = uri::to_path(&document.uri);
        let text = parameters
            .content_changes
            .pop()
            .map(|change| change.text)
            .or(document.text);

        match (notice.method.as_str(), text) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                self.editor.set_text(&path, &text);
                self.versions.shift_remove(&document.uri);
                self.versions.insert(document.uri, document.version);
            }
            ("textDocument/didClose", _) => {
                self.editor.close(&path);
                self.versions.shift_remove(&document.uri);
                self.publish(&document.uri, Vec::new());
            }
            ("textDocument/didSave", _) => {}
            _ => return,
        }

        // Any other open script may include this one.
        self.stale = self.versions.keys().cloned().collect();
    }

    fn respond(&mut self, request: Request) {
        let Request { id, method, params } = request;

        // A fault in one answer must not cost the user the rest of the sitting.
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)))
            .unwrap_or_else(|_| Err((ErrorCode::InternalError, format!("anv failed in {method}"))));

        self.send(match answer {
            Ok(value) => Response::new_ok(id, value),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Answer {
        let handler: fn(&mut Self, &Parameters) -> Option<Value> = match method {
            _ if self.is_shut_down => {
                return Err((
                    ErrorCode::InvalidRequest,
                    "the server has shut down".to_owned(),
                ));
            }
            "shutdown" => {
                self.is_shut_down = true;
                return Ok(Value::Null);
            }
            "textDocument/completion" => Self::completion,
            "textDocument/hover" => Self::hover,
            "textDocument/definition" | "textDocument/declaration" => Self::declaration,
            "textDocument/formatting" => Self::formatting,
            "textDocument/codeAction" => Self::quick_fixes,
            _ => {
                return Err((
                    ErrorCode::MethodNotFound,
                    format!("anv does not answer {method}"),
                ));
            }
        };

        let parameters = serde_json::from_value(parameters)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        Ok(handler(self, &parameters).unwrap_or_default())
    }

    fn completion(&mut self, asked: &Parameters) -> Option<Value> {
        let path = uri::to_path(&asked.text_document.uri);
        let (range, words) = self.editor.completions(&path, asked.position)?;
        Some(messages::completions(&range, &words))
    }

    fn hover(&mut self, asked: &Parameters) -> Option<Value> {
        let path = uri::to_path(&asked.text_document.uri);
        let (range, text) = self.editor.hover(&path, asked.position)?;
        Some(messages::hover(&range, &text))
    }

    fn declaration(&mut self, asked: &Parameters) -> Option<Value> {
        let path = uri::to_path(&asked.text_document.uri);
        let (file, range) = self.editor.declaration(&path, asked.position)?;

        // An open document keeps the editor's own spelling of its URI.
        let open = self.versions.keys().find(|own| uri::to_path(own) == file);
        let uri = open.cloned().unwrap_or_else(|| uri::from_path(&file));
        Some(json!({ "uri": uri, "range": range }))
    }

    fn formatting(&mut self, asked: &Parameters) -> Option<Value> {
        let change = self
            .editor
            .formatting(&uri::to_path(&asked.text_document.uri));
        Some(
            change
                .iter()
                .map(|(range, text)| messages::edit(range, text))
                .collect(),
        )
    }

    fn quick_fixes(&mut self, asked: &Parameters) -> Option<Value> {
        let uri = &asked.text_document.uri;
        let (first, last) = (asked.range.start.line, asked.range.end.line);

        let mut actions = Vec::new();
        for problem in self.editor.problems(&uri::to_path(uri)) {
            if problem.range.start.line <= last && first <= problem.range.end.line {
                actions.extend(
                    problem
                        .fixes
                        .iter()
                        .map(|fix| messages::quick_fix(uri, &problem, fix)),
                );
            }
        }

        Some(actions.into())
    }
}
