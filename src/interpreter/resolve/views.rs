//! The plans of `show` and `plot`.

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexSet;

use super::Resolver;
use super::lower::effect;
use super::margins::{comparison, means};
use super::modifiers::Options;
use super::state::NamedTest;
use crate::analysis::Question;
use crate::data::quoted;
use crate::design::Design;
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result, Source};
use crate::interpreter::plan::{Command, PictureFile, Plot, View};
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

impl Resolver {
    pub(super) fn view(&self, show: &Show, options: &Options, question: &Question) -> Result<View> {
        Ok(match show {
            Show::Design => View::Design,
            Show::Cells(_) => View::Cells,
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
            tree::Plot::Means(term) => Plot::Means(means(question.design(), term, options)?),
            tree::Plot::Compare(term) => {
                Plot::Compare(comparison(question.design(), term, options)?)
            }
            tree::Plot::Residuals => Plot::Residuals,
            tree::Plot::Design => Plot::Design,
            _ => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "this plot is not available yet",
                ));
            }
        };
        Ok(Command::Plot { plot, file })
    }
}
