//! What a fit says of the variances, the random effects and the residuals, in the response's units.

use nalgebra::DMatrix;

use super::fits::MixedFits;
use super::layout::{MixedLayout, Standing};
use super::reml::RemlFit;
use super::strata::Strata;
use crate::diagnostic::Result;
use crate::inference::{
    Observations, PredictedTerm, Residuals, VarianceComponent, VarianceComponents,
};
use crate::math::floating::sparse_dot;
use crate::results::facts::{ErrorWarning, Warning, WithinCovariance};

/// Up to this many rows may each have the equations solved for their residual's variance.
const MOST_SOLVED: usize = 1_000;

fn zero_variances(layout: &MixedLayout, variances: &[f64]) -> Vec<String> {
    let terms = layout.fitted().zip(variances);
    terms
        .filter(|(_, variance)| **variance <= 0.0)
        .map(|(term, _)| term.effect.name.clone())
        .collect()
}

/// The response's name, if the script has several.
fn response_name(layout: &MixedLayout, response: usize) -> Option<String> {
    let responses = &layout.schema.responses;
    (responses.len() > 1).then(|| responses[response].clone())
}

pub fn warnings_of_bounded_fit(
    layout: &MixedLayout,
    fit: &RemlFit,
    response: usize,
) -> impl Iterator<Item = Warning> {
    let terms = zero_variances(layout, fit.parameters());
    (!terms.is_empty())
        .then(|| {
            Warning::OfErrors(ErrorWarning::ZeroVariance {
                terms,
                response: response_name(layout, response),
                is_bounded: true,
            })
        })
        .into_iter()
}

pub fn warnings_of_strata(layout: &MixedLayout, strata: &Strata, response: usize) -> Vec<Warning> {
    let terms = zero_variances(layout, &strata.variances());
    let negative = (!terms.is_empty()).then(|| {
        Warning::OfErrors(ErrorWarning::ZeroVariance {
            terms,
            response: response_name(layout, response),
            is_bounded: false,
        })
    });
    let is_exact = strata.errors().iter().any(|error| error.ss == 0.0);

    negative
        .into_iter()
        .chain(is_exact.then(|| Warning::ZeroError(layout.schema.responses[response].clone())))
        .collect()
}

/// A fit's parameters, with their standard errors.
struct Parameters<'a> {
    layout: &'a MixedLayout,
    fit: &'a RemlFit,
    /// The square of the fit's unit.
    scale: f64,
    random: usize,
}

impl<'a> Parameters<'a> {
    fn of(fits: &'a MixedFits, response: usize) -> Result<Self> {
        let layout = &fits.layout;
        Ok(Self {
            layout,
            fit: fits.reml(response)?,
            scale: layout.units.unit(response).powi(2),
            random: layout.fitted().count(),
        })
    }

    fn variance(&self, parameter: usize) -> f64 {
        self.fit.parameters()[parameter] * self.scale
    }

    fn component(&self, source: &str, parameter: usize) -> VarianceComponent {
        VarianceComponent {
            source: source.to_owned(),
            estimate: Some(self.variance(parameter)),
            se: self.fit.standard_errors()[parameter].map(|se| se * self.scale),
            ..VarianceComponent::default()
        }
    }

    fn within_covariance(&self) -> Option<WithinCovariance> {
        self.layout
            .structure
            .serial()
            .map(|repeated| repeated.covariance)
    }

    /// The classes of the units that have an error variance each: the groups, or unstructured times.
    fn error_classes(&self) -> std::rc::Rc<crate::design::Classes> {
        match (&self.layout.visits, self.within_covariance()) {
            (Some(visits), Some(WithinCovariance::Unstructured)) => visits.times.clone(),
            _ => self.layout.groups(),
        }
    }

    fn covariance(&self, row: usize, column: usize) -> f64 {
        let (later, earlier) = (row.max(column), row.min(column));
        self.variance(self.random + later * (later + 1) / 2 + earlier)
    }

    fn error_variances(&self) -> Vec<f64> {
        let variance = |class: usize| match self.within_covariance() {
            Some(WithinCovariance::Unstructured) => self.covariance(class, class),
            _ => self.variance(self.random + class),
        };
        (0..self.error_classes().count()).map(variance).collect()
    }

    fn error_names(&self) -> Vec<String> {
        let classes = self.error_classes();
        classes
            .first
            .iter()
            .map(|&unit| self.layout.named_unit(unit, classes.factors))
            .collect()
    }

    fn random_total(&self) -> f64 {
        (0..self.random).map(|term| self.variance(term)).sum()
    }
}

/// Each variance under its name.
pub fn named(fits: &MixedFits, response: usize) -> Result<Vec<(String, f64)>> {
    let parameters = Parameters::of(fits, response)?;
    let random = fits
        .layout
        .fitted()
        .enumerate()
        .map(|(at, term)| (term.effect.name.clone(), parameters.variance(at)));

    let residual = |name: String| {
        if name.is_empty() {
            "Residual".to_owned()
        } else {
            format!("Residual at {name}")
        }
    };
    let errors = parameters
        .error_names()
        .into_iter()
        .map(residual)
        .zip(parameters.error_variances());
    Ok(random.chain(errors).collect())
}

/// The random terms' variances, and the mean of the errors'.
pub fn mean_total(fits: &MixedFits, response: usize) -> Result<f64> {
    let parameters = Parameters::of(fits, response)?;
    let errors = parameters.error_variances();

    Ok(parameters.random_total() + errors.iter().sum::<f64>() / errors.len() as f64)
}

