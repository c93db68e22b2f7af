//! What stands between tokens: comments, blank lines and line ends.

use std::ops::Range;

use super::INDENT;
use crate::syntax::{Lexeme, Token, lex};
use crate::{FileId, Span, lines};

/// The original text, as tokens and the gaps between them.
pub(super) struct Spaced<'t> {
    text: &'t str,
    pub(super) tokens: Vec<Lexeme>,
    comments: &'t [Span],
}

/// In increasing order of distance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Separator {
    Nothing,
    Space,
    Line,
    BlankLine,
}

impl Separator {
    fn of(text: &str) -> Self {
        if !text.contains(['\r', '\n']) {
            return if text.is_empty() { Self::Nothing } else { Self::Space };
        }
        let text = text.replace("\r\n", "\n");
        let lines: Vec<_> = text.split(['\r', '\n']).collect();
        let has_blank = lines[1..lines.len() - 1].iter().any(|line| line.trim().is_empty());
        if has_blank { Self::BlankLine } else { Self::Line }
    }
}

struct Gap<'t> {
    /// Each with what precedes it.
    comments: Vec<(Separator, &'t str)>,
    end: Separator,
}

impl Gap<'_> {
    fn needs_line(&self) -> bool {
        self.comments
            .iter()
            .any(|(before, text)| *before >= Separator::Line || text.starts_with("//"))
    }
}

impl<'t> Spaced<'t> {
    pub(super) fn new(text: &'t str, comments: &'t [Span]) -> Self {
        Self { text, tokens: lex(FileId::ROOT, text).tokens, comments }
    }

    pub(super) fn spelling(&self, lexeme: Lexeme) -> &'t str {
        &self.text[lexeme.start as usize..lexeme.end as usize]
    }

    /// Whether a comment makes it impossible to put the two tokens on one line.
    pub(super) fn needs_line(&self, before: Option<Lexeme>, after: Option<Lexeme>) -> bool {
        self.gap(before, after).needs_line()
    }

    /// `None` stands for an end of the file.
    fn gap(&self, before: Option<Lexeme>, after: Option<Lexeme>) -> Gap<'t> {
        let mut at = before.map_or(0, |lexeme| lexeme.end as usize);
        let end = after.map_or(self.text.len(), |lexeme| lexeme.start as usize);
        let first = self.comments.partition_point(|span| span.range().start < at);
        let spans = self.comments[first..].iter().map(|span| span.range());
        let comment = |span: Range<usize>| {
            let before =
                if at == 0 { Separator::Line } else { Separator::of(&self.text[at..span.start]) };
            at = span.end;
            (before, &self.text[span])
        };
        let comments = spans.take_while(|span| span.start < end).map(comment).collect();
        Gap { comments, end: Separator::of(&self.text[at..end]) }
    }

    /// `layout` holds the tokens `kept`, and only spaces and `\n` between them.
    pub(super) fn restore_gaps(&self, kept: &[Lexeme], layout: &str) -> String {
        // The first line's end serves for all.
        let mut page =
            Page { text: String::new(), line_end: lines::ending(self.text, 0), indent: 0 };
        let (mut before, mut rest) = (None, layout);
        for &lexeme in kept {
            let (space, from_token) = rest.split_at(rest.len() - rest.trim_ascii_start().len());
            let gap = self.gap(before, Some(lexeme));
            page.fill(&gap, space, before.map(|lexeme| lexeme.token), Some(lexeme.token));
            let (spelling, after) = from_token.split_at(self.spelling(lexeme).len());
            page.text.push_str(spelling);
            (before, rest) = (Some(lexeme), after);
        }
        page.fill(&self.gap(before, None), "\n", None, None);
        page.text
    }
}

struct Page {
    text: String,
    line_end: &'static str,
    /// Of the layout's current line.
    indent: usize,
}

impl Page {
    /// Writes a gap for which the layout has `space`.
    fn fill(&mut self, gap: &Gap, space: &str, before: Option<Token>, after: Option<Token>) {
        use Token::*;
        let planned = Separator::of(space).min(Separator::Line);
        let closes = matches!(after, Some(CloseBrace | CloseBracket | CloseParen));
        let opens = matches!(before, Some(OpenBrace | OpenBracket | OpenParen));
        let (comment_indent, token_indent) = if let Some((_, indent)) = space.rsplit_once('\n') {
            self.indent = indent.len();
            (self.indent + if closes { INDENT } else { 0 }, self.indent)
        } else if before.is_none() || matches!(after, Some(OpenBrace | Else | Same)) {
            (self.indent, self.indent)
        } else {
            (self.indent + INDENT, self.indent + INDENT)
        };

        let mut widest = if opens { Separator::Line } else { Separator::BlankLine };
        for &(separator, comment) in &gap.comments {
            let touches = self.text.ends_with(['(', '[']) && opens && comment.starts_with("/*");
            let least = if touches { Separator::Nothing } else { Separator::Space };
            let separator = if separator < Separator::Line { least } else { separator.min(widest) };
            self.separate(separator, comment_indent);
            self.text.push_str(comment);
            widest = Separator::BlankLine;
        }

        let ends = closes || after.is_none();
        if ends || after == Some(OpenBrace) {
            widest = Separator::Line;
        }
        let is_own_line = planned == Separator::Line;
        let separator = if gap.end >= Separator::Line && (is_own_line || gap.needs_line()) {
            gap.end.min(widest)
        } else if gap.comments.is_empty()
            || ends
            || is_own_line && !gap.needs_line()
            || matches!(after, Some(Comma | Semicolon))
        {
            planned
        } else {
            Separator::Space
        };
        self.separate(separator, token_indent);
    }

    fn separate(&mut self, separator: Separator, indent: usize) {
        let lines = match separator {
            _ if self.text.is_empty() => return,
            Separator::Nothing => return,
            Separator::Space => return self.text.push(' '),
            Separator::Line => 1,
            Separator::BlankLine => 2,
        };
        self.text.extend(std::iter::repeat_n(self.line_end, lines));
        self.text.extend(std::iter::repeat_n(' ', indent));
    }
}
