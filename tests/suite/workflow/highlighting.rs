//! The TextMate grammar that editors colour scripts by.

use std::collections::BTreeSet;

use crate::support::*;

#[test]
fn the_textmate_grammar_has_the_keywords_of_the_language() {
    let read = |path| std::fs::read_to_string(project(path)).unwrap();

    let pest = read("grammar/anv.pest");
    let wanted: BTreeSet<&str> = pest
        .lines()
        .filter_map(|line| line.strip_prefix("kw_")?.split(' ').next())
        .collect();

    // Its keywords are the alternatives in brackets, as in `(df|ss)`.
    let textmate = read("grammar/vscode/anv.tmLanguage.json");
    let groups = textmate
        .split('(')
        .filter_map(|group| Some(group.split_once(')')?.0));
    let lists = groups.filter(|group| group.chars().all(|c| c.is_alphabetic() || c == '|'));
    let found: BTreeSet<&str> = lists
        .flat_map(|list| list.split('|'))
        .filter(|word| !word.is_empty() && word.is_ascii())
        .collect();

    assert_eq!(found, wanted);
    assert_eq!(
        serde_json::from_str::<Json>(&textmate).unwrap()["scopeName"],
        "source.anv"
    );
}
