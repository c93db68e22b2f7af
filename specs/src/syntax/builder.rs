//! What the grammar's actions do beyond building a node, and the errors that they collect.

use std::cell::Cell;

use lalrpop_util::ErrorRecovery;
use num_bigint::BigInt;
use unicode_normalization::UnicodeNormalization;

use super::ast::{
    Alternative, Block, Clause, ClauseKind, Expr, ExprKind, Item, ItemKind, Name, Routine,
    RoutineKind,
};
use super::failure::{Failure, ParseError};
use super::lexer::Lexeme;
use super::token::Token;
use crate::program::{Associativity, Comparison, Fraction, Operator};
use crate::{Diagnostic, FileId, Span};

/// Reading a number takes quadratic time.
const MAX_DIGITS: usize = 10_000;

/// What one run of the parser found besides the tree.
#[derive(Default)]
pub(super) struct Problems {
    /// Of text that the grammar accepts and the language does not.
    pub(super) diagnostics: Vec<Diagnostic>,
    /// In order of position, follow-on errors included.
    pub(super) errors: Vec<ParseError>,
    pub(super) skipped: Vec<Span>,
    /// Declarations are missing that `skipped` does not account for.
    pub(super) is_incomplete: bool,
    /// The parser was stopped before the last token.
    pub(super) is_cut_short: bool,
}

pub(crate) struct Builder<'t> {
    file: FileId,
    text: &'t str,
    tokens: &'t [Lexeme],
    /// Shared with the stream of tokens, which ends after too many.
    recoveries: &'t Cell<usize>,
    /// The index of the first token at which an error is a new one. `None` while text is skipped.
    alert_from: Option<usize>,
    pub(super) problems: Problems,
}

/// Items in braces, and any `yield` keyword after them with its value.
type Braces = (Block, Option<(Span, Expr)>);

impl<'t> Builder<'t> {
    pub(super) fn new(
        file: FileId,
        text: &'t str,
        tokens: &'t [Lexeme],
        recoveries: &'t Cell<usize>,
    ) -> Self {
        Self { file, text, tokens, recoveries, alert_from: Some(0), problems: Problems::default() }
    }

    fn report(&mut self, error: Diagnostic) {
        // One more than is shown, so that the report can say that there are more.
        if self.problems.diagnostics.len() <= super::MAX_ERRORS {
            self.problems.diagnostics.push(error);
        }
    }

    /// An empty part at the end of a rule would otherwise stretch it over the spaces after it.
    pub(super) fn span(&self, start: u32, mut end: u32) -> Span {
        let before = &self.text.as_bytes()[..end as usize];
        // The search is slow, so it is only made after what may be a space or a comment.
        if before.last().is_some_and(|&byte| !byte.is_ascii_graphic() || byte == b'/') {
            let ended = self.tokens.partition_point(|lexeme| lexeme.end <= end);
            end = ended.checked_sub(1).map_or(start, |last| self.tokens[last].end);
        }
        Span { file: self.file, start, end: end.max(start) }
    }

    pub(super) fn name(&self, span: Span) -> Name {
        let text = &self.text[span.range()];
        Name { span, text: if text.is_ascii() { text.to_owned() } else { text.nfc().collect() } }
    }

    pub(super) fn number(&mut self, span: Span) -> BigInt {
        let digits = &self.text[span.range()];
        if digits.len() > MAX_DIGITS {
            let message = format!("this number has more than {MAX_DIGITS} digits");
            self.report(Diagnostic::error(span, message));
            return BigInt::from(1);
        }
        let digits = digits.replace(['_', '.'], "");
        let (radix, digits) = match digits.split_at_checked(2) {
            Some(("0x", rest)) => (16, rest),
            Some(("0b", rest)) => (2, rest),
            _ => (10, digits.as_str()),
        };
        BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default()
    }

    pub(super) fn decimal(&mut self, span: Span) -> Fraction {
        let fraction = self.text[span.range()].bytes().rev().take_while(|&byte| byte != b'.');
        let places = fraction.filter(u8::is_ascii_digit).count().min(MAX_DIGITS);
        Fraction::new(self.number(span), num_traits::pow(BigInt::from(10), places))
    }

