//! The induction hypothesis that a lemma has without calling itself.

use vcgen_logic::{Axiom, Term};
use vcgen_specs::program::{Expr, ExprKind, Node, RoutineId};

use super::call::Passed;
use super::elaborator::Elaborator;
use super::scope::Scope;
use super::termination::descends;

impl<'a> Elaborator<'a> {
    /// The lemma holds wherever its measure is less than it is now, as if it called itself there.
    /// It must be at the top level, since an axiom has no guard.
    pub(super) fn offer_induction(&mut self, id: RoutineId, scope: &Scope) {
        let (lemma, scope) = (&self.program[id], &scope.with(scope.old.clone()).pure());
        let Some((function, written)) = self.first_recursive_call(id) else { return };
        // Two measures must not mix: its own recursion has one, and other proofs of it the written.
        let recurses = self.task.setting.calls.is_recursive_function(id);
        let variant = if recurses { self.variant_of(id) } else { lemma.variant.as_ref() };
        if variant.is_none() && recurses {
            return;
        }
        let (mut variables, mut arguments, mut premises) = (Vec::new(), Vec::new(), Vec::new());
        for &parameter in &lemma.parameters {
            let is_varied = self.program[parameter].ty.is_integer();
            let value = if is_varied {
                self.bound_value(parameter)
            } else {
                self.current(parameter, scope)
            };
            variables.extend(is_varied.then_some(value.term));
            premises.extend(is_varied.then(|| self.invariant(parameter, &value)));
            arguments.push(Passed::Value(value));
        }
        let other = &self.callee_scope(id, &arguments, scope);
        let [before, after] = [scope, other].map(|scope| {
            if variant.is_some() {
                return self.measure(variant, scope);
            }
            let passed: Vec<_> =
                written.iter().map(|own| Passed::Value(self.value(own, scope))).collect();
            let inner = self.callee_scope(function, &passed, scope);
            self.measure(self.program[function].variant.as_ref(), &inner)
        });
        let [requires, ensures] =
            [&lemma.requires, &lemma.ensures].map(|own| self.conjunction(own, other));
        let terms = self.terms();
        premises.extend([descends(terms, &before, &after, Term::FALSE), requires]);
        let premise = terms.all(&premises);
        let hypothesis = terms.implies(premise, ensures);
        let formula = terms.forall(&variables, hypothesis);
        if formula != Term::TRUE {
            self.encoding.theory.axioms.push(Axiom {
                about: Vec::new(),
                formula,
                only_if_thorough: true,
            });
        }
    }

    /// In the postcondition, outside any binder.
    fn first_recursive_call(&self, lemma: RoutineId) -> Option<(RoutineId, &'a [Expr])> {
        let mut found = None;
        for clause in &self.program[lemma].ensures {
            clause.condition.walk(&mut |node| {
                let Node::Expr(expr) = node else { return false };
                if let ExprKind::Apply { function, arguments } = &expr.kind
                    && self.task.setting.calls.is_recursive_function(*function)
                {
                    found = found.or(Some((*function, &arguments[..])));
                }
                !matches!(expr.kind, ExprKind::Quantified { .. } | ExprKind::Let { .. })
            });
        }
        found
    }
}
