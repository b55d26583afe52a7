//! The text of a first script.

use indexmap::IndexSet;

use super::factors::{Factor, Redundant, term};
use super::headings::Role;
use super::layout::{Layout, Remarked};
use super::table::{Column, Table, listed};
use super::wide::Wide;
use crate::diagnostic::words::{count, list};

const WIDTH: usize = 100;
const MOST_UNUSED: usize = 20;
const MOST_MEANS: usize = 60;

/// All that a script says, but for the layout.
pub struct Draft<'a> {
    /// The `data` statement's path and options.
    pub source: &'a str,
    /// The count of the file's rows.
    pub rows: usize,
    pub table: &'a Table,
    pub wide: Option<&'a Wide>,
    pub is_summary: bool,
    pub response: &'a Column,
    /// Out of how many the response was counted.
    pub denominator: Option<&'a Column>,
    pub covariate: Option<&'a Column>,
    pub redundant: Vec<Redundant<'a>>,
}

/// A comment, broken into lines.
fn comment(text: &str) -> String {
    let mut lines = vec![String::from("#")];
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() == 1 || line.len() + word.len() < WIDTH => {
                line.extend([" ", word]);
            }
            _ => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n") + "\n"
}

fn stated(line: &Remarked) -> String {
    format!("{}{}\n", comment(&line.remark), line.statement)
}

fn offered(line: &Remarked) -> String {
    format!("{}# {}\n", comment(&line.remark), line.statement)
}

