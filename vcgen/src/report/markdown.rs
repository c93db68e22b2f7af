//! The whole report as Markdown tables, for the job summary of GitHub Actions.

use std::collections::BTreeSet;

use super::checkout::Checkout;
use super::excerpt::printable;
use super::findings::{Finding, findings};
use super::human::totals;
use super::model::{Body, Report};
use vcgen_prover::wording::counted;

/// GitHub drops a summary of over 1 MiB. The rest is for the headings and the last note.
const MAX_ROW_BYTES: usize = 1_000_000;

/// This also keeps a code span's fence within the 80 backticks that GitHub reads.
const MAX_LINE_BYTES: usize = 2000;

pub(super) fn render(report: &Report) -> String {
    let checkout = Checkout::find();
    let problems = findings(report).into_iter().map(|mut finding| {
        checkout.rename_files(&mut finding);
        finding_row(&finding)
    });
    let tables: [(&str, Vec<_>); 2] = [
        ("| level | place | rule | message |\n| --- | --- | --- | --- |\n", problems.collect()),
        (
            "| status | place | body |\n| --- | --- | --- |\n",
            report.bodies.iter().map(|body| body_row(body, &checkout)).collect(),
        ),
    ];
    let mut page = format!("## vcgen: {}\n\n{}\n", report.result.word(), totals(report));
    let mut omitted = 0;
    for (heading, rows) in tables {
        for (position, row) in rows.iter().enumerate() {
            if omitted > 0 || page.len() + row.len() > MAX_ROW_BYTES {
                omitted += 1;
                continue;
            }
            if position == 0 {
                page += &format!("\n{heading}");
            }
            page += row;
        }
    }
    if omitted > 0 {
        let rows = counted(omitted, "row is", "rows are");
        page += &format!("\n**{rows} left out**, since a summary holds at most 1 MiB.\n");
    }
    page
}

fn finding_row(finding: &Finding) -> String {
    let place = finding.location().map(ToString::to_string);
    let place = place.as_deref().or(finding.file()).unwrap_or_default();
    let [place, rule, message] = [place, &finding.title, &finding.text()].map(cell);
    format!("| {} | {place} | {rule} | {message} |\n", finding.level.name())
}

fn body_row(body: &Body, checkout: &Checkout) -> String {
    let place = format!("{}:{}", checkout.name(&body.file), body.line);
    format!("| {} | {} | {} |\n", body.status.name(), cell(&place), cell(&body.title()))
}

/// As code, since GitHub makes links of addresses and `@names` even in escaped text.
fn cell(text: &str) -> String {
    let text = printable(text);
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.map(code_span).collect::<Vec<_>>().join("<br>")
}

fn code_span(line: &str) -> String {
    if line.len() > MAX_LINE_BYTES {
        return "(a line too long to show)".to_owned();
    }
    let runs: BTreeSet<_> = line.split(|character| character != '`').map(str::len).collect();
    let fence = "`".repeat((1..).find(|length| !runs.contains(length)).unwrap_or(1));
    let padding = if line.contains('`') { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", line.replace('|', r"\|"))
}
