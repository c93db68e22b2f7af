//! Candidate invariants, made of the program's own expressions.

use indexmap::IndexSet;
use vcgen_specs::print::Scope;
use vcgen_specs::program::Comparison::{self, Greater, GreaterOrEqual, Less, LessOrEqual};
use vcgen_specs::program::{Connective, Expr, Program, Role, RoutineId, Type, VarId};

use super::annotation::Annotation;
use super::loop_head::{LoopHead, rewritten};
use super::outline::{Outline, compared_integers, guard_of};

const MOST_OF_A_FAMILY: usize = 120;
const MOST_LOOPS: usize = 24;

const WEAK_ORDERS: [Comparison; 2] = [LessOrEqual, GreaterOrEqual];
const ORDERS: [Comparison; 4] = [LessOrEqual, GreaterOrEqual, Less, Greater];

pub(super) fn candidates(program: &Program, id: RoutineId) -> Vec<Annotation> {
    let (routine, mut found) = (&program[id], Vec::new());
    let outline = &Outline::of(routine);
    for &(span, looped) in outline.loops.iter().take(MOST_LOOPS) {
        let scope = Scope::at(program, id, looped.header);
        let head = LoopHead { program, routine, outline, looped, span, scope };
        let sides = head.sides();
        let families = [
            sides.iter().flat_map(comparisons).collect(),
            head.frame(),
            head.orderings(),
            head.since_entry(),
            head.goals(),
            head.after_first_iteration(&sides),
            head.implications(&sides),
            head.generalizations(),
        ];
        for family in families {
            let distinct = IndexSet::<Expr>::from_iter(family).into_iter().take(MOST_OF_A_FAMILY);
            let annotate = |claim| Annotation::invariant(&head.scope, looped.header, claim);
            found.extend(distinct.filter_map(annotate));
        }
    }
    found
}

fn related<const N: usize>(left: &Expr, relations: [Comparison; N], right: &Expr) -> [Expr; N] {
    relations.map(|relation| left.clone().compare(relation, right.clone()))
}

/// That neither passes the other by more than one.
fn near((left, right): &(Expr, Expr)) -> [Expr; 2] {
    [
        left.clone().compare(LessOrEqual, right.clone() + Expr::int(1)),
        left.clone().compare(GreaterOrEqual, right.clone() - Expr::int(1)),
    ]
}

fn comparisons(sides @ (left, right): &(Expr, Expr)) -> Vec<Expr> {
    let differ = related(left, [Comparison::NotEqual], right);
    related(left, ORDERS, right).into_iter().chain(differ).chain(near(sides)).collect()
}

