//! Where no run fails, finds the loops and calls whose annotations let a bad state through.

use rustc_hash::FxHashSet;
use vcgen_logic::Term;
use vcgen_runtime::one_line;
use vcgen_specs::Span;
use vcgen_specs::program::{RoutineId, Type};

use super::prover::Prover;
use crate::lower::{Cut, Lowered, Setting, Symbolic};
use crate::refute::{Reader, probe};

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
    setting: &Setting,
    lowered: &mut Lowered,
    check: usize,
    violation: &[Term],
    prover: &Prover,
) -> Suspicion {
    let program = setting.program;
    let mut cuts = relevant_cuts(lowered, check);
    let check = lowered.checks[check].clone();
    let inputs = lowered.activations[check.activation].inputs.clone();
    let measures = check.measures.iter().flatten().map(|&it| Symbolic::from(it));
    let mut probed: Vec<_> = measures.chain(cuts.iter().map(|it| it.guard.into())).collect();
    probed.extend(
        cuts.iter().flat_map(|it| &it.values).chain(&inputs).map(|(_, value)| value.clone()),
    );
    let probes: Vec<_> = probed.iter().map(probe).collect();

    let limit = lowered.terms.int(4);
    let lengths = probed.iter().flat_map(|it| &it.lengths);
    let small: Vec<_> = lengths
        .map(|&it| lowered.terms.at_most(it, limit))
        .chain(violation.iter().copied())
        .collect();
    let model = prover
        .model(lowered, &small, &probes)
        .or_else(|| prover.model(lowered, violation, &probes));
    let mut reader = model.map(|model| Reader::new(program, &probes, model));
    if let Some(reader) =
        reader.as_ref().filter(|reader| cuts.iter().any(|it| reader.holds(it.guard)))
    {
        cuts.retain(|cut| reader.holds(cut.guard));
    }

    let mut show = |value: &Symbolic, ty: &Type| {
        let value = reader.as_mut().filter(|_| !ty.holds_procedure())?.value(value, ty)?;
        Some(one_line(&value.show(ty, program)))
    };
    let components = check.measures.each_ref().map(|all| {
        let shown: Vec<_> =
            all.iter().map(|&it| show(&it.into(), &Type::Int)).collect::<Option<_>>()?;
        (!shown.is_empty()).then(|| {
            if shown.len() == 1 { shown.concat() } else { format!("({})", shown.join(", ")) }
        })
    });
    let mut describe = |values: &[(vcgen_specs::program::VarId, Symbolic)]| {
        let named = values.iter().map(|(name, value)| (&program[*name], value));
        let shown: Vec<_> = named
            .filter_map(|(it, value)| Some(format!("{} = {}", it.name, show(value, &it.ty)?)))
            .collect();
        (!shown.is_empty()).then(|| shown.join(", "))
    };
    let suspect = |cut: Cut| Suspect {
        span: cut.span,
        callee: cut.callee,
        is_loop: cut.is_loop,
        state: describe(&cut.values),
    };
    let suspects = cuts.into_iter().take(MOST_SUSPECTS).map(suspect).collect();
    let [before, after] = components;
    Suspicion { suspects, inputs: describe(&inputs), variant: before.zip(after).map(Into::into) }
}

/// Latest first: those before the check that forget something on which it depends.
fn relevant_cuts(lowered: &Lowered, check: usize) -> Vec<Cut> {
    let (position, check) = (lowered.step_of(check), &lowered.checks[check]);
    let forgetting = |cone: FxHashSet<Term>| {
        let earlier = lowered.cuts.iter().rev().filter(|cut| cut.step <= position);
        earlier
            .filter(|cut| cut.unknowns.iter().any(|it| cone.contains(it)))
            .cloned()
            .collect::<Vec<_>>()
    };
    let of_goal = forgetting(lowered.cone(&[check.goal]));
    if of_goal.is_empty() { forgetting(lowered.cone(&[check.guard])) } else { of_goal }
}
