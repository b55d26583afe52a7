//! `anv diff`: which hypotheses and constraints changed in meaning, and which only in spelling.

mod choices;
mod comparer;
mod meaning;
mod row_space;
mod verdict;

use std::path::Path;
use std::sync::Arc;

use comparer::Comparer;
use meaning::{Item, Role, declarations, of_command, of_errors, of_restriction};
pub use verdict::Verdict;

use crate::data::Disk;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::interpreter::name_of_script;
use crate::interpreter::plan::{Action, PlannedStatement};
use crate::interpreter::resolve::{Cells, Resolver};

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

/// What a script's plan says.
#[derive(Default)]
struct Reading {
    items: Vec<Item>,
    /// The restrictions that are among the items.
    seen: Vec<Span>,
}

impl Reading {
    /// Adds the model and the constraints now in force, each once.
    fn add_restrictions(&mut self, resolver: &mut Resolver) -> Result<()> {
        for restriction in resolver.restrictions()? {
            if !self.seen.contains(&restriction.span) {
                self.items.push(of_restriction(&restriction)?);
                self.seen.push(restriction.span);
            }
        }
        Ok(())
    }

    fn add(&mut self, planned: &PlannedStatement, resolver: &mut Resolver) -> Result<()> {
        let span = &planned.statement.span;
        match &planned.action {
            Action::Command(command) => {
                self.add_restrictions(resolver)?;
                self.items.extend(
                    of_command(command, span, &resolver.state).map_err(|error| error.at(span))?,
                );
                Ok(())
            }
            Action::FailedCommand(error) | Action::FailedDeclaration(error) => Err(error.clone()),
            Action::Declaration | Action::Include(_) | Action::Expect(_) => Ok(()),
        }
    }
}

/// The items of a script, and the declarations in force at its end.
fn read(path: &Path, other: &Path) -> std::result::Result<(Vec<Item>, Resolver), Vec<Diagnostic>> {
    let mut resolver = Resolver::new(Arc::new(Disk::default()), Cells::AtHandOrPlanned);
    // Git hands over an old version in a temporary folder, far from its data.
    resolver.fallbacks = vec![
        other.parent().unwrap_or(Path::new("")).to_owned(),
        Default::default(),
    ];
    let script = resolver
        .script_in_file(path, &name_of_script(path))
        .map_err(|error| vec![error])?;

    let (mut reading, mut errors) = (Reading::default(), Vec::new());
    resolver.walk(&script, &mut |planned, resolver| match planned {
        Ok(planned) if is_assertion(&planned) => true,
        Ok(planned) => {
            errors.extend(reading.add(&planned, resolver).err());
            !matches!(planned.action, Action::FailedDeclaration(_))
        }
        Err(garbled) => {
            errors.extend(garbled.parsed.errors.iter().cloned());
            false
        }
    });

    if errors.is_empty() {
        errors.extend(reading.add_restrictions(&mut resolver).err());
    }
    if errors.is_empty() {
        Ok((reading.items, resolver))
    } else {
        Err(errors)
    }
}

/// An `expect` changes no meaning, even one that names no result.
fn is_assertion(planned: &PlannedStatement) -> bool {
    use crate::syntax::tree::{Command, StatementKind};
    matches!(
        planned.statement.kind,
        StatementKind::Command(Command::Expect { .. }, _)
    )
}

/// Compares two scripts' hypotheses and constraints by their row spaces.
///
/// # Errors
/// Those that keep either script from being understood.
pub fn diff(old: &Path, new: &Path) -> std::result::Result<Vec<Change>, Vec<Diagnostic>> {
    let mut scripts = [read(old, new)?, read(new, old)?];

    // A design file has no command to show a change in its declarations.
    if scripts
        .iter()
        .flat_map(|script| &script.0)
        .all(|item| item.role == Role::Constraint)
    {
        scripts
            .iter_mut()
            .for_each(|(items, resolver)| items.extend(declarations(resolver)));
    }

    for (items, resolver) in &mut scripts {
        items.append(&mut of_errors(resolver));
    }

    let ([old, new], comparer) = (scripts.map(|script| script.0), Comparer::default());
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
