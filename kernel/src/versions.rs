//! Takes the variables and the control flow out of loop-free core, by running it on terms.
//!
//! The state maps each variable to a closed term, and a *guard* says when the current point is
//! reached. A large term gets a name, which is the variable's next version, and paths are joined
//! where they meet. So the result grows linearly.

use std::mem::take;

use rustc_hash::FxHashMap;
use vcgen_logic::{Op, Term, Terms, Theory};

use crate::conditions::{CheckId, Conditions, GuardedCheck, Marked, Step};
use crate::core::{Check, Command, Core, Label, LoopFree, Variable};
use crate::marks::Mark;

/// Of the conditions around a check, so many of the innermost are searched for its goal.
const MOST_SEARCHED_CONDITIONS: usize = 32;
const MOST_CHECKS_UNDER_A_BARE_GUARD: usize = 4;

type State = imbl::OrdMap<Term, Term>;

pub fn number_versions(core: Core<LoopFree>) -> Conditions {
    let Core { terms, theory, variables, activations, commands } = core;
    let (steps, checks, marks) = Default::default();
    let mut numbering = Numbering {
        result: Conditions { terms, theory, steps, checks, activations, marks },
        variables: &variables,
        constants: FxHashMap::default(),
        path: Path { guard: Term::TRUE, state: State::new() },
        trail: Vec::new(),
        exits: Vec::new(),
        stops: 0,
        known: Vec::new(),
    };
    numbering.run(&commands);
    let Numbering { mut result, constants, .. } = numbering;
    result.theory.substitute(&mut result.terms, &constants);
    result
}

#[derive(Clone)]
struct Path {
    guard: Term,
    state: State,
}

/// A point from which paths diverge, with the lengths of the lists there.
struct Fork {
    path: Path,
    trail: usize,
    exits: usize,
    stops: usize,
}

struct Numbering<'a> {
    result: Conditions,
    variables: &'a FxHashMap<Term, Variable>,
    /// A constant has one value on all paths, so it needs no join.
    constants: FxHashMap<Term, Term>,
    path: Path,
    /// The variables written so far, which tells a join what may differ.
    trail: Vec<Term>,
    /// The paths that wait for the end of a block.
    exits: Vec<(Label, Path)>,
    /// How many paths have stopped whose guards the present guard may still cover.
    stops: usize,
    /// The conjuncts of the conditions around the current point.
    known: Vec<Term>,
}

