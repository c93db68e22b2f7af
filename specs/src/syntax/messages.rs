//! Words for the parser's errors.

use super::failure::Failure;
use super::hints::hint;
use super::repair::routine_meant;
use super::token::Token;
use crate::{Diagnostic, Span};

impl Failure<'_> {
    pub(super) fn describe(&self) -> Diagnostic {
        if let (Some(keyword), Some(word)) = (routine_meant(self), self.at(-1)) {
            let message = format!("`{}` is no keyword", self.text_at(-1));
            return Diagnostic::error(word.span(self.file), message).with_help(match keyword {
                Token::Fun => "a function begins with `fun`",
                _ => "a procedure begins with `proc`",
            });
        }
        let message = format!("expected {}, found {}", self.expectation(), self.shown());
        let error = Diagnostic { help: hint(self), ..Diagnostic::error(self.span(), message) };
        match self.unclosed_bracket() {
            Some(opening) => error.with_label(opening, "this is not closed"),
            None => error,
        }
    }

    pub(super) fn missing_semicolon(&self) -> Diagnostic {
        Diagnostic::error(self.gap(), format!("expected `;` before {}", self.shown()))
            .saying("add `;` here")
    }

    fn shown(&self) -> String {
        let found = self.text_at(0);
        match found.char_indices().nth(30) {
            _ if found.is_empty() => "the end of the file".to_owned(),
            Some((at, _)) => format!("`{}...`", &found[..at]),
            None => format!("`{found}`"),
        }
    }

    fn unclosed_bracket(&self) -> Option<Span> {
        use Token::*;
        let ends_item = self.token_at(0).is_none_or(|token| {
            matches!(token, Semicolon | OpenBrace | CloseBrace | CloseParen | CloseBracket)
                || token.begins_only_items()
                || token.begins_clause()
        });
        if !ends_item || !(self.expects(")") || self.expects("]")) {
            return None;
        }
        let mut depth = 0;
        let opening = self.tokens[..self.index].iter().rev().find(|lexeme| {
            depth += i32::from(matches!(lexeme.token, CloseParen | CloseBracket));
            depth -= i32::from(matches!(lexeme.token, OpenParen | OpenBracket));
            depth < 0
        });
        opening.map(|lexeme| lexeme.span(self.file))
    }

    fn expectation(&self) -> String {
        if self.expects_item() {
            return "a statement or a declaration".to_owned();
        } else if self.expects_expression() {
            return "an expression".to_owned();
        } else if self.expects("int") {
            return "a type".to_owned();
        }
        let follows_operand = self.expects_operator();
        let is_implied = |token: &str| {
            ["OPERATOR", "COMPARISON", "CONNECTIVE"].contains(&token)
                || follows_operand && ["-", "&", "|", "alias", "[", ".", "(", ":"].contains(&token)
        };
        let is_clause = |token: &str| {
            ["requires", "ensures", "modifies", "invariant", "variant"].contains(&token)
        };
        // Each may come next, but the writer has rarely meant it.
        let is_noise = |token: &str| match token {
            "yield" | "COMPOUND" => true,
            "in" => self.expects(";"),
            "," => self.expects(";") || self.expects("COMPOUND"),
            "(" => self.expects(";") && !self.expects(":"),
            ";" => self.expects("requires"),
            "ghost" => self.expects("NAME"),
            _ => false,
        };
        let listed = self
            .expected
            .iter()
            .filter(|token| !is_implied(token) && !is_clause(token) && !is_noise(token));
        let mut choices: Vec<_> = listed
            .map(|&token| match token {
                "NAME" => "a name".to_owned(),
                "NUMBER" => "a number".to_owned(),
                "STRING" => "a string".to_owned(),
                sign => format!("`{sign}`"),
            })
            .collect();
        choices.extend(self.expects("requires").then(|| "a clause".to_owned()));
        choices.extend(follows_operand.then(|| "an operator".to_owned()));
        match choices.split_last() {
            None => "the end of the file".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }
}
