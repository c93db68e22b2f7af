//! Names that share a location. Each name has its own value, and a write through one updates all
//! that overlap it. Whether two overlap is a term: a constant under one combination, an unknown
//! under many.

use std::collections::BTreeMap;
use std::rc::Rc;

use vcgen_logic::{Sort, Term, Terms};
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{RoutineId, VarId};

use super::state::Store;
use super::values::Symbolic;
use super::{Case, Lowering, Part};

/// Its axioms are cubic. Leaving them out only adds impossible combinations to the proof.
const MOST_NAMES_WITH_TRANSITIVITY: usize = 20;

#[derive(Debug, Default)]
pub struct Overlaps {
    /// In both orders; a pair that cannot overlap is absent.
    partners: BTreeMap<VarId, BTreeMap<VarId, Term>>,
    /// Where a scalar is, if it is an element.
    subscripts: BTreeMap<VarId, Vec<Term>>,
}

impl Overlaps {
    pub fn between(&self, one: VarId, other: VarId) -> Term {
        let term = self.partners.get(&one).and_then(|partners| partners.get(&other));
        term.copied().unwrap_or(Term::of(one == other))
    }

    pub fn subscripts(&self, element: VarId) -> &[Term] {
        self.subscripts.get(&element).map_or(&[], Vec::as_slice)
    }

    /// That these names overlap each other exactly as in the combination.
    pub fn agree(&self, terms: &mut Terms, names: &[VarId], with: &Combination) -> Term {
        agreement(terms, names, with, |_, one, other| self.between(one, other))
    }

    fn partners(&self, name: VarId) -> impl Iterator<Item = (VarId, Term)> {
        self.partners.get(&name).into_iter().flatten().map(|(&partner, &term)| (partner, term))
    }

    fn relate(&mut self, one: VarId, other: VarId, term: Term) {
        self.partners.entry(one).or_default().insert(other, term);
        self.partners.entry(other).or_default().insert(one, term);
    }
}

pub(super) fn agreement(
    terms: &mut Terms,
    names: &[VarId],
    combination: &Combination,
    mut overlap: impl FnMut(&mut Terms, VarId, VarId) -> Term,
) -> Term {
    let mut literals = Vec::new();
    for (position, &one) in names.iter().enumerate() {
        for &other in &names[..position] {
            let overlap = overlap(terms, other, one);
            literals.push(terms.equal(overlap, Term::of(combination.overlap(one, other))));
        }
    }
    terms.all(&literals)
}

/// A variable, a whole array or an element.
#[derive(Clone, Debug)]
pub(super) struct Location {
    pub(super) root: VarId,
    /// It belongs to the name `root` alone, and not to the current body's variable of that name.
    pub(super) is_copy: bool,
    pub(super) subscripts: Vec<Term>,
}

impl Location {
    pub(super) fn of(root: VarId) -> Self {
        Self { root, is_copy: false, subscripts: Vec::new() }
    }

    pub(super) fn copy(root: VarId) -> Self {
        Self { is_copy: true, ..Self::of(root) }
    }
}

