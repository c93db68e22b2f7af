//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use std::ops;

use line_index::{LineIndex, TextSize, WideEncoding, WideLineCol};
use lsp_types::{Position, Range, TextEdit};

pub(super) struct Lines(LineIndex);

impl Lines {
    pub(super) fn of(text: &str) -> Self {
        // The index ends lines only at `\n`, but the protocol does at a bare `\r` too.
        let pieces: Vec<_> = text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect();
        Self(LineIndex::new(&pieces.join("\r\n")))
    }

    pub(super) fn range(&self, bytes: ops::Range<usize>) -> Range {
        let position = |offset| {
            let narrow = self.0.line_col(TextSize::new(offset as u32));
            let wide = self.0.to_wide(WideEncoding::Utf16, narrow);
            Position::new(narrow.line, wide.map_or(narrow.col, |wide| wide.col))
        };
        Range::new(position(bytes.start), position(bytes.end))
    }

    /// A position past the end of a line or of the text stands for that end.
    pub(super) fn offset(&self, text: &str, Position { line, character }: Position) -> usize {
        let Some(whole) = self.0.line(line) else { return text.len() };
        let content = text[whole].trim_end_matches(['\r', '\n']);
        let narrow = self.0.to_utf8(WideEncoding::Utf16, WideLineCol { line, col: character });
        let column = narrow.map_or(content.len(), |narrow| narrow.col as usize);
        usize::from(whole.start()) + content.floor_char_boundary(column)
    }

    /// One edit from the first line that differs to the last; `None` if none does.
    pub(super) fn edit(&self, old: &str, new: &str) -> Option<TextEdit> {
        let lines = |text| str::split_inclusive(text, '\n');
        let shared = |(a, b): (&str, &str)| (a == b).then_some(a.len());
        let start: usize = lines(old).zip(lines(new)).map_while(shared).sum();
        let from_the_end = lines(&old[start..]).rev().zip(lines(&new[start..]).rev());
        let tail: usize = from_the_end.map_while(shared).sum();
        let range = self.range(start..old.len() - tail);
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
            assert_eq!(lines.range(offset..offset).start, Position::new(line, column));
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
        for (line, column, offset) in
            [(0, 2, 2), (0, 99, 7), (0, u32::MAX, 7), (2, 9, 12), (99, 0, 13)]
        {
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
    }
}
