//! The source lines that one diagnostic shows: cut to a readable width, and safe for a terminal.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};
use rustc_hash::FxHashMap;
use vcgen_specs::characters::Disguise;

use super::details::Details;
use super::model::Location;

/// Of a longer line, only what is near the end of a label is shown.
const MAX_LINE_BYTES: usize = 240;
const CONTEXT_COLUMNS: usize = 40;

/// What a report quotes.
#[derive(Default)]
pub(crate) struct Texts {
    /// Of the files that its labels name, at least.
    lines: FxHashMap<String, Vec<String>>,
    /// For each body, if a page is asked for and the programs are at hand.
    pub(crate) details: Vec<Details>,
}

impl Texts {
    pub(crate) fn remember(&mut self, file: &str, text: &str) {
        if !self.lines.contains_key(file) {
            let lines =
                text.split("\r\n").flat_map(|part| part.split(['\r', '\n'])).map(str::to_owned);
            self.lines.insert(file.to_owned(), lines.collect());
        }
    }

    /// Each name with its lines, in no order.
    pub(super) fn files(&self) -> Vec<(&str, &[String])> {
        self.lines.iter().map(|(name, lines)| (name.as_str(), lines.as_slice())).collect()
    }
}

/// Replaces the characters that would command a terminal, or would break or reorder a line.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { c } else { printable_char(c) }).collect()
}

fn printable_char(character: char) -> char {
    use Disguise::{Control, Direction, LineBreak};
    let misleads = matches!(Disguise::of(character), Some(Control | Direction | LineBreak));
    if misleads || matches!(character, '\r' | '\n') { '\u{fffd}' } else { character }
}

/// For each file that a diagnostic names, the lines from its first label to its last.
pub(super) struct Excerpts(Vec<Excerpt>);

struct Excerpt {
    file: String,
    first_line: usize,
    text: String,
    line_starts: Vec<usize>,
    /// Where in `text` the labels' ends are, by line and column.
    offsets: FxHashMap<(usize, usize), usize>,
}

impl Excerpts {
    pub(super) fn new(texts: &Texts, locations: &[&Location]) -> Self {
        let mut excerpts: Vec<Excerpt> = Vec::new();
        for Location { file, .. } in locations {
            if let Some(lines) = texts.lines.get(file)
                && excerpts.iter().all(|excerpt| excerpt.file != *file)
            {
                let in_file = locations.iter().filter(|location| location.file == *file);
                excerpts.push(Excerpt::new(
                    file,
                    lines,
                    in_file.flat_map(|location| ends(location)).collect(),
                ));
            }
        }
        Self(excerpts)
    }

    /// The file's id and the bytes that the location covers, if its text is known.
    pub(super) fn find(&self, location: &Location) -> Option<(usize, Range<usize>)> {
        let id = self.0.iter().position(|excerpt| excerpt.file == location.file)?;
        let [start, end] = ends(location).map(|point| self.0[id].offsets.get(&point).copied());
        Some((id, start?..end?))
    }
}

fn ends(location: &Location) -> [(usize, usize); 2] {
    [(location.line, location.column), (location.end_line, location.end_column)]
}

impl Excerpt {
    fn new(file: &str, lines: &[String], mut points: Vec<(usize, usize)>) -> Self {
        points.sort();
        let (first_line, last_line) = (points[0].0, points[points.len() - 1].0);
        let mut excerpt = Self {
            file: file.to_owned(),
            first_line,
            text: String::new(),
            line_starts: Vec::new(),
            offsets: FxHashMap::default(),
        };
        for (number, line) in (1..=last_line).zip(lines).skip(first_line.saturating_sub(1)) {
            let columns: Vec<_> =
                points.iter().filter(|point| point.0 == number).map(|point| point.1).collect();
            excerpt.push_line(number, line, &columns);
        }
        excerpt
    }

    /// `columns` is sorted.
    fn push_line(&mut self, number: usize, line: &str, columns: &[usize]) {
        self.line_starts.push(self.text.len());
        let centres = if columns.is_empty() { &[CONTEXT_COLUMNS] } else { columns };
        let reach = if line.len() > MAX_LINE_BYTES { CONTEXT_COLUMNS } else { MAX_LINE_BYTES };
        let mut characters = line.chars();
        let mut column = 1;
        for &centre in centres {
            let skipped = centre.saturating_sub(reach + column);
            if skipped > 0 && characters.nth(skipped - 1).is_some() {
                self.text += "...";
                column += skipped;
            }
            for character in characters.by_ref().take((centre + reach).saturating_sub(column)) {
                if columns.contains(&column) {
                    self.offsets.insert((number, column), self.text.len());
                }
                self.text.push(printable_char(character));
                column += 1;
            }
        }
        if characters.next().is_some() {
            self.text += "...";
        }
        for &past_the_end in columns {
            self.offsets.entry((number, past_the_end)).or_insert(self.text.len());
        }
        self.text.push('\n');
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(printable(&self.0[id].file))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[id].line_starts.partition_point(|&start| start <= offset) - 1)
    }

    fn line_number(&'a self, id: usize, index: usize) -> Result<usize, Error> {
        Ok(self.0[id].first_line + index)
    }

    /// Asked only for the start of a label.
    fn column_number(&'a self, id: usize, _: usize, offset: usize) -> Result<usize, Error> {
        let columns = self.0[id].offsets.iter().filter(|&(_, &at)| at == offset);
        columns.map(|(&(_, column), _)| column).min().ok_or(Error::FileMissing)
    }

    fn line_range(&'a self, id: usize, index: usize) -> Result<Range<usize>, Error> {
        let Excerpt { line_starts, text, .. } = &self.0[id];
        let too_large = Error::LineTooLarge { given: index, max: line_starts.len() };
        let start = *line_starts.get(index).ok_or(too_large)?;
        Ok(start..line_starts.get(index + 1).copied().unwrap_or(text.len()))
    }
}
