//! The layout of statements, their syntax errors, and keywords that are also names.

use cellmeans::{Diagnostic, Session, format_script};

use crate::support::*;

/// Each as `fmt` writes it.
const STATEMENTS: [&str; 24] = [
    "random block, block*variety, rep/water/tillage",
    "fixed sire(line), block",
    "repeated time, task in subject using ar1",
    "variance by A*B",
    "weight w = 1/se^2",
    "label yield \"Grain yield (t/ha)\"",
    "set style apa",
    "factor subject = row() in group",
    "response y = max(abs(a), -1)",
    "model block + (A + B*C + D)^2",
    "data wide phase, hour \"t.csv\" missing -999, \"n.d.\" fill block, \"Plot no\" where a = 1",
    "drop random, weight",
    "variances on fat",
    "predict variety",
    "trend A*dose by B",
    "explain trend dose",
    "power anova type 2 target 0.9",
    "power test mu1. = 2 target 0.9",
    "estimate gap: mu[1, j] - mu[2, j] for j in B adjust holm",
    "compare A by B together adjust fdr with sizes",
    "show cells A*B on fat",
    "plot means A by B with points, letters to \"f.png\"",
    "plot fit age by diet",
    "plot predict variety",
];

fn formatted(text: &str) -> Result<String, Vec<Diagnostic>> {
    format_script("test.anv", text.as_bytes())
}

#[test]
fn fmt_restores_the_spaces_of_every_statement() {
    for statement in STATEMENTS {
        let mut in_quotes = false;
        let mut loose = String::new();
        for c in statement.chars() {
            in_quotes ^= c == '"';
            match c {
                ',' | '*' | '/' | '^' | '(' | ')' | '=' | ' ' if !in_quotes => {
                    loose += &format!(" {c} ");
                }
                _ => loose.push(c),
            }
        }

        assert_eq!(formatted(&loose).unwrap(), format!("{statement}\n"));
    }
}

#[test]
fn a_statement_cut_short_or_garbled_is_told_what_it_lacks() {
    let mut errors = 0;
    for statement in STATEMENTS {
        let cuts = statement.match_indices([' ', ',', '*', '/', '^', '(']);
        for (cut, ending) in cuts.flat_map(|(at, _)| [(at, ""), (at + 1, ""), (at + 1, " ?")]) {
            let text = format!("{}{ending}", &statement[..cut]);
            for error in formatted(&text).err().unwrap_or_default() {
                let message = error.message();
                assert!(!message.contains('_'), "{text}: {message}");
                assert!(
                    !message.starts_with("expected the end of the line, but the line"),
                    "{text}"
                );
                assert!(!error.help().is_empty(), "{text}: {message}");
                errors += 1;
            }
        }
    }

    assert!(errors > 100);
}

#[test]
fn in_the_repl_a_function_may_be_called_like_a_later_keyword() {
    let names = [
        "trend",
        "trend2",
        "weights",
        "power",
        "predicted",
        "label",
        "random",
        "variance",
    ];
    for name in names {
        let mut session = Session::new();
        session.run(
            "test.anv",
            &format!("{SEARLE}let {name} = mu12\nlet base = mu11"),
        );

        for (line, wanted) in [("", 12.0), (" - base", 2.0), (" using weighted", 12.0)] {
            let document = parsed(&session.enter(&format!("{name}{line}")));
            assert_close(&document["results"][0]["rows"][0]["estimate"], wanted);
        }
    }
}

#[test]
fn a_later_modifier_after_a_number_is_still_a_product() {
    for name in ["with", "target", "together", "target.5"] {
        let rows = rows(&format!("{SEARLE}let {name} = mu12\nestimate 2 {name} - 1"));
        assert_close(&rows[0]["estimate"], 23.0);
    }
}
