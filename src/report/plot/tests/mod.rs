//! What the plots show, for simulated figures.

mod figures;

use super::canvas::{Drawing, Mark, Point};
use super::draw;
use crate::results::figure::{
    Axis, DifferencesFigure, Figure, Layout, Lettering, MeansFigure, Observation, Quantity,
    ResidualsFigure,
};
use figures::{differences, fit, layout, means, predictions, residuals};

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
