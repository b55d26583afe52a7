//! Modifiers: which a command takes, and the question that they make.

use std::rc::Rc;

use crate::analysis::engine::{Averager, Weighting};
use crate::analysis::estimates::Adjustment;
use crate::analysis::tables::TableType;
use crate::analysis::{Model, Question};
use crate::design::Effect;
use crate::diagnostic::words::{joined, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::interpreter::Session;
use crate::interpreter::lower::{Lowered, Lowering, constrained, effect};
use crate::math::exact::rational::from_literal;
use crate::syntax::tree::{Command, Modifier, ModifierKind, Plot, Show, Subject, Term, Test, Word};

#[derive(Default)]
pub struct Options<'a> {
    pub all: &'a [Modifier],
    pub weighting: Option<Weighting>,
    pub partial: bool,
    pub against: Option<&'a Term>,
    pub at: Vec<&'a (Word, Word)>,
    pub on: Option<&'a Word>,
    pub by: Option<&'a Term>,
    pub versus: Option<(&'a [Word], &'a Span)>,
    pub adjustment: Option<Adjustment>,
    numbered: Option<TableType>,
    pub to: Option<&'a Word>,
    /// The modifiers that a statement from `explain` must repeat, each after a space.
    pub repeated: String,
}

/// The command's name, and the modifiers that it takes.
pub fn allowed(command: &Command) -> (&'static str, &'static str) {
    match command {
        Command::Test(Test {
            subject: Subject::Term(_),
            ..
        })
        | Command::ExplainTest(Test {
            subject: Subject::Term(_),
            ..
        }) => ("`test`", "by using partial given against at on"),
        Command::Test(_) | Command::ExplainTest(_) => {
            ("a test of equations", "using partial given against at on")
        }
        Command::Estimate(..) => ("`estimate`", "using given against at on"),
        Command::Anova | Command::ExplainAnova => ("`anova`", "type using given against at on"),
        Command::Reduction { .. } => ("`R( )`", "on"),
        Command::Means(_) => ("`means`", "by using given against at on"),
        Command::Compare(_) => ("`compare`", "by vs adjust using given against at on"),
        Command::Effects => ("`effects`", "given against at on"),
        Command::Impute => ("`impute`", "on"),
        Command::Diagnose => ("`diagnose`", "on"),
        Command::Show(Show::Covariance(_)) => ("`show cov`", "using given against at on"),
        Command::Show(Show::Design | Show::G) => ("this `show`", "given"),
        Command::Show(Show::Cells(_)) => ("`show cells`", "on"),
        Command::Show(Show::H(_)) => ("`show H`", "using"),
        Command::Plot(Plot::Means(_)) => ("`plot means`", "to by using given against at on"),
        Command::Plot(Plot::Compare(_)) => (
            "`plot compare`",
            "to by vs adjust using given against at on",
        ),
        Command::Plot(Plot::Residuals) => ("`plot residuals`", "to on"),
        Command::Plot(Plot::Design) => ("`plot design`", "to"),
        _ => ("this command", ""),
    }
}

fn choice<T: Copy>(
    word: &Word,
    what: &str,
    choices: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T> {
    choices
        .iter()
        .copied()
        .find(|&choice| name(choice).eq_ignore_ascii_case(&word.text))
        .ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|&choice| name(choice)).collect();
            let lsd = word
                .text
                .eq_ignore_ascii_case("lsd")
                .then(|| "the least significant difference is: adjust none".to_owned());
            Diagnostic::new(
                Code::UnknownName,
                format!("there is no {what} `{}`", word.text),
            )
            .at(&word.span)
            .with_helps(lsd)
            .with_helps(suggestions(&word.text, "the choices are", &names))
        })
}

fn numbered(word: &Word) -> Result<TableType> {
    Ok(match word.text.to_uppercase().as_str() {
        "1" | "I" => TableType::One,
        "2" | "II" => TableType::Two,
        "3" | "III" => TableType::Three,
        "4" | "IV" => TableType::Four,
        _ => {
            return Err(Diagnostic::new(
                Code::UnknownName,
                format!("there is no type {}", word.text),
            )
            .at(&word.span)
            .with_help("the types are 1, 2, 3 and 4, or I to IV"));
        }
    })
}

