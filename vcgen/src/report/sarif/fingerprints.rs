//! `primaryLocationLineHash`, the one fingerprint by which GitHub follows an alert across commits.

use std::iter;

use rustc_hash::FxHashMap;

use crate::report::excerpt::Texts;
use crate::report::findings::Finding;

/// How many characters, from the start of a line, go into its hash.
const WINDOW: usize = 100;
const MULTIPLIER: u64 = 37;
const END_OF_FILE: u16 = 0xffff;

pub(super) struct Fingerprints<'a> {
    lines: FxHashMap<&'a str, &'a [String]>,
    /// Of each line of the files that were asked about.
    hashes: FxHashMap<&'a str, Vec<String>>,
    without_text: Tally,
}

impl<'a> Fingerprints<'a> {
    pub(super) fn new(texts: &'a Texts) -> Self {
        let lines = texts.files().into_iter().collect();
        Self { lines, hashes: FxHashMap::default(), without_text: Tally::default() }
    }

    /// Where the line's text is not at hand, what the finding says stands in for it.
    pub(super) fn of(&mut self, finding: &Finding) -> String {
        self.of_line(finding).unwrap_or_else(|| {
            let file = finding.file().unwrap_or_default();
            let words = [file, &finding.rule, &finding.explanation.message].join("\n");
            self.without_text.number(hash(words.encode_utf16()))
        })
    }

    fn of_line(&mut self, finding: &Finding) -> Option<String> {
        let (&file, lines) = self.lines.get_key_value(finding.file()?)?;
        let hashes = self.hashes.entry(file).or_insert_with(|| line_hashes(lines));
        let line = finding.location().map_or(1, |location| location.line);
        hashes.get(line.checked_sub(1)?).cloned()
    }
}

/// The values that GitHub's `upload-sarif` action computes. It warns of any other.
fn line_hashes(lines: &[String]) -> Vec<String> {
    let (mut units, mut starts) = (Vec::new(), Vec::new());
    for line in lines {
        starts.push(units.len());
        units.extend(line.replace([' ', '\t'], "").encode_utf16());
        units.push(if starts.len() < lines.len() { b'\n'.into() } else { END_OF_FILE });
    }
    units.extend(iter::repeat_n(0, WINDOW));
    let mut tally = Tally::default();
    let windows = starts.into_iter().map(|start| &units[start..start + WINDOW]);
    windows.map(|window| tally.number(hash(window.iter().copied()))).collect()
}

fn hash(units: impl Iterator<Item = u16>) -> u64 {
    units.fold(0, |sum: u64, unit| sum.wrapping_mul(MULTIPLIER).wrapping_add(unit.into()))
}

/// Tells equal hashes apart by their order.
#[derive(Default)]
struct Tally(FxHashMap<u64, usize>);

impl Tally {
    fn number(&mut self, hash: u64) -> String {
        let count = self.0.entry(hash).or_default();
        *count += 1;
        format!("{hash:x}:{count}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of GitHub's action.
    #[test]
    fn hashes_agree_with_githubs() {
        assert_eq!(line_hashes(&[String::new()]), ["c129715d7a2bc9a3:1"]);
        let hashes = line_hashes(&[" a", "b", "  \t\tc", " d"].map(str::to_owned));
        assert_eq!([&hashes[0], &hashes[3]], ["271789c17abda88f:1", "a23a3dc5e078b07b:1"]);
    }
}
