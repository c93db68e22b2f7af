//! Proves one case of a top-level routine, with the routines nested in it.

use std::collections::BTreeMap;
use std::time::Instant;

use vcgen_specs::program::{Code, ObligationKind, RoutineId, RoutineKind};

use super::locate::findings;
use super::prover::Prover;
use super::stability::test_stability;
use super::vacuity::pass_gates;
use super::{BodyOutcome, FailureStatus};
use crate::lower::{Setting, Standing, Task, lower};

pub(super) fn rests_on_own_postconditions(setting: &Setting, id: RoutineId) -> bool {
    matches!(setting.program[id].code, Code::Value(_)) && setting.calls.is_recursive_function(id)
}

pub(super) fn standing_by(setting: &Setting, id: RoutineId, findings: &[BodyOutcome]) -> Standing {
    let is_function = matches!(setting.program[id].code, Code::Value(_));
    let obligations = findings.iter().flat_map(|body| &body.obligations);
    let standings = obligations.filter(|it| it.failure().is_some()).map(|it| match it.kind {
        _ if it.is_crash() => Standing::Unfounded,
        ObligationKind::Termination => Standing::Unfounded,
        ObligationKind::Postcondition => Standing::Founded,
        _ if is_function => Standing::Unfounded,
        _ => Standing::Founded,
    });
    standings.min().unwrap_or(Standing::Proved)
}

/// Nested functions and lemmas are proved in the same pass as their users. If one fails, the pass is
/// made again without it, so that it hides no other failure.
///
/// `stability` is the number of other seeds to try, or `None` if no warnings are wanted.
pub(super) fn prove_case(task: Task, prover: &Prover, stability: Option<u32>) -> Vec<BodyOutcome> {
    let (setting, program) = (task.setting, task.setting.program);
    let mut doubted: BTreeMap<RoutineId, Standing> = BTreeMap::new();
    loop {
        let so_far = doubted.clone();
        let standing = &|id: RoutineId| match program[id].parent {
            Some(_) => so_far.get(&id).copied().unwrap_or(Standing::Proved),
            None => (task.standing)(id),
        };
        let task = Task { standing, ..task };
        let mut lowered = lower(task);
        let (start, spent) = (Instant::now(), prover.resources());
        let mut found = findings(task, &mut lowered, prover);
        (found[0].time, found[0].resources) = (start.elapsed(), prover.resources() - spent);

        for body in found[1..]
            .iter()
            .filter(|it| !matches!(program[it.routine].kind, RoutineKind::Procedure { .. }))
        {
            let mut own = standing_by(setting, body.routine, std::slice::from_ref(body));
            if own < Standing::Proved && rests_on_own_postconditions(setting, body.routine) {
                own = Standing::Unfounded;
            }
            if own < doubted.get(&body.routine).copied().unwrap_or(Standing::Proved) {
                doubted.insert(body.routine, own);
            }
        }
        if doubted != so_far {
            continue;
        }
        let is_cut_short =
            |it: &BodyOutcome| it.failure_status().is_some_and(FailureStatus::is_cut_short);
        if stability.is_some() && !found.iter().any(is_cut_short) {
            pass_gates(task, &mut lowered, &mut found, prover);
        }
        if let Some(seeds @ 1..) = stability {
            test_stability(&mut lowered, &mut found, seeds, prover);
        }
        return found;
    }
}
