//! Slips whose meaning is plain. Each is reported, and then mended in the tokens, so that no text
//! around it is skipped and the errors there are found too.

use super::brackets::Imbalance;
use super::builder::stray_semicolon;
use super::failure::Failure;
use super::lexer::Lexeme;
use super::token::Token;
use crate::Diagnostic;
use crate::program::{Comparison, Operator};

const EQUAL: Token = Token::Operator(Operator::Comparison(Comparison::Equal));

pub(super) struct Repair {
    pub(super) error: Diagnostic,
    index: usize,
    edit: Edit,
}

enum Edit {
    /// A token of no width, at this offset in the text.
    Insert(Token, u32),
    Replace(Token),
    Delete,
}

impl Repair {
    pub(super) fn find(failure: &Failure, imbalance: Option<Imbalance>) -> Option<Self> {
        let (offset, edit) = if let Some((_, keyword)) = clause_meant(failure) {
            (0, Edit::Replace(keyword))
        } else if let Some(offset) = misused_keyword(failure) {
            (offset, Edit::Replace(Token::Name))
        } else if let Some(keyword) = routine_meant(failure) {
            (-1, Edit::Replace(keyword))
        } else if failure.token_at(0) == Some(Token::Fun)
            && matches!(failure.token_at(-1), Some(Token::Ghost | Token::Partial))
        {
            (-1, Edit::Delete)
        } else if let Some(offset) = semicolon_among_clauses(failure) {
            let error = stray_semicolon(failure.at(offset)?.span(failure.file));
            return Some(Self {
                error,
                index: failure.index.checked_add_signed(offset)?,
                edit: Edit::Delete,
            });
        } else if lacks_semicolon(failure) {
            let edit = Edit::Insert(Token::Semicolon, failure.gap().end);
            return Some(Self { error: failure.missing_semicolon(), index: failure.index, edit });
        } else if let Some(edit) = wrong_sign(failure) {
            (0, edit)
        } else if lacks_brace(failure, imbalance) {
            (0, Edit::Insert(Token::OpenBrace, failure.span().start))
        } else {
            return None;
        };
        Some(Self {
            error: failure.describe(),
            index: failure.index.checked_add_signed(offset)?,
            edit,
        })
    }

    /// Returns the keyword that it has made a name, if any.
    pub(super) fn apply(&self, tokens: &mut Vec<Lexeme>) -> Option<Lexeme> {
        let original = tokens[self.index];
        match self.edit {
            Edit::Insert(token, at) => {
                tokens.insert(self.index, Lexeme { start: at, token, end: at })
            }
            Edit::Replace(token) => tokens[self.index].token = token,
            Edit::Delete => _ = tokens.remove(self.index),
        }
        matches!(self.edit, Edit::Replace(Token::Name)).then_some(original)
    }
}

/// The offset of a `;` that has ended a routine in the middle of its clauses.
fn semicolon_among_clauses(failure: &Failure) -> Option<isize> {
    use Token::*;
    let offset = if failure.token_at(0)?.begins_clause() {
        -1
    } else {
        foreign_clause(failure.text_at(-1)).map(|_| -2)?
    };
    let earlier = (1..).map_while(|back| failure.token_at(offset - back));
    let mut item = earlier.take_while(|token| !matches!(token, Semicolon | OpenBrace));
    let is_header = item.any(|token| token.begins_clause() || matches!(token, Proc | Fun | Lemma));
    (failure.token_at(offset)? == Semicolon && is_header).then_some(offset)
}

fn lacks_semicolon(failure: &Failure) -> bool {
    use Token::*;
    failure.expects(";")
        && !failure.expects("requires")
        && match (failure.token_at(0), failure.token_at(1)) {
            (Some(Name), Some(Becomes | Compound(_))) => true,
            (Some(Name), Some(OpenParen | OpenBracket | Dot | Is | Comma)) => failure.begins_line(),
            (Some(If | Proc | Const | OpenBrace), _) => failure.begins_line(),
            (found, _) => found.is_some_and(Token::begins_only_items),
        }
}

