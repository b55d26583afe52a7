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
    /// A line of the REPL that is also a bare function or equation, as that. It holds if `let` has
    /// named the line's first word.
    pub as_bare: Option<Box<Statement>>,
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
    Within {
        df: Word,
        ss: Vec<Vec<Word>>,
    },
    Absent(Vec<Subscripts>),
    Model(Vec<ModelPart>),
    Constraint(Option<Word>, Restriction),
    Drop(Vec<Word>),
    Let(Word, Expression),
    Include(Word),
    Set(Word, Word),
    /// A variable's name, and the text that stands for it in headings.
    Label(Word, Word),
    Random(Vec<Splits>),
    Fixed(Vec<Splits>),
    Repeated(Repeated),
    VarianceBy(Term),
    Weight(Variable),
}

#[derive(Clone, Debug)]
pub enum ModelPart {
    Term(Term),
    /// `(A + B + C)^2`.
    UpToOrder {
        terms: Vec<Term>,
        order: Word,
    },
}

/// `rep/water/tillage`: each term splits the units of those before it. A plain term is a list of one.
pub type Splits = Vec<Term>;

#[derive(Clone, Debug)]
pub struct Repeated {
    pub within: Vec<Term>,
    pub subject: Term,
    /// The word after `using`.
    pub covariance: Option<Word>,
}

#[derive(Clone, Debug)]
pub enum Command {
    Test(Test),
    Estimate(Estimate),
    Anova,
    ExplainAnova,
    ExplainTest(Test),
    Trend(Term),
    ExplainTrend(Term),
    PowerAnova,
    PowerTest(Test),
    Variances,
    Predict(Term),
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
pub struct Estimate {
    pub name: Option<Word>,
    pub function: Expression,
    /// The `for` variables.
    pub repeats: Vec<(Word, Domain)>,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Term(Term),
    Equations(Vec<Group>),
}

#[derive(Clone, Debug)]
pub enum Show {
    Design,
    Cells(Option<Term>),
    W,
    G,
    H(Word),
    Covariance(Term),
}

#[derive(Clone, Debug)]
pub enum Plot {
    Means(Term),
    Compare(Term),
    Predict(Term),
    Fit(Term),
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
    Together,
    /// Some of `sizes`, `points` and `letters`.
    With(Vec<Word>),
    Target(Word),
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
    /// `= row()`.
    pub is_row_number: bool,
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
    /// The values after `missing`.
    pub missing: Vec<Word>,
    /// The columns after `fill`.
    pub fill: Vec<Word>,
    pub filter: Option<Condition>,
}

#[derive(Clone, Debug)]
pub enum Layout {
    Long,
    Wide(Vec<Word>),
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
    Call(Word, Vec<Expression>),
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
