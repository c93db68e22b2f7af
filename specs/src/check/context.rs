//! Where in a routine the checker stands, and what is allowed there.

use rustc_hash::FxHashSet;

use super::assignments::{Assignments, Unassigned};
use super::overlaps::Overlaps;
use crate::Span;
use crate::program::{RoutineId, VarId};

pub(super) struct Context {
    pub(super) routine: RoutineId,
    /// In the top-level statements, or in a routine nested in them.
    pub(super) is_in_program: bool,
    /// Of a procedure.
    pub(super) imports: FxHashSet<VarId>,
    pub(super) overlaps: Overlaps,
    /// The names hidden by the alternatives around this routine, each with its header.
    pub(super) hidden_outside: Vec<(VarId, Span)>,
    pub(super) assignments: Assignments,
    /// Of the expressions read since the last `observe`.
    pub(super) properties: Properties,
    pub(super) position: Position,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    /// The ghost condition, or the lemma's name, that makes the statements here ghost code.
    pub(super) ghost_code: Option<Span>,
    /// What this is part of, if that forbids effects: "a function", say.
    pub(super) pure_part: Option<&'static str>,
    pub(super) is_annotation: bool,
    pub(super) is_contract: bool,
    pub(super) time: Time,
    /// In a loop's body, so that `break` has a meaning.
    pub(super) is_in_loop: bool,
    /// In a loop's guard, clauses or body: what was unassigned just before the innermost one.
    pub(super) loop_entry: Option<Unassigned>,
    /// What lies between here and the innermost loop.
    pub(super) before_loop: Option<Barrier>,
    /// What lies between here and the routine's body.
    pub(super) before_exit: Option<Barrier>,
}

/// Which state an expression speaks of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Time {
    #[default]
    Present,
    /// In the routine's clause with this keyword.
    RoutineEntry(&'static str),
    /// Under `old`.
    Old,
    /// Under `entry`.
    LoopEntry,
}

/// Code that no jump may leave.
#[derive(Clone, Copy)]
pub(super) enum Barrier {
    Do,
    Ghost(Span),
}

/// The first part of an expression that is ghost, and the first that has an effect.
#[derive(Clone, Copy, Default)]
pub(super) struct Properties {
    pub(super) ghost: Option<(Span, Ghost)>,
    pub(super) effect: Option<(Span, &'static str)>,
}

impl Properties {
    pub(super) fn include(&mut self, later: Self) {
        *self = Self { ghost: self.ghost.or(later.ghost), effect: self.effect.or(later.effect) };
    }
}

#[derive(Clone, Copy)]
pub(super) enum Ghost {
    /// A variable or constant, with the name in its declaration.
    Name(Span),
    Function(Span),
    /// One of the forms of annotations.
    Form(&'static str),
}

impl Context {
    pub(super) fn new(routine: RoutineId) -> Self {
        Self {
            routine,
            is_in_program: false,
            imports: FxHashSet::default(),
            overlaps: Overlaps::default(),
            hidden_outside: Vec::new(),
            assignments: Assignments::default(),
            properties: Properties::default(),
            position: Position::default(),
        }
    }
}

impl Position {
    pub(super) fn behind(self, barrier: Barrier) -> Self {
        Self { before_loop: Some(barrier), before_exit: Some(barrier), ..self }
    }

    pub(super) fn pure(self, part: &'static str) -> Self {
        Self { pure_part: self.pure_part.or(Some(part)), ..self }
    }
}
