//! Dates and times in `where`.

use super::*;

/// Each value in a row of its own, whose level is its place.
fn table(values: &[&str]) -> String {
    let rows = values
        .iter()
        .enumerate()
        .map(|(at, value)| format!("{at},\"{value}\",1\n"));
    format!("A,t,y\n{}", rows.collect::<String>())
}

#[test]
fn dates_and_times_are_ordered_by_the_calendar_and_the_clock() {
    // The bound lies above the first value, and no higher than the second.
    for (bound, values) in [
        ("15/03/2021", ["26/02/2021", "02/04/2021"]),
        ("3/15/21", ["12/1/20", "11/1/21"]),
        ("04/03/2021", ["03/25/2021", "05/01/2021"]),
        ("2021-03-15", ["26.02.2021", "01.04.2021"]),
        ("1 Mar 2021", ["28 August 2020", "Apr 2, 2021"]),
        ("01-Mar-21", ["29FEB2020", "02-Jan-22"]),
        ("11:30 AM", ["12:15 AM", "1:00 PM"]),
        ("13:00", ["9am", "1:00 p.m."]),
        ("00:00:01.3", ["00:00:01.25", "00:00:01.5"]),
        (
            "2021-03-15 12:00",
            ["2021-03-15T11:59:59.5", "2021-03-15 12:00:00.125"],
        ),
        (
            "2021-03-15T12:00Z",
            ["2021-03-15T13:00+02:00", "2021-03-15T08:00-05:00"],
        ),
        (
            "25/12/2021 9:00 PM",
            ["25/12/2021 10:00 AM", "25/12/2021 21:00"],
        ),
        ("1.2.9", ["1.2.8", "1.2.10"]),
    ] {
        let (request, text) = (by("A").at_least("t", bound), table(&values));
        let found = request.of(&text).unwrap();
        assert_eq!(described(&found), "1: 1 x 1", "{bound}");
        assert!(found.warnings.is_empty(), "{bound}");
        assert!(
            read_rows(&request, &Memory(text.as_bytes()), &found).is_ok(),
            "{bound}"
        );
    }
}

#[test]
fn dates_that_do_not_show_their_order_are_refused_where_it_matters() {
    let request = by("A").at_least("t", "03/03/2021");
    assert_eq!(
        request.cells(table(&["01/02/2021", "04/05/2021"])),
        "1: 1 x 1"
    );
    assert_mentions(
        &request.error(table(&["01/04/2021"])),
        &["`01/04/2021`", "day or the month"],
    );
    assert_mentions(
        &request.error(table(&["13/04/2021", "04/13/2021"])),
        &["month first"],
    );
}

#[test]
fn a_date_that_cannot_be_read_is_not_ordered_in_silence() {
    for bound in [
        "03/2021", "Mar 2021", "15.03.21", "15/3", "15-Mar", "Mar-99", "March",
    ] {
        let warnings = by("A").at_least("t", bound).warnings(table(&[bound]));
        assert_mentions(&warnings, &["[suspect-values]", "as text"]);
    }
}

#[test]
fn a_date_saved_as_a_count_of_days_is_named() {
    let error = by("A").at_least("t", "2021-03-15").error(table(&["44269"]));
    assert_mentions(&error, &["`44269`", "count of days"]);
}

#[test]
fn a_fraction_of_a_second_matches_however_it_is_spelled() {
    let text = "A,y\n2021-03-15 08:00:00.50,1\n2021-03-15T08:00:00.5,3\n2021-03-15 08:00:00.25,9\n";
    assert_eq!(by("A").of(text).unwrap().counts, [1.0, 2.0]);
}

#[test]
fn no_text_upsets_the_reading_of_a_date_or_the_parting_of_a_heading() {
    let pieces = [
        "1",
        "03",
        "2021",
        "99999999999",
        "/",
        "-",
        ".",
        ":",
        " ",
        "_",
        "T",
        "pm",
        "mar",
        "é",
        "+",
        "Z",
        "１",
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..1_500 {
        let mut word = || -> String {
            (0..random.usize(1..8))
                .map(|_| pieces[random.usize(..pieces.len())])
                .collect()
        };
        let (first, second) = (word(), word());

        // A label is always as great as itself, unless it is missing.
        match by("A").at_least("t", &first).of(table(&[&first])) {
            Ok(found) => assert_eq!(found.rows, 1),
            Err(error) => assert!(
                !error.message().contains("leaves no rows") || first.trim().len() < 2,
                "{first}"
            ),
        }
        if let Ok(found) = by("P H").wide(2).of(format!("{first},{second}\n1,2\n")) {
            let mut labels = found.labels.iter().flat_map(|labels| labels.iter());
            assert!(
                labels.all(|label| first.contains(label.text()) || second.contains(label.text()))
            );
        }
    }
}
