//! Cuts text into tokens, and says what is wrong with text that is none.

use logos::Logos;

use super::MAX_ERRORS;
use super::token::Token;
use crate::characters::{CURLY_QUOTES, Disguise};
use crate::{Diagnostic, FileId, Span, lines};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub(crate) start: u32,
    pub(crate) token: Token,
    pub(crate) end: u32,
}

impl Lexeme {
    pub(crate) fn span(self, file: FileId) -> Span {
        Span { file, start: self.start, end: self.end }
    }
}

#[derive(Default)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Lexeme>,
    pub(crate) comments: Vec<Span>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// It stops early if there are more errors than are shown.
pub(crate) fn lex(file: FileId, text: &str) -> Lexed {
    let mut lexed = Lexed::default();
    let mut lexer = Token::lexer(text);
    while lexed.diagnostics.len() <= MAX_ERRORS
        && let Some(result) = lexer.next()
    {
        if result.is_err() {
            lexer.bump(rest_of_mistake(lexer.slice(), lexer.remainder()));
        }
        let (start, end) = (lexer.span().start as u32, lexer.span().end as u32);
        let span = Span { file, start, end };
        match result {
            Ok(Token::Comment) => lexed.comments.push(span),
            // Spaces of other kinds, as pasted from a page, mean what they look like.
            Err(()) if lexer.slice().chars().all(char::is_whitespace) => {}
            Err(()) | Ok(Token::ForeignOperator) => lexed.add_mistake(span, text),
            Ok(token) => lexed.tokens.push(Lexeme { start, token, end }),
        }
    }
    lexed
}

/// The same tokens, with one space for each gap that holds a comment or a line's end.
pub fn on_one_line(text: &str) -> String {
    let (mut line, mut done) = (String::new(), None);
    for lexeme in lex(FileId::ROOT, text).tokens {
        let (start, end) = (lexeme.start as usize, lexeme.end as usize);
        let gap = &text[done.unwrap_or(start)..start];
        line += if gap.trim_matches(' ').is_empty() { gap } else { " " };
        line += &text[start..end];
        done = Some(end);
    }
    line
}

impl Lexed {
    /// Where the meaning is plain, the parser goes on as if it had been written.
    fn add_mistake(&mut self, span: Span, text: &str) {
        let written = &text[span.range()];
        if !self.continues_string(span, text) {
            self.diagnostics.push(invalid(span, written));
        }
        let token = match meaning(written) {
            Some(meant) => Token::lexer(meant).next().and_then(Result::ok),
            None if written.starts_with('#') || written.starts_with(is_invisible) => None,
            None => Some(Token::Invalid),
        };
        self.tokens.extend(token.map(|token| Lexeme { start: span.start, token, end: span.end }));
    }

    /// The quote that was meant to close the string of the line before.
    fn continues_string(&self, span: Span, text: &str) -> bool {
        let is_string = |span: Span| text[span.range()].starts_with('"');
        self.diagnostics.last().map(|error| error.primary.span).is_some_and(|last| {
            let between = &text[last.end as usize..span.start as usize];
            let first_break = lines::after(between, 0).len();
            let rest = between[first_break..].strip_prefix(lines::ending(between, 0));
            let spans_two_lines = rest.is_none_or(|rest| !rest.contains(['\r', '\n']));
            is_string(last) && is_string(span) && spans_two_lines
        })
    }
}

/// How many bytes of `rest` belong to the mistake that begins with `first`.
fn rest_of_mistake(first: &str, rest: &str) -> usize {
    let line = || lines::after(rest, 0);
    let through = |closes: fn(char) -> bool| {
        line().match_indices(closes).next().map_or(0, |(at, quote)| at + quote.len())
    };
    match first {
        "#" => line().len(),
        "'" => through(|quote| quote == '\''),
        _ if first.starts_with(CURLY_QUOTES) => {
            through(|quote| CURLY_QUOTES.contains(&quote) || quote == '"')
        }
        _ => 0,
    }
}

fn is_invisible(character: char) -> bool {
    Disguise::of(character).is_some()
}

fn meaning(written: &str) -> Option<&'static str> {
    Some(match written {
        "−" | "–" | "—" => "-",
        "×" | "⋅" | "·" => "*",
        "÷" => "/",
        "≤" | "=<" => "<=",
        "≥" => ">=",
        "===" => "==",
        "≠" | "<>" | "!==" => "!=",
        "∧" => "&&",
        "∨" => "||",
        "¬" => "!",
        "⇒" | "⟹" | "→" | "=>" | "->" => "==>",
        "⇔" | "⟺" | "↔" | "<=>" | "<->" => "<==>",
        "∀" => "forall",
        "∃" => "exists",
        "∈" => "in",
        "…" => "..",
        "≔" | "←" => ":=",
        "；" | "\u{37e}" => ";",
        "，" => ",",
        "：" => ":",
        "（" => "(",
        "）" => ")",
        _ => return None,
    })
}

fn invalid(span: Span, text: &str) -> Diagnostic {
    let first = text.chars().next().unwrap_or_default();
    if text.starts_with("/*") {
        let opening = Span { end: span.start + 2, ..span };
        return Diagnostic::error(opening, "this comment is never closed")
            .with_help("end it with `*/`");
    }
    let code = u32::from(first);
    let unexpected = || match first.escape_debug().len() {
        1 | 2 if !first.is_control() => format!("unexpected character `{first}` (U+{code:04X})"),
        _ => format!("unexpected character U+{code:04X}"),
    };
    if let Some(meant) = meaning(text) {
        let is_operator = text.len() > first.len_utf8();
        let message = if is_operator { format!("`{text}` is no operator") } else { unexpected() };
        return Diagnostic::error(span, message).with_help(format!("write `{meant}`"));
    }
    let (message, help) = match first {
        '"' => (
            "this string is not closed on its line".to_owned(),
            "end it with `\"`, and write a line break as `\\n`",
        ),
        '\'' if text.len() > 1 => {
            ("single quotes do not make a string".to_owned(), "write double quotes: `\"`")
        }
        _ if CURLY_QUOTES.contains(&first) => {
            ("curly quotes do not make a string".to_owned(), "write straight double quotes: `\"`")
        }
        '#' => ("`#` does not begin a comment".to_owned(), "write `//`"),
        '?' => (unexpected(), "a choice is written `if c then a else b`"),
        '\u{fffd}' => (unexpected(), "it marks text that was lost in a change of encoding"),
        _ if is_invisible(first) => (unexpected(), "it is invisible: delete it"),
        _ => return Diagnostic::error(span, unexpected()),
    };
    Diagnostic::error(span, message).with_help(help)
}
