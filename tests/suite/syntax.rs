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
        "variances",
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
fn in_the_repl_a_keyword_that_names_no_function_starts_a_statement() {
    let cases = [
        ("predict", "predict variety"),
        ("variance", "variance by site"),
        ("power", "power anova"),
        ("random = A", "random A"),
        ("set apa", "set style apa"),
    ];

    for script in ["", SEARLE] {
        let mut session = Session::new();
        session.run("test.anv", script);
        for (line, advice) in cases {
            let run = session.enter(line);
            let help = run.diagnostics().next().unwrap().help().concat();
            assert!(help.contains(advice), "{line}: {help}");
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

/// The words that the first release did not have.
const LATER_WORDS: &str = "random fixed repeated variance variances weight label predict trend power \
    together with target sizes points letters fit missing fill row abs min max style apa ar1 fdr";

/// Scripts of the first release, in which `NAME` is a factor, a response, a covariate, a level, a test,
/// a constraint or a function.
const USES: [&str; 7] = [
    "factor NAME, B\ndata {TABLE} where NAME != z\nmodel B + NAME\ntest NAME\nmeans B by NAME\ncompare NAME vs 1\n\
     estimate mu[NAME=1]\nshow H NAME\nplot means NAME\nexpect NAME.df = 1\ndrop NAME\ndrop model\nanova",
    "factor B\nresponse y, NAME\ndata {TABLE}\nshow cells on NAME\ntest B on NAME\nresponse z = 2 NAME\ndrop NAME\nanova",
    "factor B\ncovariate NAME\ndata {TABLE}\nmeans B at NAME = 2\nestimate slope(NAME)\ndrop NAME\nanova",
    "factor A: NAME, b\ndata {\nNAME: 1 2\nb: 4 7\n} where A in {NAME, b}\ncompare A vs NAME\nestimate mu[NAME]",
    "factor B\ndata {TABLE}\ntest NAME: mu1 = mu2\nexpect NAME.df = 1\ntest mu1 = 0 given NAME\nshow H NAME\ndrop NAME",
    "factor B\ndata {TABLE}\nconstraint NAME: mu1 = mu2\nestimate mu1\ndrop NAME\nestimate mu1",
    "factor B\ndata {TABLE}\nlet NAME = mu1\ntest mu2 = 2 NAME\nestimate NAME\ntest NAME = 0.9 NAME + 1\ndrop NAME",
];

#[test]
fn a_later_word_is_still_a_name_wherever_a_name_could_stand() {
    const TABLE: &str = "\nNAME B y\n1 1 3\n1 1 4\n2 1 8\n1 2 5\n2 2 9\n2 2 13\n";

    fn numbers(json: &Json) -> Vec<f64> {
        match json {
            Json::Array(items) => items.iter().flat_map(numbers).collect(),
            Json::Object(fields) => fields.values().flat_map(numbers).collect(),
            _ => Vec::from_iter(json.as_f64()),
        }
    }

    for script in USES.map(|script| script.replace("TABLE", TABLE)) {
        let found = |name: &str| {
            let script = script.replace("NAME", name);
            assert!(formatted(&script).is_ok(), "{script}");
            numbers(&results(&script).into())
        };

        let wanted = found("plain");
        for word in LATER_WORDS.split(' ') {
            assert_eq!(found(word), wanted, "{word} in\n{script}");
        }
    }
}
