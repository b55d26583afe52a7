//! Linear functions of the cell means and slopes, in exact arithmetic.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::design::{Average, Cell, Design, Selection};
use crate::diagnostic::{Result, limits};
use crate::math::exact::rational::{is_negative, magnitude, written};
use crate::math::exact::{Rational, Row, row};

#[derive(Clone)]
pub struct Summand {
    pub scale: Rational,
    pub average: Rc<Average>,
    /// The covariate whose slope is averaged; `None` for the mean, at the covariates' means.
    pub slope: Option<usize>,
}

/// As an equation, the function equals 0.
#[derive(Clone, Default)]
pub struct LinearFunction {
    pub summands: Vec<Summand>,
    pub constant: Rational,
}

/// Coefficients by covariate (`None` for the mean) and cell, in order.
pub type Expanded = Vec<((Option<usize>, Cell), Rational)>;

impl LinearFunction {
    pub fn of(average: Rc<Average>, slope: Option<usize>) -> Self {
        Self {
            summands: vec![Summand {
                scale: Rational::ONE,
                average,
                slope,
            }],
            constant: Rational::ZERO,
        }
    }

    pub fn constant(constant: Rational) -> Self {
        Self {
            summands: Vec::new(),
            constant,
        }
    }

    pub fn sum<'a>(terms: impl IntoIterator<Item = (Rational, &'a Self)>) -> Self {
        let mut summands = IndexMap::<_, Summand, foldhash::fast::RandomState>::default();
        let mut constant = Rational::ZERO;
        for (scale, function) in terms {
            constant += &scale * &function.constant;
            for summand in &function.summands {
                let empty = || Summand {
                    scale: Rational::ZERO,
                    ..summand.clone()
                };
                summands
                    .entry((Rc::as_ptr(&summand.average), summand.slope))
                    .or_insert_with(empty)
                    .scale += &scale * &summand.scale;
            }
        }
        Self {
            summands: summands
                .into_values()
                .filter(|summand| !summand.scale.is_zero())
                .collect(),
            constant,
        }
    }

    pub fn combination(row: &Row, functions: &[Self]) -> Self {
        Self::sum(
            row.iter()
                .map(|(at, scale)| (scale.clone(), &functions[*at])),
        )
    }

    /// The function without its constant.
    pub fn homogeneous(&self) -> Self {
        Self {
            summands: self.summands.clone(),
            constant: Rational::ZERO,
        }
    }

    /// The sum of the weights on the means: 1 for an average, 0 for a contrast.
    pub fn level(&self) -> Rational {
        let means = self
            .summands
            .iter()
            .filter(|summand| summand.slope.is_none());
        means.fold(Rational::ZERO, |sum, summand| sum + &summand.scale)
    }

    /// Whether it involves a mean, and not slopes alone.
    pub fn has_means(&self) -> bool {
        self.summands.iter().any(|summand| summand.slope.is_none())
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::sum([(Rational::ONE, self), (Rational::NEG_ONE, other)])
    }

    /// The function with each mean moved along the covariates by these amounts.
    pub fn shifted(mut self, shifts: &[(usize, Rational)]) -> Self {
        let means = self
            .summands
            .iter()
            .filter(|summand| summand.slope.is_none());
        let moved = |mean: &Summand, (covariate, shift): &(usize, Rational)| Summand {
            scale: &mean.scale * shift,
            average: mean.average.clone(),
            slope: Some(*covariate),
        };
        let mut slopes = means
            .flat_map(|mean| shifts.iter().map(move |shift| moved(mean, shift)))
            .collect();
        self.summands.append(&mut slopes);
        self
    }

    /// How many cells the function names, counting repeats.
    pub fn size(&self) -> usize {
        self.summands.iter().fold(0, |size, summand| {
            size.saturating_add(summand.average.weights.size())
        })
    }

    pub fn expanded(&self, design: &Design) -> Result<Expanded> {
        limits::LISTED_CELLS.check(self.size())?;
        let mut entries = Vec::new();
        for Summand {
            scale,
            average,
            slope,
        } in &self.summands
        {
            let cells = average.weights.cells(design.width()).enumerate();
            entries.extend(
                cells.map(|(at, cell)| ((*slope, cell), scale * average.weights.weight(at))),
            );
        }
        Ok(row::collect(entries))
    }

    pub fn from_expanded(entries: Expanded, design: &Design) -> Self {
        let summand = |((slope, cell), scale): ((_, Cell), _)| Summand {
            scale,
            average: Average::of_cell(&cell, design.all()),
            slope,
        };
        Self {
            summands: entries.into_iter().map(summand).collect(),
            constant: Rational::ZERO,
        }
    }

    /// The equation in single cells with whole coefficients: `mu[1,1] + mu[1,2] = 2 mu[2,1]`.
    pub fn in_cells(&self, design: &Design) -> Result<String> {
        let named = |((slope, cell), scale): ((_, Cell), _)| {
            (
                design.mean_text(&Selection::of(&cell, design.all()), slope),
                scale,
            )
        };
        Ok(equation(
            self.expanded(design)?.into_iter().map(named).collect(),
            &self.constant,
        ))
    }

    /// The equation in averages: `mu[1,.] = mu[2,.]`.
    pub fn in_averages(&self, design: &Design) -> String {
        let named = |summand: &Summand| {
            (
                design.mean_text(&summand.average.selection, summand.slope),
                summand.scale.clone(),
            )
        };
        equation(self.summands.iter().map(named).collect(), &self.constant)
    }
}

fn equation(terms: Vec<(String, Rational)>, constant: &Rational) -> String {
    let mut scale = row::whole_multiplier(terms.iter().map(|term| &term.1));
    if terms.iter().all(|term| is_negative(&term.1)) {
        scale = -scale;
    }
    let mut sides = [Vec::new(), Vec::new()];
    for (name, coefficient) in terms {
        let coefficient = coefficient * &scale;
        let size = magnitude(&coefficient);
        sides[usize::from(is_negative(&coefficient))].push(if size.is_one() {
            name
        } else {
            format!("{size} {name}")
        });
    }
    let [left, right] = sides.map(|side| side.join(" + "));
    let constant = -(constant * scale);
    let right = match (right.is_empty(), constant.is_zero()) {
        (true, _) => written(&constant),
        (false, true) => right,
        (false, false) => format!(
            "{right} {} {}",
            if is_negative(&constant) { '-' } else { '+' },
            written(&magnitude(&constant))
        ),
    };
    format!("{} = {right}", if left.is_empty() { "0" } else { &left })
}
