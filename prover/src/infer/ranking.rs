//! Variants, learnt from counterexamples. A lexicographic measure is picked from a pool of
//! components so that it goes down on every step seen so far; the solver then either proves it or
//! shows one more step. Clamped components, as `max(y + 1, 0)`, make the phases of a multiphase
//! ranking function.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use vcgen_kernel::{Claim, Event, Point, Step, descends};
use vcgen_logic::{Probe, Sort, Term, Terms, Value};
use vcgen_specs::Span;
use vcgen_specs::program::{Expr, ExprKind, Node, Routine};

use super::annotated::{Annotated, Body};
use super::annotation::Annotation;
use super::measures::{Component, Features, Location, pool};
use super::problem::Problem;
use crate::explore::{cone, facts_before};
use crate::solving::Sample;

/// One bit for each, in the masks.
const MOST_STEPS: usize = 100;
const MOST_COMPONENTS: usize = 5;

/// An iteration or a recursive call.
struct Transition {
    body: usize,
    premises: Vec<Term>,
    /// Where it holds, fewer aliases break a tie.
    tie_descends: Term,
    ends: [End; 2],
}

struct End {
    /// Of the loop or routine.
    header: Span,
    watched: Vec<Term>,
}

/// A transition with values for its features.
struct Example {
    locations: [Location; 2],
    values: [Vec<i128>; 2],
    tie_descends: bool,
}

/// Adds a variant for each loop and recursion that lacks one. Says whether none is left.
pub(super) fn rank(annotated: &mut Annotated, variants: &mut Vec<Annotation>) -> bool {
    let problem = annotated.problem;
    // By loop; `None` is the recursion.
    let mut systems: BTreeMap<Option<Span>, Vec<Transition>> = BTreeMap::new();
    for (position, body) in annotated.bodies.iter().enumerate() {
        for iteration in iterations(body, position) {
            systems.entry(Some(iteration.ends[0].header)).or_default().push(iteration);
        }
        for call in recursive_calls(problem, body, position) {
            systems.entry(None).or_default().push(call);
        }
    }
    let is_open = |header| problem.open.iter().any(|&(_, span)| span == header);
    let mut are_all_ranked = true;
    for (_, transitions) in systems.iter().filter(|(header, _)| header.is_none_or(is_open)) {
        let found = learn(annotated, transitions);
        are_all_ranked &= found.is_some();
        variants.extend(found.into_iter().flatten());
    }
    are_all_ranked
}

/// Of the loops that lack a variant.
fn iterations(Body { conditions, points, .. }: &Body, body: usize) -> Vec<Transition> {
    let lacks_variant = |header| {
        let mut checks = conditions.checks.iter();
        checks.any(|check| check.claim == Claim::LoopEnds(None) && check.span == header)
    };
    let backs = points.iter().filter(|own| own.point == Point::Back && lacks_variant(own.header));
    let transitions = backs.filter_map(|back| {
        let head = points.iter().find(|own| own.point == Point::Head && own.entry == back.entry)?;
        let premises = [facts_before(conditions, back.step), vec![back.guard]].concat();
        let ends = [head, back].map(|end| End { header: end.header, watched: end.watched.clone() });
        Some(Transition { body, premises, tie_descends: Term::FALSE, ends })
    });
    transitions.collect()
}

/// Those whose caller or callee lacks a variant.
fn recursive_calls(
    problem: &Problem,
    Body { conditions, .. }: &Body,
    body: usize,
) -> Vec<Transition> {
    let transitions = conditions.marks.iter().filter_map(|marked| {
        let Event::Recursion { callee } = marked.mark.event else { return None };
        let check = conditions.steps[marked.steps.clone()].iter().find_map(|step| match *step {
            Step::Check(id) => Some(&conditions[id]).filter(|check| !check.claim.is_assumed()),
            _ => None,
        })?;
        let caller = conditions[marked.mark.activation].routine;
        let mut terms = marked.mark.terms.iter().copied();
        let [from, to] = [caller, callee].map(|id| {
            let header = problem.setting.program[id].header;
            let count = problem.watched.get(&header)?.all().count();
            Some(End { header, watched: terms.by_ref().take(count).collect() })
        });
        let premises = [facts_before(conditions, check.step), vec![check.guard]].concat();
        Some(Transition { body, premises, tie_descends: check.goal, ends: [from?, to?] })
    });
    transitions.collect()
}

fn learn(annotated: &mut Annotated, transitions: &[Transition]) -> Option<Vec<Annotation>> {
    let features = features(annotated, transitions);
    let pool = pool(&features);
    // For each component, the steps on which it goes down, and those on which it stays.
    let mut masks = vec![(0u128, 0u128); pool.len()];
    let (mut measure, mut must_fall) = (Vec::new(), 0u128);
    for step in 0..MOST_STEPS {
        let Some(Example { locations, values, tie_descends }) =
            counterexample(annotated, transitions, &features, &measure)?
        else {
            return variants(annotated.problem, &features, &measure);
        };
        for (component, (falls, stays)) in pool.iter().zip(&mut masks) {
            let [before, after] = [0, 1].map(|end| component.value(locations[end], &values[end]));
            *falls |= u128::from(0 <= before && after < before) << step;
            *stays |= u128::from(after == before) << step;
        }
        must_fall |= u128::from(!tie_descends) << step;
        let chosen = choose(&masks, (2 << step) - 1, must_fall)?;
        measure = chosen.into_iter().map(|position| &pool[position]).collect();
    }
    None
}

