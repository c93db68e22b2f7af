//! The assume/assert form of a body, and the formula that says that it can go wrong.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use vcgen_logic::{Term, Terms, Theory};
use vcgen_specs::Span;
use vcgen_specs::program::{ObligationKind, RoutineId, VarId};

use super::aliasing::Overlaps;
use super::{Case, Recurrence, Symbolic, Visit};

pub struct Lowered {
    pub terms: Terms,
    pub theory: Theory,
    pub steps: Vec<Step>,
    pub checks: Vec<Check>,
    /// The routine's own first, and then those of the routines nested in it.
    pub activations: Vec<Activation>,
    pub cuts: Vec<Cut>,
    pub havocs: Vec<Havoc>,
    pub gates: Vec<Gate>,
    pub visits: Vec<Visit>,
    pub recurrences: Vec<Recurrence>,
}

/// An annotation that is assumed, and so may leave no state for what follows it.
#[derive(Clone, Debug)]
pub struct Gate {
    pub activation: usize,
    pub kind: GateKind,
    pub span: Span,
    /// The steps from `before` up to `after` assume it.
    pub before: usize,
    pub after: usize,
    /// The paths that should be able to pass.
    pub condition: Term,
}

/// A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum GateKind {
    Precondition,
    Assumption,
    LoopEntry(Span),
    LoopExit(Span),
}

/// A loop's head or a call, after which only annotations say what holds.
#[derive(Clone, Debug)]
pub struct Cut {
    pub span: Span,
    pub is_loop: bool,
    /// `None` for a loop, or a call through a value.
    pub callee: Option<RoutineId>,
    /// How many steps precede it.
    pub step: usize,
    pub guard: Term,
    /// What it forgets.
    pub unknowns: Vec<Term>,
    /// The variables that hold them.
    pub values: Vec<(VarId, Symbolic)>,
}

/// What a `havoc` statement gives one variable.
#[derive(Clone, Debug)]
pub struct Havoc {
    pub statement: Span,
    pub variable: VarId,
    pub guard: Term,
    pub value: Symbolic,
}

/// Branches leave no trace here but the guards in the formulas. A check may rely on the steps
/// before it, except those between an `Open` and a `Close` that both precede it.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Assume(Term),
    /// A position in the checks.
    Check(usize),
    Open,
    Close,
}

/// One part of an obligation, at one point of a body.
#[derive(Clone, Debug)]
pub struct Check {
    pub activation: usize,
    pub claim: Claim,
    /// Where the obligation is reported.
    pub span: Span,
    /// The text that `goal` stands for.
    pub part: Span,
    pub guard: Term,
    pub goal: Term,
    /// For termination, the variant before and after.
    pub measures: [Vec<Term>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Postcondition,
    Precondition(RoutineId),
    ValuePrecondition,
    DisjointArguments,
    InvariantEntry,
    InvariantPreserved,
    /// With the variant, if there is one.
    LoopEnds(Option<Span>),
    RecursionEnds {
        callee: RoutineId,
        has_variant: bool,
    },
    NoRecursionInVariant,
    CalleeIsTotal(RoutineId),
    ValueIsTotal(RoutineId),
    Assertion,
    InBounds {
        subscript: Term,
    },
    PrefixInBounds,
    Divisor,
    ArrayLength,
    LiteralLength(usize),
    Step,
    Unreachable,
    Unchanged(VarId),
    Coverage,
}

impl Claim {
    pub fn kind(self) -> ObligationKind {
        match self {
            Self::Postcondition => ObligationKind::Postcondition,
            Self::Precondition(_) | Self::ValuePrecondition | Self::DisjointArguments => {
                ObligationKind::Precondition
            }
            Self::InvariantEntry => ObligationKind::InvariantEntry,
            Self::InvariantPreserved => ObligationKind::InvariantPreserved,
            Self::LoopEnds(_)
            | Self::RecursionEnds { .. }
            | Self::NoRecursionInVariant
            | Self::CalleeIsTotal(_)
            | Self::ValueIsTotal(_) => ObligationKind::Termination,
            Self::Assertion => ObligationKind::Assertion,
            Self::InBounds { .. } | Self::PrefixInBounds => ObligationKind::Index,
            Self::Divisor => ObligationKind::Division,
            Self::ArrayLength | Self::LiteralLength(_) => ObligationKind::ArraySize,
            Self::Step => ObligationKind::Step,
            Self::Unreachable => ObligationKind::Unreachable,
            Self::Unchanged(_) => ObligationKind::Frame,
            Self::Coverage => ObligationKind::AliasCoverage,
        }
    }

