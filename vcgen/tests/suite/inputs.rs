//! How files are found and read.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use libtest_mimic::Trial;
use serde_json::json;

use crate::sandbox::{Sandbox, column, failures, items};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        every_encoding_gives_the_same_report,
        a_folder_is_walked_in_order,
        a_broken_link_in_a_folder_is_a_warning,
        a_folder_that_may_not_be_searched_is_an_error,
        the_extension_may_be_in_any_case,
        a_pipe_in_a_folder_is_an_error,
        a_file_named_twice_is_read_once,
        a_path_with_no_source_is_bad_input,
        a_bad_file_does_not_stop_the_others,
        a_dash_is_standard_input,
        an_include_is_relative_to_its_includer,
        an_included_file_is_reported_once,
        only_a_regular_file_is_included,
        an_oversized_file_is_refused,
        names_that_are_not_utf8_stay_apart,
    ]
}

const LIBRARY: &str = "fun twice(n: int): int ensures result % 2 == 0 { 2 * n }";

fn every_encoding_gives_the_same_report() {
    let text = "var größe = 1; /* 😀 */ assert größe == 1;\nproc π(x: int) {\n\t/* 😀é */ assert x == 2\n}";
    let marked = format!("\u{feff}{text}");
    let crlf = marked.replace('\n', "\r\n");
    let reports = |bytes: &[u8]| {
        let sandbox = Sandbox::of(bytes);
        let human = sandbox.run("verify a.acl").exits(1).stdout;
        (sandbox.run("verify --format json a.acl").findings(), human)
    };
    let expected = reports(text.as_bytes());
    let [failure] = failures(&expected.0)[..] else { panic!("{}", expected.0) };
    assert_eq!((&failure["line"], &failure["column"]), (&json!(3), &json!(11)));
    let encodings = [
        ("a final newline", format!("{text}\n").into_bytes()),
        ("a byte-order mark", marked.clone().into_bytes()),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
        ("UTF-16LE", crlf.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ];
    for (name, bytes) in encodings {
        assert_eq!(reports(&bytes), expected, "{name}");
    }
}

fn a_folder_is_walked_in_order() {
    let names = ["d/z.acl", "d/a.acl", "d/m.acl/b.acl", "d/m.acl/a.acl", "other/a.acl"];
    let sandbox = names.iter().fold(Sandbox::new(), |it, name| it.with(name, "skip"));
    let sandbox = sandbox.with("d/notes.txt", "not a program");
    symlink(".", sandbox.path("d/loop")).unwrap();
    symlink("../other", sandbox.path("d/link")).unwrap();
    symlink("nowhere", sandbox.path("d/dangling")).unwrap();
    assert_eq!(
        sandbox.run("check --format json d").exits(0).json()["files"],
        json!(["d/a.acl", "d/link/a.acl", "d/m.acl/a.acl", "d/m.acl/b.acl", "d/z.acl"])
    );
    symlink("nowhere", sandbox.path("d/dangling.acl")).unwrap();
    sandbox.run("check d").exits(2).complains("d/dangling.acl");
}

fn a_broken_link_in_a_folder_is_a_warning() {
    for target in ["../gone", "link", "a.acl/below"] {
        let sandbox = Sandbox::new().with("d/a.acl", "assert true\n");
        sandbox.run("check --deny warnings d").exits(0);
        symlink(target, sandbox.path("d/link")).unwrap();
        let warnings = &sandbox.run("verify --format json d").exits(0).json()["warnings"];
        assert_eq!(column(warnings, "code"), json!(["broken-link"]));
        assert_eq!(column(warnings, "file"), json!(["d/link"]));
        sandbox.run("check --deny warnings d").exits(1);
        sandbox.run("fmt d").exits(0).complains("the link `d/link` is passed over");
    }
}

fn a_folder_that_may_not_be_searched_is_an_error() {
    let sandbox = Sandbox::new().with("d/a.acl", "skip").with("d/shut/in/b.acl", "skip");
    let sandbox = sandbox.with("e/a.acl", "skip").with("f/a.acl", "skip");
    sandbox.shell("ln -s ../d/shut e/link && ln -s ../d/shut/in f/link").exits(0);
    sandbox.run_unprivileged("check d e f").exits(0);
    for mode in ["000", "444"] {
        sandbox.shell(&format!("chmod {mode} d/shut")).exits(0);
        let runs = ["d/shut", "e/link", "f/link"]
            .map(|path| (path, sandbox.run_unprivileged(&format!("check {}", &path[..1]))));
        sandbox.shell("chmod 755 d/shut").exits(0);
        for (path, run) in runs {
            run.exits(2).complains(&format!("cannot read `{path}")).complains("permission denied");
        }
    }
}

fn the_extension_may_be_in_any_case() {
    let sandbox = Sandbox::of("assert true").with("B.ACL", "assert false").with("c.Acl", "skip");
    let report = sandbox.run("verify --format json .").exits(1).json();
    assert_eq!(report["files"], json!(["./B.ACL", "./a.acl", "./c.Acl"]));
}

fn a_pipe_in_a_folder_is_an_error() {
    let run = Sandbox::of("skip").shell("mkfifo pipe.acl && vcgen check .");
    run.exits(2).complains("`./pipe.acl`: it is not a regular file");
}

fn a_file_named_twice_is_read_once() {
    let report = Sandbox::of("skip").run("check --format json a.acl ./a.acl .").exits(0).json();
    assert_eq!(report["files"], json!(["a.acl"]));
}

fn a_path_with_no_source_is_bad_input() {
    let sandbox = Sandbox::of("assert true").with("empty/notes.txt", "");
    sandbox.run("verify a.acl empty").exits(2).complains("there is no .acl file in `empty`");
    for command in ["verify", "check", "vc", "aliases"] {
        let run = sandbox.run(&format!("{command} gone.acl"));
        run.exits(2).complains("cannot read `gone.acl`: no such file");
    }
    sandbox.run("vc empty").exits(2).complains("is a directory");
    let report = sandbox.run("verify --format json gone.acl").exits(2).json();
    assert_eq!(report["result"], "error");
    assert_eq!(column(&report["errors"], "file"), json!(["gone.acl"]));
}

fn a_bad_file_does_not_stop_the_others() {
    let sandbox = Sandbox::of("assert (").with("b.acl", "assert false");
    let report = sandbox.run("verify --format json a.acl b.acl").exits(2).json();
    assert_eq!(column(&report["errors"], "file"), json!(["a.acl"]));
    assert_eq!(failures(&report)[0]["file"], "b.acl");
}

fn a_dash_is_standard_input() {
    let sandbox = Sandbox::new().with("lib.acl", LIBRARY);
    let verify =
        |claim| sandbox.shell(&format!(r#"echo 'include "lib.acl"; {claim}' | vcgen verify -"#));
    verify("assert twice(2) == 4").exits(0);
    verify("assert twice(2) == 5").exits(1).prints("<stdin>:1:");
}

fn an_include_is_relative_to_its_includer() {
    let sandbox = Sandbox::new()
        .with("app/main.acl", r#"include "../lib/outer.acl"; assert twice(1) == 2"#)
        .with("lib/outer.acl", r#"include "./inner.acl""#)
        .with("lib/inner.acl", LIBRARY)
        .with("app/inner.acl", "(")
        .with("inner.acl", "(");
    sandbox.run("verify app/main.acl").exits(0).prints("lib/inner.acl\n  proved");
    symlink("app/main.acl", sandbox.path("link.acl")).unwrap();
    sandbox.run("verify link.acl").exits(0);
}

fn an_included_file_is_reported_once() {
    let includer = r#"include "lib.acl""#;
    let sandbox = Sandbox::of(includer).with("b.acl", includer).with("lib.acl", LIBRARY);
    let report = sandbox.run("verify --format json .").exits(0).json();
    assert_eq!(items(&report["bodies"]).iter().filter(|it| it["name"] == "twice").count(), 1);
    let sandbox = sandbox.with("lib.acl", "fun f(): int { true }");
    assert_eq!(items(&sandbox.run("check --format json .").json()["errors"]).len(), 1);
}

fn only_a_regular_file_is_included() {
    let run = Sandbox::of(r#"include "pipe.acl""#).shell("mkfifo pipe.acl && vcgen check a.acl");
    run.exits(2).prints("not a regular file");
}

fn an_oversized_file_is_refused() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("a.acl")).unwrap().set_len(1 << 30).unwrap();
    sandbox.run("check a.acl").exits(2).prints("64 MiB");
}

fn names_that_are_not_utf8_stay_apart() {
    if cfg!(target_os = "linux") {
        let sandbox = Sandbox::new()
            .with(OsStr::from_bytes(b"\xfe.acl"), "assert true")
            .with(OsStr::from_bytes(b"\xff.acl"), "assert false");
        sandbox.run("verify .").exits(1).prints("assert false");
    }
}
