//! What `anv sql` writes and refuses. `scripts/sql` runs its queries on real engines.

use cellmeans::SqlDialect::{self, DuckDb, Spark};

use crate::support::project;

fn written(script: &str, table: &str, dialect: SqlDialect) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    std::fs::write(folder.path().join("t.anv"), script).unwrap();
    cellmeans::sql(&folder.path().join("t.anv"), dialect)
        .map_err(|errors| errors[0].message().to_owned())
}

/// The names of the columns of the result.
fn headings(script: &str) -> Vec<String> {
    let query = written(script, "", DuckDb).unwrap();
    let lines = query.rsplit("\nSELECT").next().unwrap().lines();
    lines
        .filter_map(|line| Some(line.split('"').nth(1)?.to_owned()))
        .collect()
}

#[test]
fn the_result_has_the_columns_of_a_summary() {
    let data = "data \"s3://trials/2020\"\nanova";
    assert_eq!(
        headings(&format!("factor a\n{data}")),
        ["a", "n", "mean", "var"]
    );
    assert_eq!(
        headings(&format!("weight w\n{data}")).last().unwrap(),
        "unweighted_y"
    );
    assert_eq!(
        headings(&format!(
            "factor N\ncovariate x\nresponse y = log(y)\n{data}"
        )),
        ["N", "count", "x", "y", "var_x", "var_y", "cov_x_y"]
    );
}

#[test]
fn names_and_labels_stay_text() {
    let script = r#"factor a = "x`""y"
data "elsewhere.csv" where a in {"it's", "\", "${env:HOME}"}"#;

    let query = written(script, "", DuckDb).unwrap();
    assert!(
        query.contains(r#""x`""y""#) && query.contains(r"('it''s', '\', '${env:HOME}')"),
        "{query}"
    );
    let query = written(script, "", Spark).unwrap();
    assert!(
        query.contains(r#"`x``"y`"#) && query.contains(r"('it\'s', '\\', '$\u007benv:HOME}')"),
        "{query}"
    );
}

#[test]
fn the_engine_is_told_how_the_text_is_written() {
    let (script, table) = (
        "factor a\ndata \"t.csv\"",
        "Trial of 2020\nA;Y\nlow;1,5\nhigh;2,5\n",
    );
    let query = written(script, table, DuckDb).unwrap();
    for part in ["skip = 1", "delim = ';'", "translate(field_1, ',.", "\"A\""] {
        assert!(query.contains(part), "no {part} in {query}");
    }
    assert!(
        written(script, table, Spark)
            .unwrap_err()
            .contains("lines above its header")
    );
}

#[test]
fn what_sql_cannot_follow_is_refused_with_the_reason() {
    let spss = format!(
        "response age\ndata \"{}\"",
        project("tests/data/formats/plain.sav").display()
    );
    let scripts = [
        ("factor a", "no `data`"),
        ("factor a\ndata \"t.csv\" fill a", "`fill`"),
        ("factor a = row()\ndata \"t.csv\"", "`row()`"),
        ("factor a\ndata wide a \"t.csv\"", "wide"),
        ("factor a\ndata summary \"t.csv\"", "already"),
        (
            "factor a\ndata \"t.csv\" where a < low",
            "does not order words",
        ),
        ("factor c\ndata \"t.csv\"", "no column `c`"),
        ("factor b\ndata \"t.csv\"", "cannot tell the columns"),
        (
            "data \"t.csv\"\nanova\ndata \"t.csv\" where y > 0\nanova",
            "another way",
        ),
        (&spss, "neither CSV nor Parquet"),
    ];
    for (script, reason) in scripts {
        let message = written(script, "a,b,B,y\nlow,1,2,3\n", DuckDb).unwrap_err();
        assert!(message.contains(reason), "{script}: {message}");
    }
}
