//! Words for the parser's errors, with hints for the likely slips.

use super::lexer::Lexeme;
use super::token::Token;
use crate::{Diagnostic, FileId, Span};

pub(super) type ParseError = lalrpop_util::ParseError<u32, Token, &'static str>;

/// `None` if the lexer has reported the cause.
pub(super) fn describe(
    file: FileId,
    text: &str,
    tokens: &[Lexeme],
    error: &ParseError,
) -> Option<Diagnostic> {
    let end_of_text = tokens.last().map_or(0, |it| it.end);
    let (start, end, expected) = match error {
        ParseError::UnrecognizedToken { token: (_, Token::Invalid, _), .. } => return None,
        ParseError::UnrecognizedToken { token, expected } => (token.0, token.2, &expected[..]),
        ParseError::UnrecognizedEof { expected, .. } => (end_of_text, end_of_text, &expected[..]),
        ParseError::ExtraToken { token } => (token.0, token.2, &[][..]),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => {
            (end_of_text, end_of_text, &[][..])
        }
    };
    let span = Span { file, start, end };
    let found = &text[span.range()];
    let position = tokens.partition_point(|it| it.start < start);
    let previous = position.checked_sub(1).map(|it| tokens[it]);
    let site = Site {
        found,
        expected: expected.iter().map(|it| it.trim_matches('"')).collect(),
        previous: previous.map_or("", |it| &text[it.start as usize..it.end as usize]),
        is_keyword: tokens.get(position).is_some_and(|it| it.token != Token::Name)
            && found.starts_with(char::is_alphabetic),
    };

    let shown =
        if found.is_empty() { "the end of the file" } else { &format!("`{}`", shorten(found)) };
    if let Some(previous) = previous
        && text[previous.end as usize..start as usize].contains('\n')
        && site.expects(";")
        && found.starts_with(char::is_alphabetic)
        && site.hint().is_none()
    {
        let gap = Span { file, start: previous.end, end: previous.end };
        let error = Diagnostic::error(gap, format!("expected `;` before {shown}"));
        return Some(error.saying("add `;` here"));
    }
    let error = Diagnostic::error(span, format!("expected {}, found {shown}", site.expectation()));
    Some(Diagnostic { help: site.hint(), ..error })
}

fn shorten(text: &str) -> String {
    text.char_indices().nth(30).map_or(text.to_owned(), |(at, _)| format!("{}...", &text[..at]))
}

struct Site<'a> {
    found: &'a str,
    previous: &'a str,
    expected: Vec<&'a str>,
    is_keyword: bool,
}

impl Site<'_> {
    fn expects(&self, token: &str) -> bool {
        self.expected.contains(&token)
    }

    fn expectation(&self) -> String {
        if self.expects("while") {
            return "a statement or a declaration".to_owned();
        } else if self.expects("true") {
            return "an expression".to_owned();
        } else if self.expects("int") {
            return "a type".to_owned();
        }
        let follows_operand = self.expects("*");
        let is_implied = |it: &str| {
            let is_sign = it.starts_with(['+', '-', '*', '/', '%', '<', '>', '!']);
            let continues =
                is_sign || ["==", "==>", "&&", "||", "alias", "[", ".", "(", ":"].contains(&it);
            follows_operand && continues
        };
        let is_clause =
            |it: &str| ["requires", "ensures", "modifies", "invariant", "variant"].contains(&it);
        let is_noise =
            |it: &str| it == "yield" && !self.expects("while") || it == "in" && self.expects(";");
        let listed =
            self.expected.iter().filter(|it| !is_implied(it) && !is_clause(it) && !is_noise(it));
        let mut choices: Vec<_> = listed
            .map(|&it| match it {
                "NAME" => "a name".to_owned(),
                "NUMBER" => "a number".to_owned(),
                "STRING" => "a string".to_owned(),
                sign => format!("`{sign}`"),
            })
            .collect();
        choices.extend(self.expects("requires").then(|| "a clause".to_owned()));
        choices.extend(follows_operand.then(|| "an operator".to_owned()));
        match choices.split_last() {
            None => "something else".to_owned(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }

    fn hint(&self) -> Option<String> {
        let hint = match (self.previous, self.found) {
            (_, "=") if self.expects("==") => "to compare, write `==`",
            (_, "=" | "==") if self.expects(":=") && !self.expects("=") => "to assign, write `:=`",
            (_, ":=") if self.expects("==") => {
                "to compare, write `==`; an assignment is a statement"
            }
            (_, "+" | "-" | "*" | "++") if self.expects(":=") => "write it out, as in `x := x + 1`",
            (_, "decreases" | "decreasing") | ("decreases", _) => "write `variant`",
            (_, "require" | "precondition") => "write `requires`",
            (_, "ensure" | "postcondition") => "write `ensures`",
            (_, "invariants" | "inv") => "write `invariant`",
            ("method" | "procedure" | "def" | "void", _) => "a procedure begins with `proc`",
            ("function" | "fn" | "predicate", _) => "a function begins with `fun`",
            ("elif" | "elsif", _) => "write `else if`",
            (_, "&") if self.expects("&&") => "write `&&`",
            (_, "|") if self.expects("||") => "write `||`",
            ("=", ">") | ("-", ">") => "an implication is written `==>`",
            ("<", ">") => "write `!=`",
            (_, "then" | "do") if self.expects("{") => "a block in braces follows the condition",
            (_, "else") if self.previous == ";" => "no `;` stands before `else`",
            ("return", _) if self.expects(";") => {
                "`return` takes no value: assign the result first"
            }
            (_, ":" | "." | "|") if self.expects("::") => "`::` follows a quantifier's bindings",
            (_, "forall" | "exists" | "if" | "let") if self.expects("true") => {
                "put it in parentheses"
            }
            (_, "int" | "bool") if self.expects("while") => {
                "a variable is declared as `var x: int`"
            }
            (_, word) if self.is_keyword && self.expects("NAME") && !self.expects("true") => {
                return Some(format!("`{word}` is a keyword, so it cannot be a name"));
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }
}
