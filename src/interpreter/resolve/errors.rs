//! The errors that the declarations add up to, and the terms that they leave fixed.

use std::rc::Rc;

use super::Resolver;
use super::lower::{effect, model_effects};
use super::modifiers::choice;
use super::state::{Errors, State, StatedTerm};
use crate::design::{Effect, FactorSet, Schema, Term, Variable, members, set_of};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::model::{ErrorStructure, Repeated};
use crate::results::facts::WithinCovariance;
use crate::syntax::tree::{self, Restriction};

/// The model's terms, parted into the fixed ones and the errors.
pub struct SortedTerms {
    /// In a schema of the fixed factors alone.
    pub fixed: Vec<Effect>,
    pub fixed_factors: FactorSet,
    pub structure: ErrorStructure,
}

/// A term whose levels group the rows.
pub(super) fn grouping(schema: &Schema, term: &tree::Term, role: &str) -> Result<Effect> {
    let found = effect(schema, term)?;
    let Some(covariate) = found.term.covariate else {
        return Ok(found);
    };

    let name = &schema.covariates[covariate];
    Err(Diagnostic::new(
        Code::Invalid,
        format!("{role} cannot hold a covariate, and {name} is one"),
    )
    .at(&term.span)
    .with_help(format!(
        "if the values of {name} are only labels, declare it a factor in place of a covariate"
    )))
}

pub(super) fn repeated(schema: &Schema, stated: &tree::Repeated) -> Result<Repeated> {
    let subject = grouping(schema, &stated.subject, "the subjects")?;
    let covariance = stated.covariance.as_ref().map(|word| {
        choice(
            word,
            "covariance",
            &WithinCovariance::ALL,
            WithinCovariance::name,
        )
    });

    let mut within = Vec::new();
    for term in &stated.within {
        let own = grouping(schema, term, "what is repeated")?;
        if schema.leaves(own.term.factors) & subject.term.factors != 0 {
            return Err(Diagnostic::new(Code::Invalid, format!("{} does not vary within a level of {}", own.name, subject.name))
                .at(&term.span)
                .with_help("before `in`, name only the factors at several of whose levels each subject is measured"));
        }
        within.extend(
            own.order
                .into_iter()
                .filter(|factor| {
                    subject.term.factors >> factor & 1 == 0 && !within.contains(factor)
                })
                .collect::<Vec<_>>(),
        );
    }

    let covariance = covariance.transpose()?.unwrap_or_default();
    if let Some(word) = stated
        .covariance
        .as_ref()
        .filter(|_| covariance == WithinCovariance::Autoregressive && within.len() > 1)
    {
        return Err(Diagnostic::new(
            Code::Invalid,
            "`ar1` counts lags along one factor, and there are several within subjects",
        )
        .at(&word.span)
        .with_help("write `using unstructured`, or leave out `using`"));
    }
    Ok(Repeated {
        within,
        subject,
        covariance,
    })
}

/// The subjects, and their interactions with the factors within them, lowest order first.
fn terms_of_subjects(schema: &Schema, repeated: &Repeated) -> Result<Vec<Effect>> {
    let mut within = Vec::new();
    schema.add_with_margins(
        &repeated
            .within
            .iter()
            .copied()
            .map(Variable::Factor)
            .collect::<Vec<_>>(),
        &mut within,
    )?;

    let interaction = |other: &Effect| {
        let factors = repeated.subject.order.iter().chain(
            other
                .order
                .iter()
                .filter(|factor| !repeated.subject.order.contains(factor)),
        );
        schema.effect(&factors.copied().map(Variable::Factor).collect::<Vec<_>>())
    };
    Ok([repeated.subject.clone()]
        .into_iter()
        .chain(within.iter().map(interaction))
        .collect())
}

/// The terms that are declared random, and those that `fixed` has taken back.
fn stated_terms(schema: &Schema, errors: &Errors) -> Result<(Vec<Effect>, Vec<Effect>)> {
    let (mut random, mut taken_back): (Vec<Effect>, Vec<Effect>) = Default::default();
    for stated in &errors.terms {
        // A `fixed` term may name a factor that has since been dropped.
        let own = match effect(schema, &stated.term) {
            Err(_) if !stated.is_random => continue,
            found => found?,
        };

        taken_back.retain(|other| other.term != own.term || !stated.is_random);
        match random.iter().position(|other| other.term == own.term) {
            Some(at) if !stated.is_random => taken_back.push(random.remove(at)),
            None if stated.is_random => random.push(own),
            _ => {}
        }
    }
    Ok((random, taken_back))
}

