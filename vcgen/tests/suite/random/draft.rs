//! A program whose annotations are still guesses.

use std::fmt::Write;

/// Every procedure's first parameter. Calls pass 0, and a run from outside chooses it.
pub(super) const PROBE: &str = "probe";

pub(super) fn procedure_name(position: usize) -> String {
    format!("p{position}")
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) lines: Vec<Line>,
}

pub(super) struct Line {
    pub(super) depth: usize,
    pub(super) text: String,
    pub(super) guess: Option<Guess>,
}

/// An annotation, whose condition is the line's text.
pub(super) struct Guess {
    pub(super) keyword: &'static str,
    pub(super) fate: Fate,
    /// How likely a faulty verifier is to prove it if it is false, from 1 up.
    pub(super) subtlety: usize,
    /// The procedure that it stands in, whose `PROBE` it may name.
    pub(super) procedure: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Kept,
    Dropped,
    /// Claimed only where `PROBE` has this value. A false claim ends a run and is assumed by the
    /// rest of a proof, so without this it would hide all that follows it.
    Probed(usize),
}

impl Draft {
    /// A dropped guess leaves an empty line, so that the others keep their numbers.
    pub(super) fn text(&self) -> String {
        let mut out = String::new();
        for Line { depth, text, guess } in &self.lines {
            let indent = "  ".repeat(*depth);
            let Some(Guess { keyword, fate, .. }) = guess else {
                writeln!(out, "{indent}{text}").unwrap();
                continue;
            };
            let end = if *keyword == "assert" { ";" } else { "" };
            match fate {
                Fate::Kept => writeln!(out, "{indent}{keyword} {text}{end}"),
                Fate::Dropped => writeln!(out),
                Fate::Probed(it) => {
                    writeln!(out, "{indent}{keyword} {PROBE} == {it} ==> {text}{end}")
                }
            }
            .unwrap();
        }
        out
    }
}
