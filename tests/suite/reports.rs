//! Every example in every format, and users' text in each.

use cellmeans::{Format, Session, Status};

use crate::support::*;

#[test]
fn every_example_renders_in_every_format_and_always_the_same() {
    let marks = [
        (Format::Text, "  "),
        (Format::Json, "\"anv\": 1"),
        (Format::Markdown, "|"),
        (Format::Csv, ","),
        (Format::Latex, "\\toprule"),
        (Format::Html, "<table"),
    ];
    for script in files("scripts", "anv") {
        let [run, again] = [(); 2].map(|()| Session::new().run_file(&script));
        assert_eq!(run.status(), Status::Success, "{script:?}");
        for (format, mark) in marks {
            assert!(run.render(format).contains(mark), "{script:?} {format:?}");
            assert_eq!(run.render(format), again.render(format));
        }
    }
}

#[test]
fn the_report_ends_with_the_version_and_the_digest_of_its_data() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("d.csv"), "y\n1\n2\n").unwrap();
    std::fs::write(folder.path().join("s.anv"), "data \"d.csv\"\nestimate mu").unwrap();
    let html = Session::new()
        .run_file(&folder.path().join("s.anv"))
        .render(Format::Html);
    // As `sha256sum` gives it.
    assert!(
        html.contains("d0afd9f4acd8f423d4ee2ac4db5699d56b77ef72b991ab6f732f71893c0584e3")
            && html.contains(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn comments_give_the_report_its_title_and_headings() {
    let script = "# A small trial\n\ndata {\ny\n# inside\n1\n2\n} # beside\n\n## Results\n# It grew.\nestimate mu";
    let html = Session::new().run("s.anv", script).render(Format::Html);
    let expected =
        "<h1>A small trial</h1>\n<h2>Results</h2>\n<p>It grew.</p>\n<figure id=\"table-1\">";
    assert!(html.contains(expected), "{html}");
    assert!(html.contains("# inside\n1\n2\n} # beside\nestimate mu</code>"));
}

#[test]
fn labels_stay_text_through_every_command() {
    let data = "\"<script>\" \"=1+1\": 1 2 4\n\"<script>\" \"50%_x\": 3 5\n\"a|b\" \"=1+1\": 4 4.5\n\"a|b\" \"50%_x\": 9 7";
    let commands = "test A\nmeans B*A\ncompare B\nexplain anova\nshow design\nshow cells\neffects\ndiagnose\nplot means A*B\nplot compare A\nplot design";
    let run = Session::new().run(
        "labels.anv",
        &format!("factor A, B\ndata {{\n{data}\n}}\n{commands}"),
    );
    assert_eq!(run.status(), Status::Success);
    let html = run.render(Format::Html);
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script"));
    let csv = run.render(Format::Csv);
    let records = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(csv.as_bytes())
        .into_records();
    assert!(
        csv.contains("=1+1")
            && records
                .flatten()
                .all(|record| record.iter().all(|field| !field.starts_with('=')))
    );
    let markdown = run.render(Format::Markdown);
    let mut tables = markdown.lines().filter(|line| line.starts_with('|'));
    assert!(
        markdown.contains("a\\|b")
            && tables
                .all(|line| !line.contains("a|b") && !line.replace("\\<", "").contains("<script"))
    );
    let latex = run.render(Format::Latex);
    assert!(latex.contains("50\\%") && !latex.contains("50%"));
}
