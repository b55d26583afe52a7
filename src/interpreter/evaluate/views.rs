//! `show` and `plot`.

use crate::analysis::plot::{differences_figures, means_figures, residual_figures};
use crate::analysis::{Question, compare, means, show};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::plan::{PictureFile, PlannedCommand, Plot, View};
use crate::results::facts::Title;
use crate::results::figure::Figure;
use crate::results::{Outcome, Picture};

pub fn show(question: &Question, view: &View) -> Result<Outcome> {
    Ok(Outcome::Matrix(match view {
        View::Design => return show::describe(question).map(Outcome::Design),
        View::Cells => show::cell_summaries(question)?,
        View::W => show::incidence_matrix(question)?,
        View::G => show::constraint_matrix(question)?,
        View::H {
            name,
            question,
            equations,
        } => show::hypothesis_matrix(question, name, equations)?,
        View::Covariance(effect) => show::covariance_matrix(question, effect)?,
    }))
}

pub fn plot(planned: &PlannedCommand, plot: &Plot, file: Option<&PictureFile>) -> Result<Picture> {
    let question = &planned.question;

    let (title, figures) = match plot {
        Plot::Means(margins) => {
            let means = means::means(question, &margins.effect, &margins.order)?;
            // The term's own factors run across, before those of `by`.
            let mut order = margins.order.clone();
            order.rotate_left(
                margins
                    .order
                    .len()
                    .saturating_sub(margins.effect.order.len()),
            );
            (
                Title::Plotted(Box::new(means.title.clone())),
                means_figures(question.design(), &order, &means),
            )
        }
        Plot::Compare(comparison) => {
            let found = compare::compare(question, comparison)?;
            (
                Title::Plotted(Box::new(found.differences.title.clone())),
                differences_figures(&found),
            )
        }
        Plot::Design => (
            Title::Counts,
            vec![Figure::Design(show::layout(&question.model().frame)?)],
        ),
        Plot::Residuals => {
            let rows = planned.read_rows()?.ok_or_else(|| {
                Diagnostic::new(
                    Code::Invalid,
                    "residuals need the rows, and the data is a summary",
                )
                .with_help("`plot means` and `plot compare` work from a summary")
            })?;
            (Title::Residuals, residual_figures(question, &rows)?)
        }
    };

    Ok(Picture {
        title,
        file: file.map(|file| file.written.clone()),
        figures,
        notes: Vec::new(),
    })
}
