//! `vcgen check`

use std::io;

use super::exit::Exit;
use super::flags::{Denial, apply_denials};
use super::output::Output;
use super::shared_flags::SharedFlags;
use crate::report::{Collector, Message};

#[derive(clap::Args)]
#[command(mut_arg("deny", |flag| {
    flag.value_name("warnings").hide_possible_values(true).help("Fail if there is any warning")
}))]
pub(super) struct Arguments {
    #[command(flatten)]
    shared: SharedFlags,
}

pub(super) fn run(Arguments { mut shared }: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    if shared.deny.contains(&Denial::Assumptions) {
        let message = "`--deny assumptions` is for `verify`; `check` takes nothing on trust";
        collector.add_error(Message::general(message.to_owned()));
    }
    let settings = shared.prepare(&mut collector);
    shared.read_programs(&settings, &mut collector);
    let (mut report, texts) = collector.into_checked();
    apply_denials(&mut report, &settings.deny);
    shared.reporting.send(&report, &texts, None, output)
}