impl LoopHead<'_> {
    /// Pairs of integers that the program relates, and of which the loop changes one.
    fn sides(&self) -> Vec<(Expr, Expr)> {
        let Outline { conditions, claims, premises, assignments, .. } = self.outline;
        let all = claims.iter().chain(conditions).chain(premises);
        let compared = all.flat_map(|condition| compared_integers(condition)).filter(|(a, b)| {
            let is_changed = a.reads().chain(b.reads()).any(|name| self.changes(name));
            is_changed && self.can_say(a) && self.can_say(b)
        });
        let initial = assignments.iter().filter(|(target, value)| {
            let is_integer = target.subscripts.is_empty() && value.ty == Type::Int;
            is_integer && target.span < self.span && self.changes(target.variable)
        });
        let initial = initial.map(|&(target, value)| (self.program.read(target.variable), value));
        let pairs = compared.map(|(left, right)| (left.clone(), right)).chain(initial);
        pairs.map(|(left, right)| (left, right.clone())).collect()
    }

    /// What the routine must leave as it was, though the loop may write it.
    fn frame(&self) -> Vec<Expr> {
        let is_shared = |name: VarId| {
            self.program[name].role.is_reference() || self.routine.imports.contains(&name)
        };
        let kept = self
            .routine
            .inputs()
            .filter(|name| is_shared(*name) && !self.routine.frame.contains(name));
        let comparable =
            kept.map(|name| self.program.read(name)).filter(|value| !value.ty.holds_procedure());
        comparable.map(|value| value.clone().equals(value.old())).collect()
    }

    fn orderings(&self) -> Vec<Expr> {
        let (program, names, mut found) = (self.program, self.integers(), Vec::new());
        let values = self.scope.variables().into_iter().map(|name| program.read(name));
        let arrays = values.filter(|value| value.ty.dimensions() > 0);
        let lengths: Vec<_> = arrays.map(|array| array.length(0)).collect();
        for &name in names.iter().filter(|&&name| self.changes(name)) {
            let others = names.iter().filter(|&&other| other > name || !self.changes(other));
            let others = others.map(|&other| program.read(other)).chain(lengths.clone());
            for other in [Expr::int(0)].into_iter().chain(others) {
                found.extend(related(&program.read(name), ORDERS, &other));
            }
        }
        found
    }

    /// How each variable compares with its value before an inner loop, which an outer variant
    /// needs, or else with its value at the routine's entry.
    fn since_entry(&self) -> Vec<Expr> {
        let is_inner = self.outline.loops.iter().any(|&(span, outer)| {
            span.contains(self.span) && span != self.span && guard_of(outer).is_some()
        });
        let (mut found, mut changes) = (Vec::new(), Vec::new());
        let written = self.program.loop_writes(self.looped.id);
        for name in self.integers().into_iter().filter(|name| written.contains(name)).take(5) {
            let now = self.program.read(name);
            let is_input = self.routine.inputs().any(|input| input == name);
            let before = match self.program[name].role {
                _ if is_inner => now.clone().at_loop_entry(),
                role if is_input && role != Role::Out => now.clone().old(),
                _ => continue,
            };
            found.extend(related(&now, WEAK_ORDERS, &before));
            let [rise, fall] = [now.clone() - before.clone(), before - now];
            for earlier in &changes {
                for relation in WEAK_ORDERS {
                    found
                        .extend([&rise, &fall].map(|by| related(earlier, [relation], by)).concat());
                }
            }
            changes.push(rise);
        }
        found
    }

    /// What is claimed, as it stands and for when the loop has ended.
    fn goals(&self) -> Vec<Expr> {
        let mut found = Vec::new();
        for claim in &self.outline.claims {
            if self.looped.invariants.iter().any(|own| own.span.contains(claim.span)) {
                continue;
            }
            let goal = rewritten(claim, &self.results(claim));
            found.extend(
                guard_of(self.looped).map(|guard| Expr::any([guard.clone(), goal.clone()])),
            );
            found.push(goal);
        }
        found
    }

    /// Much holds only once the loop has run, which a counter shows by having left its start.
    fn after_first_iteration(&self, sides: &[(Expr, Expr)]) -> Vec<Expr> {
        let mut found = Vec::new();
        for counter in self.counters(self.looped) {
            let mut definitions = self.outline.definitions.iter();
            let latest = definitions.rfind(|&&(at, name, _)| name == counter && at < self.span);
            let Some(&(_, _, start)) = latest else { continue };
            let is_first = self.program.read(counter).equals(start.clone());
            for pair in sides.iter().take(8) {
                let relations = related(&pair.0, ORDERS, &pair.1).into_iter().chain(near(pair));
                found.extend(relations.map(|relation| Expr::any([is_first.clone(), relation])));
            }
        }
        found
    }

    fn implications(&self, sides: &[(Expr, Expr)]) -> Vec<Expr> {
        let usable = self.outline.conditions.iter().filter(|condition| self.can_say(condition));
        let (conditions, mut found) = (Vec::from_iter(usable.take(4)), Vec::new());
        for (left, right) in sides.iter().take(7) {
            for &&condition in &conditions {
                for relation in related(left, WEAK_ORDERS, right) {
                    let join = |connective| condition.clone().connect(connective, relation.clone());
                    found.extend([Connective::Implies, Connective::Or].map(join));
                }
            }
        }
        found
    }
}
