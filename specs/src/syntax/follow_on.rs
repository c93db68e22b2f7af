//! Tells the parser's errors that are mistakes of their own from those that follow from another.

use super::brackets::Imbalance;
use super::failure::Failure;
use super::token::Token;
use crate::{Diagnostic, Span, lines};

/// What else is known to be wrong with the file.
pub(super) struct Causes<'a> {
    /// By the lexer, and for the repairs.
    pub(super) reported: &'a [Diagnostic],
    pub(super) skipped: &'a [Span],
    pub(super) imbalance: Option<Imbalance>,
    /// The parser was stopped before the last token.
    pub(super) is_cut_short: bool,
}

impl Causes<'_> {
    pub(super) fn explain(&self, failure: &Failure) -> bool {
        let Some(found) = failure.token_at(0) else {
            return self.is_cut_short || self.imbalance.is_some();
        };
        found == Token::Invalid
            || self.reported.iter().any(|error| error.primary.span == failure.span())
            || self.continues_skipped_item(failure, found)
            || match self.imbalance {
                Some(Imbalance::Unopened(brace)) => {
                    found == Token::CloseBrace
                        && failure.span().start >= brace.start
                        && !failure.expects_expression()
                }
                // This is where the `}` belongs.
                Some(Imbalance::Unclosed(brace)) => {
                    let start = failure.span().start;
                    start > brace.start
                        && failure.expects("}")
                        && failure.begins_line()
                        && indentation(failure.text, start)
                            <= indentation(failure.text, brace.start)
                }
                None => false,
            }
    }

    /// Recovery took a `;` for the end of an item that goes on.
    fn continues_skipped_item(&self, failure: &Failure, found: Token) -> bool {
        let continues = found.begins_clause() || matches!(found, Token::Else | Token::Bar);
        let is_skipped = |end| self.skipped.iter().any(|span| span.end == end);
        continues
            && failure.token_at(-1) == Some(Token::Semicolon)
            && failure.at(-2).is_some_and(|lexeme| is_skipped(lexeme.end))
    }
}

fn indentation(text: &str, offset: u32) -> usize {
    let line = lines::before(text, offset as usize);
    line.len() - line.trim_start().len()
}
