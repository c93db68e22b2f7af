//! Each short cut gives the verdicts of the plain way.

use std::collections::BTreeSet;

use libtest_mimic::Trial;

use crate::sandbox::{Sandbox, failures, obligations, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        short_cuts_change_no_verdict,
        each_conjunct_names_the_combinations_that_break_it,
        a_flood_of_failures_is_cut_short_and_hides_none,
        a_long_body_fails_exactly_where_it_is_wrong
    ]
}

fn short_cuts_change_no_verdict() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(workspace().join("vcgen/tests/programs"), sandbox.path("p"))
        .unwrap();
    let [plain, tuned] = [false, true].map(|forced| {
        let flags = format!("--format json --no-cache --no-infer --short-cuts {forced}");
        let report =
            sandbox.run(&format!("verify {flags} p/aliases p/loops p/proofs p/nested")).json();
        let place = |it: &serde_json::Value| {
            format!("{} {} {} {}", it["file"], it["line"], it["column"], it["kind"])
        };
        let failed: BTreeSet<_> = failures(&report).into_iter().map(place).collect();
        (failed, obligations(&report).map(place).collect::<BTreeSet<_>>())
    });
    assert!(plain.0.len() > 100);
    assert_eq!(plain, tuned);
}

/// Five references have 52 combinations, so that one proof is for all of them.
fn each_conjunct_names_the_combinations_that_break_it() {
    let program = "proc p(a: &int, b: &int, c: &int, d: &int, e: &int)
          requires disjoint(a, c) && disjoint(a, d) && disjoint(b, c)
          ensures a == 1 && c == 3
        { e := 5; a := 1; b := 2; c := 3; d := 4 }
        | otherwise same";
    let report = Sandbox::of(program).run("verify --format json a.acl").exits(1).json();
    let named: Vec<_> = failures(&report).iter().map(|it| it["aliasing"].as_str()).collect();
    for header in ["(a alias b)", "(c alias d)"] {
        assert!(named.contains(&Some(header)), "{header} is not in {named:?}");
    }
    assert!(!named.contains(&Some("(b alias e)")));
}

fn a_flood_of_failures_is_cut_short_and_hides_none() {
    let claims: String =
        (1..=5).map(|n| format!("assert a + b + c + d + e != {n} * k;\n")).collect();
    let program = format!(
        "proc p(k: int, a: &int, b: &int, c: &int, d: &int, e: &int) {{\n{claims}}} | otherwise same"
    );
    let report = Sandbox::of(program).run("verify --format json a.acl").exits(1).json();
    let aliased: Vec<_> =
        failures(&report).into_iter().filter(|it| it["aliasing"].is_string()).collect();
    let counts = [2, 3, 4, 5, 6].map(|line| aliased.iter().filter(|it| it["line"] == line).count());
    assert_eq!(counts, [16, 16, 1, 1, 1]);
}

/// The last claim needs a fact from far away, and one that holds only inside the loop must not serve.
fn a_long_body_fails_exactly_where_it_is_wrong() {
    let step = |n: usize| {
        let least = if n == 20 { n + 1 } else { n };
        format!("havoc c; if c {{ x := x + 1 }} else {{ x := x + 2 }} assert x >= {least};\n")
    };
    let steps: String = (1..=40).map(step).collect();
    let program = format!(
        "proc p(y: int) {{ var x = 0; var c = false;\n{steps}assert x <= 80;
         for i in 1..y {{ assume y > 5 }}\nassert y > 5 }}"
    );
    let report = Sandbox::of(program).run("verify --format json --no-infer a.acl").exits(1).json();
    assert_eq!(
        Vec::from_iter(failures(&report).iter().map(|it| it["line"].as_u64().unwrap())),
        [21, 44]
    );
}
