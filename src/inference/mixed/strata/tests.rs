//! Each design is held to dense generalised least squares and to the REML equations, which the
//! moment estimates of an orthogonal design solve.

use nalgebra::{DMatrix, DVector};

use super::Strata;
use crate::inference::mixed::fixed_effects::FixedEffects;
use crate::inference::mixed::specification::{
    Errors, FixedPart, MixedModel, PureError, RandomTerm,
};

/// Factors are named `a`, `b`, ..., and a term by its letters; "" is the intercept.
#[derive(Clone)]
struct Design {
    rows: Vec<Vec<usize>>,
    x: Vec<DVector<f64>>,
    random: Vec<&'static str>,
    y: DVector<f64>,
}

fn crossed(levels: &[usize]) -> Vec<Vec<usize>> {
    levels.iter().fold(vec![vec![]], |rows, &count| {
        let longer = rows.iter();
        longer
            .flat_map(|row| (0..count).map(move |level| [row, &[level][..]].concat()))
            .collect()
    })
}

impl Design {
    /// With a simulated response.
    fn new(rows: Vec<Vec<usize>>, fixed: &[&str], random: &[&'static str]) -> Self {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut design = Self {
            y: DVector::from_fn(rows.len(), |_, _| rng.f64()),
            rows,
            x: Vec::new(),
            random: random.to_vec(),
        };

        for term in random {
            let z = design.indicators(term);
            design.y += &z * DVector::from_fn(z.ncols(), |_, _| 3.0 * rng.f64());
        }
        for term in fixed {
            for column in design.indicators(term).column_iter() {
                design.add_column(column.into_owned());
            }
        }
        design
    }

    fn add_column(&mut self, column: DVector<f64>) {
        self.x.push(column);
        let x = self.x_matrix();
        let factor = (x.transpose() * x).cholesky();
        if factor.is_none_or(|factor| factor.l().diagonal().min() < 1e-5) {
            self.x.pop();
        }
    }

    fn with_covariate(mut self, value: impl Fn(&[usize]) -> f64) -> Self {
        let values = self.rows.iter().map(|row| value(row));
        self.add_column(DVector::from_iterator(self.rows.len(), values));
        self
    }

