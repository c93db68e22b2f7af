//! Statements.

use super::{Call, Clause, Expr, LoopId, Reference, RoutineId, VarId, Variant};
use crate::Span;

#[derive(Clone, Debug)]
pub struct Block {
    /// With the braces; the whole file for the program.
    pub span: Span,
    pub statements: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub span: Span,
    /// It declares or writes a ghost variable, calls a lemma, branches or loops on a ghost value,
    /// or stands inside such a statement or a lemma.
    pub is_ghost: bool,
    pub kind: StmtKind,
}

/// `skip`, type names and global constants leave no statement.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `var` or `const`, also as the copy of an array. With no value it starts at its default.
    Declare {
        variable: VarId,
        value: Option<Expr>,
    },
    /// Declares one name for each of a procedure's results.
    DeclareResults {
        variables: Vec<VarId>,
        call: Call,
    },
    DeclareArray {
        variable: VarId,
        lengths: Vec<Expr>,
        /// The literal's lengths and its elements, row by row. The literal is rectangular. Below
        /// an empty row its lengths are unknown, so there may be fewer than dimensions.
        literal: Option<(Vec<usize>, Vec<Expr>)>,
    },
    /// A nested procedure, lemma or function.
    DeclareRoutine(RoutineId),
    /// Evaluates all the subscripts, then all the values, and then writes from the left. The targets
    /// are all ghost or all real. `x += e` is `x := x + e`, with no effect in the subscripts.
    Assign(Vec<(Place, Expr)>),
    /// Of a procedure or lemma. Results are dropped.
    Call(Call),
    Block(Block),
    /// `else if` is an `if` alone in the second block.
    If {
        condition: Expr,
        then: Block,
        otherwise: Option<Block>,
    },
    Switch {
        subject: Expr,
        cases: Vec<SwitchCase>,
        default: Option<Block>,
    },
    Loop(Box<Loop>),
    Break,
    Continue,
    /// With a value for each result, or with none.
    Return(Vec<Expr>),
    Assert(Expr),
    Assume(Expr),
    Havoc(Vec<VarId>),
    Error(Expr),
    Print(Vec<Expr>),
}

/// The target of an assignment: never a whole array.
#[derive(Clone, Debug)]
pub struct Place {
    pub reference: Reference,
    /// Positions among each record's sorted fields, outermost first.
    pub fields: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct SwitchCase {
    pub values: Vec<Expr>,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    /// From the keyword to the end of the guard or range.
    pub header: Span,
    pub kind: LoopKind,
    pub invariants: Vec<Clause>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub enum LoopKind {
    While { guard: Expr, variant: Option<Variant> },
    For { index: VarId, low: Expr, high: Expr, step: Option<Box<Expr>> },
}
