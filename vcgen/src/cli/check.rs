//! `vcgen check`

use std::io;
use std::path::PathBuf;

use super::flags::Format;
use super::programs::check_all;
use super::{Exit, Output};
use crate::report::Collector;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, folders to search for .acl files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, default_value = "human")]
    format: Format,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    check_all(&arguments.paths, &mut collector);
    let (report, texts) = collector.into_checked();
    output.report(&report, &texts, arguments.format)
}
