//! `vcgen aliases`

use std::io;
use std::path::PathBuf;

use serde::Serialize;

use super::exit::Exit;
use super::flags;
use super::output::Output;
use crate::files::Disk;
use crate::programs::check_from;
use crate::report::combinations::{Procedure, list_all};
use crate::report::{Collector, VERSION, printable};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// The form of the list
    #[arg(long, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(Serialize)]
struct Listing {
    version: u32,
    procedures: Vec<Procedure>,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let mut procedures = Vec::new();
    let disk = Disk::default();
    if let Some(program) = check_from(&disk, &arguments.file, &mut collector) {
        let unit = program.unit();
        match list_all(&unit) {
            Ok(listed) => procedures = listed,
            Err(refusal) => collector.add_diagnostic(unit.sources, &refusal),
        }
    }
    let has_errors = collector.has_errors();
    let (report, texts) = collector.into_checked();
    match arguments.format {
        _ if disk.inputs.clash_with_standard_output().is_some() => {}
        Format::Json if has_errors => return output.report(&report, &texts, flags::Format::Json),
        Format::Human if has_errors => {}
        Format::Json => output.json(&Listing { version: VERSION, procedures })?,
        Format::Human if procedures.is_empty() => output.print("no procedures\n")?,
        Format::Human => {
            let tables: Vec<_> = procedures.iter().map(Procedure::table).collect();
            output.print(printable(&tables.join("\n")))?;
        }
    }
    output.messages(&report, &texts)
}
