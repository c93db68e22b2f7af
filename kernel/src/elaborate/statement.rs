//! Statements other than loops and calls.

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{
    Block, Expr, ExprKind, Node, Place, Stmt, StmtKind, SwitchCase, Type, VarId,
};

use super::elaborator::Elaborator;
use super::scope::{Location, Mode, Scope};
use crate::claim::Claim;
use crate::core::Command;
use crate::marks::Event;
use crate::types::{self, Value, array, record};

impl Elaborator<'_> {
    /// Returns the scope at its end.
    pub(super) fn block(&mut self, block: &Block, outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        for statement in &block.statements {
            scope.mode = if has_effects(statement) { Mode::Effectful } else { Mode::Checked };
            self.statement(statement, &mut scope);
        }
        scope
    }

    fn statement(&mut self, statement: &Stmt, scope: &mut Scope) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare { variable, value } => {
                let value = match value {
                    Some(value) => self.value_for(*variable, value, scope),
                    None => {
                        types::default(&mut self.encoding.terms, &self.program[*variable].ty).into()
                    }
                };
                self.declare(*variable, value, scope);
            }
            StmtKind::DeclareResults { variables, call } => {
                for (&variable, value) in variables.iter().zip(self.call(call, scope)) {
                    self.check_fits(&value, &self.program[variable].ty, Some(variable), call.span);
                    self.declare(variable, value, scope);
                }
            }
            StmtKind::DeclareArray { variable, lengths, literal } => {
                let value = self.new_array(span, *variable, lengths, literal.as_ref(), scope);
                self.declare(*variable, value, scope);
            }
            StmtKind::DeclareRoutine(routine) => self.declare_routine(*routine, scope),
            StmtKind::Assign(pairs) => self.assign(pairs, scope),
            StmtKind::Call(call) => _ = self.call(call, scope),
            StmtKind::Block(block) => _ = self.block(block, scope),
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.condition(condition, scope);
                let otherwise =
                    |this: &mut Self| otherwise.as_ref().map(|own| this.block(own, scope));
                self.branch(condition, |this| this.block(then, scope), otherwise);
            }
            StmtKind::Switch { subject, cases, default } => {
                let value = self.value(subject, scope).map(|part| self.constant("subject", part));
                self.switch((&subject.ty, &value), cases, default.as_ref(), scope);
            }
            StmtKind::Loop(looped) => self.looped(looped, statement.is_ghost, scope),
            StmtKind::Break | StmtKind::Continue => {
                let [after, next] = scope.loop_labels.expect("a jump stands in a loop");
                let is_break = matches!(statement.kind, StmtKind::Break);
                self.commands.push(Command::Exit(if is_break { after } else { next }));
            }
            StmtKind::Return(written) => {
                let results = self.program[self.body.routine].results.iter().zip(written);
                let values: Vec<_> =
                    results.map(|(&result, own)| self.value_for(result, own, scope)).collect();
                let parts: Vec<_> =
                    Value::flatten(&values).into_iter().map(|part| self.freeze(part)).collect();
                let targets = Value::flatten(&self.body.results).into_iter();
                self.commands
                    .extend(targets.zip(parts).map(|(target, part)| Command::Assign(target, part)));
                self.mark(Event::Exit(span), Vec::new());
                self.commands.push(Command::Exit(self.body.end));
            }
            StmtKind::Assert(condition) => self.prove(condition, Claim::Assertion, span, scope),
            StmtKind::Assume(condition) => {
                let (assumption, ()) = self.collect(|this| this.assume_clause(condition, scope));
                self.mark(Event::Assumption(span), assumption);
            }
            StmtKind::Havoc(names) => {
                for &name in names {
                    self.havoc(&Location::of(name), scope);
                    self.mark(Event::Havoc(span), Vec::new()).values =
                        vec![(name, scope.names[&name].clone())];
                }
            }
            StmtKind::Error(message) => {
                self.value(message, scope);
                self.check(Claim::Unreachable, span, span, Term::FALSE);
            }
            StmtKind::Print(values) => _ = self.terms_of(values, scope),
        }
    }

    /// The value, which must fit the variable's type.
    pub(super) fn value_for(&mut self, variable: VarId, expr: &Expr, scope: &Scope) -> Value {
        let value = self.value(expr, scope);
        if scope.is_checked() {
            self.check_fits(&value, &self.program[variable].ty, Some(variable), expr.span);
        }
        value
    }

    fn assign(&mut self, pairs: &[(Place, Expr)], scope: &Scope) {
        // One write must not change what a later one has read.
        let scope = &if pairs.len() > 1 { scope.in_mode(Mode::Effectful) } else { scope.clone() };
        let locations: Vec<_> =
            pairs.iter().map(|(place, _)| self.location(&place.reference, scope)).collect();
        let evaluate = |(place, expr): &(Place, Expr)| {
            let value = self.value(expr, scope);
            self.check_fits(
                &value,
                self.program.type_at(place),
                Some(place.reference.variable),
                expr.span,
            );
            value.term
        };
        let values: Vec<_> = pairs.iter().map(evaluate).collect();
        for (((place, _), location), value) in pairs.iter().zip(locations).zip(values) {
            let before = self.load(&location, scope).term;
            let after = record::with_field(self.terms(), before, &place.fields, value);
            self.store(&location, after, scope);
        }
    }

    /// A quantifier gets a name, or every guard below would hold a copy of it.
    pub(super) fn condition(&mut self, condition: &Expr, scope: &Scope) -> Term {
        let term = self.term(condition, scope);
        if self.terms().has_quantifier(term) { self.constant("condition", term) } else { term }
    }

    fn new_array(
        &mut self,
        span: Span,
        variable: VarId,
        written_lengths: &[Expr],
        literal: Option<&(Vec<usize>, Vec<Expr>)>,
        scope: &Scope,
    ) -> Value {
        let lengths = self.terms_of(written_lengths, scope);
        let (shape, elements) = literal.map_or((&[][..], &[][..]), |(shape, all)| (shape, all));
        for (dimension, (&length, written)) in lengths.iter().zip(written_lengths).enumerate() {
            let (expected, terms) = (shape.get(dimension).copied(), self.terms());
            let least = terms.int(expected.unwrap_or(0));
            let (claim, goal) = match expected {
                Some(count) => (Claim::LiteralLength(count), terms.equal(length, least)),
                None => (Claim::ArrayLength, terms.at_most(least, length)),
            };
            self.check(claim, span, written.span, goal);
        }
        let element = |expr: &Expr| {
            let value = self.value(expr, scope);
            self.check_fits(&value, self.program[variable].ty.scalar(), Some(variable), expr.span);
            value.term
        };
        let elements: Vec<_> = elements.iter().map(element).collect();
        let blank = types::default(&mut self.encoding.terms, &self.program[variable].ty);
        Value { term: array::filled(self.terms(), blank, shape, &elements), lengths }
    }

    fn switch(
        &mut self,
        subject: (&Type, &Value),
        cases: &[SwitchCase],
        default: Option<&Block>,
        scope: &Scope,
    ) {
        let Some((case, later)) = cases.split_first() else {
            return default.into_iter().for_each(|block| _ = self.block(block, scope));
        };
        let mut matches = Term::FALSE;
        for label in &case.values {
            let is_undecided = self.terms().not(matches);
            let label = self.when(is_undecided, |this| this.value(label, scope));
            let is_equal = types::equal(&mut self.encoding, subject.0, subject.1, &label);
            let either = self.terms().or(matches, is_equal);
            matches = self.constant("matches", either);
        }
        let otherwise = |this: &mut Self| this.switch(subject, later, default, scope);
        self.branch(matches, |this| this.block(&case.block, scope), otherwise);
    }
}

/// In its own expressions, and not those of the statements within it.
fn has_effects(statement: &Stmt) -> bool {
    let mut found = false;
    Node::Stmt(statement).walk(&mut |node| match node {
        Node::Stmt(inner) => std::ptr::eq(inner, statement),
        Node::Expr(expr) => {
            found |= matches!(expr.kind, ExprKind::Call(_) | ExprKind::Do { .. });
            !found
        }
        Node::Call(_) | Node::Reference(_) => true,
    });
    found
}
