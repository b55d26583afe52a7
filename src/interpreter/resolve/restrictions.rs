//! What the `model` and each `constraint` say of the cells, each on its own.

use std::rc::Rc;

use super::Resolver;
use super::lower::{Lowering, model_effects};
use crate::design::{Design, Effect, Term};
use crate::diagnostic::{Result, Span};
use crate::model::LinearFunction;

pub struct DeclaredRestriction {
    pub span: Span,
    /// `model`, or `constraint` and its name if it has one.
    pub name: Option<String>,
    pub design: Rc<Design>,
    /// The terms that it leaves.
    pub effects: Vec<Effect>,
    pub equations: Vec<LinearFunction>,
}

impl Resolver {
    /// Those in force.
    pub fn restrictions(&mut self) -> Result<Vec<DeclaredRestriction>> {
        if self.state.model.is_none() && self.state.constraints.is_empty() {
            return Ok(Vec::new());
        }
        let design = self.summaries()?.design().clone();

        let mut restrictions = Vec::new();
        if let Some((span, _)) = self.state.model.as_deref() {
            restrictions.push(DeclaredRestriction {
                span: span.clone(),
                name: Some("model".into()),
                effects: self.sorted_terms()?.fixed,
                equations: Vec::new(),
                design: design.clone(),
            });
        }

        for constraint in &self.state.constraints {
            // On its own, a constraint is set against the fullest model, if that is small enough to have.
            let mut effects = model_effects(&design, None)
                .or_else(|_| self.sorted_terms().map(|terms| terms.fixed))?;
            for covariate in 0..design.covariates.len() {
                let slopes = Term {
                    covariate: Some(covariate),
                    factors: design.all(),
                };
                if design
                    .add_with_margins(&design.variables(slopes), &mut effects)
                    .is_err()
                {
                    break;
                }
            }

            let lowered = Lowering::equal(&design, &self.state.bindings).constraint(constraint)?;
            effects.retain(|effect| {
                !lowered
                    .removed
                    .iter()
                    .any(|gone| effect.term.contains(*gone))
            });
            restrictions.push(DeclaredRestriction {
                span: constraint.span.clone(),
                name: constraint
                    .name
                    .as_ref()
                    .map(|name| format!("constraint {name}")),
                effects,
                equations: lowered.equations,
                design: design.clone(),
            });
        }
        Ok(restrictions)
    }
}
