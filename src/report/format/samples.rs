//! Blocks that the tests of the formats share.

use crate::diagnostic::{Code, Diagnostic};
use crate::report::block::{Block, Cell, DataFile, Document, Phrase, Row, Section, Table};
use crate::results::figure::{Axis, Figure, Layout};

pub fn row(cells: impl IntoIterator<Item = Cell>) -> Row {
    Row {
        cells: cells.into_iter().collect(),
        ..Row::default()
    }
}

pub fn label(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

pub fn table(columns: &[&str], rows: Vec<Row>) -> Block {
    let columns = columns.iter().map(|&column| column.to_owned()).collect();
    Block::Table(Table {
        columns,
        rows,
        instead_in_text: None,
    })
}

pub fn hypothesis(lines: impl IntoIterator<Item = String>) -> Block {
    Block::Equations {
        tag: "H".to_owned(),
        lines: lines.into_iter().collect(),
    }
}

/// The test of rows in Searle's 2 x 3 example.
pub fn searle() -> Vec<Block> {
    use Cell::{Blank, Number, Probability, Statistic, Whole};
    let ss = Number(240.0 / 7.0);
    let tested = row([
        label("A"),
        Whole(1.0),
        ss.clone(),
        ss,
        Statistic(5.934),
        Probability(0.03761),
    ]);
    let residual = row([
        label("Residual"),
        Whole(9.0),
        Number(52.0),
        Number(52.0 / 9.0),
        Blank,
        Blank,
    ]);
    vec![
        Block::Heading("test A".to_owned()),
        hypothesis(["mu[1,1] + mu[1,2] + mu[1,3] = mu[2,1] + mu[2,2] + mu[2,3]".to_owned()]),
        table(
            &["Source", "df", "SS", "MS", "F", "p"],
            vec![
                tested,
                Row {
                    footer: true,
                    ..residual
                },
            ],
        ),
    ]
}

/// Made-up strata, and a sentence.
pub fn split_plot() -> Vec<Block> {
    let term = |stratum: &str, source, f, p| Row {
        group: Some(stratum.to_owned()),
        ..row([
            label(source),
            Cell::Df(2.0),
            Cell::Statistic(f),
            Cell::Probability(p),
        ])
    };
    let error = |source, df| Row {
        footer: true,
        ..row([label(source), Cell::Df(df)])
    };
    let rows = vec![
        term("Whole plots", "A", 1.485, 0.2724),
        error("Error", 10.0),
        term("Subplots", "B", 37.686, 2e-12),
        error("Residual", 44.46),
        error("Total", 71.0),
    ];
    let sentence = vec![
        Phrase::Symbol("F".to_owned()),
        Phrase::Words(format!("(2, 10) = 1.49{}.", ", and so on".repeat(10))),
    ];
    vec![
        table(&["Source", "df", "F", "p"], rows),
        Block::Sentence(sentence),
    ]
}

/// Numbered rows of numbered columns, and a footer.
pub fn large_table(rows: usize, columns: usize) -> Block {
    let line = |name: String| {
        row(std::iter::once(label(&name)).chain((1..columns).map(|at| Cell::Number(at as f64))))
    };
    let body = (1..=rows).map(|at| line(format!("row{at}")));
    let rows = body
        .chain([Row {
            footer: true,
            ..line("Total".to_owned())
        }])
        .collect();
    let columns = (0..columns).map(|at| format!("column{at}")).collect();
    Block::Table(Table {
        columns,
        rows,
        instead_in_text: None,
    })
}

fn section(prose: &[&str], statement: &str, blocks: Vec<Block>) -> Section {
    let prose = prose.iter().map(|&line| line.to_owned()).collect();
    Section {
        prose,
        statement: statement.to_owned(),
        digits: 4,
        blocks,
        ..Section::default()
    }
}

pub fn document(blocks: Vec<Block>) -> Document {
    Document {
        sections: vec![section(&[], "", blocks)],
        ..Document::default()
    }
}

/// Declarations, a test, and a made-up result with a warning.
pub fn worked_example() -> Document {
    let cells = [
        label("A*B"),
        Cell::Number(-1.25),
        Cell::Probability(3.2e-9),
        Cell::Undefined,
    ];
    let remarked = Row {
        remarks: vec!["1 df lost".to_owned()],
        ..row(cells)
    };
    let blocks = vec![
        Block::Heading("test A*B".to_owned()),
        hypothesis([r#"-3 mu["a b",2] - mu[1,1] = 2 slope(x)[A=1] + 0.5"#.to_owned()]),
        table(&["Source", "Estimate", "p", "F"], vec![remarked]),
        Block::Note("See `explain`.".to_owned()),
    ];
    let warning = Diagnostic::new(Code::ReducedDf, "only a part is testable")
        .with_help("if A and B do not interact:\nconstraint no A*B");
    let sections = vec![
        section(
            &["Two rows,", "three columns.", "", "Searle's example."],
            "factor A: 1..2",
            vec![],
        ),
        section(&[], "factor B: 1..3", vec![]),
        section(&["Do the rows differ?"], "test A: mu1. = mu2.", searle()),
        Section {
            line: 9,
            diagnostics: vec![warning],
            ..section(&[], "test A*B", blocks)
        },
    ];
    let source = DataFile {
        name: "trial.csv".to_owned(),
        rows: 1_500,
        sha256: Some("0f".repeat(32)),
    };
    Document {
        title: "searle.anv".to_owned(),
        sections,
        methods: Vec::new(),
        sources: vec![source],
    }
}

/// Labels that mean something in one format or another, in every place that a label can reach.
pub fn awkward_labels() -> Document {
    let labels = [
        "<script>",
        "=1+1",
        "a|b",
        "50%_x",
        "5\" pipe, bent",
        "[1, 2]",
        r"\end{x}$#&~^",
        "βé麦\x1b",
    ];
    let all = labels.join(" ");
    let remarked = |text| Row {
        remarks: vec![all.clone()],
        ..row([label(text), Cell::Mark(text.to_owned())])
    };
    let axis = Axis {
        title: all.clone(),
        labels: labels.map(str::to_owned).to_vec(),
    };
    let layout = Layout {
        rows: axis.clone(),
        columns: axis,
        ..Layout::default()
    };
    let blocks = vec![
        Block::Heading(all.clone()),
        Block::Subheading(all.clone()),
        hypothesis(labels.map(|text| format!(r#"mu["{}"] = 0"#, text.replace('"', "\"\"")))),
        table(&["Level", &all], labels.map(remarked).to_vec()),
        Block::Script(all.clone()),
        Block::Note(format!("{all} `{all}`")),
        Block::Figure {
            figure: Box::new(Figure::Design(layout)),
            saved: Some(all.clone()),
        },
    ];
    let diagnostics = vec![Diagnostic::new(Code::Data, &all).with_help(format!("{all}\n{all}"))];
    Document {
        title: all.clone(),
        sections: vec![Section {
            diagnostics,
            ..section(&[&all], &all, blocks)
        }],
        methods: vec![all.clone()],
        sources: vec![DataFile {
            name: all,
            rows: 1,
            sha256: None,
        }],
    }
}
