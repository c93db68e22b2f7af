//! How deep the tree can be, judged from the tokens alone.

use super::MAX_DEPTH;
use super::lexer::Lexeme;
use super::token::Token;
use crate::program::Operator::{Comparison, Logic};
use crate::{Diagnostic, FileId};

/// What stands between one pair of brackets.
#[derive(Default)]
struct Level {
    /// Of the parts that have ended.
    depth: usize,
    /// In the current part, each of which may add a level to the deepest brackets in it.
    operators: usize,
    /// Since the last connective. Those that connectives part lie side by side.
    comparisons: usize,
    longest_chain: usize,
    deepest_inner: usize,
    has_binder: bool,
}

impl Level {
    fn depth(&self) -> usize {
        self.depth.max(self.operators + self.longest_chain + self.deepest_inner)
    }

    fn return_to(&mut self, around: Self) {
        *self = Self { deepest_inner: around.deepest_inner.max(self.depth() + 1), ..around };
    }
}

/// Judged before parsing, since even dropping a deeper tree could overflow the stack.
pub(super) fn too_deep(file: FileId, tokens: &[Lexeme]) -> Option<Diagnostic> {
    use Token::*;
    let (mut outer, mut level) = (Vec::new(), Level::default());
    let mut previous = Semicolon;
    for (position, lexeme) in tokens.iter().enumerate() {
        let token = lexeme.token;
        let begins_part = match token {
            Semicolon | Case | Const | Yield => true,
            // Straight after an operand, these begin an item, whether or not its `;` is missing.
            If | Name | Proc => {
                matches!(previous, CloseBrace | CloseParen | CloseBracket | Name | Number | Decimal)
            }
            Comma => !level.has_binder,
            _ => token.begins_only_items() || token.begins_clause(),
        };
        if begins_part {
            level = Level { depth: level.depth(), ..Level::default() };
        }
        match token {
            OpenParen | OpenBrace | OpenBracket => {
                let follows_brackets = matches!(previous, CloseBracket | CloseParen | CloseBrace);
                level.operators += usize::from(token == OpenBracket && follows_brackets);
                outer.push((token, std::mem::take(&mut level)));
            }
            // As in the parser's recovery, only a brace closes a brace.
            CloseParen | CloseBracket => {
                if let Some((_, around)) = outer.pop_if(|(opening, _)| *opening != OpenBrace) {
                    level.return_to(around);
                }
            }
            CloseBrace => {
                while let Some((opening, around)) = outer.pop() {
                    level.return_to(around);
                    if opening == OpenBrace {
                        break;
                    }
                }
            }
            Forall | Exists => (level.operators, level.has_binder) = (level.operators + 1, true),
            Operator(Logic(_)) | If | Let => {
                (level.operators, level.comparisons) = (level.operators + 1, 0);
            }
            Comma => level.operators += usize::from(level.has_binder),
            Operator(Comparison(_)) | Alias => {
                level.comparisons += 1;
                level.longest_chain = level.longest_chain.max(level.comparisons);
            }
            Bar if begins_alternative(&tokens[position + 1..]) => {}
            Operator(_) | Minus | Not | Dot | Bar | Ampersand | Complement => level.operators += 1,
            _ => {}
        }
        if outer.len() + level.depth() > MAX_DEPTH {
            let message = format!("this is nested more than {MAX_DEPTH} levels deep");
            let help = "each operator and each `else if` is a level: split it into smaller parts";
            return Some(Diagnostic::error(lexeme.span(file), message).with_help(help));
        }
        previous = token;
    }
    None
}

/// Takes what follows a `|`. No operand ends so, but for the last of a condition.
fn begins_alternative(after: &[Lexeme]) -> bool {
    use Token::*;
    let mut tokens = after.iter().map(|lexeme| lexeme.token);
    let has_header = match tokens.next() {
        Some(OpenParen) => {
            tokens.find(|token| !matches!(token, Name | Alias | Comma)) == Some(CloseParen)
        }
        first => first == Some(Otherwise),
    };
    has_header && matches!(tokens.next(), Some(OpenBrace | Same))
}
