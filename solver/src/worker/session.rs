//! Decides queries in one Z3 context.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use vcgen_logic::Query;
use z3::SatResult;

use super::engine::{Engine, resource_limit};
use super::errors::{self, Z3Error};
use super::translate::{Sorts, Terms};
use super::{horn, model};
use crate::protocol::{Request, Response, SentAnswer};
use crate::{Attempt, Model, Strategy};

/// Belongs to the context that is current when it is made.
pub(super) struct Session {
    sorts: Sorts,
    /// With the attempt for which it is configured.
    engine: Option<(Engine, Attempt)>,
    /// Z3 counts resources by context, not by query.
    resources_so_far: u64,
}

impl Session {
    pub(super) fn new() -> Self {
        errors::watch_current_context();
        Self { sorts: Sorts::default(), engine: None, resources_so_far: 0 }
    }

    /// Has Z3 do the work that it puts off until its first query.
    pub(super) fn warm_up(&mut self) {
        let attempt = Attempt { strategy: Strategy::Shared, resources: 1, seed: 0 };
        let engine = engine_for(&mut self.engine, attempt);
        engine.push();
        engine.pop();
    }

    /// The query stays asserted until `retract`, so that the reply need not wait for that.
    pub(super) fn answer(&mut self, request: &Request) -> Response {
        // The `z3` crate panics where Z3 refuses to build a term. Z3's error then says more.
        let decided =
            catch_unwind(AssertUnwindSafe(|| self.decide(&request.query, request.attempt)));
        let outcome = errors::take().and_then(|()| decided.map_err(describe_panic)?);
        outcome.unwrap_or_else(|error| {
            let answer = match error {
                Z3Error::OutOfMemory => SentAnswer::OutOfMemory,
                Z3Error::Other(message) => SentAnswer::Error(format!("Z3 failed: {message}")),
            };
            Response { answer, resources: 0 }
        })
    }

    /// Makes way for the next shared query. A search that ended in no proof can leave much behind.
    pub(super) fn retract(&mut self, answer: &SentAnswer) {
        match (&self.engine, answer) {
            (Some((engine, _)), SentAnswer::Unsat) => engine.pop(),
            _ => self.engine = None,
        }
    }

    fn decide(&mut self, query: &Query, attempt: Attempt) -> Result<Response, Z3Error> {
        let engine = engine_for(&mut self.engine, attempt);
        if attempt.strategy == Strategy::Shared {
            engine.push();
        }
        let terms = Terms::translate(query, &mut self.sorts).map_err(Z3Error::Other)?;
        let is_horn = attempt.strategy == Strategy::Horn;
        for &id in &query.assertions {
            let fact = if is_horn { horn::clause(query, &terms, id) } else { terms.boolean(id) };
            engine.assert(&fact.map_err(Z3Error::Other)?);
        }
        errors::take()?;

        let result = engine.check();
        errors::take()?;
        let count = engine.resource_count();
        let resources = count.saturating_sub(self.resources_so_far);
        self.resources_so_far = count;

        let answer = match result {
            SatResult::Unsat => SentAnswer::Unsat,
            SatResult::Sat if is_horn => {
                let definitions = horn::definitions(engine, query, &terms);
                // As for a model, one that is missing takes nothing from the rest.
                let _ = errors::take();
                SentAnswer::Solved(definitions)
            }
            SatResult::Sat => SentAnswer::Sat(read_model(engine, query, &terms)),
            SatResult::Unknown if resources >= resource_limit(&attempt).into() => {
                SentAnswer::OutOfResources
            }
            SatResult::Unknown if engine.reason_unknown().contains("memory") => {
                SentAnswer::OutOfMemory
            }
            SatResult::Unknown => SentAnswer::Unknown(read_model(engine, query, &terms)),
        };
        Ok(Response { answer, resources })
    }
}

fn engine_for(slot: &mut Option<(Engine, Attempt)>, attempt: Attempt) -> &Engine {
    let engine = match slot.take() {
        Some((engine, last)) if last == attempt => engine,
        last => {
            // Z3 reads the seed when it makes the solver.
            let reusable = last.filter(|(_, last)| last.seed == attempt.seed);
            let engine =
                reusable.map_or_else(|| Engine::new(attempt.strategy), |(engine, _)| engine);
            engine.configure(&attempt);
            engine
        }
    };
    &slot.insert((engine, attempt)).0
}

fn read_model(engine: &Engine, query: &Query, terms: &Terms) -> Model {
    if query.probes.is_empty() {
        return Model::new();
    }
    let interpretation = engine.interpretation();
    let read = |probe| model::read(interpretation.as_ref()?, query, terms, probe);
    let values = query.probes.iter().map(read).collect();
    // A missing model or value is an error to Z3, but takes nothing from the answer.
    let _ = errors::take();
    values
}

fn describe_panic(payload: Box<dyn Any + Send>) -> Z3Error {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let message = owned.or(payload.downcast_ref::<&str>().copied());
    Z3Error::Other(message.unwrap_or("a panic").to_owned())
}
