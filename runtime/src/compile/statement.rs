//! Statements. Each leaves the stacks as it found them.

use vcgen_specs::Span;
use vcgen_specs::program::{
    Arithmetic, Block, Call, Comparison, Expr, ExprKind, Loop, LoopKind, Node, ObligationKind,
    Stmt, StmtKind, SwitchCase, VarId,
};

use super::{Compiler, EnclosingLoop, Snapshot};
use crate::code::{Attempt, Label, Location, Op, Operand, Slot, Special, Trace};
use crate::value::Operator;

/// What a `for` loop evaluates once.
#[derive(Clone, Copy)]
struct Counter {
    index: Slot,
    last: Operand,
    stride: Operand,
}

impl<'a> Compiler<'a> {
    pub(super) fn block(&mut self, block: &'a Block) {
        let outer = self.scope;
        for statement in &block.statements {
            if !statement.is_ghost || self.is_in_ghost_code {
                self.statement(statement);
            } else if self.checks_annotations {
                let may_write = !matches!(statement.kind, StmtKind::Call(_));
                self.is_in_ghost_code = true;
                self.attempt(Attempt::Ghost { may_write }, |this| this.statement(statement));
                self.is_in_ghost_code = false;
            }
        }
        self.scope = outer;
    }

    pub(super) fn is_traced(&self) -> bool {
        self.traces && !self.is_in_ghost_code
    }

    pub(super) fn trace(&mut self, trace: Trace, span: Span) {
        if self.is_traced() {
            self.out.emit_at(Special::Trace(trace), span, []);
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let span = statement.span;
        self.out.statement = Some(span);
        self.out.steps += 1;
        self.trace(Trace::Statement, span);
        match &statement.kind {
            &StmtKind::Declare { variable, value: Some(ref value) }
                if !self.is_traced() && self.is_sure_to_fit(&self.program[variable].ty, value) =>
            {
                let location = self.location(variable);
                self.evaluate_into(location, value);
                self.declare(variable);
            }
            &StmtKind::Declare { variable, ref value } => {
                if let Some(value) = value {
                    self.evaluate_for(variable, value);
                } else {
                    let default = self.default(&self.program[variable].ty);
                    self.push(default);
                }
                self.initialize(variable);
            }
            StmtKind::DeclareResults { variables, call } => self.declare_results(variables, call),
            StmtKind::DeclareArray { variable, lengths, literal } => {
                self.new_array(*variable, lengths, literal.as_ref(), span);
                self.initialize(*variable);
            }
            StmtKind::DeclareRoutine(_) => {}
            StmtKind::Assign(pairs) => self.assign(pairs),
            StmtKind::Call(call) => {
                if self.call(call) {
                    self.out.keep(Operand::Top);
                }
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_ref())
            }
            StmtKind::Switch { subject, cases, default } => {
                self.switch(subject, cases, default.as_ref())
            }
            StmtKind::Loop(looped) => self.repeat(looped, statement.is_ghost),
            StmtKind::Break => self.out.emit(Op::Jump(self.loops[self.loops.len() - 1].end)),
            StmtKind::Continue => self.out.emit(Op::Jump(self.loops[self.loops.len() - 1].next)),
            StmtKind::Return(values) => {
                let results = Vec::from_iter(
                    self.program[self.out.code.routine].results.iter().copied().zip(values),
                );
                results.iter().for_each(|&(result, value)| self.evaluate_for(result, value));
                results.iter().rev().for_each(|&(result, _)| self.set(result));
                // Only in a lemma can ghost code jump out of itself.
                if self.is_in_ghost_code {
                    self.out.emit(Special::EndTry);
                }
                self.out.emit(Op::Jump(self.exit));
            }
            StmtKind::Assert(condition) => self.assertion(condition, span),
            StmtKind::Assume(condition) => self.assumption(condition),
            StmtKind::Havoc(variables) => {
                for &variable in variables {
                    self.locate(variable, &[], span);
                    self.out.emit(Special::Havoc(variable));
                }
            }
            StmtKind::Error(message) => {
                self.evaluate(message);
                self.out.emit_at(Special::Error(message.ty.clone()), span, []);
            }
            StmtKind::Print(values) => {
                values.iter().for_each(|value| self.evaluate(value));
                self.out
                    .emit(Special::Print(values.iter().map(|value| value.ty.clone()).collect()));
            }
        }
    }

