//! What a name can stand for.

use crate::program::{Builtin, RoutineId, Type, VarId};

#[derive(Clone)]
pub(super) enum Meaning {
    Variable(VarId),
    Routine(RoutineId),
    Type(Type),
    Predeclared(Predeclared),
    /// Its declaration is in error.
    Unknown,
}

impl Meaning {
    pub(super) fn variable(&self) -> Option<VarId> {
        if let Self::Variable(variable) = *self { Some(variable) } else { None }
    }

    pub(super) fn routine(&self) -> Option<RoutineId> {
        if let Self::Routine(routine) = *self { Some(routine) } else { None }
    }
}

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Value,
    Callee,
    Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Predeclared {
    Len,
    Disjoint,
    Entry,
    Plain(Builtin),
}

const PREDECLARED: &[(&str, Predeclared)] = &[
    ("len", Predeclared::Len),
    ("disjoint", Predeclared::Disjoint),
    ("entry", Predeclared::Entry),
    ("abs", Predeclared::Plain(Builtin::Abs)),
    ("min", Predeclared::Plain(Builtin::Min)),
    ("max", Predeclared::Plain(Builtin::Max)),
    ("permutation", Predeclared::Plain(Builtin::Permutation)),
    ("occurrences", Predeclared::Plain(Builtin::Occurrences)),
    ("pre", Predeclared::Plain(Builtin::Pre)),
    ("post", Predeclared::Plain(Builtin::Post)),
];

impl Predeclared {
    pub(super) fn named(name: &str) -> Option<Self> {
        PREDECLARED.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
    }

    pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
        PREDECLARED.iter().map(|&(name, _)| name)
    }

    /// Whether it belongs to annotations and ghost code.
    pub(super) fn is_ghost(self) -> bool {
        !matches!(self, Self::Len | Self::Plain(Builtin::Abs | Builtin::Min | Builtin::Max))
    }
}
