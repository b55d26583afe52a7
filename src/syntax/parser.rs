//! A script to its statements and its syntax errors.

use std::sync::Arc;

use super::build::Builder;
use super::grammar::{Failure, Rule, recognise};
use super::keywords::{LATER_STATEMENTS, first_token, statement_keyword};
use super::scan::{Piece, scan};
use super::tree::{Declaration, Statement, StatementKind};
use super::{habits, mistakes};
use crate::diagnostic::{Diagnostic, Result, Source, Span, limits};

/// More errors than this are noise: the file is probably not a script.
const MOST_ERRORS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Script,
    /// Also takes a bare function or equation. A script does not, because there a line that was
    /// meant to continue the one above would silently become a command of its own.
    Interactive,
}

#[derive(Default)]
pub struct Script {
    pub statements: Vec<Statement>,
    /// The comments outside statements.
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
    /// The text of each statement that has an error.
    pub garbled: Vec<Span>,
    /// Whether a statement with an error may have been a declaration.
    pub lacks_declarations: bool,
}

pub fn parse(source: &Arc<Source>, dialect: Dialect) -> Script {
    let mut script = Script::default();
    if let Err(error) = limits::SCRIPT_BYTES.check(source.text.len()) {
        script.errors.push(error.at(&Span::new(source, 0, 0)));
        return script;
    }

    let mut pieces = scan(source).0.into_iter().peekable();
    while let Some(piece) = pieces.next().filter(|_| script.errors.len() < MOST_ERRORS) {
        let mut span = match piece {
            Piece::Statement(span) => span,
            Piece::Comment(span) => {
                script.comments.push(span);
                continue;
            }
            Piece::Fault(error) => {
                script.lacks_declarations = true;
                script.errors.push(error);
                continue;
            }
        };

        match statement(&span, dialect) {
            Ok(statement) => script.statements.push(statement),
            Err(error) => {
                while let Some(Piece::Statement(next)) = pieces.next_if(is_subcommand) {
                    span = span.to(&next);
                }
                script.refuse(span, error);
            }
        }
    }

    script
}

/// SPSS continues a command on lines that start with a slash. They are one mistake.
fn is_subcommand(piece: &Piece) -> bool {
    matches!(piece, Piece::Statement(span) if span.text().starts_with('/'))
}

impl Script {
    fn refuse(&mut self, span: Span, error: Diagnostic) {
        let keyword = statement_keyword(first_token(span.text()));
        self.lacks_declarations |= !keyword.is_some_and(|keyword| keyword.is_command);

        self.errors.push(as_habit(error, &span, &self.statements));
        self.garbled.push(span);
    }
}

/// The error, or in its place one that knows the habit behind it.
fn as_habit(error: Diagnostic, span: &Span, earlier: &[Statement]) -> Diagnostic {
    match habits::translate(span, earlier) {
        Some(habit) => habit.at(error.span().unwrap_or(span)),
        None => error,
    }
}

/// The error that a line of the REPL would have in a script, where nothing is a bare function.
pub fn error_in_script(span: &Span) -> Option<Diagnostic> {
    let error = statement(span, Dialect::Script).err()?;
    Some(as_habit(error, span, &[]))
}

fn statement(span: &Span, dialect: Dialect) -> Result<Statement> {
    let builder = Builder { whole: span };
    match (recognise(Rule::statement, span.text()), dialect) {
        (Ok(pair), Dialect::Script) => builder.statement(pair),
        (Ok(pair), Dialect::Interactive) => builder
            .statement(pair)
            .map(|statement| with_bare_reading(&builder, statement)),
        (Err(failure), Dialect::Script) => Err(mistakes::explain(span, &failure)),
        (Err(failure), Dialect::Interactive) => bare(&builder, &failure),
    }
}

/// Notes that a line such as `variances` is also a bare function, should `let` have named it.
fn with_bare_reading(builder: &Builder, mut statement: Statement) -> Statement {
    let text = builder.whole.text();

    // An estimate takes no `by`, so `variance by A` has only the one reading.
    let is_variance_by = matches!(
        statement.kind,
        StatementKind::Declaration(Declaration::VarianceBy(_))
    );
    if LATER_STATEMENTS.contains(&first_token(text))
        && !is_variance_by
        && let Ok(pair) = recognise(Rule::bare, text)
    {
        statement.as_bare = builder.bare(pair).ok().map(Box::new);
    }

    statement
}

/// A line of the REPL that is no statement, as a bare function or equation.
fn bare(builder: &Builder, as_statement: &Failure) -> Result<Statement> {
    let (span, text) = (builder.whole, builder.whole.text());
    let keyword = mistakes::intended_keyword(text);
    let is_later = keyword.is_some_and(|keyword| LATER_STATEMENTS.contains(&keyword));
    let refusal = || mistakes::explain(span, as_statement);

    if keyword.is_some() && !is_later || habits::is_foreign_call(text) {
        return Err(refusal());
    }

    match recognise(Rule::bare, text) {
        Ok(pair) if is_later || as_statement.at > 0 => builder.bare(pair).map_err(|_| refusal()),
        Ok(pair) => builder.bare(pair),
        Err(failure) if !is_later && as_statement.at == 0 && failure.at > 0 => {
            Err(mistakes::explain(span, &failure))
        }
        Err(_) => Err(refusal()),
    }
}
