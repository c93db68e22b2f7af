//! Slips whose meaning is plain. Each is reported, and then mended in the tokens, so that no text
//! around it is skipped and the errors there are found too.

use super::brackets::Imbalance;
use super::lexer::Lexeme;
use super::site::Site;
use super::token::Token;
use crate::Diagnostic;
use crate::program::{Comparison, Connective, Operator};

const EQUAL: Token = Token::Operator(Operator::Comparison(Comparison::Equal));
const AND: Token = Token::Operator(Operator::Logic(Connective::And));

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
    pub(super) fn find(site: &Site, imbalance: Option<Imbalance>) -> Option<Self> {
        let (offset, edit) = if let Some((_, keyword)) = clause_meant(site) {
            (0, Edit::Replace(keyword))
        } else if let Some(offset) = misused_keyword(site) {
            (offset, Edit::Replace(Token::Name))
        } else if let Some(keyword) = routine_meant(site) {
            (-1, Edit::Replace(keyword))
        } else if site.token_at(0) == Some(Token::Fun)
            && matches!(site.token_at(-1), Some(Token::Ghost | Token::Partial))
        {
            (-1, Edit::Delete)
        } else if lacks_semicolon(site) {
            let edit = Edit::Insert(Token::Semicolon, site.gap().end);
            return Some(Self { error: site.missing_semicolon(), index: site.index, edit });
        } else if let Some(edit) = wrong_sign(site) {
            (0, edit)
        } else if lacks_brace(site, imbalance) {
            (0, Edit::Insert(Token::OpenBrace, site.span().start))
        } else {
            return None;
        };
        Some(Self { error: site.describe(), index: site.index.checked_add_signed(offset)?, edit })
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

fn lacks_semicolon(site: &Site) -> bool {
    use Token::*;
    site.expects(";")
        && match (site.token_at(0), site.token_at(1)) {
            (Some(Name), Some(Becomes)) => true,
            (Some(Name), Some(OpenParen | OpenBracket | Dot | Is)) => site.begins_line(),
            (Some(If | Proc | Const | OpenBrace), _) => site.begins_line(),
            (found, _) => found.is_some_and(Token::begins_only_items),
        }
}

fn lacks_brace(site: &Site, imbalance: Option<Imbalance>) -> bool {
    matches!(imbalance, Some(Imbalance::Unopened(brace)) if site.span().start <= brace.start)
        && site.expects("{")
        && !site.expects_item()
        && site.at(0).is_some()
}

fn wrong_sign(site: &Site) -> Option<Edit> {
    use Token::*;
    Some(match site.token_at(0)? {
        Is if site.expects_operator() => Edit::Replace(EQUAL),
        Is | EQUAL if site.expects(":=") => Edit::Replace(Becomes),
        Becomes if site.expects_operator() && !site.expects(";") => Edit::Replace(EQUAL),
        Becomes | EQUAL if site.expected == ["="] => Edit::Replace(Is),
        Ampersand if site.expects_operator() => Edit::Replace(AND),
        Semicolon if site.expects("requires") => {
            let next = site.token_at(1)?;
            (next.begins_clause() || matches!(next, OpenBrace | Name)).then_some(Edit::Delete)?
        }
        Then | Do if site.expects("{") && site.token_at(1)? == OpenBrace => Edit::Delete,
        _ => return None,
    })
}

/// For a clause's keyword as another language spells it.
pub(super) fn clause_meant(site: &Site) -> Option<(&'static str, Token)> {
    let meant = match site.text_at(0) {
        "decreases" | "decrease" | "decreasing" => ("variant", Token::Variant),
        "require" | "precondition" | "pre" => ("requires", Token::Requires),
        "ensure" | "postcondition" | "post" => ("ensures", Token::Ensures),
        "invariants" | "inv" => ("invariant", Token::Invariant),
        "modify" | "assigns" | "writes" => ("modifies", Token::Modifies),
        _ => return None,
    };
    site.expects(meant.0).then_some(meant)
}

/// For the previous token, if it begins a routine in another language.
pub(super) fn routine_meant(site: &Site) -> Option<Token> {
    let keyword = match site.text_at(-1) {
        "method" | "procedure" | "def" | "void" => Token::Proc,
        "function" | "func" | "fn" | "predicate" => Token::Fun,
        _ => return None,
    };
    let is_header = site.token_at(0)? == Token::Name && site.token_at(1)? == Token::OpenParen;
    (is_header && site.expects(":=") && !site.expects(";")).then_some(keyword)
}

/// The offset of a keyword that stands where a name would fit.
pub(super) fn misused_keyword(site: &Site) -> Option<isize> {
    use Token::*;
    if site.token_at(0) == Some(Becomes) && site.is_keyword_at(-1) && !site.expects_operator() {
        let begins_item =
            matches!(site.token_at(-2), None | Some(Semicolon | OpenBrace | CloseBrace));
        return begins_item.then_some(-1);
    }
    if !site.is_keyword_at(0) || !site.expects("NAME") {
        return None;
    }
    let next = site.token_at(1);
    let fits = if site.expects_item() {
        matches!(next, Some(Becomes | OpenBracket | Dot))
    } else if matches!(site.token_at(-1), Some(Var | Const | Fun | Proc | Lemma | Type | Let)) {
        !site.begins_line() && next != Some(Name)
    } else if site.begins_line() || matches!(site.token_at(0)?, Int | Bool | StringType) {
        next == Some(Colon)
    } else {
        let is_operator =
            matches!(site.token_at(0)?, If | Let | Forall | Exists | Not | Operator(_) | Alias);
        !is_operator
            && next.is_none_or(|it| {
                it.is_infix()
                    || it.begins_clause()
                    || matches!(it, Colon | Comma | Semicolon | Is | Becomes | In | Range | Dot)
                    || matches!(it, OpenBracket | CloseBracket | CloseParen | CloseBrace)
                    || it == OpenBrace && site.token_at(0) != Some(Else)
            })
    };
    fits.then_some(0)
}
