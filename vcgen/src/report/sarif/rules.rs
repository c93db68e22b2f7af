//! What code scanning says of each rule, beside its alerts.

use serde_json::{Value, json};

use crate::report::findings::Level;

/// Each rule's name, what it means, and what to do.
#[rustfmt::skip]
const RULES: &[(&str, &str, &str)] = &[
    ("postcondition", "An `ensures` clause is not proved",
        "Mend the body or the clause, or strengthen the invariants and contracts on the way."),
    ("precondition", "A callee's `requires` clause is not proved",
        "Establish the clause before the call, or require it of the caller."),
    ("invariant-entry", "An invariant is not proved before its loop",
        "Establish the invariant before the loop, or weaken it."),
    ("invariant-preserved", "An invariant is not proved after an iteration",
        "Mend the loop's body, or add the invariants that this one depends on."),
    ("termination", "A loop or a recursion is not proved to end",
        "Give a `variant` that is not negative and goes down."),
    ("assertion", "An `assert` is not proved",
        "Mend the code or the claim, or add an `assert` or a lemma as a step."),
    ("index", "A subscript is not proved to be within bounds",
        "Subscripts run from 1 to the length. State the bounds in a precondition or an invariant."),
    ("division", "A divisor is not proved to differ from 0",
        "Test the divisor first, or exclude 0 in a precondition."),
    ("shift", "A shift's count is not proved to be from 0 to 4,096",
        "Give the count a type such as `range(0, 63)`, or bound it in a precondition."),
    ("range", "A value is not proved to fit its declared type",
        "Bound the operands in a precondition, widen the type, or wrap the value as in `u32(e)`."),
    ("array-size", "An array's length is not proved to be valid",
        "Show that the length is not negative, and that it fits the literal."),
    ("step", "A `for` loop's step is not proved to differ from 0",
        "Test the step first, or exclude 0 in a precondition."),
    ("unreachable", "An `error` statement is not proved to be unreachable",
        "Exclude the inputs that lead to it, in a precondition."),
    ("frame", "A body is not proved to change only what its procedure may",
        "List the place in `modifies`, or leave it unchanged."),
    ("alias-coverage", "A combination of aliases has no body",
        "Add an alternative, which `vcgen derive` may find, or require `disjoint(...)`."),
    ("proof", "A body's proof could not be carried out",
        "The alert's message gives the cause. Nothing is proved of this body."),
    ("error", "The input is rejected, or the run is incomplete",
        "Mend what the message names. Nothing is proved of a file that has an error."),
    ("denied", "A `--deny` rule fired",
        "Remove the warnings or assumptions that the run reports, or drop the rule."),
    ("rests-on", "The result rests on something that this run did not fully prove",
        "Verify the whole file, without `--only` or `--shard`."),
    ("assume", "A claim is assumed, not proved", "Prove it with `assert`, or make it a precondition."),
    ("no-body", "A routine without a body is taken on trust",
        "Give it a body, or check its contract against its definition by other means."),
    ("partial-proc", "A procedure is not proved to end",
        "Remove `partial`, and give its loops and recursion a `variant`."),
    ("read-before-assignment", "A variable is read before it is assigned",
        "Give it a value where it is declared."),
    ("unused-value", "A value is never read", "Remove it, or start the name with `_`."),
    ("unused-import", "An imported variable is never used", "Remove it from the imports."),
    ("unused-reference", "A reference parameter is never used",
        "Remove it, or start its name with `_`."),
    ("hidden-character", "A character can make the text read otherwise than it parses",
        "Delete it, or write it in a string as an escape."),
    ("vacuous-precondition", "No input meets a precondition",
        "Mend the precondition: as it stands, the body proves anything."),
    ("vacuous-assumption", "An `assume` contradicts what is known",
        "Mend the assumption: as it stands, all that follows it is proved."),
    ("vacuous-invariant", "A loop's invariants allow no iteration, or no exit",
        "Check the invariants against the loop's guard."),
    ("dead-alternative", "The precondition rules out an alternative",
        "Remove the alternative, or weaken the precondition."),
    ("unstable-proof", "A proof depends on the solver's seed, or comes near its limit",
        "Add an `assert` or a lemma as a step."),
    ("nothing-proved", "A file or a selection has nothing to prove",
        "Check that the path and `--only` name what was meant."),
    ("broken-link", "A symbolic link in a searched folder leads nowhere",
        "Mend the link or remove it. No program behind it was checked."),
];

pub(super) fn describe(rule: &str, level: Level) -> Value {
    let (meaning, help) = match RULES.iter().find(|(name, ..)| *name == rule) {
        Some(&(_, meaning, help)) => (meaning.to_owned(), help),
        None => (format!("vcgen reports `{rule}`"), "The alert's message gives the cause."),
    };
    let effect = match level {
        Level::Error => "This fails the run.",
        Level::Warning => "This is a warning; `--deny warnings` makes warnings fail the run.",
        Level::Note => "The proofs take this on trust; `--deny assumptions` makes it fail the run.",
    };
    let effect = if rule == "rests-on" { "The proofs hold only if it does." } else { effect };
    json!({
        "id": rule,
        "shortDescription": {"text": meaning},
        "fullDescription": {"text": format!("{meaning}. {effect}")},
        "help": {"text": help},
        "defaultConfiguration": {"level": level.name()},
    })
}
