//! Collects instructions, counts their steps, and resolves their labels.

use std::mem::take;

use vcgen_specs::Span;
use vcgen_specs::program::{RoutineId, VarId};

use crate::code::{Code, Instruction, Label, Location, Op, Operand, Origin, Purpose, Slot};

pub(super) struct Assembler {
    pub(super) code: Code,
    /// The last that has begun.
    pub(super) statement: Option<Span>,
    /// For the next instruction to spend.
    pub(super) steps: u32,
    header: Span,
    /// The position of each label.
    positions: Vec<Label>,
}

impl Assembler {
    pub(super) fn new(routine: RoutineId, purpose: Purpose, header: Span) -> Self {
        let code = Code {
            routine,
            purpose,
            instructions: Vec::new(),
            origins: Vec::new(),
            slots: Vec::new(),
            inputs: 0,
            references: Vec::new(),
            pairs: Vec::new(),
            declarations: Vec::new(),
            variant: None,
            steps: 0,
        };
        Self { code, statement: None, steps: 0, header, positions: Vec::new() }
    }

    pub(super) fn emit(&mut self, op: impl Into<Op>) {
        self.emit_at(op, self.statement.unwrap_or(self.header), []);
    }

    /// For an instruction that can fail, or names its source in some other way.
    pub(super) fn emit_at(
        &mut self,
        op: impl Into<Op>,
        span: Span,
        operands: impl IntoIterator<Item = Span>,
    ) {
        self.code.instructions.push(Instruction { steps: take(&mut self.steps), op: op.into() });
        let operands = operands.into_iter().collect();
        self.code.origins.push(Origin { statement: self.statement, span, operands });
    }

    pub(super) fn slot(&mut self, variable: Option<VarId>) -> Slot {
        self.code.slots.push(variable);
        Slot(self.code.slots.len() as u32 - 1)
    }

    pub(super) fn store(&mut self, slot: Slot, value: Operand) {
        self.emit(Op::Store(Location::Slot(slot), value));
    }

    /// Stores the value in a new slot.
    pub(super) fn keep(&mut self, value: Operand) -> Slot {
        let slot = self.slot(None);
        self.store(slot, value);
        slot
    }

    pub(super) fn label(&mut self) -> Label {
        self.positions.push(Label(u32::MAX));
        Label(self.positions.len() as u32 - 1)
    }

    /// Makes the label that of the next instruction.
    pub(super) fn place(&mut self, label: Label) {
        // Those who jump here must not pay for what comes before.
        if self.steps > 0 {
            self.emit(Op::Jump(label));
        }
        self.positions[label.0 as usize] = Label(self.code.instructions.len() as u32);
    }

    pub(super) fn finish(mut self) -> Code {
        for instruction in &mut self.code.instructions {
            for label in instruction.op.labels_mut() {
                *label = self.positions[label.0 as usize];
            }
        }
        (0..self.code.instructions.len()).rev().for_each(|position| self.shorten_jump(position));
        self.code
    }

    /// A jump to a return becomes that return, and one to a loop's test becomes the opposite test.
    fn shorten_jump(&mut self, position: usize) {
        let Instruction { steps, op: Op::Jump(Label(target)) } = self.code.instructions[position]
        else {
            return;
        };
        let mut copy = self.code.instructions[target as usize].clone();
        match &mut copy.op {
            Op::Return(_) => {}
            Op::JumpIfComparison { is, target: end, .. } if end.0 as usize == position + 1 => {
                (*is, *end) = (!*is, Label(target + 1));
                self.code.origins[position] = self.code.origins[target as usize].clone();
            }
            _ => return,
        }
        copy.steps += steps;
        self.code.instructions[position] = copy;
    }
}
