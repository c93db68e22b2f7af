//! SARIF 2.1.0, for code scanning.

mod fingerprints;
mod rules;

use std::path::Path;

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use self::fingerprints::Fingerprints;
use super::checkout::Checkout;
use super::excerpt::{Texts, printable};
use super::findings::{Finding, findings};
use super::model::{Location, Report};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(super) fn log(report: &Report, texts: &Texts) -> Value {
    let (checkout, mut fingerprints) = (Checkout::find(), Fingerprints::new(texts));
    let (mut levels, mut results) = (IndexMap::new(), Vec::new());
    for mut finding in findings(report) {
        // Code scanning refuses a result with no place, so what concerns the run stands on its
        // first file. A run that read none has only its notifications.
        finding.file = finding.file.or_else(|| report.files.first().cloned());
        let fingerprint = fingerprints.of(&finding);
        checkout.rename_files(&mut finding);
        if let Some(result) = result(&finding, &fingerprint) {
            levels.entry(finding.rule).or_insert(finding.level);
            results.push(result);
        }
    }
    let rules: Vec<_> = levels.iter().map(|(rule, &level)| rules::describe(rule, level)).collect();
    // An error in a program's text is something found. Any other left the analysis incomplete.
    let faults = report.errors.iter().map(|error| &error.explanation);
    let faults = faults.filter(|fault| fault.labels.is_empty());
    let notifications: Vec<_> =
        faults.map(|fault| json!({"level": "error", "message": message(&fault.message)})).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": {"name": "vcgen", "version": env!("CARGO_PKG_VERSION"), "rules": rules},
            },
            "invocations": [{
                "executionSuccessful": notifications.is_empty() && !report.solver_broke(),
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

fn result(finding: &Finding, fingerprint: &str) -> Option<Value> {
    let file = finding.file()?.to_owned();
    let start = Location { file, line: 1, column: 1, end_line: 1, end_column: 1 };
    let related = finding.explanation.labels.iter().enumerate().skip(1).map(|(id, label)| {
        // Code scanning takes no empty text.
        let text =
            if label.message.is_empty() { &finding.explanation.message } else { &label.message };
        json!({"id": id, "physicalLocation": region(&label.location), "message": message(text)})
    });
    let heading = Some(&finding.title).filter(|&title| *title != finding.rule);
    let heading = heading.map(|title| format!("{title}\n")).unwrap_or_default();
    Some(json!({
        "ruleId": finding.rule,
        "level": finding.level.name(),
        "message": message(&(heading + &finding.text())),
        "locations": [{"physicalLocation": region(finding.location().unwrap_or(&start))}],
        "relatedLocations": Vec::from_iter(related),
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
    }))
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
    let scheme = if Path::new(file).is_absolute() { "file://" } else { "" };
    format!("{scheme}{}", utf8_percent_encode(file, ESCAPED_IN_PATHS))
}
