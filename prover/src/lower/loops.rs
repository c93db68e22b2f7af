//! A loop is cut at its invariant: proved at entry, then one arbitrary iteration stands for all.

use std::mem::{replace, take};

use num_traits::One;
use vcgen_logic::{Op, Sort, Term, Terms};
use vcgen_specs::program::{Clause, Loop, LoopKind, Node, Stmt, StmtKind, VarId};

use super::aliasing::Location;
use super::{Claim, GateKind, Lowering, Point};

const PLAIN_ITERATIONS_PER_DEPTH: usize = 8;
/// In steps and names, for a whole body.
const LARGEST_UNROLLING: usize = 3_000;

/// What a `for` loop evaluates once.
#[derive(Clone, Copy)]
pub(super) struct Range {
    index: VarId,
    low: Term,
    high: Term,
    step: Term,
}

/// The start of an arbitrary iteration.
pub(super) struct Head {
    pub(super) goes_on: Term,
    variant: Vec<Term>,
}

impl Range {
    pub(super) fn terms(&mut self) -> Vec<&mut Term> {
        vec![&mut self.low, &mut self.high, &mut self.step]
    }
}

impl Head {
    pub(super) fn terms(&mut self) -> Vec<&mut Term> {
        self.variant.iter_mut().chain([&mut self.goes_on]).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn cut_loop(&mut self, looped: &Loop, is_ghost: bool) {
        let range = self.enter_loop(looped);
        let head = self.loop_head(looped, range);
        let (outer, fork) = (self.guard, self.fork());
        let stops = self.terms.not(head.goes_on);
        self.narrow_guard(outer, stops);
        let mut exits = vec![self.path()];

        let returns_before = self.frame.returns.len();
        let outer_jumps = (take(&mut self.frame.breaks), take(&mut self.frame.continues));
        let run_body = |this: &mut Self| {
            this.narrow_guard(outer, head.goes_on);
            this.loop_body(looped);
        };
        // What is known in the body matters after the loop only if the body can leave it.
        let can_leave = can_leave_early(looped);
        if can_leave {
            run_body(self);
        }
        self.aside(|this| {
            if !can_leave {
                run_body(this);
            }
            this.end_iteration(looped, range, &head, is_ghost);
        });
        exits.extend(replace(&mut self.frame.breaks, outer_jumps.0));
        self.frame.continues = outer_jumps.1;

        let reasons = [stops].into_iter().chain(exits[1..].iter().map(|path| path.guard));
        let reasons: Vec<_> = reasons.collect();
        self.join(fork, exits);
        if self.frame.returns.len() == returns_before {
            // The other paths from the head lead back to it, and nothing more is asked of them.
            self.guard = outer;
            let has_left = self.terms.any(&reasons);
            self.assume(has_left);
        }
    }

    fn loop_body(&mut self, looped: &Loop) {
        let fork = self.fork();
        self.block(&looped.body);
        let mut ends = take(&mut self.frame.continues);
        ends.push(self.path());
        self.join(fork, ends);
    }

    /// Drops the paths that need more than `depth` iterations whose guard is not plainly true.
    pub(super) fn unroll(&mut self, looped: &Loop, is_ghost: bool, mut depth: usize) {
        let range = self.enter_loop(looped);
        let (fork, mut exits) = (self.fork(), Vec::new());
        let outer_jumps = (take(&mut self.frame.breaks), take(&mut self.frame.continues));
        for _ in 0..depth * PLAIN_ITERATIONS_PER_DEPTH {
            let head = self.evaluate_head(looped, range);
            let (outer, stops) = (self.guard, self.terms.not(head.goes_on));
            self.narrow_guard(outer, stops);
            exits.push(self.path());
            let is_dead = self.narrow_guard(outer, head.goes_on) == Term::FALSE;
            if is_dead
                || depth == 0
                || self.steps.len() + self.theory.abbreviations.len() > LARGEST_UNROLLING
            {
                break;
            }
            self.loop_body(looped);
            self.end_iteration(looped, range, &head, is_ghost);
            depth -= usize::from(head.goes_on != Term::TRUE || !self.frame.breaks.is_empty());
        }
        exits.extend(replace(&mut self.frame.breaks, outer_jumps.0));
        self.frame.continues = outer_jumps.1;
        self.join(fork, exits);
    }

    pub(super) fn enter_loop(&mut self, looped: &Loop) -> Option<Range> {
        let LoopKind::For { index, low, high, step } = &looped.kind else {
            self.prove_invariants(looped, Point::Entry);
            return None;
        };
        let (low, high) = (self.term(low), self.term(high));
        let mut stride = self.terms.int(1);
        if let Some(step) = step {
            stride = self.term(step);
            let moves = self.is_not_zero(stride);
            self.check(Claim::Step, looped.header, step.span, moves);
        }
        self.declare(*index, low.into());
        self.prove_invariants(looped, Point::Entry);
        let (low, high) = (self.abbreviate("low", low), self.abbreviate("high", high));
        Some(Range { index: *index, low, high, step: self.abbreviate("step", stride) })
    }

    fn prove_invariants(&mut self, looped: &Loop, point: Point) {
        let claim =
            if point == Point::Entry { Claim::InvariantEntry } else { Claim::InvariantPreserved };
        self.visit_loop(looped, point);
        for Clause { condition, .. } in &looped.invariants {
            let first = self.steps.len();
            self.prove(condition, claim, condition.span);
            self.note_clause(looped, condition.span, first);
        }
    }

    /// Forgets what the loop can write, assumes the invariant, and evaluates the guard.
    pub(super) fn loop_head(&mut self, looped: &Loop, range: Option<Range>) -> Head {
        let written = self.program.loop_writes(looped.id).iter().map(|&it| Location::of(it));
        let index = range.map(|range| (range.index, self.arbitrary_index(range)));
        let cut = self.cut(looped.header, &written.collect::<Vec<_>>());
        cut.is_loop = true;
        cut.unknowns.extend(index.map(|(_, next)| next));
        cut.values.extend(index.map(|(name, next)| (name, next.into())));
        let before = self.steps.len();
        self.visit_loop(looped, Point::Head);
        for invariant in &looped.invariants {
            let first = self.steps.len();
            self.unchecked(|this| this.assume_expression(&invariant.condition));
            self.note_clause(looped, invariant.condition.span, first);
        }
        let head = self.evaluate_head(looped, range);
        if let Some((first, last)) = looped.invariants.first().zip(looped.invariants.last()) {
            let (span, stops) = (first.span.to(last.span), self.terms.not(head.goes_on));
            self.note_gate(GateKind::LoopEntry(looped.header), span, before, head.goes_on);
            if !can_leave_early(looped) {
                self.note_gate(GateKind::LoopExit(looped.header), span, before, stops);
            }
        }
        head
    }

    fn evaluate_head(&mut self, looped: &Loop, range: Option<Range>) -> Head {
        let mut goes_on = range.map_or(Term::TRUE, |Range { index, high, step, .. }| {
            let next = self.read(index).term;
            is_in_order(&mut self.terms, step, next, high)
        });
        let mut variant = Vec::new();
        if let LoopKind::While { guard, variant: written } = &looped.kind {
            variant = self.measure(written.as_ref());
            goes_on = self.term(guard);
        }
        let variant = variant.into_iter().map(|it| self.abbreviate("variant", it)).collect();
        Head { goes_on: self.abbreviate("condition", goes_on), variant }
    }

    /// Gives the index any value that it has at the head.
    fn arbitrary_index(&mut self, Range { index, low, high, step }: Range) -> Term {
        let terms = &mut self.terms;
        let next = terms.unknown(&self.program[index].name, Sort::Int);
        let (previous, is_first) = (terms.subtract(next, step), terms.equal(next, low));
        let was_in_range = is_in_order(terms, step, previous, high);
        let mut facts = vec![is_in_order(terms, step, low, next), terms.or(is_first, was_in_range)];
        if !terms.as_int(step).is_some_and(|step| step.magnitude().is_one()) {
            let (distance, zero) = (terms.subtract(next, low), terms.int(0));
            let remainder = terms.make(Op::Modulo, &[distance, step]);
            // Implied by the remainder, but only through nonlinear reasoning.
            let has_stepped = is_in_order(terms, step, low, previous);
            facts.extend([terms.equal(remainder, zero), terms.or(is_first, has_stepped)]);
        }
        facts.into_iter().for_each(|fact| self.assume(fact));
        self.set(index, next);
        next
    }

    pub(super) fn end_iteration(
        &mut self,
        looped: &Loop,
        range: Option<Range>,
        head: &Head,
        is_ghost: bool,
    ) {
        if let Some(Range { index, step, .. }) = range {
            let current = self.read(index).term;
            let next = self.terms.add(current, step);
            self.set(index, next);
        }
        self.prove_invariants(looped, Point::Back);
        if let LoopKind::While { variant, .. } = &looped.kind
            && (is_ghost || self.must_end())
        {
            let after = self.unchecked(|this| this.measure(variant.as_ref()));
            let goal = self.descends(&head.variant, &after, false);
            let claim = Claim::LoopEnds(variant.as_ref().map(|it| it.span));
            self.check_descent_of([head.variant.clone(), after], claim, looped.header, goal);
        }
    }
}

/// In the direction of the step.
fn is_in_order(terms: &mut Terms, step: Term, earlier: Term, later: Term) -> Term {
    let zero = terms.int(0);
    let choices =
        [terms.less(zero, step), terms.at_most(earlier, later), terms.at_most(later, earlier)];
    terms.make(Op::If, &choices)
}

/// It may say so of a `break` that only leaves an inner loop.
fn can_leave_early(looped: &Loop) -> bool {
    let mut found = false;
    looped.body.walk(&mut |node| {
        found |= matches!(node, Node::Stmt(Stmt { kind: StmtKind::Break | StmtKind::Return, .. }));
        !found && matches!(node, Node::Stmt(_))
    });
    found
}
