//! Cells and averages as a script writes them.

use indexmap::IndexMap;

use super::{Design, FactorSet, Selection, members};

impl Design {
    pub fn label(&self, factor: usize, cell: &[u32]) -> &str {
        self.labels[factor][cell[factor] as usize].text()
    }

    /// `[1, ., high]`: the cell's levels of `factors`, and a dot for the others.
    pub fn cell_text(&self, cell: &[u32], factors: FactorSet) -> String {
        self.subscripts(&Selection::of(cell, factors), ", ")
    }

    fn subscripts(&self, selection: &Selection, separator: &str) -> String {
        let subscript = |(factor, levels): (usize, &Option<Vec<u32>>)| {
            let written = |level: &u32| self.labels[factor][*level as usize].written();
            match levels.as_deref() {
                None => ".".to_owned(),
                Some([level]) => written(level),
                Some(levels) => {
                    format!(
                        "{{{}}}",
                        levels
                            .iter()
                            .map(written)
                            .collect::<Vec<_>>()
                            .join(separator)
                    )
                }
            }
        };
        format!(
            "[{}]",
            selection
                .0
                .iter()
                .enumerate()
                .map(subscript)
                .collect::<Vec<_>>()
                .join(separator)
        )
    }

    /// `mu[1,.]`, or `slope(age)[1,.]` for a covariate.
    pub fn mean_text(&self, selection: &Selection, covariate: Option<usize>) -> String {
        let whole = self.width() == 0 || covariate.is_some() && selection.named() == 0;
        let subscripts = if whole {
            String::new()
        } else {
            self.subscripts(selection, ",")
        };
        match covariate {
            Some(index) => format!("slope({}){subscripts}", self.covariates[index]),
            None => format!("mu{subscripts}"),
        }
    }

    /// `low, 2`.
    pub fn labels_text(&self, cell: &[u32], order: &[usize]) -> String {
        order
            .iter()
            .map(|&factor| self.label(factor, cell))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// `diet=low, sex=F`.
    pub fn named_text(&self, cell: &[u32], factors: FactorSet) -> String {
        let named = members(factors)
            .map(|factor| format!("{}={}", self.factors[factor], self.label(factor, cell)));
        named.collect::<Vec<_>>().join(", ")
    }

    pub fn levels(&self, cell: &[u32], order: &[usize]) -> IndexMap<String, String> {
        order
            .iter()
            .map(|&factor| {
                (
                    self.factors[factor].clone(),
                    self.label(factor, cell).to_owned(),
                )
            })
            .collect()
    }
}
