//! The words of the language, and which of them may come next.

use super::grammar::{Rule, recognise};

/// The word that starts a statement.
pub struct Keyword {
    pub word: &'static str,
    pub example: &'static str,
    pub is_command: bool,
}

const fn declaration(word: &'static str, example: &'static str) -> Keyword {
    Keyword {
        word,
        example,
        is_command: false,
    }
}

const fn command(word: &'static str, example: &'static str) -> Keyword {
    Keyword {
        word,
        example,
        is_command: true,
    }
}

pub static STATEMENTS: [Keyword; 35] = [
    declaration("factor", "factor diet: low, \"very high\""),
    declaration("response", "response gain = \"Gain (kg)\""),
    declaration("covariate", "covariate age"),
    declaration("data", "data \"trial.csv\" where site = north"),
    declaration("within", "within df 301 ss 4466.9"),
    declaration("absent", "absent [1, 2], [3, .]"),
    declaration("model", "model block + A*B"),
    declaration("random", "random block, block*variety"),
    declaration("fixed", "fixed block"),
    declaration("repeated", "repeated time in subject"),
    declaration("variance", "variance by site"),
    declaration("weight", "weight w = 1/se^2"),
    declaration("constraint", "constraint no A*B"),
    declaration("drop", "drop constraints"),
    declaration("let", "let treated = mu[{2, 3}, .]"),
    declaration("label", "label yield \"Grain yield (t/ha)\""),
    declaration("include", "include \"design.anv\""),
    declaration("set", "set alpha 0.01"),
    command("test", "test A: mu[1, .] = mu[2, .]"),
    command("estimate", "estimate gap: mu[1, .] - mu[2, .]"),
    command("anova", "anova type 2"),
    command("explain", "explain anova type 3"),
    command("R", "R(A | mu, B)"),
    command("means", "means A using modified"),
    command("compare", "compare A by B adjust holm"),
    command("trend", "trend dose by A"),
    command("effects", "effects"),
    command("variances", "variances"),
    command("predict", "predict variety"),
    command("power", "power anova target 0.9"),
    command("impute", "impute"),
    command("diagnose", "diagnose"),
    command("show", "show design"),
    command("plot", "plot means A*B to \"means.svg\""),
    command("expect", "expect A.p < 0.05"),
];

/// The keywords that came after the first release, in whose REPL a line could start with a
/// function of the same name. That reading comes first.
pub const LATER_STATEMENTS: [&str; 10] = [
    "random",
    "fixed",
    "repeated",
    "variance",
    "weight",
    "label",
    "variances",
    "predict",
    "trend",
    "power",
];

pub const MODIFIERS: [&str; 14] = [
    "using", "partial", "given", "against", "at", "on", "by", "vs", "adjust", "type", "to",
    "together", "with", "target",
];

pub const DATA_OPTIONS: [&str; 6] = [
    "sheet",
    "decimal",
    "separator",
    "encoding",
    "missing",
    "fill",
];

/// The grammar is recursive, so a text with more brackets than this is not put to it unscanned.
const MOST_BRACKETS: usize = 200;

pub fn statement_keyword(word: &str) -> Option<&'static Keyword> {
    STATEMENTS.iter().find(|keyword| keyword.word == word)
}

pub fn statement_words() -> impl Iterator<Item = &'static str> {
    STATEMENTS.iter().map(|keyword| keyword.word)
}

/// The word or sign with which `text` starts.
pub fn first_token(text: &str) -> &str {
    let end = match text.find(|c: char| !c.is_alphanumeric() && c != '_') {
        Some(0) => text.chars().next().map_or(0, char::len_utf8),
        Some(end) => end,
        None => text.len(),
    };
    &text[..end]
}

/// The keywords with which a rule can start.
pub(super) fn keywords_of(rule: Rule) -> Vec<String> {
    let words: Vec<&str> = match rule {
        Rule::statement => statement_words().collect(),
        Rule::modifier | Rule::modifiers => MODIFIERS.into(),
        Rule::option => DATA_OPTIONS.into(),
        _ => {
            let name = format!("{rule:?}");
            return Vec::from_iter(name.strip_prefix("kw_").map(String::from));
        }
    };

    words.into_iter().map(String::from).collect()
}

/// The keywords that may follow the start of a statement, and whether a term may.
pub fn expected_next(start: &str) -> (Vec<String>, bool) {
    if start.matches('(').count() > MOST_BRACKETS {
        return (Vec::new(), false);
    }

    // No token starts with a null, so the grammar fails there and says what it wanted.
    let text = format!("{start} \0");
    match recognise(Rule::statement, &text) {
        Err(failure) if failure.at + 1 == text.len() => {
            let takes_term = failure
                .expected
                .iter()
                .any(|rule| matches!(rule, Rule::name | Rule::term));
            let words = failure.expected.into_iter().flat_map(keywords_of);
            (words.collect(), takes_term)
        }
        _ => (Vec::new(), false),
    }
}
