//! Source text for checked or built expressions and statements, which means the same when it is
//! checked at the place that it was printed for.

mod expression;
mod printer;
mod scope;
mod statement;

use crate::program::{Block, Expr, ExprKind, Role};
use printer::Printer;

pub use expression::string_literal;
pub use printer::Layout;
pub use scope::{Scope, Unprintable};

impl Scope<'_> {
    /// On one line.
    pub fn print(&self, expr: &Expr) -> Result<String, Unprintable> {
        let mut printer = Printer::new(self, None);
        printer.expression(expr)?;
        Ok(printer.text)
    }

    /// The same, if the expression may be an invariant, a variant or an assertion here.
    pub fn print_annotation(&self, expr: &Expr) -> Result<String, Unprintable> {
        let text = self.print(expr)?;
        for part in expr.parts() {
            let unassigned = match &part.kind {
                ExprKind::Call(_) | ExprKind::Do { .. } => return Err(Unprintable::Effect),
                ExprKind::Old(operand) => operand.reads().find(|&id| self[id].role == Role::Out),
                _ => part.as_variable().filter(|&id| !self.is_assigned(id)),
            };
            if let Some(variable) = unassigned {
                return Err(Unprintable::Unassigned(self[variable].name.clone()));
            }
        }
        Ok(text)
    }

    /// With its braces.
    pub fn print_block(&self, block: &Block, layout: Layout) -> Result<String, Unprintable> {
        let mut printer = Printer::new(self, Some(layout));
        printer.block(block)?;
        Ok(printer.text)
    }
}
