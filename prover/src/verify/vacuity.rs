//! Annotations that nothing satisfies, so that what follows them is proved for nothing.

use std::collections::BTreeMap;

use vcgen_logic::{Effort, Question, Term};
use vcgen_specs::program::{Alternative, Program, RoutineId, Stmt, StmtKind};
use vcgen_specs::{Diagnostic, Span};

use super::BodyOutcome;
use super::prover::Prover;
use crate::lower::{Gate, GateKind, Lowered, Task};
use crate::refute::{Entry, Reached};

/// From the least to the most telling: one case in which a gate is passed settles it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passage {
    Unreached,
    Blocked,
    /// Or not proved to be blocked.
    Passed,
}

/// A few runs usually pass every gate, which spares the solver.
pub(super) fn pass_gates(
    task: Task,
    lowered: &mut Lowered,
    bodies: &mut [BodyOutcome],
    prover: &Prover,
) {
    let gates = std::mem::take(&mut lowered.gates);
    let is_reached = |reached: &Reached, gate: &Gate| {
        gate.activation == 0
            && match gate.kind {
                GateKind::Precondition => reached.has_begun,
                GateKind::Assumption => reached.completed.contains(&gate.span),
                GateKind::LoopEntry(header) => reached.iterated.contains(&header),
                GateKind::LoopExit(header) => {
                    reached.completed.iter().any(|it| it.start == header.start)
                }
            }
    };
    let entry = Entry { task, combination: task.case.combination.clone().unwrap_or_default() };
    let is_done =
        |reached: &Reached| gates.iter().all(|it| it.activation != 0 || is_reached(reached, it));
    let reached =
        if task.case.combination.is_some() { entry.reached(is_done) } else { Reached::default() };
    for gate in &gates {
        let mut is_blocked = |step| is_impossible(lowered, step, gate.condition, prover);
        let passage = if is_reached(&reached, gate) || !is_blocked(gate.after) {
            Passage::Passed
        } else if gate.before == 0 && gate.condition == Term::TRUE || !is_blocked(gate.before) {
            Passage::Blocked
        } else {
            Passage::Unreached
        };
        bodies[gate.activation].passages.push((gate.span, gate.kind, passage));
    }
}

/// By the assumptions alone, since a check that fails would block what follows it too.
fn is_impossible(lowered: &mut Lowered, step: usize, condition: Term, prover: &Prover) -> bool {
    let assertions = [lowered.assumptions_before(step), vec![condition]].concat();
    prover.take_short_cut(lowered, &Question::new(&assertions, Effort::Lean)).is_ok()
}

/// Also marks the dead bodies. Those of one routine stand together, or have nested ones between.
pub(super) fn warnings(program: &Program, bodies: &mut [BodyOutcome]) -> Vec<Diagnostic> {
    let mut gates: BTreeMap<(Span, GateKind), Passage> = BTreeMap::new();
    let mut routines: BTreeMap<RoutineId, Vec<&BodyOutcome>> = BTreeMap::new();
    for body in bodies {
        let entries = body.passages.iter().filter(|it| it.1 == GateKind::Precondition);
        body.is_dead = entries.map(|it| it.2).max() == Some(Passage::Blocked);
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
            routine.requires.first().filter(|_| bodies.iter().all(|it| it.is_dead))
        {
            let span = clause.span.to(routine.requires[routine.requires.len() - 1].span);
            let message = format!("no input meets the precondition of `{}`", routine.name);
            warnings.push(
                Diagnostic::warning("vacuous-precondition", span, message)
                    .saying("so its proof shows nothing"),
            );
            continue;
        }
        let dead = bodies.iter().filter(|it| it.is_dead).filter_map(|it| it.alternative);
        for alternative in
            dead.map(|it| &routine.alternatives()[it]).filter(|it| !is_only_error(it))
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
    warnings.sort_by_key(|it| it.primary.span);
    warnings.dedup_by_key(|it| it.primary.span);
    warnings
}

fn is_only_error(alternative: &Alternative) -> bool {
    let statements = alternative.block.as_ref().map(|block| &block.statements[..]);
    matches!(statements, Some([Stmt { kind: StmtKind::Error(_), .. }]))
}