    fn x_matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.rows.len(), self.x.len(), |i, j| self.x[j][i])
    }

    fn term(&self, letters: &str) -> RandomTerm {
        let mut levels = indexmap::IndexSet::new();
        let level_of_cell = self.rows.iter().map(|row| {
            let key = letters.bytes().map(|letter| row[(letter - b'a') as usize]);
            levels.insert_full(key.collect::<Vec<_>>()).0 as u32
        });
        RandomTerm {
            level_of_cell: level_of_cell.collect(),
            levels: levels.len(),
        }
    }

    fn indicators(&self, letters: &str) -> DMatrix<f64> {
        let term = self.term(letters);
        DMatrix::from_fn(self.rows.len(), term.levels, |row, level| {
            f64::from(term.level_of_cell[row] as usize == level)
        })
    }

    /// Each row is a cell.
    fn model(&self) -> MixedModel {
        let count = self.rows.len();
        let row = |i: usize| {
            let entries = self.x.iter().map(|column| column[i]).enumerate();
            entries.filter(|entry| entry.1 != 0.0).collect()
        };
        MixedModel {
            fixed: FixedPart {
                columns: self.x.len(),
                rows: (0..count).map(row).collect(),
                response: self.y.as_slice().to_vec(),
            },
            weights: vec![1.0; count],
            cells: count,
            random: self.random.iter().map(|term| self.term(term)).collect(),
            errors: Errors::Independent {
                group_of_row: vec![0; count],
                pure: vec![PureError::default()],
            },
        }
    }

    fn strata(&self) -> Option<Strata> {
        Strata::new(&self.model()).unwrap()
    }

    /// ∂V/∂θ for each variance.
    fn patterns(&self) -> Vec<DMatrix<f64>> {
        let terms = self.random.iter().map(|term| self.indicators(term));
        let identity = DMatrix::identity(self.rows.len(), self.rows.len());
        let patterns = terms.map(|z| &z * z.transpose());
        patterns.chain([identity]).collect()
    }

    /// Φ, B = V⁻¹XΦ and P at these variances.
    fn dense(&self, variances: &[f64]) -> [DMatrix<f64>; 3] {
        let parts = self.patterns().into_iter().zip(variances);
        let v: DMatrix<f64> = parts.map(|(pattern, theta)| pattern * *theta).sum();
        let precision = v.try_inverse().unwrap();

        let weighted = &precision * self.x_matrix();
        let information = self.x_matrix().transpose() * &weighted;
        let covariance = information.try_inverse().unwrap();
        let b = &weighted * &covariance;
        let p = precision - &b * weighted.transpose();
        [covariance, b, p]
    }

    #[track_caller]
    fn assert_fits(&self, strata: &Strata, found: &FixedEffects) {
        let [covariance, b, _] = self.dense(&strata.variances());
        assert!((b.transpose() * &self.y - &found.coefficients).norm() < 1e-9);
        assert!((covariance - &found.covariance).norm() < 1e-9);

        for (error, derivative) in found.derivatives.iter().enumerate() {
            let parts = self.patterns().into_iter().zip(&strata.structure.variances);
            let slope: DMatrix<f64> = parts.map(|(pattern, row)| pattern * row[error]).sum();
            assert!((b.transpose() * slope * &b - derivative).norm() < 1e-9);
        }
    }

    #[track_caller]
    fn assert_orthogonal(&self, df: &[usize]) {
        let strata = self.strata().expect("the design is orthogonal");
        let found: Vec<usize> = strata.errors().iter().map(|error| error.df).collect();
        assert_eq!(found, df);
        self.assert_fits(&strata, strata.fixed_effects());

        let [_, _, p] = self.dense(&strata.variances());
        let e = &p * &self.y;
        let products: Vec<_> = self.patterns().iter().map(|v| &p * v).collect();
        for (pattern, product) in self.patterns().iter().zip(&products) {
            assert!((e.dot(&(pattern * &e)) / product.trace() - 1.0).abs() < 1e-9);
        }

        // W, carried over to the variances, is the inverse of their information.
        let count = df.len();
        let information = DMatrix::from_fn(count, count, |i, j| {
            0.5 * products[i].dot(&products[j].transpose())
        });
        let map = DMatrix::from_fn(count, count, |i, j| strata.structure.variances[i][j]);
        let w = &map * &strata.fixed_effects().parameter_covariance * map.transpose();
        assert!((w * information).is_identity(1e-7));
    }
}

/// Subjects `a` in groups `b` of 2, 3 and 4, with factors `c` and `d` within them.
fn subjects() -> Vec<Vec<usize>> {
    let group = |subject: usize| [0, 0, 1, 1, 1, 2, 2, 2, 2][subject];
    let rows = crossed(&[9, 2, 2]).into_iter();
    rows.map(|row| vec![row[0], group(row[0]), row[1], row[2]])
        .collect()
}

fn split_plot() -> Design {
    Design::new(crossed(&[3, 3, 2]), &["bc"], &["a", "ab"])
}

#[test]
fn split_plots() {
    split_plot().assert_orthogonal(&[2, 4, 6]);
    Design::new(crossed(&[3, 3, 2]), &["a", "bc"], &["ab"]).assert_orthogonal(&[4, 6]);
    Design::new(crossed(&[3, 2, 2, 2]), &["bcd"], &["abc", "a", "ab"])
        .assert_orthogonal(&[4, 2, 2, 8]);
}

#[test]
fn strip_plots() {
    let rows = crossed(&[3, 3, 2]);
    Design::new(rows.clone(), &["bc"], &["a", "ab", "ac"]).assert_orthogonal(&[2, 4, 2, 4]);
    Design::new(rows, &["a", "bc"], &["ab", "ac"]).assert_orthogonal(&[4, 2, 4]);
}

