//! The layout of statements and declarations.

use super::printer::{Doc, Printer, indented};
use crate::syntax::Token;
use crate::syntax::ast::*;

/// A statement or declaration that ends in no brace of its own, so that a `;` must follow it.
fn is_simple(item: &Item) -> bool {
    use ItemKind::*;
    !matches!(item.kind, Routine(_) | Block(_) | If(_) | While(_) | For(_) | Switch(_))
}

fn lacks_body(item: &Item) -> bool {
    matches!(&item.kind, ItemKind::Routine(routine) if !routine.has_body())
}

impl<'a> Printer<'a> {
    pub(super) fn items(&mut self, items: &[Item], between: fn(&Self) -> Doc<'a>) -> Doc<'a> {
        self.each(items.iter().enumerate(), |p, (at, item)| {
            let before = if at == 0 { p.nothing() } else { between(p) };
            before + p.item(item) + p.item_end(item)
        })
    }

    /// A `;` stays only where the grammar needs it.
    fn item_end(&mut self, item: &Item) -> Doc<'a> {
        let is_last = matches!(self.peek(1), None | Some(Token::CloseBrace));
        match self.peek(0) {
            Some(Token::In) => self.space() + self.token(),
            Some(Token::Semicolon) if lacks_body(item) => self.token(),
            Some(Token::Semicolon) if is_simple(item) && !is_last => self.token(),
            Some(Token::Semicolon) => {
                self.drop_token();
                self.nothing()
            }
            _ => self.nothing(),
        }
    }

    fn item(&mut self, item: &Item) -> Doc<'a> {
        match &item.kind {
            ItemKind::Variable(variable) => {
                self.words(&[Token::Ghost, Token::Var, Token::Const])
                    + indented(self.names(&variable.names))
                    + self.each(&variable.ty, |p, ty| p.word() + p.ty(ty))
                    + self.each(variable.values.first(), |p, _| {
                        p.infix() + p.values(&variable.values)
                    })
            }
            ItemKind::Array(array) => {
                self.words(&[Token::Ghost])
                    + self.token()
                    + self.each(&array.lengths, Self::bracketed)
                    + " "
                    + self.typed_name(&array.element)
                    + self.each(&array.literal, |p, literal| p.infix() + p.literal(literal))
            }
            ItemKind::Routine(routine) => self.routine(routine),
            ItemKind::Type { definition, .. } => {
                self.word() + self.word() + self.word() + self.ty(definition)
            }
            ItemKind::Include { .. } => self.word() + self.token(),
            ItemKind::Skip | ItemKind::Break | ItemKind::Continue => self.token(),
            ItemKind::Return(values) if values.is_empty() => self.token(),
            ItemKind::Return(values) | ItemKind::Print(values) => self.word() + self.values(values),
            ItemKind::Assign { places, values } => {
                self.filled(places, Self::place) + self.infix() + self.values(values)
            }
            ItemKind::Update { place, value, .. } => {
                self.place(place) + self.infix() + self.expr(value)
            }
            ItemKind::Call(call) => self.words(&[Token::Call]) + self.call(call),
            ItemKind::Block(block) => self.block(block),
            ItemKind::If(statement) => self.if_statement(statement),
            ItemKind::While(looped) => {
                self.word()
                    + self.expr(&looped.guard)
                    + self.clauses(&looped.clauses)
                    + self.block(&looped.body)
            }
            ItemKind::For(looped) => {
                self.word()
                    + self.name_in_range(&looped.low, &looped.high)
                    + self.each(&looped.step, |p, step| p.infix() + p.expr(step))
                    + self.clauses(&looped.clauses)
                    + self.block(&looped.body)
            }
            ItemKind::Switch(switch) => self.switch(switch),
            ItemKind::Assert(operand) | ItemKind::Assume(operand) | ItemKind::Fail(operand) => {
                self.word() + self.expr(operand)
            }
            ItemKind::Havoc(names) => self.word() + indented(self.names(names)),
            ItemKind::Error => self.nothing(),
        }
    }

    fn values(&mut self, values: &[Expr]) -> Doc<'a> {
        match values {
            [only] => self.expr(only),
            several => indented(self.filled(several, Self::expr)),
        }
    }

    pub(super) fn names(&mut self, names: &[Name]) -> Doc<'a> {
        self.filled(names, |p, _| p.token())
    }

    pub(super) fn block(&mut self, block: &Block) -> Doc<'a> {
        self.braces(block, Self::new_line)
    }

    fn braces(&mut self, block: &Block, line: fn(&Self) -> Doc<'a>) -> Doc<'a> {
        if block.items.is_empty() {
            return (self.token() + self.tight_line() + self.token()).group();
        }
        let start = self.token() + indented(line(self) + self.items(&block.items, line));
        (start + line(self) + self.token()).group()
    }

    fn place(&mut self, place: &Place) -> Doc<'a> {
        self.token()
            + self.each(&place.selectors, |p, selector| match selector {
                Selector::Subscript { value, .. } => p.bracketed(value),
                Selector::Field(_) => p.tokens(2),
            })
    }

    fn literal(&mut self, literal: &Literal) -> Doc<'a> {
        let element = |p: &mut Self, element: &Element| match element {
            Element::Value(value) => p.expr(value),
            Element::Row(row) => p.literal(row),
        };
        if literal.elements.iter().any(|element| matches!(element, Element::Row(_))) {
            self.enclosed_list(&literal.elements, element)
        } else {
            self.enclosed(|p| p.filled(&literal.elements, element))
        }
    }

    fn if_statement(&mut self, statement: &If) -> Doc<'a> {
        self.word()
            + self.expr(&statement.condition)
            + " "
            + self.block(&statement.then)
            + self.each(&statement.otherwise, |p, otherwise| match otherwise {
                Else::Block(block) => p.infix() + p.block(block),
                Else::If { statement, .. } => p.infix() + p.if_statement(statement),
            })
    }

    fn switch(&mut self, switch: &Switch) -> Doc<'a> {
        let head = self.word() + self.expr(&switch.subject) + " " + self.token();
        let cases = self.each(&switch.cases, |p, case| {
            let values = p.word() + indented(p.filled(&case.values, Self::expr));
            p.new_line() + values + " " + p.arm(&case.block)
        });
        let default = self.each(&switch.default, |p, block| p.new_line() + p.word() + p.arm(block));
        head + indented(cases + default) + self.new_line() + self.token()
    }

    /// One short statement stays on the line of its `case`.
    fn arm(&mut self, block: &Block) -> Doc<'a> {
        match &block.items[..] {
            [only] if is_simple(only) => self.braces(block, Self::line),
            _ => self.block(block),
        }
    }
}
