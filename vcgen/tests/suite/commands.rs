//! Each subcommand's flags, output and exit codes.

use std::fs;
use std::io::ErrorKind;
use std::process::Command;

use libtest_mimic::Trial;
use serde_json::json;

use crate::sandbox::{OLD_Z3_NOTICE, Run, Sandbox, column, failures, items};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        the_summary_counts_what_is_taken_on_trust,
        exit_codes_match_the_result,
        bad_usage_exits_with_2,
        a_likely_slip_gets_a_hint,
        every_command_that_proves_takes_the_solver_flags,
        the_version_and_the_notice_name_z3,
        the_json_report_has_the_promised_fields,
        the_report_does_not_depend_on_jobs,
        only_selects_by_name,
        partial_mode_asks_for_no_end,
        check_proves_nothing,
        aliases_names_the_body_of_each_combination,
        aliases_refuses_too_many_combinations,
        vc_speaks_in_the_programs_names,
        vc_warns_of_a_body_that_it_leaves_out,
        other_solvers_decide_the_smt_files,
        smt_file_names_are_safe_and_distinct,
    ]
}

const RESET: &str = "proc reset(x: &int, y: &int)
  ensures x == 0
{ x := 0; y := 1 }
| ( y alias  x ) same

proc idle(n: int) { assert n == n }";

fn exit_codes_match_the_result() {
    let cases = [("assert true", 0, "proved"), ("assert false", 1, "failed"), ("(", 2, "error")];
    for (program, code, result) in cases {
        let sandbox = Sandbox::of(program);
        sandbox.run("verify a.acl").exits(code);
        assert_eq!(sandbox.run("verify --format json a.acl").exits(code).json()["result"], result);
    }
    for command in ["vc", "aliases"] {
        let run = Sandbox::of("(").run(&format!("{command} a.acl"));
        assert_eq!(run.exits(2).complains("a.acl:1:").stdout, "");
    }
}

fn bad_usage_exits_with_2() {
    let sandbox = Sandbox::of("assert true");
    sandbox.run("").exits(2);
    sandbox.run("verify").exits(2);
    let flags =
        "jobs=0 memory=0 timeout=0 timeout=-1 timeout=nan timeout=1e99 mode=full format=xml";
    for flag in flags.split(' ') {
        let name = flag.split('=').next().unwrap();
        sandbox.run(&format!("verify --{flag} a.acl")).exits(2).complains(name);
    }
    sandbox.run("verify --jobs=100000 --memory=4000 --timeout=60.5 a.acl").exits(0);
}

fn a_likely_slip_gets_a_hint() {
    let sandbox = Sandbox::of("proc p(n: &int) { while n > 0 { n := n - 1 } }");
    sandbox.run("a.acl").exits(2).complains("`vcgen verify a.acl`");
    assert!(!sandbox.run("verfy").exits(2).stderr.contains("to prove it"));
    assert_eq!(sandbox.run("verify").exits(2).stdout, "failed: 1 error\n");
    sandbox.run("run a.acl").exits(0).complains("`--call` runs a procedure");
    assert_eq!(sandbox.run("run a.acl --call p(x)").exits(0).stderr, "");
    sandbox.run("vc a.acl").exits(0).prints("termination, line 1: no variant is written");
    assert!(!sandbox.run("check --help").exits(0).stdout.contains("assumptions"));
}

fn every_command_that_proves_takes_the_solver_flags() {
    let program =
        "proc p(x: &int, y: &int) ensures y * y >= 0 && y == old(y) + 1 { y := y + 1; x := x + 1 }";
    for (command, code) in [("verify", 1), ("infer", 1), ("derive", 0)] {
        let sandbox = Sandbox::of(program);
        let flags = "--jobs 1 --memory 1000 --timeout 5 --cache-dir kept";
        sandbox.run(&format!("{command} {flags} a.acl")).exits(code);
        assert!(sandbox.path("kept").is_dir(), "{command}");
        assert!(!sandbox.cache_home().join("vcgen").exists(), "{command}");
    }
}

fn the_version_and_the_notice_name_z3() {
    let sandbox = Sandbox::of("assert true").with("b.acl", "assert true");
    sandbox.run("--version").exits(0).prints(&format!("Z3 {}", vcgen_solver::z3_version()));
    let stderr = String::from_utf8(sandbox.command("verify .").output().unwrap().stderr).unwrap();
    assert_eq!(
        stderr.matches(OLD_Z3_NOTICE).count(),
        usize::from(!vcgen_solver::z3_is_supported())
    );
}

