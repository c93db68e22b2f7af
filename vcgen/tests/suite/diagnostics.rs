//! Snapshots of the human report. `INSTA_UPDATE=always ./x test -p vcgen` rewrites them.

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

/// A name, the exit code, and the program.
const CASES: &[(&str, i32, &str)] = &[
    (
        "failing_conjunct",
        1,
        "proc clamp(x: &int)
  ensures 0 <= x && x <= 9 && x <= old(x) + 9
{
  if x > 9 { x := 9 }
}",
    ),
    (
        "label_on_the_exit",
        1,
        "proc magnitude(x: &int)
  ensures x >= 0
{
  if x < -1 {
    return
  }
  x := x * 0
}",
    ),
    (
        "label_on_the_alternative",
        1,
        "proc reset(x: &int, y: &int)
  ensures x == 0 && y == 0
{ x := 0; y := 0 }
| (x alias y) { x := 1 }",
    ),
    (
        "label_on_the_callees_clause",
        1,
        "proc take(stock: &int, n: int)
  requires n >= 0 && n <= stock
{ stock := stock - n }

var stock = 2;
take(stock, 3)",
    ),
    (
        "several_combinations",
        1,
        "proc spread(x: &int, y: &int, z: &int)
  ensures x < y
{ z := 0; x := 1; y := 2 }
| otherwise same",
    ),
    ("missing_combination", 1, "proc copy(from: &int, to: &int) { to := from }"),
    ("hint_equals_for_assignment", 2, "var x = 0;\nx = 1"),
    ("hint_equals_for_comparison", 2, "var x = 0;\nif x = 1 { skip }"),
    ("hint_decreases", 2, "var n = 3;\nwhile n > 0\n  decreases n\n{ n := n - 1 }"),
    ("hint_subscript_zero", 1, "array [3] a: int;\na[0] := 1"),
    ("hint_misspelt_name", 2, "var counter = 0;\ncounter := countre + 1"),
    ("hint_missing_import", 2, "var total = 0;\nproc add(n: int) { total := total + n }"),
    (
        "hint_hidden_name",
        2,
        "proc clear(a[]: &int, b: &int, c: &int)
  requires disjoint(a, c)
{ b := 0 }
| (a alias b) { b := 0 }
| (b alias c) { c := 0 }",
    ),
    ("every_error_in_one_run", 2, "var a: int = true;\nvar b = (1 + ;\nprint nowhere"),
    ("curly_quotes", 2, "print \u{201c}hello\u{201d}"),
];

pub(crate) fn trials() -> Vec<Trial> {
    let snapshot = |&(name, code, program): &'static (&str, i32, &str)| {
        crate::trial(format!("diagnostics::{name}"), move || {
            let report = Sandbox::of(program).run("verify a.acl").exits(code).stdout;
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(name, report);
            });
        })
    };
    let mut trials = crate::trials![
        a_long_line_is_cut_around_the_label,
        control_characters_do_not_reach_the_terminal,
        colour_is_used_only_when_asked_for,
    ];
    trials.extend(CASES.iter().map(snapshot));
    trials
}

fn a_long_line_is_cut_around_the_label() {
    let padding = format!("/* {} */", "é".repeat(5000));
    let run = Sandbox::of(format!("{padding} print missing; {padding}")).run("check a.acl");
    let report = run.exits(2).prints("a.acl:1:5014").stdout;
    let column = |part| {
        let before = report.lines().find_map(|line| line.split_once(part)).unwrap().0;
        before.chars().count()
    };
    assert_eq!(column("missing;"), column("^^^^^^^"), "{report}");
    assert!(report.lines().all(|line| line.chars().count() < 120), "{report}");
}

fn control_characters_do_not_reach_the_terminal() {
    let sandbox = Sandbox::new().with("\u{1b}[2J.acl", "assert false // \u{1b}[2J \u{202e}");
    let report = sandbox.run("verify .").exits(1).prints("assert false // \u{fffd}[2J").stdout;
    assert!(!report.contains(['\u{1b}', '\u{202e}']), "{report:?}");
}

fn colour_is_used_only_when_asked_for() {
    let sandbox = Sandbox::of("print missing");
    assert!(!sandbox.run("check a.acl").stdout.contains('\u{1b}'));
    sandbox.run("check --color always a.acl").prints("\u{1b}[");
}
