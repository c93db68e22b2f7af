//! The flags of every command that runs the solver.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, io, thread};

use vcgen_solver::WorkerCommand;

use super::WORKER;
use super::flags::{Seconds, Selection};
use super::settings::Settings;
use vcgen_prover::lower::ShortCuts;
use vcgen_prover::verify::Options;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
const DEFAULT_MEMORY_MIB: u32 = 2048;

#[derive(Default, clap::Args)]
pub(super) struct Proving {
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
}

impl Proving {
    /// A flag comes before the settings file, and that before the default.
    pub(super) fn options(
        &self,
        selection: &Selection,
        settings: &Settings,
    ) -> io::Result<Options> {
        let program = env::current_exe().map_err(|error| {
            io::Error::other(format!("cannot find vcgen's executable to run the solver: {error}"))
        })?;
        let jobs = self.jobs.or(settings.jobs).or_else(|| thread::available_parallelism().ok());
        let memory = self.memory.or(settings.memory).map_or(DEFAULT_MEMORY_MIB, NonZeroU32::get);
        let cache = self.cache_dir.clone().or(settings.cache_dir.clone()).or_else(users_cache);
        Ok(Options {
            correctness: selection.correctness(),
            only: selection.only.clone(),
            jobs: jobs.map_or(1, NonZeroUsize::get),
            timeout: self.timeout.or(settings.timeout).map_or(DEFAULT_TIMEOUT, |it| it.0),
            memory_limit: u64::from(memory) << 20,
            worker: WorkerCommand { program, arguments: vec![WORKER.into()] },
            cache: cache.filter(|_| !self.no_cache),
            stability: 0,
            infers: true,
            short_cuts: ShortCuts::Usual,
            shard: None,
            progress: None,
        })
    }
}

/// The XDG rules have an empty or relative value ignored. With no home there is no cache.
fn users_cache() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let usual = env::home_dir().map(|home| home.join(".cache"));
    named.into_iter().chain(usual).find(|it| it.is_absolute()).map(|it| it.join("vcgen"))
}
