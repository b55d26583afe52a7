//! Terms as written, to sets of factors.

use crate::data::ElementaryFunction;
use crate::design::{Effect, Schema, Variable};
use crate::diagnostic::words::{list, nearest, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, limits};
use crate::syntax::tree::{ModelPart, Term, Word};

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

/// Refuses a factor that has no cells, since it is only in random terms.
fn check_not_random(schema: &Schema, word: &Word) -> Result<()> {
    let name = &word.text;
    if !schema.random_factors.contains(name) {
        return Ok(());
    }

    Err(Diagnostic::new(Code::Invalid, format!("{name} is in no fixed term, so its levels have no means"))
        .at(&word.span)
        .with_help(format!("for a random term, `predict {name}` gives the effect of each level, and `variances` tests its variance"))
        .with_help(format!("to compare its levels, put it in the `model`, and take it back with `fixed {name}`")))
}

pub fn factor(schema: &Schema, word: &Word) -> Result<usize> {
    check_not_random(schema, word)?;
    schema
        .factors
        .iter()
        .position(|name| *name == word.text)
        .ok_or_else(|| unknown_factor(word, &schema.factors))
}

fn variable(schema: &Schema, word: &Word) -> Result<Variable> {
    check_not_random(schema, word)?;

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

/// The error for `log(age)`, `C(site)` or `Error(block)`, which read as a nested term.
fn as_in_other_programs(schema: &Schema, term: &Term) -> Option<Diagnostic> {
    let ([.., call], [inner, ..]) = (&term.names[..], &term.parents[..]) else {
        return None;
    };
    let (call, inner) = (call.text.as_str(), &inner.text);
    if [&schema.factors, &schema.covariates, &schema.random_factors]
        .iter()
        .any(|names| names.iter().any(|name| name == call))
    {
        return None;
    }

    let help = match call {
        "C" | "factor" | "as.factor" | "ordered" => {
            format!("whatever is declared with `factor` is one, so write just {inner}")
        }
        "Error" | "random" => format!(
            "an error has a statement of its own: take it out of the model, and below that write `random {inner}`"
        ),
        "poly" | "I" => format!(
            "declare each power as a covariate, as in `covariate {inner}2 = {inner}^2`, and put that name in the model"
        ),
        _ if ElementaryFunction::NAMED
            .iter()
            .any(|named| named.0 == call) =>
        {
            format!(
                "compute it where it is declared, as in `covariate {call}_{inner} = {call}({inner})`, and put that name in the model"
            )
        }
        _ => return None,
    };
    Some(
        Diagnostic::new(
            Code::UnknownName,
            format!("a term is made of declared names, and `{call}` is not one"),
        )
        .at(&term.span)
        .with_help(help),
    )
}

fn variables(schema: &Schema, term: &Term) -> Result<Vec<Variable>> {
    if let Some(error) = as_in_other_programs(schema, term) {
        return Err(error);
    }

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

/// The products of up to `order` of the terms, lowest order first, as in `A*B*C`.
fn products(schema: &Schema, terms: &[Term], order: &Word) -> Result<Vec<Term>> {
    let most = order
        .text
        .parse::<usize>()
        .ok()
        .filter(|most| *most > 0)
        .ok_or_else(|| {
            Diagnostic::new(
                Code::Invalid,
                "the order must be a whole number of at least 1",
            )
            .at(&order.span)
            .with_help("^2 gives the main effects and the interactions of two factors")
        })?;
    terms
        .iter()
        .try_for_each(|term| variables(schema, term).map(drop))?;

    // Each product grows from a smaller one by a later term.
    let mut products: Vec<(Term, usize, usize)> = terms
        .iter()
        .enumerate()
        .map(|(at, term)| (term.clone(), at, 1))
        .collect();
    let mut next = 0;
    while let Some((product, last, size)) =
        products.get(next).cloned().filter(|entry| entry.2 < most)
    {
        for (at, term) in terms.iter().enumerate().skip(last + 1) {
            products.push((crossed(&product, term), at, size + 1));
        }
        limits::TERMS
            .check(products.len())
            .map_err(|error| error.at(&order.span))?;
        next += 1;
    }

    Ok(products.into_iter().map(|entry| entry.0).collect())
}

/// The term with the variables of both.
pub fn crossed(first: &Term, second: &Term) -> Term {
    let is_new = |word: &&Word| first.names.iter().all(|own| own.text != word.text);
    Term {
        span: first.span.to(&second.span),
        names: first
            .names
            .iter()
            .chain(second.names.iter().filter(is_new))
            .cloned()
            .collect(),
        parents: [&first.parents[..], &second.parents].concat(),
    }
}

/// The terms of a `model` statement with their margins, or those of the default model.
pub fn model_effects(schema: &Schema, parts: Option<&[ModelPart]>) -> Result<Vec<Effect>> {
    let Some(parts) = parts else {
        return schema.full_model();
    };

    let mut effects = Vec::new();
    for part in parts {
        let terms = match part {
            ModelPart::Term(term) => vec![term.clone()],
            ModelPart::UpToOrder { terms, order } => products(schema, terms, order)?,
        };
        for term in terms {
            schema
                .add_with_margins(&variables(schema, &term)?, &mut effects)
                .map_err(|error| error.at(&term.span))?;
        }
    }

    Ok(effects)
}
