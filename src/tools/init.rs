//! `anv init`: a first script for a data file.

use std::path::Path;

use crate::analysis::estimability::looks_nested;
use crate::data::{
    Disk, Label, PREVIEW_LABELS, Preview, PreviewColumn, is_serial, preview, quoted,
};
use crate::diagnostic::words::{clipped, count, list};
use crate::diagnostic::{Code, Diagnostic, Source};
use crate::interpreter::{Session, Status};

const MOST_FACTORS: usize = 5;

/// Headings that mark a numeric column as a factor, however many values it has.
const DESIGN_WORDS: [&str; 16] = [
    "block",
    "rep",
    "replicate",
    "trt",
    "treatment",
    "row",
    "col",
    "column",
    "year",
    "site",
    "variety",
    "entry",
    "group",
    "dose",
    "herd",
    "sire",
];

/// Headings of factors whose means are seldom wanted.
const BLOCK_WORDS: [&str; 6] = ["block", "rep", "replicate", "row", "col", "column"];

struct Column<'a> {
    facts: &'a PreviewColumn,
    name: String,
}

impl Column<'_> {
    fn declaration(&self, keyword: &str) -> String {
        let heading = if self.name == self.facts.heading {
            String::new()
        } else {
            format!(" = {}", quoted(&self.facts.heading))
        };
        format!("{keyword} {}{heading}", self.name)
    }

    fn is_called(&self, words: &[&str]) -> bool {
        words.contains(&self.name.to_lowercase().as_str())
    }

    /// A comment on the few values that keep a column of measurements from being numbers.
    fn spoilt(&self) -> Option<String> {
        let labels = &self.facts.labels;
        let is_word = |label: &&Label| {
            !label.is_number() && !Label::new(&label.text().replace(',', ".")).is_number()
        };
        let words: Vec<&Label> = labels.iter().filter(is_word).collect();
        (!self.facts.numeric && (1..=labels.len() / 5).contains(&words.len())).then(|| {
            let shown =
                list(words.iter().map(|label| clipped(&label.written(), 20).replace(['\n', '\r'], " ")), 3);
            format!(
                "# {} is numbers but for {shown}. To analyse it, correct that in the data, or write NA.\n",
                self.name
            )
        })
    }

    fn looks_like_factor(&self, rows: usize) -> bool {
        let (facts, levels) = (self.facts, self.facts.labels.len());
        let repeated = levels > 1 && 2 * levels <= facts.present && 10 * facts.present >= 9 * rows;
        let whole = facts
            .labels
            .iter()
            .all(|label| !label.key().contains(['.', ',']));
        repeated
            && (!facts.numeric
                || self.is_called(&DESIGN_WORDS)
                || levels <= if whole { 12 } else { 4 })
    }
}

fn columns(preview: &Preview) -> Vec<Column<'_>> {
    let mut columns: Vec<Column> = Vec::new();
    for facts in preview
        .columns
        .iter()
        .filter(|facts| !facts.heading.contains('\n'))
    {
        let words = facts
            .heading
            .split(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_'))
            .filter(|word| !word.is_empty());
        let mut name = words.collect::<Vec<_>>().join("_");
        if !name.starts_with(char::is_alphabetic) || ["mu", "μ", "µ"].contains(&name.as_str()) {
            name.insert(0, 'x');
        }
        while columns.iter().any(|column| column.name == name) {
            name.push('_');
        }
        columns.push(Column { facts, name });
    }
    columns
}

