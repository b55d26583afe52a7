//! Formulas in SQL. A value outside a function's domain stops the query, as it stops anv: an engine
//! left to itself may give a null, and lose the row without a word.

use super::dialect::Dialect;
use super::refusal::refusal;
use crate::data::{ElementaryFunction, Formula, Operator};
use crate::diagnostic::Result;

/// A check repeats its argument, so deep nesting doubles the text again and again.
const LONGEST_FORMULA: usize = 100_000;

/// Both engines read a number with an exponent as a double, and any other as a decimal.
pub fn number(value: f64) -> String {
    let plain = format!("{value}e0");
    let literal = if plain.len() > 20 {
        format!("{value:e}")
    } else {
        plain
    };
    if value.is_sign_negative() {
        format!("({literal})")
    } else {
        literal
    }
}

pub struct FormulaWriter<'w> {
    pub dialect: Dialect,
    /// The variable that the formula gives.
    pub name: &'w str,
    /// The SQL for a column's number.
    pub operand: &'w mut dyn FnMut(&str) -> Result<String>,
}

impl FormulaWriter<'_> {
    pub fn write(&mut self, formula: &Formula) -> Result<String> {
        match formula {
            Formula::Column(heading) => (self.operand)(heading),
            Formula::Number(value) => Ok(number(value.high)),
            Formula::Call(function, argument) => {
                let argument = self.write(argument)?;
                self.within_length(self.call(*function, &argument))
            }
            Formula::Chain(first, steps) => {
                let mut left = self.write(first)?;
                for (operator, operand) in steps {
                    let constant = match operand {
                        Formula::Number(value) => Some(value.high),
                        _ => None,
                    };
                    let right = self.write(operand)?;
                    left = self.within_length(self.step(*operator, &left, &right, constant))?;
                }
                Ok(left)
            }
        }
    }

    fn within_length(&self, text: String) -> Result<String> {
        if text.len() <= LONGEST_FORMULA {
            return Ok(text);
        }
        let reason = format!("the formula of `{}` is too long", self.name);
        Err(refusal(&reason, "compute it as a column of the data"))
    }

    /// `constant` is the right operand, if it is a number.
    fn step(&self, operator: Operator, left: &str, right: &str, constant: Option<f64>) -> String {
        // `least` and `greatest` pass over a null.
        let of_both = |function: &str| {
            format!("CASE WHEN {left} + {right} IS NOT NULL THEN {function}({left}, {right}) END")
        };
        let is_whole = |power: f64| power >= 1.0 && power.fract() == 0.0;

        match operator {
            Operator::Add => format!("({left} + {right})"),
            Operator::Subtract => format!("({left} - {right})"),
            Operator::Multiply => format!("({left} * {right})"),
            Operator::Divide if constant.is_some_and(|divisor| divisor != 0.0) => {
                format!("({left} / {right})")
            }
            Operator::Divide => {
                let is_undefined = format!("{right} = 0 AND {left} IS NOT NULL");
                self.unless(
                    &is_undefined,
                    "it divides by ",
                    right,
                    &format!("{left} / {right}"),
                )
            }
            Operator::Power if constant.is_some_and(is_whole) => format!("pow({left}, {right})"),
            Operator::Power => {
                // NaN counts as larger than any number.
                let power = format!("pow({left}, {right})");
                let is_undefined = format!("abs({power}) > 1e308");
                self.unless(&is_undefined, "there is no such power of ", left, &power)
            }
            Operator::Minimum => of_both("least"),
            Operator::Maximum => of_both("greatest"),
        }
    }

    fn call(&self, function: ElementaryFunction, x: &str) -> String {
        use ElementaryFunction::{Abs, Asin, Exp, Log, Log10, Logit, Sqrt};
        let (value, is_outside, needs) = match function {
            Abs => return format!("abs({x})"),
            Log => (
                format!("ln({x})"),
                format!("{x} <= 0"),
                "log needs a value above 0",
            ),
            Log10 => (
                format!("log10({x})"),
                format!("{x} <= 0"),
                "log10 needs a value above 0",
            ),
            Sqrt => (
                format!("sqrt({x})"),
                format!("{x} < 0"),
                "sqrt needs a value of 0 or more",
            ),
            Exp => (
                format!("exp({x})"),
                format!("{x} > 709"),
                "exp needs a value below 709",
            ),
            Asin => (
                format!("asin({x})"),
                format!("abs({x}) > 1"),
                "asin needs a value from -1 to 1",
            ),
            Logit => (
                format!("ln({x}) - ln(1 - {x})"),
                format!("{x} <= 0 OR {x} >= 1"),
                "logit needs a value between 0 and 1",
            ),
        };
        self.unless(&is_outside, &format!("{needs}, but is given "), x, &value)
    }

    fn unless(&self, is_undefined: &str, reason: &str, culprit: &str, value: &str) -> String {
        let message = format!("`{}` cannot be computed: {reason}", self.name);
        let failure = self.dialect.failure(&message, culprit);
        format!("CASE WHEN {is_undefined} THEN {failure} ELSE {value} END")
    }
}
