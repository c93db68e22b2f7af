//! The checked program: names resolved, types known, effects computed. Nothing here is looked up
//! by spelling, and every value of these types that `check` returns is free of static errors.

mod build;
mod combination;
mod expression;
mod number;
mod obligation;
mod operator;
mod routine;
mod statement;
mod structure;
mod types;
mod visit;

use std::ops::Index;

pub use combination::Combination;
pub use expression::{
    Argument, Binding, Builtin, Call, Callee, Expr, ExprKind, Quantifier, Reference,
};
pub use number::{Bounds, Fraction, Word, real_literal};
pub use obligation::{Correctness, ObligationKind};
pub use operator::{
    Arithmetic, Associativity, Comparison, Connective, LONGEST_SHIFT, Operator, Precedence,
};
pub use routine::{Alternative, Clause, Code, Routine, RoutineKind, Variant};
pub use statement::{Block, Loop, LoopKind, Place, Stmt, StmtKind, SwitchCase};
pub use types::{Field, Passing, Type};
pub use visit::Node;

use crate::Span;
use crate::graph::vertex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(pub(crate) u32);

/// One declaration of a name for a value. Two declarations never share an id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(pub(crate) u32);

macro_rules! dense_index {
    ($($id:ty),*) => {$(
        impl $id {
            /// Ids are dense, so a table can be a vector.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
dense_index!(RoutineId, VarId, LoopId);
vertex!(RoutineId);

#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) routines: Vec<Routine>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) loop_writes: Vec<Vec<VarId>>,
    /// The top-level statements.
    pub main: RoutineId,
    /// The routines of kind `Constant`, each after those that it uses.
    pub constants: Vec<RoutineId>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The name in its declaration.
    pub span: Span,
    /// With its ranges.
    pub ty: Type,
    pub role: Role,
    /// Declared `ghost`, or declared in ghost code.
    pub is_ghost: bool,
    /// The routine that declares it. Globals belong to `Program::main`.
    pub owner: RoutineId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `var`, `array`, or a procedure's result.
    Variable,
    /// `const`, a `for` index, a name bound in an expression, a function's `result`, or an array
    /// that a procedure returns, which only `return` sets.
    Constant,
    /// A by-value parameter that the body may assign.
    ValueParameter,
    /// An `in` parameter, or any parameter of a function.
    ConstantParameter,
    /// `&` or `in out`.
    Reference,
    ConstantReference,
    Out,
}

impl Role {
    pub fn is_reference(self) -> bool {
        matches!(self, Self::Reference | Self::ConstantReference | Self::Out)
    }

    /// Whether the name keeps one value all its life, so that nested routines may read it.
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Constant | Self::ConstantParameter)
    }

    /// How an argument is passed to a parameter of this role.
    pub fn passing(self) -> Passing {
        match self {
            Self::Reference => Passing::Reference,
            Self::ConstantReference => Passing::ConstantReference,
            Self::Out => Passing::Out,
            Self::Variable | Self::Constant | Self::ValueParameter | Self::ConstantParameter => {
                Passing::Value
            }
        }
    }
}

impl Program {
    pub fn routines(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        (0..).map(RoutineId).zip(&self.routines)
    }

    pub fn variables(&self) -> impl Iterator<Item = (VarId, &Variable)> {
        (0..).map(VarId).zip(&self.variables)
    }

    /// The expression's type with the ranges that declarations promise of it.
    pub fn promised_type(&self, expr: &Expr) -> Type {
        let result = |id: RoutineId| self[self[id].results[0]].ty.clone();
        if let ExprKind::Variable(variable) = expr.kind {
            self[variable].ty.clone()
        } else if let ExprKind::Constant(id) | ExprKind::Apply { function: id, .. } = expr.kind {
            result(id)
        } else if let ExprKind::Call(call) = &expr.kind
            && let Callee::Routine(id) = call.callee
        {
            result(id)
        } else if let ExprKind::Builtin(Builtin::Wrap(word), _) = expr.kind {
            Type::Range(word.bounds().into())
        } else if let ExprKind::Old(inner) | ExprKind::Entry(inner) = &expr.kind {
            self.promised_type(inner)
        } else if let ExprKind::Index { array, .. } = &expr.kind {
            self.promised_type(array).scalar().clone()
        } else if let ExprKind::Field { record, field } = &expr.kind {
            self.promised_type(record).fields()[*field].ty.clone()
        } else {
            expr.ty.clone()
        }
    }

    /// The type of what an assignment to this place writes.
    pub fn type_at(&self, place: &Place) -> &Type {
        let whole = self[place.reference.variable].ty.scalar();
        place.fields.iter().fold(whole, |record, &field| &record.fields()[field].ty)
    }

    /// The names declared outside the loop that its guard or body can write, directly or by a
    /// call, in order of id. A `for` index is not among them. It serves inference and warnings.
    pub fn loop_writes(&self, id: LoopId) -> &[VarId] {
        &self.loop_writes[id.index()]
    }
}

impl Index<RoutineId> for Program {
    type Output = Routine;

    fn index(&self, id: RoutineId) -> &Routine {
        &self.routines[id.index()]
    }
}

impl Index<VarId> for Program {
    type Output = Variable;

    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }
}
