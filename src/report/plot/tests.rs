//! All values here are simulated.

use super::canvas::{Drawing, Mark, Point};
use super::draw;
use crate::results::figure::{
    Axis, Curve, CurvePoint, Difference, DifferencesFigure, Figure, FitFigure, FitObservation,
    Layout, Lettering, MeanPoint, MeansFigure, Observation, Place, PredictedEffect,
    PredictionsFigure, Quantity, ResidualsFigure,
};

fn axis(title: &str, levels: usize) -> Axis {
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

fn means(levels: usize, lines: usize, panels: usize) -> MeansFigure {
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

fn differences(count: usize) -> DifferencesFigure {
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

fn residuals(count: usize) -> ResidualsFigure {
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
fn layout(rows: usize, columns: usize, sparseness: usize) -> Layout {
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
fn fit(groups: usize) -> FitFigure {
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
fn predictions(count: usize) -> PredictionsFigure {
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

fn place_of(drawing: &Drawing, wanted: &str) -> Point {
    let place = drawing.marks.iter().find_map(|mark| match mark {
        Mark::Text { text, at, .. } if text == wanted => Some(*at),
        _ => None,
    });
    place.expect(wanted)
}

fn discs(drawing: &Drawing) -> Vec<Point> {
    let centre = |mark: &Mark| match mark {
        Mark::Disc { centre, .. } => Some(*centre),
        _ => None,
    };
    drawing.marks.iter().filter_map(centre).collect()
}

fn svg(figure: &Figure) -> String {
    draw(figure).with_notes().svg()
}

fn shows(picture: &str, text: &str) -> bool {
    picture.contains(&format!(">{text}</text>"))
}

#[test]
fn a_line_breaks_at_a_gap() {
    let mut figure = means(5, 1, 1);
    let stretches = |figure: &MeansFigure| {
        svg(&Figure::Means(figure.clone()))
            .matches(r##"stroke="#0072b2" stroke-width="1.6""##)
            .count()
    };
    assert_eq!(stretches(&figure), 1);
    figure.points.remove(2);
    assert_eq!(stretches(&figure), 2);
}

#[test]
fn a_mean_that_rests_on_a_constraint_is_hollow_and_explained() {
    let mut figure = means(3, 1, 1);
    figure.points[1].hollow = true;
    let picture = svg(&Figure::Means(figure));
    let white_circles = picture
        .lines()
        .filter(|line| line.starts_with("<circle") && line.contains("#ffffff"));
    assert_eq!(white_circles.count(), 2);
    assert!(shows(&picture, "hollow: rests on a constraint"));
}

#[test]
fn axes_lines_and_panels_are_named() {
    let picture = svg(&Figure::Means(means(3, 2, 2)));
    for text in [
        "A",
        "A3",
        "Mean yield",
        "B:",
        "B2",
        "C: C2",
        "Bars are 95% confidence intervals.",
    ] {
        assert!(shows(&picture, text), "{text}");
    }
}

#[test]
fn slopes_are_not_called_means() {
    let slope = || Quantity::Slope("age".to_owned());
    let figures = [
        Figure::Means(MeansFigure {
            quantity: slope(),
            ..means(2, 1, 1)
        }),
        Figure::Differences(DifferencesFigure {
            quantity: slope(),
            ..differences(2)
        }),
    ];
    for picture in figures.iter().map(svg) {
        assert!(picture.contains("lope of yield on age") && !picture.contains("Mean"));
    }
}

#[test]
fn letters_stand_above_the_observations_and_within_the_picture() {
    let mut figure = means(2, 1, 1);
    figure.points[0].letters = "ab".to_owned();
    figure.lettering = Some(Lettering {
        adjustment: Some("Tukey".to_owned()),
        within: Vec::new(),
    });
    let row = |value| Observation {
        across: 0,
        line: 0,
        panel: 0,
        value,
    };
    figure.observations = [2.0, 11.0, 30.0].map(row).to_vec();

    let drawing = draw(&Figure::Means(figure));
    let (discs, (_, letters)) = (discs(&drawing), place_of(&drawing, "ab"));
    assert_eq!(discs.len(), 3 + 2);
    assert!(letters > 25.0 && discs.iter().all(|&(_, y)| y > letters + 8.0));
    assert!(
        drawing
            .notes
            .concat()
            .contains("(Tukey, α\u{a0}=\u{a0}0.05)")
    );
}

#[test]
fn a_fit_names_the_groups_that_have_no_line() {
    let mut figure = fit(3);
    figure.curves.remove(1);
    let picture = svg(&Figure::Fit(figure));
    assert_eq!(picture.matches("stroke-width=\"1.8\"").count(), 2);
    assert!(shows(&picture, "It cannot be estimated for diet2."));
}

#[test]
fn predictions_are_ranked_and_a_thousand_are_all_drawn() {
    let few = draw(&Figure::Predictions(predictions(5)));
    let heights = ["V2", "V1", "V3", "V4", "V5"].map(|label| place_of(&few, label).1);
    assert!(heights.is_sorted());

    let many = draw(&Figure::Predictions(predictions(1_000)));
    assert_eq!(discs(&many).len(), 1_000);
    assert!(discs(&many).is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1));
    assert!(many.notes.concat().contains("Highest: V699, "));
}

#[test]
fn a_long_title_of_an_axis_is_wrapped_whole() {
    let response = "dry matter of grain and straw at the second harvest (t/ha)";
    let picture = svg(&Figure::Means(MeansFigure {
        response: response.to_owned(),
        ..means(2, 2, 2)
    }));
    assert!(!picture.contains('…') && picture.matches("(t/ha)").count() == 2);
}

#[test]
fn differences_without_intervals_still_have_a_legend() {
    let mut figure = differences(3);
    figure
        .differences
        .iter_mut()
        .for_each(|difference| difference.interval = None);
    figure.differences[0].estimate = None;
    let picture = svg(&Figure::Differences(figure));
    assert!(shows(&picture, "not significant") && shows(&picture, "not estimable"));
}

#[test]
fn labels_stay_text() {
    let labels = ["<script>", "=1+1", "a|b", "50%_x", "\0&"]
        .map(str::to_owned)
        .to_vec();
    let across = Axis {
        title: "<script>".to_owned(),
        labels,
    };
    let picture = svg(&Figure::Means(MeansFigure {
        across,
        ..means(5, 1, 1)
    }));
    assert!(!picture.contains("<script") && !picture.contains('\0'));
    for text in ["&lt;script&gt;", "=1+1", "a|b", "50%_x", r"\u{0}&amp;"] {
        assert!(shows(&picture, text), "{text}");
    }
}

#[test]
fn empty_and_absent_cells_look_different() {
    let mut layout = layout(2, 2, 1);
    layout.places[0].count = None;
    layout.places.pop();
    let picture = svg(&Figure::Design(layout));
    assert!(shows(&picture, "0") && shows(&picture, "empty") && shows(&picture, "absent"));
    assert_eq!(picture.matches(r##"fill="#d4d0c8""##).count(), 2);
}

#[test]
fn thinning_keeps_a_lone_outlier() {
    let mut figure = residuals(100_000);
    figure.residuals[54_321] = 40.0;
    let picture = svg(&Figure::Residuals(figure));
    let height = |line: &str| {
        line.strip_prefix("<circle")?
            .split('"')
            .nth(3)?
            .parse::<f64>()
            .ok()
    };
    let heights: Vec<f64> = picture.lines().filter_map(height).collect();
    assert!(heights.len() < 3_000);
    assert_eq!(
        heights.iter().filter(|&&height| height < 100.0).count(),
        3,
        "its patch, itself, and its quantile"
    );
}

#[test]
fn large_figures_stay_small_and_say_what_they_leave_out() {
    let figures = [
        (Figure::Means(means(107, 847, 1)), "too many to name"),
        (Figure::Means(means(2, 2, 100)), "48 of 100 panels"),
        (
            Figure::Differences(differences(5_000)),
            "of the 5,000 differences",
        ),
        (Figure::Design(layout(847, 107, 26)), "labelled"),
        (
            Figure::Design(layout(847, 107, 1)),
            "Each tile adds up 4 by 1 cells",
        ),
    ];
    for (figure, words) in figures {
        let picture = svg(&figure);
        assert!(
            picture.len() < 3_000_000 && picture.contains(words),
            "{words}"
        );
    }
}

#[test]
fn empty_constant_and_undefined_values_give_the_same_whole_picture_each_time() {
    let constant = |value| ResidualsFigure {
        fitted: vec![value; 3],
        residuals: vec![value; 3],
        ..residuals(0)
    };
    let empty = [
        Figure::Means(means(0, 0, 0)),
        Figure::Differences(differences(0)),
        Figure::Residuals(residuals(0)),
        Figure::Design(Layout::default()),
        Figure::Fit(fit(0)),
        Figure::Predictions(predictions(0)),
    ];
    for figure in empty.into_iter().chain(
        [0.0, 5.0, f64::MAX, f64::NAN]
            .map(constant)
            .map(Figure::Residuals),
    ) {
        let picture = svg(&figure);
        assert!(
            picture.ends_with("</svg>\n") && !picture.contains("NaN"),
            "{figure:?}"
        );
        assert_eq!(picture, svg(&figure));
    }
}
