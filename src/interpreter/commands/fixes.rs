//! The not-estimable error: which cells are to blame, and the fixes that were tried and work.

use super::Call;
use crate::analysis::engine::{LinearFunction, Weighting};
use crate::analysis::estimability::{self, Gap};
use crate::analysis::tables;
use crate::design::{Effect, Term};
use crate::diagnostic::words::{clipped, list};
use crate::diagnostic::{Code, Diagnostic, Result, Source, Span};
use crate::interpreter::Run;
use crate::interpreter::lower::Equation;
use crate::interpreter::session::{Frame, Mode, Session};
use crate::syntax::Dialect;
use crate::syntax::tree::{Command, StatementKind};

/// Only so many equations are searched for cells to blame.
const MOST_SEARCHED: usize = 200;

/// A longer `absent` line would not be pasted.
const MOST_ABSENT: usize = 60;

/// With more filled cells than this, trying the fixes would keep the user waiting.
const MOST_FILLED: usize = 100_000;

impl Session {
    /// Whether these lines run without an error from the present state.
    fn works(&self, lines: &str, call: &Call) -> bool {
        let mut trial = Self {
            state: self.state.clone(),
            cache: self.cache.clone(),
            mode: Mode::Trial,
            ..Self::with_files(self.files.clone())
        };
        let mut run = Run::new("", &self.files);
        trial.source(
            &Source::new("", lines),
            &Frame {
                folder: call.folder,
                open: &[],
                dialect: Dialect::Interactive,
            },
            &mut run,
        );
        !run.diagnostics().any(Diagnostic::is_error)
    }

    /// The fewest interactions to give up, as `no A*B`, for the statement to work.
    fn removal(&self, call: &Call) -> Option<Vec<String>> {
        let (design, model, statement) = (
            call.question.design(),
            &call.question.given,
            call.statement.span.text(),
        );
        let order = |term: Term| design.leaves(term.factors).count_ones();
        let interactions: Vec<&Effect> = model
            .effects
            .iter()
            .filter(|effect| effect.term.covariate.is_none() && order(effect.term) > 1)
            .collect();
        let gapped: Vec<&Effect> = interactions
            .iter()
            .copied()
            .filter(|effect| design.empty_count(effect.term.factors) > 0.0)
            .collect();
        let least = gapped.iter().filter(|effect| {
            !gapped
                .iter()
                .any(|other| other.term != effect.term && effect.term.contains(other.term))
        });
        let singles = interactions
            .iter()
            .rev()
            .take(8)
            .map(|effect| vec![effect.name.clone()]);
        let all = interactions
            .iter()
            .filter(|effect| order(effect.term) == 2)
            .map(|effect| effect.name.clone())
            .collect();
        let mut candidates = singles
            .chain([least.map(|effect| effect.name.clone()).collect(), all])
            .filter(|names: &Vec<String>| (1..=10).contains(&names.len()));
        candidates.find(|names| {
            self.works(
                &format!("constraint no {}\n{statement}", names.join(", no ")),
                call,
            )
        })
    }

    /// Adds to a not-estimable error each fix that works. `empty` are the cells that it needs.
    pub(crate) fn with_fixes(&self, error: Diagnostic, empty: &[Gap], call: &Call) -> Diagnostic {
        let (design, statement) = (call.question.design(), &call.statement.span);
        if self.mode == Mode::Trial
            || !error.is(Code::NotEstimable)
            || design.filled.count() > MOST_FILLED
        {
            return error;
        }
        let (mut helps, text) = (Vec::new(), statement.text());
        let mut offer = |condition: &str, before: &str, after: &str, shown: &str| {
            let shown = if shown.len() > 400 && shown.contains(text) {
                format!(
                    "... {}",
                    shown.rsplit(text).next().unwrap_or_default().trim()
                )
            } else {
                shown.to_owned()
            };
            helps.extend(
                self.works(&format!("{before}\n{after}"), call)
                    .then(|| format!("{condition}:\n{shown}")),
            );
        };
        let that = if empty.len() == 1 {
            ["that combination exists but was", "it"]
        } else {
            ["those combinations exist but were", "they"]
        };
        if call
            .options
            .weighting
            .is_none_or(|weighting| weighting == Weighting::Equal)
            && !empty.is_empty()
        {
            let using = call
                .options
                .all
                .iter()
                .find(|modifier| modifier.keyword.text == "using");
            let modified = format!(
                "{} using modified",
                using
                    .map_or(text.to_owned(), |using| text.replace(using.span.text(), ""))
                    .trim_end()
            );
            offer(
                &format!("if {} not observed, average the observed cells", that[0]),
                "",
                &modified,
                &modified,
            );
        }
        if (1..=MOST_ABSENT).contains(&empty.len()) {
            let absent = format!(
                "absent {}",
                empty
                    .iter()
                    .map(|gap| design.cell_text(&gap.cell, gap.factors))
                    .collect::<Vec<_>>()
                    .join(", ")
            );
            offer(
                &format!("if {} cannot exist, say so", that[1]),
                &absent,
                text,
                &absent,
            );
        }
        if let Some(names) = self.removal(call) {
            let condition = match names.as_slice() {
                [only] if only.matches('*').count() == 1 => {
                    format!("if {} do not interact", only.replace('*', " and "))
                }
                _ => format!(
                    "if there is no {} interaction",
                    crate::diagnostic::words::joined(names.clone(), "or")
                ),
            };
            let constraint = format!("constraint no {}", names.join(", no "));
            offer(&condition, &constraint, text, &constraint);
        }
        if matches!(
            call.statement.kind,
            StatementKind::Command(Command::Test(_) | Command::ExplainTest(_), _)
        ) && !call.options.partial
        {
            let partial = format!("{text} partial");
            offer(
                "or test the part that the data can speak to",
                "",
                &partial,
                &partial,
            );
        }
        let fallback = (helps.is_empty() && error.help().is_empty())
            .then(|| "`show design` shows which cells have data".to_owned());
        error
            .with_helps(estimability::nesting_help(design))
            .with_helps(helps)
            .with_helps(fallback)
    }

