//! Expressions, with the parentheses that the grammar needs, and one pair after `!`.

use super::printer::{Printed, Printer};
use super::scope::{Declared, Unprintable};
use crate::characters::survives_copying;
use crate::program::{
    Argument, Associativity, Binding, Builtin, Call, Callee, Expr, ExprKind, Operator, Precedence,
    Quantifier, Reference, VarId, real_literal,
};

fn precedence(kind: &ExprKind) -> Precedence {
    match kind {
        ExprKind::If { .. } | ExprKind::Let { .. } | ExprKind::Quantified { .. } => {
            Precedence::Binder
        }
        ExprKind::Logic(connective, ..) => Operator::Logic(*connective).precedence(),
        ExprKind::Not(_) => Precedence::Not,
        ExprKind::Compare(..) => Precedence::Comparison,
        ExprKind::Arithmetic(operator, ..) => Operator::Arithmetic(*operator).precedence(),
        ExprKind::Concatenate(..) => Operator::Concatenate.precedence(),
        ExprKind::Negate(_) => Precedence::Negate,
        _ => Precedence::Primary,
    }
}

fn builtin_name(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Abs => "abs",
        Builtin::Min => "min",
        Builtin::Max => "max",
        Builtin::Wrap(word) => word.name(),
        Builtin::ToReal => "real",
        Builtin::Floor => "floor",
        Builtin::StringLength => "len",
        Builtin::Permutation => "permutation",
        Builtin::Occurrences => "occurrences",
        Builtin::Pre => "pre",
        Builtin::Post => "post",
    }
}

