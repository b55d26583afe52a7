//! Model formulas in the notation of Wilkinson and Rogers (1973), as R, lme4 and patsy write it.
//!
//! A formula is expanded to its terms, and the terms are then written as a `model` statement.
//! Whatever else it says (nesting, computed covariates, random terms) goes to the translation.

use super::arithmetic::{arithmetic, variable};
use super::terms::{Product, contains, crossed, is_same, products, union, variables};
use super::tokens::{Kind, Token, Tokens, has, names, split, split_off, split_once};
use super::translation::{Covariance, Translation, quoted};
use crate::syntax::keywords::{is_name, name_for};

/// The operators, from the loosest to the tightest.
const OPERATORS: [&str; 5] = ["+ -", "* /", "%in%", ":", "^ **"];

/// What units are called when they are measured repeatedly.
const SUBJECTS: &str = "subject subjects subj id participant patient person animal";

impl Translation<'_> {
    /// The terms of a formula's right side, in the order written.
    pub fn expand(&mut self, formula: Tokens) -> Option<Vec<Product>> {
        if let Some((effects, units)) = split_once(formula, "| ||") {
            return self.bar(effects, units);
        }

        for signs in OPERATORS {
            if let Some(at) = formula.iter().rposition(|token| token.is(signs)) {
                return self.operation(&formula[..at], formula[at].text, &formula[at + 1..]);
            }
        }

        match formula {
            [intercept] if intercept.is("0 1") => Some(Vec::new()),
            [single] => match single.inside() {
                Some(inside) => self.expand(inside),
                None => Some(vec![vec![self.column(single)?]]),
            },
            [function, brackets] => self.call(function, brackets.inside()?, formula),
            _ => None,
        }
    }

    fn operation(&mut self, left: Tokens, sign: &str, right: Tokens) -> Option<Vec<Product>> {
        let left = match (left, sign) {
            ([], "+" | "-") => Vec::new(),
            _ => self.expand(left)?,
        };

        if let ("^" | "**", [order]) = (sign, right) {
            let order = order.text.parse::<usize>().ok()?.min(left.len());
            return (1..order).try_fold(left.clone(), |terms, _| crossed(terms, left.clone()));
        }

        let right = self.expand(right)?;
        match sign {
            "+" => union(left, right),
            "-" => {
                let is_kept = |term: &Product| !right.iter().any(|own| is_same(own, term));
                Some(left.into_iter().filter(is_kept).collect())
            }
            "*" => crossed(left, right),
            ":" => products(&left, &right),
            "/" => {
                let inner = self.nested(&right, &variables(&left))?;
                union(left, inner)
            }
            "%in%" => self.nested(&left, &variables(&right)),
            _ => None,
        }
    }

    pub fn nested(&mut self, terms: &[Product], parents: &[String]) -> Option<Vec<Product>> {
        for term in terms {
            if let [child] = &term[..] {
                self.nest(child, parents);
            }
        }
        products(&[parents.to_vec()], terms)
    }

    /// A variable. One whose heading is no name is taken for a factor, and given a name.
    fn column(&mut self, token: &Token) -> Option<String> {
        let heading = token.word().or(token.quoted())?;
        if is_name(heading) {
            return Some(heading.to_owned());
        }

        let name = name_for(heading);
        self.line(format!("factor {name} = {}", quoted(heading)));
        Some(name)
    }

    fn call(&mut self, function: &Token, arguments: Tokens, whole: Tokens) -> Option<Vec<Product>> {
        let (first, others) = split_off(arguments, ",");

        match function.word()? {
            "Error" => self.strata(arguments).map(|()| Vec::new()),
            "Q" => self.expand(first),
            "C" | "factor" | "as.factor" | "ordered" => {
                let terms = self.expand(first)?;
                if let [
                    Token {
                        kind: Kind::Word,
                        text,
                    },
                ] = first
                {
                    self.factors(&[text]);
                }
                Some(terms)
            }
            "poly" => self.polynomial(first, others),
            "scale" | "center" | "standardize" => {
                self.note("the covariate keeps its own scale; means are taken at its mean");
                self.expand(first)
            }
            "POL" | "pol" => {
                let terms = self.expand(split_off(first, ";").0)?;
                self.note(format!(
                    "for its polynomials, use `trend {}`",
                    variables(&terms).join("*")
                ));
                Some(terms)
            }
            structure if has(arguments, "|") => {
                let (within, subject) = split_once(arguments, "|")?;
                let covariance = self.covariance(structure);
                self.repeated(
                    &names(within).join(", "),
                    &names(subject).join("*"),
                    covariance,
                );
                Some(Vec::new())
            }
            child if self.factor(child).is_some() => {
                let parents = variables(&Translation::default().expand(arguments)?);
                self.nested(&[vec![child.to_owned()]], &parents)
            }
            _ => {
                let formula = arithmetic(whole)?;
                let name = name_for(&formula.replace('^', ""));
                self.line(format!("covariate {name} = {formula}"));
                Some(vec![vec![name]])
            }
        }
    }

    /// `poly(x, 3)` spans the powers of x.
    fn polynomial(&mut self, variable: Tokens, options: Tokens) -> Option<Vec<Product>> {
        let [variable] = variable else { return None };
        let name = variable.word()?;
        let degree = options
            .iter()
            .find_map(|token| token.text.parse::<usize>().ok());
        let powers = 2..=degree.filter(|&degree| degree < 10)?;

        if self.factor(name).is_some() {
            self.note(format!("for its polynomials, use `trend {name}`"));
            return Some(vec![vec![name.to_owned()]]);
        }

        let mut terms = vec![vec![name.to_owned()]];
        let mut declared = vec![name.to_owned()];
        for power in powers {
            terms.push(vec![format!("{name}{power}")]);
            declared.push(format!("{name}{power} = {name}^{power}"));
        }

        self.line(format!("covariate {}", declared.join(", ")));
        Some(terms)
    }

    /// lme4's `1 | block` and `time | subject`. Gives the fixed terms of `A + 1 | block`.
    fn bar(&mut self, effects: Tokens, units: Tokens) -> Option<Vec<Product>> {
        if let [fixed @ .., plus, one] = effects
            && plus.is("+")
            && one.is("1")
        {
            self.random_terms(units)?;
            return self.expand(fixed);
        }

        let varying = Translation::default().expand(effects)?;
        let has_intercept = !has(effects, "0 -");
        if has_intercept {
            self.random_terms(units)?;
        }

        let units = Translation::default().expand(units)?;
        self.random_within(&units, &varying)?;
        Some(Vec::new())
    }

    /// Effects that vary at random from unit to unit.
    pub fn random_within(&mut self, units: &[Product], effects: &[Product]) -> Option<()> {
        for term in products(units, effects)? {
            if term.iter().any(|name| self.is_covariate(name)) {
                self.note("a covariate cannot have random slopes, so they are left out");
            } else {
                self.random(self.without_parents(&term).join("*"));
                self.note("random terms are independent, and made of factors; for correlated repeated measures, see `repeated`");
            }
        }
        Some(())
    }

    /// The terms of a formula, each as a random term. `block/plot` is ours as well.
    pub fn random_terms(&mut self, formula: Tokens) -> Option<()> {
        for summand in split(formula, "+") {
            let expand = |part| Translation::default().expand(part);
            let parts: Vec<Vec<Product>> =
                split(summand, "/").map(expand).collect::<Option<_>>()?;

            if parts.iter().all(|terms| terms.len() == 1) {
                let parts: Vec<String> = parts.iter().map(|terms| terms[0].join("*")).collect();
                self.random(parts.join("/"));
            } else {
                expand(summand)?
                    .iter()
                    .for_each(|term| self.random(term.join("*")));
            }
        }
        Some(())
    }

    /// The inside of `aov`'s `Error( )`.
    fn strata(&mut self, formula: Tokens) -> Option<()> {
        match formula {
            [subject, slash, within @ ..] if subject.is(SUBJECTS) && slash.is("/") => {
                let within = names(within).join(", ");
                self.repeated(&within, subject.text, Covariance::Spherical);
                Some(())
            }
            _ => self.random_terms(formula),
        }
    }

    /// Writes the `model` line, leaving out the margins that a term brings with it.
    pub fn model(&mut self, terms: &[Product]) {
        let terms: Vec<Product> = terms
            .iter()
            .map(|term| self.without_parents(term))
            .collect();
        let order = variables(&terms);

        let mut written: Vec<Product> = Vec::new();
        for term in &terms {
            if written.iter().any(|own| contains(own, term)) {
                continue;
            }
            // Only margins just before it can go, or the order of a Type I table would change.
            while written.pop_if(|last| contains(term, last)).is_some() {}
            written.push(
                order
                    .iter()
                    .filter(|name| term.contains(name))
                    .cloned()
                    .collect(),
            );
        }

        let is_listed = |margin: Product| terms.iter().any(|own| is_same(own, &margin));
        let lacks_margin = |term: &Product| {
            let without = |name| term.iter().filter(|own| *own != name).cloned().collect();
            term.len() > 1 && !term.iter().map(without).all(is_listed)
        };
        if terms.iter().any(lacks_margin) {
            self.note("in `model`, an interaction brings its margins; a nested factor is declared, as in `factor B in A`");
        }

        let written: Vec<String> = written.iter().map(|term| term.join("*")).collect();
        self.line(match written.is_empty() {
            true => "model 1".to_owned(),
            false => format!("model {}", written.join(" + ")),
        });
    }

    /// Writes the `response` line for a formula's left side.
    pub fn response(&mut self, left: Tokens) -> Option<()> {
        let each: Vec<Tokens> = match left {
            [] => return Some(()),
            [function, brackets] if function.is("cbind") => {
                split(brackets.inside()?, ",").collect()
            }
            _ => vec![left],
        };

        let declared: Vec<String> = each
            .into_iter()
            .map(|one| variable(one, "y"))
            .collect::<Option<_>>()?;
        self.line(format!("response {}", declared.join(", ")));
        Some(())
    }
}
