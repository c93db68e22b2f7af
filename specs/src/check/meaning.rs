//! What a name can stand for.

use crate::program::{Bounds, Builtin, RoutineId, Type, VarId, Word};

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
    Nat,
    Range,
    Plain(Builtin),
}

const PREDECLARED: &[(&str, Predeclared)] = &[
    ("len", Predeclared::Len),
    ("disjoint", Predeclared::Disjoint),
    ("entry", Predeclared::Entry),
    ("nat", Predeclared::Nat),
    ("range", Predeclared::Range),
    ("real", Predeclared::Plain(Builtin::ToReal)),
    ("floor", Predeclared::Plain(Builtin::Floor)),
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
        let word =
            || Word::all().find(|word| word.name() == name).map(Builtin::Wrap).map(Self::Plain);
        PREDECLARED
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, meaning)| meaning)
            .or_else(word)
    }

    /// If the name is that of a type too.
    pub(super) fn ty(self) -> Option<Type> {
        match self {
            Self::Nat => Some(Type::Range(Bounds::NATURAL.into())),
            Self::Plain(Builtin::Wrap(word)) => Some(Type::Range(word.bounds().into())),
            Self::Plain(Builtin::ToReal) => Some(Type::Real),
            Self::Len | Self::Disjoint | Self::Entry | Self::Range | Self::Plain(_) => None,
        }
    }

    pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
        PREDECLARED.iter().map(|&(name, _)| name)
    }

    /// Whether it belongs to annotations and ghost code.
    pub(super) fn is_ghost(self) -> bool {
        use Builtin::{Occurrences, Permutation, Post, Pre};
        matches!(
            self,
            Self::Disjoint | Self::Entry | Self::Plain(Permutation | Occurrences | Pre | Post)
        )
    }
}
