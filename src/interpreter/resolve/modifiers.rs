//! Modifiers: which a command takes, and what they say.

use crate::diagnostic::words::{joined, list, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::results::facts::{Adjustment, TableKind, TableType, Weighting};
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
    pub numbered: Option<TableType>,
    pub to: Option<&'a Word>,
    pub together: bool,
    pub with: Vec<&'a str>,
    pub target: Option<f64>,
    /// The modifiers but `against` that a statement from `explain` must repeat, each after a space.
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
        }) => ("`test`", "by using partial given against at on with"),
        Command::Test(_) | Command::ExplainTest(_) => (
            "a test of equations",
            "using partial given against at on with",
        ),
        Command::Trend(_) | Command::ExplainTrend(_) => {
            ("`trend`", "by using given against at on with")
        }
        Command::PowerAnova => ("`power anova`", "target type using given at on"),
        Command::PowerTest(Test {
            subject: Subject::Term(_),
            ..
        }) => ("`power test`", "target by using partial given at on"),
        Command::PowerTest(_) => (
            "`power test` of equations",
            "target using partial given at on",
        ),
        Command::Variances => ("`variances`", "on"),
        Command::Predict(_) => ("`predict`", "using at on"),
        Command::Plot(Plot::Predict(_)) => ("`plot predict`", "to on"),
        Command::Plot(Plot::Fit(_)) => ("`plot fit`", "to by using given against at on"),
        Command::Estimate(..) => ("`estimate`", "adjust using given against at on"),
        Command::Anova | Command::ExplainAnova => {
            ("`anova`", "type using given against at on with")
        }
        Command::Reduction { .. } => ("`R( )`", "on"),
        Command::Means(_) => ("`means`", "by using given against at on"),
        Command::Compare(_) => (
            "`compare`",
            "by vs adjust together using given against at on with",
        ),
        Command::Effects => ("`effects`", "given against at on"),
        Command::Impute => ("`impute`", "on"),
        Command::Diagnose => ("`diagnose`", "on"),
        Command::Show(Show::Covariance(_)) => ("`show cov`", "using given against at on"),
        Command::Show(Show::Design | Show::G) => ("this `show`", "given"),
        Command::Show(Show::Cells(_)) => ("`show cells`", "on"),
        Command::Show(Show::H(_)) => ("`show H`", "using"),
        Command::Plot(Plot::Means(_)) => (
            "`plot means`",
            "to by using given against at on with adjust together",
        ),
        Command::Plot(Plot::Compare(_)) => (
            "`plot compare`",
            "to by vs adjust together using given against at on",
        ),
        Command::Plot(Plot::Residuals) => ("`plot residuals`", "to on"),
        Command::Plot(Plot::Design) => ("`plot design`", "to"),
        _ => ("this command", ""),
    }
}

/// The words that may follow `with`.
pub fn additions(command: &Command) -> &'static [&'static str] {
    match command {
        Command::Plot(_) => &["points", "letters"],
        _ => &["sizes"],
    }
}

/// Our word for one that another program, or a textbook, has.
fn our_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "lsd" | "fisher" => "none",
        "hsd" | "kramer" | "games" | "gameshowell" => "tukey",
        "bh" => "fdr",
        "unweighted" | "lsmeans" => "equal",
        "cells" | "observed" => "weighted",
        "un" | "us" => "unstructured",
        "cs" | "compound" => "spherical",
        "autoregressive" => "ar1",
        _ => return None,
    })
}

pub fn choice<T: Copy>(
    word: &Word,
    what: &str,
    choices: &[T],
    name: impl Fn(T) -> &'static str,
) -> Result<T> {
    let written = word.text.to_lowercase();
    if let Some(&found) = choices.iter().find(|&&choice| name(choice) == written) {
        return Ok(found);
    }

    let names: Vec<&str> = choices.iter().map(|&choice| name(choice)).collect();
    let meant = names.iter().find(|&&name| {
        our_word(&written) == Some(name) || written.len() > 1 && name.starts_with(&written)
    });
    let helps = match meant {
        Some(meant) => vec![
            format!("here that is called `{meant}`"),
            format!("the choices are {}", list(&names, 12)),
        ],
        None => suggestions(&word.text, "the choices are", &names)
            .into_iter()
            .collect(),
    };
    Err(Diagnostic::new(
        Code::UnknownName,
        format!("there is no {what} `{}`", word.text),
    )
    .at(&word.span)
    .with_helps(helps))
}

fn target(word: &Word) -> Result<f64> {
    word.text
        .parse()
        .ok()
        .filter(|power| 0.0 < *power && *power < 1.0)
        .ok_or_else(|| {
            Diagnostic::new(Code::Invalid, "a power must lie between 0 and 1")
                .at(&word.span)
                .with_help("for 90%, write `target 0.9`")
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
            if let ModifierKind::With(words) = &modifier.kind
                && let Some(word) = words
                    .iter()
                    .find(|word| !additions(command).contains(&word.text.as_str()))
            {
                let takes = additions(command)
                    .iter()
                    .map(|word| format!("`with {word}`"))
                    .collect();
                return Err(
                    fault(format!("`with {}` does not apply to {name}", word.text))
                        .with_help(format!("it takes {}", joined(takes, "and"))),
                );
            }
            if !["given", "at", "with"].contains(&keyword)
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
                ModifierKind::Together => options.together = true,
                ModifierKind::With(words) => options
                    .with
                    .extend(words.iter().map(|word| word.text.as_str())),
                ModifierKind::Target(word) => options.target = Some(target(word)?),
                ModifierKind::Given(_) | ModifierKind::GivenName(_) => {}
            }
            if ["given", "at", "on"].contains(&modifier.keyword.text.as_str()) {
                options.repeated += &format!(" {}", modifier.span.one_line());
            }
        }
        Ok(options)
    }

    /// Which table `anova` means.
    pub fn table_kind(&self) -> Result<TableKind> {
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
            (_, Some(weighting), _) => Ok(TableKind::Usual(weighting)),
            (numbered, ..) => Ok(TableKind::Numbered(numbered.unwrap_or(TableType::Three))),
        }
    }
}
