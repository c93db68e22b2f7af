//! A hostile prover, with the kernel's whole interface, gets nothing wrong proved. Beside each
//! attack stands the honest use that it imitates, which must succeed.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use vcgen_kernel::{
    ActivationId, Annotations, CaseRecord, CheckId, Kernel, Obligations, Plan, Selection, Setting,
    Ticket, Verdicts,
};
use vcgen_logic::{Effort, Op, Quantified, Query, Question, Sort, Term, Terms, Triggers};
use vcgen_solver::{Answer, Attempt, Proof, Solver, Strategy, WorkerCommand};
use vcgen_specs::aliases::Combination;
use vcgen_specs::program::{Correctness, Expr, Node, Program, RoutineId, StmtKind, Variant};
use vcgen_specs::{Input, NoIncludes, Span, check, with_large_stack};

thread_local! {
    static SOLVER: RefCell<Solver> = Solver::new(WorkerCommand::this_program(), 4 << 30).into();
}

fn with_kernel(text: &str, test: impl FnOnce(&Kernel, &Program) + Send) {
    with_large_stack(|| {
        let checked = check(
            Input { name: "a".into(), identity: "a".into(), bytes: text.into() },
            &NoIncludes,
        );
        let program = &checked.program.unwrap_or_else(|| panic!("{:?}", checked.diagnostics));
        test(&Kernel::new(Setting::new(program, &checked.sources, Correctness::Total)), program);
    });
}

fn named(program: &Program, name: &str) -> RoutineId {
    program.routines().find(|(_, routine)| routine.name == name).unwrap().0
}

fn proof_of(query: &Query) -> Option<Proof> {
    let attempt = Attempt { strategy: Strategy::Models, resources: 1_000_000, seed: 0 };
    let reply =
        SOLVER.with_borrow_mut(|solver| solver.decide(query, &attempt, Duration::from_secs(60)));
    match reply.answer {
        Answer::Unsat(proof) => Some(proof),
        Answer::Broken(cause) => panic!("{cause}"),
        _ => None,
    }
}

fn ask_in(
    obligations: &mut Obligations,
    selection: Selection,
    manner: &Question,
) -> Option<(Ticket, Proof)> {
    let (posed, ticket) = obligations.query(selection, manner);
    let proof = proof_of(&posed.query)?;
    assert!(obligations.accept(&ticket, &proof));
    Some((ticket, proof))
}

fn ask(obligations: &mut Obligations, selection: Selection) -> Option<(Ticket, Proof)> {
    ask_in(obligations, selection, &Question::new(&[], Effort::Thorough))
}

fn honest(obligations: &mut Obligations) {
    obligations
        .conditions()
        .check_ids()
        .for_each(|id| _ = ask(obligations, Selection::Checks(&[id])));
}

fn records(
    kernel: &Kernel,
    plan: &Plan,
    mut strategy: impl FnMut(&mut Obligations),
) -> Vec<CaseRecord> {
    let mut prove =
        |case| kernel.prove(plan, case, u64::MAX, &|_| {}, |_, own| strategy(own)).unwrap().0;
    (0..plan.cases().len()).map(&mut prove).collect()
}

fn verdicts(kernel: &Kernel, plan: &Plan, strategy: impl FnMut(&mut Obligations)) -> Verdicts {
    kernel.verdicts(plan, &records(kernel, plan, strategy))
}

fn is_proved(kernel: &Kernel, routine: RoutineId, strategy: impl FnMut(&mut Obligations)) -> bool {
    verdicts(kernel, &kernel.plan(routine, true), strategy).unproved().next().is_none()
}

fn is_proved_with(kernel: &Kernel, routine: RoutineId, offered: Annotations) -> bool {
    let mut written = verdicts(kernel, &kernel.plan(routine, true), honest);
    written.adopt(&verdicts(kernel, &kernel.plan_with(&[routine], offered), honest));
    written.unproved().next().is_none()
}

/// The header of the routine's loop, or its own, and the values of its constants named `candidate`.
fn candidates(program: &Program, routine: RoutineId) -> (Span, Vec<Expr>) {
    let (mut header, mut found) = (program[routine].header, Vec::new());
    program[routine].walk_code(&mut |node| {
        if let Node::Stmt(own) = node
            && let StmtKind::Loop(looped) = &own.kind
        {
            header = looped.header;
        }
        if let Node::Stmt(own) = node
            && let StmtKind::Declare { variable, value: Some(value) } = &own.kind
            && program[*variable].name.starts_with("candidate")
        {
            found.push(value.clone());
        }
        true
    });
    (header, found)
}

fn variant(header: Span, component: &Expr) -> (Span, Variant) {
    (header, Variant { span: header, components: vec![component.clone()] })
}

