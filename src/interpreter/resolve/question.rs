//! The question that a command's modifiers make: `given`, `against`, `at`, `on` and `using`.

use std::rc::Rc;

use super::Resolver;
use super::lower::{Lowered, Lowering, constrained, effect};
use super::modifiers::Options;
use super::random_terms::{needs_fixed_term, needs_single_error};
use super::state::NamedTest;
use crate::analysis::test::whole_hypothesis;
use crate::analysis::{DeclaredUnits, Formulas, Modifiers, Question};
use crate::design::{Design, Effect};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::Experiment;
use crate::math::exact::Rational;
use crate::math::exact::rational::{from_literal, to_f64};
use crate::model::{DeclaredModel, LinearFunction};
use crate::syntax::tree::{Modifier, ModifierKind, Restriction, Subject, Term, Word};

fn error_effect(model: &DeclaredModel, term: &Term) -> Result<Effect> {
    let design = model.linear.design();
    let wanted =
        effect(design, term).map_err(|error| match term.span.text().to_lowercase().as_str() {
            "residual" | "residuals" | "error" => Diagnostic::new(
                Code::UnknownName,
                "the residual is the error unless another is named",
            )
            .at(&term.span)
            .with_help("leave out `against`"),
            _ => error,
        })?;
    if let Some(covariate) = wanted.term.covariate.filter(|_| wanted.term.factors == 0) {
        return Err(Diagnostic::new(Code::Invalid, format!("{} is a covariate, so its mean square is no error", design.covariates[covariate]))
            .at(&term.span)
            .with_help("an error is the variation between units, such as plots or subjects; name their term, or leave out `against`"));
    }

    let found = model
        .effects
        .iter()
        .find(|effect| effect.term == wanted.term);

    found.cloned().ok_or_else(|| {
        let message = format!(
            "{} is not a term of the model, so it has no mean square",
            wanted.name
        );
        Diagnostic::new(Code::Invalid, message)
            .at(&term.span)
            .with_help(format!(
                "add it, and drop any constraint that removes it:\nmodel {} + {}",
                model.formula(),
                wanted.name
            ))
    })
}

fn responses(design: &Design, on: Option<&Word>) -> Result<Vec<usize>> {
    let Some(word) = on else {
        return Ok((0..design.responses.len()).collect());
    };
    let found = design.responses.iter().position(|name| *name == word.text);

    found.map(|response| vec![response]).ok_or_else(|| {
        Diagnostic::new(
            Code::UnknownName,
            format!("there is no response `{}`", word.text),
        )
        .at(&word.span)
        .with_helps(suggestions(
            &word.text,
            "the responses are",
            &design.responses,
        ))
    })
}

/// `given` leaves the errors as they are, so it cannot do without a random term.
fn check_given(experiment: &Experiment, restriction: &Restriction) -> Result<()> {
    match restriction {
        Restriction::Without(terms) => terms
            .iter()
            .try_for_each(|term| needs_fixed_term(experiment, term)),
        Restriction::Equations(_) => Ok(()),
    }
}

/// The covariates that are computed from those that `at` holds, and their values there.
fn following(
    formulas: &Formulas,
    design: &Design,
    held: &[(usize, Rational)],
) -> Result<Vec<(usize, Rational)>> {
    let value = |(covariate, value): (usize, std::result::Result<Rational, String>)| {
        let name = &design.covariates[covariate];
        let value = value.map_err(|why| {
            Diagnostic::new(
                Code::Invalid,
                format!("the covariate {name} has no value there: {why}"),
            )
            .with_help(format!(
                "choose another place, or give {name} a value of its own after `at`"
            ))
        })?;
        Ok((covariate, value))
    };
    formulas.followers(held).into_iter().map(value).collect()
}

impl Resolver {
    /// All of a test's equations, estimable or not.
    pub(super) fn equations_of(
        &self,
        test: &NamedTest,
        question: &Question,
    ) -> Result<Vec<LinearFunction>> {
        match &test.subject {
            Subject::Equations(groups) => {
                let equations = Lowering::weighted(&question.averager, &self.state.bindings)
                    .equations(groups, test.scope)?;
                Ok(equations
                    .into_iter()
                    .map(|equation| equation.function)
                    .collect())
            }
            Subject::Term(term) => {
                let by = Options::of(&test.modifiers)?
                    .by
                    .map(|by| effect(question.design(), by))
                    .transpose()?;
                whole_hypothesis(question, effect(question.design(), term)?.term, by.as_ref())
            }
        }
    }

