//! Alias combinations: how many there are, how they are spelt, and which body each runs.

use std::collections::BTreeSet;

use vcgen_specs::aliases::{AliasSpace, BodyChoice, Combination, Refinement};
use vcgen_specs::program::{Program, RoutineId};
use vcgen_specs::{Input, NoIncludes, check, with_large_stack};

const GLOBALS: &str = "var d: int; var e: int; array[2] table: int; ghost var history: int;";

pub(crate) fn accepted(text: &str) -> Program {
    let input = Input { name: "a.acl".into(), identity: "a.acl".into(), bytes: text.into() };
    let checked = with_large_stack(|| check(input, &NoIncludes));
    checked.program.unwrap_or_else(|| panic!("{text}\n{:#?}", checked.diagnostics))
}

pub(crate) fn routine(program: &Program, name: &str) -> RoutineId {
    program.routines().find(|(_, routine)| routine.name == name).expect(name).0
}

/// `rest` is what follows `proc p`.
fn with_space<T>(rest: &str, read: impl FnOnce(&AliasSpace) -> T) -> T {
    let program = accepted(&format!("{GLOBALS} proc p{rest}"));
    read(&AliasSpace::new(&program, routine(&program, "p")))
}

fn count(signature: &str) -> usize {
    with_space(&format!("{signature} {{}}"), |space| space.combinations().count())
}

fn spelt(space: &AliasSpace, combination: &Combination) -> String {
    space.header(combination).unwrap_or_else(|| "none".to_owned())
}

fn headers(space: &AliasSpace) -> Vec<String> {
    let mut headers: Vec<_> = space.combinations().map(|one| spelt(space, &one)).collect();
    headers.sort();
    headers
}

fn named(space: &AliasSpace, header: &str) -> Combination {
    space.combinations().find(|one| spelt(space, one) == header).expect(header)
}

fn scalar_names(count: usize) -> Vec<String> {
    (0..count).map(|position| format!("x{position}")).collect()
}

fn scalars(count: usize) -> String {
    format!("({}: &int)", scalar_names(count).join(": &int, "))
}

#[test]
fn scalars_of_one_type_give_the_bell_numbers() {
    let counts: Vec<_> = (1..=9).map(|names| count(&scalars(names))).collect();
    assert_eq!(counts, [1, 2, 5, 15, 52, 203, 877, 4140, 21147]);
}

#[test]
fn types_shapes_and_modes_decide_what_can_overlap() {
    for (signature, expected) in [
        ("(a: &int, b: &int, c: &int, p: &bool, q: &bool)", 10),
        ("(a[]: &int, b: &int, c: &int) imports (d, e)", 18),
        ("(a[]: &int, b: &int) imports (d)", 3),
        ("()", 1),
        ("(a: &int, b: int, c: in int, v[]: int)", 1),
        ("(a: const &int, b: in out int)", 2),
        ("(a[]: &int, m[][]: &int)", 1),
        ("(a[]: &int, m[][]: &int, x: &int)", 3),
        ("(a[]: &bool, x: &int)", 1),
        ("() imports (d, e, table)", 1),
        ("(a[]: &int) imports (d)", 1),
        ("(a[]: &int) imports (table)", 2),
        ("(x: &int) imports (history)", 1),
    ] {
        assert_eq!(count(signature), expected, "{signature}");
    }
}

#[test]
fn headers_put_arrays_first_and_then_follow_the_declaration() {
    let expected = [
        "(a alias y alias x)",
        "(a alias y)",
        "(a alias x)",
        "(a alias y, a alias x)",
        "(y alias x)",
        "none",
    ];
    let found = with_space("(y: &int, x: &int, a[]: &int) {}", headers);
    assert_eq!(BTreeSet::from_iter(found), expected.map(String::from).into());
    let found = with_space("(x: &int) imports (table, e, d) {}", headers);
    assert_eq!(found, ["(table alias x)", "(x alias d)", "(x alias e)", "none"]);
}

#[test]
fn every_header_reads_back_as_its_own_combination() {
    let signature = "(x: &int, a[]: &int, y: &int, b[]: &int, z: &int) imports (d, table)";
    let written: Vec<_> = with_space(&format!("{signature} {{}}"), |space| {
        space.combinations().filter_map(|one| space.header(&one)).collect()
    });
    with_space(&format!("{signature} {{}} | {} same", written.join(" same | ")), |space| {
        let bodies: Vec<_> = space.combinations().map(|one| space.body(&one).unwrap()).collect();
        let alternatives = (0..written.len()).map(BodyChoice::Alternative);
        assert_eq!(bodies, [BodyChoice::Main].into_iter().chain(alternatives).collect::<Vec<_>>());
    });
}

