//! From declarations to the cells' summaries and a model of them, each made once and kept while it holds.

use std::rc::Rc;

use super::cache::{Key, Read, Stamp, Summarised};
use super::data_request::request;
use super::lower::{Lowering, constrained, selection, unknown_factor};
use super::{Cells, Resolver};
use crate::data::{Layout, Request, Summary};
use crate::design::{Design, FactorSet, Schema};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::inference::mixed::MixedLayout;
use crate::inference::{CellSummaries, Experiment, Within, pooled};
use crate::interpreter::plan::RowSource;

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
            random_factors: Vec::new(),
        })
    }

    pub(super) fn with_absent(&self, design: Design) -> Result<Design> {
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

    /// The design for checking a declaration: from the data if that is read or needed, or else
    /// from the declared levels. `None` if neither can give it yet.
    pub(crate) fn early_design(&mut self) -> Result<Option<Rc<Design>>> {
        let schema = self.schema()?;
        if self.declared_labels().is_err() || schema.nested() != 0 || self.cache.read.is_some() {
            return self
                .state
                .data
                .is_some()
                .then(|| self.summaries().map(|summaries| summaries.design().clone()))
                .transpose();
        }

        let key = (self.state.layout_version, self.fixed_factors()?);
        if self.cache.bare.as_ref().is_none_or(|bare| bare.0 != key) {
            self.cache.bare = Some((
                key,
                Rc::new(self.with_absent(self.bare_design(&schema, key.1)?)?),
            ));
        }
        Ok(self.cache.bare.as_ref().map(|bare| bare.1.clone()))
    }

    fn stamp(&self) -> Stamp {
        self.files.stamp(self.state.data.as_ref()?.path.as_ref()?)
    }

    fn read(&mut self, data: &super::state::Data) -> Result<Rc<Summary>> {
        let (mut request, stamp) = (request(&self.state, data)?, self.stamp());
        request.response_is_optional = self.state.responses.is_empty()
            && match self.cells {
                Cells::OfLayoutAlone => true,
                // The strata of a plan are checked before any response exists.
                Cells::ObservedOrPlanned => !self.state.errors.is_empty(),
                Cells::Observed | Cells::AtHandOrPlanned => false,
            };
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
        let summary = self
            .readings
            .summary(&request, &*self.files)
            .map_err(|error| error.at(&place))?;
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

    /// The data's summary and any stated error, or else those of the plan.
    fn source(
        &mut self,
        schema: &Schema,
        fixed_factors: FactorSet,
    ) -> Result<(Rc<Summary>, Option<Within>)> {
        let is_missing = self.cells == Cells::AtHandOrPlanned
            && self.stamp().is_none()
            && self.declared_labels().is_ok();

        match self
            .state
            .data
            .clone()
            .filter(|data| !(is_missing && data.path.is_some()))
        {
            None if self.cells == Cells::Observed => Err(Diagnostic::new(
                Code::Data,
                "there is no data yet",
            )
            .with_help("name a file, or write the data in braces, as in: data \"trial.csv\"")),
            None => Ok((Rc::new(self.planned_summary(schema, fixed_factors)?), None)),
            Some(data) => {
                let summary = self.read(&data)?;
                let within = self.within(schema, &summary)?;
                Ok((summary, within))
            }
        }
    }

    fn summarise(&mut self, key: Key) -> Result<Summarised> {
        let (schema, fixed_factors) = (self.schema()?, key.1);
        let (summary, within) = self.source(&schema, fixed_factors)?;
        let design = |schema: Schema, summary: &Summary| {
            Design::new(
                schema,
                summary.labels.clone(),
                summary.levels.clone(),
                summary.counts.len(),
            )
        };
        let at_data = |error: Diagnostic| match &self.state.data {
            Some(data) => error.at(&data.tree.span),
            None => error,
        };

        let is_whole = fixed_factors == schema.all();
        let all = if is_whole {
            self.with_absent(design(schema.clone(), &summary)?)?
        } else {
            design(schema.crossed(), &summary)?
        };
        let units = Rc::new(
            CellSummaries::new(Rc::new(all), summary, within.as_ref(), None).map_err(at_data)?,
        );
        if is_whole {
            return Ok(Summarised {
                key,
                cells: units.clone(),
                units,
            });
        }

        let pooled = pooled(&units.summary, &units.design().filled, fixed_factors);
        let fixed = self.with_absent(design(schema.with_only(fixed_factors), &pooled)?)?;
        let cells = CellSummaries::new(
            Rc::new(fixed),
            Rc::new(pooled),
            None,
            Some(&units.centres()),
        )
        .map_err(at_data)?;
        Ok(Summarised {
            key,
            cells: Rc::new(cells),
            units,
        })
    }

    fn is_read_up_to_date(&self) -> bool {
        self.state.data.is_none()
            || self
                .cache
                .read
                .as_ref()
                .is_none_or(|read| read.stamp == self.stamp())
    }

    fn summarised(&mut self, fixed_factors: FactorSet) -> Result<Summarised> {
        let key = (self.state.layout_version, fixed_factors);
        if let Some(kept) = self
            .cache
            .summaries
            .as_ref()
            .filter(|kept| kept.key == key && self.is_read_up_to_date())
        {
            return Ok(kept.clone());
        }

        let summarised = self.summarise(key)?;
        self.cache.experiment = None;
        Ok(self.cache.summaries.insert(summarised).clone())
    }

    /// By the fixed factors.
    pub(crate) fn summaries(&mut self) -> Result<Rc<CellSummaries>> {
        Ok(self.summarised(self.fixed_factors()?)?.cells)
    }

    /// The data and the model now in force.
    pub(crate) fn experiment(&mut self) -> Result<Rc<Experiment>> {
        let is_layout_kept = self
            .cache
            .summaries
            .as_ref()
            .is_some_and(|kept| kept.key.0 == self.state.layout_version)
            && self.is_read_up_to_date();
        if let Some((_, experiment)) = self
            .cache
            .experiment
            .as_ref()
            .filter(|kept| kept.0 == self.state.model_version && is_layout_kept)
        {
            return Ok(experiment.clone());
        }

        // Too many terms are refused before any data is read.
        let terms = self.sorted_terms()?;
        let Summarised { cells, units, .. } = self.summarised(terms.fixed_factors)?;

        let lowering = Lowering::equal(cells.design(), &self.state.bindings);
        let restrictions = self
            .state
            .constraints
            .iter()
            .map(|constraint| lowering.constraint(constraint));
        let model = constrained(
            &cells.matrices,
            terms.fixed,
            Vec::new(),
            &restrictions.collect::<Result<Vec<_>>>()?,
        )?;

        let layout = match terms.structure.is_empty() && Rc::ptr_eq(&cells, &units) {
            true => None,
            false => Some(MixedLayout::new(
                terms.structure,
                (self.schema()?, terms.fixed_factors),
                units,
                (&cells, &model.linear),
            )?),
        };
        let experiment = Rc::new(Experiment::new(cells, model, layout));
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
