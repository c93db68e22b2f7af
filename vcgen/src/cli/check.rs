//! `vcgen check`

use std::io;

use super::flags::Denial;
use super::gate::{Gate, conclude};
use super::programs::check_all;
use super::{Exit, Output};
use crate::report::{Collector, Message};

pub(super) type Arguments = Gate;

pub(super) fn run(mut gate: Gate, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    if gate.deny.contains(&Denial::Assumptions) {
        let message = "`--deny assumptions` is for `verify`; `check` takes nothing on trust";
        collector.add_error(Message::general(message.to_owned()));
    }
    let settings = gate.prepare(&mut collector);
    check_all(&settings.paths, &mut collector);
    let (mut report, texts) = collector.into_checked();
    conclude(&mut report, &settings.deny);
    gate.delivery.send(&report, &texts, None, output)
}
