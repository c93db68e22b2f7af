//! Quantifiers as values: nested, named by `let`, used twice, and passed to functions.

use super::{Access, Context, Generator, LENGTH, Name, Type};
use crate::random::draft::{PROBE, procedure_name};

const PREDICATES: usize = 4;
const CLAIMS: usize = 3;
const CONNECTIVES: [&str; 4] = ["&&", "||", "==>", "<==>"];

/// What a formula is made of.
#[derive(Clone, Default)]
struct Vocabulary {
    /// Parameters, the largest last, and then bound variables from the outside in.
    integers: Vec<String>,
    /// What the innermost quantifier gives: its variable, and any elements that it selects.
    innermost: Vec<String>,
    truths: Vec<String>,
    array: Option<String>,
    /// Only an annotation may quantify over a type.
    is_annotation: bool,
}

impl Vocabulary {
    fn of(integers: &[&str], truths: &[&str], array: Option<&str>) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let array = array.map(str::to_owned);
        Self { integers: owned(integers), truths: owned(truths), array, ..Self::default() }
    }
}

impl Generator<'_> {
    /// A file of predicates, each with a procedure that makes claims about it.
    pub(super) fn file_of_predicates(&mut self) {
        for position in 0..PREDICATES {
            let (name, array) = (format!("holds{position}"), self.dice.percent(10).then_some("a"));
            self.predicate(&name, array);
            self.scope.procedure = Some(position);
            let (procedure, rest) = (procedure_name(position), array.map_or("", |_| ", a[]: int"));
            self.line(format!("proc {procedure}({PROBE}: in int, i: in int{rest})"));
            self.line(format!("  requires 1 <= i <= {LENGTH}"));
            self.braces("", |this| (0..CLAIMS).for_each(|_| this.claim_both_ways(&name, array)));
        }
    }

    /// A condition of an ordinary program, which names a quantifier and uses it twice.
    pub(super) fn shared_quantifier(&self, context: Context) -> Option<String> {
        let is_small = |name: &&Name| name.ty == Type::Int && name.access != Access::Writable;
        let integer = self.dice.pick(self.readable(context).filter(is_small))?;
        let vocabulary = Vocabulary::of(&[&integer.text], &[], self.array(context));
        Some(self.named(&vocabulary, 0))
    }

    /// A recursive one nests its quantifiers in themselves, through its argument or its result.
    fn predicate(&mut self, name: &str, array: Option<&str>) {
        let (parameter, argument) = array.map_or(("", ""), |_| (", a[]: int", ", a"));
        let step = |truth: &str| {
            let depth = self.dice.one_of(&[0, 1, 1, 1, 1, 1, 1, 2]);
            self.quantifier(&Vocabulary::of(&["n", "v"], &[truth], array), depth)
        };
        let next = self.dice.one_of(&["v", "v", "v + 1", "v - 1"]);
        let recursion = |truth: &str| format!("{name}({truth}, n - 1, {next}{argument})");
        let value = match self.dice.below(10) {
            0 => step("p"),
            1 => format!("if n <= 0 then p else {}", step(&recursion("p"))),
            _ => format!("if n <= 0 then p else {}", recursion(&step("p"))),
        };
        self.line(format!("fun {name}(p: bool, n: int, v: int{parameter}): bool"));
        if value.contains(name) {
            self.line("  variant n");
        }
        self.line(format!("{{ {value} }}"));
    }

    /// With `i` fixed, a formula of integers or its negation is false, and any change in its
    /// meaning proves that one. The premise fixes `i`, so that the formula is not simply evaluated.
    fn claim_both_ways(&mut self, predicate: &str, array: Option<&str>) {
        let vocabulary = Vocabulary { is_annotation: true, ..Vocabulary::of(&["i"], &[], array) };
        let value = self.dice.between(1, LENGTH);
        let call = |truth: &str| {
            let (count, shift) = (self.dice.one_of(&[2, 2, 2, 3]), self.dice.between(2, 4) - value);
            format!("{predicate}({truth}, {count}, i + {shift}{})", array.map_or("", |_| ", a"))
        };
        let constant = self.dice.one_of(&["true", "false"]);
        let formula = match self.dice.below(10) {
            0 => call(&self.quantifier(&vocabulary, 1)),
            1 => self.named(&Vocabulary { truths: vec![call(constant)], ..vocabulary }, 1),
            _ => call(constant),
        };
        for sign in ["", "!"] {
            self.guess("assert", format!("(i == {value} ==> {sign}{formula})"));
        }
    }

    /// `depth` more quantifiers stand one within another in it.
    fn quantifier(&self, outer: &Vocabulary, depth: usize) -> String {
        let variable = format!("k{}", outer.integers.len());
        let mut inner = outer.clone();
        inner.innermost = vec![variable.clone()];
        let [low, high] = match outer.array.as_ref().filter(|_| self.dice.percent(60)) {
            Some(array) => {
                let elements = ["", " + 1"].map(|shift| format!("{array}[{variable}{shift}]"));
                inner.innermost.extend(elements);
                ["1".to_owned(), format!("len({array}) - 1")]
            }
            None => self.range(outer),
        };
        inner.integers.push(variable.clone());
        let body = self.matrix(outer, &inner, depth);
        let (binder, connective) =
            if self.dice.percent(75) { ("forall", "==>") } else { ("exists", "&&") };
        if outer.is_annotation && self.dice.percent(20) {
            let range = format!("{low} <= {variable} && {variable} <= {high}");
            return format!("({binder} {variable}: int :: {range} {connective} {body})");
        }
        format!("({binder} {variable} in {low}..{high} :: {body})")
    }

    /// An outermost range is seldom empty, since that would hide all within it. An inner one
    /// depends on the quantifier around it, and is empty for some of its values.
    fn range(&self, outer: &Vocabulary) -> [String; 2] {
        if outer.innermost.is_empty() {
            let (smaller, largest) = outer.integers.split_at(outer.integers.len() - 1);
            return [self.operand(smaller), self.shifted(largest)];
        }
        let others = &outer.integers[..outer.integers.len() - 1];
        let mut ends = [self.operand(others), self.shifted(&outer.innermost)];
        self.dice.shuffle(&mut ends);
        ends
    }

    /// The body of a quantifier.
    fn matrix(&self, outer: &Vocabulary, inner: &Vocabulary, depth: usize) -> String {
        let comparison = || {
            let (left, right) = (self.shifted(&inner.innermost), self.operand(&outer.integers));
            format!("{left} {} {right}", self.relation())
        };
        let core = match depth.checked_sub(1) {
            None => inner.truths.last().cloned().unwrap_or_else(comparison),
            Some(depth) if self.dice.percent(10) => self.named(inner, depth),
            Some(depth) => self.quantifier(inner, depth),
        };
        // Quantifiers with nothing between them are the ones that a verifier joins.
        if self.dice.percent(if depth == 0 { 70 } else { 10 }) {
            return core;
        }
        let mut sides = [comparison(), core];
        self.dice.shuffle(&mut sides);
        format!("({} {} {})", sides[0], self.dice.one_of(&CONNECTIVES), sides[1])
    }

    /// A quantifier under a name, which is used both alone and within another quantifier.
    fn named(&self, outer: &Vocabulary, depth: usize) -> String {
        let (name, value) = (format!("q{}", outer.truths.len()), self.quantifier(outer, depth));
        let mut inner = outer.clone();
        inner.truths.push(name.clone());
        let mut sides = [name.clone(), self.quantifier(&inner, 0)];
        self.dice.shuffle(&mut sides);
        let connective = self.dice.one_of(&CONNECTIVES);
        format!("(let {name} = {value} in {} {connective} {})", sides[0], sides[1])
    }

    fn operand(&self, integers: &[String]) -> String {
        if integers.is_empty() || self.dice.percent(15) {
            self.dice.between(0, 2).to_string()
        } else {
            self.shifted(integers)
        }
    }

    fn shifted(&self, terms: &[String]) -> String {
        self.dice.pick(terms).unwrap().clone() + self.dice.one_of(&["", "", "", " + 1", " - 1"])
    }
}
