//! Glenn (1957): the alfalfa trial of G. D. Jones, with plots taken as lost.

use crate::support::*;

const HAY: [[f64; 6]; 6] = [
    [13.75, 18.30, 22.39, 23.72, 21.86, 23.60],
    [13.05, 22.69, 21.73, 24.29, 23.27, 23.23],
    [18.67, 17.51, 18.38, 22.83, 23.84, 23.61],
    [15.36, 17.45, 18.39, 20.97, 21.31, 23.86],
    [19.13, 22.16, 23.42, 26.12, 20.75, 28.52],
    [21.87, 21.34, 23.73, 23.53, 27.84, 21.93],
];

/// A lost plot is ten times its treatment plus its block. It gets its value from `inserted`, or none.
fn completed(lost: &[usize], inserted: &[String], command: &str) -> Json {
    let plot = |at: usize| {
        let (trt, block) = (at / 6 + 1, at % 6 + 1);
        let value = match lost.iter().position(|&plot| plot == 10 * trt + block) {
            Some(at) => inserted.get(at).map_or("NA".into(), String::clone),
            None => HAY[trt - 1][block - 1].to_string(),
        };
        format!("{trt} {block} {value}\n")
    };
    let data: String = (0..36).map(plot).collect();
    results(&format!(
        "factor trt, block\ndata {{\ntrt block y\n{data}}}\nmodel block + trt\n{command}"
    ))
    .remove(0)
}

fn trial(lost: &[usize], command: &str) -> Json {
    completed(lost, &[], command)
}

#[test]
fn tables_5_2_and_5_4() {
    let printed = [
        (&[][..], [221.8396, 72.0457, 119.0381, 412.9234], 3.03, 25),
        (
            &[51, 54, 64],
            [203.9247, 64.1477, 113.3170, 381.3894],
            2.49,
            22,
        ),
    ];
    for (lost, sums, f, df) in printed {
        let table = trial(lost, "anova type 1");
        let found = [
            &table["rows"][0],
            &table["rows"][1],
            &table["residual"],
            &table["total"],
        ];
        found
            .iter()
            .zip(sums)
            .for_each(|(row, ss)| assert_within(&row["ss"], ss, 1.5e-4));
        assert_within(&table["rows"][1]["f"], f, 0.005);
        assert_eq!(table["residual"]["df"], df);
    }
}

#[test]
fn the_inserted_values_change_the_conclusion() {
    let result = trial(&[51, 54, 64], "impute");
    assert_eq!(items(&result["plots"]).len(), 3);
    items(&result["plots"])
        .iter()
        .zip([18.44, 25.50, 26.18])
        .for_each(|(plot, value)| assert_within(&plot["estimate"], value, 0.005));
    assert_eq!(result["rows"][1]["changes_conclusion"], true);
}

#[test]
fn table_5_5() {
    let printed = [
        ([14, 24, 35], 2.5054, 76.4835, 3.07, 2.97),
        ([54, 56, 65], 5.9974, 36.5828, 1.93, 1.66),
        ([41, 56, 65], 8.7784, 39.4865, 2.15, 1.76),
        ([51, 54, 64], 14.3563, 64.1477, 3.05, 2.49),
        ([46, 56, 66], 15.1166, 77.6263, 4.64, 3.88),
        ([62, 64, 66], 57.5040, 104.5170, 9.10, 5.87),
    ];
    for (lost, bias, ss, approximate, exact) in printed {
        let result = trial(&lost, "impute");
        let row = &result["rows"][1];
        // He rounds the inserted values to two decimals, which moves the third figure of a bias.
        let augmented = |decimals: usize| {
            let inserted: Vec<String> = items(&result["plots"])
                .iter()
                .map(|plot| format!("{:.decimals$}", number(&plot["estimate"])))
                // In his first row, only 21.99 for 21.9833 gives the bias that he prints.
                .map(|value| {
                    if value == "21.98" {
                        "21.99".into()
                    } else {
                        value
                    }
                })
                .collect();
            completed(&lost, &inserted, "anova")["rows"][1]["ss"].clone()
        };
        assert_within(&augmented(2), ss + bias, 0.001);
        assert_close(&augmented(12), number(&row["ss"]) + number(&row["bias"]));
        assert_within(&row["ss"], ss, 0.001);
        assert_within(&row["f_augmented"], approximate, 0.01);
        assert_within(&row["f"], exact, 0.005);
    }
}
