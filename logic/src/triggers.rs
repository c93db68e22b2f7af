//! Chooses the terms whose appearance makes the solver instantiate a quantifier.
//!
//! The result is always equivalent to the quantifier, so a poor choice costs proofs, not soundness.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::quantifier::Quantified;
use crate::{Op, Sort, Term, Terms};

const MOST_TRIGGERS: usize = 8;
const MOST_SHIFTED_COPIES: usize = 3;
/// Past this the search is quadratic to no purpose, and the solver chooses.
const MOST_CANDIDATES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Triggers {
    /// None that its own instances match again.
    Cautious,
    /// Those too; the solver's limit on generations ends the loop.
    Liberal,
}

pub(crate) fn with_triggers(terms: &mut Terms, quantified: Quantified, choice: Triggers) -> Term {
    let Quantified { mut variables, body, .. } = quantified;
    let body = read_through_stores(terms, body);
    variables.retain(|variable| terms.free(body).contains(variable));
    let plain = Search::new(terms, &variables, body);
    let mut copies = Vec::new();
    copies.extend(plain.triggered(terms, choice));
    for subscript in plain.computed_operands(terms).into_iter().take(MOST_SHIFTED_COPIES) {
        copies.extend(plain.shifted(terms, subscript).and_then(|it| it.triggered(terms, choice)));
    }
    if copies.is_empty() {
        copies.extend(plain.purified(terms));
    }
    if copies.is_empty() {
        copies.extend(plain.triggered(terms, Triggers::Liberal));
    }
    if copies.is_empty() || choice == Triggers::Liberal {
        copies.extend(plain.by_arithmetic(terms).triggered(terms, choice));
    }
    if copies.is_empty() { terms.forall(&variables, body) } else { terms.all(&copies) }
}

/// `a[i := v][k]` becomes `if i == k then v else a[k]`, whose `a[k]` can match.
fn read_through_stores(terms: &mut Terms, body: Term) -> Term {
    let mut replacements = Vec::new();
    for term in terms.subterms(&[body], &mut FxHashSet::default()) {
        if let (Op::Select, &[map, key]) = terms.view(term)
            && let (Op::Store, &[below, written, value]) = terms.view(map)
            && !terms.is_value(map)
            && !terms.is_closed(key)
        {
            let (is_written, unwritten) = (terms.equal(written, key), terms.select(below, key));
            replacements.push((term, terms.choose(is_written, value, unwritten)));
        }
    }
    if replacements.is_empty() {
        return body;
    }
    let body = terms.substitute(body, &replacements);
    read_through_stores(terms, body)
}

struct Search {
    variables: Vec<Term>,
    body: Term,
    /// The calls and subscripts that hold one of the variables and none of an inner quantifier's.
    uses: Vec<Term>,
    /// The subterms that may stand in a trigger.
    matchable: FxHashSet<Term>,
}

impl Search {
    fn new(terms: &Terms, variables: &[Term], body: Term) -> Self {
        let mut search = Self {
            variables: variables.to_vec(),
            body,
            uses: Vec::new(),
            matchable: FxHashSet::default(),
        };
        for term in terms.subterms(&[body], &mut FxHashSet::default()) {
            let (op, operands) = terms.view(term);
            let is_open = search.is_open(terms, term);
            let is_use = matches!(op, Op::Select | Op::Apply(_));
            let can_match = match op {
                Op::Bound(_) | Op::Select | Op::Apply(_) | Op::Component(_) | Op::Store => true,
                Op::Bool(_) | Op::Int(_) | Op::Text(_) | Op::Fill => true,
                Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::Tuple => !is_open,
                Op::Divide | Op::Modulo => !is_open,
                _ => false,
            };
            if can_match && operands.iter().all(|operand| search.matchable.contains(operand)) {
                search.matchable.insert(term);
            }
            let in_scope = |free| variables.contains(free) || terms.free(body).contains(free);
            let is_row = matches!(terms.sort(term), Sort::Map(_));
            if is_use && is_open && !is_row && terms.free(term).iter().all(in_scope) {
                search.uses.push(term);
            }
        }
        search.uses.truncate(MOST_CANDIDATES);
        search
    }

    /// With no call or subscript to go by, `n % d` is the next best thing.
    fn by_arithmetic(mut self, terms: &Terms) -> Self {
        self.uses.clear();
        for term in terms.subterms(&[self.body], &mut FxHashSet::default()) {
            let (op, operands) = terms.view(term);
            if matches!(op, Op::Divide | Op::Modulo)
                && self.is_open(terms, term)
                && terms.as_int(operands[1]).is_none()
                && operands.iter().all(|operand| self.matchable.contains(operand))
                && terms.free(term).iter().all(|free| terms.free(self.body).contains(free))
            {
                self.matchable.insert(term);
                self.uses.push(term);
            }
        }
        self
    }

    fn is_open(&self, terms: &Terms, term: Term) -> bool {
        terms.free(term).iter().any(|free| self.variables.contains(free))
    }

