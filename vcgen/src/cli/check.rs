//! `vcgen check`

use std::io;

use super::flags::Denial;
use super::gate::{Gate, conclude};
use super::{Exit, Output};
use crate::report::{Collector, Message};

#[derive(clap::Args)]
#[command(mut_arg("deny", |it| {
    it.value_name("warnings").hide_possible_values(true).help("Fail if there is any warning")
}))]
pub(super) struct Arguments {
    #[command(flatten)]
    gate: Gate,
}

pub(super) fn run(Arguments { mut gate }: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    if gate.deny.contains(&Denial::Assumptions) {
        let message = "`--deny assumptions` is for `verify`; `check` takes nothing on trust";
        collector.add_error(Message::general(message.to_owned()));
    }
    let settings = gate.prepare(&mut collector);
    gate.read_programs(&settings, &mut collector);
    let (mut report, texts) = collector.into_checked();
    conclude(&mut report, &settings.deny);
    gate.delivery.send(&report, &texts, None, output)
}
