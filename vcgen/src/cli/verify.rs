//! `vcgen verify`

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, io, thread};

use vcgen_solver::WorkerCommand;

use super::flags::{Format, Selection};
use super::programs::{CheckedProgram, check_all};
use super::{Exit, Output, WORKER, solver_name};
use crate::report::Collector;
use crate::verify::{Options, verify};

const MAX_TIMEOUT_SECONDS: f64 = 1e6;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, folders to search for .acl files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// The form of the report
    #[arg(long, default_value = "human")]
    format: Format,
    /// How many solver processes to run [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The time limit for one obligation
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// The memory limit for one solver process, in MiB
    #[arg(long, value_name = "MIB", default_value = "2048")]
    memory: NonZeroU32,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    if !vcgen_solver::z3_is_supported() {
        let solver = solver_name();
        output.aside(format!("note: {solver} is older than supported, and may prove less\n"));
    }
    let options = arguments.options()?;
    let mut collector = Collector::default();
    let programs = check_all(&arguments.paths, &mut collector);
    let subjects: Vec<_> = programs.iter().map(CheckedProgram::subject).collect();
    let unmatched = arguments.selection.unmatched(&subjects);
    // After an error, the name may be in a file that was rejected.
    if unmatched.is_empty() || collector.has_errors() {
        for (subject, outcome) in subjects.iter().zip(verify(&subjects, &options)) {
            collector.add_outcome(subject, &outcome);
        }
    } else {
        unmatched.into_iter().for_each(|error| collector.add_error(error));
    }
    let (report, texts) = collector.into_verified(options.correctness, solver_name());
    output.report(&report, &texts, arguments.format)
}

impl Arguments {
    fn options(&self) -> io::Result<Options> {
        let program = env::current_exe().map_err(|error| {
            io::Error::other(format!("cannot find vcgen's executable to run the solver: {error}"))
        })?;
        let jobs = self.jobs.or_else(|| thread::available_parallelism().ok());
        Ok(Options {
            correctness: self.selection.correctness(),
            only: self.selection.only.clone(),
            jobs: jobs.map_or(1, NonZeroUsize::get),
            timeout: self.timeout,
            memory_limit: u64::from(self.memory.get()) << 20,
            worker: WorkerCommand { program, arguments: vec![WORKER.into()] },
        })
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|&it| 0.0 < it && it <= MAX_TIMEOUT_SECONDS);
    let expected = || format!("expected a number above 0 and at most {MAX_TIMEOUT_SECONDS}");
    seconds.map(Duration::from_secs_f64).ok_or_else(expected)
}
