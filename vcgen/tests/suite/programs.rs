//! A test for each file below `vcgen/tests/programs`, marked as `marks.rs` describes, and one for
//! `examples`. To run some: `./x test -p vcgen --test suite PART_OF_THE_PATH`.

use std::path::Path;

use libtest_mimic::Trial;

use crate::marks::{has_marks, mismatches};
use crate::sandbox::{Sandbox, files_below, items, workspace};

const PROGRAMS: &str = "vcgen/tests/programs";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        there_are_programs,
        the_examples_prove_as_a_folder,
        wrong_marks_are_noticed,
    ];
    for path in files_below(PROGRAMS, "acl") {
        let name =
            path.strip_prefix(workspace().join("vcgen/tests")).unwrap().display().to_string();
        trials.push(crate::trial(name, move || assert_as_marked(&path)));
    }
    trials
}

pub(crate) fn assert_as_marked(path: &Path) {
    let problems = mismatches(path);
    assert!(problems.is_empty(), "{}\n{}", path.display(), problems.join("\n"));
}

fn there_are_programs() {
    let read = |path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let marked: Vec<_> =
        files_below(PROGRAMS, "acl").iter().map(|it| has_marks(&read(it))).collect();
    assert!(marked.contains(&true) && marked.contains(&false));
}

fn the_examples_prove_as_a_folder() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(workspace().join("examples"), sandbox.path("examples")).unwrap();
    let report = if vcgen_solver::z3_is_supported() {
        sandbox.run("verify --format json examples").exits(0).json()
    } else {
        // An older Z3 may prove less, but not much less, and must not break or mislead.
        let report = sandbox.run("verify --format json --no-infer --timeout 3 examples").json();
        let statuses = items(&report["bodies"]).iter().map(|body| &body["status"]);
        let open: Vec<_> = statuses.filter(|&status| status != "proved").collect();
        assert!(open.iter().all(|&status| status == "unproved" || status == "timeout"), "{open:?}");
        assert!(open.len() * 10 < items(&report["bodies"]).len(), "{open:?}");
        report
    };
    assert_eq!(report["warnings"], serde_json::json!([]));
    assert_eq!(items(&report["files"]).len(), files_below("examples", "acl").len());
    for file in items(&report["files"]) {
        assert!(items(&report["bodies"]).iter().any(|body| body["file"] == *file), "{file}");
    }
}

fn wrong_marks_are_noticed() {
    let is_met = |program: &str| mismatches(&Sandbox::of(program).path("a.acl")).is_empty();
    let aliased = |mark| {
        format!(
            "proc p(x: &int, y: &int) ensures y == old(y) //~ {mark}\n{{ x := 1 }} | otherwise same"
        )
    };
    assert!(is_met(&aliased("postcondition (x alias y)")));
    assert!(!is_met(&aliased("postcondition (x alias z)")));
    assert!(!is_met(&aliased("postcondition (x alias y) timeout")));
    assert!(!is_met(&aliased("assertion")));
    assert!(!is_met(&aliased("postcondition; warning none-such")));
    assert!(is_met("assert nobody //~ error"));
    for wrong in ["assert false", "assert true //~ assertion", "assert true //~ error", "assert 1"]
    {
        assert!(!is_met(wrong), "{wrong}");
    }
}