    fn triggered(&self, terms: &mut Terms, choice: Triggers) -> Option<Term> {
        let is_usable = |&candidate: &Term| {
            self.matchable.contains(&candidate)
                && (choice == Triggers::Liberal || !self.loops(terms, candidate))
        };
        let usable: Vec<_> = self.uses.iter().copied().filter(is_usable).collect();
        // `p[k]` matches wherever `a[p[k]]` does.
        let is_needless = |&candidate: &Term| {
            let holds_as_much = |&it: &Term| terms.free(it) == terms.free(candidate);
            terms.operands(candidate).iter().any(|it| usable.contains(it) && holds_as_much(it))
        };
        let candidates: Vec<_> = usable.iter().copied().filter(|it| !is_needless(it)).collect();
        let triggers = self.smallest_covers(terms, &candidates);
        (!triggers.is_empty()).then(|| terms.forall_with(&self.variables, self.body, &triggers))
    }

    /// The sets of fewest candidates that hold every variable.
    fn smallest_covers(&self, terms: &Terms, candidates: &[Term]) -> Vec<Vec<Term>> {
        let holds = |term: Term, variable: Term| terms.free(term).contains(&variable);
        let missing = |cover: &[Term]| {
            self.variables.iter().copied().find(|&it| !cover.iter().any(|&term| holds(term, it)))
        };
        let mut covers = vec![Vec::new()];
        for _ in &self.variables {
            let mut longer = Vec::new();
            for cover in covers.iter().take(MOST_CANDIDATES) {
                let Some(variable) = missing(cover) else { continue };
                let extensions = candidates.iter().filter(|&&it| holds(it, variable));
                longer.extend(extensions.map(|&it| [&cover[..], &[it]].concat()));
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
                && bindings
                    .values()
                    .any(|&it| self.is_open(terms, it) && !matches!(terms.op(it), Op::Bound(_)))
        })
    }

    fn matches(
        &self,
        terms: &Terms,
        pattern: Term,
        term: Term,
        bindings: &mut FxHashMap<Term, Term>,
    ) -> bool {
        if self.variables.contains(&pattern) {
            return *bindings.entry(pattern).or_insert(term) == term;
        }
        if !self.is_open(terms, pattern) {
            return pattern == term;
        }
        let mut pairs = terms.operands(pattern).iter().zip(terms.operands(term));
        terms.op(pattern) == terms.op(term)
            && pairs.all(|(&pattern, &term)| self.matches(terms, pattern, term, bindings))
    }

    /// The subscripts and arguments that do arithmetic on a variable, as `k + 1` in `a[k + 1]`.
    fn computed_operands(&self, terms: &Terms) -> Vec<Term> {
        let mut computed = Vec::new();
        let mut pending: Vec<_> = self.uses.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            for &operand in terms.operands(term) {
                if self.matchable.contains(&operand) || computed.contains(&operand) {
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

    /// The same quantifier over `j = k + c` or `j = c - k` in the place of `k`.
    fn shifted(&self, terms: &mut Terms, subscript: Term) -> Option<Self> {
        let own = |free: &Term| self.variables.contains(free);
        let variable = terms.free(subscript).iter().copied().rfind(own)?;
        let fresh = terms.variable("j", Sort::Int);
        let inverse = invert(terms, subscript, variable, fresh)?;
        let body = terms.substitute(self.body, &[(subscript, fresh), (variable, inverse)]);
        let renamed = |&it: &Term| if it == variable { fresh } else { it };
        Some(Self::new(terms, &self.variables.iter().map(renamed).collect::<Vec<_>>(), body))
    }

    /// `forall k :: a[k] <= a[k + 1]` becomes `forall k, j :: j == k + 1 ==> a[k] <= a[j]`, which
    /// waits for both terms and so makes none.
    fn purified(&self, terms: &mut Terms) -> Option<Term> {
        let mut variables = self.variables.clone();
        let (mut replacements, mut equations) = (Vec::new(), Vec::new());
        for operand in self.computed_operands(terms) {
            let fresh = terms.variable("j", terms.sort(operand).clone());
            variables.push(fresh);
            replacements.push((operand, fresh));
            equations.push(terms.equal(fresh, operand));
        }
        if replacements.is_empty() {
            return None;
        }
        let (premise, body) = (terms.all(&equations), terms.substitute(self.body, &replacements));
        let body = terms.implies(premise, body);
        Self::new(terms, &variables, body).triggered(terms, Triggers::Cautious)
    }
}

/// The value of `variable` at which `term` equals `target`, if `term` only adds to or negates it.
fn invert(terms: &mut Terms, term: Term, variable: Term, target: Term) -> Option<Term> {
    let holds = |terms: &Terms, term| terms.free(term).contains(&variable);
    let (inner, target) = match terms.view(term) {
        _ if term == variable => return Some(target),
        (Op::Negate, &[inner]) => (inner, terms.negate(target)),
        (Op::Add, &[inner, rest]) | (Op::Add, &[rest, inner]) if !holds(terms, rest) => {
            (inner, terms.subtract(target, rest))
        }
        (Op::Subtract, &[inner, rest]) if !holds(terms, rest) => (inner, terms.add(target, rest)),
        (Op::Subtract, &[rest, inner]) if !holds(terms, rest) => {
            (inner, terms.subtract(rest, target))
        }
        _ => return None,
    };
    invert(terms, inner, variable, target)
}
