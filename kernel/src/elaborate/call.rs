//! The call rule: prove the precondition, forget the frame's places, assume the postcondition.

use std::rc::Rc;

use vcgen_specs::Span;
use vcgen_specs::program::{Argument, Call, Callee, RoutineId, RoutineKind, Type, VarId};

use super::elaborator::Elaborator;
use super::scope::{Location, Mode, Scope, Values};
use crate::claim::Claim;
use crate::marks::Event;
use crate::task::Established;
use crate::types::Value;

/// An evaluated argument.
#[derive(Clone)]
pub(super) enum Passed {
    Value(Value),
    Reference(Location),
}

impl Elaborator<'_> {
    /// Returns its results.
    pub(super) fn call(&mut self, call: &Call, scope: &Scope) -> Vec<Value> {
        // The call itself may write what its arguments read.
        let scope = &scope.in_mode(Mode::Effectful);
        match &call.callee {
            Callee::Routine(callee) => {
                let parameters = self.program[*callee].parameters.iter();
                let declared = parameters.map(|&own| (&self.program[own].ty, Some(own)));
                let arguments = self.arguments(call, declared.collect(), scope);
                self.call_routine(*callee, &arguments, call.span, scope)
            }
            Callee::Value(callee) => {
                let declared = callee.ty.parameters().iter().map(|(_, ty)| (ty, None)).collect();
                let (procedure, arguments) =
                    (self.value(callee, scope), self.arguments(call, declared, scope));
                self.call_value(&callee.ty, procedure, &arguments, call.span, scope);
                Vec::new()
            }
        }
    }

    /// A reference has its parameter's very type, so only values are checked.
    fn arguments(
        &mut self,
        call: &Call,
        parameters: Vec<(&Type, Option<VarId>)>,
        scope: &Scope,
    ) -> Vec<Passed> {
        let evaluate = |(argument, (ty, parameter)): (&Argument, _)| match argument {
            Argument::Value(expr) => {
                let value = self.value(expr, scope);
                self.check_fits(&value, ty, parameter, expr.span);
                Passed::Value(value)
            }
            Argument::Reference(place) => Passed::Reference(self.location(place, scope)),
        };
        call.arguments.iter().zip(parameters).map(evaluate).collect()
    }

    fn call_routine(
        &mut self,
        id: RoutineId,
        passed: &[Passed],
        span: Span,
        scope: &Scope,
    ) -> Vec<Value> {
        let callee = &self.program[id];
        let before = self.callee_scope(id, passed, scope);
        self.prove_precondition(id, span, &before);
        self.prove_call_ends(id, span, &before, scope);

        let old =
            before.old.iter().map(|(name, value)| (*name, self.freeze_value(value))).collect();
        let place =
            |name: &VarId| before.locations.get(name).cloned().unwrap_or(Location::of(*name));
        let results: Vec<_> =
            callee.results.iter().map(|&own| (own, self.arbitrary_value(own))).collect();
        self.forget(span, Some(id), callee.frame.iter().map(place).collect(), &results, scope);
        let after = Scope { old, ..self.callee_scope(id, passed, scope) }.with(results.clone());
        if callee.kind != RoutineKind::Lemma || self.may_use_lemma(id) {
            let (promises, ()) = self.collect(|this| {
                callee.ensures.iter().for_each(|own| this.assume_clause(&own.condition, &after));
            });
            if callee.has_body() {
                self.commands.extend(promises);
            } else {
                self.mark(Event::Assumption(span), promises);
            }
        }
        results.into_iter().map(|(_, value)| value).collect()
    }

    /// Gives the places that a call may write any values.
    pub(super) fn forget(
        &mut self,
        span: Span,
        callee: Option<RoutineId>,
        places: Vec<Location>,
        results: &[(VarId, Value)],
        scope: &Scope,
    ) {
        let mut contents: Vec<_> = places.iter().map(|place| self.havoc(place, scope)).collect();
        contents.extend(results.iter().map(|(_, value)| value.term));
        let mark = self.mark(Event::Call { span, callee }, Vec::new());
        let roots = places.iter().map(|place| (place.root, scope.names[&place.root].clone()));
        (mark.values, mark.terms) = (roots.chain(results.to_vec()).collect(), contents);
        mark.values.dedup();
    }

    fn may_use_lemma(&self, lemma: RoutineId) -> bool {
        let group = self.task.setting.calls.group(lemma);
        group.contains(&self.task.routine)
            || group.contains(&self.body.routine)
            || (self.task.established)(lemma) >= Established::Termination
    }

    pub(super) fn prove_precondition(&mut self, callee: RoutineId, span: Span, inner: &Scope) {
        for clause in &self.program[callee].requires {
            self.prove(&clause.condition, Claim::Precondition(callee), span, inner);
        }
    }

    pub(super) fn passed_value(&mut self, argument: &Passed, scope: &Scope) -> Value {
        match argument {
            Passed::Value(value) => value.clone(),
            Passed::Reference(location) => self.load(location, scope),
        }
    }

    /// The callee's view of the current state, as both its present and its old one. Its own proof
    /// shows that its contract is defined.
    pub(super) fn callee_scope(
        &mut self,
        id: RoutineId,
        passed: &[Passed],
        scope: &Scope,
    ) -> Scope {
        let callee = &self.program[id];
        let mut inputs = Values::new();
        let mut locations: Vec<_> =
            callee.results.iter().map(|&own| (own, Location::copy(own))).collect();
        for (&parameter, argument) in callee.parameters.iter().zip(passed) {
            inputs.insert(parameter, self.passed_value(argument, scope));
            locations.push(match argument {
                Passed::Value(_) => (parameter, Location::copy(parameter)),
                Passed::Reference(location) => (parameter, location.clone()),
            });
        }
        for &import in &callee.imports {
            inputs.insert(import, self.current(import, scope));
        }
        // The rest of the caller's names supply the constants that a nested callee reads.
        let (names, locations) =
            (scope.with(inputs.clone()).names, Rc::new(locations.into_iter().collect()));
        Scope { names, old: inputs, locations, mode: Mode::Pure, ..Scope::default() }
    }
}
