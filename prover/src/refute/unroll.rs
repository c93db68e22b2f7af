//! Runs loops a few times where a proof would cut them, so that a model is a whole run.

use num_traits::ToPrimitive;
use vcgen_kernel::{
    Command, Conditions, Loop, LoopFree, Point, Task, elaborate, invariant_checks, number_versions,
};
use vcgen_logic::{Terms, TooLarge};

/// A loop up to a number may run so many times as often, since its guard probably folds away.
const COUNTED_ITERATIONS_PER_DEPTH: usize = 8;
/// In commands, for one loop with those within it.
const LARGEST_UNROLLING: usize = 4_000;

/// Of the paths that need at most `depth` iterations of each loop.
pub(super) fn conditions(task: Task, depth: usize) -> Option<Conditions> {
    let unrolled = TooLarge::catch(|| {
        let core = elaborate(task);
        let commands = unroll_all(&core.commands, &core.terms, depth);
        number_versions(core.with_commands(commands))
    });
    let mut conditions = unrolled.ok()?;
    conditions.terms.limit_work(None);
    Some(conditions)
}

fn unroll_all(commands: &[Command], terms: &Terms, depth: usize) -> Vec<Command<LoopFree>> {
    Command::replace_loops(commands, &mut |looped| unroll(looped, terms, depth))
}

/// `Block(exit) { test; iteration; test; ... iteration; test; Stop }`
fn unroll(looped: &Loop, terms: &Terms, depth: usize) -> Vec<Command<LoopFree>> {
    let mut test = unroll_all(&looped.guard, terms, depth);
    test.push(Command::If(looped.condition, Vec::new(), vec![Command::Exit(looped.exit)]));
    let mut iteration = unroll_all(&looped.body, terms, depth);
    iteration.push(invariant_checks(looped, Point::Back));
    iteration.extend(unroll_all(&looped.descent, terms, depth));
    iteration.extend(test.clone());

    let bounds = terms.operands(looped.condition).iter().filter_map(|&bound| terms.as_int(bound));
    let counted = bounds.filter_map(|bound| bound.to_usize()).max().unwrap_or(0);
    let wanted = depth.max(counted.saturating_add(1).min(depth * COUNTED_ITERATIONS_PER_DEPTH));
    let mut all = [vec![invariant_checks(looped, Point::Entry)], test].concat();
    for _ in 0..wanted.min(LARGEST_UNROLLING / size(&iteration)).max(1) {
        all.extend(iteration.clone());
    }
    all.push(Command::Stop);
    vec![Command::Block(looped.exit, all)]
}

fn size(commands: &[Command<LoopFree>]) -> usize {
    let own = |command: &Command<LoopFree>| match command {
        Command::If(_, then, otherwise) => 1 + size(then) + size(otherwise),
        Command::Block(_, inner) | Command::Aside(inner) | Command::Mark(_, inner) => size(inner),
        _ => 1,
    };
    commands.iter().map(own).sum()
}
