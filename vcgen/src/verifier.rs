//! The way in to the prover, for other programs, the command line and the language server alike.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fmt, thread};

use vcgen_prover::verify::ShortCuts;
use vcgen_prover::verify::{Empty, Options, Outcome, Shard, empty_requests, verify};
use vcgen_solver::WorkerCommand;
use vcgen_specs::program::Correctness;
use vcgen_specs::{CompilationUnit, Input, with_large_stack};

use crate::faults::catch_faults;
use crate::files::{Disk, is_standard_input};
use crate::programs::{CheckedProgram, check, check_all};
use crate::report::{self, Collector, Message, Mode, Texts, Warning};
use crate::results::{Error, Report};

/// The longest time limit.
pub(crate) const MAX_SECONDS: f64 = 1e6;

/// Proves programs, as `vcgen verify` does. It reads no `vcgen.toml`, and prints nothing.
///
/// One verifier can be used many times, and by several threads at once.
#[derive(Clone)]
#[must_use]
pub struct Verifier {
    pub(crate) options: Options,
}

/// All that a run found, of which the library shows a part.
pub(crate) struct Verification {
    pub(crate) report: report::Report,
    pub(crate) texts: Texts,
    pub(crate) outcomes: Vec<Outcome>,
    /// The warnings of having nothing to prove that a shard leaves to `merge`.
    pub(crate) empty: Vec<Warning>,
}

impl Verifier {
    /// With the defaults that the other methods name.
    pub fn new() -> Self {
        let options = Options {
            correctness: Correctness::Total,
            only: Vec::new(),
            jobs: thread::available_parallelism().map_or(1, NonZeroUsize::get),
            timeout: Duration::from_secs(10),
            memory_limit: 2048 << 20,
            worker: WorkerCommand::this_program(),
            cache: None,
            stability: 0,
            infers: true,
            short_cuts: ShortCuts::Usual,
            shard: None,
            progress: None,
        };
        Self { options }
    }

    /// Which correctness to prove. The default is total.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.options.correctness = match mode {
            Mode::Total => Correctness::Total,
            Mode::Partial => Correctness::Partial,
        };
        self
    }

    /// The time limit for one obligation. The default is 10 seconds.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.options.timeout = limit.min(Duration::from_secs_f64(MAX_SECONDS));
        self
    }

    /// The memory limit for one worker, in MiB. The default is 2048.
    pub fn memory_mib(mut self, limit: u32) -> Self {
        self.options.memory_limit = u64::from(limit) << 20;
        self
    }

    /// How many workers to run, at least one. The default is one for each core.
    pub fn jobs(mut self, count: usize) -> Self {
        self.options.jobs = count.max(1);
        self
    }

    /// Whether to look for missing invariants and variants, as it does by default.
    pub fn infer(mut self, infers: bool) -> Self {
        self.options.infers = infers;
        self
    }

    /// Keeps proofs in this folder, and trusts those that are there. The default is no cache.
    pub fn cache_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.cache = Some(folder.into());
        self
    }

    /// Proves a text, which results call `name`. It includes files from the current folder.
    ///
    /// # Errors
    ///
    /// If the text has a static error, or vcgen or its solver breaks. A claim that is not proved
    /// is no error: see [`Report::is_proved`].
    pub fn verify_source(&self, name: &str, text: &str) -> Result<Report, Error> {
        // The byte-order mark keeps the checker from guessing at the encoding.
        let bytes = format!("\u{feff}{}", text.strip_prefix('\u{feff}').unwrap_or(text)).into();
        let input = Input { name: name.to_owned(), identity: "<source>".to_owned(), bytes };
        self.verify(|disk, collector| {
            Vec::from_iter(CheckedProgram::new(check(disk, input, collector)))
        })
    }

    /// Proves a file, or every `.acl` file below a folder.
    ///
    /// # Errors
    ///
    /// As [`verify_source`](Self::verify_source), and if a file cannot be read or a folder has none.
    pub fn verify_path(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        let path = path.as_ref();
        let path = if is_standard_input(path) { Path::new("./-") } else { path };
        self.verify(|disk, collector| check_all(disk, &[path.to_owned()], collector).0)
    }

    fn verify(
        &self,
        read: impl FnOnce(&Disk, &mut Collector) -> Vec<CheckedProgram> + Send,
    ) -> Result<Report, Error> {
        let work = || {
            let (disk, mut collector) = (Disk::default(), Collector::default());
            let mut programs = read(&disk, &mut collector);
            // An error holds no proofs.
            if collector.has_errors() {
                programs.clear();
            }
            let units: Vec<_> = programs.iter().map(CheckedProgram::unit).collect();
            let Verification { report, texts, .. } = self.report(&units, collector);
            Report::new(report, &texts, disk.into_paths())
        };
        catch_faults(|| Ok(with_large_stack(work))).map_err(Error::fault)?
    }

    /// One for each unit, in terms of its spans. It needs a large stack.
    pub(crate) fn outcomes(&self, units: &[CompilationUnit]) -> Vec<Outcome> {
        verify(units, &self.options)
    }

    /// `collector` holds what was found while the units were read.
    pub(crate) fn report(
        &self,
        units: &[CompilationUnit],
        mut collector: Collector,
    ) -> Verification {
        let mut empty = Vec::new();
        // After an error, a file may seem empty only since its includer was rejected.
        if !collector.has_errors() {
            empty.extend(empty_requests(units, &self.options).into_iter().map(nothing_proved));
        }
        if self.options.shard.is_none() {
            empty.drain(..).for_each(|warning| collector.add_warning(warning));
        }
        let outcomes = self.outcomes(units);
        for (unit, outcome) in units.iter().zip(&outcomes) {
            collector.add_outcome(unit, outcome);
        }
        let (mut report, texts) = collector.into_verified(self.options.correctness, solver_name());
        report.shard = self.options.shard.map(|Shard { index, count }| report::Shard {
            index: index as usize,
            count: count as usize,
        });
        report.sort_by_place();
        Verification { report, texts, outcomes, empty }
    }
}

impl Default for Verifier {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Verifier {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Verifier").finish_non_exhaustive()
    }
}

fn nothing_proved(empty: Empty) -> Warning {
    Warning::nothing_proved(match empty {
        Empty::File(name) => Message::about_file(name, format!("`{name}` has nothing to prove")),
        Empty::Selection(name) => {
            Message::general(format!("`--only {name}` selects nothing to prove"))
        }
    })
}

pub(crate) fn solver_name() -> String {
    format!("Z3 {}", vcgen_solver::z3_version())
}
