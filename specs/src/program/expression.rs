//! Expressions.

use num_bigint::BigInt;

use super::{
    Arithmetic, Block, Comparison, Connective, Fraction, Operator, RoutineId, Type, VarId, Word,
};
use crate::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    /// Without ranges: arithmetic is exact, and only a declared type asks a value to fit.
    pub ty: Type,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Int(BigInt),
    Real(Box<Fraction>),
    Bool(bool),
    String(String),
    Variable(VarId),
    /// A constant that is visible in the whole file.
    Constant(RoutineId),
    /// A procedure named as a value.
    Procedure(RoutineId),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// On two integers or two reals. `~e` is `e ^ -1`.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    Concatenate(Box<Expr>, Box<Expr>),
    /// `a <= b < c`. Each operand is evaluated once, and none after a comparison that fails.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    Logic(Connective, Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let {
        variable: VarId,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    /// A later binding's range may use the earlier variables.
    Quantified {
        quantifier: Quantifier,
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// In all dimensions at once. A variable's element is read after its subscripts' effects.
    Index {
        array: Box<Expr>,
        subscripts: Vec<Expr>,
    },
    /// `a[i := v]`
    Update {
        array: Box<Expr>,
        subscript: Box<Expr>,
        value: Box<Expr>,
    },
    /// `len(a, d)`, with the dimension counted from 0.
    Length {
        array: Box<Expr>,
        dimension: usize,
    },
    /// The field's position among the sorted fields.
    Field {
        record: Box<Expr>,
        field: usize,
    },
    /// In the order written, each with its position among the sorted fields.
    Record(Vec<(usize, Expr)>),
    Builtin(Builtin, Vec<Expr>),
    /// A function's value.
    Apply {
        function: RoutineId,
        arguments: Vec<Expr>,
    },
    /// A procedure's one result, which is neither ghost nor an array.
    Call(Box<Call>),
    Do {
        block: Block,
        value: Box<Expr>,
    },
    Old(Box<Expr>),
    /// The value with the variables as they were just before the innermost loop. Names declared
    /// since, and the loop's own index, keep their present values. A loop's guard and clauses are
    /// inside it; a `for` loop's bounds come before it. It holds no effect, and no `Old` holds it.
    Entry(Box<Expr>),
    /// No two overlap. `p alias q` is the negation of `disjoint(p, q)`.
    Disjoint(Vec<Reference>),
    /// `a:b:d`, with the dimension counted from 0. Only where `element` is one of an array's.
    Subscript {
        element: VarId,
        dimension: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    /// Its type holds no procedure.
    pub variable: VarId,
    /// Both ends included; `None` for all values of the type.
    pub range: Option<(Expr, Expr)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Abs,
    Min,
    Max,
    /// `u8(e)` and the like.
    Wrap(Word),
    /// `real(n)`
    ToReal,
    Floor,
    /// `len` of a string.
    StringLength,
    Permutation,
    /// `occurrences(a, v, n)`: how many of `a[1..n]` equal `v`. Any `n` outside `0..len(a)` fails
    /// `index`.
    Occurrences,
    /// The procedure value, then one value for each parameter that is not `out`.
    Pre,
    /// The procedure value, then one value for each parameter, and two for a `&` one.
    Post,
}

#[derive(Clone, Debug)]
pub struct Call {
    /// From the callee's name to the closing parenthesis.
    pub span: Span,
    pub callee: Callee,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Routine(RoutineId),
    /// A procedure value, read before the arguments are evaluated.
    Value(Expr),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expr),
    Reference(Reference),
}

/// A variable, a whole array, or with subscripts an element.
#[derive(Clone, Debug)]
pub struct Reference {
    pub span: Span,
    pub variable: VarId,
    pub subscripts: Vec<Expr>,
}

impl ExprKind {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Self {
        let left = Box::new(left);
        match operator {
            Operator::Arithmetic(operator) => Self::Arithmetic(operator, left, Box::new(right)),
            Operator::Concatenate => Self::Concatenate(left, Box::new(right)),
            Operator::Comparison(comparison) => Self::Compare(left, vec![(comparison, right)]),
            Operator::Logic(connective) => Self::Logic(connective, left, Box::new(right)),
        }
    }
}

impl Expr {
    /// The operands of the outermost `&&`s, in order.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        let mut conjuncts = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if let ExprKind::Logic(Connective::And, left, right) = &expr.kind {
                pending.extend([&**right, left]);
            } else {
                conjuncts.push(expr);
            }
        }
        conjuncts
    }
}
