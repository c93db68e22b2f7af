//! `vcgen infer`

use std::io;
use std::path::PathBuf;

use vcgen_prover::analysis::{self, Facts};
use vcgen_specs::print::Scope;
use vcgen_specs::program::Expr;
use vcgen_specs::{CompilationUnit, FileId, lines};

use super::exit::Exit;
use super::flags::Selection;
use super::output::Output;
use super::proving::Proving;
use super::rewrite::{rewrite_file, unified_diff};
use super::settings::SettingsFile;
use crate::programs::check_one;
use crate::report::{Collector, Message, printable};
use vcgen_prover::infer::insert_annotations;
use vcgen_prover::verify::{Options, reported_routines, verify};
use vcgen_prover::wording::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// Change the file, as well as printing the diff
    #[arg(long)]
    write: bool,
    /// Instead, show what abstract interpretation knows at each line
    #[arg(long, conflicts_with = "write")]
    facts: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    proving: Proving,
    #[command(flatten)]
    settings: SettingsFile,
}

pub(super) fn run(mut arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let (mut collector, mut exit) = (Collector::default(), Exit::Success);
    let settings = arguments.settings.read().map_err(|error| collector.add_error(*error)).ok();
    if let Some(settings) = settings
        && let Some(program) = check_one(&arguments.file, &mut collector)
    {
        arguments.selection.mode = arguments.selection.mode.or(settings.mode);
        let unit = program.unit();
        arguments
            .selection
            .unmatched(&[unit])
            .into_iter()
            .for_each(|error| collector.add_error(error));
        if arguments.facts && !collector.has_errors() {
            output.print(printable(&facts(unit, &arguments.selection.only)))?;
        } else if !collector.has_errors() {
            let options = arguments.proving.verifier(&arguments.selection, &settings).options;
            exit = arguments.infer(unit, &options, &mut collector, output)?;
        }
    }
    let has_errors = collector.has_errors();
    let (report, texts) = collector.into_checked();
    if has_errors { output.messages(&report, &texts) } else { Ok(exit) }
}

impl Arguments {
    fn infer(
        &self,
        unit: CompilationUnit,
        options: &Options,
        collector: &mut Collector,
        output: &Output,
    ) -> io::Result<Exit> {
        let mut bodies = verify(&[unit], options).remove(0).bodies;
        bodies.retain(|body| unit.program[body.routine].span.file == FileId::ROOT);
        let annotations: Vec<_> = bodies.iter().flat_map(|body| body.inferred.clone()).collect();
        let source = &unit.sources[FileId::ROOT];
        let text = insert_annotations(unit.program, source.text(), &annotations);
        output.print(unified_diff(&source.name, source.text(), &text))?;
        if annotations.is_empty() {
            output.aside("nothing was inferred\n");
        } else if self.write {
            match rewrite_file(&self.file, source, &text) {
                Ok(()) => output.aside(printable(&format!("wrote {}\n", source.name))),
                Err(message) => collector.add_error(Message::about_file(&source.name, message)),
            }
        }
        let unproved = bodies.iter().filter(|body| body.failure_status().is_some()).count();
        if unproved == 0 {
            return Ok(Exit::Success);
        }
        output.aside(format!(
            "{} still not proved; `vcgen verify` says why\n",
            counted(unproved, "body is", "bodies are")
        ));
        Ok(Exit::NotProved)
    }
}

/// The source, with a comment above each line on which a statement begins.
fn facts(unit: CompilationUnit, only: &[String]) -> String {
    let source = &unit.sources[FileId::ROOT];
    let mut comments = Vec::new();
    for routine in reported_routines(&[unit], only, None).remove(0) {
        let list = |place, facts: &[Expr]| {
            let scope = Scope::at(unit.program, routine, place);
            let texts: Vec<_> = facts.iter().flat_map(|fact| scope.print(fact)).collect();
            if texts.is_empty() { "true".to_owned() } else { texts.join(" && ") }
        };
        let Facts { loops, statements } = analysis::facts(unit.program, routine);
        for (span, facts) in statements {
            let text = facts.map_or("unreachable".to_owned(), |facts| list(span, &facts));
            comments.push((span, false, text));
        }
        for (header, facts) in loops {
            comments.push((header, true, format!("at the head: {}", list(header, &facts))));
        }
    }
    comments.retain(|(span, ..)| span.file == FileId::ROOT);
    comments.sort_by_key(|&(span, is_head, _)| (span.start, is_head));
    comments.dedup_by_key(|(span, is_head, _)| (unit.sources.position(*span).line, *is_head));
    let (mut listing, mut comments) = (String::new(), comments.into_iter().peekable());
    for (number, line) in (1..).zip(lines::split(source.text())) {
        let indent = &line[..line.len() - line.trim_start().len()];
        while let Some((_, _, text)) =
            comments.next_if(|comment| unit.sources.position(comment.0).line == number)
        {
            listing += &format!("{indent}// {text}\n");
        }
        listing += &format!("{line}\n");
    }
    listing
}
