//! Other programs' files. All hold the simulated trial of `trial.csv`, as `scripts/formats` had
//! pyreadstat, pandas, haven, pyarrow and DuckDB write it.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;

use cellmeans::{Files, Session};

use crate::support::{
    Json, assert_close, assert_within, document, items, number, parsed, project, results, rows,
};

const LABELLED: [&str; 6] = [
    "plain.sav",
    "bytecode.sav",
    "deflated.zsav",
    "release-114.dta",
    "release-117.dta",
    "release-119.dta",
];
const SAS: [&str; 3] = ["version-5.xpt", "version-8.xpt", "haven.sas7bdat"];
const PARQUET: [&str; 5] = [
    "snappy.parquet",
    "brotli.parquet",
    "lz4.parquet",
    "zstd-delta.parquet",
    "gzip-duckdb.parquet",
];

fn all_files() -> impl Iterator<Item = &'static str> {
    LABELLED.into_iter().chain(SAS).chain(PARQUET)
}

fn data(file: &str) -> String {
    format!(
        "data \"{}\"",
        project("tests/data/formats").join(file).display()
    )
}

fn bytes_of(file: &str) -> Vec<u8> {
    std::fs::read(project("tests/data/formats").join(file)).unwrap()
}

/// One file, under any name.
struct Memory(Vec<u8>);

impl Files for Memory {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Ok(Box::new(Cursor::new(&self.0)))
    }
}

fn run_on(bytes: Vec<u8>, script: &str) -> Json {
    parsed(&Session::with_files(Arc::new(Memory(bytes))).run("test.anv", script))
}

fn levels(rows: &[Json], factor: &str) -> Vec<String> {
    let level = |row: &Json| row["levels"][factor].as_str().unwrap().to_owned();
    rows.iter().map(level).collect()
}

fn first_message(document: &Json) -> &str {
    document["diagnostics"][0]["message"]
        .as_str()
        .unwrap_or_default()
}

#[track_caller]
fn assert_alike(found: &Json, wanted: &Json, context: &str) {
    match (found, wanted) {
        (Json::Number(_), Json::Number(_)) => assert_close(found, number(wanted)),
        (Json::Array(found), Json::Array(wanted)) if found.len() == wanted.len() => {
            found
                .iter()
                .zip(wanted)
                .for_each(|(a, b)| assert_alike(a, b, context));
        }
        (Json::Object(_), Json::Object(fields)) => {
            fields
                .iter()
                .for_each(|(key, wanted)| assert_alike(&found[key], wanted, context));
        }
        _ => assert_eq!(found, wanted, "in {context}"),
    }
}

#[test]
fn every_format_gives_what_the_text_gives() {
    let scripts = [
        "factor site\ncovariate age\nresponse relief\nDATA\nanova\nmeans site\ndiagnose",
        "factor day\nresponse pain\nDATA where site = \"Zürich\" and age > 25\nmeans day",
        "factor site\nresponse y = sqrt(age)\nDATA missing 50 where day < \"2020-03-01\"\nanova",
    ];
    for script in scripts {
        let of = |file: &str| {
            let results = results(&script.replace("DATA", &data(file)));
            // The diagnosis names lines of text, and rows of the others.
            let tables = results.iter().filter(|result| result["kind"] != "diagnose");
            Json::Array(tables.map(|result| result["rows"].clone()).collect())
        };
        let wanted = of("trial.csv");
        all_files().for_each(|file| assert_alike(&of(file), &wanted, file));
    }
}

#[test]
fn value_labels_and_ordered_categories_are_levels_in_their_order() {
    for file in LABELLED.into_iter().chain(PARQUET.into_iter().take(4)) {
        let script = format!("factor dose\nresponse relief\n{}", data(file));
        let means = rows(&format!("{script}\nmeans dose"));
        assert_eq!(levels(&means, "dose"), ["placebo", "low", "high"], "{file}");
        // The fifth row's relief is missing, in SPSS by a code of the file's own.
        assert_close(&means[0]["estimate"], (12.8 + 20.1 + 35.1) / 3.0);

        let chosen = rows(&format!("{script} where dose > placebo\nmeans dose"));
        assert_eq!(levels(&chosen, "dose"), ["low", "high"], "{file}");
    }
}

