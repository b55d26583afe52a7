//! Offers a refused statement to the reader of each language in turn.

use super::slips::{mend, tidy};
use super::tokens::{Tokens, has, split, split_once, tokenize};
use super::translation::Translation;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::keywords::first_token;
use crate::syntax::scan::CURLY_QUOTES;
use crate::syntax::tree::Statement;

/// A longer statement is not translated, which also bounds the depth of the readers' recursion.
const LONGEST: usize = 1_000;

const WHOLE_SCRIPT: &str = "a script is `factor`, `response` and `data`, and then commands; `anv init trial.csv` writes one";
const IN_CELL_MEANS: &str = "write it in cell means, as in: test ends: mu[1, .] = mu[3, .]";

/// Words that start a foreign statement, with advice for when the rest cannot be translated.
const ADVICE: [(&str, &str); 9] = [
    ("class", "declare the factors, as in: factor A, B"),
    ("contrast linearhypothesis lsmestimate", IN_CELL_MEANS),
    (
        "lsmeans emmeans",
        "marginal means are `means A`, and their differences `compare A`",
    ),
    (
        "tukeyhsd tukey pairs lsd posthoc",
        "to compare the levels of a factor, name it, as in: compare variety",
    ),
    (
        "manova",
        "declare several responses, and `anova` is multivariate: response a, b",
    ),
    (
        "read input infile",
        "name the file, as in: data \"trial.csv\"",
    ),
    (
        "lmer lme mixed",
        "name the fixed terms in `model` and the others in `random`, as in: random block",
    ),
    ("blup ranef", "name the random term, as in: predict variety"),
    (
        "proc run library import summary aov lm unianova",
        WHOLE_SCRIPT,
    ),
];

type Reader = fn(&mut Translation, Tokens) -> Option<()>;

fn advice(word: &str) -> Option<&'static str> {
    let is_listed = |words: &str| words.split(' ').any(|own| own.eq_ignore_ascii_case(word));
    ADVICE
        .iter()
        .find(|entry| is_listed(entry.0))
        .map(|entry| entry.1)
}

/// Whether a line of the REPL is a foreign statement, although it could pass for a function.
pub fn is_foreign_call(text: &str) -> bool {
    let word = first_token(text);
    let is_call = text[word.len()..].trim_start().starts_with('(');

    is_call && word != "slope" && !text.contains("mu") && translate_text(text, &[]).is_some()
}

/// The error for a statement that is another program's, or nearly ours, with the lines to paste.
/// `earlier` holds the statements above it.
pub fn translate(span: &Span, earlier: &[Statement]) -> Option<Diagnostic> {
    translate_text(&span.one_line(), earlier)
}

/// The hints for a model such as `A + C(site)`, which our grammar takes for one with a nested term.
pub fn translate_model(span: &Span, earlier: &[Statement]) -> Vec<String> {
    let text = span.one_line();
    let tokens = tokenize(&text).filter(|_| text.len() <= LONGEST);

    let error = tokens.and_then(|tokens| foreign(&tokens, earlier));
    error.map_or_else(Vec::new, |error| error.help().to_vec())
}

fn translate_text(text: &str, earlier: &[Statement]) -> Option<Diagnostic> {
    let text = text.trim_end_matches([';', ' ']);
    if text.len() > LONGEST || text.contains(CURLY_QUOTES) {
        return None;
    }

    let tokens = tokenize(text).unwrap_or_default();
    let offer = |(fact, line): (&str, String)| {
        let mut translation = Translation::after(earlier);
        translation.line(line);
        translation.into_error(fact)
    };

    tidy(text)
        .and_then(offer)
        .or_else(|| foreign(&tokens, earlier))
        .or_else(|| mend(text, &tokens, &Translation::after(earlier)).and_then(offer))
        .or_else(|| untranslated(text, &tokens))
}

