//! How the brackets pair up.

use super::lexer::Lexeme;
use super::token::Token;
use crate::{Diagnostic, FileId, Span};

/// So that recovery does not take the `;` of `for (a; b; c)` or `p(a: int; b: int)` for an end.
pub(super) fn mark_enclosed_semicolons(tokens: &mut [Lexeme]) {
    // Each open parenthesis since the last brace, as the number of semicolons before it.
    let (mut open, mut semicolons) = (Vec::new(), Vec::new());
    for index in 0..tokens.len() {
        match tokens[index].token {
            Token::OpenParen => open.push(semicolons.len()),
            Token::Semicolon if !open.is_empty() => semicolons.push(index),
            Token::CloseParen => {
                for enclosed in semicolons.drain(open.pop().unwrap_or_default()..) {
                    tokens[enclosed].token = Token::EnclosedSemicolon;
                }
            }
            token
                if matches!(token, Token::OpenBrace | Token::CloseBrace)
                    || token.begins_only_items() && !semicolons.is_empty() =>
            {
                open.clear();
                semicolons.clear();
            }
            _ => {}
        }
    }
}

/// The first brace without a partner. After it, the blocks are not those that the writer meant.
#[derive(Clone, Copy)]
pub(super) enum Imbalance {
    Unclosed(Span),
    Unopened(Span),
}

impl Imbalance {
    pub(super) fn find(file: FileId, tokens: &[Lexeme]) -> Option<Self> {
        let mut open = Vec::new();
        for lexeme in tokens {
            match lexeme.token {
                Token::OpenBrace => open.push(lexeme),
                Token::CloseBrace if open.pop().is_none() => {
                    return Some(Self::Unopened(lexeme.span(file)));
                }
                _ => {}
            }
        }
        open.last().map(|brace| Self::Unclosed(brace.span(file)))
    }

    pub(super) fn describe(self, text: &str, tokens: &[Lexeme]) -> Diagnostic {
        match self {
            Self::Unopened(span) => Diagnostic::error(span, "this `}` closes nothing"),
            Self::Unclosed(span) => {
                let error = Diagnostic::error(span, "this `{` is never closed");
                match closed_by_anothers_brace(span, text, tokens) {
                    Some(inner) => {
                        error.with_label(inner, "perhaps the `}` for this one is missing")
                    }
                    None => error,
                }
            }
        }
    }
}

/// The first `{` from `outer` on whose `}` is indented like the block around it.
fn closed_by_anothers_brace(outer: Span, text: &str, tokens: &[Lexeme]) -> Option<Span> {
    let (mut open, mut indentation, mut previous_end) = (Vec::new(), 0, 0);
    for lexeme in tokens {
        let line_break = text[previous_end..lexeme.start as usize].rsplit_once(['\r', '\n']);
        indentation = line_break.map_or(indentation, |(_, spaces)| spaces.len());
        previous_end = lexeme.end as usize;
        match lexeme.token {
            _ if lexeme.start < outer.start => {}
            Token::OpenBrace => open.push((lexeme, indentation)),
            Token::CloseBrace => {
                let ((opening, own), &(_, around)) = (open.pop()?, open.last()?);
                if line_break.is_some() && indentation < own && indentation <= around {
                    return Some(opening.span(outer.file));
                }
            }
            _ => {}
        }
    }
    None
}
