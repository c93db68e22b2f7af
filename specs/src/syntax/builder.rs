//! What the grammar's actions do beyond building a node, and the errors that they collect.

use lalrpop_util::ErrorRecovery;
use num_bigint::BigInt;
use unicode_normalization::UnicodeNormalization;

use super::MAX_ERRORS;
use super::ast::{
    Binary, Clause, ClauseKind, Expr, ExprKind, Item, ItemKind, Link, Name, Routine, RoutineKind,
};
use super::lexer::Lexeme;
use super::messages::{ParseError, describe};
use super::token::Token;
use crate::program::{Comparison, Connective};
use crate::{Diagnostic, FileId, Span};

/// Reading a number takes quadratic time.
const MAX_DIGITS: usize = 10_000;

pub(crate) struct Builder<'t> {
    file: FileId,
    text: &'t str,
    tokens: &'t [Lexeme],
    diagnostics: Vec<Diagnostic>,
    /// Each with the text that was skipped for it.
    errors: Vec<(Span, ParseError)>,
    pub(super) gave_up: bool,
}

impl<'t> Builder<'t> {
    pub(super) fn new(file: FileId, text: &'t str, tokens: &'t [Lexeme]) -> Self {
        Self { file, text, tokens, diagnostics: Vec::new(), errors: Vec::new(), gave_up: false }
    }

    /// An empty part at the end of a rule would otherwise stretch it over the spaces after it.
    pub(super) fn span(&self, start: u32, mut end: u32) -> Span {
        let before = &self.text.as_bytes()[..end as usize];
        if before.last().is_some_and(|&it| !it.is_ascii_alphanumeric() && !b")]}".contains(&it)) {
            let ended = self.tokens.partition_point(|it| it.end <= end);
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
            self.diagnostics.push(Diagnostic::error(span, message));
            return BigInt::from(1);
        }
        digits.parse().unwrap_or_default()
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
                Some((_, other)) => {
                    let start = span.start + 1 + offset as u32;
                    let escape = Span { start, end: start + 1 + other.len_utf8() as u32, ..span };
                    let error = Diagnostic::error(escape, format!("`\\{other}` is no escape"));
                    self.diagnostics
                        .push(error.with_help(r#"the escapes are `\n`, `\t`, `\"` and `\\`"#));
                }
            }
        }
        value
    }

    pub(super) fn binary(
        &self,
        left: Expr,
        operator: Binary,
        operator_span: Span,
        right: Expr,
    ) -> Expr {
        let (span, left, right) = (left.span.to(right.span), Box::new(left), Box::new(right));
        Expr { span, kind: ExprKind::Binary { operator, operator_span, left, right } }
    }

    pub(super) fn logic(&self, left: Expr, connective: Connective, at: Span, right: Expr) -> Expr {
        self.binary(left, Binary::Logic(connective), at, right)
    }

    pub(super) fn chain(&mut self, first: Expr, links: Vec<Link>) -> Expr {
        use Comparison::*;
        let span = links.last().map_or(first.span, |last| first.span.to(last.operand.span));
        let has = |any: &[Comparison]| links.iter().any(|link| any.contains(&link.operator));
        let is_mixed = has(&[Less, LessOrEqual]) && has(&[Greater, GreaterOrEqual]);
        if links.len() > 1 && (is_mixed || has(&[NotEqual])) {
            let message = "a chain of comparisons goes in one direction, and holds no `!=`";
            self.diagnostics
                .push(Diagnostic::error(span, message).with_help("join them with `&&`"));
            return Expr { span, kind: ExprKind::Error };
        }
        Expr { span, kind: ExprKind::Compare { first: Box::new(first), links } }
    }

    pub(super) fn routine(&mut self, mut routine: Routine, span: Span) -> Item {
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
            ClauseKind::Invariant(_) => None,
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
                self.diagnostics.push(Diagnostic::error(clause.span, message));
                clause.kind = ClauseKind::Error;
            }
        }
    }

    pub(super) fn skip(
        &mut self,
        start: u32,
        recovery: ErrorRecovery<u32, Token, &'static str>,
        end: u32,
    ) -> Item {
        let span = self.span(start, end);
        // An expression is no statement, so a skipped function's body is full of echoes.
        if self.text[span.range()].starts_with("fun") {
            while self.errors.pop_if(|(inner, _)| span.contains(*inner)).is_some() {}
        }
        self.errors.push((span, recovery.error));
        Item { span, kind: ItemKind::Error }
    }

    pub(super) fn give_up(&mut self, error: ParseError) {
        self.errors.push((self.span(0, self.text.len() as u32), error));
        self.gave_up = true;
    }

    /// The skipped text, and every error that is no echo of another.
    pub(super) fn finish(
        mut self,
        mut diagnostics: Vec<Diagnostic>,
        imbalance: Option<Diagnostic>,
    ) -> (Vec<Span>, Vec<Diagnostic>) {
        let skipped = self.errors.iter().map(|&(span, _)| span).collect();
        let described = self.errors.iter().take(MAX_ERRORS * 10);
        let mut described: Vec<_> = described
            .filter_map(|(_, it)| describe(self.file, self.text, self.tokens, it))
            .collect();
        described.sort_by_key(|it| it.primary.span);
        // Text that is no token may have swallowed a brace.
        if let Some(imbalance) = imbalance.filter(|_| diagnostics.is_empty()) {
            let last = self.tokens.last().map_or(0, |it| it.end);
            described.retain(|it| {
                it.primary.span != imbalance.primary.span && it.primary.span.start < last
            });
            described.push(imbalance);
        } else if !diagnostics.is_empty() {
            let last = self.tokens.last().map_or(0, |it| it.end);
            described.retain(|it| it.primary.span.start < last);
        }
        diagnostics.append(&mut described);
        diagnostics.sort_by_key(|it| it.primary.span);
        let is_on_one_line = |from: Span, to: Span| {
            !self.text[from.start as usize..to.start as usize].contains('\n')
        };
        diagnostics.dedup_by(|later, first| is_on_one_line(first.primary.span, later.primary.span));
        diagnostics.append(&mut self.diagnostics);
        (skipped, diagnostics)
    }
}
