//! `vcgen run`, and the counterexamples that rest on it.

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, failures, files_below, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        a_call_runs_the_body_of_its_aliases_and_prints_its_outputs,
        bad_inputs_are_named,
        a_failure_shows_its_line_and_its_calls,
        unchecked_skips_annotations_but_not_errors,
        havoc_follows_the_seed_and_the_given_values,
        runaway_programs_are_stopped,
        a_false_assumption_ends_the_run,
        quantifiers_without_ranges_are_evaluated_where_they_can_be,
        entry_reads_the_state_before_the_innermost_loop,
        operands_are_read_before_later_effects,
        integers_cross_the_size_of_a_word,
        what_is_given_up_leaves_the_run_intact,
        calls_nest_deeper_than_a_thread_could,
        a_listing_shows_the_code_and_runs_nothing,
        the_benchmarks_are_programs,
        every_example_runs,
        every_counterexample_is_reproduced_by_its_command,
        counterexamples_are_small_and_name_their_aliases,
        failures_behind_loops_and_havoc_are_found,
        what_cannot_be_evaluated_refutes_nothing,
        weak_annotations_are_named,
    ]
}

const MOVE: &str = "var moves = 7;
proc move(from: &int, to: &int) imports (moves) requires disjoint(from, moves) && disjoint(to, moves)
{ to := from; from := 0; moves := moves + 1 }
| (from alias to) { print \"together\" }
proc total(m[][]: int, p: record {x: int, s: string}) returns (n: int) { n := len(m, 2) + p.x + len(p.s) }";

fn a_call_runs_the_body_of_its_aliases_and_prints_its_outputs() {
    let sandbox = Sandbox::of(MOVE);
    let output = |flags: &str| sandbox.shell(&format!("vcgen run a.acl {flags}")).exits(0).stdout;
    assert_eq!(output("--call 'move(x, y)' --let x=-5"), "x = 0\ny = -5\nmoves = 8\n");
    assert_eq!(
        output("--call 'move(x, x)' --let x=5 --let moves=0"),
        "together\nx = 5\nmoves = 0\n"
    );
    assert_eq!(output("--call 'move(a[1], a[2])' --let 'a=[4, 9]'"), "a = [0, 4]\nmoves = 8\n");
    assert_eq!(output(r#"--call 'total(array[0][3], record {s = "a,)", x = 10})'"#), "n = 16\n");
    let traced =
        sandbox.shell("vcgen run a.acl --trace --call 'move(a[2], a[2])' --let 'a=[4, 9]'");
    traced.exits(0).complains("enter move | (from alias to)");
}

fn bad_inputs_are_named() {
    let sandbox = Sandbox::of(MOVE);
    for (flags, code, cause) in [
        ("--call 'nothing()'", 2, "no top-level procedure"),
        ("--call move", 2, "not of the form"),
        ("--call 'move(x)'", 2, "takes 2 arguments"),
        ("--call 'move(x, y)' --let x=true", 2, "`true` is no value of type `int`"),
        ("--call 'move(x, y)' --let z=1", 2, "neither an argument nor an import"),
        ("--call 'move(x, a[3])' --let 'a=[1]'", 2, "out of bounds"),
        ("--call 'move(x, x[1])'", 2, "cannot be both"),
        ("--call 'total([[1], []], 1)'", 2, "no value of type `int[][]`"),
        ("--call 'move(x, moves)'", 1, "do not meet the precondition"),
    ] {
        sandbox.shell(&format!("vcgen run a.acl {flags}")).exits(code).complains(cause);
    }
}

fn a_failure_shows_its_line_and_its_calls() {
    let program = "proc inner(a[]: int, i: int) {\n  assert forall k in 1..i :: a[k] < 5\n}
proc outer(a[]: int) { inner(a, 2) }\narray[2] v: int = [1, 7];\nprint \"before\";\nouter(v)";
    let run = Sandbox::of(program).run("run a.acl").exits(1).prints("before");
    insta::assert_snapshot!("failed_run", run.stderr);
}

fn unchecked_skips_annotations_but_not_errors() {
    let sandbox =
        Sandbox::of("proc p() ensures false { ghost var g = 1 / 0; print 1 } p(); print 1 / 0");
    assert_eq!(sandbox.run("run a.acl").exits(1).stdout, "");
    sandbox.run("run --unchecked a.acl").exits(1).prints("1\n").complains("the divisor is 0");
}

fn havoc_follows_the_seed_and_the_given_values() {
    let sandbox = Sandbox::of("var x = 0; for i in 1..12 { havoc x; print x }");
    let output = |flags: &str| sandbox.run(&format!("run a.acl {flags}")).exits(0).stdout;
    assert_eq!(output("--seed 1"), output("--seed 1"));
    assert_ne!(output("--seed 1"), output("--seed 2"));
    assert!(output("--havoc -700 --havoc 800").starts_with("-700\n800\n"));
    sandbox.run("run a.acl --havoc true").exits(2).complains("does not fit `x`");
}

fn runaway_programs_are_stopped() {
    for (program, flags, cause) in [
        ("while true { skip }", "--max-steps 1000", "more than 1000 steps"),
        ("proc p() { p() } p()", "", "nests calls"),
        ("proc p() { p() } p()", "--max-depth 1000000000", "nests calls"),
        ("array[1000000][1000000] a: int", "", "too much memory"),
        ("proc p() { array[100] a: int; p() } p()", "--max-elements 1000", "too much memory"),
        ("var s = \"ab\"; while true { s := s ++ s }", "", "too much memory"),
        ("var n = 3; while true { n := n * n }", "--max-steps 100000", "steps"),
    ] {
        Sandbox::of(program).run(&format!("run a.acl {flags}")).exits(1).complains(cause);
    }
    let endless = Sandbox::of("while true { print 1 }").shell("vcgen run a.acl | head -n 1");
    assert_eq!((&*endless.stdout, &*endless.stderr), ("1\n", ""));
}

fn a_false_assumption_ends_the_run() {
    let run = Sandbox::of("print 1; assume false; print 2").run("run a.acl");
    assert_eq!(run.exits(0).complains("false `assume`").stdout, "1\n");
}

fn quantifiers_without_ranges_are_evaluated_where_they_can_be() {
    let run = |claim: &str| Sandbox::of(format!("assert {claim}")).run("run a.acl");
    assert_eq!(run("forall k: int :: 0 < k <= 40 ==> k * k < 1601").exits(0).stderr, "");
    run("forall k: int :: 0 < k <= 40 ==> k * k < 1600").exits(1).complains("k = 40");
    run("exists k: int :: 90 >= k > 50 && k == 50").exits(1);
    run("forall k: int :: k * k > 0").exits(1).complains("k = 0");
    run("forall k: int :: k != 1000").exits(0).complains("1 check was skipped");
}

fn entry_reads_the_state_before_the_innermost_loop() {
    let run = |claim: &str| {
        let program = format!(
            "var x = 5; array[2] a: int = [7, 8]; fun twice(): int {{ 2 * x }}
             for i in do {{ x := 6 yield 1 }}..2 invariant x == entry(x) + 11 * (i - 1) {{
               const k = i; a[i] := 0; x := x + 1;
               assert entry(a[i]) == 6 + entry(k) && entry(twice()) == 12;
               for j in 1..10 invariant {claim} {{ x := x + 1 }}
             }}"
        );
        Sandbox::of(program).run("run a.acl")
    };
    assert_eq!(run("x == entry(x) + j - 1 && entry(a[i]) == 0").exits(0).stderr, "");
    run("x == entry(x)").exits(1).complains("x = 8, entry(x) = 7");
}

/// With and without a trace, for which the code differs.
fn assert_prints(program: &str, expected: &str) {
    for flags in ["", "--trace", "--unchecked"] {
        let run = Sandbox::of(program).run(&format!("run a.acl {flags}")).exits(0);
        assert_eq!(run.stdout.lines().collect::<Vec<_>>().join(" "), expected, "{flags}");
    }
}

fn operands_are_read_before_later_effects() {
    assert_prints(
        "proc next(n: &int) returns (r: int) { n := n + 1; r := n }
         var x = 1; array[2][9] m: int;
         print x + next(x); print x < next(x); print 0 < x < next(x);
         x := 1; m[x][next(x)] := x; print m[1][2];
         for i in 1..x { x := 9; print i }
         var down = -2; for i in 5..1 step down { down := 1; print i }",
        "3 true true 2 1 2 5 3 1",
    );
}

fn integers_cross_the_size_of_a_word() {
    assert_prints(
        "var top = 9223372036854775807; var bottom = -top - 1;
         print bottom / -1; print bottom % -1; print abs(bottom) == top + 1; print -bottom - 1 == top;
         print top * top / top == top; print bottom - 1 < bottom;
         for i in top..top + 1 { print i - top }
         print forall k in top - 1..top + 1 :: k <= top",
        "9223372036854775808 0 true true true true 0 1 false",
    );
    let far = Sandbox::of("array[2][2] m: int; print m[1 + 1][18446744073709551617]");
    far.run("run a.acl")
        .exits(1)
        .complains("the subscript is 18446744073709551617, and the length");
}

fn what_is_given_up_leaves_the_run_intact() {
    let program = "fun endless(n: int): int { 1 + endless(n + 1) }
        lemma early(n: int) { if n > 0 { return } assert false }
        proc p(x: &int) returns (r: int) { assert 2 + endless(x) > 0; early(x); r := x }
        var x = 3; print 100 + p(x); assert x == 4";
    let run = Sandbox::of(program).run("run a.acl --max-depth 20").exits(1).prints("103\n");
    run.complains("1 check was skipped").complains("the assertion is false");
}

fn calls_nest_deeper_than_a_thread_could() {
    let sandbox = Sandbox::of(
        "proc depth(n: int) returns (r: int) { if n > 1 { r := depth(n - 1) } r := r + 1 }",
    );
    let run =
        |most: u32| sandbox.run(&format!("run a.acl --call depth(1000000) --max-depth {most}"));
    run(1_000_000).exits(0).prints("r = 1000000");
    run(999_998).exits(1).complains("nests calls 999999 deep");
}

fn a_listing_shows_the_code_and_runs_nothing() {
    let sandbox = Sandbox::of(format!(
        "{MOVE}\nproc p() {{ assert total2() }} fun total2(): bool {{ false }} p()"
    ));
    let listing = |flags: &str| sandbox.run(&format!("run a.acl --listing {flags}")).exits(0);
    listing("").prints("<program>:").prints("dispatch").prints("push \"together\"");
    assert!(!listing("--call p()").prints("call total2").prints("total2:").stdout.contains("move"));
    assert!(!listing("--call p() --unchecked").stdout.contains("total2"));
    listing("--trace").prints("trace statement");
}

fn the_benchmarks_are_programs() {
    let paths = files_below("benchmarks/runtime", "acl");
    assert_eq!(paths.len(), 5);
    for path in paths {
        let program = std::fs::read_to_string(workspace().join(path)).unwrap();
        Sandbox::of(program).run("run --unchecked --max-steps 1000000 a.acl").complains("steps");
    }
}

fn every_example_runs() {
    for path in files_below("examples", "acl") {
        let mut command = Sandbox::new().command("run");
        crate::sandbox::Run::from(command.current_dir(workspace()).arg(path).output().unwrap())
            .exits(0);
    }
}

fn every_counterexample_is_reproduced_by_its_command() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(workspace().join("vcgen/tests/programs"), sandbox.path("p"))
        .unwrap();
    let report = sandbox.run("verify --format json p/proofs p/aliases p/loops").json();
    let refuted: Vec<_> =
        failures(&report).into_iter().filter(|it| it["status"] == "refuted").collect();
    assert!(refuted.len() > 100);
    for obligation in refuted {
        let run = sandbox.shell(obligation["reproduce"].as_str().unwrap()).exits(1);
        let message = obligation["message"].as_str().unwrap();
        run.complains(message).complains(&format!("{} |", obligation["line"]));
    }
}

fn only_failure(program: &str) -> Value {
    let report = Sandbox::of(program).run("verify --format json --no-infer a.acl").exits(1).json();
    let [failure] = failures(&report)[..] else { panic!("{report}") };
    failure.clone()
}

fn counterexamples_are_small_and_name_their_aliases() {
    let failure = only_failure(
        "proc p(a[]: &int, b: &int) requires len(a) >= 2 ensures a[2] == old(a[2]) { b := 1 } | otherwise same",
    );
    assert_eq!(failure["counterexample"], json!({"a": "[0, 0]", "b": "0"}));
    assert_eq!(failure["notes"][1], "aliases: b is a[2]");
    let rare = only_failure(
        "proc p(n: int, a[]: int) requires len(a) > 500 { assert 3 * n + 1 != 370371 + a[499] * 0 - 2 }",
    );
    assert_eq!(rare["counterexample"]["n"], "123456");
}

fn failures_behind_loops_and_havoc_are_found() {
    for program in [
        "proc p(n: int) { var s = 0; for i in 1..3 { s := s + n } assert s != 3 * 7919 - 30 }",
        "var x = 0; var s = 0; for i in 1..2 { havoc x; assume x > 99; s := 2 * s + x } assert s != 5 * 1013",
        "fun f(n: int): int variant n { if n <= 0 then 0 else f(n - 1) + n }
         proc p(a[]: int) requires forall k in 1..len(a) :: a[k] == k { assert f(len(a)) != 6 }",
        "proc half(n: int, r: out int) { r := n / 2 } proc p(n: int) { var r = 0; half(n, r); assert r != 2 }",
    ] {
        assert_eq!(only_failure(program)["status"], "refuted", "{program}");
    }
}

fn what_cannot_be_evaluated_refutes_nothing() {
    let status = |clause: &str, body: &str| {
        only_failure(&format!("proc p(n: int) {clause} {{ {body} }}"))["status"].clone()
    };
    let unknowable = "forall k: int :: k + n != k + 1000";
    assert_eq!(status("requires n != 1000", "assert n > 0"), "refuted");
    assert_eq!(status(&format!("requires {unknowable}"), "assert n > 0"), "unproved");
    assert_eq!(status("", &format!("assume {unknowable}; assert n > 0")), "unproved");
    assert_eq!(status("", "assert forall k: int :: k * 1 != 1000 + abs(n)"), "unproved");
}

fn weak_annotations_are_named() {
    let by_call = only_failure(
        "proc five(x: out int) ensures x > 0 { x := 5 }\nvar x = 0; five(x); assert x == 5",
    );
    assert_eq!(
        (&by_call["status"], &by_call["counterexample"]),
        (&json!("unproved"), &Value::Null)
    );
    assert_eq!(by_call["labels"][1]["message"], "the contract of `five` may be too weak");
    assert!(
        by_call["notes"][0].as_str().unwrap().contains("allow this state: after the call, x = ")
    );

    let by_loop = only_failure(
        "proc p(n: int) { var d = 1; var i = 0;\nwhile i < n variant n - i { i := i + d; d := d * 1 } }",
    );
    assert_eq!(by_loop["labels"][0]["message"], "the invariant here may be too weak");
    assert!(by_loop["notes"][0].as_str().unwrap().contains("the variant goes from "));
}
