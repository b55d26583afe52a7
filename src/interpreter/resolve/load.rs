//! From declarations to a summaries and a fitted model, each made once and kept while it holds.

use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use super::data_request::request;
use super::lower::{Lowering, constrained, model_effects, selection, unknown_factor};
use super::state::Version;
use super::{Cells, Resolver};
use crate::data::{self, Label, Layout, Request, Summary};
use crate::design::{Design, Schema, members};
use crate::diagnostic::words::{count, list};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::{CellSummaries, Experiment, Within};
use crate::interpreter::plan::RowSource;
use crate::math::double_double::DoubleDouble;
use crate::model::DeclaredModel;

type Stamp = Option<(u64, SystemTime)>;

#[derive(Clone)]
struct Read {
    request: Rc<Request>,
    stamp: Stamp,
    summary: Rc<Summary>,
}

#[derive(Clone, Default)]
pub struct Cache {
    read: Option<Rc<Read>>,
    /// Those of the data, until a command reports them.
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    summaries: Option<(Version, Rc<CellSummaries>)>,
    experiment: Option<(Version, Rc<Experiment>)>,
    /// The design of declared levels alone.
    bare: Option<(Version, Rc<Design>)>,
}

impl Cache {
    pub fn summary(&self) -> Option<&Summary> {
        self.read.as_ref().map(|read| &*read.summary)
    }

    pub fn request(&self) -> Option<Rc<Request>> {
        self.read.as_ref().map(|read| read.request.clone())
    }

    /// The levels of the state's factors, if they have been found.
    pub fn labels(&self, state: &super::state::State) -> Option<&[Arc<[Label]>]> {
        self.summaries
            .as_ref()
            .filter(|kept| kept.0 == state.layout_version)
            .map(|kept| &kept.1.design().labels[..])
    }
}

/// Made-up values in every existing cell, for checking a plan before there are data.
fn placeholder(design: &Design) -> Result<(Design, Summary)> {
    let cells = design.existing_cells()?;
    let width = design.covariates.len() + design.responses.len();
    let scattered = |at: usize| DoubleDouble::from((at as f64 * 0.618_033_988_749).fract().powi(3));
    let identity = (0..width).flat_map(|row| (0..=row).map(move |column| f64::from(row == column)));
    let summary = Summary {
        counts: vec![width as f64 + 1.0; cells.len()],
        means: (1..=cells.len() * width).map(scattered).collect(),
        spread: Some(
            identity
                .cycle()
                .take(cells.len() * width * (width + 1) / 2)
                .collect(),
        ),
        ..Summary::default()
    };
    Ok((design.with_filled(cells)?, summary))
}

fn no_response() -> Diagnostic {
    Diagnostic::new(Code::NoResponse, "no response is declared, and the data has no column `y`")
        .with_help("before the first command, here or in a script that includes this one, name its column, as in: response yield")
}

impl Resolver {
    pub(crate) fn schema(&self) -> Result<Schema> {
        let state = &self.state;
        let index = |word: &crate::syntax::tree::Word| {
            state
                .factors
                .get_index_of(&word.text)
                .ok_or_else(|| unknown_factor(word, state.factors.keys()))
        };
        let direct = state.factors.values().map(|factor| {
            factor
                .parents
                .iter()
                .try_fold(0, |set, parent| Ok(set | 1 << index(parent)?))
        });
        let mut parents: Vec<u64> = direct.collect::<Result<_>>()?;
        for through in 0..parents.len() {
            let beyond = parents[through];
            parents
                .iter_mut()
                .filter(|set| **set >> through & 1 == 1)
                .for_each(|set| *set |= beyond);
        }
        if let Some(factor) = (0..parents.len())
            .find(|&at| parents[at] >> at & 1 == 1)
            .map(|at| &state.factors[at].name)
        {
            return Err(Diagnostic::new(
                Code::Invalid,
                format!("{} is nested in itself", factor.text),
            )
            .at(&factor.span)
            .with_help("nest only the finer factor in the coarser one"));
        }
        let responses = if state.responses.is_empty() {
            vec!["y".to_owned()]
        } else {
            state.responses.keys().cloned().collect()
        };
        Ok(Schema {
            factors: state.factors.keys().cloned().collect(),
            parents,
            covariates: state.covariates.keys().cloned().collect(),
            responses,
        })
    }

    fn with_absent(&self, design: Design) -> Result<Design> {
        let mut absent = Vec::new();
        for subscripts in &self.state.absent {
            let cells = selection(&design, subscripts, &[])?;
            let fault = |code, message: String| Diagnostic::new(code, message).at(&subscripts.span);
            if let Some(&filled) = design.filled.matching(&cells).first() {
                let cell =
                    design.cell_text(&design.filled.cell(filled, design.all()), design.all());
                let error = fault(
                    Code::Data,
                    format!("cell {cell} is declared absent, but has data"),
                );
                return Err(error.with_help(
                    "correct the data, take the cell out of `absent`, or leave its rows out with `where`",
                ));
            }
            if cells.named() == 0 {
                return Err(fault(Code::Invalid, "this makes every cell absent".into()));
            }
            absent.push(cells);
        }
        if absent.is_empty() {
            Ok(design)
        } else {
            design.with_absent(absent)
        }
    }

