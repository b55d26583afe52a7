//! What a row of Type I to IV tests.
//!
//! No statement is offered until it has been evaluated and found to give the row's df and SS.

use std::rc::Rc;

use super::claim::Claim;
use super::statement::{blank, given_text, meaning, statement};
use crate::analysis::test::of_term;
use crate::analysis::{Modifiers, Question, Row};
use crate::design::Effect;
use crate::diagnostic::{Code, Result};
use crate::inference::least_squares::SumOfSquares;
use crate::math::exact::rationed;
use crate::model::hypothesis::{
    CellRows, adjusted_for, fits_in_cells, interacting_covariates, readable,
};
use crate::model::{DeclaredModel, Weighting};
use crate::results::Explained;
use crate::results::facts::{Meaning, Remark, TableType};

/// With more filled cells than this, hypotheses are summarised.
const MOST_FILLED: usize = 200;
/// The steps of exact arithmetic that the rows of a table share. Equations that need more have
/// coefficients too long for anyone to read.
const MOST_STEPS: usize = 8_000_000;

pub struct NumberedRow<'a> {
    pub question: &'a Question,
    pub table_type: TableType,
    pub effect: &'a Effect,
    pub row: &'a Row,
    /// The row's least-squares sum of squares, by which a statement is known to be the same.
    pub sum: &'a SumOfSquares,
    /// The modifiers of the command, which a statement must repeat.
    pub modifiers: &'a str,
}

