//! Programs at and past the limits, and very long ones.

use super::{accepted, errors};

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (1..=count).map(part).collect()
}

#[test]
fn reference_parameters_are_limited() {
    let procedure = |count| {
        let parameters = repeated(count, |at| format!("r{at}: out int, "));
        format!("proc p({parameters}n: int) {{ {} }}", repeated(count, |at| format!("r{at} := n;")))
    };
    accepted(&procedure(64));
    assert_eq!(
        errors(&procedure(65), &[]),
        ["main.acl:1: a procedure has at most 64 reference parameters"]
    );
}

#[test]
fn dimensions_are_limited() {
    let array = |count| format!("array{} a: int", "[1]".repeat(count));
    accepted(&array(16));
    assert_eq!(errors(&array(17), &[]), ["main.acl:1: an array has at most 16 dimensions"]);
}

#[test]
fn a_type_cannot_double_for_ever() {
    let level = |at| format!("type T{at} = record {{a: T{0}, b: T{0}}};\n", at - 1);
    let types = |count| format!("type T0 = int;\n{}", repeated(count, level));
    accepted(&types(9));
    assert_eq!(
        errors(&types(100), &[]),
        ["main.acl:11: this type has more than 2000 parts when written out"]
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let found = errors(&repeated(5_000, |at| format!("var v{at} = w{at};\n")), &[]);
    assert_eq!(found.len(), 101);
    assert_eq!(found[100], "main.acl:101: too many errors: only the first 100 are shown");
}

#[test]
fn long_chains_of_declarations_are_followed_to_their_end() {
    let link = |at: usize| {
        let next = at + 1;
        format!(
            "type T{at} = T{next}; const C{at} = C{next}; fun f{at}(): int {{ f{next}() }}
             proc p{at}(x: &int) {{ p{next}(x) }}\n"
        )
    };
    let end = "type T5001 = int; const C5001 = 0; var g: T1 = C1; fun f5001(): int { g }
        proc p5001(x: &int) { x := 0 }";
    let program = accepted(&(repeated(5_000, link) + end));
    let named =
        |name: &str| program.routines().find(|(_, routine)| routine.name == name).unwrap().1;
    assert_eq!((named("f1").imports.len(), named("p1").frame.len()), (1, 1));
}
