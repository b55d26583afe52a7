//! Random layouts of simulated data.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::oracle::Column;

pub const NAMES: [&str; 4] = ["A", "B", "C", "D"];

#[derive(Clone)]
pub struct Observation {
    pub levels: Vec<usize>,
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

#[derive(Clone)]
pub struct Layout {
    pub sizes: Vec<usize>,
    pub rows: Vec<Observation>,
}

/// Every combination of levels, the first factor varying slowest.
pub fn cells(sizes: &[usize]) -> Vec<Vec<usize>> {
    sizes.iter().fold(vec![Vec::new()], |cells, &size| {
        cells
            .iter()
            .flat_map(|cell| (0..size).map(|level| [&cell[..], &[level]].concat()))
            .collect()
    })
}

pub fn mean_name(cell: &[usize]) -> String {
    format!(
        "mu[{}]",
        cell.iter()
            .map(|level| (level + 1).to_string())
            .collect::<Vec<_>>()
            .join(",")
    )
}

impl Layout {
    pub fn with_counts(
        random: &mut Rng,
        sizes: &[usize],
        mut count: impl FnMut(&mut Rng, &[usize]) -> usize,
    ) -> Self {
        let mut rows = Vec::new();
        for levels in cells(sizes) {
            for _ in 0..count(random, &levels) {
                let [x, y, z] = [(); 3].map(|()| f64::from(random.u32(0..2_000)) / 100.0);
                rows.push(Observation {
                    y: y + levels[0] as f64,
                    levels: levels.clone(),
                    x,
                    z,
                });
            }
        }
        Self {
            sizes: sizes.to_vec(),
            rows,
        }
    }

    /// Each cell is empty with the chance `empty`, except that the first has enough for an error term.
    pub fn random(random: &mut Rng, factors: RangeInclusive<usize>, empty: f64) -> Self {
        let count = random.usize(factors);
        let sizes: Vec<usize> = (0..count)
            .map(|_| random.usize(2..=if count > 2 { 3 } else { 4 }))
            .collect();
        let count = |random: &mut Rng, cell: &[usize]| match cell.iter().sum::<usize>() {
            0 => 6,
            _ if random.f64() < empty => 0,
            _ => random.usize(1..=4),
        };
        Self::with_counts(random, &sizes, count)
    }

    pub fn declarations(&self) -> String {
        self.sizes
            .iter()
            .zip(NAMES)
            .map(|(size, name)| format!("factor {name}: 1..{size}\n"))
            .collect()
    }

    pub fn data(&self) -> String {
        let line = |row: &Observation| {
            format!(
                "{} {} {} {}\n",
                row.levels
                    .iter()
                    .map(|level| (level + 1).to_string())
                    .collect::<Vec<_>>()
                    .join(" "),
                row.x,
                row.y,
                row.z
            )
        };
        format!(
            "data {{\n{} x y z\n{}}}\n",
            NAMES[..self.sizes.len()].join(" "),
            self.rows.iter().map(line).collect::<String>()
        )
    }

    pub fn script(&self) -> String {
        self.declarations() + &self.data()
    }

    pub fn y(&self) -> Column {
        self.column(|row| row.y)
    }

    pub fn column(&self, value: impl Fn(&Observation) -> f64) -> Column {
        Column::from_iterator(self.rows.len(), self.rows.iter().map(value))
    }

    /// The count and the mean of each cell.
    pub fn summaries(&self) -> (Column, Column) {
        let cells = cells(&self.sizes);
        let total = |value: fn(&Observation) -> f64| {
            Column::from_iterator(
                cells.len(),
                cells.iter().map(|cell| {
                    self.rows
                        .iter()
                        .filter(|row| row.levels == *cell)
                        .map(value)
                        .sum()
                }),
            )
        };
        (
            total(|_| 1.0),
            total(|row| row.y).component_div(&total(|_| 1.0)),
        )
    }

    /// The row-level columns of terms such as `A*B`, `A*x` and `1`.
    pub fn columns<T: AsRef<str>>(&self, terms: impl IntoIterator<Item = T>) -> Vec<Column> {
        let mut columns = Vec::new();
        for term in terms {
            let factors: Vec<usize> = (0..self.sizes.len())
                .filter(|&at| term.as_ref().contains(NAMES[at]))
                .collect();
            for cell in cells(&factors.iter().map(|&at| self.sizes[at]).collect::<Vec<_>>()) {
                let inside = |row: &Observation| {
                    factors
                        .iter()
                        .zip(&cell)
                        .all(|(&at, &level)| row.levels[at] == level)
                };
                columns.push(self.column(|row| {
                    f64::from(inside(row))
                        * if term.as_ref().contains('x') {
                            row.x
                        } else {
                            1.0
                        }
                }));
            }
        }
        columns
    }

    /// A random `model` statement, perhaps with the covariate x.
    pub fn model(&self, random: &mut Rng, covariate: bool) -> String {
        let models: &[&str] = match self.sizes.len() {
            1 => &["A"],
            2 => &["A*B", "A*B", "A + B", "B*A"],
            _ => &[
                "A*B*C",
                "A*B + C",
                "A*B + B*C",
                "A*B + A*C + B*C",
                "C + B + A",
            ],
        };
        let slopes = if covariate {
            ["covariate x\nmodel x + ", "covariate x\nmodel A*x + "][random.usize(..2)]
        } else {
            "model "
        };
        format!("{slopes}{}\n", models[random.usize(..models.len())])
    }
}

/// Whether the first term has all the variables of the second.
pub fn contains(term: &str, other: &str) -> bool {
    other
        .split('*')
        .all(|name| term.split('*').any(|own| own == name))
}
