//! `show` and `plot`.

use super::{Call, Options, compare, means};
use crate::analysis::inspection::{self, differences_figures, means_figures, residual_figures};
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result, Source};
use crate::interpreter::lower::effect;
use crate::interpreter::session::{Mode, Session};
use crate::interpreter::state::NamedTest;
use crate::results::figure::Figure;
use crate::results::{Matrix, Outcome, Picture};
use crate::syntax::tree::{Command, Plot, Show, StatementKind, Subject, Term, Word};
use crate::syntax::{Dialect, parse};

/// The text as a term, if it is one.
fn as_term(text: &str) -> Option<Term> {
    match parse(&Source::new("", &format!("means {text}")), Dialect::Script)
        .statements
        .pop()?
        .kind
    {
        StatementKind::Command(Command::Means(term), _) => Some(term),
        _ => None,
    }
}

impl Session {
    pub(crate) fn show(&self, show: &Show, call: &Call) -> Result<Outcome> {
        let question = call.question;
        Ok(Outcome::Matrix(match show {
            Show::Design => return inspection::describe(question).map(Outcome::Design),
            Show::Cells(_) => inspection::cell_summaries(question)?,
            Show::W => inspection::incidence_matrix(question)?,
            Show::G => inspection::constraint_matrix(question)?,
            Show::H(name) => self.hypothesis_matrix(name, call)?,
            Show::Covariance(term) => {
                inspection::covariance_matrix(question, &effect(question.design(), term)?)?
            }
        }))
    }

    /// H of a named test, or else of a term's usual hypothesis.
    fn hypothesis_matrix(&self, word: &Word, call: &Call) -> Result<Matrix> {
        let (design, tests) = (call.question.design(), &self.state.tests);
        let term =
            as_term(&word.text).and_then(|term| Some((effect(design, &term).ok()?.name, term)));
        let known = tests
            .get(&word.text)
            .or_else(|| tests.get(&term.as_ref()?.0))
            .cloned();
        let usual = term.map(|(_, term)| {
            NamedTest {
                subject: Subject::Term(term),
                modifiers: Vec::new(),
                scope: 0,
            }
            .into()
        });
        let Some(test) = known.or(usual) else {
            let error = Diagnostic::new(
                Code::UnknownName,
                format!("no test or term is called `{}`", word.text),
            )
            .at(&word.span);
            return Err(error.with_helps(suggestions(
                &word.text,
                "the script has",
                &tests
                    .keys()
                    .chain(&design.factors)
                    .collect::<indexmap::IndexSet<_>>()
                    .into_iter()
                    .collect::<Vec<_>>(),
            )));
        };
        let mut options = Options::of(&test.modifiers)?;
        options.weighting = call.options.weighting.or(options.weighting);
        let question = self.question(&call.question.model, &options)?;
        let equations: Vec<_> = (1..)
            .map(|row: usize| row.to_string())
            .zip(self.whole_hypothesis(&test, &question)?)
            .collect();
        let matrix = inspection::equation_matrix(
            design,
            "H",
            format!("H of test {}, in Hμ = h", word.text),
            &equations,
        )?;
        Ok(Matrix {
            notes: question.place_note().into_iter().collect(),
            ..matrix
        })
    }

    pub(crate) fn plot(&self, plot: &Plot, call: &Call) -> Result<Picture> {
        let (question, design) = (call.question, call.question.design());
        if let Some(file) = call.options.to {
            let fault = |message: &str| Diagnostic::new(Code::Invalid, message).at(&file.span);
            if !file.text.to_lowercase().ends_with(".svg") {
                let svg = std::path::Path::new(&file.text).with_extension("svg");
                return Err(
                    fault("a picture is written as SVG, so its name must end in .svg").with_help(
                        format!("write: to {}", crate::data::quoted(&svg.to_string_lossy())),
                    ),
                );
            }
            if question.responses.len() > 1 && !matches!(plot, Plot::Design) {
                return Err(fault("a file holds the picture of one response")
                    .with_help(format!("choose it by adding: on {}", design.responses[0])));
            }
        }
        let (title, figures) = match plot {
            Plot::Means(term) => {
                let (mut order, means) = means(term, call)?;
                let by = order.len() - effect(design, term)?.order.len().min(order.len());
                order.rotate_left(by);
                (
                    format!("{}, plotted", means.title),
                    means_figures(design, &order, &means),
                )
            }
            Plot::Compare(term) => compare(term, call).map(|found| {
                (
                    format!("{}, plotted", found.differences.title),
                    differences_figures(&found),
                )
            })?,
            Plot::Predict(_) | Plot::Fit(_) => {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    "this plot is not available yet",
                ));
            }
            Plot::Design => (
                "Counts of the design".into(),
                vec![Figure::Design(inspection::layout(&question.fit().sample)?)],
            ),
            Plot::Residuals if self.mode != Mode::Run => ("Residuals".into(), Vec::new()),
            Plot::Residuals => {
                let summary = || {
                    Diagnostic::new(
                        Code::Invalid,
                        "residuals need the rows, and the data is a summary",
                    )
                    .with_help("`plot means` and `plot compare` work from a summary")
                };
                (
                    "Residuals".into(),
                    residual_figures(question, &self.rows()?.ok_or_else(summary)?),
                )
            }
        };
        Ok(Picture {
            title,
            file: call.options.to.map(|file| file.text.clone()),
            figures,
        })
    }
}