impl NumberedRow<'_> {
    fn is_given_by(&self, found: &SumOfSquares) -> bool {
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-7 * a.abs().max(b.abs());
        let (found_squares, own_squares) = (found.sscp.diagonal(), self.sum.sscp.diagonal());

        found.df == self.sum.df && found_squares.iter().zip(own_squares.iter()).all(is_close)
    }

    /// Whether `given no ...` of these terms leaves the row's test as it is. With more than one
    /// error it does not, since it changes how the errors are weighed against each other.
    fn may_be_given(&self, without: &[String]) -> bool {
        without.is_empty() || self.question.experiment.has_single_error()
    }

    /// The larger of the two models that Type I or II compares, and the least terms that it lacks.
    fn larger(&self) -> Result<(DeclaredModel, Vec<String>)> {
        let (model, term) = (&self.question.given, self.effect.term);
        let kept = adjusted_for(&model.linear, self.table_type, term);
        let is_inside = |effect: &Effect| effect.term == term || kept.contains(&effect.term);
        let (inside, outside): (Vec<Effect>, Vec<Effect>) =
            model.effects.iter().cloned().partition(is_inside);

        let is_least = |effect: &&Effect| {
            !outside
                .iter()
                .any(|other| other.term != effect.term && effect.term.contains(other.term))
        };
        let names = outside
            .iter()
            .filter(is_least)
            .map(|effect| effect.name.clone());
        Ok((model.with_effects(inside)?, names.collect()))
    }

    /// Ways to write the row, best first, and whether it depends on the counts.
    fn claims(&self) -> Result<(Vec<Claim>, bool)> {
        let (model, term) = (self.question.model(), self.effect.term);
        let (rows, weights) = (CellRows::new(model, term), model.frame.cell_weights());
        let claim = |equations, at_zero| Claim {
            equations,
            model: model.clone(),
            without: Vec::new(),
            at_zero,
        };

        if let TableType::Three | TableType::Four = self.table_type {
            let equations = match self.row.equations.is_empty() {
                true => rows.type_three(&model.terms)?,
                false => self.row.equations.clone(),
            };
            return Ok((vec![claim(equations, true)], false));
        }

        let (smaller, (larger, without)) =
            (adjusted_for(model, self.table_type, term), self.larger()?);
        let direct = claim(rows.added_to(&smaller, weights)?, false);

        // Other counts, two unrelated sets of them, show whether the hypothesis depends on them.
        let (mut pruned, mut depends) = (claim(direct.equations.clone(), false), false);
        for step in [7_919, 104_729].into_iter().filter(|_| !without.is_empty()) {
            let others: Vec<f64> = (1..=weights.len())
                .map(|at| (1 + at * at * at * step % 31) as f64)
                .collect();
            depends = depends
                || pruned.prune(term)?.is_none()
                || pruned
                    .restated(term, rows.added_to(&smaller, &others)?)?
                    .is_none();
        }

        // With covariates, the counts alone do not give the row in the whole model.
        let has_direct =
            !without.is_empty() && model.terms.iter().all(|term| term.covariate.is_none());
        let has_given = self.may_be_given(&without);
        let given = Claim {
            equations: rows.only(&smaller)?,
            model: larger.linear,
            without,
            at_zero: false,
        };
        Ok((
            has_direct
                .then_some(direct)
                .into_iter()
                .chain(has_given.then_some(given))
                .collect(),
            depends,
        ))
    }

    /// Prunes the claim. If it gives the row, says whether all of it is testable.
    fn verified(&self, claim: &mut Claim) -> Result<Option<bool>> {
        let Some((hypothesis, is_whole)) = claim.prune(self.effect.term)? else {
            return Ok(None);
        };
        let sum = self
            .question
            .experiment
            .fitter
            .fit(&claim.model)?
            .sum_of_squares(&hypothesis)?;

        Ok(self.is_given_by(&sum).then_some(is_whole))
    }

    fn written_out(&self) -> Result<Option<Explained>> {
        let (claims, depends_on_counts) = self.claims()?;
        for mut claim in claims {
            let Some(is_whole) = self.verified(&mut claim)? else {
                continue;
            };
            if claim.names_absent_cells()? {
                claim.keep_to_filled_cells(self.effect.term)?;
                if self.verified(&mut claim)? != Some(is_whole) {
                    continue;
                }
            }

            return Ok(Some(Explained {
                depends_on_counts: Some(depends_on_counts),
                ..self.of_claim(&claim, is_whole)?
            }));
        }
        Ok(None)
    }

    fn of_claim(&self, claim: &Claim, is_whole: bool) -> Result<Explained> {
        let (design, term) = (self.question.design(), self.effect.term);
        let (equations, weighting) = match claim
            .familiar(term)?
            .filter(|found| fits_in_cells(&found.0))
        {
            Some((equations, weighting)) => (equations, Some(weighting)),
            None => (readable(design, &claim.equations)?, None),
        };
        let equations = equations
            .iter()
            .map(|equation| equation.in_cells(design))
            .collect::<Result<Vec<_>>>()?;

        let zeros = interacting_covariates(&claim.model, term)
            .into_iter()
            .filter(|_| claim.at_zero);
        let at_zero: Vec<String> = zeros.map(|at| design.covariates[at].clone()).collect();
        let at = if at_zero.is_empty() {
            String::new()
        } else {
            format!(" at {} = 0", at_zero.join(" = 0, "))
        };
        let partial = if is_whole { "" } else { " partial" };
        let modifiers = format!(
            "{}{at}{partial}{}",
            given_text(&claim.without),
            self.modifiers
        );

        let meaning = match weighting {
            Some(weighting) => Some(Meaning {
                at_zero,
                without: claim.without.clone(),
                ..meaning(self.question, term, weighting)
            }),
            None => self.as_term_test()?.map(|found| found.1),
        };
        Ok(Explained {
            statement: Some(statement(&self.row.source, &equations, &modifiers)),
            meaning,
            equations,
            ..blank(self.row)
        })
    }

    /// The statement and its meaning, if the row is `test TERM` in the model or in the larger of the
    /// two that it compares.
    fn as_term_test(&self) -> Result<Option<(String, Meaning)>> {
        let (given, without) = match self.table_type {
            TableType::One | TableType::Two => self
                .larger()
                .map(|(model, without)| (Rc::new(model), without))?,
            TableType::Three | TableType::Four => (self.question.given.clone(), Vec::new()),
        };
        let modifiers = Modifiers {
            given,
            weighting: Weighting::Equal,
            at: Vec::new(),
            following: Vec::new(),
            ..self.question.modifiers.clone()
        };
        let question = Question::new(&self.question.experiment, modifiers);

        let tested = of_term(&question, self.effect).and_then(|(row, hypothesis)| {
            Ok((row, question.least_squares()?.sum_of_squares(&hypothesis)?))
        });
        // Sums of squares of 0 would agree whatever was tested.
        let is_telling = self.sum.sscp.trace() > 0.0;

        match tested {
            Ok((row, sum)) if is_telling && self.is_given_by(&sum) => {
                let statement = format!(
                    "test {}{}{}",
                    self.effect.name,
                    given_text(&without),
                    self.modifiers
                );
                let usual = meaning(&question, self.effect.term, Weighting::Equal);
                Ok(Some((
                    statement,
                    Meaning {
                        without,
                        is_partial: row.df < row.asked,
                        ..usual
                    },
                )))
            }
            Err(error) if error.is(Code::Interrupted) => Err(error),
            _ => Ok(None),
        }
    }

    fn summarised(&self, reason: Remark) -> Result<Explained> {
        let (statement, meaning) = self.as_term_test()?.unzip();
        let is_same_test = meaning
            .as_ref()
            .is_some_and(|meaning| self.may_be_given(&meaning.without));
        let mut explained = Explained {
            statement: statement.filter(|_| is_same_test),
            meaning,
            ..blank(self.row)
        };

        explained.remarks.push(reason);
        explained.remarks.extend(
            explained
                .meaning
                .is_none()
                .then_some(Remark::NoShortDescription),
        );
        Ok(explained)
    }

    pub fn explain(&self) -> Result<Explained> {
        if self.row.df == 0 {
            return Ok(blank(self.row));
        }
        if self.question.model().frame.cells() > MOST_FILLED {
            return self.summarised(Remark::TooManyCells(MOST_FILLED));
        }

        match rationed(MOST_STEPS / self.question.given.effects.len(), || {
            self.written_out()
        }) {
            Ok(Some(explained)) => Ok(explained),
            Ok(None) => self.summarised(Remark::NoEquationsFound),
            Err(error) if error.is(Code::Limit) => self.summarised(Remark::TooLong),
            Err(error) => Err(error),
        }
    }
}
