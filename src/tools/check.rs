//! `anv check`: each command's df and what it can estimate, with no outcome.

use std::path::Path;
use std::rc::Rc;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::evaluate::expect;
use crate::interpreter::plan::{Action, Command, PlannedCommand, PlannedStatement, Script, View};
use crate::interpreter::resolve::{Cells, Resolver, prose_of_statements};
use crate::interpreter::{Run, Session, Step, name_of_script, outcome_with_fixes};
use crate::results::facts::{Estimand, Note, Title};
use crate::results::{Estimates, Outcome, Skeleton, SkeletonRow, Table, TableRow, Variation};

fn of_estimates(estimates: &Estimates, of: Estimand) -> Skeleton {
    let rows = || {
        estimates
            .rows
            .iter()
            .filter(|row| Some(&row.response) == estimates.responses.first())
    };
    let lost = rows()
        .filter(|row| !row.estimable)
        .map(|row| row.label.clone())
        .collect();

    Skeleton {
        title: estimates.title.clone(),
        rows: Vec::new(),
        strata: Vec::new(),
        notes: vec![Note::Estimable {
            of,
            count: rows().count(),
            lost,
        }],
    }
}

/// The df of each error, which are the same for every response.
fn strata(table: &Table) -> impl Iterator<Item = Variation> {
    let once = table
        .strata
        .iter()
        .take(table.strata.len() / table.responses.len());
    once.map(|error| Variation {
        source: error.source.clone(),
        df: error.df,
        ..Variation::default()
    })
}

/// What may be shown of a result; `None` if it holds nothing but outcomes.
fn blinded(outcome: &Rc<Outcome>, planned: &PlannedCommand) -> Option<Rc<Outcome>> {
    // Without data the replication is not known, unless the random factors give it.
    let has_data = planned.data.is_some();
    let has_strata = !planned.question.experiment.has_single_error();
    let row = |row: &TableRow| SkeletonRow {
        source: row.source().to_owned(),
        df: row.df().0,
        error_df: row.df().1.filter(|_| has_data || has_strata),
        remarks: row.remarks.clone(),
    };

    let skeleton = match (&**outcome, &planned.command) {
        (Outcome::Test(table) | Outcome::Anova(table), _) => Skeleton {
            title: table.title.clone(),
            rows: table
                .rows
                .iter()
                .take(table.rows.len() / if has_strata { table.responses.len() } else { 1 })
                .map(row)
                .collect(),
            strata: strata(table)
                .filter(|_| matches!(**outcome, Outcome::Anova(_)))
                .collect(),
            notes: planned
                .question
                .experiment
                .layout()
                .map(|layout| layout.notes())
                .unwrap_or_default(),
        },
        (Outcome::Reduction(reduction), _) => Skeleton {
            title: Title::Reduction(reduction.name.clone()),
            rows: vec![SkeletonRow {
                source: reduction.name.clone(),
                df: reduction.df,
                error_df: None,
                remarks: Vec::new(),
            }],
            strata: Vec::new(),
            notes: Vec::new(),
        },
        (Outcome::Estimate(estimates), _) => of_estimates(estimates, Estimand::Function),
        (Outcome::Means(estimates), _) => of_estimates(estimates, Estimand::Mean),
        (Outcome::Effects(estimates), _) => of_estimates(estimates, Estimand::Effect),
        (Outcome::Compare(comparisons), _) => {
            of_estimates(&comparisons.differences, Estimand::Difference)
        }
        (Outcome::Impute(_), _) => Skeleton {
            title: Title::Imputation,
            rows: Vec::new(),
            strata: Vec::new(),
            notes: vec![Note::PlotsEstimable],
        },

        (Outcome::Explain(_) | Outcome::Error, _)
        | (_, Command::Show(View::G | View::H { .. })) => return Some(outcome.clone()),
        (Outcome::Design(_), _) if has_data => return Some(outcome.clone()),
        _ => return None,
    };
    Some(Rc::new(Outcome::Check(skeleton)))
}

/// The step that `check` shows for a statement.
pub fn checked_step(planned: PlannedStatement, resolver: &Resolver) -> Step {
    let mut step = Step::of(&planned);

    match planned.action {
        Action::Command(command) if !command.can_be_blind() => step.value = None,
        Action::Command(command) => {
            let command = command.blind();
            let (outcome, diagnostics) = outcome_with_fixes(resolver, planned.statement, &command);
            step.value = blinded(&outcome, &command);
            step.diagnostics.extend(
                diagnostics
                    .into_iter()
                    .filter(|diagnostic| !diagnostic.is(Code::ZeroError)),
            );
        }
        Action::Expect(planned) => match expect(&planned) {
            Ok(_) => step.value = None,
            Err(error) => step.diagnostics.push(error),
        },
        Action::Declaration
        | Action::Include(_)
        | Action::FailedCommand(_)
        | Action::FailedDeclaration(_) => {}
    }
    step
}

/// Reads the data that no command has needed, as in a design file for others to include.
fn check_declarations(resolver: &mut Resolver) -> Result<Vec<Diagnostic>> {
    if resolver.state.data.is_none() || resolver.state.factors.is_empty() {
        return Ok(Vec::new());
    }

    // The scripts that include it may name the response.
    resolver.cells = Cells::OfLayoutAlone;
    resolver.summaries()?;
    if resolver.state.model.is_some()
        || !resolver.state.constraints.is_empty()
        || !resolver.state.errors.is_empty()
    {
        resolver.experiment()?;
    }
    Ok(std::mem::take(&mut resolver.cache.warnings))
}

/// Checks a script, going on past every error but one that may have garbled a declaration.
pub fn check(resolver: &mut Resolver, script: &Script, run: &mut Run) {
    let mut prose = prose_of_statements(script).into_iter();

    resolver.walk(script, &mut |planned, resolver| {
        let planned = match planned {
            Ok(planned) => planned,
            Err(garbled) => {
                garbled
                    .parsed
                    .errors
                    .iter()
                    .for_each(|error| run.fail(error.clone()));
                return !garbled.parsed.lacks_declarations;
            }
        };

        let prose = if std::ptr::eq(planned.script, script) {
            prose.next()
        } else {
            None
        };
        let mut step = Step {
            prose: prose.unwrap_or_default(),
            ..checked_step(planned, resolver)
        };
        // A fault of the declarations fails every command after it, but is told once.
        step.diagnostics
            .retain(|own| !own.is_error() || !run.diagnostics().any(|earlier| earlier == own));

        let is_interrupted = step
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.is(Code::Interrupted));
        run.steps.push(step);
        run.note_inputs(resolver.cache.summary());
        !is_interrupted
    });

    if !run.diagnostics().any(Diagnostic::is_error) {
        let diagnostics = check_declarations(resolver).unwrap_or_else(|error| vec![error]);
        diagnostics
            .into_iter()
            .for_each(|diagnostic| run.fail(resolver.with_whole_offers(diagnostic)));
    }
    run.named = std::mem::take(&mut resolver.named);
}

impl Session {
    /// Resolves the names in a script and finds each test's df, showing no outcome. Without `data`,
    /// every existing cell counts as filled. The session itself does not change.
    pub fn check_file(&self, path: &Path) -> Run {
        let (name, files) = (name_of_script(path), &self.resolver.files);
        let (mut resolver, mut run) = (
            Resolver::new(files.clone(), Cells::ObservedOrPlanned),
            Run::new(&name, files),
        );
        let _in_force = self.watch.start();

        match resolver.script_in_file(path, &name) {
            Ok(script) => check(&mut resolver, &script, &mut run),
            Err(error) => run.fail(error),
        }
        run
    }
}
