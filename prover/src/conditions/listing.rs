//! Lays out one body's conditions.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use vcgen_kernel::{CheckId, Claim, Conditions, Setting, Step};
use vcgen_logic::{Notation, Term, Terms};
use vcgen_specs::Span;

use super::textbook::Stage;

const NOTHING: &str = "nothing to prove";

/// Each `prove` may rely on the lines above it, except those inside braces that have closed.
pub(super) fn linear(setting: &Setting, conditions: &Conditions) -> String {
    let Conditions { terms, theory, steps, checks, .. } = conditions;
    let formulas: Vec<_> = checks.iter().map(|check| check.formula).collect();
    let mut roots: Vec<_> = in_order(steps, &formulas).map(|(_, formula)| formula).collect();
    let mut seen = FxHashSet::default();
    let mut named_by = |root: Term| {
        let (mut named, mut pending) = (Vec::new(), vec![root]);
        while let Some(term) = pending.pop() {
            for subterm in terms.subterms(&[term], &mut seen) {
                let value = theory.abbreviations.get(&subterm).copied();
                named.extend(value.map(|value| (subterm, value)));
                pending.extend(value);
            }
        }
        named.sort();
        named
    };
    let names: BTreeMap<_, _> =
        in_order(steps, &formulas).map(|(at, formula)| (at, named_by(formula))).collect();
    roots.extend(names.values().flatten().flat_map(|&(name, value)| [name, value]));

    let mut notation = Notation::new(terms, &roots);
    let mut lines: Vec<String> = Vec::new();
    let mut depth = 0;
    for (position, step) in steps.iter().enumerate() {
        let indent = "  ".repeat(depth);
        for &(name, value) in names.get(&position).into_iter().flatten() {
            lines.push(format!("{indent}let {} = {}", notation.show(name), notation.show(value)));
        }
        match *step {
            Step::Assume(fact) => lines.push(format!("{indent}given {}", notation.show(fact))),
            Step::Check(CheckId(at)) if formulas[at] == Term::TRUE => {}
            Step::Check(CheckId(at)) => {
                let (kind, line) = (checks[at].claim.kind().name(), line(setting, checks[at].span));
                let formula = notation.show(formulas[at]);
                let cause = match checks[at].claim {
                    Claim::LoopEnds(None) | Claim::RecursionEnds { has_variant: false, .. } => {
                        ": no variant is written"
                    }
                    _ => "",
                };
                lines.push(format!("{indent}prove {formula}  // {kind}, line {line}{cause}"));
            }
            Step::Open => {
                lines.push(format!("{indent}{{"));
                depth += 1;
            }
            Step::Close => {
                depth -= 1;
                if lines.pop_if(|last| last.trim_start() == "{").is_none() {
                    lines.push(format!("{}}}", "  ".repeat(depth)));
                }
            }
        }
    }
    if formulas.iter().all(|&formula| formula == Term::TRUE) {
        NOTHING.to_owned()
    } else {
        lines.join("\n")
    }
}

fn in_order(steps: &[Step], checks: &[Term]) -> impl Iterator<Item = (usize, Term)> {
    steps.iter().enumerate().filter_map(|(position, step)| match *step {
        Step::Assume(fact) => Some((position, fact)),
        Step::Check(check) => Some((position, checks[check.0])),
        Step::Open | Step::Close => None,
    })
}

pub(super) fn textbook(setting: &Setting, terms: &Terms, all: &BTreeMap<Stage, Term>) -> String {
    let mut conditions: Vec<_> = all.iter().map(|(&stage, &formula)| (stage, formula)).collect();
    conditions.retain(|&condition| condition != (Stage::Start, Term::TRUE));
    conditions.sort_by_key(|&(stage, _)| match stage {
        Stage::Start => None,
        Stage::Entry(header) | Stage::Preservation(header) | Stage::Exit(header) => Some(header),
    });
    let formulas: Vec<_> = conditions.iter().map(|&(_, formula)| formula).collect();
    let mut notation = Notation::new(terms, &formulas);
    let section = |(stage, formula)| {
        let of_loop =
            |what, header| format!("{what} of the loop on line {}", line(setting, header));
        let title = match stage {
            Stage::Start if all.len() == 1 => "the whole body".to_owned(),
            Stage::Start => "outside the loops".to_owned(),
            Stage::Entry(header) => of_loop("entry", header),
            Stage::Preservation(header) => of_loop("preservation", header),
            Stage::Exit(header) => of_loop("exit", header),
        };
        format!("{title}:\n  {}", notation.show(formula))
    };
    let sections: Vec<_> = conditions.into_iter().map(section).collect();
    if sections.is_empty() { NOTHING.to_owned() } else { sections.join("\n") }
}

pub(super) fn line(setting: &Setting, span: Span) -> usize {
    setting.sources.position(span).line
}
