//! The statements of SAS's GLM, MIXED and GLIMMIX procedures.

use super::arithmetic::is_function;
use super::terms::{Product, crossed, product, union};
use super::tokens::{
    Token, Tokens, bracketed_after, has, names, option, split, split_off, split_once, words,
};
use super::translation::{Covariance, Translation, adjustment, label};
use crate::syntax::keywords::{MODIFIERS, statement_keyword};

/// Words that start the options of `model`, which tell its slash from R's nesting.
const MODEL_OPTIONS: &str = "ss1 ss2 ss3 ss4 e1 e2 e3 e4 solution ddfm htype noint nouni clparm clm cli cl outp outpm outpred alpha residual influence dist link";

impl Translation<'_> {
    pub fn sas(&mut self, tokens: Tokens) -> Option<()> {
        let (keyword, rest) = tokens.split_first()?;
        let (effects, options) = split_off(rest, "/");

        match keyword.text.to_lowercase().as_str() {
            "class" | "classes" => {
                let factors: Vec<&str> = effects.iter().filter_map(Token::word).collect();
                self.line(format!("factor {}", factors.join(", ")));
                Some(())
            }
            "model" => self.sas_model(rest),
            "random" if options.is_empty() || has(options, "= test solution s") => {
                self.sas_random(effects, options)
            }
            "repeated" => self.sas_repeated(effects, options),
            "lsmeans" | "lsmean" | "slice" => self.sas_means(effects, options),
            "means"
                if !options.is_empty()
                    || words(effects)?.iter().all(|word| self.is_declared(word)) =>
            {
                self.sas_means(effects, options)
            }
            "test" => self.sas_test(rest),
            _ => None,
        }
    }

    /// Effects that blanks separate: `A B(A) C|D|E@2`.
    pub fn effects(&mut self, tokens: Tokens) -> Option<Vec<Product>> {
        let is_joint = |token: &Token| token.is("* : | @");
        let is_one_effect = |left: &Token, right: &Token| {
            is_joint(left) || is_joint(right) || right.inside().is_some()
        };

        let mut terms = Vec::new();
        for effect in split(tokens, ", + and").flat_map(|run| run.chunk_by(is_one_effect)) {
            let (bars, most) = split_off(effect, "@");
            let most = match most {
                [number] => number.text.parse().ok()?,
                _ => usize::MAX,
            };

            let mut expanded = Vec::new();
            for part in split(bars, "|") {
                expanded = crossed(expanded, vec![self.effect(part)?])?;
                expanded.retain(|term| term.len() <= most);
            }
            terms = union(terms, expanded)?;
        }

        Some(terms)
    }

    /// `A*B`, or `B(A)`.
    fn effect(&mut self, tokens: Tokens) -> Option<Product> {
        let (crossing, parents) = match tokens {
            [name, _] if is_function(name) && self.factor(name.text).is_none() => return None,
            [crossing @ .., last] if last.inside().is_some() => (crossing, names(last.inside()?)),
            _ => (tokens, Vec::new()),
        };

        let name = |part: Tokens| match part {
            [name] if self.is_declared(name.text) || !is_connective(name) => {
                name.word().map(String::from)
            }
            _ => None,
        };
        let term: Product = split(crossing, "* :").map(name).collect::<Option<_>>()?;
        let parents: Product = parents.into_iter().map(String::from).collect();

        if let ([child], false) = (&term[..], parents.is_empty()) {
            self.nest(child, &parents);
        }
        if term
            .iter()
            .enumerate()
            .any(|(at, name)| term[..at].contains(name))
        {
            let name = format!("{}{}", term[0], term.len());
            self.line(format!("covariate {name} = {}", term.join("*")));
            return term
                .iter()
                .all(|own| *own == term[0])
                .then(|| product(&parents, &[name]));
        }

        Some(product(&parents, &term))
    }

    /// One effect, as we name it.
    pub fn term(&mut self, tokens: Tokens) -> Option<String> {
        let term = self.effect(tokens)?;
        Some(self.without_parents(&term).join("*"))
    }

    fn sas_model(&mut self, rest: Tokens) -> Option<()> {
        let (statement, options) = split_off(rest, "/");
        if has(rest, "/")
            && !has(options, MODEL_OPTIONS)
            && !options
                .iter()
                .all(|own| own.text.len() == 1 && own.is("s e p"))
        {
            return None;
        }

        let (responses, effects) = split_once(statement, "=").unwrap_or((&[], statement));
        match words(responses) {
            Some(responses) => self.line(format!("response {}", responses.join(", "))),
            None => self.response(responses)?,
        }

        let terms = self.effects(effects)?;
        self.model(&terms);

        for table in options.iter().filter(|option| option.is("ss1 ss2 ss3 ss4")) {
            self.note(format!(
                "`{}` is the command `anova type {}`",
                table.text,
                &table.text[2..]
            ));
        }
        Some(())
    }

    fn sas_random(&mut self, effects: Tokens, options: Tokens) -> Option<()> {
        if has(effects, "_residual_") || has(options, "residual") {
            let within = if has(effects, "_residual_") {
                &[]
            } else {
                effects
            };
            return self.sas_repeated(within, options);
        }
        if has(options, "group") {
            self.note("a random term has one variance; `variance by` gives the residual several");
        }

        // A line that ends in `subject=` has taken in the statement below it.
        let is_name = |value: &Tokens| {
            self.is_declared(value[0].text)
                || statement_keyword(value[0].text).is_none_or(|keyword| keyword.word == "plot")
        };
        self.random_effects(effects, option(options, "subject sub").filter(is_name))
    }

    /// `intercept A` for the subject `block` is `block, block*A`.
    pub fn random_effects(&mut self, effects: Tokens, subject: Option<Tokens>) -> Option<()> {
        let terms = self.effects(effects)?;
        let Some(subject) = subject else {
            for term in terms {
                self.random(self.without_parents(&term).join("*"));
            }
            return Some(());
        };

        let subject = self.effect(subject)?;
        for term in terms {
            match &term[..] {
                [name] if ["int", "intercept"].contains(&name.to_lowercase().as_str()) => {
                    self.random(self.without_parents(&subject).join("*"));
                }
                _ => self.random_within(std::slice::from_ref(&subject), &[term])?,
            }
        }
        Some(())
    }

    fn sas_repeated(&mut self, effects: Tokens, options: Tokens) -> Option<()> {
        let group = option(options, "group grp");
        if let Some(group) = group {
            self.line(format!("variance by {}", names(group).join("*")));
        }

        let Some(subject) = option(options, "subject sub") else {
            return match effects {
                [within, count, ..] if count.text.parse::<usize>().is_ok() => {
                    self.wide_repeated(&[within.word()?]);
                    Some(())
                }
                _ => group.map(drop),
            };
        };

        let subject = self.term(subject)?;
        let covariance = match option(options, "type") {
            Some(structure) => self.covariance(structure[0].text),
            None => Covariance::Spherical,
        };

        match (&names(effects)[..], covariance) {
            ([], Covariance::Spherical) => self.random(subject),
            ([], _) => self.note(format!(
                "name the factor that is repeated, as in: repeated time in {subject}{}",
                covariance.clause()
            )),
            (within, _) => self.repeated(&within.join(", "), &subject, covariance),
        }
        Some(())
    }

    /// Repeated measures in a table with a row for each subject.
    pub fn wide_repeated(&mut self, within: &[&str]) {
        let within = within.join(", ");
        if self.factor("subject").is_none() {
            self.line("factor subject = row()");
        }

        self.repeated(&within, "subject", Covariance::Spherical);
        self.note(format!(
            "read a column for each level with: data wide {within} \"FILE\""
        ));
    }

    fn sas_means(&mut self, effects: Tokens, options: Tokens) -> Option<()> {
        let method = option(options, "adjust adj").unwrap_or(options);
        let adjust = method.iter().find_map(|token| adjustment(token.text));
        let control = bracketed_after(options, "control dunnett").map(names);
        let slices = option(options, "slice sliceby").map(names);

        for term in self.effects(effects)? {
            let term = self.without_parents(&term);
            let written = term.join("*");
            self.line(format!("means {written}"));

            for by in slices.iter().flatten() {
                let tested: Vec<&str> = term
                    .iter()
                    .map(String::as_str)
                    .filter(|name| name != by)
                    .collect();
                if !tested.is_empty() {
                    self.line(format!("test {} by {by}", tested.join("*")));
                }
            }

            if let Some([control]) = control.as_deref() {
                self.line(format!("compare {written} vs {}", label(control)));
            } else if has(options, "dunnett control") {
                self.note(format!(
                    "to compare with a control, name it, as in: compare {written} vs 1"
                ));
            } else if adjust.is_some() || has(options, "pdiff diff lines") {
                self.line(format!(
                    "compare {written} adjust {}",
                    adjust.unwrap_or("none")
                ));
            } else if has(options, "duncan snk regwq waller") {
                self.line(format!("compare {written}"));
                self.note("there are no multiple range tests; `compare` uses Tukey's method");
            }

            if has(options, "welch") {
                self.line(format!("variance by {written}"));
            }
        }

        if has(options, "hovtest") {
            self.line("diagnose");
        }
        (has(options, "= pdiff diff") || self.effects(options).is_some()).then_some(())
    }

    /// `test h=A e=block*A`.
    fn sas_test(&mut self, rest: Tokens) -> Option<()> {
        let (tested, error) = split_once(rest, "e error")?;
        let after_equals = |tokens| split_once(tokens, "=").map_or(tokens, |sides| sides.1);
        if has(tested, "=") && !tested[0].is("h") {
            return None;
        }

        let error = self.term(split_off(after_equals(error), "/").0)?;
        for term in self.effects(after_equals(tested))? {
            self.line(format!(
                "test {} against {error}",
                self.without_parents(&term).join("*")
            ));
        }

        self.note(format!(
            "or declare `random {error}`, and every result takes the right error"
        ));
        Some(())
    }
}

/// Whether the word more likely joins the parts of a statement than names a variable.
fn is_connective(token: &Token) -> bool {
    token.is("in within as")
        || MODIFIERS
            .iter()
            .any(|word| token.is(word) && *word != "type")
}
