//! A body from entry to exit: precondition, code, postcondition and frame.

use std::rc::Rc;

use vcgen_logic::{Sort, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{Code, Correctness, RoutineId, RoutineKind, VarId};

use super::elaborator::{Body, Elaborator};
use super::scope::{Location, Scope};
use crate::cases::{Case, Part};
use crate::claim::Claim;
use crate::core::{Activation, Command};
use crate::marks::{ActivationId, Event};
use crate::types::{self, Value, array};

impl Elaborator<'_> {
    pub(super) fn must_end(&self) -> bool {
        let is_total = self.task.setting.correctness == Correctness::Total;
        match self.program[self.body.routine].kind {
            RoutineKind::Procedure { partial } => is_total && !partial,
            RoutineKind::Program => is_total,
            RoutineKind::Lemma | RoutineKind::Function { .. } | RoutineKind::Constant => true,
        }
    }

    /// `assume P; body; check Q; check frame`. `around` holds the constants that it may read.
    pub(super) fn activate(&mut self, id: RoutineId, case: &Case, around: &Scope) {
        let routine = &self.program[id];
        let (entry, mut scope) = self.collect(|this| this.enter(id, case, around));
        self.mark(Event::Precondition, entry);
        if case.part == Part::Coverage {
            return self.check(Claim::Coverage, routine.header, routine.header, Term::FALSE);
        }
        self.check_own_variant(&scope);
        if routine.kind == RoutineKind::Lemma && routine.parent.is_none() && routine.has_body() {
            self.offer_induction(id, &scope);
        }
        let alternative = case.part.alternative().map(|at| &routine.alternatives()[at]);
        match &routine.code {
            Code::Missing => return self.assume_contract(id, &scope),
            Code::Value(value) => {
                let value = self.value_for(routine.results[0], value, &scope);
                self.declare(routine.results[0], value, &mut scope);
            }
            Code::Statements { main, .. } => {
                self.body.results = routine
                    .results
                    .iter()
                    .map(|&own| self.declare_result(own, &mut scope))
                    .collect();
                let block = alternative.and_then(|own| own.block.as_ref()).unwrap_or(main);
                let closing_brace = Span { start: block.span.end.saturating_sub(1), ..block.span };
                let (code, ()) = self.collect(|this| {
                    this.block(block, &scope);
                    this.mark(Event::Exit(closing_brace), Vec::new());
                });
                self.commands.push(Command::Block(self.body.end, code));
                scope.names.extend(routine.results.iter().copied().zip(self.body.results.clone()));
            }
        }

        // In the contract, a by-value parameter is the value that was passed.
        let (references, values): (Vec<VarId>, _) =
            routine.parameters.iter().partition(|&&own| self.program[own].role.is_reference());
        let at_exit = scope.with(values.into_iter().map(|own| (own, scope.old[&own].clone())));
        for clause in &routine.ensures {
            self.prove(&clause.condition, Claim::Postcondition, clause.condition.span, &at_exit);
        }
        if let RoutineKind::Procedure { .. } = routine.kind {
            let header = alternative.map_or(routine.header, |own| own.header);
            for &name in references.iter().chain(&routine.imports) {
                let is_kept = self.is_kept_or_framed(name, &routine.frame, &scope);
                self.check(Claim::Unchanged(name), header, self.program[name].span, is_kept);
            }
        }
    }

    /// Returns the variables that hold it at the exit. In the body, an array stays empty.
    fn declare_result(&mut self, result: VarId, scope: &mut Scope) -> Value {
        let (ty, terms) = (&self.program[result].ty, &mut self.encoding.terms);
        let start =
            Value { term: types::default(terms, ty), lengths: vec![terms.int(0); ty.dimensions()] };
        self.declare(result, start.clone(), scope);
        if ty.dimensions() == 0 {
            scope.names[&result].clone()
        } else {
            self.variable_array(result, &start)
        }
    }

    /// With no body, it remains to show that the postcondition is defined whatever a call does.
    fn assume_contract(&mut self, id: RoutineId, scope: &Scope) {
        let routine = &self.program[id];
        routine.frame.iter().for_each(|&name| _ = self.havoc(&Location::of(name), scope));
        let scope =
            &scope.with(routine.results.iter().map(|&own| (own, self.arbitrary_value(own))));
        for clause in &routine.ensures {
            let (assumption, ()) =
                self.collect(|this| this.assume_clause(&clause.condition, scope));
            self.mark(Event::Assumption(clause.span), assumption);
        }
    }

    /// Declares the inputs and assumes the precondition.
    fn enter(&mut self, id: RoutineId, case: &Case, around: &Scope) -> Scope {
        let routine = &self.program[id];
        let (old, overlaps) = self.enter_inputs(id, case);
        let inputs: Vec<_> = routine.inputs().map(|own| (own, old[&own].clone())).collect();
        let mut scope = Scope { names: around.names.clone(), old, ..Scope::default() };
        for (name, value) in &inputs {
            match self.program[*name].role.is_constant() {
                true => _ = scope.names.insert(*name, value.clone()),
                false => self.declare(*name, value.clone(), &mut scope),
            }
        }
        let parent = (!self.activations.is_empty()).then_some(self.body.activation);
        let (activation, end) = (ActivationId(self.activations.len()), self.new_label());
        let (case, overlaps) = (case.clone(), Rc::new(overlaps));
        self.activations.push(Activation { routine: id, case, parent, inputs, overlaps });
        self.body = Body { activation, routine: id, variant: Vec::new(), end, results: Vec::new() };
        self.connect_aliases(&scope);

        // A recursive call in a function's precondition is already compared with the variant.
        self.body.variant =
            self.measure(self.variant_of(id), &scope.with(scope.old.clone()).pure());
        routine.requires.iter().for_each(|clause| self.assume_clause(&clause.condition, &scope));
        scope
    }

    /// Of an array, it speaks of one arbitrary element.
    fn is_kept_or_framed(&mut self, name: VarId, frame: &[VarId], scope: &Scope) -> Term {
        if frame.contains(&name) {
            return Term::TRUE;
        }
        let (before, after, terms) = (&scope.old[&name], &scope.names[&name], self.terms());
        let subscripts: Vec<_> =
            before.lengths.iter().map(|_| terms.unknown("k", Sort::Int)).collect();
        let exists = array::in_bounds(terms, &subscripts, &before.lengths);
        let [before, after] = [before, after].map(|own| terms.select_nested(own.term, &subscripts));
        let location = Location { subscripts, ..Location::of(name) };
        let mut excuses: Vec<_> =
            frame.iter().map(|&framed| self.overlap(&location, &Location::of(framed))).collect();
        excuses.push(self.terms().equal(after, before));
        let excused = self.terms().any(&excuses);
        self.terms().implies(exists, excused)
    }

    /// Proves a nested routine where it is declared, knowing what holds of the constants there.
    pub(super) fn declare_routine(&mut self, id: RoutineId, scope: &Scope) {
        // Each declaration makes a new procedure value, which holds the constants of that moment.
        self.routines.values.remove(&id);
        let is_function = matches!(self.program[id].kind, RoutineKind::Function { .. });
        if is_function {
            self.declare_function(id);
        }
        let constants =
            scope.names.iter().filter(|(name, _)| self.program[**name].role.is_constant());
        let around = Scope::default().with(constants.map(|(name, value)| (*name, value.clone())));
        let outer = self.body.clone();
        for case in self.task.setting.cases(id) {
            self.aside(|this| this.activate(id, &case, &around));
            self.body = outer.clone();
        }
        if is_function {
            // The proofs above rest on this path's facts, so the definition holds only on it.
            let is_declared = self.terms().variable("declared", Sort::Bool);
            self.commands.push(Command::Declare(is_declared, None));
            self.define_function(id, is_declared, &around);
            self.assume(is_declared);
        }
    }
}
