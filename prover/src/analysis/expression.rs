//! Integer expressions as linear forms, and conditions as constraints.

use num_traits::ToPrimitive;

use super::domains::Lattice;
use super::linear::{Constraint, Linear, small};
use super::space::{Quantity, TEMPORARIES};
use super::{Analysis, State, join};
use vcgen_specs::program::{
    Arithmetic, Builtin, Code, Comparison, Connective, Expr, ExprKind, Node, Type,
};

fn range(state: &State, form: &Linear) -> (Option<i128>, Option<i128>) {
    let maximum = |form: &Linear| state.as_ref()?.maximum(form);
    (maximum(&form.negated()).map(|most| -most), maximum(form))
}

/// The form's value, if it has only one.
pub(super) fn fixed(state: &State, form: &Linear) -> Option<i128> {
    let (low, high) = range(state, form);
    form.as_number().or(low.filter(|_| low == high))
}

fn power_of_two(exponent: &Linear) -> Option<i128> {
    small(2i128.checked_pow(exponent.as_number()?.try_into().ok()?)?)
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}

impl Analysis<'_> {
    /// Applies the expression's effects. Its value is unknown if there are any.
    pub(super) fn evaluate(&mut self, state: &mut State, expr: &Expr) -> Option<Linear> {
        if self.effects(state, Node::Expr(expr)) { None } else { self.value(state, expr) }
    }

    /// The state after the condition gave this result.
    pub(super) fn test(&mut self, mut state: State, condition: &Expr, result: bool) -> State {
        let has_effects = self.effects(&mut state, Node::Expr(condition));
        if has_effects { state } else { self.filter(state, condition, result) }
    }

    /// The states after the condition held, and after it failed.
    pub(super) fn branch(&mut self, mut state: State, condition: &Expr) -> (State, State) {
        if self.effects(&mut state, Node::Expr(condition)) {
            return (state.clone(), state);
        }
        (self.filter(state.clone(), condition, true), self.filter(state, condition, false))
    }

    /// Frees the temporaries.
    pub(super) fn release(&mut self, state: &mut State) {
        for number in 0..std::mem::take(&mut self.temporaries) {
            state.iter_mut().for_each(|known| known.forget(self.space.temporary(number)));
        }
    }

    fn fresh(&mut self) -> Option<Linear> {
        (self.temporaries < TEMPORARIES).then(|| {
            self.temporaries += 1;
            Linear::of(self.space.temporary(self.temporaries - 1))
        })
    }

    /// A temporary with the value's present meaning.
    pub(super) fn hold(&mut self, state: &mut State, value: Option<Linear>) -> Option<Linear> {
        let value = value?;
        if value.as_number().is_some() {
            return Some(value);
        }
        let held = self.fresh()?;
        self.assume(state, held.add(-1, &value).map(Constraint::Zero));
        Some(held)
    }

    fn order(&mut self, state: &mut State, lesser: &Linear, greater: &Linear) {
        self.assume(state, greater.add(-1, lesser).map(Constraint::NotNegative));
    }

    pub(super) fn length(&self, array: &Expr, dimension: usize) -> Option<Linear> {
        match &array.kind {
            ExprKind::Variable(array) => {
                self.space.find(Quantity::Length(*array, dimension)).map(Linear::of)
            }
            ExprKind::Old(array) | ExprKind::Update { array, .. } => self.length(array, dimension),
            _ => None,
        }
    }

    fn value(&mut self, state: &mut State, expr: &Expr) -> Option<Linear> {
        if expr.ty != Type::Int || state.is_none() || self.is_exhausted() {
            return None;
        }
        match &expr.kind {
            ExprKind::Int(number) => number.to_i128().and_then(small).map(Linear::number),
            ExprKind::Variable(variable) => {
                self.space.find(Quantity::Value(*variable)).map(Linear::of)
            }
            ExprKind::Old(inner) => match &inner.kind {
                ExprKind::Variable(variable) => {
                    self.space.find(Quantity::Old(*variable)).map(Linear::of)
                }
                ExprKind::Length { array, dimension } => self.length(array, *dimension),
                _ => None,
            },
            ExprKind::Constant(id) => {
                let Code::Value(value) = &self.program[*id].code else { return None };
                self.steps += 1;
                self.value(state, value)
            }
            ExprKind::Length { array, dimension } => self.length(array, *dimension),
            ExprKind::Negate(operand) => Some(self.value(state, operand)?.negated()),
            ExprKind::Arithmetic(operator, left, right) => {
                let (left, right) = (self.operand(state, left)?, self.operand(state, right)?);
                match operator {
                    Arithmetic::Add => left.add(1, &right),
                    Arithmetic::Subtract => left.add(-1, &right),
                    Arithmetic::Multiply => self.product(state, &left, &right),
                    Arithmetic::Divide => self.division(state, &left, &right).0,
                    Arithmetic::Remainder => self.division(state, &left, &right).1,
                    Arithmetic::ShiftLeft => left.times(power_of_two(&right)?),
                    Arithmetic::ShiftRight => {
                        self.division(state, &left, &Linear::number(power_of_two(&right)?)).0
                    }
                    _ => None,
                }
            }
            ExprKind::Builtin(builtin @ (Builtin::Abs | Builtin::Min | Builtin::Max), operands) => {
                let one = self.operand(state, operands.first()?)?;
                let other = match &operands[1..] {
                    [] => one.negated(),
                    [other] => self.operand(state, other)?,
                    _ => return None,
                };
                let result = self.fresh()?;
                let mut cases = None;
                for (chosen, rest) in [(&one, &other), (&other, &one)] {
                    let mut case = state.clone();
                    let is_least = *builtin == Builtin::Min;
                    let (lesser, greater) = if is_least { (chosen, rest) } else { (rest, chosen) };
                    self.order(&mut case, lesser, greater);
                    self.assume(&mut case, result.add(-1, chosen).map(Constraint::Zero));
                    cases = join(cases, case);
                }
                *state = cases;
                Some(result)
            }
            _ => None,
        }
    }

    /// A temporary stands for an unknown value.
    fn operand(&mut self, state: &mut State, expr: &Expr) -> Option<Linear> {
        self.value(state, expr).or_else(|| self.fresh())
    }

    fn product(&mut self, state: &mut State, left: &Linear, right: &Linear) -> Option<Linear> {
        for (one, other) in [(left, right), (right, left)] {
            if let Some(factor) = one.as_number() {
                return other.times(factor);
            }
        }
        let result = self.fresh()?;
        if left == right {
            self.order(state, &Linear::number(0), &result);
        }
        // For bounds a of x and b of y, the sign of (x - a) * (y - b) is known.
        let sides = |(low, high): (Option<i128>, Option<i128>)| {
            low.map(|bound| (bound, 1)).into_iter().chain(high.map(|bound| (bound, -1)))
        };
        let (lefts, rights) = (range(state, left), range(state, right));
        for ((a, one), (b, other)) in sides(lefts).flat_map(|x| sides(rights).map(move |y| (x, y)))
        {
            let form = || result.add(-b, left)?.add(-a, right)?.plus(a.checked_mul(b)?);
            let signed = form().and_then(|form| form.times(one * other));
            self.assume(state, signed.map(Constraint::NotNegative));
        }
        Some(result)
    }

    /// The Euclidean quotient and remainder.
    fn division(
        &mut self,
        state: &mut State,
        dividend: &Linear,
        divisor: &Linear,
    ) -> (Option<Linear>, Option<Linear>) {
        let number = fixed(state, divisor).filter(|&number| number != 0);
        if let Some((top, bottom)) = fixed(state, dividend).zip(number) {
            let (quotient, remainder) = (top.div_euclid(bottom), top.rem_euclid(bottom));
            return (Some(Linear::number(quotient)), Some(Linear::number(remainder)));
        }
        let Some((quotient, remainder)) = self.fresh().zip(self.fresh()) else {
            return (None, None);
        };
        let zero = Linear::number(0);
        let is_positive = range(state, divisor).0 > Some(0);
        self.order(state, &zero, &remainder);
        let size = number.map(|number| Linear::number(number.abs()));
        let size = size.or_else(|| is_positive.then(|| divisor.clone()));
        if let Some(most) = size.and_then(|size| size.plus(-1)) {
            self.order(state, &remainder, &most);
        }
        if let Some(number) = number {
            let rest = dividend.add(-number, &quotient).and_then(|rest| rest.add(-1, &remainder));
            self.assume(state, rest.map(Constraint::Zero));
        }
        if is_positive && range(state, dividend).0 >= Some(0) {
            self.order(state, &zero, &quotient);
            self.order(state, &quotient, dividend);
            self.order(state, &remainder, dividend);
        }
        (Some(quotient), Some(remainder))
    }

    /// The part of the state in which a condition with no effects has this result.
    fn filter(&mut self, state: State, condition: &Expr, result: bool) -> State {
        if state.is_none() || self.is_exhausted() {
            return state;
        }
        self.steps += 1;
        match &condition.kind {
            ExprKind::Bool(value) => state.filter(|_| *value == result),
            ExprKind::Not(inner) => self.filter(state, inner, !result),
            ExprKind::Logic(Connective::Equivalent, ..) => state,
            ExprKind::Logic(connective, left, right) => {
                let left_result = result != (*connective == Connective::Implies);
                if result == (*connective == Connective::And) {
                    let state = self.filter(state, left, left_result);
                    self.filter(state, right, result)
                } else {
                    let by_left = self.filter(state.clone(), left, left_result);
                    join(by_left, self.filter(state, right, result))
                }
            }
            ExprKind::Compare(first, rest) => {
                let (mut held, mut failed, mut left) = (state, None, &**first);
                for (comparison, right) in rest {
                    if result {
                        held = self.compare(held, left, *comparison, right);
                    } else {
                        let case = self.compare(held.clone(), left, opposite(*comparison), right);
                        failed = join(failed, case);
                    }
                    left = right;
                }
                if result { held } else { failed }
            }
            _ => state,
        }
    }

    pub(super) fn compare(
        &mut self,
        mut state: State,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
    ) -> State {
        let operands = self.value(&mut state, left).zip(self.value(&mut state, right));
        if let Some(excess) = operands.and_then(|(left, right)| left.add(-1, &right)) {
            let at_least = |sign, least: i128| {
                excess.times(sign).and_then(|form| form.plus(-least)).map(Constraint::NotNegative)
            };
            let constraint = match comparison {
                Comparison::Equal => Some(Constraint::Zero(excess.clone())),
                Comparison::Less | Comparison::NotEqual => at_least(-1, 1),
                Comparison::LessOrEqual => at_least(-1, 0),
                Comparison::Greater => at_least(1, 1),
                Comparison::GreaterOrEqual => at_least(1, 0),
            };
            let mut above = None;
            if comparison == Comparison::NotEqual {
                above = state.clone();
                self.assume(&mut above, at_least(1, 1));
            }
            self.assume(&mut state, constraint);
            state = join(state, above);
        }
        self.release(&mut state);
        state
    }
}
