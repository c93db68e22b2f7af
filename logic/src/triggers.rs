//! Chooses the terms whose appearance makes the solver instantiate a quantifier.
//!
//! It changes a quantifier only by the methods of [`Quantified`], which keep its meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::prepare::Triggers;
use crate::quantifier::Quantified;
use crate::{Op, Sort, Term, Terms};

const MOST_TRIGGERS: usize = 8;
const MOST_SHIFTED_COPIES: usize = 3;
/// Past this the search is quadratic to no purpose, and the solver chooses.
const MOST_CANDIDATES: usize = 64;

/// Which triggers to accept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matching {
    /// None that its own instances match again.
    Cautious,
    /// Those too; the solver's limit on generations ends the loop.
    Liberal,
}

impl Triggers for Matching {
    fn choose(&self, terms: &mut Terms, quantified: &Quantified) -> Vec<Quantified> {
        let plain = Search::new(terms, quantified.clone());
        let mut copies = Vec::from_iter(plain.triggered(terms, *self));
        let computed = plain.computed_operands(terms);
        for &subscript in computed.iter().take(MOST_SHIFTED_COPIES) {
            let shifted = quantified.shifted(terms, subscript);
            copies
                .extend(shifted.and_then(|copy| Search::new(terms, copy).triggered(terms, *self)));
        }
        if copies.is_empty() && !computed.is_empty() {
            let purified = quantified.purified(terms, &computed);
            copies.extend(Search::new(terms, purified).triggered(terms, Self::Cautious));
        }
        if copies.is_empty() {
            copies.extend(plain.triggered(terms, Self::Liberal));
        }
        if copies.is_empty() || *self == Self::Liberal {
            copies.extend(plain.by_arithmetic(terms).triggered(terms, *self));
        }
        copies
    }
}

struct Search {
    quantified: Quantified,
    /// The calls and subscripts that hold one of the variables and none of an inner quantifier's.
    uses: Vec<Term>,
    /// The subterms that may stand in a trigger.
    matchable: FxHashSet<Term>,
}

impl Search {
    fn new(terms: &Terms, quantified: Quantified) -> Self {
        let body = quantified.body();
        let mut search = Self { quantified, uses: Vec::new(), matchable: FxHashSet::default() };
        for term in terms.subterms(&[body], &mut FxHashSet::default()) {
            let (op, operands) = terms.view(term);
            let is_open = search.is_open(terms, term);
            let is_use = matches!(op, Op::Select | Op::Apply(_));
            let can_match = match op {
                Op::Bound(_) | Op::Select | Op::Apply(_) | Op::Component(_) | Op::Store => true,
                Op::Bool(_) | Op::Int(_) | Op::Real(_) | Op::Text(_) | Op::Fill => true,
                Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::Tuple => !is_open,
                Op::Divide | Op::Modulo => !is_open,
                _ => false,
            };
            // A closed term gets a name if it needs one.
            let has_matchable_parts = operands.iter().all(|part| search.matchable.contains(part));
            if terms.is_closed(term) || can_match && has_matchable_parts {
                search.matchable.insert(term);
            }
            let is_row = matches!(terms.sort(term), Sort::Map(_));
            if is_use && is_open && !is_row && terms.stands_alone(term) {
                search.uses.push(term);
            }
        }
        search.uses.truncate(MOST_CANDIDATES);
        search
    }

    /// With no call or subscript to go by, `n % d` is the next best thing.
    fn by_arithmetic(mut self, terms: &Terms) -> Self {
        self.uses.clear();
        for term in terms.subterms(&[self.quantified.body()], &mut FxHashSet::default()) {
            let (op, operands) = terms.view(term);
            if matches!(op, Op::Divide | Op::Modulo)
                && self.is_open(terms, term)
                && terms.as_int(operands[1]).is_none()
                && operands.iter().all(|operand| self.matchable.contains(operand))
            {
                self.matchable.insert(term);
                self.uses.push(term);
            }
        }
        self.uses.truncate(MOST_CANDIDATES);
        self
    }

