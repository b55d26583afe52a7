//! `random`, `fixed`, `repeated` and `variance by`: each is checked alone, and kept as it was written.

use std::rc::Rc;

use super::Resolver;
use super::errors::{grouping, random_slope, repeated};
use super::lower::{crossed, effect};
use super::state::{StatedTerm, Version};
use crate::diagnostic::{Result, Span, limits};
use crate::syntax::tree::{self, Splits};

impl Resolver {
    pub(super) fn stated_terms(&mut self, lists: &[Splits], is_random: bool) -> Result<()> {
        let (schema, mut stated) = (self.schema()?, self.state.errors.terms.clone());
        for splits in lists {
            let mut units: Option<tree::Term> = None;
            for split in splits {
                let term = units.map_or_else(|| split.clone(), |units| crossed(&units, split));
                let found = effect(&schema, &term)?;
                if is_random && found.term.covariate.is_some() {
                    return Err(random_slope(&schema, &found).at(&term.span));
                }

                units = Some(term.clone());
                stated.push(Rc::new(StatedTerm { term, is_random }));
                limits::TERMS.check(stated.len())?;
            }
        }

        (self.state.errors.terms, self.state.model_version) = (stated, Version::default());
        Ok(())
    }

    pub(super) fn repeated(&mut self, stated: &tree::Repeated, span: &Span) -> Result<()> {
        let schema = self.schema()?;
        let subject = repeated(&schema, stated)?.subject.term;

        // It overrules an earlier `fixed`, as a later `random` does.
        let is_overruled = |earlier: &StatedTerm| {
            !earlier.is_random
                && effect(&schema, &earlier.term).is_ok_and(|own| own.term == subject)
        };
        self.state
            .errors
            .terms
            .retain(|earlier| !is_overruled(earlier));

        (self.state.errors.repeated, self.state.model_version) = (
            Some(Rc::new((span.clone(), stated.clone()))),
            Version::default(),
        );
        Ok(())
    }

    pub(super) fn variance_by(&mut self, term: &tree::Term, span: &Span) -> Result<()> {
        grouping(&self.schema()?, term, "the groups of `variance by`")?;

        (self.state.errors.variance_by, self.state.model_version) = (
            Some(Rc::new((span.clone(), term.clone()))),
            Version::default(),
        );
        Ok(())
    }

    /// For each term after `fixed`, the names of its factors.
    pub(super) fn meant_fixed(&self) -> Vec<Vec<String>> {
        let names = |stated: &StatedTerm| {
            stated
                .term
                .names
                .iter()
                .map(|word| word.text.clone())
                .collect::<Vec<_>>()
        };
        self.state
            .errors
            .terms
            .iter()
            .filter(|stated| !stated.is_random)
            .map(|stated| names(stated))
            .collect()
    }
}
