//! `vcgen verify`

use std::io;

use super::flags::Selection;
use super::gate::{Gate, conclude, order_findings};
use super::programs::CheckedProgram;
use super::progress::Progress;
use super::proving::Proving;
use super::settings::Settings;
use super::shards::Manifest;
use super::{Exit, Output, solver_name};
use crate::report::{self, Collector, Message, Warning};
use vcgen_prover::lower::ShortCuts;
use vcgen_prover::verify::{Empty, Options, Shard, empty_requests, verify};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    gate: Gate,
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
    let settings = arguments.gate.prepare(&mut collector);
    arguments.selection.mode = arguments.selection.mode.or(settings.mode);
    let mut options = arguments.options(&settings)?;
    let (programs, sources) = arguments.gate.read_programs(&settings, &mut collector);
    let mut units: Vec<_> = programs.iter().map(CheckedProgram::unit).collect();
    let unmatched = arguments.selection.unmatched(&units);
    // After an error, the name may be in a file that was rejected.
    if !unmatched.is_empty() && !collector.has_errors() {
        unmatched.into_iter().for_each(|error| collector.add_error(error));
        units.clear();
    }
    // After an error, a file may seem empty only since its includer was rejected.
    let empty = if collector.has_errors() { Vec::new() } else { empty_requests(&units, &options) };
    let mut empty: Vec<_> = empty.into_iter().map(nothing_proved).collect();
    // A shard may well be empty, so it leaves these to `merge`.
    if options.shard.is_none() {
        empty.drain(..).for_each(|warning| collector.add_warning(warning));
    }
    let progress = Progress::on_terminal();
    options.progress = progress.as_ref().map(Progress::observer);
    let outcomes = verify(&units, &options);
    drop(progress);
    for (unit, outcome) in units.iter().zip(&outcomes) {
        collector.add_outcome(unit, outcome);
    }
    let (mut report, mut texts) = collector.into_verified(options.correctness, solver_name());
    report.shard = options.shard.map(|Shard { index, count }| report::Shard {
        index: index as usize,
        count: count as usize,
    });
    order_findings(&mut report);
    conclude(&mut report, &settings.deny);
    let manifest = options.shard.map(|_| {
        Manifest::new(&units, &outcomes, &options, &settings.deny, &report, &sources, empty)
    });
    if arguments.gate.delivery.wants_page() {
        let covered = sources.iter().filter(|(name, _)| report.covers(name));
        covered.for_each(|(name, text)| texts.remember(name, text));
        texts.details = report::details(&units, &outcomes, options.correctness);
    }
    // The process is about to end, which frees them sooner.
    std::mem::forget((programs, outcomes));
    arguments.gate.delivery.send(&report, &texts, manifest.as_ref(), output)
}

fn nothing_proved(empty: Empty) -> Warning {
    Warning::nothing_proved(match empty {
        Empty::File(name) => Message::about_file(name, format!("`{name}` has nothing to prove")),
        Empty::Selection(name) => {
            Message::general(format!("`--only {name}` selects nothing to prove"))
        }
    })
}

impl Arguments {
    fn options(&self, settings: &Settings) -> io::Result<Options> {
        let usual = self.proving.options(&self.selection, settings)?;
        Ok(Options {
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

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parse = |(index, count): (&str, &str)| index.parse().ok().zip(count.parse().ok());
    let numbers = text.split_once('/').and_then(parse);
    let shard = numbers.map(|(index, count)| Shard { index, count });
    shard.filter(|it| (1..=it.count).contains(&it.index)).ok_or("expected I/N with I from 1 to N")
}
