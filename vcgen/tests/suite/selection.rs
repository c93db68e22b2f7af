//! A green run checked as much as its user thinks.

use std::fs;

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::ci::{run_shards, same_when_merged};
use crate::sandbox::{Run, Sandbox, column, failures, items};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        assumptions_below_a_selection_are_denied,
        a_routine_without_a_body_is_an_assumption,
        routines_without_a_body_are_nothing_to_prove,
        warnings_below_a_selection_are_denied,
        a_failure_below_a_selection_fails_the_run,
        a_failed_premise_is_an_error_in_every_format,
        what_a_selection_does_not_use_does_not_count,
        a_called_procedure_is_named_and_not_tried,
        a_nested_routine_rests_on_what_leads_to_it,
        a_shard_answers_for_what_it_rests_on,
        a_premise_in_an_included_file_has_one_name,
        a_file_with_nothing_to_prove_gets_a_warning,
        a_file_that_serves_a_program_gets_no_warning,
        a_selection_with_nothing_to_prove_gets_a_warning,
        only_the_merged_run_warns_of_emptiness,
        shards_without_the_newer_fields_merge_among_themselves,
    ];
    // Only a debug build can be told to panic.
    if cfg!(debug_assertions) {
        trials.extend(crate::trials![
            a_crash_loses_no_other_verdict,
            nothing_relies_on_a_crashed_lemma,
            a_crash_in_inference_loses_no_other_verdict,
            shards_with_a_crash_are_merged,
        ]);
    }
    trials
}

const DENY: &str = "--deny warnings,assumptions";
const WRONG: &str = "lemma wrong(n: int) ensures n > 0 {}\n";
const BOLD: &str = "lemma bold(n: int) ensures n > 0 { assume n > 0 }\n";

#[track_caller]
fn report(sandbox: &Sandbox, flags: &str, code: i32) -> Value {
    sandbox.run(&format!("verify --format json {flags}")).exits(code).json()
}

/// The name and the status of each.
fn statuses(list: &Value) -> Value {
    items(list).iter().map(|entry| json!([entry["name"], entry["status"]])).collect()
}

fn assumptions_below_a_selection_are_denied() {
    for (rest, holder) in [
        ("proc p(n: int) { bold(n); assert n > 0 }", "bold"),
        ("lemma via(n: int) { bold(n) }\nproc p(n: int) { via(n) }", "bold"),
        ("proc q(n: int) { bold(n) }\nproc p(n: int) { q(n) }", "bold"),
        ("proc q(n: int) { assume n > 0 }\nproc p(n: int) { q(n) }", "q"),
        ("lemma via(n: int) { lemma own() { assume n > 0 } own() }\nproc p() { via(1) }", "own"),
        ("partial proc q() {}\nproc p() { q() }", "q"),
    ] {
        let sandbox = Sandbox::of(format!("include \"lib.inc\";\n{rest}")).with("lib.inc", BOLD);
        let flags = "a.acl --mode partial --only p";
        let named = format!("rests on `{holder}`, where something is assumed");
        sandbox.run(&format!("verify {flags}")).exits(0).prints(&named);
        let denied = report(&sandbox, &format!("{flags} {DENY}"), 1);
        assert_eq!(denied["denied"], json!(["assumptions"]), "{rest}");
        assert_eq!(items(&denied["assumptions"]).len(), 1, "{rest}");
        assert_eq!(statuses(&denied["bodies"]), json!([["p", "proved"]]));
    }
}