impl<'a> Options<'a> {
    pub fn read(command: &Command, modifiers: &'a [Modifier]) -> Result<Self> {
        let (name, allowed) = allowed(command);
        for (at, modifier) in modifiers.iter().enumerate() {
            let (keyword, fault) = (modifier.keyword.text.as_str(), |message| {
                Diagnostic::new(Code::Invalid, message).at(&modifier.span)
            });
            if !allowed.split(' ').any(|word| word == keyword) {
                let takes = joined(
                    allowed
                        .split_whitespace()
                        .map(|word| format!("`{word}`"))
                        .collect(),
                    "and",
                );
                let help = if takes.is_empty() {
                    "it takes no modifiers".into()
                } else {
                    format!("it takes {takes}")
                };
                return Err(fault(format!("`{keyword}` does not apply to {name}")).with_help(help));
            }
            if !["given", "at"].contains(&keyword)
                && modifiers[..at]
                    .iter()
                    .any(|earlier| earlier.keyword.text == keyword)
            {
                return Err(
                    fault(format!("`{keyword}` is given twice")).with_help("keep one of them")
                );
            }
        }
        Self::of(modifiers)
    }

    pub fn of(modifiers: &'a [Modifier]) -> Result<Self> {
        let mut options = Self {
            all: modifiers,
            ..Self::default()
        };
        for modifier in modifiers {
            match &modifier.kind {
                ModifierKind::Using(word) => {
                    options.weighting =
                        Some(choice(word, "weighting", &Weighting::ALL, Weighting::name)?)
                }
                ModifierKind::Partial => options.partial = true,

                ModifierKind::Against(term) => options.against = Some(term),
                ModifierKind::At(places) => options.at.extend(places),
                ModifierKind::On(word) => options.on = Some(word),
                ModifierKind::By(term) => options.by = Some(term),
                ModifierKind::Versus(words) => options.versus = Some((words, &modifier.span)),
                ModifierKind::Adjust(word) => {
                    options.adjustment = Some(choice(
                        word,
                        "adjustment",
                        &Adjustment::ALL,
                        Adjustment::name,
                    )?)
                }
                ModifierKind::Type(word) => options.numbered = Some(numbered(word)?),
                ModifierKind::To(word) => options.to = Some(word),
                _ => {}
            }
            if ["given", "against", "at", "on"].contains(&modifier.keyword.text.as_str()) {
                options.repeated += &format!(" {}", modifier.span.one_line());
            }
        }
        Ok(options)
    }

    /// Which table `anova` means.
    pub fn kind(&self) -> Result<TableType> {
        match (self.numbered, self.weighting, self.at.first()) {
            (Some(_), Some(_), _) => Err(Diagnostic::new(
                Code::Invalid,
                "a table has a type or a weighting, not both",
            )
            .with_help("each type chooses its own weights; leave out `type` or `using`")),
            (_, None, Some(at)) => Err(Diagnostic::new(
                Code::Invalid,
                "the numbered types do not depend on where the means are taken",
            )
            .with_help(format!(
                "for the table of the marginal means there:\nanova using equal at {} = {}",
                at.0.text, at.1.text
            ))),
            (_, Some(_), _) => Ok(TableType::Usual),
            (numbered, ..) => Ok(numbered.unwrap_or(TableType::Three)),
        }
    }
}

fn error_effect(model: &Model, term: &Term) -> Result<Effect> {
    let wanted = effect(&model.fit.sample.design, term)?;
    model
        .effects
        .iter()
        .find(|effect| effect.term == wanted.term)
        .cloned()
        .ok_or_else(|| {
            let error = Diagnostic::new(
                Code::Invalid,
                format!(
                    "{} is not a term of the model, so it has no mean square",
                    wanted.name
                ),
            );
            error.at(&term.span).with_help(format!(
                "add it, and drop any constraint that removes it:\nmodel {} + {}",
                model.formula(),
                wanted.name
            ))
        })
}

