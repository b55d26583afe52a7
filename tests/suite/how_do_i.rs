//! Every answer of "How do I ...?" runs, on simulated data that has the names which it makes up.

use crate::support::*;
use crate::workflow::Folder;

const FACTORS: &str =
    "A B C block rep row col variety diet pen sire site group dose time visit subject patient";
const MEASURES: &str = "y yield count length width age se";

/// Those of the factors that the statements name, and one more to be a treatment if they have none.
fn factors_of(statements: &str) -> Vec<&'static str> {
    let words: Vec<&str> = statements.split(|c: char| !c.is_alphanumeric()).collect();
    let mut factors: Vec<&str> = FACTORS
        .split(' ')
        .filter(|name| words.contains(name))
        .collect();

    if factors.is_empty() {
        factors = vec!["A", "B"];
    } else if statements.starts_with("random") && factors.len() == 1 {
        factors.push("A");
    }
    factors
}

fn levels(factor: &str) -> &'static str {
    match factor {
        "A" => "none low high control",
        "site" => "north south",
        "subject" | "patient" => "1 2 3 4 5 6 7 8",
        _ => "1 2 3",
    }
}

/// A row for each combination of the factors' levels, `replicates` times over.
fn table(factors: &[&str], replicates: usize, measures: &str) -> Vec<String> {
    let mut rows = vec![String::new(); replicates];
    for factor in factors {
        let longer = |row: &String| {
            Vec::from_iter(
                levels(factor)
                    .split(' ')
                    .map(|level| format!("{row}{level},")),
            )
        };
        rows = rows.iter().flat_map(longer).collect();
    }

    let mut random = fastrand::Rng::with_seed(1);
    for row in &mut rows {
        *row +=
            &Vec::from_iter(measures.split(' ').map(|_| random.u32(5..50).to_string())).join(",");
    }

    rows.insert(
        0,
        format!("{},{}", factors.join(","), measures.replace(' ', ",")),
    );
    rows
}

/// A script around the answer, and the table that it reads.
fn script_and_table(answer: &str) -> (String, String) {
    let factors = factors_of(answer);
    let replicates = if answer.contains("repeated") { 1 } else { 2 };

    let mut rows = match answer {
        _ if answer.starts_with("data wide") => table(&["B"], 2, "pre post"),
        _ if answer.starts_with("data summary") => table(&factors, 1, "n mean sd"),
        _ => table(&factors, replicates, MEASURES),
    };
    if answer == "impute" {
        rows = table(&factors, 1, MEASURES);
        rows.pop();
    }

    let needs = match answer {
        _ if answer.starts_with("data wide") => "factor B\n",
        _ if answer.contains("*age") => "covariate age\n",
        _ if answer.starts_with("label") => "response yield\n",
        "impute" => "model A + B\n",
        _ => "",
    };
    let script = format!(
        "factor {}\ndata \"trial.csv\"\n{needs}{answer}\nanova\n",
        factors.join(", ")
    );
    (script, rows.join("\n"))
}

#[test]
fn every_answer_runs() {
    let page = std::fs::read_to_string(project("docs/how-do-i.md")).unwrap();
    let cells = page
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.split(" | ").nth(1));
    let answers = cells.map(|cell| Vec::from_iter(cell.split('`').skip(1).step_by(2)).join("\n"));
    let answers: Vec<String> = answers.filter(|answer| !answer.is_empty()).collect();
    assert!(answers.len() > 40);

    for answer in answers {
        let call = answer.strip_prefix("anv ");
        let (script, table) = script_and_table(if call.is_some() { "" } else { &answer });

        // A file is known by its content, so the table can stand for each file that an answer reads.
        let read = answer.split(['"', ' ']).filter(|word| {
            word.ends_with(".csv") || word.ends_with(".sav") || word.ends_with(".xlsx")
        });
        let mut files =
            Vec::from_iter(read.chain(["trial.csv"]).map(|name| (name, table.as_str())));
        files.push(("trial.anv", &script));

        let (status, output, errors) = Folder::with(&files).call(call.unwrap_or("trial.anv"));
        assert_eq!(status, 0, "{script}\n{errors}");
        assert!(
            call.is_some() || output.contains("df"),
            "{script}\n{output}"
        );
    }
}
