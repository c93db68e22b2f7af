//! Whole runs with workers that are no solver.

use vcgen_specs::{Input, NoIncludes, check, with_large_stack};

use super::*;

const PROGRAM: &str = "
fun f(n: int): int ensures result > n { abs(n) + 1 }
proc p(x: &int, y: &int) requires x > 0 ensures x > 0 { x := f(x) } | otherwise same";

/// For each body, the statuses of its obligations. The cache must stay empty.
fn statuses(script: &str) -> Vec<Vec<Option<FailureStatus>>> {
    let cache = tempfile::tempdir().unwrap();
    let options = Options {
        correctness: Correctness::Total,
        only: Vec::new(),
        jobs: 2,
        timeout: Duration::from_millis(if script.contains("sleep") { 100 } else { 60_000 }),
        memory_limit: 1 << 30,
        worker: WorkerCommand { program: "sh".into(), arguments: vec!["-c".into(), script.into()] },
        cache: Some(cache.path().into()),
        stability: 0,
        infers: true,
        short_cuts: ShortCuts::Usual,
        shard: None,
        progress: None,
    };
    let outcome = with_large_stack(|| {
        let input = Input { name: "a".into(), identity: "a".into(), bytes: PROGRAM.into() };
        let checked = check(input, &NoIncludes);
        let unit =
            CompilationUnit { program: &checked.program.unwrap(), sources: &checked.sources };
        verify(&[unit], &options).remove(0)
    });
    assert_eq!(cache.path().read_dir().unwrap().count(), 0);
    let status = |obligation: &Obligation| obligation.failure().map(|failure| failure.status);
    outcome.bodies.iter().map(|body| body.obligations.iter().map(status).collect()).collect()
}

#[test]
fn a_worker_that_hangs_dies_or_talks_rubbish_proves_nothing_and_loses_nothing() {
    for (script, status) in [
        ("exec sleep 100", FailureStatus::Timeout),
        ("exit 0", FailureStatus::Error),
        ("exec yes unsat", FailureStatus::Error),
    ] {
        // A frame that holds by its form needs no solver.
        let lost = Some(status);
        assert_eq!(statuses(script), [vec![lost], vec![None, lost], vec![lost, None]], "{script}");
    }
}
