//! The power of each test.

use super::{Block, Cell, Manner, defined, framed, remarked, table, whole};
use crate::results::{Power, PowerRow};

pub fn power(power: &Power, manner: Manner) -> Vec<Block> {
    let power_row = |row: &PowerRow| {
        let cells = [
            manner.term(&row.source),
            Cell::Df(row.df),
            Cell::Df(row.error_df),
            Cell::Statistic(row.noncentrality),
            defined(Cell::Share, row.power),
            row.n_needed.map_or(Cell::Undefined, whole),
        ];
        remarked(cells, &row.remarks)
    };

    let body = manner.in_turn(&power.responses, |response| {
        let rows = power
            .rows
            .iter()
            .filter(|row| row.response == *response)
            .map(power_row);
        vec![table(
            [
                "Source",
                "df",
                "Error df",
                "Noncentrality",
                "Power",
                "n needed",
            ],
            rows,
        )]
    });
    framed(
        manner.heading(&power.title, &power.responses),
        body,
        &power.notes,
    )
}
