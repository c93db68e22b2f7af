//! Source text and settings as editors save them, and commands that can be pasted.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, column, failures};

pub(crate) fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        a_clause_hidden_in_a_comment_is_denied,
        a_string_can_name_any_character,
        inference_and_derivation_keep_the_line_ends,
        facts_do_not_depend_on_the_line_ends,
        syntax_errors_do_not_depend_on_the_line_ends,
        settings_are_read_however_they_were_saved,
        an_odd_character_in_the_settings_is_named,
        the_command_works_when_pasted_from_any_format,
        a_command_that_would_not_work_is_not_shown,
    ]
}

fn a_clause_hidden_in_a_comment_is_denied() {
    let program = |end| format!("proc p() // does nothing{end}  ensures false\n{{ skip }}");
    Sandbox::of(program('\n')).run("verify a.acl").exits(1);
    let hidden = Sandbox::of(program('\u{2028}'));
    hidden
        .run("verify a.acl")
        .exits(0)
        .prints("U+2028 can look like a line break")
        .prints("nothing\u{fffd}  ensures");
    let report = hidden.run("verify --deny warnings --format json a.acl").exits(1).json();
    assert_eq!(column(&report["warnings"], "code"), json!(["hidden-character"]));

    let including = hidden.with("b.acl", "include \"a.acl\"; p()");
    including.run("verify --deny warnings b.acl").exits(1).prints("hidden-character");
}

fn a_string_can_name_any_character() {
    let program = r#"assert "\u{41}\u{1F600}}" == "A😀}"; assert "\u{d}" != "\n"; print "\u{1b}""#;
    let sandbox = Sandbox::of(program);
    sandbox.run("verify --deny warnings a.acl").exits(0);
    assert_eq!(sandbox.run("run a.acl").exits(0).stdout, "\u{1b}\n");
    Sandbox::of(r#"assert "\u{41}" == "B""#).run("verify a.acl").exits(1);
    for escape in ["", "0041", "{}", "{41", "{+41}", "{d800}", "{110000}", "{fffffffff}", "{é}"] {
        let run = Sandbox::of(format!("print \"\\u{escape}\"")).run("run a.acl");
        run.exits(2).complains("names no character");
    }
}

const COUNTING: &str = "\
proc count(n: int) returns (i: int)
  requires n >= 0
  ensures i == n
{
  i := 0;
  while i <// strictly
    n // the guard
  {
    i := i + 1
  }
}
";

const ADDING: &str = "\
// Adds twice.
  proc add(x: &int, y: &int)
      ensures x == old(x) + 2 * old(y)
  {
      x := x + y;
      x := x + y
  } // the end
";

fn inference_and_derivation_keep_the_line_ends() {
    for (command, program) in [("infer", COUNTING), ("derive", ADDING)] {
        let rewritten = |end: &str| {
            let sandbox = Sandbox::of(program.replace('\n', end));
            sandbox.run(&format!("{command} --write a.acl")).exits(0);
            sandbox.run("verify --no-infer a.acl").exits(0);
            fs::read_to_string(sandbox.path("a.acl")).unwrap()
        };
        let plain = rewritten("\n");
        assert_ne!(plain, program);
        for end in ["\r", "\r\n"] {
            assert_eq!(rewritten(end), plain.replace('\n', end));
        }
    }
}

fn facts_do_not_depend_on_the_line_ends() {
    let facts = |end| Sandbox::of(COUNTING.replace('\n', end)).run("infer --facts a.acl").exits(0);
    assert_eq!(facts("\r").prints("at the head").stdout, facts("\n").stdout);
}

fn syntax_errors_do_not_depend_on_the_line_ends() {
    for program in [
        "proc p() {\n  if true {\n    skip\n}\nproc q() {\n  skip\n}\n",
        "print \"a\nb\";\n\nprint \"c\n",
    ] {
        let errors = |end| {
            let sandbox = Sandbox::of(program.replace('\n', end));
            sandbox.run("check --format json a.acl").exits(2).json()["errors"].take()
        };
        assert_eq!([errors("\r"), errors("\r\n")], [errors("\n"), errors("\n")]);
    }
}

fn settings_are_read_however_they_were_saved() {
    let text = "# Strict, naïvely.\ndeny = [\"assumptions\"]\n";
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 6] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
    ];
    for bytes in forms {
        let sandbox = Sandbox::of("assume false").with("vcgen.toml", bytes);
        sandbox.run("verify a.acl").exits(1).prints("`--deny assumptions` fired");
    }
}

