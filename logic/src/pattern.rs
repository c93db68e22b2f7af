//! What a solver accepts as a pattern.

use rustc_hash::FxHashSet;

use crate::{Op, Term, Terms};

impl Terms {
    /// For a pattern of a quantifier with this many variables: it holds them all, each of its terms
    /// applies a function, and nothing in it is a connective, a comparison or a choice.
    pub(crate) fn is_valid_pattern(&self, pattern: Term, variables: u32) -> bool {
        let roots = self.operands(pattern);
        let subterms = self.subterms(roots, &mut FxHashSet::default());
        let is_held = |variable| {
            let is_it = |op: &Op| matches!(op, Op::Index(index, _) if *index == variable);
            subterms.iter().any(|&term| is_it(self.op(term)))
        };
        roots.iter().all(|&root| !self.operands(root).is_empty() && !self.stands_alone(root))
            && subterms.iter().all(|&term| self.may_stand_in_pattern(term))
            && (0..variables).all(is_held)
    }

    /// By its own operator alone.
    pub(crate) fn may_stand_in_pattern(&self, term: Term) -> bool {
        match self.op(term) {
            Op::Bool(_) | Op::Int(_) | Op::Text(_) | Op::Apply(_) | Op::Bound(_) => true,
            Op::Negate | Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Modulo => true,
            Op::Select | Op::Store | Op::Fill | Op::Tuple | Op::Component(_) => true,
            Op::Real(_) | Op::ToReal | Op::Floor => true,
            Op::Index(..) | Op::Concatenate | Op::TextLength => true,
            Op::Not | Op::And | Op::Or | Op::Implies | Op::If | Op::Word(..) => false,
            Op::Equal | Op::Less | Op::LessOrEqual | Op::Forall { .. } | Op::Pattern => false,
        }
    }
}
