//! An opened quantifier, and the rewrites that keep its meaning.

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use crate::{Op, Sort, Term, Terms};

/// A range this short is written out, which needs no trigger.
const LONGEST_EXPANSION: u32 = 8;
/// Where the body only looks into constants, a longer range folds away.
const LONGEST_CONSTANT_EXPANSION: u32 = 4_096;
const LARGEST_EXPANDED_BODY: u32 = 400;

/// `forall variables :: body`, whose variables were made for it. Every public method gives a
/// formula that is equivalent to the quantifier from which it was opened.
#[derive(Clone, Debug)]
pub struct Quantified {
    origin: Term,
    variables: Vec<Term>,
    body: Term,
    triggers: Vec<Vec<Term>>,
}

impl Quantified {
    /// `None` if the term is no quantifier.
    pub fn open(terms: &mut Terms, origin: Term) -> Option<Self> {
        let count = Some(terms.binds(origin) as usize).filter(|&count| count > 0)?;
        let operands = terms.open(origin);
        let patterns = operands[count + 1..].iter();
        let triggers = patterns.map(|&pattern| terms.operands(pattern).to_vec()).collect();
        Some(Self {
            origin,
            variables: operands[..count].to_vec(),
            body: operands[count],
            triggers,
        })
    }

    pub fn close(&self, terms: &mut Terms) -> Term {
        terms.forall_with(&self.variables, self.body, &self.triggers)
    }

    pub fn variables(&self) -> &[Term] {
        &self.variables
    }

    pub fn body(&self) -> Term {
        self.body
    }

    pub(crate) fn triggers(&self) -> &[Vec<Term>] {
        &self.triggers
    }

    pub(crate) fn has_origin_of(&self, other: &Self) -> bool {
        self.origin == other.origin
    }

    pub(crate) fn with_body(self, body: Term) -> Self {
        Self { body, ..self }
    }

    /// Triggers say when to use a formula, and nothing of what it means.
    pub fn with_triggers(self, triggers: Vec<Vec<Term>>) -> Self {
        Self { triggers, ..self }
    }

    /// Bounds, free of this and later variables, outside which the body is true.
    pub(crate) fn range(&self, terms: &Terms, position: usize) -> Option<(Term, Term)> {
        let (variable, later) = (self.variables[position], &self.variables[position..]);
        let is_known = |bound| terms.free(bound).iter().all(|free| !later.contains(free));
        let (mut low, mut high) = (None, None);
        for conjunct in terms.conjuncts(terms.as_implication(self.body).0) {
            match terms.view(conjunct) {
                (Op::LessOrEqual, &[bound, own]) if own == variable && is_known(bound) => {
                    low = low.or(Some(bound));
                }
                (Op::LessOrEqual, &[own, bound]) if own == variable && is_known(bound) => {
                    high = high.or(Some(bound));
                }
                _ => {}
            }
        }
        low.zip(high)
    }

    /// `forall x :: p ==> forall y :: q ==> r` becomes `forall x, y :: p && q ==> r`, so that one
    /// trigger can hold both. `y` is new, so `p` cannot hold it.
    pub(crate) fn flattened(mut self, terms: &mut Terms) -> Self {
        loop {
            let (premise, conclusion) = terms.as_implication(self.body);
            let inner = Self::open(terms, conclusion).filter(|inner| inner.triggers.is_empty());
            let Some(inner) = inner else { return self };
            let (inner_premise, conclusion) = terms.as_implication(inner.body);
            let premise = terms.and(premise, inner_premise);
            self.body = terms.implies(premise, conclusion);
            self.variables.extend(inner.variables);
        }
    }

    /// The conjunction over the first variable's range, if that is constant and short.
    pub(crate) fn expanded(&self, terms: &mut Terms) -> Option<Term> {
        let (low, high) = self.range(terms, 0)?;
        let width = terms.as_int(high)? - terms.as_int(low)? + 1u32;
        let width = width.max(0.into()).to_u32().filter(|&n| n <= LONGEST_CONSTANT_EXPANSION)?;
        let is_small = width <= LONGEST_EXPANSION
            && self.variables.len() <= 2
            && terms.size(self.body) <= LARGEST_EXPANDED_BODY;
        let folds_away = || {
            let instances = u64::from(width).saturating_pow(self.variables.len() as u32);
            let subterms = terms.subterms(&[self.body], &mut FxHashSet::default());
            instances <= u64::from(LONGEST_CONSTANT_EXPANSION)
                && subterms.iter().all(|&term| terms.head(term).is_none())
        };
        if terms.has_quantifier(self.body) || !(is_small || folds_away()) {
            return None;
        }
        let instances: Vec<_> = (0..width)
            .map(|offset| {
                let value = terms.shift(low, offset);
                let body = terms.substitute(self.body, &[(self.variables[0], value)]);
                terms.forall(&self.variables[1..], body)
            })
            .collect();
        Some(terms.all(&instances))
    }

