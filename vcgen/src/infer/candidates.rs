//! Candidate invariants, from abstract interpretation and from the program's own expressions.

use vcgen_specs::program::{
    Expr, ExprKind, Loop, LoopKind, Node, Program, Role, Routine, RoutineId, StmtKind, Type, VarId,
};
use vcgen_specs::{Span, analysis};

use super::{Annotation, AnnotationKind, Problem};
use crate::lower::{compared_integers, note_condition};

const MOST_OF_A_FAMILY: usize = 120;
const MOST_GENERALIZATIONS: usize = 48;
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
            found.extend(texts.map(|text| Annotation::invariant(looped.header, text)));
        }
    }
    found
}

/// What a routine says, from which guesses are made.
#[derive(Default)]
struct Survey<'p> {
    /// Each with its whole statement.
    loops: Vec<(Span, &'p Loop)>,
    conditions: Vec<&'p Expr>,
    /// The conjuncts of postconditions, assertions and invariants.
    claims: Vec<&'p Expr>,
    premises: Vec<&'p Expr>,
    /// The target's text, its variable and subscripts, and the value.
    assignments: Vec<(Span, VarId, &'p [Expr], &'p Expr)>,
    /// Each local, with the statements around its declaration.
    locals: Vec<(VarId, Span)>,
}

impl<'p> Survey<'p> {
    fn of(routine: &'p Routine) -> Self {
        let mut survey = Self::default();
        survey.claims.extend(routine.ensures.iter().flat_map(|it| it.condition.conjuncts()));
        survey.premises.extend(routine.requires.iter().map(|it| &it.condition));
        let mut around = vec![routine.span];
        routine.walk_code(&mut |node| {
            let Node::Stmt(statement) = node else { return false };
            while around.pop_if(|it| !it.contains(statement.span) && *it != routine.span).is_some()
            {
            }
            match &statement.kind {
                StmtKind::Loop(looped) => {
                    survey.loops.push((statement.span, looped));
                    survey
                        .claims
                        .extend(looped.invariants.iter().flat_map(|it| it.condition.conjuncts()));
                    survey.locals.extend(if let LoopKind::For { index, .. } = looped.kind {
                        Some((index, statement.span))
                    } else {
                        None
                    });
                }
                StmtKind::Assert(claim) => survey.claims.extend(claim.conjuncts()),
                StmtKind::Assume(premise) => survey.premises.push(premise),
                StmtKind::Assign { place, value } if place.fields.is_empty() => {
                    let target = &place.reference;
                    survey.assignments.push((
                        target.span,
                        target.variable,
                        &target.subscripts,
                        value,
                    ));
                }
                StmtKind::Declare { variable, .. } | StmtKind::DeclareArray { variable, .. } => {
                    survey.locals.push((
                        *variable,
                        Span { start: statement.span.end, ..around[around.len() - 1] },
                    ));
                }
                _ => {}
            }
            around.push(statement.span);
            note_condition(node, &mut survey.conditions)
        });
        survey
    }
}

struct Site<'a> {
    problem: &'a Problem<'a>,
    program: &'a Program,
    routine: &'a Routine,
    survey: &'a Survey<'a>,
    looped: &'a Loop,
    span: Span,
}