#[test]
fn the_order_within_a_header_does_not_matter() {
    let rest =
        "(a[]: &int, b[]: &int, x: &int, y: &int) {} | (b alias a alias y, a alias b alias x) same";
    with_space(rest, |space| {
        let combination = named(space, "(a alias b alias x, a alias b alias y)");
        assert_eq!(space.body(&combination), Some(BodyChoice::Alternative(0)));
    });
}

#[test]
fn a_body_is_found_by_header_then_without_read_only_groups_then_by_otherwise() {
    let procedure = "(x: &int, y: const &int, z: const &int, p: const &bool, q: const &bool) {}
        | (x alias y) same | (y alias z, p alias q) same";
    let (main, alternative) = (Some(BodyChoice::Main), |at| Some(BodyChoice::Alternative(at)));
    for (ending, fallback) in [("", None), ("| otherwise same", alternative(2))] {
        with_space(&format!("{procedure} {ending}"), |space| {
            for (header, expected) in [
                ("none", main),
                ("(x alias y)", alternative(0)),
                ("(y alias z, p alias q)", alternative(1)),
                ("(y alias z)", main),
                ("(x alias y, p alias q)", alternative(0)),
                ("(x alias z)", fallback),
                ("(x alias y alias z)", fallback),
            ] {
                assert_eq!(space.body(&named(space, header)), expected, "{header} {ending}");
            }
        });
    }
}

#[test]
fn pairs_are_counted_once() {
    with_space("(a[]: &int, b[]: &int, x: &int, y: &int) {}", |space| {
        for (header, pairs) in [
            ("none", 0),
            ("(a alias x, a alias y)", 2),
            ("(a alias x alias y)", 3),
            ("(a alias b alias x, a alias b alias y)", 5),
        ] {
            assert_eq!(named(space, header).pair_count(), pairs, "{header}");
        }
    });
}

#[test]
fn refinements_divide_the_combinations_among_them() {
    fn overlaps(space: &AliasSpace, at: &Refinement, combination: &Combination) -> Vec<bool> {
        let names = space.decided(at);
        let row = |&one| names.iter().map(move |&other| combination.overlap(one, other));
        names.iter().flat_map(row).collect()
    }
    with_space("(x: &int, a[]: &int, y: &int, b[]: &int) imports (d, table) {}", |space| {
        let all: Vec<_> = space.combinations().collect();
        let mut level = vec![Refinement::default()];
        for _ in space.names() {
            level = level.iter().flat_map(|partial| space.refine(partial)).collect();
            for combination in &all {
                let covers = |partial: &&Refinement| {
                    overlaps(space, partial, &partial.combination())
                        == overlaps(space, partial, combination)
                };
                assert_eq!(level.iter().filter(covers).count(), 1, "{combination:?}");
            }
        }
        // The arrays form 3 locations in one way, 2 in three ways and 1 in one. Beside `k` arrays,
        // two scalars have `(k + 2)` ways to coincide and `(k + 2)^2 - 1` to differ.
        let beside = |arrays: usize| (arrays + 2) + (arrays + 2).pow(2) - 1;
        assert_eq!(level.len(), beside(3) + 3 * beside(2) + beside(1));
        assert!(level.iter().all(|partial| space.refine(partial).is_empty()));
    });
}

#[test]
fn disjoint_in_the_precondition_removes_combinations() {
    let admitted = |signature: &str, condition: &str| {
        let program = accepted(&format!("proc p{signature} requires {condition} {{}}"));
        headers(&AliasSpace::admitted(&program, routine(&program, "p")))
    };
    let everything = format!("disjoint({})", scalar_names(13).join(", "));
    assert_eq!(admitted(&scalars(13), &everything), ["none"]);
    let chain = "x0 > 0 && disjoint(x0, x1) && !(x1 alias x2)";
    assert_eq!(admitted(&scalars(3), chain), ["(x0 alias x2)", "none"]);
    for weaker in ["x0 > 0 || disjoint(x0, x1)", "!disjoint(x0, x1)", "x0 alias x1"] {
        assert_eq!(admitted(&scalars(2), weaker), ["(x0 alias x1)", "none"], "{weaker}");
    }
    assert_eq!(admitted("(a[]: &int, x: &int)", "disjoint(a[1], x)"), ["(a alias x)", "none"]);
}

#[test]
fn listing_stops_at_its_bound() {
    let listed = |names, most| {
        with_space(&format!("{} {{}}", scalars(names)), |space| Some(space.at_most(most)?.len()))
    };
    assert_eq!(listed(2, 2), Some(2));
    assert_eq!(listed(4, 15), Some(15));
    assert_eq!(listed(4, 14), None);
    assert_eq!(listed(64, 5_000), None);
}
