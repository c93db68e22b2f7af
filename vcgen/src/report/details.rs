//! What the HTML page shows beyond the report. It takes the programs to find, so `merge` has none.

use std::panic::{self, AssertUnwindSafe};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_prover::conditions::{Style, conditions};
use vcgen_prover::verify::{BodyOutcome, Outcome};
use vcgen_specs::CompilationUnit;
use vcgen_specs::aliases::{AliasSpace, BodyChoice};
use vcgen_specs::program::{Correctness, Program, RoutineId, RoutineKind};

use super::diagram::Diagram;

const MOST_DIAGRAMS: usize = 32;
const MOST_BYTES_OF_A_BODY: usize = 32 << 10;
const MOST_BYTES_OF_ALL: usize = 4 << 20;

/// Of one body.
#[derive(Default)]
pub(crate) struct Details {
    /// On a main body: the procedure's combinations, each with the body that it runs.
    pub(super) combinations: Vec<(Diagram, Option<BodyChoice>)>,
    pub(super) has_more_combinations: bool,
    /// The combinations under which it fails, by header.
    pub(super) failing: IndexMap<String, Diagram>,
    /// Each with the combination that it is for.
    pub(super) conditions: Vec<(Option<String>, String)>,
    pub(super) are_conditions_cut: bool,
    /// The routine that declares it, whose conditions include its own.
    pub(super) parent: Option<String>,
}

/// For each body, in the order of the report.
pub(crate) fn details(
    units: &[CompilationUnit],
    outcomes: &[Outcome],
    mode: Correctness,
) -> Vec<Details> {
    let (mut all, mut room) = (Vec::new(), MOST_BYTES_OF_ALL);
    for (unit, outcome) in units.iter().zip(outcomes) {
        // What broke a proof may break the listing too, and that must not cost the report.
        let name = |body: &BodyOutcome| &unit.program[body.routine].name;
        let crashed: FxHashSet<_> =
            outcome.bodies.iter().filter(|body| body.has_crashed()).map(name).collect();
        let names = outcome.bodies.iter().map(name).filter(|name| !crashed.contains(name));
        let names: Vec<_> = names.cloned().collect();
        let mut by_body: FxHashMap<_, Vec<_>> = FxHashMap::default();
        if !names.is_empty() {
            let list = AssertUnwindSafe(|| conditions(*unit, mode, &names, Style::Linear));
            for listing in panic::catch_unwind(list).unwrap_or_default() {
                by_body
                    .entry((listing.routine, listing.alternative))
                    .or_default()
                    .push((listing.aliasing, listing.text));
            }
        }
        for body in &outcome.bodies {
            let mut details = Details::new(unit.program, body);
            let own = by_body.remove(&(body.routine, body.alternative)).unwrap_or_default();
            // A failure's conditions are the ones that are read, so there is always room for them.
            let allowed = if body.failure_status().is_some() { usize::MAX } else { room };
            let used = details.keep_conditions(own, allowed.min(MOST_BYTES_OF_A_BODY));
            room = room.saturating_sub(used);
            all.push(details);
        }
    }
    all
}

impl Details {
    fn new(program: &Program, body: &BodyOutcome) -> Self {
        let routine = &program[body.routine];
        let parent = routine.parent.map(|id| program[id].name.clone());
        let mut details = Self { parent, ..Self::default() };
        if body.alternative.is_none() && matches!(routine.kind, RoutineKind::Procedure { .. }) {
            details.draw_combinations(program, body.routine);
        }
        for failure in body.obligations.iter().filter_map(|obligation| obligation.failure()) {
            let space = AliasSpace::new(program, failure.aliased);
            if let Some(header) = space.header(&failure.aliasing) {
                let draw = || Diagram::new(program, &space, &failure.aliasing);
                details.failing.entry(header).or_insert_with(draw);
            }
        }
        details
    }

    /// Those that a header names come first, so that they are among the ones shown.
    fn draw_combinations(&mut self, program: &Program, id: RoutineId) {
        let (space, admitted) = (AliasSpace::new(program, id), AliasSpace::admitted(program, id));
        if space.names().is_empty() {
            return;
        }
        let named = program[id]
            .alternatives()
            .iter()
            .filter_map(|alternative| alternative.combination.clone());
        let mut shown = IndexSet::from([Default::default()]);
        shown.extend(named.chain(admitted.combinations().take(MOST_DIAGRAMS + 1)));
        self.has_more_combinations = shown.len() > MOST_DIAGRAMS;
        let draw =
            |combination| (Diagram::new(program, &space, combination), space.body(combination));
        self.combinations = shown.iter().take(MOST_DIAGRAMS).map(draw).collect();
    }

    /// Returns how many bytes it kept.
    fn keep_conditions(&mut self, all: Vec<(Option<String>, String)>, most: usize) -> usize {
        let mut used = 0;
        for (aliasing, mut text) in all {
            if text.len() > most - used {
                self.are_conditions_cut = true;
                text.truncate(text.floor_char_boundary(most - used));
            }
            used += text.len();
            if !text.is_empty() {
                self.conditions.push((aliasing, text));
            }
            if self.are_conditions_cut {
                break;
            }
        }
        used
    }
}
