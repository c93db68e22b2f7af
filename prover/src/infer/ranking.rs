//! Variants, learnt from counterexamples. A lexicographic measure is picked from a pool of
//! components so that it goes down on every step seen so far; the solver then either proves it or
//! shows one more step. Clamped components, as `max(y + 1, 0)`, make the phases of a multiphase
//! ranking function.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use vcgen_logic::{Probe, Sort, Term, Terms, Value};
use vcgen_specs::Span;

use super::measures::{Component, Features, pool};
use super::workbench::Workbench;
use super::{Annotation, AnnotationKind};
use crate::lower::{Claim, Point, Visit, descends};
use crate::verify::prover::Finding;

/// One bit for each, in the masks.
const MOST_STEPS: usize = 100;
const MOST_COMPONENTS: usize = 5;

/// An iteration or a recursive call.
struct Transition {
    body: usize,
    premises: Vec<Term>,
    /// Where it holds, fewer aliases break a tie.
    tie_descends: Term,
    ends: [Visit; 2],
}

impl Workbench<'_> {
    /// Adds a variant for each loop and recursion that lacks one. Says whether none is left.
    pub(super) fn rank(&mut self, variants: &mut Vec<Annotation>) -> bool {
        // By loop; `None` is the recursion.
        let mut systems: BTreeMap<Option<Span>, Vec<Transition>> = BTreeMap::new();
        for (body, lowered) in self.bodies.iter_mut().enumerate() {
            let lacks_variant = |header| {
                lowered
                    .checks
                    .iter()
                    .any(|it| it.claim == Claim::LoopEnds(None) && it.span == header)
            };
            let backs: Vec<_> = lowered
                .visits
                .iter()
                .filter(|it| it.point == Point::Back && lacks_variant(it.header))
                .cloned()
                .collect();
            for back in backs {
                let head = lowered
                    .visits
                    .iter()
                    .find(|it| it.point == Point::Head && it.instance == back.instance);
                let Some(head) = head.cloned() else { continue };
                let premises = [lowered.facts_before(back.step), vec![back.guard]].concat();
                let transition =
                    Transition { body, premises, tie_descends: Term::FALSE, ends: [head, back] };
                systems.entry(Some(transition.ends[0].header)).or_default().push(transition);
            }
            for call in lowered.recurrences.clone() {
                let check = lowered.checks[call.check].clone();
                let premises = [lowered.facts_before(call.to.step), vec![check.guard]].concat();
                if !check.claim.is_assumed() {
                    let ends = [call.from, call.to];
                    systems.entry(None).or_default().push(Transition {
                        body,
                        premises,
                        tie_descends: check.goal,
                        ends,
                    });
                }
            }
        }
        let mut are_all_ranked = true;
        for (header, transitions) in systems {
            let is_open = header.is_none_or(|it| {
                self.problem.open.iter().any(|open| open.1 == self.draft.original(it))
            });
            match is_open.then(|| self.learn(&transitions)) {
                Some(Some(found)) => variants.extend(found),
                Some(None) => are_all_ranked = false,
                None => {}
            }
        }
        are_all_ranked
    }

    fn learn(&mut self, transitions: &[Transition]) -> Option<Vec<Annotation>> {
        let features = self.features(transitions);
        let pool = pool(&features);
        // For each component, the steps on which it goes down, and those on which it stays.
        let mut masks = vec![(0u128, 0u128); pool.len()];
        let (mut measure, mut must_fall) = (Vec::new(), 0u128);
        for step in 0..MOST_STEPS {
            let Some(Step { sites, values, tie_descends }) =
                self.counterexample(transitions, &features, &measure)?
            else {
                return Some(self.variants(&features, &measure));
            };
            for (component, (falls, stays)) in pool.iter().zip(&mut masks) {
                let [before, after] = [0, 1].map(|end| component.value(sites[end], &values[end]));
                *falls |= u128::from(0 <= before && after < before) << step;
                *stays |= u128::from(after == before) << step;
            }
            must_fall |= u128::from(!tie_descends) << step;
            measure = choose(&masks, (2 << step) - 1, must_fall)?
                .into_iter()
                .map(|it| &pool[it])
                .collect();
        }
        None
    }

    fn variants(&self, features: &Features, measure: &[&Component]) -> Vec<Annotation> {
        let variant = |(site, &header): (usize, &Span)| {
            let components: Vec<_> = measure.iter().map(|it| it.text(site, features)).collect();
            let text = if components.is_empty() { "0".to_owned() } else { components.join(", ") };
            Annotation { header: self.draft.original(header), kind: AnnotationKind::Variant, text }
        };
        let is_written = |header| {
            self.draft.program.routines().any(|(_, it)| it.header == header && it.variant.is_some())
        };
        features
            .sites
            .iter()
            .enumerate()
            .filter(|(_, header)| !is_written(**header))
            .map(variant)
            .collect()
    }

    fn features(&self, transitions: &[Transition]) -> Features {
        let mut features = Features::default();
        for Transition { body, ends, premises, .. } in transitions {
            let lowered = &self.bodies[*body];
            let is_loop = ends[0].point == Point::Head;
            // A variable on which neither the way round nor another variable depends is noise.
            let changed = ends[0]
                .values
                .iter()
                .zip(&ends[1].values)
                .filter(|(a, b)| a.1 != b.1)
                .map(|(_, b)| b.1);
            let cone = lowered.cone(&changed.chain(premises.last().copied()).collect::<Vec<_>>());
            for visit in ends {
                let matters = |position: usize| {
                    !is_loop
                        || lowered
                            .cone(&[ends[0].values[position].1])
                            .iter()
                            .any(|it| lowered.terms.is_unknown(*it) && cone.contains(it))
                };
                let values = visit
                    .values
                    .iter()
                    .enumerate()
                    .filter(|&(it, (text, _))| matters(it) && !text.starts_with("old("));
                let values = values.map(|(_, (text, term))| {
                    (text.as_str(), *lowered.terms.sort(*term) == Sort::Bool)
                });
                features.add_site(visit.header, values, visit.gaps.iter().map(|it| it.0.as_str()));
            }
        }
        features.largest_number = self
            .draft
            .routines
            .iter()
            .map(|&it| largest_number(&self.draft.program[it]))
            .max()
            .unwrap_or(0);
        features
    }

    /// A step on which the measure does not go down, or `Some(None)` if there is none.
    fn counterexample(
        &mut self,
        transitions: &[Transition],
        features: &Features,
        measure: &[&Component],
    ) -> Option<Option<Step>> {
        for Transition { body, premises, tie_descends, ends } in transitions {
            let lowered = &mut self.bodies[*body];
            let terms = &mut lowered.terms;
            let sites = ends.each_ref().map(|it| features.site(it.header));
            let inputs = [0, 1].map(|end| feature_terms(terms, features, sites[end], &ends[end]));
            let [before, after] = [0, 1].map(|end| {
                measure
                    .iter()
                    .map(|it| it.term(terms, sites[end], &inputs[end]))
                    .collect::<Vec<_>>()
            });
            let falls = descends(terms, &before, &after, *tie_descends);
            let assertions = [&premises[..], &[terms.not(falls)]].concat();
            let probed = inputs.iter().flatten().chain([tie_descends]);
            let probes: Vec<_> = probed.map(|&term| Probe { term, lengths: Vec::new() }).collect();
            if self.problem.is_spent() {
                return None;
            }
            let mut model = match self.problem.prover.probe_quickly(lowered, &assertions, &probes) {
                Finding::Proof => continue,
                Finding::Model(model) => model,
                Finding::Nothing => return None,
            };
            let tie_descends = model.pop()? == Some(Value::Bool(true));
            let number = |it| {
                if let Some(Value::Int(number)) = it {
                    number.to_i64().map(i128::from)
                } else {
                    None
                }
            };
            let mut first: Vec<_> = model.into_iter().map(number).collect::<Option<_>>()?;
            let second = first.split_off(inputs[0].len());
            return Some(Some(Step { sites, values: [first, second], tie_descends }));
        }
        Some(None)
    }
}

