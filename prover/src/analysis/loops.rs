//! The state at a loop's head, by widening and narrowing.

use std::mem;

use num_traits::ToPrimitive;

use super::domains::{Lattice, Thresholds};
use super::linear::{Constraint, Linear, small};
use super::space::Quantity;
use super::{Analysis, State, join};
use vcgen_specs::program::{ExprKind, Loop, LoopKind, Node};

/// Rounds of plain joins, then the round from which thresholds are not tried, then the last.
const JOINS: usize = 1;
const THRESHOLD_ROUNDS: usize = 6;
const MOST_ROUNDS: usize = 60;
const NARROWINGS: usize = 2;

/// The states at the jumps of the innermost loop.
#[derive(Default)]
pub(super) struct Jumps {
    pub(super) breaks: State,
    pub(super) continues: State,
}

/// A loop, with the step of its index if that is known.
#[derive(Clone, Copy)]
struct Cycle<'l> {
    looped: &'l Loop,
    stride: Option<i128>,
}

impl Analysis<'_> {
    pub(super) fn repeat(&mut self, mut entry: State, looped: &Loop) -> State {
        let outer = self.scope.len();
        let mut stride = Some(1);
        if let LoopKind::For { index, low, high, step } = &looped.kind {
            for (quantity, end) in [(Quantity::Value(*index), low), (Quantity::Last(*index), high)]
            {
                let value = self.evaluate(&mut entry, end);
                self.set(&mut entry, quantity, value);
            }
            if let Some(step) = step {
                let value = self.evaluate(&mut entry, step);
                stride = value.and_then(|form| super::expression::fixed(&entry, &form));
            }
            self.release(&mut entry);
            self.scope.push(*index);
        }
        let cycle = Cycle { looped, stride };
        let entry = self.invariants(entry, looped);
        let was_final = mem::replace(&mut self.is_final, false);
        let head =
            self.fixpoint(&entry, cycle).unwrap_or_else(|| self.without_writes(entry, cycle));
        self.is_final = was_final;
        let head = self.invariants(head, looped);
        self.record(looped.header, &head);
        let (_, mut exit) = self.iterate(head, cycle);
        self.leave(&mut exit, outer);
        exit
    }

    fn invariants(&mut self, state: State, looped: &Loop) -> State {
        looped
            .invariants
            .iter()
            .fold(state, |state, clause| self.test(state, &clause.condition, true))
    }

    /// `None` if the budget ends first.
    fn fixpoint(&mut self, entry: &State, cycle: Cycle) -> Option<State> {
        let Some(mut head) = entry.clone() else { return Some(None) };
        let mut thresholds = None;
        for round in 0..MOST_ROUNDS {
            if self.is_hurried() {
                break;
            }
            let mut next = join(entry.clone(), self.iterate(Some(head.clone()), cycle).0)?;
            let before = head.clone();
            match round {
                ..JOINS => head.join(&next),
                JOINS..THRESHOLD_ROUNDS => {
                    head.widen(&next, thresholds.get_or_insert_with(|| numbers_in(cycle.looped)));
                }
                _ => head.widen(&next, &Thresholds::new()),
            }
            if head == before {
                for remaining in (0..NARROWINGS).rev() {
                    let before = head.clone();
                    head.narrow(&next);
                    if remaining == 0 || head == before || self.is_hurried() {
                        break;
                    }
                    next = join(entry.clone(), self.iterate(Some(head.clone()), cycle).0)?;
                }
                return Some(Some(head));
            }
        }
        None
    }

    /// A head that needs no iteration.
    fn without_writes(&mut self, mut entry: State, cycle: Cycle) -> State {
        if let LoopKind::For { index, .. } = cycle.looped.kind {
            self.set(&mut entry, Quantity::Value(index), None);
        }
        for &variable in self.program.loop_writes(cycle.looped.id) {
            self.write(&mut entry, variable, None);
        }
        entry
    }

    /// The states back at the head, and after the loop.
    fn iterate(&mut self, mut head: State, Cycle { looped, stride }: Cycle) -> (State, State) {
        head.take_if(|known| known.reduce().is_err());
        // A jump in the guard is taken to leave either this loop or the one around it.
        let mut outer = mem::take(&mut self.jumps);
        let (inside, outside) = match &looped.kind {
            LoopKind::While { guard, .. } => self.branch(head, guard),
            LoopKind::For { index, .. } => {
                let find = |quantity| self.space.find(quantity).map(Linear::of);
                let ends = find(Quantity::Last(*index)).zip(find(Quantity::Value(*index)));
                let room =
                    ends.and_then(|(last, next)| last.add(-1, &next)?.times(stride?.signum()));
                let excess = room.as_ref().and_then(|room| room.negated().plus(-1));
                let mut outside = head.clone();
                self.assume(&mut head, room.map(Constraint::NotNegative));
                self.assume(&mut outside, excess.map(Constraint::NotNegative));
                (head, outside)
            }
        };
        outer.breaks = join(outer.breaks, self.jumps.breaks.clone());
        outer.continues = join(outer.continues, self.jumps.continues.clone());
        let end = self.block(inside, &looped.body);
        let jumps = mem::replace(&mut self.jumps, outer);
        let mut back = join(end, jumps.continues);
        if let LoopKind::For { index, .. } = looped.kind {
            let index = Quantity::Value(index);
            let next =
                self.space.find(index).and_then(|dimension| Linear::of(dimension).plus(stride?));
            self.set(&mut back, index, next);
        }
        (self.invariants(back, looped), join(outside, jumps.breaks))
    }
}

/// The numbers that the loop compares with, and their neighbours.
fn numbers_in(looped: &Loop) -> Thresholds {
    let mut numbers = vec![0];
    let mut note = |node: Node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Compare(first, rest) = &expr.kind
        {
            for operand in rest.iter().map(|link| &link.1).chain([&**first]) {
                let operand =
                    if let ExprKind::Negate(inner) = &operand.kind { inner } else { operand };
                if let ExprKind::Int(number) = &operand.kind {
                    numbers.extend(number.to_i128().and_then(small));
                }
            }
        }
        true
    };
    if let LoopKind::While { guard, .. } = &looped.kind {
        guard.walk(&mut note);
    }
    looped.body.walk(&mut note);
    numbers
        .into_iter()
        .flat_map(|number| [number - 1, number, number + 1])
        .flat_map(|number| [number, -number])
        .collect()
}
