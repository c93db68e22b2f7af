//! The surroundings of one of the parser's errors.

use super::lexer::Lexeme;
use super::token::Token;
use crate::{FileId, Span};

pub(super) type ParseError = lalrpop_util::ParseError<u32, Token, &'static str>;

/// Offsets count tokens from the one that the parser could not take.
pub(super) struct Failure<'a> {
    pub(super) file: FileId,
    pub(super) text: &'a str,
    pub(super) tokens: &'a [Lexeme],
    /// Past the last token at the end of the file.
    pub(super) index: usize,
    /// As the grammar spells them, without quotes.
    pub(super) expected: Vec<&'a str>,
}

impl<'a> Failure<'a> {
    pub(super) fn new(
        file: FileId,
        text: &'a str,
        tokens: &'a [Lexeme],
        error: &'a ParseError,
    ) -> Self {
        let (start, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => (token.0, &expected[..]),
            ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, &expected[..]),
            ParseError::ExtraToken { token } => (token.0, &[][..]),
            ParseError::InvalidToken { .. } | ParseError::User { .. } => (u32::MAX, &[][..]),
        };
        let index = tokens.partition_point(|lexeme| lexeme.end <= start);
        let expected = expected.iter().map(|token| token.trim_matches('"')).collect();
        Self { file, text, tokens, index, expected }
    }

    pub(super) fn expects(&self, token: &str) -> bool {
        self.expected.contains(&token)
    }

    pub(super) fn expects_item(&self) -> bool {
        self.expects("while")
    }

    pub(super) fn expects_expression(&self) -> bool {
        self.expects("true")
    }

    /// Whether an operand has just ended.
    pub(super) fn expects_operator(&self) -> bool {
        self.expects("OPERATOR")
    }

    pub(super) fn at(&self, offset: isize) -> Option<Lexeme> {
        self.tokens.get(self.index.checked_add_signed(offset)?).copied()
    }

    pub(super) fn token_at(&self, offset: isize) -> Option<Token> {
        self.at(offset).map(|lexeme| lexeme.token)
    }

    /// Empty beyond the file's ends.
    pub(super) fn text_at(&self, offset: isize) -> &'a str {
        self.at(offset).map_or("", |lexeme| &self.text[lexeme.span(self.file).range()])
    }

    pub(super) fn is_keyword_at(&self, offset: isize) -> bool {
        self.token_at(offset) != Some(Token::Name)
            && self.text_at(offset).starts_with(|first: char| first.is_ascii_lowercase())
    }

    pub(super) fn span(&self) -> Span {
        self.at(0).map_or(self.gap(), |lexeme| lexeme.span(self.file))
    }

    /// The empty span after the previous token.
    pub(super) fn gap(&self) -> Span {
        let end = self.at(-1).map_or(0, |lexeme| lexeme.end);
        Span { file: self.file, start: end, end }
    }

    pub(super) fn touches_previous(&self) -> bool {
        self.gap().start == self.span().start
    }

    pub(super) fn begins_line(&self) -> bool {
        self.text[self.gap().start as usize..self.span().start as usize].contains(['\n', '\r'])
    }
}