fn foreign(tokens: Tokens, earlier: &[Statement]) -> Option<Diagnostic> {
    let keyword = tokens.first()?;
    let is_sas = has(tokens, "= ;") || !keyword.is("model random");
    let readers: [(Reader, &str); 5] = [
        (|to, tokens| to.half_ours(tokens), ""),
        (
            |to, tokens| sas_statements(to, tokens),
            if is_sas { "SAS" } else { "" },
        ),
        (|to, tokens| to.spss(tokens), "SPSS"),
        (|to, tokens| to.genstat(tokens), "Genstat"),
        (|to, tokens| to.r(tokens), "R or Python"),
    ];

    readers.into_iter().find_map(|(read, language)| {
        let mut translation = Translation::after(earlier);
        read(&mut translation, tokens)?;

        let fact = if keyword.is("model") || language.is_empty() && !keyword.is("random") {
            model_fact(tokens, &translation).to_owned()
        } else if language.is_empty() {
            "`random` takes a list of terms, such as `block, block*A` or `block/A`".to_owned()
        } else {
            format!("this is the language of {language}")
        };
        translation.into_error(fact)
    })
}

fn model_fact(tokens: Tokens, translation: &Translation) -> &'static str {
    if translation.has_random() || translation.is_repeated() {
        "random terms have a statement of their own"
    } else if has(tokens, "~ =") {
        "the response and the model are separate statements"
    } else if has(tokens, "/ %in%") {
        "nesting is declared with the factor"
    } else {
        "a model is terms joined by `+`, and `*` crosses factors"
    }
}

/// One or more statements on a line.
fn sas_statements(translation: &mut Translation, tokens: Tokens) -> Option<()> {
    let is_frame = |statement: &Tokens| {
        statement
            .first()
            .is_none_or(|first| first.is("proc run quit"))
    };
    split(tokens, ";")
        .filter(|statement| !is_frame(statement))
        .try_for_each(|statement| translation.sas(statement))
}

impl Translation<'_> {
    /// Our `model` or `random` with R's notation after it, or a random term on its own.
    fn half_ours(&mut self, tokens: Tokens) -> Option<()> {
        let (keyword, rest) = tokens.split_first()?;

        if keyword.is("model response") && has(rest, "~") {
            return self.formula(rest);
        }
        if keyword.is("model") {
            let (left, right) = split_once(rest, "=").unwrap_or((&[], rest));

            // A bar crosses in SAS, and a slash starts the options.
            let has_bar = has(right, "|") && !has(right, "1");
            if has_bar || has(rest, "=") && Self::is_sas_model(tokens) {
                return None;
            }

            self.response(left)?;
            let terms = self.expand(right)?;
            self.model(&terms);
            return Some(());
        }

        let rest = match rest {
            _ if keyword.text == "Error" || keyword.inside().is_some() => tokens,
            _ if !keyword.is("random") => return None,
            [equals, rest @ ..] if equals.is("=") => rest,
            _ => rest,
        };
        match rest {
            [child, within, parent] if within.is("in within %in%") => {
                self.nest(child.word()?, &[parent.word()?.to_owned()]);
                self.random(child.text);
                Some(())
            }
            [first, ..] if first.is("~ list") => self.nlme_random(rest),
            _ if has(rest, "|") && has(rest, "1") || is_random_part(rest) => {
                self.expand(rest)?.is_empty().then_some(())
            }
            _ if keyword.is("random") => self.random_terms(rest),
            _ => None,
        }
    }

    fn is_sas_model(tokens: Tokens) -> bool {
        Translation::default().sas(tokens).is_some()
    }
}

/// `(1 | block)` or `Error(block/A)`.
fn is_random_part(tokens: Tokens) -> bool {
    let has_bar = |inside: Tokens| has(inside, "| ||");
    tokens
        .iter()
        .any(|token| token.text == "Error" || token.inside().is_some_and(has_bar))
}

fn untranslated(text: &str, tokens: Tokens) -> Option<Diagnostic> {
    let word = first_token(text);
    let error = |fact: String, help: &str| Diagnostic::new(Code::Syntax, fact).with_help(help);

    if word == "estimate"
        && tokens
            .get(1)
            .is_some_and(|label| label.text.starts_with('\''))
    {
        let help = "write it in cell means, as in: estimate gap: mu[1, .] - mu[2, .]";
        return Some(error("this is the language of SAS".to_owned(), help));
    }
    if let Some(advice) = advice(word) {
        return Some(error(
            format!("a statement cannot start with `{word}`"),
            advice,
        ));
    }

    has(tokens, "~").then(|| {
        error(
            "this formula has no counterpart here".to_owned(),
            "name the response in `response`, the fixed terms in `model` and the others in `random`",
        )
    })
}
