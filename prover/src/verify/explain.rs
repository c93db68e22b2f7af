//! Puts a check that is not proved into words.

use vcgen_kernel::{Check, Claim};
use vcgen_runtime::one_line;
use vcgen_specs::aliases::{AliasSpace, Combination};
use vcgen_specs::program::ObligationKind::{Frame, Termination, Unreachable};
use vcgen_specs::program::{LONGEST_SHIFT, Program, RoutineId, RoutineKind};
use vcgen_specs::{Label, Span};

use super::suspects::Suspicion;
use super::{Failure, FailureStatus};
use crate::refute::Counterexample;
use crate::solving::{Doubt, Limit};

/// What the solver could tell of a failure.
pub(super) struct Evidence {
    pub(super) doubt: Doubt,
    pub(super) run: Option<Counterexample>,
    pub(super) suspicion: Suspicion,
    /// The `return` or closing brace at which it can fail.
    pub(super) exit: Option<Span>,
    pub(super) fails_only_at_zero: bool,
}

/// `own` holds the check, and the combination is of the names of `aliased`.
pub(super) fn explain(
    program: &Program,
    check: &Check,
    [own, aliased]: [RoutineId; 2],
    aliasing: Combination,
    evidence: Evidence,
) -> Failure {
    let mut failure = Failure {
        aliasing,
        primary: label(check.part, "this might be false"),
        secondary: evidence.exit.map(|exit| label(exit, "at this exit")).into_iter().collect(),
        ..Failure::new(aliased, check.span, headline(program, check.claim))
    };
    annotate(&mut failure, program, check, own);
    if evidence.fails_only_at_zero {
        failure.primary.message = "this can be 0".to_owned();
        failure.help = Some("subscripts run from 1 to the array's length".to_owned());
    }
    if let Some(run) = evidence.run {
        return refuted(failure, check, run, evidence.fails_only_at_zero);
    }
    match evidence.doubt {
        Doubt::Open => add_suspicion(&mut failure, program, evidence.suspicion),
        Doubt::Limit(limit) => {
            failure.status = FailureStatus::Timeout;
            let (what, flag) = match limit {
                Limit::Resources => ("resources", "--timeout"),
                Limit::Time => ("time", "--timeout"),
                Limit::Memory => ("memory", "--memory"),
            };
            failure.notes.push(format!("the solver reached its limit of {what}"));
            failure.help = Some(format!("add an `assert` or a lemma as a step, or raise `{flag}`"));
        }
        Doubt::Broken(cause) => {
            (failure.status, failure.help) = (FailureStatus::Error, None);
            failure.notes.push(cause);
        }
    }
    failure
}

/// What might have been is now known, so the words change.
fn refuted(mut failure: Failure, check: &Check, run: Counterexample, is_known: bool) -> Failure {
    // The label at the part is a conjecture, unless it only says where the failure is.
    let is_conjecture = !matches!(check.claim.kind(), Termination | Unreachable | Frame)
        && !matches!(check.claim, Claim::ValuePrecondition | Claim::DisjointArguments);
    if let Some(clause) = label_at(&mut failure, check.part).filter(|_| is_conjecture && !is_known)
    {
        *clause = label(run.part, run.values.clone().unwrap_or_default());
    }
    if check.claim != Claim::Coverage {
        failure.message.clone_from(&run.message);
    }
    let inputs: Vec<_> =
        run.inputs.iter().map(|(name, value)| format!("{name} = {}", one_line(value))).collect();
    for (title, parts, separator) in
        [("inputs", &inputs, ", "), ("aliases", &run.aliases, "; "), ("path", &run.path, "; ")]
    {
        failure
            .notes
            .extend((!parts.is_empty()).then(|| format!("{title}: {}", parts.join(separator))));
    }
    Failure { status: FailureStatus::Refuted, counterexample: Some(run), ..failure }
}

fn add_suspicion(failure: &mut Failure, program: &Program, suspicion: Suspicion) {
    let mut states = Vec::new();
    for suspect in &suspicion.suspects {
        let (words, place) = match suspect.callee {
            _ if suspect.is_loop => {
                ("the invariant here may be too weak".to_owned(), "at the loop's head")
            }
            Some(callee) => (
                format!("the contract of `{}` may be too weak", program[callee].name),
                "after the call",
            ),
            None => ("what is known of `post` here may be too weak".to_owned(), "after the call"),
        };
        match label_at(failure, suspect.span) {
            Some(own) => own.message = words,
            None => failure.secondary.push(label(suspect.span, words)),
        }
        states.extend(suspect.state.iter().map(|state| format!("{place}, {state}")));
    }
    states.extend(
        suspicion.inputs.filter(|_| !states.is_empty()).map(|inputs| format!("at entry, {inputs}")),
    );
    states.reverse();
    states.extend(
        suspicion
            .variant
            .map(|[before, after]| format!("the variant goes from {before} to {after}")),
    );
    if !states.is_empty() {
        failure.notes.push(format!("the annotations allow this state: {}", states.join("; ")));
        failure.notes.push("no run was found that fails here".to_owned());
    }
}

fn label_at(failure: &mut Failure, span: Span) -> Option<&mut Label> {
    [&mut failure.primary].into_iter().chain(&mut failure.secondary).find(|own| own.span == span)
}

fn label(span: Span, message: impl Into<String>) -> Label {
    Label { span, message: message.into() }
}

