//! The text of each file, with a status beside each line that has something to prove.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use maud::{Markup, html};

use super::badge::badge;
use crate::report::excerpt::Texts;
use crate::report::model::{Location, Report, Status};

/// A browser lays out only the blocks that are in view.
const LINES_IN_A_BLOCK: usize = 100;
const MOST_LINES: usize = 50_000;
const MOST_COLUMNS: usize = 1_000;

pub(super) struct Listings<'a>(IndexMap<&'a str, Listing<'a>>);

struct Listing<'a> {
    lines: &'a [String],
    /// By line: the gravest status there, and the body that it is of, if any.
    marks: BTreeMap<usize, (Status, Option<usize>)>,
}

impl<'a> Listings<'a> {
    pub(super) fn new(report: &'a Report, texts: &'a Texts) -> Self {
        let mut files = texts.files();
        files.sort_by_key(|&(name, _)| (!report.files.iter().any(|file| file == name), name));
        let listing = |(name, lines)| (name, Listing { lines, marks: BTreeMap::new() });
        let mut listings = Self(files.into_iter().map(listing).collect());
        for (at, body) in report.bodies.iter().enumerate() {
            listings.mark(&body.file, body.line, body.line, (body.status, Some(at)));
            for obligation in &body.obligations {
                // A proof must not make the later lines of a long statement look proved.
                let Location { file, line, end_line, .. } = &obligation.location;
                let last = if obligation.status == Status::Proved { line } else { end_line };
                listings.mark(file, *line, *last, (obligation.status, Some(at)));
                if let Some(label) =
                    obligation.explanation.as_ref().and_then(|why| why.labels.first())
                {
                    let Location { file, line, end_line, .. } = &label.location;
                    listings.mark(file, *line, *end_line, (obligation.status, Some(at)));
                }
            }
        }
        for failure in report.rests_on.iter().flat_map(|premise| &premise.failures) {
            let Location { file, line, end_line, .. } = &failure.location;
            listings.mark(file, *line, *end_line, (failure.status, None));
        }
        for error in &report.errors {
            if let Some((file, line)) = error.file.as_ref().zip(error.line) {
                listings.mark(file, line, line, (Status::Error, None));
            }
        }
        listings
    }

    fn mark(&mut self, file: &str, first: usize, last: usize, mark: (Status, Option<usize>)) {
        let Some(listing) = self.0.get_mut(file) else { return };
        for line in first..=last.min(listing.lines.len()) {
            let known = listing.marks.entry(line).or_insert(mark);
            if mark.0 > known.0 {
                *known = mark;
            }
        }
    }

    /// A link to the line, if the page shows it.
    pub(super) fn link(&self, file: &str, line: usize, text: &str) -> Markup {
        let shown =
            self.0.get_full(file).filter(|entry| line <= entry.2.lines.len().min(MOST_LINES));
        html! {
            @if let Some((at, ..)) = shown { a href={ "#f" (at) "-" (line) } { (text) } }
            @else { (text) }
        }
    }

    pub(super) fn place(&self, file: &str, line: usize) -> Markup {
        self.link(file, line, &format!("{file}:{line}"))
    }

    /// The first line of a place, with the place marked.
    pub(super) fn quote(&self, place: &Location) -> Option<Markup> {
        let line = self.0.get(place.file.as_str())?.lines.get(place.line.checked_sub(1)?)?;
        let offset = |column: usize| {
            line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |found| found.0)
        };
        let start = offset(place.column);
        let end = if place.end_line > place.line { line.len() } else { offset(place.end_column) };
        let (before, rest) = line.split_at(start);
        let (marked, after) = rest.split_at(end.saturating_sub(start));
        let before = &before[before.floor_char_boundary(start.saturating_sub(MOST_COLUMNS))..];
        Some(html! { code { (before.trim_start()) mark { (cut(marked)) } (cut(after)) } })
    }

    pub(super) fn render(&self) -> Markup {
        html! {
            @for (at, (name, listing)) in self.0.iter().enumerate() {
                details.file open { summary { (name) } (listing.render(at)) }
            }
        }
    }
}

impl Listing<'_> {
    fn render(&self, file: usize) -> Markup {
        let ends_empty = self.lines.last().is_some_and(|line| line.is_empty());
        let count = self.lines.len()
            - usize::from(ends_empty && !self.marks.contains_key(&self.lines.len()));
        let shown: Vec<_> = (1..).zip(self.lines).take(count.min(MOST_LINES)).collect();
        html! {
            @for block in shown.chunks(LINES_IN_A_BLOCK) {
                div.block style={ "--lines:" (block.len()) } {
                    @for &(number, text) in block { (self.line(file, number, text)) }
                }
            }
            @if count > MOST_LINES { p { "The last " (count - MOST_LINES) " lines are left out." } }
        }
    }

    fn line(&self, file: usize, number: usize, text: &str) -> Markup {
        let mark = self.marks.get(&number);
        let is_failed = mark.is_some_and(|mark| mark.0 != Status::Proved);
        html! {
            div.line.failing[is_failed] id={ "f" (file) "-" (number) } {
                span.number { (number) }
                @match mark {
                    // The tab key goes from failure to failure.
                    Some(&(status, Some(body))) => {
                        a href={ "#b" (body) } tabindex=[(!is_failed).then_some(-1)] {
                            (badge(status))
                        }
                    }
                    Some(&(status, None)) => { a href="#problems" { (badge(status)) } }
                    None => { span {} }
                }
                code { (cut(text)) }
            }
        }
    }
}

fn cut(text: &str) -> String {
    match text.char_indices().nth(MOST_COLUMNS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
