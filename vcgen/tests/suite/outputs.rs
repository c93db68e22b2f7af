//! No command harms a file.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::ExitStatusExt;

use libtest_mimic::Trial;
use rustix::fs::{XattrFlags, getxattr, setxattr};
use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::sandbox::{Sandbox, items};

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        no_report_lands_on_an_input,
        no_merged_report_lands_on_a_shard,
        no_report_takes_the_name_of_a_program_or_the_settings,
        no_report_replaces_a_redirected_stream,
        no_export_lands_on_an_input,
        nothing_is_printed_into_an_input,
        a_rewritten_file_keeps_its_owner_mode_attributes_and_links,
        a_file_whose_owner_cannot_be_kept_is_untouched,
        hard_links_are_not_split,
        a_new_file_obeys_the_umask_and_a_dangling_link,
        a_write_that_fails_leaves_nothing_behind,
        an_interrupted_fmt_leaves_nothing_behind,
    ]
}

/// Each of `WRITERS` changes it.
const PROGRAM: &str = "proc count(x: &int, y: &int) ensures x == 3 {
x := 0; while x < 3 { x := x + 1 } }
proc set(x: &int, y: &int) ensures x == 1 && y == 1 { x := 1; y := 1 }";

/// Each takes the path that it writes.
const WRITERS: [&str; 4] =
    ["fmt ", "infer --write ", "derive --only set --write ", "check other.acl --report json="];

fn with_program() -> Sandbox {
    Sandbox::of(PROGRAM).with("other.acl", "assert true").with("target", PROGRAM)
}

fn has_partial_file(sandbox: &Sandbox) -> bool {
    let mut names =
        fs::read_dir(sandbox.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    names.any(|name| name.to_string_lossy().starts_with(".vcgen"))
}

fn no_report_lands_on_an_input() {
    let files = [
        ("main", "include \"library\"; assert true"),
        ("library", "fun one(): int { 1 }"),
        ("rejected", "include \"library\"; assert ("),
        ("found/behind", "assert true"),
        ("twinned", "assert true"),
        ("settings", "paths = ['main']"),
        ("bad", "jobs = 0"),
    ];
    let sandbox =
        files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
    sandbox.shell("ln -s main link && ln twinned twin && ln -s behind found/a.acl").exits(0);
    for (path, arguments) in [
        ("main", "main"),
        ("$PWD/found/../main", "main"),
        ("absent/../main", "main"),
        ("link", "main"),
        ("main", "link"),
        ("twin", "twinned"),
        ("library", "main"),
        ("library", "rejected"),
        ("found/behind", "found"),
        ("main", "- <main"),
        ("/dev/stdin", "- <main"),
        ("main", "/dev/stdin <main"),
        ("main", "--config settings"),
        ("settings", "--config settings"),
        ("bad", "--config bad main"),
        ("library", "--config bad main"),
    ] {
        for command in ["verify", "check"] {
            let line = format!("vcgen {command} --format json --report json={path} {arguments}");
            let report = sandbox.shell(&line).exits(2).prints("it is an input of this run").json();
            assert!(items(&report["bodies"]).is_empty(), "{line}");
            assert!(files.iter().all(|(name, text)| sandbox.read(name) == *text), "{line}");
        }
    }
    sandbox.run("verify main --report json=rejected").exits(0);
    assert!(sandbox.read("rejected").starts_with('{'));
}

fn no_merged_report_lands_on_a_shard() {
    let sandbox = Sandbox::of("assert true");
    sandbox.run("verify a.acl --shard 1/1 --report json=1.json").exits(0);
    let shard = sandbox.read("1.json");
    for output in ["--report junit=./1.json", ">>1.json"] {
        let run = sandbox.shell(&format!("vcgen merge 1.json {output}"));
        run.exits(2).complains("an input of this run");
        assert_eq!(sandbox.read("1.json"), shard);
    }
}

fn no_report_takes_the_name_of_a_program_or_the_settings() {
    let sandbox = with_program().with("U.ACL", PROGRAM);
    sandbox.shell("ln -s U.ACL link && ln -s new.acl dangling").exits(0);
    for path in ["U.ACL", "new.Acl", "link", "dangling", "absent/../link", "vcgen.toml"] {
        let run = sandbox.run(&format!("verify other.acl --report json={path}"));
        run.exits(2).complains(&format!("cannot write `{path}`"));
    }
    assert_eq!(sandbox.read("U.ACL"), PROGRAM);
    for name in ["new.Acl", "new.acl", "absent", "vcgen.toml"] {
        assert!(!sandbox.path(name).exists(), "{name}");
    }
}

fn no_report_replaces_a_redirected_stream() {
    let sandbox = with_program().with("log", "earlier\n");
    for line in ["json=/dev/stdout >>log", "json=log >>log", "json=log 2>>log"] {
        sandbox.shell(&format!("vcgen check other.acl --report {line}")).exits(2);
        assert!(sandbox.read("log").starts_with("earlier\n"), "{line}");
    }
}

fn no_export_lands_on_an_input() {
    let library = "proc second(n: int) { assert n == n }";
    let program = "proc first(n: int) { assert n == n }\ninclude \"library\"";
    let sandbox = Sandbox::new().with("main", program).with("library", library);
    sandbox.run("vc --smt out main").exits(0);
    let names = fs::read_dir(sandbox.path("out")).unwrap().map(|entry| entry.unwrap().path());
    let last = names.max().unwrap().display().to_string();
    for link in ["ln main", "ln -s ../main", "ln -s ../library"] {
        let run = sandbox.shell(&format!("rm out/*; {link} '{last}'; vcgen vc --smt out main"));
        run.exits(2).complains("it is an input of this run");
        assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 1);
        assert_eq!([sandbox.read("main"), sandbox.read("library")], [program, library]);
    }
}