#[test]
fn a_long_string_is_read_whole() {
    let note = "seen at the clinic, ".repeat(15) + "twice";
    for file in [
        "bytecode.sav",
        "release-117.dta",
        "release-119.dta",
        "zstd-delta.parquet",
    ] {
        let means = rows(&format!(
            "factor note\nresponse age\n{}\nmeans note",
            data(file)
        ));
        assert_eq!(levels(&means, "note"), ["none", &note], "{file}");
    }
}

#[test]
fn parquet_types_are_spelled_as_labels() {
    let columns = [
        ("types", "truth", ["FALSE", "TRUE"]),
        ("types", "unsigned", ["1", "18446744073709551615"]),
        ("types", "single", ["0.1", "2.5"]),
        ("types", "half", ["-3", "0.5"]),
        ("types", "decimal", ["-0.05", "1000000000000000000.40"]),
        ("types", "wide", ["-0.5", "7.5"]),
        ("types", "moment", ["1969-12-31T23:59:59.500", "2020-03-01"]),
        ("int96", "moment", ["1969-12-31T23:59:59.500", "2020-03-01"]),
        ("types", "clock", ["08:30:00", "17:00:01"]),
        ("types", "plot.row", ["4", "5"]),
    ];
    for (file, column, wanted) in columns {
        let data = data(&format!("{file}.parquet"));
        let means = rows(&format!("factor f = \"{column}\"\n{data}\nmeans f"));
        assert_eq!(levels(&means, "f"), wanted);
    }
}

#[test]
fn a_file_is_known_by_its_content_even_if_gzipped() {
    let script = "factor site\nresponse relief\ndata \"trial.csv\"\nmeans site";
    let wanted = run_on(bytes_of("trial.csv"), script);
    for file in all_files() {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(&bytes_of(file)).unwrap();
        let found = run_on(packed.finish().unwrap(), script);
        assert_alike(
            &found["results"][0]["rows"],
            &wanted["results"][0]["rows"],
            file,
        );
    }

    let radiation = run_on(
        b"PAR1,y\na,1\na,3\n".to_vec(),
        "data \"t.parquet\"\nshow cells",
    );
    assert_close(&radiation["results"][0]["rows"][0][1], 2.0);
}

/// The rows of `tall.parquet` that are complete: `a`, `b`, `x`, and `y` in eighths above 1e9.
fn tall_rows() -> impl Iterator<Item = [i64; 4]> {
    let is_complete = |row: &i64| row % 5_000 != 17 && row % 4_000 != 29;
    (0..100_000)
        .filter(is_complete)
        .map(|row| [row % 3, row / 7 % 4, row % 5, row % 11])
}

#[test]
fn a_tall_parquet_file_gives_the_exact_cells() {
    let found = document(&format!(
        "factor a, b\n{}\nshow cells",
        data("tall.parquet")
    ));
    let cells = items(&found["results"][0]["rows"]);
    assert_eq!(cells.len(), 12);

    for (cell, at) in cells.iter().zip(0..) {
        let members = tall_rows().filter(|row| row[0] * 4 + row[1] == at);
        let (n, sum, squares) = members.fold((0, 0, 0), |(n, sum, squares), [.., y]| {
            (n + 1, sum + y, squares + y * y)
        });
        let variance = (n * squares - sum * sum) as f64 / (64 * n * (n - 1)) as f64;
        assert_eq!(cell[0], n as f64);
        assert_within(&cell[1], 1e9 + sum as f64 / (8 * n) as f64, 2e-7);
        assert_within(&cell[2], variance.sqrt(), 1e-13);
    }
    assert!(first_message(&found).contains("45 "), "{found}");
}

/// `where` sends the rows through text, and here keeps them all.
#[test]
fn columns_and_text_give_the_same_results_and_warnings() {
    for declarations in [
        "factor a, b\ncovariate x",
        "factor a: z, y, x\nresponse x, y",
        "factor a, b, x, g = y",
    ] {
        let script = |filter: &str| {
            let commands = if declarations.contains('g') {
                "show cells"
            } else {
                "anova"
            };
            document(&format!(
                "{declarations}\n{} {filter}\n{commands}",
                data("tall.parquet")
            ))
        };
        let (columns, text) = (script(""), script("where x >= 0"));
        assert_alike(&columns["results"], &text["results"], declarations);
        assert!(!items(&text["results"]).is_empty());
        assert_eq!(first_message(&columns), first_message(&text));
    }
}

