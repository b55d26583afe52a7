//! The plans of `show` and `plot`.

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexSet;

use super::Resolver;
use super::lower::effect;
use super::margins::{by_effect, comparison, means};
use super::modifiers::Options;
use super::random_terms::predicted_term;
use super::state::NamedTest;
use crate::analysis::{Modifiers, Question};
use crate::data::quoted;
use crate::design::{Design, Variable};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result, Source};
use crate::inference::Experiment;
use crate::interpreter::plan::{Command, PictureFile, Plot, View};
use crate::model::DeclaredModel;
use crate::syntax::tree::{self, Show, StatementKind, Subject, Word};
use crate::syntax::{Dialect, parse};

/// The text as a term, if it is one.
fn as_term(text: &str) -> Option<tree::Term> {
    let mut script = parse(&Source::new("", &format!("means {text}")), Dialect::Script);
    match script.statements.pop()?.kind {
        StatementKind::Command(tree::Command::Means(term), _) => Some(term),
        _ => None,
    }
}

fn picture_file(
    file: &Word,
    plot: &tree::Plot,
    question: &Question,
    folder: &Path,
) -> Result<PictureFile> {
    let fault = |message: &str| Diagnostic::new(Code::Invalid, message).at(&file.span);

    let name = file.text.to_lowercase();
    if !name.ends_with(".svg") && !name.ends_with(".png") {
        let svg = Path::new(&file.text).with_extension("svg");
        return Err(fault(
            "a picture is written as SVG or PNG, so its name must end in .svg or .png",
        )
        .with_help(format!("write: to {}", quoted(&svg.to_string_lossy()))));
    }
    if question.responses.len() > 1 && !matches!(plot, tree::Plot::Design) {
        return Err(
            fault("a file holds the picture of one response").with_help(format!(
                "choose it by adding: on {}",
                question.design().responses[0]
            )),
        );
    }

    Ok(PictureFile {
        written: file.text.clone(),
        path: folder.join(&file.text),
    })
}

fn cells(question: &Question, by: Option<&tree::Term>) -> Result<View> {
    let Some(term) = by else {
        return Ok(View::Cells {
            by: None,
            of_units: None,
        });
    };
    let names_random = term
        .names
        .iter()
        .any(|word| question.design().random_factors.contains(&word.text));
    let layout = question.experiment.layout().filter(|_| names_random);

    let by = effect(
        layout.map_or(question.design(), |layout| &layout.schema),
        term,
    )?;
    if by.term.covariate.is_some() {
        return Err(Diagnostic::new(
            Code::Invalid,
            "cells are combinations of factors, and this term holds a covariate",
        )
        .at(&term.span)
        .with_help("name the factors alone; each covariate's mean is shown"));
    }
    let Some(layout) = layout else {
        return Ok(View::Cells {
            by: Some(by),
            of_units: None,
        });
    };

    let model = DeclaredModel::new(&layout.units.matrices, Vec::new(), Vec::new())?;
    let experiment = Rc::new(Experiment::new(layout.units.clone(), model, None));
    let modifiers = Modifiers {
        given: experiment.model.clone(),
        ..question.modifiers.clone()
    };
    Ok(View::Cells {
        by: Some(by),
        of_units: Some(Box::new(Question::new(&experiment, modifiers))),
    })
}

fn plot_of_means(design: &Design, term: &tree::Term, options: &Options) -> Result<Plot> {
    let (means, has_letters) = (
        means(design, term, options)?,
        options.with.contains(&"letters"),
    );
    let with_points = options.with.contains(&"points");

    if !has_letters && (options.adjustment.is_some() || options.together) {
        return Err(Diagnostic::new(
            Code::Invalid,
            "only the letters of a plot of means are adjusted",
        )
        .with_help("add `with letters`, or use `plot compare`"));
    }
    if with_points && means.effect.term.covariate.is_some() {
        return Err(
            Diagnostic::new(Code::Invalid, "an observation has no slope to plot")
                .with_help("`plot fit` shows the observations with the fitted lines"),
        );
    }

    let letters = has_letters
        .then(|| comparison(design, term, options).map(Box::new))
        .transpose()?;
    Ok(Plot::Means {
        means,
        with_points,
        letters,
    })
}