fn variables_in(expr: &Expr) -> Vec<(VarId, Span)> {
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
    fn rewritten(&self, span: Span, replacements: &[(Span, String)]) -> String {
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

    fn quote(&self, expr: &Expr) -> String {
        self.rewritten(expr.span, &[])
    }

    fn in_scope(&self) -> Vec<VarId> {
        let locals =
            self.survey.locals.iter().filter(|(_, scope)| scope.contains(self.looped.header));
        self.routine.inputs().chain(self.routine.result).chain(locals.map(|it| it.0)).collect()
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
                it if is_inner => Some(format!("{}_at_loop{}", it.name, position + 1)),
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
    fn results(&self, claim: &Expr) -> Vec<(Span, String)> {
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
    fn counters(&self, looped: &Loop) -> Vec<VarId> {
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

    /// A claim about a whole range, said of the part that this loop or one around it has done.
    fn generalizations(&self) -> Vec<String> {
        let around = self.survey.loops.iter().rev().filter(|it| it.0.contains(self.span));
        let counters: Vec<_> = around
            .flat_map(|it| self.counters(it.1))
            .take(3)
            .map(|it| (it, &self.program[it].name))
            .collect();
        let mut found = Vec::new();
        for claim in &self.survey.claims {
            let (ranges, mut bounds) = (ranges_in(claim), Vec::new());
            claim.walk(&mut |node| {
                if let Node::Expr(Expr {
                    kind: ExprKind::Apply { arguments, .. } | ExprKind::Builtin(_, arguments),
                    ..
                }) = node
                {
                    let is_free = |it: &&Expr| {
                        variables_in(it)
                            .iter()
                            .all(|(name, _)| !claim.span.contains(self.program[*name].span))
                    };
                    bounds.extend(
                        arguments
                            .iter()
                            .filter(|it| it.ty == Type::Int)
                            .filter(is_free)
                            .map(|it| (it, true)),
                    );
                }
                true
            });
            bounds.extend(ranges.iter().flat_map(|&(low, high)| [(high, true), (low, false)]));
            for &(bound, is_high) in &bounds {
                let alike: Vec<_> = bounds
                    .iter()
                    .filter(|it| self.quote(it.0) == self.quote(bound))
                    .map(|it| it.0.span)
                    .collect();
                for (_, i) in &counters {
                    for new in [format!("{i} {} 1", if is_high { "-" } else { "+" }), (*i).clone()]
                    {
                        for places in [&alike[..], &[bound.span]] {
                            let replaced = places
                                .iter()
                                .map(|&it| (it, new.clone()))
                                .chain(self.results(claim));
                            found.push(self.rewritten(claim.span, &replaced.collect::<Vec<_>>()));
                        }
                    }
                }
            }
            if let ([(low, high), (_, inner_high), ..], [(_, j), (_, i), ..]) =
                (&ranges[..], &counters[..])
            {
                let row = [
                    (low.span, (*i).clone()),
                    (high.span, (*i).clone()),
                    (inner_high.span, format!("{j} - 1")),
                ];
                found.push(self.rewritten(claim.span, &row));
            }
        }
        let mut found: Vec<_> = found
            .into_iter()
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .take(MOST_GENERALIZATIONS)
            .collect();
        found.extend(counters.first().into_iter().flat_map(|it| self.progress(it.0)));
        found
    }

    /// What the iterations so far have done to arrays, found of them, or left alone.
    fn progress(&self, counter: VarId) -> Vec<String> {
        let i = &self.program[counter].name;
        let k =
            if self.in_scope().iter().any(|&it| self.program[it].name == "k") { "k_" } else { "k" };
        let at_k = |expr: &Expr| {
            variables_in(expr)
                .into_iter()
                .filter(|it| it.0 == counter)
                .map(|it| (it.1, k.to_owned()))
                .collect::<Vec<_>>()
        };
        let first = if let LoopKind::For { low, .. } = &self.looped.kind {
            self.quote(low)
        } else {
            "1".to_owned()
        };
        let done = |claim: String| {
            [format!("{first}..{i} - 1"), format!("1..{i}"), format!("{i} + 1..{first}")]
                .map(|range| format!("forall {k} in {range} :: {claim}"))
        };
        let mut found = Vec::new();
        for &(target, array, subscripts, value) in
            self.survey.assignments.iter().filter(|it| it.2.len() == 1 && self.span.contains(it.0))
        {
            let a = &self.program[array].name;
            found.extend(done(format!(
                "{} == {}",
                self.rewritten(target, &at_k(&subscripts[0])),
                self.rewritten(value.span, &at_k(value))
            )));
            let untouched =
                [format!("{i}..len({a})"), format!("{i} + 1..len({a})"), format!("1..{i}")];
            found.extend(
                untouched
                    .map(|range| format!("forall {k} in {range} :: {a}[{k}] == old({a}[{k}])")),
            );
        }
        for condition in
            self.survey.conditions.iter().filter(|it| {
                self.looped.body.span.contains(it.span) && self.quote(it).contains('[')
            })
        {
            found.extend(done(format!("!({})", self.rewritten(condition.span, &at_k(condition)))));
        }
        found.truncate(MOST_GENERALIZATIONS / 2);
        found
    }
}

fn ranges_in(claim: &Expr) -> Vec<(&Expr, &Expr)> {
    let mut ranges = Vec::new();
    claim.walk(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Quantified { bindings, .. }, .. }) = node {
            ranges.extend(bindings.iter().flat_map(|it| &it.range).map(|(low, high)| (low, high)));
        }
        true
    });
    ranges
}
