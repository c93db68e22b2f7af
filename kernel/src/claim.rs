//! What a check is for.

use vcgen_specs::Span;
use vcgen_specs::program::{ObligationKind, RoutineId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Postcondition,
    Precondition(RoutineId),
    ValuePrecondition,
    DisjointArguments,
    InvariantEntry,
    InvariantPreserved,
    /// With the variant, if there is one.
    LoopEnds(Option<Span>),
    RecursionEnds {
        callee: RoutineId,
        has_variant: bool,
    },
    NoRecursionInVariant,
    CalleeIsTotal(RoutineId),
    ValueIsTotal(RoutineId),
    Assertion,
    InBounds,
    PrefixInBounds,
    Divisor,
    ShiftCount,
    /// A value fits the type of this variable, or of a procedure value's parameter.
    Fits(Option<VarId>),
    ArrayLength,
    LiteralLength(usize),
    Step,
    Unreachable,
    Unchanged(VarId),
    Coverage,
}

impl Claim {
    pub fn kind(self) -> ObligationKind {
        match self {
            Self::Postcondition => ObligationKind::Postcondition,
            Self::Precondition(_) | Self::ValuePrecondition | Self::DisjointArguments => {
                ObligationKind::Precondition
            }
            Self::InvariantEntry => ObligationKind::InvariantEntry,
            Self::InvariantPreserved => ObligationKind::InvariantPreserved,
            Self::LoopEnds(_)
            | Self::RecursionEnds { .. }
            | Self::NoRecursionInVariant
            | Self::CalleeIsTotal(_)
            | Self::ValueIsTotal(_) => ObligationKind::Termination,
            Self::Assertion => ObligationKind::Assertion,
            Self::InBounds | Self::PrefixInBounds => ObligationKind::Index,
            Self::Divisor => ObligationKind::Division,
            Self::ShiftCount => ObligationKind::Shift,
            Self::Fits(_) => ObligationKind::Range,
            Self::ArrayLength | Self::LiteralLength(_) => ObligationKind::ArraySize,
            Self::Step => ObligationKind::Step,
            Self::Unreachable => ObligationKind::Unreachable,
            Self::Unchanged(_) => ObligationKind::Frame,
            Self::Coverage => ObligationKind::AliasCoverage,
        }
    }

    /// Whether later checks may assume it. To assume a missing annotation would hide them all.
    pub fn is_assumed(self) -> bool {
        !matches!(
            self,
            Self::LoopEnds(None)
                | Self::RecursionEnds { has_variant: false, .. }
                | Self::NoRecursionInVariant
                | Self::CalleeIsTotal(_)
                | Self::ValueIsTotal(_)
        )
    }
}
