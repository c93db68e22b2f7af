//! Compares what `vcgen` reports on a program with what the program's comments expect.
//!
//! | comment | expects |
//! | --- | --- |
//! | `//~ KIND` | an obligation of that kind to fail on this line |
//! | `//~ KIND (x alias y) STATUS` | the same; the aliasing and the status are each optional |
//! | `//~ error` | a static error on this line |
//! | `//~ warning CODE` | that warning on this line |
//! | `//@ flags: ...` | nothing; it gives `verify` more flags |
//! | `//@ check-only` | `check`, not `verify`, to be run, as on a file that others include |
//! | `//@ old-z3-proves-less` | nothing; it lets a Z3 older than supported leave any line `unproved` |
//!
//! `;` separates several marks after one `//~`. Nothing may fail on a line with no mark.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::sandbox::{Run, VCGEN, failures, items, obligations};

const PROVES_LESS: &str = "old-z3-proves-less";

#[derive(Debug)]
struct Mark<'a> {
    line: usize,
    kind: &'a str,
    aliasing: Option<&'a str>,
    /// The status, or a warning's code.
    detail: Option<&'a str>,
}

pub(crate) fn has_marks(text: &str) -> bool {
    text.contains("//~")
}

/// Every way in which the report departs from the marks.
pub(crate) fn mismatches(path: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let (run, is_verified) = run(path, &text);
    let report = run.json();
    let marks = parse_marks(&text);
    let mut problems = Vec::new();
    for mark in marks.iter().filter(|mark| !mark.is_met(&report)) {
        problems.push(format!("line {}: expected {}", mark.line, mark.describe()));
    }
    for error in items(&report["errors"]) {
        if !marks.iter().any(|mark| mark.kind == "error" && error["line"] == mark.line) {
            problems.push(format!("line {}: unexpected error {}", error["line"], error["message"]));
        }
    }
    let mut code = marks.iter().map(Mark::exit_code).max().unwrap_or(0);
    let may_prove_less = text.contains(PROVES_LESS) && !vcgen_solver::z3_is_supported();
    for failure in failures(&report) {
        if may_prove_less && failure["status"] == "unproved" {
            code = code.max(1);
        } else if !marks.iter().any(|mark| mark.covers(failure)) {
            let [line, kind, aliasing, status] =
                ["line", "kind", "aliasing", "status"].map(|field| &failure[field]);
            problems.push(format!("line {line}: unexpected {kind}, {status} with {aliasing}"));
        }
    }
    if run.code != Some(code) {
        problems.push(format!("exit code {:?}, expected {code}", run.code));
    }
    if is_verified && run.code == Some(0) && obligations(&report).next().is_none() {
        problems.push("there is no obligation".to_owned());
    }
    problems
}

/// Also tells whether the command was `verify`.
pub(crate) fn run(path: &Path, text: &str) -> (Run, bool) {
    let (mut subcommand, mut flags) = ("verify", Vec::new());
    for directive in text.lines().filter_map(|line| line.strip_prefix("//@")).map(str::trim) {
        match directive.strip_prefix("flags:") {
            Some(more) => flags.extend(more.split_whitespace()),
            None if directive == "check-only" => subcommand = "check",
            None if directive == PROVES_LESS => {}
            None => panic!("unknown directive `{directive}`"),
        }
    }
    let cache_home = tempfile::TempDir::new().unwrap();
    let mut command = Command::new(VCGEN);
    command.env("XDG_CACHE_HOME", cache_home.path());
    command.args([subcommand, "--no-config", "--format", "json"]).args(flags).arg(path);
    (command.output().unwrap().into(), subcommand == "verify")
}

fn parse_marks(text: &str) -> Vec<Mark<'_>> {
    let mut marks = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        if let Some((_, comment)) = content.split_once("//~") {
            marks.extend(comment.split(';').map(|mark| Mark::parse(line, mark.trim())));
        }
    }
    marks
}

impl<'a> Mark<'a> {
    fn parse(line: usize, text: &'a str) -> Self {
        let (kind, rest) = text.split_at(text.find([' ', '(']).unwrap_or(text.len()));
        let (aliasing, detail) = rest.split_at(rest.rfind(')').map_or(0, |at| at + 1));
        let present = |part: &'a str| Some(part.trim()).filter(|it| !it.is_empty());
        Self { line, kind, aliasing: present(aliasing), detail: present(detail) }
    }

    fn is_met(&self, report: &Value) -> bool {
        let on_line = |list| items(&report[list]).iter().filter(|it| it["line"] == self.line);
        let has_detail = |value: &Value| self.detail.is_none_or(|detail| value == detail);
        match self.kind {
            "error" => on_line("errors").next().is_some(),
            "warning" => on_line("warnings").any(|warning| has_detail(&warning["code"])),
            kind => failures(report)
                .iter()
                .any(|it| self.covers(it) && it["kind"] == kind && has_detail(&it["status"])),
        }
    }

    /// Whether the mark allows for this failure, of whatever kind.
    fn covers(&self, failure: &Value) -> bool {
        self.exit_code() == 1
            && failure["line"] == self.line
            && self.aliasing.is_none_or(|aliasing| failure["aliasing"] == aliasing)
    }

    fn exit_code(&self) -> i32 {
        match self.kind {
            "warning" => 0,
            "error" => 2,
            _ => 1,
        }
    }

    fn describe(&self) -> String {
        let parts = [Some(self.kind), self.aliasing, self.detail];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}
