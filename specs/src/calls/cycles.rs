//! Recursion between the bodies of procedures and lemmas, each under a combination.

use rustc_hash::FxHashMap;

use super::sites::{CallSite, SiteFinder};
use crate::Span;
use crate::aliases::{AliasSpace, BodyChoice, Combination, Refinement};
use crate::graph::{Components, Vertex, vertex};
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

/// A position among the bodies of one cycle of routines.
#[derive(Clone, Copy)]
struct BodyId(u32);
vertex!(BodyId);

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
        let mut sites: Vec<Vec<Vec<CallSite>>> = Vec::new();
        for (_, routine) in program.routines() {
            sites.push(match &routine.code {
                Code::Value(_) => Vec::new(),
                Code::Missing => vec![Vec::new()],
                Code::Statements { main, alternatives } => [main]
                    .into_iter()
                    .chain(
                        alternatives
                            .iter()
                            .map(|alternative| alternative.block.as_ref().unwrap_or(main)),
                    )
                    .map(|block| finder.sites(block))
                    .collect(),
            });
        }
        let edges = (0..).map(RoutineId).zip(&sites).flat_map(|(caller, bodies)| {
            bodies.iter().flatten().map(move |site| (caller, site.callee))
        });
        let components = Components::new(sites.len(), edges);
        let mut cycles = Self { is_refined: vec![false; sites.len()], ..Self::default() };
        for (caller, bodies) in (0..).map(RoutineId).zip(&mut sites) {
            let is_in_cycle = |site: &CallSite| components.joins(caller, site.callee);
            bodies.iter_mut().for_each(|sites| sites.retain(is_in_cycle));
            for site in bodies.iter().flatten() {
                let descent = Descent { callee: site.callee, combination: None };
                add_once(cycles.coarse.entry(site.span).or_default(), descent);
            }
        }
        for cycle in components.all.iter().filter(|component| component.is_cycle) {
            cycles.refine(program, &cycle.members, &sites);
        }
        cycles
    }

    fn refine(&mut self, program: &Program, members: &[RoutineId], sites: &[Vec<Vec<CallSite>>]) {
        let spaces: FxHashMap<_, _> =
            members.iter().map(|&id| (id, AliasSpace::admitted(program, id))).collect();
        let mut bodies = Vec::new();
        for &member in members {
            let Some(combinations) = spaces[&member].at_most(MOST_COMBINATIONS) else { return };
            bodies.extend(combinations.into_iter().map(|combination| (member, combination)));
        }
        let positions: FxHashMap<_, _> = bodies.iter().cloned().zip((0..).map(BodyId)).collect();
        let mut edges: Vec<(BodyId, BodyId, Span)> = Vec::new();
        for (from, (caller, combination)) in (0..).map(BodyId).zip(&bodies) {
            let block = match spaces[caller].body(combination) {
                Some(BodyChoice::Main) => 0,
                Some(BodyChoice::Alternative(position)) => position + 1,
                None => continue,
            };
            for site in &sites[caller.index()][block] {
                let space = &spaces[&site.callee];
                let formed = match site.call {
                    Some(call) => formable(program, combination, call, site.callee, space),
                    None => vec![Combination::default()],
                };
                let targets = formed.into_iter().map(|formed| positions[&(site.callee, formed)]);
                edges.extend(targets.map(|to| (from, to, site.span)));
            }
        }
        let components =
            Components::new(bodies.len(), edges.iter().map(|&(from, to, _)| (from, to)));
        for (from, to, span) in edges {
            if components.joins(from, to) {
                let ((caller, combination), (callee, formed)) =
                    (&bodies[from.number()], &bodies[to.number()]);
                let key = ((*caller, Some(combination.clone())), span);
                let descent = Descent { callee: *callee, combination: Some(formed.clone()) };
                self.descents.entry(key).or_default().push(descent);
            }
        }
        members.iter().for_each(|member| self.is_refined[member.index()] = true);
    }

    pub(super) fn is_refined(&self, routine: RoutineId) -> bool {
        self.is_refined[routine.index()]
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
        let position = program[callee].parameters.iter().position(|&parameter| parameter == name);
        match position.map(|position| &call.arguments[position]) {
            Some(Argument::Reference(reference)) => {
                (reference.variable, !reference.subscripts.is_empty())
            }
            Some(Argument::Value(_)) | None => (name, false),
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