impl Session {
    /// What `given NAME` adds: a constraint, in force or not, or a test's hypothesis.
    fn given_name(&self, model: &Rc<Model>, word: &Word) -> Result<Lowered> {
        let state = &self.state;
        if let Some(test) = state.tests.get(&word.text) {
            let question = self.question(
                model,
                &Options {
                    all: &[],
                    against: None,
                    ..Options::of(&test.modifiers)?
                },
            )?;
            let equations = self
                .whole_hypothesis(test, &question)?
                .into_iter()
                .map(|equation| question.placed(equation))
                .collect();
            let text = format!("the hypothesis of test {}", word.text);
            return Ok(Lowered {
                name: Some(word.text.clone()),
                span: word.span.clone(),
                text,
                removed: Vec::new(),
                equations,
            });
        }
        let Some(constraint) = state.named_constraints.get(&word.text) else {
            let names: Vec<&String> = state
                .tests
                .keys()
                .chain(state.named_constraints.keys())
                .collect();
            let error = Diagnostic::new(
                Code::UnknownName,
                format!("no test or constraint is called `{}`", word.text),
            )
            .at(&word.span);
            let term = state
                .factors
                .contains_key(&word.text)
                .then(|| format!("to leave the term out, write: given no {}", word.text));
            return Err(error
                .with_helps(suggestions(&word.text, "the script has", &names))
                .with_helps(term));
        };
        Ok(Lowered {
            span: word.span.clone(),
            ..Lowering::equal(&model.fit.sample.design, &state.bindings).constraint(constraint)?
        })
    }

    fn given(&self, model: &Rc<Model>, modifiers: &[Modifier]) -> Result<Rc<Model>> {
        let lowering = Lowering::equal(&model.fit.sample.design, &self.state.bindings);
        let mut restrictions = Vec::new();
        for modifier in modifiers {
            let restriction = match &modifier.kind {
                ModifierKind::Given(restriction) => {
                    lowering.restriction(restriction, &modifier.span, self.state.scope())?
                }
                ModifierKind::GivenName(word) => self.given_name(model, word)?,
                _ => continue,
            };
            restrictions.push(Lowered {
                text: format!("{} (given here only)", restriction.text),
                ..restriction
            });
        }
        if restrictions.is_empty() {
            return Ok(model.clone());
        }
        let mut given = constrained(
            &model.fit.sample,
            model.effects.clone(),
            model.fit.equations.to_vec(),
            &restrictions,
        )?;
        given
            .constraints
            .splice(..0, model.constraints.iter().cloned());
        given
            .equation_names
            .splice(..0, model.equation_names.iter().cloned());
        Ok(Rc::new(given))
    }

    pub(crate) fn question(&self, model: &Rc<Model>, options: &Options) -> Result<Question> {
        let design = &model.fit.sample.design;
        let response = |word: &Word| {
            let error = || {
                Diagnostic::new(
                    Code::UnknownName,
                    format!("there is no response `{}`", word.text),
                )
                .at(&word.span)
            };
            design
                .responses
                .iter()
                .position(|name| *name == word.text)
                .ok_or_else(|| {
                    error().with_helps(suggestions(
                        &word.text,
                        "the responses are",
                        &design.responses,
                    ))
                })
        };
        let mut at = Vec::new();
        for (name, value) in &options.at {
            let covariate = Lowering::equal(design, &self.state.bindings).covariate(name)?;
            let exact = from_literal(&value.text)
                .map_err(|error| error.at(&value.span))?
                .0;
            if at.iter().any(|earlier: &(usize, _)| earlier.0 == covariate)
                || crate::math::exact::rational::to_f64(&exact).abs() > 1e100
            {
                return Err(Diagnostic::new(
                    Code::Invalid,
                    format!("{} needs one value, of at most 1e100", name.text),
                )
                .at(&name.span.to(&value.span)));
            }
            at.push((covariate, exact));
        }
        let given = self.given(model, options.all)?;
        Ok(Question {
            model: model.clone(),
            against: options
                .against
                .map(|term| error_effect(model, term))
                .transpose()?,
            responses: options.on.map_or_else(
                || Ok((0..design.responses.len()).collect()),
                |word| response(word).map(|at| vec![at]),
            )?,
            averager: Averager::new(&given.fit, options.weighting.unwrap_or_default()),
            alpha: self.state.alpha,
            warnings: Default::default(),
            given,
            at,
        })
    }
}
