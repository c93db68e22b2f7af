//! Counts what the test did.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub(super) struct Tally(BTreeMap<String, u64>);

impl Tally {
    pub(super) fn add(&mut self, event: &str) {
        *self.0.entry(event.to_owned()).or_default() += 1;
    }

    /// That there are at least so many of `event` for every hundred of `whole`, and one at least.
    #[track_caller]
    pub(super) fn expect(&self, event: &str, percent: u64, whole: &str) {
        let [part, total] = [event, whole].map(|it| self.0.get(it).copied().unwrap_or(0));
        assert!(
            part > 0 && part * 100 >= percent * total,
            "the test has gone slack: `{event}` is under {percent}% of `{whole}`\n{self}"
        );
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|(event, count)| writeln!(out, "{count:>10}  {event}"))
    }
}
