//! What the brackets alone tell: whether they pair up, and how deep the tree can be.

use super::MAX_DEPTH;
use super::lexer::Lexeme;
use super::token::Token;
use crate::{Diagnostic, FileId, Span};

/// What stands between one pair of brackets.
#[derive(Default)]
struct Level {
    /// Of the parts that have ended.
    depth: usize,
    /// In the current part, each of which may add a level to the deepest brackets in it.
    operators: usize,
    deepest_inner: usize,
    has_binder: bool,
}

impl Level {
    fn depth(&self) -> usize {
        self.depth.max(self.operators + self.deepest_inner)
    }
}

/// Judged before parsing, since even dropping a deeper tree could overflow the stack.
pub(super) fn too_deep(file: FileId, tokens: &[Lexeme]) -> Option<Diagnostic> {
    use Token::*;
    let (mut outer, mut level) = (Vec::new(), Level::default());
    let mut previous = Semicolon;
    for &Lexeme { start, token, end } in tokens {
        let begins_part = match token {
            Semicolon | Requires | Ensures | Invariant | Variant | Bar | Case => true,
            While | For | Switch | Fun | Lemma | Var | Array | Assert => true,
            If | Name | Proc => previous == CloseBrace,
            Comma => !level.has_binder,
            _ => false,
        };
        if begins_part {
            level = Level { depth: level.depth(), ..Level::default() };
        }
        match token {
            OpenParen | OpenBrace | OpenBracket => {
                level.operators += usize::from(token == OpenBracket && previous == CloseBracket);
                outer.push(std::mem::take(&mut level));
            }
            CloseParen | CloseBrace | CloseBracket => {
                let inner = level.depth() + 1;
                level = outer.pop().unwrap_or_default();
                level.deepest_inner = level.deepest_inner.max(inner);
            }
            Forall | Exists => (level.operators, level.has_binder) = (level.operators + 1, true),
            Equivalent | Implies | Or | And | Not | If | Let | Dot => level.operators += 1,
            Plus | Minus | Concatenate | Times | Divide | Remainder => level.operators += 1,
            Comma => level.operators += usize::from(level.has_binder),
            _ => {}
        }
        if outer.len() + level.depth() > MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} levels deep");
            let help = "each operator and each `else if` is a level: split it into smaller parts";
            return Some(Diagnostic::error(Span { file, start, end }, message).with_help(help));
        }
        previous = token;
    }
    None
}

/// The first brace without a partner. After it, the blocks are not those that the writer meant.
pub(super) fn imbalance(file: FileId, text: &str, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let span = |it: &Lexeme| Span { file, start: it.start, end: it.end };
    let mut open = Vec::new();
    let mut misaligned = None;
    for lexeme in tokens {
        match lexeme.token {
            Token::OpenBrace => open.push(lexeme),
            Token::CloseBrace => match open.pop() {
                None => return Some(Diagnostic::error(span(lexeme), "this `}` closes nothing")),
                Some(opening)
                    if misaligned.is_none() && text[..lexeme.start as usize].ends_with('\n') =>
                {
                    misaligned = open.first().map(|_| opening);
                }
                Some(_) => {}
            },
            _ => {}
        }
    }
    let error = Diagnostic::error(span(open.last()?), "this `{` is never closed");
    Some(match misaligned {
        Some(inner) => error.with_label(span(inner), "perhaps the `}` for this one is missing"),
        None => error,
    })
}
