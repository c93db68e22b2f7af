//! Procedure values, of which a proof knows only `pre` and `post`.

use rustc_hash::FxHashMap;
use vcgen_logic::{Definition, Sort, Symbol, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{Correctness, Passing, RoutineId, RoutineKind, Type};

use super::call::Passed;
use super::values::{Symbolic, flatten};
use super::{Claim, Lowering};

#[derive(Default)]
pub(super) struct Closures {
    values: FxHashMap<RoutineId, Term>,
    /// `pre` and `post` of each procedure type.
    relations: FxHashMap<(&'static str, Type), Symbol>,
}

impl Closures {
    /// Each declaration makes a new value, which holds the constants of that moment.
    pub(super) fn forget(&mut self, procedure: RoutineId) {
        self.values.remove(&procedure);
    }
}

impl Lowering<'_> {
    pub(super) fn may_be_called(&mut self, ty: &Type, values: &[Symbolic]) -> Term {
        self.relation_of_type("pre", ty, values)
    }

    pub(super) fn may_relate(&mut self, ty: &Type, values: &[Symbolic]) -> Term {
        self.relation_of_type("post", ty, values)
    }

    fn relation_of_type(&mut self, name: &'static str, ty: &Type, values: &[Symbolic]) -> Term {
        let (terms, arguments) = (&mut self.terms, flatten(values));
        let symbol = *self.closures.relations.entry((name, ty.clone())).or_insert_with(|| {
            let sorts = arguments.iter().map(|&it| terms.sort(it).clone()).collect();
            terms.symbol(name, sorts, Sort::Bool)
        });
        terms.apply(symbol, &arguments)
    }

    pub(super) fn procedure_value(&mut self, id: RoutineId, span: Span) -> Term {
        let procedure = &self.program[id];
        let is_total_mode = self.task.setting.correctness == Correctness::Total;
        let is_partial = procedure.kind == RoutineKind::Procedure { partial: true };
        if self.checks_definedness && is_total_mode && is_partial {
            self.check(Claim::ValueIsTotal(id), span, span, Term::FALSE);
        }
        self.prove_named_values_end(span);
        self.forbid_cycle_through(id, span);
        if let Some(&value) = self.closures.values.get(&id) {
            return value;
        }
        let symbol = self.terms.symbol(&procedure.name, Vec::new(), Sort::Int);
        let value = self.terms.apply(symbol, &[]);
        self.closures.values.insert(id, value);
        let facts = self.contract_of_value(id, value);
        let definition = Definition { facts, ..Definition::plain(Vec::new(), None) };
        self.theory.definitions.insert(symbol, definition);
        value
    }

    /// `pre(p, x) <==> requires` and `post(p, x, y) <==> requires && frame && ensures`.
    fn contract_of_value(&mut self, id: RoutineId, value: Term) -> Term {
        let procedure = &self.program[id];
        let (mut signature, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
        let (mut inputs, mut related) = (vec![value.into()], vec![value.into()]);
        let mut facts = Vec::new();
        for &parameter in &procedure.parameters {
            let passing = self.program[parameter].role.passing();
            signature.push((passing, self.program[parameter].ty.clone()));
            let first = self.bound_value(parameter);
            let mut last = first.clone();
            inputs.extend((passing != Passing::Out).then(|| first.clone()));
            related.push(first.clone());
            if passing == Passing::Reference {
                last = self.bound_value(parameter);
                related.push(last.clone());
                facts.push(if procedure.frame.contains(&parameter) {
                    self.terms.all_equal(&last.lengths, &first.lengths)
                } else {
                    self.equal_values(&last, &first)
                });
            }
            before.push(Passed::Value(first));
            after.push(Passed::Value(last));
        }
        let before = self.callee_scope(id, &before);
        let mut after = self.callee_scope(id, &after);
        after.old = before.old.clone();
        let requires = self.within(before, |this| this.conjunction(&procedure.requires));
        facts.extend([requires, self.within(after, |this| this.conjunction(&procedure.ensures))]);
        let relates = self.terms.all(&facts);

        let ty = Type::Procedure(signature.into());
        let (pre, post) = (self.may_be_called(&ty, &inputs), self.may_relate(&ty, &related));
        let axioms =
            [(pre, requires, inputs), (post, relates, related)].map(|(it, meaning, all)| {
                let equivalence = self.terms.equal(it, meaning);
                self.terms.forall_with(&flatten(&all[1..]), equivalence, &[vec![it]])
            });
        self.terms.all(&axioms)
    }

    pub(super) fn call_value(&mut self, ty: &Type, value: Symbolic, passed: &[Passed], span: Span) {
        let modes = || ty.parameters().iter().map(|(passing, _)| *passing).zip(passed);
        let locations = modes().filter_map(|(passing, argument)| match argument {
            Passed::Reference(location) => Some((passing, location.clone())),
            Passed::Value(_) => None,
        });
        let (passings, locations): (Vec<_>, Vec<_>) = locations.unzip();
        let are_disjoint = self.disjoint(&locations);
        self.check(Claim::DisjointArguments, span, span, are_disjoint);

        let before: Vec<_> = passed.iter().map(|it| self.passed_value(it)).collect();
        let inputs = modes().zip(&before).filter(|((passing, _), _)| *passing != Passing::Out);
        let inputs: Vec<_> = [&value].into_iter().chain(inputs.map(|it| it.1)).cloned().collect();
        let accepts = self.may_be_called(ty, &inputs);
        self.check(Claim::ValuePrecondition, span, span, accepts);

        let written = passings.into_iter().zip(locations);
        let written = written.filter(|(passing, _)| *passing != Passing::ConstantReference);
        self.cut(span, &written.map(|(_, location)| location).collect::<Vec<_>>());
        let mut related = vec![value];
        for ((passing, argument), before) in modes().zip(before) {
            related.extend((passing != Passing::Out).then_some(before));
            if matches!(passing, Passing::Reference | Passing::Out) {
                related.push(self.passed_value(argument));
            }
        }
        let relates = self.may_relate(ty, &related);
        self.assume(relates);
    }
}
