//! Decoding, syntax errors and limits.

use std::cmp::Ordering;

use vcgen_specs::program::{Associativity, Operator};
use vcgen_specs::syntax::Node;
use vcgen_specs::syntax::ast::{Expr, ExprKind, ItemKind};
use vcgen_specs::{FileId, Includes, Input, NoIncludes, SourceFile, check, load, with_large_stack};

fn input(name: &str, bytes: impl Into<Vec<u8>>) -> Input {
    Input { name: name.to_owned(), identity: name.to_owned(), bytes: bytes.into() }
}

/// Each as `line:column message [help]`.
fn errors_with(bytes: impl Into<Vec<u8>>, includes: &(dyn Includes + Sync)) -> Vec<String> {
    let root = input("root.acl", bytes);
    with_large_stack(|| {
        let mut checked = check(root, includes);
        checked.diagnostics.retain(|error| error.severity == vcgen_specs::Severity::Error);
        let show = |error: &vcgen_specs::Diagnostic| {
            let at = checked.sources.position(error.primary.span);
            let help = error.help.as_ref().map(|help| format!(" [{help}]")).unwrap_or_default();
            format!("{}:{} {}{help}", at.line, at.column, error.message)
        };
        checked.diagnostics.iter().map(show).collect()
    })
}

fn errors(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    errors_with(bytes, &NoIncludes)
}

fn grouping(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Name(name) => name.text.clone(),
        ExprKind::Not(it) => format!("(! {})", grouping(it)),
        ExprKind::Negate(it) => format!("(- {})", grouping(it)),
        ExprKind::Alias(a, b) => format!("({} alias {})", grouping(a), grouping(b)),
        ExprKind::Quantified { body, .. } => format!("(forall {})", grouping(body)),
        ExprKind::Binary { operator, left, right, .. } => {
            format!("({} {} {})", grouping(left), operator.spelling(), grouping(right))
        }
        ExprKind::Compare { first, links } => {
            let links = links.iter().map(|(link, operand)| {
                format!(" {} {}", Operator::Comparison(*link).spelling(), grouping(operand))
            });
            format!("({}{})", grouping(first), links.collect::<String>())
        }
        other => format!("{other:?}"),
    }
}

fn parsed(text: &str) -> String {
    let loaded = load(input("a.acl", format!("assert {text}")), &NoIncludes);
    let ItemKind::Assert(expr) = &loaded.file(FileId::ROOT).items[0].kind else { panic!("{text}") };
    grouping(expr)
}

#[test]
fn operators_group_by_precedence_and_binders_reach_right() {
    for (text, expected) in [
        ("a - b - c * -d", "((a - b) - (c * (- d)))"),
        ("a ==> b ==> c <==> d", "((a ==> (b ==> c)) <==> d)"),
        ("a + b * c % d < e <= f ++ g", "((a + ((b * c) % d)) < e <= (f ++ g))"),
        ("a or b and not c alias d", "(a || (b && (! (c alias d))))"),
        ("a && forall k: int :: b || c ==> d", "(a && (forall ((b || c) ==> d)))"),
    ] {
        assert_eq!(parsed(text), expected);
    }
}

#[test]
fn every_pair_of_operators_groups_as_the_table_says() {
    for (first, second) in Operator::all().flat_map(|a| Operator::all().map(move |b| (a, b))) {
        let (x, y) = (first.spelling(), second.spelling());
        let expected = match (first.precedence().cmp(&second.precedence()), first.associativity()) {
            (Ordering::Equal, Associativity::Chain) => continue,
            (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => {
                format!("((a {x} b) {y} c)")
            }
            _ => format!("(a {x} (b {y} c))"),
        };
        assert_eq!(parsed(&format!("a {x} b {y} c")), expected);
    }
}

#[test]
fn one_run_reports_each_error_once() {
    let text = "\
proc a(x: &int) { x = 1; x := true }
proc b(x int) { skip } | otherwise same
fun f(n: int): int { n + }
fun g(n int): int { n + 1 }
proc c(x: &int) {
  b(x);
  while x > 0 decreases x { x := x - 1 }
  if x = 1 { skip } else { skip }
  x := g(1)
  x := 2;
  var step = 1;
  x := unknown
}";
    insta::assert_snapshot!(errors(text).join("\n"));
}

#[test]
fn text_that_is_no_token_names_its_cause() {
    let texts = [
        "print “hello there”; print 1",
        "print \"open\nprint 1",
        "print \"\\q\"",
        "proc p() { /* open }",
        "assert 1 ≤ 2",
        "assert 1 < 2 > 0",
        "proc p() {\n  if true {\n    skip\n}\nproc q() { skip }",
        "skip }",
        "print (1",
    ];
    insta::assert_snapshot!(
        texts.map(|text| format!("{text}\n  -> {:#?}", errors(text))).join("\n")
    );
}

#[test]
fn every_encoding_gives_the_same_text_and_is_written_back_alike() {
    let text = "var größe = 1;\r\nprint \"😀\"";
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 6] = [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
    ];
    for bytes in saved {
        let loaded = load(input("a.acl", bytes.clone()), &NoIncludes);
        let file = &loaded.sources[FileId::ROOT];
        assert_eq!((file.text(), &loaded.diagnostics[..]), (text, &[][..]));
        assert_eq!(file.encoding.encode(text), bytes);
    }
    assert!(errors(*b"var gr\xF6\xDFe = 1")[0].starts_with("1:7 the byte 0xF6 is not UTF-8"));
    assert!(errors(*b"\xFF\xFEa\0b")[0].contains("not valid UTF-16"));
}

