//! Annotations that nothing satisfies, so that what follows them is proved for nothing.

use std::collections::BTreeMap;
use std::ops::Range;

use vcgen_kernel::{ActivationId, Conditions, Event, Marked, Part, Task};
use vcgen_logic::{Effort, Question, Term};
use vcgen_runtime::Executable;
use vcgen_specs::program::{Alternative, Program, RoutineId, Stmt, StmtKind};
use vcgen_specs::{Diagnostic, Span};

use super::BodyOutcome;
use crate::explore::{assumptions_before, nested_marks};
use crate::refute::{Entry, Reached};
use crate::solving::{Aim, Prover};

/// An annotation that is assumed, and so may leave no state for what follows it.
struct Gate {
    activation: ActivationId,
    kind: GateKind,
    span: Span,
    /// Those that assume it.
    steps: Range<usize>,
    /// The paths that should be able to pass: where the first holds, and the second is as given.
    condition: (Term, Term, bool),
}

/// A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum GateKind {
    Precondition,
    Assumption,
    LoopEntry(Span),
    LoopExit(Span),
}

/// From the least to the most telling: one case in which a gate is passed settles it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passage {
    Unreached,
    Blocked,
    /// Or not proved to be blocked.
    Passed,
}

fn gates(program: &Program, conditions: &Conditions) -> Vec<Gate> {
    let mut gates = Vec::new();
    for (Marked { mark, steps, guard, .. }, inner) in nested_marks(&conditions.marks) {
        let mut add = |kind, span, test, is| {
            let condition = (*guard, test, is);
            gates.push(Gate {
                activation: mark.activation,
                kind,
                span,
                steps: steps.clone(),
                condition,
            });
        };
        let own = &conditions[mark.activation];
        let has_precondition =
            !program[own.routine].requires.is_empty() && own.case.part != Part::Coverage;
        match mark.event {
            Event::Precondition if has_precondition => {
                add(GateKind::Precondition, program[own.routine].header, Term::TRUE, true);
            }
            Event::Assumption(span) => add(GateKind::Assumption, span, Term::TRUE, true),
            Event::Guard { header, can_leave } => {
                let invariants =
                    inner[1..][..inner[0].inner].iter().filter_map(|own| match own.mark.event {
                        Event::Invariant { span, .. } => Some(span),
                        _ => None,
                    });
                let Some(span) = invariants.reduce(Span::to) else { continue };
                add(GateKind::LoopEntry(header), span, mark.terms[0], true);
                if !can_leave {
                    add(GateKind::LoopExit(header), span, mark.terms[0], false);
                }
            }
            _ => {}
        }
    }
    gates
}

/// A few runs usually pass every gate, which spares the solver.
pub(super) fn pass_gates(
    task: Task,
    executable: &Executable,
    conditions: &Conditions,
    bodies: &mut [BodyOutcome],
    prover: &Prover,
) {
    let (gates, mut scratch) = (gates(task.setting.program, conditions), None);
    let is_reached = |reached: &Reached, gate: &Gate| {
        gate.activation == ActivationId(0)
            && match gate.kind {
                GateKind::Precondition => reached.has_begun,
                GateKind::Assumption => reached.completed.contains(&gate.span),
                GateKind::LoopEntry(header) => reached.iterated.contains(&header),
                GateKind::LoopExit(header) => {
                    reached.completed.iter().any(|statement| statement.start == header.start)
                }
            }
    };
    let entry =
        Entry { task, executable, combination: task.case.combination.clone().unwrap_or_default() };
    let is_done = |reached: &Reached| {
        gates.iter().all(|gate| gate.activation != ActivationId(0) || is_reached(reached, gate))
    };
    let reached =
        if task.case.combination.is_some() { entry.reached(is_done) } else { Reached::default() };
    for gate in &gates {
        let mut is_blocked = |step| {
            is_impossible(scratch.get_or_insert_with(|| conditions.clone()), step, gate, prover)
        };
        let passage = if is_reached(&reached, gate) || !is_blocked(gate.steps.end) {
            Passage::Passed
        } else if gate.steps.start == 0 && gate.condition == (Term::TRUE, Term::TRUE, true)
            || !is_blocked(gate.steps.start)
        {
            Passage::Blocked
        } else {
            Passage::Unreached
        };
        bodies[gate.activation.0].passages.push((gate.span, gate.kind, passage));
    }
}

