//! Procedures, lemmas, functions, global constants and the program's own statements.

use super::{Block, Combination, Expr, RoutineId, VarId};
use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure {
        partial: bool,
    },
    Lemma,
    Function {
        ghost: bool,
    },
    /// A top-level constant that is visible in the whole file.
    Constant,
    /// The top-level statements, named `<program>`.
    Program,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub name: String,
    pub name_span: Span,
    /// From the first keyword to the end of the signature, without the clauses.
    pub header: Span,
    /// The whole declaration, alternatives included.
    pub span: Span,
    pub kind: RoutineKind,
    /// The routine in whose statements this one is declared; `None` at the top level.
    pub parent: Option<RoutineId>,
    pub parameters: Vec<VarId>,
    /// The outside variables that it sees, under their own ids. A procedure lists them; for a
    /// function or lemma they are those that it reads, at any depth, contract included.
    pub imports: Vec<VarId>,
    /// The `returns` variables, or the one `result` of a function or constant.
    pub results: Vec<VarId>,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub variant: Option<Variant>,
    /// The reference parameters and imports that may change: written or inferred, and always the
    /// `out` parameters.
    pub frame: Vec<VarId>,
    /// The `modifies` clauses, if there are any.
    pub modifies: Option<Span>,
    pub code: Code,
}

#[derive(Clone, Debug)]
pub enum Code {
    /// Of a function or constant.
    Value(Expr),
    Statements {
        main: Block,
        alternatives: Vec<Alternative>,
    },
    /// It is defined elsewhere, so its contract is assumed, under every combination.
    Missing,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    /// The groups with their parentheses, or the word `otherwise`.
    pub header: Span,
    /// `None` for `otherwise`.
    pub combination: Option<Combination>,
    /// `None` for `same`.
    pub block: Option<Block>,
}

/// A `requires`, `ensures` or `invariant`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// With the keyword.
    pub span: Span,
    pub condition: Expr,
}

/// A lexicographic measure. Several `variant` clauses are joined in order.
#[derive(Clone, Debug)]
pub struct Variant {
    pub span: Span,
    pub components: Vec<Expr>,
}

impl Routine {
    pub fn alternatives(&self) -> &[Alternative] {
        match &self.code {
            Code::Statements { alternatives, .. } => alternatives,
            Code::Value(_) | Code::Missing => &[],
        }
    }

    /// Whether it is a function or constant, whose calls are terms.
    pub fn is_pure(&self) -> bool {
        matches!(self.kind, RoutineKind::Function { .. } | RoutineKind::Constant)
    }

    pub fn has_body(&self) -> bool {
        !matches!(self.code, Code::Missing)
    }

    /// The parameters, then the imports.
    pub fn inputs(&self) -> impl Iterator<Item = VarId> {
        self.parameters.iter().chain(&self.imports).copied()
    }
}
