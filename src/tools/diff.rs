//! `anv diff`: which hypotheses and constraints changed in meaning, and which only in spelling.

use std::cell::RefCell;
use std::path::Path;

use indexmap::IndexSet;

use super::meaning::{Item, Key, KeyedRow, Role, Rows};
use crate::diagnostic::{Diagnostic, Result};
use crate::interpreter::session::{Mode, Session};
use crate::math::exact::{Echelon, Rational, Row, row};

/// What became of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The same text and the same meaning.
    Unchanged,
    /// Other text, with the same meaning.
    Respelled,
    /// It now says all that it said, and more.
    Stronger,
    /// It now says only a part of what it said.
    Weaker,
    /// It changed in some other way.
    Different,
    /// It is only in the new script.
    Added,
    /// It is only in the old script.
    Removed,
}

/// One hypothesis, constraint or table, in two versions of a script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// What became of it.
    pub verdict: Verdict,
    /// The statement in the old script, on one line.
    pub old: Option<String>,
    /// The statement in the new script.
    pub new: Option<String>,
    /// Why it changed, where its own equations are not the cause.
    pub reason: Option<String>,
}

#[derive(Default)]
struct Comparer {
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
    fn rows(&self, own: &[&Rows], other: &[&Rows]) -> Option<Vec<Row>> {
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
    fn relation(&self, old: &[&Rows], new: &[&Rows]) -> Result<Verdict> {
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
        spans(
            &given,
            &[row::combine([
                (&Rational::ONE, &before[0]),
                (&Rational::NEG_ONE, &after[0]),
            ])],
        )
    }

    fn judge(&self, old: &Item, new: &Item) -> Result<(Verdict, Option<String>)> {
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
            Verdict::Unchanged if old.settings != new.settings => (
                Verdict::Different,
                (old.text == new.text)
                    .then(|| "the order of the terms, or the cells, changed".into()),
            ),
            Verdict::Unchanged => (own, None),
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

/// For each new item, its old one: by text, then by name and meaning, by name, by meaning, and last by order.
fn pair(comparer: &Comparer, old: &[Item], new: &[Item]) -> Result<Vec<Option<usize>>> {
    let mut partners = vec![None; new.len()];
    for round in 0..5 {
        for (at, after) in new.iter().enumerate() {
            for (index, before) in old
                .iter()
                .enumerate()
                .filter(|(_, before)| before.role == after.role)
            {
                if partners[at].is_some() || partners.contains(&Some(index)) {
                    continue;
                }
                let named = after.name.is_some() && before.name == after.name;
                let same = || {
                    comparer
                        .judge(before, after)
                        .map(|judged| judged.0 == Verdict::Unchanged)
                };
                let matches = match round {
                    0 => before.text == after.text,
                    1 => named && same()?,
                    2 => named,
                    3 => after.role != Role::Other && same()?,
                    _ => before.name.is_none() && after.name.is_none(),
                };
                partners[at] = matches.then_some(index);
            }
        }
    }
    Ok(partners)
}

fn recorded(path: &Path, other: &Path) -> std::result::Result<Session, Vec<Diagnostic>> {
    // Git hands over an old version in a temporary folder, far from its data.
    let fallbacks = vec![
        other.parent().unwrap_or(Path::new("")).to_owned(),
        Default::default(),
    ];
    let mut session = Session {
        mode: Mode::Record,
        fallbacks,
        ..Session::new()
    };
    let mut errors: Vec<Diagnostic> = session
        .run_file(path)
        .diagnostics()
        .filter(|diagnostic| diagnostic.is_error())
        .cloned()
        .collect();
    if errors.is_empty() {
        errors.extend(session.record_constraints().err());
    }
    if errors.is_empty() {
        Ok(session)
    } else {
        Err(errors)
    }
}

/// Compares two scripts' hypotheses and constraints by their row spaces.
///
/// # Errors
/// Those that keep either script from being understood.
pub fn diff(old: &Path, new: &Path) -> std::result::Result<Vec<Change>, Vec<Diagnostic>> {
    let mut sessions = [recorded(old, new)?, recorded(new, old)?];
    if sessions
        .iter()
        .flat_map(|session| &session.record.items)
        .all(|item| item.role == Role::Constraint)
    {
        sessions.iter_mut().for_each(Session::record_design);
    }
    let ([old, new], comparer) = (
        sessions.map(|session| session.record.items),
        Comparer::default(),
    );
    let partners = pair(&comparer, &old, &new).map_err(|error| vec![error])?;
    let mut changes = Vec::new();
    for (after, partner) in new.iter().zip(&partners) {
        let before = partner.map(|at| &old[at]);
        let (verdict, reason) = before
            .map_or(Ok((Verdict::Added, None)), |before| {
                comparer.judge(before, after)
            })
            .map_err(|error| vec![error])?;
        let respelled =
            verdict == Verdict::Unchanged && before.is_some_and(|before| before.text != after.text);
        changes.push(Change {
            verdict: if respelled {
                Verdict::Respelled
            } else {
                verdict
            },
            old: before.map(|item| item.text.clone()),
            new: Some(after.text.clone()),
            reason,
        });
    }
    let gone = old
        .iter()
        .enumerate()
        .filter(|(at, _)| !partners.contains(&Some(*at)));
    changes.extend(gone.map(|(_, item)| Change {
        verdict: Verdict::Removed,
        old: Some(item.text.clone()),
        new: None,
        reason: None,
    }));
    Ok(changes)
}