/// By the assumptions alone, since a check that fails would block what follows it too.
fn is_impossible(scratch: &mut Conditions, step: usize, gate: &Gate, prover: &Prover) -> bool {
    let (guard, test, is) = gate.condition;
    let mut assertions = assumptions_before(scratch, step);
    assertions.extend([guard, scratch.terms.equal(test, Term::of(is))]);
    prover
        .take_short_cut(Aim::Exclude(scratch, &assertions), &Question::new(&[], Effort::Lean))
        .is_ok()
}

/// Also marks the dead bodies. Those of one routine stand together, or have nested ones between.
pub(super) fn warnings(program: &Program, bodies: &mut [BodyOutcome]) -> Vec<Diagnostic> {
    let mut gates: BTreeMap<(Span, GateKind), Passage> = BTreeMap::new();
    let mut routines: BTreeMap<RoutineId, Vec<&BodyOutcome>> = BTreeMap::new();
    for body in bodies {
        let entries = body.passages.iter().filter(|passage| passage.1 == GateKind::Precondition);
        body.is_dead = entries.map(|passage| passage.2).max() == Some(Passage::Blocked);
        for &(span, kind, passage) in &body.passages {
            let known = gates.entry((span, kind)).or_insert(passage);
            *known = passage.max(*known);
        }
        routines.entry(body.routine).or_default().push(body);
    }
    let mut warnings = Vec::new();
    for (id, bodies) in routines {
        let routine = &program[id];
        if let Some(clause) =
            routine.requires.first().filter(|_| bodies.iter().all(|body| body.is_dead))
        {
            let span = clause.span.to(routine.requires[routine.requires.len() - 1].span);
            let message = format!("no input meets the precondition of `{}`", routine.name);
            warnings.push(
                Diagnostic::warning("vacuous-precondition", span, message)
                    .saying("so its proof shows nothing"),
            );
            continue;
        }
        let dead = bodies.iter().filter(|body| body.is_dead).filter_map(|body| body.alternative);
        for alternative in
            dead.map(|at| &routine.alternatives()[at]).filter(|body| !is_only_error(body))
        {
            let warning = Diagnostic::warning(
                "dead-alternative",
                alternative.header,
                "this alternative never runs",
            );
            warnings.push(warning.saying("the precondition allows none of its combinations"));
        }
    }
    gates.retain(|_, passage| *passage == Passage::Blocked);
    for (span, kind) in gates.into_keys() {
        let (code, message, effect) = match kind {
            GateKind::Precondition => continue,
            GateKind::Assumption => {
                ("vacuous-assumption", "this assumption is never true", "what follows it")
            }
            GateKind::LoopEntry(_) => {
                ("vacuous-invariant", "the invariant allows no iteration", "the loop's body")
            }
            GateKind::LoopExit(_) => {
                ("vacuous-invariant", "the invariant allows no exit", "what follows the loop")
            }
        };
        warnings.push(
            Diagnostic::warning(code, span, message)
                .saying(format!("so {effect} is proved for nothing")),
        );
    }
    warnings.sort_by_key(|warning| warning.primary.span);
    warnings.dedup_by_key(|warning| warning.primary.span);
    warnings
}

fn is_only_error(alternative: &Alternative) -> bool {
    let statements = alternative.block.as_ref().map(|block| &block.statements[..]);
    matches!(statements, Some([Stmt { kind: StmtKind::Error(_), .. }]))
}