fn the_json_report_has_the_promised_fields() {
    let report = Sandbox::of(RESET).run("verify --format json --only reset a.acl").exits(1).json();
    assert_eq!((&report["version"], &report["mode"]), (&json!(1), &json!("total")));
    assert_eq!(report["solver"], format!("Z3 {}", vcgen_solver::z3_version()));
    assert_eq!((&report["errors"], &report["warnings"]), (&json!([]), &json!([])));
    assert_eq!(column(&report["bodies"], "file"), json!(["a.acl", "a.acl"]));
    assert_eq!(column(&report["bodies"], "alternative"), json!([null, "( y alias  x )"]));
    assert_eq!(column(&report["bodies"], "status"), json!(["proved", "refuted"]));
    let [failure] = failures(&report)[..] else { panic!("{report}") };
    assert_eq!(
        json!(["kind", "file", "line", "column", "aliasing"].map(|field| &failure[field])),
        json!(["postcondition", "a.acl", 2, 11, "(x alias y)"])
    );
    assert!(failure["message"].is_string());
}

fn the_report_does_not_depend_on_jobs() {
    let sandbox = Sandbox::of(RESET).with("b.acl", RESET);
    let report =
        |jobs| sandbox.run(&format!("verify --format json --jobs {jobs} .")).exits(1).findings();
    assert_eq!(report(1), report(4));
}

fn only_selects_by_name() {
    let sandbox = Sandbox::of(RESET);
    let report = sandbox.run("verify --format json --only idle a.acl").exits(0).json();
    assert_eq!(column(&report["bodies"], "name"), json!(["idle"]));
    sandbox.run("verify --only idle --only reset a.acl").exits(1);
    for command in ["verify", "vc"] {
        let run = sandbox.run(&format!("{command} --only idle --only rest a.acl"));
        run.exits(2).complains("`--only rest` matches nothing").complains("did you mean `reset`?");
    }
    assert!(!sandbox.run("vc --only idle a.acl").exits(0).prints("idle").stdout.contains("reset"));
}

fn partial_mode_asks_for_no_end() {
    let sandbox = Sandbox::of("while true { assert true }");
    sandbox.run("verify a.acl").exits(1).prints("termination");
    sandbox.run("verify --mode partial a.acl").exits(0).prints("partial correctness only");
    assert_ne!(sandbox.run("vc a.acl").stdout, sandbox.run("vc --mode partial a.acl").stdout);
}

fn check_proves_nothing() {
    let report = Sandbox::of("assert false").run("check --format json a.acl").exits(0).json();
    assert_eq!((&report["result"], &report["bodies"]), (&json!("checked"), &json!([])));
    let report = Sandbox::of("\n  assert 1").run("check --format json a.acl").exits(2).json();
    assert_eq!(
        (&report["errors"][0]["line"], &report["errors"][0]["column"]),
        (&json!(2), &json!(10))
    );
}

fn aliases_names_the_body_of_each_combination() {
    let program = "proc p(x: &int, y: const &int, z: const &int) { x := y + z } | (y alias x) same
        fun f(): int { 1 }
        proc q(a[]: &int, b: &int) { skip } | otherwise same";
    let listing = Sandbox::of(program).run("aliases --format json a.acl").exits(0).json();
    assert_eq!(column(&listing["procedures"], "name"), json!(["p", "q"]));
    assert_eq!(
        listing["procedures"][0]["combinations"],
        json!([
            { "aliasing": null, "body": "main" },
            { "aliasing": "(x alias y)", "body": "(y alias x)" },
            { "aliasing": "(x alias z)", "body": null },
            { "aliasing": "(y alias z)", "body": "main" },
            { "aliasing": "(x alias y alias z)", "body": null },
        ])
    );
    assert_eq!(
        column(&listing["procedures"][1]["combinations"], "body"),
        json!(["main", "otherwise"])
    );
}

fn aliases_refuses_too_many_combinations() {
    let list = |suffix| (0..11).map(|n| format!("x{n}{suffix}")).collect::<Vec<_>>().join(", ");
    let aliases = |clause: &str| {
        let program = format!("proc wide({}) {clause} {{ skip }}", list(": &int"));
        Sandbox::of(program).run("aliases --format json a.acl")
    };
    aliases("").exits(2).prints("`wide` has more than 120000 alias combinations");
    let mixed = (0..7).map(|n| format!("i{n}: &int, b{n}: &bool")).collect::<Vec<_>>().join(", ");
    let run = Sandbox::of(format!("proc mixed({mixed}) {{ skip }}")).run("aliases a.acl");
    run.exits(2).complains("`mixed` has more than 120000");
    let listing = aliases(&format!("requires disjoint({})", list(""))).exits(0).json();
    assert_eq!(listing["procedures"][0]["complete"], false);
    assert_eq!(items(&listing["procedures"][0]["combinations"]).len(), 1);
}