    /// `a[i := v][k]` becomes `if i == k then v else a[k]`, whose `a[k]` can match. Variables that
    /// the body lacks are dropped, since every sort has a value.
    pub(crate) fn reading_through_stores(mut self, terms: &mut Terms, work_limit: u64) -> Self {
        while terms.work() <= work_limit {
            let mut reads = terms.subterms(&[self.body], &mut FxHashSet::default());
            reads.retain(|&term| terms.stands_alone(term));
            let replacements: Vec<_> = reads
                .into_iter()
                .filter_map(|read| Some((read, read_through_stores(terms, read)?)))
                .collect();
            if replacements.is_empty() {
                break;
            }
            self.body = terms.substitute(self.body, &replacements);
        }
        self.variables.retain(|variable| terms.free(self.body).contains(variable));
        self
    }

    /// The same over `j = k + c` or `j = c - k` in the place of `k`, if that is what `subscript` is.
    pub fn shifted(&self, terms: &mut Terms, subscript: Term) -> Option<Self> {
        let is_own = |free: &Term| self.variables.contains(free);
        let variable = terms.free(subscript).iter().copied().rfind(is_own)?;
        if !self.is_in_scope(terms, subscript) || *terms.sort(subscript) != Sort::Int {
            return None;
        }
        let fresh = terms.variable("j", Sort::Int);
        let inverse = invert(terms, subscript, variable, fresh)?;
        let body = terms.substitute(self.body, &[(subscript, fresh), (variable, inverse)]);
        let renamed = |&own: &Term| if own == variable { fresh } else { own };
        let variables = self.variables.iter().map(renamed).collect();
        Some(Self { origin: self.origin, variables, body, triggers: Vec::new() })
    }

    /// `forall k :: a[k] <= a[k + 1]` becomes `forall k, j :: j == k + 1 ==> a[k] <= a[j]`, which
    /// waits for both terms and so makes none.
    pub fn purified(&self, terms: &mut Terms, operands: &[Term]) -> Self {
        let mut variables = self.variables.clone();
        let (mut replacements, mut equations) = (Vec::new(), Vec::new());
        for &operand in operands {
            if self.is_in_scope(terms, operand) {
                let fresh = terms.variable("j", terms.sort(operand).clone());
                variables.push(fresh);
                replacements.push((operand, fresh));
                equations.push(terms.equal(fresh, operand));
            }
        }
        let (premise, body) = (terms.all(&equations), terms.substitute(self.body, &replacements));
        let body = terms.implies(premise, body);
        Self { origin: self.origin, variables, body, triggers: Vec::new() }
    }

    /// Whether the term could stand in the body.
    pub(crate) fn is_in_scope(&self, terms: &Terms, term: Term) -> bool {
        let is_known =
            |free| self.variables.contains(free) || terms.free(self.origin).contains(free);
        terms.stands_alone(term)
            && *terms.op(term) != Op::Pattern
            && terms.free(term).iter().all(is_known)
    }
}

/// `None` unless the term reads a written map at a key with variables.
fn read_through_stores(terms: &mut Terms, read: Term) -> Option<Term> {
    let (Op::Select, &[mut map, key]) = terms.view(read) else { return None };
    let mut writes = Vec::new();
    while let (Op::Store, &[below, written, value]) = terms.view(map)
        && !terms.is_value(map)
        && !terms.is_closed(key)
    {
        writes.push((written, value));
        map = below;
    }
    writes.first()?;
    let unwritten = terms.select(map, key);
    Some(writes.into_iter().rfold(unwritten, |earlier, (written, value)| {
        let is_written = terms.equal(written, key);
        terms.choose(is_written, value, earlier)
    }))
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
