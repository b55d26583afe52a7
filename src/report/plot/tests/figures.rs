//! Figures of any size, with simulated values.

use crate::results::figure::{
    Axis, Curve, CurvePoint, Difference, DifferencesFigure, FitFigure, FitObservation, Layout,
    MeanPoint, MeansFigure, Place, PredictedEffect, PredictionsFigure, Quantity, ResidualsFigure,
};

pub fn axis(title: &str, levels: usize) -> Axis {
    Axis {
        title: title.to_owned(),
        labels: (1..=levels).map(|at| format!("{title}{at}")).collect(),
    }
}

/// Each place of a grid, the last index varying fastest.
fn places(sizes: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [_, b, c] = sizes;
    (0..sizes.iter().product()).map(move |at: usize| [at / (b * c), at / c % b, at % c])
}

pub fn means(levels: usize, lines: usize, panels: usize) -> MeansFigure {
    let mut random = fastrand::Rng::with_seed(1);
    let point = |[panel, line, across]: [usize; 3]| {
        let estimate = 10.0 + (across as f64).sqrt() + line as f64 + 2.0 * random.f64();
        MeanPoint {
            across,
            line,
            panel,
            estimate,
            interval: Some((estimate - 1.0, estimate + 1.0)),
            ..MeanPoint::default()
        }
    };
    MeansFigure {
        response: "yield".to_owned(),
        confidence: 0.95,
        across: axis("A", levels),
        lines: (lines > 1).then(|| axis("B", lines)),
        panels: (panels > 1).then(|| axis("C", panels)),
        points: places([panels, lines, levels]).map(point).collect(),
        ..MeansFigure::default()
    }
}

pub fn differences(count: usize) -> DifferencesFigure {
    let difference = |at: usize| {
        let estimate = 3.0 * (at as f64).sin();
        let interval = Some((estimate - 2.0, estimate + 2.0));
        Difference {
            label: format!("V{at} - V0"),
            estimate: Some(estimate),
            interval,
            significant: estimate.abs() > 2.0,
        }
    };
    DifferencesFigure {
        response: "yield".to_owned(),
        quantity: Quantity::Mean,
        term: "variety".to_owned(),
        intervals: "95% intervals, Tukey".to_owned(),
        differences: (1..=count).map(difference).collect(),
    }
}

pub fn residuals(count: usize) -> ResidualsFigure {
    let mut random = fastrand::Rng::with_seed(2);
    let mut bell = |centre: f64| {
        (0..count)
            .map(|_| centre + random.f64() + random.f64() + random.f64() - 1.5)
            .collect()
    };
    ResidualsFigure {
        response: "yield".to_owned(),
        fitted: bell(20.0),
        residuals: bell(0.0),
    }
}

/// One place in `sparseness` is filled.
pub fn layout(rows: usize, columns: usize, sparseness: usize) -> Layout {
    let mut random = fastrand::Rng::with_seed(3);
    let place = |[panel, row, column]: [usize; 3]| {
        let count = Some(f64::from(random.u8(1..9)));
        (random.usize(..sparseness) == 0).then_some(Place {
            row,
            column,
            panel,
            count,
        })
    };
    let places = places([1, rows, columns]).filter_map(place).collect();
    Layout {
        rows: axis("V", rows),
        columns: axis("S", columns),
        panels: None,
        places,
    }
}

/// Parallel lines, with twelve observations about each.
pub fn fit(groups: usize) -> FitFigure {
    let mut random = fastrand::Rng::with_seed(4);
    let line = |group: usize, x: f64| 3.0 * group as f64 + 0.5 * x;
    let observation = |at: usize| {
        let (group, covariate) = (at % groups, 20.0 + 20.0 * random.f64());
        FitObservation {
            group,
            covariate,
            response: line(group, covariate) + 4.0 * random.f64() - 2.0,
        }
    };
    let point = |group, covariate| {
        let estimate = line(group, covariate);
        CurvePoint {
            covariate,
            estimate,
            interval: Some((estimate - 1.0, estimate + 1.0)),
        }
    };
    let curve = |group| Curve {
        group,
        points: vec![point(group, 20.0), point(group, 40.0)],
    };
    FitFigure {
        response: "gain".to_owned(),
        covariate: "age".to_owned(),
        confidence: 0.95,
        groups: Some(axis("diet", groups)),
        observations: (0..12 * groups).map(observation).collect(),
        curves: (0..groups).map(curve).collect(),
    }
}

/// The effect of `V{i}` is sin i.
pub fn predictions(count: usize) -> PredictionsFigure {
    let level = |at: usize| {
        let effect = (at as f64).sin();
        PredictedEffect {
            label: format!("V{at}"),
            effect,
            interval: Some((effect - 0.5, effect + 0.5)),
        }
    };
    PredictionsFigure {
        response: "yield".to_owned(),
        term: "variety".to_owned(),
        confidence: 0.95,
        predictions: (1..=count).map(level).collect(),
    }
}
