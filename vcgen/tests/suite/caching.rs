//! The proof cache, and the warnings that need the solver.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Stdio;

use libtest_mimic::Trial;
use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::sandbox::{Sandbox, column, items};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        an_edit_proves_again_exactly_what_depends_on_it,
        a_failure_is_never_remembered,
        damaged_entries_are_harmless,
        an_unusable_folder_is_harmless,
        concurrent_and_killed_runs_are_harmless,
        verdicts_do_not_depend_on_jobs_or_order,
        vacuous_annotations_are_warned_of_and_others_are_not,
        stability_lists_a_proof_near_the_limit,
        only_names_the_unproved_lemmas_below_it,
    ]
}

const PROGRAM: &str = "
fun stride(): int { 2 }
proc bump(x: &int) ensures x > old(x) { x := x + stride() }
proc twice(x: &int) requires x > 1000 ensures x > 1002 { bump(x); bump(x) }
lemma other(a: int, b: int) requires a < b ensures a + 1 <= b { }
";

const VERIFY: &str = "verify --format json --cache-dir cache a.acl";

/// The bodies on which the solver worked.
fn reproved(sandbox: &Sandbox, program: &str) -> Value {
    fs::write(sandbox.path("a.acl"), program).unwrap();
    let report = sandbox.run(VERIFY).exits(0).json();
    let worked = items(&report["bodies"]).iter().filter(|body| body["resources"] != 0);
    worked.map(|body| body["name"].clone()).collect()
}

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    let all = WalkDir::new(sandbox.path("cache")).into_iter().flatten();
    all.filter(|it| it.file_type().is_file()).map(|it| it.into_path()).collect()
}

fn an_edit_proves_again_exactly_what_depends_on_it() {
    let sandbox = Sandbox::new();
    assert_eq!(reproved(&sandbox, PROGRAM), json!(["bump", "twice", "other"]));
    let moved = format!("// A comment.\n\n{}", PROGRAM.replace("twice(x", "again(x"));
    assert_eq!(reproved(&sandbox, &moved), json!([]));
    assert_eq!(reproved(&sandbox, &PROGRAM.replace("a + 1", "a - 1")), json!(["other"]));
    assert_eq!(reproved(&sandbox, &PROGRAM.replace("{ 2 }", "{ 3 }")), json!(["bump"]));
    let contract = PROGRAM.replace("x > old(x)", "x > old(x) + 1");
    assert_eq!(reproved(&sandbox, &contract), json!(["bump", "twice"]));

    fs::write(sandbox.path("a.acl"), PROGRAM.replace("{ 2 }", "{ 0 }")).unwrap();
    sandbox.run(VERIFY).exits(1);
}

fn a_failure_is_never_remembered() {
    let sandbox = Sandbox::of("proc p(n: int) { assert n > 0 }");
    let first = sandbox.run(VERIFY).exits(1).findings();
    assert_eq!((sandbox.run(VERIFY).exits(1).findings(), entries(&sandbox).len()), (first, 0));
}

fn damaged_entries_are_harmless() {
    let sandbox = Sandbox::new();
    let all = reproved(&sandbox, PROGRAM);
    for contents in [&b""[..], &[7; 32], b"unsat"] {
        entries(&sandbox).iter().for_each(|path| fs::write(path, contents).unwrap());
        assert_eq!(reproved(&sandbox, PROGRAM), all);
        assert_eq!(reproved(&sandbox, PROGRAM), json!([]));
    }
}

fn an_unusable_folder_is_harmless() {
    let blocked = Sandbox::new().with("cache", "a file, where the folder should be");
    assert_eq!(reproved(&blocked, PROGRAM), reproved(&blocked, PROGRAM));
    let read_only = Sandbox::new();
    fs::create_dir(read_only.path("cache")).unwrap();
    fs::set_permissions(read_only.path("cache"), fs::Permissions::from_mode(0o555)).unwrap();
    assert_eq!(reproved(&read_only, PROGRAM), json!(["bump", "twice", "other"]));
}

fn concurrent_and_killed_runs_are_harmless() {
    let right = |n| format!("proc p{n}(x: int) requires x > {n} {{ assert 2 * x > {n} }}\n");
    let sandbox = Sandbox::of((0..150).map(right).collect::<String>() + "assert false");
    let start =
        || sandbox.command(VERIFY).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (mut killed, mut others) = (start(), [start(), start()]);
    while entries(&sandbox).is_empty() && killed.try_wait().unwrap().is_none() {}
    killed.kill().unwrap();
    killed.wait().unwrap();
    others.iter_mut().for_each(|run| assert_eq!(run.wait().unwrap().code(), Some(1)));
    let uncached = sandbox.run("verify --format json --no-cache a.acl").findings();
    assert_eq!(sandbox.run(VERIFY).findings(), uncached);
}

