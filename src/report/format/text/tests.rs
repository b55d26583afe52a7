use unicode_width::UnicodeWidthStr;

use super::text;
use crate::report::block::{Block, Cell, Row};
use crate::report::format::samples::{
    hypothesis, label, large_table, row, searle, split_plot, table,
};
use crate::report::numbers::Rounding;
use crate::results::Style;
use crate::results::figure::{Figure, Layout};

fn plain(block: Block) -> String {
    text(&[block], Rounding::plain(4), false)
}

#[test]
fn a_test_shows_its_hypothesis_and_then_its_table() {
    let expected = "\
test A
  H  mu[1,1] + mu[1,2] + mu[1,3] = mu[2,1] + mu[2,2] + mu[2,3]

  Source    df       SS       MS     F       p
  A          1  34.2857  34.2857  5.93  0.0376
  Residual   9  52.0000   5.7778
";
    assert_eq!(text(&searle(), Rounding::plain(4), false), expected);
    assert_eq!(
        anstream::adapter::strip_str(&text(&searle(), Rounding::plain(4), true)).to_string(),
        expected
    );
}

#[test]
fn columns_align_on_the_point_by_display_width() {
    let warned = row([
        label("e\u{301}\x1b"),
        Cell::Whole(41.5),
        Cell::Probability(0.0),
    ]);
    let rows = vec![
        row([label("小麦"), Cell::Whole(120.0), Cell::Probability(0.5)]),
        row([label("b"), Cell::Undefined, Cell::Probability(3e-9)]),
        Row {
            remarks: vec!["1 df lost".to_owned()],
            ..warned
        },
    ];
    let expected = [
        "  crop        df         p",
        "  小麦     120    0.5000",
        "  b            —  3.00e-09",
        "  e\u{301}\\u{1b}   41.5   <1e-300  1 df lost",
    ];
    assert_eq!(
        plain(table(&["crop", "df", "p"], rows))
            .lines()
            .collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn strata_are_grouped_and_a_sentence_stays_on_one_line() {
    let apa = Rounding {
        digits: 4,
        style: Style::Apa,
    };
    let sentence = format!("  F(2, 10) = 1.49{}.", ", and so on".repeat(10));
    let expected = [
        "  Source         df      F       p",
        "  Whole plots",
        "    A          2      1.49    .272",
        "    Error     10",
        "  Subplots",
        "    B          2     37.69  < .001",
        "    Residual  44.46",
        "  Total       71",
        "",
        &sentence,
    ];
    assert_eq!(
        text(&split_plot(), apa, false).lines().collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn a_large_table_is_cut_but_keeps_its_footer() {
    let shown = plain(large_table(847, 107));
    assert!(shown.contains("row50 ") && !shown.contains("row51") && shown.contains("  …\n  Total"));
    assert!(
        shown.contains("Not shown: 797 more rows and 92 more columns. `--format csv`"),
        "{shown}"
    );
    assert!(shown.lines().all(|line| line.width() <= 140));
    assert!(!plain(large_table(60, 12)).contains("Not shown"));
}

#[test]
fn long_equations_and_long_lists_of_them_are_shortened() {
    let side = |i: usize| {
        (1..=107)
            .map(|j| format!("mu[{i},{j}]"))
            .collect::<Vec<_>>()
            .join(" + ")
    };
    let shown = plain(hypothesis(
        (2..=100).map(|i| format!("{} = {}", side(1), side(i))),
    ));
    assert!(
        shown
            .starts_with("  H  mu[1,1] + mu[1,2] … (104 more terms) + mu[1,107]\n       = mu[2,1]")
    );
    assert!(shown.contains("… and 91 more equations") && shown.lines().count() < 20);
    assert!(shown.lines().all(|line| line.width() <= 100));
}

#[test]
fn notes_are_wrapped_and_scripts_are_not() {
    let long = "mu11 = mu12, ".repeat(30) + "mu13 = 0";
    assert_eq!(plain(Block::Script(long.clone())), format!("  {long}\n"));
    assert_eq!(
        plain(Block::Note(long))
            .lines()
            .filter(|line| line.width() <= 100)
            .count(),
        5
    );
}

#[test]
fn a_figure_says_where_it_is() {
    let figure = |saved| {
        plain(Block::Figure {
            figure: Box::new(Figure::Design(Layout::default())),
            saved,
        })
    };
    assert_eq!(figure(Some("map.svg".to_owned())), "  Saved to map.svg\n");
    assert!(figure(None).contains("`--format html`"));
}
