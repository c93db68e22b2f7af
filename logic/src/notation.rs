//! Terms as a person reads them, in the notation of the source language.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Bitwise, Op, Term, Terms};

/// Shared subterms are written out each time, which could otherwise fill the disk.
const LONGEST_TEXT: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Binder,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Bits,
    Sum,
    Product,
    Sign,
    Atom,
}

/// Tells apart unknowns of one name: the first that it meets is `x`, the next `x@1`.
pub struct Notation<'t> {
    terms: &'t Terms,
    versions: FxHashMap<Term, usize>,
    given_names: FxHashMap<Term, String>,
    counts: FxHashMap<&'t str, usize>,
    /// The names of the variables bound around the current place, the innermost last.
    bound: Vec<String>,
    text: String,
}

impl<'t> Notation<'t> {
    /// The unknowns in `roots` are numbered in the order in which they were made.
    pub fn new(terms: &'t Terms, roots: &[Term]) -> Self {
        let (versions, given_names, counts) = Default::default();
        let mut notation =
            Self { terms, versions, given_names, counts, bound: Vec::new(), text: String::new() };
        let mut unknowns = terms.subterms(roots, &mut FxHashSet::default());
        unknowns.retain(|&term| terms.is_unknown(term));
        unknowns.sort();
        for unknown in unknowns {
            notation.version(unknown);
        }
        notation
    }

    /// Shows an unknown under another name.
    pub fn call(&mut self, unknown: Term, name: String) {
        self.given_names.insert(unknown, name);
    }

    pub fn show(&mut self, term: Term) -> String {
        self.write(term, Level::Binder);
        if self.text.len() > LONGEST_TEXT {
            self.text.push_str(" ... (too long to show)");
        }
        std::mem::take(&mut self.text)
    }

    fn version(&mut self, unknown: Term) -> usize {
        *self.versions.entry(unknown).or_insert_with(|| {
            let count = self.counts.entry(self.terms.name(unknown)).or_default();
            *count += 1;
            *count - 1
        })
    }

    fn level(&self, term: Term) -> Level {
        match self.terms.view(term) {
            (Op::Forall { .. } | Op::If, _) => Level::Binder,
            (Op::Not, &[inner]) => match self.terms.op(inner) {
                Op::Forall { .. } => Level::Binder,
                _ => Level::Comparison,
            },
            (Op::Implies, _) => Level::Implication,
            (Op::Or, _) => Level::Disjunction,
            (Op::And, _) => Level::Conjunction,
            (Op::Equal | Op::Less | Op::LessOrEqual, _) => Level::Comparison,
            (Op::Add | Op::Subtract | Op::Concatenate, _) => Level::Sum,
            (Op::Multiply | Op::Divide | Op::Modulo, _) => Level::Product,
            (Op::Apply(_), [_, _]) if self.terms.as_bitwise(term).is_some() => Level::Bits,
            (Op::Real(value), _) if !value.is_integer() || *value.numer() < 0.into() => {
                Level::Product
            }
            (Op::Negate, _) => Level::Sign,
            (Op::Int(value), _) if *value < 0.into() => Level::Sign,
            _ => Level::Atom,
        }
    }

