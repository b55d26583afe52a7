//! Equations in terms that another script shares: factors by name, and levels by label.

use crate::design::{Cell, Design, Effect, FactorSet, Term, contrasts, members};
use crate::diagnostic::{Code, Result};
use crate::math::exact::{Rational, Row};
use crate::model::LinearFunction;

/// With more cells than this, statements are compared by their text and their terms.
const MOST_CELLS: f64 = 5_000.0;

/// A covariate's name for a slope, and a cell. The empty key is the constant.
pub type Key = (String, String);
pub type KeyedRow = Vec<(Key, Rational)>;

#[derive(Clone, Default)]
pub struct RowSpace {
    /// `None` if the design is too large to list.
    pub rows: Option<Vec<KeyedRow>>,
    /// What stands in for the rows then.
    pub description: String,
    /// For constraints: the cells, and the covariates that have slopes at all.
    pub cells: Vec<String>,
    pub covariates: Vec<String>,
}

/// A combination of some factors, whatever the order of the factors and of their levels.
pub fn cell_key(design: &Design, cell: &[u32], factors: FactorSet) -> String {
    let level = |factor: usize| {
        (
            &design.factors[factor],
            design.labels[factor][cell[factor] as usize].key(),
        )
    };
    let mut levels: Vec<_> = members(factors).map(level).collect();

    levels.sort();
    format!("{levels:?}")
}

/// A term, whatever the order of its factors. Nesting shows in the parents that it carries.
pub fn term_key(design: &Design, term: Term) -> String {
    let mut names: Vec<&str> = design.names(term.factors).collect();
    names.sort_unstable();
    names.extend(term.covariate.map(|at| design.covariates[at].as_str()));
    names.join("*")
}

pub fn is_small(design: &Design) -> bool {
    design.count(design.all()) <= MOST_CELLS
}

impl RowSpace {
    pub fn of_functions(
        design: &Design,
        functions: &[LinearFunction],
        description: &str,
    ) -> Result<Self> {
        let key = |(slope, cell): (Option<usize>, Cell)| {
            (
                slope.map_or(String::new(), |at| design.covariates[at].clone()),
                cell_key(design, &cell, design.all()),
            )
        };
        let row = |function: &LinearFunction| {
            let cells = function
                .expanded(design)?
                .into_iter()
                .map(|(place, value)| (key(place), value));
            Ok(cells
                .chain([(Key::default(), function.constant.clone())])
                .collect())
        };

        let rows = match is_small(design)
            .then(|| functions.iter().map(row).collect::<Result<_>>())
            .transpose()
        {
            Err(error) if error.is(Code::Limit) => None,
            rows => rows?,
        };
        Ok(Self {
            rows,
            description: format!("{description} in {:?}", design.sizes()),
            ..Self::default()
        })
    }

    /// G: that only these terms describe the cells, under these equations.
    pub fn of_model(
        design: &Design,
        effects: &[Effect],
        equations: &[LinearFunction],
    ) -> Result<Self> {
        let terms: Vec<Term> = effects
            .iter()
            .map(|effect| effect.term)
            .chain([Term::MEAN])
            .collect();
        let cells = if is_small(design) {
            design.existing_cells()?
        } else {
            Vec::new()
        };

        let mut functions = equations.to_vec();
        for slope in [None]
            .into_iter()
            .chain((0..design.covariates.len()).map(Some))
        {
            let own = Term::maximal(&terms)
                .into_iter()
                .filter(|term| term.covariate == slope);
            let sets: Vec<FactorSet> = own.map(|term| term.factors).collect();
            let function = |row: Row| {
                let entries = row
                    .into_iter()
                    .map(|(at, value)| ((slope, cells[at].clone()), value));
                LinearFunction::from_expanded(entries.collect(), design)
            };
            functions.extend(contrasts(&cells, &sets)?.into_iter().map(function));
        }

        let mut names: Vec<String> = terms.iter().map(|&term| term_key(design, term)).collect();
        names.sort();
        names.extend(
            equations
                .iter()
                .map(|equation| equation.in_averages(design)),
        );
        Ok(Self {
            cells: cells
                .iter()
                .map(|cell| cell_key(design, cell, design.all()))
                .collect(),
            covariates: design.covariates.clone(),
            ..Self::of_functions(design, &functions, &format!("{names:?}"))?
        })
    }
}
