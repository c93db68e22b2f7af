//! Quantifiers. One without a range is evaluated if its body bounds the variable, or if a small
//! value settles it.

use num_bigint::BigInt;

use super::Value;
use super::machine::{Halt, Machine, Step};
use vcgen_specs::program::{
    Binding, Comparison, Connective, Expr, ExprKind, Node, Quantifier, Type, VarId,
};

const LARGEST_SAMPLE: i32 = 12;

type Values = Box<dyn Iterator<Item = Value>>;

impl Machine<'_> {
    /// The variables keep the values that settled it, if any did.
    pub(crate) fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &[Binding],
        body: &Expr,
    ) -> Step<bool> {
        let Some((binding, later)) = bindings.split_first() else { return self.truth(body) };
        let decisive = quantifier == Quantifier::Exists;
        let (values, mut is_exhaustive) = match &binding.range {
            Some((low, high)) => (integers(self.integer(low)?, self.integer(high)?), true),
            None => self.domain(quantifier, bindings, body)?,
        };
        for value in values {
            self.spend(1)?;
            self.bind(binding.variable, value);
            match self.tentatively(|this| this.quantified(quantifier, later, body))? {
                Some(truth) if truth == decisive => return Ok(decisive),
                Some(_) => {}
                None => is_exhaustive = false,
            }
        }
        if is_exhaustive { Ok(!decisive) } else { Err(Halt::Unevaluable) }
    }

    /// Values for the first variable, and whether no other can matter.
    fn domain(
        &mut self,
        quantifier: Quantifier,
        bindings: &[Binding],
        body: &Expr,
    ) -> Step<(Values, bool)> {
        let variable = bindings[0].variable;
        let ty = &self.program[variable].ty;
        if *ty == Type::Bool {
            return Ok((Box::new([false, true].into_iter().map(Value::Bool)), true));
        } else if *ty != Type::Int {
            return Ok((Box::new(Value::default_of(ty).into_iter()), false));
        }
        let (mut low, mut high) = (None::<BigInt>, None::<BigInt>);
        for (smaller, gap, larger) in orderings(quantifier, body) {
            if is_variable(larger, variable) && !mentions(smaller, bindings) {
                let bound = self.harmlessly(|this| this.integer(smaller))?;
                low = low.max(bound.map(|it| it + gap));
            } else if is_variable(smaller, variable) && !mentions(larger, bindings) {
                let bound = self.harmlessly(|this| this.integer(larger))?;
                high = high.into_iter().chain(bound.map(|it| it - gap)).min();
            }
        }
        Ok(match (low, high) {
            (Some(low), Some(high)) => (integers(low, high), true),
            (low, high) => {
                let centre = low.or(high).unwrap_or_default();
                let offsets = [0].into_iter().chain((1..=LARGEST_SAMPLE).flat_map(|it| [it, -it]));
                (Box::new(offsets.map(move |it| Value::Int(&centre + it))), false)
            }
        })
    }
}

fn integers(low: BigInt, high: BigInt) -> Values {
    let all = std::iter::successors(Some(low), |it| Some(it + 1));
    Box::new(all.take_while(move |it| *it <= high).map(Value::Int))
}

/// Each `(a, gap, b)` says `a + gap <= b`, and a value that breaks one cannot settle the quantifier.
fn orderings(quantifier: Quantifier, body: &Expr) -> Vec<(&Expr, u8, &Expr)> {
    let guard = match (quantifier, &body.kind) {
        (Quantifier::Exists, _) => body,
        (Quantifier::Forall, ExprKind::Logic(Connective::Implies, premise, _)) => premise,
        (Quantifier::Forall, _) => return Vec::new(),
    };
    let mut found = Vec::new();
    for conjunct in guard.conjuncts() {
        let ExprKind::Compare(first, links) = &conjunct.kind else { continue };
        let operands: Vec<_> = [&**first].into_iter().chain(links.iter().map(|it| &it.1)).collect();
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
                gap += u8::from(matches!(comparison, Comparison::Less | Comparison::Greater));
                found.extend(rises.then_some((left, gap, right)));
                found.extend(falls.then_some((right, gap, left)));
            }
        }
    }
    found
}

fn is_variable(expr: &Expr, variable: VarId) -> bool {
    matches!(expr.kind, ExprKind::Variable(it) if it == variable)
}

fn mentions(expr: &Expr, bindings: &[Binding]) -> bool {
    let mut found = false;
    expr.walk(&mut |node| {
        found |=
            matches!(node, Node::Expr(it) if bindings.iter().any(|b| is_variable(it, b.variable)));
        !found
    });
    found
}
