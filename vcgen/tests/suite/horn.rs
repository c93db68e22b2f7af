//! Invariants that only the Horn-clause engine finds.

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        a_disjunction_is_found,
        an_optional_loop_and_an_array_are_no_obstacle,
        a_false_goal_costs_the_others_nothing,
    ]
}

const VERIFY: &str = "verify --mode partial a.acl";

fn proves_only_as_written(program: &str, right: &str, wrong: &str) {
    Sandbox::of(program).run(VERIFY).exits(0).prints("inferred for line");
    Sandbox::of(program.replace(right, wrong)).run(VERIFY).exits(1);
}

fn a_disjunction_is_found() {
    let program = "proc p(n: int, y: int, z: int) {
        var x = 0;
        while x < n { x := x + 1; if z <= y { y := z } }
        if n > 0 { assert y <= z } }";
    proves_only_as_written(program, "y := z", "y := z + x / 900");
}

fn an_optional_loop_and_an_array_are_no_obstacle() {
    let program = "proc p(a[]: int, n: int, m: int, y: int, z: int)
        requires forall k in 1..len(a) :: a[k] > 0 {
        var x = 0; var w = 0;
        if m > 0 { while w < m { w := w + 1; if z <= y { y := z } } }
        while x < n {
          x := x + 1;
          if len(a) > 0 && a[1] > 7 { y := z - 1 } else if z <= y { y := z } }
        if n > 0 || m > 0 { assert y <= z } }";
    proves_only_as_written(program, "z - 1", "z + x / 900");
}

fn a_false_goal_costs_the_others_nothing() {
    let program = "proc p(n: int, y: int, z: int) {
        var x = 0;
        while x < n { x := x + 1; if z <= y { y := z } }
        if n > 0 { assert y <= z }
        assert x != 1000000000 }";
    let run = Sandbox::of(program).run("verify --mode partial --timeout 4 a.acl");
    run.exits(1).prints("2 obligations (1 unproved)");
}