/// `None` if one of them cannot be written.
fn variants(
    problem: &Problem,
    features: &Features,
    measure: &[&Component],
) -> Option<Vec<Annotation>> {
    let variant = |&header: &Span| {
        let location = features.location(header);
        let mut components: Vec<_> =
            measure.iter().map(|own| own.expr(location, features)).collect();
        components.extend(measure.is_empty().then(|| Expr::int(0)));
        Annotation::variant(&problem.watched[&header].scope, header, components)
    };
    let is_written = |header: Span| {
        let mut routines = problem.setting.program.routines();
        routines.any(|(_, routine)| routine.header == header && routine.variant.is_some())
    };
    features.headers.iter().filter(|&&header| !is_written(header)).map(variant).collect()
}

fn features(annotated: &Annotated, transitions: &[Transition]) -> Features {
    let (problem, mut features) = (annotated.problem, Features::default());
    for Transition { body, ends: ends @ [from, to], premises, .. } in transitions {
        let Body { conditions, points, .. } = &annotated.bodies[*body];
        let is_loop = points.iter().any(|point| point.header == from.header);
        // A variable on which neither the way round nor another variable depends is noise.
        let pairs =
            from.watched.iter().zip(&to.watched).take(problem.watched[&from.header].values.len());
        let changed = pairs.filter(|(before, after)| before != after).map(|(_, &after)| after);
        let causes = cone(conditions, &Vec::from_iter(changed.chain(premises.last().copied())));
        let is_cause = |part: &Term| conditions.terms.is_unknown(*part) && causes.contains(part);
        for End { header, watched: terms } in ends {
            let watched = &problem.watched[header];
            let values = watched.values.iter().zip(terms).filter(|&(value, &term)| {
                let is_old = matches!(value.kind, ExprKind::Old(_));
                !is_old && (!is_loop || cone(conditions, &[term]).iter().any(is_cause))
            });
            features.add(*header, values.map(|(value, _)| value.clone()).collect(), &watched.gaps);
        }
    }
    let numbers = problem.routines.iter().map(|&id| largest_number(&problem.setting.program[id]));
    features.largest_number = numbers.max().unwrap_or(0);
    features
}

/// A step on which the measure does not go down, or `Some(None)` if there is none.
fn counterexample(
    Annotated { problem, bodies, .. }: &mut Annotated,
    transitions: &[Transition],
    features: &Features,
    measure: &[&Component],
) -> Option<Option<Example>> {
    for Transition { body, premises, tie_descends, ends } in transitions {
        let conditions = &mut bodies[*body].conditions;
        let terms = &mut conditions.terms;
        let locations = ends.each_ref().map(|end| features.location(end.header));
        let inputs = ends.each_ref().map(|end| feature_terms(problem, terms, features, end));
        let [before, after] = [0, 1].map(|end| {
            Vec::from_iter(measure.iter().map(|own| own.term(terms, locations[end], &inputs[end])))
        });
        let falls = descends(terms, &before, &after, *tie_descends);
        let assertions = [&premises[..], &[terms.not(falls)]].concat();
        let probed = inputs.iter().flatten().chain([tie_descends]);
        let probes: Vec<_> = probed.map(|&term| Probe { term, lengths: Vec::new() }).collect();
        if problem.is_spent() {
            return None;
        }
        let mut model = match problem.prover.sample(conditions, &assertions, &probes) {
            Sample::Impossible => continue,
            Sample::Model(model) => model,
            Sample::NoAnswer => return None,
        };
        let tie_descends = model.pop()? == Some(Value::Bool(true));
        let number = |value| match value {
            Some(Value::Int(number)) => number.to_i64().map(i128::from),
            _ => None,
        };
        let mut first: Vec<_> = model.into_iter().map(number).collect::<Option<_>>()?;
        let second = first.split_off(inputs[0].len());
        return Some(Some(Example { locations, values: [first, second], tie_descends }));
    }
    Some(None)
}

fn feature_terms(
    problem: &Problem,
    terms: &mut Terms,
    features: &Features,
    end: &End,
) -> Vec<Term> {
    let (zero, one) = (terms.int(0), terms.int(1));
    let term = |feature: Option<&Expr>| {
        let mut watched = problem.watched[&end.header].all().zip(&end.watched);
        match watched.find(|&(quantity, _)| Some(quantity) == feature) {
            Some((_, &truth)) if *terms.sort(truth) == Sort::Bool => terms.choose(truth, one, zero),
            Some((_, &integer)) => integer,
            None => zero,
        }
    };
    features.at(features.location(end.header)).map(term).collect()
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

fn largest_number(routine: &Routine) -> i64 {
    let mut largest = 0;
    routine.walk_code(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Int(number), .. }) = node {
            largest = largest.max(number.to_i32().map_or(0, i64::from));
        }
        true
    });
    largest
}
