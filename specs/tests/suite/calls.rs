//! Recursion groups, and the calls that lie on a cycle of bodies.

use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::Node;

use crate::aliases::{accepted, routine};

fn group(text: &str, name: &str) -> Vec<String> {
    let program = accepted(text);
    let graph = CallGraph::new(&program);
    graph
        .group(routine(&program, name))
        .iter()
        .map(|&member| program[member].name.clone())
        .collect()
}

fn is_recursive(text: &str, name: &str) -> bool {
    let program = accepted(text);
    CallGraph::new(&program).is_recursive_function(routine(&program, name))
}

/// Each step on a cycle, as `caller(combination) -> callee(combination)`.
fn descents(text: &str) -> Vec<String> {
    let program = accepted(text);
    let graph = CallGraph::new(&program);
    let describe = |id, combination: Option<&_>| {
        let header = combination.and_then(|formed| AliasSpace::new(&program, id).header(formed));
        format!("{}{}", program[id].name, header.unwrap_or_default())
    };
    let mut steps = Vec::new();
    for (caller, routine) in program.routines() {
        let mut sites = Vec::new();
        routine.walk_code(&mut |node| {
            if let Node::Call(call) = node {
                sites.push(call.span);
            }
            true
        });
        for combination in AliasSpace::admitted(&program, caller).combinations() {
            let from = describe(caller, Some(&combination));
            for step in
                sites.iter().flat_map(|&site| graph.descents(caller, Some(&combination), site))
            {
                let to = describe(step.callee, step.combination.as_ref());
                steps.push(format!("{from} -> {to}"));
            }
        }
    }
    steps.sort();
    steps
}

#[test]
fn a_group_holds_the_functions_of_one_cycle() {
    let text = "
        fun user(n: int): int { f(n) }
        fun f(n: int): int { g(n) + leaf(n) }
        fun g(n: int): int { h(n) }
        fun h(n: int): int { f(n) }
        fun leaf(n: int): int { n }
        fun own(n: int): int { own(n) }";
    for (name, members, recurs) in [
        ("g", &["f", "g", "h"][..], true),
        ("user", &["user"], false),
        ("leaf", &["leaf"], false),
        ("own", &["own"], true),
    ] {
        assert_eq!(group(text, name), members);
        assert_eq!(is_recursive(text, name), recurs, "{name}");
    }
}

#[test]
fn any_clause_can_close_a_cycle() {
    for clause in ["requires g(n) > 0", "ensures g(n) > 0", "variant g(n)"] {
        let text = format!("fun f(n: int): int {clause} {{ 0 }} fun g(n: int): int {{ f(n) }}");
        assert_eq!(group(&text, "f"), ["f", "g"], "{clause}");
    }
}

#[test]
fn lemmas_form_groups_and_procedures_do_not() {
    let cycle = |keyword| format!("{keyword} a() {{ b() }} {keyword} b() {{ a() }}");
    assert_eq!(group(&cycle("lemma"), "a"), ["a", "b"]);
    assert_eq!(group(&cycle("proc"), "a"), ["a"]);
}

#[test]
fn only_calls_within_a_cycle_must_descend() {
    let text = "proc user() { a() } proc a() { b(); leaf() } proc b() { a() } proc leaf() {}";
    assert_eq!(descents(text), ["a -> b", "b -> a"]);
}

#[test]
fn a_call_leads_to_the_combination_of_its_arguments() {
    let bodies = |main, alternative| {
        descents(&format!("proc p(x: &int, y: &int) {{ {main} }} | (x alias y) {alternative}"))
    };
    assert!(bodies("skip", "{ var t = x; p(x, t) }").is_empty());
    assert!(bodies("p(x, x)", "{ skip }").is_empty());
    assert_eq!(bodies("skip", "{ p(x, x) }"), ["p(x alias y) -> p(x alias y)"]);
    assert_eq!(bodies("p(y, x)", "same"), ["p -> p", "p(x alias y) -> p(x alias y)"]);
    assert_eq!(
        bodies("p(x, x)", "{ var t = x; p(x, t) }"),
        ["p -> p(x alias y)", "p(x alias y) -> p"]
    );
}

#[test]
fn elements_may_coincide_only_within_one_array() {
    let passing = |arguments| {
        descents(&format!(
            "proc p(x: &int, y: &int) {{}}
             | (x alias y) {{ array[2] a: int; array[2] b: int; p({arguments}) }}"
        ))
    };
    assert_eq!(passing("a[1], a[x]"), ["p(x alias y) -> p(x alias y)"]);
    assert!(passing("a[1], b[x]").is_empty());
    assert!(passing("a[1], x").is_empty());
}

#[test]
fn an_import_takes_part_in_the_callees_combination() {
    let passing = |argument| {
        descents(&format!(
            "var g: int; proc p(x: &int) imports (g) {{}}
             | (x alias g) {{ var t = 0; p({argument}) }}"
        ))
    };
    assert_eq!(passing("x"), ["p(x alias g) -> p(x alias g)"]);
    assert!(passing("t").is_empty());
}

#[test]
fn with_too_many_combinations_every_call_in_the_cycle_must_descend() {
    let judged = |count: usize| {
        let names: Vec<_> = (0..count).map(|position| format!("x{position}")).collect();
        let (parameters, arguments) = (names.join(": &int, "), names[1..].join(", "));
        let text = format!(
            "proc p({parameters}: &int) {{}} | (x1 alias x0) {{ var t = 0; p(t, {arguments}) }}"
        );
        let program = accepted(&text);
        let is_refined = CallGraph::new(&program).recurses_by_combination(routine(&program, "p"));
        (is_refined, descents(&text).contains(&"p(x0 alias x1) -> p".to_owned()))
    };
    assert_eq!(judged(8), (true, false));
    assert_eq!(judged(9), (false, true));
}
