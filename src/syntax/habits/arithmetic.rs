//! Arithmetic on columns as other programs write it, such as `np.log(gain)`, turned into ours.

use super::tokens::{Kind, Token, Tokens, names};
use super::translation::quoted;
use crate::syntax::keywords::is_name;

/// The functions of our own formulas.
const FUNCTIONS: &str = "log log10 sqrt exp asin logit abs min max";

pub fn is_function(token: &Token) -> bool {
    token.is(FUNCTIONS) || ["I", "C", "Q", "Error", "factor", "poly"].contains(&token.text)
}

/// `gain`, or `gain = log(gain)`: under its column's name it replaces an earlier declaration.
pub fn variable(tokens: Tokens, otherwise: &str) -> Option<String> {
    let formula = arithmetic(tokens)?;
    let name = match names(tokens)[..] {
        [column] if is_name(column) => column,
        _ => otherwise,
    };

    Some(if formula == name {
        formula
    } else {
        format!("{name} = {formula}")
    })
}

/// Arithmetic on columns, as we write it. `None` if it calls a function that we lack.
pub fn arithmetic(tokens: Tokens) -> Option<String> {
    if let [function, brackets] = tokens
        && matches!(function.text, "I" | "Q")
    {
        return arithmetic(brackets.inside()?);
    }

    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let is_called = tokens
            .get(at + 1)
            .is_some_and(|next| next.inside().is_some());
        text += &match &token.kind {
            Kind::Word if is_called => function(token.text)?,
            Kind::Brackets(inside) => format!("({})", arithmetic(inside)?),
            Kind::Quoted => quoted(token.quoted()?),
            Kind::Sign if token.is("**") => "^".to_owned(),
            Kind::Sign if token.is(",") => ", ".to_owned(),
            Kind::Sign if token.is("+ -") && at > 0 => format!(" {} ", token.text),
            _ if at > 0
                && !matches!(token.kind, Kind::Sign)
                && !matches!(tokens[at - 1].kind, Kind::Sign) =>
            {
                return None;
            }
            _ => token.text.to_owned(),
        };
    }

    Some(text)
}

fn function(name: &str) -> Option<String> {
    let name = match name.rsplit('.').next()?.to_lowercase().as_str() {
        "ln" => "log".to_owned(),
        "arcsin" | "arsin" => "asin".to_owned(),
        "qlogis" => "logit".to_owned(),
        "pmin" | "minimum" => "min".to_owned(),
        "pmax" | "maximum" => "max".to_owned(),
        name => name.to_owned(),
    };

    FUNCTIONS.split(' ').any(|own| own == name).then_some(name)
}
