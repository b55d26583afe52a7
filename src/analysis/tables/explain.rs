//! `explain`: what each row tests, as a statement that gives the same row.
//!
//! No statement is offered until it has been evaluated and found to give the row's df and SS.

use std::rc::Rc;

use super::anova::{Kind, at_zero, interacting, tested_rows, zero_note};
use super::cell_rows::CellRows;
use super::readable::{fits_in_cells, readable};
use super::test::{Tested, test_term};
use super::usual::{margins, usual};
use crate::analysis::engine::{Averager, Fit, Function, Sum, Weighting};
use crate::analysis::results::{Explained, Explanation};
use crate::analysis::{Inquiry, Model};
use crate::data::Label;
use crate::design::{Design, Effect, Term};
use crate::diagnostic::words::list;
use crate::diagnostic::{Code, Result};

/// With more filled cells than this, hypotheses are summarised.
const MOST_FILLED: usize = 200;

/// Equations, and the setting in which they are tested.
struct Claim {
    equations: Vec<Function>,
    fit: Rc<Fit>,
    /// The terms that `given` takes out of the model.
    without: Vec<String>,
    at_zero: bool,
}

fn agrees(found: &Sum, wanted: &Sum) -> bool {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-7 * a.abs().max(b.abs());
    found.df == wanted.df && found.sscp.diagonal().iter().zip(wanted.sscp.diagonal().iter()).all(close)
}

fn given_text(without: &[String]) -> String {
    let terms: Vec<String> = without.iter().map(|name| format!("no {name}")).collect();
    if terms.is_empty() { String::new() } else { format!(" given {}", terms.join(", ")) }
}

fn statement(source: &str, equations: &[String], modifiers: &str) -> String {
    let name = Label::new(&source.replace(['*', '(', ' ', '='], "_").replace([')', ','], "")).written();
    format!("test {name}: {}{modifiers}", equations.join(",\n  "))
}

fn meaning(design: &Design, effect: &Effect, weighting: Weighting) -> String {
    let (term, adjective) = (effect.term, weighting.adjective());
    let (leaves, within) = (design.leaves(term.factors), design.ancestors(term.factors));
    let adjective = if term.factors == design.all() { String::new() } else { format!("{adjective} ") };
    let names = list(design.names(leaves), 8);
    let within =
        if within == 0 { String::new() } else { format!(" within each {}", list(design.names(within), 8)) };
    match (term.covariate.map(|at| &design.covariates[at]), leaves.count_ones()) {
        (Some(covariate), 0) => format!("the {adjective}average slope on {covariate} is 0"),
        (Some(covariate), 1) => {
            format!("the slope on {covariate} is the same at every level of {names}{within}")
        }
        (Some(covariate), _) => format!("{names} do not interact in the slope on {covariate}{within}"),
        (None, 1) => format!("the {adjective}means of {names} are equal{within}"),
        (None, _) if adjective.is_empty() => format!("{names} do not interact{within}"),
        (None, _) => format!("{names} do not interact in their {adjective}means{within}"),
    }
}

impl Claim {
    fn placed(&self, term: Term, equations: &[Function]) -> Vec<Function> {
        if self.at_zero { at_zero(&self.fit, term, equations.to_vec()) } else { equations.to_vec() }
    }

    /// Keeps the equations that add something, and says whether all of them are testable.
    fn prune(&mut self, term: Term) -> Result<(Sum, bool)> {
        let testable = self.fit.testable(&self.placed(term, &self.equations), false)?;
        self.equations = testable.independent.iter().map(|&at| self.equations[at].clone()).collect();
        Ok((self.fit.quadratic_form(&testable.rows)?, testable.is_whole()))
    }

    /// The other equations, pruned, if they say the same under the model.
    fn restated(&self, term: Term, others: Vec<Function>) -> Result<Option<Vec<Function>>> {
        let independent = self.fit.testable(&self.placed(term, &others), false)?.independent;
        let both = self.placed(term, &[&self.equations[..], &others].concat());
        let same = independent.len() == self.equations.len()
            && self.fit.testable(&both, false)?.independent.len() == independent.len();
        Ok(same.then(|| independent.iter().map(|&at| others[at].clone()).collect()))
    }

    /// The usual hypothesis that says the same, under the first weights for which one does.
    fn familiar(&self, term: Term) -> Result<Option<(Vec<Function>, Weighting)>> {
        let design = &self.fit.sample.design;
        if design.count(design.all()) > 20.0 * MOST_FILLED as f64 {
            return Ok(None);
        }
        for weighting in Weighting::ALL {
            let hypothesis = usual(
                &self.fit,
                &Averager::new(&self.fit, weighting),
                term,
                &margins(design, term.factors)?,
                term.factors,
                false,
            )?;
            if let Some(equations) = self.restated(term, hypothesis.equations)?.filter(|_| !hypothesis.is_cut)
            {
                return Ok(Some((equations, weighting)));
            }
        }
        Ok(None)
    }
}