    /// Whether later checks may assume it. To assume a missing annotation would hide them all.
    pub fn is_assumed(self) -> bool {
        !matches!(
            self,
            Self::LoopEnds(None)
                | Self::RecursionEnds { has_variant: false, .. }
                | Self::NoRecursionInVariant
                | Self::CalleeIsTotal(_)
                | Self::ValueIsTotal(_)
        )
    }
}

/// One body, entered in one case.
#[derive(Clone, Debug)]
pub struct Activation {
    pub routine: RoutineId,
    pub case: Case,
    /// That of the body in which it is declared.
    pub parent: Option<usize>,
    /// The parameters and imports at entry.
    pub inputs: Vec<(VarId, Symbolic)>,
    pub overlaps: Rc<Overlaps>,
    /// Each `return` and the closing brace, with its guard.
    pub exits: Vec<(Span, Term)>,
}

impl Check {
    pub fn formula(&self, terms: &mut Terms) -> Term {
        terms.implies(self.guard, self.goal)
    }

    pub fn is_trivial(&self) -> bool {
        self.guard == Term::FALSE || self.goal == Term::TRUE
    }
}

impl Lowered {
    /// The steps on which one at this position may rely, the latest first.
    pub fn visible_before(&self, position: usize) -> impl Iterator<Item = Step> {
        let mut closed = 0usize;
        self.steps[..position].iter().rev().copied().filter(move |step| {
            match step {
                Step::Close => closed += 1,
                Step::Open => closed = closed.saturating_sub(1),
                Step::Assume(_) | Step::Check(_) => return closed == 0,
            }
            false
        })
    }

    pub fn assumptions_before(&self, position: usize) -> Vec<Term> {
        let fact = |step| if let Step::Assume(fact) = step { Some(fact) } else { None };
        self.visible_before(position).filter_map(fact).collect()
    }

    /// The assumptions, and the checks that count as such, in order.
    pub fn facts_before(&mut self, position: usize) -> Vec<Term> {
        let steps: Vec<_> = self.visible_before(position).collect();
        let fact = |step| match step {
            Step::Assume(fact) => Some(fact),
            Step::Check(it) if self.checks[it].claim.is_assumed() => {
                Some(self.checks[it].formula(&mut self.terms))
            }
            _ => None,
        };
        steps.into_iter().rev().filter_map(fact).filter(|&it| it != Term::TRUE).collect()
    }

    /// The subterms of the roots, and of all that the names in them stand for.
    pub fn cone(&self, roots: &[Term]) -> FxHashSet<Term> {
        let (mut cone, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(term) = pending.pop() {
            let subterms = self.terms.subterms(&[term], &mut cone);
            pending.extend(subterms.iter().filter_map(|it| self.theory.abbreviations.get(it)));
        }
        cone
    }

    pub fn step_of(&self, check: usize) -> usize {
        self.steps.iter().take_while(|it| !matches!(it, Step::Check(it) if *it == check)).count()
    }

    /// Assertions that can all hold exactly if one of the selected checks can fail.
    pub fn violation(&mut self, is_selected: impl Fn(usize) -> bool) -> Vec<Term> {
        self.violation_assuming(is_selected, |_, _| true)
    }

    /// The same, but smaller. A selected check need not be assumed afterwards, since its failure is
    /// a violation already; it only guides the search. So only the user's hints are kept.
    pub fn brief_violation(&mut self, is_selected: impl Fn(usize) -> bool) -> Vec<Term> {
        self.violation_assuming(&is_selected, |position, claim| {
            !is_selected(position) || matches!(claim, Claim::Assertion | Claim::Precondition(_))
        })
    }

    fn violation_assuming(
        &mut self,
        is_selected: impl Fn(usize) -> bool,
        is_useful: impl Fn(usize, Claim) -> bool,
    ) -> Vec<Term> {
        let terms = &mut self.terms;
        // Conjuncts, last first, of "a later check fails". None at all stands for false.
        let mut later: Vec<Term> = Vec::new();
        let mut after_regions = Vec::new();
        for &step in self.steps.iter().rev() {
            match step {
                Step::Assume(fact) if !later.is_empty() => later.push(fact),
                Step::Assume(_) => {}
                Step::Check(position) => {
                    let check = &self.checks[position];
                    if check.is_trivial() {
                        continue;
                    }
                    if !later.is_empty()
                        && check.claim.is_assumed()
                        && is_useful(position, check.claim)
                    {
                        later.push(check.formula(terms));
                    }
                    if is_selected(position) {
                        let fails = vec![terms.not(check.goal), check.guard];
                        later = either(terms, fails, later);
                    }
                }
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
