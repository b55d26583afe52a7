//! Observations as small marks, thinned where very many would crowd.

use std::collections::BTreeSet;

use super::canvas::{Canvas, Marker, Point};
use crate::diagnostic::words::grouped;

/// Past this many observations in a picture, they are thinned.
pub const MOST_DRAWN: usize = 2_000;
/// Thinning keeps one point in each square of this many pixels a side.
pub const PATCH: f64 = 4.0;

/// `total` counts the observations of the whole picture. A lone point always has its own patch, so
/// thinning loses no outlier.
pub fn draw(
    canvas: &mut Canvas,
    points: impl Iterator<Item = (Point, Marker)>,
    total: usize,
    radius: f64,
) {
    let mut taken = BTreeSet::new();
    for ((x, y), marker) in points {
        if total <= MOST_DRAWN || taken.insert(((x / PATCH) as i32, (y / PATCH) as i32)) {
            canvas.marker((x, y), marker, radius);
        }
    }
}

pub fn note(total: usize) -> Option<String> {
    (total > MOST_DRAWN).then(|| {
        format!(
            "The {} observations are thinned where they crowd.",
            grouped(total)
        )
    })
}
