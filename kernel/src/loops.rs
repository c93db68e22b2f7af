//! Cuts each loop at its invariant, so that one arbitrary iteration stands for all:
//!
//! ```text
//! check I; havoc W; assume I; guard;
//! Block(exit) { if condition { body; Aside { check I; descent }; Stop } }
//! ```
//!
//! `W` is what the loop writes. If nothing exits the body, all of it goes aside, since what is
//! known there is then of no use after the loop.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_logic::{Term, Terms};

use crate::claim::Claim;
use crate::core::{Command, Core, Invariant, Label, Loop, LoopFree, Variable};
use crate::marks::{Event, Mark, Point};

type Commands = Vec<Command<LoopFree>>;

pub fn cut_loops(mut core: Core) -> Core<LoopFree> {
    let commands = cut_all(&core.commands, &mut core.terms, &core.variables);
    core.with_commands(commands)
}

fn cut_all(
    commands: &[Command],
    terms: &mut Terms,
    variables: &FxHashMap<Term, Variable>,
) -> Commands {
    Command::replace_loops(commands, &mut |looped| cut(looped, terms, variables))
}

fn cut(looped: &Loop, terms: &mut Terms, variables: &FxHashMap<Term, Variable>) -> Commands {
    let (written, can_leave) = (writes(looped), can_leave(looped));
    let mut commands = vec![invariant_checks(looped, Point::Entry)];
    commands.extend(written.iter().map(|&variable| Command::Havoc(variable)));
    commands.extend(looped.given.iter().map(|&fact| Command::Assume(fact)));

    let mut head = invariants_at(looped, Point::Head, |own| vec![Command::Assume(own.holds)]);
    if let Command::Mark(mark, _) = &mut head {
        mark.values = written.iter().map(|variable| variables[variable].source.clone()).collect();
    }
    let head = [vec![head], cut_all(&looped.guard, terms, variables)].concat();
    let guard = Mark::new(looped.activation, Event::Guard { header: looped.header, can_leave });
    commands.push(Command::Mark(Mark { terms: vec![looped.condition], ..guard }.into(), head));

    let mut iteration = cut_all(&looped.body, terms, variables);
    let mut back = vec![invariant_checks(looped, Point::Back)];
    back.extend(cut_all(&looped.descent, terms, variables));
    if can_leave {
        iteration.extend([Command::Aside(back), Command::Stop]);
        let iteration = Command::If(looped.condition, iteration, Vec::new());
        commands.push(Command::Block(looped.exit, vec![iteration]));
    } else {
        iteration.extend(back);
        commands.push(Command::Aside(vec![Command::If(looped.condition, iteration, Vec::new())]));
        commands.push(Command::Assume(terms.not(looped.condition)));
    }
    commands
}

/// The variables from outside the loop that it can write on the way back to its head, in the order
/// of their declarations. Their aliases follow from them.
pub fn writes(looped: &Loop) -> BTreeSet<Term> {
    let (mut written, mut declared, inner) =
        (BTreeSet::new(), FxHashSet::default(), inner_labels(looped));
    let mut pending = vec![&looped.guard[..], &looped.body];
    while let Some(mut commands) = pending.pop() {
        if let [earlier @ .., Command::Exit(label)] = commands
            && !inner.contains(label)
        {
            // What comes after the last other jump is sure to leave the loop.
            commands = &earlier[..earlier.iter().rposition(has_exit).map_or(0, |last| last + 1)];
        }
        for command in commands {
            match command {
                Command::Assign(variable, _) | Command::Havoc(variable) => {
                    _ = written.insert(*variable)
                }
                Command::Declare(variable, _) => _ = declared.insert(*variable),
                Command::Assume(_) | Command::Check(_) | Command::Exit(_) | Command::Stop => {}
                Command::If(_, then, otherwise) => pending.extend([&then[..], otherwise]),
                Command::Block(_, own) | Command::Aside(own) | Command::Mark(_, own) => {
                    pending.push(own)
                }
                Command::Loop(nested) => pending.extend([&nested.guard[..], &nested.body]),
            }
        }
    }
    written.retain(|variable| !declared.contains(variable));
    written
}

fn has_exit(command: &Command) -> bool {
    let mut found = false;
    command.walk(&mut |own| found |= matches!(own, Command::Exit(_)));
    found
}

/// Of the blocks and loops in it.
fn inner_labels(looped: &Loop) -> FxHashSet<Label> {
    let mut labels = FxHashSet::default();
    for command in looped.guard.iter().chain(&looped.body) {
        command.walk(&mut |command| {
            if let Command::Block(label, _) = command {
                labels.insert(*label);
            } else if let Command::Loop(nested) = command {
                labels.insert(nested.exit);
            }
        });
    }
    labels
}

/// Whether the body exits a block that is not in it.
fn can_leave(looped: &Loop) -> bool {
    let (inner, mut leaves) = (inner_labels(looped), false);
    for command in &looped.body {
        command.walk(&mut |own| {
            leaves |= matches!(own, Command::Exit(label) if !inner.contains(label))
        });
    }
    leaves
}

/// Checks the invariants on entry, or after an iteration.
pub fn invariant_checks<L>(looped: &Loop, point: Point) -> Command<L> {
    invariants_at(looped, point, |invariant| {
        let no_loop = &mut |_: &Loop| unreachable!("an annotation holds no loop");
        let mut checks = Command::replace_loops(&invariant.checks, no_loop);
        if point == Point::Back {
            claim_preservation(&mut checks);
        }
        checks
    })
}

fn claim_preservation<L>(commands: &mut [Command<L>]) {
    for command in commands {
        if let Command::If(_, then, _) = command {
            claim_preservation(then);
        } else if let Command::Check(check) = command
            && check.claim == Claim::InvariantEntry
        {
            check.claim = Claim::InvariantPreserved;
        }
    }
}

fn invariants_at<L>(
    looped: &Loop,
    point: Point,
    commands: impl Fn(&Invariant) -> Vec<Command<L>>,
) -> Command<L> {
    let mark = |event| Mark::new(looped.activation, event);
    let each = looped.invariants.iter().map(|own| {
        let event = Event::Invariant { span: own.span, offered: own.offered };
        Command::Mark(mark(event).into(), commands(own))
    });
    let all = mark(Event::Loop { header: looped.header, point });
    Command::Mark(Mark { terms: looped.watched.clone(), ..all }.into(), each.collect())
}
