//! The columns of summary data.

use super::headings::Headings;
use super::source::Source;
use super::variables::Variables;
use crate::data::formula::{CompiledFormula, Formula};
use crate::data::request::{Request, Variable};
use crate::data::table::place::Fault;
use crate::diagnostic::{Code, Diagnostic, Result};

/// The operands of summary data besides those of the variables.
#[derive(Default)]
pub struct SummaryColumns {
    pub count: usize,
    /// What is given of the spread: nothing, that of the one response, or that of every pair.
    pub spreads: Vec<SpreadColumn>,
    /// Whether the weight is the sum of the row's weights, and its spread is weighted already.
    pub has_weight_sums: bool,
    /// With those, the variables whose plain mean is given, each with its operand.
    pub unweighted_means: Vec<(usize, usize)>,
}

pub struct SpreadColumn {
    pub operand: usize,
    /// The two variables, the later one first.
    pub pair: (usize, usize),
    pub is_deviation: bool,
}

/// The column of each `var_x` and `cov_x_y`, in the order of the lower triangle by rows.
pub struct CovarianceColumns(Vec<((usize, usize), usize)>);

impl CovarianceColumns {
    /// `None` unless the summary has them all.
    pub fn find(request: &Request, headings: &Headings) -> Option<Self> {
        let names: Vec<&str> = request
            .variables()
            .map(|variable| variable.name.as_str())
            .collect();
        let column = |(row, column): (usize, usize)| {
            let (first, second) = (names[column], names[row]);
            match row == column {
                true => headings.peek(&format!("var_{first}")),
                false => (headings.peek(&format!("cov_{first}_{second}")))
                    .or_else(|| headings.peek(&format!("cov_{second}_{first}"))),
            }
        };

        let pairs = (0..names.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
        let columns = pairs.map(|pair| Some((pair, column(pair)?)));
        columns.collect::<Option<_>>().map(Self)
    }
}

impl SummaryColumns {
    /// Adds the variables too. Beside their covariances they are means of the computed values, so
    /// each is read from the column of its own name.
    pub fn new(
        request: &Request,
        covariances: Option<CovarianceColumns>,
        variables: &mut Variables,
        headings: &mut Headings,
    ) -> Result<Self> {
        let are_computed = covariances.is_some();
        if are_computed {
            for Variable { name, .. } in &request.covariates {
                let source = headings.require(name, &format!("covariate {name}"))?;
                let operand = variables.operand(source, name, headings.header);
                variables.formulas.push(CompiledFormula::Operand(operand));
            }
        } else {
            variables.add(&request.covariates, "covariate", headings)?;
        }
        add_means(&request.responses, are_computed, variables, headings)?;

        let count = match headings.find_unused("n")? {
            Some(column) => column,
            None => headings
                .find_unused("count")?
                .ok_or_else(|| lacking("n", headings))?,
        };
        let mut columns = Self {
            count: variables.operand(Source::Column(count), "n", headings.header),
            ..Self::default()
        };
        columns.add_spreads(request, covariances, variables, headings)?;
        columns.add_weight(request, variables, headings)?;
        Ok(columns)
    }

    fn add_spreads(
        &mut self,
        request: &Request,
        covariances: Option<CovarianceColumns>,
        variables: &mut Variables,
        headings: &mut Headings,
    ) -> Result<()> {
        let header = headings.header;
        if let Some(CovarianceColumns(columns)) = covariances {
            for (pair, column) in columns {
                headings.used[column] = true;
                let operand =
                    variables.operand(Source::Column(column), header.heading(column), header);
                self.spreads.push(SpreadColumn {
                    operand,
                    pair,
                    is_deviation: false,
                });
            }
            return Ok(());
        }

        // One column of spreads cannot describe several responses, whose products it lacks.
        let response = request.covariates.len();
        for name in ["var", "sd"] {
            if self.spreads.is_empty()
                && request.responses.len() == 1
                && let Some(column) = headings.find_unused(name)?
            {
                self.spreads.push(SpreadColumn {
                    operand: variables.operand(Source::Column(column), name, header),
                    pair: (response, response),
                    is_deviation: name == "sd",
                });
            }
        }
        Ok(())
    }

    fn add_weight(
        &mut self,
        request: &Request,
        variables: &mut Variables,
        headings: &mut Headings,
    ) -> Result<()> {
        const SUMS: &str = "sum_of_weights";
        let Some(column) = headings.find_unused(SUMS)? else {
            return variables.add_weight(request, headings);
        };
        if request.weight.is_none() {
            let fact = format!(
                "the column `{SUMS}` shows that the summary is weighted, but the script \
                 has no weight"
            );
            let help = format!("declare it:\nweight {SUMS}");
            return Err(headings.report(Fault::new(fact).with_help(help)));
        }

        let header = headings.header;
        let operand = variables.operand(Source::Column(column), SUMS, header);
        variables.weight = Some(CompiledFormula::Operand(operand));
        self.has_weight_sums = true;

        for (at, variable) in request.variables().enumerate() {
            let name = format!("unweighted_{}", variable.name);
            if let Some(column) = headings.find_unused(&name)? {
                let operand = variables.operand(Source::Column(column), &name, header);
                self.unweighted_means.push((at, operand));
            }
        }
        Ok(())
    }
}

fn add_means(
    responses: &[Variable],
    are_computed: bool,
    variables: &mut Variables,
    headings: &mut Headings,
) -> Result<()> {
    for Variable { name, formula } in responses {
        let heading = match formula {
            Formula::Column(heading) if !are_computed || headings.peek(name).is_none() => heading,
            _ if are_computed => name,
            _ => {
                let fact = format!(
                    "`{name}` is computed, which needs the observations and not their summary"
                );
                let help = "transform the observations first, and then take their means";
                return Err(Diagnostic::new(Code::Data, fact).with_help(help));
            }
        };

        let source = match headings.find_unused(heading)? {
            Some(column) => Source::Column(column),
            None if responses.len() > 1 => {
                headings.require(heading, &format!("response {name}"))?
            }
            None => Source::Column(
                headings
                    .find_unused("mean")?
                    .ok_or_else(|| lacking("mean", headings))?,
            ),
        };
        let operand = variables.operand(source, heading, headings.header);
        variables.formulas.push(CompiledFormula::Operand(operand));
    }
    Ok(())
}

fn lacking(name: &str, headings: &Headings) -> Diagnostic {
    let help =
        "besides the factors, summary data has the columns n and mean, and perhaps sd or var";
    headings.missing(name).with_help(help)
}
