//! The scale of a transformed response, and the way back from it.

use std::f64::consts::FRAC_PI_2;

use crate::data::{ElementaryFunction, Formula, Operator};
use crate::results::{Estimate, Original};

/// One step from the column towards the response.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Add(f64),
    SubtractFrom(f64),
    Multiply(f64),
    DivideInto(f64),
    Raise(f64),
    /// This base to the power of the value.
    Exponentiate(f64),
    Call(ElementaryFunction),
}

/// The steps, innermost first.
pub struct Scale(Vec<Step>);

fn constant(formula: &Formula) -> Option<f64> {
    let value = formula
        .columns()
        .is_empty()
        .then(|| formula.evaluate_at("", Default::default()))?;
    Some(value.ok()?.high)
}

/// `value OPERATOR operand`, if it can be undone.
fn step_after(operator: Operator, operand: f64) -> Option<Step> {
    match operator {
        Operator::Add => Some(Step::Add(operand)),
        Operator::Subtract => Some(Step::Add(-operand)),
        Operator::Multiply => (operand != 0.0).then_some(Step::Multiply(operand)),
        Operator::Divide => Some(Step::Multiply(operand.recip())),
        // An even power loses the sign.
        Operator::Power => (operand % 2.0 != 0.0).then_some(Step::Raise(operand)),
        Operator::Minimum | Operator::Maximum => None,
    }
}

/// `operand OPERATOR value`, if it can be undone.
fn step_before(operand: f64, operator: Operator) -> Option<Step> {
    match operator {
        Operator::Subtract => Some(Step::SubtractFrom(operand)),
        Operator::Divide => (operand != 0.0).then_some(Step::DivideInto(operand)),
        Operator::Power => (operand > 0.0 && operand != 1.0).then_some(Step::Exponentiate(operand)),
        _ => step_after(operator, operand),
    }
}

fn steps(formula: &Formula) -> Option<Vec<Step>> {
    match formula {
        Formula::Column(_) => Some(Vec::new()),
        Formula::Number(_) | Formula::Call(ElementaryFunction::Abs, _) => None,
        Formula::Call(function, inner) => {
            Some([steps(inner)?, vec![Step::Call(*function)]].concat())
        }
        Formula::Chain(first, rest) => {
            let (mut found, later) = match rest.iter().position(|step| !step.1.columns().is_empty())
            {
                None => (steps(first)?, &rest[..]),
                Some(at) => {
                    let before = constant(&Formula::Chain(first.clone(), rest[..at].to_vec()))?;
                    (
                        [steps(&rest[at].1)?, vec![step_before(before, rest[at].0)?]].concat(),
                        &rest[at + 1..],
                    )
                }
            };

            for (operator, operand) in later {
                found.push(step_after(*operator, constant(operand)?)?);
            }
            Some(found)
        }
    }
}

impl Step {
    /// A value that the step cannot give is first moved to the nearest that it can. A reciprocal
    /// keeps to the side of 0 on which `estimate` lies.
    fn undo(self, value: f64, estimate: f64) -> f64 {
        let on_side = if value * estimate > 0.0 {
            value
        } else {
            0f64.copysign(estimate)
        };
        let root = |value: f64, power: f64| value.abs().powf(power.recip()).copysign(value);

        match self {
            Self::Add(term) => value - term,
            Self::SubtractFrom(whole) => whole - value,
            Self::Multiply(factor) => value / factor,
            Self::DivideInto(numerator) => numerator / on_side,
            Self::Raise(power) if power.fract() != 0.0 => root(value.max(0.0), power),
            Self::Raise(power) => root(if power < 0.0 { on_side } else { value }, power),
            Self::Exponentiate(base) => value.max(0.0).ln() / base.ln(),
            Self::Call(ElementaryFunction::Log) => value.exp(),
            Self::Call(ElementaryFunction::Log10) => 10f64.powf(value),
            Self::Call(ElementaryFunction::Sqrt) => value.max(0.0).powi(2),
            Self::Call(ElementaryFunction::Exp) => value.max(0.0).ln(),
            Self::Call(ElementaryFunction::Asin) => value.clamp(-FRAC_PI_2, FRAC_PI_2).sin(),
            Self::Call(ElementaryFunction::Logit) => (1.0 + (-value).exp()).recip(),
            Self::Call(ElementaryFunction::Abs) => value,
        }
    }
}

impl Scale {
    /// `None` for a plain column, and for a formula that cannot be undone.
    pub fn of(formula: &Formula) -> Option<Self> {
        steps(formula).filter(|steps| !steps.is_empty()).map(Self)
    }

    /// Whether it is a logarithm and no more, so that a difference returns as a ratio.
    pub fn gives_ratios(&self) -> bool {
        matches!(
            self.0[..],
            [Step::Call(
                ElementaryFunction::Log | ElementaryFunction::Log10
            )]
        )
    }

    /// The estimate and its interval with every step undone. A limit that is infinite is `None`.
    pub fn back(&self, row: &Estimate) -> Option<Original> {
        let (mut estimate, mut limits) = (row.estimate?, row.lower.zip(row.upper));
        for step in self.0.iter().rev() {
            limits = limits
                .map(|(lower, upper)| (step.undo(lower, estimate), step.undo(upper, estimate)));
            estimate = step.undo(estimate, estimate);
        }

        let finite = |value: f64| value.is_finite().then_some(value);
        Some(Original {
            estimate: finite(estimate),
            lower: limits.and_then(|(first, second)| finite(first.min(second))),
            upper: limits.and_then(|(first, second)| finite(first.max(second))),
        })
    }
}
