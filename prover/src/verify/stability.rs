//! Repeats proofs under other seeds, to find those that rest on luck.

use std::time::Instant;

use vcgen_kernel::Conditions;
use vcgen_specs::Diagnostic;

use super::BodyOutcome;
use crate::solving::{Aim, MAIN_SHARE, Prover};

/// Adds a warning for each proved check that fails under one of the seeds, or comes near the limit.
pub(super) fn test_stability(
    mut conditions: Conditions,
    bodies: &mut [BodyOutcome],
    seeds: u32,
    prover: &Prover,
) {
    let whole = conditions.violation(|_| true);
    let is_hard = |&series: &u32| {
        prover
            .in_series(series, || prover.prove_quickly(Aim::Exclude(&mut conditions, &whole)))
            .is_err()
    };
    let hard_series: Vec<_> = (1..=seeds).filter(is_hard).collect();
    for position in conditions.check_ids().filter(|_| !hard_series.is_empty()) {
        let check = conditions[position].clone();
        let body = &mut bodies[check.activation.0];
        if check.is_trivial()
            || body
                .obligations
                .iter()
                .any(|known| known.span == check.span && known.failure().is_some())
        {
            continue;
        }
        let violation = conditions.violation(|id| id == position);
        let (mut failures, mut most) = (0, 0);
        for &series in &hard_series {
            let before = prover.resources();
            failures += u32::from(
                prover
                    .in_series(series, || {
                        prover
                            .prove_fully(Aim::Exclude(&mut conditions, &violation), Instant::now())
                    })
                    .is_err(),
            );
            most = most.max(prover.resources() - before);
        }
        let (kind, limit) = (check.claim.kind().name(), prover.budget(MAIN_SHARE));
        let message = match failures {
            0 if most < limit / 2 => continue,
            0 => format!(
                "the proof of this `{kind}` comes near the limit: it takes up to {most} resources"
            ),
            _ => {
                format!("the proof of this `{kind}` fails under {failures} of {seeds} other seeds")
            }
        };
        let span = if check.span.contains(check.part) { check.part } else { check.span };
        let warning = Diagnostic::warning("unstable-proof", span, message);
        body.warnings.push(warning.with_help("add an `assert` or a lemma as a step"));
    }
}
