//! Candidate invariants, from abstract interpretation and from the program's own expressions.

use vcgen_specs::program::{
    Expr, ExprKind, Loop, LoopKind, Node, Program, Role, Routine, RoutineId, StmtKind, Type, VarId,
};
use vcgen_specs::{Span, analysis};

use super::survey::Survey;
use super::{Annotation, AnnotationKind, Problem};
use crate::lower::compared_integers;

const MOST_OF_A_FAMILY: usize = 120;
const MOST_LOOPS: usize = 24;

impl Problem<'_> {
    /// With the routines nested in them.
    pub(super) fn all_routines(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        let program = self.setting.program;
        let top =
            move |id| std::iter::successors(Some(id), |&it: &RoutineId| program[it].parent).last();
        program
            .routines()
            .filter(move |&(id, _)| top(id).is_some_and(|it| self.routines.contains(&it)))
    }
}

pub(super) fn by_analysis(problem: &Problem) -> Vec<Annotation> {
    let loops = problem
        .all_routines()
        .flat_map(|(id, _)| analysis::facts(problem.setting.program, id).loops);
    loops
        .flat_map(|(header, facts)| {
            facts.into_iter().map(move |it| Annotation::invariant(header, it))
        })
        .collect()
}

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

/// One loop, in its routine.
pub(super) struct Site<'a> {
    problem: &'a Problem<'a>,
    pub(super) program: &'a Program,
    routine: &'a Routine,
    pub(super) survey: &'a Survey<'a>,
    pub(super) looped: &'a Loop,
    pub(super) span: Span,
}

pub(super) fn variables_in(expr: &Expr) -> Vec<(VarId, Span)> {
    let mut found = Vec::new();
    expr.walk(&mut |node| {
        if let Node::Expr(&Expr { kind: ExprKind::Variable(name), span, .. }) = node {
            found.push((name, span));
        }
        true
    });
    found
}

impl Site<'_> {
    /// On one line, with the replacements made. Of two that overlap, the first wins.
    pub(super) fn rewritten(&self, span: Span, replacements: &[(Span, String)]) -> String {
        let mut inner: Vec<_> = replacements.iter().filter(|it| span.contains(it.0)).collect();
        inner.sort_by_key(|it| it.0.start);
        let quote = |start, end| self.problem.setting.sources.text(Span { start, end, ..span });
        let (mut text, mut done) = (String::new(), span.start);
        for (place, new) in inner {
            if done <= place.start {
                text.extend([quote(done, place.start), new]);
                done = place.end;
            }
        }
        text += quote(done, span.end);
        text.lines()
            .map(|line| line.split(" //").next().unwrap_or(line).trim())
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(super) fn quote(&self, expr: &Expr) -> String {
        self.rewritten(expr.span, &[])
    }

    pub(super) fn in_scope(&self) -> Vec<VarId> {
        let locals =
            self.survey.locals.iter().filter(|(_, scope)| scope.contains(self.looped.header));
        self.routine.inputs().chain(self.routine.result).chain(locals.map(|it| it.0)).collect()
    }

    /// The `out` parameters that nothing before the loop assigns or passes.
    fn unassigned(&self) -> Vec<&str> {
        let mut outputs = self.routine.parameters.clone();
        outputs.retain(|&it| self.program[it].role == Role::Out);
        self.routine.walk_code(&mut |node| {
            if let Node::Reference(reference) = node {
                outputs.retain(|&it| it != reference.variable || self.span < reference.span);
            }
            true
        });
        outputs.into_iter().map(|it| self.program[it].name.as_str()).collect()
    }

    fn changes(&self, name: VarId) -> bool {
        self.program.loop_writes(self.looped.id).contains(&name)
            || matches!(self.looped.kind, LoopKind::For { index, .. } if index == name)
    }

    /// In scope, and about something that the loop changes.
    fn is_relevant(&self, all: &[&Expr]) -> bool {
        let (names, in_scope): (Vec<_>, _) =
            (all.iter().flat_map(|it| variables_in(it)).map(|it| it.0).collect(), self.in_scope());
        let is_local = |name: &VarId| self.survey.locals.iter().any(|it| it.0 == *name);
        names.iter().all(|it| in_scope.contains(it) || !is_local(it))
            && names.iter().any(|&it| self.changes(it))
    }

    /// Those that the program reads somewhere.
    fn integers(&self) -> Vec<VarId> {
        let Survey { conditions, claims, assignments, .. } = self.survey;
        let read = conditions
            .iter()
            .chain(claims)
            .copied()
            .chain(assignments.iter().filter(|it| self.span.contains(it.0)).map(|it| it.3));
        let read: Vec<_> = read.flat_map(variables_in).map(|it| it.0).collect();
        self.in_scope()
            .into_iter()
            .filter(|&it| self.program[it].ty == Type::Int && read.contains(&it))
            .collect()
    }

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

    /// In a claim after the loop, a variable that is assigned in between stands for that value.
    pub(super) fn results(&self, claim: &Expr) -> Vec<(Span, String)> {
        let later = |name| {
            self.survey
                .assignments
                .iter()
                .find(|it| it.1 == name && it.2.is_empty() && it.0.start >= self.span.end)
        };
        let value = |it: &Expr| {
            if let ExprKind::Variable(_) = it.kind {
                self.quote(it)
            } else {
                format!("({})", self.quote(it))
            }
        };
        variables_in(claim)
            .into_iter()
            .filter(|it| !self.changes(it.0))
            .filter_map(|(name, span)| Some((span, value(later(name)?.3))))
            .collect()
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

    /// The variables that count a loop's iterations.
    pub(super) fn counters(&self, looped: &Loop) -> Vec<VarId> {
        match &looped.kind {
            LoopKind::For { index, .. } => vec![*index],
            LoopKind::While { guard, .. } => {
                let names = variables_in(guard).into_iter().map(|it| it.0);
                names
                    .filter(|it| {
                        self.program[*it].ty == Type::Int
                            && self.program.loop_writes(looped.id).contains(it)
                    })
                    .take(2)
                    .collect()
            }
        }
    }
}
