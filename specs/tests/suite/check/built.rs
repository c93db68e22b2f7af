//! What the checker infers of an accepted program.

use vcgen_specs::program::{Code, Node, Program, Routine, RoutineKind, Stmt, StmtKind, VarId};

use super::{accepted, checked};

fn routine<'p>(program: &'p Program, name: &str) -> &'p Routine {
    program.routines().map(|(_, routine)| routine).find(|routine| routine.name == name).unwrap()
}

fn names(program: &Program, variables: &[VarId]) -> String {
    variables.iter().map(|&id| program[id].name.as_str()).collect::<Vec<_>>().join(" ")
}

fn statements(routine: &Routine) -> Vec<&Stmt> {
    let mut statements = Vec::new();
    routine.walk_code(&mut |node| {
        if let Node::Stmt(statement) = node {
            statements.push(statement);
        }
        true
    });
    statements
}

#[test]
fn a_frame_holds_what_the_main_body_can_write() {
    let program = accepted(
        "var g: int; var h: int; ghost var spy: int;
         proc first(x: &int, y: &int, n: int) { x := y; n := 0 } | otherwise { y := 0 }
         proc listed(x: &int, y: &int, r: out int) modifies y { x := 1; r := 1 }
         proc none(x: &int) modifies nothing { x := 1 }
         proc global() imports (g, h, spy) { havoc g; spy := h }
         proc caller(a[]: &int, b: &int) imports (g, h, spy) { first(a[1], b, 0); global() }
         proc even(x: &int, y: &int, z: &int) { odd(y, x, z) }
         proc odd(x: &int, y: &int, z: &int) { x := 0; even(x, y, z) }
         proc by_value(p: proc(&int, const &int), x: &int, y: &int) { p(x, y) }
         proc in_expression(x: &int) { print do { x := 1; yield 0 } }
         proc by_nested() imports (g, h) {
           proc used() imports (g) { g := 1 }
           proc unused() imports (h) { h := 1 }
           used()
         }",
    );
    for (name, frame) in [
        ("first", "x"),
        ("listed", "y r"),
        ("none", ""),
        ("global", "g spy"),
        ("caller", "a g spy"),
        ("even", "x y"),
        ("odd", "x y"),
        ("by_value", "x"),
        ("in_expression", "x"),
        ("by_nested", "g"),
    ] {
        assert_eq!(names(&program, &routine(&program, name).frame), frame, "{name}");
    }
}

#[test]
fn a_loop_writes_what_its_guard_and_body_can() {
    let prelude = "var g: int; var x: int; var y: int; array[2] a: int; ghost var spy: int;
        proc next() imports (g, y) returns (r: int) { g := y }
        proc set(to: &int, from: &int) { to := from }";
    for (code, writes) in [
        ("while next() > 0 { skip }", &["g"][..]),
        ("while do { x := 1; yield true } { skip }", &["x"]),
        ("for i in 1..next() { var local = 0; local := i }", &[""]),
        ("for i in 1..2 { set(a[next()], x); spy := 1 }", &["g a spy"]),
        ("for i in 1..2 { var t = 0; for j in 1..next() { t := 1; havoc y } }", &["g y", "y t"]),
        ("while true { proc unused() imports (x) { x := 1 } }", &[""]),
        ("while true { var t = 0; proc p() imports (x, t) { x := 1; t := 1 } p() }", &["x"]),
        ("const p = set; while true { p(x, y) }", &["x y"]),
        ("while true { switch 1 { case next() { skip } default { x := 1 } } }", &["g x"]),
    ] {
        let program = accepted(&format!("{prelude} {code}"));
        let of_loop = |statement: &Stmt| match &statement.kind {
            StmtKind::Loop(looped) => Some(names(&program, program.loop_writes(looped.id))),
            _ => None,
        };
        let found: Vec<_> =
            statements(&program[program.main]).into_iter().filter_map(of_loop).collect();
        assert_eq!(found, writes, "{code}");
    }
}

#[test]
fn functions_and_lemmas_import_what_they_read_at_any_depth() {
    let program = accepted(
        "var g: int; var h: int; var unread: int;
         fun ping(): int { g + pong() }
         fun pong(): int requires h > 0 { ping() }
         fun hides(g: int): int { g }
         lemma outer() { var own = 0; lemma inner() { assert own == h; outer() } inner() }",
    );
    for (name, imports) in
        [("ping", "g h"), ("pong", "g h"), ("hides", ""), ("outer", "h"), ("inner", "h own")]
    {
        assert_eq!(names(&program, &routine(&program, name).imports), imports, "{name}");
    }
}

#[test]
fn whole_file_constants_follow_those_that_they_use() {
    let program = accepted(
        "const C = f(); const B = A + 1; const A = 1; fun f(): int { B } var v = C; const D = v",
    );
    let order: Vec<_> = program.constants.iter().map(|&id| program[id].name.as_str()).collect();
    assert_eq!(order, ["A", "B", "C"]);
    assert_eq!(statements(&program[program.main]).len(), 2);
}

#[test]
fn a_whole_file_constant_is_passed_by_reference_as_one_local_copy() {
    let program = accepted("const K = 1; proc p(x: const &int, y: const &int) { skip } p(K, K)");
    let mut passed = Vec::new();
    program[program.main].walk_code(&mut |node| {
        if let Node::Reference(reference) = node {
            passed.push(reference.variable);
        }
        true
    });
    assert_eq!(passed, [passed[0]; 2]);
    let declaration = &statements(&program[program.main])[1].kind;
    assert!(matches!(declaration, StmtKind::Declare { variable, .. } if *variable == passed[0]));
}

#[test]
fn ghost_statements_and_functions_are_marked() {
    let program = accepted(
        "fun ping(): int { pong() } fun pong(): int { ping() + g } fun plain(): int { 1 }
         lemma l() { skip }
         ghost var g = 0; var x = 0; g := x; l();
         while g > 0 { var t = 0 }
         while x > 0 { g := 1; x := 0 }",
    );
    let marks: Vec<_> =
        statements(&program[program.main]).iter().map(|statement| statement.is_ghost).collect();
    assert_eq!(marks, [true, false, true, true, true, true, false, true, false]);
    for (name, ghost) in [("ping", true), ("pong", true), ("plain", false)] {
        assert_eq!(routine(&program, name).kind, RoutineKind::Function { ghost }, "{name}");
        assert!(matches!(routine(&program, name).code, Code::Value(_)));
    }
}

#[test]
fn uses_lead_to_their_declarations_despite_errors() {
    let text = "var x = 1; { var x = x; print x + true } print x";
    let offsets: Vec<_> =
        checked(text, &[]).occurrences.iter().map(|(used, to)| (used.start, to.start)).collect();
    assert_eq!(offsets, [(21, 4), (30, 17), (47, 4)]);
}