/// The terms after `constraint no`.
fn removed_terms(schema: &Schema, state: &State) -> Result<Vec<Term>> {
    let terms = state
        .constraints
        .iter()
        .flat_map(|constraint| match &constraint.restriction {
            Restriction::Without(terms) => &terms[..],
            Restriction::Equations(_) => &[],
        });
    terms.map(|term| Ok(effect(schema, term)?.term)).collect()
}

pub(super) fn random_slope(schema: &Schema, term: &Effect) -> Diagnostic {
    Diagnostic::new(
        Code::Invalid,
        format!(
            "{} would be a random slope: a random term cannot hold a covariate yet",
            term.name
        ),
    )
    .with_help(format!(
        "take it out of the model, which leaves a slope common to all levels of {}",
        schema.name(Term::of(term.term.factors))
    ))
}

/// Refuses a `fixed` term that cannot be so, since it is in the model and contains a random one.
fn check_fixed(
    schema: &Schema,
    errors: &Errors,
    in_model: &[Effect],
    declared: &[Effect],
) -> Result<()> {
    for (at, stated) in errors
        .terms
        .iter()
        .enumerate()
        .filter(|(_, stated)| !stated.is_random)
    {
        let Ok(own) = effect(schema, &stated.term) else {
            continue;
        };
        let is_overruled = |later: &Rc<StatedTerm>| {
            later.is_random
                && effect(schema, &later.term).is_ok_and(|later| own.term.contains(later.term))
        };
        let inner = declared
            .iter()
            .find(|inner| own.term != inner.term && own.term.contains(inner.term));

        if let Some(inner) = inner.filter(|_| {
            in_model.iter().any(|term| term.term == own.term)
                && !errors.terms[at..].iter().any(is_overruled)
        }) {
            return Err(Diagnostic::new(
                Code::Invalid,
                format!(
                    "{} cannot be fixed while {} is random",
                    own.name, inner.name
                ),
            )
            .at(&stated.term.span)
            .with_help(format!(
                "to make both fixed, write `fixed {}`; to do without it, `constraint no {}`",
                inner.name, own.name
            )));
        }
    }
    Ok(())
}

/// Refuses a `fixed` term that `repeated` makes an error. To take back one of `random` is another matter.
fn check_subjects(
    schema: &Schema,
    errors: &Errors,
    repeated: &Repeated,
    taken_back: &[Effect],
) -> Result<()> {
    let mut implied = terms_of_subjects(schema, repeated)?;
    if repeated.covariance != WithinCovariance::Spherical {
        implied.retain(|own| taken_back.iter().all(|other| other.term != own.term));
    }

    let refusal = |stated: &Rc<StatedTerm>| {
        let own = effect(schema, &stated.term)
            .ok()
            .filter(|_| !stated.is_random)?;
        let message = format!(
            "{} cannot be fixed while `repeated` makes it an error",
            own.name
        );
        let error = Diagnostic::new(Code::Invalid, message)
            .at(&stated.term.span)
            .with_help("leave out this `fixed`, or put `drop repeated` before it");
        implied
            .iter()
            .any(|other| other.term == own.term)
            .then_some(error)
    };
    errors.terms.iter().find_map(refusal).map_or(Ok(()), Err)
}

/// Refuses declarations that say two things of one error.
fn check_structure(structure: &ErrorStructure, errors: &Errors) -> Result<()> {
    let (Some(repeated), Some(stated)) = (structure.serial(), &errors.repeated) else {
        return Ok(());
    };
    let (covariance, subject) = (repeated.covariance.name(), &repeated.subject);
    let refusal = |message: String, help: &str| {
        Err(Diagnostic::new(Code::Invalid, message)
            .at(&stated.0)
            .with_help(help))
    };

    if structure.variance_by.is_some() {
        return refusal(
            format!(
                "`variance by` cannot be combined with `using {covariance}`, which states the residual's variances itself"
            ),
            "`using unstructured` gives each time its own variance; or leave out `using`, or `drop variance`",
        );
    }
    let within = structure
        .random
        .iter()
        .find(|term| term.term.contains(subject.term));
    match within.filter(|_| repeated.covariance == WithinCovariance::Unstructured) {
        Some(term) => refusal(
            format!(
                "an unstructured covariance already holds the variance of {}, so the two cannot be told apart",
                term.name
            ),
            &format!("take {} out of `random`, or write `using ar1`", term.name),
        ),
        None => Ok(()),
    }
}

