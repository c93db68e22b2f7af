//! `vcgen derive`

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use vcgen_specs::{CompilationUnit, FileId};

use super::exit::Exit;
use super::flags::{Seconds, Selection};
use super::output::Output;
use super::proving::Proving;
use super::rewrite::{rewrite_file, unified_diff};
use super::settings::{Settings, SettingsFile};
use crate::programs::check_one;
use crate::report::{Collector, Message, printable};
use vcgen_prover::derive::{
    Derivation, Gap, MOST_MISSING, Method, Resolution, SolverFault, apply, derive,
};
use vcgen_prover::verify::Options;

/// Shorter than that of `verify`, since most candidates are wrong.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[command(mut_arg("timeout", |flag| flag.help("The time limit for one obligation [default: 2]")))]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// Change the file, as well as printing the diff
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    proving: Proving,
    /// Prove the candidates with the written invariants and variants alone
    #[arg(long)]
    no_infer: bool,
    #[command(flatten)]
    settings: SettingsFile,
}

pub(super) fn run(mut arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let mut exit = Exit::Success;
    match arguments.settings.read() {
        Ok(mut settings) => {
            settings.timeout.get_or_insert(Seconds(DEFAULT_TIMEOUT));
            arguments.selection.mode = arguments.selection.mode.or(settings.mode);
            if let Some(program) = check_one(&arguments.file, &mut collector) {
                exit = arguments.derive(program.unit(), &settings, &mut collector, output)?;
            }
        }
        Err(error) => collector.add_error(*error),
    }
    let has_errors = collector.has_errors();
    let (report, texts) = collector.into_checked();
    if has_errors { output.messages(&report, &texts) } else { Ok(exit) }
}

impl Arguments {
    fn derive(
        &self,
        unit: CompilationUnit,
        settings: &Settings,
        collector: &mut Collector,
        output: &Output,
    ) -> io::Result<Exit> {
        self.selection.unmatched(&[unit]).into_iter().for_each(|error| collector.add_error(error));
        if collector.has_errors() {
            return Ok(Exit::BadInput);
        }
        let usual = self.proving.verifier(&self.selection, settings).options;
        let options = Options { infers: !self.no_infer, ..usual };
        let derivations =
            derive(unit, &options).map_err(|SolverFault(cause)| io::Error::other(cause))?;

        let source = &unit.sources[FileId::ROOT];
        let text = apply(source.text(), &derivations);
        output.print(unified_diff(&source.name, source.text(), &text))?;
        if derivations.is_empty() {
            output.aside("no alternative is missing\n");
        }
        derivations.iter().for_each(|found| output.aside(printable(&account(unit, found))));
        if self.write && text != source.text() {
            match rewrite_file(&self.file, source, &text) {
                Ok(()) => output.aside(printable(&format!("wrote {}\n", source.name))),
                Err(message) => collector.add_error(Message::about_file(&source.name, message)),
            }
        }
        let is_filled = |gap: &Gap| matches!(gap.resolution, Resolution::Derived(_));
        let is_whole =
            |found: &Derivation| found.gaps.as_ref().is_some_and(|gaps| gaps.iter().all(is_filled));
        Ok(if derivations.iter().all(is_whole) { Exit::Success } else { Exit::NotProved })
    }
}

fn account(
    CompilationUnit { program, sources }: CompilationUnit,
    derivation: &Derivation,
) -> String {
    let routine = &program[derivation.routine];
    let (file, line) = (&sources[FileId::ROOT].name, sources.position(routine.name_span).line);
    let mut text = format!("{file}:{line}: {}\n", routine.name);
    match &derivation.gaps {
        Some(gaps) => text.extend(gaps.iter().map(describe)),
        None => {
            text += &format!("  too many combinations: at most {MOST_MISSING} are derived\n");
            text +=
                "    keep some names apart with `requires disjoint(...)`, or add `| otherwise`\n";
        }
    }
    if derivation.has_unproved_body {
        text += "  note: a body that it already has is not proved; `vcgen verify` says why\n";
    }
    text
}

fn describe(Gap { header, resolution, exclusion }: &Gap) -> String {
    let trouble = match resolution {
        Resolution::Derived(method) => {
            let how = match method {
                Method::Same => "the main body serves",
                Method::Skip => "there is nothing to do",
                Method::CopyInputs => "copies the inputs",
                Method::CopyResults => "computes apart and copies back",
                Method::CopyBoth => "copies the inputs, computes apart and copies back",
            };
            return format!("  {header} proved: {how}\n");
        }
        Resolution::Impossible(inputs) => {
            let values: Vec<_> =
                inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            let when = if values.is_empty() { "" } else { " when " };
            format!("no body can meet the contract{when}{}", values.join(", "))
        }
        Resolution::NotFound => "no candidate was proved".to_owned(),
    };
    let advice =
        exclusion.as_ref().map(|text| format!("    to exclude it, add `requires {text}`\n"));
    format!("  {header} left out: {trouble}\n{}", advice.unwrap_or_default())
}
