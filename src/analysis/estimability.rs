//! Why something cannot be estimated, in the user's terms.

use std::rc::Rc;

use indexmap::IndexMap;

use super::engine::{Fit, LinearFunction};
use crate::design::{Cell, Design, FactorSet, Term, members};
use crate::diagnostic::Result;
use crate::diagnostic::words::{clipped, count, list};
use crate::math::exact::{Rational, row};

/// More cells than this are not searched for those to blame.
const MOST_SEARCHED: usize = 200_000;

/// A combination of some factors that has no data.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Gap {
    pub cell: Cell,
    pub factors: FactorSet,
}

pub fn gap_list(design: &Design, gaps: &[Gap], most: usize) -> String {
    list(
        gaps.iter()
            .map(|gap| design.cell_text(&gap.cell, gap.factors)),
        most,
    )
}

/// The combinations of `factors` with no data that the function needs.
fn unfilled(design: &Design, function: &LinearFunction, factors: FactorSet) -> Vec<Gap> {
    let mut weights: Vec<((Cell, Option<usize>), Rational)> = Vec::new();
    for summand in &function.summands {
        let margin = summand.average.weights.margin(factors);
        let cells = margin
            .cells(design.width())
            .enumerate()
            .take(MOST_SEARCHED / function.summands.len() + 1);
        let empty = cells.filter(|(_, cell)| !design.filled.has(cell, factors));
        weights.extend(
            empty.map(|(at, cell)| ((cell, summand.slope), &summand.scale * margin.weight(at))),
        );
    }
    let mut gaps: Vec<Gap> = row::collect(weights)
        .into_iter()
        .map(|((cell, _), _)| Gap { cell, factors })
        .collect();
    gaps.dedup();
    gaps
}

/// The empty cells, or whole empty margins, that the function needs and the model cannot supply.
pub fn gaps(fit: &Fit, function: &LinearFunction) -> Result<Vec<Gap>> {
    let design = &fit.sample.design;
    let mut gaps = Vec::new();
    for term in fit.space.terms().filter(|term| term.covariate.is_none()) {
        for gap in unfilled(design, function, term.factors) {
            let supplied = !fit.equations.is_empty()
                && gap.factors == design.all()
                && fit.cell_mean(&gap.cell, None)?.is_estimable();
            gaps.extend((!supplied).then_some(gap));
        }
    }
    Ok(gaps)
}

/// The empty cells of the function, whatever the model.
pub fn empty_cells(design: &Design, function: &LinearFunction) -> Vec<Gap> {
    unfilled(design, function, design.all())
}

/// The fact that makes a function not estimable, to follow a colon, and a hint if it has one.
pub fn cause(fit: &Fit, function: &LinearFunction) -> Result<(String, Option<String>)> {
    let design = &fit.sample.design;
    if let Some(&first) = fit
        .space
        .aliased
        .first()
        .filter(|_| fit.resolve(function).is_ok_and(|r| r.defect.is_empty()))
    {
        let named = function
            .summands
            .iter()
            .filter_map(|summand| summand.slope)
            .find(|at| fit.space.aliased.contains(at));
        return aliasing(fit, named.unwrap_or(first)).map(|(cause, help)| (cause, Some(help)));
    }
    let (gaps, groups) = (gaps(fit, function)?, groups(fit));
    let cause = match gaps.len() {
        1 => format!("cell {} has no data", gap_list(design, &gaps, 1)),
        2.. => format!("cells {} have no data", gap_list(design, &gaps, 20)),
        0 if groups.len() > 1 => format!(
            "the design falls into {} that share no level: {}",
            count(groups.len(), "group"),
            some_groups(&groups)
        ),
        0 => match empty_cells(design, function).as_slice() {
            [] => "the design confounds it with other effects".to_owned(),
            empty => format!(
                "the design confounds it with other effects, for want of data in {}",
                gap_list(design, empty, 8)
            ),
        },
    };
    let linked = gaps.is_empty() && groups.len() > 1;
    Ok((
        cause,
        linked.then(|| {
            "compare levels within one group, or add observations that link the groups".into()
        }),
    ))
}

pub fn some_groups(groups: &[String]) -> String {
    list(groups.iter().map(|group| format!("({group})")), 6)
}

