//! Figures as SVG. Each kind of plot lays out a `Page` of charts, and draws its marks on them.

mod canvas;
mod chart;
mod design;
mod differences;
mod legend;
mod means;
mod page;
mod residuals;
mod ruler;
#[cfg(test)]
mod tests;

use crate::results::figure::Figure;

/// A whole SVG document, which may also stand inside HTML. The same figure gives the same bytes.
pub fn svg(figure: &Figure) -> String {
    let title = title(figure);
    match figure {
        Figure::Means(means) => means::svg(means, &title),
        Figure::Differences(differences) => differences::svg(differences, &title),
        Figure::Residuals(residuals) => residuals::svg(residuals, &title),
        Figure::Design(layout) => design::svg(layout, &title),
    }
}

/// What the picture shows, for a reader who cannot see it.
pub fn title(figure: &Figure) -> String {
    match figure {
        Figure::Means(means) => format!("Means of {} by {}", means.response, means.across.title),
        Figure::Differences(pairs) => {
            format!(
                "Differences in {} between levels of {}",
                pairs.response, pairs.term
            )
        }
        Figure::Residuals(residuals) => format!("Residuals of {}", residuals.response),
        Figure::Design(_) => "The number of observations in each cell".to_owned(),
    }
}
