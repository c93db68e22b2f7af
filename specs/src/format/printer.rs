//! A cursor over the tokens, which hands them out as pieces of a document.
//!
//! The walk of the tree takes every token in order, so each keeps its spelling.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::gaps::Spaced;
use super::{INDENT, WIDTH};
use crate::syntax::ast::Item;
use crate::syntax::{Lexeme, Token};

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The text without comments or blank lines, and the tokens in it.
pub(super) fn lay_out(original: &Spaced, items: &[Item]) -> (String, Vec<Lexeme>) {
    let arena = Arena::new();
    let mut printer = Printer { arena: &arena, original, rest: &original.tokens, kept: Vec::new() };
    let document = printer.items(items, Printer::new_line);
    (document.pretty(WIDTH).to_string(), printer.kept)
}

pub(super) fn indented(inner: Doc) -> Doc {
    inner.nest(INDENT as isize)
}

pub(super) struct Printer<'a> {
    arena: &'a Arena<'a>,
    original: &'a Spaced<'a>,
    rest: &'a [Lexeme],
    kept: Vec<Lexeme>,
}

impl<'a> Printer<'a> {
    pub(super) fn peek(&self, ahead: usize) -> Option<Token> {
        self.rest.get(ahead).map(|lexeme| lexeme.token)
    }

    pub(super) fn is_at(&self, token: Token) -> bool {
        self.peek(0) == Some(token)
    }

    pub(super) fn is_at_word(&self) -> bool {
        self.rest
            .first()
            .is_some_and(|&lexeme| self.original.spelling(lexeme).starts_with(char::is_alphabetic))
    }

    pub(super) fn drop_token(&mut self) {
        self.rest.split_off_first();
    }

    pub(super) fn token(&mut self) -> Doc<'a> {
        let Some(&next) = self.rest.split_off_first() else { return self.nothing() };
        self.kept.push(next);
        self.arena.text(self.original.spelling(next))
    }

    /// With no space between them.
    pub(super) fn tokens(&mut self, count: usize) -> Doc<'a> {
        self.each(0..count, |p, _| p.token())
    }

    /// A token, then a space.
    pub(super) fn word(&mut self) -> Doc<'a> {
        self.token() + " "
    }

    /// As many of these as come next.
    pub(super) fn words(&mut self, wanted: &[Token]) -> Doc<'a> {
        let count = self.rest.iter().take_while(|lexeme| wanted.contains(&lexeme.token)).count();
        self.each(0..count, |p, _| p.word())
    }

    /// A token between two spaces.
    pub(super) fn infix(&mut self) -> Doc<'a> {
        self.space() + self.word()
    }

    pub(super) fn nothing(&self) -> Doc<'a> {
        self.arena.nil()
    }

    pub(super) fn space(&self) -> Doc<'a> {
        self.arena.space()
    }

    pub(super) fn new_line(&self) -> Doc<'a> {
        self.arena.hardline()
    }

    /// A space, if the group fits on its line.
    pub(super) fn line(&self) -> Doc<'a> {
        if self.comment_needs_line() { self.new_line() } else { self.arena.line() }
    }

    /// Nothing, if the group fits on its line.
    pub(super) fn tight_line(&self) -> Doc<'a> {
        if self.comment_needs_line() { self.new_line() } else { self.arena.line_() }
    }

    fn comment_needs_line(&self) -> bool {
        self.original.needs_line(self.kept.last().copied(), self.rest.first().copied())
    }

    pub(super) fn each<T>(
        &mut self,
        all: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.arena.concat(all.into_iter().map(|part| print(self, part)))
    }

    /// With commas, and as many on each line as fit.
    pub(super) fn filled<T>(
        &mut self,
        all: &[T],
        print: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.with_commas(all, print, Doc::group)
    }

    /// `wrap` gets each element but the first, with the break before it.
    fn with_commas<T>(
        &mut self,
        all: &[T],
        mut print: impl FnMut(&mut Self, &T) -> Doc<'a>,
        wrap: fn(Doc<'a>) -> Doc<'a>,
    ) -> Doc<'a> {
        self.each(all.iter().enumerate(), |p, (at, part)| {
            if at == 0 { print(p, part) } else { p.token() + wrap(p.line() + print(p, part)) }
        })
    }

    /// Between brackets of any kind.
    pub(super) fn enclosed(&mut self, inside: impl FnOnce(&mut Self) -> Doc<'a>) -> Doc<'a> {
        let open = self.token();
        if matches!(self.peek(0), Some(Token::CloseParen | Token::CloseBracket))
            && !self.comment_needs_line()
        {
            return open + self.token();
        }
        let start = self.tight_line();
        let before = self.kept.len();
        let inside = inside(self);
        let inside = if self.kept.len() == before { inside } else { indented(start + inside) };
        (open + inside + self.tight_line() + self.token()).group()
    }

    /// On one line, or else with a line for each element.
    pub(super) fn enclosed_list<T>(
        &mut self,
        all: &[T],
        print: impl FnMut(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        self.enclosed(|p| p.with_commas(all, print, std::convert::identity))
    }
}
