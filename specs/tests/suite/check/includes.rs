//! What the files of one program see of each other.

use super::errors;

const NONE: [&str; 0] = [];

#[test]
fn a_file_sees_what_it_includes_at_any_depth_and_once() {
    let files = [
        ("left.acl", r#"include "base.acl"; fun left(): Count { BASE }"#),
        ("right.acl", r#"include "base.acl"; proc right() { print BASE }"#),
        ("base.acl", "type Count = int; const BASE = 2"),
    ];
    let main = r#"include "left.acl"; include "right.acl"; right(); print left() + BASE"#;
    assert_eq!(errors(main, &files), NONE);
}

#[test]
fn an_included_file_sees_neither_its_includer_nor_a_sibling() {
    let files = [("a.acl", "const A = 1"), ("b.acl", "const B = A;\nconst C = OWN")];
    assert_eq!(
        errors(r#"include "a.acl"; include "b.acl"; const OWN = 1"#, &files),
        ["b.acl:1: unknown name `A`", "b.acl:2: unknown name `OWN`"]
    );
}

#[test]
fn an_included_file_holds_no_statements_or_variables() {
    let files = [("a.acl", "var v = 1;\nconst C = v;\nprint 1;\nproc p() imports (v) { v := C }")];
    assert_eq!(
        errors(r#"include "a.acl"; p(); print v"#, &files),
        [1, 2, 3].map(|line| format!("a.acl:{line}: an included file holds declarations only"))
    );
}

#[test]
fn two_files_cannot_declare_one_name() {
    assert_eq!(
        errors(r#"include "a.acl"; const A = 2"#, &[("a.acl", "const A = 1")]),
        ["main.acl:1: `A` is declared twice"]
    );
}

#[test]
fn a_missing_file_causes_no_further_errors() {
    assert_eq!(errors("include \"gone.acl\";\nprint from_there(1)", &[]).len(), 1);
}
