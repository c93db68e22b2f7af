//! `read-before-assignment`. Jumps go only forward or to the start of a loop, so an assignment can
//! reach a read only if it comes first in the text, or if one loop holds both.

use rustc_hash::FxHashSet;

use super::is_exempt;
use crate::program::{Argument, Call, ExprKind, Node, Program, StmtKind, Type, VarId};
use crate::{Diagnostic, Span};

pub(super) fn warnings(program: &Program) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (_, routine) in program.routines() {
        let mut search = Search { program, unassigned: FxHashSet::default(), found: &mut found };
        routine.walk_code(&mut |node| search.visit(node));
    }
    found
}

struct Search<'a> {
    program: &'a Program,
    unassigned: FxHashSet<VarId>,
    found: &'a mut Vec<Diagnostic>,
}

impl Search<'_> {
    fn visit(&mut self, node: Node<'_>) -> bool {
        let program = self.program;
        match node {
            Node::Stmt(statement) => match &statement.kind {
                // The default of an array or record is how one asks for a blank one.
                &StmtKind::Declare { variable, value: None }
                    if !matches!(program[variable].ty, Type::Record(_) | Type::Array { .. })
                        && !is_exempt(program, variable) =>
                {
                    self.unassigned.insert(variable);
                }
                // Before its value, so that `n := n + 1` may count from the default.
                StmtKind::Assign(pairs) => {
                    pairs.iter().for_each(|(place, _)| self.assign(&[place.reference.variable]));
                }
                StmtKind::Havoc(variables) => self.assign(variables),
                StmtKind::Loop(looped) => self.assign(program.loop_writes(looped.id)),
                _ => {}
            },
            Node::Expr(expr) => match expr.kind {
                ExprKind::Variable(variable) => self.read(variable, expr.span),
                ExprKind::Apply { function, ref arguments } => {
                    arguments
                        .iter()
                        .for_each(|argument| argument.walk(&mut |node| self.visit(node)));
                    program[function]
                        .imports
                        .iter()
                        .for_each(|&import| self.read(import, expr.span));
                    return false;
                }
                _ => {}
            },
            Node::Call(call) => {
                self.call(call);
                return false;
            }
            Node::Reference(_) => {}
        }
        true
    }

    fn call(&mut self, call: &Call) {
        let node = Node::Call(call);
        node.walk_below(&mut |below| self.visit(below));
        let callee = node.routine().map(|id| &self.program[id]);
        // The writes come first, since the callee may read them back under another name.
        let mut reads = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let Argument::Reference(reference) = argument else { continue };
            if callee.is_none_or(|callee| callee.frame.contains(&callee.parameters[position])) {
                self.assign(&[reference.variable]);
            } else {
                reads.push((reference.variable, reference.span));
            }
        }
        if let Some(callee) = callee {
            self.assign(&callee.frame);
            reads.extend(callee.imports.iter().map(|&import| (import, call.span)));
        }
        reads.into_iter().for_each(|(variable, span)| self.read(variable, span));
    }

    fn assign(&mut self, variables: &[VarId]) {
        for variable in variables {
            self.unassigned.remove(variable);
        }
    }

    fn read(&mut self, variable: VarId, span: Span) {
        if self.unassigned.remove(&variable) {
            let variable = &self.program[variable];
            let message = format!("`{}` is read before anything is assigned to it", variable.name);
            self.found.push(
                Diagnostic::warning("read-before-assignment", span, message)
                    .with_label(variable.span, "declared with no value")
                    .with_help("if the default is meant, write it in the declaration"),
            );
        }
    }
}
