//! The flags of every command that runs the solver.

use std::env;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use super::flags::{Seconds, Selection};
use super::settings::Settings;
use crate::verifier::Verifier;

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
    pub(super) fn verifier(&self, selection: &Selection, settings: &Settings) -> Verifier {
        let mut verifier = Verifier::new();
        if let Some(jobs) = self.jobs.or(settings.jobs) {
            verifier = verifier.jobs(jobs.get());
        }
        if let Some(Seconds(limit)) = self.timeout.or(settings.timeout) {
            verifier = verifier.timeout(limit);
        }
        if let Some(limit) = self.memory.or(settings.memory) {
            verifier = verifier.memory_mib(limit.get());
        }
        let cache = self.cache_dir.clone().or(settings.cache_dir.clone()).or_else(users_cache);
        verifier.options.cache = cache.filter(|_| !self.no_cache);
        verifier.options.correctness = selection.correctness();
        verifier.options.only = selection.only.clone();
        verifier
    }
}

/// The XDG rules have an empty or relative value ignored. With no home there is no cache.
fn users_cache() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let usual = env::home_dir().map(|home| home.join(".cache"));
    named.into_iter().chain(usual).find(|base| base.is_absolute()).map(|base| base.join("vcgen"))
}
