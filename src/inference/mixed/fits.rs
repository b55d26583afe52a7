//! The fits of a mixed model, which all the commands on one experiment share.
//!
//! Each response is fitted in units near its standard deviation, so that no product of variances
//! can overflow.

use std::cell::OnceCell;
use std::rc::Rc;

use super::failure::{without_spread, worded};
use super::fixed_effects::FixedEffects;
use super::layout::{MixedLayout, RandomEffect};
use super::parametrisation::Parametrisation;
use super::reml::{FIXED_EFFECTS, RemlFit};
use super::specification::{Errors, FixedPart, MixedModel, PureError, RandomTerm};
use super::strata::Strata;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::once::kept;
use crate::model::LinearModel;
use crate::results::facts::WithinCovariance;

#[derive(Default)]
struct OfResponse {
    strata: OnceCell<Option<Strata>>,
    reml: OnceCell<RemlFit>,
    reml_effects: OnceCell<Rc<FixedEffects>>,
}

pub struct MixedFits {
    pub layout: MixedLayout,
    /// Of the fixed terms.
    pub model: Rc<LinearModel>,
    parametrisation: OnceCell<Rc<Parametrisation>>,
    responses: Vec<OfResponse>,
    /// The df of each distinct random term and of the residual, once they are asked for.
    pub(super) degrees_of_freedom: OnceCell<Vec<f64>>,
}

impl MixedFits {
    pub fn new(layout: MixedLayout, model: &Rc<LinearModel>) -> Self {
        Self {
            responses: layout
                .units
                .responses
                .iter()
                .map(|_| OfResponse::default())
                .collect(),
            layout,
            model: model.clone(),
            parametrisation: OnceCell::new(),
            degrees_of_freedom: OnceCell::new(),
        }
    }

    pub(super) fn parametrisation(&self) -> &Rc<Parametrisation> {
        self.parametrisation
            .get_or_init(|| Rc::new(Parametrisation::new(&self.model)))
    }

    pub(super) fn fixed_part(&self, response: usize) -> FixedPart {
        self.parametrisation().fixed_part(
            &self.model,
            &self.layout.units,
            &self.layout.fixed_cell,
            response,
        )
    }

    /// Each row's group, and each group's pure error.
    fn independent_errors(&self, response: usize) -> Result<Errors> {
        let (units, groups) = (&self.layout.units, self.layout.groups());
        let (frame, scale) = (&units.frame, units.unit(response).powi(-2));
        let total = units
            .pure_error
            .as_ref()
            .ok_or_else(|| without_spread(&self.layout))?;

        let mut pure = vec![PureError::default(); groups.count()];
        if let [only] = pure.as_mut_slice() {
            *only = PureError {
                df: units.pure_error_df as f64,
                ss: total[(response, response)] * scale,
            };
        } else if units.pure_error_of_cells.is_empty() {
            return Err(without_spread(&self.layout));
        } else {
            for (unit, &group) in groups.index.iter().enumerate() {
                pure[group as usize].df += frame.counts[unit] - 1.0;
                pure[group as usize].ss +=
                    units.pure_error_of_cells[unit * units.responses.len() + response] * scale;
            }
            frame
                .extra_cells
                .iter()
                .for_each(|&unit| pure[groups.index[unit as usize] as usize].df -= 1.0);
        }

        let of_contrasts = frame
            .extra_cells
            .iter()
            .map(|&unit| groups.index[unit as usize]);
        Ok(Errors::Independent {
            group_of_row: groups.index.iter().copied().chain(of_contrasts).collect(),
            pure,
        })
    }

    /// Refuses a covariance matrix that has more rows than the subjects have df.
    fn check_unstructured(&self, fixed: &FixedPart) -> Result<()> {
        let (Some(visits), Some(repeated)) = (&self.layout.visits, self.layout.structure.serial())
        else {
            return Ok(());
        };
        let (times, subjects) = (visits.times.count(), visits.subjects.count());
        if repeated.covariance != WithinCovariance::Unstructured
            || subjects >= times + fixed.columns
        {
            return Ok(());
        }

        let df = visits.error_df(fixed, &self.layout.units.frame.counts)?;
        if df >= times {
            return Ok(());
        }
        let message = format!(
            "`unstructured` needs at least as many error df between subjects as there are times, and {subjects} subjects leave {df} df for {times} times"
        );
        Err(Diagnostic::new(Code::Invalid, message)
            .with_help("`using ar1` has two parameters; with no `using`, `anova` corrects for a lack of sphericity"))
    }

    pub(super) fn check_size(&self) -> Result<()> {
        FIXED_EFFECTS.check(self.parametrisation().parameters())
    }

    fn specification(&self, response: usize) -> Result<MixedModel> {
        self.check_size()?;
        let (layout, fixed) = (&self.layout, self.fixed_part(response));
        self.check_unstructured(&fixed)?;

        let errors = match layout.visits.as_ref().zip(layout.structure.serial()) {
            Some((visits, repeated)) => visits.serial_errors(&layout.units, repeated.covariance),
            None => self.independent_errors(response)?,
        };
        let random = layout.fitted().map(|term| RandomTerm {
            levels: term.levels.count(),
            level_of_cell: term.levels.index.to_vec(),
        });

        let frame = &layout.units.frame;
        Ok(MixedModel {
            fixed,
            weights: frame.weights.to_vec(),
            cells: frame.cells(),
            random: random.collect(),
            errors,
        })
    }

    /// `None` unless the design is orthogonal.
    pub(super) fn strata(&self, response: usize) -> Result<Option<&Strata>> {
        let (layout, structure) = (&self.layout, &self.layout.structure);
        let may_be_orthogonal = layout.fitted().next().is_some()
            && structure.serial().is_none()
            && structure.variance_by.is_none()
            && layout.units.summary.weights.is_none();
        // `Strata` would find this too, but only once X had been built.
        let has_equal_counts = |term: &RandomEffect| {
            let counts = term.levels.totals(&layout.units.frame.counts);
            counts.iter().all(|&count| count == counts[0])
        };

        let strata = || {
            if may_be_orthogonal && layout.fitted().all(has_equal_counts) {
                Strata::new(&self.specification(response)?)
            } else {
                Ok(None)
            }
        };
        kept(&self.responses[response].strata, strata).map(Option::as_ref)
    }

    /// The fit with every variance bounded at 0.
    pub(super) fn reml(&self, response: usize) -> Result<&RemlFit> {
        kept(&self.responses[response].reml, || {
            RemlFit::new(self.specification(response)?)
                .map_err(|failure| worded(failure, &self.layout, response))
        })
    }

    pub(super) fn reml_effects(&self, response: usize) -> Result<&Rc<FixedEffects>> {
        kept(&self.responses[response].reml_effects, || {
            self.reml(response)?.fixed_effects().map(Rc::new)
        })
    }
}
