//! `show design`: the counts, the balance and the connectedness of a layout.

use foldhash::HashMap;

use crate::analysis::Question;
use crate::design::{Cell, Design, FactorSet, Term, members, projected};
use crate::diagnostic::{Result, limits};
use crate::math::exact::Rational;
use crate::model::{ModelFrame, estimability};
use crate::results::facts::Note;
use crate::results::figure::{Axis, Layout, Place};
use crate::results::{Balance, Description, FactorSummary};

/// More panels than this are not drawn; the counts are then summed over their factors.
const MOST_PANELS: f64 = 36.0;

fn axis(design: &Design, factor: usize) -> Axis {
    match design.labels.get(factor) {
        Some(labels) => Axis {
            title: design.factors[factor].clone(),
            labels: labels.iter().map(|label| label.text().to_owned()).collect(),
        },
        None => Axis {
            title: String::new(),
            labels: vec!["n".into()],
        },
    }
}

/// The factors beyond the first two, if there are few enough combinations of them to draw.
fn panel_factors(design: &Design) -> FactorSet {
    Some(design.all() & !3)
        .filter(|&rest| design.count(rest) <= MOST_PANELS)
        .unwrap_or(0)
}

/// The first factor by the second, with a panel for each combination of the others.
pub fn layout(frame: &ModelFrame) -> Result<Layout> {
    let design = &frame.design;
    let (rest, order) = (
        panel_factors(design),
        members(panel_factors(design)).collect::<Vec<_>>(),
    );
    let (shown, panels) = (design.all() & 3 | rest, design.combinations(&order)?);
    let numbers: HashMap<&Cell, usize> = panels.iter().zip(0..).collect();

    let level = |cell: &[u32], factor: usize| cell.get(factor).map_or(0, |&level| level as usize);
    let classes = design.filled.classes(shown);
    let place = |(&first, count): (&u32, f64)| {
        let cell = design.filled.cell(first as usize, shown);
        Place {
            row: level(&cell, 0),
            column: level(&cell, 1),
            panel: numbers[&projected(&cell, rest)],
            count: Some(count),
        }
    };
    let mut places: Vec<Place> = classes
        .first
        .iter()
        .zip(classes.totals(&frame.counts))
        .map(place)
        .collect();

    let (rows, columns) = (axis(design, 0), axis(design, 1));
    let size = rows.labels.len() * columns.labels.len() * panels.len();
    if design.count(shown) < size as f64 {
        limits::LISTED_CELLS.check(size)?;
        for at in 0..size {
            let (panel, row, column) = (
                at % panels.len(),
                at / panels.len() % rows.labels.len(),
                at / panels.len() / rows.labels.len(),
            );
            let mut cell = panels[panel].clone();
            cell.iter_mut()
                .zip([row, column])
                .for_each(|(level, at)| *level = at as u32);
            places.extend((!design.exists(&cell, shown)).then_some(Place {
                row,
                column,
                panel,
                count: None,
            }));
        }
    }

    let labels = panels
        .iter()
        .map(|cell| design.labels_text(cell, &order))
        .collect();
    let panels = (rest != 0).then(|| Axis {
        title: design.names(rest).collect::<Vec<_>>().join(", "),
        labels,
    });
    Ok(Layout {
        rows,
        columns,
        panels,
        places,
    })
}

/// Whether each count is the product of its margins' shares, times the total.
fn is_proportional(frame: &ModelFrame) -> bool {
    let (design, counts) = (&frame.design, &frame.counts);
    let mut sets: Vec<FactorSet> = (0..design.width())
        .map(|factor| design.tied(1 << factor))
        .collect();
    sets.sort_unstable();
    sets.dedup();
    let margins: Vec<_> = sets
        .iter()
        .map(|&set| design.filled.classes(set))
        .map(|classes| (classes.totals(counts), classes))
        .collect();

    let total = Rational::from(frame.observations);
    let expected = |cell: usize| {
        margins
            .iter()
            .fold(total.clone(), |product, (totals, classes)| {
                product * Rational::from(totals[classes.index[cell] as usize] as u64) / &total
            })
    };
    sets.len() > 1
        && counts
            .iter()
            .enumerate()
            .all(|(cell, &count)| expected(cell) == Rational::from(count as u64))
}

fn extremes(counts: &[f64]) -> (u64, u64) {
    let whole = || counts.iter().map(|&count| count as u64);
    (whole().min().unwrap_or(0), whole().max().unwrap_or(0))
}

pub fn describe(question: &Question) -> Result<Description> {
    let (model, design) = (question.model(), question.design());
    let (frame, cells) = (&model.frame, design.count(design.all()));
    let counts = extremes(&frame.counts);
    let balance = match design.empty_count(design.all()) > 0.0 {
        true => Balance::Incomplete,
        false if counts.0 == counts.1 => Balance::Balanced,
        false if is_proportional(frame) => Balance::Proportional,
        false => Balance::Unbalanced,
    };

    let factor = |factor: usize| {
        let set = design.parents[factor] | 1 << factor;
        let (least, most) = extremes(&design.filled.classes(set).totals(&frame.counts));
        FactorSummary {
            name: design.name(Term::of(set)),
            levels: design.count(set) as usize,
            counts: (
                if design.empty_count(set) > 0.0 {
                    0
                } else {
                    least
                },
                most,
            ),
        }
    };

    let connected = model.is_connected()?;
    let groups = Some(if connected {
        Vec::new()
    } else {
        estimability::groups(model)
    })
    .filter(|groups| groups.len() > 1)
    .unwrap_or_default();

    let size = |factor: usize| design.labels.get(factor).map_or(1, |labels| labels.len());
    let small = design.width() > 0
        && size(0) <= 60
        && size(1) <= 24
        && (size(0) * size(1)) as f64 * design.count(panel_factors(design)) <= 1_500.0;
    let summed = design.all() & !3 & !panel_factors(design);

    let mut notes = Vec::new();
    notes.extend(
        (small && summed != 0).then(|| Note::CountsSummedOver(question.factor_names(summed))),
    );
    notes.extend((!small && design.width() > 0).then_some(Note::LayoutTooLarge));
    notes.extend(
        (!design.random_factors.is_empty())
            .then(|| Note::CountsSummedOver(design.random_factors.clone())),
    );
    notes.extend(estimability::undeclared_nesting(design).map(Note::LooksNested));

    Ok(Description {
        observations: frame.observations,
        cells,
        filled: frame.cells(),
        factors: (0..design.width()).map(factor).collect(),
        model: question.given.formula(),
        layout: small.then(|| layout(frame)).transpose()?,
        balance,
        connected,
        counts,
        groups,
        notes,
    })
}
