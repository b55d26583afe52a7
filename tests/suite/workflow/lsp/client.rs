//! An editor's side of the language server protocol.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::json;

use crate::support::*;
use crate::workflow::Folder;

pub const TRIAL: &str = "diet,sex,Gain (kg),age\nlow,f,1.25,3\nlow,f,2,4\nlow,m,3,6\nhigh,f,4,2\nhigh,m,6,7\nhigh,m,9,5\n";
pub const DESIGN: &str = "factor diet, sex\nresponse gain = \"Gain (kg)\"\ndata \"trial.csv\"\n";

/// An editor with one script, `a b.anv`.
pub struct Client {
    pub folder: Folder,
    server: Child,
    answers: BufReader<ChildStdout>,
    text: String,
    version: i32,
}

impl Client {
    pub fn start() -> Self {
        let mut server = Command::new(env!("CARGO_BIN_EXE_anv"))
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut client = Self {
            folder: Folder::with(&[("trial.csv", TRIAL), ("design.anv", DESIGN)]),
            answers: BufReader::new(server.stdout.take().unwrap()),
            server,
            text: String::new(),
            version: 0,
        };

        let greeting = client.request("initialize", json!({ "capabilities": {} }));
        assert_eq!(
            greeting.response_result.unwrap()["serverInfo"]["name"],
            "anv"
        );
        client.notify("initialized", json!({}));
        client.open("a%20b.anv", "");
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.folder.0.path().to_str().unwrap().replace('\\', "/");
        format!("file:///{}/{name}", folder.trim_start_matches('/'))
    }

    fn notify(&mut self, method: &str, parameters: Json) {
        let notice = Message::from(Notification::new(method.to_owned(), parameters));
        notice.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn request(&mut self, method: &str, parameters: Json) -> Response {
        let request = Message::from(Request::new(1.into(), method.to_owned(), parameters));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();

        loop {
            if let Message::Response(response) = Message::read(&mut self.answers).unwrap().unwrap()
            {
                return response;
            }
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn write(&mut self, text: &str) {
        (self.text, self.version) = (text.to_owned(), self.version + 1);
        let document = json!({ "uri": self.uri("a%20b.anv"), "version": self.version });
        let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", change);
    }

    /// Writes the script, and waits for its diagnostics.
    pub fn diagnostics(&mut self, text: &str) -> Vec<Json> {
        self.write(text);
        loop {
            if let Message::Notification(notice) =
                Message::read(&mut self.answers).unwrap().unwrap()
                && notice.params["version"] == self.version
            {
                return items(&notice.params["diagnostics"]).to_vec();
            }
        }
    }

    /// Writes the script, and asks about the place that `‸` marks in it.
    pub fn ask(&mut self, method: &str, marked: &str) -> Json {
        let before = marked.split('‸').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        self.write(&marked.replace('‸', ""));

        let parameters = json!({
            "textDocument": { "uri": self.uri("a%20b.anv") },
            "position": position,
            "range": { "start": position, "end": position },
        });
        self.request(&format!("textDocument/{method}"), parameters)
            .response_result
            .unwrap()
    }

    pub fn completions(&mut self, marked: &str) -> String {
        let list = self.ask("completion", marked);
        let labels = items(&list["items"])
            .iter()
            .map(|item| item["label"].as_str().unwrap());
        Vec::from_iter(labels).join(" ")
    }

    pub fn hover(&mut self, marked: &str) -> String {
        let hover = self.ask("hover", marked);
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// The script after an edit.
    pub fn edited(&self, edit: &Json) -> String {
        let offset = |position: &Json| {
            let lines = self
                .text
                .split_inclusive('\n')
                .take(number(&position["line"]) as usize);
            lines.flat_map(str::encode_utf16).count() + number(&position["character"]) as usize
        };

        let mut units: Vec<u16> = self.text.encode_utf16().collect();
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        units.splice(range, edit["newText"].as_str().unwrap().encode_utf16());
        String::from_utf16(&units).unwrap()
    }

    pub fn first_fix(&mut self, marked: &str) -> String {
        let actions = self.ask("codeAction", marked);
        self.edited(&actions[0]["edit"]["changes"][self.uri("a%20b.anv")][0])
    }

    pub fn leave(mut self) {
        assert!(self.request("shutdown", Json::Null).response_result.is_ok());
        self.notify("exit", Json::Null);
        assert!(self.server.wait().unwrap().success());
    }
}