/// The groups are the factors after `by`, and any that the term itself has.
fn plot_of_fit(design: &Design, term: &tree::Term, options: &Options) -> Result<Plot> {
    let own = effect(design, term)?;
    let covariate = own.term.covariate.ok_or_else(|| {
        Diagnostic::new(
            Code::Invalid,
            format!("`plot fit` needs a covariate, and {} is not one", own.name),
        )
        .at(&term.span)
        .with_help(format!(
            "for a factor, write `plot means {} with points`",
            term.span.one_line()
        ))
    })?;

    let by = by_effect(design, &own, options)?
        .map(|by| by.order)
        .unwrap_or_default();
    let factors: IndexSet<usize> = own.order.into_iter().chain(by).collect();
    Ok(Plot::Fit {
        covariate,
        groups: design.effect(
            &factors
                .into_iter()
                .map(Variable::Factor)
                .collect::<Vec<_>>(),
        ),
    })
}

impl Resolver {
    pub(super) fn view(&self, show: &Show, options: &Options, question: &Question) -> Result<View> {
        Ok(match show {
            Show::Design => View::Design,
            Show::Cells(term) => cells(question, term.as_ref())?,
            Show::W => View::W,
            Show::G => View::G,
            Show::Covariance(term) => View::Covariance(effect(question.design(), term)?),
            Show::H(name) => {
                let test = self.named_test(name, question.design())?;
                let own = Options::of(&test.modifiers)?;
                let own = Options {
                    weighting: options.weighting.or(own.weighting),
                    ..own
                };

                let question = Box::new(self.question(&question.experiment, &own)?);
                View::H {
                    name: name.text.clone(),
                    equations: self.equations_of(&test, &question)?,
                    question,
                }
            }
        })
    }

    /// The test with this name, or else a term's usual hypothesis.
    fn named_test(&self, word: &Word, design: &Design) -> Result<Rc<NamedTest>> {
        let tests = &self.state.tests;
        let term =
            as_term(&word.text).and_then(|term| Some((effect(design, &term).ok()?.name, term)));
        let known = tests
            .get(&word.text)
            .or_else(|| tests.get(&term.as_ref()?.0))
            .cloned();
        let usual = term.map(|(_, term)| {
            Rc::new(NamedTest {
                subject: Subject::Term(term),
                modifiers: Vec::new(),
                scope: 0,
            })
        });

        known.or(usual).ok_or_else(|| {
            let names: IndexSet<&String> = tests.keys().chain(&design.factors).collect();
            Diagnostic::new(
                Code::UnknownName,
                format!("no test or term is called `{}`", word.text),
            )
            .at(&word.span)
            .with_helps(suggestions(
                &word.text,
                "the script has",
                &Vec::from_iter(names),
            ))
        })
    }

    pub(super) fn plot(
        &self,
        plot: &tree::Plot,
        options: &Options,
        question: &Question,
        folder: &Path,
    ) -> Result<Command> {
        let file = options
            .to
            .map(|file| picture_file(file, plot, question, folder))
            .transpose()?;

        let plot = match plot {
            tree::Plot::Means(term) => plot_of_means(question.design(), term, options)?,
            tree::Plot::Compare(term) => {
                Plot::Compare(comparison(question.design(), term, options)?)
            }
            tree::Plot::Residuals => Plot::Residuals,
            tree::Plot::Design => Plot::Design,
            tree::Plot::Predict(term) => Plot::Predict(predicted_term(&question.experiment, term)?),
            tree::Plot::Fit(term) => plot_of_fit(question.design(), term, options)?,
        };
        Ok(Command::Plot { plot, file })
    }
}
