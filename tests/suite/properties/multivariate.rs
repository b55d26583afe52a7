//! Several responses, and summaries in place of rows.

use nalgebra::{DMatrix, Matrix2, Vector2};

use crate::support::layout::{Layout, cells};
use crate::support::*;

const CRITERIA: [&str; 4] = ["wilks", "pillai", "hotelling", "roy"];

fn matrix(json: &Json) -> Matrix2<f64> {
    Matrix2::from_fn(|row, column| number(&json[row][column]))
}

#[test]
fn each_response_has_its_own_univariate_f() {
    for_seeds(20, |random| {
        let (layout, covariate) = (Layout::random(random, 2..=3, 0.2), random.bool());
        let script = layout.script() + &layout.model(random, covariate);
        let command = format!("anova type {}", random.usize(1..=4));
        let found = results(&format!(
            "{script}response z\n{command}\nresponse y\n{command}\n{command} on z"
        ));
        for (at, alone) in items(&found[0]["rows"]).iter().enumerate() {
            for row in [
                &found[1]["rows"][at]["responses"]["z"],
                &found[2]["rows"][at],
            ] {
                assert_row(row, df_and_ss(alone), &script);
                alone["f"]
                    .as_f64()
                    .into_iter()
                    .for_each(|f| assert_close(&row["f"], f));
            }
        }
    });
}

#[test]
fn the_criteria_are_their_definitions_and_survive_a_linear_map() {
    for_seeds(20, |random| {
        let script = Layout::random(random, 2..=3, 0.2).script();
        let found = results(&format!(
            "{script}response y, z\nanova\nresponse y = 2*y - 1000*z + 5, z = y + z/3\nanova"
        ));
        let error = matrix(&found[0]["residual"]["sscp"]);
        for (row, mapped) in items(&found[0]["rows"])
            .iter()
            .zip(items(&found[1]["rows"]))
            .filter(|pair| pair.0["df"] != 0)
        {
            let (between, ratio) = (
                matrix(&row["sscp"]),
                error.try_inverse().unwrap() * matrix(&row["sscp"]),
            );
            let greatest =
                ratio.trace() / 2.0 + (ratio.trace().powi(2) / 4.0 - ratio.determinant()).sqrt();
            let wanted = [
                error.determinant() / (error + between).determinant(),
                (between * (error + between).try_inverse().unwrap()).trace(),
                ratio.trace(),
                greatest,
            ];
            for (name, value) in CRITERIA.iter().zip(wanted) {
                assert_close(&row[name]["value"], value);
                ["value", "f", "p"].iter().for_each(|field| {
                    assert_close(&mapped[name][field], number(&row[name][field]))
                });
            }
        }
    });
}

#[test]
fn summaries_equal_rows() {
    for_seeds(20, |random| {
        let layout = Layout::random(random, 2..=2, 0.2);
        let (mut table, mut pooled, mut df) = (String::new(), 0.0, 0);
        for cell in cells(&layout.sizes) {
            let values: Vec<f64> = layout
                .rows
                .iter()
                .filter(|row| row.levels == cell)
                .map(|row| row.y)
                .collect();
            let (n, mean) = (
                values.len(),
                values.iter().sum::<f64>() / values.len() as f64,
            );
            let ss: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            table.extend((n > 0).then(|| {
                format!(
                    "{} {} {n} {mean} {}\n",
                    cell[0] + 1,
                    cell[1] + 1,
                    (ss / (n as f64 - 1.0)).sqrt()
                )
            }));
            (pooled, df) = (pooled + ss, df + n.max(1) - 1);
        }
        let commands = format!(
            "{}anova type {}",
            layout.model(random, false),
            random.usize(1..=4)
        );
        let wanted = results(&(layout.script() + &commands)).remove(0);
        for data in [
            format!("{{\nA B n mean sd\n{table}}}"),
            format!("{{\nA B n mean unused\n{table}}}\nwithin df {df} ss {pooled}"),
        ] {
            let found = results(&format!(
                "{}data summary {data}\n{commands}",
                layout.declarations()
            ))
            .remove(0);
            items(&found["rows"])
                .iter()
                .zip(items(&wanted["rows"]))
                .for_each(|(a, b)| assert_row(a, df_and_ss(b), &data));
            ["residual", "total"]
                .iter()
                .for_each(|part| assert_row(&found[part], df_and_ss(&wanted[part]), &data));
        }
    });
}

/// Rao's method: with C at two levels, the three-factor interaction is the A by B interaction of
/// the differences between them, each weighted by the reciprocal of its variance.
#[test]
fn the_three_factor_interaction_is_found_from_single_df_components() {
    for_seeds(15, |random| {
        let layout = Layout::with_counts(random, &[2, 3, 2], |random, _| random.usize(2..6));
        let summary = |cell: [usize; 3]| {
            let rows: Vec<_> = layout
                .rows
                .iter()
                .filter(|row| row.levels == cell)
                .map(|row| Vector2::new(row.y, row.z))
                .collect();
            (
                rows.iter().sum::<Vector2<f64>>() / rows.len() as f64,
                1.0 / rows.len() as f64,
            )
        };
        // With A at two levels as well, each level of B gives one component with 1 df.
        let component = |b: usize| {
            let corners = [(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)]
                .map(|(a, c, sign)| (summary([a, b, c]), sign));
            (
                corners
                    .iter()
                    .map(|((mean, _), sign)| mean * *sign)
                    .sum::<Vector2<f64>>(),
                1.0 / corners.iter().map(|corner| corner.0.1).sum::<f64>(),
            )
        };
        let components = [0, 1, 2].map(component);
        let centre = components
            .iter()
            .map(|(value, weight)| value * *weight)
            .sum::<Vector2<f64>>()
            / components.iter().map(|part| part.1).sum::<f64>();
        let wanted: Matrix2<f64> = components
            .iter()
            .map(|(value, weight)| (value - centre) * (value - centre).transpose() * *weight)
            .sum();
        let row = &rows(&format!("{}response y, z\ntest A*B*C", layout.script()))[0];
        assert!(
            DMatrix::from_column_slice(2, 2, (matrix(&row["sscp"]) - wanted).as_slice()).amax()
                < 1e-9
        );
    });
}
