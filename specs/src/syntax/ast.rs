//! The program as written. Nothing is resolved, and every node knows its place in the text.
//!
//! No tree is deeper than `MAX_DEPTH`, so passes may recurse. An `Error` node
//! stands for text whose syntax error has been reported already.

use num_bigint::BigInt;

use crate::Span;
use crate::program::{Arithmetic, Comparison, Fraction, Operator, Quantifier};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub span: Span,
    /// In Unicode normal form C.
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// With the braces.
    pub span: Span,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Item {
    /// Without the `;` or `in` that ends it.
    pub span: Span,
    pub kind: ItemKind,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Variable(Box<Variable>),
    Array(Box<Array>),
    Routine(Box<Routine>),
    Type {
        name: Name,
        definition: Type,
    },
    /// The parser reports one that is not at the top level.
    Include {
        path: String,
        path_span: Span,
    },
    Skip,
    /// Neither list is empty.
    Assign {
        places: Vec<Place>,
        values: Vec<Expr>,
    },
    /// `x += e`
    Update {
        place: Place,
        operator: Arithmetic,
        value: Expr,
    },
    Call(Call),
    Block(Block),
    If(Box<If>),
    While(Box<While>),
    For(Box<For>),
    Switch(Box<Switch>),
    Break,
    Continue,
    Return(Vec<Expr>),
    Assert(Expr),
    Assume(Expr),
    Havoc(Vec<Name>),
    /// The statement `error e`.
    Fail(Expr),
    Print(Vec<Expr>),
    /// Its span is among those skipped. It may have declared or assigned any name in it.
    Error,
}

/// `var` or `const`.
#[derive(Clone, Debug)]
pub struct Variable {
    pub is_ghost: bool,
    pub is_constant: bool,
    /// Not empty.
    pub names: Vec<Name>,
    /// Of each name.
    pub ty: Option<Type>,
    /// A constant always has some. `ty` may be missing as well.
    pub values: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Array {
    pub is_ghost: bool,
    /// Not empty.
    pub lengths: Vec<Expr>,
    pub name: Name,
    pub element: Type,
    pub literal: Option<Literal>,
}

/// `[1, 2]` or `[[1], [2]]`. It may be ragged, or mix values with rows.
#[derive(Clone, Debug)]
pub struct Literal {
    pub span: Span,
    pub elements: Vec<Element>,
}

#[derive(Clone, Debug)]
pub enum Element {
    Value(Expr),
    Row(Literal),
}

#[derive(Clone, Debug)]
pub struct Routine {
    /// From the first keyword to the end of the signature, without the clauses.
    pub header: Span,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// Of any kind but `Invariant`, in the order written.
    pub clauses: Vec<Clause>,
    pub kind: RoutineKind,
}

/// A routine with no body is defined elsewhere.
#[derive(Clone, Debug)]
pub enum RoutineKind {
    Function {
        result: Type,
        body: Option<Expr>,
    },
    Procedure {
        is_partial: bool,
        imports: Vec<Name>,
        results: Vec<Parameter>,
        body: Option<Block>,
        alternatives: Vec<Alternative>,
    },
    Lemma {
        body: Option<Block>,
    },
}

/// Also a result.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub span: Span,
    pub is_ghost: bool,
    pub name: Name,
    /// How many `[]` follow the name.
    pub dimensions: usize,
    pub mode: Mode,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Nothing written.
    Value,
    In,
    /// `&`
    Reference,
    InOut,
    /// `const &`
    ConstantReference,
    Out,
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// With the keyword.
    pub span: Span,
    pub kind: ClauseKind,
}

#[derive(Clone, Debug)]
pub enum ClauseKind {
    Requires(Expr),
    Ensures(Expr),
    /// Empty for `modifies nothing`.
    Modifies(Vec<Name>),
    Invariant(Expr),
    /// Not empty.
    Variant(Vec<Expr>),
    /// A clause that could not be read, or that does not belong where it stands.
    Error,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    /// From the `|` to the end of the block or `same`.
    pub span: Span,
    /// The groups with their parentheses, or the word `otherwise`.
    pub header: Span,
    /// `None` for `otherwise`. Each group has two names or more.
    pub groups: Option<Vec<Vec<Name>>>,
    /// `None` for `same`.
    pub block: Option<Block>,
}

/// The target of an assignment.
#[derive(Clone, Debug)]
pub struct Place {
    pub span: Span,
    pub name: Name,
    pub selectors: Vec<Selector>,
}

