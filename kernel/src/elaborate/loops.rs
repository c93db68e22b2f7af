//! `while` and `for`, as the core's one loop.

use num_traits::One;
use vcgen_logic::{Op, Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::program::{self as source, Expr, ExprKind, LoopKind, Node, VarId, Variant};

use super::elaborator::{Elaborator, mark_as_offered};
use super::scope::{Mode, Scope};
use super::termination::descends;
use crate::claim::Claim;
use crate::core::{Command, Invariant, Loop};
use crate::loops::writes;
use crate::types::{self, number};

impl Elaborator<'_> {
    pub(super) fn looped(&mut self, looped: &source::Loop, is_ghost: bool, outer: &Scope) {
        let mut core = match &looped.kind {
            LoopKind::While { guard, variant } => {
                let scope = self.entering(looped, outer);
                self.while_loop(looped, guard, variant.as_ref(), is_ghost, &scope)
            }
            LoopKind::For { index, low, high, step } => {
                // The bounds come before the loop, so `entry` sees their effects.
                let bounds = self.bounds(looped.header, [low, high], step.as_deref(), outer);
                let mut scope = self.entering(looped, outer);
                scope.names.insert(*index, self.variable_value(*index, bounds[0].into()));
                self.for_loop(looped, *index, bounds, &scope)
            }
        };
        for variable in writes(&core) {
            let (name, value) = &self.variables[&variable].source;
            let fits = types::fits(&mut self.encoding.terms, &self.program[*name].ty, value);
            core.given.extend((fits != Term::TRUE).then_some(fits));
        }
        self.commands.push(Command::Loop(core.into()));
    }

    /// The scope, with copies of all the variables if an `entry` in the loop may read them.
    fn entering(&mut self, looped: &source::Loop, scope: &Scope) -> Scope {
        let (offered, header) = (self.task.annotations, &looped.header);
        let mut is_read =
            [&offered.invariants, &offered.watched].iter().any(|all| all.contains_key(header))
                || offered.variants.contains_key(header);
        let mut search = |node| {
            is_read |= matches!(node, Node::Expr(Expr { kind: ExprKind::Entry(_), .. }));
            !is_read
        };
        looped.invariants.iter().for_each(|clause| clause.condition.walk(&mut search));
        looped.body.walk(&mut search);
        if let LoopKind::While { guard, variant } = &looped.kind {
            let components = variant.iter().flat_map(|variant| &variant.components);
            components.chain([guard]).for_each(|expr| expr.walk(&mut search));
        }
        let read = scope.names.iter().take_while(|_| is_read);
        let before_loop = read.map(|(name, value)| (*name, self.freeze_value(value))).collect();
        Scope { before_loop, ..scope.clone() }
    }

    /// A loop with its invariants, and with nothing to do yet.
    fn new_loop(&mut self, looped: &source::Loop, scope: &Scope) -> Loop {
        let (header, annotations) = (looped.header, self.task.annotations);
        let written = looped.invariants.iter().map(|own| (own.span, None, &own.condition));
        let offered = annotations.invariants.get(&header).into_iter().flatten().enumerate();
        let all = written.chain(offered.map(|(at, condition)| (header, Some(at), condition)));
        let (checked, pure) = (scope.in_mode(Mode::Checked), scope.pure());
        let invariant = |(span, offered, condition): (Span, Option<usize>, &Expr)| {
            let (mut checks, ()) = self.collect(|this| {
                this.prove(condition, Claim::InvariantEntry, condition.span, &checked)
            });
            if offered.is_some() {
                mark_as_offered(&mut checks);
            }
            Invariant { span, offered, holds: self.term(condition, &pure), checks }
        };
        let invariants = all.map(invariant).collect();
        let (activation, exit, watched) =
            (self.body.activation, self.new_label(), self.watched(header, &pure));
        let (given, guard, body, descent) = Default::default();
        Loop {
            activation,
            header,
            exit,
            given,
            invariants,
            guard,
            condition: Term::TRUE,
            body,
            descent,
            watched,
        }
    }

    fn iteration(&mut self, looped: &source::Loop, core: &Loop, scope: &Scope) -> Command {
        let next = self.new_label();
        let scope = Scope { loop_labels: Some([core.exit, next]), ..scope.clone() };
        Command::Block(next, self.collect(|this| this.block(&looped.body, &scope)).0)
    }

    /// The variant is taken before the guard runs.
    fn while_loop(
        &mut self,
        looped: &source::Loop,
        guard: &Expr,
        written: Option<&Variant>,
        is_ghost: bool,
        scope: &Scope,
    ) -> Loop {
        let mut core = self.new_loop(looped, scope);
        let variant = written.or(self.task.annotations.variants.get(&looped.header));
        let before: Vec<_>;
        (core.guard, before) = self.collect(|this| {
            let components = this.measure(variant, &scope.in_mode(Mode::Checked));
            components.into_iter().map(|term| this.constant("variant", term)).collect()
        });
        if written.is_none() {
            mark_as_offered(&mut core.guard);
        }
        let (effects, condition) = self.collect(|this| this.condition(guard, scope));
        core.guard.extend(effects);
        (core.condition, core.body) = (condition, vec![self.iteration(looped, &core, scope)]);
        if is_ghost || self.must_end() {
            let after = self.measure(variant, &scope.pure());
            let goal = descends(self.terms(), &before, &after, Term::FALSE);
            let (claim, spans) = (Claim::LoopEnds(variant.map(|own| own.span)), [looped.header; 2]);
            core.descent =
                self.collect(|this| this.check_showing(claim, spans, goal, [before, after])).0;
        }
        core
    }

    /// The first value, the last and the step, each evaluated once.
    fn bounds(
        &mut self,
        header: Span,
        ends: [&Expr; 2],
        step: Option<&Expr>,
        scope: &Scope,
    ) -> [Term; 3] {
        let ([low, high], mut stride) =
            (ends.map(|end| self.term(end, scope)), self.terms().int(1));
        if let Some(step) = step {
            stride = self.term(step, scope);
            let moves = number::is_not_zero(self.terms(), stride);
            self.check(Claim::Step, header, step.span, moves);
        }
        [("low", low), ("high", high), ("step", stride)]
            .map(|(name, term)| self.constant(name, term))
    }

    /// `while next is not past high { const index = next; body; next := next + step }`
    fn for_loop(
        &mut self,
        looped: &source::Loop,
        index: VarId,
        bounds: [Term; 3],
        scope: &Scope,
    ) -> Loop {
        let ([_, high, step], next) = (bounds, scope.names[&index].term);
        let mut core = self.new_loop(looped, scope);
        core.given = index_facts(self.terms(), next, bounds);
        core.condition = is_in_order(self.terms(), step, next, high);
        let mut inner = scope.clone();
        let (mut body, ()) = self.collect(|this| this.declare(index, next.into(), &mut inner));
        body.push(self.iteration(looped, &core, &inner));
        body.push(Command::Assign(next, self.terms().add(next, step)));
        Loop { body, ..core }
    }
}

/// What holds of a `for` index whenever it is compared with its bound.
fn index_facts(terms: &mut Terms, next: Term, [low, high, step]: [Term; 3]) -> Vec<Term> {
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
    facts
}

/// In the direction of the step.
fn is_in_order(terms: &mut Terms, step: Term, earlier: Term, later: Term) -> Term {
    let zero = terms.int(0);
    let choices =
        [terms.less(zero, step), terms.at_most(earlier, later), terms.at_most(later, earlier)];
    terms.make(Op::If, &choices)
}
