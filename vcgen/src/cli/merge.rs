//! `vcgen merge`

use std::io;
use std::path::PathBuf;

use super::exit::Exit;
use super::output::Output;
use super::reporting::Reporting;
use super::shards::{ShardReport, incompleteness, join};
use crate::files::Inputs;
use crate::report::{Collector, Message};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The JSON report of each shard, in any order
    #[arg(required = true, value_name = "SHARD.json")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    reporting: Reporting,
}

pub(super) fn run(mut arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let inputs = Inputs::default();
    arguments.shards.iter().for_each(|shard| inputs.add(shard));
    let mut errors = arguments.reporting.prepare(&inputs);
    let read = |path: &PathBuf| ShardReport::read(path).map_err(|error| errors.push(*error)).ok();
    let mut parts: Vec<_> = arguments.shards.iter().filter_map(read).collect();
    parts.sort_by_key(|part| part.shard.index);
    if errors.is_empty() {
        errors.extend(incompleteness(&parts).map(Message::general));
    }
    let (report, texts) = if errors.is_empty() {
        join(parts)
    } else {
        let mut collector = Collector::default();
        errors.into_iter().for_each(|error| collector.add_error(error));
        collector.into_checked()
    };
    arguments.reporting.send(&report, &texts, None, output)
}
