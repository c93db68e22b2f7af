//! Workflow commands of GitHub Actions, which put each finding on its line of a pull request.

use super::checkout::Checkout;
use super::excerpt::printable;
use super::findings::{Finding, Level, findings};
use super::human::totals;
use super::model::{Location, Report};

/// How many annotations of one level GitHub shows for a step.
const SHOWN: usize = 10;

pub(super) fn render(report: &Report) -> String {
    let (checkout, mut findings) = (Checkout::find(), findings(report));
    findings.iter_mut().for_each(|finding| checkout.rename_files(finding));
    let mut log: String = findings.iter().map(command).collect();
    if findings.chunk_by(|one, other| one.level == other.level).any(|alike| alike.len() > SHOWN) {
        log += &format!(
            "GitHub shows {SHOWN} annotations of a level; \
             `--report markdown=\"$GITHUB_STEP_SUMMARY\"` lists them all\n"
        );
    }
    format!("{log}{}: {}\n", report.result.word(), totals(report))
}

fn command(finding: &Finding) -> String {
    let name = if finding.level == Level::Note { "notice" } else { finding.level.name() };
    let mut properties = Vec::new();
    if let Some(file) = finding.file() {
        properties.push(format!("file={}", property(file)));
    }
    if let Some(Location { line, column, end_line, end_column, .. }) = finding.location() {
        properties.push(format!("line={line},endLine={end_line}"));
        // GitHub takes columns only within one line.
        if line == end_line {
            properties.push(format!("col={column},endColumn={end_column}"));
        }
    }
    properties.push(format!("title={}", property(&finding.title)));
    format!("::{name} {}::{}\n", properties.join(","), data(&finding.text()))
}

/// `printable` takes the carriage returns out.
fn data(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