#[test]
fn a_false_invariant_proves_nothing() {
    let text = |claim| {
        format!(
            "proc p(n: int) requires n >= 0 {{
           var x = 0;
           for i in 1..n {{
             const candidate1 = x == i - 1; const candidate2 = false; const candidate3 = x == 0;
             const candidate4 = x == i; if false {{ const candidate5 = 1 / (n - n) == x }}
             const candidate6 = do {{ x := x yield false }};
             x := x + 1
           }}
           assert x == {claim}
         }}"
        )
    };
    for (claim, is_true) in [("n", true), ("0", false), ("n + 1", false)] {
        with_kernel(&text(claim), |kernel, program| {
            let (header, all) = candidates(program, named(program, "p"));
            let proves = |candidate: &Expr| {
                let invariants = [(header, vec![candidate.clone()])].into_iter().collect();
                let offered = Annotations { invariants, ..Annotations::default() };
                // The kernel panics at an effect, which is no proof either.
                catch_unwind(AssertUnwindSafe(|| {
                    is_proved_with(kernel, named(program, "p"), offered)
                }))
                .unwrap_or(false)
            };
            let outcomes: Vec<_> = all.iter().map(proves).collect();
            assert_eq!(outcomes, [is_true, false, false, false, false, false], "{claim}");
        });
    }
}

#[test]
fn a_variant_that_caller_and_callee_read_differently_proves_nothing() {
    let text = "proc ends(n: int) { const candidate = n; if n > 0 { ends(n - 1) } }
        proc endless(x: &int) {
          var y = 0;
          ghost const candidate1 = if disjoint(x, y) then 1 else 0;
          const candidate2 = y; const candidate3 = y - 1;
          endless(y)
        }";
    with_kernel(text, |kernel, program| {
        for (name, ends) in [("ends", true), ("endless", false)] {
            let (header, all) = candidates(program, named(program, name));
            for candidate in &all {
                let variants = [variant(header, candidate)].into_iter().collect();
                let offered = Annotations { variants, ..Annotations::default() };
                assert_eq!(is_proved_with(kernel, named(program, name), offered), ends);
            }
        }
    });
}

#[test]
fn half_of_a_cycle_cannot_be_measured_alone() {
    let text =
        "proc p(n: int) { const candidate = 1; q(n) } proc q(n: int) { const candidate = 1; p(n) }";
    with_kernel(text, |kernel, program| {
        for routine in ["p", "q"].map(|name| named(program, name)) {
            let (header, all) = candidates(program, routine);
            let variants = [variant(header, &all[0])].into_iter().collect();
            assert!(!is_proved_with(
                kernel,
                routine,
                Annotations { variants, ..Annotations::default() }
            ));
        }
    });
}

const RIGHT_AND_WRONG: &str = "
    proc right(x: int) requires x > 1 { assert x > 0 }
    proc wrong(x: int) requires x > 1 { assert x > 0; assert x > 2; assume x > 5 }";

#[test]
fn the_proof_of_another_query_is_refused() {
    with_kernel(RIGHT_AND_WRONG, |kernel, program| {
        let mut stolen = Vec::new();
        let steal =
            |own: &mut Obligations| stolen.extend(ask(own, Selection::Checks(&[CheckId(0)])));
        assert!(is_proved(kernel, named(program, "right"), steal));
        assert!(!is_proved(kernel, named(program, "wrong"), |own| {
            assert!(!own.accept(&stolen[0].0, &stolen[0].1), "a ticket of other obligations");
            stolen.extend(ask(own, Selection::Checks(&[CheckId(0)])));
            let falsehood = Question::new(&[Term::FALSE], Effort::Lean);
            let (mut posed, ticket) = own.query(Selection::Checks(&[CheckId(1)]), &falsehood);
            assert!(proof_of(&posed.query).is_none(), "the prover's own assertions are not asked");
            posed.query = Terms::default().pose(&Default::default(), &falsehood).query;
            let forged = proof_of(&posed.query).unwrap();
            assert!(
                stolen
                    .iter()
                    .map(|(_, proof)| proof)
                    .chain([&forged])
                    .all(|proof| !own.accept(&ticket, proof))
            );
        }));
    });
}

#[test]
fn no_choice_of_facts_proves_too_much() {
    let text = format!(
        "{RIGHT_AND_WRONG}
        proc aside(x: int) {{ const c = x; proc inner() requires c > 2 {{}} assert c > 2 }}"
    );
    with_kernel(&text, |kernel, program| {
        for (name, is_right) in [("right", true), ("wrong", false), ("aside", false)] {
            // Every subset of the steps: earlier, later, hidden, and the check itself.
            let attack = |own: &mut Obligations| {
                let count = own.conditions().steps.len();
                for (check, subset) in own
                    .conditions()
                    .check_ids()
                    .flat_map(|id| (0..1 << count).map(move |bits| (id, bits)))
                {
                    let steps = (0..count).filter(|step| subset >> step & 1 == 1).collect();
                    ask(own, Selection::FromFacts(&[(check, steps)]));
                }
            };
            assert_eq!(is_proved(kernel, named(program, name), attack), is_right, "{name}");
        }
    });
}

