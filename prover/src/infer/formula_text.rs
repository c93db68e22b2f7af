//! Writes a solver's formula as source text, with negations pushed inwards and sums collected.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use vcgen_logic::{Node, NodeId, Op, Sort};

/// Each conjunct. `names` are the texts of the parameters.
pub(super) fn conjuncts(formula: &[Node], names: &[&str]) -> Vec<String> {
    let Some(root) = formula.len().checked_sub(1) else { return Vec::new() };
    let writer = Writer { formula, names };
    let parts = writer.parts(Literal { id: root as NodeId, holds: true }, true);
    parts.into_iter().filter_map(|it| writer.condition(it)).filter(|it| it != "true").collect()
}

#[derive(Clone, Copy)]
struct Literal {
    id: NodeId,
    holds: bool,
}

/// Multiples of texts, and a constant.
#[derive(Default)]
struct Sum {
    multiples: Vec<(String, BigInt)>,
    constant: BigInt,
}

struct Writer<'a> {
    formula: &'a [Node],
    names: &'a [&'a str],
}

impl Writer<'_> {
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
                all.iter().flat_map(|&it| of(it, holds)).collect()
            }
            (Op::Implies, &[premise, conclusion]) if holds != is_conjunction => {
                [of(premise, !holds), of(conclusion, holds)].concat()
            }
            _ => vec![Literal { id, holds }],
        }
    }

    fn condition(&self, literal: Literal) -> Option<String> {
        let (all, any) = (self.parts(literal, true), self.parts(literal, false));
        let (parts, separator) = match all[..] {
            [only] if any.len() == 1 => return self.atom(only),
            [_] => (any, " || "),
            _ => (all, " && "),
        };
        let texts = parts.into_iter().map(|it| self.operand(it));
        Some(texts.collect::<Option<Vec<_>>>()?.join(separator))
    }

    fn operand(&self, literal: Literal) -> Option<String> {
        let is_compound = [true, false].into_iter().any(|it| self.parts(literal, it).len() > 1);
        self.condition(literal).map(|text| if is_compound { format!("({text})") } else { text })
    }

    fn atom(&self, Literal { id, holds }: Literal) -> Option<String> {
        let operand = |id, holds| self.operand(Literal { id, holds });
        Some(match self.view(id) {
            (Op::Bool(value), _) => (*value == holds).to_string(),
            (Op::Bound(at), _) => {
                format!("{}{}", if holds { "" } else { "!" }, self.names.get(*at as usize)?)
            }
            (Op::Equal, &[left, right]) if self.formula[left as usize].sort == Sort::Bool => {
                format!("({} <==> {})", operand(left, true)?, operand(right, holds)?)
            }
            (Op::If, &[test, then, otherwise]) => {
                self.choice(test, operand(then, holds)?, operand(otherwise, holds)?)?
            }
            (op @ (Op::Equal | Op::Less | Op::LessOrEqual), &[left, right]) => {
                let (mut sum, sign) = (Sum::default(), BigInt::from(if holds { 1 } else { -1 }));
                self.collect(left, &sign, &mut sum)?;
                self.collect(right, &-sign, &mut sum)?;
                if *op == Op::Equal {
                    return Some(sum.compared_with_zero(if holds { ["=="; 2] } else { ["!="; 2] }));
                }
                sum.constant += u8::from((*op == Op::Less) == holds);
                sum.at_most_zero()
            }
            _ => return None,
        })
    }

    fn choice(&self, id: NodeId, then: String, otherwise: String) -> Option<String> {
        let test = self.condition(Literal { id, holds: true })?;
        Some(format!("(if {test} then {then} else {otherwise})"))
    }

    /// Adds a multiple of the integer to the sum.
    fn collect(&self, id: NodeId, factor: &BigInt, sum: &mut Sum) -> Option<()> {
        let text = match self.view(id) {
            (Op::Int(value), _) => {
                sum.constant += factor * value;
                return Some(());
            }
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
            (Op::Bound(at), _) => (*self.names.get(*at as usize)?).to_owned(),
            (op @ (Op::Divide | Op::Modulo), &[left, right]) => {
                let sign = if *op == Op::Divide { '/' } else { '%' };
                format!("{} {sign} {}", self.factor(left)?, self.factor(right)?)
            }
            (Op::If, &[test, then, otherwise]) => {
                self.choice(test, self.factor(then)?, self.factor(otherwise)?)?
            }
            _ => return None,
        };
        match sum.multiples.iter_mut().find(|it| it.0 == text) {
            Some((_, known)) => *known += factor,
            None => sum.multiples.push((text, factor.clone())),
        }
        Some(())
    }

    fn factor(&self, id: NodeId) -> Option<String> {
        let mut sum = Sum::default();
        self.collect(id, &BigInt::one(), &mut sum)?;
        Some(enclosed(&sum.text()))
    }
}

impl Sum {
    fn at_most_zero(mut self) -> String {
        let has_sign = |test: fn(&BigInt) -> bool| self.multiples.iter().any(|it| test(&it.1));
        if self.constant.is_one() && has_sign(BigInt::is_negative) && has_sign(BigInt::is_positive)
        {
            self.constant.set_zero();
            return self.compared_with_zero(["<", ">"]);
        }
        self.compared_with_zero(["<=", ">="])
    }

    /// The relation comes with its mirror image.
    fn compared_with_zero(self, [relation, mirrored]: [&str; 2]) -> String {
        let (left, mut right): (Vec<_>, Vec<_>) = self
            .multiples
            .into_iter()
            .filter(|it| !it.1.is_zero())
            .partition(|it| it.1.is_positive());
        right.iter_mut().for_each(|it| it.1 = it.1.abs());
        let side = |multiples, constant| Sum { multiples, constant }.text();
        if left.is_empty() {
            format!("{} {mirrored} {}", side(right, BigInt::ZERO), self.constant)
        } else {
            format!("{} {relation} {}", side(left, BigInt::ZERO), side(right, -self.constant))
        }
    }

    fn text(&self) -> String {
        let multiples = self.multiples.iter().map(|(text, factor)| match factor.magnitude() {
            one if one.is_one() && factor.is_positive() => (text.clone(), factor),
            one if one.is_one() => (enclosed(text), factor),
            magnitude => (format!("{magnitude} * {}", enclosed(text)), factor),
        });
        let constant = (self.constant.magnitude().to_string(), &self.constant);
        let mut text = String::new();
        for (part, factor) in multiples.chain([constant]).filter(|it| !it.1.is_zero()) {
            text += match (text.is_empty(), factor.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &part;
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

/// In parentheses, if it has an operator.
fn enclosed(text: &str) -> String {
    if text.contains(['+', '-', '*', '/', '%']) { format!("({text})") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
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
        conjuncts(&formula, &["x", "y", "b"])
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
            ("b x 0 = b and not and not", "!b || (x == 0 && b)"),
            ("b x 0 <= = not", "(b <==> x >= 1)"),
        ] {
            assert_eq!(written(postfix), [text], "{postfix}");
        }
    }

    #[test]
    fn a_conjunct_that_is_not_linear_is_left_out() {
        assert_eq!(written("b x y * 0 = and x 1 <= and"), ["b", "x <= 1"]);
    }
}