    /// The error for `subject`, which is one of the functions that cannot be estimated, or a side of one.
    pub(crate) fn blame(
        &self,
        span: &Span,
        subject: &LinearFunction,
        all: &[LinearFunction],
        call: &Call,
    ) -> Result<Diagnostic> {
        let text = clipped(&span.one_line(), 60);
        let error = self
            .not_estimable(&format!("{text} cannot be estimated"), subject, all, call)?
            .at(span);
        let design = call.question.design();
        Ok(match subject.summands.as_slice() {
            [only] if (2..=1_000).contains(&subject.size()) => {
                let cells = only
                    .average
                    .weights
                    .cells(design.width())
                    .map(|cell| design.cell_text(&cell, design.all()));
                error.with_label(format!("averages {}", list(cells, 4)))
            }
            _ => error,
        })
    }

    fn not_estimable(
        &self,
        fact: &str,
        subject: &LinearFunction,
        all: &[LinearFunction],
        call: &Call,
    ) -> Result<Diagnostic> {
        let (question, fit) = (call.question, call.question.fit());
        let (cause, help) = estimability::cause(fit, &question.placed(subject.clone()))?;
        let (named, mut gaps) = (estimability::gaps(fit, subject)?, Vec::new());
        for function in all.iter().take(MOST_SEARCHED) {
            gaps.extend(estimability::gaps(fit, function)?);
            if gaps.len() > 100_000 {
                break;
            }
        }
        gaps.sort();
        gaps.dedup();
        let first: foldhash::HashSet<&Gap> = named.iter().collect();
        let others: Vec<Gap> = gaps
            .iter()
            .filter(|gap| !first.contains(gap))
            .cloned()
            .collect();
        let more = if others.is_empty() {
            String::new()
        } else {
            format!(
                "; the rest also needs {}",
                estimability::gap_list(question.design(), &others, 20)
            )
        };
        if gaps.is_empty() {
            gaps = all
                .iter()
                .take(MOST_SEARCHED)
                .flat_map(|function| estimability::empty_cells(question.design(), function))
                .take(10 * MOST_ABSENT)
                .collect();
            gaps.sort();
            gaps.dedup();
        }
        Ok(self.with_fixes(
            Diagnostic::new(Code::NotEstimable, format!("{fact}: {cause}{more}")).with_helps(help),
            &gaps,
            call,
        ))
    }

    pub(crate) fn blame_equations(
        &self,
        equations: &[Equation],
        call: &Call,
    ) -> Result<Diagnostic> {
        let (question, fit) = (call.question, call.question.fit());
        let mut lost = Vec::new();
        for equation in equations {
            if lost.len() < MOST_SEARCHED
                && !fit
                    .resolve(&question.placed(equation.function.clone()))?
                    .is_estimable()
            {
                lost.push(equation);
            }
        }
        let first = lost.first().copied().unwrap_or(&equations[0]);
        let all: Vec<LinearFunction> = lost
            .iter()
            .map(|equation| equation.function.clone())
            .collect();
        // A side is named if it needs a cell that the whole equation needs.
        let needed: foldhash::HashSet<Gap> = estimability::gaps(fit, &first.function)?
            .into_iter()
            .collect();
        for (span, side) in &first.sides {
            let own = estimability::gaps(fit, side)?;
            if !own.is_empty() && own.iter().all(|gap| needed.contains(gap)) {
                return self.blame(span, side, &all, call);
            }
        }
        let span = first.sides[0].0.to(&first.sides[1].0);
        Ok(self
            .not_estimable(
                &format!("{} cannot be tested", clipped(&span.one_line(), 60)),
                &first.function,
                &all,
                call,
            )?
            .at(&span))
    }

    pub(crate) fn blame_term(&self, own: &Effect, call: &Call) -> Result<Diagnostic> {
        let (question, fact) = (
            call.question,
            format!("no part of {} can be tested", own.name),
        );
        let small = question.design().count(question.design().all()) <= 200_000.0;
        let equations = if small {
            tables::whole_hypothesis(question, own.term, None).unwrap_or_default()
        } else {
            Vec::new()
        };
        match equations.first() {
            Some(first) => self.not_estimable(&fact, first, &equations, call),
            None => Ok(self.with_fixes(
                Diagnostic::new(
                    Code::NotEstimable,
                    format!("{fact}: every contrast needs a cell that has no data"),
                ),
                &[],
                call,
            )),
        }
    }
}