    /// Pops the first value of a variable.
    fn initialize(&mut self, variable: VarId) {
        self.set(variable);
        self.declare(variable);
    }

    /// Pops the value of a variable that this routine declares.
    fn set(&mut self, variable: VarId) {
        let (declared, slot) = (&self.program[variable], self.slot(variable));
        if !declared.is_ghost {
            self.trace(Trace::Declare(declared.ty.clone()), declared.span);
        }
        self.out.store(slot, Operand::Top);
    }

    fn declare_results(&mut self, variables: &[VarId], call: &'a Call) {
        self.call(call);
        let all = self.out.keep(Operand::Top);
        for (position, &variable) in variables.iter().enumerate() {
            self.push(Operand::Slot(all));
            if variables.len() > 1 {
                self.out.emit(Special::Operate(Operator::Field(position), 1));
            }
            let declared = &self.program[variable];
            if !declared.is_ghost {
                self.check_fit(&declared.ty, call.span);
            } else if self.checks_annotations && declared.ty.has_ranges() {
                self.attempt(Attempt::Annotation, |this| {
                    this.need(variable);
                    this.check_fit(&declared.ty, call.span);
                });
            }
            self.initialize(variable);
        }
        self.release(all);
    }

    fn new_array(
        &mut self,
        variable: VarId,
        lengths: &'a [Expr],
        literal: Option<&'a (Vec<usize>, Vec<Expr>)>,
        span: Span,
    ) {
        lengths.iter().for_each(|length| self.evaluate(length));
        let shape = literal.map(|(shape, _)| shape[..].into()).unwrap_or_default();
        let (dimensions, spans) = (lengths.len(), lengths.iter().map(|length| length.span));
        self.out.emit_at(Special::Reserve { dimensions, shape }, span, spans);
        if let Some((_, elements)) = literal {
            let ty = self.program[variable].ty.scalar();
            elements.iter().for_each(|element| self.evaluate_as(ty, element));
        } else {
            let blank = self.default(self.program[variable].ty.scalar());
            self.push(blank);
        }
        let count = dimensions + literal.map_or(1, |(_, elements)| elements.len());
        self.out.emit(Special::Operate(Operator::Array(dimensions), count));
    }

    /// Pushes the value on which a statement branches.
    fn subject(&mut self, subject: &'a Expr) {
        self.evaluate(subject);
        self.trace(Trace::Branch(subject.ty.clone()), subject.span);
    }

    fn conditional(&mut self, condition: &'a Expr, then: &'a Block, otherwise: Option<&'a Block>) {
        let (second, end) = (self.out.label(), self.out.label());
        if self.is_traced() {
            self.subject(condition);
            self.out.emit(Op::JumpIf { value: Operand::Top, is: false, target: second });
        } else {
            self.jump_if(condition, false, second);
        }
        self.block(then);
        if otherwise.is_some() {
            self.out.emit(Op::Jump(end));
        }
        self.out.place(second);
        otherwise.into_iter().for_each(|block| self.block(block));
        self.out.place(end);
    }

    fn switch(&mut self, subject: &'a Expr, cases: &'a [SwitchCase], default: Option<&'a Block>) {
        self.subject(subject);
        let (subject, end) = (Operand::Slot(self.out.keep(Operand::Top)), self.out.label());
        let labels: Vec<_> = cases.iter().map(|_| self.out.label()).collect();
        for (case, &label) in cases.iter().zip(&labels) {
            for value in &case.values {
                let value = self.operand(value);
                self.jump_unless(subject, Comparison::NotEqual, value, label);
            }
        }
        default.into_iter().for_each(|block| self.block(block));
        for (case, label) in cases.iter().zip(labels) {
            self.out.emit(Op::Jump(end));
            self.out.place(label);
            self.block(&case.block);
        }
        self.out.place(end);
    }

