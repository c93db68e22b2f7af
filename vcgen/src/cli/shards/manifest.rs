//! What a shard's JSON holds beside its report, so that `vcgen merge` needs no other input.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use vcgen_prover::verify::needs_no_proof;
use vcgen_prover::verify::{Options, Outcome, reported_routines};
use vcgen_specs::CompilationUnit;
use vcgen_specs::program::RoutineKind;

use crate::cli::flags::Denial;
use crate::report::{Report, Warning};

#[derive(Serialize)]
pub(in crate::cli) struct ShardFile<'a> {
    #[serde(flatten)]
    pub(in crate::cli) report: &'a Report,
    pub(in crate::cli) manifest: &'a Manifest,
}

/// Routines are numbered in the order of an unsharded report.
#[derive(Serialize, Deserialize)]
pub(in crate::cli) struct Manifest {
    pub(super) vcgen: String,
    /// Of the names and texts of all the source files.
    pub(super) digest: String,
    pub(super) only: BTreeSet<String>,
    pub(super) deny: Vec<Denial>,
    pub(super) stability: u32,
    /// `None` in the shards of a vcgen that did not record it, as is `empty`.
    pub(super) effort: Option<Effort>,
    /// The warnings that the whole run has nothing to prove in a file or a selection.
    pub(super) empty: Option<Vec<Warning>>,
    /// The routines that some shard must report.
    pub(super) required: Vec<usize>,
    /// The routine of each body in this shard's report.
    pub(super) routines: Vec<usize>,
    /// The text of each file that a message points into.
    pub(super) sources: BTreeMap<String, String>,
}

/// The options that decide how much is proved.
#[derive(Serialize, Deserialize)]
pub(super) struct Effort {
    pub(super) infers: bool,
    pub(super) timeout: Duration,
    /// In bytes.
    pub(super) memory: u64,
    pub(super) short_cuts: String,
}

impl Manifest {
    pub(in crate::cli) fn new(
        units: &[CompilationUnit],
        outcomes: &[Outcome],
        options: &Options,
        deny: &[Denial],
        report: &Report,
        sources: &BTreeMap<String, String>,
        empty: Vec<Warning>,
    ) -> Self {
        let (mut numbers, mut required) = (FxHashMap::default(), Vec::new());
        for (at, routines) in reported_routines(units, &options.only, None).into_iter().enumerate()
        {
            let CompilationUnit { program, .. } = units[at];
            let mut routines = Vec::from_iter(routines);
            routines.sort_by_key(|&id| (id == program.main, program[id].span, id));
            for id in routines {
                // A constant with nothing to prove has no body in a report.
                let is_listed = program[id].kind != RoutineKind::Constant && program[id].has_body();
                if is_listed && !needs_no_proof(program, id) {
                    required.push(numbers.len());
                }
                numbers.insert((at, id), numbers.len());
            }
        }
        let bodies = outcomes.iter().enumerate();
        let bodies = bodies
            .flat_map(|(at, outcome)| outcome.bodies.iter().map(move |body| (at, body.routine)));
        let shown = labelled_files(report);
        let shown = sources.iter().filter(|(name, _)| shown.contains(name.as_str()));
        Self {
            vcgen: env!("CARGO_PKG_VERSION").to_owned(),
            digest: digest(sources),
            only: options.only.iter().cloned().collect(),
            deny: deny.to_vec(),
            stability: options.stability,
            effort: Some(Effort {
                infers: options.infers,
                timeout: options.timeout,
                memory: options.memory_limit,
                short_cuts: format!("{:?}", options.short_cuts),
            }),
            empty: Some(empty),
            required,
            routines: bodies.map(|body| numbers[&body]).collect(),
            sources: shown.map(|(name, text)| (name.clone(), text.clone())).collect(),
        }
    }
}

fn labelled_files(report: &Report) -> BTreeSet<&str> {
    let messages =
        report.errors.iter().chain(report.warnings.iter().map(|warning| &warning.message));
    let explanations = messages.map(|message| &message.explanation);
    let explanations =
        explanations.chain(report.obligations().flat_map(|obligation| &obligation.explanation));
    explanations.flat_map(|why| &why.labels).map(|label| label.location.file.as_str()).collect()
}

fn digest(sources: &BTreeMap<String, String>) -> String {
    let mut hasher = blake3::Hasher::new();
    for part in sources.iter().flat_map(|(name, text)| [name, text]) {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part.as_bytes());
    }
    hasher.finalize().to_string()
}