pub fn components(fits: &MixedFits, response: usize) -> Result<VarianceComponents> {
    let (layout, parameters) = (&fits.layout, Parameters::of(fits, response)?);
    let mut found = VarianceComponents::default();

    for term in layout.distinct() {
        found.components.push(match term.standing {
            Standing::Fitted(at) => VarianceComponent {
                likelihood_ratio: Some(parameters.fit.likelihood_ratio(at)?),
                ..parameters.component(&term.effect.name, at)
            },
            _ => VarianceComponent {
                source: term.effect.name.clone(),
                ..VarianceComponent::default()
            },
        });
    }

    let classes = parameters.error_classes();
    if parameters.within_covariance() == Some(WithinCovariance::Unstructured) {
        let matrix = DMatrix::from_fn(classes.count(), classes.count(), |row, column| {
            parameters.covariance(row, column)
        });
        return Ok(VarianceComponents {
            covariance: Some((parameters.error_names(), matrix)),
            ..found
        });
    }

    let design = layout.design();
    for (group, &unit) in classes.first.iter().enumerate() {
        let levels =
            layout.structure.variance_by.as_ref().map(|by| {
                design.levels(&design.filled.cell(unit as usize, design.all()), &by.order)
            });
        found.components.push(VarianceComponent {
            levels,
            ..parameters.component("Residual", parameters.random + group)
        });
    }

    // A term that cannot be told from the fixed ones leaves the total unknown.
    found.total = (classes.count() == 1 && layout.distinct().count() == parameters.random)
        .then(|| parameters.random_total() + parameters.variance(parameters.random));
    found.correlation = parameters
        .within_covariance()
        .map(|_| parameters.fit.parameters()[parameters.random + 1]);
    Ok(found)
}

/// For each unit, the sum of the predicted effects of the fitted terms that `is_counted` picks.
fn random_part(
    fits: &MixedFits,
    response: usize,
    is_counted: impl Fn(crate::design::FactorSet) -> bool,
) -> Result<Vec<f64>> {
    let (layout, fit) = (&fits.layout, fits.reml(response)?);
    let (mut sums, unit) = (
        vec![0.0; layout.units.frame.cells()],
        layout.units.unit(response),
    );

    for (at, term) in layout
        .fitted()
        .enumerate()
        .filter(|(_, term)| is_counted(term.levels.factors))
    {
        let effects = fit.effects(at);
        sums.iter_mut()
            .zip(term.levels.index.iter())
            .for_each(|(sum, &level)| *sum += unit * effects[level as usize]);
    }
    Ok(sums)
}

/// For the random term with this index in the layout.
pub fn predictions(
    fits: &MixedFits,
    response: usize,
    term: usize,
    coefficients: Vec<f64>,
) -> Result<Option<PredictedTerm>> {
    let (layout, parameters) = (&fits.layout, Parameters::of(fits, response)?);
    let Standing::Fitted(at) = layout.random[term].standing else {
        return Ok(None);
    };
    let (found, levels) = (parameters.fit.predictions(at)?, &layout.random[term].levels);

    let totals = random_part(fits, response, |factors| {
        layout.determines(levels.factors, factors)
    })?;
    Ok(Some(PredictedTerm {
        variance: parameters.variance(at),
        effects: found
            .effects
            .iter()
            .map(|effect| effect * parameters.scale.sqrt())
            .collect(),
        error_variances: found
            .error_variances
            .iter()
            .map(|variance| variance * parameters.scale)
            .collect(),
        mean_difference_variance: found.mean_difference_variance * parameters.scale,
        totals: levels
            .first
            .iter()
            .map(|&unit| totals[unit as usize])
            .collect(),
        coefficients,
    }))
}

/// Given the random effects.
pub fn residuals<'a>(
    fits: &'a MixedFits,
    response: usize,
    coefficients: &[f64],
    observations: &'a Observations,
) -> Result<Residuals<'a>> {
    let (frame, parameters) = (&fits.layout.units.frame, Parameters::of(fits, response)?);
    let (classes, by_class) = (parameters.error_classes(), parameters.error_variances());
    let random = random_part(fits, response, |_| true)?;
    let of_units = parameters.fit.residual_variances();

    let rows = || (0..observations.count()).map(|row| (row, observations.units[row] as usize));
    let residual = |(row, unit): (usize, usize)| {
        observations.centred(row, response)
            - sparse_dot(&observations.model_row(&fits.model, row), coefficients)
            - random[unit]
    };

    let values = rows().map(residual).collect();
    let error_variances: Vec<f64> = rows()
        .map(|(row, unit)| by_class[classes.index[unit] as usize] / observations.weight(row))
        .collect();

    // The rows of a unit share its fitted value, unless a covariate varies among them.
    let (own_errors, is_shared) = (error_variances.clone(), frame.extra_cells.is_empty());
    let variance = move |row: usize| {
        let unit = observations.units[row] as usize;
        let of_fitted = if is_shared {
            by_class[classes.index[unit] as usize] / frame.weights[unit]
                - of_units[unit] * parameters.scale
        } else {
            let entries = observations.model_row(&fits.model, row);
            let fixed = fits.parametrisation().of_entries(&entries);
            parameters.fit.fitted_variance(unit, &fixed)? * parameters.scale
        };
        Ok(own_errors[row] - of_fitted)
    };

    Ok(Residuals {
        values,
        error_variances,
        df: frame.observations - fits.model.rank() as u64,
        variance: Box::new(variance),
        is_variance_cheap: is_shared || observations.count() <= MOST_SOLVED,
    })
}
