//! Candidate invariants about ranges, which say how far a loop has got.

use indexmap::IndexSet;
use vcgen_specs::program::{Expr, ExprKind, LoopKind, Type, VarId};

use super::loop_head::{LoopHead, rewritten};

const MOST_GENERALIZATIONS: usize = 48;

impl LoopHead<'_> {
    /// A claim about a whole range, said of the part that this loop or one around it has done.
    pub(super) fn generalizations(&self) -> Vec<Expr> {
        let around = self.outline.loops.iter().rev().filter(|(span, _)| span.contains(self.span));
        let names: Vec<_> = around.flat_map(|(_, looped)| self.counters(looped)).take(3).collect();
        let counters: Vec<_> = names.iter().map(|&name| self.program.read(name)).collect();
        let mut found = IndexSet::new();
        for claim in &self.outline.claims {
            let (ranges, results) = (ranges_in(claim), self.results(claim));
            let mut bounds: Vec<_> = self.free_arguments(claim).map(|high| (high, true)).collect();
            bounds.extend(ranges.iter().flat_map(|(low, high)| [(high, true), (low, false)]));
            for &(bound, is_high) in &bounds {
                let alike = bounds.iter().filter(|(other, _)| *other == bound);
                let alike: Vec<_> = alike.map(|(other, _)| other.span).collect();
                for counter in &counters {
                    let (now, one) = (counter.clone(), Expr::int(1));
                    for new in [if is_high { now - one } else { now + one }, counter.clone()] {
                        for places in [&alike[..], &[bound.span]] {
                            let replaced = places.iter().map(|&place| (place, new.clone()));
                            found.insert(rewritten(
                                claim,
                                &replaced.chain(results.clone()).collect(),
                            ));
                        }
                    }
                }
            }
            if let ([(low, high), (_, last_column), ..], [column, row, ..]) =
                (&ranges[..], &counters[..])
            {
                let done = (last_column.span, column.clone() - Expr::int(1));
                let in_this_row = vec![(low.span, row.clone()), (high.span, row.clone()), done];
                found.insert(rewritten(claim, &in_this_row));
            }
        }
        let progress = names.first().into_iter().flat_map(|&counter| self.progress(counter));
        found.into_iter().take(MOST_GENERALIZATIONS).chain(progress).collect()
    }

    /// The integers that the claim gives to functions, but for those that it binds a part of.
    fn free_arguments<'e>(&self, claim: &'e Expr) -> impl Iterator<Item = &'e Expr> {
        let arguments = claim.parts().into_iter().flat_map(|part| match &part.kind {
            ExprKind::Apply { arguments, .. } | ExprKind::Builtin(_, arguments) => &arguments[..],
            _ => &[],
        });
        let is_bound = |name: VarId| claim.span.contains(self.program[name].span);
        arguments
            .filter(move |argument| argument.ty == Type::Int && !argument.reads().any(is_bound))
    }

    /// What the iterations so far have done to arrays, found of them, or left alone.
    fn progress(&self, counter: VarId) -> Vec<Expr> {
        let (program, spare) = (self.program, self.program.spare_variable());
        let (now, one) = (|| program.read(counter), || Expr::int(1));
        let first = || match &self.looped.kind {
            LoopKind::For { low, .. } => low.clone(),
            LoopKind::While { .. } => one(),
        };
        // The claim is about the counter, and is said of each value in the range.
        let throughout = |claim: Expr, ranges: [(Expr, Expr); 3]| {
            let each = |part: &Expr| (*part == now()).then(|| program.read(spare));
            ranges.map(|range| Expr::forall([(spare, range)], claim.replacing(&each)))
        };
        let done = || [(first(), now() - one()), (one(), now()), (now() + one(), first())];
        let mut found = Vec::new();
        for &(target, value) in &self.outline.assignments {
            if target.subscripts.len() != 1 || !self.span.contains(target.span) {
                continue;
            }
            let array = || program.read(target.variable);
            let stored = array().element(target.subscripts.clone()).equals(value.clone());
            found.extend(throughout(stored, done()));
            let (element, last) = (array().element(vec![now()]), || array().length(0));
            let rest = [(now(), last()), (now() + one(), last()), (one(), now())];
            found.extend(throughout(element.clone().equals(element.old()), rest));
        }
        for &condition in &self.outline.conditions {
            let is_element = |part: &&Expr| matches!(part.kind, ExprKind::Index { .. });
            if self.looped.body.span.contains(condition.span)
                && condition.parts().iter().any(is_element)
            {
                found.extend(throughout(!condition.clone(), done()));
            }
        }
        found.truncate(MOST_GENERALIZATIONS / 2);
        found
    }
}

fn ranges_in(claim: &Expr) -> Vec<&(Expr, Expr)> {
    let bindings = claim.parts().into_iter().flat_map(|part| match &part.kind {
        ExprKind::Quantified { bindings, .. } => &bindings[..],
        _ => &[],
    });
    bindings.flat_map(|binding| &binding.range).collect()
}
