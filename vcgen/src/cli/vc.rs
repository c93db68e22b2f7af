//! `vcgen vc`

use std::io;
use std::path::PathBuf;

use clap::ValueEnum;
use vcgen_logic::Query;
use vcgen_specs::{CompilationUnit, Diagnostic};

use super::exit::Exit;
use super::flags::Selection;
use super::output::Output;
use super::writing::{Destination, unwritable};
use crate::files::{Disk, Inputs};
use crate::programs::check_from;
use crate::report::{Collector, Message, alternative_header, printable};
use vcgen_prover::conditions::{self, BodyConditions, conditions};

/// How much of a body's title goes into a file's name.
const MAX_STEM_LENGTH: usize = 60;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// How to build the conditions
    #[arg(long, default_value = "linear")]
    style: Style,
    /// Also write each body's conditions to this folder, as an SMT-LIB file
    #[arg(long, value_name = "DIR")]
    smt: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Style {
    /// The small language from which they are built
    Core,
    /// What `verify` proves; they grow in step with the program
    Linear,
    /// The textbook's, by backward substitution
    Wp,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let disk = Disk::default();
    if let Some(program) = check_from(&disk, &arguments.file, &mut collector) {
        match arguments.listing(&program.unit(), &disk.inputs, &mut collector) {
            Ok(listing) => output.print(printable(&listing))?,
            Err(errors) => errors.into_iter().for_each(|error| collector.add_error(error)),
        }
    }
    let (report, texts) = collector.into_checked();
    output.messages(&report, &texts)
}

impl Arguments {
    /// Writes the SMT-LIB files on the way.
    fn listing(
        &self,
        unit: &CompilationUnit,
        inputs: &Inputs,
        collector: &mut Collector,
    ) -> Result<String, Vec<Message>> {
        let unmatched = self.selection.unmatched(std::slice::from_ref(unit));
        if !unmatched.is_empty() {
            return Err(unmatched);
        }
        let style = match self.style {
            Style::Core => conditions::Style::Core,
            Style::Linear => conditions::Style::Linear,
            Style::Wp => conditions::Style::Textbook,
        };
        let bodies = conditions(*unit, self.selection.correctness(), &self.selection.only, style);
        let digits = bodies.len().to_string().len().max(3);
        let (mut sections, mut exports) = (Vec::new(), Vec::new());
        for (number, body) in (1..).zip(&bodies) {
            let title = title(unit, body);
            let mut section = format!("// {title}\n");
            if let (Some(folder), Some(query)) = (&self.smt, &body.query) {
                let path = folder.join(format!("{number:0digits$}-{}.smt2", stem(&title)));
                section += &format!("// written to {}\n", path.display());
                exports.push(Export { path, title: title.clone(), query });
            }
            if body.query.is_none() {
                let message = format!("the conditions of `{title}` are left out");
                let name = unit.program[body.routine].name_span;
                let warning = Diagnostic::warning("no-conditions", name, message);
                collector.add_diagnostic(unit.sources, &warning.with_help("use `--style linear`"));
            }
            sections.push(section + body.text.trim_end() + "\n");
        }
        export(&exports, inputs).map_err(|error| vec![*error])?;
        Ok(sections.join("\n"))
    }
}

/// An SMT-LIB file that is to be written.
struct Export<'a> {
    path: PathBuf,
    title: String,
    query: &'a Query,
}

/// If one path is refused, no file is written.
fn export(exports: &[Export], inputs: &Inputs) -> Result<(), Box<Message>> {
    let mut destinations = Vec::new();
    for Export { path, .. } in exports {
        let destination = Destination::apart_from(inputs, path);
        destinations.push(destination.map_err(|error| unwritable(path, &error))?);
    }
    for (Export { path, title, query }, destination) in exports.iter().zip(destinations) {
        let comment = format!("; {}: `unsat` proves it.\n", title.escape_default());
        let written = destination.write((comment + &query.to_smtlib()).as_bytes());
        written.map_err(|error| unwritable(path, &error))?;
    }
    Ok(())
}

fn title(unit: &CompilationUnit, body: &BodyConditions) -> String {
    let routine = &unit.program[body.routine];
    let alternative = body.alternative.map(|position| &routine.alternatives()[position]);
    let header = alternative.map(|written| alternative_header(unit.sources, written));
    let aliasing = body.aliasing.as_ref().filter(|&groups| Some(groups) != header.as_ref());
    let aliasing = aliasing.map(|it| format!(", with {it}")).unwrap_or_default();
    let header = header.map(|it| format!(" | {it}")).unwrap_or_default();
    format!("{}{header}{aliasing}", routine.name)
}

/// Only ASCII letters, digits, `_` and `-`, which every file system and shell takes.
fn stem(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    stem.truncate(MAX_STEM_LENGTH);
    if stem.is_empty() { "body".to_owned() } else { stem }
}
