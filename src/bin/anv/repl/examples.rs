//! The example scripts, built into the program.

macro_rules! built_in {
    ($folder:literal, $ending:literal: $($name:literal)*) => {
        [$(($name, include_str!(concat!("../../../../scripts/", $folder, $name, $ending)))),*]
    };
}

pub const FIRST: &str = "searle";

const SCRIPTS: [(&str, &str); 12] = built_in!("", ".anv":
    "searle" "alfalfa" "unobserved" "nonexistent" "control" "nine-hypotheses" "split-plot" "nested" "missing-plots" "variety-trial" "skulls" "report");

const TABLES: [(&str, &str); 5] =
    built_in!("data/", ".csv": "alfalfa" "steers" "split-plot" "lambs" "varieties");

/// A table's rows past these are not printed with its script.
const ROWS_LISTED: usize = 9;

pub fn names() -> Vec<&'static str> {
    SCRIPTS.iter().map(|script| script.0).collect()
}

/// The example with its data written in, so that it needs no file, now or once saved.
pub fn script(name: &str) -> Option<String> {
    let script = SCRIPTS.iter().find(|script| script.0 == name)?.1.to_owned();
    let inline = |script: String, (name, table): &(&str, &str)| {
        let rows: String = table
            .lines()
            .map(|row| format!("  {}\n", row.replace(',', " ")))
            .collect();
        script.replace(&format!("\"data/{name}.csv\""), &format!("{{\n{rows}}}"))
    };
    Some(TABLES.iter().fold(script, inline))
}

/// The script for reading, with a long table cut short.
pub fn listing(script: &str) -> String {
    let (mut listing, mut rows) = (String::new(), None);
    for line in script.lines() {
        rows = if line.ends_with('{') {
            Some(0)
        } else {
            rows.filter(|_| line != "}").map(|rows| rows + 1)
        };
        match rows.unwrap_or(0) {
            ..=ROWS_LISTED => listing += &format!("{line}\n"),
            row if row == ROWS_LISTED + 1 => listing += "  ...\n",
            _ => {}
        }
    }

    if crate::output::in_colour() {
        super::colour::paint(&listing, true)
    } else {
        listing
    }
}
