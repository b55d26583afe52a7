//! Tests of the whole stage, on simulated tables held in memory.

mod accuracy;
mod datasets;
mod dates;
mod dialects;
mod encodings;
mod faults;
mod folders;
mod headers;
mod layouts;
mod markup;
mod options;
mod selection;
mod sources;
mod suspects;
mod text;
mod warnings;
mod weights;
mod wide;
mod workbooks;

use std::cmp::Ordering;
use std::io::{self, Read};
use std::path::Path;

use super::*;
use crate::diagnostic::{Diagnostic, Result};

/// A single file, under any name.
struct Memory<'a>(&'a [u8]);

impl Files for Memory<'_> {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(self.0))
    }
}

fn labels(words: &str) -> Vec<Label> {
    words.split_whitespace().map(Label::new).collect()
}

fn column(name: &str) -> Formula {
    Formula::Column(name.to_owned())
}

fn variable(name: &str) -> Variable {
    Variable {
        name: name.to_owned(),
        formula: column(name),
    }
}

/// The response `y` by these factors, from `t.csv`.
fn by(factors: &str) -> Request {
    let factor = |name: &str| FactorColumn {
        name: name.to_owned(),
        heading: name.to_owned(),
        is_row_number: false,
        levels: None,
    };
    Request {
        factors: factors.split_whitespace().map(factor).collect(),
        covariates: Vec::new(),
        responses: vec![variable("y")],
        response_is_optional: false,
        weight: None,
        layout: Layout::Long,
        origin: Origin::File {
            path: "t.csv".into(),
            shown: "t.csv".to_owned(),
        },
        options: Options::default(),
        filter: None,
    }
}

impl Request {
    /// Declares the levels of the first factor.
    fn levels(mut self, words: &str) -> Self {
        self.factors[0].levels = Some(labels(words).into());
        self
    }

    fn missing(mut self, words: &str) -> Self {
        self.options.missing = labels(words);
        self
    }

    fn fill(mut self, names: &str) -> Self {
        self.options.fill = names.split_whitespace().map(str::to_owned).collect();
        self
    }

    /// Keeps the rows in which the column is at least the bound.
    fn at_least(mut self, column: &str, bound: &str) -> Self {
        let ways = vec![Ordering::Greater, Ordering::Equal];
        self.filter = Some(Condition::Order(column.to_owned(), ways, Label::new(bound)));
        self
    }

    fn without(mut self, column: &str, label: &str) -> Self {
        let among = Condition::In(column.to_owned(), vec![Label::new(label)]);
        self.filter = Some(Condition::Not(Box::new(among)));
        self
    }

    /// The last `count` factors stand in the headings.
    fn wide(mut self, count: usize) -> Self {
        self.layout = Layout::Wide((self.factors.len() - count..self.factors.len()).collect());
        self
    }

    fn of(&self, bytes: impl AsRef<[u8]>) -> Result<Summary> {
        read(self, &Memory(bytes.as_ref()))
    }

    #[track_caller]
    fn cells(&self, bytes: impl AsRef<[u8]>) -> String {
        described(&self.of(bytes).unwrap())
    }

    #[track_caller]
    fn error(&self, bytes: impl AsRef<[u8]>) -> String {
        told(&self.of(bytes).unwrap_err())
    }

    #[track_caller]
    fn warnings(&self, bytes: impl AsRef<[u8]>) -> String {
        self.of(bytes)
            .unwrap()
            .warnings
            .iter()
            .map(told)
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// Each cell as `levels: count x means`.
fn described(summary: &Summary) -> String {
    let (factors, variables) = (
        summary.labels.len(),
        summary.means.len() / summary.counts.len(),
    );
    let cell = |(cell, count): (usize, &f64)| {
        let label =
            |at: usize| summary.labels[at][summary.levels[cell * factors + at] as usize].text();
        let means = summary.means[cell * variables..][..variables]
            .iter()
            .map(|mean| mean.high.to_string());
        let (levels, means): (Vec<_>, Vec<_>) =
            ((0..factors).map(label).collect(), means.collect());
        format!("{}: {count} x {}", levels.join(" "), means.join(" "))
    };
    summary
        .counts
        .iter()
        .enumerate()
        .map(cell)
        .collect::<Vec<_>>()
        .join("; ")
}

fn told(diagnostic: &Diagnostic) -> String {
    [&[diagnostic.to_string()], diagnostic.help()]
        .concat()
        .join("\n")
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[track_caller]
fn assert_close(found: f64, wanted: f64, tolerance: f64) {
    assert!(
        (found - wanted).abs() <= tolerance * wanted.abs(),
        "{found} is not {wanted}"
    );
}