impl Lowering<'_> {
    fn dimensions(&self, name: VarId) -> usize {
        self.program[name].ty.dimensions()
    }

    /// Gives the parameters and imports any values that the case allows.
    pub(super) fn enter_inputs(&mut self, routine: RoutineId, case: &Case) -> Store {
        let space = case.part.space(self.program, routine);
        let mut overlaps = self.relation(&space, case.combination.as_ref());
        let mut names: Vec<_> = self.program[routine].inputs().collect();
        names.sort_by_key(|&name| self.dimensions(name) == 0);
        let mut inputs = Store::new();
        for &name in &names {
            let value = self.input(name, &mut overlaps, &inputs);
            let is_valid = self.has_valid_lengths(&value);
            self.assume(is_valid);
            inputs.insert(name, value);
        }
        self.assume_coherent(&overlaps, &inputs);
        if case.combination.is_none() {
            self.assume_transitive(&overlaps, space.names());
            let is_selected = self.selects(&overlaps, &space, routine, case.part);
            self.assume(is_selected);
        }
        self.frame.overlaps = Rc::new(overlaps);
        inputs
    }

    fn relation(&mut self, space: &AliasSpace, combination: Option<&Combination>) -> Overlaps {
        let mut overlaps = Overlaps::default();
        let Some(combination) = combination else {
            for (one, other) in space.pairs() {
                let name =
                    format!("({} alias {})", self.program[one].name, self.program[other].name);
                overlaps.relate(one, other, self.terms.unknown(&name, Sort::Bool));
            }
            return overlaps;
        };
        for group in combination.groups() {
            for (position, &one) in group.iter().enumerate() {
                group[..position].iter().for_each(|&other| overlaps.relate(one, other, Term::TRUE));
            }
        }
        overlaps
    }

    /// Shares the terms of an earlier name that it is sure to overlap.
    fn input(&mut self, name: VarId, overlaps: &mut Overlaps, earlier: &Store) -> Symbolic {
        let partners: Vec<_> = overlaps.partners(name).collect();
        let sure =
            partners.iter().filter(|(it, term)| *term == Term::TRUE && earlier.contains_key(it));
        let sure: Vec<_> = sure.map(|&(partner, _)| partner).collect();
        if let Some(twin) = sure.iter().find(|&&it| self.dimensions(it) == self.dimensions(name)) {
            overlaps.subscripts.insert(name, overlaps.subscripts(*twin).to_vec());
            return earlier[twin].clone();
        }
        let host = partners.iter().map(|&(it, _)| it).max_by_key(|&it| self.dimensions(it));
        if let Some(host) = host.filter(|_| self.dimensions(name) == 0) {
            let names = format!("{}:{}", self.program[host].name, self.program[name].name);
            let dimensions = 1..=self.dimensions(host);
            let subscript = |it| self.terms.unknown(&format!("{names}:{it}"), Sort::Int);
            overlaps.subscripts.insert(name, dimensions.map(subscript).collect());
        }
        match sure.first() {
            Some(array) => {
                self.terms.select_nested(earlier[array].term, overlaps.subscripts(name)).into()
            }
            None => self.unknown_value(name),
        }
    }

    fn assume_coherent(&mut self, overlaps: &Overlaps, inputs: &Store) {
        for (&name, value) in inputs {
            let dimensions = value.lengths.len();
            let mut elements: Vec<(VarId, Term)> = Vec::new();
            for (partner, overlap) in overlaps.partners(name) {
                let (theirs, at) = (&inputs[&partner], overlaps.subscripts(partner));
                let facts = if theirs.lengths.len() < dimensions {
                    let at = &at[..dimensions];
                    for &(other, is_element) in &elements {
                        let coincide = self.terms.all_equal(at, overlaps.subscripts(other));
                        let premise = self.terms.all(&[overlap, is_element, coincide]);
                        let fact = self.terms.implies(premise, overlaps.between(partner, other));
                        self.assume(fact);
                    }
                    elements.push((partner, overlap));
                    let element = self.terms.select_nested(value.term, at);
                    [self.in_bounds(at, &value.lengths), self.terms.equal(theirs.term, element)]
                } else if theirs.lengths.len() == dimensions && name < partner {
                    let [own, theirs] = [value, theirs].map(|it| it.parts().collect::<Vec<_>>());
                    let same_place = self.terms.all_equal(overlaps.subscripts(name), at);
                    [self.terms.all_equal(&own, &theirs), same_place]
                } else {
                    continue;
                };
                let facts = self.terms.all(&facts);
                let fact = self.terms.implies(overlap, facts);
                self.assume(fact);
            }
        }
    }

    fn assume_transitive(&mut self, overlaps: &Overlaps, names: &[VarId]) {
        if names.len() > MOST_NAMES_WITH_TRANSITIVITY {
            return;
        }
        for &middle in names {
            let partners: Vec<_> = overlaps.partners(middle).collect();
            for (position, &(one, first)) in partners.iter().enumerate() {
                for &(other, second) in &partners[..position] {
                    let is_element = |it| self.dimensions(it) < self.dimensions(middle);
                    if !(is_element(one) && is_element(other)) {
                        let both = self.terms.and(first, second);
                        let fact = self.terms.implies(both, overlaps.between(one, other));
                        self.assume(fact);
                    }
                }
            }
        }
    }

    /// `Part::holds`, as a term.
    fn selects(
        &mut self,
        overlaps: &Overlaps,
        space: &AliasSpace,
        id: RoutineId,
        part: Part,
    ) -> Term {
        let terms = &mut self.terms;
        let all = AliasSpace::new(self.program, id);
        let mut is_kept = BTreeMap::new();
        for &name in all.names() {
            let writable = all.names().iter().filter(|&&it| !space.is_read_only(it));
            let overlaps: Vec<_> = writable.map(|&it| overlaps.between(name, it)).collect();
            is_kept.insert(name, terms.any(&overlaps));
        }
        let alternatives = self.program[id].alternatives().iter().enumerate();
        let named = alternatives.filter_map(|(position, alternative)| {
            Some((BodyChoice::Alternative(position), alternative.combination.clone()?))
        });
        let (mut exact, mut reduced, mut own) = (Vec::new(), Vec::new(), None);
        for (choice, header) in
            [(BodyChoice::Main, Combination::default())].into_iter().chain(named)
        {
            if part == Part::Body(choice) {
                own = Some(exact.len());
            }
            exact.push(overlaps.agree(terms, all.names(), &header));
            reduced.push(agreement(terms, all.names(), &header, |terms, one, other| {
                terms.all(&[overlaps.between(one, other), is_kept[&one], is_kept[&other]])
            }));
        }
        let is_named = terms.any(&exact);
        match own {
            Some(own) => terms.choose(is_named, exact[own], reduced[own]),
            None => {
                let is_reducible = terms.any(&reduced);
                let has_body = terms.or(is_named, is_reducible);
                terms.not(has_body)
            }
        }
    }

    pub(super) fn write(&mut self, name: VarId, term: Term) {
        self.set(name, term);
        let written = self.read(name).term;
        let overlaps = Rc::clone(&self.frame.overlaps);
        for (partner, overlap) in overlaps.partners(name) {
            let before = self.read(partner).term;
            let after = match (self.dimensions(name), self.dimensions(partner)) {
                (0, theirs @ 1..) => {
                    self.terms.store_nested(before, &overlaps.subscripts(name)[..theirs], written)
                }
                (own @ 1.., 0) => {
                    self.terms.select_nested(written, &overlaps.subscripts(partner)[..own])
                }
                _ => written,
            };
            let value = self.terms.choose(overlap, after, before);
            self.set(partner, value);
        }
    }

    pub(super) fn load(&mut self, location: &Location) -> Symbolic {
        let whole = self.read(location.root);
        if location.subscripts.is_empty() {
            return whole;
        }
        self.terms.select_nested(whole.term, &location.subscripts).into()
    }

    pub(super) fn store(&mut self, location: &Location, term: Term) {
        let whole = self.read(location.root).term;
        let whole = self.terms.store_nested(whole, &location.subscripts, term);
        self.write(location.root, whole);
    }

    pub(super) fn havoc(&mut self, location: &Location) -> Term {
        let before = self.load(location).term;
        let name = &self.program[location.root].name;
        let name = if location.subscripts.is_empty() { name } else { &format!("{name}_element") };
        let unknown = self.terms.unknown(name, self.terms.sort(before).clone());
        self.store(location, unknown);
        unknown
    }

    pub(super) fn overlap(&mut self, one: &Location, other: &Location) -> Term {
        let overlaps = Rc::clone(&self.frame.overlaps);
        let roots = if one.is_copy || other.is_copy {
            Term::of(one.is_copy == other.is_copy && one.root == other.root)
        } else {
            overlaps.between(one.root, other.root)
        };
        let [first, second] = [(one, other), (other, one)].map(|(own, theirs)| {
            let is_element = self.dimensions(own.root) < self.dimensions(theirs.root);
            if is_element { overlaps.subscripts(own.root) } else { &own.subscripts }
        });
        let subscripts = self.terms.all_equal(first, second);
        self.terms.and(roots, subscripts)
    }

    pub(super) fn disjoint(&mut self, locations: &[Location]) -> Term {
        let mut apart = Vec::new();
        for (position, one) in locations.iter().enumerate() {
            for other in &locations[..position] {
                let overlap = self.overlap(other, one);
                apart.push(self.terms.not(overlap));
            }
        }
        self.terms.all(&apart)
    }
}