fn vc_speaks_in_the_programs_names() {
    let sandbox =
        Sandbox::of("proc grow(height: &int) ensures height > 9 { height := height + 7 }");
    let [linear, textbook] = ["linear", "wp"].map(|style| {
        sandbox.run(&format!("vc --style {style} a.acl")).exits(0).prints("// grow\n").prints("+ 7")
    });
    assert_ne!(linear.prints("height").stdout, textbook.prints("height").stdout);
}

fn vc_warns_of_a_body_that_it_leaves_out() {
    let sandbox = Sandbox::of("proc early(n: int) ensures n > 0 { proc inner() {} }");
    sandbox.run("vc --style wp --smt out a.acl").exits(0).complains("`early` are left out");
    assert_eq!(sandbox.run("vc --smt out a.acl").exits(0).stderr, "");
}

/// The names of the files that `vc --smt` writes, sorted.
fn write_smt(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.run(&format!("vc {flags} --smt out/smt a.acl")).exits(0);
    let entries = fs::read_dir(sandbox.path("out/smt")).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn other_solvers_decide_the_smt_files() {
    let program = r#"fun sum(n: int): int requires n >= 0 variant n { if n == 0 then 0 else n + sum(n - 1) }
        proc good_fill(a[]: &int) ensures forall k in 1..len(a) :: a[k] == 1 {
          for i in 1..len(a) invariant forall k in 1..i - 1 :: a[k] == 1 { a[i] := 1 }
        }
        proc good_sum(n: int) requires n > 0 { assert sum(n) == n + sum(n - 1) }
        proc good_names(Int: int, größe: int, select: int) requires Int < größe && größe < select {
          assert Int < select
        }
        proc bad(x: &int) ensures x > 0 { x := x + 1 }"#;
    for flags in ["--style linear", "--style wp"] {
        let sandbox = Sandbox::of(program);
        let names = write_smt(&sandbox, flags);
        for stem in ["good_fill", "good_sum", "good_names", "bad"] {
            assert!(names.iter().any(|name| name.contains(stem)), "{stem}: {names:?}");
        }
        for (name, solver) in names.iter().flat_map(|name| [(name, "z3"), (name, "cvc5")]) {
            let run: Run =
                match Command::new(solver).arg(sandbox.path("out/smt").join(name)).output() {
                    Err(error)
                        if error.kind() == ErrorKind::NotFound && std::env::var("CI").is_err() =>
                    {
                        eprintln!("skipped: {solver} is not installed");
                        continue;
                    }
                    output => output.unwrap().into(),
                };
            let expected = if name.contains("bad") { "sat\n" } else { "unsat\n" };
            assert_eq!(run.stdout + &run.stderr, expected, "{solver} on {name}, {flags}");
        }
    }
}

fn smt_file_names_are_safe_and_distinct() {
    let names = ["p", "P", "α", "β", &"long".repeat(100)];
    let procedures = names.map(|name| format!("proc {name}(n: int) {{ assert n > 0 }}\n"));
    let sandbox = Sandbox::of(procedures.concat() + "var n = 0; havoc n; assert n > 0");
    let mut files: Vec<_> = write_smt(&sandbox, "").iter().map(|it| it.to_lowercase()).collect();
    files.dedup();
    assert_eq!(files.len(), names.len() + 1, "{files:?}");
    let is_safe = |it: char| it.is_ascii_alphanumeric() || "_-.".contains(it);
    assert!(files.iter().all(|it| it.ends_with(".smt2") && it.chars().all(is_safe)), "{files:?}");
    sandbox.run("vc --smt a.acl a.acl").exits(2).complains("cannot write");
}

fn the_summary_counts_what_is_taken_on_trust() {
    let sandbox =
        Sandbox::of("partial proc p(n: int) { assume n > 0; assume n > 1; assert n > 1 }");
    sandbox.run("verify a.acl").exits(0).prints(", 2 `assume`s, 1 `partial proc`\n");
    let report = sandbox.run("verify --format json a.acl").json();
    assert_eq!(column(&report["assumptions"], "kind"), json!(["partial-proc", "assume", "assume"]));
}
