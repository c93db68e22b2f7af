//! Cuts text into tokens, and says what is wrong with text that is none.

use logos::Logos;

use super::MAX_ERRORS;
use super::token::Token;
use crate::{Diagnostic, FileId, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) start: u32,
    pub(super) token: Token,
    pub(super) end: u32,
}

#[derive(Default)]
pub(super) struct Lexed {
    pub(super) tokens: Vec<Lexeme>,
    pub(super) comments: Vec<Span>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

pub(super) fn lex(file: FileId, text: &str) -> Lexed {
    let mut lexed = Lexed::default();
    let mut lexer = Token::lexer(text);
    while lexed.diagnostics.len() < MAX_ERRORS
        && let Some(result) = lexer.next()
    {
        let is_curly = result.is_err() && lexer.slice().starts_with(CURLY_QUOTES);
        if is_curly {
            // The quoted text is one mistake.
            let line = lexer.remainder().lines().next().unwrap_or_default();
            let closing =
                line.char_indices().find(|&(_, it)| CURLY_QUOTES.contains(&it) || it == '"');
            lexer.bump(closing.map_or(0, |(at, quote)| at + quote.len_utf8()));
        }
        let (start, end) = (lexer.span().start as u32, lexer.span().end as u32);
        let span = Span { file, start, end };
        match result {
            Ok(Token::Comment) => lexed.comments.push(span),
            Ok(token) => lexed.tokens.push(Lexeme { start, token, end }),
            // Spaces of other kinds, as pasted from a page, mean what they look like.
            Err(()) if lexer.slice().chars().all(char::is_whitespace) => {}
            Err(()) => {
                lexed.diagnostics.push(invalid(span, lexer.slice()));
                lexed.tokens.push(Lexeme { start, token: Token::Invalid, end });
            }
        }
    }
    lexed
}

const CURLY_QUOTES: [char; 5] = ['“', '”', '„', '‘', '’'];

fn invalid(span: Span, text: &str) -> Diagnostic {
    let first = text.chars().next().unwrap_or_default();
    if text.starts_with("/*") {
        let opening = Span { end: span.start + 2, ..span };
        return Diagnostic::error(opening, "this comment is never closed")
            .with_help("end it with `*/`");
    }
    if first == '"' {
        return Diagnostic::error(span, "this string is not closed on its line")
            .with_help("end it with `\"`, and write a line break as `\\n`");
    }
    if CURLY_QUOTES.contains(&first) {
        return Diagnostic::error(span, "curly quotes do not make a string")
            .with_help("write straight double quotes: `\"`");
    }
    let code = u32::from(first);
    let error = Diagnostic::error(
        span,
        format!("unexpected character `{}` (U+{code:04X})", first.escape_debug()),
    );
    let meant = match first {
        '\'' => "\"",
        '#' => "//",
        '−' | '–' | '—' => "-",
        '×' | '·' => "*",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '∧' => "&&",
        '∨' => "||",
        '¬' | '~' => "!",
        '⇒' | '→' => "==>",
        '∀' => "forall",
        '∃' => "exists",
        '…' => "..",
        '\u{200b}'..='\u{200f}' | '\u{feff}' => {
            return error.with_help("it is invisible: delete it");
        }
        _ => return error,
    };
    error.with_help(format!("write `{meant}`"))
}
