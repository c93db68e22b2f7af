//! Names that share a location. Each has a variable of its own, and a write to one updates all
//! that overlap it.

use std::collections::BTreeMap;

use vcgen_logic::{Sort, Term};
use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination};
use vcgen_specs::program::{RoutineId, VarId};

use super::elaborator::Elaborator;
use super::scope::{Location, Scope, Values};
use crate::cases::{Case, Part};
use crate::overlaps::{Overlaps, agreement};
use crate::types::{Value, array};

/// Its axioms are cubic. Leaving them out only adds impossible combinations to the proof.
const MOST_NAMES_WITH_TRANSITIVITY: usize = 20;

impl Elaborator<'_> {
    fn dimensions(&self, name: VarId) -> usize {
        self.program[name].ty.dimensions()
    }

    /// Gives the parameters and imports any values that the case allows.
    pub(super) fn enter_inputs(&mut self, routine: RoutineId, case: &Case) -> (Values, Overlaps) {
        let space = case.part.space(self.program, routine);
        let mut overlaps = self.relation(&space, case.combination.as_ref());
        let mut names: Vec<_> = self.program[routine].inputs().collect();
        names.sort_by_key(|&name| self.dimensions(name) == 0);
        let mut inputs = Values::new();
        for &name in &names {
            let value = self.input(name, &mut overlaps, &inputs);
            let is_valid = self.invariant(name, &value);
            self.assume(is_valid);
            inputs.insert(name, value);
        }
        self.assume_coherent(&overlaps, &inputs);
        if case.combination.is_none() {
            self.assume_transitive(&overlaps, space.names());
            let is_selected = self.selects(&overlaps, &space, routine, case.part);
            self.assume(is_selected);
        }
        (inputs, overlaps)
    }

    fn relation(&mut self, space: &AliasSpace, combination: Option<&Combination>) -> Overlaps {
        let mut overlaps = Overlaps::default();
        let Some(combination) = combination else {
            for (one, other) in space.pairs() {
                let name =
                    format!("({} alias {})", self.program[one].name, self.program[other].name);
                overlaps.relate(one, other, self.terms().unknown(&name, Sort::Bool));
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
    fn input(&mut self, name: VarId, overlaps: &mut Overlaps, earlier: &Values) -> Value {
        let partners: Vec<_> = overlaps.partners(name).collect();
        let sure = partners
            .iter()
            .filter(|(other, term)| *term == Term::TRUE && earlier.contains_key(other));
        let sure: Vec<_> = sure.map(|&(partner, _)| partner).collect();
        if let Some(twin) =
            sure.iter().find(|&&other| self.dimensions(other) == self.dimensions(name))
        {
            overlaps.subscripts.insert(name, overlaps.subscripts(*twin).to_vec());
            return earlier[twin].clone();
        }
        let host =
            partners.iter().map(|&(other, _)| other).max_by_key(|&other| self.dimensions(other));
        if let Some(host) = host.filter(|_| self.dimensions(name) == 0) {
            let names = format!("{}:{}", self.program[host].name, self.program[name].name);
            let dimensions = 1..=self.dimensions(host);
            let subscript = |which| self.terms().unknown(&format!("{names}:{which}"), Sort::Int);
            overlaps.subscripts.insert(name, dimensions.map(subscript).collect());
        }
        match sure.first() {
            Some(array) => {
                self.terms().select_nested(earlier[array].term, overlaps.subscripts(name)).into()
            }
            None => self.unknown_value(name),
        }
    }

    fn assume_coherent(&mut self, overlaps: &Overlaps, inputs: &Values) {
        for (&name, value) in inputs {
            let dimensions = value.lengths.len();
            let mut elements: Vec<(VarId, Term)> = Vec::new();
            for (partner, overlap) in overlaps.partners(name) {
                let (theirs, at) = (&inputs[&partner], overlaps.subscripts(partner));
                let facts = if theirs.lengths.len() < dimensions {
                    let at = &at[..dimensions];
                    for &(other, is_element) in &elements {
                        let coincide = self.terms().all_equal(at, overlaps.subscripts(other));
                        let premise = self.terms().all(&[overlap, is_element, coincide]);
                        let fact = self.terms().implies(premise, overlaps.between(partner, other));
                        self.assume(fact);
                    }
                    elements.push((partner, overlap));
                    let element = self.terms().select_nested(value.term, at);
                    [
                        array::in_bounds(self.terms(), at, &value.lengths),
                        self.terms().equal(theirs.term, element),
                    ]
                } else if theirs.lengths.len() == dimensions && name < partner {
                    let [own, theirs] = [value, theirs].map(|one| one.parts().collect::<Vec<_>>());
                    let same_place = self.terms().all_equal(overlaps.subscripts(name), at);
                    [self.terms().all_equal(&own, &theirs), same_place]
                } else {
                    continue;
                };
                let facts = self.terms().all(&facts);
                let fact = self.terms().implies(overlap, facts);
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
                    let is_element = |name| self.dimensions(name) < self.dimensions(middle);
                    if !(is_element(one) && is_element(other)) {
                        let both = self.terms().and(first, second);
                        let fact = self.terms().implies(both, overlaps.between(one, other));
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
        if !self.program[id].has_body() {
            return Term::TRUE;
        }
        let terms = &mut self.encoding.terms;
        let all = AliasSpace::new(self.program, id);
        let mut is_kept = BTreeMap::new();
        for &name in all.names() {
            let writable = all.names().iter().filter(|&&other| !space.is_read_only(other));
            let overlaps: Vec<_> = writable.map(|&other| overlaps.between(name, other)).collect();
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

    /// Tells the core's variables for the inputs which others a write to them changes.
    pub(super) fn connect_aliases(&mut self, scope: &Scope) {
        let overlaps = self.overlaps();
        for name in self.program[self.body.routine].inputs() {
            let own = scope.names[&name].term;
            for (partner, overlap) in overlaps.partners(name) {
                let (theirs, dimensions) =
                    (scope.names[&partner].term, [name, partner].map(|one| self.dimensions(one)));
                let terms = &mut self.encoding.terms;
                let after = match dimensions.into() {
                    (0, all @ 1..) => {
                        terms.store_nested(theirs, &overlaps.subscripts(name)[..all], own)
                    }
                    (all @ 1.., 0) => {
                        terms.select_nested(own, &overlaps.subscripts(partner)[..all])
                    }
                    _ => own,
                };
                let update = (theirs, terms.choose(overlap, after, theirs));
                self.variables
                    .get_mut(&own)
                    .expect("a reference is a variable")
                    .aliases
                    .push(update);
            }
        }
    }

    pub(super) fn overlap(&mut self, one: &Location, other: &Location) -> Term {
        let overlaps = self.overlaps();
        let roots = if one.is_copy || other.is_copy {
            Term::of(one.is_copy == other.is_copy && one.root == other.root)
        } else {
            overlaps.between(one.root, other.root)
        };
        let [first, second] = [(one, other), (other, one)].map(|(own, theirs)| {
            let is_element = self.dimensions(own.root) < self.dimensions(theirs.root);
            if is_element { overlaps.subscripts(own.root) } else { &own.subscripts }
        });
        let subscripts = self.terms().all_equal(first, second);
        self.terms().and(roots, subscripts)
    }

    pub(super) fn disjoint(&mut self, locations: &[Location]) -> Term {
        let mut apart = Vec::new();
        for (position, one) in locations.iter().enumerate() {
            for other in &locations[..position] {
                let overlap = self.overlap(other, one);
                apart.push(self.terms().not(overlap));
            }
        }
        self.terms().all(&apart)
    }
}