fn an_odd_character_in_the_settings_is_named() {
    let cases: [(&[u8], &str, &str); 9] = [
        ("mode = “total”".as_bytes(), "2:8", "U+201C is a curly quote"),
        ("mode = \"total”".as_bytes(), "2:14", "U+201D is a curly quote"),
        ("paths = [\"it’s\",\u{a0}\"b\"]".as_bytes(), "2:17", "U+00A0 is a no-break space"),
        ("timeout\u{a0}= 5".as_bytes(), "2:8", "U+00A0 is a no-break space"),
        ("mode = \"total\u{a0}\"".as_bytes(), "2:8", "U+00A0 is a no-break space"),
        ("timeout = 5\u{200b}".as_bytes(), "2:12", "U+200B is an invisible character"),
        ("cache–dir = 'a'".as_bytes(), "2:6", "U+2013 is a typographic dash"),
        ("jobs = # “two”".as_bytes(), "2:8", "invalid TOML at `jobs`: string values"),
        (b"# caf\xe9", "2:6", "0xE9 is not UTF-8"),
    ];
    for (line, place, cause) in cases {
        let sandbox =
            Sandbox::of("assert true").with("vcgen.toml", [b"memory = 999\n", line].concat());
        let run = sandbox.run("verify --format json a.acl").exits(2);
        run.prints(&format!("vcgen.toml:{place}:")).prints(cause);
    }
}

const TO_SEE_IT: &str = "to see it: ";

/// The command as a reader gets it from each format, once the format's own escapes are undone.
fn shown_commands(verify: impl Fn(&str) -> Run) -> Vec<Option<String>> {
    let find = |text: &str| Some(text.split_once(TO_SEE_IT)?.1.split('\n').next()?.to_owned());
    let output = |format: &str| verify(&format!("--format={format}")).exits(1);
    let (human, report, sarif) = (output("human"), output("json").json(), output("sarif").json());
    assert_eq!(failures(&report)[0]["status"], "refuted");
    let junit = output("junit").stdout;
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let html = output("html").stdout;
    let code = html.split_once("<code class=\"command\">").map(|(_, rest)| {
        let element = format!("<code>{}</code>", rest.split_once("</code>").unwrap().0);
        roxmltree::Document::parse(&element).unwrap().root_element().text().unwrap().to_owned()
    });
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let sarif = text(&sarif["runs"][0]["results"][0]["message"]["text"]).unwrap();
    vec![
        find(&(human.stdout + &human.stderr)),
        text(&failures(&report)[0]["reproduce"]),
        find(&sarif.replace("{{", "{").replace("}}", "}")),
        junit.descendants().find_map(|node| find(node.text()?)),
        find(&output("github").stdout.replace("%0A", "\n").replace("%25", "%")),
        code,
    ]
}

fn verify_named(sandbox: &Sandbox, name: &OsStr, flag: &str) -> Run {
    sandbox.command("verify").args([flag, "--"]).arg(name).output().unwrap().into()
}

fn the_command_works_when_pasted_from_any_format() {
    let names = ["-dash.acl", "--help", "it's $HOME `a` %0A.acl", "~", "{a,b}!.acl", "<stdin>"];
    let strings = [
        "\0\u{1b}[31m\u{7f}",
        "\u{b}\u{85}\u{2028}\u{202e}",
        r"\u{d}\n\t\\",
        "\u{a0}\u{fffe}\u{200b}",
        r#"'\"$(a), %0A <&>"#,
        "é  😀",
    ];
    for (name, string) in names.into_iter().zip(strings) {
        let program = format!("proc p(s: string) {{ assert s != \"{string}\" }}");
        let sandbox = Sandbox::new().with(name, program);
        for command in shown_commands(|flag| verify_named(&sandbox, name.as_ref(), flag)) {
            let command = command.unwrap_or_else(|| panic!("no command for {name}"));
            assert!(!command.contains(" {a,b}"), "bash would expand the braces");
            sandbox.shell(&command).exits(1).complains("assertion");
        }
    }
}

fn a_command_that_would_not_work_is_not_shown() {
    let program = "proc p(n: int) { assert n != 1 }";
    let names: [&[u8]; 4] = [b"a\nb.acl", b"a\x1b.acl", "a\u{202e}.acl".as_bytes(), b"\xff.acl"];
    for name in names.map(OsStr::from_bytes) {
        // The second file has the name that reports show for the last.
        let sandbox = Sandbox::new().with("\u{fffd}.acl", "skip");
        // Some file systems take only UTF-8.
        if fs::write(sandbox.path(name), program).is_ok() {
            assert_eq!(
                shown_commands(|flag| verify_named(&sandbox, name, flag)),
                [const { None }; 6]
            );
        }
    }
    let sandbox = Sandbox::of(program).with("<stdin>", "skip");
    for source in ["- < a.acl", "/dev/stdin < a.acl", "/dev/fd/3 3< a.acl"] {
        let shown = shown_commands(|flag| sandbox.shell(&format!("vcgen verify {flag} {source}")));
        assert_eq!(shown, [const { None }; 6], "{source}");
    }
}
