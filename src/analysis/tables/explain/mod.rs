//! `explain`: what each row tests, as a statement that gives the same row.
//!
//! No statement is offered until it has been evaluated and found to give the row's df and SS.

mod claim;
mod words;

use std::rc::Rc;

use claim::Claim;
use words::{given_text, meaning, statement, supposing};

use super::anova::{TableType, interacting, tested_rows, zero_note};
use super::cell_rows::CellRows;
use super::readable::{fits_in_cells, readable};
use super::test::{Tested, test_term};
use crate::analysis::engine::{Averager, SumOfSquares, Weighting};
use crate::analysis::{Model, Question};
use crate::design::Effect;
use crate::diagnostic::{Code, Result, Watch};
use crate::math::exact::rationed;
use crate::results::{Explained, Explanation};

/// With more filled cells than this, hypotheses are summarised.
const MOST_FILLED: usize = 200;

/// The steps of exact arithmetic that the rows of a table share. Equations that need more have
/// coefficients too long for anyone to read.
const MOST_STEPS: usize = 8_000_000;

fn agrees(found: &SumOfSquares, wanted: &SumOfSquares) -> bool {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-7 * a.abs().max(b.abs());
    found.df == wanted.df
        && found
            .sscp
            .diagonal()
            .iter()
            .zip(wanted.sscp.diagonal().iter())
            .all(close)
}

struct Explainer<'a> {
    question: &'a Question,
    kind: TableType,
    effect: &'a Effect,
    row: &'a Tested,
    /// The modifiers of the command, which a statement must repeat.
    modifiers: &'a str,
}

