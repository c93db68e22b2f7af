//! Recovery from syntax errors, the hints, and what the tree keeps of the text.

use vcgen_specs::syntax::Parsed;
use vcgen_specs::syntax::ast::ItemKind;
use vcgen_specs::{FileId, Input, NoIncludes, Span, check, load, with_large_stack};

fn input(text: &str) -> Input {
    Input { name: "a.acl".to_owned(), identity: "a.acl".to_owned(), bytes: text.into() }
}

fn parsed(text: &str) -> Parsed {
    load(input(text), &NoIncludes).file(FileId::ROOT).clone()
}

/// Through the checker, so that follow-on errors show as well.
fn errors(text: &str) -> Vec<String> {
    with_large_stack(|| {
        let mut checked = check(input(text), &NoIncludes);
        checked.diagnostics.retain(|error| error.severity == vcgen_specs::Severity::Error);
        assert_eq!(checked.program.is_some(), checked.diagnostics.is_empty(), "{text}");
        let place = |span| {
            let at = checked.sources.position(span);
            format!("{}:{}", at.line, at.column)
        };
        let shown = checked.diagnostics.iter().map(|error| {
            let labels = error
                .secondary
                .iter()
                .map(|label| format!(" ({} {})", place(label.span), label.message));
            let notes: String =
                labels.chain(error.help.iter().map(|help| format!(" [{help}]"))).collect();
            format!("{} {}{notes}", place(error.primary.span), error.message)
        });
        shown.collect()
    })
}

/// Each text has one mistake.
fn report(texts: &[&str]) -> String {
    let entries = texts.iter().map(|text| match &errors(text)[..] {
        [error] => format!("{text}\n  -> {error}\n"),
        other => panic!("{text}\n{other:#?}"),
    });
    entries.collect()
}

/// The lines with an error are those that end in `//!`, and each has one.
fn reports_marked_lines(text: &str) {
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("//!"));
    let found = errors(text);
    let lines: Vec<u32> =
        found.iter().map(|error| error.split(':').next().unwrap().parse().unwrap()).collect();
    assert_eq!(lines, marked.map(|(number, _)| number).collect::<Vec<_>>(), "{found:#?}");
}

const EVERY_FORM: &str = r#"
type Pair = record {left: int, name: string};
type Step = proc(&int, const &int, in bool);
const LIMIT: int = 3 in
ghost var seen := 0;
array[2][2] grid: int = [[1, 2], [3, -4]];
fun half(n: int): int requires n >= 0 ensures result <= n variant n, 0 { let m = n / 2 in m }
lemma small(n: int) requires 0 <= n < 2 ensures half(n) == 0 { }
partial proc fill(a[]: &int, v: in out int, w: out int) imports (grid) returns (r: int)
  requires forall k in 1..len(a) :: a[k] >= 0 or not (a[k := 1][k] != 1)
  modifies a, v, w
  ensures v alias w ==> (exists j: int :: old(v) == j <==> true)
{
  w := if v > 0 && true then v % 2 else -v * 2;
  for i in len(a)..1 step -1 invariant true { a[i] := 0; continue }
  while w > 0 invariant true variant w { if w == 1 { break } else if false { return } else { havoc v, w } }
}
| (a alias v) { w := a:v:1 }
| (v alias w) same
| otherwise same
proc idle() modifies nothing { skip }
var pair: Pair = record {left = do { var t = 1; yield t + LIMIT }, name = "a\n" ++ "b"};
pair.left := grid[1][2];
switch pair.left { case 1, 2 { call idle() } default { error "no" } }
{ assume true; assert true; print pair.name }
"#;

#[test]
fn every_form_parses() {
    assert_eq!(errors(EVERY_FORM), [""; 0]);
}

#[test]
fn items_and_comments_keep_their_exact_text() {
    let text =
        "// one\r\nvar x: int /* two */ ;\tif x > 0 { } /* { */\r\nproc p() { } in return // ü";
    let file = parsed(text);
    let shown = |span: Span| &text[span.range()];
    let items: Vec<_> = file.items.iter().map(|item| shown(item.span)).collect();
    assert_eq!(items, ["var x: int", "if x > 0 { }", "proc p() { }", "return"]);
    let comments: Vec<_> = file.comments.iter().copied().map(shown).collect();
    assert_eq!(comments, ["// one", "/* two */", "/* { */", "// ü"]);
}

