//! Genstat's block and treatment structures, for `ANOVA` and for `REML`.

use super::tokens::{Kind, Token, Tokens, split_off, split_once, words};
use super::translation::Translation;

impl Translation<'_> {
    pub fn genstat(&mut self, tokens: Tokens) -> Option<()> {
        let tokens = self.with_colons(tokens);
        let (directive, rest) = tokens.split_first()?;
        let (options, parameters) = match rest {
            [options, parameters @ ..] if options.text.starts_with('[') => {
                (options.inside()?, parameters)
            }
            _ => (&[][..], rest),
        };
        let first = split_off(parameters, ";").0;
        let first = split_once(first, "=").map_or(first, |sides| sides.1);

        if directive.is("blockstructure blocks block") {
            self.random_terms(first)
        } else if directive.is("treatmentstructure treatments treatment treat") {
            self.treatments(first)
        } else if directive.is("vcomponents vcomp") {
            if let Some((_, fixed)) = split_once(options, "fixed") {
                self.treatments(split_off(fixed.get(1..)?, ";").0)?;
            }
            self.random_terms(first)
        } else if matches!(directive.text, "ANOVA" | "REML")
            || !options.is_empty() && directive.is("anova reml")
        {
            self.line(format!("response {}", words(first)?.join(", ")));
            self.line("anova");
            Some(())
        } else {
            None
        }
    }

    fn treatments(&mut self, formula: Tokens) -> Option<()> {
        let terms = self.expand(formula)?;
        self.model(&terms);
        Some(())
    }

    /// Genstat's `A.B` is R's `A:B`, unless the script has a variable of that name.
    fn with_colons<'t>(&self, tokens: &[Token<'t>]) -> Vec<Token<'t>> {
        let colon = Token {
            kind: Kind::Sign,
            text: ":",
        };

        let mut respelt = Vec::new();
        for token in tokens {
            match &token.kind {
                Kind::Brackets(inside) => respelt.push(Token {
                    kind: Kind::Brackets(self.with_colons(inside)),
                    text: token.text,
                }),
                Kind::Word if !self.is_declared(token.text) => {
                    for text in token.text.split('.') {
                        respelt.extend([
                            Token {
                                kind: Kind::Word,
                                text,
                            },
                            colon.clone(),
                        ]);
                    }
                    respelt.pop();
                }
                Kind::Sign if token.is(".") => respelt.push(colon.clone()),
                _ => respelt.push(token.clone()),
            }
        }

        respelt
    }
}
