//! Pictures, with the variables' captions on their axes.

use super::{Block, Manner, framed};
use crate::results::figure::{Axis, Figure, Quantity};
use crate::results::{Captions, Picture};

/// The figure with labels and scales in place of names.
pub fn captioned(figure: &Figure, captions: &Captions) -> Figure {
    let variable = |name: &mut String| *name = captions.of(name);
    let term = |name: &mut String| *name = captions.of_term(name);
    let axis = |axis: &mut Axis| term(&mut axis.title);
    let quantity = |quantity: &mut Quantity| {
        if let Quantity::Slope(covariate) = quantity {
            variable(covariate);
        }
    };

    let mut figure = figure.clone();
    match &mut figure {
        Figure::Means(means) => {
            variable(&mut means.response);
            quantity(&mut means.quantity);
            [&mut means.across]
                .into_iter()
                .chain(&mut means.lines)
                .chain(&mut means.panels)
                .for_each(axis);
        }
        Figure::Differences(differences) => {
            variable(&mut differences.response);
            quantity(&mut differences.quantity);
            term(&mut differences.term);
        }
        Figure::Fit(fit) => {
            [&mut fit.response, &mut fit.covariate]
                .into_iter()
                .for_each(variable);
            fit.groups.iter_mut().for_each(axis);
        }
        Figure::Predictions(predictions) => {
            variable(&mut predictions.response);
            term(&mut predictions.term);
        }
        Figure::Residuals(residuals) => variable(&mut residuals.response),
        Figure::Design(layout) => [&mut layout.rows, &mut layout.columns]
            .into_iter()
            .chain(&mut layout.panels)
            .for_each(axis),
    }
    figure
}

pub fn picture(picture: &Picture, manner: Manner) -> Vec<Block> {
    let block = |figure: &Figure| Block::Figure {
        figure: Box::new(captioned(figure, manner.captions)),
        saved: picture.file.clone(),
    };
    framed(
        manner.heading(&picture.title, &[]),
        picture.figures.iter().map(block),
        &picture.notes,
    )
}