#[test]
fn crossed_random_factors() {
    Design::new(crossed(&[4, 3, 2]), &[""], &["a", "b", "ab"]).assert_orthogonal(&[3, 2, 6, 12]);
    Design::new(crossed(&[3, 3, 3]), &[""], &["a", "b", "c"]).assert_orthogonal(&[2, 2, 2, 20]);
    Design::new(crossed(&[3, 3, 2]), &["c"], &["a", "b", "ab", "ac", "bc"])
        .assert_orthogonal(&[2, 2, 4, 2, 2, 4]);
}

#[test]
fn unequal_groups_of_complete_subjects() {
    let design = Design::new(subjects(), &["bcd"], &["a", "ac", "ad"]);
    design.assert_orthogonal(&[6, 6, 6, 6]);

    let age = |row: &[usize]| (row[0] * row[0]) as f64 / 10.0;
    let design = design.with_covariate(age);
    design.assert_orthogonal(&[5, 6, 6, 6]);
    let design = design.with_covariate(|row| age(row) * row[2] as f64);
    design.assert_orthogonal(&[5, 5, 6, 6]);
}

#[test]
fn joins_need_no_equal_counts() {
    // Two squares of rows `b` and columns `c`, one of 12 plots and one of 18.
    let small = crossed(&[1, 2, 2, 3]);
    let mut large = crossed(&[1, 3, 3, 2]);
    large.iter_mut().for_each(|row| row[0] = 1);
    Design::new([small, large].concat(), &["a"], &["ab", "ac"]).assert_orthogonal(&[3, 3, 22]);
}

#[test]
fn no_fixed_effects_at_all() {
    let strata = Design::new(crossed(&[4, 3]), &[], &["a"]).strata().unwrap();
    assert_eq!([strata.errors()[0].df, strata.errors()[1].df], [4, 8]);
}

#[test]
fn other_designs_are_left_to_reml() {
    let lost_plot = crossed(&[3, 3, 2])[1..].to_vec();
    let incomplete_blocks = crossed(&[4, 4]).into_iter().filter(|row| row[0] != row[1]);
    let incomplete_blocks: Vec<_> = incomplete_blocks.collect();
    let mut disproportionate = crossed(&[2, 2]);
    disproportionate.extend([vec![0, 0], vec![1, 1]]);

    for design in [
        Design::new(lost_plot, &["bc"], &["a", "ab"]),
        Design::new(incomplete_blocks.clone(), &["b"], &["a"]),
        Design::new(incomplete_blocks, &[""], &["a", "b"]),
        Design::new(disproportionate, &[""], &["a", "b"]),
        // The blocks' stratum has residual df, and no variance of its own.
        Design::new(crossed(&[3, 3, 2]), &["bc"], &["ab", "ac"]),
        // The residual has no df.
        Design::new(crossed(&[3, 2, 2]), &["ac", "bc"], &["ab", "abc"]),
        split_plot().with_covariate(|row| ((row[0] + 2 * row[1]) * (1 + row[2]) % 5) as f64),
        split_plot().with_covariate(|row| row[0] as f64 + 1e-5 * f64::from(row == [0, 0, 0])),
    ] {
        assert!(design.strata().is_none(), "{:?}", design.random);
    }
}

