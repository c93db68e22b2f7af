//! The symbolic state: what names hold, which paths reach here, and what is known on them.

use std::mem::replace;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vcgen_logic::{Op, Sort, Term};
use vcgen_specs::Span;
use vcgen_specs::program::VarId;

use super::aliasing::Location;
use super::values::Symbolic;
use super::{Check, Claim, Cut, Gate, GateKind, Lowering, Step};

/// A larger term gets a name, so that its uses stay small and can stand in triggers.
const LARGEST_INLINE_TERM: u32 = 7;

pub(super) type Store = imbl::OrdMap<VarId, Symbolic>;

/// How an expression's names are read.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) values: Store,
    /// The parameters and imports at entry.
    pub(super) old: Store,
    pub(super) is_old: bool,
    /// In a callee's contract, where its own names are.
    pub(super) locations: Rc<FxHashMap<VarId, Location>>,
}

/// A point from which paths diverge.
pub(super) struct Fork {
    values: Store,
    trail_length: usize,
}

/// A state in which a join is reached.
#[derive(Clone)]
pub(super) struct Path {
    pub(super) guard: Term,
    values: Store,
}

impl Lowering<'_> {
    pub(super) fn read(&mut self, variable: VarId) -> Symbolic {
        let old = self.scope.is_old.then(|| self.scope.old.get(&variable)).flatten();
        match old.or_else(|| self.scope.values.get(&variable)) {
            Some(value) => value.clone(),
            None => self.unknown_value(variable),
        }
    }

    /// Gives a new name its first value.
    pub(super) fn declare(&mut self, variable: VarId, mut value: Symbolic) {
        value.term = self.abbreviate(&self.program[variable].name, value.term);
        self.scope.values.insert(variable, value);
        self.trail.push(variable);
    }

    /// Changes this name alone; `write` changes the names that overlap it too.
    pub(super) fn set(&mut self, variable: VarId, term: Term) {
        let lengths = self.read(variable).lengths;
        self.declare(variable, Symbolic { term, lengths });
    }

    pub(super) fn abbreviate(&mut self, name: &str, term: Term) -> Term {
        let terms = &mut self.terms;
        let is_plain = terms.size(term) <= LARGEST_INLINE_TERM
            && *terms.op(term) != Op::If
            && !terms.has_quantifier(term)
            && !matches!(terms.sort(term), Sort::Map(_));
        let is_atomic = terms.is_value(term) || terms.is_unknown(term);
        if is_plain || is_atomic || !self.abbreviates || !terms.is_closed(term) {
            return term;
        }
        *self.abbreviated.entry(term).or_insert_with(|| {
            let unknown = terms.unknown(name, terms.sort(term).clone());
            self.theory.abbreviations.insert(unknown, term);
            unknown
        })
    }

    pub(super) fn assume(&mut self, fact: Term) {
        for conjunct in self.terms.conjuncts(fact) {
            if let (Op::Equal, &[a, b]) = self.terms.view(conjunct) {
                let is_guess = |&(unknown, value): &(Term, Term)| {
                    self.terms.is_unknown(unknown) && self.terms.is_value(value)
                };
                self.theory.likely_values.extend([(a, b), (b, a)].into_iter().filter(is_guess));
            }
            let guarded = self.terms.implies(self.guard, conjunct);
            if guarded != Term::TRUE {
                self.steps.push(Step::Assume(guarded));
            }
        }
    }

    pub(super) fn check(&mut self, claim: Claim, span: Span, part: Span, goal: Term) {
        self.steps.push(Step::Check(self.checks.len()));
        let (activation, guard) = (self.frame.activation, self.guard);
        // As where a quantifier ranges over exactly an array's subscripts.
        let known = self.terms.conjuncts(guard);
        let is_known = self.terms.conjuncts(goal).iter().all(|it| known.contains(it));
        let goal = if is_known { Term::TRUE } else { goal };
        self.checks.push(Check {
            activation,
            claim,
            span,
            part,
            guard,
            goal,
            measures: Default::default(),
        });
    }

    pub(super) fn check_descent_of(
        &mut self,
        measures: [Vec<Term>; 2],
        claim: Claim,
        span: Span,
        goal: Term,
    ) {
        self.check(claim, span, span, goal);
        if let Some(check) = self.checks.last_mut() {
            check.measures = measures;
        }
    }

    /// For an annotation that the steps from `before` have assumed.
    pub(super) fn note_gate(&mut self, kind: GateKind, span: Span, before: usize, wanted: Term) {
        let (activation, after) = (self.frame.activation, self.steps.len());
        let condition = self.terms.and(self.guard, wanted);
        self.gates.push(Gate { activation, kind, span, before, after, condition });
    }

    /// Gives the locations any values.
    pub(super) fn cut(&mut self, span: Span, locations: &[Location]) -> &mut Cut {
        let unknowns = locations.iter().map(|location| self.havoc(location)).collect();
        let mut values: Vec<_> = locations.iter().map(|it| (it.root, self.read(it.root))).collect();
        values.dedup();
        let (step, guard) = (self.steps.len(), self.guard);
        self.cuts.push_mut(Cut {
            span,
            is_loop: false,
            callee: None,
            step,
            guard,
            unknowns,
            values,
        })
    }

    /// Nothing that `lower` assumes or checks is known after it.
    pub(super) fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.steps.push(Step::Open);
        let result = lower(self);
        self.steps.push(Step::Close);
        result
    }

    /// For expressions that are proved defined elsewhere.
    pub(super) fn unchecked<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.checks_definedness, false);
        let result = lower(self);
        self.checks_definedness = outer;
        result
    }

    /// For another routine's contract or definition, which its own proof shows to be defined.
    pub(super) fn within<T>(&mut self, scope: Scope, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.scope, scope);
        let result = self.unchecked(lower);
        self.scope = outer;
        result
    }

    pub(super) fn narrow_guard(&mut self, outer: Term, condition: Term) -> Term {
        let guard = self.terms.and(outer, condition);
        self.set_guard(guard)
    }

    fn set_guard(&mut self, guard: Term) -> Term {
        // A name would hide from the triggers on which side of an implication a quantifier is.
        let keeps_form = self.terms.has_quantifier(guard);
        self.guard = if keeps_form { guard } else { self.abbreviate("reached", guard) };
        self.guard
    }

    pub(super) fn fork(&self) -> Fork {
        Fork { values: self.scope.values.clone(), trail_length: self.trail.len() }
    }

    pub(super) fn path(&self) -> Path {
        Path { guard: self.guard, values: self.scope.values.clone() }
    }

    /// Ends the current path here, to be taken up by a join.
    pub(super) fn jump(&mut self) -> Path {
        let path = self.path();
        self.guard = Term::FALSE;
        path
    }

    pub(super) fn resume(&mut self, path: Path) {
        (self.guard, self.scope.values) = (path.guard, path.values);
    }

    /// Goes on from whichever of the paths, which exclude each other, was taken since the fork.
    pub(super) fn join(&mut self, fork: Fork, mut paths: Vec<Path>) {
        paths.retain(|path| path.guard != Term::FALSE);
        let guards: Vec<_> = paths.iter().map(|path| path.guard).collect();
        self.join_values(fork, &paths, &guards);
        let guard = self.terms.any(&guards);
        self.set_guard(guard);
    }

    /// A path's selector holds if that path was taken, and fails if a later one was.
    fn join_values(&mut self, fork: Fork, paths: &[Path], selectors: &[Term]) {
        let mut written = self.trail.split_off(fork.trail_length);
        written.sort_unstable();
        written.dedup();
        written.retain(|variable| fork.values.contains_key(variable));
        self.scope.values = fork.values;
        for variable in written {
            let before = self.read(variable).term;
            let value = |path: &Path| path.values.get(&variable).map_or(before, |it| it.term);
            let mut joined = paths.last().map_or(before, value);
            for (path, &selector) in paths.iter().zip(selectors).rev().skip(1) {
                joined = self.terms.choose(selector, value(path), joined);
            }
            self.set(variable, joined);
        }
    }

    pub(super) fn branch<A, B>(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> A,
        otherwise: impl FnOnce(&mut Self) -> B,
    ) -> (A, B) {
        if !self.checks_definedness {
            // Such expressions have no effects either.
            return (then(self), otherwise(self));
        }
        let (outer, fork) = (self.guard, self.fork());
        let entered = self.narrow_guard(outer, condition);
        let first = then(self);
        let first_path = self.path();

        self.scope.values = fork.values.clone();
        let negation = self.terms.not(condition);
        let passed = self.narrow_guard(outer, negation);
        let second = otherwise(self);
        let paths = [first_path, self.path()];

        let selector = match [paths[0].guard, paths[1].guard] {
            [Term::FALSE, _] => Term::FALSE,
            [_, Term::FALSE] => Term::TRUE,
            _ => condition,
        };
        self.join_values(fork, &paths, &[selector, Term::TRUE]);
        if [paths[0].guard, paths[1].guard] == [entered, passed] {
            self.guard = outer;
        } else {
            let guard = self.terms.or(paths[0].guard, paths[1].guard);
            self.set_guard(guard);
        }
        (first, second)
    }

    pub(super) fn when<T>(&mut self, condition: Term, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.branch(condition, lower, |_| ()).0
    }
}
