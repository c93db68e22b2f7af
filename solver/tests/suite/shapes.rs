//! Random terms of a given shape, built with no folding.
//!
//! A shape is an S-expression. A word that begins with a capital is a hole, which one of the
//! grammar's shapes for that letter fills; equal words in one shape get equal terms.

use std::collections::HashMap;

use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use vcgen_logic::{Op, Sort, Term, Terms};

/// For each letter, shapes separated by `|`: first those that end the recursion, then the others.
pub(crate) type Grammar = [(char, &'static str, &'static str)];

pub(crate) struct Shaper<'a> {
    pub(crate) terms: Terms,
    grammar: &'a Grammar,
    choices: std::slice::Iter<'a, u8>,
    names: HashMap<&'static str, Term>,
}

/// Calls `test` on seeded shapers; `VCGEN_TERMS=N` makes N times as many. When it panics, the
/// choices shrink.
pub(crate) fn for_shapers(cases: u32, seed: u64, grammar: &Grammar, test: impl Fn(Shaper)) {
    let factor = std::env::var("VCGEN_TERMS").map_or(1, |it| it.parse().expect("a number"));
    let config = Config {
        cases: cases * factor,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 0..200), |choices| {
        let (terms, names) = Default::default();
        test(Shaper { terms, grammar, choices: choices.iter(), names });
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

impl Shaper<'_> {
    /// Holes nest to `depth`, and then as far as the grammar's endings go.
    pub(crate) fn term(&mut self, shape: &'static str, depth: u32) -> Term {
        let pieces = shape.split_inclusive(['(', ')']).flat_map(|piece| {
            let at = piece.find(['(', ')']).unwrap_or(piece.len());
            piece[..at].split_whitespace().chain(Some(&piece[at..]).filter(|it| !it.is_empty()))
        });
        let mut words: Vec<_> = pieces.collect();
        words.reverse();
        self.read(&mut words, &mut HashMap::new(), depth)
    }

    fn read(
        &mut self,
        words: &mut Vec<&'static str>,
        holes: &mut HashMap<&'static str, Term>,
        depth: u32,
    ) -> Term {
        let word = words.pop().unwrap();
        if word.starts_with(char::is_uppercase) {
            return *holes.entry(word).or_insert_with(|| self.fill(word, depth));
        }
        if word != "(" {
            return self.atom(word);
        }
        let (name, mut operands) = (words.pop().unwrap(), Vec::new());
        while words.pop_if(|it| *it == ")").is_none() {
            operands.push(self.read(words, holes, depth));
        }
        if let ("forall", [variables @ .., body]) = (name, &operands[..]) {
            return self.terms.forall(variables, *body);
        }
        self.terms.verbatim(operator(name, operands.len()), &operands)
    }

    fn fill(&mut self, hole: &str, depth: u32) -> Term {
        let (_, endings, others) = self.grammar.iter().find(|it| hole.starts_with(it.0)).unwrap();
        let others = if depth == 0 { "" } else { others };
        let shapes = endings.split('|').chain(others.split('|'));
        let shapes: Vec<_> = shapes.filter(|it| !it.is_empty()).collect();
        let choice = self.choices.next().map_or(0, |&it| usize::from(it));
        self.term(shapes[choice % shapes.len()], depth.saturating_sub(1))
    }

    fn atom(&mut self, word: &'static str) -> Term {
        let terms = &mut self.terms;
        if let Ok(number) = word.parse::<BigInt>() {
            return terms.int(number);
        }
        if let Some(text) = word.strip_prefix('\'') {
            return terms.verbatim(Op::Text(text.to_owned()), &[]);
        }
        *self.names.entry(word).or_insert_with(|| match word {
            "true" | "false" => Term::of(word == "true"),
            "i" | "k" => terms.variable(word, Sort::Int),
            "x" | "y" => terms.unknown(word, Sort::Int),
            "p" | "q" => terms.unknown(word, Sort::Bool),
            "s" | "t" => terms.unknown(word, Sort::Text),
            "a" | "b" => terms.unknown(word, Sort::Int.nested(1)),
            "r" => terms.unknown(word, Sort::Tuple([Sort::Int, Sort::Bool].into())),
            _ => panic!("unknown name `{word}`"),
        })
    }
}

fn operator(name: &str, operands: usize) -> Op {
    match name {
        "not" => Op::Not,
        "and" => Op::And,
        "or" => Op::Or,
        "=>" => Op::Implies,
        "=" => Op::Equal,
        "if" => Op::If,
        "<" => Op::Less,
        "<=" => Op::LessOrEqual,
        "-" if operands == 1 => Op::Negate,
        "-" => Op::Subtract,
        "+" => Op::Add,
        "*" => Op::Multiply,
        "div" => Op::Divide,
        "mod" => Op::Modulo,
        "select" => Op::Select,
        "store" => Op::Store,
        "fill" => Op::Fill,
        "tuple" => Op::Tuple,
        "first" => Op::Component(0),
        "second" => Op::Component(1),
        "++" => Op::Concatenate,
        "length" => Op::TextLength,
        _ => panic!("unknown operator `{name}`"),
    }
}

pub(crate) fn show(terms: &Terms, term: Term) -> String {
    match terms.view(term) {
        (Op::Apply(_) | Op::Bound(_), _) => terms.name(term).to_owned(),
        (Op::Int(value), _) => value.to_string(),
        (op, []) => format!("{op:?}"),
        (op, operands) => {
            let operands: Vec<_> = operands.iter().map(|&it| show(terms, it)).collect();
            format!("({op:?} {})", operands.join(" "))
        }
    }
}
