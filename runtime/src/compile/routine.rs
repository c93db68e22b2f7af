//! A routine: its inputs, and its bodies between the two halves of its contract.

use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{
    self, Alternative, Block, Comparison, Expr, ObligationKind, Role, Routine, RoutineKind, VarId,
};

use super::{Compiler, Snapshot};
use crate::code::{
    Attempt, Code, Declaration, Location, Op, Operand, Purpose, ReferenceId, Scope, Slot, Special,
    Trace,
};
use crate::outcome::StopReason;
use crate::value::Operator;

/// Besides one for each input.
const STEPS_FOR_A_CALL: usize = 4;

impl<'a> Compiler<'a> {
    pub(super) fn compile(mut self) -> Code {
        let routine = &self.program[self.out.code.routine];
        let result = match (self.out.code.purpose, &routine.code) {
            (Purpose::Contract { is_pre }, _) => Some(self.contract(routine, is_pre)),
            (_, program::Code::Missing) => self.missing_body(routine),
            (_, program::Code::Value(value)) => Some(self.function(routine, value)),
            (_, program::Code::Statements { main, alternatives }) => {
                self.procedure(routine, main, alternatives)
            }
        };
        self.out.emit(Op::Return(result));
        self.out.finish()
    }

    /// Brings the variable into scope.
    pub(super) fn declare(&mut self, variable: VarId) {
        let (location, outer) = (self.location(variable), self.scope);
        self.scope = Scope(Some(self.out.code.declarations.len()));
        self.out.code.declarations.push(Declaration { variable, location, outer });
    }

    /// Copies the present values of those that can change.
    pub(super) fn snapshot(&mut self, variables: impl IntoIterator<Item = VarId>) -> Snapshot {
        let mut snapshot = Snapshot::default();
        for variable in variables {
            if !self.program[variable].role.is_constant() && !snapshot.contains_key(&variable) {
                let location = self.location(variable);
                let value = self.read(location);
                snapshot.insert(variable, self.out.keep(value));
            }
        }
        snapshot
    }

    /// Lays out the inputs as a caller pushes them, and checks what must hold at entry.
    fn prologue(&mut self, routine: &'a Routine) {
        let id = self.out.code.routine;
        let imports_values = routine.is_pure();
        for (position, input) in routine.inputs().chain(self.executable.captured(id)).enumerate() {
            let is_reference = match position.checked_sub(routine.parameters.len()) {
                None => self.program[input].role.is_reference(),
                Some(import) => import < routine.imports.len() && !imports_values,
            };
            if is_reference {
                let reference = ReferenceId(self.out.code.references.len() as u32);
                self.locations.insert(input, Location::Reference(reference));
                self.out.code.references.push(input);
            }
            self.declare(input);
        }
        self.out.code.inputs = self.out.code.slots.len();
        self.out.code.steps = (STEPS_FOR_A_CALL + self.out.code.declarations.len()) as u64;
        let space = AliasSpace::new(self.program, id);
        let pair = |(one, other)| self.reference_id(one).zip(self.reference_id(other));
        self.out.code.pairs = space.pairs().filter_map(pair).collect();

        if self.checks_annotations && !imports_values {
            self.old = self.snapshot(routine.inputs());
        }
        if let Some(is_known) = self.clauses(&routine.requires, ObligationKind::Precondition) {
            self.out.emit(Special::Admit(is_known));
        }
        if !self.out.code.pairs.is_empty() {
            self.out.emit(Special::CheckCoverage);
        }
        if let Some(variant) = routine.variant.as_ref().filter(|_| self.checks_annotations) {
            self.is_in_own_variant = true;
            self.measure(variant);
            self.is_in_own_variant = false;
            self.out.code.variant = Some(self.out.keep(Operand::Top));
            self.out.emit(Special::CheckCallVariant);
        }
    }

    fn reference_id(&self, variable: VarId) -> Option<ReferenceId> {
        match self.locations.get(&variable)? {
            Location::Reference(reference) => Some(*reference),
            Location::Slot(_) => None,
        }
    }

    fn function(&mut self, routine: &'a Routine, value: &'a Expr) -> Slot {
        self.prologue(routine);
        let (result, ty) = (self.slot(routine.results[0]), &self.program[routine.results[0]].ty);
        let is_remembered = routine.parent.is_none();
        if is_remembered {
            self.out.emit(Special::Recall(result, self.exit));
        }
        if self.is_sure_to_fit(ty, value) {
            self.evaluate_into(Location::Slot(result), value);
        } else {
            self.evaluate_as(ty, value);
            self.out.store(result, Operand::Top);
        }
        self.clauses(&routine.ensures, ObligationKind::Postcondition);
        if is_remembered {
            self.out.emit(Special::Remember(result));
        }
        self.out.place(self.exit);
        result
    }

