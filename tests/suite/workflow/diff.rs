//! `anv diff`.

use super::Folder;

const DESIGN: &str = "factor A: 1..2\nfactor B: 1..3\n";

/// The exit status, and the verdicts in order.
fn verdicts(old: &str, new: &str) -> (i32, String) {
    let (status, output, errors) = Folder::with(&[
        ("old.anv", &format!("{DESIGN}{old}")),
        ("new.anv", &format!("{DESIGN}{new}")),
    ])
    .call("diff old.anv new.anv");
    assert_eq!(errors, "");
    let lines = output
        .lines()
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with(' '));
    (
        status,
        lines
            .map(|line| line[..20].trim())
            .collect::<Vec<_>>()
            .join(", "),
    )
}

#[test]
fn each_kind_of_change() {
    let cases = [
        (
            "test t: mu1. = mu2.",
            "test t:   mu1.=mu2. # tidy",
            0,
            "unchanged",
        ),
        (
            "test t: mu1. = mu2.",
            "test t: 2mu[A=2] = 2mu..",
            0,
            "respelled",
        ),
        ("test A", "test rows: mu1. = mu2.", 0, "respelled"),
        (
            "test t: mu11 = mu12",
            "test t: mu11 = mu12 = mu13",
            1,
            "changed (stronger)",
        ),
        ("test t: B", "test t: mu.1 = mu.3", 1, "changed (weaker)"),
        (
            "test t: mu11 = mu12",
            "test t: mu11 = mu12 + 1",
            1,
            "changed (different)",
        ),
        (
            "test t: A",
            "test t: A against A*B",
            1,
            "changed (different)",
        ),
        ("test t: A", "test u: B", 1, "added, removed"),
        (
            "estimate e: mu11 - mu12",
            "estimate e: mu12 - mu11",
            1,
            "changed (different)",
        ),
        ("anova", "anova type III", 0, "respelled"),
        (
            "model A + B\nanova type 1",
            "model B + A\nanova type 1",
            1,
            "respelled, changed (different)",
        ),
        (
            "let a = mu11\ntest t: a = 0",
            "let a = mu12\ntest t: a = 0",
            1,
            "changed (different)",
        ),
        (
            "test t: mu11 = mu12",
            "factor B: 3, 2, 1\ntest t: mu11 = mu12",
            0,
            "unchanged",
        ),
    ];
    for (old, new, status, wanted) in cases {
        assert_eq!(
            verdicts(old, new),
            (status, wanted.to_owned()),
            "{old} to {new}"
        );
    }
}

#[test]
fn a_constraint_changes_the_tests_below_it_only() {
    assert_eq!(
        verdicts("test B\ntest A", "test B\nconstraint no A*B\ntest A"),
        (1, "unchanged, added, changed (different)".into())
    );
    let spelled_out = "constraint mu11 - mu21 = mu12 - mu22 = mu13 - mu23\ntest A: mu11 = mu21";
    assert_eq!(
        verdicts("constraint no A*B\ntest A", spelled_out),
        (0, "respelled, respelled".into())
    );
}

#[test]
fn an_old_version_far_from_its_data_finds_the_new_one_s() {
    let script = "factor A\ndata \"t.csv\"\ntest A\n";
    let folder = Folder::with(&[
        ("elsewhere/old.anv", script),
        ("work/new.anv", script),
        ("work/t.csv", "A,y\na,1\nb,2\nb,3\n"),
    ]);
    assert_eq!(folder.call("diff elsewhere/old.anv work/new.anv").0, 0);
}

#[test]
fn design_files_are_compared_by_their_cells() {
    assert_eq!(
        verdicts("", "absent [1, 2]"),
        (1, "unchanged, unchanged, added".into())
    );
    assert_eq!(
        verdicts("", "factor B: 1..4"),
        (1, "unchanged, changed (different)".into())
    );
    assert_eq!(
        verdicts(
            "absent [1, 2], [1, 3]",
            "factor B: 3, 2, 1\nabsent [1, {2, 3}]"
        ),
        (0, "unchanged, respelled, respelled".into())
    );
}

#[test]
fn a_change_of_errors_is_listed_and_changes_the_tests() {
    let [plain, grouped] = ["", "variance by A\n"].map(|errors| format!("{errors}test A"));
    assert_eq!(
        verdicts(&plain, &grouped),
        (1, "changed (different), added".into())
    );

    let [short, long] = ["B", "B, A*B"].map(|terms| format!("random {terms}\ntest A"));
    assert_eq!(verdicts(&short, &long), (0, "unchanged, unchanged".into()));
}