struct Explainer<'a> {
    inquiry: &'a Inquiry,
    kind: Kind,
    effect: &'a Effect,
    row: &'a Tested,
    /// The modifiers of the command, which a statement must repeat.
    modifiers: &'a str,
}

impl Explainer<'_> {
    /// The larger of the two models that Type I or II compares, and the terms that it lacks.
    fn larger(&self) -> Result<(Model, Vec<String>)> {
        let (model, term) = (&self.inquiry.given, self.effect.term);
        let kept = self.kind.adjusted_for(&model.fit, term);
        let (inside, outside): (Vec<Effect>, Vec<Effect>) =
            model.effects.iter().cloned().partition(|e| e.term == term || kept.contains(&e.term));
        let least = outside
            .iter()
            .filter(|e| !outside.iter().any(|other| other.term != e.term && e.term.contains(other.term)));
        Ok((
            Model::new(&model.fit.sample, inside, model.fit.equations.to_vec())?,
            least.map(|effect| effect.name.clone()).collect(),
        ))
    }

    /// Ways to write the row, best first, each with whether it depends on the counts.
    fn claims(&self) -> Result<Vec<(Claim, bool)>> {
        let (fit, term) = (self.inquiry.fit(), self.effect.term);
        let (rows, counts) = (CellRows::new(fit, term), &fit.sample.summary.counts);
        let claim = |equations, at_zero| Claim { equations, fit: fit.clone(), without: Vec::new(), at_zero };
        Ok(match self.kind {
            Kind::Four if !self.row.equations.is_empty() => {
                vec![(claim(self.row.equations.clone(), true), false)]
            }
            Kind::Three | Kind::Four => vec![(claim(rows.type_three(&fit.terms)?, true), false)],
            _ => {
                let (smaller, (larger, without)) = (self.kind.adjusted_for(fit, term), self.larger()?);
                let direct = claim(rows.added_to(&smaller, counts)?, false);
                // Any other counts show whether the hypothesis depends on them.
                let others: Vec<f64> =
                    (0..counts.len()).map(|at| (1 + at * at % 7 + at % 3) as f64).collect();
                let mut pruned = claim(direct.equations.clone(), false);
                pruned.prune(term)?;
                let counted = !without.is_empty()
                    && (pruned.restated(term, rows.added_to(&smaller, &others)?)?.is_none()
                        || counts == &others);
                let given =
                    Claim { equations: rows.only(&smaller)?, fit: larger.fit, without, at_zero: false };
                if given.without.is_empty() {
                    vec![(given, false)]
                } else {
                    vec![(direct, counted), (given, counted)]
                }
            }
        })
    }

    fn written_out(&self) -> Result<Option<Explained>> {
        let (design, term) = (self.inquiry.design(), self.effect.term);
        for (mut claim, counted) in self.claims()? {
            let (sum, whole) = claim.prune(term)?;
            let given = !claim.without.is_empty();
            if !agrees(&sum, &self.row.sum) {
                continue;
            }
            let familiar = claim.familiar(term)?.filter(|found| fits_in_cells(&found.0));
            let equations = familiar
                .as_ref()
                .map_or_else(|| readable(design, &claim.equations), |found| Ok(found.0.clone()))?;
            let equations =
                equations.iter().map(|equation| equation.in_cells(design)).collect::<Result<Vec<_>>>()?;
            let zeros: Vec<String> = interacting(&claim.fit, term)
                .iter()
                .map(|&at| format!("{} = 0", design.covariates[at]))
                .collect();
            let at = if claim.at_zero && !zeros.is_empty() {
                format!(" at {}", zeros.join(", "))
            } else {
                String::new()
            };
            let modifiers = format!(
                "{}{at}{}{}",
                given_text(&claim.without),
                if whole { "" } else { " partial" },
                self.modifiers
            );
            let supposing =
                if given { format!(", supposing no {}", list(&claim.without, 8)) } else { String::new() };
            return Ok(Some(Explained {
                statement: Some(statement(&self.row.source, &equations, &modifiers)),
                meaning: familiar
                    .map(|found| format!("{}{at}{supposing}", meaning(design, self.effect, found.1))),
                depends_on_counts: Some(counted),
                equations,
                ..blank(self.row)
            }));
        }
        Ok(None)
    }

    /// The row as `test TERM`, in the model or in the larger of the two that it compares.
    fn summarised(&self) -> Result<Explained> {
        let (given, without) = match self.kind {
            Kind::One | Kind::Two => self.larger().map(|(model, without)| (Rc::new(model), without))?,
            _ => (self.inquiry.given.clone(), Vec::new()),
        };
        let averager = Averager::new(&given.fit, Weighting::Equal);
        let (model, responses, warnings) =
            (self.inquiry.model.clone(), self.inquiry.responses.clone(), Default::default());
        let inquiry = Inquiry {
            model,
            given,
            against: None,
            responses,
            averager,
            at: Vec::new(),
            alpha: self.inquiry.alpha,
            warnings,
        };
        let mut explained = blank(self.row);
        explained.remarks.push(format!(
            "not written out cell by cell, which is done for up to {MOST_FILLED} filled cells"
        ));
        match test_term(&inquiry, self.effect, None) {
            Ok(rows) if agrees(&rows[0].sum, &self.row.sum) => {
                let part =
                    if rows[0].sum.df < rows[0].asked { ", as far as the filled cells can show" } else { "" };
                let supposing = if without.is_empty() {
                    String::new()
                } else {
                    format!(", supposing no {}", list(&without, 8))
                };
                explained.meaning = Some(format!(
                    "{}{supposing}{part}",
                    meaning(inquiry.design(), self.effect, Weighting::Equal)
                ));
                explained.statement =
                    Some(format!("test {}{}{}", self.effect.name, given_text(&without), self.modifiers));
            }
            Err(error) if error.is(Code::Interrupted) => return Err(error),
            _ => explained.remarks.push("it mixes the cells in a way that has no short description".into()),
        }
        Ok(explained)
    }

    fn explain(&self) -> Result<Explained> {
        if self.row.sum.df == 0 {
            return Ok(blank(self.row));
        }
        match (self.inquiry.fit().sample.cells() <= MOST_FILLED).then(|| self.written_out()) {
            Some(Ok(Some(explained))) => Ok(explained),
            Some(Err(error)) if !error.is(Code::Limit) => Err(error),
            _ => self.summarised(),
        }
    }
}

