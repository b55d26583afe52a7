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
    Fit(FitFigure),
    Predictions(PredictionsFigure),
}

/// What is estimated of the response.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Quantity {
    #[default]
    Mean,
    /// Its slope on this covariate.
    Slope(String),
}

/// An interaction plot. A combination without a point is a gap, at which its line breaks.
#[derive(Clone, Debug, Default)]
pub struct MeansFigure {
    pub response: String,
    pub quantity: Quantity,
    pub confidence: f64,
    pub across: Axis,
    pub lines: Option<Axis>,
    pub panels: Option<Axis>,
    pub points: Vec<MeanPoint>,
    /// The rows behind the means, under `with points`.
    pub observations: Vec<Observation>,
    /// Where the points' letters come from, under `with letters`.
    pub lettering: Option<Lettering>,
}

#[derive(Clone, Debug, Default)]
pub struct MeanPoint {
    /// Indices into the axes' labels; 0 where there is no such axis.
    pub across: usize,
    pub line: usize,
    pub panel: usize,
    pub estimate: f64,
    pub interval: Option<(f64, f64)>,
    /// The mean has no observation of its own, and rests on a constraint.
    pub hollow: bool,
    /// Its letter groups, such as `ab`; empty if it has none.
    pub letters: String,
}

/// A row of the data, placed as a [`MeanPoint`] is.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub across: usize,
    pub line: usize,
    pub panel: usize,
    pub value: f64,
}

/// The comparisons that letter groups sum up.
#[derive(Clone, Debug)]
pub struct Lettering {
    /// The adjustment's name, such as `Tukey`; `None` if there is none.
    pub adjustment: Option<String>,
    /// The factors of `by`, at each level of which the letters start afresh.
    pub within: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct DifferencesFigure {
    pub response: String,
    pub quantity: Quantity,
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

/// The response against a covariate, with the model's fit in each group.
#[derive(Clone, Debug, Default)]
pub struct FitFigure {
    pub response: String,
    pub covariate: String,
    pub confidence: f64,
    pub groups: Option<Axis>,
    /// Empty for summary data.
    pub observations: Vec<FitObservation>,
    /// A group whose fit cannot be estimated has none.
    pub curves: Vec<Curve>,
}

#[derive(Clone, Copy, Debug)]
pub struct FitObservation {
    /// An index into the groups' labels; 0 if there are no groups.
    pub group: usize,
    pub covariate: f64,
    pub response: f64,
}

#[derive(Clone, Debug)]
pub struct Curve {
    pub group: usize,
    /// In rising order of the covariate, and close enough to be joined by straight lines.
    pub points: Vec<CurvePoint>,
}

#[derive(Clone, Copy, Debug)]
pub struct CurvePoint {
    pub covariate: f64,
    pub estimate: f64,
    pub interval: Option<(f64, f64)>,
}

/// The predicted effects of a random term's levels, in any order. The picture ranks them.
#[derive(Clone, Debug, Default)]
pub struct PredictionsFigure {
    pub response: String,
    pub term: String,
    pub confidence: f64,
    pub predictions: Vec<PredictedEffect>,
}

#[derive(Clone, Debug)]
pub struct PredictedEffect {
    pub label: String,
    pub effect: f64,
    pub interval: Option<(f64, f64)>,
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
