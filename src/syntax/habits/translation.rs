//! Our statements for a foreign one, as they are gathered.

use indexmap::{IndexMap, IndexSet};

use super::terms::Product;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::amend::redeclared;
use crate::syntax::build::is_valid;
use crate::syntax::grammar::{Rule, is_token};
use crate::syntax::keywords::{STATEMENTS, first_token};
use crate::syntax::tree::{Declaration, Factor, Statement, StatementKind};

/// The errors of repeated measures, as far as we have them.
#[derive(Clone, Copy, PartialEq)]
pub enum Covariance {
    Spherical,
    Unstructured,
    Autoregressive,
}

impl Covariance {
    /// The end of the `repeated` statement.
    pub fn clause(self) -> &'static str {
        match self {
            Self::Spherical => "",
            Self::Unstructured => " using unstructured",
            Self::Autoregressive => " using ar1",
        }
    }
}

#[derive(Default)]
pub struct Translation<'a> {
    /// The statements above the foreign one.
    earlier: &'a [Statement],
    lines: IndexSet<String>,
    /// Each nested factor, with its parents.
    nesting: IndexMap<String, Product>,
    /// The items of the `random` line.
    random: IndexSet<String>,
    /// Hints that follow the lines to paste.
    notes: IndexSet<String>,
}

impl<'a> Translation<'a> {
    pub fn after(earlier: &'a [Statement]) -> Self {
        Self {
            earlier,
            ..Self::default()
        }
    }

    pub fn line(&mut self, line: impl Into<String>) {
        self.lines.insert(line.into());
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.insert(note.into());
    }

    pub fn random(&mut self, item: impl Into<String>) {
        self.random.insert(item.into());
    }

    pub fn has_random(&self) -> bool {
        !self.random.is_empty()
    }

    pub fn is_repeated(&self) -> bool {
        self.lines
            .iter()
            .any(|line| first_token(line) == "repeated")
    }

    pub fn repeated(&mut self, within: &str, subject: &str, covariance: Covariance) {
        self.line(format!(
            "repeated {within} in {subject}{}",
            covariance.clause()
        ));
    }

    /// The covariance that SAS, SPSS or R call by this name.
    pub fn covariance(&mut self, name: &str) -> Covariance {
        match name.to_lowercase().as_str() {
            "cs" | "csr" | "corcompsymm" => Covariance::Spherical,
            "un" | "unr" | "us" | "unstructured" | "corsymm" => Covariance::Unstructured,
            "ar" | "ar1" | "corar1" => Covariance::Autoregressive,
            _ => {
                self.note(format!(
                    "there is no covariance `{name}` here; `unstructured` includes it"
                ));
                Covariance::Unstructured
            }
        }
    }

    /// Notes that a factor is nested. A covariate within a factor only has separate slopes.
    pub fn nest(&mut self, child: &str, parents: &[String]) {
        if !self.is_covariate(child) && !parents.iter().any(|parent| parent == child) {
            self.nesting.insert(child.to_owned(), parents.to_vec());
        }
    }

    /// The product without the parents that its nested factors carry anyway.
    pub fn without_parents(&self, product: &[String]) -> Product {
        let is_carried = |name: &&String| {
            let mut parents = product.iter().filter_map(|child| self.nesting.get(child));
            parents.any(|parents| parents.contains(name))
        };
        product
            .iter()
            .filter(|name| !is_carried(name))
            .cloned()
            .collect()
    }

    pub fn declarations(&self) -> impl DoubleEndedIterator<Item = &'a Declaration> + use<'a> {
        self.earlier
            .iter()
            .filter_map(|statement| match &statement.kind {
                StatementKind::Declaration(declaration) => Some(declaration),
                StatementKind::Command(..) => None,
            })
    }

    pub fn factor(&self, name: &str) -> Option<&'a Factor> {
        self.declarations()
            .rev()
            .find_map(|declaration| match declaration {
                Declaration::Factors(factors) => {
                    factors.iter().find(|factor| factor.name.text == name)
                }
                _ => None,
            })
    }

    pub fn is_covariate(&self, name: &str) -> bool {
        self.declarations().any(|declaration| {
            matches!(declaration, Declaration::Covariates(all) if all.iter().any(|own| own.name.text == name))
        })
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.factor(name).is_some() || self.is_covariate(name)
    }

    /// Declares the factors that the script lacks.
    pub fn factors(&mut self, names: &[&str]) {
        let is_new = |name: &&str| self.factor(name).is_none();
        let new: Vec<&str> = names.iter().copied().filter(is_new).collect();

        if !new.is_empty() {
            self.line(format!("factor {}", new.join(", ")));
        }
    }

    /// `None` if the script has nested it already.
    fn nested_factor(&self, child: &str, parents: &[String]) -> Option<String> {
        let line = format!("factor {child} in {}", parents.join("*"));

        match self.factor(child) {
            None => Some(line),
            Some(factor) if factor.parents.is_empty() => redeclared(&line, &factor.name.span),
            Some(_) => None,
        }
    }

    /// The error that offers these statements; `None` if one of them is no statement of ours.
    pub fn into_error(self, fact: impl Into<String>) -> Option<Diagnostic> {
        let mut lines: Vec<String> = self.lines.iter().cloned().collect();
        for (child, parents) in &self.nesting {
            lines.extend(self.nested_factor(child, parents));
        }
        if self.has_random() {
            lines.push(format!("random {}", Vec::from_iter(self.random).join(", ")));
        }

        // Declarations go in their usual order, and commands after them as they came.
        lines.sort_by_key(|line| {
            let mut keywords = STATEMENTS.iter();
            keywords.position(|keyword| keyword.is_command || keyword.word == first_token(line))
        });

        let has_advice = !lines.is_empty() || !self.notes.is_empty();
        if !has_advice || !lines.iter().all(|line| is_valid(line)) {
            return None;
        }

        let offer = (!lines.is_empty()).then(|| format!("write:\n{}", lines.join("\n")));
        Some(
            Diagnostic::new(Code::Syntax, fact)
                .with_helps(offer)
                .with_helps(self.notes),
        )
    }
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A level's label as we write it.
pub fn label(text: &str) -> String {
    if is_token(Rule::label, text) {
        text.to_owned()
    } else {
        quoted(text)
    }
}

/// Our name for a method of multiple comparison.
pub fn adjustment(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "tukey" | "hsd" => "tukey",
        "bon" | "bonf" | "bonferroni" => "bonferroni",
        "sidak" => "sidak",
        "scheffe" => "scheffe",
        "holm" => "holm",
        "fdr" | "bh" => "fdr",
        "t" | "lsd" | "none" => "none",
        _ => return None,
    })
}
