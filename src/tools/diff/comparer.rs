//! How the meaning of a statement in one script stands to that of one in the other.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::Verdict;
use super::choices::Aspect;
use super::meaning::{Item, Role};
use super::row_space::{Key, KeyedRow, RowSpace};
use crate::diagnostic::Result;
use crate::math::exact::{Echelon, Rational, Row, row};

#[derive(Default)]
pub struct Comparer {
    keys: RefCell<IndexSet<Key>>,
}

impl Comparer {
    fn row(&self, keyed: &KeyedRow) -> Row {
        row::collect(
            keyed
                .iter()
                .map(|(key, value)| {
                    (
                        self.keys.borrow_mut().insert_full(key.clone()).0,
                        value.clone(),
                    )
                })
                .collect(),
        )
    }

    /// A covariate that only the other script declares has a slope of 0 in this one.
    fn rows(&self, own: &[&RowSpace], other: &[&RowSpace]) -> Option<Vec<Row>> {
        let mut rows: Vec<KeyedRow> = own
            .iter()
            .map(|part| part.rows.clone())
            .collect::<Option<Vec<_>>>()?
            .concat();
        for name in other[0]
            .covariates
            .iter()
            .filter(|name| !own[0].covariates.contains(name))
        {
            rows.extend(
                own[0]
                    .cells
                    .iter()
                    .map(|cell| vec![((name.clone(), cell.clone()), Rational::ONE)]),
            );
        }
        Some(rows.iter().map(|keyed| self.row(keyed)).collect())
    }

    /// How the span of the new parts stands to that of the old.
    fn relation(&self, old: &[&RowSpace], new: &[&RowSpace]) -> Result<Verdict> {
        let (Some(before), Some(after)) = (self.rows(old, new), self.rows(new, old)) else {
            let same = old
                .iter()
                .zip(new)
                .all(|(old, new)| old.description == new.description);
            return Ok(if same {
                Verdict::Unchanged
            } else {
                Verdict::Different
            });
        };
        Ok(
            match (
                before == after || spans(&after, &before)?,
                before == after || spans(&before, &after)?,
            ) {
                (true, true) => Verdict::Unchanged,
                (true, false) => Verdict::Stronger,
                (false, true) => Verdict::Weaker,
                (false, false) => Verdict::Different,
            },
        )
    }

    /// An estimate keeps its meaning only if the function does, scale and all.
    fn same_function(&self, old: &Item, new: &Item) -> Result<bool> {
        let (Some(before), Some(after), Some(given)) = (
            self.rows(&[&old.own], &[&old.own]),
            self.rows(&[&new.own], &[&new.own]),
            self.rows(&[&new.given], &[&old.given]),
        ) else {
            return Ok(old.own.description == new.own.description);
        };

        let differences = before.iter().zip(&after).map(|(before, after)| {
            row::combine([(&Rational::ONE, before), (&Rational::NEG_ONE, after)])
        });
        Ok(before.len() == after.len() && spans(&given, &differences.collect::<Vec<_>>())?)
    }

    /// The verdict, and its reason where the statement's own equations are not the cause.
    pub fn judge(&self, old: &Item, new: &Item) -> Result<(Verdict, Option<String>)> {
        // Other errors can mean other cells, and then the equations are not comparable.
        let is_of_errors = |choice: &&(Aspect, String)| choice.0 == Aspect::Errors;
        if old.choices.iter().find(is_of_errors) != new.choices.iter().find(is_of_errors) {
            return Ok((
                Verdict::Different,
                Aspect::Errors.reason().map(str::to_owned),
            ));
        }

        if old.role == Role::Constraint {
            return Ok((self.relation(&[&old.own], &[&new.own])?, None));
        }

        for (before, after, what) in [
            (
                &old.model,
                &new.model,
                "the model and constraints above it are",
            ),
            (&old.given, &new.given, "what it takes as given is"),
        ] {
            let relation = self.relation(&[before], &[after])?;
            if relation != Verdict::Unchanged {
                return Ok((
                    Verdict::Different,
                    Some(format!("{what} {}", format!("{relation:?}").to_lowercase())),
                ));
            }
        }

        let own = match old.role {
            Role::Estimate => {
                if self.same_function(old, new)? {
                    Verdict::Unchanged
                } else {
                    Verdict::Different
                }
            }
            _ => self.relation(&[&old.given, &old.own], &[&new.given, &new.own])?,
        };

        Ok(match own {
            Verdict::Unchanged => match old
                .choices
                .iter()
                .zip(&new.choices)
                .find(|(old, new)| old != new)
            {
                Some(((aspect, _), _)) => (
                    Verdict::Different,
                    aspect
                        .reason()
                        .filter(|_| old.text == new.text)
                        .map(str::to_owned),
                ),
                None => (own, None),
            },
            _ if new.own.rows.is_none() => (
                own,
                Some("the design is too large to compare more than the text".into()),
            ),
            _ => (
                own,
                (old.text == new.text)
                    .then(|| "a name, level or weight that it uses changed".into()),
            ),
        })
    }
}

fn spans(rows: &[Row], others: &[Row]) -> Result<bool> {
    let mut echelon = Echelon::default();
    rows.iter()
        .try_for_each(|row| echelon.grows(row.clone()).map(drop))?;
    others.iter().try_fold(true, |all, row| {
        Ok(all && echelon.reduce(row.clone())?.is_empty())
    })
}
