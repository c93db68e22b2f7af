//! Whole arrays: equality within bounds, counting, and `permutation`.

use rustc_hash::FxHashMap;
use vcgen_logic::{Axiom, Definition, Op, Recursion, Sort, Symbol, Term};
use vcgen_specs::program::RoutineId;

use super::values::Symbolic;
use super::{Lowering, Standing};

/// One of each for each sort of map.
#[derive(Default)]
pub(super) struct ArraySymbols {
    same: FxHashMap<Sort, Symbol>,
    count: FxHashMap<Sort, Symbol>,
    permutation: FxHashMap<Sort, Symbol>,
}

impl Lowering<'_> {
    pub(super) fn equal_values(&mut self, left: &Symbolic, right: &Symbolic) -> Term {
        if left.lengths.is_empty() {
            return self.terms.equal(left.term, right.term);
        }
        let same_shape = self.terms.all_equal(&left.lengths, &right.lengths);
        let same_elements = self.same_elements(left.term, right.term, &left.lengths);
        self.terms.and(same_shape, same_elements)
    }

    fn variables<const N: usize>(&mut self, all: [(&str, &Sort); N]) -> [Term; N] {
        all.map(|(name, sort)| self.terms.variable(name, sort.clone()))
    }

    /// `same(a, b, n) <==> forall k in 1..n :: a[k] == b[k]`, in any number of dimensions.
    fn same_elements(&mut self, left: Term, right: Term, lengths: &[Term]) -> Term {
        if left == right {
            return Term::TRUE;
        }
        let sort = self.terms.sort(left).clone();
        let symbol = self.array_symbols.same.get(&sort).copied().unwrap_or_else(|| {
            let [a, b] = self.variables([("a", &sort), ("b", &sort)]);
            let mut each =
                |name| lengths.iter().map(|_| self.terms.variable(name, Sort::Int)).collect();
            let (bounds, subscripts): (Vec<_>, Vec<_>) = (each("n"), each("k"));
            let exists = self.in_bounds(&subscripts, &bounds);
            let elements = [a, b].map(|it| self.terms.select_nested(it, &subscripts));
            let agree = self.terms.equal(elements[0], elements[1]);
            let body = self.terms.implies(exists, agree);
            let meaning = self.terms.forall(&subscripts, body);
            self.predicate("same_elements", [vec![a, b], bounds].concat(), meaning)
        });
        self.array_symbols.same.insert(sort, symbol);
        self.terms.apply(symbol, &[&[left, right], lengths].concat())
    }

    fn predicate(&mut self, name: &str, parameters: Vec<Term>, meaning: Term) -> Symbol {
        let sorts = parameters.iter().map(|&it| self.terms.sort(it).clone()).collect();
        let symbol = self.terms.symbol(name, sorts, Sort::Bool);
        self.theory.definitions.insert(symbol, Definition::plain(parameters, Some(meaning)));
        symbol
    }

    fn one_if_equal(&mut self, left: Term, right: Term) -> Term {
        let operands = [self.terms.equal(left, right), self.terms.int(1), self.terms.int(0)];
        self.terms.make(Op::If, &operands)
    }

    /// `count(a[i := x], v, n) == count(a, v, n) + (x == v) - (a[i] == v)` if `1 <= i <= n`.
    fn count_symbol(&mut self, sort: &Sort) -> Symbol {
        if let Some(&symbol) = self.array_symbols.count.get(sort) {
            return symbol;
        }
        let (element, int) = (sort.element(), &Sort::Int);
        let signature = vec![sort.clone(), element.clone(), Sort::Int];
        let symbol = self.terms.symbol("occurrences", signature, Sort::Int);
        let variables @ [a, i, x, v, n] =
            self.variables([("a", sort), ("i", int), ("x", element), ("v", element), ("n", int)]);
        let (updated, replaced) = (self.terms.store_nested(a, &[i], x), self.terms.select(a, i));
        let [after, before] = [updated, a].map(|it| self.terms.apply(symbol, &[it, v, n]));
        let (gained, lost) = (self.one_if_equal(x, v), self.one_if_equal(replaced, v));
        let change = self.terms.subtract(gained, lost);
        let (counts, changed) = (self.in_bounds(&[i], &[n]), self.terms.add(before, change));
        let value = self.terms.choose(counts, changed, before);
        let equation = self.terms.equal(after, value);
        let formula = self.terms.forall_with(&variables, equation, &[vec![after]]);
        self.theory.axioms.push(Axiom { about: vec![symbol], formula, only_if_thorough: false });
        self.array_symbols.count.insert(sort.clone(), symbol);
        symbol
    }

    /// Its recursive definition only slows a proof about `permutation`, so it waits for this use.
    pub(super) fn occurrences(&mut self, array: Term, value: Term, prefix: Term) -> Term {
        let sort = self.terms.sort(array).clone();
        let symbol = self.count_symbol(&sort);
        if !self.theory.definitions.contains_key(&symbol) {
            let parameters @ [a, v, n] =
                self.variables([("a", &sort), ("v", sort.element()), ("n", &Sort::Int)]);
            let (zero, shorter) = (self.terms.int(0), self.terms.shift(n, -1));
            let (earlier, last) =
                (self.terms.apply(symbol, &[a, v, shorter]), self.terms.select(a, n));
            let last = self.one_if_equal(last, v);
            let (is_empty, sum) = (self.terms.at_most(n, zero), self.terms.add(earlier, last));
            let (count, most) =
                (self.terms.apply(symbol, &parameters), self.terms.choose(is_empty, zero, n));
            let definition = Definition {
                facts: self.terms.within(zero, count, most),
                recursion: Some(Recursion { group: vec![symbol], measure: vec![n] }),
                ..Definition::plain(parameters.into(), Some(self.terms.choose(is_empty, zero, sum)))
            };
            self.theory.definitions.insert(symbol, definition);
        }
        self.terms.apply(symbol, &[array, value, prefix])
    }

    pub(super) fn permutation(&mut self, left: &Symbolic, right: &Symbolic) -> Term {
        let same_length = self.terms.all_equal(&left.lengths, &right.lengths);
        if left.term == right.term {
            return same_length;
        }
        let symbol = self.permutation_symbol(&self.terms.sort(left.term).clone());
        let same_counts = self.terms.apply(symbol, &[left.term, right.term, left.lengths[0]]);
        self.terms.and(same_length, same_counts)
    }

    /// `permutation(a, b, n) <==> forall v :: count(a, v, n) == count(b, v, n)`
    fn permutation_symbol(&mut self, sort: &Sort) -> Symbol {
        if let Some(&symbol) = self.array_symbols.permutation.get(sort) {
            return symbol;
        }
        let count = self.count_symbol(sort);
        let [a, b, n, v] =
            self.variables([("a", sort), ("b", sort), ("n", &Sort::Int), ("v", sort.element())]);
        let counts = [a, b].map(|it| self.terms.apply(count, &[it, v, n]));
        let agree = self.terms.equal(counts[0], counts[1]);
        let meaning = self.terms.forall_with(&[v], agree, &counts.map(|it| vec![it]));
        let symbol = self.predicate("permutation", vec![a, b, n], meaning);
        self.array_symbols.permutation.insert(sort.clone(), symbol);

        let holds = self.terms.apply(symbol, &[a, b, n]);
        let (is_equal, is_rearranged) = (self.same_elements(a, b, &[n]), self.bijection(a, b, n));
        let facts = [self.terms.implies(is_equal, holds), self.terms.implies(holds, is_rearranged)];
        let facts = self.terms.all(&facts);
        self.theory.definitions.entry(symbol).and_modify(|it| it.further_facts = facts);
        symbol
    }

    /// Two new functions, each the other's inverse, say where each element of one array is in the
    /// other. Being inverse is also what ends the matching between them.
    fn bijection(&mut self, a: Term, b: Term, n: Term) -> Term {
        let sort = self.terms.sort(a).clone();
        let signature = vec![sort.clone(), sort, Sort::Int, Sort::Int];
        let [forth, back] = ["moved_to", "moved_from"]
            .map(|it| self.terms.symbol(it, signature.clone(), Sort::Int));
        let directions =
            [(a, b, forth, back), (b, a, back, forth)].map(|(from, to, map, inverse)| {
                let k = self.terms.variable("k", Sort::Int);
                let image = self.terms.apply(map, &[a, b, n, k]);
                let (source, target) = (self.terms.select(from, k), self.terms.select(to, image));
                let returned = self.terms.apply(inverse, &[a, b, n, image]);
                let facts = [
                    self.in_bounds(&[image], &[n]),
                    self.terms.all_equal(&[target, returned], &[source, k]),
                ];
                let (exists, facts) = (self.in_bounds(&[k], &[n]), self.terms.all(&facts));
                let body = self.terms.implies(exists, facts);
                self.terms.forall_with(&[k], body, &[vec![source]])
            });
        self.terms.all(&directions)
    }

    /// Equal arrays give a function equal values, provided that no function reads out of bounds.
    pub(super) fn add_extensionality(&mut self) {
        let takes_array = |id: &RoutineId| {
            self.program[*id].inputs().any(|it| self.program[it].ty.dimensions() > 0)
        };
        if self.array_symbols.same.is_empty() && !self.functions.keys().any(takes_array) {
            return;
        }
        let mut functions: Vec<_> = self.functions.iter().map(|(&id, &it)| (id, it)).collect();
        functions.sort();
        let own_group = self.task.setting.calls.group(self.task.routine);
        functions.retain(|(id, _)| !own_group.contains(id));
        if functions.iter().any(|&(id, _)| (self.task.standing)(id) == Standing::Unfounded) {
            return;
        }
        let mut counts: Vec<_> = self.array_symbols.count.values().copied().collect();
        counts.sort();
        for symbol in functions.into_iter().map(|(_, symbol)| symbol) {
            let Some(definition) = self.theory.definitions.get(&symbol).cloned() else { continue };
            for (position, &parameter) in definition.parameters.iter().enumerate() {
                let dimensions = map_depth(self.terms.sort(parameter));
                let lengths = &definition.parameters[position + 1..][..dimensions];
                self.respect_equality(symbol, &definition, parameter, lengths);
            }
        }
        counts.into_iter().for_each(|count| self.count_respects_equality(count));
    }

    fn count_respects_equality(&mut self, count: Symbol) {
        let sort = self.terms.signature(count).parameters[0].clone();
        let [a, v, n] = self.variables([("a", &sort), ("v", sort.element()), ("n", &Sort::Int)]);
        self.respect_equality(count, &Definition::plain(vec![a, v, n], None), a, &[n]);
    }

    /// `same(a, b, n) && precondition ==> f(a, n, x) == f(b, n, x)`
    fn respect_equality(&mut self, function: Symbol, it: &Definition, a: Term, lengths: &[Term]) {
        if lengths.is_empty() {
            return;
        }
        let b = self.terms.variable("b", self.terms.sort(a).clone());
        let call = self.terms.apply(function, &it.parameters);
        let other_call = self.terms.substitute(call, &[(a, b)]);
        let agree = self.terms.equal(call, other_call);
        let variables = [&it.parameters[..], &[b]].concat();
        // Where the program does not say that they are equal, two calls suggest finding out.
        for (left, right, is_stated) in [(a, b, true), (b, a, true), (a, b, false)] {
            let are_equal = self.same_elements(left, right, lengths);
            let premise = self.terms.all(&[it.scope, are_equal, it.precondition]);
            let body = self.terms.implies(premise, agree);
            let trigger = vec![call, if is_stated { are_equal } else { other_call }];
            let formula = self.terms.forall_with(&variables, body, &[trigger]);
            let about = [function]
                .into_iter()
                .chain(self.terms.head(are_equal).filter(|_| is_stated))
                .collect();
            self.theory.axioms.push(Axiom { about, formula, only_if_thorough: !is_stated });
        }
    }
}

fn map_depth(sort: &Sort) -> usize {
    match sort {
        Sort::Map(element) => 1 + map_depth(element),
        _ => 0,
    }
}
