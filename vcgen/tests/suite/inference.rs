//! Inferred invariants and variants. Each right program stands beside a wrong twin.

use std::fs;

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

/// A name, a right program, and the edit that makes it wrong.
const CASES: &[(&str, &str, (&str, &str))] = &[
    ("interval", "var x = 0; while x < 100 { x := x + 1 } assert x == 100", ("== 100", "== 101")),
    (
        "parity",
        "proc p(n: int) { var x = 1; while x < n { x := x + 2 } assert x % 2 == 1 }",
        ("x + 2", "x + (if x < 9000 then 2 else 1)"),
    ),
    (
        "polynomial",
        "proc p(n: int, s: out int) requires n >= 0 ensures 2 * s == n * (n + 1) {
           s := 0; var i = 0;
           while i < n { i := i + 1; s := s + i } }",
        ("i < n", "i <= n"),
    ),
    (
        "bound_replaced_by_the_index",
        "proc p(a[]: int, best: out int) requires len(a) > 0 ensures forall k in 1..len(a) :: a[k] <= best {
           var m = a[1];
           for i in 2..len(a) { if a[i] > m { m := a[i] } }
           best := m }",
        ("2..len", "3..len"),
    ),
    (
        "function_of_a_prefix",
        "fun total(a[]: int, n: int): int requires 0 <= n <= len(a) { if n == 0 then 0 else total(a, n - 1) + a[n] }
         proc p(a[]: int, s: out int) ensures s == total(a, len(a)) {
           s := 0; var i = 1;
           while i <= len(a) { s := s + a[i]; i := i + 1 } }",
        ("i = 1", "i = 2"),
    ),
    (
        "rows_and_columns",
        "proc p(m[][]: &int) ensures forall r in 1..len(m), c in 1..len(m, 2) :: m[r][c] == 7 {
           for i in 1..len(m) { for j in 1..len(m, 2) { m[i][j] := 7 } } }",
        ("j in 1", "j in 2"),
    ),
    (
        "lexicographic",
        "proc p(x: int, y: int) { while x > 0 && y > 0 { if y > 1 { y := y - 1 } else { x := x - 1; havoc y } } }",
        ("y := y - 1", "y := y - 1; havoc x"),
    ),
    ("multiphase", "proc p(x: int, y: int) { while x > 0 { x := x + y; y := y - 1 } }", ("y - 1", "y + 1")),
    ("supported", "proc p(x: int) { var d = 1; while x > 0 { x := x - d; d := d + 1 } }", ("d + 1", "d - 1")),
    (
        "inner_loop",
        "proc p(x: int, y: int) { while x > 0 { x := x - 1; while y < x { x := x - 1 } } }",
        ("y < x { x := x - 1", "y > x { x := x + 1"),
    ),
    (
        "names_that_candidates_use",
        "proc p(a[]: &int, min: int) ensures forall k in 1..len(a) :: a[k] == min {
           var k = 1; while k <= len(a) { a[k] := min; k := k + 1 } }",
        ("k = 1", "k = 2"),
    ),
    (
        "hidden_and_unassigned_names",
        "proc p(n: int, r: out int) requires n >= 0 ensures r == 5 {
           if n > 3 { r := 0 }
           var i = 0; { var n = 5; while i < n { i := i + 1 } } r := i }",
        ("i < n", "i <= n"),
    ),
    (
        "recursion",
        "fun ack(m: int, n: int): int requires m >= 0 && n >= 0 ensures result > 0
         { if m == 0 then n + 1 else if n == 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1)) }",
        ("ack(m, n - 1)", "ack(m, n)"),
    ),
    (
        "mutual_recursion",
        "proc ping(n: int) { pong(n) }\nproc pong(n: int) { if n > 0 { ping(n - 1) } }",
        ("pong(n) }", "pong(n + 1) }"),
    ),
];

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        a_refuted_obligation_stays_refuted,
        writing_keeps_comments_and_line_ends,
        facts_are_shown_at_each_line,
        what_is_written_keeps_its_meaning,
    ];
    for &(name, program, (right, wrong)) in CASES {
        trials.push(crate::trial(format!("inference::{name}"), move || {
            let sandbox = Sandbox::of(program);
            sandbox.run("verify --no-infer --timeout 2 a.acl").exits(1);
            sandbox.run("verify a.acl").exits(0).prints("inferred for line");
            sandbox.run("infer --write a.acl").exits(0);
            sandbox.run("verify --no-infer a.acl").exits(0);
            assert!(program.contains(right));
            Sandbox::of(program.replace(right, wrong)).run("verify --timeout 2 a.acl").exits(1);
        }));
    }
    trials
}

fn a_refuted_obligation_stays_refuted() {
    let sandbox = Sandbox::of("var x = 0; while x < 5 { x := x + 1 } assert x == 6");
    sandbox.run("verify a.acl").exits(1).prints("(1 refuted)").prints("variant");
}

fn writing_keeps_comments_and_line_ends() {
    let program = "proc p(n: int) {\r\n  while n > 0 // down\r\n  { n := n - 1 }\r\n  while n < 0 { n := n + 1 }\r\n}";
    let sandbox = Sandbox::of(program);
    sandbox.run("infer a.acl").exits(0).prints("+    variant n");
    assert_eq!(fs::read_to_string(sandbox.path("a.acl")).unwrap(), program);
    sandbox.run("infer --write a.acl").exits(0);
    let expected = program
        .replace("// down", "// down\r\n    variant n")
        .replace("n < 0 {", "n < 0\r\n    variant -n\r\n  {");
    assert_eq!(fs::read_to_string(sandbox.path("a.acl")).unwrap(), expected);
    sandbox.run("infer a.acl").exits(0).complains("nothing was inferred");
}

fn facts_are_shown_at_each_line() {
    let run = Sandbox::of("var x = 0;\nwhile x < 100 {\n  x := x + 1\n}\nprint x")
        .run("infer --facts a.acl");
    run.exits(0).prints("// at the head: 0 <= x && x <= 100\nwhile").prints("// x == 100\nprint x");
}

fn what_is_written_keeps_its_meaning() {
    let endless = "proc f(n: int, j_at_loop2: int) { var j = 0;
        while j < n { while j < n - 5 && j % 7 != 0 { j := j + 1 } while j_at_loop2 > j {} j := j + 1 } }";
    Sandbox::of(endless).run("verify --timeout 1 a.acl").exits(1);
    let cycle = |variant: &str| {
        Sandbox::of(format!(
            "proc f(n: int) variant {variant} {{ if n > 0 {{ g(n - 1) }} }} proc g(n: int) {{ if n > 0 {{ f(n - 1) }} }}"
        ))
    };
    cycle("n").run("verify a.acl").exits(0);
    cycle("-n").run("verify a.acl").exits(1);
}
