//! What a picture shows, as plain values.

/// A factor, or several taken together, along one direction of a picture.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    pub title: String,
    pub labels: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Figure {
    Means(MeansFigure),
    Differences(DifferencesFigure),
    Residuals(ResidualsFigure),
    Design(Layout),
}

/// An interaction plot. A combination without a point is a gap, at which its line breaks.
#[derive(Clone, Debug)]
pub struct MeansFigure {
    pub response: String,
    pub confidence: f64,
    pub across: Axis,
    pub lines: Option<Axis>,
    pub panels: Option<Axis>,
    pub points: Vec<MeanPoint>,
}

#[derive(Clone, Debug)]
pub struct MeanPoint {
    /// Indices into the axes' labels; 0 where there is no such axis.
    pub across: usize,
    pub line: usize,
    pub panel: usize,
    pub estimate: f64,
    pub interval: Option<(f64, f64)>,
    /// The mean has no observation of its own, and rests on a constraint.
    pub hollow: bool,
}

#[derive(Clone, Debug)]
pub struct DifferencesFigure {
    pub response: String,
    pub term: String,
    /// What the intervals are, as in `95% intervals, Tukey`.
    pub intervals: String,
    pub differences: Vec<Difference>,
}

#[derive(Clone, Debug)]
pub struct Difference {
    pub label: String,
    /// `None` if it cannot be estimated.
    pub estimate: Option<f64>,
    pub interval: Option<(f64, f64)>,
    pub significant: bool,
}

/// One value of each for every row, in the data's order.
#[derive(Clone, Debug)]
pub struct ResidualsFigure {
    pub response: String,
    pub fitted: Vec<f64>,
    pub residuals: Vec<f64>,
}

/// The counts of a design on a grid. A place that is not listed is an empty cell.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub rows: Axis,
    pub columns: Axis,
    pub panels: Option<Axis>,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub row: usize,
    pub column: usize,
    pub panel: usize,
    /// `None` for an absent cell.
    pub count: Option<f64>,
}