fn blank(row: &Tested) -> Explained {
    Explained {
        source: row.source.clone(),
        df: row.sum.df,
        remarks: row.remarks.clone(),
        ..Explained::default()
    }
}

/// A row whose equations are known. `short` is a statement to offer if they are too long.
fn explain_row(
    inquiry: &Inquiry,
    row: &Tested,
    effect: Option<&Effect>,
    short: Option<String>,
    modifiers: &str,
) -> Result<Explained> {
    let (design, weighting) = (inquiry.design(), inquiry.averager.weighting);
    let mut explained = blank(row);
    if row.sum.df == 0 {
        return Ok(explained);
    }
    let averages = row
        .equations
        .iter()
        .flat_map(|equation| &equation.summands)
        .any(|summand| summand.average.weights.size() > 1);
    let by_counts = matches!(weighting, Weighting::Weighted | Weighting::Proportional);
    explained.depends_on_counts = Some(by_counts && (averages || row.sum.df < row.asked));
    explained.meaning =
        effect.filter(|_| row.sum.df == row.asked).map(|effect| meaning(design, effect, weighting));
    if row.equations.is_empty() || !fits_in_cells(&row.equations) {
        explained.remarks.push("too long to write out cell by cell".into());
        explained.statement = short;
        return Ok(explained);
    }
    explained.equations =
        row.equations.iter().map(|equation| equation.in_cells(design)).collect::<Result<_>>()?;
    explained.statement = Some(statement(&row.source, &explained.equations, modifiers));
    Ok(explained)
}

/// `modifiers` are those that a statement must repeat, each after a space.
pub fn explain_anova(inquiry: &Inquiry, kind: Kind, modifiers: &str) -> Result<Explanation> {
    let explain = |(effect, row): (&Effect, &Tested)| match kind {
        Kind::Usual => {
            let short =
                format!("test {} using {}{modifiers}", effect.name, inquiry.averager.weighting.name());
            explain_row(inquiry, row, Some(effect), Some(short), modifiers)
        }
        _ => Explainer { inquiry, kind, effect, row, modifiers }.explain(),
    };
    let rows =
        inquiry.given.effects.iter().zip(&tested_rows(inquiry, kind)?).map(explain).collect::<Result<_>>()?;
    Ok(Explanation {
        title: format!("Hypotheses of the {}", lowered(&kind.title(inquiry))),
        rows,
        notes: zero_note(inquiry, kind).into_iter().collect(),
    })
}

fn lowered(title: &str) -> String {
    title.replacen("Analysis", "analysis", 1)
}

/// `whole` is the statement itself, which stands in for a single row that is too long.
pub fn explain_tests(
    inquiry: &Inquiry,
    name: &str,
    mut rows: Vec<Tested>,
    effect: Option<&Effect>,
    whole: &str,
    modifiers: &str,
) -> Result<Explanation> {
    super::test::warn_if_reduced(inquiry, &mut rows);
    let (single, title) = (rows.len() == 1, format!("Hypothesis of test {name}"));
    let explain = |row| {
        explain_row(inquiry, row, effect.filter(|_| single), single.then(|| whole.to_owned()), modifiers)
    };
    Ok(Explanation {
        title,
        rows: rows.iter().map(explain).collect::<Result<_>>()?,
        notes: inquiry.place_note().into_iter().collect(),
    })
}
