//! Rao (1955): skulls from three strata, measured by three observers.

use crate::support::*;

fn skulls(commands: &str) -> Vec<Json> {
    let script = std::fs::read_to_string(project("scripts/skulls.anv")).unwrap();
    results(&format!(
        "{}{commands}",
        script.split_once("anova").unwrap().0
    ))
}

#[test]
fn table_4_to_the_accuracy_of_his_rounded_means() {
    let printed = [
        [636.66, 332.53, 175.91],
        [169.77, 77.78, 37.21],
        [125.63, 65.54, 67.00],
    ];
    for (row, sums) in items(&skulls("anova type 1")[0]["rows"])
        .iter()
        .zip(printed)
    {
        [(0, 0), (0, 1), (1, 1)]
            .iter()
            .zip(sums)
            .for_each(|(&(a, b), sum)| assert_within(&row["sscp"][a][b], sum, 0.002 * sum));
    }
}

#[test]
fn his_chi_squares() {
    let found =
        skulls("anova type 2\ntest stratum given no observer*stratum against observer*stratum");
    for (row, printed) in [
        (&found[0]["rows"][1], 11.47),
        (&found[0]["rows"][0], 42.50),
        (&found[1]["rows"][0], 3.19),
    ] {
        assert_within(&row["bartlett"][0]["chi2"], printed, 0.002 * printed);
        assert_eq!(row["bartlett"][0]["df"], 4);
    }
}
