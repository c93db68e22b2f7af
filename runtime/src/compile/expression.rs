//! Expressions, from left to right. Each costs a step.

use num_traits::ToPrimitive;
use vcgen_specs::Span;
use vcgen_specs::program::{
    Argument, Builtin, Call, Callee, Comparison, Connective, Expr, ExprKind, ObligationKind,
    RoutineId, Type, VarId,
};

use super::{Compiler, Snapshot};
use crate::code::{Attempt, Element, Label, Location, Op, Operand, Slot, Special};
use crate::outcome::StopReason;
use crate::value::Operator;

impl<'a> Compiler<'a> {
    /// Pushes the value.
    pub(super) fn evaluate(&mut self, expr: &'a Expr) {
        let value = self.operand(expr);
        self.push(value);
    }

    pub(super) fn push(&mut self, value: Operand) {
        if value != Operand::Top {
            self.out.emit(Op::Push(value));
        }
    }

    pub(super) fn evaluate_into(&mut self, location: Location, expr: &'a Expr) {
        let value = self.operand(expr);
        match (&expr.kind, location, self.out.code.instructions.last_mut().map(|last| &mut last.op))
        {
            (ExprKind::Arithmetic(..), Location::Slot(slot), Some(Op::Arithmetic { into, .. })) => {
                *into = Some(slot)
            }
            _ => self.out.emit(Op::Store(location, value)),
        }
    }