#[derive(Clone, Debug)]
pub enum Selector {
    /// `span` includes the brackets.
    Subscript {
        span: Span,
        value: Expr,
    },
    Field(Name),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// From the callee's name to the closing parenthesis.
    pub span: Span,
    pub callee: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct If {
    pub condition: Expr,
    pub then: Block,
    pub otherwise: Option<Else>,
}

#[derive(Clone, Debug)]
pub enum Else {
    Block(Block),
    /// `span` starts at the `if`.
    If {
        span: Span,
        statement: Box<If>,
    },
}

#[derive(Clone, Debug)]
pub struct While {
    /// From the keyword to the end of the guard.
    pub header: Span,
    pub guard: Expr,
    /// `Invariant`, `Variant` or `Error`.
    pub clauses: Vec<Clause>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct For {
    /// From the keyword to the end of the range and step.
    pub header: Span,
    pub index: Name,
    pub low: Expr,
    pub high: Expr,
    pub step: Option<Expr>,
    /// `Invariant` or `Error`.
    pub clauses: Vec<Clause>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub subject: Expr,
    pub cases: Vec<Case>,
    pub default: Option<Block>,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// From the keyword to the end of the block.
    pub span: Span,
    /// Not empty.
    pub values: Vec<Expr>,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Int,
    Bool,
    String,
    Named(Name),
    /// `range(0, 9)`
    Applied(Box<Call>),
    /// In the order written, and not empty.
    Record(Vec<(Name, Type)>),
    Procedure(Vec<(Mode, Type)>),
    Error,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Never negative.
    Int(BigInt),
    Real(Box<Fraction>),
    Bool(bool),
    /// With its escapes replaced.
    String(String),
    Name(Name),
    Paren(Box<Expr>),
    Negate(Box<Expr>),
    Complement(Box<Expr>),
    Not(Box<Expr>),
    Binary {
        operator: Operator,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `a <= b < c`: one link or more. Several go in one direction and hold no `!=`.
    Compare {
        first: Box<Expr>,
        links: Vec<(Comparison, Expr)>,
    },
    Alias(Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let {
        name: Name,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    Quantified {
        quantifier: Quantifier,
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// One subscript: `a[i][j]` is two of these.
    Index {
        array: Box<Expr>,
        subscript: Box<Expr>,
    },
    /// `a[i := v]`
    Update {
        array: Box<Expr>,
        subscript: Box<Expr>,
        value: Box<Expr>,
    },
    Field {
        record: Box<Expr>,
        field: Name,
    },
    /// In the order written, and not empty.
    Record(Vec<(Name, Expr)>),
    Call(Box<Call>),
    /// `a:b:d`
    SubscriptOf(Box<SubscriptOf>),
    Old(Box<Expr>),
    /// The block's span includes the braces, and so the value.
    Do {
        block: Block,
        value: Box<Expr>,
    },
    Error,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub span: Span,
    pub name: Name,
    pub domain: Domain,
}

#[derive(Clone, Debug)]
pub enum Domain {
    Range { low: Expr, high: Expr },
    Type(Type),
}

#[derive(Clone, Debug)]
pub struct SubscriptOf {
    pub array: Name,
    pub element: Name,
    /// As written, so counted from 1.
    pub dimension: BigInt,
    pub dimension_span: Span,
}

impl Item {
    pub fn declared_names(&self) -> &[Name] {
        use ItemKind::*;
        std::slice::from_ref(match &self.kind {
            Variable(variable) => return &variable.names,
            Array(array) => &array.name,
            Routine(routine) => &routine.name,
            Type { name, .. } => name,
            Include { .. } | Skip | Assign { .. } | Update { .. } | Call(_) | Error => return &[],
            Block(_) | If(_) | While(_) | For(_) | Switch(_) | Break | Continue => return &[],
            Return(_) | Assert(_) | Assume(_) | Havoc(_) | Fail(_) | Print(_) => return &[],
        })
    }
}

impl Routine {
    pub fn has_body(&self) -> bool {
        match &self.kind {
            RoutineKind::Function { body, .. } => body.is_some(),
            RoutineKind::Procedure { body, .. } | RoutineKind::Lemma { body } => body.is_some(),
        }
    }
}

impl Clause {
    pub fn exprs(&self) -> &[Expr] {
        use ClauseKind::*;
        match &self.kind {
            Requires(expr) | Ensures(expr) | Invariant(expr) => std::slice::from_ref(expr),
            Variant(components) => components,
            Modifies(_) | Error => &[],
        }
    }
}

impl Expr {
    pub fn without_parentheses(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }
}
