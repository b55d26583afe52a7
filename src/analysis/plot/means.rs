//! An interaction plot of marginal means.

use foldhash::HashMap;
use indexmap::IndexSet;

use crate::analysis::Question;
use crate::inference::Observations;
use crate::results::figure::{
    Axis, Figure, Lettering, MeanPoint, MeansFigure, Observation, Quantity,
};
use crate::results::{Comparisons, Estimates, Levels};

/// What `with` adds.
pub struct Extras<'a> {
    pub points: Option<&'a Observations>,
    pub letters: Option<&'a Comparisons>,
}

/// The first factor runs across, the second makes the lines, and the others the panels.
struct Axes<'a> {
    factors: Vec<&'a str>,
    labels: [IndexSet<String>; 3],
}

impl<'a> Axes<'a> {
    fn new(question: &'a Question, order: &[usize]) -> Self {
        let design = question.design();
        let all_levels = |at: usize| {
            order
                .get(at)
                .into_iter()
                .flat_map(|&factor| design.labels[factor].iter())
                .map(|label| label.text().to_owned())
                .collect()
        };

        Self {
            factors: order
                .iter()
                .map(|&factor| design.factors[factor].as_str())
                .collect(),
            labels: [all_levels(0), all_levels(1), IndexSet::new()],
        }
    }

    /// The indices across, of the line and of the panel.
    fn place(&mut self, levels: &Levels) -> [usize; 3] {
        let labels: Vec<&str> = self
            .factors
            .iter()
            .filter_map(|factor| levels.get(*factor))
            .map(String::as_str)
            .collect();
        let parts = [labels.get(..1), labels.get(1..2), labels.get(2..)]
            .map(|part| part.unwrap_or_default().join(", "));

        let mut places = [0; 3];
        for ((place, axis), label) in places.iter_mut().zip(&mut self.labels).zip(parts) {
            *place = axis.insert_full(label).0;
        }
        places
    }

    fn finish(self) -> [Option<Axis>; 3] {
        let mut titles = [
            self.factors.get(..1),
            self.factors.get(1..2),
            self.factors.get(2..).filter(|rest| !rest.is_empty()),
        ]
        .into_iter();
        self.labels.map(|labels| {
            Some(Axis {
                title: titles.next()??.join(", "),
                labels: labels.into_iter().collect(),
            })
        })
    }
}

fn observations(
    question: &Question,
    order: &[usize],
    axes: &mut Axes,
    rows: &Observations,
    response: usize,
) -> Vec<Observation> {
    let design = question.design();
    let place =
        |cell: usize| axes.place(&design.levels(&design.filled.cell(cell, design.all()), order));
    let places: Vec<[usize; 3]> = (0..design.filled.count()).map(place).collect();

    let observation = |row: usize| {
        let [across, line, panel] = places[rows.cell(row)];
        Observation {
            across,
            line,
            panel,
            value: rows.response(row, response),
        }
    };
    (0..rows.count()).map(observation).collect()
}

fn figure(
    question: &Question,
    order: &[usize],
    means: &Estimates,
    extras: &Extras,
    response: usize,
) -> MeansFigure {
    let (name, mut axes) = (question.response_name(response), Axes::new(question, order));
    let groups = extras
        .letters
        .iter()
        .flat_map(|comparisons| &comparisons.groups)
        .filter(|group| group.response == name);
    let letters: HashMap<[usize; 3], &String> = groups
        .map(|group| (axes.place(&group.levels), &group.letters))
        .collect();

    let mut points = Vec::new();
    for row in means.rows.iter().filter(|row| row.response == name) {
        let place @ [across, line, panel] =
            axes.place(row.levels.as_ref().unwrap_or(&Levels::new()));
        points.extend(row.estimate.map(|estimate| {
            MeanPoint {
                across,
                line,
                panel,
                estimate,
                interval: row.lower.zip(row.upper),
                hollow: row.n == Some(0),
                letters: letters
                    .get(&place)
                    .map_or(String::new(), |&letters| letters.clone()),
            }
        }));
    }

    let observations = extras
        .points
        .map(|rows| observations(question, order, &mut axes, rows, response));
    let lettering = extras.letters.map(|comparisons| Lettering {
        adjustment: comparisons
            .adjust
            .short_name(means.method)
            .map(str::to_owned),
        within: comparisons
            .groups
            .iter()
            .take(1)
            .flat_map(|group| group.levels.keys().take(comparisons.by).cloned())
            .collect(),
    });

    let [across, lines, panels] = axes.finish();
    MeansFigure {
        response: name,
        quantity: means.slope.clone().map_or(Quantity::Mean, Quantity::Slope),
        confidence: means.confidence,
        across: across.unwrap_or_else(|| Axis {
            title: String::new(),
            labels: vec!["all".into()],
        }),
        lines,
        panels,
        points,
        observations: observations.unwrap_or_default(),
        lettering,
    }
}

pub fn means_figures(
    question: &Question,
    order: &[usize],
    means: &Estimates,
    extras: &Extras,
) -> Vec<Figure> {
    question
        .responses
        .iter()
        .map(|&response| Figure::Means(figure(question, order, means, extras, response)))
        .collect()
}
