//! A few random runs, to see which parts of a body can be reached.

use rustc_hash::FxHashSet;
use vcgen_runtime::{self as run, Draws, Ending, Event, Host, Settings, Value};
use vcgen_specs::Span;
use vcgen_specs::program::VarId;

use super::Entry;

const MOST_RUNS: u64 = 12;
const STEPS_FOR_A_RUN: u64 = 4_000;

/// What runs on admissible inputs have done, in the routine that was started.
#[derive(Default)]
pub struct Reached {
    pub has_begun: bool,
    /// The statements of runs that finished.
    pub completed: FxHashSet<Span>,
    /// The headers of loops.
    pub iterated: FxHashSet<Span>,
}

struct Recorder<'p> {
    draws: Draws<'p>,
    seen: Reached,
}

impl Host for Recorder<'_> {
    fn havoc(&mut self, _: Span, variable: VarId, current: &Value) -> Value {
        self.draws.replacement(variable, current)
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
    pub fn reached(&self, is_done: impl Fn(&Reached) -> bool) -> Reached {
        let (setting, mut reached) = (self.task.setting, Reached::default());
        let settings = Settings {
            correctness: setting.correctness,
            max_steps: STEPS_FOR_A_RUN,
            ..Settings::default()
        };
        let mut starts = self.random_starts(0..MOST_RUNS);
        while !is_done(&reached)
            && let Some((start, draws)) = starts.next()
        {
            let mut recorder = Recorder { draws, seen: Reached::default() };
            let outcome = run::run(self.executable, &start, &settings, &mut recorder);
            reached.has_begun |= outcome.is_admissible;
            if outcome.is_admissible && outcome.skipped == 0 {
                reached.iterated.extend(recorder.seen.iterated);
                if let Ending::Finished(_) = outcome.ending {
                    reached.completed.extend(recorder.seen.completed);
                }
            }
        }
        reached
    }
}
