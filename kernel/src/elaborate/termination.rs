//! Variants, and the calls on which they must go down.

use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::calls::Descent;
use vcgen_specs::program::{ExprKind, Node, RoutineId, RoutineKind, Variant};

use super::call::Passed;
use super::elaborator::{Elaborator, mark_as_offered};
use super::scope::{Location, Mode, Scope};
use crate::claim::Claim;
use crate::marks::Event;

impl<'a> Elaborator<'a> {
    /// The written one, or else the offered one.
    pub(super) fn variant_of(&self, id: RoutineId) -> Option<&'a Variant> {
        let routine = &self.program[id];
        let offered = self.task.annotations.variants.get(&routine.header);
        routine.variant.as_ref().or(offered.filter(|variant| depends_on_values_alone(variant)))
    }

    pub(super) fn measure(&mut self, variant: Option<&Variant>, scope: &Scope) -> Vec<Term> {
        variant.map_or(Vec::new(), |variant| self.terms_of(&variant.components, scope))
    }

    /// That it is defined.
    pub(super) fn check_own_variant(&mut self, scope: &Scope) {
        let variant = self.variant_of(self.body.routine);
        let (mut checks, _) =
            self.collect(|this| this.measure(variant, &scope.in_mode(Mode::Variant)));
        if self.program[self.body.routine].variant.is_none() {
            mark_as_offered(&mut checks);
        }
        self.commands.extend(checks);
    }

    /// `inner` is the callee's scope.
    pub(super) fn prove_call_ends(
        &mut self,
        callee: RoutineId,
        span: Span,
        inner: &Scope,
        scope: &Scope,
    ) {
        if !self.must_end() {
            return;
        }
        if self.program[callee].kind == (RoutineKind::Procedure { partial: true }) {
            return self.check(Claim::CalleeIsTotal(callee), span, span, Term::FALSE);
        }
        let descents = self.descents(span);
        if descents.is_empty() {
            return;
        }
        let after = self.measure(self.variant_of(callee), inner);
        let space = AliasSpace::admitted(self.program, callee);
        let location = |name| inner.locations.get(&name).cloned().unwrap_or(Location::of(name));
        let overlaps: Vec<_> =
            space.pairs().map(|(a, b)| (a, b, self.overlap(&location(a), &location(b)))).collect();
        let mut goals = Vec::new();
        for Descent { combination, .. } in descents {
            let literals = combination.iter().flat_map(|formed| {
                overlaps.iter().map(|&(a, b, overlap)| (overlap, Term::of(formed.overlap(a, b))))
            });
            let literals: Vec<_> = literals.map(|(own, is)| self.terms().equal(own, is)).collect();
            let is_formed = self.terms().all(&literals);
            if is_formed != Term::FALSE {
                let descends = self.descends_to(&after, combination.as_ref());
                goals.push(self.terms().implies(is_formed, descends));
            }
        }
        let goal = self.terms().all(&goals);
        self.check_descent(callee, after, span, goal, [scope, inner]);
    }

    /// To name a procedure as a value counts as calling it with any arguments that it accepts.
    pub(super) fn prove_named_values_end(&mut self, span: Span, scope: &Scope) {
        if !scope.is_checked() || !self.must_end() {
            return;
        }
        for &Descent { callee, ref combination } in self.descents(span) {
            let (mut premises, mut passed) = (Vec::new(), Vec::new());
            for &parameter in &self.program[callee].parameters {
                let value = self.unknown_value(parameter);
                premises.push(self.invariant(parameter, &value));
                passed.push(Passed::Value(value));
            }
            let inner = &self.callee_scope(callee, &passed, scope);
            premises.push(self.conjunction(&self.program[callee].requires, inner));
            let after = self.measure(self.variant_of(callee), inner);
            let (accepts, descends) =
                (self.terms().all(&premises), self.descends_to(&after, combination.as_ref()));
            let goal = self.terms().implies(accepts, descends);
            self.aside(|this| this.check_descent(callee, after, span, goal, [scope, inner]));
        }
    }

    pub(super) fn prove_function_call_ends(
        &mut self,
        callee: RoutineId,
        span: Span,
        inner: &Scope,
        scope: &Scope,
    ) {
        let after = self.measure(self.variant_of(callee), inner);
        let goal = self.descends_to(&after, None);
        self.check_descent(callee, after, span, goal, [scope, inner]);
    }

    fn descents(&self, site: Span) -> &'a [Descent] {
        let combination = self.activation().case.combination.as_ref();
        self.task.setting.calls.descents(self.body.routine, combination, site)
    }

    fn descends_to(&mut self, after: &[Term], formed: Option<&Combination>) -> Term {
        let counts = formed.zip(self.activation().case.combination.as_ref());
        let has_fewer_pairs =
            counts.is_some_and(|(next, own)| next.pair_count() < own.pair_count());
        descends(&mut self.encoding.terms, &self.body.variant, after, Term::of(has_fewer_pairs))
    }

    fn check_descent(
        &mut self,
        callee: RoutineId,
        after: Vec<Term>,
        span: Span,
        goal: Term,
        [scope, inner]: [&Scope; 2],
    ) {
        let caller = self.body.routine;
        let has_variant = [callee, caller].iter().all(|&id| self.variant_of(id).is_some());
        let (claim, operands) =
            (Claim::RecursionEnds { callee, has_variant }, [self.body.variant.clone(), after]);
        let (check, ()) = self.collect(|this| this.check_showing(claim, [span; 2], goal, operands));
        let mut watched =
            self.watched(self.program[caller].header, &scope.with(scope.old.clone()).pure());
        watched.extend(self.watched(self.program[callee].header, inner));
        self.mark(Event::Recursion { callee }, check).terms = watched;
    }
}

/// A caller and its callee must take a variant alike. The checker sees to that for a written one.
fn depends_on_values_alone(variant: &Variant) -> bool {
    use ExprKind::{
        Arithmetic, Bool, Builtin, Compare, Constant, If, Int, Length, Logic, Negate, Not, Real,
        Variable,
    };
    let mut is_plain = true;
    for component in &variant.components {
        component.walk(&mut |node| {
            is_plain &= matches!(node, Node::Expr(expr) if matches!(expr.kind,
                Int(_) | Real(_) | Bool(_) | Variable(_) | Constant(_) | Negate(_) | Not(_) | Arithmetic(..)
                | Compare(..) | Logic(..) | If { .. } | Length { .. } | Builtin(..)));
            is_plain
        });
    }
    is_plain
}

/// Some component that was not negative goes down and those before it stay, or all stay and
/// `tie_descends`. The shorter is padded with zeros.
pub fn descends(terms: &mut Terms, before: &[Term], after: &[Term], tie_descends: Term) -> Term {
    let zero = terms.int(0);
    (0..before.len().max(after.len())).rfold(tie_descends, |later, position| {
        let [before, after] = [before, after].map(|own| *own.get(position).unwrap_or(&zero));
        let falls = [terms.at_most(zero, before), terms.less(after, before)];
        let stays = [terms.equal(after, before), later];
        let either = [terms.all(&falls), terms.all(&stays)];
        terms.any(&either)
    })
}