fn a_routine_without_a_body_is_an_assumption() {
    for program in [
        "proc outer(n: int) ensures n > 0;\nproc p(n: int) { outer(n); assert n > 0 }",
        "lemma outer(n: int) ensures n > 0;\nproc p(n: int) { outer(n); assert n > 0 }",
        "fun outer(n: int): int ensures result > n;\nproc p(n: int) { assert outer(n) > n }",
        "proc p(n: int) { lemma outer() ensures false; outer(); assert n > 0 }",
    ] {
        let sandbox = Sandbox::of(program);
        for selection in ["", "--only p"] {
            same_when_merged(&sandbox, &format!("a.acl {selection}"), 0);
            let flags = format!("a.acl {selection} --deny assumptions");
            let denied = same_when_merged(&sandbox, &flags, 1);
            assert_eq!(column(&denied["assumptions"], "kind"), json!(["no-body"]), "{program}");
            assert_eq!(statuses(&denied["bodies"]), json!([["p", "proved"]]));
            assert_eq!(denied["rests_on"], json!([]));
        }
    }
}

fn routines_without_a_body_are_nothing_to_prove() {
    let sandbox = Sandbox::of("proc outer(n: int) ensures n > 0;");
    for selection in ["", "--only outer"] {
        let denied = report(&sandbox, &format!("a.acl {selection} --deny warnings"), 1);
        assert_eq!(denied["denied"], json!(["warnings"]));
    }
}

fn warnings_below_a_selection_are_denied() {
    for (program, code) in [
        ("lemma l() ensures false { assume false }\nproc p() { l() }", "vacuous-assumption"),
        (
            "fun f(n: int): int requires n < n { n }\nproc p(n: int) { assert n == n || f(n) > 0 }",
            "vacuous-precondition",
        ),
    ] {
        let denied = report(&Sandbox::of(program), "a.acl --only p --deny warnings", 1);
        assert_eq!(column(&denied["warnings"], "code"), json!([code]));
        assert_eq!(denied["denied"], json!(["warnings"]));
    }
}

fn a_failure_below_a_selection_fails_the_run() {
    let function = "fun wrong(n: int): int ensures result > n { n }\n";
    for (below, rest) in [
        (WRONG, "proc p(n: int) { wrong(n); assert n > 0 }"),
        (WRONG, "lemma via(n: int) { wrong(n) }\nproc p(n: int) { via(n) }"),
        (function, "proc p(n: int) { assert wrong(n) == n }"),
        (function, "proc q() ensures wrong(1) == 1 {}\nproc p() { q() }"),
        (function, "const K = wrong(1);\nproc p() { assert K == K }"),
        ("const wrong = 1 / 0;\n", "proc p() { assert wrong == wrong }"),
        ("const wrong = 1 / 0;\n", "const K = wrong + 1;\nproc p() { assert K == K }"),
    ] {
        let sandbox = Sandbox::of(format!("include \"lib.inc\";\n{rest}")).with("lib.inc", below);
        let failed = same_when_merged(&sandbox, "a.acl --only p", 1);
        assert_eq!(statuses(&failed["bodies"]), json!([["p", "proved"]]), "{rest}");
        let tried = items(&failed["rests_on"]).iter().filter(|entry| !entry["status"].is_null());
        let [premise] = tried.collect::<Vec<_>>()[..] else { panic!("{failed}") };
        assert_eq!((&premise["name"], &premise["file"]), (&json!("wrong"), &json!("lib.inc")));
        assert_eq!(column(&premise["failures"], "status"), json!([premise["status"]]));
    }
}

fn a_failed_premise_is_an_error_in_every_format() {
    let sandbox = Sandbox::of(format!("{WRONG}proc p(n: int) {{ wrong(n) }}"));
    for (format, sign) in [
        ("human", "error[postcondition]"),
        ("junit", "<failure message=\"the postcondition is false\""),
        ("sarif", "postcondition of wrong: refuted"),
        ("github", "::error file=a.acl,line=1,"),
        ("html", "postcondition of wrong: refuted"),
    ] {
        let run = sandbox.run(&format!("verify a.acl --only p --format {format}"));
        run.exits(1).prints(sign).prints("which this run did not prove");
    }
}

