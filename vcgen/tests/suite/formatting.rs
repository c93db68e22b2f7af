//! `vcgen fmt`, on files and on standard input.

use std::fs;

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

const UNTIDY: &str = "print  1+2 ; // é";
const TIDY: &str = "print 1 + 2 // é\n";

pub(crate) fn trials() -> Vec<Trial> {
    crate::trials![
        check_lists_the_files_that_a_run_then_rewrites,
        standard_input_goes_to_standard_output,
        a_file_that_does_not_parse_is_untouched_and_stops_no_other,
        the_encoding_and_the_line_ends_stay,
        a_read_only_file_is_an_error_only_if_it_must_change,
    ]
}

fn check_lists_the_files_that_a_run_then_rewrites() {
    let sandbox = Sandbox::of(TIDY).with("in/b.acl", UNTIDY);
    assert_eq!(sandbox.run("fmt --check a.acl in in/b.acl").exits(1).stdout, "in/b.acl\n");
    assert_eq!(sandbox.read("in/b.acl"), UNTIDY);
    assert_eq!(sandbox.run("fmt .").exits(0).stdout, "");
    assert_eq!(sandbox.read("in/b.acl"), TIDY);
    assert_eq!(sandbox.run("fmt --check .").exits(0).stdout, "");
}

fn standard_input_goes_to_standard_output() {
    for given in [UNTIDY, TIDY] {
        assert_eq!(Sandbox::of(given).shell("vcgen fmt - < a.acl").exits(0).stdout, TIDY);
    }
    let checked = Sandbox::of(UNTIDY).shell("vcgen fmt --check - < a.acl");
    assert_eq!(checked.exits(1).stdout, "<stdin>\n");
}

fn a_file_that_does_not_parse_is_untouched_and_stops_no_other() {
    let sandbox = Sandbox::of("x  := ;").with("b.acl", UNTIDY);
    sandbox.run("fmt --check .").exits(2).prints("b.acl");
    assert_eq!(sandbox.shell("vcgen fmt - < a.acl").exits(2).stdout, "");
    sandbox
        .run("fmt none.acl .")
        .exits(2)
        .complains("a.acl:1:")
        .complains("cannot read `none.acl`");
    assert_eq!([sandbox.read("a.acl"), sandbox.read("b.acl")], ["x  := ;", TIDY]);
}

fn the_encoding_and_the_line_ends_stay() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let sandbox = Sandbox::of(utf16("\u{feff}// é\r\nskip;skip"));
    sandbox.run("fmt a.acl").exits(0);
    let expected = utf16("\u{feff}// é\r\nskip;\r\nskip\r\n");
    assert_eq!(fs::read(sandbox.path("a.acl")).unwrap(), expected);
}

fn a_read_only_file_is_an_error_only_if_it_must_change() {
    let sandbox = Sandbox::of(TIDY).with("b.acl", UNTIDY);
    sandbox.shell("chmod a-w *.acl && vcgen fmt a.acl").exits(0);
    sandbox.run("fmt b.acl").exits(2).complains("cannot write `b.acl`: it is read-only");
    assert_eq!(sandbox.read("b.acl"), UNTIDY);
}
