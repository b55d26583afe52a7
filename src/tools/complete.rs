//! What may be typed at the cursor.

use crate::data::Label;
use crate::diagnostic::Source;
use crate::interpreter::Session;
use crate::interpreter::resolve::lower::model_effects;
use crate::interpreter::resolve::modifiers::allowed;
use crate::results::facts::{Adjustment, Weighting};
use crate::syntax::tree::StatementKind;
use crate::syntax::{Dialect, MODIFIERS, expected_next, parse};

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(str::to_owned).collect()
}

/// The last word of some text.
fn last_word(text: &str) -> &str {
    text.trim_end()
        .rsplit(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'))
        .next()
        .unwrap_or_default()
}

impl Session {
    fn levels_of(&mut self, factor: Option<usize>) -> Vec<String> {
        let Some(factor) = factor.filter(|&at| at < self.resolver.state.factors.len()) else {
            return Vec::new();
        };
        let labels = self.resolver.state.factors[factor]
            .levels
            .clone()
            .or_else(|| Some(self.resolver.early_design().ok()??.labels[factor].clone()));
        labels.map_or_else(Vec::new, |labels| {
            labels.iter().map(Label::written).collect()
        })
    }

    /// Inside `[`, after `inside`: the levels of the factor that is named there, or is next in order.
    fn subscripts(&mut self, inside: &str, word: &str) -> Vec<String> {
        let (mut depth, mut quoted, mut position, mut start) = (0, false, 0, 0);
        for (at, c) in inside.char_indices() {
            match c {
                '"' => quoted = !quoted,
                '{' if !quoted => depth += 1,
                '}' if !quoted => depth -= 1,
                ',' if !quoted && depth == 0 => (position, start) = (position + 1, at + 1),
                _ => {}
            }
        }
        if let Some((name, _)) = inside[start..].split_once('=') {
            return self.levels_of(self.resolver.state.factors.get_index_of(name.trim()));
        }
        let levels = if inside.contains('=') {
            Vec::new()
        } else {
            self.levels_of(Some(position))
        };
        let names = self.resolver.state.factors.keys().filter(|_| {
            depth == 0
                && (position == 0 || inside.contains('='))
                && (levels.is_empty() || !word.is_empty())
        });
        levels
            .iter()
            .cloned()
            .chain(names.map(|name| format!("{name}=")))
            .collect()
    }

    fn terms(&self, partly_typed: bool) -> Vec<String> {
        let state = &self.resolver.state;
        let effects = self.resolver.schema().and_then(|schema| {
            model_effects(&schema, state.model.as_ref().map(|model| &model.1[..]))
        });
        let products = effects
            .unwrap_or_default()
            .into_iter()
            .map(|effect| effect.name)
            .filter(|name| name.contains('*') && !partly_typed);
        state
            .factors
            .keys()
            .chain(state.covariates.keys())
            .cloned()
            .chain(products)
            .collect()
    }

    fn candidates(&mut self, before: &str, word: &str) -> Vec<String> {
        let first = before.split_whitespace().next().unwrap_or_default();
        if let Some((_, inside)) = before
            .rsplit_once('[')
            .filter(|(_, inside)| !inside.contains(']'))
        {
            return if first == "expect" {
                self.terms(inside.ends_with('*'))
            } else {
                self.subscripts(inside, word)
            };
        }
        let state = &self.resolver.state;
        let keys = |names: &mut dyn Iterator<Item = &String>| names.cloned().collect::<Vec<_>>();
        match if before.trim_end().ends_with("slope(") {
            "at"
        } else {
            last_word(before)
        } {
            "using" => return owned(Weighting::ALL.map(Weighting::name)),
            "adjust" => return owned(Adjustment::ALL.map(Adjustment::name)),
            "type" if first != "factor" => return owned(["1", "2", "3", "4"]),
            "on" => return keys(&mut state.responses.keys()),
            "at" => return keys(&mut state.covariates.keys()),
            "given" => {
                return [
                    owned(["no"]),
                    keys(&mut state.tests.keys().chain(state.named_constraints.keys())),
                ]
                .concat();
            }
            "H" if first == "show" => return keys(&mut state.tests.keys()),
            "set" => return owned(["alpha", "digits"]),
            "expect" => {
                return [
                    keys(&mut state.results.keys()),
                    owned(state.latest.keys().copied()),
                ]
                .concat();
            }
            "vs" => {
                return self.levels_of(
                    before
                        .split_whitespace()
                        .find_map(|name| state.factors.get_index_of(name)),
                );
            }
            _ if first == "drop" => return owned(self.resolver.droppable()),
            _ => {}
        }
        let (mut words, takes_name) = expected_next(before);
        let in_equation = before.contains([':', '='])
            && !before.trim_end().ends_with(" in")
            && words.iter().any(|word| word == "slope");
        if words.iter().any(|word| word == "slope") || before.trim().is_empty() {
            words.extend(owned(state.bindings.names().chain(["mu["])));
        }
        if takes_name
            && !in_equation
            && !["factor", "response", "covariate", "let", "estimate"].contains(&first)
        {
            words.extend(self.terms(before.ends_with('*')));
        }
        let statement = parse(&Source::new("", before), Dialect::Interactive)
            .statements
            .pop();
        if let Some(StatementKind::Command(command, _)) = statement.map(|statement| statement.kind)
        {
            let applies = |word: &str| allowed(&command).1.split(' ').any(|own| own == word);
            words.retain(|word| !MODIFIERS.contains(&word.as_str()) || applies(word));
        }
        words.retain(|word| word != "mu");
        words
    }

    /// The words that fit at the end of `text`, and the byte at which the word being typed starts.
    /// It may read the data, to learn the levels.
    pub fn completions(&mut self, text: &str) -> (usize, Vec<String>) {
        let _in_force = self.watch.start();
        let open_quote = text
            .rfind('"')
            .filter(|_| text.matches('"').count() % 2 == 1);
        let word = open_quote.map_or_else(
            || {
                if text.ends_with(char::is_whitespace) {
                    ""
                } else {
                    last_word(text)
                }
            },
            |at| &text[at..],
        );
        let before = &text[..text.len() - word.len()];
        let fits = |candidate: &String| {
            candidate.starts_with(word)
                || candidate
                    .strip_prefix('"')
                    .is_some_and(|inside| inside.starts_with(word))
        };
        let found: indexmap::IndexSet<String> = self
            .candidates(before, word)
            .into_iter()
            .filter(fits)
            .collect();
        (before.len(), found.into_iter().collect())
    }
}
