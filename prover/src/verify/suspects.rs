//! Where no run fails, finds the loops and calls whose annotations let a bad state through.

use rustc_hash::FxHashSet;
use vcgen_kernel::{Conditions, Event, GuardedCheck, Marked, Point, Value as Symbolic};
use vcgen_logic::Term;
use vcgen_runtime::one_line;
use vcgen_specs::Span;
use vcgen_specs::program::{ObligationKind, Program, RoutineId, Type, VarId};

use crate::explore::cone;
use crate::refute::{Reader, probe};
use crate::solving::Prover;

const MOST_SUSPECTS: usize = 2;

/// A state that the annotations allow. It is a model, and no run is known to reach it.
#[derive(Default)]
pub(super) struct Suspicion {
    /// The latest first.
    pub(super) suspects: Vec<Suspect>,
    pub(super) inputs: Option<String>,
    /// Before and after the iteration or call.
    pub(super) variant: Option<[String; 2]>,
}

pub(super) struct Suspect {
    pub(super) span: Span,
    /// `None` for a loop, or a call through a value.
    pub(super) callee: Option<RoutineId>,
    pub(super) is_loop: bool,
    pub(super) state: Option<String>,
}

pub(super) fn suspicion(
    program: &Program,
    conditions: &mut Conditions,
    check: &GuardedCheck,
    violation: &[Term],
    prover: &Prover,
) -> Suspicion {
    let mut cuts = relevant_cuts(conditions, check);
    let inputs = conditions[check.activation].inputs.clone();
    let is_descent = check.claim.kind() == ObligationKind::Termination;
    let measures = if is_descent { check.operands.clone() } else { Default::default() };
    let components = measures.iter().flatten().map(|&term| Symbolic::from(term));
    let mut probed: Vec<_> = components.chain(cuts.iter().map(|cut| cut.guard.into())).collect();
    probed.extend(
        cuts.iter().flat_map(|cut| &cut.mark.values).chain(&inputs).map(|(_, value)| value.clone()),
    );
    let probes: Vec<_> = probed.iter().map(probe).collect();

    let limit = conditions.terms.int(4);
    let lengths = probed.iter().flat_map(|value| &value.lengths);
    let small: Vec<_> = lengths
        .map(|&length| conditions.terms.at_most(length, limit))
        .chain(violation.iter().copied())
        .collect();
    let model = prover
        .model(conditions, &small, &probes)
        .or_else(|| prover.model(conditions, violation, &probes));
    let mut reader = model.map(|model| Reader::new(program, &probes, model));
    if let Some(reader) =
        reader.as_ref().filter(|reader| cuts.iter().any(|cut| reader.holds(cut.guard)))
    {
        cuts.retain(|cut| reader.holds(cut.guard));
    }

    let mut show = |value: &Symbolic, ty: &Type| {
        let value = reader.as_mut().filter(|_| !ty.holds_procedure())?.value(value, ty)?;
        Some(one_line(&value.show(ty, program)))
    };
    let components = measures.each_ref().map(|all| {
        let shown: Vec<_> =
            all.iter().map(|&term| show(&term.into(), &Type::Int)).collect::<Option<_>>()?;
        (!shown.is_empty()).then(|| {
            if shown.len() == 1 { shown.concat() } else { format!("({})", shown.join(", ")) }
        })
    });
    let mut describe = |values: &[(VarId, Symbolic)]| {
        let named = values.iter().map(|(name, value)| (&program[*name], value));
        let shown: Vec<_> = named
            .filter_map(|(name, value)| Some(format!("{} = {}", name.name, show(value, &name.ty)?)))
            .collect();
        (!shown.is_empty()).then(|| shown.join(", "))
    };
    let suspect = |cut: Marked| {
        let (span, callee, is_loop) = match cut.mark.event {
            Event::Call { span, callee } => (span, callee, false),
            Event::Loop { header, .. } => (header, None, true),
            _ => return None,
        };
        Some(Suspect { span, callee, is_loop, state: describe(&cut.mark.values) })
    };
    let suspects = cuts.into_iter().take(MOST_SUSPECTS).filter_map(suspect).collect();
    let [before, after] = components;
    Suspicion { suspects, inputs: describe(&inputs), variant: before.zip(after).map(Into::into) }
}

/// Latest first: the loops' heads and the calls that forget something on which the check depends.
fn relevant_cuts(conditions: &Conditions, check: &GuardedCheck) -> Vec<Marked> {
    let forgetting = |cone: FxHashSet<Term>| {
        let forgets = |Marked { mark, .. }: &&Marked| match mark.event {
            Event::Call { .. } => mark.terms.iter().any(|contents| cone.contains(contents)),
            Event::Loop { point: Point::Head, .. } => {
                mark.values.iter().any(|(_, own)| cone.contains(&own.term))
            }
            _ => false,
        };
        let earlier = conditions.marks.iter().rev().filter(|own| own.steps.start <= check.step);
        earlier.filter(forgets).cloned().collect::<Vec<_>>()
    };
    let of_goal = forgetting(cone(conditions, &[check.goal]));
    if of_goal.is_empty() { forgetting(cone(conditions, &[check.guard])) } else { of_goal }
}
