//! Simulated designs.

use fastrand::Rng;

use crate::inference::mixed::specification::{
    Errors, FixedPart, MixedModel, PureError, RandomTerm, SerialCovariance,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorKind {
    Equal,
    Groups,
    Unstructured,
    Autoregressive,
}

pub const ERROR_KINDS: [ErrorKind; 4] = [
    ErrorKind::Equal,
    ErrorKind::Groups,
    ErrorKind::Unstructured,
    ErrorKind::Autoregressive,
];

pub fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

/// The term with these labels, renumbered in order of appearance.
pub fn term(labels: impl IntoIterator<Item = usize>) -> RandomTerm {
    let mut seen = indexmap::IndexSet::new();
    let level = |label| seen.insert_full(label).0 as u32;
    let level_of_cell = labels.into_iter().map(level).collect();
    RandomTerm {
        levels: seen.len(),
        level_of_cell,
    }
}

/// A mean and these random terms, with one residual variance.
pub fn plain(response: Vec<f64>, random: Vec<RandomTerm>) -> MixedModel {
    let rows = response.len();
    MixedModel {
        fixed: FixedPart {
            columns: 1,
            rows: vec![vec![(0, 1.0)]; rows],
            response,
        },
        weights: vec![1.0; rows],
        cells: rows,
        random,
        errors: Errors::Independent {
            group_of_row: vec![0; rows],
            pure: vec![PureError::default()],
        },
    }
}

pub fn serial(covariance: SerialCovariance, visits: &[(usize, usize)]) -> Errors {
    Errors::Serial {
        covariance,
        subject_of_row: visits.iter().map(|visit| visit.0 as u32).collect(),
        time_of_row: visits.iter().map(|visit| visit.1 as u32).collect(),
        times: visits.iter().map(|visit| visit.1 + 1).max().unwrap_or(0),
    }
}

/// Subjects seen at some of the times, in shuffled rows. There may be weights, a covariate, and
/// fixed arms. The random terms are some of: subjects, sites of subjects, and two crossed factors.
pub fn random_design(rng: &mut Rng, kind: ErrorKind, subjects: usize, terms: usize) -> MixedModel {
    let times = rng.usize(3..=4);
    let mut visits: Vec<(usize, usize)> = (0..subjects * times)
        .map(|at| (at / times, at % times))
        .filter(|visit| visit.0 < 2 || rng.f64() > 0.2)
        .collect();
    rng.shuffle(&mut visits);

    let mut random = vec![
        term(visits.iter().map(|visit| visit.0 / 3)),
        term(visits.iter().map(|_| rng.usize(..5))),
        term(visits.iter().map(|_| rng.usize(..subjects))),
    ];
    if kind != ErrorKind::Unstructured {
        random.push(term(visits.iter().map(|visit| visit.0)));
    }
    rng.shuffle(&mut random);
    random.truncate(terms);

    let mut model = plain(response(rng, &visits, &random), random);
    let columns = rng.usize(0..=4);
    let entries = |&(subject, time): &(usize, usize)| {
        let values = [1.0, (subject % 2) as f64, f64::from(time == 0), normal(rng)];
        let entries = values.into_iter().enumerate().take(columns);
        entries.filter(|entry| entry.1 != 0.0).collect()
    };
    model.fixed.rows = visits.iter().map(entries).collect();
    model.fixed.columns = columns;
    if rng.bool() {
        model.weights.fill_with(|| 20.0 + 60.0 * rng.f64());
    }

    model.errors = match kind {
        ErrorKind::Unstructured => serial(SerialCovariance::Unstructured, &visits),
        ErrorKind::Autoregressive => serial(SerialCovariance::Autoregressive, &visits),
        ErrorKind::Equal => independent(rng, &mut model, &visits, 1),
        ErrorKind::Groups => independent(rng, &mut model, &visits, times),
    };
    model
}

fn response(rng: &mut Rng, visits: &[(usize, usize)], random: &[RandomTerm]) -> Vec<f64> {
    let carried = 1.6 * rng.f64() - 0.8;
    let mut errors = vec![0.0; 4 * visits.iter().map(|visit| visit.0 + 1).max().unwrap_or(0)];
    for at in 0..errors.len() {
        let past = if at % 4 == 0 { 0.0 } else { errors[at - 1] };
        errors[at] = carried * past + normal(rng);
    }

    let mut response: Vec<f64> = visits.iter().map(|&(s, t)| errors[4 * s + t]).collect();
    for term in random {
        let spread = [0.0, 0.5, 1.0, 3.0][rng.usize(..4)];
        let effects: Vec<f64> = (0..term.levels).map(|_| spread * normal(rng)).collect();
        for (y, &level) in response.iter_mut().zip(&term.level_of_cell) {
            *y += effects[level as usize];
        }
    }
    response
}

/// Half the time the rows are cells, with pure error and contrasts within them.
fn independent(
    rng: &mut Rng,
    model: &mut MixedModel,
    visits: &[(usize, usize)],
    groups: usize,
) -> Errors {
    let mut group_of_row: Vec<u32> = visits.iter().map(|v| (v.1 % groups) as u32).collect();
    let mut pure = vec![PureError::default(); groups];
    if rng.bool() {
        let scale = model.weights[0];
        for (group, pure) in pure.iter_mut().enumerate() {
            pure.df = rng.usize(1..3) as f64;
            pure.ss = pure.df * scale * (0.5 + rng.f64());
            let covariate = (model.fixed.columns == 4).then(|| (3, normal(rng)));
            model.fixed.rows.push(covariate.into_iter().collect());
            model.fixed.response.push(normal(rng) * scale.sqrt());
            model.weights.push(1.0);
            group_of_row.push(group as u32);
        }
    }
    Errors::Independent { group_of_row, pure }
}
