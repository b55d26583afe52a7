//! Statements that are written again with one thing more, for a hint to offer whole.

use std::ops::Range;

use super::build::is_valid;
use super::grammar::{Pair, Rule, recognise};
use super::keywords::{DATA_OPTIONS, first_token};
use crate::diagnostic::Span;

fn child<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    pair.clone().into_inner().find(|own| own.as_rule() == rule)
}

/// From its first token to its last. A rule's own span may take in the blanks and comments after it.
fn extent(pair: &Pair) -> Range<usize> {
    let is_token = |own: &Pair| own.clone().into_inner().is_empty();
    let last = pair.clone().into_inner().flatten().filter(is_token).last();

    pair.as_span().start()..last.as_ref().unwrap_or(pair).as_span().end()
}

/// Whether the text is a part of `data`: an option, a condition, or a file's name.
pub fn is_data_clause(text: &str) -> bool {
    let keyword = first_token(text);
    DATA_OPTIONS.contains(&keyword) || ["where", "and", "\""].contains(&keyword)
}

/// The `data` statement with this clause added, or in the place of the one that it overrules.
pub fn with_clause(statement: &str, clause: &str) -> Option<String> {
    let data = child(&recognise(Rule::statement, statement).ok()?, Rule::data)?;
    let keyword = first_token(clause);
    let is_same_option =
        |own: &Pair| own.as_rule() == Rule::option && first_token(own.as_str()) == keyword;

    let (place, text) = match (keyword, data.clone().into_inner().rfind(is_same_option)) {
        _ if !is_data_clause(clause) => return None,
        ("\"", _) => (extent(&child(&data, Rule::string)?), clause.to_owned()),
        ("and", _) => {
            let condition = child(&data, Rule::any_of)?;
            let written = &statement[extent(&condition)];
            let text = match child(&condition, Rule::kw_or) {
                Some(_) => format!("({written}) {clause}"),
                None => format!("{written} {clause}"),
            };
            (extent(&condition), text)
        }
        ("missing" | "fill", Some(list)) => {
            let written = &statement[extent(&list)];
            (
                extent(&list),
                format!("{written},{}", &clause[keyword.len()..]),
            )
        }
        (_, Some(option)) => (extent(&option), clause.to_owned()),
        (_, None) => (statement.len()..statement.len(), format!(" {clause}")),
    };

    let mut amended = statement.to_owned();
    amended.replace_range(place, &text);
    is_valid(&amended).then_some(amended)
}

/// Declaring a factor again replaces it. So this `factor` statement, of the one factor whose name
/// was declared at `earlier`, gets the heading, parents and levels that it does not state itself.
pub fn redeclared(statement: &str, earlier: &Span) -> Option<String> {
    let new = statement.strip_prefix("factor ")?;
    let old = &earlier.source.text[earlier.start..];
    let items = [
        (new, recognise(Rule::factor_item, new).ok()?),
        (old, recognise(Rule::factor_item, old).ok()?),
    ];
    if extent(&items[0].1).end < new.len() {
        return None;
    }

    let part = |rule: Rule| {
        items
            .iter()
            .find_map(|(text, item)| Some(&text[extent(&child(item, rule)?)]))
    };
    let head = [Rule::name, Rule::heading, Rule::parents].map(part);
    let head: Vec<&str> = head.into_iter().flatten().collect();

    Some(format!(
        "factor {}{}",
        head.join(" "),
        part(Rule::levels).unwrap_or_default()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Source;

    #[test]
    fn a_clause_joins_those_that_are_there() {
        let cases = [
            ("", "missing -9", " missing -9"),
            (
                " missing x where a = 1",
                "missing -9",
                " missing x, -9 where a = 1",
            ),
            (" sheet a fill b", "sheet \"c d\"", " sheet \"c d\" fill b"),
            (
                " where a = 1 fill b",
                "and c != x",
                " where a = 1 and c != x fill b",
            ),
            (
                " where a = 1 or a = 2",
                "and c != x",
                " where (a = 1 or a = 2) and c != x",
            ),
        ];
        for (own, clause, wanted) in cases {
            let amended = with_clause(&format!("data \"t\"{own}"), clause);
            assert_eq!(amended, Some(format!("data \"t\"{wanted}")));
        }

        assert_eq!(
            with_clause("data wide A \"t\"", "\"t/*.csv\"").unwrap(),
            "data wide A \"t/*.csv\""
        );
        assert_eq!(with_clause("data \"t\"", "where a not in {x, ...}"), None);
    }

    #[test]
    fn a_factor_keeps_what_is_not_said_anew() {
        let cases = [
            ("B, C", "B in A", "B in A"),
            (
                "B = \"Pen no\": 1..3  # pens\nanova",
                "B in A",
                "B = \"Pen no\" in A: 1..3",
            ),
            ("B = row() in C\ndata \"t\"", "B in A*C", "B = row() in A*C"),
            ("B in A: a, b, c", "B: a, b", "B in A: a, b"),
        ];
        for (old, new, wanted) in cases {
            let earlier = Span::new(&Source::new("", old), 0, 1);
            assert_eq!(
                redeclared(&format!("factor {new}"), &earlier),
                Some(format!("factor {wanted}"))
            );
        }
    }
}
