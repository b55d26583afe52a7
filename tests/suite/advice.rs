//! What is said beside a result that could mislead, and that it is not said where it does not apply.
//! The data are made up.

use cellmeans::{Format, Session};

use crate::support::*;

/// A has no effect, and B a large one. The levels of A share only B = 2.
const STAGGERED: &str = "factor A, B\ndata {\n1 1: 1 3\n1 2: 11 13\n2 2: 10 14\n2 3: 21 23\n}\n";

const UNEQUAL_NESTS: &str = "factor route\nfactor drug in route\nfactor sex\nfixed drug\ndata {\n\
    oral a f: 1 3\noral a m: 2 4\noral b f: 5 7\noral b m: 9 12\noral c f: 3 4\noral c m: 8 9\n\
    iv d f: 4 8\niv d m: 1 2\n}\n";

const SLOPES: &str =
    "factor A\ncovariate x\ndata {\nA x y\na 1 2\na 2 3\na 3 5\nb 1 1\nb 2 3\nb 3 4\n}\n";

const VISITS: &str = "factor subject, time\ndata {\n1 1: 3\n1 2: 5\n1 3: 9\n2 1: 8\n2 2: 9\n2 3: 11\n\
    3 1: 4\n3 2: 8\n3 3: 8\n4 1: 11\n4 2: 13\n4 3: 19\n5 1: 6\n5 2: 6\n5 3: 9\n}\n";

/// The text output, with its lines joined.
fn printed(script: &str) -> String {
    let text = Session::new().run("test.anv", script).render(Format::Text);
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The statement that the first diagnostic with this code offers first.
fn first_offer(script: &str, code: &str) -> String {
    let document = document(script);
    let found = items(&document["diagnostics"])
        .iter()
        .find(|found| found["code"] == code)
        .unwrap();
    let offer = items(&found["help"])
        .iter()
        .find_map(|help| help.as_str()?.split_once('\n'));
    offer.unwrap().1.to_owned()
}

#[test]
fn an_empty_cell_is_first_met_with_the_levels_that_are_shared() {
    let offer = first_offer(&format!("{STAGGERED}test A"), "not-estimable");
    assert_row(&rows(&format!("{STAGGERED}{offer}"))[0], (1, 0.0), &offer);

    assert_eq!(
        codes(&document(&format!("{STAGGERED}test A using modified"))),
        ["uneven-margins"]
    );
    assert!(codes(&document(&format!("{SEARLE}test A using modified"))).is_empty());
}

#[test]
fn an_added_control_s_df_is_pointed_out_with_its_test() {
    let design = "factor form, dose\ndata {\nnone 0: 1 3\na 1: 11 13\na 2: 12 14\nb 1: 10 14\nb 2: 13 15\n}\n";
    let offer = first_offer(&format!("{design}anova"), "df-left-out");

    // The treated plots' mean is 12.75, and the control's 2.
    let ss = 10.75_f64.powi(2) / (1.0 / 8.0 + 1.0 / 2.0);
    assert_row(&rows(&format!("{design}{offer}"))[0], (1, ss), &offer);
    assert!(codes(&document(&format!("{SEARLE}anova"))).is_empty());
}

#[test]
fn subjects_numbered_afresh_are_offered_their_nesting() {
    let data = "data {\na 1 1: 3\na 1 2: 5\na 2 1: 8\na 2 2: 9\nb 1 1: 4\nb 1 2: 8\nb 2 1: 11\nb 2 2: 13\n}\n";
    let rest = format!("{data}model group*time + subject\ntest group against subject");
    let offer = first_offer(
        &format!("factor group, subject, time\n{rest}"),
        "error-stratum",
    );

    // The subjects' means are 4 and 8.5, and 6 and 12.
    let row = &rows(&format!("factor group\n{offer}\nfactor time\n{rest}"))[0];
    assert_eq!(row["error_df"], 2);
    assert_close(&row["error_ms"], (4.5 * 4.5 + 6.0 * 6.0) / 2.0);
}

#[test]
fn each_note_is_given_only_where_it_applies() {
    let additive = format!("{STAGGERED}model A + B\n");
    let (repeated, unstructured) = (
        format!("{VISITS}repeated time in subject\n"),
        format!("{VISITS}repeated time in subject using unstructured\n"),
    );
    let cases = [
        (
            "rests on the model",
            (&additive[..], "estimate mu13 - mu23"),
            (&additive[..], "estimate mu12 - mu22"),
        ),
        (
            "alike by assumption",
            (&additive, "test A by B"),
            (SEARLE, "test A by B"),
        ),
        (
            "not a contrast",
            (SEARLE, "test mu11 + mu12 = mu13"),
            (SEARLE, "test mu11 + mu12 = 2 mu13"),
        ),
        (
            "The nests are unequal",
            (UNEQUAL_NESTS, "anova"),
            (UNEQUAL_NESTS, "anova type 2"),
        ),
        (
            "within each route first",
            (UNEQUAL_NESTS, "means sex"),
            (UNEQUAL_NESTS, "means drug"),
        ),
        (
            "nothing is adjusted",
            (SEARLE, "compare A by B"),
            (SEARLE, "compare A by B together"),
        ),
        (
            "assumes sphericity",
            (&repeated, "compare time"),
            (&unstructured, "compare time"),
        ),
        (
            "fractional df",
            (&repeated, "means time"),
            (&repeated, "compare time"),
        ),
    ];

    for (words, applies, does_not) in cases {
        for ((design, command), is_given) in [(applies, true), (does_not, false)] {
            let script = format!("{design}{command}");
            assert_eq!(results(&script).len(), 1);
            assert_eq!(
                printed(&script).contains(words),
                is_given,
                "{words} in\n{script}"
            );
        }
    }
}

#[test]
fn slopes_are_not_called_means_nor_said_to_differ() {
    let text = printed(&format!("{SLOPES}model A*x\nanova\nplot means A*x"));

    assert!(
        text.contains("Slopes on x") && text.contains("tested at x = 0"),
        "{text}"
    );
    assert!(
        !text.contains("Means of") && !text.contains("differ"),
        "{text}"
    );
}

#[test]
fn two_digits_are_two_significant_figures_of_f() {
    // The sums of squares are 1.5 on 1 df, and 4 on 4.
    let text = printed("factor A\ndata {\n1: 1 2 3\n2: 2 3 4\n}\nset digits 2\ntest A");
    assert!(text.contains("A 1 1.50 1.50 1.5 "), "{text}");
}

#[test]
fn nothing_is_its_own_error_nor_is_a_covariate_one() {
    for script in [
        format!("{SEARLE}test A against A"),
        format!("{SLOPES}test A against x"),
    ] {
        assert_eq!(codes(&document(&script)), ["invalid"]);
    }
}

#[test]
fn pairs_whose_labels_hold_a_dash_can_be_told_apart() {
    let script = "factor A\ndata {\n\"a - b\": 1 3\nc: 5 7\na: 2 6\n\"b - c\": 9 10\n}\ncompare A\n\
        expect compare[\"a - b\" - c].estimate = -4\nexpect compare[a - \"b - c\"].estimate = -5.5";
    assert!(codes(&document(script)).is_empty());
}

#[test]
fn of_fixed_and_repeated_on_the_subjects_the_later_is_not_ignored() {
    let later_repeated = format!("{VISITS}fixed subject\nrepeated time in subject\nanova");
    assert_eq!(results(&later_repeated)[0]["method"], "strata");

    let later_fixed = format!("{VISITS}repeated time in subject\nfixed subject\nanova");
    assert_eq!(codes(&document(&later_fixed)), ["invalid"]);
}
