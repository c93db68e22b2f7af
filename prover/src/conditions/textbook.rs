//! Weakest preconditions by backward substitution, as textbooks give them. They can grow
//! exponentially, so they are for reading, and for checking the kernel's passes against.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use vcgen_kernel::{Command, Core, Label, Loop, Point, Variable, invariant_checks, writes};
use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;

const LARGEST_CONDITION: u32 = 200_000;

/// What a condition is about. A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// All that has not yet passed a loop on its way back.
    Start,
    Entry(Span),
    Preservation(Span),
    Exit(Span),
}

type Conditions = BTreeMap<Stage, Term>;

/// `None` if they grow too large.
pub(super) fn conditions(core: &mut Core) -> Option<Conditions> {
    let Core { terms, variables, commands, .. } = core;
    let mut calculus = Calculus { terms, variables, exits: FxHashMap::default() };
    let mut conditions = calculus.weakest(commands, Conditions::new())?;
    // A constant of one branch may be named on the other too, where its value does not matter.
    for constant in
        conditions.values().flat_map(|&own| calculus.terms.free(own)).copied().collect::<Vec<_>>()
    {
        conditions = calculus.declare(constant, None, conditions);
    }
    Some(conditions)
}

struct Calculus<'a> {
    terms: &'a mut Terms,
    variables: &'a FxHashMap<Term, Variable>,
    /// What must hold at the end of each block around the current command.
    exits: FxHashMap<Label, Conditions>,
}

impl Calculus<'_> {
    fn weakest(&mut self, commands: &[Command], mut after: Conditions) -> Option<Conditions> {
        for command in commands.iter().rev() {
            after = match command {
                Command::Assume(fact) => self.given(*fact, after),
                Command::Check(check) => {
                    let rest = after.remove(&Stage::Start).unwrap_or(Term::TRUE);
                    let known = if check.claim.is_assumed() { check.goal } else { Term::TRUE };
                    let mut before = self.given(known, after);
                    before.insert(Stage::Start, self.terms.and(check.goal, rest));
                    before
                }
                Command::Declare(variable, value) => self.declare(*variable, *value, after),
                Command::Assign(variable, value) => self.assign(*variable, Some(*value), after),
                Command::Havoc(variable) => self.assign(*variable, None, after),
                Command::If(test, then, otherwise) => {
                    let arms =
                        [self.weakest(then, after.clone())?, self.weakest(otherwise, after)?];
                    self.split(*test, arms)
                }
                Command::Block(label, inner) => {
                    self.exits.insert(*label, after.clone());
                    self.weakest(inner, after)?
                }
                Command::Exit(label) => self.exits[label].clone(),
                Command::Stop => Conditions::new(),
                Command::Aside(inner) => {
                    let own = self.weakest(inner, Conditions::new())?;
                    self.both(own, after)
                }
                Command::Mark(_, inner) => self.weakest(inner, after)?,
                Command::Loop(looped) => self.looped(looped, after)?,
            };
            after.values().all(|&own| self.terms.size(own) <= LARGEST_CONDITION).then_some(())?;
        }
        Some(after)
    }

    /// `I && forall W :: I ==> if condition then wp(body, I) else Q`
    fn looped(&mut self, looped: &Loop, after: Conditions) -> Option<Conditions> {
        let (header, outer) = (looped.header, self.exits.clone());
        self.exits.insert(looped.exit, after);
        for (label, conditions) in self.exits.clone() {
            let relabelled = self.relabel(conditions, Stage::Exit(header));
            self.exits.insert(label, relabelled);
        }
        let back =
            [&looped.body[..], &[invariant_checks(looped, Point::Back)], &looped.descent].concat();
        let arms = [self.weakest(&back, Conditions::new())?, self.exits[&looped.exit].clone()];
        let from_guard = self.split(looped.condition, arms);
        self.exits = outer;

        let facts = looped.given.iter().chain(looped.invariants.iter().map(|own| &own.holds));
        let mut head: Vec<_> = writes(looped).into_iter().map(Command::Havoc).collect();
        head.extend(facts.map(|&fact| Command::Assume(fact)).chain(looped.guard.clone()));
        let from_head = self.weakest(&head, from_guard)?;
        let from_head = self.relabel(from_head, Stage::Preservation(header));
        let from_entry = self.weakest(&[invariant_checks(looped, Point::Entry)], from_head)?;
        Some(self.relabel(from_entry, Stage::Entry(header)))
    }

    /// `Q[value / variable]`; with no value, a new unknown stands for any.
    fn declare(
        &mut self,
        variable: Term,
        value: Option<Term>,
        mut after: Conditions,
    ) -> Conditions {
        let value = value.unwrap_or_else(|| self.terms.unknown_like(variable));
        after.values_mut().for_each(|own| *own = self.terms.substitute(*own, &[(variable, value)]));
        after
    }

    fn assign(&mut self, variable: Term, value: Option<Term>, mut after: Conditions) -> Conditions {
        for &(alias, update) in self.variables[&variable].aliases.iter().rev() {
            after = self.declare(alias, Some(update), after);
        }
        self.declare(variable, value, after)
    }

    fn given(&mut self, premise: Term, mut conditions: Conditions) -> Conditions {
        conditions.values_mut().for_each(|own| *own = self.terms.implies(premise, *own));
        conditions
    }

    fn split(&mut self, test: Term, [then, otherwise]: [Conditions; 2]) -> Conditions {
        let negation = self.terms.not(test);
        let (then, otherwise) = (self.given(test, then), self.given(negation, otherwise));
        self.both(then, otherwise)
    }

    fn relabel(&mut self, mut conditions: Conditions, stage: Stage) -> Conditions {
        let formula = conditions.remove(&Stage::Start).unwrap_or(Term::TRUE);
        self.both(conditions, [(stage, formula)].into())
    }

    fn both(&mut self, mut first: Conditions, second: Conditions) -> Conditions {
        for (stage, formula) in second {
            let known = first.entry(stage).or_insert(Term::TRUE);
            *known = self.terms.and(*known, formula);
        }
        first
    }
}
