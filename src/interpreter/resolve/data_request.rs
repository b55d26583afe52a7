//! The declarations, as a request to the data stage.

use std::sync::Arc;

use super::lower::{labels, unknown_factor};
use super::state::{Data, State};
use crate::data::{
    self, Condition, ElementaryFunction, FactorColumn, Formula, Label, Layout, Options, Origin,
    Request, parse_number,
};
use crate::diagnostic::words::{count, list, suggestions};
use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::syntax::tree::{self, DataSource, Expression, Node, Operator, TableRow, Word};

pub fn formula(expression: &Expression) -> Result<Formula> {
    let fault = |code, message: String| Diagnostic::new(code, message).at(&expression.span);
    let step = |(operator, operand): &(Operator, Expression)| {
        let operator = match operator {
            Operator::Add => data::Operator::Add,
            Operator::Subtract => data::Operator::Subtract,
            Operator::Multiply => data::Operator::Multiply,
            Operator::Divide => data::Operator::Divide,
            Operator::Power => data::Operator::Power,
        };
        Ok((operator, formula(operand)?))
    };
    Ok(match &expression.kind {
        Node::Number(text) => {
            let value = parse_number(text).filter(|value| value.high.is_finite());
            Formula::Number(
                value.ok_or_else(|| fault(Code::Invalid, format!("{text} is too large")))?,
            )
        }
        Node::Name(name) | Node::Heading(name) => Formula::Column(name.clone()),
        Node::Compact(_) => Formula::Column(expression.span.text().to_owned()),
        Node::Negative(inner) => Formula::Chain(
            Box::new(Formula::Number(Default::default())),
            vec![(data::Operator::Subtract, formula(inner)?)],
        ),
        Node::Chain(first, rest) if rest.is_empty() => formula(first)?,
        Node::Chain(first, rest) => Formula::Chain(
            Box::new(formula(first)?),
            rest.iter().map(step).collect::<Result<_>>()?,
        ),
        Node::Call(name, arguments) => call(name, arguments)?,
        Node::Mean(_) | Node::Slope(..) => {
            return Err(fault(
                Code::Invalid,
                "a variable is computed from columns, not from cell means".into(),
            )
            .with_help("to name a function of the means, use `let`"));
        }
    })
}

fn call(name: &Word, arguments: &[Expression]) -> Result<Formula> {
    let of_one = (ElementaryFunction::NAMED.iter()).find(|named| named.0 == name.text);
    let of_two = (data::Operator::NAMED.iter()).find(|named| named.0 == name.text);
    let miscounted = |wanted: usize, example: &str| {
        let fact = format!("`{}` takes {}", name.text, count(wanted, "value"));
        Diagnostic::new(Code::Invalid, fact).with_help(format!("write {}({example})", name.text))
    };

    let error = match (of_one, of_two, arguments) {
        (Some(&(_, function)), _, [argument]) => {
            return Ok(Formula::Call(function, Box::new(formula(argument)?)));
        }
        (_, Some(&(_, operator)), [left, right]) => {
            let first = Box::new(formula(left)?);
            return Ok(Formula::Chain(first, vec![(operator, formula(right)?)]));
        }
        (Some(_), ..) => miscounted(1, "y"),
        (_, Some(_), _) => miscounted(2, "y, 100"),
        (None, None, _) => {
            let mut names = ElementaryFunction::NAMED.map(|named| named.0).to_vec();
            names.extend(data::Operator::NAMED.map(|named| named.0));
            let fact = format!("there is no function `{}`", name.text);
            let helps = suggestions(&name.text, "the functions are", &names);
            Diagnostic::new(Code::UnknownName, fact).with_helps(helps)
        }
    };
    Err(error.at(&name.span))
}

fn wide_factors(state: &State, names: &[Word]) -> Result<Vec<usize>> {
    let mut factors = Vec::new();
    for name in names {
        let Some((at, _, factor)) = state.factors.get_full(&name.text) else {
            return Err(unknown_factor(name, state.factors.keys()));
        };

        let flaw = if factors.contains(&at) {
            "stands twice after `wide`"
        } else if factor.is_row_number {
            "numbers the rows, so its levels cannot be the columns"
        } else {
            factors.push(at);
            continue;
        };
        let error = Diagnostic::new(Code::Invalid, format!("`{}` {flaw}", name.text));
        let help = "after `wide`, name each factor whose labels are in the headings";
        return Err(error.at(&name.span).with_help(help));
    }
    Ok(factors)
}

fn condition(tree: &tree::Condition) -> Result<Condition> {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let each = |parts: &[tree::Condition]| parts.iter().map(condition).collect::<Result<Vec<_>>>();
    Ok(match tree {
        tree::Condition::Compare(column, ways, value) => {
            let (column, value) = (column.text.clone(), Label::new(&value.text));
            match *ways {
                [Equal] => Condition::In(column, vec![value]),
                [Less, Greater] => Condition::Not(Box::new(Condition::In(column, vec![value]))),
                _ => Condition::Order(column, ways.to_vec(), value),
            }
        }
        tree::Condition::In(column, levels) => Condition::In(
            column.text.clone(),
            labels(levels)?.into_iter().map(|entry| entry.0).collect(),
        ),
        tree::Condition::Not(inner) => Condition::Not(Box::new(condition(inner)?)),
        tree::Condition::All(parts) => Condition::All(each(parts)?),
        tree::Condition::Any(parts) => Condition::Any(each(parts)?),
    })
}

