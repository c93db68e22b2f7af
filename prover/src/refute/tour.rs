//! A few random runs, to see which parts of a body can be reached.

use rustc_hash::FxHashSet;
use vcgen_runtime::{self as run, Ending, Event, Host, Settings, Value};
use vcgen_specs::Span;
use vcgen_specs::program::VarId;

use super::Entry;
use crate::execute::Draws;

const MOST_RUNS: u64 = 12;
const STEPS_FOR_A_RUN: u64 = 4_000;

/// What runs on admissible inputs have done, in the routine that was started.
#[derive(Default)]
pub struct Tour {
    pub has_begun: bool,
    /// The statements of runs that finished.
    pub completed: FxHashSet<Span>,
    /// The headers of loops.
    pub iterated: FxHashSet<Span>,
}

struct Guide<'p> {
    draws: Draws<'p>,
    seen: Tour,
}

impl Host for Guide<'_> {
    fn havoc(&mut self, _: Span, variable: VarId, current: &Value) -> Value {
        let ty = &self.draws.program()[variable].ty;
        self.draws.value(ty, current.lengths()).unwrap_or_else(|| current.clone())
    }

    fn observe(&mut self, event: Event, depth: usize) -> bool {
        match event {
            Event::Statement(span) if depth == 0 => _ = self.seen.completed.insert(span),
            Event::Iteration(header, 1) if depth == 0 => _ = self.seen.iterated.insert(header),
            _ => {}
        }
        true
    }
}

impl Entry<'_> {
    pub fn tour(&self, is_done: impl Fn(&Tour) -> bool) -> Tour {
        let (setting, mut tour) = (self.task.setting, Tour::default());
        let settings = Settings {
            correctness: setting.correctness,
            max_steps: STEPS_FOR_A_RUN,
            ..Settings::default()
        };
        let mut starts = self.random_starts(0..MOST_RUNS);
        while !is_done(&tour)
            && let Some((start, draws)) = starts.next()
        {
            let mut guide = Guide { draws, seen: Tour::default() };
            let outcome = run::run(setting.program, &setting.calls, &start, &settings, &mut guide);
            tour.has_begun |= outcome.is_admissible;
            if outcome.is_admissible && outcome.skipped == 0 {
                tour.iterated.extend(guide.seen.iterated);
                if let Ending::Finished(_) = outcome.ending {
                    tour.completed.extend(guide.seen.completed);
                }
            }
        }
        tour
    }
}
