//! Every route to a sum of squares, held to the others on random simulated designs.

use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;

use super::{Fitter, LeastSquaresFit};
use crate::data::{Label, Summary};
use crate::design::{Average, Design, FactorSet, Schema, Term, is_subset};
use crate::inference::CellSummaries;
use crate::math::exact::Rational;
use crate::model::hypothesis::{Route, adjusted_for};
use crate::model::{Hypothesis, LinearFunction, LinearModel, SequentialBasis};
use crate::results::facts::TableType;

/// How a design is drawn.
#[derive(Clone, Copy, Debug)]
struct Kind {
    parents: [FactorSet; 3],
    /// The chance that a cell is empty.
    empty: f64,
    is_balanced: bool,
    /// The mean of the covariate, if there is one. Its spread is about 1.
    covariate: Option<f64>,
    equations: usize,
}

impl Kind {
    fn random(random: &mut Rng) -> Self {
        Self {
            parents: [
                [0, 0, 0],
                [0, 0, 0],
                [0, 1, 0],
                [0, 1, 3],
                [0, 1, 1],
                [0, 0, 3],
            ][random.usize(..6)],
            empty: [0.0, 0.0, 0.15, 0.4][random.usize(..4)],
            is_balanced: random.usize(..4) == 0,
            covariate: [None, None, None, Some(0.5), Some(50.0), Some(1e6)][random.usize(..6)],
            equations: [0, 0, 0, 1, 2][random.usize(..5)],
        }
    }

    fn summary(self, random: &mut Rng) -> Summary {
        let sizes = [(); 3].map(|()| random.u32(2..=3));
        let labels = |&size: &u32| -> Arc<[Label]> {
            (0..size)
                .map(|level| Label::new(&level.to_string()))
                .collect()
        };
        let mut summary = Summary {
            labels: sizes.iter().map(labels).collect(),
            ..Summary::default()
        };

        let mut spread = Vec::new();
        for cell in 0..sizes.iter().product() {
            if cell > 1 && random.f64() < self.empty {
                continue;
            }
            summary.levels.extend([
                cell / sizes[2] / sizes[1],
                cell / sizes[2] % sizes[1],
                cell % sizes[2],
            ]);
            let count = if self.is_balanced {
                3
            } else {
                random.u32(3..9)
            };
            summary.counts.push(count.into());

            if let Some(centre) = self.covariate {
                summary.means.push((centre + random.f64()).into());
                spread.extend([2.0 + random.f64(), 2.0 * random.f64() - 1.0]);
            }
            summary.means.push((10.0 * random.f64()).into());
            spread.push(2.0 + random.f64());
        }
        summary.spread = Some(spread);
        summary
    }

    /// A model that has the margins of each of its terms.
    fn terms(self, random: &mut Rng, design: &Design) -> Vec<Term> {
        let outermost: &[FactorSet] =
            [&[7][..], &[7], &[3, 5, 6], &[3, 4], &[3, 6]][random.usize(..5)];
        let with_parents = |set: FactorSet| set | design.ancestors(set);
        let is_in_model = |&set: &FactorSet| {
            set == with_parents(set)
                && (outermost.iter()).any(|&outer| is_subset(set, with_parents(outer)))
        };
        let mut terms: Vec<Term> = (0..8).filter(is_in_model).map(Term::of).collect();

        if self.covariate.is_some() {
            let outer = terms[random.usize(..terms.len())].factors;
            let slopes = terms.iter().filter(|term| is_subset(term.factors, outer));
            let slopes: Vec<Term> = slopes
                .map(|&term| Term {
                    covariate: Some(0),
                    ..term
                })
                .collect();
            terms.extend(slopes);
        }
        terms
    }