    fn is_open(&self, terms: &Terms, term: Term) -> bool {
        terms.free(term).iter().any(|free| self.quantified.variables().contains(free))
    }

    fn triggered(&self, terms: &Terms, choice: Matching) -> Option<Quantified> {
        let is_usable = |&candidate: &Term| {
            self.matchable.contains(&candidate)
                && (choice == Matching::Liberal || !self.loops(terms, candidate))
        };
        let usable: Vec<_> = self.uses.iter().copied().filter(is_usable).collect();
        // `p[k]` matches wherever `a[p[k]]` does.
        let is_needless = |&candidate: &Term| {
            let holds_as_much = |&part: &Term| terms.free(part) == terms.free(candidate);
            terms
                .operands(candidate)
                .iter()
                .any(|part| usable.contains(part) && holds_as_much(part))
        };
        let candidates: Vec<_> = usable.iter().copied().filter(|term| !is_needless(term)).collect();
        let triggers = self.smallest_covers(terms, &candidates);
        (!triggers.is_empty()).then(|| self.quantified.clone().with_triggers(triggers))
    }

    /// The sets of fewest candidates that hold every variable.
    fn smallest_covers(&self, terms: &Terms, candidates: &[Term]) -> Vec<Vec<Term>> {
        let holds = |term: Term, variable: Term| terms.free(term).contains(&variable);
        let missing = |cover: &[Term]| {
            self.quantified
                .variables()
                .iter()
                .copied()
                .find(|&variable| !cover.iter().any(|&term| holds(term, variable)))
        };
        let mut covers = vec![Vec::new()];
        for _ in self.quantified.variables() {
            let mut longer = Vec::new();
            for cover in covers.iter().take(MOST_CANDIDATES) {
                let Some(variable) = missing(cover) else { continue };
                let extensions = candidates.iter().filter(|&&term| holds(term, variable));
                longer.extend(extensions.map(|&term| [&cover[..], &[term]].concat()));
            }
            let complete = longer.iter().filter(|cover| missing(cover).is_none());
            let complete: Vec<_> = complete.take(MOST_TRIGGERS).cloned().collect();
            if !complete.is_empty() {
                return complete;
            }
            covers = longer;
        }
        Vec::new()
    }

    /// Whether an instance holds a new term that matches again, as `a[k + 1]` does `a[k]`.
    fn loops(&self, terms: &Terms, candidate: Term) -> bool {
        self.uses.iter().any(|&other| {
            let mut bindings = FxHashMap::default();
            self.matches(terms, candidate, other, &mut bindings)
                && (self.quantified.variables().iter().filter_map(|own| bindings.get(own))).any(
                    |&value| self.is_open(terms, value) && !matches!(terms.op(value), Op::Bound(_)),
                )
        })
    }

    fn matches(
        &self,
        terms: &Terms,
        pattern: Term,
        term: Term,
        bindings: &mut FxHashMap<Term, Term>,
    ) -> bool {
        if !self.is_open(terms, pattern) {
            return pattern == term;
        }
        // Every part of the pattern is remembered, so that a shared one is walked once.
        if let Some(earlier) = bindings.insert(pattern, term) {
            return earlier == term;
        }
        if self.quantified.variables().contains(&pattern) {
            return true;
        }
        let mut pairs = terms.operands(pattern).iter().zip(terms.operands(term));
        terms.op(pattern) == terms.op(term)
            && pairs.all(|(&pattern, &term)| self.matches(terms, pattern, term, bindings))
    }

    /// The subscripts and arguments that do arithmetic on a variable, as `k + 1` in `a[k + 1]`.
    fn computed_operands(&self, terms: &Terms) -> Vec<Term> {
        let (mut computed, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = self.uses.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            for &operand in terms.operands(term) {
                if self.matchable.contains(&operand) || !seen.insert(operand) {
                    continue;
                }
                match terms.view(operand) {
                    (Op::Select, _) if matches!(terms.sort(operand), Sort::Map(_)) => {
                        pending.push(operand);
                    }
                    (Op::Select | Op::Apply(_), _) => {}
                    _ => computed.push(operand),
                }
            }
        }
        computed
    }
}
