//! Expressions, from left to right.

use std::mem::replace;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive, Zero};

use super::machine::{Halt, Machine, Place, Step};
use super::{Closure, StopReason, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{
    Arithmetic, Builtin, Comparison, Connective, Expr, ExprKind, ObligationKind, Reference,
};

/// Of one number or string, in words of 64 bits.
const LARGEST_SCALAR: u64 = 1 << 20;

fn words(value: &Value) -> u64 {
    match value {
        Value::Int(number) => number.bits() / 64,
        Value::String(text) => text.len() as u64 / 8,
        _ => 0,
    }
}

/// The checker has made sure of the types, so the accessors' other cases cannot arise.
impl Machine<'_> {
    pub(crate) fn integer(&mut self, expr: &Expr) -> Step<BigInt> {
        match self.evaluate(expr)? {
            Value::Int(number) => Ok(number),
            _ => Err(Halt::Unevaluable),
        }
    }

    pub(crate) fn truth(&mut self, expr: &Expr) -> Step<bool> {
        Ok(self.evaluate(expr)? == Value::Bool(true))
    }

    pub(crate) fn text(&mut self, expr: &Expr) -> Step<Rc<str>> {
        match self.evaluate(expr)? {
            Value::String(text) => Ok(text),
            _ => Err(Halt::Unevaluable),
        }
    }

    pub(crate) fn evaluate_all(&mut self, all: &[Expr]) -> Step<Vec<Value>> {
        all.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(crate) fn evaluate(&mut self, expr: &Expr) -> Step<Value> {
        let value = self.compute(expr)?;
        if words(&value) > LARGEST_SCALAR {
            return Err(self.exhausted(StopReason::Memory));
        }
        self.spend(1 + words(&value))?;
        Ok(value)
    }

    fn compute(&mut self, expr: &Expr) -> Step<Value> {
        Ok(match &expr.kind {
            ExprKind::Int(number) => Value::Int(number.clone()),
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::String(text) => Value::String(text.as_str().into()),
            ExprKind::Variable(variable) => self.read(*variable)?,
            ExprKind::Constant(constant) => self.constant(*constant, expr.span)?,
            &ExprKind::Procedure(routine) => {
                Value::Procedure(Rc::new(Closure { routine, constants: self.captured(routine) }))
            }
            ExprKind::Negate(operand) => Value::Int(-self.integer(operand)?),
            ExprKind::Not(operand) => Value::Bool(!self.truth(operand)?),
            ExprKind::Arithmetic(op, left, right) => {
                Value::Int(self.arithmetic(*op, left, right, expr.span)?)
            }
            ExprKind::Concatenate(left, right) => {
                Value::String([&*self.text(left)?, &*self.text(right)?].concat().into())
            }
            ExprKind::Compare(first, links) => Value::Bool(self.chain(first, links)?),
            ExprKind::Logic(connective, left, right) => {
                Value::Bool(match (connective, self.truth(left)?) {
                    (Connective::And, false) => false,
                    (Connective::Or, true) | (Connective::Implies, false) => true,
                    (Connective::Equivalent, left) => left == self.truth(right)?,
                    _ => self.truth(right)?,
                })
            }
            ExprKind::If { condition, then, otherwise } => {
                let chosen = if self.truth(condition)? { then } else { otherwise };
                self.evaluate(chosen)?
            }
            ExprKind::Let { variable, value, body } => {
                let value = self.evaluate(value)?;
                self.bind(*variable, value);
                self.evaluate(body)?
            }
            ExprKind::Quantified { quantifier, bindings, body } => {
                Value::Bool(self.quantified(*quantifier, bindings, body)?)
            }
            ExprKind::Index { array, subscripts } => self.element(array, subscripts, expr.span)?,
            ExprKind::Update { array, subscript, value } => {
                let copy = Place::new(self.evaluate(array)?);
                let element =
                    self.subscripted(copy.clone(), std::slice::from_ref(subscript), expr.span)?;
                let value = self.evaluate(value)?;
                self.write(&element, value)?;
                copy.get()
            }
            ExprKind::Length { array, dimension } => {
                Value::Int(self.evaluate(array)?.lengths()[*dimension].into())
            }
            ExprKind::Field { record, field } => match self.evaluate(record)? {
                Value::Record(fields) => fields[*field].clone(),
                _ => return Err(Halt::Unevaluable),
            },
            ExprKind::Record(written) => {
                let mut fields = vec![Value::Bool(false); written.len()];
                for (position, value) in written {
                    fields[*position] = self.evaluate(value)?;
                }
                Value::Record(fields.into())
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(*builtin, arguments, expr.span)?
            }
            ExprKind::Apply { function, arguments } => {
                self.apply(*function, arguments, expr.span)?
            }
            ExprKind::Call(call) => self.call(call)?.ok_or(Halt::Unevaluable)?,
            ExprKind::Do { block, value } => {
                self.block(block)?;
                self.evaluate(value)?
            }
            ExprKind::Entry(_) => unreachable!("the checker does not make it"),
            ExprKind::Old(operand) => {
                let outer = replace(&mut self.frame.is_in_old, true);
                let value = self.evaluate(operand)?;
                self.frame.is_in_old = outer;
                value
            }
            ExprKind::Disjoint(references) => Value::Bool(self.disjoint(references)?),
            ExprKind::Subscript { element, dimension } => {
                let place = self.place(*element)?;
                let (array, offset) = (place.cell.borrow(), place.offset.ok_or(Halt::Unevaluable)?);
                let stride: usize = array.lengths()[dimension + 1..].iter().product();
                Value::Int((offset / stride % array.lengths()[*dimension] + 1).into())
            }
        })
    }

    fn arithmetic(
        &mut self,
        op: Arithmetic,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Step<BigInt> {
        let (a, b) = (self.integer(left)?, self.integer(right)?);
        if !matches!(op, Arithmetic::Add | Arithmetic::Subtract) {
            self.spend((a.bits() / 1024) * (b.bits() / 1024))?;
        }
        Ok(match op {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            _ if b.is_zero() => {
                return self.fail(
                    ObligationKind::Division,
                    span,
                    right.span,
                    "the divisor is 0".to_owned(),
                );
            }
            Arithmetic::Divide => a.div_euclid(&b),
            Arithmetic::Remainder => a.rem_euclid(&b),
        })
    }

    fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)]) -> Step<bool> {
        let mut left = self.evaluate(first)?;
        for (comparison, operand) in links {
            let right = self.evaluate(operand)?;
            self.spend(right.as_array().map_or(0, |it| it.elements().len() as u64))?;
            let holds = match (comparison, &left, &right) {
                (Comparison::Less, Value::Int(a), Value::Int(b)) => a < b,
                (Comparison::LessOrEqual, Value::Int(a), Value::Int(b)) => a <= b,
                (Comparison::Greater, Value::Int(a), Value::Int(b)) => a > b,
                (Comparison::GreaterOrEqual, Value::Int(a), Value::Int(b)) => a >= b,
                (Comparison::NotEqual, a, b) => a != b,
                (_, a, b) => a == b,
            };
            if !holds {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }

    fn element(&mut self, array: &Expr, subscripts: &[Expr], span: Span) -> Step<Value> {
        let whole = match array.kind {
            // The subscripts may write to it.
            ExprKind::Variable(variable) if !self.frame.is_in_old => self.place(variable)?.clone(),
            _ => Place::new(self.evaluate(array)?),
        };
        Ok(self.subscripted(whole, subscripts, span)?.get())
    }

    pub(crate) fn reference(&mut self, reference: &Reference) -> Step<Place> {
        let whole = self.place(reference.variable)?.clone();
        self.subscripted(whole, &reference.subscripts, reference.span)
    }

    fn subscripted(&mut self, whole: Place, written: &[Expr], span: Span) -> Step<Place> {
        if written.is_empty() {
            return Ok(whole);
        }
        let subscripts = written.iter().map(|it| self.integer(it)).collect::<Step<Vec<_>>>()?;
        let mut offset = 0;
        for ((subscript, &length), written) in
            subscripts.iter().zip(whole.cell.borrow().lengths()).zip(written)
        {
            let Some(position) = subscript.to_usize().filter(|it| (1..=length).contains(it)) else {
                let message = format!("the subscript is {subscript}, and the length is {length}");
                return self.fail(ObligationKind::Index, span, written.span, message);
            };
            offset = position - 1 + length.wrapping_mul(offset);
        }
        Ok(Place { offset: Some(offset), ..whole })
    }

    fn disjoint(&mut self, references: &[Reference]) -> Step<bool> {
        let mut places = Vec::new();
        for reference in references {
            // A whole-file constant is in no frame, and overlaps only itself.
            let is_unplaced = self.program[reference.variable].role.is_constant()
                && !self.frame.names.contains_key(&reference.variable);
            if is_unplaced {
                self.bind(reference.variable, Value::Bool(false));
            }
            places.push(self.reference(reference)?);
        }
        Ok(are_disjoint(&places))
    }

    fn builtin(&mut self, builtin: Builtin, written: &[Expr], span: Span) -> Step<Value> {
        let arguments = self.evaluate_all(written)?;
        self.spend(arguments[0].as_array().map_or(0, |it| it.elements().len() as u64))?;
        Ok(match (builtin, &arguments[..]) {
            (Builtin::Abs, [Value::Int(a)]) => Value::Int(a.abs()),
            (Builtin::Min, [Value::Int(a), Value::Int(b)]) => Value::Int(a.min(b).clone()),
            (Builtin::Max, [Value::Int(a), Value::Int(b)]) => Value::Int(a.max(b).clone()),
            (Builtin::StringLength, [Value::String(text)]) => {
                Value::Int(text.chars().count().into())
            }
            (Builtin::Permutation, [Value::Array(a), Value::Array(b)]) => {
                let mut surplus = rustc_hash::FxHashMap::default();
                a.elements().iter().for_each(|it| *surplus.entry(it).or_insert(0i64) += 1);
                b.elements().iter().for_each(|it| *surplus.entry(it).or_insert(0i64) -= 1);
                Value::Bool(surplus.values().all(|&count| count == 0))
            }
            (Builtin::Occurrences, [Value::Array(array), value, Value::Int(count)]) => {
                let Some(prefix) = count.to_usize().and_then(|it| array.elements().get(..it))
                else {
                    let message = format!(
                        "the count is {count}, and the length is {}",
                        array.elements().len()
                    );
                    return self.fail(ObligationKind::Index, span, written[2].span, message);
                };
                Value::Int(prefix.iter().filter(|&it| it == value).count().into())
            }
            (Builtin::Pre | Builtin::Post, [Value::Procedure(closure), values @ ..]) => {
                Value::Bool(self.contract_allows(closure, values, builtin == Builtin::Post)?)
            }
            _ => return Err(Halt::Unevaluable),
        })
    }
}

pub(crate) fn are_disjoint(places: &[Place]) -> bool {
    places
        .iter()
        .enumerate()
        .all(|(position, one)| !places[..position].iter().any(|it| it.overlaps(one)))
}