    fn fit(self, random: &mut Rng) -> LeastSquaresFit {
        let summary = self.summary(random);
        let schema = Schema {
            factors: ["A", "B", "C"].map(String::from).to_vec(),
            parents: self.parents.to_vec(),
            covariates: self.covariate.iter().map(|_| "x".into()).collect(),
            responses: vec!["y".into()],
            ..Schema::default()
        };
        let (labels, levels) = (summary.labels.clone(), summary.levels.clone());
        let design = Rc::new(Design::new(schema, labels, levels, summary.counts.len()).unwrap());

        let equations = (0..self.equations).map(|_| equality(random, &design));
        let equations = Rc::new(equations.collect());
        let terms = self.terms(random, &design);

        let summaries = Rc::new(CellSummaries::new(design, Rc::new(summary), None, None).unwrap());
        let model = LinearModel::new(&summaries.matrices, terms, equations).unwrap();
        Fitter::new(summaries).fit(&model).unwrap()
    }
}

/// That two of the existing cells, filled or not, have the same mean.
fn equality(random: &mut Rng, design: &Design) -> LinearFunction {
    let mut cells = design.existing_cells().unwrap();
    random.shuffle(&mut cells);

    let mean = |at: usize| LinearFunction::of(Average::of_cell(&cells[at], design.all()), None);
    LinearFunction::sum([(Rational::ONE, &mean(0)), (Rational::NEG_ONE, &mean(1))])
}

fn df_and_ss(fit: &LeastSquaresFit, hypothesis: &Hypothesis) -> (u64, f64) {
    let sum = fit.sum_of_squares(hypothesis).unwrap();
    (sum.df, sum.sscp[(0, 0)])
}

fn agree(a: (u64, f64), b: (u64, f64), tolerance: f64) -> bool {
    a.0 == b.0 && (a.1 - b.1).abs() <= tolerance * a.1.max(1e-3)
}

#[test]
fn all_routes_to_type_three_agree() {
    let mut compared = [0; Route::ALL.len()];
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let kind = Kind::random(random);
        let fit = kind.fit(random);
        let tolerance = if kind.covariate == Some(1e6) {
            1e-6
        } else {
            1e-9
        };

        for &term in &fit.model.terms[1..] {
            let by = |route: Route| {
                let hypothesis = route.hypothesis(&fit.model, term);
                let hypothesis = hypothesis.unwrap_or_else(|error| {
                    panic!("seed {seed}, {kind:?}, {term:?}, {route:?}: {error:?}")
                });
                df_and_ss(&fit, &hypothesis)
            };
            let applies = |route: &Route| route.applies(&fit.model, term).unwrap();
            let routes: Vec<Route> = Route::ALL.into_iter().filter(applies).collect();
            let sums: Vec<(u64, f64)> = routes.iter().copied().map(by).collect();

            assert!(
                sums.iter().all(|&sum| agree(sum, sums[0], tolerance)),
                "seed {seed}, {kind:?}, {term:?}: {routes:?} give {sums:?}"
            );
            for route in routes.iter().filter(|_| routes.len() > 1) {
                compared[*route as usize] += 1;
            }
        }
    }
    assert!(compared.iter().all(|&count| count >= 20), "{compared:?}");
}

#[test]
fn one_basis_gives_type_one_as_a_pair_of_fits_for_each_term_does() {
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let kind = Kind {
            covariate: None,
            equations: 0,
            ..Kind::random(random)
        };
        let fit = kind.fit(random);
        let model = &fit.model;
        let basis = SequentialBasis::new(&model.frame, &model.terms, model.rank());
        let basis = Rc::new(basis.unwrap().unwrap());

        for &term in &model.terms[1..] {
            let earlier = adjusted_for(model, TableType::One, term);
            let fitted = df_and_ss(
                &fit,
                &Hypothesis::of_addition(model, term, earlier).unwrap(),
            );

            let basis = basis.clone();
            let projected = df_and_ss(&fit, &Hypothesis::Sequential { basis, term });
            assert!(
                agree(fitted, projected, 1e-10),
                "seed {seed}, {term:?}: {fitted:?} and {projected:?}"
            );
        }
    }
}
