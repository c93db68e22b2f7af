//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use std::ops;

use lsp_types::{Position, Range, TextEdit};

/// Where a text's lines begin. For the protocol, a carriage return alone ends a line too.
pub(super) struct Lines(Vec<usize>);

impl Lines {
    pub(super) fn of(text: &str) -> Self {
        let breaks = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let ends = breaks.filter(|&at| !text[at..].starts_with("\r\n"));
        Self([0].into_iter().chain(ends.map(|at| at + 1)).collect())
    }

    pub(super) fn range(&self, text: &str, bytes: ops::Range<usize>) -> Range {
        let position = |offset| {
            let line = self.0.partition_point(|&start| start <= offset) - 1;
            let column = text[self.0[line]..offset].encode_utf16().count();
            Position::new(line as u32, column as u32)
        };
        Range::new(position(bytes.start), position(bytes.end))
    }

    /// A position past the end of a line or of the text stands for that end.
    pub(super) fn offset(&self, text: &str, position: Position) -> usize {
        let Some(&start) = self.0.get(position.line as usize) else { return text.len() };
        let mut column = 0;
        let is_reached = |character: char| {
            column += character.len_utf16();
            column > position.character as usize || matches!(character, '\n' | '\r')
        };
        text[start..].find(is_reached).map_or(text.len(), |at| start + at)
    }

    /// One edit from the first line that differs to the last; `None` if none does.
    pub(super) fn edit(&self, old: &str, new: &str) -> Option<TextEdit> {
        let lines = |text| str::split_inclusive(text, '\n');
        let shared = |(a, b): (&str, &str)| (a == b).then_some(a.len());
        let start: usize = lines(old).zip(lines(new)).map_while(shared).sum();
        let from_the_end = lines(&old[start..]).rev().zip(lines(&new[start..]).rev());
        let tail: usize = from_the_end.map_while(shared).sum();
        let range = self.range(old, start..old.len() - tail);
        (old != new).then(|| TextEdit::new(range, new[start..new.len() - tail].to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_and_character_is_counted() {
        let text = "é😀x\r\ny\rz\n";
        let lines = Lines::of(text);
        for (offset, line, column) in [(2, 0, 1), (6, 0, 3), (9, 1, 0), (11, 2, 0), (13, 3, 0)] {
            assert_eq!(lines.range(text, offset..offset).start, Position::new(line, column));
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
        for (line, column, offset) in [(0, 2, 2), (0, 99, 7), (99, 0, 13)] {
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
    }
}
