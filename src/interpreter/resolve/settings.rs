//! `set`.

use super::Resolver;
use super::declare::invalid;
use super::modifiers::choice;
use crate::diagnostic::words::suggestions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::results::Style;
use crate::syntax::tree::Word;

impl Resolver {
    pub(super) fn set(&mut self, name: &Word, value: &Word) -> Result<()> {
        let (state, number) = (&mut self.state, value.text.parse().unwrap_or(f64::NAN));

        match name.text.as_str() {
            "alpha" if (1e-12..1.0).contains(&number) => state.alpha = number,
            "alpha" => {
                return Err(invalid("alpha must lie between 1e-12 and 1", value)
                    .with_help("for 99% intervals:\nset alpha 0.01"));
            }
            "digits" if number.fract() == 0.0 && (1.0..=17.0).contains(&number) => {
                state.presentation.digits = (number as usize).min(15)
            }
            "digits" => {
                return Err(invalid("digits must be a whole number from 1 to 17", value)
                    .with_help("`--format json` and `--format csv` keep every digit"));
            }
            "style" => state.presentation.style = choice(value, "style", &Style::ALL, Style::name)?,
            other => {
                return Err(Diagnostic::new(
                    Code::UnknownName,
                    format!("there is no setting `{other}`"),
                )
                .at(&name.span)
                .with_helps(suggestions(
                    other,
                    "the settings are",
                    &["alpha", "digits", "style"],
                )));
            }
        }
        Ok(())
    }
}