    fn write(&mut self, term: Term, context: Level) {
        if self.text.len() > LONGEST_TEXT {
            return;
        }
        if self.level(term) < context {
            return self.enclose("(", &[term], ")");
        }
        let terms = self.terms;
        match terms.view(term) {
            (Op::Bool(truth), _) => self.text.push_str(&truth.to_string()),
            (Op::Int(value), _) => self.text.push_str(&value.to_string()),
            (Op::Real(value), _) if value.is_integer() => self.text.push_str(&format!("{value}.0")),
            (Op::Real(value), _) => {
                self.text.push_str(&format!("{}.0 / {}.0", value.numer(), value.denom()))
            }
            (Op::Apply(_), operands) if let Some(operation) = terms.as_bitwise(term) => {
                match operation {
                    Bitwise::PowerOfTwo => self.enclose("(1 << ", operands, ")"),
                    _ => self.join(operands, &format!(" {} ", terms.name(term)), Level::Sum),
                }
            }
            (Op::ToReal, operands) => self.enclose("real(", operands, ")"),
            (Op::Floor, operands) => self.enclose("floor(", operands, ")"),
            (Op::Word(op, _), operands) => self.enclose(&format!("{op:?}("), operands, ")"),
            (Op::Text(text), _) => self.text.push_str(&format!("{text:?}")),
            (Op::Apply(_) | Op::Bound(_), []) => self.name(term),
            (Op::Apply(_) | Op::Bound(_), arguments) => {
                self.enclose(&format!("{}(", terms.name(term)), arguments, ")");
            }
            (&Op::Index(index, _), _) => {
                let name = self.bound.iter().rev().nth(index as usize);
                self.text.push_str(name.map_or("_", String::as_str));
            }
            (Op::Not, operands) => self.negation(operands[0]),
            (Op::And, operands) => self.join(operands, " && ", Level::Conjunction),
            (Op::Or, operands) => self.join(operands, " || ", Level::Disjunction),
            (Op::Implies, all) => self.infix(all, " ==> ", Level::Disjunction, Level::Binder),
            (Op::Equal, operands) => self.join(operands, " == ", Level::Sum),
            (Op::Less, operands) => self.join(operands, " < ", Level::Sum),
            (Op::LessOrEqual, operands) => self.join(operands, " <= ", Level::Sum),
            (Op::Add, operands) => self.infix(operands, " + ", Level::Sum, Level::Product),
            (Op::Subtract, operands) => self.infix(operands, " - ", Level::Sum, Level::Product),
            (Op::Concatenate, operands) => self.join(operands, " ++ ", Level::Sum),
            (Op::Multiply, operands) => self.infix(operands, " * ", Level::Product, Level::Sign),
            (Op::Divide, operands) => self.infix(operands, " / ", Level::Product, Level::Sign),
            (Op::Modulo, operands) => self.infix(operands, " % ", Level::Product, Level::Sign),
            (Op::Negate, operands) => self.prefix("-", operands[0], Level::Atom),
            (Op::If, operands) => {
                for (word, &operand) in ["if ", " then ", " else "].iter().zip(operands) {
                    self.prefix(word, operand, Level::Implication);
                }
            }
            (Op::Select | Op::Store, operands) => {
                self.write(operands[0], Level::Atom);
                self.text.push('[');
                self.join(&operands[1..], " := ", Level::Binder);
                self.text.push(']');
            }
            (Op::Component(position), operands) => {
                self.write(operands[0], Level::Atom);
                self.text.push_str(&format!(".{}", position + 1));
            }
            (Op::Fill, operands) => self.enclose("filled(", operands, ")"),
            (Op::TextLength, operands) => self.enclose("len(", operands, ")"),
            (Op::Tuple | Op::Pattern, operands) => self.enclose("{", operands, "}"),
            (&Op::Forall { variables }, operands) => {
                let body = operands[variables as usize];
                self.quantifier("forall", term, |this| this.write(body, Level::Binder));
            }
        }
    }

    /// A variable gets primes until it hides no other name.
    fn quantifier(&mut self, word: &str, quantifier: Term, write_body: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        for position in 0..self.terms.binds(quantifier) as usize {
            let mut name = self.terms.binder_name(quantifier, position).to_owned();
            while self.counts.contains_key(name.as_str()) || self.bound.contains(&name) {
                name.push('\'');
            }
            self.bound.push(name);
        }
        self.text.push_str(&format!("{word} {} :: ", self.bound[outer..].join(", ")));
        write_body(self);
        self.bound.truncate(outer);
    }

    fn name(&mut self, term: Term) {
        if let Some(name) = self.given_names.get(&term) {
            return self.text.push_str(name);
        }
        self.text.push_str(self.terms.name(term));
        if self.version(term) > 0 {
            self.text.push_str(&format!("@{}", self.versions[&term]));
        }
    }

    fn negation(&mut self, inner: Term) {
        match self.terms.view(inner) {
            (&Op::Forall { variables }, operands) => {
                let body = operands[variables as usize];
                self.quantifier("exists", inner, |this| this.counterexample_to(body));
            }
            (Op::Equal, operands) => self.join(operands, " != ", Level::Sum),
            _ => self.prefix("!", inner, Level::Atom),
        }
    }

    fn counterexample_to(&mut self, body: Term) {
        let (premise, conclusion) = self.terms.as_implication(body);
        if premise != Term::TRUE {
            self.write(premise, Level::Conjunction);
            self.text.push_str(if conclusion == Term::FALSE { "" } else { " && " });
        }
        match self.terms.view(conclusion) {
            (Op::Bool(false), _) => {}
            (Op::Not, &[claim]) => self.write(claim, Level::Conjunction),
            _ => self.prefix("!", conclusion, Level::Atom),
        }
    }

    fn prefix(&mut self, word: &str, operand: Term, level: Level) {
        self.text.push_str(word);
        self.write(operand, level);
    }

    fn infix(&mut self, operands: &[Term], sign: &str, left: Level, right: Level) {
        self.write(operands[0], left);
        self.prefix(sign, operands[1], right);
    }

    fn join(&mut self, operands: &[Term], separator: &str, level: Level) {
        for (position, &operand) in operands.iter().enumerate() {
            self.prefix(if position == 0 { "" } else { separator }, operand, level);
        }
    }

    fn enclose(&mut self, open: &str, operands: &[Term], close: &str) {
        self.text.push_str(open);
        self.join(operands, ", ", Level::Binder);
        self.text.push_str(close);
    }
}