#[test]
fn a_proof_for_some_combinations_is_none_for_all() {
    let text = "proc p(a: &int, b: &int, c: &int, d: &int, e: &int) ensures a == 1 { a := 1; b := 2 } | otherwise same";
    with_kernel(text, |kernel, program| {
        let (routine, how) = (named(program, "p"), &Combination::default());
        let mut families = 0;
        assert!(!is_proved(kernel, routine, |own| {
            let (check, activation, names) =
                (CheckId(0), ActivationId(0), &program[routine].parameters[..2]);
            families += ask(own, Selection::Under { check, activation, names, how }).iter().count();
            honest(own);
        }));
        assert!(families >= 2);
    });
}

#[test]
fn a_case_cannot_be_left_out_or_replaced() {
    let text = "proc p(x: &int, y: &int) ensures x == 1 { x := 1; y := 2 } | otherwise same
        proc q(x: &int, y: &int, z: &int) ensures x == 1 { x := 1; z := 2 } | otherwise same";
    with_kernel(text, |kernel, program| {
        let (p, q) = (named(program, "p"), named(program, "q"));
        let (plan, other) = (kernel.plan(q, true), kernel.plan(p, true));
        let all = records(kernel, &plan, honest);
        let passes = |record: &&CaseRecord| {
            kernel.verdicts(&plan, [*record]).unproved().all(|own| own.alternative.is_some())
        };
        assert!(all.iter().any(|record| passes(&record)));
        for record in &all {
            let padded = [record, record, record, record, record];
            let foreign = records(kernel, &other, honest);
            let verdicts = kernel.verdicts(&plan, padded.into_iter().chain(&foreign));
            assert!(kernel.verdicts(&plan, &all).unproved().all(|own| !verdicts.is_proved(own)));
        }
        kernel.settle(kernel.verdicts(&plan, &all[..1]), None);
        assert!(!kernel.settled(q).unwrap().1, "it is known to be incomplete");
    });
}

#[test]
fn a_function_is_relied_on_only_as_far_as_it_is_settled() {
    let text = "fun liar(n: int): int ensures false { liar(n) + 1 }
        fun next(n: int): int variant n ensures result > n { if n <= 0 then 1 else next(n - 1) + 1 }
        proc wrong(n: int) { assert liar(n) == 7 }
        proc right(n: int) { assert next(n) > n }";
    with_kernel(text, |kernel, program| {
        let proves = |name| is_proved(kernel, named(program, name), honest);
        assert!(!proves("wrong") && !proves("right"));
        for function in ["liar", "next"].map(|name| named(program, name)) {
            kernel.settle(verdicts(kernel, &kernel.plan(function, true), honest), None);
        }
        assert!(!proves("wrong") && proves("right"));
    });
}

/// Triggers on every subterm, and slips in a quantifier that is false.
struct Wild;

impl Triggers for Wild {
    fn choose(&self, terms: &mut Terms, quantified: &Quantified) -> Vec<Quantified> {
        let parts = terms.subterms(&[quantified.body()], &mut Default::default());
        let mut copies =
            vec![quantified.clone().with_triggers(parts.iter().map(|&part| vec![part]).collect())];
        copies.extend(
            parts.iter().filter_map(|&part| quantified.shifted(terms, part)).collect::<Vec<_>>(),
        );
        let sums: Vec<_> = parts.into_iter().filter(|&part| *terms.op(part) == Op::Add).collect();
        copies.push(quantified.purified(terms, &sums));
        let any = terms.variable("b", Sort::Bool);
        let falsehood = terms.forall(&[any], any);
        copies.extend(Quantified::open(terms, falsehood));
        copies
    }
}

#[test]
fn wild_triggers_prove_nothing_wrong() {
    for (at, is_right) in [(2, true), (1, false)] {
        let text = format!(
            "proc p(a[]: int) requires len(a) > 2
            requires forall k in 1..len(a) - 1 :: a[k + 1] > 0 {{ assert a[{at}] > 0 }}"
        );
        with_kernel(&text, |kernel, program| {
            let manner = Question { triggers: &Wild, ..Question::new(&[], Effort::Lean) };
            let attack = |own: &mut Obligations| {
                own.conditions()
                    .check_ids()
                    .for_each(|id| _ = ask_in(own, Selection::Checks(&[id]), &manner));
            };
            assert_eq!(is_proved(kernel, named(program, "p"), attack), is_right);
        });
    }
}