/// Why a covariate's slope cannot be estimated, and what to do.
pub fn aliasing(fit: &Fit, covariate: usize) -> Result<(String, String)> {
    let (sample, design) = (&fit.sample, &fit.sample.design);
    let name = &design.covariates[covariate];
    let remove = format!("take it out of the model:\nconstraint no {name}");
    if sample.covariates[covariate]
        .values
        .iter()
        .all(|value| *value == 0.0)
    {
        return Ok((
            format!("the covariate {name} is constant, so it has no slope"),
            remove,
        ));
    }
    let common = Term {
        covariate: Some(covariate),
        factors: 0,
    };
    let aliased_with = |others: &dyn Fn(&Term) -> bool| -> Result<bool> {
        let terms: Vec<Term> = fit
            .terms
            .iter()
            .copied()
            .filter(others)
            .chain([common])
            .collect();
        Ok(!Fit::new(sample, terms, Rc::default())?
            .space
            .aliased
            .is_empty())
    };
    if aliased_with(&|term| term.covariate.is_none())? {
        return Ok((
            format!(
                "the covariate {name} is determined by the factors, so its effect cannot be told from theirs"
            ),
            remove,
        ));
    }
    let separate = fit
        .space
        .terms()
        .find(|term| term.covariate == common.covariate && term.factors != 0);
    Ok(match separate {
        Some(term)
            if aliased_with(&|other| {
                other.covariate.is_none() || other.covariate == common.covariate
            })? =>
        {
            (
                format!(
                    "{name} does not vary enough within some levels of {} to give each a slope",
                    design.name(Term::of(term.factors))
                ),
                format!("fit fewer slopes:\nconstraint no {}", design.name(term)),
            )
        }
        _ => (
            format!("the covariate {name} is determined by the other covariates and the factors"),
            remove,
        ),
    })
}

/// The sets of filled cells that share no level with each other, each as `A 1, 2; B 1, 2`.
pub fn groups(fit: &Fit) -> Vec<String> {
    let design = &fit.sample.design;
    let mut links: Vec<FactorSet> = fit
        .space
        .terms()
        .filter(|term| term.covariate.is_none())
        .map(|term| term.factors)
        .collect();
    if links.len() < 2 {
        links = members(design.leaves(design.all()))
            .map(|leaf| design.parents[leaf] | 1 << leaf)
            .collect();
    }
    if links.len() < 2 {
        return Vec::new();
    }
    let mut leader: Vec<usize> = (0..design.filled.count()).collect();
    let root = |leader: &mut [usize], mut cell: usize| {
        while leader[cell] != cell {
            (leader[cell], cell) = (leader[leader[cell]], leader[leader[cell]]);
        }
        cell
    };
    for classes in links.iter().map(|&link| design.filled.classes(link)) {
        for (cell, &class) in classes.index.iter().enumerate() {
            let (a, b) = (
                root(&mut leader, cell),
                root(&mut leader, classes.first[class as usize] as usize),
            );
            leader[a.max(b)] = a.min(b);
        }
    }
    let mut cells: IndexMap<usize, Vec<usize>> = IndexMap::new();
    (0..leader.len()).for_each(|cell| cells.entry(root(&mut leader, cell)).or_default().push(cell));
    let levels = |cells: &[usize], factor: usize| {
        let levels: std::collections::BTreeSet<u32> = cells
            .iter()
            .map(|&cell| design.filled.level(cell, factor))
            .collect();
        let labels = levels
            .iter()
            .map(|&level| clipped(design.labels[factor][level as usize].text(), 30));
        format!("{} {}", design.factors[factor], list(labels, 8))
    };
    let named = links.iter().fold(0, |set, link| set | link);
    cells
        .values()
        .map(|cells| {
            members(named)
                .map(|factor| levels(cells, factor))
                .collect::<Vec<_>>()
                .join("; ")
        })
        .collect()
}

/// A crossed factor each of whose levels occurs with one level of another, and that other.
pub fn looks_nested(design: &Design) -> Option<(usize, usize)> {
    let seen = |factors: FactorSet| design.filled.classes(factors).count();
    let pairs = (0..design.width())
        .flat_map(|child| (0..design.width()).map(move |parent| (child, parent)));
    pairs
        .filter(|&(child, parent)| {
            design.parents[child] == 0 && design.parents[parent] >> child & 1 == 0
        })
        .find(|&(child, parent)| {
            (2..seen(1 << child)).contains(&seen(1 << parent))
                && seen(1 << child | 1 << parent) == seen(1 << child)
        })
}

pub fn nesting_help(design: &Design) -> Option<String> {
    let (child, parent) = looks_nested(design)?;
    let (child, parent) = (&design.factors[child], &design.factors[parent]);
    Some(format!(
        "each level of {child} occurs with only one level of {parent}; if it is nested, declare it so:\nfactor {child} in {parent}"
    ))
}

/// The same hint as a sentence under a result.
pub fn nesting_note(design: &Design) -> Option<String> {
    let (child, parent) = looks_nested(design)?;
    let (child, parent) = (&design.factors[child], &design.factors[parent]);
    Some(format!(
        "Each level of {child} occurs with only one level of {parent}. If it is nested, declare `factor {child} in {parent}`."
    ))
}
