//! What may be typed at the cursor.

use indexmap::IndexSet;

use crate::data::{ElementaryFunction, Label, Operator, quoted};
use crate::design::{Effect, members};
use crate::diagnostic::Source;
use crate::interpreter::Session;
use crate::interpreter::resolve::Resolver;
use crate::interpreter::resolve::modifiers::allowed;
use crate::results::facts::{Adjustment, Weighting};
use crate::syntax::keywords::{
    MODIFIERS, expected_next, first_token, is_name, name_for, statement_keyword,
};
use crate::syntax::tree::{Command, StatementKind};
use crate::syntax::{Dialect, parse};

/// The statements whose terms are of factors alone.
const WITHOUT_COVARIATES: [&str; 8] = [
    "random", "fixed", "repeated", "variance", "trend", "predict", "means", "compare",
];

impl Session {
    /// The words that fit at the end of `text`, and the byte at which the word being typed starts.
    /// It may read the data, to learn the levels.
    pub fn completions(&mut self, text: &str) -> (usize, Vec<String>) {
        let _in_force = self.watch.start();
        completions(&mut self.resolver, text)
    }
}

/// As [`Session::completions`], under the declarations that the resolver has in force.
pub fn completions(resolver: &mut Resolver, text: &str) -> (usize, Vec<String>) {
    let start = match text.rfind('"') {
        Some(quote) if text.matches('"').count() % 2 == 1 => quote,
        _ => text.trim_end_matches(is_word_character).len(),
    };
    let (before, word) = text.split_at(start);

    let mut cursor = Cursor {
        resolver,
        before,
        word,
        keyword: first_token(before.trim_start()),
    };
    let fits = |candidate: &String| {
        candidate.starts_with(word) || candidate.trim_start_matches('"').starts_with(word)
    };

    let found: IndexSet<String> = cursor.candidates().into_iter().filter(fits).collect();
    (start, found.into_iter().collect())
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn owned<T: ToString>(words: impl IntoIterator<Item = T>) -> Vec<String> {
    words.into_iter().map(|word| word.to_string()).collect()
}

struct Cursor<'a> {
    resolver: &'a mut Resolver,
    /// The statement up to the word being typed.
    before: &'a str,
    word: &'a str,
    /// The statement's first word.
    keyword: &'a str,
}

