//! Table 5 of Sanguanruang and Koonce: what each method tests when cells 12 and 31 are empty.

use crate::support::oracle::{Column, span};
use crate::support::*;

fn coefficients(equation: &str) -> Column {
    let (mut row, plain) = (Column::zeros(9), equation.replace(['[', ']', ',', ' '], ""));
    for (side, sign) in plain.split('=').zip([1.0, -1.0]) {
        for (size, cell) in side.split('+').map(|term| term.split_once("mu").unwrap()) {
            let cell: usize = cell.parse().unwrap();
            row[3 * (cell / 10 - 1) + cell % 10 - 1] += sign * size.parse().unwrap_or(1.0);
        }
    }
    row
}

#[test]
fn all_twelve_equations_as_row_spaces() {
    let printed = [
        (
            "type 3",
            0,
            [
                "mu11+2mu13+mu22=mu21+mu32+2mu33",
                "2mu11+7mu32+8mu33=2mu13+2mu21+7mu22+6mu23",
            ],
        ),
        (
            "type 3",
            1,
            [
                "7mu11+8mu21+2mu32=7mu13+2mu22+6mu23+2mu33",
                "2mu11+8mu22+7mu32=2mu13+2mu21+6mu23+7mu33",
            ],
        ),
        ("type 4", 0, ["mu13=mu33", "mu22+mu23=mu32+mu33"]),
        ("type 4", 1, ["mu11+mu21=mu13+mu23", "mu22+mu32=mu23+mu33"]),
        (
            "using modified",
            0,
            ["3mu11+3mu13=2mu21+2mu22+2mu23", "mu11+mu13=mu32+mu33"],
        ),
        (
            "using modified",
            1,
            ["mu11+mu21=mu22+mu32", "3mu11+3mu21=2mu13+2mu23+2mu33"],
        ),
    ];
    for (kind, term, equations) in printed {
        let row = &rows(&format!("{}explain anova {kind}", steers()))[term];
        let ours: Vec<Column> = items(&row["equations"])
            .iter()
            .map(|equation| coefficients(equation.as_str().unwrap()))
            .collect();
        let both = [&ours[..], &equations.map(coefficients)].concat();
        assert_eq!(
            (span(&ours).len(), span(&both).len()),
            (2, 2),
            "{kind}: {row}"
        );
        let tested = results(&format!(
            "{}anova {kind}\ntest {}",
            steers(),
            equations.join(", ")
        ));
        assert_row(
            &tested[0]["rows"][term],
            df_and_ss(&tested[1]["rows"][0]),
            kind,
        );
    }
}
