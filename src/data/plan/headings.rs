//! Finds columns by their headings.

use foldhash::HashMap;

use crate::data::table::{Fault, Header, Place, folded, shown};
use crate::data::{Label, Layout, Request, quoted};
use crate::diagnostic::words::{clipped, list, nearest};
use crate::diagnostic::{Diagnostic, Result};

/// The columns by which the header is recognised, each with the headings that would do for it.
pub fn needs(request: &Request) -> Vec<Vec<String>> {
    let factors = request
        .factors
        .iter()
        .enumerate()
        .filter(|&(at, _)| !request.layout.wide_factors().contains(&at));
    let mut names: Vec<&str> = factors.map(|(_, factor)| factor.heading.as_str()).collect();
    let responses = if matches!(request.layout, Layout::Wide(_)) {
        &[]
    } else {
        &request.responses[..]
    };
    request
        .covariates
        .iter()
        .chain(responses)
        .for_each(|variable| names.extend(variable.formula.columns()));
    let mut needs: Vec<Vec<String>> = names.iter().map(|&name| vec![name.to_owned()]).collect();
    if request.layout == Layout::Summary {
        if let (Some(response), [_]) = (needs.last_mut(), responses) {
            response.push("mean".to_owned());
        }
        needs.push(vec!["n".to_owned()]);
    }
    needs.sort();
    needs.dedup();
    needs
}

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

    fn claim(&mut self, name: &str, unused: bool) -> Result<Option<usize>> {
        let mut columns = self.alike.get(&folded(name)).cloned().unwrap_or_default();
        columns.retain(|&column| !(unused && self.used[column]));
        let label = Label::new(name);
        let exact = |&column: &usize| self.header.headings[column].text() == label.text();
        if columns.iter().any(exact) {
            columns.retain(exact);
        }
        if columns.len() > 1 {
            return Err(self.doubled(name, &columns));
        }
        Ok(columns.pop().inspect(|&column| self.used[column] = true))
    }

    /// Claims the column that a declaration such as `response gain` reads.
    pub fn require(&mut self, name: &str, declaration: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| {
            let free = || {
                self.header
                    .named()
                    .filter(|&(at, _)| !self.used[at])
                    .map(|(_, heading)| heading.text())
            };
            let starts_alike = |heading: &&str| folded(heading).starts_with(&folded(name));
            let guess = nearest(name, free()).or_else(|| free().find(starts_alike));
            let help = match guess {
                Some(near) => {
                    format!(
                        "to read the column {}:\n{declaration} = {}",
                        shown(near),
                        quoted(near)
                    )
                }
                None => format!(
                    "give the heading of the column to read, as in: {declaration} = \"heading\""
                ),
            };
            // Declarations add up, so in the REPL the right spelling does not replace the wrong one.
            let slip = (declaration.split(' ').nth(1) == Some(name) && name != "y").then(|| {
                format!(
                    "if the name is a slip, correct it; in the REPL, first forget it:\ndrop {name}"
                )
            });
            self.missing(name).with_help(help).with_helps(slip)
        })
    }

    pub fn missing(&self, name: &str) -> Diagnostic {
        let headings = list(
            self.header
                .named()
                .map(|(_, heading)| shown(&clipped(heading.text(), 40))),
            20,
        );
        let numbers = self.header.named().any(|(_, heading)| heading.is_number());
        let hint = numbers.then(|| "a table starts with a line of headings".to_owned());
        let fault = Fault::new(format!("there is no column {}", shown(name)));
        self.report(
            fault
                .with_help(format!("the columns are {headings}"))
                .with_helps(hint),
        )
    }

    pub fn doubled(&self, name: &str, columns: &[usize]) -> Diagnostic {
        let places = list(columns.iter().map(|column| column + 1), 8);
        let headings = list(
            self.header
                .named()
                .map(|(_, heading)| shown(heading.text())),
            20,
        );
        let fault = Fault::new(format!(
            "the heading {} stands over columns {places}",
            shown(name)
        ));
        self.report(fault.with_help(format!(
            "give each its own heading; the columns are {headings}"
        )))
    }

    /// Places a fault at the header.
    pub fn report(&self, fault: Fault) -> Diagnostic {
        self.place.report(fault, self.header.line)
    }
}