#[test]
fn a_lost_item_spans_the_skipped_text_alone() {
    let text = "skip;  ) x ; print 1";
    let file = parsed(text);
    assert!(matches!(file.items[1].kind, ItemKind::Error));
    assert_eq!(
        (&text[file.items[1].span.range()], &file.skipped[..]),
        (") x", &[file.items[1].span][..])
    );
    assert!(matches!(file.items[2].kind, ItemKind::Print(_)));
}

#[test]
fn a_slip_hides_no_error_after_it() {
    reports_marked_lines(
        "var a = 1 //!
         var b = 2 //!
         a := true; //!
         proc p(n: int)
           requires n = 1 //!
           requires n > 0; //!
           decreases n //!
           ensures n + * 1 //!
         {
           while n < < 1 //!
             invariant n * * 2 //!
           { n := false } //!
           if n n { //!
             print absent //!
           }
         }
         print a + b",
    );
}

#[test]
fn recovery_keeps_its_place_among_braces() {
    reports_marked_lines(
        "proc p(n: int) {
           var r = record {a = , b = record {c = 1}}; //!
           type T = record {a int}; //!
           print 1 + * record {a = 1}.a; //!
           print do { yield 1 + }; //!
           switch n n { //!
             case * { skip } //!
             case 2 { n := true } //!
           }
           print n + false //!
         }
         fun f(n int): int { n + 1 } //!
         proc q(a: int; b: int) { a := b } //!
         p(f(true) + absent) //!",
    );
}

#[test]
fn a_missing_brace_or_keyword_is_one_error() {
    for text in [
        "proc p(n: &int)\n  requires n > 0\n  n := 0; for i in 1..2 invariant true { skip }\n}",
        "switch 1\n  case 1 { skip }\n  case 2 { skip }\n}",
        "fun f(n: int): int n + 1 }",
        "proc p(a: &int, b: &int)\n{ skip\n| otherwise same",
        "proc p() { skip\nproc q() { skip }",
        "p(n: int) { skip }",
    ] {
        assert_eq!(errors(text).len(), 1, "{text}\n{:#?}", errors(text));
    }
}

#[test]
fn slips_in_declarations_get_a_hint() {
    insta::assert_snapshot!(report(&[
        "function f(n: int): int { n + 1 } print f(1)",
        "method m(n: int) { skip } m(1)",
        "ghost fun f(n: int): int { n + 1 }",
        "fun f(n: int) { n + 1 }",
        "fun f(n: int): int { return n }",
        "fun f(n: int): int { n; }",
        "proc p(): int { skip }",
        "proc p(a: int[]) { skip }",
        "proc p(&a: int) { skip }",
        "proc p(a: int,) { skip }",
        "proc p(n: int) require n > 0 { skip }",
        "proc p(a: &int, b: &int) { skip } | (a, b) { skip }",
        "proc p(a: &int, b: &int) { skip }; | (a alias b) { skip }",
        "proc p() { include \"b.acl\"; from_there() }",
        "int n = 1; print n",
        "var a: int, b: int",
        "u8 n = 1",
        "proc p(n: int) requires n > 0; { skip }",
        "proc p(n: int) requires n > 0; ensures true { skip }",
        "proc p(n: int) decreases n { skip }",
        "const c: int;",
        "array a[3]: int",
        "var type = 1; type := 2; print type",
        "proc p(out: int) { out := 1 }",
    ]));
}

