//! What a run asks of its surroundings, and what it tells them.

use vcgen_specs::Span;
use vcgen_specs::program::{Type, VarId};

use crate::code::{Code, Scope};
use crate::memory::Memory;
use crate::outcome::Activation;
use crate::value::Value;

/// The world outside a run.
pub trait Host {
    /// A new value for the variable, of the type and lengths of `current`.
    fn havoc(&mut self, statement: Span, variable: VarId, current: &Value) -> Value;

    /// `depth` is 0 in the routine that was started. Returning false stops the run.
    fn observe(&mut self, event: Event, depth: usize) -> bool;
}

/// What code does. Annotations and functions make none.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    Statement(Span),
    /// A declaration, assignment or `havoc` gave a value to the place that this text names.
    Write(Span, &'a Type, &'a Value),
    /// The value of an `if`'s condition or a `switch`'s subject.
    Branch(Span, &'a Type, &'a Value),
    /// The loop with this header is about to take its guard.
    Head(Span, Names<'a>),
    /// The loop with this header begins that iteration, counted from 1.
    Iteration(Span, u64),
    Enter(&'a Activation),
    /// One line, without its end.
    Print(&'a str),
}

/// The variables that are in scope at a loop.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a> {
    pub(crate) code: &'a Code,
    pub(crate) scope: Scope,
    pub(crate) memory: &'a Memory,
}

impl Names<'_> {
    /// In order of id.
    pub fn values(self) -> Vec<(VarId, Value)> {
        let last = |scope: Scope| Some(&self.code.declarations[scope.0?]);
        let mut values: Vec<_> = std::iter::successors(last(self.scope), |inner| last(inner.outer))
            .map(|name| (name.variable, self.memory.get(self.memory.place(name.location)).clone()))
            .collect();
        values.sort_by_key(|&(name, _)| name);
        values
    }
}
