//! Ties the names in a request to the columns of one table.

pub mod filter;
mod headings;
pub mod needs;
pub mod source;
pub mod summary_columns;
mod variables;
mod wide;

use super::dataset::DatasetColumn;
use super::formula::{CompiledFormula, Formula};
use super::number::DecimalMark;
use super::request::{Layout, Request};
use super::table::header::Header;
use super::table::place::Place;
use crate::diagnostic::Result;
use filter::{Filter, FilterResolver};
use headings::Headings;
use source::{Operand, Source};
use summary_columns::{CovarianceColumns, SummaryColumns};
use variables::Variables;
use wide::WideColumns;

pub struct Plan<'a> {
    pub request: &'a Request,
    pub header: &'a Header,
    pub place: &'a Place,
    pub factors: Vec<Source>,
    pub operands: Vec<Operand>,
    /// For each covariate and response, how it comes from the operands.
    pub formulas: Vec<CompiledFormula>,
    pub weight: Option<CompiledFormula>,
    /// Whether the optional response has no column.
    pub lacks_response: bool,
    pub filter: Option<Filter>,
    /// Empty unless the data is wide.
    pub wide: WideColumns,
    pub summary: Option<SummaryColumns>,
    /// The columns in which an empty value repeats the one above.
    pub filled: Vec<usize>,
    /// Per column, whether it is read.
    pub used: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(
        request: &'a Request,
        header: &'a Header,
        place: &'a Place,
        mark: DecimalMark,
    ) -> Result<Self> {
        let headings = &mut Headings::new(header, place);
        let is_summary = request.layout == Layout::Summary;
        let covariances = is_summary
            .then(|| CovarianceColumns::find(request, headings))
            .flatten();
        let factors = factor_sources(request, covariances.is_some(), headings)?;

        let (mut variables, mut summary, mut lacks_response) = (Variables::default(), None, false);
        if is_summary {
            summary = Some(SummaryColumns::new(
                request,
                covariances,
                &mut variables,
                headings,
            )?);
        } else {
            variables.add(&request.covariates, "covariate", headings)?;
            lacks_response = add_responses(request, &mut variables, headings)?;
            variables.add_weight(request, headings)?;
        }

        let mut resolver = FilterResolver {
            request,
            factors: &factors,
            variables: &variables,
            headings,
            tests: 0,
        };
        let filter = request
            .filter
            .as_ref()
            .map(|condition| resolver.filter(condition));
        let filter = filter.transpose()?;
        let wide = match request.layout {
            Layout::Wide(_) => WideColumns::new(request, mark, headings)?,
            Layout::Long | Layout::Summary => WideColumns::default(),
        };

        Ok(Self {
            request,
            header,
            place,
            factors,
            operands: variables.operands,
            formulas: variables.formulas,
            weight: variables.weight,
            lacks_response,
            filter,
            wide,
            summary,
            filled: filled_columns(request, headings)?,
            used: std::mem::take(&mut headings.used),
        })
    }

    /// Whether the operands are the variables themselves.
    pub fn is_direct(&self) -> bool {
        let in_place = |(at, formula): (usize, &CompiledFormula)| match formula {
            CompiledFormula::Operand(operand) => *operand == at,
            _ => false,
        };
        self.weight.is_none()
            && self.formulas.len() == self.operands.len()
            && self.formulas.iter().enumerate().all(in_place)
    }

    /// Whether each row is one observation, made of its own fields just as they stand.
    pub fn is_plain(&self) -> bool {
        self.request.layout == Layout::Long
            && self.is_direct()
            && self.filter.is_none()
            && self.filled.is_empty()
            && self.request.options.missing.is_empty()
            && !self.factors.contains(&Source::RowNumber)
    }

    /// The columns that hold responses, or the numbers that they are computed from.
    pub fn response_columns(&self) -> Vec<usize> {
        let responses = &self.formulas[self.request.covariates.len()..];
        let operands = responses.iter().flat_map(CompiledFormula::operands);
        let mut columns: Vec<usize> = operands
            .filter_map(|at| self.operands[at].as_label.column())
            .collect();

        columns.extend(&self.wide.columns);
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The columns that are read as numbers.
    pub fn number_columns(&self) -> Vec<usize> {
        let columns = self
            .operands
            .iter()
            .filter_map(|operand| operand.as_label.column());
        columns.chain(self.wide.columns.iter().copied()).collect()
    }

    /// What a file of typed columns says of a source's column.
    pub fn stored(&self, source: Source) -> Option<&'a DatasetColumn> {
        self.header.stored.get(source.column()?)
    }

    /// Each declared name whose column the file describes, with that description.
    pub fn variable_labels(&self) -> Vec<(String, String)> {
        let factors = self.request.factors.iter().map(|factor| &factor.name);
        let variables = self.request.variables().zip(&self.formulas);
        let variables = variables.filter_map(|(variable, formula)| match formula {
            CompiledFormula::Operand(at) => Some((&variable.name, self.operands[*at].as_label)),
            _ => None,
        });

        let sources = factors.zip(self.factors.iter().copied()).chain(variables);
        let described = sources
            .filter_map(|(name, source)| Some((name.clone(), self.stored(source)?.label.clone()?)));
        described
            .filter(|(_, label)| !label.trim().is_empty())
            .collect()
    }
}

/// A summary that the script's own query made calls its factors by their declared names.
fn factor_sources(
    request: &Request,
    prefers_names: bool,
    headings: &mut Headings,
) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for (at, factor) in request.factors.iter().enumerate() {
        let has_heading = !factor.is_row_number && headings.peek(&factor.heading).is_some();
        let goes_by_name = request.layout == Layout::Summary
            && (prefers_names || !has_heading)
            && headings.peek(&factor.name).is_some();
        let heading = if goes_by_name {
            &factor.name
        } else {
            &factor.heading
        };

        let in_heading = request
            .layout
            .wide_factors()
            .iter()
            .position(|&wide| wide == at);
        sources.push(match in_heading {
            Some(label) => Source::Heading(label),
            None if factor.is_row_number && !goes_by_name => Source::RowNumber,
            None => headings.require(heading, &format!("factor {}", factor.name))?,
        });
    }
    Ok(sources)
}

/// Returns whether the response is optional and has no column.
fn add_responses(
    request: &Request,
    variables: &mut Variables,
    headings: &mut Headings,
) -> Result<bool> {
    match (&request.layout, &request.responses[..]) {
        (Layout::Wide(_), responses) => variables.add_wide_responses(responses, headings)?,
        (_, [response])
            if request.response_is_optional && headings.source(&response.name)?.is_none() =>
        {
            variables
                .formulas
                .push(CompiledFormula::Number(Default::default()));
            return Ok(true);
        }
        (_, responses) => variables.add(responses, "response", headings)?,
    }
    Ok(false)
}

/// `fill` takes a declared name, or else a heading.
fn filled_columns(request: &Request, headings: &mut Headings) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in &request.options.fill {
        let factor = request.factors.iter().find(|factor| factor.name == *name);
        let variable =
            (request.variables().chain(&request.weight)).find(|variable| variable.name == *name);
        let heading = match (factor, variable.map(|variable| &variable.formula)) {
            (Some(factor), _) => &factor.heading,
            (_, Some(Formula::Column(heading))) => heading,
            _ => name,
        };

        let source = headings.source(heading)?.ok_or_else(|| {
            headings
                .missing(heading)
                .with_help("after `fill`, name columns of the table")
        })?;
        columns.extend(source.column());
    }
    Ok(columns)
}