fn lacks_brace(failure: &Failure, imbalance: Option<Imbalance>) -> bool {
    matches!(imbalance, Some(Imbalance::Unopened(brace)) if failure.span().start <= brace.start)
        && failure.expects("{")
        && !failure.expects_item()
        && failure.at(0).is_some()
}

fn wrong_sign(failure: &Failure) -> Option<Edit> {
    use Token::*;
    Some(match failure.token_at(0)? {
        Is if failure.expects_operator() => Edit::Replace(EQUAL),
        Is | EQUAL if failure.expects(":=") => Edit::Replace(Becomes),
        Becomes if failure.expects_operator() && !failure.expects(";") => Edit::Replace(EQUAL),
        Becomes | EQUAL if failure.expected == ["="] => Edit::Replace(Is),
        Semicolon if failure.expects("requires") => {
            let next = failure.token_at(1)?;
            (next.begins_clause() || matches!(next, OpenBrace | Name)).then_some(Edit::Delete)?
        }
        Then | Do if failure.expects("{") && failure.token_at(1)? == OpenBrace => Edit::Delete,
        _ => return None,
    })
}

/// For a clause's keyword as another language spells it.
pub(super) fn clause_meant(failure: &Failure) -> Option<(&'static str, Token)> {
    foreign_clause(failure.text_at(0)).filter(|(meant, _)| failure.expects(meant))
}

fn foreign_clause(word: &str) -> Option<(&'static str, Token)> {
    Some(match word {
        "decreases" | "decrease" | "decreasing" => ("variant", Token::Variant),
        "require" | "precondition" | "pre" => ("requires", Token::Requires),
        "ensure" | "postcondition" | "post" => ("ensures", Token::Ensures),
        "invariants" | "inv" => ("invariant", Token::Invariant),
        "modify" | "assigns" | "writes" => ("modifies", Token::Modifies),
        _ => return None,
    })
}

/// For the previous token, if it begins a routine in another language.
pub(super) fn routine_meant(failure: &Failure) -> Option<Token> {
    let keyword = match failure.text_at(-1) {
        "method" | "procedure" | "def" | "void" => Token::Proc,
        "function" | "func" | "fn" | "predicate" => Token::Fun,
        _ => return None,
    };
    let is_header = failure.token_at(0)? == Token::Name && failure.token_at(1)? == Token::OpenParen;
    (is_header && failure.expects(":=") && !failure.expects(";")).then_some(keyword)
}

/// The offset of a keyword that stands where a name would fit.
pub(super) fn misused_keyword(failure: &Failure) -> Option<isize> {
    use Token::*;
    if failure.token_at(0) == Some(Becomes)
        && failure.is_keyword_at(-1)
        && !failure.expects_operator()
    {
        let begins_item =
            matches!(failure.token_at(-2), None | Some(Semicolon | OpenBrace | CloseBrace));
        return begins_item.then_some(-1);
    }
    if !failure.is_keyword_at(0) || !failure.expects("NAME") {
        return None;
    }
    let next = failure.token_at(1);
    let fits = if failure.expects_item() {
        matches!(next, Some(Becomes | OpenBracket | Dot))
    } else if matches!(failure.token_at(-1), Some(Var | Const | Fun | Proc | Lemma | Type | Let)) {
        !failure.begins_line() && next != Some(Name)
    } else if failure.begins_line() || matches!(failure.token_at(0)?, Int | Bool | StringType) {
        next == Some(Colon)
    } else {
        let is_operator =
            matches!(failure.token_at(0)?, If | Let | Forall | Exists | Not | Operator(_) | Alias);
        !is_operator
            && next.is_none_or(|next| {
                next.is_infix()
                    || next.begins_clause()
                    || matches!(next, Colon | Comma | Semicolon | Is | Becomes | In | Range | Dot)
                    || matches!(next, OpenBracket | CloseBracket | CloseParen | CloseBrace)
                    || next == OpenBrace && failure.token_at(0) != Some(Else)
            })
    };
    fits.then_some(0)
}