/// `nesting` is the place of a nested factor, and of its parent.
fn script(
    data: &str,
    rows: usize,
    factors: &[&Column],
    nesting: Option<(usize, usize)>,
    response: &Column,
    others: &[&Column],
) -> String {
    let mut text = format!(
        "# A first script for a table of {}. Check each guess before you trust a result.\n{data}\n\n",
        count(rows, "row")
    );
    for (at, factor) in factors.iter().enumerate() {
        let labels = &factor.facts.labels;
        let levels = if labels.len() < PREVIEW_LABELS {
            count(labels.len(), "level")
        } else {
            "many levels".into()
        };
        let shown = list(
            labels
                .iter()
                .map(Label::written)
                .map(|label| clipped(&label, 20).replace(['\n', '\r'], " ")),
            5,
        );
        text += &format!("# Guess: a factor, with {levels}: {shown}.\n");
        text += &match nesting
            .filter(|pair| pair.0 == at)
            .map(|pair| &factors[pair.1].name)
        {
            Some(parent) => format!(
                "# Guess: nested, since each level occurs with one {parent} only.\n{} in {parent}\n",
                factor.declaration("factor")
            ),
            None => format!("{}\n", factor.declaration("factor")),
        };
    }
    text += &format!(
        "\n# Guess: the response, as the last column of measurements.\n{}\n",
        response.declaration("response")
    );
    text.extend(others.iter().filter_map(|other| other.spoilt()));
    if !others.is_empty() {
        text +=
            "\n# Not used. Any of these could be a factor, a covariate or the response instead.\n";
        others.iter().take(20).for_each(|other| {
            text += &format!(
                "# {}\n",
                other.declaration(if other.facts.numeric {
                    "covariate"
                } else {
                    "factor"
                })
            )
        });
    }
    if others.iter().filter(|other| other.facts.numeric).count() >= 2 {
        text += "# If the columns of numbers are one measurement at the levels of a factor, declare that factor\n";
        text += "# and every other column, and read them with `data wide`.\n";
    }
    let crossed = (0..factors.len()).filter(|&at| nesting.is_none_or(|pair| pair.1 != at));
    let cells = crossed
        .map(|at| factors[at].facts.labels.len() as f64)
        .product::<f64>();
    if factors.len() > 1 && 1.5 * cells > rows as f64 {
        let names: Vec<&str> = factors.iter().map(|factor| factor.name.as_str()).collect();
        text += &format!(
            "\n# Guess: no interactions, since there are too few rows for every combination.\nmodel {}\n",
            names.join(" + ")
        );
    }
    text += "\nshow design\nanova\n";
    let wanted = factors
        .iter()
        .rfind(|factor| !factor.is_called(&BLOCK_WORDS) && !is_serial(&factor.name));
    text + &wanted
        .or(factors.last())
        .map_or(String::new(), |factor| format!("means {}\n", factor.name))
}

/// A commented script for the table at `path`, which has been run once to see that it works.
///
/// # Errors
/// If the table cannot be read, or has no column of numbers.
pub fn init(path: &Path) -> Result<String, Diagnostic> {
    let (shown, files) = (path.to_string_lossy(), std::sync::Arc::new(Disk::default()));
    let preview = preview(path, &shown, &*files)?;
    let (columns, rows) = (columns(&preview), preview.rows);
    let numeric = || {
        columns
            .iter()
            .filter(|column| column.facts.numeric && !is_serial(&column.name))
    };
    let response = numeric()
        .rfind(|column| !column.looks_like_factor(rows))
        .or_else(|| numeric().next_back())
        .ok_or_else(|| {
            let headings = list(
                columns
                    .iter()
                    .map(|column| clipped(&column.facts.heading, 30)),
                12,
            );
            Diagnostic::new(
                Code::Data,
                format!("{shown} has no column of measurements to analyse"),
            )
            .with_help(format!(
                "its columns are {headings}; a response holds only numbers and missing values"
            ))
        })?;
    let rest = || columns.iter().filter(|column| column.name != response.name);
    let sheet = preview
        .sheet
        .as_ref()
        .map_or(String::new(), |sheet| format!(" sheet {}", quoted(sheet)));
    let data = format!("data {}{sheet}", quoted(&shown));
    let mut factors: Vec<&Column> = rest()
        .filter(|column| column.looks_like_factor(rows))
        .take(MOST_FACTORS)
        .collect();
    let mut nesting = None;
    loop {
        let others: Vec<&Column> = rest()
            .filter(|column| factors.iter().all(|factor| factor.name != column.name))
            .collect();
        let text = script(&data, rows, &factors, nesting, response, &others);
        let mut session = Session::with_files(files.clone());
        let run = session.run("the guessed script", &text);
        if run.status() == Status::Success {
            if nesting.is_none()
                && let Some(found) = looks_nested(&session.sample()?.design)
            {
                nesting = Some(found);
                continue;
            }
            return Ok(crate::syntax::format(&Source::new("", &text)).unwrap_or(text));
        }
        nesting = None;
        if let (None, Some(error)) = (
            factors.pop(),
            run.diagnostics().find(|diagnostic| diagnostic.is_error()),
        ) {
            return Err(error.clone());
        }
    }
}