    fn repeat(&mut self, looped: &'a Loop, is_ghost: bool) {
        let Loop { header, kind, invariants, body, .. } = looped;
        let outer = self.scope;
        let (guard, variant, counter) = match kind {
            LoopKind::While { guard, variant } => (Some(guard), variant.as_ref(), None),
            LoopKind::For { index, low, high, step } => {
                (None, None, Some(self.counter(*index, [low, high], step.as_deref(), *header)))
            }
        };
        let [head, next, end] = [(); 3].map(|()| self.out.label());
        let before = self.snapshot_for_entry(looped);
        self.loops.push(EnclosingLoop { next, end, before });
        self.clauses(invariants, ObligationKind::InvariantEntry);
        let variant = variant.filter(|_| self.checks_annotations).map(|variant| {
            self.measure(variant);
            (variant, self.out.keep(Operand::Top))
        });
        let is_counted = self.is_traced() || variant.is_some();
        let iteration = is_counted.then(|| self.out.keep(Operand::Int(0)));

        self.out.place(head);
        self.out.statement = Some(*header);
        self.out.steps += 1;
        self.trace(Trace::Head(self.scope), *header);
        guard.into_iter().for_each(|guard| self.jump_if(guard, false, end));
        counter.into_iter().for_each(|counter| self.jump_if_past(counter, end));
        if let Some(iteration) = iteration {
            self.increase(iteration, Operand::Int(1));
            self.trace(Trace::Iteration(iteration), *header);
        }
        self.block(body);

        self.out.place(next);
        counter.into_iter().for_each(|counter| self.increase(counter.index, counter.stride));
        self.clauses(invariants, ObligationKind::InvariantPreserved);
        if let Some(((variant, before), iteration)) = variant.zip(iteration) {
            self.measure(variant);
            self.out.emit_at(
                Special::CheckLoopVariant { before, iteration, is_ghost },
                *header,
                [],
            );
        }
        self.out.emit(Op::Jump(head));
        self.out.place(end);
        self.loops.pop();
        self.scope = outer;
    }

    /// Of the variables, declared by now, that an `entry` in the loop reads.
    fn snapshot_for_entry(&mut self, looped: &'a Loop) -> Snapshot {
        let (program, mut read) = (self.program, Vec::new());
        let mut note = |node| {
            match node {
                Node::Expr(Expr { kind: ExprKind::Variable(variable), .. }) => read.push(*variable),
                Node::Expr(Expr { kind: ExprKind::Apply { function, .. }, .. }) => {
                    read.extend(&program[*function].imports)
                }
                _ => {}
            }
            true
        };
        let mut visit = |node| {
            let Node::Expr(Expr { kind: ExprKind::Entry(operand), .. }) = node else { return true };
            operand.walk(&mut note);
            false
        };
        if self.checks_annotations {
            if let LoopKind::While { guard, variant } = &looped.kind {
                let components = variant.iter().flat_map(|variant| &variant.components);
                components.chain([guard]).for_each(|expr| expr.walk(&mut visit));
            }
            looped.invariants.iter().for_each(|clause| clause.condition.walk(&mut visit));
            looped.body.walk(&mut visit);
        }
        read.retain(|variable| self.locations.contains_key(variable));
        self.snapshot(read)
    }

    fn counter(
        &mut self,
        variable: VarId,
        [low, high]: [&'a Expr; 2],
        step: Option<&'a Expr>,
        header: Span,
    ) -> Counter {
        let index = self.slot(variable);
        self.evaluate_into(Location::Slot(index), low);
        let last = self.lasting_operand(high);
        let stride = step.map_or(Operand::Int(1), |step| self.lasting_operand(step));
        if let Some(step) = step {
            let sound = self.out.label();
            self.jump_unless(stride, Comparison::Equal, Operand::Int(0), sound);
            let report = Special::Report(ObligationKind::Step, "the step is 0");
            self.out.emit_at(report, header, [step.span]);
            self.out.emit(Special::Fail);
            self.out.place(sound);
        }
        self.declare(variable);
        Counter { index, last, stride }
    }

    fn jump_if_past(&mut self, Counter { index, last, stride }: Counter, end: Label) {
        let (index, within) = (Operand::Slot(index), self.out.label());
        if !matches!(stride, Operand::Int(1..)) {
            let upwards = self.out.label();
            self.jump_unless(stride, Comparison::Less, Operand::Int(0), upwards);
            self.jump_unless(index, Comparison::Less, last, within);
            self.out.emit(Op::Jump(end));
            self.out.place(upwards);
        }
        self.jump_unless(index, Comparison::LessOrEqual, last, end);
        self.out.place(within);
    }

    fn increase(&mut self, slot: Slot, right: Operand) {
        let (op, left) = (Arithmetic::Add, Operand::Slot(slot));
        self.out.emit(Op::Arithmetic { op, left, right, into: Some(slot) });
    }
}
