//! Statements that are nearly ours.

use super::arithmetic::{arithmetic, variable};
use super::tokens::{Token, Tokens, has, names, split, split_off, split_once, words};
use super::translation::{Translation, adjustment, quoted};
use crate::syntax::build::is_valid;
use crate::syntax::grammar::is_statement;
use crate::syntax::keywords::{DATA_OPTIONS, first_token, name_for, statement_keyword};
use crate::syntax::tree::{DataSource, Declaration};

/// What is wrong, and the statement put right.
type Mended = (&'static str, String);

const ALL_VARIANCES: &str = "`variances` gives the variance of every random term";
const NAMELESS: &str = "a heading or a formula needs a name";
const COMMAS: &str = "commas separate the items of a list";

/// One of our statements, but for a capital or a closing `;`, which the text has lost already.
pub fn tidy(text: &str) -> Option<Mended> {
    if is_valid(text) {
        return Some((
            "a statement ends with its line, and needs no `;`",
            text.to_owned(),
        ));
    }

    let keyword = first_token(text);
    let line = keyword.to_lowercase() + &text[keyword.len()..];
    is_valid(&line).then_some(("keywords are in lower case", line))
}

/// The first repair that makes a statement of the text.
pub fn mend(text: &str, tokens: Tokens, script: &Translation) -> Option<Mended> {
    let keyword = first_token(text);
    let rest = text[keyword.len()..].trim();
    let tokens = tokens.get(1..).unwrap_or_default();

    let repairs = [
        declaration(keyword, rest, tokens),
        errors(keyword, rest, tokens),
        command(keyword, rest, tokens, script),
        respelt_signs(keyword, text),
        part_of_data(keyword, text, script),
    ];

    repairs
        .into_iter()
        .flatten()
        .map(|(fact, line)| (fact, line.trim_end().to_owned()))
        .find(|(_, line)| is_valid(line))
}

fn declaration(keyword: &str, rest: &str, tokens: Tokens) -> Option<Mended> {
    Some(match (keyword, tokens) {
        ("factor", [heading]) => {
            let heading = heading.quoted()?;
            (
                NAMELESS,
                format!("factor {} = {}", name_for(heading), quoted(heading)),
            )
        }
        ("factor", _) if !has(tokens, "in within nested") => {
            (COMMAS, format!("factor {}", words(tokens)?.join(", ")))
        }
        ("factor", [child, .., parent])
            if words(tokens).is_some() && has(tokens, "within nested") =>
        {
            (
                "nesting is written with `in`",
                format!("factor {} in {}", child.text, parent.text),
            )
        }
        ("response" | "covariate", _) if words(tokens).is_some() => (
            "commas separate variables, and a heading with spaces goes in quotes after `=`",
            format!("{keyword} {}", words(tokens)?.join(", ")),
        ),
        ("response", _) if !has(tokens, "=") => {
            (NAMELESS, format!("response {}", variable(tokens, "y")?))
        }
        ("covariate", _) if !has(tokens, "=") => {
            let formula = arithmetic(tokens)?;
            (
                NAMELESS,
                format!(
                    "covariate {} = {formula}",
                    name_for(&formula.replace('^', ""))
                ),
            )
        }
        ("data" | "include", _) if rest.contains('.') && !rest.contains([' ', '"']) => (
            "a file's name goes in double quotes",
            format!("{keyword} {}", quoted(rest.trim_matches('\''))),
        ),
        ("label", [name, _, ..]) => {
            let text = rest.strip_prefix(name.text)?.trim_start_matches([' ', '=']);
            (
                "a label is a name, and then its text in double quotes",
                format!(
                    "label {} {}",
                    name.text,
                    quoted(text.trim_matches(['"', '\'']))
                ),
            )
        }
        ("set", [style]) if style.is("apa plain") => (
            "this is a value of the setting `style`",
            format!("set style {}", style.text),
        ),
        ("set", [name, equals, value]) if equals.is("= to") => (
            "a setting is a name and then its value",
            format!("set {} {}", name.text, value.text),
        ),
        _ => return None,
    })
}

/// The statements that describe the errors.
fn errors(keyword: &str, rest: &str, tokens: Tokens) -> Option<Mended> {
    Some(match (keyword, tokens) {
        ("fixed", _) => {
            let term = |part| names(part).join("*");
            let terms = match words(tokens) {
                Some(words) => words.into_iter().map(String::from).collect(),
                None => Vec::from_iter(split(tokens, "+ ,").map(term)),
            };
            (COMMAS, format!("fixed {}", terms.join(", ")))
        }
        ("repeated", _) => {
            let (within, subject) = split_once(tokens, "in within by on per | /")?;
            let (subject, structure) = split_off(subject, "using type");
            let using = match structure {
                [] => "",
                _ if has(structure, "ar ar1") => " using ar1",
                _ if has(structure, "un unstructured") => " using unstructured",
                _ => return None,
            };

            let within: Vec<&str> = names(within)
                .into_iter()
                .filter(|word| !["and", "measures"].contains(word))
                .collect();
            let [subject] = subject else { return None };
            (
                "`repeated` takes the factors within subjects, then `in` and the subjects",
                format!("repeated {} in {}{using}", within.join(", "), subject.text),
            )
        }
        ("variance", [components]) if components.is("components") => {
            (ALL_VARIANCES, "variances".to_owned())
        }
        ("variances", _) if words(tokens).is_some() => (ALL_VARIANCES, "variances".to_owned()),
        ("variance", [_, ..]) => {
            let factors: Vec<&str> = names(tokens)
                .into_iter()
                .filter(|word| !["by", "and", "per"].contains(word))
                .collect();
            (
                "a variance for each level is asked for with `variance by` and one term",
                format!("variance by {}", factors.join("*")),
            )
        }
        ("weight" | "weights", [by, column]) if by.is("by") => (
            "`weight` takes the column alone; it scales a row's precision, and is not a count of rows",
            format!("weight {}", column.text),
        ),
        ("weight", _) if !has(tokens.get(1..)?, "=") => (
            NAMELESS,
            format!("weight w = {}", rest.trim_start_matches(['=', ' '])),
        ),
        _ => return None,
    })
}

fn command(keyword: &str, rest: &str, tokens: Tokens, script: &Translation) -> Option<Mended> {
    let is_extra = |token: &Token| token.is("sizes points letters");
    let is_variable = |token: &Token| script.is_declared(token.text);

    Some(match (keyword, tokens) {
        ("estimate", _) if has(tokens, "=") => (
            "an equation is tested, not estimated",
            format!("test {rest}"),
        ),
        ("power", [.., number, percent]) if percent.is("%") => {
            let share = number.text.parse::<f64>().ok()? / 100.0;
            let before = rest.rsplit_once(number.text)?.0;
            (
                "a power is a number between 0 and 1",
                format!("power {before}{share}"),
            )
        }
        ("power", _) if !has(tokens, "anova test") => {
            let is_table = tokens.first().is_none_or(|first| first.is("target type"));
            (
                "`power` goes before `anova` or `test`",
                format!("power {} {rest}", if is_table { "anova" } else { "test" }),
            )
        }
        ("anova", [first, ..]) if is_variable(first) => (
            "`anova` gives every term, and `test` one",
            format!("test {rest}"),
        ),
        ("plot", [first, ..]) if script.factor(first.text).is_some() => (
            "`plot` needs to know what to draw",
            format!("plot means {rest}"),
        ),
        (_, [.., last]) if is_extra(last) && !has(tokens, "with") => {
            let before = rest.strip_suffix(last.text)?;
            (
                "this is asked for after `with`",
                format!("{keyword} {before}with {}", last.text),
            )
        }
        (_, [.., modifier, equals, value])
            if modifier.is("adjust type using target") && equals.is("=") =>
        {
            let before = rest.rsplit_once('=')?.0.trim_end();
            (
                "a modifier takes its value with no `=`",
                format!("{keyword} {before} {}", value.text),
            )
        }
        ("compare", [_, .., last]) if adjustment(last.text).is_some() => {
            let before = rest.strip_suffix(last.text)?;
            (
                "the method is named after `adjust`",
                format!("compare {before}adjust {}", adjustment(last.text)?),
            )
        }
        _ if rest.contains("with effect") => {
            let before = rest.split_once("with effect")?.0;
            (
                "effect sizes are `sizes` for short",
                format!("{keyword} {before}with sizes"),
            )
        }
        _ => return None,
    })
}

/// R's `A:B` and emmeans' `A | B`, in a statement about terms.
fn respelt_signs(keyword: &str, text: &str) -> Option<Mended> {
    let is_about_terms =
        keyword == "constraint" || statement_keyword(keyword)?.is_command && keyword != "estimate";
    if !is_about_terms || text.contains(['=', '"']) {
        return None;
    }

    // A colon with a space after it ends a name.
    let crossed = Vec::from_iter(text.split(": ").map(|part| part.replace(':', "*"))).join(": ");
    Some(match crossed.split_once('|').filter(|_| keyword != "R") {
        Some((term, by)) => (
            "\"at each level of\" is written with `by`",
            format!("{} by {}", term.trim_end(), by.trim_start()),
        ),
        // `test A:B` has an error of its own, which gives both its readings.
        None if is_statement(text) => return None,
        None => ("an interaction is written with `*`", crossed),
    })
}

/// `where` on a line of its own. A later `data` replaces an earlier one, so the whole can go here.
fn part_of_data(keyword: &str, text: &str, script: &Translation) -> Option<Mended> {
    if keyword != "where" && !DATA_OPTIONS.contains(&keyword) {
        return None;
    }

    let data = script
        .declarations()
        .rev()
        .find_map(|declaration| match declaration {
            Declaration::Data(data) => Some(data),
            _ => None,
        })?;

    matches!(data.source, DataSource::File(_)).then(|| {
        (
            "this is a part of `data`, and goes on its line",
            format!("{} {text}", data.span.one_line()),
        )
    })
}
