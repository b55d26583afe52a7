//! Figures as pictures.
//!
//! Each kind of plot lays out a `Page` of charts and makes its marks on a `Canvas`. The `Drawing`
//! that results is then written in a picture format.

mod canvas;
mod chart;
mod design;
mod differences;
mod fit;
mod legend;
mod means;
mod page;
#[cfg(feature = "png")]
mod png;
mod predictions;
mod residuals;
mod ruler;
mod scatter;
mod svg;
#[cfg(test)]
mod tests;

pub use canvas::Drawing;

use crate::diagnostic::words::joined;
use crate::results::figure::{Figure, Quantity};

/// The picture, with its notes kept apart for a caption.
pub fn draw(figure: &Figure) -> Drawing {
    let drawing = match figure {
        Figure::Means(means) => means::draw(means),
        Figure::Differences(differences) => differences::draw(differences),
        Figure::Residuals(residuals) => residuals::draw(residuals),
        Figure::Design(layout) => design::draw(layout),
        Figure::Fit(fit) => fit::draw(fit),
        Figure::Predictions(predictions) => predictions::draw(predictions),
    };
    Drawing {
        title: title(figure),
        ..drawing
    }
}

/// Why a build has no PNG to give.
pub const WITHOUT_PNG: &str = "this anv was built without its feature `png`";

/// Whether a picture's file is to be a PNG, rather than an SVG.
pub fn is_png(name: &str) -> bool {
    name.to_lowercase().ends_with(".png")
}

impl Drawing {
    /// `None` in a build without the feature `png`.
    pub fn png(&self) -> Option<std::io::Result<Vec<u8>>> {
        #[cfg(feature = "png")]
        return Some(png::png(self));
        #[cfg(not(feature = "png"))]
        None
    }

    /// The first letter that a PNG would show wrongly.
    pub fn letter_missing_from_png(&self) -> Option<char> {
        #[cfg(feature = "png")]
        return png::missing_letter(self);
        #[cfg(not(feature = "png"))]
        None
    }
}

/// What the picture shows: its caption, and its name for a reader who cannot see it.
pub fn title(figure: &Figure) -> String {
    match figure {
        Figure::Means(means) => {
            let what = match &means.quantity {
                Quantity::Mean => format!("Means of {}", means.response),
                Quantity::Slope(covariate) => {
                    format!("Slopes of {} on {covariate}", means.response)
                }
            };
            let axes = [
                Some(&means.across),
                means.lines.as_ref(),
                means.panels.as_ref(),
            ];
            by(what, axes.into_iter().flatten().map(|axis| &axis.title))
        }
        Figure::Differences(pairs) => format!(
            "Differences in {} between levels of {}",
            differences::compared(pairs),
            pairs.term
        ),
        Figure::Residuals(residuals) => format!("Residuals of {}", residuals.response),
        Figure::Design(_) => "The number of observations in each cell".to_owned(),
        Figure::Fit(fit) => by(
            format!("Fit of {} against {}", fit.response, fit.covariate),
            fit.groups.iter().map(|axis| &axis.title),
        ),
        Figure::Predictions(ranked) => format!(
            "Predicted effects of {} on {}",
            ranked.term, ranked.response
        ),
    }
}

fn by<'a>(what: String, factors: impl Iterator<Item = &'a String>) -> String {
    let factors: Vec<String> = factors.filter(|name| !name.is_empty()).cloned().collect();
    if factors.is_empty() {
        return what;
    }
    format!("{what} by {}", joined(factors, "and"))
}
