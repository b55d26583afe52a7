//! Blocks that the tests of the formats share.

use crate::report::block::{Block, Cell, Row, Table};

pub fn row(cells: impl IntoIterator<Item = Cell>) -> Row {
    Row { cells: cells.into_iter().collect(), ..Row::default() }
}

pub fn label(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

pub fn table(columns: &[&str], rows: Vec<Row>) -> Block {
    let columns = columns.iter().map(|&column| column.to_owned()).collect();
    Block::Table(Table { columns, rows, instead_in_text: None })
}

pub fn hypothesis(lines: impl IntoIterator<Item = String>) -> Block {
    Block::Equations { tag: "H".to_owned(), lines: lines.into_iter().collect() }
}

/// The test of rows in Searle's 2 x 3 example.
pub fn searle() -> Vec<Block> {
    use Cell::{Blank, Number, Probability, Statistic, Whole};
    let ss = Number(240.0 / 7.0);
    let tested = row([label("A"), Whole(1.0), ss.clone(), ss, Statistic(5.934), Probability(0.03761)]);
    let residual = row([label("Residual"), Whole(9.0), Number(52.0), Number(52.0 / 9.0), Blank, Blank]);
    vec![
        Block::Heading("test A".to_owned()),
        hypothesis(["mu[1,1] + mu[1,2] + mu[1,3] = mu[2,1] + mu[2,2] + mu[2,3]".to_owned()]),
        table(&["Source", "df", "SS", "MS", "F", "p"], vec![tested, Row { footer: true, ..residual }]),
    ]
}

/// Numbered rows of numbered columns, and a footer.
pub fn large_table(rows: usize, columns: usize) -> Block {
    let line = |name: String| {
        row(std::iter::once(label(&name)).chain((1..columns).map(|at| Cell::Number(at as f64))))
    };
    let body = (1..=rows).map(|at| line(format!("row{at}")));
    let rows = body.chain([Row { footer: true, ..line("Total".to_owned()) }]).collect();
    let columns = (0..columns).map(|at| format!("column{at}")).collect();
    Block::Table(Table { columns, rows, instead_in_text: None })
}
