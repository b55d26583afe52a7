//! `label`, and what a report says of the variables and the model.

use std::rc::Rc;

use super::Resolver;
use crate::analysis::{Formulas, Question, Scale};
use crate::data::Formula;
use crate::design::Effect;
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::results::Captions;
use crate::results::facts::Setting;
use crate::syntax::tree::Word;

impl Resolver {
    pub(super) fn label(&mut self, name: &Word, text: &Word) -> Result<()> {
        let schema = self.schema()?;
        let names = [schema.factors, schema.responses, schema.covariates].concat();
        if !names.contains(&name.text) {
            return Err(Diagnostic::new(
                Code::UnknownName,
                format!("there is no factor, response or covariate `{}`", name.text),
            )
            .at(&name.span)
            .with_helps(suggestions(&name.text, "the script has", &names))
            .with_help("`label` goes below the declaration of what it names"));
        }

        // An empty label sets aside one that the data's file has.
        let caption = if text.text.trim().is_empty() {
            name
        } else {
            text
        };
        self.state
            .labels
            .insert(name.text.clone(), caption.text.clone());
        Ok(())
    }

    pub(super) fn captions(&self) -> Rc<Captions> {
        let in_file = self
            .cache
            .summary()
            .into_iter()
            .flat_map(|summary| summary.variable_labels.iter().cloned());
        let transformed = self
            .state
            .responses
            .iter()
            .filter(|(_, response)| Scale::of(&response.formula).is_some());

        Rc::new(Captions {
            labels: in_file.chain(self.state.labels.clone()).collect(),
            scales: transformed
                .map(|(name, response)| (name.clone(), response.written.clone()))
                .collect(),
        })
    }

    pub(super) fn formulas(&self) -> Rc<Formulas> {
        let mut responses: Vec<_> = self
            .state
            .responses
            .values()
            .map(|response| (response.formula.clone(), response.written.clone()))
            .collect();
        responses.extend(
            responses
                .is_empty()
                .then(|| (Formula::Column("y".into()), "y".into())),
        );

        Rc::new(Formulas {
            responses,
            covariates: self
                .state
                .covariates
                .values()
                .map(|covariate| covariate.formula.clone())
                .collect(),
        })
    }

    pub(super) fn setting(&self, question: &Question) -> Rc<Setting> {
        let (model, layout) = (&question.experiment.model, question.experiment.layout());
        let name = |effect: &Effect| effect.name.clone();
        let repeated = layout.and_then(|layout| {
            let repeated = layout.structure.repeated.as_ref()?;
            let within = repeated
                .within
                .iter()
                .map(|&factor| layout.schema.factors[factor].clone());
            Some((
                within.collect(),
                name(&repeated.subject),
                repeated.covariance,
            ))
        });

        Rc::new(Setting {
            responses: question.response_names(),
            observations: model.linear.frame.observations,
            fixed_terms: model.effects.iter().map(name).collect(),
            constraints: model.constraints.clone(),
            random_terms: layout
                .iter()
                .flat_map(|layout| layout.distinct())
                .map(|term| name(&term.effect))
                .collect(),
            repeated,
            variance_by: layout
                .and_then(|layout| layout.structure.variance_by.as_ref())
                .map(name),
            weight: self
                .state
                .weight
                .as_ref()
                .map(|weight| weight.1.written.clone()),
            alpha: question.alpha,
        })
    }
}
