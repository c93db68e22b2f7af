//! One traversal of the syntax tree, for all who search it.

use super::ast::*;
use crate::Span;

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Item(&'a Item),
    Alternative(&'a Alternative),
    Expr(&'a Expr),
    Type(&'a Type),
    Callee(&'a Name),
    /// A parameter, a result, a `for` index or a name bound in an expression, with the text that
    /// introduces it. In an expression, its scope is the later children of its parent.
    Bound(&'a Name, Span),
    Field(&'a Name, FieldRole),
}

/// Why a record's field is named.
#[derive(Clone, Copy, Debug)]
pub enum FieldRole {
    /// `record {x: int}`
    Declared { ty: Span },
    /// `record {x = 1}`
    Given,
    /// `r.x`
    Read,
    /// `r.x := 1`, after so many other fields.
    Assigned { depth: usize },
}

impl<'a> Node<'a> {
    /// The nodes directly below this one.
    pub fn children(self) -> Vec<Node<'a>> {
        let mut children = Children(Vec::new());
        match self {
            Self::Item(item) => children.of_item(item),
            Self::Alternative(alternative) => children.blocks(&alternative.block),
            Self::Expr(expr) => children.of_expr(expr),
            Self::Type(ty) => children.of_type(ty),
            Self::Callee(_) | Self::Bound(..) | Self::Field(..) => {}
        }
        children.0
    }
}

struct Children<'a>(Vec<Node<'a>>);

impl<'a> Children<'a> {
    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        self.0.extend(exprs.into_iter().map(Node::Expr));
    }

    fn blocks(&mut self, blocks: impl IntoIterator<Item = &'a Block>) {
        self.0.extend(blocks.into_iter().flat_map(|block| &block.items).map(Node::Item));
    }

    fn of_item(&mut self, item: &'a Item) {
        use ItemKind::*;
        match &item.kind {
            Variable(variable) => {
                self.0.extend(variable.ty.iter().map(Node::Type));
                self.exprs(&variable.values);
            }
            Array(array) => {
                self.exprs(&array.lengths);
                self.0.push(Node::Type(&array.element));
                array.literal.iter().for_each(|literal| self.literal(literal));
            }
            Routine(routine) => self.routine(routine),
            Type { definition, .. } => self.0.push(Node::Type(definition)),
            Assign { places, values } => {
                places.iter().for_each(|place| self.place(place));
                self.exprs(values);
            }
            Update { place, value, .. } => {
                self.place(place);
                self.exprs([value]);
            }
            Call(call) => self.call(call),
            Block(block) => self.blocks([block]),
            If(statement) => self.branches(statement),
            While(looped) => {
                self.exprs([&looped.guard]);
                self.exprs(looped.clauses.iter().flat_map(Clause::exprs));
                self.blocks([&looped.body]);
            }
            For(looped) => {
                self.exprs([&looped.low, &looped.high].into_iter().chain(&looped.step));
                self.0.push(Node::Bound(&looped.index, looped.header));
                self.exprs(looped.clauses.iter().flat_map(Clause::exprs));
                self.blocks([&looped.body]);
            }
            Switch(switch) => {
                self.exprs([&switch.subject]);
                for case in &switch.cases {
                    self.exprs(&case.values);
                    self.blocks([&case.block]);
                }
                self.blocks(&switch.default);
            }
            Assert(expr) | Assume(expr) | Fail(expr) => self.exprs([expr]),
            Return(values) | Print(values) => self.exprs(values),
            Include { .. } | Skip | Break | Continue | Havoc(_) | Error => {}
        }
    }

    fn place(&mut self, place: &'a Place) {
        let mut depth = 0;
        for selector in &place.selectors {
            self.0.push(match selector {
                Selector::Subscript { value, .. } => Node::Expr(value),
                Selector::Field(name) => Node::Field(name, FieldRole::Assigned { depth }),
            });
            depth += usize::from(matches!(selector, Selector::Field(_)));
        }
    }

    fn parameters(&mut self, parameters: &'a [Parameter]) {
        for Parameter { ty, name, span, .. } in parameters {
            self.0.extend([Node::Type(ty), Node::Bound(name, *span)]);
        }
    }

    fn routine(&mut self, routine: &'a Routine) {
        self.parameters(&routine.parameters);
        self.exprs(routine.clauses.iter().flat_map(Clause::exprs));
        match &routine.kind {
            RoutineKind::Function { result, body } => {
                self.0.push(Node::Type(result));
                self.exprs(body);
            }
            RoutineKind::Lemma { body } => self.blocks(body),
            RoutineKind::Procedure { results, body, alternatives, .. } => {
                self.parameters(results);
                self.blocks(body);
                self.0.extend(alternatives.iter().map(Node::Alternative));
            }
        }
    }

    fn branches(&mut self, statement: &'a If) {
        self.exprs([&statement.condition]);
        self.blocks([&statement.then]);
        match &statement.otherwise {
            Some(Else::Block(block)) => self.blocks([block]),
            Some(Else::If { statement, .. }) => self.branches(statement),
            None => {}
        }
    }

    fn literal(&mut self, literal: &'a Literal) {
        for element in &literal.elements {
            match element {
                Element::Value(value) => self.exprs([value]),
                Element::Row(row) => self.literal(row),
            }
        }
    }

    fn call(&mut self, call: &'a Call) {
        self.0.push(Node::Callee(&call.callee));
        self.exprs(&call.arguments);
    }

    fn of_expr(&mut self, expr: &'a Expr) {
        use ExprKind::*;
        match &expr.kind {
            Int(_) | Real(_) | Bool(_) | String(_) | Name(_) | SubscriptOf(_) | Error => {}
            Paren(inner) | Negate(inner) | Complement(inner) | Not(inner) | Old(inner) => {
                self.exprs([&**inner])
            }
            Binary { left, right, .. } | Alias(left, right) => self.exprs([&**left, right]),
            Compare { first, links } => {
                self.exprs([&**first].into_iter().chain(links.iter().map(|(_, operand)| operand)));
            }
            If { condition, then, otherwise } => self.exprs([&**condition, then, otherwise]),
            Let { name, value, body } => {
                let bound = Node::Bound(name, expr.span.to(name.span));
                self.0.extend([Node::Expr(value), bound, Node::Expr(body)]);
            }
            Quantified { bindings, body, .. } => {
                for binding in bindings {
                    match &binding.domain {
                        Domain::Range { low, high } => self.exprs([low, high]),
                        Domain::Type(ty) => self.0.push(Node::Type(ty)),
                    }
                    self.0.push(Node::Bound(&binding.name, binding.span));
                }
                self.exprs([&**body]);
            }
            Index { array, subscript } => self.exprs([&**array, subscript]),
            Update { array, subscript, value } => self.exprs([&**array, subscript, value]),
            Field { record, field } => {
                self.0.extend([Node::Expr(record), Node::Field(field, FieldRole::Read)]);
            }
            Record(fields) => {
                for (name, value) in fields {
                    self.0.extend([Node::Field(name, FieldRole::Given), Node::Expr(value)]);
                }
            }
            Call(call) => self.call(call),
            Do { block, value } => {
                self.blocks([block]);
                self.exprs([&**value]);
            }
        }
    }

    fn of_type(&mut self, ty: &'a Type) {
        use TypeKind::*;
        match &ty.kind {
            Int | Bool | String | Named(_) | Error => {}
            Applied(call) => self.exprs(&call.arguments),
            Record(fields) => {
                for (name, ty) in fields {
                    let role = FieldRole::Declared { ty: ty.span };
                    self.0.extend([Node::Field(name, role), Node::Type(ty)]);
                }
            }
            Procedure(parameters) => self.0.extend(parameters.iter().map(|(_, ty)| Node::Type(ty))),
        }
    }
}
