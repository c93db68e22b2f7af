//! `vcgen verify`

use std::io;

use vcgen_prover::verify::Shard;
use vcgen_prover::verify::ShortCuts;

use super::exit::Exit;
use super::flags::{Selection, apply_denials};
use super::output::Output;
use super::progress::Progress;
use super::proving::Proving;
use super::settings::Settings;
use super::shards::Manifest;
use super::shared_flags::SharedFlags;
use crate::programs::CheckedProgram;
use crate::report::{self, Collector};
use crate::verifier::{Verification, Verifier, solver_name};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    shared: SharedFlags,
    #[command(flatten)]
    proving: Proving,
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
    let settings = arguments.shared.prepare(&mut collector);
    arguments.selection.mode = arguments.selection.mode.or(settings.mode);
    let mut verifier = arguments.verifier(&settings);
    let (programs, sources) = arguments.shared.read_programs(&settings, &mut collector);
    let mut units: Vec<_> = programs.iter().map(CheckedProgram::unit).collect();
    let unmatched = arguments.selection.unmatched(&units);
    // After an error, the name may be in a file that was rejected.
    if !unmatched.is_empty() && !collector.has_errors() {
        unmatched.into_iter().for_each(|error| collector.add_error(error));
        units.clear();
    }
    let progress = Progress::on_terminal();
    verifier.options.progress = progress.as_ref().map(Progress::observer);
    let Verification { mut report, mut texts, outcomes, empty } =
        verifier.report(&units, collector);
    drop(progress);
    let options = verifier.options;
    apply_denials(&mut report, &settings.deny);
    let manifest = options.shard.map(|_| {
        Manifest::new(&units, &outcomes, &options, &settings.deny, &report, &sources, empty)
    });
    if arguments.shared.reporting.wants_page() {
        let covered = sources.iter().filter(|(name, _)| report.covers(name));
        covered.for_each(|(name, text)| texts.remember(name, text));
        texts.details = report::details(&units, &outcomes, options.correctness);
    }
    // The process is about to end, which frees them sooner.
    std::mem::forget((programs, outcomes));
    arguments.shared.reporting.send(&report, &texts, manifest.as_ref(), output)
}

impl Arguments {
    fn verifier(&self, settings: &Settings) -> Verifier {
        let mut verifier = self.proving.verifier(&self.selection, settings).infer(!self.no_infer);
        verifier.options.stability = self.stability.or(settings.stability).unwrap_or(0);
        verifier.options.shard = self.shard;
        verifier.options.short_cuts = match self.short_cuts {
            None => ShortCuts::Usual,
            Some(true) => ShortCuts::Always,
            Some(false) => ShortCuts::Never,
        };
        verifier
    }
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(index, count): (&str, &str)| index.parse().ok().zip(count.parse().ok());
    let numbers = text.split_once('/').and_then(parse);
    let shard = numbers.map(|(index, count)| Shard { index, count });
    shard
        .filter(|shard| (1..=shard.count).contains(&shard.index))
        .ok_or("expected I/N with I from 1 to N")
}
