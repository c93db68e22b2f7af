//! Quantifiers. One without a range is evaluated if its body bounds the variable, or if a small
//! value settles it.

use vcgen_specs::program::{
    Arithmetic, Binding, Comparison, Connective, Expr, ExprKind, Node, Quantifier, Type, VarId,
};

use super::Compiler;
use crate::code::{Attempt, Enumeration, Location, Op, Operand, Special};
use crate::value::Operator;

impl<'a> Compiler<'a> {
    /// Pushes the answer. The variables keep the values that settled it, if any did.
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &'a [Binding],
        body: &'a Expr,
    ) {
        let Some((binding, later)) = bindings.split_first() else { return self.evaluate(body) };
        let values = Enumeration {
            ty: self.program[binding.variable].ty.clone(),
            variable: self.slot(binding.variable),
            low: self.out.keep(Operand::Bool(false)),
            high: self.out.keep(Operand::Bool(false)),
            count: self.out.keep(Operand::Int(0)),
            is_complete: self.out.keep(Operand::Bool(true)),
        };
        if let Some((low, high)) = &binding.range {
            self.evaluate_into(Location::Slot(values.low), low);
            self.evaluate_into(Location::Slot(values.high), high);
        } else if values.ty.is_integer() {
            if let Type::Range(bounds) = &values.ty {
                for (end, slot) in [Some(&bounds.low), bounds.high.as_ref()]
                    .into_iter()
                    .flatten()
                    .zip([values.low, values.high])
                {
                    self.out.emit(Special::Operate(Operator::Number(end.clone()), 0));
                    self.out.store(slot, Operand::Top);
                }
            }
            self.bounds(quantifier, bindings, body, &values);
        }
        let decisive = quantifier == Quantifier::Exists;
        let [next, unsettled, end] = [(); 3].map(|()| self.out.label());
        let instance = Attempt::Instance(values.is_complete);
        self.out.place(next);
        self.out.emit(Special::Next(values, unsettled));
        self.out.emit(Special::Try(instance, next));
        self.quantified(quantifier, later, body);
        self.out.emit(Special::EndTry);
        self.out.emit(Op::JumpIf { value: Operand::Top, is: !decisive, target: next });
        self.push(Operand::Bool(decisive));
        self.out.emit(Op::Jump(end));
        self.out.place(unsettled);
        self.push(Operand::Bool(!decisive));
        self.out.place(end);
    }

    /// Finds the range outside which no value of the first variable can settle the quantifier.
    fn bounds(
        &mut self,
        quantifier: Quantifier,
        bindings: &[Binding],
        body: &'a Expr,
        values: &Enumeration,
    ) {
        let variable = bindings[0].variable;
        for (smaller, gap, larger) in orderings(quantifier, body) {
            let is_lower = is_variable(larger, variable);
            let (limit, op, bound) = match is_lower {
                true => (smaller, Arithmetic::Add, values.low),
                false => (larger, Arithmetic::Subtract, values.high),
            };
            if (is_lower || is_variable(smaller, variable)) && can_bound(limit, bindings) {
                self.attempt(Attempt::Speculation, |this| {
                    let (left, right) = (this.operand(limit), Operand::Int(gap));
                    this.out.emit(Op::Arithmetic { op, left, right, into: None });
                    this.out.emit(Special::Tighten { bound, is_lower });
                });
            }
        }
    }
}

/// Each `(a, gap, b)` says `a + gap <= b`, and a value that breaks one cannot settle the quantifier.
fn orderings(quantifier: Quantifier, body: &Expr) -> Vec<(&Expr, i32, &Expr)> {
    let guard = match (quantifier, &body.kind) {
        (Quantifier::Exists, _) => body,
        (Quantifier::Forall, ExprKind::Logic(Connective::Implies, premise, _)) => premise,
        (Quantifier::Forall, _) => return Vec::new(),
    };
    let mut found = Vec::new();
    for conjunct in guard.conjuncts() {
        let ExprKind::Compare(first, links) = &conjunct.kind else { continue };
        let operands: Vec<_> =
            [&**first].into_iter().chain(links.iter().map(|(_, operand)| operand)).collect();
        // A chain goes in one direction, so each operand is compared with all the later ones.
        for (start, &left) in operands.iter().enumerate() {
            let (mut rises, mut falls, mut gap) = (true, true, 0);
            for (comparison, right) in links[start..].iter().take(4) {
                match comparison {
                    Comparison::NotEqual => break,
                    Comparison::Equal => {}
                    Comparison::Less | Comparison::LessOrEqual => falls = false,
                    Comparison::Greater | Comparison::GreaterOrEqual => rises = false,
                }
                gap += i32::from(matches!(comparison, Comparison::Less | Comparison::Greater));
                found.extend(rises.then_some((left, gap, right)));
                found.extend(falls.then_some((right, gap, left)));
            }
        }
    }
    found
}

fn is_variable(expr: &Expr, variable: VarId) -> bool {
    matches!(expr.kind, ExprKind::Variable(name) if name == variable)
}

/// A bound is compiled a second time, so one with bounds of its own would make the code grow
/// exponentially.
fn can_bound(expr: &Expr, bindings: &[Binding]) -> bool {
    let mut can = true;
    expr.walk(&mut |node| {
        let Node::Expr(part) = node else { return can };
        can &= match &part.kind {
            ExprKind::Quantified { bindings, .. } => {
                bindings.iter().all(|binding| binding.range.is_some())
            }
            _ => !bindings.iter().any(|binding| is_variable(part, binding.variable)),
        };
        can
    });
    can
}