    fn given_test(
        &self,
        experiment: &Rc<Experiment>,
        test: &NamedTest,
        word: &Word,
    ) -> Result<Lowered> {
        let options = Options {
            all: &[],
            against: None,
            ..Options::of(&test.modifiers)?
        };
        let question = self.question(experiment, &options)?;
        let equations = self.equations_of(test, &question)?;

        Ok(Lowered {
            name: Some(word.text.clone()),
            span: word.span.clone(),
            text: format!("the hypothesis of test {}", word.text),
            removed: Vec::new(),
            equations: equations
                .into_iter()
                .map(|equation| question.placed(equation))
                .collect(),
        })
    }

    /// What `given NAME` adds: a constraint, in force or not, or a test's hypothesis.
    fn given_name(&self, experiment: &Rc<Experiment>, word: &Word) -> Result<Lowered> {
        let state = &self.state;
        if let Some(test) = state.tests.get(&word.text) {
            return self.given_test(experiment, test, word);
        }
        if let Some(constraint) = state.named_constraints.get(&word.text) {
            check_given(experiment, &constraint.restriction)?;
            let lowered = Lowering::equal(experiment.summaries.design(), &state.bindings)
                .constraint(constraint)?;
            return Ok(Lowered {
                span: word.span.clone(),
                ..lowered
            });
        }

        let names: Vec<&String> = state
            .tests
            .keys()
            .chain(state.named_constraints.keys())
            .collect();
        let as_term = state
            .factors
            .contains_key(&word.text)
            .then(|| format!("to leave the term out, write: given no {}", word.text));
        Err(Diagnostic::new(
            Code::UnknownName,
            format!("no test or constraint is called `{}`", word.text),
        )
        .at(&word.span)
        .with_helps(suggestions(&word.text, "the script has", &names))
        .with_helps(as_term))
    }

    fn given(
        &self,
        experiment: &Rc<Experiment>,
        modifiers: &[Modifier],
    ) -> Result<Rc<DeclaredModel>> {
        let (model, summaries) = (&experiment.model, &experiment.summaries);
        let lowering = Lowering::equal(summaries.design(), &self.state.bindings);

        let mut restrictions = Vec::new();
        for modifier in modifiers {
            let restriction = match &modifier.kind {
                ModifierKind::Given(restriction) => {
                    check_given(experiment, restriction)?;
                    lowering.restriction(restriction, &modifier.span, self.state.scope())?
                }
                ModifierKind::GivenName(word) => self.given_name(experiment, word)?,
                _ => continue,
            };
            restrictions.push(Lowered {
                text: format!("{} (given here only)", restriction.text),
                ..restriction
            });
        }
        if restrictions.is_empty() {
            return Ok(model.clone());
        }

        let mut given = constrained(
            &summaries.matrices,
            model.effects.clone(),
            model.linear.equations.to_vec(),
            &restrictions,
        )?;
        given
            .constraints
            .splice(..0, model.constraints.iter().cloned());
        given
            .equation_names
            .splice(..0, model.equation_names.iter().cloned());
        Ok(Rc::new(given))
    }

    /// The covariates that `at` holds, and where.
    fn places(&self, design: &Design, stated: &[&(Word, Word)]) -> Result<Vec<(usize, Rational)>> {
        let mut places: Vec<(usize, Rational)> = Vec::new();
        for (name, value) in stated {
            let covariate = Lowering::equal(design, &self.state.bindings).covariate(name)?;
            let exact = from_literal(&value.text)
                .map_err(|error| error.at(&value.span))?
                .0;

            if places.iter().any(|earlier| earlier.0 == covariate) || to_f64(&exact).abs() > 1e100 {
                let message = format!("{} needs one value, of at most 1e100", name.text);
                return Err(Diagnostic::new(Code::Invalid, message).at(&name.span.to(&value.span)));
            }
            places.push((covariate, exact));
        }
        Ok(places)
    }

    pub(super) fn question(
        &self,
        experiment: &Rc<Experiment>,
        options: &Options,
    ) -> Result<Question> {
        let design = experiment.summaries.design();
        if let Some(term) = options.against {
            needs_single_error(
                experiment,
                "`against`",
                "leave it out: every result takes its own error, unasked",
            )
            .map_err(|error| error.at(&term.span))?;
        }

        let (at, formulas) = (self.places(design, &options.at)?, self.formulas());
        let earlier_against = self
            .state
            .earlier_against
            .iter()
            .filter_map(|term| effect(design, term).ok())
            .collect();
        let modifiers = Modifiers {
            following: following(&formulas, design, &at)?,
            at,
            formulas,
            units: DeclaredUnits {
                meant_fixed: self.meant_fixed(),
                earlier_against,
            },
            with_sizes: options.with.contains(&"sizes"),
            given: self.given(experiment, options.all)?,
            against: options
                .against
                .map(|term| error_effect(&experiment.model, term))
                .transpose()?,
            responses: responses(design, options.on)?,
            weighting: options.weighting.unwrap_or_default(),
            alpha: self.state.alpha,
        };

        Ok(Question::new(experiment, modifiers))
    }
}
