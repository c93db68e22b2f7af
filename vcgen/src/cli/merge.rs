//! `vcgen merge`

use std::io;
use std::path::PathBuf;

use super::delivery::Delivery;
use super::files::Inputs;
use super::shards::{Part, fault, join};
use super::{Exit, Output};
use crate::report::{Collector, Message};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The JSON report of each shard, in any order
    #[arg(required = true, value_name = "SHARD.json")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    delivery: Delivery,
}

pub(super) fn run(mut arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let inputs = Inputs::default();
    arguments.shards.iter().for_each(|shard| inputs.add(shard));
    let mut errors = arguments.delivery.prepare(&inputs);
    let read = |path: &PathBuf| Part::read(path).map_err(|error| errors.push(*error)).ok();
    let mut parts: Vec<_> = arguments.shards.iter().filter_map(read).collect();
    parts.sort_by_key(|it| it.shard.index);
    if errors.is_empty() {
        errors.extend(fault(&parts).map(Message::general));
    }
    let (report, texts) = if errors.is_empty() {
        join(parts)
    } else {
        let mut collector = Collector::default();
        errors.into_iter().for_each(|error| collector.add_error(error));
        collector.into_checked()
    };
    arguments.delivery.send(&report, &texts, None, output)
}
