//! Where a report goes: standard output, and the files of `--report`.

use std::io;
use std::path::PathBuf;

use clap::ValueEnum;
use rustc_hash::FxHashSet;

use super::exit::Exit;
use super::flags::Format;
use super::output::Output;
use super::shards::{Manifest, ShardFile};
use super::writing::{Destination, unwritable};
use crate::files::Inputs;
use crate::report::{Message, Report, Texts, printable, render};

#[derive(clap::Args)]
pub(super) struct Reporting {
    /// The form of the report
    #[arg(long, default_value = "human")]
    format: Format,
    /// Also write the report to a file, in this form (repeatable)
    #[arg(long = "report", value_name = "FORMAT=PATH", value_parser = ReportFile::parse)]
    files: Vec<ReportFile>,
    /// Standard output goes to an input, so nothing may be printed.
    #[arg(skip)]
    is_muted: bool,
}

#[derive(Clone)]
struct ReportFile {
    format: Format,
    path: PathBuf,
}

impl Reporting {
    /// Gives up the destinations that cannot or must not be written, with an error for each.
    pub(super) fn prepare(&mut self, inputs: &Inputs) -> Vec<Message> {
        let mut errors = Vec::from_iter(inputs.clash_with_standard_output());
        self.is_muted = !errors.is_empty();
        let mut taken = FxHashSet::default();
        self.files.retain(|ReportFile { path, .. }| {
            let checked = Destination::apart_from(inputs, path).and_then(|destination| {
                if taken.insert(destination.path().to_owned()) {
                    destination.rehearse()
                } else {
                    Err(io::Error::other("it is named for two reports"))
                }
            });
            checked.map_err(|error| errors.push(unwritable(path, &error))).is_ok()
        });
        errors
    }

    pub(super) fn wants_page(&self) -> bool {
        self.format == Format::Html || self.files.iter().any(|file| file.format == Format::Html)
    }

    /// One destination that fails does not stop the others.
    pub(super) fn send(
        &self,
        report: &Report,
        texts: &Texts,
        manifest: Option<&Manifest>,
        output: &Output,
    ) -> io::Result<Exit> {
        let shard_file = manifest.map(|manifest| ShardFile { report, manifest });
        let mut exit = Exit::of(report);
        for ReportFile { format, path } in &self.files {
            let bytes = match (format, &shard_file) {
                (Format::Json, Some(shard)) => {
                    (serde_json::to_string_pretty(shard)? + "\n").into_bytes()
                }
                _ => render(report, texts, *format),
            };
            if let Err(error) = Destination::of(path).and_then(|file| file.write(&bytes)) {
                let message = printable(&unwritable(path, &error).explanation.message);
                output.aside(format!("error: {message}\n"));
                exit = Exit::Broken;
            }
        }
        match (self.format, &shard_file) {
            _ if self.is_muted => drop(output.messages(report, texts)?),
            (Format::Json, Some(shard)) => output.json(shard)?,
            _ => drop(output.report(report, texts, self.format)?),
        }
        Ok(exit)
    }
}

impl ReportFile {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(_, path)| !path.is_empty());
        let (format, path) = parts.ok_or("expected FORMAT=PATH, as in junit=proofs.xml")?;
        if path == "-" {
            return Err("use `--format` for standard output".to_owned());
        }
        let format = Format::from_str(format, false).map_err(|_| {
            let values = Format::value_variants().iter().filter_map(Format::to_possible_value);
            let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
            format!("unknown format `{format}`, expected one of {}", names.join(", "))
        })?;
        Ok(Self { format, path: path.into() })
    }
}