fn sorted(schema: &Schema, state: &State) -> Result<SortedTerms> {
    let errors = &state.errors;
    let mut effects = model_effects(schema, state.model.as_ref().map(|model| &model.1[..]))?;
    if errors.is_empty() {
        return Ok(SortedTerms {
            fixed: effects,
            fixed_factors: schema.all(),
            structure: ErrorStructure::default(),
        });
    }

    let mut structure = ErrorStructure {
        random: Vec::new(),
        repeated: errors
            .repeated
            .as_ref()
            .map(|stated| repeated(schema, &stated.1))
            .transpose()?,
        variance_by: errors
            .variance_by
            .as_ref()
            .map(|stated| grouping(schema, &stated.1, "the groups of `variance by`"))
            .transpose()?,
    };
    let (mut declared, taken_back) = stated_terms(schema, errors)?;
    check_fixed(schema, errors, &effects, &declared)?;
    if let Some(repeated) = &structure.repeated {
        check_subjects(schema, errors, repeated, &taken_back)?;
    }

    match (&structure.repeated, structure.serial()) {
        (_, Some(serial)) => effects.retain(|effect| {
            !effect.term.contains(serial.subject.term) || effect.term.covariate.is_some()
        }),
        (Some(repeated), None) => declared.append(&mut terms_of_subjects(schema, repeated)?),
        (None, None) => {}
    }

    let subjects = structure
        .repeated
        .iter()
        .map(|repeated| repeated.subject.term);
    let roots: Vec<Term> = declared
        .iter()
        .map(|effect| effect.term)
        .chain(subjects)
        .collect();
    let is_random = |term: Term| roots.iter().any(|root| term.contains(*root));
    for effect in taken_back.iter().filter(|effect| !is_random(effect.term)) {
        schema.add_with_margins(
            &effect
                .order
                .iter()
                .copied()
                .map(Variable::Factor)
                .collect::<Vec<_>>(),
            &mut effects,
        )?;
    }
    for effect in declared {
        effects.extend(
            effects
                .iter()
                .all(|other| other.term != effect.term)
                .then_some(effect),
        );
    }
    let (mut random, fixed): (Vec<Effect>, Vec<Effect>) = effects
        .into_iter()
        .partition(|effect| is_random(effect.term));

    // A factor that is nested in a random one has no cells without it.
    let factors_of = |effects: &[Effect]| {
        effects
            .iter()
            .fold(0, |set, effect| set | effect.term.factors)
    };
    let of_repeated = structure.repeated.as_ref().map_or(0, |repeated| {
        repeated.subject.term.factors | set_of(repeated.within.iter().copied())
    });
    let only_random = (factors_of(&random) | of_repeated) & !factors_of(&fixed);
    let fixed_factors = set_of(
        members(schema.all() & !only_random)
            .filter(|&factor| schema.parents[factor] & only_random == 0),
    );

    // To do without a fixed term is to say nothing of the errors.
    let removed = removed_terms(schema, state)?;
    random.retain(|effect| {
        !removed
            .iter()
            .any(|&gone| is_random(gone) && effect.term.contains(gone))
    });
    if let Some(slope) = random.iter().find(|effect| effect.term.covariate.is_some()) {
        return Err(random_slope(schema, slope));
    }

    structure.random = random;
    check_structure(&structure, errors)?;
    Ok(SortedTerms {
        fixed: fixed
            .into_iter()
            .map(|effect| effect.among(fixed_factors))
            .collect(),
        fixed_factors,
        structure,
    })
}

impl Resolver {
    pub(crate) fn sorted_terms(&self) -> Result<SortedTerms> {
        sorted(&self.schema()?, &self.state)
    }

    /// Those that have cells.
    pub(super) fn fixed_factors(&self) -> Result<FactorSet> {
        if self.state.errors.is_empty() {
            Ok(self.schema()?.all())
        } else {
            Ok(self.sorted_terms()?.fixed_factors)
        }
    }
}