/// A line per cell, as a table with a header and a row per observation.
fn by_observation(request: &Request, rows: &[TableRow]) -> Result<Vec<(Span, Vec<String>)>> {
    let measured: indexmap::IndexSet<&str> = (request.variables().chain(&request.weight))
        .flat_map(|variable| variable.formula.columns())
        .collect();
    let labelled = || {
        request
            .factors
            .iter()
            .filter(|factor| !factor.is_row_number)
    };
    let (headings, factors) = (
        || labelled().map(|factor| factor.heading.as_str()),
        labelled().count(),
    );
    if measured.len() != 1 || request.layout != Layout::Long {
        let header = headings()
            .chain(measured.iter().copied())
            .collect::<Vec<_>>()
            .join(" ");
        let error = Diagnostic::new(
            Code::Data,
            "a line per cell holds the observations of one response, and nothing else",
        );
        return Err(error.at(&rows[0].span).with_help(format!(
            "write a table with no colons and a header line, such as: {header}"
        )));
    }
    let mut table = vec![(
        rows[0].span.clone(),
        headings().chain(measured).map(str::to_owned).collect(),
    )];
    for row in rows {
        let names = list(labelled().map(|factor| &factor.name), 12);
        let (levels, observations) = match row.colon {
            Some(colon) if colon == factors => row.values.split_at(colon),
            Some(colon) => {
                let message = format!(
                    "this line has {} before its colon, and there {} {}",
                    count(colon, "label"),
                    if factors == 1 { "is" } else { "are" },
                    count(factors, "factor")
                );
                let help = if names.is_empty() {
                    "declare the factors, as in: factor A, B".into()
                } else {
                    format!("give one label for each of {names}")
                };
                return Err(Diagnostic::new(Code::Data, message)
                    .at(&row.span)
                    .with_help(help));
            }
            None => {
                return Err(Diagnostic::new(Code::Data, "this line has no colon")
                    .at(&row.span)
                    .with_help(format!(
                        "give the levels of {names}, a colon, and the observations"
                    )));
            }
        };
        table.extend(observations.iter().map(|value| {
            (
                row.span.clone(),
                levels
                    .iter()
                    .chain([value])
                    .map(|word| word.text.clone())
                    .collect(),
            )
        }));
    }
    Ok(table)
}

pub fn request(state: &State, data: &Data) -> Result<Request> {
    let variables =
        |declared: &indexmap::IndexMap<String, std::rc::Rc<super::state::Variable>>| -> Vec<data::Variable> {
            declared
                .iter()
                .map(|(name, variable)| data::Variable {
                    name: name.clone(),
                    formula: variable.formula.clone(),
                })
                .collect()
        };
    let factor = |(name, factor): (&String, &std::rc::Rc<super::state::Factor>)| FactorColumn {
        name: name.clone(),
        heading: factor.heading.clone(),
        is_row_number: factor.is_row_number,
        levels: factor.levels.clone(),
    };
    let option = |keyword: &str| {
        data.tree
            .options
            .iter()
            .rfind(|option| option.0.text == keyword)
            .map(|option| option.1.text.clone())
    };
    let mut request = Request {
        factors: state.factors.iter().map(factor).collect(),
        covariates: variables(&state.covariates),
        responses: variables(&state.responses),
        response_is_optional: false,
        weight: state.weight.as_ref().map(|(name, weight)| data::Variable {
            name: name.clone(),
            formula: weight.formula.clone(),
        }),
        layout: match &data.tree.layout {
            tree::Layout::Long => Layout::Long,
            tree::Layout::Summary => Layout::Summary,
            tree::Layout::Wide(names) => Layout::Wide(wide_factors(state, names)?),
        },
        origin: Origin::Inline(Arc::new([])),
        options: Options {
            sheet: option("sheet"),
            decimal: option("decimal"),
            separator: option("separator"),
            encoding: option("encoding"),
            missing: (data.tree.missing.iter())
                .map(|word| Label::new(&word.text))
                .collect(),
            fill: (data.tree.fill.iter())
                .map(|word| word.text.clone())
                .collect(),
        },
        filter: data.tree.filter.as_ref().map(condition).transpose()?,
    };
    if request.responses.is_empty() {
        request.responses.push(data::Variable {
            name: "y".into(),
            formula: Formula::Column("y".into()),
        });
    }
    request.origin = match &data.tree.source {
        DataSource::File(word) => Origin::File {
            path: data.path.clone().unwrap_or_default(),
            shown: word.text.clone(),
        },
        DataSource::Table(rows) if rows.first().is_some_and(|row| row.colon.is_some()) => {
            Origin::Inline(by_observation(&request, rows)?.into())
        }
        DataSource::Table(rows) => Origin::Inline(
            rows.iter()
                .map(|row| {
                    (
                        row.span.clone(),
                        row.values.iter().map(|word| word.text.clone()).collect(),
                    )
                })
                .collect(),
        ),
    };
    Ok(request)
}
