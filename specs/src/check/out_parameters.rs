//! Definite assignment: an `out` parameter is assigned on every path, and not read before that.

use std::mem::replace;

use super::assignments::Unassigned;
use super::checker::Checker;
use super::context::Time;
use crate::program::VarId;
use crate::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn require_assigned(&mut self, variable: VarId, span: Span) {
        let bit = self.context.assignments.bit(variable);
        if bit == 0 {
            return;
        }
        let name = &self.program[variable].name;
        let error = match self.position().time {
            Time::Present if self.context.assignments.unassigned & bit == 0 => return,
            Time::Present => {
                self.context.assignments.assign(variable);
                format!("the `out` parameter `{name}` may be read before it is assigned")
            }
            Time::RoutineEntry(keyword) => {
                format!("`{keyword}` cannot read the `out` parameter `{name}`")
            }
            Time::LoopEntry if self.position().loop_entry.unwrap_or(0) & bit == 0 => return,
            Time::LoopEntry => {
                format!("the `out` parameter `{name}` may be unassigned before the loop")
            }
            Time::Old => format!("`old` cannot read the `out` parameter `{name}`"),
        };
        self.report(
            Diagnostic::error(span, error)
                .with_label(self.program[variable].span, "it has no value at entry")
                .with_help("to use the caller's value, pass it with `&` instead of `out`"),
        );
    }

    /// Ends the path at `exit`. The error stands at `blamed`, or else at the parameter.
    pub(super) fn leave_body(&mut self, exit: Span, blamed: Option<Span>) {
        let mut unassigned = self.context.assignments.end_path();
        for &(variable, bit) in &self.context.assignments.names {
            if unassigned & bit == 0 {
                continue;
            }
            unassigned &= !bit;
            let parameter = &self.program[variable];
            let message =
                format!("the `out` parameter `{}` is not assigned on every path", parameter.name);
            let error = Diagnostic::error(blamed.unwrap_or(parameter.span), message);
            self.diagnostics.push(if blamed == Some(exit) {
                error.with_label(parameter.span, "declared here")
            } else {
                error.with_label(exit, "the body can end here without assigning it")
            });
        }
    }

    /// Checks code that may not run. Returns also what is unassigned after it if it does.
    pub(super) fn optional<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Unassigned) {
        let before = self.context.assignments.unassigned;
        let result = check(self);
        (result, replace(&mut self.context.assignments.unassigned, before))
    }
}
