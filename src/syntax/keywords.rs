//! The words of the language, and which of them may come next.

use super::grammar::{Rule, is_token, recognise};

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

pub fn is_name(text: &str) -> bool {
    is_token(Rule::name, text)
}

/// A name made of the text's words: `Dose_mg` for `Dose (mg)`.
pub fn name_for(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let name = Vec::from_iter(words).join("_");

    if is_name(&name) {
        name
    } else {
        format!("x{name}")
    }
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

/// What may follow the start of a statement.
#[derive(Default)]
pub struct Expected {
    pub keywords: Vec<String>,
    pub name: bool,
    /// A mean, a slope or a named function.
    pub function: bool,
}

pub fn expected_next(start: &str) -> Expected {
    use Rule::{chain, equations, group, name, operand, product, sum, term, times};

    if start.matches('(').count() > MOST_BRACKETS {
        return Expected::default();
    }

    // No token starts with a null, so the grammar fails there and says what it wanted.
    let text = format!("{start} \0");
    let rules = match recognise(Rule::statement, &text) {
        Err(failure) if failure.at + 1 == text.len() => failure.expected,
        _ => return Expected::default(),
    };

    let any_of = |wanted: &[Rule]| rules.iter().any(|rule| wanted.contains(rule));
    Expected {
        keywords: rules.iter().flat_map(|&rule| keywords_of(rule)).collect(),
        name: any_of(&[name, term]),
        // Where an operator may come, a function could only be an implied product.
        function: any_of(&[equations, group, chain, sum, product, operand]) && !any_of(&[times]),
    }
}
