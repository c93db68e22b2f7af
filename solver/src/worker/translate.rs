//! Builds Z3's terms from a query's nodes, in the current context.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use vcgen_logic::{Node, NodeId, Op, Query, Signature, Sort, WordOp};
use z3::ast::{Array, Ast, BV, Bool, Dynamic, Int, Real, Seq, quantifier_const};
use z3::{DatatypeAccessor, DatatypeBuilder, DatatypeVariant, FuncDecl, Pattern};

/// As in SMT-LIB input. With the `z3` crate's default of 0, a chain of instances costs nothing.
const QUANTIFIER_WEIGHT: u32 = 1;

/// The sorts of one context.
#[derive(Default)]
pub(super) struct Sorts {
    known: FxHashMap<Sort, z3::Sort>,
    tuples: FxHashMap<Sort, DatatypeVariant>,
}

impl Sorts {
    fn translate(&mut self, sort: &Sort) -> z3::Sort {
        if let Some(known) = self.known.get(sort) {
            return known.clone();
        }
        let translated = match sort {
            Sort::Bool => z3::Sort::bool(),
            Sort::Int => z3::Sort::int(),
            Sort::Real => z3::Sort::real(),
            Sort::Word(width) => z3::Sort::bitvector(*width),
            Sort::Text => z3::Sort::seq(&z3::Sort::int()),
            Sort::Map(element) => z3::Sort::array(&z3::Sort::int(), &self.translate(element)),
            Sort::Tuple(_) => self.declare_tuple(sort),
        };
        self.known.insert(sort.clone(), translated.clone());
        translated
    }

    fn declare_tuple(&mut self, sort: &Sort) -> z3::Sort {
        let components: Vec<_> =
            sort.components().iter().map(|sort| self.translate(sort)).collect();
        let name = format!("Tuple{}", self.tuples.len());
        let field_names: Vec<_> = (0..components.len()).map(|at| format!("{name}.{at}")).collect();
        let accessors = components.into_iter().map(DatatypeAccessor::Sort);
        let fields = field_names.iter().map(String::as_str).zip(accessors).collect();
        let constructor = format!("{name}.new");
        let mut datatype = DatatypeBuilder::new(name).variant(&constructor, fields).finish();
        self.tuples.insert(sort.clone(), datatype.variants.remove(0));
        datatype.sort
    }

    fn tuple(&mut self, sort: &Sort) -> Result<&DatatypeVariant, String> {
        self.translate(sort);
        self.tuples.get(sort).ok_or_else(|| format!("{sort:?} is not a tuple"))
    }

    fn declare(&mut self, name: String, signature: &Signature) -> FuncDecl {
        let domain: Vec<_> = signature.parameters.iter().map(|sort| self.translate(sort)).collect();
        FuncDecl::new(name, &Vec::from_iter(&domain), &self.translate(&signature.result))
    }
}

/// A query's nodes as Z3 holds them.
pub(super) struct Terms<'a> {
    query: &'a Query,
    symbols: Vec<FuncDecl>,
    nodes: Vec<Translated>,
}

enum Translated {
    Term(Dynamic),
    Pattern(Pattern),
}

impl<'a> Terms<'a> {
    pub(super) fn translate(query: &'a Query, sorts: &mut Sorts) -> Result<Self, String> {
        let signatures = query.symbols.iter().enumerate();
        let symbols =
            signatures.map(|(at, symbol)| sorts.declare(format!("s{at}"), symbol)).collect();
        let mut terms = Self { query, symbols, nodes: Vec::with_capacity(query.nodes.len()) };
        for node in &query.nodes {
            let translated = terms.build(node, sorts)?;
            terms.nodes.push(translated);
        }
        Ok(terms)
    }

    pub(super) fn term(&self, id: NodeId) -> Result<&Dynamic, String> {
        match self.nodes.get(id as usize) {
            Some(Translated::Term(term)) => Ok(term),
            _ => Err(format!("node {id} is not an earlier term")),
        }
    }

    pub(super) fn boolean(&self, id: NodeId) -> Result<Bool, String> {
        self.term(id)?.as_bool().ok_or_else(|| format!("node {id} is not a boolean"))
    }

    fn integer(&self, id: NodeId) -> Result<Int, String> {
        self.term(id)?.as_int().ok_or_else(|| format!("node {id} is not an integer"))
    }

    fn real(&self, id: NodeId) -> Result<Real, String> {
        self.term(id)?.as_real().ok_or_else(|| format!("node {id} is not a real"))
    }

