//! The tree of a script.

use std::cmp::Ordering;

use crate::diagnostic::Span;

/// A name, label, string or number, without its quotes.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub kind: StatementKind,
    /// The keyword that a bare line of the REPL leaves out.
    pub implied: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Declaration(Declaration),
    Command(Command, Vec<Modifier>),
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Factors(Vec<Factor>),
    Responses(Vec<Variable>),
    Covariates(Vec<Variable>),
    Data(Data),
    Within { df: Word, ss: Vec<Vec<Word>> },
    Absent(Vec<Subscripts>),
    Model(Vec<Term>),
    Constraint(Option<Word>, Restriction),
    Drop(Vec<Word>),
    Let(Word, Expression),
    Include(Word),
    Set(Word, Word),
}

#[derive(Clone, Debug)]
pub enum Command {
    Test(Test),
    Estimate(Option<Word>, Expression),
    Anova,
    ExplainAnova,
    ExplainTest(Test),
    Reduction {
        restricted: bool,
        added: Vec<Term>,
        after: Vec<Term>,
    },
    Means(Term),
    Compare(Term),
    Effects,
    Impute,
    Diagnose,
    Show(Show),
    Plot(Plot),
    Expect {
        target: Word,
        comparator: Comparator,
        value: Word,
    },
}

#[derive(Clone, Debug)]
pub struct Test {
    pub name: Option<Word>,
    pub subject: Subject,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Term(Term),
    Equations(Vec<Group>),
}

#[derive(Clone, Debug)]
pub enum Show {
    Design,
    Cells,
    W,
    G,
    H(Word),
    Covariance(Term),
}

#[derive(Clone, Debug)]
pub enum Plot {
    Means(Term),
    Compare(Term),
    Residuals,
    Design,
}

#[derive(Clone, Debug)]
pub struct Modifier {
    pub keyword: Word,
    pub span: Span,
    pub kind: ModifierKind,
}

#[derive(Clone, Debug)]
pub enum ModifierKind {
    Using(Word),
    Partial,
    Given(Restriction),
    GivenName(Word),
    Against(Term),
    At(Vec<(Word, Word)>),
    On(Word),
    By(Term),
    Versus(Vec<Word>),
    Adjust(Word),
    Type(Word),
    To(Word),
}

#[derive(Clone, Debug)]
pub enum Restriction {
    Without(Vec<Term>),
    Equations(Vec<Group>),
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub name: Word,
    pub heading: Option<Word>,
    pub parents: Vec<Word>,
    pub levels: Option<Vec<Level>>,
}

#[derive(Clone, Debug)]
pub enum Level {
    Label(Word),
    Range(Word, Word),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Word,
    pub formula: Option<Expression>,
}

#[derive(Clone, Debug)]
pub struct Data {
    pub span: Span,
    pub layout: Layout,
    pub source: DataSource,
    /// Each option's keyword and value.
    pub options: Vec<(Word, Word)>,
    pub filter: Option<Condition>,
}

#[derive(Clone, Debug)]
pub enum Layout {
    Long,
    Wide(Word),
    Summary,
}

#[derive(Clone, Debug)]
pub enum DataSource {
    File(Word),
    Table(Vec<TableRow>),
}

#[derive(Clone, Debug)]
pub struct TableRow {
    pub span: Span,
    pub values: Vec<Word>,
    /// In a line per cell, how many values stand before the colon.
    pub colon: Option<usize>,
}

/// The orderings of left against right for which a comparison holds.
pub type Comparator = &'static [Ordering];

#[derive(Clone, Debug)]
pub enum Condition {
    Compare(Word, Comparator, Word),
    In(Word, Vec<Level>),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Debug)]
pub struct Term {
    pub span: Span,
    pub names: Vec<Word>,
    /// The names in brackets, as `line` in `sire(line)`.
    pub parents: Vec<Word>,
}

/// Chains of equal expressions, repeated for every combination of the `for` variables.
#[derive(Clone, Debug)]
pub struct Group {
    pub span: Span,
    pub chains: Vec<Vec<Expression>>,
    pub repeats: Vec<(Word, Domain)>,
}

#[derive(Clone, Debug)]
pub enum Domain {
    Factor(Word),
    Levels(Vec<Level>),
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub kind: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(String),
    Name(String),
    Heading(String),
    /// The characters after `mu`.
    Compact(String),
    Mean(Subscripts),
    Slope(Word, Option<Subscripts>),
    Call(Word, Box<Expression>),
    Negative(Box<Expression>),
    /// Operators of one precedence, applied from left to right; flat, so long sums need no depth.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug)]
pub struct Subscripts {
    pub span: Span,
    pub items: Vec<Subscript>,
}

#[derive(Clone, Debug)]
pub struct Subscript {
    pub factor: Option<Word>,
    /// `None` for the dot.
    pub levels: Option<Vec<Level>>,
}
