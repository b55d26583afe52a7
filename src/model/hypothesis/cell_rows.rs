//! The hypotheses of Types I to III written out exactly, as combinations of the filled cells.
//!
//! They are the estimable functions of Goodnight (1978), with the model's effects eliminated.

use crate::design::{Average, Cell, Design, FactorSet, Term, incidence};
use crate::diagnostic::Result;
use crate::math::exact::rational::from_f64;
use crate::math::exact::{Row, dependencies, row};
use crate::model::{LinearFunction, LinearModel};

/// The filled cells, and the terms with the same covariate as the one under test.
pub struct CellRows<'a> {
    design: &'a Design,
    cells: Vec<Cell>,
    term: Term,
}

impl<'a> CellRows<'a> {
    pub fn new(model: &'a LinearModel, term: Term) -> Self {
        let design = &*model.frame.design;
        Self {
            design,
            term,
            cells: (0..design.filled.count())
                .map(|at| design.filled.cell(at, design.all()))
                .collect(),
        }
    }

    /// The terms' indicator columns, each as a row over the cells.
    fn columns(&self, terms: &[Term]) -> Vec<Row> {
        let sets: Vec<FactorSet> = terms
            .iter()
            .filter(|term| term.covariate == self.term.covariate)
            .map(|term| term.factors)
            .collect();
        let rows = incidence(&self.cells, &sets);
        row::transpose(
            &rows,
            rows.iter()
                .flatten()
                .map(|entry| entry.0 + 1)
                .max()
                .unwrap_or(0),
        )
    }

    /// A basis of the combinations of cells that are orthogonal to all these columns.
    fn orthogonal_to(&self, columns: &[Row]) -> Result<Vec<Row>> {
        dependencies(row::transpose(columns, self.cells.len()))
    }

    fn functions(&self, rows: &[Row]) -> Vec<LinearFunction> {
        let mean = |cell: &Cell| {
            LinearFunction::of(
                Average::of_cell(cell, self.design.all()),
                self.term.covariate,
            )
        };
        let means: Vec<LinearFunction> = self.cells.iter().map(mean).collect();
        rows.iter()
            .map(|row| LinearFunction::combination(row, &means))
            .collect()
    }

    /// Equations which say that these terms alone describe the filled cells.
    pub fn only(&self, terms: &[Term]) -> Result<Vec<LinearFunction>> {
        Ok(self.functions(&self.orthogonal_to(&self.columns(&Term::maximal(terms)))?))
    }

    /// What is tested when the term joins these others in a fit with these counts: its columns,
    /// less their weighted projections on the others, times the counts.
    pub fn added_to(&self, terms: &[Term], counts: &[f64]) -> Result<Vec<LinearFunction>> {
        let smaller = self.columns(&Term::maximal(terms));
        let weighted = |column: &Row| -> Row {
            column
                .iter()
                .map(|&(cell, _)| (cell, from_f64(counts[cell])))
                .collect()
        };
        let candidates: Vec<Row> = smaller
            .iter()
            .chain(&self.columns(&[self.term]))
            .map(weighted)
            .collect();

        let by_cell = row::transpose(&smaller, self.cells.len());
        let products = candidates.iter().map(|column| {
            row::combine(column.iter().map(|(cell, count)| (count, &by_cell[*cell])))
        });
        let rows = dependencies(products)?
            .into_iter()
            .map(|mix| row::combine(mix.iter().map(|(at, scale)| (scale, &candidates[*at]))));
        Ok(self.functions(&rows.filter(|row| !row.is_empty()).collect::<Vec<_>>()))
    }

    /// The h with X₀'h = 0 and N'X₂X₂'h = 0. Some may be 0 under the model.
    pub fn type_three(&self, terms: &[Term]) -> Result<Vec<LinearFunction>> {
        self.type_three_beyond(terms, &[])
    }

    /// Those of them whose coefficients on the term's own effects are orthogonal to `contrasts`.
    pub fn type_three_beyond(
        &self,
        terms: &[Term],
        contrasts: &[Row],
    ) -> Result<Vec<LinearFunction>> {
        let (mut containing, others): (Vec<Term>, Vec<Term>) =
            terms.iter().partition(|other| other.covers(self.term));
        containing.retain(|other| *other != self.term);

        let mut null_model = self.columns(&Term::maximal(&others));
        let outside =
            self.orthogonal_to(&[&null_model[..], &self.columns(&[self.term])].concat())?;

        let containing = self.columns(&containing);
        let by_cell = row::transpose(&containing, self.cells.len());
        for vector in outside {
            let sums = row::combine(vector.iter().map(|(cell, value)| (value, &by_cell[*cell])));
            null_model.push(row::combine(
                sums.iter().map(|(column, sum)| (sum, &containing[*column])),
            ));
        }

        let classes = self.design.filled.classes(self.term.factors);
        for contrast in contrasts {
            let cells = contrast.iter().flat_map(|(class, value)| {
                classes
                    .members(*class)
                    .iter()
                    .map(|&cell| (cell as usize, value.clone()))
            });
            null_model.push(row::collect(cells.collect()));
        }
        Ok(self.functions(&self.orthogonal_to(&null_model)?))
    }
}
