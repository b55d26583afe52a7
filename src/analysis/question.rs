//! One command's question: the model, and what its modifiers change.

use std::cell::RefCell;
use std::rc::Rc;

use nalgebra::DMatrix;

use super::engine::{Averager, Fit, LinearFunction};
use super::tables::type_three;
use crate::design::{Design, Effect, FactorSet, Term};
use crate::diagnostic::words::{list, significant};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::math::exact::Rational;
use crate::math::exact::rational::{to_f64, written};
use crate::results::{Spread, Square};

/// A model's terms in their order, and its fit.
pub struct Model {
    pub effects: Vec<Effect>,
    pub fit: Rc<Fit>,
    /// The constraints, as they are shown beside a result.
    pub constraints: Vec<String>,
    /// For each equation, where it comes from.
    pub equation_names: Vec<String>,
}

impl Model {
    pub fn new(
        sample: &Rc<super::engine::CellSummaries>,
        effects: Vec<Effect>,
        equations: Vec<LinearFunction>,
    ) -> Result<Self> {
        let terms = std::iter::once(Term::MEAN)
            .chain(effects.iter().map(|effect| effect.term))
            .collect();
        Ok(Self {
            fit: Rc::new(Fit::new(sample, terms, Rc::new(equations))?),
            effects,
            constraints: Vec::new(),
            equation_names: Vec::new(),
        })
    }

    /// The terms that no other contains, as a `model` statement has them.
    pub fn formula(&self) -> String {
        let contained = |term: Term| {
            self.fit
                .space
                .terms()
                .any(|other| other != term && other.contains(term))
        };
        let names: Vec<&str> = self
            .effects
            .iter()
            .filter(|e| !contained(e.term))
            .map(|e| e.name.as_str())
            .collect();
        if names.is_empty() {
            "1".into()
        } else {
            names.join(" + ")
        }
    }

    /// The factors that some term has.
    pub fn factors(&self) -> FactorSet {
        self.effects
            .iter()
            .fold(0, |set, effect| set | effect.term.factors)
    }

    pub fn name(&self, term: Term) -> String {
        let own = self.effects.iter().find(|effect| effect.term == term);
        own.map_or_else(
            || self.fit.sample.design.name(term),
            |effect| effect.name.clone(),
        )
    }
}

pub struct Question {
    /// It gives the error term.
    pub model: Rc<Model>,
    /// The model with what `given` adds. It gives the numerators.
    pub given: Rc<Model>,
    pub against: Option<Effect>,
    pub responses: Vec<usize>,
    pub averager: Averager,
    pub at: Vec<(usize, Rational)>,
    pub alpha: f64,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

/// The denominator of a test, for all the responses.
pub struct ErrorTerm {
    pub name: String,
    pub df: u64,
    /// `None` for summary data that gives no spread.
    pub sscp: Option<DMatrix<f64>>,
}

impl ErrorTerm {
    pub fn residual(fit: &Fit) -> Self {
        let (df, sscp) = fit.residual();
        Self {
            name: "Residual".into(),
            df,
            sscp,
        }
    }

    pub fn ss(&self, response: usize) -> Option<f64> {
        self.sscp.as_ref().map(|sscp| sscp[(response, response)])
    }

    pub fn ms(&self, response: usize) -> Option<f64> {
        self.ss(response)
            .filter(|_| self.df > 0)
            .map(|ss| ss / self.df as f64)
    }

    pub fn spread(&self, responses: &[usize]) -> Spread {
        let spread = Spread {
            source: self.name.clone(),
            df: self.df,
            ..Spread::default()
        };
        match *responses {
            [only] => Spread {
                ss: self.ss(only),
                ms: self.ms(only),
                ..spread
            },
            _ => Spread {
                sscp: self.sscp.as_ref().map(square),
                ..spread
            },
        }
    }
}

pub fn square(matrix: &DMatrix<f64>) -> Square {
    matrix
        .row_iter()
        .map(|row| row.iter().copied().collect())
        .collect()
}

impl Question {
    pub fn fit(&self) -> &Rc<Fit> {
        &self.given.fit
    }

    pub fn design(&self) -> &Design {
        &self.model.fit.sample.design
    }

    pub fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn response_names(&self) -> Vec<String> {
        self.responses
            .iter()
            .map(|&at| self.design().responses[at].clone())
            .collect()
    }

    /// The function with its means taken where `at` says.
    pub fn placed(&self, function: LinearFunction) -> LinearFunction {
        let shift = |(covariate, value): &(usize, Rational)| {
            (*covariate, value - self.fit().sample.centre(*covariate))
        };
        function.shifted(&self.at.iter().map(shift).collect::<Vec<_>>())
    }

    /// Where the means are taken, if the model has covariates.
    pub fn place_note(&self) -> Option<String> {
        let used = |&at: &usize| {
            self.fit()
                .terms
                .iter()
                .any(|term| term.covariate == Some(at))
        };
        let place = |at: usize| match self.at.iter().find(|entry| entry.0 == at) {
            Some((_, value)) => format!("{} = {}", self.design().covariates[at], written(value)),
            None => format!(
                "{} = {} (its mean)",
                self.design().covariates[at],
                rounded(to_f64(&self.fit().sample.centre(at)))
            ),
        };
        let places: Vec<String> = (0..self.design().covariates.len())
            .filter(used)
            .map(place)
            .collect();
        (!places.is_empty()).then(|| format!("Means are taken at {}.", list(places, 12)))
    }

