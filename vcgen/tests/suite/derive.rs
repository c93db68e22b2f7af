//! `vcgen derive`

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use libtest_mimic::Trial;

use crate::sandbox::{Run, Sandbox, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        the_cheapest_proved_body_is_chosen,
        a_result_array_is_copied_back,
        an_excluded_combination_gets_no_body,
        a_contradiction_is_reported_with_its_exclusion,
        a_contract_that_can_be_met_is_not_called_impossible,
        a_body_that_closes_a_cycle_is_not_offered,
        nested_and_neighbouring_procedures_are_all_served,
        a_rewritten_file_keeps_its_form,
        too_many_combinations_are_refused,
        bad_input_changes_nothing,
    ];
    for name in ["sum", "matrix_product", "swap", "scale", "transpose"] {
        trials.push(crate::trial(format!("derive::{name}_comes_back"), || comes_back(name)));
    }
    trials
}

const SWAP: &str = "\
proc swap(x: &int, y: &int) ensures x == old(y) && y == old(x) {
  x := x + y; y := x - y; x := x - y
}
";

/// The file then proves, and lacks nothing more.
fn completed(program: &str) -> (Run, String) {
    let sandbox = Sandbox::of(program);
    sandbox.run("verify a.acl").exits(1).prints("alias-coverage");
    let run = sandbox.run("derive --timeout 10 --write a.acl").exits(0);
    sandbox.run("verify a.acl").exits(0);
    assert_eq!(sandbox.run("derive a.acl").exits(0).complains("no alternative is").stdout, "");
    (run, fs::read_to_string(sandbox.path("a.acl")).unwrap())
}

fn left_incomplete(program: &str) -> Run {
    let run = Sandbox::of(program).run("derive a.acl").exits(1);
    assert_eq!(run.stdout, "");
    run
}

fn comes_back(name: &str) {
    let path = workspace().join(format!("examples/aliasing/{name}.acl"));
    let (mut bare, mut is_within) = (String::new(), false);
    for line in fs::read_to_string(path).unwrap().split_inclusive('\n') {
        if line.starts_with("| ") || is_within {
            is_within = if is_within { line != "}\n" } else { line.ends_with("{\n") };
        } else {
            bare += line;
        }
    }
    Sandbox::of(completed(&bare).1).run("run a.acl").exits(0);
}

fn the_cheapest_proved_body_is_chosen() {
    let (_, text) = completed("proc set(x: &int, y: &int) ensures x == old(y) { x := y }\n");
    assert!(text.ends_with("}\n| (x alias y) same\n"), "{text}");
    assert_eq!(completed(SWAP).1, format!("{SWAP}| (x alias y) {{\n  skip\n}}\n"));
    let (run, _) = completed(
        "proc twice(x: &int, y: &int) returns (x_new: int)
           ensures x == 2 * old(y) && x_new == old(y) { x := 0; x := x + 2 * y; x_new := y }",
    );
    run.complains("(x alias y) proved: copies the inputs\n").prints("x_new := twice(x, y_copy)");
    let (run, _) = completed(
        "var g = 0;
         proc next(x: out int, y: const &int) imports (g) ensures x == old(y + g)
         { x := 0; x := x + y + g }",
    );
    run.complains("(x alias g) proved: computes apart and copies back\n")
        .complains("(x alias y alias g) proved: copies the inputs, computes apart");
}

fn a_result_array_is_copied_back() {
    let (run, _) = completed(
        "array[2][2] g: bool;
         proc mark(i[][]: &bool) imports (g)
           requires len(i) > 0 && len(i, 2) > 0 && len(g) > 0 && len(g, 2) > 0
           ensures i[1][1] != old(g[1][1])
         { i[1][1] := true; i[1][1] := !g[1][1] }",
    );
    run.prints("i[i2][j] := i_new[i2][j]");
}

