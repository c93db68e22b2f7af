//! Candidate invariants, made of the program's own expressions.

use vcgen_specs::Span;
use vcgen_specs::program::{Expr, Loop, LoopKind, Node, Role, StmtKind, Type};

use super::site::{Site, variables_in};
use super::survey::Survey;
use super::{Annotation, AnnotationKind, Problem};
use crate::lower::compared_integers;

const MOST_OF_A_FAMILY: usize = 120;
const MOST_LOOPS: usize = 24;

pub(super) fn by_patterns(problem: &Problem) -> Vec<Annotation> {
    let mut found = Vec::new();
    for (_, routine) in problem.all_routines() {
        let survey = Survey::of(routine);
        for &(span, looped) in survey.loops.iter().take(MOST_LOOPS) {
            let site = Site {
                problem,
                program: problem.setting.program,
                routine,
                survey: &survey,
                looped,
                span,
            };
            let (snapshots, relations) = site.since_entry();
            found.extend(snapshots);
            let families = [
                site.comparisons(),
                site.orderings(),
                relations,
                site.goals(),
                site.after_first_iteration(),
                site.implications(),
                site.generalizations(),
            ];
            let texts = families.into_iter().flat_map(|family| {
                family
                    .into_iter()
                    .collect::<indexmap::IndexSet<_>>()
                    .into_iter()
                    .take(MOST_OF_A_FAMILY)
            });
            let unassigned = site.unassigned();
            let is_gap = |it: char| !it.is_alphanumeric() && it != '_';
            let texts =
                texts.filter(|text| !text.split(is_gap).any(|word| unassigned.contains(&word)));
            found.extend(texts.map(|text| Annotation::invariant(looped.header, text)));
        }
    }
    found
}

