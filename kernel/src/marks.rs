//! Marks tell a prover what came from where. They mean nothing to a proof.

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{RoutineId, VarId};

use crate::types::Value;

/// A position among the activations. The top-level routine's own is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActivationId(pub usize);

/// Its values and terms are taken after the commands that it marks.
#[derive(Clone, Debug)]
pub struct Mark {
    pub activation: ActivationId,
    pub event: Event,
    /// The variables that have just been given arbitrary values.
    pub values: Vec<(VarId, Value)>,
    pub terms: Vec<Term>,
}

/// A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Around what is assumed at entry.
    Precondition,
    /// Around an `assume` statement.
    Assumption(Span),
    /// At a `return` or the closing brace.
    Exit(Span),
    /// After a `havoc` statement's choice for one variable.
    Havoc(Span),
    /// After a call has forgotten its frame. The terms are the new contents. A call through a
    /// value has no callee.
    Call { span: Span, callee: Option<RoutineId> },
    /// Around all the invariants. The terms are the watched ones.
    Loop { header: Span, point: Point },
    /// Around one invariant, within `Loop`. An offered one has its position among those.
    Invariant { span: Span, offered: Option<usize> },
    /// Around the head and the evaluation of the guard, which is the term.
    Guard { header: Span, can_leave: bool },
    /// Around the check that a call descends. The terms are the caller's watched ones at its entry,
    /// and then the callee's.
    Recursion { callee: RoutineId },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Entry,
    Head,
    /// The end of an iteration.
    Back,
}

impl Mark {
    pub(crate) fn new(activation: ActivationId, event: Event) -> Self {
        Self { activation, event, values: Vec::new(), terms: Vec::new() }
    }
}