fn an_excluded_combination_gets_no_body() {
    let (_, text) =
        completed("proc p(x: &int, y: &int, z: out int) requires x < y ensures z == 1 { z := 1 }");
    assert!(text.ends_with("}\n| (x alias z) same\n| (y alias z) same"), "{text}");
}

fn a_contradiction_is_reported_with_its_exclusion() {
    let constants = |clause: &str| {
        format!("proc p(x: &int, y: &int) {clause} ensures x == 1 && y == 2 {{ x := 1; y := 2 }}")
    };
    left_incomplete(&constants(""))
        .complains("(x alias y) left out: no body can meet the contract\n")
        .complains("add `requires disjoint(x, y)`");
    Sandbox::of(constants("requires disjoint(x, y)")).run("verify a.acl").exits(0);
    left_incomplete(
        "proc ends(a[]: in int, x: out int, y: out int) requires len(a) > 0
           ensures x == a[1] ensures y == a[len(a)] { x := a[1]; y := a[len(a)] }",
    )
    .complains("no body can meet the contract when a = [");
    left_incomplete(
        "proc p(a[]: &int, x: &int) requires len(a) == 1 ensures x == a[1] + 1 { x := a[1] + 1 }",
    )
    .complains("(a alias x) left out: no body can meet the contract\n");
}

fn a_contract_that_can_be_met_is_not_called_impossible() {
    left_incomplete("proc p(x: &int, y: &int) ensures x + y == 10 { x := 3; y := 7 }")
        .complains("(x alias y) left out: no candidate was proved");
    left_incomplete(
        "proc p(a[]: &int, x: &int) requires len(a) == 1 ensures x + a[1] == 10
         { x := 3; a[1] := 7 }",
    )
    .complains("(a alias x) left out: no candidate was proved");
}

fn a_body_that_closes_a_cycle_is_not_offered() {
    let program = "proc p(x: &int, y: &int) ensures x == 1 { q(); x := 1 }
                   proc q() { var v = 0; p(v, v) }";
    left_incomplete(program).complains("no candidate was proved");
    Sandbox::of(program).run("derive --mode partial a.acl").exits(0).prints("same");
}

fn nested_and_neighbouring_procedures_are_all_served() {
    let inner = SWAP.replace('\n', " ");
    let (_, text) = completed(&format!(
        "proc outer(a: &int, b: &int) {{\n  {inner}; swap(a, b) }} proc last(c: &int, d: &int) {{}}"
    ));
    assert_eq!(text.matches(" alias ").count(), 3, "{text}");
}

fn a_rewritten_file_keeps_its_form() {
    let utf16 = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace("  ", "\t").replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let before = SWAP.replace("\n}", "\n} // größe");
    let sandbox = Sandbox::of(utf16(&before));
    let path = sandbox.path("a.acl");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("a.acl", sandbox.path("link.acl")).unwrap();
    sandbox.run("derive link.acl").exits(0).prints("+| (x alias y) {");
    assert_eq!(fs::read(&path).unwrap(), utf16(&before));

    sandbox.run("derive --write link.acl").exits(0);
    assert_eq!(fs::read(&path).unwrap(), utf16(&(before + "| (x alias y) {\n  skip\n}\n")));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(sandbox.path("link.acl").is_symlink());
}

fn too_many_combinations_are_refused() {
    let parameters: Vec<_> = (0..12).map(|it| format!("x{it}: &int")).collect();
    left_incomplete(&format!("proc p({}) {{}}", parameters.join(", ")))
        .complains("too many combinations");
}

fn bad_input_changes_nothing() {
    let sandbox = Sandbox::of(SWAP).with("bad.acl", "proc p(");
    sandbox.run("derive --write bad.acl").exits(2);
    sandbox.run("derive --write --only swop a.acl").exits(2).complains("did you mean `swap`?");
    sandbox.shell("vcgen derive --write - < a.acl").exits(2).complains("it is standard input");
    assert_eq!(fs::read_to_string(sandbox.path("a.acl")).unwrap(), SWAP);
}