fn what_a_selection_does_not_use_does_not_count() {
    let sandbox = Sandbox::of(format!(
        "include \"std/powers.acl\";\n{WRONG}{BOLD}const BAD = 1 / 0;
         const HALF = 4 / 2;
         lemma sound(n: int) ensures n + HALF > n {{}}
         proc other(n: int) requires n < n {{ wrong(n); bold(n) }}
         proc p(n: int) requires n >= 0 {{ sound(n); pow_positive(2, n) }}"
    ));
    let clean = report(&sandbox, &format!("a.acl --only p {DENY}"), 0);
    assert_eq!((&clean["rests_on"], &clean["assumptions"]), (&json!([]), &json!([])));
    assert_eq!(report(&sandbox, "a.acl", 1)["rests_on"], json!([]));
}

fn a_called_procedure_is_named_and_not_tried() {
    let sandbox = Sandbox::of("proc q() ensures false {}\nproc p() { q(); assert false }");
    let trusting = same_when_merged(&sandbox, &format!("a.acl --only p {DENY}"), 0);
    assert_eq!(statuses(&trusting["rests_on"]), json!([["q", null]]));
    sandbox.run("verify a.acl --only p").prints("rests on `q`, which this run takes on trust");
    assert_eq!(same_when_merged(&sandbox, "a.acl --only p --only q", 1)["rests_on"], json!([]));
}

fn a_nested_routine_rests_on_what_leads_to_it() {
    let inner = "proc inner() { assert true }";
    for (body, code) in [
        (format!("assume k > 0; {inner}"), 1),
        (format!("assert k > 0; {inner}"), 1),
        (format!("wrong(k); {inner}"), 1),
        (format!("for i in 1..2 {{ {inner} assume k > 0 }}"), 1),
        ("proc bad() { assert false } proc inner() { bad() }".to_owned(), 1),
        (format!("{inner} assume k > 0; wrong(k); assert false"), 0),
        (format!("proc bad() {{ assert false }} {inner} bad()"), 0),
    ] {
        let program = format!(
            "{WRONG}proc outer(n: int) ensures n == 7 {{\nconst k = n;\n{body}\n}}
             proc user() {{ outer(7) }}"
        );
        let sandbox = Sandbox::of(program);
        let found = report(&sandbox, "a.acl --only inner --deny assumptions", code);
        assert_eq!(statuses(&found["bodies"]), json!([["inner", "proved"]]), "{body}");
        assert_eq!(items(&found["rests_on"]).len(), code as usize, "{body}");
        same_when_merged(&sandbox, "a.acl --only inner --only user", 1);
    }
}

/// Enough procedures that every shard of three gets one.
fn users_of(lemma: &str) -> String {
    (1..=12).map(|n| format!("proc user{n}(n: int) {{ {lemma}(n); assert n > 0 }}\n")).collect()
}

fn a_shard_answers_for_what_it_rests_on() {
    for (lemma, name, flags, code) in
        [(WRONG, "wrong", "", 1), (BOLD, "bold", DENY, 1), (BOLD, "bold", "", 0)]
    {
        let sandbox = Sandbox::of(lemma.to_owned() + &users_of(name));
        let premises = |index| {
            let shard = report(&sandbox, &format!("a.acl {flags} --shard {index}/3"), code);
            items(&column(&shard["rests_on"], "name")).to_vec()
        };
        assert_eq!((1..=3).flat_map(premises).collect::<Vec<_>>(), [name, name]);
        let whole = same_when_merged(&sandbox, &format!("a.acl {flags}"), code);
        assert_eq!(whole["rests_on"], json!([]));
    }
}

fn a_premise_in_an_included_file_has_one_name() {
    let user = format!("include \"alias.inc\";\n{}proc p() {{ wrong(1) }}", users_of("bold"));
    let sandbox = Sandbox::of(user).with("lib.acl", format!("{WRONG}{BOLD}"));
    std::os::unix::fs::symlink("lib.acl", sandbox.path("alias.inc")).unwrap();
    for (flags, premises) in [
        ("", json!([])),
        ("--only p --only user1 --only user2 --only user3", json!(["lib.acl", "lib.acl"])),
        ("--only p --only user1 --only wrong --only bold", json!([])),
    ] {
        let whole = same_when_merged(&sandbox, &format!("a.acl lib.acl {flags}"), 1);
        assert_eq!(column(&whole["rests_on"], "file"), premises, "{flags}");
        assert_eq!(items(&whole["assumptions"]).len(), 1, "{flags}");
    }
}

