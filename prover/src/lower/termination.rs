//! Variants, and the calls on which they must go down.

use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::calls::Descent;
use vcgen_specs::program::{RoutineId, RoutineKind, Variant};

use super::aliasing::Location;
use super::call::Passed;
use super::state::Scope;
use super::{Claim, Lowering};

impl<'a> Lowering<'a> {
    pub(super) fn measure(&mut self, variant: Option<&Variant>) -> Vec<Term> {
        variant.iter().flat_map(|it| &it.components).map(|it| self.term(it)).collect()
    }

    pub(super) fn descends(&mut self, before: &[Term], after: &[Term], tie_descends: bool) -> Term {
        descends(&mut self.terms, before, after, Term::of(tie_descends))
    }

    pub(super) fn prove_call_ends(&mut self, callee: RoutineId, scope: Scope, span: Span) {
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
        let after = self.callee_measure(callee, scope.clone());
        let space = AliasSpace::admitted(self.program, callee);
        let location = |name| scope.locations.get(&name).cloned().unwrap_or(Location::of(name));
        let overlaps: Vec<_> =
            space.pairs().map(|(a, b)| (a, b, self.overlap(&location(a), &location(b)))).collect();
        let mut goals = Vec::new();
        for descent in descents {
            let contradicts = |formed: &Combination| {
                overlaps.iter().any(|&(a, b, it)| it == Term::of(!formed.overlap(a, b)))
            };
            if descent.combination.as_ref().is_some_and(contradicts) {
                continue;
            }
            let literals = descent.combination.iter().flat_map(|formed| {
                overlaps.iter().map(|&(a, b, overlap)| (overlap, Term::of(formed.overlap(a, b))))
            });
            let literals: Vec<_> = literals.map(|(it, is)| self.terms.equal(it, is)).collect();
            let is_formed = self.terms.all(&literals);
            let descends = self.descends_to(&after, descent.combination.as_ref());
            goals.push(self.terms.implies(is_formed, descends));
        }
        let goal = self.terms.all(&goals);
        self.visit_recursion(callee, scope);
        self.check_descent(callee, after, span, goal);
    }

    /// To name a procedure as a value counts as calling it with any arguments that it accepts.
    pub(super) fn prove_named_values_end(&mut self, span: Span) {
        if !self.checks_definedness || !self.must_end() {
            return;
        }
        for Descent { callee, combination } in self.descents(span) {
            let routine = &self.program[*callee];
            let values: Vec<_> =
                routine.parameters.iter().map(|&it| self.unknown_value(it)).collect();
            let mut premises: Vec<_> = values.iter().map(|it| self.has_valid_lengths(it)).collect();
            let arguments: Vec<_> = values.into_iter().map(Passed::Value).collect();
            let scope = self.callee_scope(*callee, &arguments);
            premises.push(self.within(scope.clone(), |this| this.conjunction(&routine.requires)));
            let after = self.callee_measure(*callee, scope);
            let (accepts, descends) =
                (self.terms.all(&premises), self.descends_to(&after, combination.as_ref()));
            let goal = self.terms.implies(accepts, descends);
            self.aside(|this| this.check_descent(*callee, after, span, goal));
        }
    }

    pub(super) fn prove_function_call_ends(&mut self, callee: RoutineId, scope: Scope, span: Span) {
        if self.frame.is_in_variant {
            return self.check(Claim::NoRecursionInVariant, span, span, Term::FALSE);
        }
        let after = self.callee_measure(callee, scope.clone());
        let goal = self.descends_to(&after, None);
        self.visit_recursion(callee, scope);
        self.check_descent(callee, after, span, goal);
    }

    fn descents(&self, site: Span) -> &'a [Descent] {
        self.task.setting.calls.descents(self.frame.routine, self.frame.combination.as_ref(), site)
    }

    fn callee_measure(&mut self, callee: RoutineId, scope: Scope) -> Vec<Term> {
        self.within(scope, |this| this.measure(this.program[callee].variant.as_ref()))
    }

    fn descends_to(&mut self, after: &[Term], formed: Option<&Combination>) -> Term {
        let counts = formed.zip(self.frame.combination.as_ref());
        let has_fewer_pairs =
            counts.is_some_and(|(next, own)| next.pair_count() < own.pair_count());
        self.descends(&self.frame.variant.clone(), after, has_fewer_pairs)
    }

    fn check_descent(&mut self, callee: RoutineId, after: Vec<Term>, span: Span, goal: Term) {
        let has_variant = [callee, self.frame.routine].map(|it| self.program[it].variant.is_some());
        let claim = Claim::RecursionEnds { callee, has_variant: has_variant == [true, true] };
        self.check_descent_of([self.frame.variant.clone(), after], claim, span, goal);
    }
}

/// Some component that was not negative goes down and those before it stay, or all stay and
/// `tie_descends`. The shorter is padded with zeros.
pub fn descends(terms: &mut Terms, before: &[Term], after: &[Term], tie_descends: Term) -> Term {
    let zero = terms.int(0);
    (0..before.len().max(after.len())).rfold(tie_descends, |later, position| {
        let [before, after] = [before, after].map(|it| *it.get(position).unwrap_or(&zero));
        let falls = [terms.at_most(zero, before), terms.less(after, before)];
        let stays = [terms.equal(after, before), later];
        let either = [terms.all(&falls), terms.all(&stays)];
        terms.any(&either)
    })
}
