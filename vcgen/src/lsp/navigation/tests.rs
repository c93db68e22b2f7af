//! In these programs, `$` marks the cursor.

use vcgen_specs::{Checked, FileId, Includes, Input, SourceFile, Span, check};

use super::{Symbol, SymbolKind, definition, hover, outline, references, rename};

const ROOT: FileId = FileId::ROOT;
const PART: &str = "fun twice(n: int): int ensures result == 2 * n { n + n }";

fn input(name: &str, text: &str) -> Input {
    Input { name: name.into(), identity: name.into(), bytes: text.into() }
}

struct Part;

impl Includes for Part {
    fn read(&self, _: &SourceFile, path: &str) -> Result<Input, String> {
        Ok(input(path, PART))
    }
}

fn open(marked: &str) -> (Checked, usize) {
    (check(input("main.acl", &marked.replace('$', "")), &Part), marked.find('$').unwrap_or(0))
}

fn hovered(marked: &str) -> String {
    let (checked, offset) = open(marked);
    hover(&checked, ROOT, offset).unwrap_or_else(|| panic!("{:?}", checked.diagnostics)).1
}

/// The text of every file afterwards.
fn renamed(marked: &str, name: &str) -> Result<String, String> {
    let (checked, offset) = open(marked);
    let spans = rename(&checked, ROOT, offset, name)?;
    let texts = checked.sources.files().map(|(file, source)| {
        let mut text = source.text().to_owned();
        let own = spans.iter().rev().filter(|span| span.file == file);
        own.for_each(|span| text.replace_range(span.range(), name));
        text
    });
    Ok(texts.collect::<Vec<_>>().join("\n"))
}

#[test]
fn hover_shows_types_and_contracts() {
    assert_eq!(hovered("var é = 1 < 2; print é$"), "```acl\nvar é: bool\n```");
    assert_eq!(hovered("const $c = \"a\""), "```acl\nconst c: string\n```");
    assert_eq!(hovered("print let k = 1 in $k"), "```acl\nlet k: int\n```");
    assert_eq!(
        hovered("include \"part.acl\"; print $twice(1)"),
        "```acl\nfun twice(n: int): int\n  ensures result == 2 * n\n```"
    );
    assert!(hovered("proc $p(x: &int, y: &bool) { x := 1 }").ends_with("May change `x`."));
    assert!(hovered("proc $p(s: string) requires s != \"```\" { }").starts_with("````acl"));
    assert_eq!(hovered("var x: int; x := true; print $x"), "```acl\nvar x: int\n```");
}

#[test]
fn hover_tells_what_a_name_aliases_only_in_its_alternative() {
    let text = "proc p(a[]: &int, x: &int, y: &int) { x := 1 }
                | (x alias y) { x := 2 } | (a alias x) { a[1] := 3; assert x > 0 }";
    let at = |place: &str| hovered(&text.replace(place, &format!("${place}")));
    assert_eq!(at("x := 1"), "```acl\nx: &int\n```");
    assert!(at("x := 2").ends_with("In this alternative, `x` aliases `y`."));
    assert!(at("a[1]").ends_with("`a` has the element `x`."));
    assert!(at("x > 0").ends_with("`x` is an element of `a`."));
}

#[test]
fn hover_shows_a_field_wherever_it_is_named() {
    let text = "type T = record {x: record {x: bool}}; array [1] a: T;
                fun f(t: T): bool ensures result == (t.x).x { true };
                a[1].x.x := true; print (record {y = record {y = 1}}).y.y";
    for (marked, field) in [
        ("{$x: record", "x: record {x: bool}"),
        ("{$x: bool", "x: bool"),
        ("(t.$x)", "x: record {x: bool}"),
        (").x$ {", "x: bool"),
        ("].$x.x", "x: record {x: bool}"),
        ("].x.$x", "x: bool"),
        ("{$y = record", "y: record {y: int}"),
        ("{$y = 1", "y: int"),
        (").$y.y", "y: record {y: int}"),
        (").y.$y", "y: int"),
    ] {
        let shown = hovered(&text.replace(&marked.replace('$', ""), marked));
        assert_eq!(shown, format!("```acl\n{field}\n```\n\nA field of a record."), "{marked}");
    }
}