const TYPES: &str = "type Count = int;\nconst MOST = 3;\nconst IS_ON = true;\n";

fn a_file_with_nothing_to_prove_gets_a_warning() {
    let includes = ["include \"types.inc\"", "include \"std/powers.acl\""];
    for text in ["", "\n", "// assert false", "/* assert false */", TYPES].iter().chain(&includes) {
        let sandbox = Sandbox::of(text).with("types.inc", TYPES).with("b.acl", "assert true");
        sandbox.run("verify a.acl").exits(0).prints("nothing was proved: `a.acl`");
        for paths in ["a.acl", "."] {
            let denied = report(&sandbox, &format!("{paths} --deny warnings"), 1);
            assert_eq!(column(&denied["warnings"], "code"), json!(["nothing-proved"]), "{text}");
        }
        sandbox.run("check a.acl --deny warnings").exits(0);
    }
    let piped = Sandbox::new().shell("vcgen verify - --deny warnings </dev/null");
    piped.exits(1).prints("nothing was proved: `<stdin>`");
}

fn a_file_that_serves_a_program_gets_no_warning() {
    let sandbox = Sandbox::of("include \"types.acl\";\nproc p() { assert MOST == 3 }")
        .with("types.acl", TYPES)
        .with("index.acl", "include \"a.acl\"")
        .with("half.acl", "const HALF = 4 / 2");
    for paths in [".", "index.acl", "half.acl"] {
        assert_eq!(report(&sandbox, paths, 0)["warnings"], json!([]), "{paths}");
    }
}

fn a_selection_with_nothing_to_prove_gets_a_warning() {
    let sandbox =
        Sandbox::of(format!("{TYPES}proc p() {{ assert true }}")).with("b.acl", "assert true");
    for name in ["<program>", "MOST", "IS_ON"] {
        for more in ["", "--only p"] {
            let run = sandbox.run(&format!("verify a.acl --only {name} {more} --deny warnings"));
            run.exits(1).prints(&format!("nothing was proved: `--only {name}`"));
        }
    }
    sandbox.run("verify a.acl b.acl --only <program> --deny warnings").exits(0);
}

fn only_the_merged_run_warns_of_emptiness() {
    for (program, flags, code) in
        [("", "", 1), ("proc p() {}", "--only <program>", 1), ("assert true", "", 0)]
    {
        let (sandbox, flags) = (Sandbox::of(program), format!("a.acl {flags} --deny warnings"));
        (1..=3).for_each(|index| drop(report(&sandbox, &format!("{flags} --shard {index}/3"), 0)));
        same_when_merged(&sandbox, &flags, code);
    }
}

fn shards_without_the_newer_fields_merge_among_themselves() {
    let age = |sandbox: &Sandbox, name: &str| {
        let mut shard: Value =
            serde_json::from_slice(&fs::read(sandbox.path(name)).unwrap()).unwrap();
        let manifest = shard["manifest"].as_object_mut().unwrap();
        manifest.retain(|key, _| key != "effort" && key != "empty");
        for premise in shard["rests_on"].as_array_mut().unwrap() {
            let newer = ["status", "assumes", "failures"];
            premise.as_object_mut().unwrap().retain(|key, _| !newer.contains(&key.as_str()));
        }
        shard["result"] = json!("proved");
        fs::write(sandbox.path(name), shard.to_string()).unwrap();
    };
    let resting = format!("{WRONG}proc p() {{ wrong(1) }}");
    for (program, flags, code, said) in [
        ("assert true", "", 0, "1 body"),
        ("", "--deny warnings", 1, "nothing was proved"),
        (&resting, "--only p", 1, "rests on `wrong`, which this run did not prove"),
    ] {
        let sandbox = Sandbox::of(program);
        run_shards(&sandbox, 2, &format!("a.acl {flags}"));
        age(&sandbox, "1.json");
        sandbox.run("merge 1.json 2.json").exits(2).complains("the version of vcgen differs");
        age(&sandbox, "2.json");
        sandbox.run("merge 1.json 2.json").exits(code).prints(said);
    }
}

