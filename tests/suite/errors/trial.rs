//! Simulated trials, as rows and as the text of a script.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

pub type Matrix = DMatrix<f64>;
pub type Vector = DVector<f64>;

#[derive(Clone)]
pub struct Row {
    /// For each factor, counted from 0. The labels are counted from 1.
    pub levels: Vec<usize>,
    pub x: f64,
    pub w: f64,
    pub y: f64,
}

#[derive(Clone)]
pub struct Trial {
    pub factors: Vec<(&'static str, usize)>,
    pub rows: Vec<Row>,
}

/// By Box and Muller's method.
pub fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

/// Every combination of levels, the first factor slowest.
pub fn combinations(sizes: &[usize]) -> Vec<Vec<usize>> {
    sizes.iter().fold(vec![Vec::new()], |cells, &size| {
        let longer = |cell: Vec<usize>| (0..size).map(move |level| [&cell[..], &[level]].concat());
        cells.into_iter().flat_map(longer).collect()
    })
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares = values.iter().map(|value| (value - centre).powi(2));
    squares.sum::<f64>() / (values.len() - 1) as f64
}

impl Trial {
    /// A full crossing, with errors of variance 1 about a mean of 50.
    pub fn crossed(rng: &mut Rng, factors: &[(&'static str, usize)], replicates: usize) -> Self {
        let sizes: Vec<usize> = factors.iter().map(|factor| factor.1).collect();
        let cells = combinations(&sizes).into_iter();
        let row = |levels| Row {
            levels,
            x: f64::from(rng.u32(0..64)) / 8.0,
            w: f64::from(rng.u32(2..10)) / 4.0,
            y: 50.0 + normal(rng),
        };

        Self {
            factors: factors.to_vec(),
            rows: cells
                .flat_map(|cell| vec![cell; replicates])
                .map(row)
                .collect(),
        }
    }

    /// Adds a normal effect to each level of each term.
    pub fn with_effects(mut self, rng: &mut Rng, terms: &[&str], deviation: f64) -> Self {
        for term in terms {
            let effects: Vec<f64> = (0..self.size(term)).map(|_| normal(rng)).collect();
            for (row, level) in self.levels(term).into_iter().enumerate() {
                self.rows[row].y += deviation * effects[level];
            }
        }
        self
    }

    pub fn losing(mut self, rng: &mut Rng, rows: usize) -> Self {
        for _ in 0..rows {
            self.rows.remove(rng.usize(..self.rows.len()));
        }
        self
    }

    /// The same rows with other responses.
    pub fn mapped(&self, response: impl Fn(&Row) -> f64) -> Self {
        let mut other = self.clone();
        other.rows.iter_mut().for_each(|row| row.y = response(row));
        other
    }

    /// The places of the factors in a term such as `block*A`. The mean is the empty term.
    pub fn places(&self, term: &str) -> Vec<usize> {
        let place = |name| self.factors.iter().position(|factor| factor.0 == name);
        term.split('*').filter_map(place).collect()
    }

    /// How many combinations a term's factors have.
    pub fn size(&self, term: &str) -> usize {
        let places = self.places(term);
        places.iter().map(|&at| self.factors[at].1).product()
    }

    /// The index of the term's combination in which these levels lie, the first factor slowest.
    pub fn level(&self, term: &str, levels: &[usize]) -> usize {
        let places = self.places(term).into_iter();
        places.fold(0, |index, at| index * self.factors[at].1 + levels[at])
    }

    pub fn levels(&self, term: &str) -> Vec<usize> {
        let rows = self.rows.iter();
        rows.map(|row| self.level(term, &row.levels)).collect()
    }

    /// The responses at each combination of a term's factors.
    pub fn groups(&self, term: &str) -> Vec<Vec<f64>> {
        let mut groups = vec![Vec::new(); self.size(term)];
        for (row, level) in self.rows.iter().zip(self.levels(term)) {
            groups[level].push(row.y);
        }
        groups
    }

    pub fn means(&self, term: &str) -> Vec<f64> {
        self.groups(term).iter().map(|group| mean(group)).collect()
    }

    /// Z, with a column for each combination that has rows.
    pub fn indicators(&self, term: &str) -> Matrix {
        let levels = self.levels(term);
        let seen: Vec<usize> = (0..self.size(term))
            .filter(|level| levels.contains(level))
            .collect();
        Matrix::from_fn(levels.len(), seen.len(), |row, column| {
            f64::from(levels[row] == seen[column])
        })
    }

    pub fn column(&self, value: impl Fn(&Row) -> f64) -> Vector {
        Vector::from_iterator(self.rows.len(), self.rows.iter().map(value))
    }

    /// The `data` statement, with the factors' columns and x, w and y.
    pub fn data(&self) -> String {
        let mut text = "data {\n".to_owned();
        for (name, _) in &self.factors {
            text += &format!("{name} ");
        }
        text += "x w y\n";

        for row in &self.rows {
            for level in &row.levels {
                text += &format!("{} ", level + 1);
            }
            text += &format!("{:?} {:?} {:?}\n", row.x, row.w, row.y);
        }
        text + "}\n"
    }

    /// The factors, the data, and then these statements.
    pub fn script(&self, statements: &str) -> String {
        let names: Vec<&str> = self.factors.iter().map(|factor| factor.0).collect();
        format!("factor {}\n{}{statements}\n", names.join(", "), self.data())
    }
}
