//! Statements.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::annotation::{descends, describe_change};
use super::machine::{Halt, Machine, Step};
use super::{Event, Names, StopReason, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{
    Block, Expr, Loop, LoopKind, ObligationKind, Place, Stmt, StmtKind, SwitchCase, VarId,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    Break,
    Continue,
    Return,
}

impl Machine<'_> {
    pub(crate) fn block(&mut self, block: &Block) -> Step<Flow> {
        for statement in &block.statements {
            let flow = match statement.is_ghost && self.patience.is_none() {
                true => self.ghost_statement(statement)?,
                false => self.statement(statement)?,
            };
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn ghost_statement(&mut self, statement: &Stmt) -> Step<Flow> {
        let flow = self.annotation(|this| this.statement(statement))?;
        if flow.is_none() && self.settings.checks_annotations {
            // The rest of it may have held an `assume`. A lemma, at least, writes nothing.
            self.is_admissible = false;
            self.is_ghost_state_lost |= !matches!(statement.kind, StmtKind::Call(_));
        }
        Ok(flow.unwrap_or(Flow::Next))
    }

    fn statement(&mut self, statement: &Stmt) -> Step<Flow> {
        let span = statement.span;
        self.position = span;
        self.spend(1)?;
        self.emit(Event::Statement(span))?;
        match &statement.kind {
            StmtKind::Declare { variable, value } => {
                let value = match value {
                    Some(value) => self.evaluate(value)?,
                    None => {
                        Value::default_of(&self.program[*variable].ty).ok_or(Halt::Unevaluable)?
                    }
                };
                self.declare(*variable, value)?;
            }
            StmtKind::DeclareArray { variable, lengths, literal } => {
                let array = self.new_array(*variable, lengths, literal.as_ref(), span)?;
                self.declare(*variable, array)?;
            }
            StmtKind::DeclareRoutine(_) => {}
            StmtKind::Assign { place, value } => self.assign(place, value)?,
            StmtKind::Call(call) => _ = self.call(call)?,
            StmtKind::Block(block) => return self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                let holds = self.truth(condition)?;
                self.emit(Event::Branch(condition.span, &condition.ty, &Value::Bool(holds)))?;
                let chosen = if holds { Some(then) } else { otherwise.as_ref() };
                return chosen.map_or(Ok(Flow::Next), |block| self.block(block));
            }
            StmtKind::Switch { subject, cases, default } => {
                let chosen = self.choose_case(subject, cases)?.or(default.as_ref());
                return chosen.map_or(Ok(Flow::Next), |block| self.block(block));
            }
            StmtKind::Loop(looped) => return self.repeat(looped, statement.is_ghost),
            StmtKind::Break => return Ok(Flow::Break),
            StmtKind::Continue => return Ok(Flow::Continue),
            StmtKind::Return => return Ok(Flow::Return),
            StmtKind::Assert(condition) => {
                self.check(condition, ObligationKind::Assertion, span)?
            }
            StmtKind::Assume(condition) => {
                let mut is_known = true;
                if let Some(conjunct) = self.false_conjunct(condition, &mut is_known)? {
                    return Err(self.stop(StopReason::Assumption, conjunct.span));
                }
                self.is_admissible &= is_known;
            }
            StmtKind::Havoc(variables) => {
                variables.iter().try_for_each(|&it| self.havoc(it, span))?
            }
            StmtKind::Error(message) => {
                let message = format!("the program stops: {}", self.text(message)?);
                return self.fail(ObligationKind::Unreachable, span, span, message);
            }
            StmtKind::Print(value) => {
                let value = self.evaluate(value)?;
                self.emit(Event::Print(&value))?;
            }
        }
        Ok(Flow::Next)
    }

    fn declare(&mut self, variable: VarId, value: Value) -> Step<()> {
        self.emit(Event::Write(self.program[variable].span, &self.program[variable].ty, &value))?;
        self.bind(variable, value);
        Ok(())
    }

    fn assign(&mut self, target: &Place, written: &Expr) -> Step<()> {
        let place = self.reference(&target.reference)?;
        let mut value = self.evaluate(written)?;
        if !target.fields.is_empty() {
            value = with_field(&place.get(), &target.fields, value);
        }
        let ty = self.program[target.reference.variable].ty.scalar();
        self.emit(Event::Write(target.reference.span, ty, &value))?;
        self.write(&place, value)
    }

    fn havoc(&mut self, variable: VarId, statement: Span) -> Step<()> {
        let place = self.place(variable)?.clone();
        let current = place.get();
        self.reserve(current.as_array().map_or(0, |it| it.elements().len()))?;
        let value = self.host.havoc(statement, variable, &current);
        self.emit(Event::Write(self.program[variable].span, &self.program[variable].ty, &value))?;
        self.write(&place, value)
    }

    fn new_array(
        &mut self,
        variable: VarId,
        written: &[Expr],
        literal: Option<&(Vec<usize>, Vec<Expr>)>,
        span: Span,
    ) -> Step<Value> {
        let given = written.iter().map(|it| self.integer(it)).collect::<Step<Vec<_>>>()?;
        for (dimension, (length, written)) in given.iter().zip(written).enumerate() {
            let fault = match literal.and_then(|(shape, _)| shape.get(dimension)) {
                Some(&count) if *length != count.into() => {
                    format!(", and the literal's is {count}")
                }
                None if length.is_negative() => String::new(),
                _ => continue,
            };
            return self.fail(
                ObligationKind::ArraySize,
                span,
                written.span,
                format!("the length is {length}{fault}"),
            );
        }
        let lengths: Option<Vec<_>> = given.iter().map(ToPrimitive::to_usize).collect();
        let lengths = lengths.ok_or_else(|| self.exhausted(StopReason::Memory))?;
        self.reserve(lengths.iter().fold(1, |count, &length| count.saturating_mul(length)))?;
        if let Some((_, elements)) = literal {
            let elements = self.evaluate_all(elements)?;
            return Ok(Value::array(lengths, |offset| elements[offset].clone()));
        }
        let blank =
            Value::default_of(self.program[variable].ty.scalar()).ok_or(Halt::Unevaluable)?;
        Ok(Value::array(lengths, |_| blank.clone()))
    }

    fn choose_case<'c>(
        &mut self,
        subject: &Expr,
        cases: &'c [SwitchCase],
    ) -> Step<Option<&'c Block>> {
        let value = self.evaluate(subject)?;
        self.emit(Event::Branch(subject.span, &subject.ty, &value))?;
        for case in cases {
            for candidate in &case.values {
                if self.evaluate(candidate)? == value {
                    return Ok(Some(&case.block));
                }
            }
        }
        Ok(None)
    }

    fn repeat(&mut self, looped: &Loop, is_ghost: bool) -> Step<Flow> {
        let Loop { header, kind, invariants, body, .. } = looped;
        let (mut next, mut last, mut stride) = (BigInt::ZERO, BigInt::ZERO, BigInt::from(1));
        if let LoopKind::For { index, low, high, step } = kind {
            (next, last) = (self.integer(low)?, self.integer(high)?);
            if let Some(step) = step {
                stride = self.integer(step)?;
                if stride.is_zero() {
                    return self.fail(
                        ObligationKind::Step,
                        *header,
                        step.span,
                        "the step is 0".to_owned(),
                    );
                }
            }
            self.bind(*index, Value::Int(next.clone()));
        }
        self.check_clauses(invariants, ObligationKind::InvariantEntry)?;
        let variant =
            if let LoopKind::While { variant, .. } = kind { variant.as_ref() } else { None };
        let must_end = is_ghost || self.must_end(self.frame.activation.routine);
        let mut before = self.measure(variant)?;
        for iteration in 1.. {
            self.position = *header;
            self.spend(1)?;
            if self.patience.is_none() {
                self.host.observe(
                    Event::Head(*header, Names(&self.frame.names)),
                    self.callers.len() - 1,
                );
            }
            let goes_on = match kind {
                LoopKind::While { guard, .. } => self.truth(guard)?,
                LoopKind::For { .. } if stride.is_positive() => next <= last,
                LoopKind::For { .. } => next >= last,
            };
            if !goes_on {
                break;
            }
            self.emit(Event::Iteration(*header, iteration))?;
            match self.block(body)? {
                Flow::Break => break,
                Flow::Return => return Ok(Flow::Return),
                Flow::Next | Flow::Continue => {}
            }
            if let LoopKind::For { index, .. } = kind {
                next += &stride;
                self.bind(*index, Value::Int(next.clone()));
            }
            self.check_clauses(invariants, ObligationKind::InvariantPreserved)?;
            let after = self.measure(variant)?;
            if let Some((before, after)) = before.as_ref().zip(after.as_ref())
                && must_end
                && !descends(before, after, false)
            {
                let message =
                    format!("in iteration {iteration}, {}", describe_change(before, after));
                return self.fail(ObligationKind::Termination, *header, *header, message);
            }
            before = after;
        }
        Ok(Flow::Next)
    }
}

fn with_field(record: &Value, path: &[usize], value: Value) -> Value {
    let (Value::Record(fields), Some((&position, deeper))) = (record, path.split_first()) else {
        return value;
    };
    let mut fields = fields.to_vec();
    fields[position] = with_field(&fields[position], deeper, value);
    Value::Record(fields.into())
}
