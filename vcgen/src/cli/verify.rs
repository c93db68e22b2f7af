//! `vcgen verify`

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, io, thread};

use vcgen_solver::WorkerCommand;

use super::flags::{Seconds, Selection};
use super::gate::{Gate, conclude, order_findings};
use super::programs::{CheckedProgram, check_all};
use super::progress::Progress;
use super::settings::Settings;
use super::shards::Manifest;
use super::{Exit, Output, WORKER, solver_name};
use crate::lower::ShortCuts;
use crate::report::{self, Collector};
use crate::verify::{Options, Shard, verify};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
const DEFAULT_MEMORY_MIB: u32 = 2048;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    gate: Gate,
    /// How many solver processes to run [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The time limit for one obligation [default: 10]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<Seconds>,
    /// The memory limit for one solver process, in MiB [default: 2048]
    #[arg(long, value_name = "MIB")]
    memory: Option<NonZeroU32>,
    /// Where proofs are kept [default: $XDG_CACHE_HOME/vcgen, or ~/.cache/vcgen]
    #[arg(long, value_name = "DIR")]
    cache_dir: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    /// Do not look for missing invariants and variants
    #[arg(long)]
    no_infer: bool,
    /// For tests: take the short cuts always, or never
    #[arg(long, hide = true)]
    short_cuts: Option<bool>,
    /// Prove again under N seeds, and warn of proofs that flip or come near the limit
    #[arg(long, value_name = "N")]
    stability: Option<u32>,
    /// Prove only part I of N; `vcgen merge` joins the parts' JSON reports
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<Shard>,
}

pub(super) fn run(mut arguments: Arguments, output: &Output) -> io::Result<Exit> {
    if !vcgen_solver::z3_is_supported() {
        let solver = solver_name();
        output.aside(format!("note: {solver} is older than supported, and may prove less\n"));
    }
    let mut collector = Collector::default();
    let settings = arguments.gate.prepare(&mut collector);
    arguments.selection.mode = arguments.selection.mode.or(settings.mode);
    let mut options = arguments.options(&settings)?;
    let (programs, sources) = check_all(&settings.paths, &mut collector);
    let mut subjects: Vec<_> = programs.iter().map(CheckedProgram::subject).collect();
    let unmatched = arguments.selection.unmatched(&subjects);
    // After an error, the name may be in a file that was rejected.
    if !unmatched.is_empty() && !collector.has_errors() {
        unmatched.into_iter().for_each(|error| collector.add_error(error));
        subjects.clear();
    }
    let progress = Progress::on_terminal();
    options.progress = progress.as_ref().map(Progress::observer);
    let outcomes = verify(&subjects, &options);
    drop(progress);
    for (subject, outcome) in subjects.iter().zip(&outcomes) {
        collector.add_outcome(subject, outcome);
    }
    let (mut report, mut texts) = collector.into_verified(options.correctness, solver_name());
    report.shard = options.shard.map(|Shard { index, count }| report::Shard {
        index: index as usize,
        count: count as usize,
    });
    order_findings(&mut report);
    conclude(&mut report, &settings.deny);
    let manifest = options
        .shard
        .map(|_| Manifest::new(&subjects, &outcomes, &options, &settings.deny, &report, &sources));
    if arguments.gate.delivery.wants_page() {
        let covered = sources.iter().filter(|(name, _)| report.covers(name));
        covered.for_each(|(name, text)| texts.remember(name, text));
        texts.details = report::details(&subjects, &outcomes, options.correctness);
    }
    // The process is about to end, which frees them sooner.
    std::mem::forget((programs, outcomes));
    arguments.gate.delivery.send(&report, &texts, manifest.as_ref(), output)
}

impl Arguments {
    fn options(&self, settings: &Settings) -> io::Result<Options> {
        let usual = usual_options(&self.selection, self.timeout, self.no_cache, settings)?;
        Ok(Options {
            jobs: self.jobs.map_or(usual.jobs, NonZeroUsize::get),
            memory_limit: self.memory.map_or(usual.memory_limit, |it| u64::from(it.get()) << 20),
            cache: self.cache_dir.clone().filter(|_| !self.no_cache).or(usual.cache.clone()),
            stability: self.stability.or(settings.stability).unwrap_or(0),
            infers: !self.no_infer,
            short_cuts: match self.short_cuts {
                None => ShortCuts::Usual,
                Some(true) => ShortCuts::Always,
                Some(false) => ShortCuts::Never,
            },
            shard: self.shard,
            ..usual
        })
    }
}

/// What every command that proves starts from.
pub(super) fn usual_options(
    selection: &Selection,
    timeout: Option<Seconds>,
    no_cache: bool,
    settings: &Settings,
) -> io::Result<Options> {
    let program = env::current_exe().map_err(|error| {
        io::Error::other(format!("cannot find vcgen's executable to run the solver: {error}"))
    })?;
    let jobs = settings.jobs.or_else(|| thread::available_parallelism().ok());
    Ok(Options {
        correctness: selection.correctness(),
        only: selection.only.clone(),
        jobs: jobs.map_or(1, NonZeroUsize::get),
        timeout: timeout.or(settings.timeout).map_or(DEFAULT_TIMEOUT, |it| it.0),
        memory_limit: u64::from(settings.memory.map_or(DEFAULT_MEMORY_MIB, NonZeroU32::get)) << 20,
        worker: WorkerCommand { program, arguments: vec![WORKER.into()] },
        cache: settings.cache_dir.clone().or_else(users_cache).filter(|_| !no_cache),
        stability: 0,
        infers: true,
        short_cuts: ShortCuts::Usual,
        shard: None,
        progress: None,
    })
}

/// The XDG rules have an empty or relative value ignored. With no home there is no cache.
fn users_cache() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let usual = env::home_dir().map(|home| home.join(".cache"));
    named.into_iter().chain(usual).find(|it| it.is_absolute()).map(|it| it.join("vcgen"))
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(index, count): (&str, &str)| index.parse().ok().zip(count.parse().ok());
    let numbers = text.split_once('/').and_then(parse);
    let shard = numbers.map(|(index, count)| Shard { index, count });
    shard.filter(|it| (1..=it.count).contains(&it.index)).ok_or("expected I/N with I from 1 to N")
}
