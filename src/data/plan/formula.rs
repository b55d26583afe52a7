//! Arithmetic on the numbers of one row.

use crate::data::{Formula, Function, Operator};
use crate::diagnostic::Result;
use crate::math::double_double::DoubleDouble;

/// A formula whose columns have become indices of operands.
#[derive(Clone)]
pub enum Program {
    Operand(usize),
    Number(DoubleDouble),
    Chain(Box<Program>, Vec<(Operator, Program)>),
    Call(Function, Box<Program>),
}

/// A value, or the reason that there is none.
type Outcome = std::result::Result<DoubleDouble, String>;

impl Program {
    pub fn new(formula: &Formula, operand: &mut dyn FnMut(&str) -> Result<usize>) -> Result<Self> {
        Ok(match formula {
            Formula::Column(name) => Self::Operand(operand(name)?),
            Formula::Number(value) => Self::Number(*value),
            Formula::Call(function, argument) => {
                Self::Call(*function, Box::new(Self::new(argument, operand)?))
            }
            Formula::Chain(first, steps) => {
                let first = Box::new(Self::new(first, operand)?);
                let steps = steps
                    .iter()
                    .map(|(operator, step)| Ok((*operator, Self::new(step, operand)?)));
                Self::Chain(first, steps.collect::<Result<_>>()?)
            }
        })
    }

    /// The operands that it reads, each once.
    pub fn operands(&self) -> Vec<usize> {
        let mut operands = match self {
            Self::Operand(operand) => vec![*operand],
            Self::Number(_) => Vec::new(),
            Self::Call(_, argument) => argument.operands(),
            Self::Chain(first, steps) => steps
                .iter()
                .flat_map(|(_, step)| step.operands())
                .chain(first.operands())
                .collect(),
        };
        operands.sort_unstable();
        operands.dedup();
        operands
    }

    /// A missing operand makes the value missing.
    pub fn run(&self, operands: &[DoubleDouble]) -> Outcome {
        match self {
            Self::Operand(operand) => Ok(operands[*operand]),
            Self::Number(value) => Ok(*value),
            Self::Call(function, argument) => call(*function, argument.run(operands)?),
            Self::Chain(first, steps) => steps
                .iter()
                .try_fold(first.run(operands)?, |left, (operator, step)| {
                    apply(*operator, left, step.run(operands)?)
                }),
        }
    }
}

fn apply(operator: Operator, left: DoubleDouble, right: DoubleDouble) -> Outcome {
    if left.is_nan() || right.is_nan() {
        return Ok(DoubleDouble::NAN);
    }
    let (value, sign) = match operator {
        Operator::Add => (left + right, '+'),
        Operator::Subtract => (left - right, '-'),
        Operator::Multiply => (left * right, '*'),
        Operator::Divide => (left / right, '/'),
        Operator::Power => (power(left, right), '^'),
    };
    finite(value).ok_or_else(|| {
        format!(
            "{} {sign} {} has no finite value",
            brief(left),
            brief(right)
        )
    })
}

fn power(base: DoubleDouble, exponent: DoubleDouble) -> DoubleDouble {
    if exponent.high.fract() == 0.0 && (1.0..=8.0).contains(&exponent.high) {
        (1..exponent.high as u32).fold(base, |product, _| product * base)
    } else {
        DoubleDouble::from(base.high.powf(exponent.high))
    }
}

fn call(function: Function, argument: DoubleDouble) -> Outcome {
    if argument.is_nan() {
        return Ok(argument);
    }
    let x = argument.high;
    // Near 1 the low part holds most of a logarithm's digits.
    let log = || x.ln() + argument.low / x;
    let (value, domain) = match function {
        Function::Log => (log(), "above 0"),
        Function::Log10 => (
            x.log10() + argument.low / x / std::f64::consts::LN_10,
            "above 0",
        ),
        Function::Sqrt => (x.sqrt(), "of 0 or more"),
        Function::Exp => (x.exp(), "below 709"),
        Function::Asin => (x.asin(), "from -1 to 1"),
        Function::Logit => (
            log() - DoubleDouble::from(1.0).minus(argument).ln(),
            "between 0 and 1",
        ),
    };
    finite(DoubleDouble::from(value)).ok_or_else(|| {
        let name = Function::NAMED
            .iter()
            .find(|(_, named)| *named == function)
            .map_or("", |(name, _)| name);
        format!(
            "{name} needs a value {domain}, but is given {}",
            brief(argument)
        )
    })
}

fn finite(value: DoubleDouble) -> Option<DoubleDouble> {
    (value.high.is_finite() && value.low.is_finite()).then_some(value)
}

fn brief(value: DoubleDouble) -> String {
    let plain = value.high.to_string();
    if plain.len() > 24 {
        format!("{:e}", value.high)
    } else {
        plain
    }
}
