//! Terms as written, to sets of factors.

use crate::design::{Effect, Schema, Variable};
use crate::diagnostic::words::{list, nearest, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::tree::{Term, Word};

pub fn unknown_factor<'a>(
    word: &Word,
    factors: impl IntoIterator<Item = &'a String>,
) -> Diagnostic {
    let factors: Vec<&String> = factors.into_iter().collect();
    let error = Diagnostic::new(
        Code::UnknownName,
        format!("there is no factor `{}`", word.text),
    )
    .at(&word.span);
    let declare = factors
        .is_empty()
        .then(|| format!("declare it first:\nfactor {}", word.text));
    error
        .with_helps(suggestions(&word.text, "the factors are", &factors))
        .with_helps(declare)
}

fn variable(schema: &Schema, word: &Word) -> Result<Variable> {
    let position = |names: &[String]| names.iter().position(|name| *name == word.text);
    if let Some(found) = position(&schema.factors)
        .map(Variable::Factor)
        .or(position(&schema.covariates).map(Variable::Covariate))
    {
        return Ok(found);
    }
    if position(&schema.responses).is_some() {
        let error = Diagnostic::new(
            Code::UnknownName,
            format!(
                "`{}` is a response, and a term is made of factors and covariates",
                word.text
            ),
        );
        return Err(error.at(&word.span).with_helps(suggestions(
            "",
            "the factors are",
            &schema.factors,
        )));
    }
    let names = [&schema.factors[..], &schema.covariates].concat();
    let declare = (!names.is_empty()
        && nearest(&word.text, names.iter().map(String::as_str)).is_none())
    .then(|| {
        format!(
            "if it is a column of the data, declare it above, with `factor {0}` or `covariate {0}`",
            word.text
        )
    });
    if schema.covariates.is_empty() {
        return Err(unknown_factor(word, &schema.factors).with_helps(declare));
    }
    let error = Diagnostic::new(
        Code::UnknownName,
        format!("there is no factor or covariate `{}`", word.text),
    )
    .at(&word.span);
    Err(error
        .with_helps(suggestions(&word.text, "the script has", &names))
        .with_helps(declare))
}

fn variables(schema: &Schema, term: &Term) -> Result<Vec<Variable>> {
    let mut variables: Vec<Variable> = Vec::new();
    for word in &term.names {
        let next = variable(schema, word)?;
        let is_covariate = |variable: &Variable| matches!(variable, Variable::Covariate(_));
        if is_covariate(&next) && variables.iter().any(is_covariate) {
            let error =
                Diagnostic::new(Code::Invalid, "a term can hold only one covariate").at(&term.span);
            return Err(error.with_help(format!(
                "declare the product as a covariate of its own, as in:\ncovariate product = {}",
                term.span.text()
            )));
        }
        if variables.contains(&next) {
            return Err(Diagnostic::new(
                Code::Invalid,
                format!("{} stands twice in this term", word.text),
            )
            .at(&word.span));
        }
        variables.push(next);
    }
    let nesting = schema.ancestors(schema.effect(&variables).term.factors);
    for word in &term.parents {
        if !matches!(variable(schema, word)?, Variable::Factor(parent) if nesting >> parent & 1 == 1)
        {
            let inner = list(term.names.iter().map(|name| &name.text), 4);
            let error = Diagnostic::new(
                Code::Invalid,
                format!("{inner} is not declared to be nested in {}", word.text),
            )
            .at(&term.span);
            return Err(error.with_help(format!(
                "declare the nesting:\nfactor {} in {}",
                term.names[0].text, word.text
            )));
        }
    }
    Ok(variables)
}

/// The one term that is written, without its margins.
pub fn effect(schema: &Schema, term: &Term) -> Result<Effect> {
    Ok(schema.effect(&variables(schema, term)?))
}

/// The terms of a `model` statement with their margins, or those of the default model.
pub fn model_effects(schema: &Schema, terms: Option<&[Term]>) -> Result<Vec<Effect>> {
    let Some(terms) = terms else {
        return schema.full_model();
    };
    let mut effects = Vec::new();
    for term in terms {
        schema
            .add_with_margins(&variables(schema, term)?, &mut effects)
            .map_err(|error| error.at(&term.span))?;
    }
    Ok(effects)
}
