//! JUnit XML: a suite for each file, and a case for each body, error and fired `--deny` rule.

use std::io;
use std::time::Duration;

use indexmap::IndexMap;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use rustc_hash::FxHashMap;

use super::excerpt::printable;
use super::findings::{Finding, of_body, of_run, remarks};
use super::model::{Body, Report, Status, Verdict};

/// The suite of what belongs to no file.
const RUN: &str = "vcgen";

pub(super) fn render(report: &Report) -> io::Result<Vec<u8>> {
    let mut suites = Suites::default();
    for error in report.errors.iter().map(Finding::of_error) {
        let name = error.location().map_or("error".to_owned(), |at| format!("error at {at}"));
        let status = failed(NonSuccessKind::Error, "error", std::slice::from_ref(&error));
        suites.add(error.file(), &name, status);
    }
    for body in &report.bodies {
        let case = suites.add(Some(&body.file), &body.title(), status(body));
        case.set_time(Duration::from_millis(body.milliseconds));
        case.extra.insert("line".into(), body.line.to_string().into());
    }
    for failure in of_run(report) {
        let status = failed(NonSuccessKind::Failure, &failure.rule, std::slice::from_ref(&failure));
        suites.add(None, &failure.explanation.message, status);
    }
    // An error may be in an included file, so a check that finds one vouches for no file.
    if report.result == Verdict::Checked {
        for file in &report.files {
            suites.add(Some(file), "check", TestCaseStatus::success());
        }
    }
    for remark in remarks(report) {
        let text = format!("{}: {}", remark.level.name(), describe(&remark));
        suites.file(remark.file()).remarks.push(text);
    }
    let mut xml = quick_junit::Report::new(RUN);
    xml.add_test_suites(suites.0.into_iter().map(|(name, suite)| suite.finish(&name)));
    Ok(xml.to_string().map_err(io::Error::other)?.into_bytes())
}

#[derive(Default)]
struct Suites(IndexMap<String, Suite>);

#[derive(Default)]
struct Suite {
    cases: Vec<TestCase>,
    uses_of_name: FxHashMap<String, usize>,
    remarks: Vec<String>,
}

impl Suites {
    fn file(&mut self, file: Option<&str>) -> &mut Suite {
        self.0.entry(xml_text(file.unwrap_or(RUN))).or_default()
    }

    /// Numbers a repeated name: a CI system may keep only one case of a name, and so lose a failure.
    fn add(&mut self, file: Option<&str>, name: &str, status: TestCaseStatus) -> &mut TestCase {
        let (suite, name) = (self.file(file), xml_text(name));
        let uses = suite.uses_of_name.entry(name.clone()).or_default();
        *uses += 1;
        let name = if *uses == 1 { name } else { format!("{name} #{uses}") };
        let mut case = TestCase::new(name, status);
        case.set_classname(xml_text(file.unwrap_or(RUN)));
        case.extra.extend(file.map(|file| ("file".into(), xml_text(file).into())));
        suite.cases.push_mut(case)
    }
}

impl Suite {
    fn finish(self, name: &str) -> TestSuite {
        let mut suite = TestSuite::new(name);
        suite.add_test_cases(self.cases);
        if !self.remarks.is_empty() {
            suite.set_system_out(xml_text(&self.remarks.join("\n")));
        }
        suite
    }
}

/// Nothing is ever `skipped`, which CI systems count as passing.
fn status(body: &Body) -> TestCaseStatus {
    let kind = match body.status {
        Status::Proved => return TestCaseStatus::success(),
        Status::Timeout | Status::Unproved | Status::Refuted => NonSuccessKind::Failure,
        Status::Error => NonSuccessKind::Error,
    };
    failed(kind, body.status.name(), &of_body(body))
}

fn failed(kind: NonSuccessKind, type_name: &str, findings: &[Finding]) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    let descriptions: Vec<_> = findings.iter().map(describe).collect();
    status.set_type(type_name).set_description(xml_text(&descriptions.join("\n\n")));
    if let Some(first) = findings.first() {
        status.set_message(xml_text(&first.explanation.message));
    }
    status
}

fn describe(finding: &Finding) -> String {
    let place = finding.location().map(|at| format!("{at}: ")).unwrap_or_default();
    format!("{place}{}\n{}", finding.title, finding.text())
}

/// XML cannot hold these two characters, even escaped.
fn xml_text(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
