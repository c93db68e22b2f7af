//! What is known of the symbols. A query takes from it only what it reaches.

use rustc_hash::FxHashMap;

use crate::{Op, Sort, Symbol, Term, Terms};

/// A larger term gets a name, so that its uses stay small.
const LARGEST_INLINE_TERM: u32 = 7;

/// Whoever fills a theory vouches that all of it together has a model.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    /// Unknowns that name a term.
    pub abbreviations: FxHashMap<Term, Term>,
    pub definitions: FxHashMap<Symbol, Definition>,
    pub axioms: Vec<Axiom>,
    /// Values that unknowns probably have. They only suggest which calls to evaluate, so a wrong
    /// one is harmless.
    pub likely_values: FxHashMap<Term, Term>,
    /// `abbreviations`, the other way round.
    names: FxHashMap<Term, Term>,
}

impl Theory {
    /// The closed term itself if it is small, or else an unknown that names it.
    pub fn abbreviate(
        &mut self,
        terms: &mut Terms,
        term: Term,
        name: impl FnOnce(&Terms) -> String,
    ) -> Term {
        assert!(terms.is_closed(term));
        let is_plain = terms.size(term) <= LARGEST_INLINE_TERM
            && *terms.op(term) != Op::If
            && !terms.has_quantifier(term)
            && !matches!(terms.sort(term), Sort::Map(_));
        if is_plain || terms.is_value(term) || terms.is_unknown(term) {
            return term;
        }
        *self.names.entry(term).or_insert_with(|| {
            let unknown = terms.unknown(&name(terms), terms.sort(term).clone());
            self.abbreviations.insert(unknown, term);
            unknown
        })
    }

    /// Gives values to the free variables of its definitions and axioms.
    pub fn substitute(&mut self, terms: &mut Terms, values: &FxHashMap<Term, Term>) {
        let mut formulas: Vec<_> = self.axioms.iter_mut().map(|axiom| &mut axiom.formula).collect();
        for own in self.definitions.values_mut() {
            formulas.extend([
                &mut own.scope,
                &mut own.precondition,
                &mut own.facts,
                &mut own.further_facts,
            ]);
            formulas.extend(
                own.recursion.iter_mut().flat_map(|own| &mut own.measure).chain(&mut own.value),
            );
        }
        for formula in formulas {
            let known =
                terms.free(*formula).iter().filter_map(|free| Some((*free, *values.get(free)?)));
            let known: Vec<_> = known.collect();
            if !known.is_empty() {
                *formula = terms.substitute(*formula, &known);
            }
        }
    }
}

/// `forall parameters :: scope && precondition ==> f(parameters) == value && facts`
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Term>,
    /// Without the parameters.
    pub scope: Term,
    pub precondition: Term,
    pub value: Option<Term>,
    pub facts: Term,
    /// As `facts`, but costly, so only for thorough queries.
    pub further_facts: Term,
    pub recursion: Option<Recursion>,
}

impl Definition {
    /// Holds everywhere, and is not recursive.
    pub fn plain(parameters: Vec<Term>, value: Option<Term>) -> Self {
        Self {
            parameters,
            scope: Term::TRUE,
            precondition: Term::TRUE,
            value,
            facts: Term::TRUE,
            further_facts: Term::TRUE,
            recursion: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Recursion {
    /// The symbols that are defined by each other.
    pub group: Vec<Symbol>,
    /// Where these are all constants, unfolding will end by itself.
    pub measure: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    /// It goes into the queries that hold all of these.
    pub about: Vec<Symbol>,
    pub formula: Term,
    pub only_if_thorough: bool,
}
