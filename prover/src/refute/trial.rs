//! Runs one candidate, and says whether it fails the target.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use vcgen_runtime::{
    self as run, Address, Draws, Ending, Event, Failure, Host, Settings, Start, Value,
};
use vcgen_specs::Span;
use vcgen_specs::program::VarId;

use super::Target;

/// Everything that decides a run.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) start: Start,
    /// What each `havoc` gives, in order.
    pub(super) draws: Vec<Draw>,
}

#[derive(Clone)]
pub(super) struct Draw {
    pub(super) statement: Span,
    pub(super) variable: VarId,
    pub(super) value: Value,
}

pub(super) struct Trial {
    /// With the draws that the run used, and no others.
    pub(super) refutation: Option<(Candidate, Box<Failure>)>,
    pub(super) steps: u64,
}

/// Is given each event, with the depth of its call.
type Observer<'a> = &'a mut dyn FnMut(Event, usize);

struct Replay<'a, 'p> {
    target: &'a Target<'a>,
    planned: FxHashMap<(Span, VarId), VecDeque<Value>>,
    chance: Option<&'a mut Draws<'p>>,
    used: Vec<Draw>,
    observer: Option<Observer<'a>>,
}

impl Host for Replay<'_, '_> {
    fn havoc(&mut self, statement: Span, variable: VarId, current: &Value) -> Value {
        let ty = &self.target.entry.task.setting.program[variable].ty;
        let planned = self.planned.get_mut(&(statement, variable)).and_then(VecDeque::pop_front);
        let value = planned.filter(|value| value.lengths() == current.lengths());
        let value = value.or_else(|| self.chance.as_mut()?.value(ty, current.lengths()));
        let value = value.or_else(|| Value::default_of(ty)).unwrap_or_else(|| current.clone());
        self.used.push(Draw { statement, variable, value: value.clone() });
        value
    }

    fn observe(&mut self, event: Event, depth: usize) -> bool {
        self.observer.iter_mut().for_each(|observe| observe(event, depth));
        true
    }
}

impl Target<'_> {
    pub(super) fn try_out(
        &self,
        candidate: Candidate,
        chance: Option<&mut Draws>,
        max_steps: u64,
    ) -> Trial {
        self.watch(candidate, chance, max_steps, None)
    }

    /// A `havoc` for which the candidate has no value draws from `chance`.
    pub(super) fn watch(
        &self,
        Candidate { start, draws }: Candidate,
        chance: Option<&mut Draws>,
        max_steps: u64,
        observer: Option<Observer>,
    ) -> Trial {
        let setting = self.entry.task.setting;
        let mut inputs = setting.program[start.routine].inputs().zip(&start.inputs);
        let fits = |(name, address): (VarId, &Address)| {
            !address.subscripts.is_empty()
                || start.cells[address.cell].fits(&setting.program[name].ty)
        };
        if !inputs.all(fits)
            || !draws.iter().all(|draw| draw.value.fits(&setting.program[draw.variable].ty))
        {
            return Trial { refutation: None, steps: 1 };
        }
        let mut planned: FxHashMap<_, VecDeque<_>> = FxHashMap::default();
        for Draw { statement, variable, value } in draws {
            planned.entry((statement, variable)).or_default().push_back(value);
        }
        let traces = observer.is_some();
        let observer = observer.map(|observe| observe as Observer);
        let mut replay = Replay { target: self, planned, chance, used: Vec::new(), observer };
        let settings =
            Settings { correctness: setting.correctness, traces, max_steps, ..Settings::default() };
        let outcome = run::run(self.entry.executable, &start, &settings, &mut replay);
        let refutation = match outcome.ending {
            Ending::Failed(failure) if outcome.is_admissible && self.is_hit_by(&failure) => {
                Some((Candidate { start, draws: replay.used }, failure))
            }
            _ => None,
        };
        Trial { refutation, steps: outcome.steps }
    }

    fn is_hit_by(&self, failure: &Failure) -> bool {
        let aliased = failure.stack.iter().rfind(|call| call.routine == self.aliased);
        (failure.kind, failure.span) == (self.kind, self.span)
            && aliased.is_some_and(|call| call.combination == self.aliasing)
    }
}
