//! Procedure values, of which a proof knows only `pre` and `post`.

use vcgen_logic::{Definition, Sort, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{Correctness, Passing, RoutineId, RoutineKind, Type};

use super::call::Passed;
use super::elaborator::Elaborator;
use super::scope::Scope;
use crate::claim::Claim;
use crate::types::{self, Value};

impl Elaborator<'_> {
    pub(super) fn may_be_called(&mut self, ty: &Type, values: &[Value]) -> Term {
        self.relation_of_type("pre", ty, values)
    }

    pub(super) fn may_relate(&mut self, ty: &Type, values: &[Value]) -> Term {
        self.relation_of_type("post", ty, values)
    }

    fn relation_of_type(&mut self, name: &'static str, ty: &Type, values: &[Value]) -> Term {
        let (terms, arguments) = (&mut self.encoding.terms, Value::flatten(values));
        let symbol = *self.routines.relations.entry((name, ty.clone())).or_insert_with(|| {
            let sorts = arguments.iter().map(|&argument| terms.sort(argument).clone()).collect();
            terms.symbol(name, sorts, Sort::Bool)
        });
        terms.apply(symbol, &arguments)
    }

    pub(super) fn procedure_value(&mut self, id: RoutineId, span: Span, scope: &Scope) -> Term {
        let procedure = &self.program[id];
        let is_total_mode = self.task.setting.correctness == Correctness::Total;
        let is_partial = procedure.kind == RoutineKind::Procedure { partial: true };
        if scope.is_checked() && is_total_mode && is_partial {
            self.check(Claim::ValueIsTotal(id), span, span, Term::FALSE);
        }
        self.prove_named_values_end(span, scope);
        self.forbid_cycle_through(id, span, scope);
        if let Some(value) = self.routines.values.get(&id) {
            return value.term;
        }
        let symbol = self.terms().symbol(&procedure.name, Vec::new(), Sort::Int);
        let value = self.terms().apply(symbol, &[]);
        self.routines.values.insert(id, value.into());
        let facts = self.contract_of_value(id, value, scope);
        let definition = Definition { facts, ..Definition::plain(Vec::new(), None) };
        self.encoding.theory.definitions.insert(symbol, definition);
        value
    }

    /// `pre(p, x) <==> requires` and `post(p, x, y) <==> requires && frame && ensures`, where
    /// both clauses include the parameters' ranges.
    fn contract_of_value(&mut self, id: RoutineId, value: Term, scope: &Scope) -> Term {
        let procedure = &self.program[id];
        let (mut signature, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        let (mut inputs, mut related) = (vec![value.into()], vec![value.into()]);
        let (mut premises, mut facts) = (Vec::new(), Vec::new());
        for &parameter in &procedure.parameters {
            let (passing, ty) =
                (self.program[parameter].role.passing(), &self.program[parameter].ty);
            signature.push((passing, ty.clone()));
            let first = self.bound_value(parameter);
            let mut last = first.clone();
            inputs.extend((passing != Passing::Out).then(|| first.clone()));
            let fits = self.invariant(parameter, &first);
            if passing == Passing::Out { &mut facts } else { &mut premises }.push(fits);
            related.push(first.clone());
            if passing == Passing::Reference {
                last = self.bound_value(parameter);
                related.push(last.clone());
                facts.push(self.invariant(parameter, &last));
                facts.push(if procedure.frame.contains(&parameter) {
                    self.terms().all_equal(&last.lengths, &first.lengths)
                } else {
                    types::equal(&mut self.encoding, ty, &last, &first)
                });
            }
            before.push(Passed::Value(first));
            after.push(Passed::Value(last));
        }
        let before = self.callee_scope(id, &before, scope);
        let after = Scope { old: before.old.clone(), ..self.callee_scope(id, &after, scope) };
        premises.push(self.conjunction(&procedure.requires, &before));
        let requires = self.terms().all(&premises);
        facts.extend([requires, self.conjunction(&procedure.ensures, &after)]);
        let relates = self.terms().all(&facts);

        let ty = Type::Procedure(signature.into());
        let (pre, post) = (self.may_be_called(&ty, &inputs), self.may_relate(&ty, &related));
        let axioms =
            [(pre, requires, inputs), (post, relates, related)].map(|(own, meaning, all)| {
                let equivalence = self.terms().equal(own, meaning);
                self.terms().forall_with(&Value::flatten(&all[1..]), equivalence, &[vec![own]])
            });
        self.terms().all(&axioms)
    }

    pub(super) fn call_value(
        &mut self,
        ty: &Type,
        value: Value,
        passed: &[Passed],
        span: Span,
        scope: &Scope,
    ) {
        let modes = || ty.parameters().iter().map(|(passing, _)| *passing).zip(passed);
        let locations = modes().filter_map(|(passing, argument)| match argument {
            Passed::Reference(location) => Some((passing, location.clone())),
            Passed::Value(_) => None,
        });
        let (passings, locations): (Vec<_>, Vec<_>) = locations.unzip();
        let are_disjoint = self.disjoint(&locations);
        self.check(Claim::DisjointArguments, span, span, are_disjoint);

        let before: Vec<_> = passed.iter().map(|own| self.passed_value(own, scope)).collect();
        let before: Vec<_> = before.iter().map(|own| self.freeze_value(own)).collect();
        let inputs = modes().zip(&before).filter(|((passing, _), _)| *passing != Passing::Out);
        let inputs: Vec<_> =
            [&value].into_iter().chain(inputs.map(|(_, own)| own)).cloned().collect();
        let accepts = self.may_be_called(ty, &inputs);
        self.check(Claim::ValuePrecondition, span, span, accepts);

        let written = passings.into_iter().zip(locations);
        let written = written.filter(|(passing, _)| *passing != Passing::ConstantReference);
        self.forget(span, None, written.map(|(_, location)| location).collect(), &[], scope);
        let mut related = vec![value];
        for ((passing, argument), before) in modes().zip(before) {
            related.extend((passing != Passing::Out).then_some(before));
            if matches!(passing, Passing::Reference | Passing::Out) {
                related.push(self.passed_value(argument, scope));
            }
        }
        let relates = self.may_relate(ty, &related);
        self.assume(relates);
    }
}
