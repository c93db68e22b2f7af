//! Reads a solver's formula as expressions, with negations pushed inwards and sums collected.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use vcgen_logic::{Node, NodeId, Op, Sort};
use vcgen_specs::program::Comparison::{self, Equal, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use vcgen_specs::program::{Connective, Expr};

use crate::analysis::Sum;

/// Each conjunct that the language can express, given what the parameters stand for.
pub(super) fn conjuncts(formula: &[Node], parameters: &[Expr]) -> Vec<Expr> {
    let Some(root) = formula.len().checked_sub(1) else { return Vec::new() };
    let reader = Reader { formula, parameters };
    let parts = reader.parts(Literal { id: root as NodeId, holds: true }, true).into_iter();
    let conjuncts = parts.filter_map(|part| reader.condition(part));
    conjuncts.filter(|conjunct| *conjunct != Expr::bool(true)).collect()
}

#[derive(Clone, Copy)]
struct Literal {
    id: NodeId,
    holds: bool,
}

struct Reader<'a> {
    formula: &'a [Node],
    parameters: &'a [Expr],
}

impl Reader<'_> {
    fn view(&self, id: NodeId) -> (&Op, &[NodeId]) {
        let node = &self.formula[id as usize];
        (&node.op, &node.operands)
    }

    /// The literal as a conjunction, or else as a disjunction.
    fn parts(&self, Literal { id, holds }: Literal, is_conjunction: bool) -> Vec<Literal> {
        let of = |id, holds| self.parts(Literal { id, holds }, is_conjunction);
        match self.view(id) {
            (Op::Not, &[operand]) => of(operand, !holds),
            (op @ (Op::And | Op::Or), all) if ((*op == Op::And) == holds) == is_conjunction => {
                all.iter().flat_map(|&operand| of(operand, holds)).collect()
            }
            (Op::Implies, &[premise, conclusion]) if holds != is_conjunction => {
                [of(premise, !holds), of(conclusion, holds)].concat()
            }
            _ => vec![Literal { id, holds }],
        }
    }

    fn condition(&self, literal: Literal) -> Option<Expr> {
        let (all, any) = (self.parts(literal, true), self.parts(literal, false));
        let each = |parts: Vec<Literal>| -> Option<Vec<Expr>> {
            parts.into_iter().map(|part| self.condition(part)).collect()
        };
        match all[..] {
            [only] if any.len() == 1 => self.atom(only),
            [_] => each(any).map(Expr::any),
            _ => each(all).map(Expr::all),
        }
    }

    fn atom(&self, Literal { id, holds }: Literal) -> Option<Expr> {
        let operand = |id, holds| self.condition(Literal { id, holds });
        Some(match self.view(id) {
            (Op::Bool(value), _) => Expr::bool(*value == holds),
            (Op::Bound(at), _) if holds => self.parameters.get(*at as usize)?.clone(),
            (Op::Bound(_), _) => !operand(id, true)?,
            (Op::Equal, &[left, right]) if self.formula[left as usize].sort == Sort::Bool => {
                operand(left, true)?.connect(Connective::Equivalent, operand(right, holds)?)
            }
            (Op::If, &[test, then, otherwise]) => {
                operand(test, true)?.choose(operand(then, holds)?, operand(otherwise, holds)?)
            }
            (op @ (Op::Equal | Op::Less | Op::LessOrEqual), &[left, right]) => {
                let (mut sum, sign) = (Sum::default(), BigInt::from(if holds { 1 } else { -1 }));
                self.collect(left, &sign, &mut sum)?;
                self.collect(right, &-sign, &mut sum)?;
                if *op == Op::Equal {
                    return Some(compared_with_zero(sum, if holds { Equal } else { NotEqual }));
                }
                sum.constant += u8::from((*op == Op::Less) == holds);
                compared_with_zero(sum, LessOrEqual)
            }
            _ => return None,
        })
    }

    /// Adds a multiple of the integer to the sum.
    fn collect(&self, id: NodeId, factor: &BigInt, sum: &mut Sum) -> Option<()> {
        let addend = match self.view(id) {
            (Op::Int(value), _) => Expr::int(value.clone()),
            (Op::Negate, &[operand]) => return self.collect(operand, &-factor, sum),
            (op @ (Op::Add | Op::Subtract), &[left, right]) => {
                self.collect(left, factor, sum)?;
                let factor = if *op == Op::Add { factor.clone() } else { -factor };
                return self.collect(right, &factor, sum);
            }
            (Op::Multiply, &[left, right]) => {
                return match (self.view(left).0, self.view(right).0) {
                    (Op::Int(value), _) => self.collect(right, &(factor * value), sum),
                    (_, Op::Int(value)) => self.collect(left, &(factor * value), sum),
                    _ => None,
                };
            }
            (Op::Bound(at), _) => self.parameters.get(*at as usize)?.clone(),
            (Op::Divide, &[left, right]) => self.integer(left)? / self.integer(right)?,
            (Op::Modulo, &[left, right]) => self.integer(left)? % self.integer(right)?,
            (Op::If, &[id, then, otherwise]) => {
                let test = self.condition(Literal { id, holds: true })?;
                test.choose(self.integer(then)?, self.integer(otherwise)?)
            }
            _ => return None,
        };
        sum.add(factor.clone(), &addend);
        Some(())
    }

    fn integer(&self, id: NodeId) -> Option<Expr> {
        let mut sum = Sum::default();
        self.collect(id, &BigInt::one(), &mut sum)?;
        Some(sum.into())
    }
}

