//! `anv lsp`, spoken to as an editor does.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::json;

use super::Folder;
use crate::support::*;

const TRIAL: &str = "diet,sex,Gain (kg),age\nlow,f,1.25,3\nlow,f,2,4\nlow,m,3,6\nhigh,f,4,2\nhigh,m,6,7\nhigh,m,9,5\n";
const DESIGN: &str = "factor diet, sex\nresponse gain = \"Gain (kg)\"\ndata \"trial.csv\"\n";

/// An editor with one script, `a b.anv`.
struct Client {
    folder: Folder,
    server: Child,
    answers: BufReader<ChildStdout>,
    text: String,
    version: i32,
}

impl Client {
    fn start() -> Self {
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

    fn uri(&self, name: &str) -> String {
        let folder = self.folder.0.path().to_str().unwrap().replace('\\', "/");
        format!("file:///{}/{name}", folder.trim_start_matches('/'))
    }

    fn notify(&mut self, method: &str, parameters: Json) {
        let notice = Message::from(Notification::new(method.to_owned(), parameters));
        notice.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn request(&mut self, method: &str, parameters: Json) -> Response {
        let request = Message::from(Request::new(1.into(), method.to_owned(), parameters));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();

        loop {
            if let Message::Response(response) = Message::read(&mut self.answers).unwrap().unwrap()
            {
                return response;
            }
        }
    }

    fn open(&mut self, name: &str, text: &str) {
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
    fn diagnostics(&mut self, text: &str) -> Vec<Json> {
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
    fn ask(&mut self, method: &str, marked: &str) -> Json {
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

    fn completions(&mut self, marked: &str) -> String {
        let list = self.ask("completion", marked);
        let labels = items(&list["items"])
            .iter()
            .map(|item| item["label"].as_str().unwrap());
        Vec::from_iter(labels).join(" ")
    }

    fn hover(&mut self, marked: &str) -> String {
        let hover = self.ask("hover", marked);
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// The script after an edit.
    fn edited(&self, edit: &Json) -> String {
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

    fn first_fix(&mut self, marked: &str) -> String {
        let actions = self.ask("codeAction", marked);
        self.edited(&actions[0]["edit"]["changes"][self.uri("a%20b.anv")][0])
    }

    fn leave(mut self) {
        assert!(self.request("shutdown", Json::Null).response_result.is_ok());
        self.notify("exit", Json::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

#[track_caller]
fn assert_words(text: &str, words: &str) {
    assert!(
        Vec::from_iter(text.split_whitespace())
            .join(" ")
            .contains(words),
        "{text}"
    );
}

/// `unknown-name 3:5-3:9`.
fn placed(diagnostic: &Json) -> String {
    let [start, end] = ["start", "end"].map(|end| &diagnostic["range"][end]);
    let code = diagnostic["code"].as_str().unwrap();
    format!(
        "{code} {}:{}-{}:{}",
        start["line"], start["character"], end["line"], end["character"]
    )
}

#[test]
fn diagnostics_are_placed_in_utf_16_units_and_outlive_a_half_typed_line() {
    let mut client = Client::start();
    let mut found = |text: &str| Vec::from_iter(client.diagnostics(text).iter().map(placed));

    assert_eq!(
        found(&format!("{DESIGN}anova\nexpect anova[diet].p < 0\n")),
        [""; 0]
    );
    assert_eq!(
        found("factor A: \"🌾\", b\r\nmeans\r\ntest μ[\"🌾\"] = μ[zz]\r\ntest (μ1 =\r\n"),
        [
            "syntax 1:5-1:5",
            "unknown-level 2:17-2:19",
            "syntax 3:5-3:6"
        ]
    );
    assert_eq!(found("factor A: 1..2 3\ntest A\n"), ["syntax 0:15-0:16"]);
    assert_eq!(found("factor A\ndata \"-\"\nanova\n").len(), 1);
    client.leave();
}

#[test]
fn an_included_script_is_read_as_the_editor_has_it() {
    let mut client = Client::start();
    let script = "\ninclude \"design.anv\"\ntest sex\n";
    assert!(client.diagnostics(script).is_empty());

    client.open("design.anv", &format!("{DESIGN}model diet + sax\n"));
    let found = client.diagnostics(script);
    assert_eq!(placed(&found[0]), "unknown-name 1:0-1:20");
    assert!(
        found[0]["message"]
            .as_str()
            .unwrap()
            .contains("design.anv, line 4")
    );
    client.leave();
}

#[test]
fn hints_are_quick_fixes() {
    let mut client = Client::start();
    let cases = [
        ("compare diet |‸ sex  # why", "compare diet by sex  # why"),
        ("model ‸diet + (1|sex)", "model diet\nrandom sex"),
        ("test ‸deit", "test diet"),
        ("‸tset diet", "test diet"),
        ("‸estimate μ[hihg, f]", "estimate μ[high, f]"),
        ("‸test sex(diet)", "factor sex in diet\ntest sex(diet)"),
    ];

    for (marked, fixed) in cases {
        assert_eq!(
            client.first_fix(&format!("{DESIGN}{marked}\n")),
            format!("{DESIGN}{fixed}\n")
        );
    }
    client.leave();
}

#[test]
fn completion_knows_statements_factors_levels_and_columns() {
    let mut client = Client::start();
    let cases = [
        ("varia‸", "variance variances"),
        ("garbled (\n)\nrandom diet*s‸", "sex"),
        ("test mu[high, ‸]\nanova", "f m"),
        ("test mu11 =\n  mu[l‸", "low"),
        ("compare diet adjust f‸", "fdr"),
        ("covariate ‸", "age"),
    ];

    for (marked, words) in cases {
        assert_eq!(client.completions(&format!("{DESIGN}{marked}")), words);
    }
    assert_eq!(
        client.completions("factor diet, ‸\ndata \"trial.csv\"\n"),
        "sex Gain_kg = \"Gain (kg)\" age"
    );
    assert_eq!(client.ask("completion", "# a com‸"), Json::Null);
    client.leave();
}

#[test]
fn hover_gives_equations_and_df_but_no_outcome() {
    let mut client = Client::start();

    let test = client.hover(&format!("{DESIGN}te‸st diet"));
    assert!(
        test.contains("mu[high,f] + mu[high,m] = mu[low,f] + mu[low,m]"),
        "{test}"
    );
    assert_words(&test, "diet 1 2 The error is the residual.");

    // The cell's mean is 1.625.
    let mean = client.hover(&format!("{DESIGN}estimate mu[high, .] - m‸u[low, f]"));
    assert!(
        mean.contains("mu[low,f]") && !mean.contains("high") && !mean.contains("1.6"),
        "{mean}"
    );

    let weighted = client.hover(&format!("{DESIGN}test m‸u[low, .] = 1 using weighted"));
    assert_words(&weighted, "mu[low, .] = 2/3 mu[low,f] + 1/3 mu[low,m]");
    let function = client.hover(&format!(
        "{DESIGN}l‸et d = mu[high, .] - mu[low, f] - mu[low, m] + 2"
    ));
    assert_words(
        &function,
        "= 0.5 (mu[high,f] + mu[high,m]) - mu[low,f] - mu[low,m] + 2",
    );
    let means = client.hover(&format!("{DESIGN}me‸ans sex"));
    assert_words(&means, "mu[.,m] = 0.5 (mu[high,m] + mu[low,m])");

    assert_eq!(client.hover(&format!("{DESIGN}# no‸thing")), "");
    client.leave();
}

/// In a split plot of 4 blocks, 3 by 2, the whole plots have 3 × 2 df and the subplots 3 × 3 × 1.
#[test]
fn hover_names_the_error_of_a_planned_split_plot() {
    let mut client = Client::start();
    let design =
        "factor block: 1..4\nfactor A: 1..3\nfactor B: 1..2\nmodel block*A + A*B\nrandom block\n";
    let cases = [
        ("te‸st A", "A 2 6 against block*A"),
        ("com‸pare B", "B 1 9 against the residual"),
        ("est‸imate mu1. - mu2.", "1 6 against block*A"),
    ];

    for (marked, words) in cases {
        assert_words(&client.hover(&format!("{design}{marked}")), words);
    }
    client.leave();
}

#[test]
fn data_is_read_again_only_when_it_changes() {
    let mut client = Client::start();
    let path = client.folder.0.path().join("trial.csv");
    assert!(client.diagnostics(&format!("{DESIGN}anova")).is_empty());

    // The file is spoilt behind the server's back: its size and its time stay the same.
    let time = path.metadata().unwrap().modified().unwrap();
    let set_time = |time| {
        std::fs::File::options()
            .write(true)
            .open(&path)?
            .set_modified(time)
    };
    std::fs::write(&path, TRIAL.replace("1.25", "1.2x")).unwrap();
    set_time(time).unwrap();
    assert!(
        client
            .diagnostics(&format!("# More.\n{DESIGN}test sex"))
            .is_empty()
    );

    set_time(time + std::time::Duration::from_secs(5)).unwrap();
    assert_eq!(
        client.diagnostics(&format!("{DESIGN}anova"))[0]["code"],
        "data"
    );
    client.leave();
}

#[test]
fn a_name_leads_to_its_latest_declaration() {
    let mut client = Client::start();
    let script = "include \"design.anv\"\nlet m = mu11\nlet m = mu12\ntest sex: m = 0\n";
    let cases = [
        ("estimate 2 ‸m\nlet m = mu22", "a%20b.anv", (2, 4)),
        ("means se‸x", "design.anv", (0, 13)),
        ("expect s‸ex.p < 1", "a%20b.anv", (3, 5)),
        ("data \"tri‸al.csv\"", "trial.csv", (0, 0)),
    ];

    for (marked, file, (line, character)) in cases {
        let found = client.ask("definition", &format!("{script}{marked}"));
        assert_eq!(found["uri"], client.uri(file));
        assert_eq!(
            found["range"]["start"],
            json!({ "line": line, "character": character })
        );
    }
    client.leave();
}

#[test]
fn formatting_is_that_of_fmt_and_leaves_a_broken_script_alone() {
    let mut client = Client::start();

    let edits = client.ask("formatting", "‸random  a / b\r\ntest μ1=μ2 # 🌾");
    assert_eq!(client.edited(&edits[0]), "random a/b\ntest μ1 = μ2  # 🌾\n");
    assert_eq!(client.ask("formatting", "‸test  = ="), json!([]));
    client.leave();
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let mut client = Client::start();
    let script =
        "factor A: \"🌾\", b # é\ndata {\n b: 1 2\n}\ntest t: μ[A={b}] =\n -2 mu1 using equal\n";

    for (at, _) in script.char_indices() {
        for method in ["completion", "hover", "definition", "codeAction"] {
            client.ask(method, &format!("{}‸", &script[..at]));
            client.ask(method, &format!("{}‸{}", &script[..at], &script[at..]));
        }
    }

    assert!(
        client
            .request("textDocument/rename", json!({}))
            .response_result
            .is_err()
    );
    assert!(
        client
            .request("textDocument/hover", json!(3))
            .response_result
            .is_err()
    );
    client.leave();
}

#[test]
fn the_textmate_grammar_has_the_keywords_of_the_language() {
    use std::collections::BTreeSet;
    let read = |path| std::fs::read_to_string(project(path)).unwrap();

    let pest = read("grammar/anv.pest");
    let wanted: BTreeSet<&str> = pest
        .lines()
        .filter_map(|line| line.strip_prefix("kw_")?.split(' ').next())
        .collect();

    // Its keywords are the alternatives in brackets, as in `(df|ss)`.
    let textmate = read("grammar/vscode/anv.tmLanguage.json");
    let groups = textmate
        .split('(')
        .filter_map(|group| Some(group.split_once(')')?.0));
    let lists = groups.filter(|group| group.chars().all(|c| c.is_alphabetic() || c == '|'));
    let found: BTreeSet<&str> = lists
        .flat_map(|list| list.split('|'))
        .filter(|word| !word.is_empty() && word.is_ascii())
        .collect();

    assert_eq!(found, wanted);
    assert_eq!(
        serde_json::from_str::<Json>(&textmate).unwrap()["scopeName"],
        "source.anv"
    );
}