    fn declared_labels(&self) -> Result<Vec<Arc<[Label]>>> {
        let labels = self.state.factors.values().map(|factor| {
            let error = || {
                Diagnostic::new(
                    Code::Data,
                    format!(
                        "without data, the levels of {} are not known",
                        factor.name.text
                    ),
                )
            };
            factor.levels.clone().ok_or_else(|| {
                error().at(&factor.name.span).with_help(format!(
                    "list them, as in:\nfactor {}: 1..3",
                    factor.name.text
                ))
            })
        });
        labels.collect()
    }

    /// The design for checking a declaration: from the data if that is read or needed, or else
    /// from the declared levels. `None` if neither can give it yet.
    pub(crate) fn early_design(&mut self) -> Result<Option<Rc<Design>>> {
        let schema = self.schema()?;
        let declared = self.declared_labels().ok().filter(|_| schema.nested() == 0);
        let Some(labels) = declared.filter(|_| self.cache.read.is_none()) else {
            return self
                .state
                .data
                .is_some()
                .then(|| self.summaries().map(|summaries| summaries.design().clone()))
                .transpose();
        };
        if self
            .cache
            .bare
            .as_ref()
            .is_none_or(|bare| bare.0 != self.state.layout_version)
        {
            self.cache.bare = Some((
                self.state.layout_version,
                Rc::new(self.with_absent(Design::new(schema, labels, Vec::new(), 0)?)?),
            ));
        }
        Ok(self.cache.bare.as_ref().map(|bare| bare.1.clone()))
    }

    fn stamp(&self) -> Stamp {
        self.files.stamp(self.state.data.as_ref()?.path.as_ref()?)
    }

    fn read(&mut self, data: &super::state::Data) -> Result<Rc<Summary>> {
        let (mut request, stamp) = (request(&self.state, data)?, self.stamp());
        request.response_is_optional =
            self.cells == Cells::OfLayoutAlone && self.state.responses.is_empty();
        if let Some(read) = self
            .cache
            .read
            .as_ref()
            .filter(|read| *read.request == request && read.stamp == stamp)
        {
            return Ok(read.summary.clone());
        }
        let place = match &data.tree.source {
            crate::syntax::tree::DataSource::File(_) => data.tree.span.clone(),
            _ => crate::diagnostic::Span::new(
                &data.tree.span.source,
                data.tree.span.start,
                data.tree.span.start + "data".len(),
            ),
        };
        let summary =
            Rc::new(data::read(&request, &*self.files).map_err(|error| error.at(&place))?);
        self.cache.warnings = summary
            .warnings
            .iter()
            .map(|warning| warning.clone().at(&place))
            .collect();
        self.cache
            .warnings
            .extend(summary.lacks_response.then(|| no_response().at(&place)));
        self.cache.notes = summary.notes.clone();
        self.cache.read = Some(Rc::new(Read {
            request: Rc::new(request),
            stamp,
            summary: summary.clone(),
        }));
        Ok(summary)
    }

    /// The `within` statement, for the responses now declared, if it applies to this data.
    fn within(&self, schema: &Schema, summary: &Summary) -> Result<Option<Within>> {
        let Some(stated) = &self.state.within else {
            return Ok(None);
        };
        let fault = |message: String| Diagnostic::new(Code::Data, message).at(&stated.span);
        let is_summary = self
            .cache
            .read
            .as_ref()
            .is_some_and(|read| read.request.layout == Layout::Summary);
        if !is_summary
            || summary.spread.is_some() && summary.counts.iter().any(|count| *count > 1.0)
        {
            let error = fault("the data already give the spread within cells".into()).with_help(
                "`within` is for `data summary` with no `sd` or `var`; remove one of the two",
            );
            return if self.state.within_is_newer {
                Err(error)
            } else {
                Ok(None)
            };
        }
        let (size, within) = (stated.within.sscp.nrows(), &stated.within);
        let known: Option<Vec<usize>> = schema
            .responses
            .iter()
            .map(|name| stated.responses.iter().position(|other| other == name))
            .collect();
        match known.filter(|_| stated.responses.len() == size) {
            Some(kept) => Ok(Some(Within {
                df: within.df,
                sscp: within.sscp.select_rows(&kept).select_columns(&kept),
            })),
            None if size == schema.responses.len() => Ok(Some(within.clone())),
            None => Err(fault(format!(
                "this is the error of {}, and the script has {}",
                count(size, "response"),
                list(&schema.responses, 8)
            ))
            .with_help(
                "give a matrix with a row for each response, as in: ss [44.6 17.9; 17.9 31.1]",
            )),
        }
    }

