//! Calls in R and Python: `aov`, `lmer`, `lme`, `emmeans`, `ols` and their neighbours.

use super::arithmetic::arithmetic;
use super::tokens::{Token, Tokens, argument, has, names, split, split_off, split_once, tokenize};
use super::translation::{Covariance, Translation, adjustment, quoted};

/// Functions whose arguments do not matter, and our command for each.
const COMMANDS: [(&str, &str); 7] = [
    (
        "leveneTest levene bartlett.test bartlett shapiro.test shapiro check_model",
        "diagnose",
    ),
    ("VarCorr ranova", "variances"),
    (
        "eta_squared omega_squared etaSquared effectsize",
        "anova with sizes",
    ),
    ("qqnorm qqplot", "plot residuals"),
    ("summary.aov joint_tests", "anova"),
    ("model.tables", "effects"),
    ("xtabs replications", "show design"),
];

const MEANS: &str = "emmeans lsmeans";
const PAIRS: &str = "TukeyHSD pairwise_tukeyhsd HSD.test LSD.test";
const TABLES: &str = "anova anova_lm";
const READERS: &str = "read.csv read.csv2 read.table read.delim read_csv read_excel read_sav read_spss read_dta read_sas read_parquet fread";
const REPEATED: &str = "aov_ez ezANOVA anova_test rm_anova mixed_anova AnovaRM";

/// The function and the arguments of each call, outermost first.
fn calls<'a>(tokens: Tokens<'a>) -> Vec<(Token<'a>, Tokens<'a>)> {
    let mut found = Vec::new();
    for pair in tokens.windows(2) {
        if let (Some(name), Some(arguments)) = (pair[0].word(), pair[1].inside()) {
            // Python's `smf.ols` is `ols`, and R's `read.csv` is itself.
            let last = name.rsplit('.').next().unwrap_or(name);
            let is_module = ["sm.", "smf.", "pd.", "pl.", "pg.", "stats.", "scipy."]
                .iter()
                .any(|module| name.starts_with(module));
            let text = if is_module { last } else { name };

            found.push((
                Token {
                    text,
                    ..pair[0].clone()
                },
                arguments,
            ));
            found.extend(calls(arguments));
        }
    }
    found
}

/// The argument at this position, from 0, unless it is given by name.
fn positional<'a>(arguments: Tokens<'a>, position: usize) -> Option<Tokens<'a>> {
    split(arguments, ",")
        .nth(position)
        .filter(|argument| !has(argument, "="))
}

fn named_or_at<'a>(arguments: Tokens<'a>, names: &str, position: usize) -> Option<Tokens<'a>> {
    argument(arguments, names).or_else(|| positional(arguments, position))
}

