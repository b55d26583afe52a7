//! Each warning as a diagnostic: its code, the fact, and what to do next.

use super::causes::unlinked;
use super::choices::modifier;
use crate::diagnostic::words::{count, grouped, list};
use crate::diagnostic::{Code, Diagnostic};
use crate::results::facts::{Group, LostDigits, Nesting, ReducedRow, Warning};

const UNDEFINED: &str = "so F, t and p are undefined";

fn no_residual_df(to_pool: &[String]) -> Diagnostic {
    let help = match to_pool {
        [] => "an error term needs replicates, or a model with fewer terms".to_owned(),
        _ => format!(
            "if the highest term is only noise, let it serve as the error:\nconstraint no {}",
            to_pool.join(", no ")
        ),
    };

    Diagnostic::new(
        Code::NoErrorDf,
        format!("the model leaves no degrees of freedom for error, {UNDEFINED}"),
    )
    .with_help(help)
}

fn wrong_against(units: &str, factors: &[String], nesting: Option<Nesting>) -> Diagnostic {
    let names = list(factors, 6);
    let message = format!(
        "{units} is probably the wrong error for results that involve {names}, since each of its units has \
         several levels of {names}"
    );

    let nesting = nesting.map(|Nesting { child, parent }| {
        format!("if {child} is numbered afresh in each {parent}, so that these are different units, declare it so:\nfactor {child} in {parent}")
    });

    Diagnostic::new(Code::ErrorStratum, message)
        .with_helps(nesting)
        .with_help(format!("if each unit really has several, put `random {units}` in place of `against`, and every result takes its own error"))
}

fn reduced_df(rows: &[ReducedRow], groups: &[Group]) -> Diagnostic {
    let message = match rows {
        [row] => format!(
            "only {} of the {} df of {} can be tested",
            row.df, row.asked, row.source
        ),
        _ => format!(
            "{} are tested on fewer df than they have in full",
            count(rows.len(), "row")
        ),
    };
    let split =
        (groups.len() > 1).then(|| format!("the design falls into groups {}", unlinked(groups)));

    Diagnostic::new(Code::ReducedDf, message)
        .with_help("the rest is not estimable; `show design` shows the empty cells")
        .with_helps(split)
}

fn empty_cells(term: &str, first: &[String], empty: f64, cells: f64) -> Diagnostic {
    let which = match first.len() {
        1 => format!("cell {} of {term} is", first[0]),
        few if few as f64 == empty => format!("cells {} of {term} are", list(first, 6)),
        _ => format!(
            "{} of the {} cells of {term} are",
            grouped(empty),
            grouped(cells)
        ),
    };

    Diagnostic::new(
        Code::EmptyCells,
        format!("{which} empty, so the rows may not test what their names suggest"),
    )
}

fn uneven_margins([first, second]: &[String; 2], over: &[String], is_by_data: bool) -> Diagnostic {
    let (over, lack) = (
        list(over, 6),
        if is_by_data {
            "have no data"
        } else {
            "do not exist"
        },
    );
    let message =
        format!("{first} and {second} average different levels of {over}, since some cells {lack}");

    Diagnostic::new(Code::UnevenMargins, message).with_help(format!(
        "their difference includes some effect of {over}; to avoid that, list in braces only the levels that they share"
    ))
}

fn df_left_out(left_out: usize, model: usize, equations: &[String]) -> Diagnostic {
    let message = format!(
        "{left_out} of the model's {model} df {} in no row of this table",
        if left_out == 1 { "is" } else { "are" }
    );
    let help = match equations {
        [] => "a sequential table has them all:\nanova type 1".to_owned(),
        _ => format!(
            "the cells fall into groups, as with an added control; to compare those:\ntest between: {}",
            equations.join(", ")
        ),
    };

    Diagnostic::new(Code::DfLeftOut, message).with_help(help)
}

fn lost_digits(variable: &str, cause: LostDigits) -> Diagnostic {
    let (cause, help) = match cause {
        LostDigits::ExplainedByCovariates => (
            "the covariates explain nearly all of it",
            "take the bulk out first, as in: response z = y - 2*x",
        ),
        LostDigits::MeansFarApart => (
            "its cell means are billions of standard deviations apart",
            "analyse its logarithm, or the cells of like size with `where`",
        ),
        LostDigits::UnequalCounts => (
            "some cells have a billion times as many observations as others",
            "check the column `n`",
        ),
        LostDigits::CollinearCovariates => (
            "the other covariates nearly determine it",
            "centre a variable before taking its powers, as in: covariate t2 = (t - 2010)^2",
        ),
    };

    let message = format!("results that involve {variable} may have lost digits: {cause}");
    Diagnostic::new(Code::Approximate, message).with_help(help)
}

impl From<Warning> for Diagnostic {
    fn from(warning: Warning) -> Self {
        let nested = |nesting: Option<Nesting>| nesting.as_ref().map(Nesting::help);

        match warning {
            Warning::NoSpread { df } => Self::new(Code::NoErrorDf, format!("the summary gives no spread within its cells, {UNDEFINED}"))
                .with_help(format!(
                    "add a column `sd` or `var`, or state the error sum of squares, as in: within df {df} ss 123.4"
                )),
            Warning::ErrorTermWithoutDf(term) => Self::new(Code::NoErrorDf, format!("{term} has no degrees of freedom, {UNDEFINED}"))
                .with_help("`anova` shows which terms have some"),
            Warning::NoResidualDf { to_pool } => no_residual_df(&to_pool),
            Warning::ZeroError(response) => {
                let message = format!("the error sum of squares of {response} is exactly 0, {UNDEFINED}");
                Self::new(Code::ZeroError, message).with_help(
                    "the response is constant, or the model fits it exactly; check that the right column was read")
            }
            Warning::WrongAgainst { units, factors, nesting } => wrong_against(&units, &factors, nesting),
            Warning::OfErrors(warning) => warning.into(),

            Warning::Aliased(aliasing) => Self::new(Code::AliasedCovariate, aliasing.to_string()).with_help(aliasing.help()),
            Warning::ReducedDf { rows, groups, nesting } => reduced_df(&rows, &groups).with_helps(nested(nesting)),
            Warning::EmptyCells { term, first, empty, cells, kind, nesting } => empty_cells(&term, &first, empty, cells)
                .with_help(format!("see the hypothesis behind each row:\nexplain anova {}", modifier(kind)))
                .with_helps(nested(nesting)),
            Warning::TypeFourNotUnique(terms) => {
                let message = format!(
                    "the Type IV test of {} leaves cells out, and would change with the order of the levels", list(terms, 8)
                );
                Self::new(Code::Type4NotUnique, message).with_help("see which cells are compared:\nexplain anova type 4")
            }
            Warning::UnevenMargins { means, over, is_by_data } => uneven_margins(&means, &over, is_by_data),
            Warning::DfLeftOut { left_out, model, equations, nesting } => df_left_out(left_out, model, &equations).with_helps(nested(nesting)),
            Warning::EmptyCellsImputed(empty) => {
                let message = format!("no row lacks a response, so all {} empty cells are taken for lost plots", grouped(empty));
                Self::new(Code::EmptyCells, message).with_help(
                    "if the design was never meant to fill them, as in a Latin square, keep each lost plot in \
                     the data with NA as its response")
            }

            Warning::LostDigits { variable, cause } => lost_digits(&variable, cause),
            Warning::DunnettError(error) => {
                let message = format!("Dunnett's p-values for this design are only accurate to about {error:.0e}");
                Self::new(Code::Approximate, message).with_help("for a bound that is computed exactly, add: adjust sidak")
            }
        }
    }
}
