//! What a program can get wrong, in a proof or in a run.

/// Whether procedures must end. Functions, lemmas and ghost code always must.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Correctness {
    #[default]
    Total,
    Partial,
}

/// Each kind is reported at one span, named here, so that a proof and a run agree on the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ObligationKind {
    /// At the condition of the `ensures` clause.
    Postcondition,
    /// At the call.
    Precondition,
    /// At the condition of the `invariant` clause.
    InvariantEntry,
    /// At the condition of the `invariant` clause.
    InvariantPreserved,
    /// At the loop's header, or the call, or what names a procedure as a value.
    Termination,
    /// At the statement.
    Assertion,
    /// At the expression or reference.
    Index,
    /// At the expression.
    Division,
    /// At the expression.
    Shift,
    /// At the value that must fit.
    Range,
    /// At the declaration.
    ArraySize,
    /// At the loop's header.
    Step,
    /// At the `error` statement.
    Unreachable,
    /// At the header of the alternative, or of the procedure for its main body.
    Frame,
    /// At the header of the procedure.
    AliasCoverage,
}

impl ObligationKind {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Postcondition => "postcondition",
            Self::Precondition => "precondition",
            Self::InvariantEntry => "invariant-entry",
            Self::InvariantPreserved => "invariant-preserved",
            Self::Termination => "termination",
            Self::Assertion => "assertion",
            Self::Index => "index",
            Self::Division => "division",
            Self::Shift => "shift",
            Self::Range => "range",
            Self::ArraySize => "array-size",
            Self::Step => "step",
            Self::Unreachable => "unreachable",
            Self::Frame => "frame",
            Self::AliasCoverage => "alias-coverage",
        }
    }
}