    /// Whether `operand` needs no instruction for it.
    pub(super) fn is_immediate(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Int(number) => number.to_i32().is_some(),
            ExprKind::Bool(_) => true,
            &ExprKind::Variable(name) => {
                !self.program[name].is_ghost && matches!(self.source(name), Location::Slot(_))
            }
            _ => false,
        }
    }

    /// An operand that keeps its value while `later` is evaluated.
    fn operand_before(&mut self, expr: &'a Expr, later: &Expr) -> Operand {
        let value = self.operand(expr);
        if matches!(value, Operand::Slot(_)) && later.has_effects() {
            self.push(value);
            return Operand::Top;
        }
        value
    }

    /// An operand that keeps its value, however often it is read.
    pub(super) fn lasting_operand(&mut self, expr: &'a Expr) -> Operand {
        match self.operand(expr) {
            value @ (Operand::Top | Operand::Slot(_)) => Operand::Slot(self.out.keep(value)),
            literal => literal,
        }
    }

    /// Pushes the value, unless the next instruction can name it.
    pub(super) fn operand(&mut self, expr: &'a Expr) -> Operand {
        let span = expr.span;
        self.out.steps += 1;
        match &expr.kind {
            ExprKind::Int(number) => match number.to_i32() {
                Some(small) => return Operand::Int(small),
                None => self.operate(Operator::Number(number.clone()), [], span),
            },
            ExprKind::Real(number) => self.operate(Operator::Real((**number).clone()), [], span),
            ExprKind::Bool(truth) => return Operand::Bool(*truth),
            ExprKind::String(text) => self.operate(Operator::Text(text.clone()), [], span),
            ExprKind::Variable(variable) => {
                self.need(*variable);
                let source = self.source(*variable);
                return self.read(source);
            }
            ExprKind::Constant(constant) => self.out.emit_at(Op::Constant(*constant), span, []),
            ExprKind::Procedure(routine) => {
                let constants = self.executable.captured(*routine);
                self.push_variables(&constants);
                let count = constants.len();
                self.out.emit(Special::Operate(Operator::Closure(*routine, constants), count));
            }
            ExprKind::Negate(operand) => self.operate(Operator::Negate, [&**operand], span),
            ExprKind::Arithmetic(op, first, second) => {
                let (left, right) = (self.operand_before(first, second), self.operand(second));
                let op = Op::Arithmetic { op: *op, left, right, into: None };
                self.out.emit_at(op, span, [first.span, second.span]);
            }
            ExprKind::Concatenate(left, right) => {
                self.operate(Operator::Concatenate, [&**left, right], span)
            }
            ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Logic(..) => {
                // `jump_if` counts it.
                self.out.steps -= 1;
                self.choose(expr, |this, truth| this.push(Operand::Bool(truth)));
            }
            ExprKind::If { condition, then, otherwise } => {
                self.choose(condition, |this, truth| {
                    this.evaluate(if truth { then } else { otherwise })
                });
            }
            ExprKind::Let { variable, value, body } => {
                let location = self.location(*variable);
                self.evaluate_into(location, value);
                return self.operand(body);
            }
            ExprKind::Quantified { quantifier, bindings, body } => {
                self.quantified(*quantifier, bindings, body)
            }
            ExprKind::Index { array, subscripts } => self.index(array, subscripts, span),
            ExprKind::Update { array, subscript, value } => {
                self.evaluate(array);
                let copy = self.out.keep(Operand::Top);
                let element = self.element(Location::Slot(copy), std::slice::from_ref(subscript));
                self.out.emit_at(Op::LocateElement(element), span, [subscript.span]);
                let value = self.operand(value);
                self.out.emit(Op::Write(Box::default(), value));
                self.push(Operand::Slot(copy));
                self.release(copy);
            }
            &ExprKind::Length { ref array, dimension } => match array.kind {
                ExprKind::Variable(variable) => {
                    self.out.steps += 1;
                    self.need(variable);
                    let array = self.source(variable);
                    self.out.emit(Op::Length { array, dimension: dimension as u32 });
                }
                _ => self.operate(Operator::Length(dimension), [&**array], span),
            },
            ExprKind::Field { record, field } => {
                self.operate(Operator::Field(*field), [&**record], span)
            }
            ExprKind::Record(fields) => {
                let positions = fields.iter().map(|&(position, _)| position).collect();
                self.operate(
                    Operator::Record(positions),
                    fields.iter().map(|(_, value)| value),
                    span,
                );
            }
            ExprKind::Builtin(builtin @ (Builtin::Pre | Builtin::Post), arguments) => {
                self.contract_allows(*builtin == Builtin::Pre, arguments, span)
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.operate(Operator::Builtin(*builtin), arguments, span)
            }
            ExprKind::Apply { function, arguments } => self.apply(*function, arguments, span),
            ExprKind::Call(call) => _ = self.call(call),
            ExprKind::Do { block, value } => {
                self.block(block);
                self.evaluate(value);
            }
            ExprKind::Old(operand) => return self.operand_in(self.old.clone(), operand),
            ExprKind::Entry(operand) => {
                let before = self.loops.last().map(|innermost| innermost.before.clone());
                return self.operand_in(before.unwrap_or_default(), operand);
            }
            ExprKind::Disjoint(references) => {
                for reference in references {
                    self.locate(reference.variable, &reference.subscripts, reference.span);
                }
                self.out.emit(Special::Disjoint(references.len()));
            }
            ExprKind::Subscript { element, dimension } => {
                self.locate(*element, &[], span);
                self.out.emit(Special::Subscript(*dimension));
            }
        }
        Operand::Top
    }

    fn operand_in(&mut self, snapshot: Snapshot, expr: &'a Expr) -> Operand {
        self.snapshots.push(snapshot);
        let value = self.operand(expr);
        self.snapshots.pop();
        value
    }

    pub(super) fn operate(
        &mut self,
        operator: Operator,
        operands: impl IntoIterator<Item = &'a Expr>,
        span: Span,
    ) {
        let evaluated = operands.into_iter().inspect(|operand| self.evaluate(operand));
        let spans: Vec<_> = evaluated.map(|operand| operand.span).collect();
        self.out.emit_at(Special::Operate(operator, spans.len()), span, spans);
    }

    pub(super) fn default(&mut self, ty: &Type) -> Operand {
        match ty {
            Type::Int => Operand::Int(0),
            Type::Bool => Operand::Bool(false),
            Type::Array { dimensions, .. } => {
                (0..*dimensions).for_each(|_| self.push(Operand::Int(0)));
                self.out.emit(Special::Operate(Operator::Array(*dimensions), *dimensions));
                Operand::Top
            }
            _ => {
                self.out.emit(Special::Operate(Operator::Default(ty.clone()), 0));
                Operand::Top
            }
        }
    }

    /// Before any use of a variable: a ghost one is unknown once ghost code has been given up.
    pub(super) fn need(&mut self, variable: VarId) {
        if self.program[variable].is_ghost {
            self.out.emit(Special::NeedGhostState);
        }
    }

    pub(super) fn read(&mut self, location: Location) -> Operand {
        match location {
            Location::Slot(slot) => Operand::Slot(slot),
            Location::Reference(reference) => {
                self.out.emit(Op::Load(reference));
                Operand::Top
            }
        }
    }

    /// An array that stayed in a slot would be shared, and so be copied at its next write.
    pub(super) fn release(&mut self, slot: Slot) {
        self.out.store(slot, Operand::Bool(false));
    }

    /// Evaluates the subscripts.
    pub(super) fn element(&mut self, array: Location, subscripts: &'a [Expr]) -> Box<Element> {
        let are_immediate = subscripts.iter().all(|subscript| self.is_immediate(subscript));
        let operand = |subscript| {
            if are_immediate {
                return self.operand(subscript);
            }
            self.evaluate(subscript);
            Operand::Top
        };
        Box::new(Element { array, subscripts: subscripts.iter().map(operand).collect() })
    }

    fn index(&mut self, array: &'a Expr, subscripts: &'a [Expr], span: Span) {
        let (source, copy) = if let ExprKind::Variable(variable) = array.kind {
            // The subscripts may write to it, so it is read after them.
            self.out.steps += u32::from(!self.snapshots.is_empty());
            self.need(variable);
            (self.source(variable), None)
        } else {
            let value = self.operand(array);
            let copy = self.out.keep(value);
            (Location::Slot(copy), Some(copy))
        };
        let element = self.element(source, subscripts);
        let spans = subscripts.iter().map(|subscript| subscript.span);
        self.out.emit_at(Op::LoadElement(element), span, spans);
        copy.into_iter().for_each(|copy| self.release(copy));
    }

    /// Pushes the place of a variable, or of its element.
    pub(super) fn locate(&mut self, variable: VarId, subscripts: &'a [Expr], span: Span) {
        self.need(variable);
        let whole = self.location(variable);
        let op = match subscripts {
            [] => Op::Locate(whole),
            _ => Op::LocateElement(self.element(whole, subscripts)),
        };
        self.out.emit_at(op, span, subscripts.iter().map(|subscript| subscript.span));
    }

    /// Compiles `branch` once for each outcome of the condition.
    fn choose(&mut self, condition: &'a Expr, branch: impl Fn(&mut Self, bool)) {
        let (second, end) = (self.out.label(), self.out.label());
        self.jump_if(condition, false, second);
        branch(self, true);
        self.out.emit(Op::Jump(end));
        self.out.place(second);
        branch(self, false);
        self.out.place(end);
    }

    /// Jumps if the condition has the value `is`, and otherwise goes on.
    pub(super) fn jump_if(&mut self, condition: &'a Expr, is: bool, target: Label) {
        let onwards = self.out.label();
        // Where to go once the condition is known to have a value.
        let exit = |truth: bool| if truth == is { target } else { onwards };
        match &condition.kind {
            ExprKind::Not(operand) => {
                self.out.steps += 1;
                self.jump_if(operand, !is, target);
            }
            ExprKind::Logic(Connective::Equivalent, first, second) => {
                self.out.steps += 1;
                let (left, right) = (self.operand_before(first, second), self.operand(second));
                let comparison = Comparison::Equal;
                self.out.emit(Op::JumpIfComparison { comparison, left, right, is, target });
            }
            ExprKind::Logic(connective, left, right) => {
                self.out.steps += 1;
                let decided = exit(*connective != Connective::And);
                self.jump_if(left, *connective == Connective::Or, decided);
                self.jump_if(right, is, target);
            }
            ExprKind::Compare(first, links) => {
                self.out.steps += 1;
                let mut left = self.operand_before(first, &links[0].1);
                for (position, &(comparison, ref operand)) in links.iter().enumerate() {
                    if position + 1 == links.len() {
                        let right = self.operand(operand);
                        self.out.emit(Op::JumpIfComparison { comparison, left, right, is, target });
                    } else {
                        let right = self.lasting_operand(operand);
                        self.jump_unless(left, comparison, right, exit(false));
                        left = right;
                    }
                }
            }
            _ => {
                let value = self.operand(condition);
                self.out.emit(Op::JumpIf { value, is, target });
            }
        }
        self.out.place(onwards);
    }

    pub(super) fn jump_unless(
        &mut self,
        left: Operand,
        comparison: Comparison,
        right: Operand,
        target: Label,
    ) {
        self.out.emit(Op::JumpIfComparison { comparison, left, right, is: false, target });
    }

    /// Even ghost ones that are unknown, of which the callee then takes care.
    fn push_variables(&mut self, variables: &[VarId]) {
        for &variable in variables {
            let source = self.source(variable);
            let value = self.read(source);
            self.push(value);
        }
    }

    fn apply(&mut self, function: RoutineId, arguments: &'a [Expr], span: Span) {
        let pairs = self.program[function].parameters.iter().zip(arguments);
        pairs.for_each(|(&parameter, argument)| self.evaluate_for(parameter, argument));
        if self.is_in_own_variant
            && self.executable.calls().group(function).contains(&self.out.code.routine)
        {
            let message = "a variant cannot call the recursion that it measures";
            self.out.emit_at(Special::Report(ObligationKind::Termination, message), span, [span]);
            self.out.emit(Special::Fail);
        }
        self.push_variables(&self.program[function].imports);
        self.push_variables(&self.executable.captured(function));
        self.out.emit_at(Op::Call(function), span, []);
    }

    /// Says whether it pushes a result.
    pub(super) fn call(&mut self, call: &'a Call) -> bool {
        match &call.callee {
            &Callee::Routine(id) => {
                self.arguments(call);
                for &import in &self.program[id].imports {
                    let location = self.location(import);
                    self.out.emit(Op::Locate(location));
                }
                self.push_variables(&self.executable.captured(id));
                self.out.emit_at(Op::Call(id), call.span, []);
                !self.program[id].results.is_empty()
            }
            Callee::Value(procedure) => {
                let procedure = self.operand(procedure);
                let (procedure, places) = (self.out.keep(procedure), self.arguments(call));
                self.out.emit_at(Special::CallValue(procedure, places), call.span, []);
                false
            }
        }
    }

    /// Returns how many of them are places.
    fn arguments(&mut self, call: &'a Call) -> usize {
        let mut places = 0;
        for (position, argument) in call.arguments.iter().enumerate() {
            match (argument, &call.callee) {
                (Argument::Value(value), &Callee::Routine(id)) => {
                    self.evaluate_for(self.program[id].parameters[position], value)
                }
                (Argument::Value(value), Callee::Value(procedure)) => {
                    self.evaluate_as(&procedure.ty.parameters()[position].1, value)
                }
                (Argument::Reference(reference), _) => {
                    self.locate(reference.variable, &reference.subscripts, reference.span);
                    places += 1;
                }
            }
        }
        places
    }

    /// `pre` or `post`, which cannot be evaluated where the contract is undefined.
    fn contract_allows(&mut self, is_pre: bool, arguments: &'a [Expr], span: Span) {
        let procedure = self.operand(&arguments[0]);
        let procedure = self.out.keep(procedure);
        arguments[1..].iter().for_each(|argument| self.evaluate(argument));
        self.attempt_or_else(
            Attempt::Speculation,
            |this| this.out.emit_at(Special::CallContract { procedure, is_pre }, span, []),
            Special::Stop(StopReason::Unevaluable).into(),
        );
    }
}
