//! Verification conditions as text to read, and as queries for another solver.
//!
//! Nothing is proved here, so each body's conditions take for granted those of the functions and
//! lemmas that it uses.

mod core_listing;
mod listing;
mod textbook;

use vcgen_kernel::{
    Conditions, Established, Part, Setting, Task, cut_loops, elaborate, needs_no_proof,
    number_versions,
};
use vcgen_logic::{Effort, Query, Question, Term, Terms, Theory, TooLarge};
use vcgen_specs::CompilationUnit;
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{Correctness, RoutineId};

use crate::verify::{outermost, reported_routines};

/// In terms, for one body.
const BUDGET: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Core,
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
        if needs_no_proof(unit.program, routine) {
            continue;
        }
        for case in &setting.cases(routine) {
            let (annotations, established) = (&Default::default(), &|_| Established::Everything);
            let task = Task {
                setting,
                routine,
                case,
                annotations,
                established,
                uses_induction: true,
                budget: BUDGET,
            };
            let (text, query) = TooLarge::catch(|| match style {
                Style::Core => {
                    (core_listing::core(setting, &elaborate(task)), in_linear_style(task).1)
                }
                Style::Linear => in_linear_style(task),
                Style::Textbook => in_textbook_style(task),
            })
            .unwrap_or_else(|TooLarge| ("too large to build".to_owned(), None));
            let aliasing = match (&case.combination, case.part) {
                (Some(own), _) => AliasSpace::new(unit.program, routine).header(own),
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
    let mut conditions = number_versions(cut_loops(elaborate(task)));
    let (violation, text) =
        (conditions.violation(|_| true), listing::linear(task.setting, &conditions));
    let Conditions { terms, theory, .. } = conditions;
    (text, Some(query(terms, theory, &violation)))
}

fn in_textbook_style(task: Task) -> (String, Option<Query>) {
    let mut core = elaborate(task);
    let obstacle = match textbook::conditions(&mut core) {
        _ if core.activations.len() > 1 => "it declares a procedure, function or lemma",
        None => "they grow too large",
        Some(conditions) => {
            let all = core.terms.all(&conditions.values().copied().collect::<Vec<_>>());
            let violation = core.terms.not(all);
            let text = listing::textbook(task.setting, &core.terms, &conditions);
            return (text, Some(query(core.terms, core.theory, &[violation])));
        }
    };
    (format!("no textbook conditions: {obstacle}; use `--style linear`"), None)
}

/// With every axiom, since this is the solver's only attempt.
fn query(mut terms: Terms, mut theory: Theory, assertions: &[Term]) -> Query {
    theory.axioms.iter_mut().for_each(|axiom| axiom.only_if_thorough = false);
    terms.pose(&theory, &Question::new(assertions, Effort::Words)).query
}
