//! Why something cannot be estimated, in the user's terms.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::{LinearFunction, LinearModel};
use crate::design::{Cell, Design, FactorSet, Term, members};
use crate::diagnostic::Result;
use crate::diagnostic::words::list;
use crate::math::exact::{Rational, row};
use crate::results::facts::{Aliasing, Cause, Group, Nesting};

/// More cells than this are not searched for the empty ones.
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
pub fn gaps(model: &LinearModel, function: &LinearFunction) -> Result<Vec<Gap>> {
    let design = &model.frame.design;
    let mut gaps = Vec::new();
    for term in model.matrix.terms().filter(|term| term.covariate.is_none()) {
        for gap in unfilled(design, function, term.factors) {
            let supplied = !model.equations.is_empty()
                && gap.factors == design.all()
                && model.cell_mean(&gap.cell, None)?.is_estimable();
            gaps.extend((!supplied).then_some(gap));
        }
    }
    Ok(gaps)
}

/// The empty cells of the function, whatever the model.
pub fn empty_cells(design: &Design, function: &LinearFunction) -> Vec<Gap> {
    unfilled(design, function, design.all())
}

/// The cells as a script writes them.
pub fn gap_texts(design: &Design, gaps: &[Gap]) -> Vec<String> {
    gaps.iter()
        .map(|gap| design.cell_text(&gap.cell, gap.factors))
        .collect()
}

/// The first few combinations of some factors that exist but have no data.
pub fn first_gaps(design: &Design, factors: FactorSet, most: usize) -> Vec<Gap> {
    let crossing = design.crossing(factors);
    let empty = crossing
        .cells(design.width())
        .filter(|cell| !design.filled.has(cell, factors));

    empty.take(most).map(|cell| Gap { cell, factors }).collect()
}

/// The fact that makes a function not estimable.
pub fn cause(model: &LinearModel, function: &LinearFunction) -> Result<Cause> {
    let (design, aliased) = (model.design(), &model.matrix.aliased);

    if !aliased.is_empty() && model.resolve(function)?.defect.is_empty() {
        let mut slopes = function.summands.iter().filter_map(|summand| summand.slope);
        let named = slopes.find(|covariate| aliased.contains(covariate));
        return Ok(Cause::Aliased(aliasing(
            model,
            named.unwrap_or(aliased[0]),
        )?));
    }

    let gaps = gaps(model, function)?;
    if !gaps.is_empty() {
        return Ok(Cause::EmptyCells(gap_texts(design, &gaps)));
    }

    let groups = groups(model);
    Ok(match groups.len() {
        2.. => Cause::Disconnected(groups),
        _ => Cause::Confounded {
            for_want_of: gap_texts(design, &empty_cells(design, function)),
        },
    })
}

/// Whether some slope is determined by the terms before it, so that its row of Type I loses df.
/// A trend that comes before its factor is not.
pub fn is_aliased_with_earlier_terms(model: &LinearModel) -> Result<bool> {
    if model.matrix.aliased.is_empty() {
        return Ok(false);
    }
    let lost_among_first = |count: usize| -> Result<usize> {
        let first = model.unconstrained(model.terms[..count].to_vec())?;
        Ok(first.matrix.alias_vectors.len())
    };

    for (at, term) in model.terms.iter().enumerate() {
        if term.covariate.is_some() && lost_among_first(at + 1)? > lost_among_first(at)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Why a covariate's slope cannot be estimated.
pub fn aliasing(model: &LinearModel, covariate: usize) -> Result<Aliasing> {
    let design = model.design();
    let name = design.covariates[covariate].clone();
    if model.frame.covariates[covariate]
        .values
        .iter()
        .all(|value| *value == 0.0)
    {
        return Ok(Aliasing::Constant(name));
    }

    let common = Term {
        covariate: Some(covariate),
        factors: 0,
    };
    let is_aliased_with = |is_kept: &dyn Fn(&Term) -> bool| -> Result<bool> {
        let terms = model
            .terms
            .iter()
            .copied()
            .filter(is_kept)
            .chain([common])
            .collect();
        Ok(!model.unconstrained(terms)?.matrix.aliased.is_empty())
    };
    if is_aliased_with(&|term| term.covariate.is_none())? {
        return Ok(Aliasing::WithFactors(name));
    }

    let is_own = |term: &Term| term.covariate == common.covariate;
    Ok(
        match model
            .matrix
            .terms()
            .find(|term| is_own(term) && term.factors != 0)
        {
            Some(term) if is_aliased_with(&|other| other.covariate.is_none() || is_own(other))? => {
                Aliasing::WithinLevels {
                    covariate: name,
                    factors: design.name(Term::of(term.factors)),
                    term: design.name(term),
                }
            }
            _ => Aliasing::WithCovariates(name),
        },
    )
}

/// The innermost of the factors, each with its parents: the things that a cell has a level of.
fn links(model: &LinearModel) -> Vec<FactorSet> {
    let design = model.design();
    let of = |factors: FactorSet| -> Vec<FactorSet> {
        let leaves = members(design.leaves(factors));
        leaves
            .map(|leaf| design.parents[leaf] | 1 << leaf)
            .collect()
    };

    let means = model.terms.iter().filter(|term| term.covariate.is_none());
    let in_model = of(means.fold(0, |set, term| set | term.factors));
    if in_model.len() < 2 {
        of(design.all())
    } else {
        in_model
    }
}

/// The connected components of the filled cells, when those in a class of any link are joined.
fn components(design: &Design, links: &[FactorSet]) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..design.filled.count()).collect();
    let root = |leaders: &mut [usize], mut cell: usize| {
        while leaders[cell] != cell {
            (leaders[cell], cell) = (leaders[leaders[cell]], leaders[leaders[cell]]);
        }
        cell
    };

    for classes in links.iter().map(|&link| design.filled.classes(link)) {
        for (cell, &class) in classes.index.iter().enumerate() {
            let first = classes.first[class as usize] as usize;
            let (a, b) = (root(&mut leaders, cell), root(&mut leaders, first));
            leaders[a.max(b)] = a.min(b);
        }
    }

    let mut components: IndexMap<usize, Vec<usize>> = IndexMap::new();
    for cell in 0..leaders.len() {
        components
            .entry(root(&mut leaders, cell))
            .or_default()
            .push(cell);
    }
    components.into_values().collect()
}

/// The sets of filled cells that share no level with each other, except of factors in which others are nested.
pub fn groups(model: &LinearModel) -> Vec<Group> {
    let (design, links) = (model.design(), links(model));
    if links.len() < 2 {
        return Vec::new();
    }

    let levels = |cells: &[usize], factor: usize| {
        let levels: BTreeSet<u32> = cells
            .iter()
            .map(|&cell| design.filled.level(cell, factor))
            .collect();
        let label = |&level: &u32| design.labels[factor][level as usize].text().to_owned();
        (
            design.factors[factor].clone(),
            levels.iter().map(label).collect(),
        )
    };

    let named = links.iter().fold(0, |set, link| set | link);
    let group =
        |cells: &Vec<usize>| Group(members(named).map(|factor| levels(cells, factor)).collect());
    components(design, &links).iter().map(group).collect()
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

/// The nesting that the data suggest, and the script lacks.
pub fn undeclared_nesting(design: &Design) -> Option<Nesting> {
    let (child, parent) = looks_nested(design)?;
    Some(Nesting {
        child: design.factors[child].clone(),
        parent: design.factors[parent].clone(),
    })
}
