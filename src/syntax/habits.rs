//! What users of SAS and R write out of habit, and our spelling of it.

use super::mistakes::first_token;
use super::parser::{Rule, recognise};
use crate::diagnostic::words::clipped;
use crate::diagnostic::{Code, Diagnostic, Span};

const ERROR_TERM: &str = "effects are fixed here; put the whole plots or subjects in the model, and name them as \
    the error, as in:\nmodel block*A + A*B\ntest A against block*A";

/// Words with which their statements start, in lower case.
const STATEMENTS: [(&str, &str); 8] = [
    ("class", "declare the factors, as in:\nfactor A, B"),
    (
        "contrast linearhypothesis",
        "write it in cell means, as in:\ntest linear: mu[1, .] = mu[3, .]",
    ),
    (
        "lsmeans emmeans",
        "for marginal means and their differences:\nmeans A\ncompare A",
    ),
    (
        "tukeyhsd tukey pairs lsd",
        "to compare the levels of a factor:\ncompare A",
    ),
    (
        "manova",
        "declare several responses, and `anova` is multivariate:\nresponse a, b",
    ),
    ("random repeated", ERROR_TERM),
    (
        "read input infile",
        "name the file, as in:\ndata \"trial.csv\"",
    ),
    (
        "proc run library summary aov lm",
        "a script is `factor`, `response` and `data`, and then commands; `anv init trial.csv` writes one",
    ),
];

/// What to write instead of a statement that starts with this word.
pub fn foreign_statement(word: &str) -> Option<&'static str> {
    let is_it = |own: &str| own.eq_ignore_ascii_case(word);
    STATEMENTS
        .iter()
        .find(|statement| statement.0.split(' ').any(is_it))
        .map(|statement| statement.1)
}

fn parses(text: &str) -> bool {
    recognise(Rule::statement, text).is_ok()
}

/// The model of a formula's right side, or of terms that blanks separate.
fn model(terms: &str) -> String {
    let terms: Vec<&str> = terms
        .split([' ', '+'])
        .filter(|term| !term.is_empty())
        .collect();
    format!(
        "model {}",
        terms
            .join(" + ")
            .replace([':', '|'], "*")
            .replace("+ * +", "*")
    )
}

/// A statement that is nearly ours, put right.
pub fn mended(text: &str) -> Option<String> {
    let keyword = first_token(text);
    let rest = text[keyword.len()..].trim().trim_end_matches(';');
    let mended = match keyword {
        "model" => model(rest),
        "response" if rest.starts_with('"') || rest.ends_with(')') => {
            format!("response y = {rest}")
        }
        "covariate" if rest.starts_with('"') || rest.ends_with(')') => {
            format!("covariate x = {rest}")
        }
        "factor" if rest.starts_with('"') => format!("factor A = {rest}"),
        "data" | "include" if rest.contains('.') && !rest.contains([' ', '"']) => {
            format!("{keyword} \"{}\"", rest.trim_matches('\''))
        }
        "estimate" => format!("test {rest}"),
        _ => return None,
    };
    (mended.len() < 400 && parses(&mended)).then(|| format!("write:\n{mended}"))
}

/// Recognises the `test h=A e=block*A` of SAS, which reads as a garbled equation.
pub fn foreign_error_term(span: &Span) -> Option<Diagnostic> {
    let rest = span.text().strip_prefix("test ")?.trim_end_matches(';');
    let (term, error) = [" e=", " error "]
        .iter()
        .find_map(|sign| rest.split_once(sign))?;
    let ours = format!("test {} against {error}", term.trim_start_matches("h="));
    let error = Diagnostic::new(Code::Syntax, "an error term is named with `against`").at(span);
    parses(&ours).then(|| error.with_help(format!("write:\n{}", clipped(&ours, 400))))
}

/// Recognises the model formulas of R and SAS, and respells the statement.
pub fn foreign_spelling(span: &Span) -> Option<Diagnostic> {
    let text = span.text();
    let keyword = first_token(text);
    let formula = text
        .split_once('~')
        .or(text.split_once('=').filter(|_| keyword == "model"));
    let squeezed = text.replace(' ', "");
    let is_model = formula.is_some() || keyword == "model";
    let (message, help) = if is_model && (squeezed.contains("Error(") || squeezed.contains("(1|")) {
        (
            "a model has no error strata or random terms",
            ERROR_TERM.to_owned(),
        )
    } else if let Some((left, right)) = formula {
        let response = left
            .rsplit([' ', '('])
            .find(|word| !word.is_empty() && *word != "model")
            .unwrap_or("y");
        let right = right
            .split(',')
            .next()
            .unwrap_or_default()
            .trim_end_matches([')', ';']);
        (
            "the response and the model are separate statements",
            format!("write:\nresponse {response}\n{}", model(right)),
        )
    } else {
        let about_terms = !matches!(
            keyword,
            "factor" | "response" | "covariate" | "data" | "let" | "estimate"
        );
        let respelt = if keyword == "R" {
            text.replace(':', "*")
        } else {
            text.replace([':', '|', '/'], "*")
        };
        if !about_terms || text.contains('=') || respelt == text || !parses(&respelt) {
            return None;
        }
        match text.split_once('/') {
            Some((left, right)) => {
                let parent = left
                    .trim_end()
                    .rsplit([' ', '+', '*'])
                    .next()
                    .unwrap_or_default();
                let child = first_token(right.trim_start());
                let help = format!(
                    "write:\nfactor {child} in {parent}\n{}",
                    text.replace('/', " + ")
                );
                ("nesting is declared with the factor, not with `/`", help)
            }
            None => (
                "an interaction is written with `*`, and brings its margins",
                format!("write:\n{}", clipped(&respelt, 400)),
            ),
        }
    };
    Some(Diagnostic::new(Code::Syntax, message).with_help(help))
}