fn nothing_is_printed_into_an_input() {
    let sandbox = with_program();
    let commands = [
        "verify",
        "check --format json",
        "vc",
        "infer",
        "derive",
        "run",
        "aliases --format json",
        "fmt --check",
        "fmt - <",
    ];
    for command in commands {
        let run = sandbox.shell(&format!("vcgen {command} a.acl >>a.acl"));
        run.exits(2).complains("standard output goes to an input");
        assert_eq!(sandbox.read("a.acl"), PROGRAM, "{command}");
    }
}

fn a_rewritten_file_keeps_its_owner_mode_attributes_and_links() {
    for writer in WRITERS {
        let sandbox = with_program();
        let path = sandbox.path("target");
        if geteuid().is_root() {
            chown(&path, Some(1234), Some(5678)).unwrap();
        }
        sandbox.shell("chmod 654 target && ln -s target link").exits(0);
        // Not every file system has them.
        _ = setxattr(&path, "user.note", b"kept", XattrFlags::empty());
        let properties = || {
            let (file, mut note) = (fs::metadata(&path).unwrap(), [0; 4]);
            _ = getxattr(&path, "user.note", &mut note[..]);
            (file.uid(), file.gid(), file.mode(), note)
        };
        let before = properties();
        sandbox.run(&format!("{writer}link"));
        assert_ne!(sandbox.read("target"), PROGRAM, "{writer}");
        assert_eq!(properties(), before, "{writer}");
        assert!(sandbox.path("link").is_symlink() && !has_partial_file(&sandbox));
    }
}

/// Only root can make a file that is another's.
fn a_file_whose_owner_cannot_be_kept_is_untouched() {
    if geteuid().is_root() {
        let sandbox = with_program();
        sandbox.shell("chown 1234 a.acl && chmod 666 a.acl").exits(0);
        sandbox
            .run_unprivileged("fmt a.acl")
            .exits(2)
            .complains("owner and group could not be kept");
        assert_eq!(sandbox.read("a.acl"), PROGRAM);
        assert!(!has_partial_file(&sandbox));
    }
}

fn hard_links_are_not_split() {
    let sandbox = with_program();
    fs::hard_link(sandbox.path("target"), sandbox.path("twin")).unwrap();
    for writer in WRITERS {
        sandbox.run(&format!("{writer}target")).exits(2).complains("it has 2 hard links");
        assert_eq!(sandbox.read("target"), PROGRAM);
        assert_eq!(fs::metadata(sandbox.path("target")).unwrap().nlink(), 2);
    }
}

fn a_new_file_obeys_the_umask_and_a_dangling_link() {
    let sandbox = with_program();
    sandbox
        .shell("umask 027; ln -s out/new link; vcgen check other.acl --report json=link")
        .exits(0);
    assert_eq!(fs::metadata(sandbox.path("out/new")).unwrap().mode() & 0o777, 0o640);
    assert!(sandbox.path("link").is_symlink());
}

fn a_write_that_fails_leaves_nothing_behind() {
    let sandbox = with_program();
    sandbox.shell("ulimit -f 0; vcgen fmt a.acl").exits(2).complains("file too large");
    assert_eq!(sandbox.read("a.acl"), PROGRAM);
    assert!(!has_partial_file(&sandbox));
}

fn an_interrupted_fmt_leaves_nothing_behind() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let names: Vec<_> = (0..200).map(|n| format!("{n}.acl")).collect();
        let sandbox =
            names.iter().fold(Sandbox::new(), |sandbox, name| sandbox.with(name, "skip ;"));
        let mut child = sandbox.command("fmt .").spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            if has_partial_file(&sandbox) {
                kill_process(Pid::from_child(&child), signal).unwrap();
                break;
            }
        }
        let status = child.wait().unwrap();
        assert!(status.success() || status.signal() == Some(signal.as_raw()), "{status}");
        assert!(!has_partial_file(&sandbox));
        assert!(names.iter().all(|name| ["skip ;", "skip\n"].contains(&&*sandbox.read(name))));
    }
}
