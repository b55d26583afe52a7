//! Hypotheses, each against its error, to a table.

use super::multivariate::{joint_test, square};
use super::{Question, Row, sizes};
use crate::diagnostic::Result;
use crate::inference::least_squares::{ErrorTerm, SumOfSquares};
use crate::inference::{Epsilons, ErrorLine, Errors, HypothesisTest};
use crate::math::probability::f_tail;
use crate::model::Hypothesis;
use crate::results::facts::{ErrorNote, Note, Remark, Title};
use crate::results::{FTest, Sphericity, Table, TableRow, Test, Variation};

/// What the data say of one hypothesis.
pub enum Evidence {
    /// Of each response in turn.
    InTurn(Vec<HypothesisTest>),
    /// Of several responses at once.
    Joint(SumOfSquares),
}

pub fn evidence(question: &Question, hypothesis: &Hypothesis) -> Result<Evidence> {
    if question.is_joint() {
        return question
            .inferences
            .single_error()?
            .given
            .sum_of_squares(hypothesis)
            .map(Evidence::Joint);
    }

    let test = |&response: &usize| question.inferences.of(response)?.test(hypothesis);
    question
        .responses
        .iter()
        .map(test)
        .collect::<Result<_>>()
        .map(Evidence::InTurn)
}

fn variation_of_line(line: &ErrorLine) -> Variation {
    Variation {
        source: line.name.clone(),
        df: line.df,
        ss: line.ss,
        ms: line.mean_square(),
        ..Variation::default()
    }
}

pub fn variation(error: &ErrorTerm, responses: &[usize]) -> Variation {
    match *responses {
        [only] => variation_of_line(&error.line(only)),
        _ => Variation {
            source: error.name.clone(),
            df: error.df as f64,
            sscp: error.sscp.as_ref().map(square),
            ..Variation::default()
        },
    }
}

fn corrected(test: &FTest, epsilons: Epsilons) -> Option<Sphericity> {
    let (f, error_df) = test.f.zip(test.error_df)?;
    let p = |epsilon: f64| f_tail(f, epsilon * test.df, epsilon * error_df);
    let (mauchly_w, mauchly_p) = epsilons.mauchly.unzip();

    Some(Sphericity {
        mauchly_w,
        mauchly_p,
        gg: epsilons.greenhouse_geisser,
        p_gg: p(epsilons.greenhouse_geisser),
        hf: epsilons.huynh_feldt,
        p_hf: p(epsilons.huynh_feldt),
    })
}

/// The sum of every stratum's error sum of squares.
fn all_errors(question: &Question, response: usize) -> Result<Option<f64>> {
    Ok(match question.inference(response)?.errors()? {
        Errors::Strata(lines) => lines.iter().map(|line| line.ss).sum(),
        Errors::Variances(_) => None,
        Errors::Single => {
            let shared = question.inferences.single_error()?;
            [&shared.residual]
                .into_iter()
                .chain(&shared.against)
                .map(|error| error.line(response).ss)
                .sum()
        }
    })
}

fn add_sizes(question: &Question, test: &mut FTest, response: usize) -> Result<()> {
    if question.with_sizes {
        test.sizes = Some(sizes::of_test(
            question,
            test,
            all_errors(question, response)?,
        ));
    }
    Ok(())
}

/// In a table of the model's terms, the term after `against` has the residual for its error.
fn is_own_error(question: &Question, row: &Row, title: &Title) -> bool {
    let against = question.against.as_ref().map(|effect| effect.term);
    matches!(title, Title::Table { .. }) && against.is_some() && row.term == against
}

fn joint_row(
    question: &Question,
    row: &Row,
    sum: &SumOfSquares,
    is_own_error: bool,
) -> Result<Test> {
    let shared = question.inferences.single_error()?;
    let error = if is_own_error {
        &shared.residual
    } else {
        shared.error()
    };

    let mut test = joint_test(&row.source, sum, error, &question.design().responses)?;
    for (response, own) in test.responses.values_mut().enumerate() {
        add_sizes(question, own, response)?;
    }
    Ok(Test::Joint(Box::new(test)))
}

fn single_row(
    question: &Question,
    row: &Row,
    found: &HypothesisTest,
    response: usize,
    is_own_error: bool,
) -> Result<Test> {
    let mut test = found.result(&row.source);
    if let Some((ss, _)) = found.ratio.as_ref().filter(|_| is_own_error) {
        let residual = question.inferences.single_error()?.residual.line(response);
        test = HypothesisTest::of_mean_squares(found.df, *ss, residual).result(&row.source);
    }

    test.response = (question.responses.len() > 1).then(|| question.response_name(response));
    if let Some((_, error)) = found
        .ratio
        .as_ref()
        .filter(|_| !question.experiment.has_single_error())
    {
        test.error_source = Some(error.name.clone());
        let epsilons = row
            .term
            .map(|term| question.inference(response)?.epsilons(term))
            .transpose()?;
        test.sphericity = epsilons
            .flatten()
            .and_then(|epsilons| corrected(&test, epsilons));
    }

    add_sizes(question, &mut test, response)?;
    Ok(Test::Single(Box::new(test)))
}

/// The rows of each response in turn, or of all at once.
fn rows(question: &Question, title: &Title, tested: &[(Row, Evidence)]) -> Result<Vec<TableRow>> {
    let turns = if question.is_joint() {
        &question.responses[..1]
    } else {
        &question.responses
    };

    let mut rows = Vec::new();
    for (turn, &response) in turns.iter().enumerate() {
        for (row, evidence) in tested {
            let is_own_error = is_own_error(question, row, title);
            let (test, remark) = match evidence {
                Evidence::Joint(sum) => (joint_row(question, row, sum, is_own_error)?, None),
                Evidence::InTurn(tests) => (
                    single_row(question, row, &tests[turn], response, is_own_error)?,
                    tests[turn].remark.clone(),
                ),
            };

            let more = remark
                .into_iter()
                .chain(is_own_error.then_some(Remark::TestedAgainstResidual));
            rows.push(TableRow {
                test,
                hypothesis: Vec::new(),
                remarks: row.remarks.iter().cloned().chain(more).collect(),
            });
        }
    }
    Ok(rows)
}