    fn map(&self, id: NodeId) -> Result<Array, String> {
        self.term(id)?.as_array().ok_or_else(|| format!("node {id} is not a map"))
    }

    fn text(&self, id: NodeId) -> Result<Seq, String> {
        self.term(id)?.as_seq().ok_or_else(|| format!("node {id} is not a text"))
    }

    fn pattern(&self, id: NodeId) -> Result<&Pattern, String> {
        match self.nodes.get(id as usize) {
            Some(Translated::Pattern(pattern)) => Ok(pattern),
            _ => Err(format!("node {id} is not an earlier pattern")),
        }
    }

    fn is_variable(&self, id: NodeId) -> bool {
        self.query.nodes.get(id as usize).is_some_and(|node| matches!(node.op, Op::Bound(_)))
    }

    fn arguments(&self, ids: &[NodeId]) -> Result<Vec<&dyn Ast>, String> {
        each(ids, |id| Ok(self.term(id)? as &dyn Ast))
    }

    fn build(&self, node: &Node, sorts: &mut Sorts) -> Result<Translated, String> {
        let all = node.operands.as_slice();
        let booleans = || each(all, |id| self.boolean(id));
        let integers = || each(all, |id| self.integer(id));
        let malformed = || format!("{:?} does not apply to the nodes {all:?}", node.op);
        let term: Dynamic = match (&node.op, all) {
            (Op::Bool(value), []) => Bool::from_bool(*value).into(),
            (Op::Int(value), []) => integer_literal(value)?.into(),
            (Op::Text(value), []) => text_literal(value).into(),
            (Op::Apply(symbol), _) => {
                let symbol = self.symbols.get(*symbol as usize).ok_or_else(malformed)?;
                symbol.apply(&self.arguments(all)?)
            }
            (Op::Bound(number), []) => {
                Dynamic::new_const(format!("b{number}"), &sorts.translate(&node.sort))
            }
            (Op::Not, &[a]) => self.boolean(a)?.not().into(),
            (Op::And, [_, _, ..]) => Bool::and(&booleans()?).into(),
            (Op::Or, [_, _, ..]) => Bool::or(&booleans()?).into(),
            (Op::Implies, &[a, b]) => self.boolean(a)?.implies(self.boolean(b)?).into(),
            (Op::Equal, &[a, b]) => {
                self.term(a)?.safe_eq(self.term(b)?).map_err(|_| malformed())?.into()
            }
            (Op::If, &[test, a, b]) => self.boolean(test)?.ite(self.term(a)?, self.term(b)?),
            (Op::Real(value), []) => {
                let [top, bottom] = [value.numer(), value.denom()].map(BigInt::to_string);
                Real::from_rational_str(&top, &bottom).ok_or_else(malformed)?.into()
            }
            (Op::ToReal, &[a]) => self.integer(a)?.to_real().into(),
            (Op::Floor, &[a]) => self.real(a)?.to_int().into(),
            (Op::Negate, &[a]) if node.sort == Sort::Real => self.real(a)?.unary_minus().into(),
            (
                op @ (Op::Less
                | Op::LessOrEqual
                | Op::Add
                | Op::Subtract
                | Op::Multiply
                | Op::Divide),
                &[a, b],
            ) if self.query.nodes.get(a as usize).is_some_and(|own| own.sort == Sort::Real) => {
                on_reals(op, self.real(a)?, self.real(b)?).ok_or_else(malformed)?
            }
            (Op::Word(op, width), _) => {
                let words = each(all, |id| self.term(id)?.as_bv().ok_or_else(malformed))?;
                on_words(op, *width, &words).ok_or_else(malformed)?
            }
            (Op::Less, &[a, b]) => self.integer(a)?.lt(self.integer(b)?).into(),
            (Op::LessOrEqual, &[a, b]) => self.integer(a)?.le(self.integer(b)?).into(),
            (Op::Negate, &[a]) => self.integer(a)?.unary_minus().into(),
            (Op::Add, [_, _, ..]) => Int::add(&integers()?).into(),
            (Op::Subtract, [_, _]) => Int::sub(&integers()?).into(),
            (Op::Multiply, [_, _, ..]) => Int::mul(&integers()?).into(),
            (Op::Divide, &[a, b]) => self.integer(a)?.div(self.integer(b)?).into(),
            (Op::Modulo, &[a, b]) => self.integer(a)?.modulo(self.integer(b)?).into(),
            (Op::Select, &[map, key]) => self.map(map)?.select(&self.integer(key)?),
            (Op::Store, &[map, key, value]) => {
                self.map(map)?.store(&self.integer(key)?, self.term(value)?).into()
            }
            (Op::Fill, &[value]) => Array::const_array(&z3::Sort::int(), self.term(value)?).into(),
            (Op::Tuple, _) => sorts.tuple(&node.sort)?.constructor.apply(&self.arguments(all)?),
            (Op::Component(position), &[tuple]) => {
                let term = self.term(tuple)?;
                let accessors = &sorts.tuple(&self.query.nodes[tuple as usize].sort)?.accessors;
                accessors.get(*position as usize).ok_or_else(malformed)?.apply(&[term])
            }
            (Op::Concatenate, [_, _, ..]) => Seq::concat(&each(all, |id| self.text(id))?).into(),
            (Op::TextLength, &[text]) => self.text(text)?.length().into(),
            (Op::Forall { variables }, _) => match all.split_at_checked(*variables as usize) {
                Some((bound, [body, patterns @ ..])) => self.forall(bound, *body, patterns)?.into(),
                _ => return Err(malformed()),
            },
            // Only some versions of Z3 refuse a bare variable.
            (Op::Pattern, [_, ..]) if !all.iter().any(|&id| self.is_variable(id)) => {
                return Ok(Translated::Pattern(Pattern::new(&self.arguments(all)?)));
            }
            _ => return Err(malformed()),
        };
        Ok(Translated::Term(term))
    }