    fn procedure(
        &mut self,
        routine: &'a Routine,
        main: &'a Block,
        alternatives: &'a [Alternative],
    ) -> Option<Slot> {
        self.prologue(routine);
        if routine.kind == RoutineKind::Program {
            self.whole_file_constants();
        } else {
            self.trace(Trace::Enter, routine.header);
        }
        let result = |&result: &VarId| {
            let (value, slot) = (self.default(&self.program[result].ty), self.slot(result));
            self.out.store(slot, value);
            self.declare(result);
            slot
        };
        let results: Vec<_> = routine.results.iter().map(result).collect();
        let same = self.out.label();
        let label = |body: &Alternative| body.block.as_ref().map_or(same, |_| self.out.label());
        let labels: Box<[_]> = alternatives.iter().map(label).collect();
        if labels.iter().any(|&label| label != same) {
            self.out.emit(Special::Dispatch(labels.clone()));
        }
        self.out.place(same);
        self.block(main);
        for (alternative, label) in alternatives.iter().zip(labels) {
            let Some(block) = &alternative.block else { continue };
            self.out.emit(Op::Jump(self.exit));
            self.out.place(label);
            self.block(block);
        }
        self.out.place(self.exit);
        if self.checks_annotations {
            self.epilogue(routine);
        }
        if results.len() < 2 {
            return results.first().copied();
        }
        results.iter().for_each(|&result| self.push(Operand::Slot(result)));
        self.out
            .emit(Special::Operate(Operator::Record((0..results.len()).collect()), results.len()));
        Some(self.out.keep(Operand::Top))
    }

    /// A lemma's postcondition is then an `assume`.
    fn missing_body(&mut self, routine: &'a Routine) -> Option<Slot> {
        self.prologue(routine);
        if routine.kind == RoutineKind::Lemma {
            routine.ensures.iter().for_each(|clause| self.assumption(&clause.condition));
        } else {
            self.out.emit_at(Special::Stop(StopReason::NoBody), routine.header, []);
        }
        None
    }

    fn whole_file_constants(&mut self) {
        let unused = self.out.slot(None);
        for &id in &self.program.constants {
            let constant = &self.program[id];
            self.out.statement = Some(constant.span);
            let evaluate = |this: &mut Self| {
                this.out.emit(Op::Constant(id));
                this.out.store(unused, Operand::Top);
            };
            if !self.program[constant.results[0]].is_ghost {
                evaluate(self);
            } else if self.checks_annotations {
                self.attempt(Attempt::Annotation, evaluate);
            }
        }
    }

    fn epilogue(&mut self, routine: &'a Routine) {
        let mut unframed = Vec::new();
        for input in routine.inputs() {
            let Some(&before) = self.old.get(&input) else { continue };
            match self.reference_id(input) {
                // The contract speaks of the value that was passed.
                None => _ = self.locations.insert(input, Location::Slot(before)),
                Some(_) if routine.frame.contains(&input) => {}
                Some(reference) => unframed.push((reference, before)),
            }
        }
        self.clauses(&routine.ensures, ObligationKind::Postcondition);
        if !unframed.is_empty() {
            self.out.emit(Special::CheckFrame(unframed.into()));
        }
    }

    /// A function of the arguments of `pre` or `post`, which says whether the contract allows them.
    fn contract(&mut self, routine: &'a Routine, is_pre: bool) -> Slot {
        let mut outputs = Vec::new();
        for &parameter in &routine.parameters {
            let role = self.program[parameter].role;
            if role != Role::Out || !is_pre {
                let before = self.slot(parameter);
                self.old.insert(parameter, before);
                if role == Role::Reference && !is_pre {
                    outputs.push((parameter, before, self.out.slot(Some(parameter))));
                }
            }
        }
        for constant in self.executable.captured(self.out.code.routine) {
            self.declare(constant);
        }
        self.out.code.inputs = self.out.code.slots.len();
        let allows = self.out.keep(Operand::Bool(false));
        for (slot, variable) in (0..).map(Slot).zip(self.out.code.slots.clone()) {
            let ty = variable.map(|variable| &self.program[variable].ty);
            let Some(ty) = ty.filter(|ty| ty.has_ranges()) else { continue };
            let check = |this: &mut Self| {
                this.push(Operand::Slot(slot));
                this.check_fit(ty, routine.header);
                this.out.keep(Operand::Top);
            };
            self.attempt_or_else(Attempt::Speculation, check, Op::Jump(self.exit));
        }
        for clause in &routine.requires {
            self.jump_if(&clause.condition, false, self.exit);
        }
        for (parameter, before, after) in outputs {
            self.locations.insert(parameter, Location::Slot(after));
            if !routine.frame.contains(&parameter) {
                let (before, after) = (Operand::Slot(before), Operand::Slot(after));
                self.jump_unless(before, Comparison::Equal, after, self.exit);
            }
        }
        for clause in routine.ensures.iter().filter(|_| !is_pre) {
            self.jump_if(&clause.condition, false, self.exit);
        }
        self.out.store(allows, Operand::Bool(true));
        self.out.place(self.exit);
        allows
    }
}
