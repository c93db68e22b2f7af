//! A program that includes a file of `specs/std` trusts it, so each is proved here as a root file.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::sandbox::{Sandbox, column, files_below, items, workspace};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = crate::trials![
        the_files_can_be_included_together,
        a_lemma_is_used_only_within_its_precondition,
    ];
    for path in files_below("specs/std", "acl") {
        let name = format!("library::{}", path.file_name().unwrap().display());
        trials.push(crate::trial(name, move || is_proved_and_documented(&path)));
    }
    trials
}

fn is_proved_and_documented(path: &Path) {
    let text = fs::read_to_string(path).unwrap();
    let report = Sandbox::of(&text).run("verify --format json a.acl").exits(0).json();
    assert!(items(&report["assumptions"]).is_empty(), "{}", report["assumptions"]);

    let proved = column(&report["bodies"], "name");
    let page = fs::read_to_string(workspace().join("docs/library.md")).unwrap();
    let headers =
        text.lines().filter_map(|it| it.strip_prefix("fun ").or(it.strip_prefix("lemma ")));
    let names: Vec<_> = headers.map(|header| header.split_once('(').unwrap().0).collect();
    assert!(!names.is_empty());
    for name in names {
        assert!(items(&proved).contains(&name.into()), "`{name}` is not in the report");
        assert!(page.contains(&format!("| `{name}(")), "`{name}` is not in docs/library.md");
    }
}

fn the_files_can_be_included_together() {
    let include =
        |path: &Path| format!("include \"std/{}\";\n", path.file_name().unwrap().display());
    let includes: String = files_below("specs/std", "acl").iter().map(|it| include(it)).collect();
    let program = includes
        + "array[4] a: int = [1, 2, 2, 5];
           assert sorted(a);
           print sum(a, 2, 4); print sum(a, 3, 2); print count(a, 2, 1, 4); print pow(-2, 5)";
    let sandbox = Sandbox::of(program);
    sandbox.run("verify a.acl").exits(0);
    assert_eq!(sandbox.run("run a.acl").exits(0).stdout, "9\n0\n2\n-32\n");
}

fn a_lemma_is_used_only_within_its_precondition() {
    let verify = |least: i32| {
        let program = format!(
            "include \"std/powers.acl\";
             lemma nonzero(b: int, n: int) requires b >= {least} && n >= 0 ensures pow(b, n) != 0
             {{ pow_positive(b, n) }}"
        );
        Sandbox::of(program).run("verify a.acl")
    };
    verify(1).exits(0);
    verify(0).exits(1).prints("[precondition]");
}
