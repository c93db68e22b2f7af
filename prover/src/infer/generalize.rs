//! Candidate invariants about ranges, which say how far a loop has got.

use vcgen_specs::program::{Expr, ExprKind, LoopKind, Node, Type, VarId};

use super::site::{Site, variables_in};

const MOST_GENERALIZATIONS: usize = 48;

impl Site<'_> {
    /// A claim about a whole range, said of the part that this loop or one around it has done.
    pub(super) fn generalizations(&self) -> Vec<String> {
        let around = self.survey.loops.iter().rev().filter(|it| it.0.contains(self.span));
        let counters: Vec<_> = around
            .flat_map(|it| self.counters(it.1))
            .take(3)
            .map(|it| (it, &self.program[it].name))
            .collect();
        let mut found = Vec::new();
        for claim in &self.survey.claims {
            let (ranges, mut bounds) = (ranges_in(claim), Vec::new());
            claim.walk(&mut |node| {
                if let Node::Expr(Expr {
                    kind: ExprKind::Apply { arguments, .. } | ExprKind::Builtin(_, arguments),
                    ..
                }) = node
                {
                    let is_free = |it: &&Expr| {
                        variables_in(it)
                            .iter()
                            .all(|(name, _)| !claim.span.contains(self.program[*name].span))
                    };
                    bounds.extend(
                        arguments
                            .iter()
                            .filter(|it| it.ty == Type::Int)
                            .filter(is_free)
                            .map(|it| (it, true)),
                    );
                }
                true
            });
            bounds.extend(ranges.iter().flat_map(|&(low, high)| [(high, true), (low, false)]));
            for &(bound, is_high) in &bounds {
                let alike: Vec<_> = bounds
                    .iter()
                    .filter(|it| self.quote(it.0) == self.quote(bound))
                    .map(|it| it.0.span)
                    .collect();
                for (_, i) in &counters {
                    for new in [format!("{i} {} 1", if is_high { "-" } else { "+" }), (*i).clone()]
                    {
                        for places in [&alike[..], &[bound.span]] {
                            let replaced = places
                                .iter()
                                .map(|&it| (it, new.clone()))
                                .chain(self.results(claim));
                            found.push(self.rewritten(claim.span, &replaced.collect::<Vec<_>>()));
                        }
                    }
                }
            }
            if let ([(low, high), (_, inner_high), ..], [(_, j), (_, i), ..]) =
                (&ranges[..], &counters[..])
            {
                let row = [
                    (low.span, (*i).clone()),
                    (high.span, (*i).clone()),
                    (inner_high.span, format!("{j} - 1")),
                ];
                found.push(self.rewritten(claim.span, &row));
            }
        }
        let mut found: Vec<_> = found
            .into_iter()
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .take(MOST_GENERALIZATIONS)
            .collect();
        found.extend(counters.first().into_iter().flat_map(|it| self.progress(it.0)));
        found
    }

    /// What the iterations so far have done to arrays, found of them, or left alone.
    fn progress(&self, counter: VarId) -> Vec<String> {
        let i = &self.program[counter].name;
        let k =
            if self.in_scope().iter().any(|&it| self.program[it].name == "k") { "k_" } else { "k" };
        let at_k = |expr: &Expr| {
            variables_in(expr)
                .into_iter()
                .filter(|it| it.0 == counter)
                .map(|it| (it.1, k.to_owned()))
                .collect::<Vec<_>>()
        };
        let first = if let LoopKind::For { low, .. } = &self.looped.kind {
            self.quote(low)
        } else {
            "1".to_owned()
        };
        let done = |claim: String| {
            [format!("{first}..{i} - 1"), format!("1..{i}"), format!("{i} + 1..{first}")]
                .map(|range| format!("forall {k} in {range} :: {claim}"))
        };
        let mut found = Vec::new();
        for &(target, array, subscripts, value) in
            self.survey.assignments.iter().filter(|it| it.2.len() == 1 && self.span.contains(it.0))
        {
            let a = &self.program[array].name;
            found.extend(done(format!(
                "{} == {}",
                self.rewritten(target, &at_k(&subscripts[0])),
                self.rewritten(value.span, &at_k(value))
            )));
            let untouched =
                [format!("{i}..len({a})"), format!("{i} + 1..len({a})"), format!("1..{i}")];
            found.extend(
                untouched
                    .map(|range| format!("forall {k} in {range} :: {a}[{k}] == old({a}[{k}])")),
            );
        }
        for condition in
            self.survey.conditions.iter().filter(|it| {
                self.looped.body.span.contains(it.span) && self.quote(it).contains('[')
            })
        {
            found.extend(done(format!("!({})", self.rewritten(condition.span, &at_k(condition)))));
        }
        found.truncate(MOST_GENERALIZATIONS / 2);
        found
    }
}

fn ranges_in(claim: &Expr) -> Vec<(&Expr, &Expr)> {
    let mut ranges = Vec::new();
    claim.walk(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Quantified { bindings, .. }, .. }) = node {
            ranges.extend(bindings.iter().flat_map(|it| &it.range).map(|(low, high)| (low, high)));
        }
        true
    });
    ranges
}