    pub(super) fn string(&mut self, span: Span) -> String {
        let mut characters =
            self.text[span.start as usize + 1..span.end as usize - 1].char_indices();
        let mut value = String::new();
        while let Some((offset, character)) = characters.next() {
            match (character == '\\').then(|| characters.next()).flatten() {
                None => value.push(character),
                Some((_, 'n')) => value.push('\n'),
                Some((_, 't')) => value.push('\t'),
                Some((_, quoted @ ('"' | '\\'))) => value.push(quoted),
                Some((_, 'u')) => {
                    let rest = characters.as_str();
                    if let Some((character, length)) = code_point(rest) {
                        value.push(character);
                        characters.nth(length - 1);
                    } else {
                        let start = span.start + 1 + offset as u32;
                        let escape = Span { start, end: start + 2, ..span };
                        let error = Diagnostic::error(escape, r"this `\u` names no character");
                        self.report(error.with_help(r"write its code in hexadecimal, as `\u{1b}`"));
                    }
                }
                Some((_, other)) => {
                    let start = span.start + 1 + offset as u32;
                    let escape = Span { start, end: start + 1 + other.len_utf8() as u32, ..span };
                    let error = Diagnostic::error(escape, format!("`\\{other}` is no escape"));
                    self.report(
                        error.with_help(r#"the escapes are `\n`, `\t`, `\"`, `\\` and `\u{...}`"#),
                    );
                }
            }
        }
        value
    }

    pub(super) fn chain(&mut self, first: Expr, links: Vec<(Comparison, Expr)>) -> Expr {
        use Comparison::*;
        let span = links.last().map_or(first.span, |(_, last)| first.span.to(last.span));
        let has = |any: &[Comparison]| links.iter().any(|(link, _)| any.contains(link));
        let is_mixed = has(&[Less, LessOrEqual]) && has(&[Greater, GreaterOrEqual]);
        if links.len() > 1 && (is_mixed || has(&[NotEqual])) {
            let message = "a chain of comparisons goes in one direction, and holds no `!=`";
            self.report(Diagnostic::error(span, message).with_help("join them with `&&`"));
            return Expr { span, kind: ExprKind::Error };
        }
        Expr { span, kind: ExprKind::Compare { first: Box::new(first), links } }
    }

    /// A stray `;` before a body would turn a proof into an assumption.
    pub(super) fn append(&mut self, mut items: Vec<Item>, next: Item) -> Vec<Item> {
        if let (Some(Item { kind: ItemKind::Routine(routine), span }), ItemKind::Block(_)) =
            (items.last(), &next.kind)
            && !routine.has_body()
        {
            let after = self.tokens.partition_point(|lexeme| lexeme.end <= span.end);
            self.report(stray_semicolon(self.tokens[after].span(self.file)));
            self.problems.is_incomplete = true;
        }
        items.push(next);
        items
    }

    pub(super) fn function(&mut self, mut head: Routine, value: Option<Expr>, span: Span) -> Item {
        if let RoutineKind::Function { body, .. } = &mut head.kind {
            *body = value;
        }
        self.routine(head, span)
    }

    /// Or a lemma.
    pub(super) fn procedure(
        &mut self,
        mut head: Routine,
        block: Option<Block>,
        written: Vec<Alternative>,
        span: Span,
    ) -> Item {
        if let RoutineKind::Procedure { body, alternatives, .. } = &mut head.kind {
            (*body, *alternatives) = (block, written);
        } else if let RoutineKind::Lemma { body } = &mut head.kind {
            *body = block;
            if let Some(first) = written.first() {
                self.report(Diagnostic::error(first.span, "only a procedure has alternatives"));
            }
        }
        self.routine(head, span)
    }

    fn routine(&mut self, mut routine: Routine, span: Span) -> Item {
        let is_procedure = matches!(routine.kind, RoutineKind::Procedure { .. });
        self.reject(&mut routine.clauses, |kind| match kind {
            ClauseKind::Invariant(_) => Some("only a loop has an `invariant`"),
            ClauseKind::Modifies(_) if !is_procedure => Some("only a procedure has `modifies`"),
            _ => None,
        });
        Item { span, kind: ItemKind::Routine(Box::new(routine)) }
    }

    pub(super) fn loop_clauses(&mut self, mut clauses: Vec<Clause>, is_while: bool) -> Vec<Clause> {
        self.reject(&mut clauses, |kind| match kind {
            ClauseKind::Invariant(_) | ClauseKind::Error => None,
            ClauseKind::Variant(_) => (!is_while).then_some("a `for` loop needs no `variant`"),
            _ => Some("a loop has only `invariant` and `variant` clauses"),
        });
        clauses
    }

    fn reject(
        &mut self,
        clauses: &mut [Clause],
        fault: impl Fn(&ClauseKind) -> Option<&'static str>,
    ) {
        for clause in clauses {
            if let Some(message) = fault(&clause.kind) {
                self.report(Diagnostic::error(clause.span, message));
                clause.kind = ClauseKind::Error;
            }
        }
    }

    pub(super) fn block(&mut self, (block, value): Braces) -> Block {
        if let Some((keyword, value)) = value {
            self.report(Diagnostic::error(keyword, "only a `do` expression has a `yield`"));
            self.problems.skipped.push(value.span);
        }
        self.reject_includes(&block);
        block
    }

    pub(super) fn do_block(&mut self, (block, value): Braces) -> ExprKind {
        self.reject_includes(&block);
        if let Some((_, value)) = value {
            return ExprKind::Do { block, value: Box::new(value) };
        }
        if !block.items.last().is_some_and(|item| matches!(item.kind, ItemKind::Error)) {
            let closing = Span { start: block.span.end - 1, ..block.span };
            let error = Diagnostic::error(closing, "this `do` expression has no value");
            self.report(error.with_help("end it with `yield` and an expression"));
        }
        self.problems.skipped.push(block.span);
        ExprKind::Error
    }

    fn reject_includes(&mut self, block: &Block) {
        for item in block.items.iter().filter(|item| matches!(item.kind, ItemKind::Include { .. }))
        {
            let error = Diagnostic::error(item.span, "`include` cannot stand in a block");
            self.report(error.with_help("move it to the top level of the file"));
            self.problems.is_incomplete = true;
        }
    }

    pub(super) fn note(&mut self, recovery: ErrorRecovery<u32, Token, &'static str>) {
        self.recoveries.set(self.recoveries.get() + 1);
        let failure = Failure::new(self.file, self.text, self.tokens, &recovery.error);
        if self.alert_from.take().is_some_and(|first| first <= failure.index) {
            self.problems.errors.push(recovery.error);
        }
    }

    pub(super) fn lose_text(&mut self, start: u32, end: u32) -> Span {
        self.alert_from = Some(self.tokens.partition_point(|lexeme| lexeme.end <= end) + 1);
        self.lose(start, end)
    }

    pub(super) fn lose_item(&mut self, start: u32, end: u32) -> Item {
        Item { span: self.lose(start, end), kind: ItemKind::Error }
    }

    /// Records text that is in no node of the tree.
    fn lose(&mut self, start: u32, end: u32) -> Span {
        let first = self.tokens.get(self.tokens.partition_point(|lexeme| lexeme.end <= start));
        let span =
            self.span(first.map_or(start, |first| first.start.clamp(start, end.max(start))), end);
        while self.problems.skipped.pop_if(|inner| span.contains(*inner)).is_some() {}
        self.problems.skipped.push(span);
        span
    }
}

pub(super) fn stray_semicolon(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this `;` ends the routine before its body")
        .with_help("no `;` follows a clause or a header, unless there is no body")
}

/// Nests a run of operands, each but the last with the operator after it.
pub(super) fn group(before: Vec<(Expr, (Operator, Span))>, last: Expr) -> Expr {
    let join = |right: Expr, (left, (operator, operator_span)): (Expr, (Operator, Span))| {
        let (span, left, right) = (left.span.to(right.span), Box::new(left), Box::new(right));
        Expr { span, kind: ExprKind::Binary { operator, operator_span, left, right } }
    };
    let binds_first = |earlier: Operator, later: Operator| match later.associativity() {
        Associativity::Right => earlier.precedence() > later.precedence(),
        Associativity::Left | Associativity::Chain => earlier.precedence() >= later.precedence(),
    };
    let mut waiting = Vec::new();
    for (mut operand, (next, span)) in before {
        while let Some(left) = waiting.pop_if(|(_, (earlier, _))| binds_first(*earlier, next)) {
            operand = join(operand, left);
        }
        waiting.push((operand, (next, span)));
    }
    waiting.into_iter().rfold(last, join)
}

/// The character that `text` begins by naming, as in `{1b}`, and the length of that.
fn code_point(text: &str) -> Option<(char, usize)> {
    let inner = text.strip_prefix('{')?;
    let (digits, rest) = inner.split_at(inner.find(|digit: char| !digit.is_ascii_hexdigit())?);
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    rest.starts_with('}').then_some((character, digits.len() + 2))
}
