//! Verification conditions as text to read, and as queries for another solver.
//!
//! Nothing is proved here, so each body's conditions take for granted those of the functions and
//! lemmas that it uses.

mod listing;

use vcgen_logic::{Effort, Query, Question, Term};
use vcgen_specs::CompilationUnit;
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{Correctness, RoutineId};

use crate::lower::{Lowered, Part, Setting, Standing, Task, Unsupported, cases, lower, textbook};
use crate::verify::{outermost, reported_routines};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Linear,
    Textbook,
}

/// Those of one body in one case. Nested routines are part of the body that declares them.
pub struct BodyConditions {
    pub routine: RoutineId,
    pub alternative: Option<usize>,
    pub aliasing: Option<String>,
    pub text: String,
    /// Unsatisfiable only if the conditions hold; `None` if the style cannot state them.
    pub query: Option<Query>,
}

pub fn conditions(
    unit: CompilationUnit,
    correctness: Correctness,
    only: &[String],
    style: Style,
) -> Vec<BodyConditions> {
    let setting = &Setting::new(unit.program, unit.sources, correctness);
    let reported = reported_routines(&[unit], only, None).remove(0);
    let mut bodies = Vec::new();
    for routine in outermost(unit.program, &reported) {
        if setting.needs_no_proof(routine) {
            continue;
        }
        for case in &cases(setting, routine) {
            let standing = &|_| Standing::Proved;
            let task = Task::new(setting, routine, case, standing);
            let (text, query) = match style {
                Style::Linear => in_linear_style(task),
                Style::Textbook => in_textbook_style(task),
            };
            let aliasing = match (&case.combination, case.part) {
                (Some(it), _) => AliasSpace::new(unit.program, routine).header(it),
                (None, Part::Body(_)) => Some("any combination that runs it".to_owned()),
                (None, Part::Coverage) => Some("any combination that has no body".to_owned()),
            };
            let alternative = case.part.alternative();
            bodies.push(BodyConditions { routine, alternative, aliasing, text, query });
        }
    }
    bodies
}

fn in_linear_style(task: Task) -> (String, Option<Query>) {
    let mut lowered = lower(task);
    let violation = lowered.violation(|_| true);
    (listing::linear(task.setting, &mut lowered), Some(query(&mut lowered, &violation)))
}

fn in_textbook_style(task: Task) -> (String, Option<Query>) {
    let obstacle = match textbook(task) {
        Ok((mut lowered, conditions)) => {
            let all = lowered.terms.all(&conditions.values().copied().collect::<Vec<_>>());
            let violation = lowered.terms.not(all);
            let text = listing::textbook(task.setting, &lowered, &conditions);
            return (text, Some(query(&mut lowered, &[violation])));
        }
        Err(Unsupported::Jump) => "it has `break`, `continue` or `return`",
        Err(Unsupported::NestedRoutine) => "it declares a procedure, function or lemma",
        Err(Unsupported::TooLarge) => "they grow too large",
    };
    (format!("no textbook conditions: {obstacle}; use `--style linear`"), None)
}

/// With every axiom, since this is the solver's only attempt.
fn query(lowered: &mut Lowered, assertions: &[Term]) -> Query {
    lowered.theory.axioms.iter_mut().for_each(|axiom| axiom.only_if_thorough = false);
    lowered.terms.pose(&lowered.theory, &Question::new(assertions, Effort::Lean)).query
}
