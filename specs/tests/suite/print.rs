//! What is printed means the same when it is checked again, or else is refused.

use std::fs;
use std::path::Path;

use vcgen_specs::print::{Layout, Scope, Unprintable};
use vcgen_specs::program::{Block, Builtin, Code, Expr, Node, Program, RoutineId, StmtKind, VarId};
use vcgen_specs::{FileId, Input, NoIncludes, Span, check, with_large_stack};

const LAYOUT: Layout = Layout { line_end: "\n", margin: "", step: "  " };

fn checked(text: &str) -> Option<Program> {
    let input = Input { name: "a.acl".into(), identity: "a".into(), bytes: text.into() };
    with_large_stack(|| check(input, &NoIncludes)).program
}

/// The bodies of the file's top-level procedures and lemmas.
fn bodies(program: &Program) -> Vec<(RoutineId, &Block)> {
    let mut bodies = Vec::new();
    for (id, routine) in program.routines() {
        if let Code::Statements { main, alternatives } = &routine.code
            && (routine.span.file, routine.parent) == (FileId::ROOT, None)
            && id != program.main
        {
            let others = alternatives.iter().flat_map(|alternative| &alternative.block);
            bodies.extend([main].into_iter().chain(others).map(|block| (id, block)));
        }
    }
    bodies.sort_by_key(|(_, block)| block.span);
    bodies
}

/// The whole tree of each body, without its places.
fn trees(program: &Program) -> Vec<String> {
    let tree = |(_, block): (RoutineId, &Block)| {
        let shown = format!("{block:?}");
        let parts = shown.split("Span {").map(|part| part.split_once('}').unwrap_or_default().1);
        with_held_named(program, parts.collect())
    };
    bodies(program).into_iter().map(tree).collect()
}

/// The checker's own constants are not numbered in the order of their declarations, so they are
/// compared by name.
fn with_held_named(program: &Program, tree: String) -> String {
    let held = program.variables().filter(|(_, variable)| variable.name.starts_with("_held"));
    held.fold(tree, |tree, (id, variable)| tree.replace(&format!("{id:?}"), &variable.name))
}

/// The text with its bodies printed, if it is a program.
fn round_trip(text: &str) -> Option<String> {
    let (program, mut printed) = (checked(text)?, text.to_owned());
    for (id, block) in bodies(&program).into_iter().rev() {
        let start = Span { end: block.span.start, ..block.span };
        match Scope::at(&program, id, start).print_block(block, LAYOUT) {
            Ok(new) => printed.replace_range(block.span.range(), &new),
            Err(Unprintable::NestedRoutine(_)) => {}
            Err(other) => panic!("{other:?} in\n{text}"),
        }
    }
    let again = checked(&printed).unwrap_or_else(|| panic!("rejected:\n{printed}"));
    assert!(trees(&again) == trees(&program), "changed:\n{printed}");
    Some(printed)
}

#[test]
fn bodies_come_back_the_same() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut pending = vec![root.join("examples"), root.join("vcgen/tests/programs")];
    let mut count = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "acl") {
            count += usize::from(round_trip(&fs::read_to_string(path).unwrap()).is_some());
        }
    }
    assert!(count > 30, "{count}");
}

#[test]
fn only_needed_parentheses_stay() {
    for (written, expected) in [
        ("((x + 1) + (x * 2)) == (x - (1 - x))", "x + 1 + x * 2 == x - (1 - x)"),
        ("(-(x * 2)) < (-x) * (-(-2))", "-(x * 2) < -x * -(-2)"),
        ("(b ==> b) ==> (b ==> (b || (b && b)))", "(b ==> b) ==> b ==> b || b && b"),
        ("(x < 1) == (!b)", "(x < 1) == (!b)"),
        ("!x < 1", "!(x < 1)"),
        ("b && (forall k: int :: (k > 0))", "b && forall k: int :: k > 0"),
        ("(b && (exists k in 1..x :: b)) || b", "b && (exists k in 1..x :: b) || b"),
        ("0 < (if b then 1 else 2)", "0 < (if b then 1 else 2)"),
        (r#"("\"\u{202e}" ++ "\n") == """#, r#""\"\u{202e}" ++ "\n" == """#),
    ] {
        let printed = round_trip(&format!("proc p(x: int, b: bool) {{ assert {written} }}"));
        assert_eq!(printed.unwrap().lines().nth(1), Some(&*format!("  assert {expected}")));
    }
}

/// The scope at the program's only `print`.
fn at_print(program: &Program) -> Scope<'_> {
    let mut found = None;
    for (id, routine) in program.routines() {
        routine.walk_code(&mut |node| {
            if let Node::Stmt(statement) = node
                && let StmtKind::Print(_) = statement.kind
            {
                found = Some(Scope::at(program, id, statement.span));
            }
            true
        });
    }
    found.unwrap()
}

fn first_named(program: &Program, name: &str) -> VarId {
    let mut named = program.variables().filter(|(_, variable)| variable.name == name);
    named.next().unwrap().0
}

#[test]
fn a_name_that_means_something_else_is_refused() {
    let named = |fault: fn(String) -> Unprintable, name: &str| Err(fault(name.to_owned()));
    let fine = || Ok("abs(x)".to_owned());
    for (text, expected) in [
        ("var x = 1; if x > 0 { print 0 }", fine()),
        ("var x = 1; { var x = 2; print 0 }", named(Unprintable::Shadowed, "x")),
        ("var x = 1; { print 0; var x = 2 }", fine()),
        ("var x = 1; for x in 1..2 { print 0 }", named(Unprintable::Shadowed, "x")),
        ("if true { var x = 1 } else { print 0 }", named(Unprintable::OutOfScope, "x")),
        ("print 0; var x = 1", named(Unprintable::OutOfScope, "x")),
        ("var x = 1; proc p() { print 0 }", named(Unprintable::OutOfScope, "x")),
        ("var x = 1; proc p() imports (x) { print 0 }", fine()),
        ("proc p(x: in int) { proc q() { print 0 } }", fine()),
        ("proc p(x: int, abs: int) { print 0 }", named(Unprintable::Shadowed, "abs")),
        ("var abs = 0; proc p(x: int) { print 0 }", named(Unprintable::Shadowed, "abs")),
        ("proc p(x: int) { print 0 } proc abs() {}", named(Unprintable::Shadowed, "abs")),
        (
            "proc p(x: out int) { if true { x := 1 } else { return_(x) } print 0 }
          proc return_(y: out int) { y := 0 }",
            fine(),
        ),
        (
            "proc p(x: out int) { if true { x := 1 } print 0; x := 2 }",
            named(Unprintable::Unassigned, "x"),
        ),
    ] {
        let program = checked(text).unwrap();
        let expr = Expr::builtin(Builtin::Abs, [program.read(first_named(&program, "x"))]);
        assert_eq!(at_print(&program).print_annotation(&expr), expected, "{text}");
    }
}

#[test]
fn a_bound_variable_is_named_apart() {
    let program = checked("var k = 1; print 0").unwrap();
    let (spare, outer) = (program.spare_variable(), first_named(&program, "k"));
    let (one, zero) = (Expr::int(1), Expr::int(0));
    let claim =
        Expr::forall([(spare, (one.clone(), one))], program.read(spare).equals(zero.clone()));
    assert_eq!(at_print(&program).print(&claim).unwrap(), "forall k in 1..1 :: k == 0");
    let claim = claim.replacing(&|part| (*part == zero).then(|| program.read(outer)));
    assert_eq!(at_print(&program).print(&claim).unwrap(), "forall k_ in 1..1 :: k_ == k");
}
