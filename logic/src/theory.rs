//! What is known of the symbols. A query takes from it only what it reaches.

use rustc_hash::FxHashMap;

use crate::{Symbol, Term};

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