#[test]
fn a_fault_in_a_tall_parquet_file_names_its_row() {
    let found = document(&format!("factor b: 0..2\n{}\nanova", data("tall.parquet")));
    let message = first_message(&found);
    assert!(
        message.contains("`3` is not a level") && message.contains("row 22,"),
        "{message}"
    );
}

const READ_ALL: &str =
    "factor site\nresponse age\ndata \"t\" where dose != 0 or day != 0\nshow cells";

fn count_of_rows(document: &Json) -> Option<f64> {
    let cells = document["results"].get(0)?["rows"].as_array()?;
    Some(cells.iter().map(|cell| number(&cell[0])).sum())
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for file in all_files() {
        let bytes = bytes_of(file);
        let ends = (130..bytes.len() - 24).step_by(bytes.len() / 40 * 2 + 1);
        for end in ends.chain(bytes.len() - 24..bytes.len()) {
            // Version 5 does not count its rows, so it could end after any whole record.
            if file == "version-5.xpt" && end % 80 == 0 {
                continue;
            }
            let found = run_on(bytes[..end].to_vec(), READ_ALL);
            let message = first_message(&found);
            assert!(message.contains("damaged"), "{file} cut at {end}: {found}");
        }
    }
}

#[test]
fn a_changed_byte_gives_an_error_or_all_the_rows() {
    let mut random = fastrand::Rng::with_seed(1);
    for file in all_files() {
        let sound = bytes_of(file);
        assert_eq!(count_of_rows(&run_on(sound.clone(), READ_ALL)), Some(13.0));

        let filled: Vec<usize> = (0..sound.len())
            .filter(|&at| !matches!(sound[at], 0 | b' '))
            .collect();
        for _ in 0..60 {
            let (mut bytes, at) = (sound.clone(), filled[random.usize(..filled.len())]);
            bytes[at] ^= [1, 0x80, 0xff][random.usize(..3)];

            // A value may have become a missing one, which is reported.
            let found = run_on(bytes, READ_ALL);
            let is_reported = !items(&found["diagnostics"]).is_empty();
            assert!(
                is_reported || count_of_rows(&found) == Some(13.0),
                "{file} at {at}: {found}"
            );
        }
    }
}

#[test]
fn a_count_of_rows_that_is_too_low_is_damage() {
    for (file, at) in [
        ("plain.sav", 80),
        ("deflated.zsav", 80),
        ("release-114.dta", 9),
    ] {
        let mut bytes = bytes_of(file);
        assert_eq!(bytes[at], 13);
        bytes[at] = 12;
        assert!(
            first_message(&run_on(bytes, READ_ALL)).contains("damaged"),
            "{file}"
        );
    }
}

#[test]
fn case_weights_and_shared_labels_are_pointed_out() {
    let script = "factor dose\nresponse age\ndata \"t\" where dose >= placebo\nanova";
    let warns = |bytes: Vec<u8>, words: &str| run_on(bytes, script).to_string().contains(words);
    let sound = bytes_of("plain.sav");
    assert!(!warns(sound.clone(), "weighted") && !warns(sound.clone(), "share"));

    // The header gives the slot of the weight, and `pain` is in the sixth.
    let mut weighted = sound.clone();
    weighted[76] = 6;
    assert!(warns(weighted, "weighted by `pain`"));

    let mut alike = sound;
    let at = alike.windows(4).position(|text| text == b"high").unwrap();
    alike[at..at + 4].copy_from_slice(b"low ");
    assert!(warns(alike, "`2` and `3` of `dose` share the label `low`"));
}

#[test]
fn a_transport_file_of_several_data_sets_is_refused() {
    let mut bytes = bytes_of("version-5.xpt");
    bytes.extend_from_within(240..);
    assert!(first_message(&run_on(bytes, READ_ALL)).contains("several data sets"));
}