struct Step {
    sites: [usize; 2],
    values: [Vec<i128>; 2],
    tie_descends: bool,
}

fn feature_terms(terms: &mut Terms, features: &Features, site: usize, visit: &Visit) -> Vec<Term> {
    let (zero, one) = (terms.int(0), terms.int(1));
    let term = |name: Option<&str>| {
        let found = visit.values.iter().chain(&visit.gaps).find(|it| Some(it.0.as_str()) == name);
        found.map_or(zero, |&(_, it)| {
            if *terms.sort(it) == Sort::Bool { terms.choose(it, one, zero) } else { it }
        })
    };
    features.names(site).map(term).collect()
}

/// Greedily: a component that rises on no step that is left never spoils a later choice.
fn choose(masks: &[(u128, u128)], mut left: u128, must_fall: u128) -> Option<Vec<usize>> {
    let mut chosen = Vec::new();
    while left & must_fall != 0 {
        let usable =
            masks.iter().enumerate().filter(|(_, (falls, stays))| left & !(falls | stays) == 0);
        let (best, (falls, _)) =
            usable.rev().max_by_key(|(_, (falls, _))| (falls & left).count_ones())?;
        if falls & left == 0 || chosen.len() == MOST_COMPONENTS {
            return None;
        }
        chosen.push(best);
        left &= !falls;
    }
    Some(chosen)
}

fn largest_number(routine: &vcgen_specs::program::Routine) -> i64 {
    use vcgen_specs::program::{Expr, ExprKind, Node};
    let mut largest = 0;
    routine.walk_code(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Int(number), .. }) = node {
            largest = largest.max(number.to_i32().map_or(0, i64::from));
        }
        true
    });
    largest
}
