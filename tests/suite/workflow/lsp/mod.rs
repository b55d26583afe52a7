//! `anv lsp`, spoken to as an editor does.

mod client;

use serde_json::json;

use crate::support::*;
use client::{Client, DESIGN, TRIAL};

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