#[test]
fn pooled_cells_give_what_their_rows_give() {
    // Subsamples `d`, with a covariate that varies only among them.
    let design = Design::new(crossed(&[3, 2, 2, 3]), &["bc"], &["a", "ab", "abc"])
        .with_covariate(|row| (row[3] as f64 - 1.0) * (1 + row[0]) as f64);
    design.assert_orthogonal(&[2, 2, 4, 23]);

    let mut model = design.model();
    let rows = std::mem::take(&mut model.fixed.rows);
    let cells: Vec<_> = rows.chunks(3).zip(design.y.as_slice().chunks(3)).collect();
    model.fixed.response.clear();
    for (rows, y) in &cells {
        model.fixed.rows.push(rows[1].clone());
        model.fixed.response.push((y[0] + y[1] + y[2]) / 3.0);
    }
    let mut pure = PureError::default();
    for (rows, y) in &cells {
        let (column, value) = rows[2][1];
        model.fixed.rows.push(vec![(column, value * 2f64.sqrt())]);
        model.fixed.response.push((y[2] - y[0]) / 2f64.sqrt());
        pure.df += 1.0;
        pure.ss += (y[0] - 2.0 * y[1] + y[2]).powi(2) / 6.0;
    }
    for term in &mut model.random {
        term.level_of_cell = term.level_of_cell.iter().copied().step_by(3).collect();
    }
    model.cells = 12;
    model.weights = [[3.0; 12], [1.0; 12]].concat();
    model.errors = Errors::Independent {
        group_of_row: vec![0; 24],
        pure: vec![pure],
    };

    let (pooled, whole) = (
        Strata::new(&model).unwrap().unwrap(),
        design.strata().unwrap(),
    );
    for (found, expected) in pooled.errors().iter().zip(whole.errors()) {
        assert_eq!(found.df, expected.df);
        assert!((found.ss / expected.ss - 1.0).abs() < 1e-12);
    }
    design.assert_fits(&pooled, pooled.fixed_effects());
}

#[test]
fn another_model_is_fitted_with_the_mean_squares_held() {
    let full = Design::new(crossed(&[3, 3, 2]), &["a", "bc"], &["ab", "ac"]);
    let strata = full.strata().unwrap();

    let additive = Design::new(full.rows.clone(), &["a", "b", "c"], &full.random);
    let mut two_cells_equal = Design::new(full.rows.clone(), &["bc"], &full.random);
    let merged = two_cells_equal.x.remove(3);
    two_cells_equal.x[0] += merged;

    for design in [additive, two_cells_equal] {
        let found = strata.fixed_effects_under(&design.model().fixed);
        design.assert_fits(&strata, &found.unwrap().unwrap());
    }
}

#[test]
fn a_negative_variance_is_kept_and_reported() {
    // Nearly all the variation is interaction, so the mean's MS(a) + MS(b) - MS(ab) is negative.
    let mut design = Design::new(crossed(&[2, 2]), &[""], &["a", "b"]);
    design.y = DVector::from_row_slice(&[6.0, -4.0, -5.0, 3.0]);
    let strata = design.strata().unwrap();

    assert_eq!(strata.variances(), [-38.5, -40.0, 81.0]);
    assert_eq!(strata.fixed_effects().covariance[(0, 0)], -19.0);
}

#[test]
fn a_perfect_fit_has_a_mean_square_of_exactly_zero() {
    let mut design = split_plot();
    let value = |row: &Vec<usize>| 0.1 * (row[0] * row[1]) as f64 + 0.7 * row[2] as f64;
    design.y = DVector::from_iterator(18, design.rows.iter().map(value));
    let strata = design.strata().unwrap();

    assert!(strata.errors()[1].ms > 0.0);
    assert_eq!(strata.errors()[2].ms, 0.0);
    assert!(strata.fixed_effects().covariance.sum().is_finite());

    let merged = design.x.remove(3);
    design.x[0] += merged;
    let under = strata.fixed_effects_under(&design.model().fixed);
    assert!(under.unwrap().is_none());
}

#[test]
fn a_small_stratum_keeps_its_digits_beside_a_large_one() {
    let mut design = split_plot();
    design.y.apply(|y| *y = (*y * 1024.0).round());
    let before = design.strata().unwrap().errors()[2].ss;

    for (y, row) in design.y.iter_mut().zip(&design.rows) {
        *y += 1e9 * (row[0] * row[1]) as f64;
    }
    assert!((design.strata().unwrap().errors()[2].ss / before - 1.0).abs() < 1e-8);
}
