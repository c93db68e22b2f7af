//! Statements other than loops and calls.

use vcgen_logic::Term;
use vcgen_specs::Span;
use vcgen_specs::program::{Block, Expr, Place, Stmt, StmtKind, SwitchCase, VarId};

use super::aliasing::Location;
use super::values::Symbolic;
use super::{Claim, GateKind, Havoc, Lowering};

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        block.statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &Stmt) {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Declare { variable, value } => {
                let value = match value {
                    Some(value) => self.value(value),
                    None => self.default_term(&self.program[*variable].ty).into(),
                };
                self.declare(*variable, value);
            }
            StmtKind::DeclareArray { variable, lengths, literal } => {
                self.declare_array(span, *variable, lengths, literal.as_ref());
            }
            StmtKind::DeclareRoutine(routine) => self.declare_routine(*routine),
            StmtKind::Assign { place, value } => self.assign(place, value),
            StmtKind::Call(call) => _ = self.call(call),
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.term(condition);
                let condition = self.abbreviate("condition", condition);
                let otherwise = |this: &mut Self| otherwise.iter().for_each(|it| this.block(it));
                self.branch(condition, |this| this.block(then), otherwise);
            }
            StmtKind::Switch { subject, cases, default } => {
                let mut subject = self.value(subject);
                subject.term = self.abbreviate("subject", subject.term);
                self.switch(&subject, cases, default.as_ref());
            }
            StmtKind::Loop(looped) => match self.task.unrolling {
                None => self.cut_loop(looped, statement.is_ghost),
                Some(depth) => self.unroll(looped, statement.is_ghost, depth),
            },
            StmtKind::Break => {
                let path = self.jump();
                self.frame.breaks.push(path);
            }
            StmtKind::Continue => {
                let path = self.jump();
                self.frame.continues.push(path);
            }
            StmtKind::Return => {
                let path = self.jump();
                self.frame.returns.push((span, path));
            }
            StmtKind::Assert(condition) => self.prove(condition, Claim::Assertion, span),
            StmtKind::Assume(condition) => {
                let before = self.steps.len();
                self.assume_expression(condition);
                self.note_gate(GateKind::Assumption, span, before, Term::TRUE);
            }
            StmtKind::Havoc(names) => {
                for &variable in names {
                    self.havoc(&Location::of(variable));
                    let (guard, value) = (self.guard, self.read(variable));
                    self.havocs.push(Havoc { statement: span, variable, guard, value });
                }
            }
            StmtKind::Error(message) => {
                self.value(message);
                self.check(Claim::Unreachable, span, span, Term::FALSE);
            }
            StmtKind::Print(value) => _ = self.value(value),
        }
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let location = self.argument_location(&place.reference);
        let value = self.term(value);
        let before = self.load(&location).term;
        let after = self.with_field(before, &place.fields, value);
        self.store(&location, after);
    }

    fn declare_array(
        &mut self,
        span: Span,
        variable: VarId,
        written_lengths: &[Expr],
        literal: Option<&(Vec<usize>, Vec<Expr>)>,
    ) {
        let lengths: Vec<_> = written_lengths.iter().map(|it| self.term(it)).collect();
        let lengths: Vec<_> = lengths.iter().map(|&it| self.abbreviate("length", it)).collect();
        let (shape, elements) = literal.map_or((&[][..], &[][..]), |(it, all)| (it, all));
        for (dimension, (&length, written)) in lengths.iter().zip(written_lengths).enumerate() {
            let expected = shape.get(dimension).copied();
            let least = self.terms.int(expected.unwrap_or(0));
            let (claim, goal) = match expected {
                Some(count) => (Claim::LiteralLength(count), self.terms.equal(length, least)),
                None => (Claim::ArrayLength, self.terms.at_most(least, length)),
            };
            self.check(claim, span, written.span, goal);
        }
        let elements: Vec<_> = elements.iter().map(|element| self.term(element)).collect();
        let blank = self.default_term(&self.program[variable].ty);
        let term = self.filled(blank, shape, &elements);
        self.declare(variable, Symbolic { term, lengths });
    }

    /// `blank` with these elements, which are listed row by row.
    fn filled(&mut self, blank: Term, shape: &[usize], elements: &[Term]) -> Term {
        let Some(&first) = elements.first() else { return blank };
        let Some((&rows, row_shape)) = shape.split_first() else { return first };
        let mut map = blank;
        for (subscript, row) in (1u64..).zip(elements.chunks(elements.len() / rows)) {
            let subscript = self.terms.int(subscript);
            let blank_row = self.terms.select(blank, subscript);
            let row = self.filled(blank_row, row_shape, row);
            map = self.terms.store_nested(map, &[subscript], row);
        }
        map
    }

    fn switch(&mut self, subject: &Symbolic, cases: &[SwitchCase], default: Option<&Block>) {
        let Some((case, later)) = cases.split_first() else {
            return default.into_iter().for_each(|block| self.block(block));
        };
        let mut matches = Term::FALSE;
        for value in &case.values {
            let is_undecided = self.terms.not(matches);
            let value = self.when(is_undecided, |this| this.value(value));
            let is_equal = self.equal_values(subject, &value);
            let either = self.terms.or(matches, is_equal);
            matches = self.abbreviate("matches", either);
        }
        let otherwise = |this: &mut Self| this.switch(subject, later, default);
        self.branch(matches, |this| this.block(&case.block), otherwise);
    }
}