const FRAGILE: &str = "proc before(n: int) { assert n + 1 > n }
proc fragile(x: &int, y: &int) requires x > 0 ensures x > 0 { proc nested() { assert true } }
| (x alias y) { skip }
proc after(n: int) { assert n > 0 }";

fn breaking(sandbox: &Sandbox, stage: &str, arguments: &str) -> Run {
    sandbox.command(arguments).env("VCGEN_PANIC", stage).output().unwrap().into()
}

fn a_crash_loses_no_other_verdict() {
    let sandbox = Sandbox::of(FRAGILE);
    for jobs in [1, 3] {
        let command = format!("verify a.acl -j {jobs} --format json --report html=page.html");
        let found = breaking(&sandbox, "prove:fragile", &command).exits(3).json();
        let expected = json!([
            ["before", "proved"],
            ["fragile", "error"],
            ["fragile", "error"],
            ["nested", "error"],
            ["after", "refuted"],
        ]);
        assert_eq!(statuses(&found["bodies"]), expected);
        assert_eq!(failures(&found)[0]["kind"], "proof");
        assert_eq!(failures(&found)[0]["notes"], json!(["asked to break"]));
        assert_eq!(found["bodies"][1]["alias_matrix"]["rows"][0]["ensures"], json!(["error"]));
        assert!(fs::read_to_string(sandbox.path("page.html")).unwrap().contains("vcgen broke"));
    }
    let lacking = Sandbox::of("proc fragile(x: &int, y: &int) { x := 1; y := 1 }");
    breaking(&lacking, "prove:fragile", "derive a.acl").exits(3).complains("asked to break");
}

fn nothing_relies_on_a_crashed_lemma() {
    let sandbox = Sandbox::of(WRONG.to_owned() + &users_of("wrong") + "assert true");
    let found =
        breaking(&sandbox, "prove:wrong", "verify a.acl -j 4 --format json").exits(3).json();
    let all = column(&found["bodies"], "status");
    let [lemma, users @ .., program] = items(&all) else { panic!("{found}") };
    assert_eq!((lemma, users.len(), program), (&json!("error"), 12, &json!("proved")));
    assert!(users.iter().all(|status| status == "unproved" || status == "refuted"), "{found}");
    let part = breaking(&sandbox, "prove:wrong", "verify a.acl --only user1 --format json");
    assert_eq!(statuses(&part.exits(3).json()["rests_on"]), json!([["wrong", "error"]]));
}

fn a_crash_in_inference_loses_no_other_verdict() {
    let body = "(n: int) { var i = n; while i > 0 { i := i - 1 } }\n";
    for keyword in ["proc", "lemma"] {
        let sandbox = Sandbox::of(format!("{keyword} fragile{body}proc sturdy{body}"));
        let run = breaking(&sandbox, "infer:fragile", "verify a.acl -j 1 --format json");
        let expected = json!([["fragile", "error"], ["sturdy", "proved"]]);
        assert_eq!(statuses(&run.exits(3).json()["bodies"]), expected);
    }
}

fn shards_with_a_crash_are_merged() {
    let sandbox = Sandbox::of(format!("{FRAGILE}\n{BOLD}{}", users_of("bold")));
    for stage in ["prove:fragile", "prove:bold"] {
        for index in 1..=3 {
            let command = format!("verify a.acl --shard {index}/3 --report json={index}.json");
            breaking(&sandbox, stage, &command);
        }
        let whole = breaking(&sandbox, stage, "verify a.acl --format json").exits(3);
        let merged = sandbox.run("merge 1.json 2.json 3.json --format json").exits(3);
        assert_eq!(merged.findings(), whole.findings(), "{stage}");
    }
}
