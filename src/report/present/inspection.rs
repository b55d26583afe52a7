//! Designs, matrices, and the df of a plan.

use super::{
    Block, Cell, Manner, defined, footer, framed, labels, remarked, row, table, text, whole,
};
use crate::diagnostic::words::{count, grouped};
use crate::results::figure::Layout;
use crate::results::{Description, Matrix, Skeleton};

const EMPTY: &str = ".";
const ABSENT: &str = "x";

fn grids(layout: &Layout) -> Vec<Block> {
    let panels = layout
        .panels
        .as_ref()
        .map_or(1, |panels| panels.labels.len());
    let mut cells = vec![
        vec![
            vec![Cell::Mark(EMPTY.into()); layout.columns.labels.len()];
            layout.rows.labels.len()
        ];
        panels
    ];
    for place in &layout.places {
        cells[place.panel][place.row][place.column] =
            place.count.map_or(Cell::Mark(ABSENT.into()), Cell::Whole);
    }
    let marks = [
        (EMPTY, "empty (exists, but has no data)"),
        (ABSENT, "absent (cannot exist)"),
    ];
    let used = marks.iter().filter(|(mark, _)| {
        cells
            .iter()
            .flatten()
            .flatten()
            .any(|cell| *cell == Cell::Mark((*mark).into()))
    });
    let legend: Vec<String> = used
        .map(|(mark, meaning)| format!("`{mark}` is {meaning}"))
        .collect();
    let corner = if layout.columns.title.is_empty() {
        layout.rows.title.clone()
    } else {
        format!("{} \\ {}", layout.rows.title, layout.columns.title)
    };
    let mut blocks = Vec::new();
    for (at, panel) in cells.into_iter().enumerate() {
        blocks.extend(
            layout.panels.as_ref().map(|panels| {
                Block::Subheading(format!("{} = {}", panels.title, panels.labels[at]))
            }),
        );
        let rows = layout
            .rows
            .labels
            .iter()
            .zip(panel)
            .map(|(label, cells)| row([text(label)].into_iter().chain(cells)));
        blocks.push(table(
            [&corner].into_iter().chain(&layout.columns.labels),
            rows,
        ));
    }
    blocks.extend((!legend.is_empty()).then(|| Block::Note(format!("{}.", legend.join("; ")))));
    blocks
}

pub fn description(design: &Description) -> Vec<Block> {
    let factors = design.factors.iter().map(|factor| {
        row([
            text(&factor.name),
            whole(factor.levels as u64),
            whole(factor.counts.0),
            whole(factor.counts.1),
        ])
    });
    let body = design.layout.as_ref().map_or_else(
        || {
            vec![table(
                ["Factor", "Levels", "Least n", "Greatest n"],
                factors,
            )]
        },
        grids,
    );
    let each = match design.counts {
        (least, most) if least == most => grouped(least),
        (least, most) => format!("{} to {}", grouped(least), grouped(most)),
    };
    let cells = if design.cells > 1e15 {
        format!("{:e}", design.cells)
    } else {
        grouped(design.cells)
    };
    let observations = count(design.observations as usize, "observation");
    let mut notes = vec![format!(
        "{observations} in {} of {cells} cells, with {each} in each. The layout is {}.",
        grouped(design.filled),
        format!("{:?}", design.balance).to_lowercase()
    )];
    notes.push(match design.connected {
        true => {
            format!(
                "Under the model `{}` it is connected: every cell's mean can be estimated.",
                design.model
            )
        }
        false => format!(
            "Under the model `{}` it is not connected: some cells' means cannot be estimated.",
            design.model
        ),
    });
    notes.extend(
        design
            .groups
            .iter()
            .take(20)
            .enumerate()
            .map(|(at, group)| {
                format!(
                    "Group {} of {}: {group}.",
                    at + 1,
                    grouped(design.groups.len())
                )
            }),
    );
    notes.extend(design.notes.iter().map(ToString::to_string));
    framed("Design", body, &notes)
}

pub fn matrix(matrix: &Matrix, manner: Manner) -> Vec<Block> {
    let cell = |row: usize, column: usize, value: Option<f64>| match (&matrix.exact, value) {
        (Some(exact), Some(value)) if value.fract() != 0.0 || value.abs() > 1e15 => {
            Cell::Mark(exact[row][column].clone())
        }
        (exact, Some(value)) if exact.is_some() || column < matrix.whole_columns => {
            Cell::Whole(value)
        }
        _ => defined(Cell::Number, value),
    };
    let rows = matrix.row_labels.iter().zip(&matrix.rows).enumerate();
    let rows = rows.map(|(at, (label, values))| {
        let names = match matrix.levels.get(at) {
            Some(levels) => labels(Some(levels)).collect(),
            None => vec![text(label)],
        };
        row(names.into_iter().chain(
            values
                .iter()
                .enumerate()
                .map(|(column, &value)| cell(at, column, value)),
        ))
    });

    let headings = matrix
        .levels
        .first()
        .map_or(vec![String::new()], |first| manner.factors(Some(first)));
    let body = match matrix.rows.is_empty() {
        true => Block::Note("It has no rows.".into()),
        false => table([&headings[..], &matrix.columns].concat(), rows),
    };
    framed(manner.heading(&matrix.title, &[]), [body], &matrix.notes)
}

pub fn skeleton(skeleton: &Skeleton) -> Vec<Block> {
    let with_error = skeleton.rows.iter().any(|own| own.error_df.is_some());
    let columns = ["Source", "df"]
        .into_iter()
        .chain(with_error.then_some("Error df"));

    let tests = skeleton.rows.iter().map(|own| {
        remarked(
            [text(&own.source), Cell::Df(own.df)]
                .into_iter()
                .chain(own.error_df.map(Cell::Df)),
            &own.remarks,
        )
    });
    let strata = skeleton
        .strata
        .iter()
        .map(|error| footer([text(&error.source), Cell::Df(error.df)]));
    let rows: Vec<_> = tests.chain(strata).collect();

    framed(
        &skeleton.title,
        (!rows.is_empty()).then(|| table(columns, rows)),
        &skeleton.notes,
    )
}