impl Draft<'_> {
    pub fn script(&self, layout: &Layout) -> String {
        let factors = layout.factors().map(|factor| self.factor(factor));
        let errors = layout.errors.iter().map(stated);
        let paragraphs = [
            comment(&format!(
                "A first script for a table of {}. Check each guess before you trust a result.",
                count(self.rows, "row")
            )) + &self.data(),
            factors.collect(),
            self.variables(),
            self.unused(layout),
            self.model(layout) + &errors.chain(nested_treatments(layout)).collect::<String>(),
            layout.choices.iter().map(offered).collect(),
            commands(layout),
        ];
        let written = paragraphs.into_iter().filter(|text| !text.is_empty());
        written.collect::<Vec<_>>().join("\n")
    }

    fn data(&self) -> String {
        let (mut remarks, mut form) = (String::new(), String::new());
        if let Some(wide) = self.wide {
            let headings = listed(&wide.headings, 4);
            remarks = comment(&format!(
                "Guess: a wide table, with one measurement in the columns {headings}."
            ));
            form = format!("wide {} ", wide.factors.join(", "));
        } else if self.is_summary {
            remarks = comment("Guess: each row has the count, mean and spread of a cell.");
            form = "summary ".to_owned();
        }

        let mut statement = format!("data {form}{}", self.source);
        let words = &self.response.stray_words;
        if !words.is_empty() {
            remarks += &comment(&format!(
                "Guess: {} is numbers but for {}, taken to mean that the value is missing.",
                self.response.name,
                listed(words, 3)
            ));
            let words = words.iter().map(|word| crate::data::quoted(word.text()));
            statement += &format!(" missing {}", words.collect::<Vec<_>>().join(", "));
        }
        format!("{remarks}{statement}\n")
    }

    fn factor(&self, factor: &Factor) -> String {
        // Declared levels choose a wide table's columns, and keep their order. A dash is a level
        // only if it is declared.
        let in_headings = |wide: &Wide| wide.factors.contains(&factor.column.name);
        let mut labels = factor.column.labels();
        let is_declared =
            self.wide.is_some_and(in_headings) || labels.iter().any(|label| label.text() == "-");
        if is_declared {
            labels = Vec::from_iter(IndexSet::<_>::from_iter(factor.column.present()));
        }

        let mut remark = format!(
            "Guess: {}, with {}: {}.",
            factor.guess,
            count(labels.len(), "level"),
            listed(labels.iter().copied(), 4)
        );

        let mut statement = factor.column.declaration("factor");
        if !factor.parents.is_empty() {
            statement += &format!(" in {}", factor.parents.join("*"));
            if factor.levels.count > labels.len() {
                remark += &format!(" Each {} has its own.", list(&factor.parents, 4));
            }
        }

        if is_declared {
            let levels: Vec<String> = labels.iter().map(|label| label.written()).collect();
            statement += &format!(": {}", levels.join(", "));
        }
        stated(&Remarked { remark, statement })
    }

    fn variables(&self) -> String {
        let remark = match self.response.role {
            _ if self.wide.is_some() => "A name for the measurement.",
            Role::Outcome | Role::Measurement => "Guess: the response, by its heading.",
            _ => "Guess: the response, as the last column of measurements.",
        };
        let response = match self.denominator {
            Some(total) => {
                let (count, name) = (self.response, &self.response.name);
                let remark = format!(
                    "Guess: {name} is a count out of {}, so the response is their ratio.",
                    total.name
                );
                Remarked::new(
                    remark,
                    format!(
                        "response {name} = {} / {}",
                        count.in_formula(),
                        total.in_formula()
                    ),
                )
            }
            None => Remarked::new(remark, self.response.declaration("response")),
        };

        let covariate = self.covariate.map(|column| {
            let remark = match column.role {
                Role::Treatment => {
                    "Guess: an amount with too many values for a factor, so it has a slope."
                }
                _ => "Guess: measured before the treatments, so the means are adjusted for it.",
            };
            stated(&Remarked::new(remark, column.declaration("covariate")))
        });
        stated(&response) + &covariate.unwrap_or_default()
    }

    fn unused(&self, layout: &Layout) -> String {
        let is_used = |column: &Column| {
            let factors = layout.factors().map(|factor| factor.column);
            let mut used = factors
                .chain([self.response])
                .chain(self.denominator)
                .chain(self.covariate);
            used.any(|other| other.name == column.name)
                || self.is_summary && ["n", "sd", "var"].contains(&&*column.name.to_lowercase())
        };
        let unused = self.table.columns.iter().filter(|column| !is_used(column));
        let lines: String = (unused.take(MOST_UNUSED))
            .map(|column| self.unused_column(column))
            .collect();
        match lines.is_empty() {
            true => lines,
            false => comment("Not used. To use one, declare it and put it in the model.") + &lines,
        }
    }

    fn unused_column(&self, column: &Column) -> String {
        let redundant = (self.redundant.iter()).find(|own| own.column.name == column.name);
        let (keyword, reason) = match (redundant, column.role) {
            (Some(redundant), _) => ("factor", redundant.reason.clone()),
            (_, Role::Position) => ("factor", "where the plot lies".to_owned()),
            _ if !column.stray_words.is_empty() => {
                let words = listed(&column.stray_words, 3);
                let reason = format!("{} is numbers but for {words}; see `missing`", column.name);
                ("covariate", reason)
            }
            (_, role) if !column.is_numeric || role.is_structural() => ("factor", String::new()),
            (_, Role::Outcome | Role::Measurement | Role::Unknown) => {
                ("covariate", "or the response instead".to_owned())
            }
            _ => ("covariate", String::new()),
        };
        let declaration = column.declaration(keyword);
        match reason.is_empty() {
            true => format!("# {declaration}\n"),
            false => format!("# {declaration}  # {reason}\n"),
        }
    }

    fn model(&self, layout: &Layout) -> String {
        if layout.factors().count() + self.covariate.iter().count() < 2 && layout.errors.is_empty()
        {
            return String::new();
        }

        let apart = layout.blocks.iter().chain(&layout.additive);
        let fixed = apart.filter(|factor| layout.is_fixed(factor));
        let mut terms: Vec<String> = fixed.map(|factor| factor.name().to_owned()).collect();
        let names: Vec<&str> = layout.crossed.iter().map(Factor::name).collect();
        let mut remark = match (names.len(), layout.order) {
            (0 | 1, _) => {
                terms.extend(names.iter().map(|&name| name.to_owned()));
                "Guess: the effects add up.".to_owned()
            }
            (_, 1) => {
                terms.push(names.join(" + "));
                "Guess: no interactions, since the rows are too few to test them.".to_owned()
            }
            (factors, order) if order < factors => {
                terms.push(format!("({})^{order}", names.join(" + ")));
                format!(
                    "Guess: no interactions of more than {order} factors, for want of cells or rows."
                )
            }
            _ => {
                terms.push(term(&layout.crossed));
                format!("Guess: {} may interact.", list(&names, 6))
            }
        };

        let is_uncrossed = |factor: &&Factor| {
            let lacks_cells = |other: &Factor| !factor.levels.meets_all(&other.levels);
            layout.crossed.iter().any(lacks_cells)
        };
        let uncrossed: Vec<&Factor> = layout.additive.iter().filter(is_uncrossed).collect();
        if !uncrossed.is_empty() {
            let names = list(uncrossed.into_iter().map(Factor::name), 6);
            remark += &format!(" Interactions with {names} would have empty cells.");
        }

        terms.extend(self.covariate.map(|column| column.name.clone()));
        if terms.is_empty() {
            (remark, terms) = ("Guess: nothing is compared.".to_owned(), vec!["1".into()]);
        }
        stated(&Remarked::new(
            remark,
            format!("model {}", terms.join(" + ")),
        ))
    }
}

fn nested_treatments(layout: &Layout) -> impl Iterator<Item = String> {
    let nested = layout.treatments().filter(|own| !own.parents.is_empty());
    nested.map(|factor| {
        let remark = "Its levels are treatments, and not units such as pens.";
        stated(&Remarked::new(remark, format!("fixed {}", factor.name())))
    })
}

fn commands(layout: &Layout) -> String {
    let has_fixed = layout.factors().any(|factor| layout.is_fixed(factor));
    let mut lines = vec!["show design".to_owned()];
    if has_fixed || layout.errors.is_empty() {
        lines.push("anova".to_owned());
    }
    if !layout.errors.is_empty() {
        lines.push("variances".to_owned());
    }

    let compared = layout.treatments().filter(|own| own.parents.is_empty());
    let compared: Vec<&Factor> = compared.take(3).collect();
    lines.extend(
        compared
            .iter()
            .map(|factor| format!("means {}", factor.name())),
    );
    if let [first, second, ..] = compared[..]
        && layout.order > 1
        && first.levels.meets_all(&second.levels)
        && first.levels.count * second.levels.count <= MOST_MEANS
    {
        lines.push(format!("means {}", term([first, second])));
    }
    lines.extend(
        compared
            .first()
            .map(|factor| format!("# compare {}", factor.name())),
    );
    lines.join("\n") + "\n"
}
