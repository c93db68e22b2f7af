//! Statements, one on a line.

use super::printer::{Printed, Printer};
use super::scope::Unprintable;
use crate::program::{Block, Expr, Loop, LoopKind, Place, Role, Stmt, StmtKind, VarId, Variable};

impl Printer<'_> {
    pub(super) fn block(&mut self, block: &Block) -> Printed {
        self.braces(block, None)
    }

    /// The value is that of a `do` block.
    pub(super) fn braces(&mut self, block: &Block, value: Option<&Expr>) -> Printed {
        let outer = self.bound.len();
        self.put("{").depth += 1;
        let lines = Vec::from_iter(block.statements.chunk_by(are_declared_together));
        for (count, line) in (1..).zip(&lines) {
            match line {
                [statement] => self.new_line().statement(statement)?,
                several => self.new_line().declarations(several)?,
            }
            let ends_in_block = matches!(
                line[0].kind,
                StmtKind::Block(_)
                    | StmtKind::If { .. }
                    | StmtKind::Switch { .. }
                    | StmtKind::Loop(_)
            );
            if !ends_in_block && (count < lines.len() || value.is_some()) {
                self.put(";");
            }
        }
        match value {
            Some(value) => self.new_line().put("yield ").expression(value)?,
            None if block.statements.is_empty() => self.new_line().end("skip")?,
            None => {}
        }
        self.bound.truncate(outer);
        self.depth -= 1;
        self.new_line().end("}")
    }

    /// As one, so that no value sees a new name.
    fn declarations(&mut self, statements: &[Stmt]) -> Printed {
        let (scope, all) = (self.scope, Vec::from_iter(statements.iter().filter_map(declaration)));
        let (first, values) = (&scope[all[0].0], Vec::from_iter(all.iter().flat_map(|own| own.1)));
        self.put(if first.is_ghost { "ghost " } else { "" });
        self.put(if first.role == Role::Constant { "const " } else { "var " });
        self.list(&all, |this, own| this.end(&scope[own.0].name))?;
        let has_ranges = first.ty.has_ranges() && first.ty.dimensions() == 0;
        if values.is_empty() || has_ranges && all.iter().all(|own| scope[own.0].ty == first.ty) {
            self.put(&format!(": {}", first.ty));
        }
        if !values.is_empty() {
            self.put(" = ").list(&values, |this, value| this.expression(value))?;
        }
        all.iter().try_for_each(|own| self.declare(own.0))
    }

    fn statement(&mut self, statement: &Stmt) -> Printed {
        let scope = self.scope;
        match &statement.kind {
            StmtKind::Declare { .. } => self.declarations(std::slice::from_ref(statement)),
            StmtKind::DeclareArray { variable, lengths, literal } => {
                let declared = &scope[*variable];
                self.put(if declared.is_ghost { "ghost array" } else { "array" });
                self.subscripts(lengths)?;
                self.put(&format!(" {}: {}", declared.name, declared.ty.scalar()));
                if let Some((shape, elements)) = literal {
                    self.put(" = ").rows(shape, &mut elements.iter())?;
                }
                self.declare(*variable)
            }
            StmtKind::DeclareRoutine(id) => {
                Err(Unprintable::NestedRoutine(scope.program[*id].name.clone()))
            }
            StmtKind::DeclareResults { variables, call } => {
                let all =
                    |has: fn(&Variable) -> bool| variables.iter().all(|&own| has(&scope[own]));
                self.put(if all(|own| own.is_ghost) { "ghost " } else { "" });
                self.put(if all(|own| own.role == Role::Constant) { "const " } else { "var " });
                self.list(variables, |this, &variable| this.end(&scope[variable].name))?;
                self.put(" = ").call(call)?;
                variables.iter().try_for_each(|&variable| self.declare(variable))
            }
            StmtKind::Assign(pairs) => {
                self.list(pairs, |this, (place, _)| this.place(place))?;
                self.put(" := ").list(pairs, |this, (_, value)| this.expression(value))
            }
            StmtKind::Call(call) => self.call(call),
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                self.put("if ").expression(condition)?;
                self.put(" ").block(then)?;
                otherwise.iter().try_for_each(|block| match &block.statements[..] {
                    [only @ Stmt { kind: StmtKind::If { .. }, .. }] => {
                        self.put(" else ").statement(only)
                    }
                    _ => self.put(" else ").block(block),
                })
            }
            StmtKind::Switch { subject, cases, default } => {
                self.put("switch ").expression(subject)?;
                self.put(" {").depth += 1;
                for case in cases {
                    self.new_line().put("case ").list(&case.values, Self::expression)?;
                    self.put(" ").block(&case.block)?;
                }
                default
                    .iter()
                    .try_for_each(|block| self.new_line().put("default ").block(block))?;
                self.depth -= 1;
                self.new_line().end("}")
            }
            StmtKind::Loop(looped) => self.repetition(looped),
            StmtKind::Break => self.end("break"),
            StmtKind::Continue => self.end("continue"),
            StmtKind::Return(values) if values.is_empty() => self.end("return"),
            StmtKind::Return(values) => self.put("return ").list(values, Self::expression),
            StmtKind::Assert(claim) => self.put("assert ").expression(claim),
            StmtKind::Assume(fact) => self.put("assume ").expression(fact),
            StmtKind::Havoc(names) => {
                self.put("havoc ").list(names.iter().copied(), Self::variable)
            }
            StmtKind::Error(message) => self.put("error ").expression(message),
            StmtKind::Print(values) => self.put("print ").list(values, Self::expression),
        }
    }

    fn place(&mut self, place: &Place) -> Printed {
        self.reference(&place.reference)?;
        let mut ty = self.scope[place.reference.variable].ty.scalar();
        for &field in &place.fields {
            self.put(".").put(&ty.fields()[field].name);
            ty = &ty.fields()[field].ty;
        }
        Ok(())
    }

    fn declare(&mut self, variable: VarId) -> Printed {
        self.bound.push((variable, self.scope[variable].name.clone()));
        Ok(())
    }

    fn rows(&mut self, shape: &[usize], elements: &mut std::slice::Iter<Expr>) -> Printed {
        let Some((&length, inner)) = shape.split_first() else {
            return elements.next().map_or(Ok(()), |element| self.expression(element));
        };
        self.put("[").list(0..length, |this, _| this.rows(inner, elements))?;
        self.end("]")
    }

    fn repetition(&mut self, looped: &Loop) -> Printed {
        let (outer, scope) = (self.bound.len(), self.scope);
        let variant = match &looped.kind {
            LoopKind::While { guard, variant } => {
                self.put("while ").expression(guard)?;
                variant.as_ref()
            }
            LoopKind::For { index, low, high, step } => {
                self.put("for ").put(&scope[*index].name).put(" in ").expression(low)?;
                self.put("..").expression(high)?;
                step.iter().try_for_each(|step| self.put(" step ").expression(step))?;
                self.declare(*index)?;
                None
            }
        };
        self.depth += 1;
        for invariant in &looped.invariants {
            self.new_line().put("invariant ").expression(&invariant.condition)?;
        }
        if let Some(variant) = variant {
            self.new_line().put("variant ").list(&variant.components, Self::expression)?;
        }
        self.depth -= 1;
        let has_clauses = variant.is_some() || !looped.invariants.is_empty();
        if has_clauses { self.new_line() } else { self.put(" ") }.block(&looped.body)?;
        self.bound.truncate(outer);
        Ok(())
    }
}

fn declaration(statement: &Stmt) -> Option<(VarId, Option<&Expr>)> {
    let StmtKind::Declare { variable, value } = &statement.kind else { return None };
    Some((*variable, value.as_ref()))
}

/// Each name of `var a, b` has a statement of its own, whose span goes on to the end.
fn are_declared_together(first: &Stmt, next: &Stmt) -> bool {
    declaration(first).and(declaration(next)).is_some()
        && first.span.end == next.span.end
        && first.span.start < next.span.start
}
