//! What Tab offers.

use cellmeans::Session;

const SCRIPT: &str = "factor block, diet, type\nresponse gain\ncovariate age\nmodel block + diet*type + age\n\
    data {\nblock diet type age gain se \"Dry mass\"\n1 low a 3 1 1 2\n2 high b 5 2 1 3\n}\nlet base = mu[diet=low]\n";

/// Each line of the table is what is typed up to `‸`, and then all the words that are offered.
#[track_caller]
fn assert_completes(script: &str, table: &str) {
    let mut session = Session::new();
    assert_eq!(session.run("test.anv", script).diagnostics().next(), None);

    let mut wrong = Vec::new();
    for (typed, wanted) in table
        .lines()
        .filter_map(|row| row.trim_start().split_once('‸'))
    {
        let found = session.completions(typed).1.join(" ");
        if found != wanted.trim() {
            wrong.push(format!("{typed}‸ {found}"));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn columns_follow_a_declaration() {
    assert_completes(
        SCRIPT,
        r#"
        covariate ‸ se Dry_mass = "Dry mass"
        response se, ‸ Dry_mass = "Dry mass"
        weight s‸ se
        weight w = 1/s‸ se sqrt(
        response y = max(gain, D‸ "Dry mass"
        response y = "Dr‸ "Dry mass"
        factor d‸ diet
        factor subject = r‸ row()
        factor pen ‸ in
        factor pen in ‸ block diet type
        factor pen: a, ‸
        "#,
    );
}

#[test]
fn each_statement_offers_what_it_takes() {
    assert_completes(
        SCRIPT,
        "
        random ‸ block diet type diet*type
        random block/‸ block diet type
        repeated diet ‸ in
        repeated diet in block ‸ using
        repeated diet in block using ‸ spherical unstructured ar1
        variance ‸ by
        variance by d‸ diet diet*type
        label ‸ block diet type gain age
        set ‸ alpha digits style
        set style ‸ plain apa
        power ‸ anova test
        power test d‸ diet diet*type
        power anova ta‸ target
        explain t‸ test trend
        trend ‸ block diet type diet*type
        plot fit ‸ age
        plot means diet with ‸ letters points
        anova with ‸ sizes
        compare diet by type tog‸ together
        means diet tog‸
        means type u‸ using
        show cells b‸ block
        estimate b‸ base
        test b‸ block base
        test base = 2*‸ base mu[ slope(
        base - b‸ base
        base u‸ using
        estimate mu[1, j, a] f‸ for
        estimate mu[1, j, a] for j in d‸ diet diet*type
        estimate mu[1, j, a] for j in diet adjust ‸ bonferroni sidak holm fdr none
        test mu[1, ‸ high low
        test mu[diet=l‸ low
        data \"t.csv\" f‸ fill
        ",
    );
}

#[test]
fn a_random_factor_takes_no_subscript() {
    assert_completes(
        &format!("{SCRIPT}random block\n"),
        "
        estimate mu[‸ high low
        predict ‸ block
        plot predict ‸ block
        compare ‸ diet type diet*type
        fixed b‸ block
        drop r‸ random
        ",
    );
}
