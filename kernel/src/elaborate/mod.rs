//! From a checked routine to the core. It is the only step that knows the source language.
//!
//! One `Elaborator` walks the routine. Each file gives it the rules for one kind of construct.

mod aliases;
mod body;
mod call;
mod clause;
mod elaborator;
mod expression;
mod function;
mod induction;
mod loops;
mod procedure_value;
mod scope;
mod statement;
mod termination;

pub use termination::descends;

use crate::core::Core;
use crate::task::Task;
use crate::types::Encoding;
use elaborator::Elaborator;
use scope::Scope;

/// Unwinds with `TooLarge` past the task's budget, as does any later work on the result's terms.
pub fn elaborate(task: Task) -> Core {
    let mut elaborator = Elaborator::new(task);
    elaborator.activate(task.routine, task.case, &Scope::default());
    elaborator.add_extensionality();
    let Elaborator { encoding, variables, activations, commands, .. } = elaborator;
    let Encoding { terms, theory, .. } = encoding;
    Core { terms, theory, variables, activations, commands }
}