/// With a variable on the left, and no negative factor. The relation is `==`, `!=` or `<=`.
fn compared_with_zero(sum: Sum, relation: Comparison) -> Expr {
    let (left, mut right) = sum.sides();
    if left.is_constant() {
        let number = Expr::int(-std::mem::take(&mut right.constant));
        let mirrored = if relation == LessOrEqual { GreaterOrEqual } else { relation };
        return Expr::from(right).compare(mirrored, number);
    }
    let is_strict =
        relation == LessOrEqual && !right.is_constant() && right.constant == (-1).into();
    if is_strict {
        right.constant.set_zero();
    }
    Expr::from(left).compare(if is_strict { Less } else { relation }, right.into())
}

#[cfg(test)]
mod tests {
    use vcgen_specs::print::Scope;
    use vcgen_specs::{Input, NoIncludes, check};

    use super::*;

    /// From postfix notation, over the integers `x` and `y` and the boolean `b`.
    fn written(postfix: &str) -> Vec<String> {
        let (mut formula, mut stack) = (Vec::new(), Vec::new());
        for word in postfix.split(' ') {
            let (op, arity, sort) = match word {
                "x" => (Op::Bound(0), 0, Sort::Int),
                "y" => (Op::Bound(1), 0, Sort::Int),
                "b" => (Op::Bound(2), 0, Sort::Bool),
                "+" => (Op::Add, 2, Sort::Int),
                "*" => (Op::Multiply, 2, Sort::Int),
                "mod" => (Op::Modulo, 2, Sort::Int),
                "=" => (Op::Equal, 2, Sort::Bool),
                "<=" => (Op::LessOrEqual, 2, Sort::Bool),
                "not" => (Op::Not, 1, Sort::Bool),
                "and" => (Op::And, 2, Sort::Bool),
                number => (Op::Int(number.parse().unwrap()), 0, Sort::Int),
            };
            let operands = stack.split_off(stack.len() - arity);
            stack.push(formula.len() as NodeId);
            formula.push(Node { op, operands, sort });
        }
        let bytes = "proc p(x: int, y: int, b: bool) {}".into();
        let input = Input { name: String::new(), identity: String::new(), bytes };
        let program = check(input, &NoIncludes).program.unwrap();
        let (id, routine) = program.routines().find(|(_, routine)| routine.name == "p").unwrap();
        let parameters: Vec<_> = routine.inputs().map(|name| program.read(name)).collect();
        let scope = Scope::at(&program, id, routine.header);
        conjuncts(&formula, &parameters).iter().map(|part| scope.print(part).unwrap()).collect()
    }

    #[test]
    fn comparisons_are_collected_and_negations_go_inwards() {
        for (postfix, text) in [
            ("x -1 y * + 0 <=", "x <= y"),
            ("x -1 y * + 0 <= not", "y < x"),
            ("x -1 <= not", "x >= 0"),
            ("2 x * -3 y * + -4 <=", "2 * x <= 3 * y - 4"),
            ("x y + 2 mod 1 = not", "(x + y) % 2 != 1"),
            ("3 x 2 mod * y =", "3 * (x % 2) == y"),
            ("b x 0 = b and not and not", "!b || x == 0 && b"),
            ("b x 0 <= = not", "b <==> x >= 1"),
        ] {
            assert_eq!(written(postfix), [text], "{postfix}");
        }
    }

    #[test]
    fn a_conjunct_that_is_not_linear_is_left_out() {
        assert_eq!(written("b x y * 0 = and x 1 <= and"), ["b", "x <= 1"]);
    }
}
