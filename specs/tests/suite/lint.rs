//! The warnings that need no solver.

use vcgen_specs::{Checked, Input, NoIncludes, Severity, check};

fn checked(text: &str) -> Checked {
    check(Input { name: "a.acl".into(), identity: "a".into(), bytes: text.into() }, &NoIncludes)
}

/// In each program, `«` and `»` enclose every place that gets a warning, all with this code.
#[track_caller]
fn assert_warnings(code: &'static str, programs: &[&str]) {
    for marked in programs {
        let mut text = marked.replace(['«', '»'], "");
        let Checked { diagnostics, .. } = checked(&text);
        for it in diagnostics.iter().rev() {
            assert_eq!(it.severity, Severity::Warning { code }, "{marked}: {}", it.message);
            text.insert(it.primary.span.end as usize, '»');
            text.insert(it.primary.span.start as usize, '«');
        }
        assert_eq!(text, *marked);
    }
}

#[test]
fn a_read_that_no_assignment_can_reach() {
    assert_warnings(
        "read-before-assignment",
        &[
            "var n: int; print «n»; print n",
            "var n: int = 0; print n",
            "var _n: int; print _n",
            "var n: int; assert «n» == 0",
            "var n: int; havoc n; print n",
            "var n: int; n := n + 1; print n",
            "var n: int; if 1 < 2 { n := 1 } print n",
            "var n: int; for i in 1..3 { print n; n := i }",
            "for i in 1..3 { var n: int; print «n»; n := i; print n }",
            "array[2] a: int; print a[1]",
            "proc p(x: &int) { print x } var n: int; p(«n»)",
            "proc p(x: &int) { x := x + 1 } var n: int; p(n); print n",
            "var n: int; proc p() imports (n) { print n } «p()»",
            "var n: int; proc p() imports (n) { n := 1 } p(); print n",
            "var n: int; fun f(): int { n } print «f()»",
            "var n: int; fun f(): int { n } n := 1; print f()",
        ],
    );
}

#[test]
fn a_value_that_nothing_reads() {
    assert_warnings(
        "unused-value",
        &[
            "proc p() { const «c» = 1; const _d = 2 }",
            "proc p() { const c = 1; assert c == 1 }",
            "proc p() { const c = 1; fun f(): int { c } }",
            "const for_includers = 1",
            "array[2] «a»: int; a[1] := 1",
            "array[2] a: int; a[1] := 1; a[2] := 2; print a[1]",
            "var n = 0; print n; «n := 1»",
            "var n = 0; «n := 1»; n := 2; print n",
            "var n = «1 + 1»; n := 2; print n",
            "var n = 1 + 1; if 1 < 2 { n := 2 } print n",
            "var n = 1 + 1; n := n + 1; print n",
            "var n = 0; for i in 1..3 { print n; n := i }",
            "for i in 1..3 { var n = 0; print n; «n := i» }",
            "var n = 0; for i in 1..3 invariant n >= 0 { n := i }",
            "var n = 0; for i in 1..3 { n := i; if i == 2 { break } n := 0 } print n",
            "var n = 0; proc p() imports (n) { print n } n := 1; p(); n := 2; p()",
            "proc p(x: out int) { x := 1 } var n = 0; p(n)",
            "proc p(x: int) ensures x == x { «x := 1» }",
            "proc p(x: &int) returns (r: int) { x := 1; r := 1 }",
            "array[1] a: int; print a[do { a[1] := 5 yield 1 }]",
            "proc p(x: &int, y: int) { print x } var n = 0; p(n, do { n := 1 yield 2 })",
        ],
    );
}

#[test]
fn an_import_that_nothing_uses() {
    assert_warnings(
        "unused-import",
        &[
            "var g = 0; var h = 0; proc p() imports (h, «g») { h := 1 }",
            "var g = 0; proc p() imports (g) requires g > 0 {}",
            "var g = 0; proc p() imports (g) modifies g {}",
            "var g = 0; proc p() imports (g) { havoc g } proc q() imports (g) { p() }",
            "var g = 0; fun f(): int { g } proc p() imports (g) ensures f() == f() {}",
            "var g = 0; proc p() imports (g) { proc q() imports (g) { g := 1 } }",
            "var g = 0; partial proc p() imports («g») { p() }",
            "var _g = 0; proc p() imports (_g) {}",
        ],
    );
}

#[test]
fn a_reference_that_nothing_uses() {
    assert_warnings(
        "unused-reference",
        &[
            "proc p(«x»: &int, «a»[]: const &int, _y: &int, value: int) {}",
            "proc p(a[]: &int) requires len(a) > 0 {}",
            "proc p(x: &int, «y»: &int) { x := 1 } | (x alias y) same",
            "proc p(x: &int, y: &int) { x := 1 } | (x alias y) { x := 2 }",
            "proc p(x: &int) {} proc q(change: proc(&int)) {} q(p)",
        ],
    );
}

#[test]
fn an_error_silences_warnings() {
    let Checked { diagnostics, .. } = checked("var unread = 1; print nobody");
    assert_eq!(
        diagnostics.iter().map(|found| found.severity).collect::<Vec<_>>(),
        [Severity::Error]
    );
}

#[test]
fn a_flood_of_warnings_is_cut_short_and_is_no_error() {
    let text: String = (0..150).map(|n| format!("var v{n} = 0;")).collect();
    let Checked { diagnostics, program, .. } = checked(&text);
    assert!(program.is_some() && diagnostics.iter().all(|found| found.severity != Severity::Error));
    assert_eq!(diagnostics.len(), 100);
}

#[test]
fn a_character_that_breaks_reorders_or_hides() {
    let breaks = "\u{b}\u{c}\u{1c}\u{1d}\u{1e}\u{85}\u{2028}\u{2029}";
    let directions = "\u{61c}\u{200e}\u{200f}\u{202a}\u{202e}\u{2066}\u{2069}";
    let others = "\0\u{8}\u{1b}\u{7f}\u{9b}\u{ad}\u{200b}\u{200d}\u{3164}\u{feff}\u{e0041}";
    for odd in [breaks, directions, others].concat().chars() {
        assert_warnings(
            "hidden-character",
            &[
                &format!("skip // a«{odd}»assert false{odd}"),
                &format!("/* *«{odd}»/ assert false; /* */"),
                &format!("print \"a«{odd}»b\""),
                &format!("print \"a\\u{{{:x}}}b\"", u32::from(odd)),
            ],
        );
    }
    assert_warnings(
        "hidden-character",
        &[
            "const a«\u{3164}» = 1",
            "skip // a«\u{200d}»\u{200d}b",
            "skip;\n«// a»\rassume false\n",
            "skip;\r// a\rskip\r\n",
            "skip;\r\n// a\r\nskip\n",
            "skip;\u{c}\u{2028}skip //\ttab",
            "skip // 👩\u{200d}💻 ❤\u{fe0f} 1\u{fe0f}\u{20e3} می\u{200c}روم שלום",
        ],
    );
}
