//! The terms and the theory that one elaboration builds.

use rustc_hash::FxHashMap;
use vcgen_logic::{Definition, Sort, Symbol, Term, Terms, Theory};

#[derive(Default)]
pub(crate) struct Encoding {
    pub(crate) terms: Terms,
    pub(crate) theory: Theory,
    /// The operations of the types, each made when first needed.
    symbols: FxHashMap<(&'static str, Sort), Symbol>,
}

impl Encoding {
    /// The operation of this name on this sort.
    pub(super) fn operation(
        &mut self,
        name: &'static str,
        sort: &Sort,
        define: impl FnOnce(&mut Self) -> Symbol,
    ) -> Symbol {
        if let Some(&symbol) = self.symbols.get(&(name, sort.clone())) {
            return symbol;
        }
        let symbol = define(self);
        self.symbols.insert((name, sort.clone()), symbol);
        symbol
    }

    /// That operation on each sort for which it was made, the oldest first.
    pub(super) fn operations(&self, name: &str) -> Vec<Symbol> {
        let named = self.symbols.iter().filter(|((own, _), _)| *own == name);
        let mut symbols: Vec<_> = named.map(|(_, &symbol)| symbol).collect();
        symbols.sort();
        symbols
    }

    pub(super) fn variables<const N: usize>(&mut self, all: [(&str, &Sort); N]) -> [Term; N] {
        all.map(|(name, sort)| self.terms.variable(name, sort.clone()))
    }

    /// A new function, with this value everywhere.
    pub(super) fn define(&mut self, name: &str, parameters: Vec<Term>, meaning: Term) -> Symbol {
        let sorts = parameters.iter().map(|&own| self.terms.sort(own).clone()).collect();
        let symbol = self.terms.symbol(name, sorts, self.terms.sort(meaning).clone());
        self.theory.definitions.insert(symbol, Definition::plain(parameters, Some(meaning)));
        symbol
    }
}