fn verdicts_do_not_depend_on_jobs_or_order() {
    let wrong = PROGRAM.replace("1002", "1003").replace("a < b", "a <= b");
    let sandbox = Sandbox::of(PROGRAM).with("b.acl", wrong);
    let bodies = |flags: &str| {
        let report = sandbox.run(&format!("verify --format json --no-cache {flags}")).findings();
        items(&report["bodies"]).to_vec()
    };
    let expected = bodies("-j 1 a.acl b.acl");
    assert_eq!(bodies("-j 5 a.acl b.acl"), expected);
    let mut reversed = bodies("-j 2 b.acl a.acl");
    reversed.sort_by_key(|body| body["file"].to_string());
    assert_eq!(reversed, expected);
}

fn vacuous_annotations_are_warned_of_and_others_are_not() {
    let pair = "proc p(x: &int, y: &int) requires x < y { x := y }";
    let outer = "proc outer(x: &int, y: &int) ensures x == 1 && y == 2;";
    for (program, codes) in [
        (
            "proc p(n: int) requires n > 900 && n < 900 { assume false }",
            &["vacuous-precondition"][..],
        ),
        ("proc p(n: int) requires 7 * n == 70007 { assume n > 0 }", &[]),
        ("proc p(n: int) requires n > 0 { assume n < 0; assume n < -1 }", &["vacuous-assumption"]),
        ("proc p(n: int) { if n > 0 && n < 0 { assume n == 1 } }", &[]),
        ("proc p(x: &int, y: &int) { assume x < y; x := y } | otherwise same", &[]),
        (&format!("{outer} proc p(x: &int) {{ outer(x, x) }}"), &["vacuous-assumption"]),
        (&format!("{outer} proc p(x: &int) {{ var y = 0; outer(x, y) }}"), &[]),
        ("var i = 0; while i > 0 invariant i == 0 { i := 0 }", &["vacuous-invariant"]),
        (
            "var i = 1; while i > 0 invariant i > 0 { i := i + 1 } assert false",
            &["vacuous-invariant"],
        ),
        ("var i = 1; while i < 9 invariant i < 9 { if i == 5 { break } i := 5 }", &[]),
        (&format!("{pair} | (x alias y) {{ skip }}"), &["dead-alternative"]),
        (&format!("{pair} | (x alias y) {{ error \"excluded\" }}"), &[]),
    ] {
        let sandbox = Sandbox::of(program);
        for _ in ["cold", "warm"] {
            let report = sandbox.run(&format!("{VERIFY} --mode partial")).exits(0).json();
            let mut found = items(&column(&report["warnings"], "code")).to_vec();
            found.retain(|code| !code.as_str().unwrap().starts_with("unused"));
            assert_eq!(Value::from(found), json!(codes), "{program}");
        }
    }
}

/// The limit is set from the proof's own cost, so that this holds for any version of Z3.
fn stability_lists_a_proof_near_the_limit() {
    let pairs = (1..=7).flat_map(|n| (1..n).map(move |m| format!("a[{m}] == a[{n}]")));
    let claim = pairs.collect::<Vec<_>>().join(" || ");
    let sandbox = Sandbox::of(format!(
        "proc p(a[]: int) requires len(a) == 7 && forall k in 1..7 :: 1 <= a[k] <= 6 {{ assert {claim} }}{PROGRAM}"
    ));
    let relaxed =
        sandbox.run("verify --format json --no-cache --timeout 1000 a.acl").exits(0).json();
    assert_eq!(
        sandbox.run(&format!("{VERIFY} --stability 2 --timeout 1000")).json()["warnings"],
        json!([])
    );
    let seconds = relaxed["bodies"][0]["resources"].as_f64().unwrap() / 300_000.0;
    let tight = sandbox.run(&format!("{VERIFY} --stability 4 --timeout {seconds}")).json();
    let is_listed = column(&tight["warnings"], "code") == json!(["unstable-proof"]);
    assert!(is_listed || tight["bodies"][0]["status"] == "timeout", "{tight}");
}

fn only_names_the_unproved_lemmas_below_it() {
    let sandbox = Sandbox::of(
        "lemma wrong(n: int) ensures n > 0 { }
         lemma middle(n: int) ensures n >= 0 { wrong(n) }
         lemma apart() ensures false { }
         proc p(n: int) { middle(n); assert n > -1 }",
    );
    let report = sandbox.run("verify --only p a.acl").exits(1).prints("wrong");
    assert!(!report.stdout.contains("apart"));
}
