//! Tells the parser's errors that are mistakes of their own from those that follow from another.

use super::brackets::Imbalance;
use super::site::Site;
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
    pub(super) fn explain(&self, site: &Site) -> bool {
        let Some(found) = site.token_at(0) else {
            return self.is_cut_short || self.imbalance.is_some();
        };
        found == Token::Invalid
            || self.reported.iter().any(|it| it.primary.span == site.span())
            || self.continues_skipped_item(site, found)
            || match self.imbalance {
                Some(Imbalance::Unopened(brace)) => {
                    found == Token::CloseBrace
                        && site.span().start >= brace.start
                        && !site.expects_expression()
                }
                // This is where the `}` belongs.
                Some(Imbalance::Unclosed(brace)) => {
                    let start = site.span().start;
                    start > brace.start
                        && site.expects("}")
                        && site.begins_line()
                        && indentation(site.text, start) <= indentation(site.text, brace.start)
                }
                None => false,
            }
    }

    /// Recovery took a `;` for the end of an item that goes on.
    fn continues_skipped_item(&self, site: &Site, found: Token) -> bool {
        let continues = found.begins_clause() || matches!(found, Token::Else | Token::Bar);
        let is_skipped = |end| self.skipped.iter().any(|it| it.end == end);
        continues
            && site.token_at(-1) == Some(Token::Semicolon)
            && site.at(-2).is_some_and(|it| is_skipped(it.end))
    }
}

fn indentation(text: &str, offset: u32) -> usize {
    let line = lines::before(text, offset as usize);
    line.len() - line.trim_start().len()
}