impl Numbering<'_> {
    fn run(&mut self, commands: &[Command<LoopFree>]) {
        commands.iter().for_each(|command| self.command(command));
    }

    fn command(&mut self, command: &Command<LoopFree>) {
        match command {
            Command::Assume(fact) => {
                let fact = self.value(*fact);
                self.assume(fact);
            }
            Command::Check(check) => self.check(check),
            &Command::Declare(variable, value) => {
                let value = match value {
                    Some(value) => self.value(value),
                    None => self.terms().unknown_like(variable),
                };
                self.set(variable, value);
            }
            &Command::Assign(variable, value) => {
                let value = self.value(value);
                self.assign(variable, value);
            }
            &Command::Havoc(variable) => {
                let value = self.terms().unknown_like(variable);
                self.assign(variable, value);
            }
            Command::If(condition, then, otherwise) => self.branch(*condition, then, otherwise),
            Command::Block(label, inner) => self.block(*label, inner),
            Command::Exit(label) => {
                self.exits.push((*label, self.path.clone()));
                self.path.guard = Term::FALSE;
            }
            Command::Stop => (self.path.guard, self.stops) = (Term::FALSE, self.stops + 1),
            Command::Aside(inner) => {
                let fork = self.fork();
                self.result.steps.push(Step::Open);
                self.run(inner);
                self.result.steps.push(Step::Close);
                assert!(self.exits.len() == fork.exits, "nothing exits an aside");
                self.trail.truncate(fork.trail);
                (self.path, self.stops) = (fork.path, fork.stops);
            }
            Command::Mark(mark, inner) => self.mark(mark, inner),
            Command::Loop(never) => match *never {},
        }
    }

    fn terms(&mut self) -> &mut Terms {
        &mut self.result.terms
    }

    /// The term, with each variable's present value in its place.
    fn value(&mut self, term: Term) -> Term {
        let value = |variable: &Term| {
            let value = self.path.state.get(variable).or_else(|| self.constants.get(variable));
            (*variable, *value.expect("a variable is declared before it is read"))
        };
        let values: Vec<_> = self.result.terms.free(term).iter().map(value).collect();
        if values.is_empty() { term } else { self.terms().substitute(term, &values) }
    }

    fn set(&mut self, variable: Term, value: Term) {
        let Conditions { terms, theory, .. } = &mut self.result;
        let value = theory.abbreviate(terms, value, |terms| terms.name(variable).to_owned());
        if self.variables.contains_key(&variable) {
            self.path.state.insert(variable, value);
            self.trail.push(variable);
        } else {
            self.constants.insert(variable, value);
        }
    }

    fn assign(&mut self, variable: Term, value: Term) {
        self.set(variable, value);
        for &(alias, update) in &self.variables[&variable].aliases {
            let value = self.value(update);
            self.set(alias, value);
        }
    }

    /// `assume f` becomes `guard ==> f`.
    fn assume(&mut self, fact: Term) {
        let Conditions { terms, theory, steps, .. } = &mut self.result;
        for conjunct in terms.conjuncts(fact) {
            note_likely_value(terms, theory, conjunct);
            let guarded = terms.implies(self.path.guard, conjunct);
            steps.extend((guarded != Term::TRUE).then_some(Step::Assume(guarded)));
        }
    }

    /// `check f` becomes `guard ==> f`.
    fn check(&mut self, check: &Check) {
        let (guard, mut goal) = (self.path.guard, self.value(check.goal));
        // As where a quantifier ranges over exactly an array's subscripts.
        let known = &self.known[self.known.len().saturating_sub(MOST_SEARCHED_CONDITIONS)..];
        if self.result.terms.conjuncts(goal).iter().all(|conjunct| known.contains(conjunct)) {
            goal = Term::TRUE;
        }
        let operands = check.operands.each_ref().map(|terms| self.values(terms));
        let (formula, step) = (self.terms().implies(guard, goal), self.result.steps.len());
        self.result.steps.push(Step::Check(CheckId(self.result.checks.len())));
        let check = Check { goal, operands, ..*check };
        self.result.checks.push(GuardedCheck { check, guard, formula, step });
    }

    fn values(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn mark(&mut self, mark: &Mark, inner: &[Command<LoopFree>]) {
        let (position, start) = (self.result.marks.len(), self.result.steps.len());
        let empty = Mark::new(mark.activation, mark.event);
        self.result.marks.push(Marked { mark: empty, steps: 0..0, guard: Term::TRUE, inner: 0 });
        self.run(inner);
        let values =
            mark.values.iter().map(|(name, own)| (*name, own.map(|part| self.value(part))));
        let mark = Mark { values: values.collect(), terms: self.values(&mark.terms), ..*mark };
        let (steps, inner) =
            (start..self.result.steps.len(), self.result.marks.len() - position - 1);
        self.result.marks[position] = Marked { mark, steps, guard: self.path.guard, inner };
    }

    /// A name would hide from the triggers on which side of an implication a quantifier is.
    fn name_formula(&mut self, name: &str, formula: Term) -> Term {
        let Conditions { terms, theory, .. } = &mut self.result;
        if terms.has_quantifier(formula) {
            return formula;
        }
        theory.abbreviate(terms, formula, |_| name.to_owned())
    }

    fn fork(&self) -> Fork {
        let (trail, exits) = (self.trail.len(), self.exits.len());
        Fork { path: self.path.clone(), trail, exits, stops: self.stops }
    }

    /// Each arm runs under `guard && condition` or `guard && !condition`.
    fn branch(&mut self, test: Term, then: &[Command<LoopFree>], otherwise: &[Command<LoopFree>]) {
        let (test, fork) = (self.value(test), self.fork());
        // As under a quantifier's range, where a name would only give the solver more to do.
        let is_brief = then.len() + otherwise.len() <= MOST_CHECKS_UNDER_A_BARE_GUARD
            && then.iter().chain(otherwise).all(|own| matches!(own, Command::Check(_)));
        let name = |this: &mut Self, name, formula| {
            if is_brief { formula } else { this.name_formula(name, formula) }
        };
        let named = name(self, "condition", test);
        let arms =
            [(test, named, then), (self.terms().not(test), self.terms().not(named), otherwise)];
        let paths = arms.map(|(condition, named, commands)| {
            let (guard, outer) = (self.terms().and(fork.path.guard, named), self.known.len());
            self.path = Path { guard: name(self, "reached", guard), ..fork.path.clone() };
            self.known.extend(self.result.terms.conjuncts(condition));
            self.run(commands);
            self.known.truncate(outer);
            (named, self.path.clone())
        });
        self.join(fork, paths.into());
    }

    fn block(&mut self, label: Label, inner: &[Command<LoopFree>]) {
        let fork = self.fork();
        self.run(inner);
        let exits = self.exits.extract_if(fork.exits.., |(target, _)| *target == label);
        let paths = exits.map(|(_, path)| path).chain([self.path.clone()]);
        let paths = paths.map(|path| (path.guard, path)).collect();
        self.join(fork, paths);
    }

    /// Goes on from whichever of the paths, which exclude each other, was taken since the fork.
    /// Each comes with a term that holds if it was taken, and fails if a later one was.
    fn join(&mut self, fork: Fork, mut paths: Vec<(Term, Path)>) {
        paths.retain(|(_, path)| path.guard != Term::FALSE);
        let mut written = self.trail.split_off(fork.trail);
        written.sort_unstable();
        written.dedup();
        written.retain(|variable| fork.path.state.contains_key(variable));
        self.path = fork.path;
        for variable in written {
            let mut values = paths.iter().rev().map(|(taken, path)| (taken, path.state[&variable]));
            let last = values.next().map_or(self.path.state[&variable], |(_, value)| value);
            let joined = values
                .fold(last, |later, (&taken, value)| self.result.terms.choose(taken, value, later));
            self.set(variable, joined);
        }

        let guards: Vec<_> = paths.iter().map(|(_, path)| path.guard).collect();
        if self.exits.len() > fork.exits {
            let arrives = self.terms().any(&guards);
            self.path.guard = self.name_formula("reached", arrives);
        } else if take(&mut self.stops) > fork.stops {
            // The fork's guard stays, which keeps guards small: its other paths have stopped.
            let arrives = self.terms().any(&guards);
            self.assume(arrives);
        }
        self.stops = self.stops.max(fork.stops);
    }
}

/// `x == 3` suggests which calls are worth evaluating.
fn note_likely_value(terms: &Terms, theory: &mut Theory, fact: Term) {
    if let (Op::Equal, &[a, b]) = terms.view(fact) {
        let is_guess =
            |&(unknown, value): &(Term, Term)| terms.is_unknown(unknown) && terms.is_value(value);
        theory.likely_values.extend([(a, b), (b, a)].into_iter().filter(is_guess));
    }
}
