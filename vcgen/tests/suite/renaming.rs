//! Names mean nothing to a proof: giving each declaration a name of its own changes no verdict.

use std::collections::BTreeMap;
use std::fs;

use libtest_mimic::Trial;
use serde_json::{Value, json};
use vcgen_specs::{Checked, FileId, Input, NoIncludes, check, with_large_stack};

use crate::marks;
use crate::sandbox::{Sandbox, files_below, items, obligations};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![each_declaration_gets_its_own_name, renaming_apart_changes_no_verdict]
}

fn each_declaration_gets_its_own_name() {
    assert_eq!(
        renamed_apart("var x = 1; { const x = x; assert forall x in 1..x :: x > 0 } print x")
            .unwrap(),
        "var ν9 = 1; { const ν8 = ν9; assert forall ν7 in 1..ν8 :: ν7 > 0 } print ν9"
            .replace('ν', "ν99999")
    );
}

/// `VCGEN_RENAME=all` takes every program, not each third one.
fn renaming_apart_changes_no_verdict() {
    let stride = if std::env::var("VCGEN_RENAME").is_ok_and(|it| it == "all") { 1 } else { 3 };
    let mut paths = files_below("vcgen/tests/programs", "acl");
    // On an older Z3 some examples run into the clock, which is not reproducible.
    if vcgen_solver::z3_is_supported() {
        paths.extend(files_below("examples", "acl"));
    }
    let mut compared = 0;
    for path in paths.iter().step_by(stride) {
        let Ok(text) = fs::read_to_string(path) else { continue };
        let Some(renamed) = renamed_apart(&text) else { continue };
        let [before, after] = [&text, &renamed].map(|it| verdicts(it));
        assert_eq!(before.len(), after.len(), "{path:?}\n{renamed}");
        for (before, after) in before.iter().zip(&after) {
            assert_eq!(before, after, "{path:?}\n{renamed}");
        }
        compared += 1;
    }
    println!("{compared} programs compared");
    assert!(compared * stride * 2 > paths.len());
}

/// The line, kind and status of each error and obligation, in the order of the report.
fn verdicts(text: &str) -> Vec<Value> {
    let report = marks::run(&Sandbox::of(text).path("a.acl"), text).0.json();
    let verdict = |it: &Value| json!([it["line"], it["kind"], it["status"]]);
    items(&report["errors"]).iter().chain(obligations(&report)).map(verdict).collect()
}

/// It has a program only if the text needs no other file than the library's.
pub(crate) fn checked(text: &str) -> Checked {
    let input = Input { name: "a.acl".into(), identity: "a".into(), bytes: text.into() };
    with_large_stack(|| check(input, &NoIncludes))
}

/// Renames all that is declared and used. The new names sort against the order of declaration, and
/// no line moves.
fn renamed_apart(text: &str) -> Option<String> {
    let Checked { sources, program, occurrences, .. } = checked(text);
    program?;
    let uses: BTreeMap<_, _> = occurrences.into_iter().collect();
    let mut declarations = BTreeMap::new();
    for (&used, &declared) in &uses {
        // A name in `imports` declares what the body uses, and is itself a use.
        let chain = std::iter::successors(Some(declared), |it| uses.get(it).copied());
        let declared = chain.last()?;
        // `result` leads to its function's name.
        if declared.file == FileId::ROOT && sources.text(used) == sources.text(declared) {
            declarations.extend([(used, declared), (declared, declared)]);
        }
    }
    let (text, mut numbers) = (sources[FileId::ROOT].text(), BTreeMap::new());
    let (mut renamed, mut copied) = (String::new(), 0);
    for (span, declared) in declarations {
        let next = 999_999 - numbers.len();
        let number = *numbers.entry(declared).or_insert(next);
        renamed += &format!("{}ν{number}", &text[copied..span.range().start]);
        copied = span.range().end;
    }
    Some(renamed + &text[copied..])
}