#[test]
fn spellings_that_look_alike_mean_the_same() {
    assert_eq!(errors("var\u{a0}\u{e9} = 1; print e\u{301}"), [""; 0]);
    assert_eq!(errors("var \u{e9} = 1; print e").len(), 1);
}

#[test]
fn depth_is_limited_however_it_arises() {
    let shapes: [fn(usize) -> String; 7] = [
        |n| format!("print {}1{}", "(".repeat(n), ")".repeat(n)),
        |n| format!("print 1{}", " + 1".repeat(n)),
        |n| format!("print {}1", "- ".repeat(n)),
        |n| format!("{}{}", "{".repeat(n), "}".repeat(n)),
        |n| format!("if true {{ }}{}", " else if true { }".repeat(n)),
        |n| format!("assert {}true", "forall i: int, j: int :: ".repeat(n / 2)),
        |n| {
            format!(
                "print {}1{}",
                "(".repeat(n / 20),
                format!("{})", " + 1".repeat(19)).repeat(n / 20)
            )
        },
    ];
    for shape in shapes {
        assert_eq!(errors(shape(1_900)), [""; 0], "{}", shape(20));
        assert!(errors(shape(200_000))[0].contains("levels deep"), "{}", shape(20));
    }
    assert_eq!(errors("if true { skip }\n".repeat(5_000)), [""; 0]);
}

#[test]
fn sizes_are_limited() {
    assert!(errors(format!("print {}", "9".repeat(10_001)))[0].contains("digits"));
    assert!(errors(vec![b' '; vcgen_specs::MAX_FILE_SIZE + 1])[0].contains("larger than 64 MiB"));
    assert!(errors("@\n".repeat(100_000)).len() <= 101);
}

struct Files(&'static [(&'static str, &'static str)]);

impl Includes for Files {
    fn read(&self, _: &SourceFile, path: &str) -> Result<Input, String> {
        let found = self.0.iter().find(|(name, _)| *name == path);
        found.map(|&(name, text)| input(name, text)).ok_or_else(|| "no such file".to_owned())
    }
}

#[test]
fn a_file_is_included_once_and_never_in_a_cycle() {
    let files = Files(&[
        ("shared", "fun one(): int { 1 }"),
        ("left", "include \"shared\""),
        ("loop", "include \"loop\""),
    ]);
    assert_eq!(errors_with("include \"left\"; include \"shared\"; print one()", &files), [""; 0]);
    assert!(errors_with("include \"loop\"", &files)[0].contains("the cycle loop -> loop"));
    assert_eq!(
        errors_with("include \"gone\"", &files),
        ["1:9 cannot include `gone`: no such file"]
    );
}

#[test]
fn every_kind_of_line_end_counts_once() {
    for end in ["\n", "\r\n", "\r"] {
        assert!(errors(format!("// a{end}{end}print b"))[0].starts_with("3:7 "), "{end:?}");
    }
}

#[test]
fn the_walker_reaches_every_name_with_each_binder_before_its_scope() {
    fn names(node: Node, found: &mut Vec<String>) {
        match node {
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => found.push(name.text.clone()),
            Node::Callee(name) => found.push(format!("{}()", name.text)),
            Node::Bound(name, _) => found.push(format!("{}=", name.text)),
            Node::Field(name, _) => found.push(format!(".{}", name.text)),
            _ => node.children().into_iter().for_each(|child| names(child, found)),
        }
    }
    let text = "proc p(a: record {b: int}) returns (c: int) requires forall d in e..f :: g {
        for h in i..j step k invariant l < m { z[n].o := let q = r in s(t) }
        if u { } else if v { switch w { case x { array[y] z: int = [A] } } }
    } | otherwise { print do { print B; yield C[D := E.F] } }";
    let loaded = load(input("a.acl", text), &NoIncludes);
    let mut found = Vec::new();
    names(Node::Item(&loaded.file(FileId::ROOT).items[0]), &mut found);
    assert_eq!(
        found.join(" "),
        ".b a= e f d= g c= i j k h= l m n .o r q= s() t u v w x y A B C D E .F"
    );
}