impl Translation<'_> {
    /// A formula on its own, or a call.
    pub fn r(&mut self, tokens: Tokens) -> Option<()> {
        if has(tokens, "~") {
            let assigned = split_once(tokens, "<- =").filter(|sides| has(sides.1, "~"));
            return self.formula(assigned.map_or(tokens, |sides| sides.1));
        }

        let calls = calls(tokens);
        let wants_pairs = calls.iter().any(|call| call.0.is("pairs cld"));
        for (function, arguments) in &calls {
            if let Some(command) = COMMANDS.iter().find(|entry| function.is(entry.0)) {
                self.line(command.1);
                return Some(());
            }
            if function.is(MEANS) {
                return self.emmeans(arguments, wants_pairs);
            }
            if self.fit(function, arguments).is_some() {
                return Some(());
            }
        }

        let (function, arguments) = calls.first()?;
        self.other_call(function, arguments)
    }

    pub fn formula(&mut self, formula: Tokens) -> Option<()> {
        let (left, right) = split_once(formula, "~")?;
        self.response(left)?;

        let terms = self.expand(split_off(right, ",").0)?;
        self.model(&terms);
        Some(())
    }

    /// A call that takes a model formula. Python's is in quotes.
    fn fit(&mut self, function: &Token, arguments: Tokens) -> Option<()> {
        let formula = named_or_at(arguments, "formula fixed model", 0)?;
        match formula {
            [text] => self.formula(&tokenize(text.quoted()?)?)?,
            _ => self.formula(formula)?,
        }

        let is_welch =
            function.is("oneway.test t.test") && argument(arguments, "var.equal").is_none();
        if is_welch {
            self.line(format!(
                "variance by {}",
                names(split_off(formula, "~").1).join("*")
            ));
        }
        if function.is("glm glmer glmmTMB") {
            self.note("the errors here are normal: there is no `family`");
        }

        if let Some(groups) = argument(arguments, "groups") {
            self.random(names(groups).join("*"));
        }
        if let Some(random) = argument(arguments, "random") {
            self.nlme_random(random)?;
        }
        if let Some(correlation) = argument(arguments, "correlation corr cor") {
            self.correlation(correlation)?;
        }
        argument(arguments, "weights").map_or(Some(()), |weights| self.weights(weights))
    }

    /// nlme's `~ 1 | block/plot`, or `list(block = ~ 1, plot = ~ 1)`.
    pub fn nlme_random(&mut self, random: Tokens) -> Option<()> {
        match random {
            [tilde, formula @ ..] if tilde.is("~") && has(formula, "|") => {
                self.expand(formula).map(drop)
            }
            [tilde, formula @ ..] if tilde.is("~") => self.random_terms(formula),
            [list, brackets] if list.is("list") => {
                let unit = |item: Tokens| match item {
                    [unit, _, _, one] if one.is("1") => unit.word().map(String::from),
                    _ => None,
                };
                let units: Vec<String> = split(brackets.inside()?, ",")
                    .map(unit)
                    .collect::<Option<_>>()?;
                self.random(units.join("/"));
                Some(())
            }
            _ => None,
        }
    }

    /// `corAR1(form = ~ time | subject)`.
    fn correlation(&mut self, call: Tokens) -> Option<()> {
        let [structure, brackets] = call else {
            return None;
        };
        let form = argument(brackets.inside()?, "form").unwrap_or_default();
        let (within, subject) = split_off(form, "|");

        let covariance = self.covariance(structure.text);
        let (within, subject) = (names(within), names(subject));
        if within.is_empty() || subject.is_empty() {
            self.note(
                "for the correlation, name the factors, as in: repeated time in subject using ar1",
            );
        } else {
            self.repeated(&within.join(", "), &subject.join("*"), covariance);
        }
        Some(())
    }

    /// `varIdent(form = ~ 1 | site)`, or arithmetic on columns.
    fn weights(&mut self, weights: Tokens) -> Option<()> {
        let line = match weights {
            [function, brackets] if function.is("varIdent") => {
                let (_, groups) = split_once(brackets.inside()?, "|")?;
                format!("variance by {}", names(groups).join("*"))
            }
            [column] => format!("weight {}", column.word()?),
            _ => format!("weight w = {}", arithmetic(weights)?),
        };

        self.line(line);
        Some(())
    }

    /// `emmeans(fit, pairwise ~ A | B)`, or `emmeans(fit, "A", by = "B")`.
    fn emmeans(&mut self, arguments: Tokens, wants_pairs: bool) -> Option<()> {
        let specification = named_or_at(arguments, "specs", 1)?;
        let (method, factors) = split_once(specification, "~").unwrap_or((&[], specification));
        let (factors, by) = split_off(factors, "|");

        let mut subject = names(factors).join("*");
        let by = names(argument(arguments, "by").unwrap_or(by));
        if !by.is_empty() {
            subject += &format!(" by {}", by.join("*"));
        }

        if !wants_pairs {
            self.line(format!("means {subject}"));
        }
        if has(method, "poly") {
            self.line(format!("trend {subject}"));
        } else if has(method, "trt.vs.ctrl dunnett") {
            self.note(format!(
                "to compare with a control, name it, as in: compare {subject} vs 1"
            ));
        } else if wants_pairs || !method.is_empty() {
            let adjust =
                argument(arguments, "adjust").and_then(|value| adjustment(names(value).first()?));
            let adjust = adjust.map_or(String::new(), |method| format!(" adjust {method}"));
            self.line(format!("compare {subject}{adjust}"));
        }
        Some(())
    }

    fn other_call(&mut self, function: &Token, arguments: Tokens) -> Option<()> {
        let factor = named_or_at(arguments, "which trt groups", 1).map(names);

        if function.is(REPEATED) {
            return self.repeated_measures(function, arguments);
        } else if function.is(READERS) {
            self.line(format!("data {}", quoted(arguments.first()?.quoted()?)));
        } else if function.is(TABLES) {
            self.line(format!("anova type {}", table_type(function, arguments)));
        } else if let Some(factor) = factor.filter(|_| function.is(PAIRS)) {
            let adjust = if function.is("LSD.test") {
                " adjust none"
            } else {
                ""
            };
            self.line(format!("compare {}{adjust}", factor.join("*")));
        } else if function.is(PAIRS) || function.is("pairs glht pairwise.t.test cld") {
            self.note("to compare the levels of a factor, name it, as in: compare variety");
        } else if function.is("ranef blup") {
            self.note("name the random term, as in: predict variety");
        } else if function.is("linearHypothesis contrast") {
            self.note("write it in cell means, as in: test ends: mu[1, .] = mu[3, .]");
        } else {
            return None;
        }

        Some(())
    }

    /// afex, ez, rstatix, pingouin and statsmodels name each factor's role.
    fn repeated_measures(&mut self, function: &Token, arguments: Tokens) -> Option<()> {
        let (subject_at, response_at) = if function.is("aov_ez") {
            (0, 1)
        } else {
            (2, 1)
        };
        let subject = names(named_or_at(arguments, "id wid subject", subject_at)?).join("*");
        let response = names(named_or_at(arguments, "dv depvar", response_at)?);
        let within = names(argument(arguments, "within")?);
        let between = argument(arguments, "between")
            .map(names)
            .unwrap_or_default();

        let fixed = [&between[..], &within].concat();
        self.factors(&[&fixed[..], &[&subject]].concat());
        self.line(format!("response {}", response.join(", ")));
        self.line(format!("model {}", fixed.join("*")));
        self.repeated(&within.join(", "), &subject, Covariance::Spherical);
        Some(())
    }
}

/// car's `Anova` gives Type II unless told otherwise, and the others Type I.
fn table_type<'a>(function: &Token, arguments: Tokens<'a>) -> &'a str {
    match argument(arguments, "type typ") {
        Some([number]) => number.quoted().unwrap_or(number.text),
        _ if function.text == "Anova" => "2",
        _ => "1",
    }
}