impl Explainer<'_> {
    /// The larger of the two models that Type I or II compares, and the terms that it lacks.
    fn larger(&self) -> Result<(Model, Vec<String>)> {
        let (model, term) = (&self.question.given, self.effect.term);
        let kept = self.kind.adjusted_for(&model.fit, term);
        let (inside, outside): (Vec<Effect>, Vec<Effect>) = model
            .effects
            .iter()
            .cloned()
            .partition(|e| e.term == term || kept.contains(&e.term));
        let least = outside.iter().filter(|e| {
            !outside
                .iter()
                .any(|other| other.term != e.term && e.term.contains(other.term))
        });
        Ok((
            Model::new(&model.fit.sample, inside, model.fit.equations.to_vec())?,
            least.map(|effect| effect.name.clone()).collect(),
        ))
    }

    /// Ways to write the row, best first, each with whether it depends on the counts.
    fn claims(&self) -> Result<Vec<(Claim, bool)>> {
        let (fit, term) = (self.question.fit(), self.effect.term);
        let (rows, counts) = (CellRows::new(fit, term), &fit.sample.summary.counts);
        let claim = |equations, at_zero| Claim {
            equations,
            fit: fit.clone(),
            without: Vec::new(),
            at_zero,
        };
        Ok(match self.kind {
            TableType::Four if !self.row.equations.is_empty() => {
                vec![(claim(self.row.equations.clone(), true), false)]
            }
            TableType::Three | TableType::Four => {
                vec![(claim(rows.type_three(&fit.terms)?, true), false)]
            }
            _ => {
                let (smaller, (larger, without)) =
                    (self.kind.adjusted_for(fit, term), self.larger()?);
                let direct = claim(rows.added_to(&smaller, counts)?, false);
                // Other counts, two unrelated sets of them, show whether the hypothesis depends on them.
                let (mut pruned, mut counted) = (claim(direct.equations.clone(), false), false);
                for step in [7_919, 104_729].into_iter().filter(|_| !without.is_empty()) {
                    let others: Vec<f64> = (1..=counts.len())
                        .map(|at| (1 + at * at * at * step % 31) as f64)
                        .collect();
                    counted = counted
                        || pruned.prune(term)?.is_none()
                        || pruned
                            .restated(term, rows.added_to(&smaller, &others)?)?
                            .is_none();
                }
                let given = Claim {
                    equations: rows.only(&smaller)?,
                    fit: larger.fit,
                    without,
                    at_zero: false,
                };
                // With covariates, the counts alone do not give the row in the whole model.
                if given.without.is_empty() || fit.terms.iter().any(|term| term.covariate.is_some())
                {
                    vec![(given, counted)]
                } else {
                    vec![(direct, counted), (given, counted)]
                }
            }
        })
    }

    fn written_out(&self) -> Result<Option<Explained>> {
        let (design, term) = (self.question.design(), self.effect.term);
        for (mut claim, counted) in self.claims()? {
            let Some((_, whole)) = claim
                .prune(term)?
                .filter(|found| agrees(&found.0, &self.row.sum))
            else {
                continue;
            };
            if claim.names_absent_cells()? {
                claim.keep_to_filled_cells(term)?;
                if claim
                    .prune(term)?
                    .is_none_or(|found| !agrees(&found.0, &self.row.sum) || found.1 != whole)
                {
                    continue;
                }
            }
            let familiar = claim
                .familiar(term)?
                .filter(|found| fits_in_cells(&found.0));
            let equations = familiar.as_ref().map_or_else(
                || readable(design, &claim.equations),
                |found| Ok(found.0.clone()),
            )?;
            let equations = equations
                .iter()
                .map(|equation| equation.in_cells(design))
                .collect::<Result<Vec<_>>>()?;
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
            let supposing = supposing(&claim.without);
            let phrase = match familiar {
                Some((_, weighting)) => Some(format!(
                    "{}{at}{supposing}",
                    meaning(design, self.effect, weighting)
                )),
                None => self.as_term_test()?.map(|found| found.1),
            };
            return Ok(Some(Explained {
                statement: Some(statement(&self.row.source, &equations, &modifiers)),
                meaning: phrase,
                depends_on_counts: Some(counted),
                equations,
                ..blank(self.row)
            }));
        }
        Ok(None)
    }

    /// The statement and the phrase, if the row is `test TERM` in the model or in the larger of the
    /// two that it compares.
    fn as_term_test(&self) -> Result<Option<(String, String)>> {
        let (given, without) = match self.kind {
            TableType::One | TableType::Two => self
                .larger()
                .map(|(model, without)| (Rc::new(model), without))?,
            _ => (self.question.given.clone(), Vec::new()),
        };
        let averager = Averager::new(&given.fit, Weighting::Equal);
        let (model, responses, warnings) = (
            self.question.model.clone(),
            self.question.responses.clone(),
            Default::default(),
        );
        let question = Question {
            model,
            given,
            against: None,
            responses,
            averager,
            at: Vec::new(),
            alpha: self.question.alpha,
            warnings,
        };
        // Sums of squares of 0 would agree whatever was tested.
        let telling = self.row.sum.sscp.trace() > 0.0;
        match test_term(&question, self.effect, None) {
            Ok(rows) if telling && agrees(&rows[0].sum, &self.row.sum) => {
                let part = if rows[0].sum.df < rows[0].asked {
                    ", as far as the filled cells can show"
                } else {
                    ""
                };
                let meaning = meaning(question.design(), self.effect, Weighting::Equal);
                let statement = format!(
                    "test {}{}{}",
                    self.effect.name,
                    given_text(&without),
                    self.modifiers
                );
                Ok(Some((
                    statement,
                    format!("{meaning}{}{part}", supposing(&without)),
                )))
            }
            Err(error) if error.is(Code::Interrupted) => Err(error),
            _ => Ok(None),
        }
    }

    fn summarised(&self, reason: &str) -> Result<Explained> {
        let (statement, meaning) = self.as_term_test()?.unzip();
        let mut explained = Explained {
            statement,
            meaning,
            ..blank(self.row)
        };
        explained.remarks.push(reason.to_owned());
        let unfamiliar = "it mixes the cells in a way that has no short description";
        explained
            .remarks
            .extend(explained.meaning.is_none().then(|| unfamiliar.to_owned()));
        Ok(explained)
    }

    fn explain(&self) -> Result<Explained> {
        if self.row.sum.df == 0 {
            return Ok(blank(self.row));
        }
        if self.question.fit().sample.cells() > MOST_FILLED {
            return self.summarised(&format!(
                "it is not written out cell by cell, which is done for up to {MOST_FILLED} filled cells"
            ));
        }
        match rationed(MOST_STEPS / self.question.given.effects.len(), || {
            self.written_out()
        }) {
            Ok(Some(explained)) => Ok(explained),
            Ok(None) => {
                self.summarised("no equations in cell means were found that give exactly this row")
            }
            Err(error) if error.is(Code::Limit) => {
                self.summarised("too long to write out cell by cell")
            }
            Err(error) => Err(error),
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
    question: &Question,
    row: &Tested,
    effect: Option<&Effect>,
    short: Option<String>,
    modifiers: &str,
) -> Result<Explained> {
    let (design, weighting) = (question.design(), question.averager.weighting);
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
    explained.meaning = effect
        .filter(|_| row.sum.df == row.asked)
        .map(|effect| meaning(design, effect, weighting));
    if row.equations.is_empty() || !fits_in_cells(&row.equations) {
        explained
            .remarks
            .push("too long to write out cell by cell".into());
        explained.statement = short;
        return Ok(explained);
    }
    explained.equations = row
        .equations
        .iter()
        .map(|equation| equation.in_cells(design))
        .collect::<Result<_>>()?;
    explained.statement = Some(statement(&row.source, &explained.equations, modifiers));
    Ok(explained)
}

/// `modifiers` are those that a statement must repeat, each after a space.
pub fn explain_anova(question: &Question, kind: TableType, modifiers: &str) -> Result<Explanation> {
    let explain = |(effect, row): (&Effect, &Tested)| match kind {
        TableType::Usual => {
            let short = format!(
                "test {} using {}{modifiers}",
                effect.name,
                question.averager.weighting.name()
            );
            explain_row(question, row, Some(effect), Some(short), modifiers)
        }
        _ => Explainer {
            question,
            kind,
            effect,
            row,
            modifiers,
        }
        .explain(),
    };
    let (tested, mut rows) = (tested_rows(question, kind)?, Vec::new());
    for pair in question.given.effects.iter().zip(&tested) {
        Watch::current().report(rows.len() as u64, tested.len() as u64);
        rows.push(explain(pair)?);
    }
    Ok(Explanation {
        title: format!(
            "Hypotheses of the {}",
            kind.title(question).replacen("Analysis", "analysis", 1)
        ),
        rows,
        notes: zero_note(question, kind).into_iter().collect(),
    })
}

/// `whole` is the statement itself, which stands in for a single row that is too long.
pub fn explain_tests(
    question: &Question,
    name: &str,
    mut rows: Vec<Tested>,
    effect: Option<&Effect>,
    whole: &str,
    modifiers: &str,
) -> Result<Explanation> {
    super::test::warn_if_reduced(question, &mut rows);
    let (single, title) = (rows.len() == 1, format!("Hypothesis of test {name}"));
    let explain = |row| {
        explain_row(
            question,
            row,
            effect.filter(|_| single),
            single.then(|| whole.to_owned()),
            modifiers,
        )
    };
    Ok(Explanation {
        title,
        rows: rows.iter().map(explain).collect::<Result<_>>()?,
        notes: question.place_note().into_iter().collect(),
    })
}