    /// The error term, with a warning if it cannot serve.
    pub fn error_term(&self) -> Result<ErrorTerm> {
        let error = match &self.against {
            None => ErrorTerm::residual(&self.model.fit),
            Some(effect) => {
                let sum = self
                    .model
                    .fit
                    .evaluate(&type_three(&self.model.fit, effect.term)?)?;
                ErrorTerm {
                    name: effect.name.clone(),
                    df: sum.df,
                    sscp: Some(sum.sscp),
                }
            }
        };
        if let Some(warning) = self.fault(&error)? {
            self.warn(warning);
        }
        self.warn_of_aliases()?;
        self.warn_of_rounding();
        Ok(error)
    }

    fn fault(&self, error: &ErrorTerm) -> Result<Option<Diagnostic>> {
        let undefined = "so F, t and p are undefined";
        if error.sscp.is_none() {
            let warning = Diagnostic::new(
                Code::NoErrorDf,
                format!("the summary gives no spread within its cells, {undefined}"),
            );
            let help = "add a column `sd` or `var`, or state the error sum of squares, as in:";
            return Ok(Some(warning.with_help(format!(
                "{help}\nwithin df {} ss 123.4",
                self.model.fit.sample.pure_df
            ))));
        }
        if error.df == 0 && self.against.is_some() {
            let warning = Diagnostic::new(
                Code::NoErrorDf,
                format!("{} has no degrees of freedom, {undefined}", error.name),
            );
            return Ok(Some(
                warning.with_help("`anova` shows which terms have some"),
            ));
        }
        if error.df == 0 {
            let warning = Diagnostic::new(
                Code::NoErrorDf,
                format!("the model leaves no degrees of freedom for error, {undefined}"),
            );
            return Ok(Some(warning.with_help(self.pooling_help()?)));
        }
        let exact = self
            .responses
            .iter()
            .filter(|&&response| error.ss(response) == Some(0.0));
        let names: Vec<&String> = exact
            .map(|&response| &self.design().responses[response])
            .collect();
        let message = format!(
            "the error sum of squares of {} is exactly 0, {undefined}",
            list(&names, 5)
        );
        let help = "the response is constant, or the model fits it exactly; check that the right column was read";
        Ok((!names.is_empty()).then(|| Diagnostic::new(Code::ZeroError, message).with_help(help)))
    }

    /// The fewest orders of interaction to give up for some error df.
    fn pooling_help(&self) -> Result<String> {
        // Parents count, so that time*subject(group) goes before group*time.
        let order = |term: &Term| term.factors.count_ones() + u32::from(term.covariate.is_some());
        let fit = &self.model.fit;
        for least in (2..=fit.terms.iter().map(order).max().unwrap_or(0)).rev() {
            let dropped: Vec<Term> = fit
                .terms
                .iter()
                .copied()
                .filter(|term| order(term) == least)
                .collect();
            let kept = fit
                .terms
                .iter()
                .copied()
                .filter(|term| !dropped.iter().any(|gone| term.contains(*gone)));
            if dropped.len() <= 12
                && fit
                    .with_terms(kept.collect())
                    .is_ok_and(|smaller| smaller.residual().0 > 0)
            {
                let names: Vec<String> = dropped
                    .iter()
                    .map(|&term| format!("no {}", self.model.name(term)))
                    .collect();
                return Ok(format!(
                    "if the highest term is only noise, let it serve as the error:\nconstraint {}",
                    names.join(", ")
                ));
            }
        }
        Ok("an error term needs replicates, or a model with fewer terms".into())
    }

    /// Warns of each covariate whose slope the data cannot give.
    pub fn warn_of_aliases(&self) -> Result<()> {
        for fit in [&self.model.fit, self.fit()] {
            for &covariate in &fit.space.aliased {
                let (cause, help) = super::estimability::aliasing(fit, covariate)?;
                self.warn(Diagnostic::new(Code::AliasedCovariate, cause).with_help(help));
            }
        }
        Ok(())
    }

    fn warn_of_rounding(&self) {
        let (fit, design) = (&self.model.fit, self.design());
        let residual = ErrorTerm::residual(fit);
        let warn = |name: &str, (cause, help): (&str, &str)| {
            self.warn(
                Diagnostic::new(
                    Code::Approximate,
                    format!("results that involve {name} may have lost digits: {cause}"),
                )
                .with_help(help),
            );
        };
        for &response in &self.responses {
            let doubt = residual
                .ss(response)
                .and_then(|ss| fit.sample.doubt(response, ss, residual.df));
            doubt
                .into_iter()
                .for_each(|doubt| warn(&design.responses[response], doubt));
        }
        let counts = || fit.sample.summary.counts.iter().copied();
        if design.width() > 1
            && counts().fold(0.0, f64::max) > 1e9 * counts().fold(f64::MAX, f64::min)
        {
            let cause = "some cells have a billion times as many observations as others";
            warn(
                &list(self.response_names(), 6),
                (cause, "check the column `n`"),
            );
        }
        for &covariate in fit
            .sample
            .blurred
            .iter()
            .filter(|&&at| fit.terms.iter().any(|term| term.covariate == Some(at)))
        {
            let help =
                "centre a variable before taking its powers, as in: covariate t2 = (t - 2010)^2";
            warn(
                &design.covariates[covariate],
                ("the other covariates nearly determine it", help),
            );
        }
    }
}

/// Six significant figures, for a sentence.
pub fn rounded(value: f64) -> String {
    significant(value, 6)
}
