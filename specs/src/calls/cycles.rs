//! Recursion between the bodies of procedures and lemmas, each under a combination.

use rustc_hash::FxHashMap;

use super::Components;
use super::sites::{Site, SiteFinder};
use crate::Span;
use crate::aliases::{AliasSpace, BodyChoice, Combination, Refinement};
use crate::program::{Argument, Call, Code, Program, RoutineId, VarId};

/// Past this many in one routine, its whole cycle is judged without regard to combinations.
const MOST_COMBINATIONS: usize = 5_000;

/// A step along a cycle, on which the variant must go down.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Descent {
    pub callee: RoutineId,
    /// Only when the arguments form this combination; `None` for whichever they form.
    pub combination: Option<Combination>,
}

type BodyKey = (RoutineId, Option<Combination>);

#[derive(Debug, Default)]
pub(super) struct Cycles {
    is_refined: Vec<bool>,
    descents: FxHashMap<(BodyKey, Span), Vec<Descent>>,
    /// As `descents`, judged by routines alone.
    coarse: FxHashMap<Span, Vec<Descent>>,
}

impl Cycles {
    pub(super) fn new(program: &Program) -> Self {
        let finder = SiteFinder::new(program);
        let mut sites: Vec<Vec<Vec<Site>>> = Vec::new();
        for (_, routine) in program.routines() {
            sites.push(match &routine.code {
                Code::Value(_) => Vec::new(),
                Code::Statements { main, alternatives } => [main]
                    .into_iter()
                    .chain(alternatives.iter().map(|it| it.block.as_ref().unwrap_or(main)))
                    .map(|block| finder.sites(block))
                    .collect(),
            });
        }
        let edges = sites.iter().enumerate().flat_map(|(caller, bodies)| {
            bodies.iter().flatten().map(move |site| (caller, site.callee.0 as usize))
        });
        let components = Components::new(sites.len(), edges.collect());
        let mut cycles = Self { is_refined: vec![false; sites.len()], ..Self::default() };
        for (caller, bodies) in sites.iter_mut().enumerate() {
            let is_in_cycle =
                |it: &Site| components.of[it.callee.0 as usize] == components.of[caller];
            bodies.iter_mut().for_each(|sites| sites.retain(is_in_cycle));
            for site in bodies.iter().flatten() {
                let descent = Descent { callee: site.callee, combination: None };
                add_once(cycles.coarse.entry(site.span).or_default(), descent);
            }
        }
        for (members, _) in components.members.iter().zip(&components.is_cyclic).filter(|it| *it.1)
        {
            cycles.refine(program, members, &sites);
        }
        cycles
    }

    fn refine(&mut self, program: &Program, members: &[RoutineId], sites: &[Vec<Vec<Site>>]) {
        let spaces: FxHashMap<_, _> =
            members.iter().map(|&id| (id, AliasSpace::admitted(program, id))).collect();
        let mut bodies = Vec::new();
        for &member in members {
            let Some(combinations) = spaces[&member].at_most(MOST_COMBINATIONS) else { return };
            bodies.extend(combinations.into_iter().map(|combination| (member, combination)));
        }
        let positions: FxHashMap<_, _> = bodies.iter().cloned().zip(0..).collect();
        let mut edges: Vec<(usize, usize, Span)> = Vec::new();
        for (from, (caller, combination)) in bodies.iter().enumerate() {
            let block = match spaces[caller].body(combination) {
                Some(BodyChoice::Main) => 0,
                Some(BodyChoice::Alternative(position)) => position + 1,
                None => continue,
            };
            for site in &sites[caller.0 as usize][block] {
                let space = &spaces[&site.callee];
                let formed = match site.call {
                    Some(call) => formable(program, combination, call, site.callee, space),
                    None => vec![Combination::default()],
                };
                let targets = formed.into_iter().map(|it| positions[&(site.callee, it)]);
                edges.extend(targets.map(|to| (from, to, site.span)));
            }
        }
        let components = Components::new(bodies.len(), edges.iter().map(|e| (e.0, e.1)).collect());
        for (from, to, span) in edges {
            if components.of[from] == components.of[to] {
                let ((caller, combination), (callee, formed)) = (&bodies[from], &bodies[to]);
                let key = ((*caller, Some(combination.clone())), span);
                let descent = Descent { callee: *callee, combination: Some(formed.clone()) };
                self.descents.entry(key).or_default().push(descent);
            }
        }
        members.iter().for_each(|member| self.is_refined[member.0 as usize] = true);
    }

    pub(super) fn is_refined(&self, routine: RoutineId) -> bool {
        self.is_refined[routine.0 as usize]
    }

    pub(super) fn descents(
        &self,
        caller: RoutineId,
        combination: Option<&Combination>,
        site: Span,
    ) -> &[Descent] {
        let found = if self.is_refined(caller) && combination.is_some() {
            self.descents.get(&((caller, combination.cloned()), site))
        } else {
            self.coarse.get(&site)
        };
        found.map_or(&[], Vec::as_slice)
    }
}

fn add_once(descents: &mut Vec<Descent>, descent: Descent) {
    if !descents.contains(&descent) {
        descents.push(descent);
    }
}

/// The callee's combinations that the arguments can form while the caller's is `current`.
fn formable(
    program: &Program,
    current: &Combination,
    call: &Call,
    callee: RoutineId,
    space: &AliasSpace,
) -> Vec<Combination> {
    // The caller's name, and whether subscripts follow it.
    let place = |name: VarId| {
        let position = program[callee].parameters.iter().position(|&it| it == name);
        match position.map(|position| &call.arguments[position]) {
            Some(Argument::Reference(it)) => (it.variable, !it.subscripts.is_empty()),
            _ => (name, false),
        }
    };
    let can_be = |one: VarId, other: VarId, overlap: bool| {
        let ((first, is_first_element), (second, is_second_element)) = (place(one), place(other));
        let are_scalars = [one, other].iter().all(|&name| program[name].ty.dimensions() == 0);
        let depends_on_subscripts = are_scalars && (is_first_element || is_second_element);
        let roots_overlap = current.overlap(first, second);
        overlap == roots_overlap || (roots_overlap && depends_on_subscripts)
    };
    let allows = |refinement: &Refinement| {
        let combination = refinement.combination();
        space.decided(refinement).split_last().is_none_or(|(&last, earlier)| {
            earlier.iter().all(|&other| {
                !space.may_overlap(last, other)
                    || can_be(last, other, combination.overlap(last, other))
            })
        })
    };
    space.combinations_where(allows).collect()
}
