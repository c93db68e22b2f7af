//! Proves programs: shares the bodies among the workers, and gathers what they find.

mod crash;
mod emptiness;
mod explain;
mod inference;
mod locate;
mod nearby;
mod outcome;
mod plan;
mod premises;
mod project;
mod stability;
mod suspects;
#[cfg(test)]
mod tests;
mod vacuity;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use vcgen_solver::{Cache, Solver, WorkerCommand};
use vcgen_specs::CompilationUnit;
use vcgen_specs::program::Correctness;
use vcgen_specs::spawn_if_room;

pub use emptiness::{Empty, empty_requests};
pub use outcome::{BodyOutcome, Failure, FailureStatus, Obligation, Outcome};
pub use plan::{Shard, dependencies, outermost, reported_routines};
pub use premises::{Premise, Reliance};
pub use vcgen_kernel::needs_no_proof;

use crate::solving::Prover;
use project::Project;

#[derive(Clone)]
pub struct Options {
    pub correctness: Correctness,
    /// The names of the routines to prove; none means all.
    pub only: Vec<String>,
    pub jobs: usize,
    /// For one obligation.
    pub timeout: Duration,
    /// Of one worker, in bytes.
    pub memory_limit: u64,
    pub worker: WorkerCommand,
    /// The folder of the proof cache.
    pub cache: Option<PathBuf>,
    /// Under how many other seeds to repeat the proofs.
    pub stability: u32,
    /// Whether to look for the invariants and variants that a body lacks.
    pub infers: bool,
    pub short_cuts: ShortCuts,
    pub shard: Option<Shard>,
    pub progress: Option<Progress>,
}

/// When to try a check on its nearest facts, and to prove all of a body's combinations at once.
/// Both only save time, which tests confirm by forcing each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ShortCuts {
    Never,
    #[default]
    Usual,
    Always,
}

/// Is told how many jobs are done, and how many there are.
pub type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

/// One outcome for each unit. It does not depend on how the work falls to the workers.
pub fn verify(units: &[CompilationUnit], options: &Options) -> Vec<Outcome> {
    let reported = reported_routines(units, &options.only, options.shard);
    let premises = premises::premises(units, &reported, options);
    let projects: Vec<_> = (units.iter().zip(reported).zip(premises))
        .map(|((unit, reported), premises)| Project::new(*unit, reported, premises, options))
        .collect();
    let mut jobs = Vec::new();
    for (position, project) in projects.iter().enumerate() {
        jobs.extend(project.jobs().into_iter().map(|job| (position, job)));
    }

    let done =
        in_parallel(&jobs, options, |(project, job), prover| projects[*project].run(job, prover));
    let mut findings: Vec<Vec<_>> = projects.iter().map(|_| Vec::new()).collect();
    jobs.iter().zip(done).for_each(|((project, _), found)| findings[*project].extend(found));

    let (mut cycles, mut bodies) = (Vec::new(), Vec::new());
    for (position, (project, findings)) in projects.iter().zip(findings).enumerate() {
        let (settled, inferable) = project.settle_or_keep(findings);
        bodies.push(settled);
        cycles.extend(inferable.into_iter().map(|cycle| (position, cycle)));
    }
    let done = in_parallel(&cycles, options, |(project, cycle), prover| {
        projects[*project].infer_and_settle(cycle.clone(), prover)
    });
    cycles.iter().zip(done).for_each(|((project, _), found)| bodies[*project].extend(found));
    projects.iter().zip(bodies).map(|(project, found)| project.outcome(found)).collect()
}

/// The results are in the order of the jobs.
fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    options: &Options,
    run: impl Fn(&J, &Prover) -> R + Sync,
) -> Vec<R> {
    let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        let settings = format!("{:?} {}", options.timeout, options.memory_limit);
        let cache = options.cache.as_ref().map(|folder| Cache::new(folder, &settings));
        let solver = Solver::new(options.worker.clone(), options.memory_limit);
        let prover = Prover::new(solver, cache, options.timeout);
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(position) else { return done };
            done.push((position, run(job, &prover)));
            let count = finished.fetch_add(1, Ordering::Relaxed) + 1;
            options.progress.iter().for_each(|tell| tell(count, jobs.len()));
        }
    };
    let mut done: Vec<_> = thread::scope(|scope| {
        // This thread works too, so the jobs get done however few others can start.
        let others = 1..options.jobs.min(jobs.len());
        let others: Vec<_> = others.map_while(|_| spawn_if_room(scope, work)).collect();
        let mut done = if jobs.is_empty() { Vec::new() } else { work() };
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(position, _)| position);
    done.into_iter().map(|(_, result)| result).collect()
}