    fn forall(&self, bound: &[NodeId], body: NodeId, patterns: &[NodeId]) -> Result<Bool, String> {
        let (bound, body) = (self.arguments(bound)?, self.boolean(body)?);
        let patterns = each(patterns, |id| self.pattern(id))?;
        let name = format!("q{}", self.nodes.len());
        let name = name.as_str();
        Ok(quantifier_const(true, QUANTIFIER_WEIGHT, name, name, &bound, &patterns, &[], &body))
    }
}

fn on_reals(op: &Op, a: Real, b: Real) -> Option<Dynamic> {
    Some(match op {
        Op::Less => a.lt(b).into(),
        Op::LessOrEqual => a.le(b).into(),
        Op::Add => Real::add(&[a, b]).into(),
        Op::Subtract => Real::sub(&[a, b]).into(),
        Op::Multiply => Real::mul(&[a, b]).into(),
        Op::Divide => a.div(b).into(),
        _ => return None,
    })
}

fn on_words(op: &WordOp, width: u32, operands: &[BV]) -> Option<Dynamic> {
    let word = match (op, operands) {
        (WordOp::Literal(value), []) => BV::from_str(width, &value.to_string())?,
        (WordOp::Resize, [a]) if a.get_size() < width => a.sign_ext(width - a.get_size()),
        (WordOp::Resize, [a]) => a.extract(width.checked_sub(1)?, 0),
        (_, [a, b]) if a.get_size() != width || b.get_size() != width => return None,
        (WordOp::Add, [a, b]) => a.bvadd(b),
        (WordOp::Subtract, [a, b]) => a.bvsub(b),
        (WordOp::Multiply, [a, b]) => a.bvmul(b),
        (WordOp::Quotient, [a, b]) => a.bvudiv(b),
        (WordOp::Remainder, [a, b]) => a.bvurem(b),
        (WordOp::And, [a, b]) => a.bvand(b),
        (WordOp::Or, [a, b]) => a.bvor(b),
        (WordOp::Xor, [a, b]) => a.bvxor(b),
        (WordOp::ShiftLeft, [a, b]) => a.bvshl(b),
        (WordOp::ShiftRight, [a, b]) => a.bvashr(b),
        (WordOp::Less, [a, b]) => return Some(a.bvslt(b).into()),
        _ => return None,
    };
    Some(word.into())
}

fn each<T>(ids: &[NodeId], get: impl Fn(NodeId) -> Result<T, String>) -> Result<Vec<T>, String> {
    ids.iter().copied().map(get).collect()
}

fn integer_literal(value: &BigInt) -> Result<Int, String> {
    match i64::try_from(value) {
        Ok(small) => Ok(Int::from_i64(small)),
        Err(_) => value.to_string().parse().map_err(|()| "a number was refused".to_owned()),
    }
}

fn text_literal(text: &str) -> Seq {
    let units: Vec<_> =
        text.chars().map(|letter| Seq::unit(&Int::from_u64(letter.into()))).collect();
    match units.as_slice() {
        [] => Seq::empty(&z3::Sort::int()),
        [only] => only.clone(),
        several => Seq::concat(several),
    }
}