fn headline(program: &Program, claim: Claim) -> String {
    let name = |routine: RoutineId| &program[routine].name;
    let text = match claim {
        Claim::Precondition(id) => &format!("the precondition of `{}` might not hold", name(id)),
        Claim::RecursionEnds { callee, .. } => {
            &format!("the recursion through `{}` might not end", name(callee))
        }
        Claim::CalleeIsTotal(id) => &format!("this call of `{}` might not end", name(id)),
        Claim::ValueIsTotal(id) => &format!("`{}` might not end, so it is no value", name(id)),
        Claim::Unchanged(id) => {
            &format!("`{}` might change, though it is not in the frame", program[id].name)
        }
        Claim::Postcondition => "this postcondition might not hold",
        Claim::ValuePrecondition => "the precondition of this procedure value might not hold",
        Claim::DisjointArguments => "the references passed to a procedure value might overlap",
        Claim::InvariantEntry => "this invariant might not hold on entry",
        Claim::InvariantPreserved => "this invariant might not be preserved",
        Claim::LoopEnds(_) => "this loop might not end",
        Claim::NoRecursionInVariant => "a variant cannot call the recursion that it measures",
        Claim::Assertion => "this assertion might not hold",
        Claim::InBounds => "this subscript might be out of bounds",
        Claim::PrefixInBounds => "this count might go beyond the array",
        Claim::Divisor => "this might divide by zero",
        Claim::ShiftCount => "this shift's count might be out of range",
        Claim::Fits(_) => "this value might not fit its type",
        Claim::ArrayLength => "this array's length might be negative",
        Claim::LiteralLength(_) => "this array's length might differ from its literal's",
        Claim::Step => "this loop's step might be zero",
        Claim::Unreachable => "this `error` might be reached",
        Claim::Coverage => "a combination of aliases has no body",
    };
    text.to_owned()
}

/// Gives the labels and the help that are special to the claim.
fn annotate(failure: &mut Failure, program: &Program, check: &Check, own: RoutineId) {
    let (mut primary, mut help) = (None, None);
    let mut also = |span, message: &str| failure.secondary.push(label(span, message));
    let whole = |message: &str| Some(label(check.span, message));
    let part = |message: &str| Some(label(check.part, message));
    match check.claim {
        Claim::Postcondition | Claim::Assertion => {}
        Claim::InvariantEntry => primary = part("this might be false before the loop"),
        Claim::InvariantPreserved => primary = part("this might be false after an iteration"),
        Claim::Precondition(_) => {
            primary = whole("in this call");
            also(check.part, "this might be false");
        }
        Claim::ValuePrecondition => {
            primary = whole("in this call");
            help = Some("`pre(p, ...)` says on which values `p` may be called".to_owned());
        }
        Claim::LoopEnds(Some(variant)) => {
            primary = whole("");
            also(variant, "this must go down, from 0 or more");
        }
        Claim::LoopEnds(None) => {
            primary = whole("it has no variant");
            help = Some("add `variant e`, where `e` is not negative and goes down".to_owned());
        }
        Claim::RecursionEnds { callee, has_variant } => {
            primary = whole("this can lead back to the same body");
            if let Some(variant) = &program[own].variant {
                also(variant.span, "this must go down, from 0 or more");
            }
            if let Some(variant) = program[callee].variant.as_ref().filter(|_| callee != own) {
                also(variant.span, "it is compared with this");
            }
            let lacking = if program[own].variant.is_none() { own } else { callee };
            help = (!has_variant).then(|| {
                format!("give `{}` a `variant` that goes down on each call", program[lacking].name)
            });
        }
        Claim::CalleeIsTotal(callee) | Claim::ValueIsTotal(callee) => {
            primary = whole("");
            also(program[callee].header, "it is declared `partial`");
            let is_procedure = matches!(program[own].kind, RoutineKind::Procedure { .. });
            let can_be_partial = is_procedure && check.claim == Claim::CalleeIsTotal(callee);
            let other_way = if can_be_partial { "make the caller `partial` too, or " } else { "" };
            help = Some(format!("{other_way}verify with `--mode partial`"));
        }
        Claim::InBounds | Claim::PrefixInBounds => primary = part("this might be out of range"),
        Claim::Divisor | Claim::Step => primary = part("this might be 0"),
        Claim::ShiftCount => {
            primary = part(&format!("this might not be from 0 to {LONGEST_SHIFT}"))
        }
        Claim::Fits(variable) => {
            primary = part("this might be out of range");
            if let Some(declared) =
                variable.map(|own| &program[own]).filter(|own| own.span != check.span)
            {
                also(declared.span, &format!("this has the type `{}`", declared.ty));
            }
        }
        Claim::ArrayLength => primary = part("this might be below 0"),
        Claim::LiteralLength(length) => primary = part(&format!("this might not be {length}")),
        Claim::DisjointArguments | Claim::NoRecursionInVariant | Claim::Unreachable => {
            primary = whole("");
        }
        Claim::Unchanged(_) => {
            primary = whole("in this body");
            match program[own].modifies {
                Some(modifies) => also(modifies, "only these may change"),
                None => {
                    let note = "with no `modifies`, the frame is what the main body can write";
                    failure.notes.push(note.to_owned());
                }
            }
        }
        Claim::Coverage => {
            primary = whole("the precondition might allow it");
            let space = AliasSpace::new(program, own);
            if let Some(header) = space.header(&failure.aliasing) {
                failure.message = format!("no body for `{header}`");
                let pair = space.ordered_groups(&failure.aliasing).swap_remove(0);
                let [first, second] = [0, pair.len() - 1].map(|at| &program[pair[at]].name);
                help = Some(format!(
                    "add `| {header} {{ ... }}` or `| {header} same`, \
                     or exclude it with `requires disjoint({first}, {second})`"
                ));
            }
        }
    }
    failure.help = help;
    if let Some(primary) = primary {
        failure.primary = primary;
    }
}
