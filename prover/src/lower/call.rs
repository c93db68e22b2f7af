//! The call rule: prove the precondition, forget the frame's places, assume the postcondition.

use std::rc::Rc;

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{Argument, Call, Callee, RoutineId, RoutineKind, VarId};

use super::aliasing::Location;
use super::state::{Scope, Store};
use super::values::Symbolic;
use super::{Claim, Lowering, Standing};

/// An evaluated argument.
#[derive(Clone)]
pub(super) enum Passed {
    Value(Symbolic),
    Reference(Location),
}

impl Lowering<'_> {
    /// The result, if the callee has one.
    pub(super) fn call(&mut self, call: &Call) -> Option<Term> {
        match &call.callee {
            Callee::Routine(callee) => {
                let arguments = self.arguments(call);
                self.call_routine(*callee, &arguments, call.span)
            }
            Callee::Value(callee) => {
                let procedure = self.value(callee);
                let arguments = self.arguments(call);
                self.call_value(&callee.ty, procedure, &arguments, call.span);
                None
            }
        }
    }

    fn arguments(&mut self, call: &Call) -> Vec<Passed> {
        let evaluate = |argument: &Argument| match argument {
            Argument::Value(value) => Passed::Value(self.value(value)),
            Argument::Reference(place) => Passed::Reference(self.argument_location(place)),
        };
        call.arguments.iter().map(evaluate).collect()
    }

    fn call_routine(&mut self, id: RoutineId, arguments: &[Passed], span: Span) -> Option<Term> {
        let callee = &self.program[id];
        let before = self.callee_scope(id, arguments);
        self.prove_precondition(id, before.clone(), span);
        self.prove_call_ends(id, before.clone(), span);

        let place =
            |name: &VarId| before.locations.get(name).cloned().unwrap_or(Location::of(*name));
        let result = callee.result.map(|result| (result, self.unknown_value(result)));
        let cut = self.cut(span, &callee.frame.iter().map(place).collect::<Vec<_>>());
        cut.callee = Some(id);
        cut.unknowns.extend(result.iter().map(|(_, value)| value.term));
        cut.values.extend(result.clone());
        let mut after = Scope { old: before.old, ..self.callee_scope(id, arguments) };
        after.values.extend(result.clone());
        if callee.kind != RoutineKind::Lemma || self.may_use_lemma(id) {
            self.within(after, |this| {
                callee.ensures.iter().for_each(|it| this.assume_expression(&it.condition));
            });
        }
        result.map(|(_, value)| value.term)
    }

    fn may_use_lemma(&self, lemma: RoutineId) -> bool {
        let group = self.task.setting.calls.group(lemma);
        group.contains(&self.task.routine)
            || group.contains(&self.frame.routine)
            || (self.task.standing)(lemma) >= Standing::Founded
    }

    pub(super) fn prove_precondition(&mut self, callee: RoutineId, scope: Scope, span: Span) {
        self.within(scope, |this| {
            for clause in &this.program[callee].requires {
                this.prove(&clause.condition, Claim::Precondition(callee), span);
            }
        });
    }

    pub(super) fn passed_value(&mut self, argument: &Passed) -> Symbolic {
        match argument {
            Passed::Value(value) => value.clone(),
            Passed::Reference(location) => self.load(location),
        }
    }

    /// The callee's view of the current state, as both its present and its old one.
    pub(super) fn callee_scope(&mut self, id: RoutineId, arguments: &[Passed]) -> Scope {
        let callee = &self.program[id];
        let mut inputs = Store::new();
        let mut locations: Vec<_> =
            callee.result.iter().map(|&it| (it, Location::copy(it))).collect();
        for (&parameter, argument) in callee.parameters.iter().zip(arguments) {
            inputs.insert(parameter, self.passed_value(argument));
            locations.push(match argument {
                Passed::Value(_) => (parameter, Location::copy(parameter)),
                Passed::Reference(location) => (parameter, location.clone()),
            });
        }
        for &import in &callee.imports {
            inputs.insert(import, self.read(import));
        }
        // The rest of the caller's store supplies the constants that a nested callee reads.
        let mut values = self.scope.values.clone();
        values.extend(inputs.clone());
        Scope {
            values,
            old: inputs,
            is_old: false,
            locations: Rc::new(locations.into_iter().collect()),
        }
    }
}
