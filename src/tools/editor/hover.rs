//! What a mean or a command stands for, found by putting further questions to `check`.

use crate::data::quoted;
use crate::diagnostic::Span;
use crate::diagnostic::words::clipped;
use crate::syntax::tree::{
    Command, Declaration, Expression, Group, Modifier, ModifierKind, Node, Restriction, Statement,
    StatementKind, Subject, Test,
};

/// The part of the statement that is at this byte, and the statements that describe it.
pub fn questions(statement: &Statement, offset: usize) -> Option<(Span, String)> {
    let modifiers = match &statement.kind {
        StatementKind::Command(_, modifiers) => carried(modifiers),
        StatementKind::Declaration(_) => String::new(),
    };
    let of_function = |function: &Span| {
        let function = function.one_line();
        let name = quoted(&clipped(&function, 40));
        format!("estimate {function}{modifiers}\ntest {name}: {function} = 0{modifiers}")
    };

    let mut means = expressions(statement).into_iter();
    if let Some(mean) = means.find_map(|expression| mean_at(expression, offset)) {
        return Some((mean.clone(), of_function(mean)));
    }

    let text = statement.span.one_line();
    let questions = match &statement.kind {
        StatementKind::Declaration(Declaration::Let(_, function)) => of_function(&function.span),
        StatementKind::Command(Command::Estimate(estimate), _) if estimate.repeats.is_empty() => {
            of_function(&estimate.function.span)
        }
        StatementKind::Command(
            Command::Test(_) | Command::Anova | Command::Trend(_),
            modifiers,
        ) => {
            let sizes = modifiers
                .iter()
                .find(|own| matches!(own.kind, ModifierKind::With(_)));
            let text = sizes.map_or(text.clone(), |sizes| {
                text.replace(&sizes.span.one_line(), "")
            });
            format!("{text}\nexplain {text}")
        }
        StatementKind::Command(Command::Compare(term), all) => {
            let by = all
                .iter()
                .find(|own| matches!(own.kind, ModifierKind::By(_)));
            let by = by.map_or(String::new(), |by| format!(" {}", by.span.one_line()));
            format!("{text}\ntest {}{by}{modifiers}", term.span.one_line())
        }
        StatementKind::Command(Command::Expect { .. }, _) | StatementKind::Declaration(_) => {
            return None;
        }
        StatementKind::Command(..) => text,
    };

    Some((statement.span.clone(), questions))
}

/// The modifiers that bear on what a mean is, or on its error, each after a space.
fn carried(modifiers: &[Modifier]) -> String {
    use ModifierKind::{Against, At, Given, GivenName, On, Using};

    modifiers
        .iter()
        .filter(|own| {
            matches!(
                own.kind,
                Using(_) | At(_) | Against(_) | On(_) | Given(_) | GivenName(_)
            )
        })
        .map(|own| format!(" {}", own.span.one_line()))
        .collect()
}

/// The functions of cell means in a statement, but for those that a `for` repeats.
fn expressions(statement: &Statement) -> Vec<&Expression> {
    fn sides(groups: &[Group]) -> Vec<&Expression> {
        let plain = groups.iter().filter(|group| group.repeats.is_empty());
        plain
            .flat_map(|group| group.chains.iter().flatten())
            .collect()
    }

    match &statement.kind {
        StatementKind::Declaration(Declaration::Let(_, function)) => vec![function],
        StatementKind::Declaration(Declaration::Constraint(_, Restriction::Equations(groups))) => {
            sides(groups)
        }
        StatementKind::Command(Command::Estimate(estimate), _) if estimate.repeats.is_empty() => {
            vec![&estimate.function]
        }
        StatementKind::Command(
            Command::Test(test) | Command::ExplainTest(test) | Command::PowerTest(test),
            _,
        ) => match test {
            Test {
                subject: Subject::Equations(groups),
                ..
            } => sides(groups),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// The mean, slope or named function at this byte.
fn mean_at(expression: &Expression, offset: usize) -> Option<&Span> {
    if !(expression.span.start..expression.span.end).contains(&offset) {
        return None;
    }

    match &expression.kind {
        Node::Name(_) | Node::Compact(_) | Node::Mean(_) | Node::Slope(..) => {
            Some(&expression.span)
        }
        Node::Negative(inner) => mean_at(inner, offset),
        Node::Chain(first, rest) => {
            let mut operands =
                std::iter::once(&**first).chain(rest.iter().map(|(_, operand)| operand));
            operands.find_map(|operand| mean_at(operand, offset))
        }
        Node::Number(_) | Node::Heading(_) | Node::Call(..) => None,
    }
}