    fn planned_summaries(&self, schema: Schema) -> Result<CellSummaries> {
        let labels = self.declared_labels()?;
        let crossed = Schema {
            parents: vec![0; labels.len()],
            ..schema.clone()
        };
        let (filled, summary) = placeholder(&self.with_absent(Design::new(
            crossed,
            labels.clone(),
            Vec::new(),
            0,
        )?)?)?;
        let levels = (0..filled.filled.count())
            .flat_map(|at| members(schema.all()).map(move |factor| (at, factor)));
        let levels = levels
            .map(|(at, factor)| filled.filled.level(at, factor))
            .collect();
        let design = Design::new(schema, labels, levels, summary.counts.len())?
            .with_absent(filled.absent)?;
        if summary.counts.is_empty() {
            return Err(Diagnostic::new(Code::Invalid, "every cell is absent"));
        }
        CellSummaries::new(Rc::new(design), Rc::new(summary), None, None)
    }

    pub(crate) fn summaries(&mut self) -> Result<Rc<CellSummaries>> {
        let unchanged = self.state.data.is_none()
            || self
                .cache
                .read
                .as_ref()
                .is_none_or(|read| read.stamp == self.stamp());
        if let Some((_, summaries)) = self
            .cache
            .summaries
            .as_ref()
            .filter(|kept| kept.0 == self.state.layout_version && unchanged)
        {
            return Ok(summaries.clone());
        }
        let schema = self.schema()?;
        let missing = self.cells == Cells::AtHandOrPlanned
            && self.stamp().is_none()
            && self.declared_labels().is_ok();
        let summaries = match self
            .state
            .data
            .clone()
            .filter(|data| !(missing && data.path.is_some()))
        {
            None if self.cells == Cells::Observed => {
                return Err(Diagnostic::new(Code::Data, "there is no data yet")
                    .with_help("name a file, or write the data in braces:\ndata \"trial.csv\""));
            }
            None => self.planned_summaries(schema)?,
            Some(data) => {
                let summary = self.read(&data)?;
                let within = self.within(&schema, &summary)?;
                let design = self.with_absent(Design::new(
                    schema,
                    summary.labels.clone(),
                    summary.levels.clone(),
                    summary.counts.len(),
                )?)?;
                CellSummaries::new(Rc::new(design), summary, within.as_ref(), None)
                    .map_err(|error| error.at(&data.tree.span))?
            }
        };
        self.cache.experiment = None;
        Ok(self
            .cache
            .summaries
            .insert((self.state.layout_version, Rc::new(summaries)))
            .1
            .clone())
    }

    /// The data and the model now in force.
    pub(crate) fn experiment(&mut self) -> Result<Rc<Experiment>> {
        let parts = self.state.model.clone();
        let effects =
            |schema: &Schema| model_effects(schema, parts.as_ref().map(|model| &model.1[..]));
        // Too many terms are refused before any data is read.
        if self
            .cache
            .summaries
            .as_ref()
            .is_none_or(|kept| kept.0 != self.state.layout_version)
        {
            effects(&self.schema()?)?;
        }

        let summaries = self.summaries()?;
        if let Some((_, experiment)) = self
            .cache
            .experiment
            .as_ref()
            .filter(|kept| kept.0 == self.state.model_version)
        {
            return Ok(experiment.clone());
        }

        let lowering = Lowering::equal(summaries.design(), &self.state.bindings);
        let restrictions = self
            .state
            .constraints
            .iter()
            .map(|constraint| lowering.constraint(constraint));
        let restrictions = restrictions.collect::<Result<Vec<_>>>()?;
        let model: DeclaredModel = constrained(
            &summaries.matrices,
            effects(summaries.design())?,
            Vec::new(),
            &restrictions,
        )?;

        let experiment = Rc::new(Experiment::new(summaries, model));
        self.cache.experiment = Some((self.state.model_version, experiment.clone()));
        Ok(experiment)
    }

    /// What the declarations ask of the data.
    pub(crate) fn data_request(&self) -> Result<Option<Request>> {
        self.state
            .data
            .as_ref()
            .map(|data| request(&self.state, data))
            .transpose()
    }

    /// The means to read the rows again; `None` for summary data.
    pub(crate) fn row_source(&self) -> Option<RowSource> {
        let read = self
            .cache
            .read
            .as_ref()
            .filter(|read| read.request.layout != Layout::Summary)?;
        Some(RowSource {
            request: read.request.clone(),
            summary: read.summary.clone(),
            files: self.files.clone(),
        })
    }
}
