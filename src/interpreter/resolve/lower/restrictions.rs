//! Constraints to the terms and equations of a model.

use std::rc::Rc;

use super::{Lowering, effect};
use crate::design::{Effect, Term};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::interpreter::resolve::state::Constraint;
use crate::model::{DeclaredModel, LinearFunction, ModelMatrices};
use crate::syntax::tree::Restriction;

/// A constraint, or what one `given` adds.
pub struct Lowered {
    pub name: Option<String>,
    pub span: Span,
    /// As it is shown beside a result.
    pub text: String,
    pub removed: Vec<Term>,
    pub equations: Vec<LinearFunction>,
}

impl Lowering<'_> {
    pub fn restriction(
        &self,
        restriction: &Restriction,
        span: &Span,
        scope: usize,
    ) -> Result<Lowered> {
        let (mut removed, mut equations) = (Vec::new(), Vec::new());
        let texts: Vec<String> = match restriction {
            Restriction::Without(terms) => {
                let mut texts = Vec::new();
                for term in terms {
                    // A random term has left the errors already, and says nothing of the means.
                    let is_random = term
                        .names
                        .iter()
                        .any(|word| self.design.random_factors.contains(&word.text));
                    let found = (!is_random)
                        .then(|| effect(self.design, term))
                        .transpose()?;

                    removed.extend(found.as_ref().map(|effect| effect.term));
                    texts.push(format!(
                        "no {}",
                        found.map_or_else(|| term.span.one_line(), |effect| effect.name)
                    ));
                }
                texts
            }
            Restriction::Equations(groups) => {
                equations.extend(
                    self.equations(groups, scope)?
                        .into_iter()
                        .map(|equation| equation.function),
                );
                groups.iter().map(|group| group.span.one_line()).collect()
            }
        };
        Ok(Lowered {
            name: None,
            span: span.clone(),
            text: texts.join(", "),
            removed,
            equations,
        })
    }

    pub fn constraint(&self, constraint: &Constraint) -> Result<Lowered> {
        Ok(Lowered {
            name: constraint.name.clone(),
            ..self.restriction(&constraint.restriction, &constraint.span, constraint.scope)?
        })
    }
}

fn restricted(
    matrices: &Rc<ModelMatrices>,
    effects: &[Effect],
    equations: &[LinearFunction],
    restrictions: &[Lowered],
) -> Result<DeclaredModel> {
    let kept = |effect: &&Effect| {
        !restrictions
            .iter()
            .flat_map(|restriction| &restriction.removed)
            .any(|gone| effect.term.contains(*gone))
    };
    let equations = equations.iter().chain(
        restrictions
            .iter()
            .flat_map(|restriction| &restriction.equations),
    );
    DeclaredModel::new(
        matrices,
        effects.iter().filter(kept).cloned().collect(),
        equations.cloned().collect(),
    )
}

/// The model with these terms and equations, under further restrictions.
pub fn constrained(
    matrices: &Rc<ModelMatrices>,
    effects: Vec<Effect>,
    equations: Vec<LinearFunction>,
    restrictions: &[Lowered],
) -> Result<DeclaredModel> {
    let mut model = match restricted(matrices, &effects, &equations, restrictions) {
        Err(error) if error.is(Code::Inconsistent) => {
            let counts: Vec<usize> = (1..=restrictions.len()).collect();
            let guilty = counts.partition_point(|&count| {
                restricted(matrices, &effects, &equations, &restrictions[..count]).is_ok()
            });
            let error = Diagnostic::new(
                Code::Inconsistent,
                "no cell means satisfy this together with the model and the constraints before it",
            );
            return Err(error
                .at(&restrictions[guilty.min(restrictions.len() - 1)].span)
                .with_help("check its constants, or `drop` the constraint that it contradicts"));
        }
        other => other?,
    };
    for restriction in restrictions {
        model.constraints.push(restriction.text.clone());
        let name = restriction
            .name
            .clone()
            .unwrap_or_else(|| format!("line {}", restriction.span.line()));
        model
            .equation_names
            .extend(restriction.equations.iter().map(|_| name.clone()));
    }
    Ok(model)
}