#[test]
fn an_import_leads_to_its_variable() {
    let (checked, offset) = open("var g: int; proc p() imports (g) { $g := 1 }; { var g = 2 }");
    assert_eq!(definition(&checked, ROOT, offset), Some(Span { file: ROOT, start: 4, end: 5 }));
    let starts: Vec<_> = references(&checked, ROOT, offset).iter().map(|span| span.start).collect();
    assert_eq!(starts, [4, 30, 35]);
    assert_eq!(definition(&checked, ROOT, 1), None);
}

#[test]
fn rename_crosses_includes_and_leaves_result() {
    assert_eq!(
        renamed("include \"part.acl\"; print $twice(twice(1))", "δ").unwrap(),
        format!("include \"part.acl\"; print δ(δ(1))\n{}", PART.replace("twice", "δ"))
    );
    assert_eq!(renamed("var $unused = 1", "u").unwrap(), "var u = 1");
    assert_eq!(renamed("var $x = 1; x := true // x", "yy").unwrap(), "var yy = 1; yy := true // x");
}

#[test]
fn rename_refuses_what_would_change_the_program() {
    for (marked, name, cause) in [
        ("var $x = 1", "while", "keyword"),
        ("var $x = 1", "a, b", "not spelt as a name"),
        ("var $x = 1", "a ", "not spelt as a name"),
        ("var $x = 1", "", "not spelt as a name"),
        ("var $x = 1; var y = 2", "y", "declared twice"),
        ("var x = 1; { var $y = 2; print x + y }", "x", "change what the name at main.acl:1"),
        ("var $x = 1; { var y = 2; print x + y }", "y", "change what the name"),
        ("fun $f(n: int): int { n }; print abs(f(1))", "abs", "change what the name"),
        ("fun f(): int ensures $result > 0 { 1 }", "r", "only a name"),
        ("print $abs(1)", "r", "only a name"),
        ("var $x = 1; print ) x (", "y", "mend them first"),
    ] {
        let refusal = renamed(marked, name).unwrap_err();
        assert!(refusal.contains(cause), "{marked}: {refusal}");
    }
}

#[test]
fn rename_leaves_the_library_alone() {
    let (checked, _) = open("include \"std/sums.acl\"");
    let (file, _) = checked.sources.files().find(|(_, source)| source.is_standard).unwrap();
    let offset = outline(&checked, file)[0].name_span.range().start;
    assert!(rename(&checked, file, offset, "other").unwrap_err().contains("standard library"));
}

const SAMPLE: &str = "type T = int; const é = 1; array [2] a: int;
    lemma l() { };
    proc p(x: &int, y: &int) returns (r: int) ensures forall i in 1..2 :: i > 0
    { if x > é { var t = x; y := t } } | (x alias y) { const u = 2 } | otherwise same;
    fun f(n: T): int ensures result == n { let m = n in m }";

#[test]
fn the_outline_nests_locals_and_alternatives() {
    let symbols = outline(&open(SAMPLE).0, ROOT);
    let names = |all: &[Symbol]| all.iter().map(|symbol| symbol.name.clone()).collect::<Vec<_>>();
    assert_eq!(names(&symbols), ["T", "é", "a", "l", "p", "f"]);
    assert_eq!(names(&symbols[4].children), ["t", "(x alias y)", "otherwise"]);
    assert_eq!(names(&symbols[4].children[1].children), ["u"]);
    assert_eq!((symbols[5].kind, &*symbols[5].detail), (SymbolKind::Function, "(n: T): int"));
}

#[test]
fn half_typed_code_gets_answers_within_its_text() {
    for (end, _) in SAMPLE.char_indices().step_by(2) {
        let (checked, _) = open(&SAMPLE[..end]);
        for symbol in outline(&checked, ROOT) {
            assert!(symbol.span.contains(symbol.name_span), "{}", &SAMPLE[..end]);
        }
        for offset in end.saturating_sub(6)..end + 2 {
            let spans = references(&checked, ROOT, offset);
            assert!(hover(&checked, ROOT, offset).is_none_or(|(span, _)| spans.contains(&span)));
            assert!(
                rename(&checked, ROOT, offset, "z").ok().is_none_or(|renamed| renamed == spans)
            );
        }
    }
}