/// An error's root mean square in per cent of the mean. It needs positive means, and one variance
/// for every row.
fn coefficient_of_variation(
    question: &Question,
    response: usize,
    mean_square: Option<f64>,
) -> Option<f64> {
    let summaries = &question.experiment.summaries;
    let (frame, reference) = (&summaries.frame, summaries.references[response].high);
    let is_positive = summaries.responses[response][..frame.cells()]
        .iter()
        .all(|mean| mean + reference > 0.0);

    let mean_square = mean_square.filter(|_| is_positive && summaries.summary.weights.is_none())?;
    Some(100.0 * mean_square.sqrt() / summaries.grand_mean(response))
}

fn add_single_error(question: &Question, table: &mut Table) -> Result<()> {
    let (shared, responses) = (question.inferences.single_error()?, &question.responses);
    let residual = variation(&shared.residual, responses);

    table.error = shared
        .against
        .as_ref()
        .map(|error| variation(error, responses));
    table.residual = Some(residual);
    Ok(())
}

/// `None` without repeated measures, and for a stratum of some other random factor.
fn is_within_subjects(question: &Question, line: &ErrorLine) -> Option<bool> {
    let layout = question.experiment.layout()?;
    let subject = layout.structure.repeated.as_ref()?.subject.term;

    match layout
        .fitted()
        .find(|random| random.effect.name == line.name)
    {
        Some(random) => random
            .effect
            .term
            .contains(subject)
            .then_some(random.effect.term != subject),
        None => Some(true),
    }
}

fn add_several_errors(question: &Question, table: &mut Table) -> Result<()> {
    for &response in &question.responses {
        let name = (question.responses.len() > 1).then(|| question.response_name(response));
        match question.inference(response)?.errors()? {
            Errors::Strata(lines) => table.strata.extend(lines.iter().map(|line| Variation {
                response: name.clone(),
                cv: coefficient_of_variation(question, response, line.mean_square()),
                is_within_subjects: is_within_subjects(question, line),
                ..variation_of_line(line)
            })),
            Errors::Variances(variances) => {
                table
                    .variances
                    .extend(variances.into_iter().map(|(source, variance)| Variation {
                        cv: coefficient_of_variation(question, response, Some(variance)),
                        response: name.clone(),
                        source,
                        ms: Some(variance),
                        ..Variation::default()
                    }))
            }
            Errors::Single => {}
        }
    }

    table.residual = table
        .strata
        .last()
        .filter(|_| question.responses.len() == 1)
        .cloned();
    table.notes.extend(
        (question.responses.len() > 1).then_some(Note::OfErrors(ErrorNote::ResponsesInTurn)),
    );
    Ok(())
}

/// The total, the mean, and what follows from them and the residual.
fn add_totals(question: &Question, table: &mut Table) {
    let experiment = &question.experiment;
    let (df, sscp) = experiment
        .layout()
        .map_or(&experiment.summaries, |layout| &layout.units)
        .total();
    let total = variation(
        &ErrorTerm {
            name: "Total".into(),
            df,
            sscp,
        },
        &question.responses,
    );

    let (ss, ms) = table
        .residual
        .as_ref()
        .map_or((None, None), |residual| (residual.ss, residual.ms));
    let unexplained = ss
        .zip(total.ss.filter(|&ss| ss > 0.0))
        .map(|(left, all)| left / all);
    table.r_squared = unexplained
        .filter(|_| experiment.has_single_error())
        .map(|share| 1.0 - share);
    table.root_mse = ms.map(f64::sqrt);
    table.total = Some(total).filter(|_| table.residual.is_some());

    table.grand_means = question
        .responses
        .iter()
        .map(|&response| experiment.summaries.grand_mean(response))
        .collect();
    if let &[response] = question.responses.as_slice() {
        let by_reml = table
            .variances
            .last()
            .filter(|last| last.source == "Residual")
            .and_then(|last| last.ms);
        table.grand_mean = table.grand_means.first().copied();
        table.cv = coefficient_of_variation(question, response, ms.or(by_reml));
        if let Some(error) = &mut table.error {
            error.cv = coefficient_of_variation(question, response, error.ms);
        }
    }
}

pub fn table(question: &Question, title: Title, tested: &[(Row, Evidence)]) -> Result<Table> {
    for &response in &question.responses {
        question.inference(response)?;
    }

    let mut table = Table {
        rows: rows(question, &title, tested)?,
        responses: question.response_names(),
        constraints: question.given.constraints.clone(),
        alpha: question.alpha,
        ..Table::new(title)
    };
    match question.experiment.has_single_error() {
        true => add_single_error(question, &mut table)?,
        false => add_several_errors(question, &mut table)?,
    }
    add_totals(question, &mut table);

    // A table shows the term after `against` as a line of its own.
    let notes = question.notes_on_errors()?.into_iter();
    table
        .notes
        .extend(notes.filter(|note| !matches!(note, Note::ErrorAgainst { .. })));
    table
        .notes
        .extend(question.with_sizes.then_some(Note::Sizes {
            confidence: (1.0 - 2.0 * question.alpha).max(0.0),
            has_other_errors: !question.experiment.has_single_error(),
        }));
    table.method = question.method()?;
    Ok(table)
}
