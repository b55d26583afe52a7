//! The terms of `means`, `compare` and `trend`, with `by`, `vs` and `adjust`.

use super::lower::{effect, level};
use super::modifiers::Options;
use crate::analysis::compare::Comparison;
use crate::analysis::trend::Trend;
use crate::data::Label;
use crate::design::{Design, Effect, set_of};
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::plan::Means;
use crate::results::facts::Adjustment;
use crate::syntax::tree;

/// The term after `by`, which must leave something of the main term to vary.
pub fn by_effect(design: &Design, own: &Effect, options: &Options) -> Result<Option<Effect>> {
    let Some(term) = options.by else {
        return Ok(None);
    };
    let by = effect(design, term)?;
    let fault = |message: String| Err(Diagnostic::new(Code::Invalid, message).at(&term.span));

    if let Some(covariate) = by.term.covariate {
        return fault(format!(
            "`by` takes factors, and {0} is a covariate; to choose its value, write: at {0} = 10",
            design.covariates[covariate]
        ));
    }
    if design.leaves(own.term.factors) & by.term.factors != 0 {
        return fault(format!(
            "{} does not vary within a level of {}",
            own.name, by.name
        ));
    }
    Ok(Some(by))
}

pub fn means(design: &Design, term: &tree::Term, options: &Options) -> Result<Means> {
    let effect = effect(design, term)?;
    let by = by_effect(design, &effect, options)?
        .map(|by| by.order)
        .unwrap_or_default();

    let own = effect.order.iter().filter(|factor| !by.contains(factor));
    Ok(Means {
        order: by.iter().chain(own).copied().collect(),
        effect,
    })
}

fn adjustment(options: &Options) -> Result<Adjustment> {
    let is_pooled = options.together && options.by.is_some();

    match options.adjustment {
        Some(named @ (Adjustment::Tukey | Adjustment::Dunnett)) if is_pooled => {
            Err(Diagnostic::new(Code::Invalid, format!("`adjust {}` holds within one family, and `together` pools several", named.name()))
                .with_help("leave out `adjust`, for Šidák's method, or choose holm, bonferroni, fdr or scheffe"))
        }
        Some(named) => Ok(named),
        None if options.together => Ok(Adjustment::Sidak),
        None if options.versus.is_some() => Ok(Adjustment::Dunnett),
        None => Ok(Adjustment::Tukey),
    }
}

/// The polynomials are in the last factor that is written.
pub fn trend(design: &Design, term: &tree::Term, options: &Options) -> Result<Trend> {
    let effect = effect(design, term)?;
    let fault = |message: String| Diagnostic::new(Code::Invalid, message).at(&term.span);

    let last = &term.names[term.names.len() - 1].text;
    let Some(factor) = design.factors.iter().position(|name| name == last) else {
        return Err(fault(format!("a trend runs over the levels of a factor, and {last} is a covariate"))
            .with_help(format!("`test {}` tests its slope; for a curve, declare its square too, as in `covariate {last}2 = {last}^2`", effect.name)));
    };
    if design.leaves(effect.term.factors) >> factor & 1 == 0 {
        return Err(
            fault(format!("another factor of this term is nested in {last}")).with_help(format!(
                "write `trend {last}`, or put the nested factor last"
            )),
        );
    }
    if design.labels[factor].len() < 2 {
        return Err(Diagnostic::new(
            Code::NothingToTest,
            format!("there is nothing to test: {last} has one level"),
        )
        .at(&term.span)
        .with_help("a trend needs two levels or more"));
    }

    Ok(Trend {
        by: by_effect(design, &effect, options)?,
        effect,
        factor,
    })
}

pub fn comparison(design: &Design, term: &tree::Term, options: &Options) -> Result<Comparison> {
    let effect = effect(design, term)?;
    let by = by_effect(design, &effect, options)?;
    if effect.order.is_empty() {
        return Err(Diagnostic::new(
            Code::Invalid,
            format!("{} has no levels to compare", effect.name),
        )
        .at(&term.span)
        .with_help(format!("for its slope:\nestimate slope({})", effect.name)));
    }

    let mut comparison = Comparison {
        effect,
        by,
        control: None,
        adjustment: adjustment(options)?,
        together: options.together && options.by.is_some(),
    };
    let compared = comparison.compared();

    if let Some((words, span)) = options.versus {
        comparison.control =
            Some(control(design, &compared, words).map_err(|error| error.at(span))?);
    } else if comparison.adjustment == Adjustment::Dunnett {
        return Err(Diagnostic::new(
            Code::Invalid,
            "Dunnett's method compares each level with a control",
        )
        .with_help(format!(
            "name the control, as in: vs {}",
            design.labels[compared[0]][0].written()
        )));
    }
    Ok(comparison)
}

/// The control's levels. A nested level with a label of its own needs no parents.
fn control(design: &Design, compared: &[usize], words: &[tree::Word]) -> Result<Vec<u32>> {
    let all = set_of(compared.iter().copied());
    let leaves: Vec<usize> = compared
        .iter()
        .copied()
        .filter(|&factor| design.leaves(all) >> factor & 1 == 1)
        .collect();
    let named = if words.len() == leaves.len() {
        &leaves
    } else {
        compared
    };

    let miscounted = || {
        let names = compared
            .iter()
            .map(|&factor| design.factors[factor].as_str());
        Diagnostic::new(
            Code::Subscript,
            format!("the control needs {}", count(compared.len(), "label")),
        )
        .with_help(format!(
            "give its levels of {}, in square brackets",
            list(names, 8)
        ))
    };
    if words.len() != named.len() {
        return Err(miscounted());
    }

    let levels = named
        .iter()
        .zip(words)
        .map(|(&factor, word)| level(design, factor, &Label::new(&word.text), &word.span))
        .collect::<Result<Vec<_>>>()?;
    let mut cells = design.combinations(compared)?;
    cells.retain(|cell| {
        named
            .iter()
            .zip(&levels)
            .all(|(&factor, &level)| cell[factor] == level)
    });
    match cells.len() {
        0 => Err(
            Diagnostic::new(Code::AbsentCell, "this control does not exist")
                .with_help("choose a combination that is not absent"),
        ),
        1 => Ok(cells.swap_remove(0)),
        _ => Err(miscounted()),
    }
}
