//! A body as a flat list of assumptions and checks, and the formula that says that it can go wrong.

use std::ops::{Deref, Index, Range};

use vcgen_logic::{Term, Terms, Theory};

use crate::claim::Claim;
use crate::core::{Activation, Check};
use crate::marks::{ActivationId, Mark};

/// Plain data, which proves nothing by itself. All its terms are closed.
#[derive(Clone)]
pub struct Conditions {
    pub terms: Terms,
    pub theory: Theory,
    pub steps: Vec<Step>,
    pub checks: Vec<GuardedCheck>,
    pub activations: Vec<Activation>,
    /// In the order in which they begin.
    pub marks: Vec<Marked>,
}

/// Branches leave no trace here but the guards in the formulas. A check may rely on the steps
/// before it, except those between an `Open` and a `Close` that both precede it.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Assume(Term),
    Check(CheckId),
    Open,
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CheckId(pub usize);

#[derive(Clone, Debug)]
pub struct GuardedCheck {
    pub check: Check,
    /// Holds when the check is reached.
    pub guard: Term,
    /// `guard ==> goal`
    pub formula: Term,
    /// Its position among the steps.
    pub step: usize,
}

#[derive(Clone, Debug)]
pub struct Marked {
    pub mark: Mark,
    pub steps: Range<usize>,
    /// At its end.
    pub guard: Term,
    /// How many of the marks after it are within it.
    pub inner: usize,
}

impl Deref for GuardedCheck {
    type Target = Check;

    fn deref(&self) -> &Check {
        &self.check
    }
}

impl GuardedCheck {
    pub fn is_trivial(&self) -> bool {
        self.guard == Term::FALSE || self.goal == Term::TRUE
    }
}

impl Index<CheckId> for Conditions {
    type Output = GuardedCheck;

    fn index(&self, id: CheckId) -> &GuardedCheck {
        &self.checks[id.0]
    }
}

impl Index<ActivationId> for Conditions {
    type Output = Activation;

    fn index(&self, id: ActivationId) -> &Activation {
        &self.activations[id.0]
    }
}

impl Conditions {
    pub fn check_ids(&self) -> impl DoubleEndedIterator<Item = CheckId> + use<> {
        (0..self.checks.len()).map(CheckId)
    }

    /// What later steps learn from this one.
    pub fn fact(&self, step: Step) -> Option<Term> {
        match step {
            Step::Assume(fact) => Some(fact),
            Step::Check(id) => self[id].claim.is_assumed().then_some(self[id].formula),
            Step::Open | Step::Close => None,
        }
    }

    /// For each step, the later ones that may rely on it.
    pub fn reaches(&self) -> Vec<Range<usize>> {
        let (mut reaches, mut closings) = (vec![0..0; self.steps.len()], Vec::new());
        for (position, step) in self.steps.iter().enumerate().rev() {
            match step {
                Step::Close => closings.push(position),
                Step::Open => _ = closings.pop(),
                Step::Assume(_) | Step::Check(_) => {
                    reaches[position] = position + 1..*closings.last().unwrap_or(&usize::MAX);
                }
            }
        }
        reaches
    }

    /// Assertions that can all hold exactly if one of the selected checks can fail.
    ///
    /// A selected check need not be assumed afterwards, since its failure is a violation already.
    /// It would only guide the search, so only those are kept that users write as hints.
    pub fn violation(&mut self, is_selected: impl Fn(CheckId) -> bool) -> Vec<Term> {
        let terms = &mut self.terms;
        // Conjuncts, last first, of "a later check fails". None at all stands for false.
        let mut later: Vec<Term> = Vec::new();
        let mut after_regions = Vec::new();
        for &step in self.steps.iter().rev() {
            match step {
                // V(assume f; rest) = f && V(rest)
                Step::Assume(fact) => later.extend((!later.is_empty()).then_some(fact)),
                // V(check f; rest) = !f || (f && V(rest))
                Step::Check(id) => {
                    let check = &self.checks[id.0];
                    let is_hint = matches!(check.claim, Claim::Assertion | Claim::Precondition(_));
                    let is_kept = check.claim.is_assumed() && (is_hint || !is_selected(id));
                    if is_kept && !later.is_empty() && !check.is_trivial() {
                        later.push(check.formula);
                    }
                    if is_selected(id) && !check.is_trivial() {
                        let fails = vec![terms.not(check.goal), check.guard];
                        later = either(terms, fails, later);
                    }
                }
                // V({ inner }; rest) = V(inner) || V(rest)
                Step::Close => after_regions.push(std::mem::take(&mut later)),
                Step::Open => later = either(terms, later, after_regions.pop().unwrap_or_default()),
            }
        }
        if later.is_empty() {
            return vec![Term::FALSE];
        }
        later.reverse();
        later
    }
}

fn either(terms: &mut Terms, first: Vec<Term>, second: Vec<Term>) -> Vec<Term> {
    if first.is_empty() || second.is_empty() {
        return if first.is_empty() { second } else { first };
    }
    let both = [first, second].map(|mut conjuncts| {
        conjuncts.reverse();
        terms.all(&conjuncts)
    });
    vec![terms.any(&both)]
}
