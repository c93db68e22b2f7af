//! The solver's tests. Given the argument `--worker`, this executable is their worker.

mod answers;
mod builder;
mod clauses;
mod failures;
mod operations;
mod rewrites;
mod shapes;

use std::time::Duration;

use libtest_mimic::{Arguments, Trial};
use vcgen_logic::Query;
use vcgen_solver::{Answer, Attempt, Solver, Strategy, WorkerCommand};

/// Far more than any test needs.
const PATIENCE: Duration = Duration::from_secs(120);
const AMPLE_MEMORY: u64 = 4 << 30;

fn main() {
    if std::env::args().nth(1).as_deref() == Some("--worker") {
        vcgen_solver::serve();
    }
    let trials = [
        answers::trials(),
        clauses::trials(),
        failures::trials(),
        operations::trials(),
        rewrites::trials(),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().flatten().collect()).exit();
}

/// Lists test functions. One that is left out is reported as dead code.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
            vec![$(crate::trial(concat!(module_path!(), "::", stringify!($test)), $test)),*]
        }
    };
}
use trials;

fn trial(name: &str, test: fn()) -> Trial {
    Trial::test(name, move || {
        test();
        Ok(())
    })
}

fn real_worker() -> WorkerCommand {
    WorkerCommand { program: std::env::current_exe().unwrap(), arguments: vec!["--worker".into()] }
}

fn real_solver() -> Solver {
    Solver::new(real_worker(), AMPLE_MEMORY)
}

fn attempt(strategy: Strategy) -> Attempt {
    Attempt { strategy, resources: u64::MAX, seed: 0 }
}

fn ask(solver: &mut Solver, query: &Query, strategy: Strategy) -> Answer {
    solver.decide(query, &attempt(strategy), PATIENCE).answer
}
