//! The report as one page, with no script and nothing to fetch.

mod badge;
mod bodies;
mod source;
mod values;

use std::cmp::Reverse;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::details::Details;
use super::excerpt::{Texts, printable};
use super::findings::{Finding, TO_SEE_IT, of_body, of_run, remarks};
use super::human::totals;
use super::model::{Body, Explanation, Report, Verdict};
use badge::badge;
use source::Listings;

const STYLE: &str = include_str!("page.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const CAVEAT: &str = "A proof can rest on a claim that failed, such as an invariant or a contract.";
const SLOWEST_SHOWN: usize = 10;

struct Page<'a> {
    report: &'a Report,
    listings: Listings<'a>,
    /// For each body, or empty.
    details: &'a [Details],
}

pub(super) fn render(report: &Report, texts: &Texts) -> String {
    let page = Page { report, listings: Listings::new(report, texts), details: &texts.details };
    printable(&page.render().into_string()) + "\n"
}

impl Page<'_> {
    fn render(&self) -> Markup {
        let Report { result, solver, bodies, .. } = self.report;
        let has_failed = matches!(result, Verdict::Failed | Verdict::Error);
        let mut sections = vec![
            ("problems", "Problems", self.problems()),
            ("remarks", "Warnings and assumptions", self.findings(&remarks(self.report))),
            ("bodies", "Bodies", self.bodies()),
            ("slowest", "Slowest proofs", self.slowest()),
        ];
        let mut source = vec![("source", "Source", self.listings.render())];
        for column in [&mut sections, &mut source] {
            column.retain(|(_, _, content)| !content.0.is_empty());
        }
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "vcgen: " (result.word()) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    header {
                        h1 class=(if has_failed { "refuted" } else { "proved" }) { (result.word()) }
                        p { (prose(&totals(self.report))) @if let Some(solver) = solver { "; " (solver) } }
                        nav {
                            @for (id, title, _) in sections.iter().chain(&source) {
                                a href={ "#" (id) } { (title) }
                            }
                        }
                        @if !self.report.is_proved() {
                            p.note { (CAVEAT) }
                        }
                    }
                    main { (column(&sections)) (column(&source)) }
                    @if !bodies.is_empty() && self.details.is_empty() {
                        footer {
                            "Joined from shards, which hold no conditions or diagrams, and only "
                            "the files that a message points into."
                        }
                    }
                }
            }
        }
    }

    fn problems(&self) -> Markup {
        let errors: Vec<_> = self.report.errors.iter().map(Finding::of_error).collect();
        html! {
            (self.findings(&errors))
            (self.findings(&of_run(self.report)))
            @for (at, body) in self.report.bodies.iter().enumerate() { (self.failures(at, body)) }
        }
    }

    fn failures(&self, at: usize, body: &Body) -> Markup {
        let all = body.failures();
        if all.is_empty() {
            return self.findings(&of_body(body));
        }
        let diagram = |header: &Option<String>| self.details.get(at)?.failing.get(header.as_ref()?);
        html! {
            @for (obligation, explanation) in &all {
                article {
                    h3 { (badge(obligation.status)) " " (obligation.kind) " of " (link(at, body)) }
                    (self.explanation(explanation))
                    div.figures {
                        @if let Some(diagram) = diagram(&obligation.aliasing) { figure { (diagram) } }
                        @if let Some(inputs) = &obligation.counterexample {
                            (values::counterexample(inputs))
                        }
                    }
                }
            }
        }
    }

    fn findings(&self, all: &[Finding]) -> Markup {
        html! {
            @for finding in all {
                article {
                    h3 { (finding.level.name()) @if finding.title != finding.level.name() { ": " (finding.title) } }
                    (self.explanation(&finding.explanation))
                }
            }
        }
    }

    fn explanation(&self, Explanation { message, labels, notes, help }: &Explanation) -> Markup {
        html! {
            p { (prose(message)) }
            @for label in labels {
                p.label {
                    (self.listings.place(&label.location.file, label.location.line))
                    @if let Some(line) = self.listings.quote(&label.location) { " " (line) }
                    @if !label.message.is_empty() { " — " (prose(&label.message)) }
                }
            }
            @for note in notes {
                @match note.strip_prefix(TO_SEE_IT) {
                    Some(command) => p.note { (TO_SEE_IT) code.command { (command) } },
                    None => p.note { "note: " (prose(note)) },
                }
            }
            @if let Some(help) = help { p.note { "help: " (prose(help)) } }
        }
    }

    fn bodies(&self) -> Markup {
        let all: Vec<_> = self.report.bodies.iter().enumerate().collect();
        html! {
            @for in_file in all.chunk_by(|one, other| one.1.file == other.1.file) {
                h3 { (in_file[0].1.file) }
                @for &(at, body) in in_file { (bodies::body(&self.listings, at, body, self.details.get(at))) }
            }
        }
    }

    fn slowest(&self) -> Markup {
        let mut all: Vec<_> = self.report.bodies.iter().enumerate().collect();
        all.sort_by_key(|(_, body)| Reverse((body.milliseconds, body.resources)));
        html! {
            @if !all.is_empty() {
                table {
                    tr {
                        @for heading in ["body", "status", "ms", "Z3 resources"] {
                            th scope="col" { (heading) }
                        }
                    }
                    @for &(at, body) in all.iter().take(SLOWEST_SHOWN) {
                        tr {
                            td { (link(at, body)) }
                            td { (badge(body.status)) }
                            td.amount { (body.milliseconds) }
                            td.amount { (body.resources) }
                        }
                    }
                }
            }
        }
    }
}

/// Each section is an anchor, a title and its content.
fn column(sections: &[(&str, &str, Markup)]) -> Markup {
    html! {
        div {
            @for (id, title, content) in sections { section id=(id) { h2 { (title) } (content) } }
        }
    }
}

fn link(at: usize, body: &Body) -> Markup {
    html! { a href={ "#b" (at) } { code { (body.title()) } } }
}

/// Messages quote code in backticks.
fn prose(text: &str) -> Markup {
    let parts: Vec<_> = text.split('`').collect();
    html! {
        @if parts.len() % 2 == 0 { (text) } @else {
            @for (at, part) in parts.iter().enumerate() {
                @if at % 2 == 1 { code { (part) } } @else { (part) }
            }
        }
    }
}
