//! Wide tables by declared levels, and with several factors.

use super::*;

#[test]
fn declared_levels_choose_the_columns() {
    let request = by("T").levels("t2 t1").wide(1);
    let found = request.of("name,t1,,T2,Avg\nAda,1,x,2,1.5\n").unwrap();
    assert_eq!(described(&found), "t2: 1 x 2; t1: 1 x 1");
    assert!(found.warnings.is_empty());
    assert_mentions(&found.notes[0], &["name and Avg"]);
    assert_eq!(request.without("T", "t3").warnings("t1,t2,t3\n1,2,3\n"), "");
}

#[test]
fn a_level_with_no_column_is_an_error_only_beside_a_column_that_goes_unread() {
    let request = by("T").levels("t1 t2").wide(1);
    assert_mentions(
        &request.error("t1,t_2\n1,2\n"),
        &["`t_2`", "no column for `t2`"],
    );
    assert_mentions(&request.warnings("t1\n1\n"), &["[unused-level]"]);
    assert_eq!(
        request.without("T", "t3").cells("t1,t3\n1,2\n"),
        "t1: 1 x 1"
    );
}

#[test]
fn undeclared_levels_are_listed_and_strays_pointed_out() {
    let request = by("T").wide(1);
    let found = request.of("Age,t1,t2\n30,1,2\n").unwrap();
    assert_eq!(
        found.notes,
        ["The levels of T are the columns Age, t1 and t2."]
    );
    assert_mentions(&told(&found.warnings[0]), &["`Age`", "\nfactor T: t1, t2"]);

    assert_mentions(
        &request.error("t1,t2,Notes\n1,2,\n3,4,wet\n"),
        &["\nfactor T: t1, t2"],
    );

    let averaged = "low,high,Avg\n10.2,30.4,20.3\n15.0,41.2,28.1\n11.1,35.3,23.2\n";
    assert_mentions(
        &request.warnings(averaged),
        &["`Avg`", "\nfactor T: low, high"],
    );
    assert_eq!(request.warnings(averaged.replace(",2", ",1")), "");
}

#[test]
fn a_heading_holds_a_label_for_each_factor() {
    let request = by("P H").wide(2);
    for (headings, wanted) in [
        ("a_x,b.y", "a x: 1 x 1; b y: 1 x 2"),
        ("a - x,b y", "a x: 1 x 1; b y: 1 x 2"),
        ("a_0.5,b_-1", "a 0.5: 1 x 1; b -1: 1 x 2"),
        ("low-dose_x,none_y", "low-dose x: 1 x 1; none y: 1 x 2"),
        ("1.1,1.2", "1 1: 1 x 1; 1 2: 1 x 2"),
    ] {
        assert_eq!(request.cells(format!("{headings}\n1,2\n")), wanted);
    }
    assert_mentions(
        &request.error("a_x,Age\n1,2\n"),
        &["`Age` does not part", "`P` and `H`"],
    );
    assert_mentions(&request.error("a_x,a.x\n1,2\n"), &["columns 1 and 2"]);
    assert_mentions(&request.error("a_b_x\n1\n"), &["does not part"]);

    let declared = request.levels("a_b c");
    assert_eq!(
        declared.cells("a_b_x,c_y_z,Age\n1,2,3\n"),
        "a_b x: 1 x 1; c y_z: 1 x 2"
    );
}

#[test]
fn the_two_labels_may_stand_in_two_rows() {
    for header in [
        ",pre test,,post,\nS,am,pm,am,pm",
        "S,pre test,pre test,post,post\n,am,pm,am,pm",
    ] {
        assert_eq!(
            by("S P H").wide(2).cells(format!("{header}\n1,1,2,3,4\n")),
            "1 post am: 1 x 3; 1 post pm: 1 x 4; 1 pre test am: 1 x 1; 1 pre test pm: 1 x 2"
        );
    }
}