#[test]
fn slips_in_statements_and_expressions_get_a_hint() {
    insta::assert_snapshot!(report(&[
        "var n = 0; n /= 2",
        "var n = 0; n++",
        "var n = 0; n--",
        "var n = 0; n = 1",
        "var n = 0; print n as u8",
        "var n = 0; n := 1 n := 2",
        "for (i = 0; i < 3; i++) { break }",
        "while true do { break }",
        "if true\n  skip;\nelse\n  skip;",
        "if true { skip }; else { skip }",
        "if true { skip } elif false { skip } else { skip }",
        "switch 1 { case 1: skip; case 2: skip; }",
        "switch 1 { default { skip } case 2 { skip } }",
        "proc p() { return 1 }",
        "print do { skip }",
        "{ yield 1 }",
        "print (1 + (2 * 3);",
        "print .5",
        "print 0xg",
        "print 7 mod 2",
        "print record {a: 1, b: 2}.a",
        "assert true & false",
        "assert ~true",
        "print nat(1)",
        "var x: float = 1.0",
        "assert true => false",
        "assert 1 <> 2",
        "assert forall i :: i > 0",
        "assert true == !false",
        "array[1][1] m: int; print m[1, 1]",
    ]));
}

#[test]
fn stray_text_and_braces_name_their_cause() {
    insta::assert_snapshot!(report(&[
        "# it's a note\nprint 1",
        "print 'two words'",
        "print \"two\nlines\"; print 1",
        "print\u{200b} 1",
        "var n = 1； print n",
        "/* a /* b */ c */",
        "proc p() { print \"a }\nproc q() { skip }",
        "proc p() {\n  while true {\n    if true {\n      skip\n  }\n}\nproc q() { skip }",
        "proc p() {\n  if true\n    skip\n  }\n}",
        "fun f(): int { 1\nfun g(): int { 2 }",
    ]));
}

/// Without a panic, and with an error for any text that is left out of the tree.
#[test]
fn damage_anywhere_is_survived() {
    let boundaries =
        EVERY_FORM.match_indices(|letter: char| !letter.is_alphanumeric()).map(|(at, _)| at);
    let insertions = ["{", "}", "(", ";", " yield ", " do ", " fun ", " requires ", "\"", "=", "§"];
    for (at, inserted) in boundaries.zip(insertions.iter().cycle()) {
        let (before, after) = EVERY_FORM.split_at(at);
        for text in [
            before.to_owned(),
            format!("{before}{}", &after[1..]),
            format!("{before}{inserted}{after}"),
        ] {
            let file = parsed(&text);
            let is_whole = file.tree_is_usable && file.skipped.is_empty();
            assert!(is_whole || !errors(&text).is_empty(), "{text}");
            let mut spans =
                file.diagnostics.iter().map(|error| error.primary.span).chain(file.skipped);
            assert!(spans.all(|span| text.get(span.range()).is_some()), "{text}");
        }
    }
}

#[test]
fn a_flood_of_errors_says_that_it_is_cut_short() {
    for line in ["print +;\n", "print 1\n", "§;\n", "print \"\\q\";\n"] {
        let found = errors(&line.repeat(300));
        assert_eq!(found.len(), 101, "{line}");
        assert!(found[100].contains("too many errors"), "{line}");
    }
}

#[test]
fn long_text_is_skipped_at_any_depth() {
    let (open, close) = ("{".repeat(1_900), "}".repeat(1_900));
    for word in [" x", " do"] {
        assert_eq!(
            errors(&format!("{open} ) {} {close}", word.repeat(100_000))).len(),
            1,
            "{word}"
        );
    }
}

#[test]
fn depth_is_neither_hidden_nor_imagined() {
    let is_too_deep =
        |text: String| errors(&text).iter().any(|error| error.contains("levels deep"));
    assert!(is_too_deep(format!("assert 1{}", " <= 1".repeat(2_001))));
    assert!(is_too_deep(format!("print {}a{}", "(".repeat(1_500), ")[1]".repeat(1_500))));
    assert!(is_too_deep(format!("{}{};", "{".repeat(1_500), ")".repeat(1_500)).repeat(2)));
    // Only once the keyword is taken for a name is this one expression.
    assert!(is_too_deep(format!("print 1{0} + var{0}", " + 1".repeat(1_500))));

    assert_eq!(errors(&format!("assert true{}", " && 1 <= 1".repeat(1_900))), [""; 0]);
    let constants: String = (0..3_000).map(|at| format!("const c{at} = -1 in ")).collect();
    assert_eq!(errors(&constants), [""; 0]);
    assert!(!is_too_deep(format!("var n = 0;\n{}", "n := n + 1 + 1 + 1\n".repeat(800))));
}
