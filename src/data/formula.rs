//! Arithmetic on the numbers of one row.

use indexmap::IndexSet;

use crate::math::double_double::DoubleDouble;

/// Arithmetic on columns.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Column(String),
    Number(DoubleDouble),
    /// A first operand and the steps applied to it from left to right; flat, so that a long sum
    /// needs no deep recursion.
    Chain(Box<Formula>, Vec<(Operator, Formula)>),
    Call(ElementaryFunction, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// `min(left, right)`.
    Minimum,
    /// `max(left, right)`.
    Maximum,
}

impl Operator {
    /// Those that a script writes as a function of two values.
    pub const NAMED: [(&str, Self); 2] = [("min", Self::Minimum), ("max", Self::Maximum)];
}

/// A function of one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ElementaryFunction {
    Log,
    Log10,
    Sqrt,
    Exp,
    Asin,
    Logit,
    Abs,
}

impl ElementaryFunction {
    pub const NAMED: [(&str, Self); 7] = [
        ("log", Self::Log),
        ("log10", Self::Log10),
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("asin", Self::Asin),
        ("logit", Self::Logit),
        ("abs", Self::Abs),
    ];
}

impl Formula {
    /// The distinct columns that it reads, in the order in which they are written.
    pub fn columns(&self) -> Vec<&str> {
        let mut columns = IndexSet::new();
        self.add_columns(&mut columns);
        columns.into_iter().collect()
    }

    fn add_columns<'a>(&'a self, columns: &mut IndexSet<&'a str>) {
        match self {
            Self::Column(name) => _ = columns.insert(name),
            Self::Number(_) => {}
            Self::Call(_, argument) => argument.add_columns(columns),
            Self::Chain(first, steps) => {
                first.add_columns(columns);
                for (_, operand) in steps {
                    operand.add_columns(columns);
                }
            }
        }
    }

    /// Its value where `column` holds `value`. The error is a clause that says why there is none,
    /// such as "log needs a value above 0, but is given -1".
    pub fn evaluate_at(&self, column: &str, value: DoubleDouble) -> Outcome {
        let program = CompiledFormula::new(self, &mut |name| match name == column {
            true => Ok(0),
            false => Err(format!("it also needs the column `{name}`")),
        })?;
        program.run(&[value])
    }
}

/// A formula whose columns have become indices of operands.
#[derive(Clone)]
pub enum CompiledFormula {
    Operand(usize),
    Number(DoubleDouble),
    Chain(Box<CompiledFormula>, Vec<(Operator, CompiledFormula)>),
    Call(ElementaryFunction, Box<CompiledFormula>),
}

/// A value, or the reason that there is none.
type Outcome = Result<DoubleDouble, String>;

impl CompiledFormula {
    pub fn new<E>(
        formula: &Formula,
        operand: &mut dyn FnMut(&str) -> Result<usize, E>,
    ) -> Result<Self, E> {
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
                Self::Chain(first, steps.collect::<Result<_, E>>()?)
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
        Operator::Minimum => return Ok(if right < left { right } else { left }),
        Operator::Maximum => return Ok(if right > left { right } else { left }),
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

fn call(function: ElementaryFunction, argument: DoubleDouble) -> Outcome {
    if argument.is_nan() {
        return Ok(argument);
    }

    let x = argument.high;
    // Near 1 the low part holds most of a logarithm's digits.
    let log = || x.ln() + argument.low / x;
    let (value, domain) = match function {
        ElementaryFunction::Log => (log(), "above 0"),
        ElementaryFunction::Log10 => (
            x.log10() + argument.low / x / std::f64::consts::LN_10,
            "above 0",
        ),
        ElementaryFunction::Sqrt => (x.sqrt(), "of 0 or more"),
        ElementaryFunction::Exp => (x.exp(), "below 709"),
        ElementaryFunction::Asin => (x.asin(), "from -1 to 1"),
        ElementaryFunction::Logit => (
            log() - DoubleDouble::from(1.0).minus(argument).ln(),
            "between 0 and 1",
        ),
        ElementaryFunction::Abs => return Ok(if x < 0.0 { -argument } else { argument }),
    };

    finite(DoubleDouble::from(value)).ok_or_else(|| {
        let name = ElementaryFunction::NAMED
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
