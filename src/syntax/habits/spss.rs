//! SPSS's `UNIANOVA`, `GLM`, `MIXED` and `ONEWAY`, with their subcommands.

use super::tokens::{Token, Tokens, bracketed_after, has, names, split, split_off, words};
use super::translation::{Covariance, Translation, adjustment, quoted};

impl Translation<'_> {
    pub fn spss(&mut self, tokens: Tokens) -> Option<()> {
        let tokens = match tokens {
            [rest @ .., stop] if stop.is(".") => rest,
            _ => tokens,
        };
        let (command, subcommands) = split_off(tokens, "/");

        match command {
            [] => {}
            [get, rest @ ..] if get.is("get") => {
                let file = tokens
                    .iter()
                    .find_map(Token::quoted)
                    .filter(|_| has(rest, "file data"))?;
                self.line(format!("data {}", quoted(file)));
            }
            [procedure, variables @ ..] if procedure.is("unianova glm mixed oneway manova") => {
                self.variables(variables, subcommands)?;
            }
            _ => return None,
        }

        for subcommand in split(subcommands, "/").filter(|tokens| !tokens.is_empty()) {
            let (name, value) = match subcommand {
                [name, equals, value @ ..] if equals.is("=") => (name, value),
                _ => subcommand.split_first()?,
            };
            self.subcommand(name, value)?;
        }
        Some(())
    }

    /// `yield BY variety block WITH stand`.
    fn variables(&mut self, tokens: Tokens, subcommands: Tokens) -> Option<()> {
        let (tokens, covariates) = split_off(tokens, "with");
        let (responses, factors) = split_off(tokens, "by");
        let responses = words(responses)?.join(", ");

        // Under `WSFACTOR` the responses are the levels of the factors within subjects.
        let within = split(subcommands, "/").find(|tokens| {
            tokens
                .first()
                .is_some_and(|name| name.is("wsfactor wsfactors"))
        });
        match within.map(within_factors).as_deref() {
            None => self.line(format!("response {responses}")),
            Some([factor]) => self.line(format!("factor {factor}: {responses}")),
            Some(several) => self.factors(several),
        }

        self.factors(&Vec::from_iter(factors.iter().filter_map(Token::word)));
        if let Some(covariates) = words(covariates) {
            self.line(format!("covariate {}", covariates.join(", ")));
        }

        let between = Vec::from_iter(factors.iter().filter_map(Token::word));
        if let Some(within) = within.map(within_factors) {
            let covariates = words(covariates).unwrap_or_default();
            let crossed = [between, within].concat().join("*");
            self.line(format!(
                "model {}",
                [vec![crossed.as_str()], covariates].concat().join(" + ")
            ));
        }
        Some(())
    }

    fn subcommand(&mut self, name: &Token, value: Tokens) -> Option<()> {
        let (effects, options) = split_off(value, "|");
        let subject = bracketed_after(options, "subject");

        match name.word()?.to_lowercase().as_str() {
            "design" | "fixed" if !effects.is_empty() && !self.is_repeated() => {
                let effects: Vec<Token> = effects
                    .iter()
                    .filter(|own| !own.is("intercept"))
                    .cloned()
                    .collect();
                let terms = self.effects(&effects)?;
                self.model(&terms);
            }
            "random" => self.random_effects(effects, subject)?,
            "repeated" => {
                let covariance = match bracketed_after(options, "covtype") {
                    Some([structure]) => self.covariance(structure.text),
                    _ => Covariance::Spherical,
                };
                self.repeated(
                    &names(effects).join(", "),
                    &names(subject?).join("*"),
                    covariance,
                );
            }
            "wsfactor" | "wsfactors" => self.wide_repeated(&within_factors(value)),
            "regwgt" => self.line(format!("weight {}", words(value)?.join(""))),
            "emmeans" => self.marginal_means(value)?,
            "posthoc" => self.post_hoc(value),
            "print" | "statistics" => self.statistics(value),
            "plot" => {
                let profiles = bracketed_after(value, "profile").unwrap_or_default();
                for term in self.effects(profiles)? {
                    self.line(format!("plot means {}", term.join("*")));
                }
            }
            _ => {}
        }
        Some(())
    }

    /// `TABLES(A*B) COMPARE(A) ADJ(BONFERRONI)`.
    fn marginal_means(&mut self, value: Tokens) -> Option<()> {
        let factors = names(bracketed_after(value, "tables")?);
        if factors
            .iter()
            .any(|name| name.eq_ignore_ascii_case("overall"))
        {
            return Some(());
        }
        self.line(format!("means {}", factors.join("*")));

        if has(value, "compare") {
            let compared = bracketed_after(value, "compare").map_or(factors.clone(), names);
            let others: Vec<&str> = factors
                .into_iter()
                .filter(|name| !compared.contains(name))
                .collect();
            let by = if others.is_empty() {
                String::new()
            } else {
                format!(" by {}", others.join("*"))
            };

            let method =
                bracketed_after(value, "adj").and_then(|method| adjustment(method.first()?.text));
            self.line(format!(
                "compare {}{by} adjust {}",
                compared.join("*"),
                method.unwrap_or("none")
            ));
        }
        Some(())
    }

    /// `A B(TUKEY)`. `ONEWAY` names only the method.
    fn post_hoc(&mut self, value: Tokens) {
        let methods = value.last().and_then(Token::inside).unwrap_or_default();
        let factors: Vec<&str> = value.iter().filter_map(Token::word).collect();
        let Some(method) = methods.iter().find_map(|method| adjustment(method.text)) else {
            return self
                .note("for post hoc tests, name the factor, as in: compare variety adjust tukey");
        };

        for factor in factors {
            self.line(format!("compare {factor} adjust {method}"));
        }
    }

    fn statistics(&mut self, value: Tokens) {
        let commands = [
            ("descriptive descriptives", "show cells"),
            ("etasq", "anova with sizes"),
            ("homogeneity", "diagnose"),
        ];
        for (_, command) in commands.iter().filter(|entry| has(value, entry.0)) {
            self.line(*command);
        }

        if has(value, "welch") {
            self.note("for Welch's test, give each group a variance, as in: variance by group");
        }
    }
}

/// The factors of `time 3 Polynomial task 2`: each name stands before its number of levels.
fn within_factors<'a>(tokens: Tokens<'a>) -> Vec<&'a str> {
    let counted = tokens
        .windows(2)
        .filter(|pair| pair[1].text.parse::<usize>().is_ok());
    counted.filter_map(|pair| pair[0].word()).collect()
}
