//! `show` and `plot`.

use crate::analysis::compare::Comparison;
use crate::analysis::plot::{
    Extras, differences_figures, fit_figures, means_figures, predictions_figures, residual_figures,
};
use crate::analysis::{Question, compare, means, predict, show};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::Observations;
use crate::interpreter::plan::{Means, PictureFile, PlannedCommand, Plot, View};
use crate::results::facts::Title;
use crate::results::figure::Figure;
use crate::results::{Outcome, Picture};

pub fn show(question: &Question, view: &View) -> Result<Outcome> {
    Ok(Outcome::Matrix(match view {
        View::Design => return show::describe(question).map(Outcome::Design),
        View::Cells { by, of_units } => {
            show::cell_summaries(of_units.as_deref().unwrap_or(question), by.as_ref())?
        }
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

/// `what` is the plural that needs them.
fn observations(planned: &PlannedCommand, what: &str) -> Result<Observations> {
    planned.observations()?.ok_or_else(|| {
        Diagnostic::new(
            Code::Invalid,
            format!("{what} need the rows, and the data is a summary"),
        )
        .with_help("`plot means` and `plot compare` work from a summary")
    })
}

fn plotted(title: &Title) -> Title {
    Title::Plotted(Box::new(title.clone()))
}

fn of_means(
    planned: &PlannedCommand,
    margins: &Means,
    with_points: bool,
    letters: Option<&Comparison>,
) -> Result<(Title, Vec<Figure>)> {
    let question = &planned.question;
    let means = means::means(question, &margins.effect, &margins.order)?;
    let points = with_points
        .then(|| observations(planned, "the points"))
        .transpose()?;
    let letters = letters
        .map(|comparison| compare::compare(question, comparison))
        .transpose()?;

    // The term's own factors run across, before those of `by`.
    let mut order = margins.order.clone();
    order.rotate_left(
        margins
            .order
            .len()
            .saturating_sub(margins.effect.order.len()),
    );

    let extras = Extras {
        points: points.as_ref(),
        letters: letters.as_ref(),
    };
    Ok((
        plotted(&means.title),
        means_figures(question, &order, &means, &extras),
    ))
}

pub fn plot(planned: &PlannedCommand, plot: &Plot, file: Option<&PictureFile>) -> Result<Picture> {
    let question = &planned.question;

    let (title, figures) = match plot {
        Plot::Means {
            means,
            with_points,
            letters,
        } => of_means(planned, means, *with_points, letters.as_deref())?,
        Plot::Compare(comparison) => {
            let found = compare::compare(question, comparison)?;
            (
                plotted(&found.differences.title),
                differences_figures(&found),
            )
        }
        Plot::Predict(term) => {
            let found = predict::predict(question, *term)?;
            (
                plotted(&found.title),
                predictions_figures(question, *term, &found),
            )
        }
        Plot::Fit { covariate, groups } => {
            let title = Title::Fit {
                responses: question.response_names(),
                covariate: question.design().covariates[*covariate].clone(),
            };
            (
                title,
                fit_figures(
                    question,
                    *covariate,
                    groups,
                    &observations(planned, "fitted lines")?,
                )?,
            )
        }
        Plot::Design => (
            Title::Counts,
            vec![Figure::Design(show::layout(&question.model().frame)?)],
        ),
        Plot::Residuals => (
            Title::Residuals,
            residual_figures(question, &observations(planned, "residuals")?)?,
        ),
    };

    Ok(Picture {
        title,
        file: file.map(|file| file.written.clone()),
        figures,
        notes: Vec::new(),
    })
}