impl<'a> Cursor<'a> {
    /// The word or sign before the one being typed.
    fn previous(&self) -> &'a str {
        let before = self.before.trim_end();
        let start = before.trim_end_matches(is_word_character).len();
        let sign = before.char_indices().next_back().map_or(0, |(at, _)| at);
        &before[start.min(sign)..]
    }

    fn follows_keyword(&self) -> bool {
        self.before.trim() == self.keyword
    }

    fn candidates(&mut self) -> Vec<String> {
        let open_bracket = self
            .before
            .rsplit_once('[')
            .filter(|(_, inside)| !inside.contains(']'));

        match (self.keyword, open_bracket) {
            ("factor", _) => self.in_factor(),
            ("response" | "covariate" | "weight", _) => self.in_variable(),
            ("expect", Some(_)) => self.terms(),
            (_, Some((_, inside))) => self.subscripts(inside),
            (_, None) => self.choices().unwrap_or_else(|| self.by_grammar()),
        }
    }

    fn headings(&self) -> Vec<String> {
        let request = self.resolver.data_request().ok().flatten();
        let (readings, files) = (&self.resolver.readings, &*self.resolver.files);
        let headings = request.map(|request| readings.headings(&request, files));
        headings.and_then(Result::ok).unwrap_or_default()
    }

    /// The columns as they are written after `=`.
    fn columns(&self) -> Vec<String> {
        let written = |heading: String| {
            if is_name(&heading) {
                heading
            } else {
                quoted(&heading)
            }
        };
        self.headings().into_iter().map(written).collect()
    }

    /// A declaration of each column that has none yet, but for those that this statement names.
    fn undeclared_columns(&self) -> Vec<String> {
        let state = &self.resolver.state;
        let variables = state.responses.values().chain(state.covariates.values());
        let mut taken: Vec<&str> = state
            .factors
            .values()
            .map(|factor| &*factor.heading)
            .collect();
        taken.extend(variables.flat_map(|variable| variable.formula.columns()));
        taken.extend(self.before.split([' ', ',', '\n']).skip(1));
        taken.extend(self.before.split('"').skip(1).step_by(2));

        // A column that has been declared is offered again once its first letter is typed.
        let is_free =
            |heading: &String| !self.word.is_empty() || !taken.contains(&heading.as_str());
        let declaration = |heading: String| match is_name(&heading) {
            true => heading,
            false => format!("{} = {}", name_for(&heading), quoted(&heading)),
        };
        self.headings()
            .into_iter()
            .filter(is_free)
            .map(declaration)
            .collect()
    }

    fn in_factor(&self) -> Vec<String> {
        let lists_levels = self
            .before
            .split('"')
            .step_by(2)
            .any(|code| code.contains(':'));

        match self.previous() {
            _ if lists_levels => Vec::new(),
            _ if self.follows_keyword() => self.undeclared_columns(),
            "," => self.undeclared_columns(),
            "=" => [self.columns(), owned(["row()"])].concat(),
            "in" | "*" => owned(self.resolver.state.factors.keys()),
            _ => expected_next(self.before).keywords,
        }
    }

    fn in_variable(&self) -> Vec<String> {
        let in_call = self.before.matches('(').count() > self.before.matches(')').count();
        let previous = self.previous();

        if self.follows_keyword() || previous == "," && !in_call {
            return self.undeclared_columns();
        }
        if !previous.starts_with(['=', '(', ',', '+', '-', '*', '/', '^']) {
            return Vec::new();
        }

        let of_one = ElementaryFunction::NAMED.map(|named| format!("{}(", named.0));
        let of_two = Operator::NAMED.map(|named| format!("{}(", named.0));
        [self.columns(), of_one.into(), of_two.into()].concat()
    }

    fn levels(&mut self, factor: &str) -> Vec<String> {
        let Some(factor) = self.resolver.state.factors.get(factor).cloned() else {
            return Vec::new();
        };

        let labels = factor.levels.clone().or_else(|| {
            let design = self.resolver.early_design().ok()??;
            let at = design
                .factors
                .iter()
                .position(|name| *name == factor.name.text)?;
            Some(design.labels[at].clone())
        });
        labels
            .unwrap_or_default()
            .iter()
            .map(Label::written)
            .collect()
    }

    /// The factors that take a subscript, in order.
    fn subscripted_factors(&self) -> Vec<String> {
        let factors = owned(self.resolver.state.factors.keys());
        match self.resolver.sorted_terms() {
            Ok(terms) => owned(members(terms.fixed_factors).map(|at| &factors[at])),
            Err(_) => factors,
        }
    }

    /// Inside `[`: the levels of the factor that is named there, or is next in order.
    fn subscripts(&mut self, inside: &str) -> Vec<String> {
        let (mut in_set, mut in_quotes, mut position, mut start) = (false, false, 0, 0);
        for (at, c) in inside.char_indices() {
            match c {
                '"' => in_quotes = !in_quotes,
                '{' | '}' if !in_quotes => in_set = c == '{',
                ',' if !in_quotes && !in_set => (position, start) = (position + 1, at + 1),
                _ => {}
            }
        }

        if let Some((name, _)) = inside[start..].split_once('=') {
            return self.levels(name.trim());
        }

        let (factors, is_by_name) = (self.subscripted_factors(), inside.contains('='));
        let mut words = match factors.get(position) {
            Some(factor) if !is_by_name => self.levels(factor),
            _ => Vec::new(),
        };

        let may_name = !in_set && (position == 0 || is_by_name);
        if may_name && (words.is_empty() || !self.word.is_empty()) {
            words.extend(factors.iter().map(|name| format!("{name}=")));
        }
        words
    }

    /// The variables, and the model's interactions unless a product is being typed. A command that
    /// asks about means is offered no random term, and `predict` no other.
    fn terms(&self) -> Vec<String> {
        let (state, previous) = (&self.resolver.state, self.previous());
        let sorted = self.resolver.sorted_terms();
        let (fixed, random) = sorted
            .map(|terms| (terms.fixed, terms.structure.random))
            .unwrap_or_default();
        if previous == "predict" {
            return owned(random.iter().map(|effect| &effect.name));
        }

        let is_command = statement_keyword(self.keyword).is_none_or(|keyword| keyword.is_command);
        let (mut terms, effects) = match is_command && self.keyword != "predict" {
            true => (self.subscripted_factors(), fixed),
            false => (owned(state.factors.keys()), [fixed, random].concat()),
        };

        let takes_covariates = previous != "by" && !WITHOUT_COVARIATES.contains(&self.keyword);
        if takes_covariates {
            terms.extend(owned(state.covariates.keys()));
        }

        if !["*", "/"].contains(&previous) && self.keyword != "repeated" {
            let fits = |effect: &Effect| {
                effect.name.contains('*') && (takes_covariates || effect.term.covariate.is_none())
            };
            terms.extend(effects.into_iter().filter(fits).map(|effect| effect.name));
        }
        terms
    }

    /// What a word such as `using` or `at` may be followed by, where the grammar says only "a name".
    fn choices(&mut self) -> Option<Vec<String>> {
        let state = &self.resolver.state;
        let is_second_word = self.follows_keyword();

        Some(match (self.keyword, self.previous()) {
            ("drop", _) => owned(self.resolver.droppable()),
            ("set", "style") => owned(["plain", "apa"]),
            ("set", _) if is_second_word => owned(["alpha", "digits", "style"]),
            ("set", _) => Vec::new(),
            ("label", _) if is_second_word => owned(
                state
                    .factors
                    .keys()
                    .chain(state.responses.keys())
                    .chain(state.covariates.keys()),
            ),
            ("expect", _) if is_second_word => {
                [owned(state.results.keys()), owned(state.latest.keys())].concat()
            }
            ("show", "H") => owned(state.tests.keys()),
            ("plot", "fit") | (_, "at") => owned(state.covariates.keys()),
            (_, "(") if self.before.trim_end().ends_with("slope(") => {
                owned(state.covariates.keys())
            }
            ("repeated", "using") => owned(["spherical", "unstructured", "ar1"]),

            // A factor may have the name of a modifier, and the line is then a whole statement.
            _ if self.whole_statement().is_some() => return None,
            (_, "using") => owned(Weighting::ALL.map(Weighting::name)),
            ("estimate", "adjust") => owned(["bonferroni", "sidak", "holm", "fdr", "none"]),
            (_, "adjust") => owned(Adjustment::ALL.map(Adjustment::name)),
            (_, "type") => owned(1..=4),
            (_, "on") => owned(state.responses.keys()),
            (_, "given") => {
                let named = state.tests.keys().chain(state.named_constraints.keys());
                [owned(["no"]), owned(named)].concat()
            }
            (_, "vs") => {
                let mut words = self.before.split_whitespace();
                self.levels(words.find(|word| state.factors.contains_key(*word))?)
            }
            _ => return None,
        })
    }

    /// What has been typed, if it could end here.
    fn whole_statement(&self) -> Option<StatementKind> {
        let dialect = match statement_keyword(self.keyword) {
            Some(_) => Dialect::Script,
            None => Dialect::Interactive,
        };
        let mut script = parse(&Source::new("", self.before), dialect);
        script.statements.pop().map(|statement| statement.kind)
    }

    fn by_grammar(&self) -> Vec<String> {
        // A line of the REPL may leave out its `test`.
        let is_bare = !self.keyword.is_empty() && statement_keyword(self.keyword).is_none();
        let implied = if is_bare { "test " } else { "" };
        let expected = match self.whole_statement() {
            Some(StatementKind::Command(Command::Estimate(_), _)) if is_bare => {
                expected_next(&format!("estimate {}", self.before))
            }
            _ => expected_next(&format!("{implied}{}", self.before)),
        };

        let mut words = self.applicable(expected.keywords);
        if expected.name && self.keyword != "let" && self.previous() != "for" {
            words.extend(self.terms());
        }

        if expected.function || self.keyword.is_empty() {
            words.extend(owned(self.resolver.state.bindings.names().chain(["mu["])));
        }
        if expected.function && !self.resolver.state.covariates.is_empty() {
            words.push("slope(".to_owned());
        }
        words
    }

    /// The keywords without those that the grammar allows and this command does not take.
    fn applicable(&self, mut keywords: Vec<String>) -> Vec<String> {
        let modifiers = match self.whole_statement() {
            Some(StatementKind::Command(command, _)) => Some(allowed(&command).1),
            _ => None,
        };

        keywords.retain(|word| match (word.as_str(), modifiers) {
            ("mu" | "slope", _) => false,
            ("sizes", _) => self.keyword != "plot",
            ("points" | "letters", _) => self.keyword == "plot",
            (word, Some(own)) if MODIFIERS.contains(&word) => own.split(' ').any(|own| own == word),
            _ => true,
        });
        keywords
    }
}
