//! `where` in SQL. Its logic is SQL's own, with a missing value's order unknown, except that a
//! missing value is known to equal nothing.

use std::cmp::Ordering;

use super::columns::{Columns, text_as_double};
use super::formula::{FormulaWriter, number};
use super::refusal::refusal;
use crate::data::{Condition, FactorColumn, Formula, Label, LevelIndex, Request, parse_number};
use crate::diagnostic::Result;

const ISO_MOMENT: &str = "[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?";

pub struct ConditionWriter<'w, 'c> {
    pub request: &'w Request,
    pub columns: &'w mut Columns<'c>,
}

/// What a name in a condition stands for.
enum Subject<'r> {
    Factor(&'r FactorColumn),
    /// A column that is read as numbers.
    Numbers(&'r str),
    Computed(&'r Formula),
    /// A column that nothing else reads.
    Undeclared(&'r str),
}

impl<'w> ConditionWriter<'w, '_> {
    pub fn write(&mut self, condition: &Condition) -> Result<String> {
        let mut joined = |parts: &[Condition], word: &str| {
            let parts: Vec<String> = parts
                .iter()
                .map(|part| self.write(part))
                .collect::<Result<_>>()?;
            Ok(format!("({})", parts.join(word)))
        };
        match condition {
            Condition::All(parts) => joined(parts, "\nAND "),
            Condition::Any(parts) => joined(parts, "\nOR "),
            Condition::Not(inner) => Ok(format!("NOT ({})", self.write(inner)?)),
            Condition::In(name, labels) => self.equality(name, labels),
            Condition::Order(name, ways, bound) => self.order(name, ways, bound),
        }
    }

    fn subject<'n>(&self, name: &'n str) -> Subject<'n>
    where
        'w: 'n,
    {
        let request = self.request;
        let variables = || request.variables().chain(&request.weight);
        if let Some(factor) = request.factors.iter().find(|factor| factor.name == name) {
            return Subject::Factor(factor);
        }

        // With `response y = log(y)`, `where y > 0` is about the column.
        let reads_it = |formula: &Formula| formula.columns().contains(&name);
        match variables()
            .find(|variable| variable.name == name)
            .map(|found| &found.formula)
        {
            Some(Formula::Column(heading)) => Subject::Numbers(heading),
            Some(formula) if !reads_it(formula) => Subject::Computed(formula),
            _ if variables().any(|variable| reads_it(&variable.formula)) => Subject::Numbers(name),
            _ => {
                let is_read =
                    |factor: &&FactorColumn| factor.heading.to_lowercase() == name.to_lowercase();
                request
                    .factors
                    .iter()
                    .find(is_read)
                    .map_or(Subject::Undeclared(name), Subject::Factor)
            }
        }
    }

    fn equality(&mut self, name: &str, labels: &[Label]) -> Result<String> {
        let values: Option<Vec<String>> = labels.iter().map(as_number).collect();
        let (heading, factor) = match (self.subject(name), values) {
            (Subject::Factor(factor), _) => (factor.heading.as_str(), Some(factor)),
            (Subject::Undeclared(heading), _) | (Subject::Numbers(heading), None) => {
                (heading, None)
            }
            (Subject::Computed(_), None) => return Err(needs_a_number(name)),
            (subject, Some(values)) => {
                let value = self.value(name, &subject)?;
                return Ok(format!(
                    "coalesce({value} IN ({}), FALSE)",
                    values.join(", ")
                ));
            }
        };
        let text = self.columns.label(heading);
        Ok(self.columns.is_among(&text, labels, factor))
    }

    fn order(&mut self, name: &str, ways: &[Ordering], bound: &Label) -> Result<String> {
        match (self.subject(name), as_number(bound)) {
            (Subject::Factor(factor), _) => {
                self.label_order(&factor.heading, Some(factor), ways, bound)
            }
            (Subject::Undeclared(heading), None) => self.label_order(heading, None, ways, bound),
            (_, None) => Err(needs_a_number(name)),
            (subject, Some(bound)) => Ok(format!(
                "{} {} {bound}",
                self.value(name, &subject)?,
                sign(ways)
            )),
        }
    }

    fn value(&mut self, name: &str, subject: &Subject) -> Result<String> {
        let dialect = self.columns.dialect;
        let mut operand = |heading: &str| {
            let field = self.columns.field(heading);
            Ok(self.columns.as_number(&field, heading))
        };
        match subject {
            Subject::Numbers(heading) | Subject::Undeclared(heading) => operand(heading),
            Subject::Factor(factor) => operand(&factor.heading),
            Subject::Computed(formula) => {
                let operand = &mut operand;
                FormulaWriter {
                    dialect,
                    name,
                    operand,
                }
                .write(formula)
            }
        }
    }

    /// Numbers compare by value, declared levels by their order, and dates by the calendar.
    fn label_order(
        &mut self,
        heading: &str,
        factor: Option<&FactorColumn>,
        ways: &[Ordering],
        bound: &Label,
    ) -> Result<String> {
        let text = self.columns.label(heading);
        let (columns, dialect, sign) = (&*self.columns, self.columns.dialect, sign(ways));
        let mut branches = vec![(columns.is_missing(&text, factor), "NULL".to_owned())];

        if let Some(bound) = as_number(bound) {
            let value = text_as_double(&text, false);
            branches.push((
                format!("{value} IS NOT NULL"),
                format!("{value} {sign} {bound}"),
            ));
        }

        let levels = factor
            .and_then(|factor| factor.levels.as_deref())
            .unwrap_or_default();
        if let Some(place) = LevelIndex::new(levels).find(bound) {
            for truth in [true, false] {
                let has_truth = |&(_, at): &(&Label, u32)| ways.contains(&at.cmp(&place)) == truth;
                let chosen = levels.iter().zip(0..).filter(has_truth);
                let chosen: Vec<Label> = chosen.map(|(level, _)| level.clone()).collect();
                let verdict = truth.to_string().to_uppercase();
                branches.push((columns.is_among(&text, &chosen, factor), verdict));
            }
        } else if let Some(moment) = full_moment(bound) {
            // What a shorter form leaves out is taken from the end of this pattern.
            let rest = format!("substr('0000-00-00T00:00:00', length({text}) + 1)");
            let value = format!("concat(replace({text}, ' ', 'T'), {rest})");
            branches.push((
                dialect.matches(&text, ISO_MOMENT),
                format!("{value} {sign} '{moment}'"),
            ));
        }

        if branches.len() == 1 {
            let reason = format!("SQL does not order words such as `{bound}` as anv does");
            return Err(refusal(
                &reason,
                "list the labels to keep with `in`, or declare the levels",
            ));
        }
        let branches = branches
            .iter()
            .map(|(test, verdict)| format!("  WHEN {test} THEN {verdict}\n"));
        let failure = dialect.failure(&format!("`where` cannot order `{bound}` and "), &text);
        Ok(format!(
            "CASE\n{}  ELSE {failure}\nEND",
            branches.collect::<String>()
        ))
    }
}

fn as_number(label: &Label) -> Option<String> {
    parse_number(label.text()).map(|value| number(value.high))
}

/// A date or a dated time, written out to the second.
fn full_moment(label: &Label) -> Option<String> {
    const SHAPE: &str = "0000-00-00T00:00:00";
    let key = label.key();
    let fits = |(byte, shape): (u8, u8)| {
        if shape == b'0' {
            byte.is_ascii_digit()
        } else {
            byte == shape
        }
    };
    let is_moment = matches!(key.len(), 10 | 19) && key.bytes().zip(SHAPE.bytes()).all(fits);
    is_moment.then(|| format!("{key}{}", &SHAPE[key.len()..]))
}

fn sign(ways: &[Ordering]) -> String {
    let symbols = [
        (Ordering::Less, '<'),
        (Ordering::Greater, '>'),
        (Ordering::Equal, '='),
    ];
    (symbols.iter().filter(|(way, _)| ways.contains(way)))
        .map(|&(_, symbol)| symbol)
        .collect()
}

fn needs_a_number(name: &str) -> crate::diagnostic::Diagnostic {
    refusal(
        &format!("`{name}` holds numbers"),
        "in `where`, compare it with a number",
    )
}
