//! Partitioned folders, and what else lies in a folder.

use std::fs;

use super::*;

const EAST: &str = "A,y\na,1\n";
const WEST: &str = "A,y\na,3\n";

fn read_from(request: Request, shown: &str, files: &[(&str, &str)]) -> Result<Summary> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join("out").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    let origin = Origin::File {
        path: folder.path().join(shown),
        shown: shown.to_owned(),
    };
    read(&Request { origin, ..request }, &Disk::default())
}

#[test]
fn folders_give_their_files_columns() {
    let files = [
        ("site=a%2Fb/year=2020/0.csv", EAST),
        ("site=c/year=2021/0.csv", WEST),
        ("site=__HIVE_DEFAULT_PARTITION__/year=2021/0.csv", WEST),
        ("_SUCCESS", ""),
    ];
    for path in ["out", "out/site=*", "out/*/*/*.csv"] {
        let request = Request {
            covariates: vec![variable("year")],
            ..by("site")
        };
        let found = read_from(request, path, &files).unwrap();
        assert_eq!(described(&found), "a/b: 1 x 2020 1; c: 1 x 2021 3");
        assert_eq!(
            found
                .warnings
                .iter()
                .map(Diagnostic::code)
                .collect::<Vec<_>>(),
            ["rows-dropped"]
        );
    }

    let chosen = read_from(by("A").without("year", "2021"), "out", &files).unwrap();
    assert_eq!(described(&chosen), "a: 1 x 1");
    let error = read_from(by("A"), "out", &[("old/0.csv", EAST)]).unwrap_err();
    assert_mentions(&told(&error), &["`old`", "site=a"]);
}

#[test]
fn a_folder_neither_replaces_a_column_nor_becomes_a_level() {
    let own = read_from(by("A"), "out", &[("A=z/0.csv", EAST)]).unwrap();
    assert_eq!(described(&own), "a: 1 x 1");
    let wide = read_from(by("T").wide(1), "out", &[("dose=5/0.csv", "p,q\n1,2\n")]).unwrap();
    assert_eq!(described(&wide), "p: 1 x 1; q: 1 x 2");
}

#[test]
fn rows_are_numbered_on_across_files() {
    let mut request = by("S");
    request.factors[0].is_row_number = true;
    let found = read_from(request, "out", &[("a.csv", EAST), ("b.csv", WEST)]).unwrap();
    assert_eq!(described(&found), "1: 1 x 1; 2: 1 x 3");
}

#[test]
fn backups_and_copies_are_read_with_a_warning() {
    for (name, text) in [
        ("east.csv.bak", WEST),
        ("east.csv~", WEST),
        ("east - Copy.csv", WEST),
        ("Copy of east.csv", WEST),
        ("east (1).csv", WEST),
        ("east_v2.csv", WEST),
        ("east.txt", WEST),
        ("west.csv", EAST),
    ] {
        let found = read_from(by("A"), "out", &[("east.csv", EAST), (name, text)]).unwrap();
        assert_eq!(found.rows, 2);
        assert_mentions(&told(&found.warnings[0]), &["[suspect-files]", name]);
    }

    for [first, second] in [
        ["run (1).csv", "run (2).csv"],
        ["young.csv", "old.csv"],
        ["a.csv", "a 2.csv"],
    ] {
        let found = read_from(by("A"), "out", &[(first, EAST), (second, WEST)]).unwrap();
        assert_eq!(found.warnings, []);
    }
}

#[test]
fn lock_files_are_passed_over() {
    let files = [
        ("a.csv", EAST),
        ("~$a.csv", "\0\0\0\0\x05"),
        ("Thumbs.db", "\0\0\0\0\x05"),
    ];
    assert_eq!(read_from(by("A"), "out", &files).unwrap().rows, 1);
}

#[test]
fn brackets_are_literal_only_if_nothing_matches_otherwise() {
    let files = [
        ("t [1] a.csv", EAST),
        ("t 2 a.csv", WEST),
        ("t [2] a.csv", EAST),
    ];
    let cells = |pattern| described(&read_from(by("A"), pattern, &files).unwrap());
    assert_eq!(cells("out/t [1] *.csv"), "a: 1 x 1");
    assert_eq!(cells("out/t [2] *.csv"), "a: 1 x 3");
    assert_eq!(cells("out/t [1*"), "a: 1 x 1");
}