/// With an escape for each character that would not survive being copied.
pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '\\' | '"' | '\n' | '\t' => literal.extend(character.escape_default()),
            _ if survives_copying(character) => literal.push(character),
            _ => literal.extend(character.escape_unicode()),
        }
    }
    literal + "\""
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Printed {
        self.form(expr, true)
    }

    fn primary(&mut self, expr: &Expr) -> Printed {
        let is_primary = precedence(&expr.kind) == Precedence::Primary;
        if is_primary { self.expression(expr) } else { self.arguments([expr]) }
    }

    fn operand(
        &mut self,
        expr: &Expr,
        of: Operator,
        side: Associativity,
        is_last: bool,
    ) -> Printed {
        let is_bare = match precedence(&expr.kind) {
            Precedence::Binder => is_last && matches!(of, Operator::Logic(_)),
            own => own > of.precedence() || (own == of.precedence() && side == of.associativity()),
        };
        if is_bare { self.form(expr, is_last) } else { self.arguments([expr]) }
    }

    fn infix(&mut self, left: &Expr, operator: Operator, right: &Expr, is_last: bool) -> Printed {
        self.operand(left, operator, Associativity::Left, false)?;
        self.link(operator, right, is_last)
    }

    fn link(&mut self, operator: Operator, right: &Expr, is_last: bool) -> Printed {
        self.put(" ").put(operator.spelling()).put(" ");
        self.operand(right, operator, Associativity::Right, is_last)
    }

    /// `is_last` says that no operator follows, so that it may end in a binder.
    fn form(&mut self, expr: &Expr, is_last: bool) -> Printed {
        match &expr.kind {
            ExprKind::Int(value) => self.end(&value.to_string()),
            ExprKind::Real(value) => self.end(&real_literal(value)),
            ExprKind::Bool(value) => self.end(&value.to_string()),
            ExprKind::String(value) => self.end(&string_literal(value)),
            ExprKind::Variable(id) => self.variable(*id),
            ExprKind::Constant(id) | ExprKind::Procedure(id) => self.routine(*id),
            ExprKind::Negate(operand) => self.put("-").primary(operand),
            // `!a < b` would parse, and be misread.
            ExprKind::Not(operand) => self.put("!").primary(operand),
            ExprKind::Arithmetic(operator, left, right) => {
                self.infix(left, Operator::Arithmetic(*operator), right, is_last)
            }
            ExprKind::Concatenate(left, right) => {
                self.infix(left, Operator::Concatenate, right, is_last)
            }
            ExprKind::Logic(connective, left, right) => {
                self.infix(left, Operator::Logic(*connective), right, is_last)
            }
            ExprKind::Compare(first, links) => {
                self.operand(first, Operator::Comparison(links[0].0), Associativity::Left, false)?;
                links.iter().try_for_each(|(relation, operand)| {
                    self.link(Operator::Comparison(*relation), operand, false)
                })
            }
            ExprKind::If { condition, then, otherwise } => {
                self.put("if ").expression(condition)?;
                self.put(" then ").expression(then)?;
                self.put(" else ").expression(otherwise)
            }
            ExprKind::Let { variable, value, body } => {
                let name = self.name_apart(*variable, expr);
                self.put("let ").put(&name).put(" = ").expression(value)?;
                self.bound.push((*variable, name));
                self.put(" in ").expression(body)?;
                self.bound.pop();
                Ok(())
            }
            ExprKind::Quantified { quantifier, bindings, body } => {
                let outer = self.bound.len();
                self.put(if *quantifier == Quantifier::Forall { "forall " } else { "exists " });
                self.list(bindings, |this, binding| this.binding(binding, expr))?;
                self.put(" :: ").expression(body)?;
                self.bound.truncate(outer);
                Ok(())
            }
            ExprKind::Index { array, subscripts } => {
                self.primary(array)?;
                self.subscripts(subscripts)
            }
            ExprKind::Update { array, subscript, value } => {
                self.primary(array)?;
                self.put("[").expression(subscript)?;
                self.put(" := ").expression(value)?;
                self.end("]")
            }
            ExprKind::Length { array, dimension } => {
                let number = (*dimension > 0).then(|| Expr::int(dimension + 1));
                self.predeclared("len")?;
                self.arguments([&**array].into_iter().chain(&number))
            }
            ExprKind::Field { record, field } => {
                self.primary(record)?;
                self.put(".").end(&record.ty.fields()[*field].name)
            }
            ExprKind::Record(fields) => {
                self.put("record {").list(fields, |this, (field, value)| {
                    this.put(&expr.ty.fields()[*field].name).put(" = ").expression(value)
                })?;
                self.end("}")
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.predeclared(builtin_name(*builtin))?;
                self.arguments(arguments)
            }
            ExprKind::Apply { function, arguments } => {
                self.routine(*function)?;
                self.arguments(arguments)
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Do { block, value } => self.put("do ").braces(block, Some(value)),
            ExprKind::Old(operand) => self.put("old").arguments([&**operand]),
            ExprKind::Entry(operand) => {
                self.predeclared("entry")?;
                self.arguments([&**operand])
            }
            ExprKind::Disjoint(places) => {
                self.predeclared("disjoint")?;
                self.put("(").list(places, Self::reference)?;
                self.end(")")
            }
            ExprKind::Subscript { element, dimension } => {
                let unknown = || Unprintable::OutOfScope(self.scope[*element].name.clone());
                let first = self.scope.first_array_of(*element).ok_or_else(unknown)?;
                self.variable(first)?;
                self.put(":").variable(*element)?;
                self.put(":").end(&(dimension + 1).to_string())
            }
        }
    }

    fn binding(&mut self, Binding { variable, range }: &Binding, binder: &Expr) -> Printed {
        let name = self.name_apart(*variable, binder);
        self.put(&name);
        if let Some((low, high)) = range {
            self.put(" in ").expression(low)?;
            self.put("..").expression(high)?;
        } else {
            let ty = self.scope[*variable].ty.to_string();
            self.put(": ").put(&ty);
        }
        self.bound.push((*variable, name));
        Ok(())
    }

    /// A name for a bound variable that captures nothing which its binder mentions.
    fn name_apart(&self, variable: VarId, binder: &Expr) -> String {
        let mentioned = binder.parts().into_iter().filter_map(|part| match part.kind {
            ExprKind::Variable(id) if id != variable => {
                let bound = self.bound.iter().rfind(|(bound, _)| *bound == id);
                let outer = || self.scope.name(Declared::Variable(id)).ok();
                bound.map(|(_, name)| name.as_str()).or_else(outer)
            }
            ExprKind::Constant(id) | ExprKind::Apply { function: id, .. } => {
                Some(self.scope.spelling(Declared::Routine(id)))
            }
            _ => None,
        });
        let (mentioned, mut name) = (Vec::from_iter(mentioned), self.scope[variable].name.clone());
        while mentioned.contains(&name.as_str()) {
            name.push('_');
        }
        name
    }

    fn arguments<'e>(&mut self, arguments: impl IntoIterator<Item = &'e Expr>) -> Printed {
        self.put("(").list(arguments, Self::expression)?;
        self.end(")")
    }

    pub(super) fn subscripts(&mut self, subscripts: &[Expr]) -> Printed {
        subscripts.iter().try_for_each(|subscript| {
            self.put("[").expression(subscript)?;
            self.end("]")
        })
    }

    pub(super) fn reference(&mut self, reference: &Reference) -> Printed {
        self.variable(reference.variable)?;
        self.subscripts(&reference.subscripts)
    }

    pub(super) fn call(&mut self, call: &Call) -> Printed {
        match &call.callee {
            Callee::Routine(id) => self.routine(*id)?,
            Callee::Value(value) => self.expression(value)?,
        }
        self.put("(").list(&call.arguments, |this, argument| match argument {
            Argument::Value(value) => this.expression(value),
            Argument::Reference(reference) => this.reference(reference),
        })?;
        self.end(")")
    }
}