impl Site<'_> {
    fn sides(&self) -> Vec<(String, String)> {
        let Survey { conditions, claims, premises, assignments, .. } = self.survey;
        let pairs =
            claims.iter().chain(conditions).chain(premises).flat_map(|it| compared_integers(it));
        let mut sides: Vec<_> = pairs
            .filter(|&(a, b)| self.is_relevant(&[a, b]))
            .map(|(a, b)| (self.quote(a), self.quote(b)))
            .collect();
        let initial = assignments.iter().filter(|it| {
            it.2.is_empty() && it.3.ty == Type::Int && it.0 < self.span && self.changes(it.1)
        });
        sides.extend(initial.map(|it| (self.program[it.1].name.clone(), self.quote(it.3))));
        sides
    }

    fn comparisons(&self) -> Vec<String> {
        let relate = |(a, b): (String, String)| {
            let slack = [format!("{a} <= {b} + 1"), format!("{a} >= {b} - 1")];
            ["<=", ">=", "<", ">", "!="]
                .map(|sign| format!("{a} {sign} {b}"))
                .into_iter()
                .chain(slack)
        };
        self.sides().into_iter().flat_map(relate).collect()
    }

    fn orderings(&self) -> Vec<String> {
        let (names, mut found) = (self.integers(), Vec::new());
        let arrays = self.in_scope().into_iter().filter(|&it| self.program[it].ty.dimensions() > 0);
        let lengths: Vec<_> = arrays.map(|it| format!("len({})", self.program[it].name)).collect();
        for &name in names.iter().filter(|&&it| self.changes(it)) {
            let own = &self.program[name].name;
            let others = names.iter().filter(|&&it| it != name && (it > name || !self.changes(it)));
            let others =
                others.map(|&it| self.program[it].name.clone()).chain(lengths.iter().cloned());
            for other in ["0".to_owned()].into_iter().chain(others) {
                found.extend(["<=", ">=", "<", ">"].map(|sign| format!("{own} {sign} {other}")));
            }
        }
        found
    }

    /// How each variable compares with its value before an inner loop, which an outer variant needs.
    fn since_entry(&self) -> (Vec<Annotation>, Vec<String>) {
        let is_outer = |(span, it): &(Span, &Loop)| {
            span.contains(self.span)
                && *span != self.span
                && matches!(it.kind, LoopKind::While { .. })
        };
        let is_inner = self.survey.loops.iter().any(is_outer);
        let (mut snapshots, mut relations, mut changes) =
            (Vec::new(), Vec::new(), Vec::<String>::new());
        let position = self.survey.loops.iter().position(|it| it.0 == self.span).unwrap_or(0);
        for name in self
            .integers()
            .into_iter()
            .filter(|it| self.program.loop_writes(self.looped.id).contains(it))
            .take(5)
        {
            let Some(before) = (match &self.program[name] {
                it if is_inner => {
                    Some(self.unused_name(format!("{}_at_loop{}", it.name, position + 1)))
                }
                it => (it.role != Role::Out && self.routine.inputs().any(|input| input == name))
                    .then(|| format!("old({})", it.name)),
            }) else {
                continue;
            };
            let own = &self.program[name].name;
            let snapshot = Annotation {
                header: self.looped.header,
                kind: AnnotationKind::Snapshot,
                text: format!("{before} = {own}"),
            };
            snapshots.extend(is_inner.then_some(snapshot));
            relations.extend(["<=", ">="].map(|sign| format!("{own} {sign} {before}")));
            for earlier in &changes {
                let joined = ["<=", ">="].into_iter().flat_map(|sign| {
                    [
                        format!("{earlier} {sign} {own} - {before}"),
                        format!("{earlier} {sign} {before} - {own}"),
                    ]
                });
                relations.extend(joined);
            }
            changes.push(format!("{own} - {before}"));
        }
        (snapshots, relations)
    }

    fn unused_name(&self, mut name: String) -> String {
        while self.problem.setting.sources.files().any(|(_, file)| file.text().contains(&name)) {
            name.push('_');
        }
        name
    }

    /// What is claimed, as it stands and for when the loop has ended.
    fn goals(&self) -> Vec<String> {
        let mut found = Vec::new();
        for claim in self
            .survey
            .claims
            .iter()
            .filter(|it| !self.looped.invariants.iter().any(|own| own.span.contains(it.span)))
        {
            let text = self.rewritten(claim.span, &self.results(claim));
            if let LoopKind::While { guard, .. } = &self.looped.kind {
                found.push(format!("{} || ({text})", self.quote(guard)));
            }
            found.push(text);
        }
        found
    }

    /// Much holds only once the loop has run, which a counter shows by having left its start.
    fn after_first_iteration(&self) -> Vec<String> {
        let mut found = Vec::new();
        for counter in self.counters(self.looped) {
            let mut start = None;
            self.routine.walk_code(&mut |node| {
                let Node::Stmt(statement) = node else { return false };
                let value = match &statement.kind {
                    StmtKind::Declare { variable, value } if *variable == counter => value.as_ref(),
                    StmtKind::Assign { place, value } if place.reference.variable == counter => {
                        Some(value)
                    }
                    _ => None,
                };
                start = value.filter(|_| statement.span < self.span).or(start);
                true
            });
            let Some(start) = start else { continue };
            let is_first = format!("{} == {}", self.program[counter].name, self.quote(start));
            for (a, b) in self.sides().into_iter().take(8) {
                let relations = ["<=", ">=", "<", ">"].map(|sign| format!("{a} {sign} {b}"));
                let slack = [format!("{a} <= {b} + 1"), format!("{a} >= {b} - 1")];
                found.extend(
                    relations.into_iter().chain(slack).map(|it| format!("{is_first} || {it}")),
                );
            }
        }
        found
    }

    fn implications(&self) -> Vec<String> {
        let is_usable =
            |it: &&&Expr| variables_in(it).iter().all(|(name, _)| self.in_scope().contains(name));
        let conditions: Vec<_> = self
            .survey
            .conditions
            .iter()
            .filter(is_usable)
            .take(4)
            .map(|it| self.quote(it))
            .collect();
        let mut found = Vec::new();
        for (a, b) in self.sides().into_iter().take(7) {
            for condition in &conditions {
                let both = |sign| {
                    [
                        format!("{condition} ==> {a} {sign} {b}"),
                        format!("{condition} || {a} {sign} {b}"),
                    ]
                };
                found.extend(["<=", ">="].into_iter().flat_map(both));
            }
        }
        found
    }
}
