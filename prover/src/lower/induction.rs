//! The induction hypothesis that a lemma has without calling itself.

use vcgen_logic::{Axiom, Term};
use vcgen_specs::program::{Expr, ExprKind, Node, RoutineId, Type};

use super::Lowering;
use super::call::Passed;

impl<'a> Lowering<'a> {
    /// The lemma holds wherever its measure is less than it is now, as if it called itself there.
    /// It must be at the top level, since an axiom has no guard.
    pub(super) fn offer_induction(&mut self, id: RoutineId) {
        let lemma = &self.program[id];
        let Some(call) = self.first_recursive_call(id) else { return };
        // The lemma's own recursion is measured by its variant, and two measures must not mix.
        if lemma.variant.is_none() && self.task.setting.calls.is_recursive_function(id) {
            return;
        }
        let (mut variables, mut arguments) = (Vec::new(), Vec::new());
        for &parameter in &lemma.parameters {
            let is_varied = self.program[parameter].ty == Type::Int;
            let value = if is_varied { self.bound_value(parameter) } else { self.read(parameter) };
            variables.extend(is_varied.then_some(value.term));
            arguments.push(Passed::Value(value));
        }
        let measure = |this: &mut Self| match (&lemma.variant, call) {
            (None, (function, written)) => {
                let arguments: Vec<_> =
                    written.iter().map(|it| Passed::Value(this.value(it))).collect();
                let scope = this.callee_scope(function, &arguments);
                this.within(scope, |this| this.measure(this.program[function].variant.as_ref()))
            }
            (variant, _) => this.measure(variant.as_ref()),
        };
        let before = self.unchecked(measure);
        let scope = self.callee_scope(id, &arguments);
        let (after, requires, ensures) = self.within(scope, |this| {
            (measure(this), this.conjunction(&lemma.requires), this.conjunction(&lemma.ensures))
        });
        let descends = self.descends(&before, &after, false);
        let premise = self.terms.and(descends, requires);
        let hypothesis = self.terms.implies(premise, ensures);
        let formula = self.terms.forall(&variables, hypothesis);
        if formula != Term::TRUE {
            self.theory.axioms.push(Axiom { about: Vec::new(), formula, only_if_thorough: true });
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
