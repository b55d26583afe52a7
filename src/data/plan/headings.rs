//! Finds columns by their headings.

use foldhash::HashMap;

use super::source::Source;
use crate::data::label::{Label, quoted};
use crate::data::table::header::{Header, folded};
use crate::data::table::place::{Fault, Place, shown};
use crate::diagnostic::words::{clipped, list, nearest};
use crate::diagnostic::{Diagnostic, Result};

pub struct Headings<'a> {
    pub header: &'a Header,
    place: &'a Place,
    /// The columns under each folded heading.
    alike: HashMap<String, Vec<usize>>,
    /// Per column, whether it has been claimed.
    pub used: Vec<bool>,
}

impl<'a> Headings<'a> {
    pub fn new(header: &'a Header, place: &'a Place) -> Self {
        let mut alike = HashMap::<_, Vec<_>>::default();
        for (column, heading) in header.named() {
            alike
                .entry(folded(heading.text()))
                .or_default()
                .push(column);
        }
        Self {
            header,
            place,
            alike,
            used: vec![false; header.headings.len()],
        }
    }

    /// Claims the column with this heading: exactly, or else ignoring case.
    pub fn find(&mut self, name: &str) -> Result<Option<usize>> {
        self.claim(name, false)
    }

    /// As `find`, among the columns not yet claimed, so that a factor `N` is not the count `n`.
    pub fn find_unused(&mut self, name: &str) -> Result<Option<usize>> {
        self.claim(name, true)
    }

    /// As `find`, or else the folder that gives a column of this name.
    pub fn source(&mut self, name: &str) -> Result<Option<Source>> {
        let mut folders = self.header.folders.iter();
        let is_named = |(heading, _): &(Label, String)| folded(heading.text()) == folded(name);
        let folder = folders.rposition(is_named).map(Source::Folder);
        Ok(self.find(name)?.map(Source::Column).or(folder))
    }

    /// The one column with this heading, which is not claimed.
    pub fn peek(&self, name: &str) -> Option<usize> {
        Some(self.candidates(name, false))
            .filter(|columns| columns.len() == 1)?
            .pop()
    }

    fn candidates(&self, name: &str, unused: bool) -> Vec<usize> {
        let mut columns = self.alike.get(&folded(name)).cloned().unwrap_or_default();
        columns.retain(|&column| !(unused && self.used[column]));

        let label = Label::new(name);
        let exact = |&column: &usize| self.header.headings[column].text() == label.text();
        if columns.iter().any(exact) {
            columns.retain(exact);
        }
        columns
    }

    fn claim(&mut self, name: &str, unused: bool) -> Result<Option<usize>> {
        let mut columns = self.candidates(name, unused);
        if columns.len() > 1 {
            return Err(self.doubled(name, &columns));
        }
        Ok(columns.pop().inspect(|&column| self.used[column] = true))
    }

    /// Claims the column that a declaration such as `response gain` reads.
    pub fn require(&mut self, name: &str, declaration: &str) -> Result<Source> {
        if let Some(source) = self.source(name)? {
            return Ok(source);
        }

        let free = || {
            let columns = self.header.named().filter(|&(at, _)| !self.used[at]);
            columns.map(|(_, heading)| heading.text())
        };
        let starts_alike = |heading: &&str| folded(heading).starts_with(&folded(name));
        let help = match nearest(name, free()).or_else(|| free().find(starts_alike)) {
            Some(near) => format!(
                "to read the column {}:\n{declaration} = {}",
                shown(near),
                quoted(near)
            ),
            None => format!(
                "give the heading of the column to read, as in: {declaration} = \"heading\""
            ),
        };

        // Declarations add up, so in the REPL the right spelling does not replace the wrong one.
        let slip = (declaration.split(' ').nth(1) == Some(name) && name != "y").then(|| {
            format!("if the name is a slip, correct it; in the REPL, first forget it: drop {name}")
        });
        Err(self.missing(name).with_help(help).with_helps(slip))
    }

    pub fn missing(&self, name: &str) -> Diagnostic {
        let numbers = self.header.named().any(|(_, heading)| heading.is_number());
        let hint = numbers.then(|| "a table starts with a line of headings".to_owned());

        let fault = Fault::new(format!("there is no column {}", shown(name)))
            .with_help(format!("the columns are {}", self.listed()))
            .with_helps(hint);
        self.report(fault)
    }

    pub fn doubled(&self, name: &str, columns: &[usize]) -> Diagnostic {
        let places = list(columns.iter().map(|column| column + 1), 8);
        let fact = format!("the heading {} stands over columns {places}", shown(name));
        let help = format!(
            "give each its own heading; the columns are {}",
            self.listed()
        );
        self.report(Fault::new(fact).with_help(help))
    }

    fn listed(&self) -> String {
        let headings = self.header.all_headings().into_iter();
        list(headings.map(|heading| shown(&clipped(&heading, 40))), 20)
    }

    /// Places a fault at the header.
    pub fn report(&self, fault: Fault) -> Diagnostic {
        self.place.report(fault, self.header.line)
    }
}
