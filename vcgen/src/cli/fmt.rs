//! `vcgen fmt`

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use vcgen_specs::{FileId, NoIncludes, SourceFile};

use super::exit::Exit;
use super::output::Output;
use super::rewrite::rewrite_file;
use crate::files::{Disk, expand, is_standard_input, real_path, unreadable};
use crate::report::{Collector, Message};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files to rewrite, folders to search for .acl files, or - to print standard input formatted
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub(super) fn run(Arguments { paths, check }: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let mut seen = FxHashSet::default();
    let mut exit = Exit::Success;
    let files: Vec<_> = paths.iter().flat_map(|path| expand(path, &mut collector)).collect();
    for path in files.into_iter().filter(|path| seen.insert(real_path(path))) {
        let Some((source, formatted)) = format(&path, &mut collector) else { continue };
        let differs = formatted != source.text();
        if check {
            if differs {
                output.print(format!("{}\n", source.name))?;
                exit = Exit::NotProved;
            }
        } else if is_standard_input(&path) {
            output.print(source.encoding.encode(&formatted))?;
        } else if differs && let Err(error) = rewrite_file(&path, &source, &formatted) {
            collector.add_error(Message::about_file(&source.name, error));
        }
    }
    let has_errors = collector.has_errors();
    let (report, texts) = collector.into_checked();
    let after_errors = output.messages(&report, &texts)?;
    Ok(if has_errors { after_errors } else { exit })
}

/// The file as it is, and its new text. `None` only after an error.
fn format(path: &Path, collector: &mut Collector) -> Option<(SourceFile, String)> {
    let disk = Disk::default();
    let read = disk.read_root(path);
    let input = read.map_err(|error| collector.add_error(unreadable(path, &error))).ok()?;
    if let Some(error) = disk.inputs.clash_with_standard_output() {
        collector.add_error(error);
        return None;
    }
    collector.add_file(&input.name);
    match vcgen_specs::format(input.clone()) {
        Ok(text) => {
            Some((vcgen_specs::load(input, &NoIncludes).sources[FileId::ROOT].clone(), text))
        }
        Err((sources, errors)) => {
            errors.iter().for_each(|error| collector.add_diagnostic(&sources, error));
            None
        }
    }
}
