//! Modifiers: which a command takes, and what they say.

use crate::diagnostic::words::{joined, suggestions};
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
