//! A body from entry to exit: precondition, code, postcondition and frame.

use std::mem::{replace, take};
use std::rc::Rc;

use vcgen_logic::{Sort, Term};
use vcgen_specs::Span;
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{Block, Code, Correctness, RoutineId, RoutineKind, VarId};

use super::aliasing::{Location, Overlaps};
use super::state::Path;
use super::{Activation, Case, Claim, GateKind, Lowering, Part, cases};

/// What belongs to the body that is being lowered.
pub(super) struct Frame {
    pub(super) routine: RoutineId,
    pub(super) activation: usize,
    pub(super) combination: Option<Combination>,
    pub(super) overlaps: Rc<Overlaps>,
    /// At entry.
    pub(super) variant: Vec<Term>,
    pub(super) is_in_variant: bool,
    pub(super) returns: Vec<(Span, Path)>,
    /// Of the innermost loop.
    pub(super) breaks: Vec<Path>,
    pub(super) continues: Vec<Path>,
}

impl Frame {
    pub(super) fn new(routine: RoutineId) -> Self {
        Self {
            routine,
            activation: 0,
            combination: None,
            overlaps: Rc::default(),
            variant: Vec::new(),
            is_in_variant: false,
            returns: Vec::new(),
            breaks: Vec::new(),
            continues: Vec::new(),
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn must_end(&self) -> bool {
        let is_total = self.task.setting.correctness == Correctness::Total;
        match self.program[self.frame.routine].kind {
            RoutineKind::Procedure { partial } => is_total && !partial,
            RoutineKind::Program => is_total,
            RoutineKind::Lemma | RoutineKind::Function { .. } | RoutineKind::Constant => true,
        }
    }

    pub(super) fn activate(&mut self, id: RoutineId, case: &Case) {
        let Some(block) = self.enter(id, case) else { return };
        let fork = self.fork();
        self.block(block);
        let closing_brace = Span { start: block.span.end.saturating_sub(1), ..block.span };
        let mut exits = take(&mut self.frame.returns);
        exits.push((closing_brace, self.path()));
        let reached = exits.iter().filter(|(_, path)| path.guard != Term::FALSE);
        self.activations[self.frame.activation].exits =
            reached.map(|(span, path)| (*span, path.guard)).collect();
        self.join(fork, exits.into_iter().map(|(_, path)| path).collect());
        self.leave(case);
    }

    /// Goes as far as the statements. Where there are none, it does the whole case.
    pub(super) fn enter(&mut self, id: RoutineId, case: &Case) -> Option<&'a Block> {
        let routine = &self.program[id];
        let parent = (!self.activations.is_empty()).then_some(self.frame.activation);
        let (activation, combination) = (self.activations.len(), case.combination.clone());
        self.frame = Frame { activation, combination, ..Frame::new(id) };
        let first_step = self.steps.len();
        self.scope.old = self.enter_inputs(id, case);
        self.scope.values.extend(self.scope.old.clone());
        let (case, overlaps) = (case.clone(), Rc::clone(&self.frame.overlaps));
        let part = case.part;
        let inputs = routine.inputs().map(|it| (it, self.scope.old[&it].clone())).collect();
        let exits = Vec::new();
        self.activations.push(Activation { routine: id, case, parent, inputs, overlaps, exits });

        // A recursive call in a function's precondition is already compared with the variant.
        self.frame.variant = self.unchecked(|this| this.measure(routine.variant.as_ref()));
        routine.requires.iter().for_each(|clause| self.assume_expression(&clause.condition));
        if part == Part::Coverage {
            self.check(Claim::Coverage, routine.header, routine.header, Term::FALSE);
            return None;
        }
        if !routine.requires.is_empty() {
            self.note_gate(GateKind::Precondition, routine.header, first_step, Term::TRUE);
        }
        self.frame.is_in_variant = true;
        self.measure(routine.variant.as_ref());
        self.frame.is_in_variant = false;
        if routine.kind == RoutineKind::Lemma && parent.is_none() {
            self.offer_induction(id);
        }

        match &routine.code {
            Code::Value(value) => {
                let value = self.value(value);
                routine.result.iter().for_each(|&result| self.declare(result, value.clone()));
                self.prove_clauses(&routine.ensures, Claim::Postcondition);
                None
            }
            Code::Statements { main, alternatives } => {
                if let Some(result) = routine.result {
                    let default = self.default_term(&self.program[result].ty);
                    self.declare(result, default.into());
                }
                let own = part.alternative().and_then(|it| alternatives[it].block.as_ref());
                Some(own.unwrap_or(main))
            }
        }
    }

    pub(super) fn leave(&mut self, case: &Case) {
        let routine = &self.program[self.frame.routine];
        for &parameter in &routine.parameters {
            if !self.program[parameter].role.is_reference() {
                self.scope.values.insert(parameter, self.scope.old[&parameter].clone());
            }
        }
        self.prove_clauses(&routine.ensures, Claim::Postcondition);
        if let RoutineKind::Procedure { .. } = routine.kind {
            let alternative = case.part.alternative().map(|it| &routine.alternatives()[it]);
            let header = alternative.map_or(routine.header, |it| it.header);
            let references = routine.parameters.iter();
            let references = references.filter(|&&it| self.program[it].role.is_reference());
            for name in references.chain(&routine.imports).copied().collect::<Vec<_>>() {
                let is_kept = self.is_kept_or_framed(name, &routine.frame);
                self.check(Claim::Unchanged(name), header, self.program[name].span, is_kept);
            }
        }
    }

    /// Of an array, it speaks of one arbitrary element.
    fn is_kept_or_framed(&mut self, name: VarId, frame: &[VarId]) -> Term {
        let (before, after) = (self.scope.old[&name].clone(), self.read(name));
        if before == after || frame.contains(&name) {
            return Term::TRUE;
        }
        let subscripts: Vec<_> =
            before.lengths.iter().map(|_| self.terms.unknown("k", Sort::Int)).collect();
        let exists = self.in_bounds(&subscripts, &before.lengths);
        let [before, after] =
            [before, after].map(|it| self.terms.select_nested(it.term, &subscripts));
        let location = Location { subscripts, ..Location::of(name) };
        let mut excuses: Vec<_> =
            frame.iter().map(|&framed| self.overlap(&location, &Location::of(framed))).collect();
        excuses.push(self.terms.equal(after, before));
        let excused = self.terms.any(&excuses);
        self.terms.implies(exists, excused)
    }

    /// Proves a nested routine where it is declared, knowing what holds of the constants there.
    pub(super) fn declare_routine(&mut self, id: RoutineId) {
        self.closures.forget(id);
        let is_function = matches!(self.program[id].kind, RoutineKind::Function { .. });
        if is_function {
            self.declare_function(id);
        }
        let (path, scope, trail_length) = (self.path(), self.scope.clone(), self.trail.len());
        for case in cases(self.task.setting, id) {
            let inner = Frame { activation: self.frame.activation, ..Frame::new(id) };
            let outer = replace(&mut self.frame, inner);
            self.aside(|this| this.activate(id, &case));
            (self.frame, self.scope) = (outer, scope.clone());
            self.resume(path.clone());
            self.trail.truncate(trail_length);
        }
        if is_function {
            // The proofs above rest on this path's facts, so the definition holds only on it.
            let is_declared = self.terms.unknown("declared", Sort::Bool);
            self.define_function(id, is_declared);
            self.assume(is_declared);
        }
    }
}
