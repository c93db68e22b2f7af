//! SARIF 2.1.0, for code scanning.

use std::path::{MAIN_SEPARATOR, Path};

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::findings::{Finding, findings};
use super::model::{Location, Report, Verdict};
use super::printable;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(super) fn log(report: &Report) -> Value {
    let findings = findings(report);
    let rules: IndexSet<_> = findings.iter().map(|it| it.rule.as_str()).collect();
    let rules: Vec<_> = rules.iter().map(|id| json!({"id": id})).collect();
    let errors = report.errors.iter().map(|it| &it.explanation.message);
    let notifications: Vec<_> =
        errors.map(|it| json!({"level": "error", "message": message(it)})).collect();
    // Code scanning refuses a result with no place, so what concerns the run stands on its first file.
    let first_file = report.files.first().map(String::as_str);
    let results: Vec<_> = findings.iter().map(|it| result(it, first_file)).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": {"name": "vcgen", "version": env!("CARGO_PKG_VERSION"), "rules": rules},
            },
            "invocations": [{
                "executionSuccessful": report.result != Verdict::Error,
                "toolExecutionNotifications": notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": {
                "result": report.result,
                "mode": report.mode,
                "solver": report.solver,
                "shard": report.shard,
            },
        }],
    })
}

fn result(finding: &Finding, first_file: Option<&str>) -> Value {
    let whole_file = |file| json!({"artifactLocation": {"uri": uri(file)}});
    let place = finding.location().map(region).or(finding.file().or(first_file).map(whole_file));
    let related = finding.explanation.labels.iter().enumerate().skip(1).map(|(id, label)| {
        let place = region(&label.location);
        json!({"id": id, "physicalLocation": place, "message": message(&label.message)})
    });
    let heading = Some(&finding.title).filter(|&title| *title != finding.rule);
    let heading = heading.map(|it| format!("{it}\n")).unwrap_or_default();
    json!({
        "ruleId": finding.rule,
        "level": finding.level.name(),
        "message": message(&(heading + &finding.text())),
        "locations": Vec::from_iter(place.map(|it| json!({"physicalLocation": it}))),
        "relatedLocations": Vec::from_iter(related),
    })
}

fn region(location: &Location) -> Value {
    json!({
        "artifactLocation": {"uri": uri(&location.file)},
        "region": {
            "startLine": location.line,
            "startColumn": location.column,
            "endLine": location.end_line,
            "endColumn": location.end_column,
        },
    })
}

/// In SARIF's plain text, `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let mut text = printable(text).replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    json!({"text": text})
}

fn uri(file: &str) -> String {
    let path = file.replace(MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(path.strip_prefix("./").unwrap_or(&path), ESCAPED_IN_PATHS);
    let encoded = encoded.to_string();
    if Path::new(file).is_absolute() {
        format!("file:///{}", encoded.trim_start_matches('/'))
    } else {
        encoded
    }
}
