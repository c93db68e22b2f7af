//! One traversal for all who search the tree.

use super::{
    Argument, Block, Call, Callee, Code, Expr, ExprKind, LoopKind, Reference, Routine, RoutineId,
    Stmt, StmtKind,
};

#[derive(Clone, Copy, Debug)]
pub enum Node<'p> {
    Stmt(&'p Stmt),
    Expr(&'p Expr),
    Call(&'p Call),
    Reference(&'p Reference),
}

impl<'p> Node<'p> {
    /// Visits this node and, if `visit` returns true, those below it, in source order. The bodies
    /// of nested routines are not below their declarations.
    pub fn walk(self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        if visit(self) {
            self.walk_below(visit);
        }
    }

    /// The routine that this node itself calls, evaluates or names as a value.
    pub fn routine(self) -> Option<RoutineId> {
        use ExprKind::*;
        match self {
            Self::Call(super::Call { callee: Callee::Routine(callee), .. }) => Some(*callee),
            Self::Call(_) | Self::Stmt(_) | Self::Reference(_) => None,
            Self::Expr(expr) => match expr.kind {
                Apply { function: id, .. } | Constant(id) | Procedure(id) => Some(id),
                Int(_) | Real(_) | Bool(_) | String(_) | Variable(_) => None,
                Subscript { .. } | Disjoint(_) => None,
                Negate(_) | Not(_) | Arithmetic(..) | Concatenate(..) | Compare(..) => None,
                Logic(..) | If { .. } | Let { .. } | Quantified { .. } | Old(_) | Entry(_) => None,
                Index { .. } | Update { .. } | Length { .. } | Field { .. } | Record(_) => None,
                Builtin(..) | Call(_) | Do { .. } => None,
            },
        }
    }

    /// As `walk`, without this node itself.
    pub fn walk_below(self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        match self {
            Self::Stmt(statement) => walk_statement(statement, visit),
            Self::Expr(expr) => walk_expression(expr, visit),
            Self::Reference(reference) => walk_all(&reference.subscripts, visit),
            Self::Call(call) => {
                if let Callee::Value(value) = &call.callee {
                    value.walk(visit);
                }
                for argument in &call.arguments {
                    match argument {
                        Argument::Value(value) => value.walk(visit),
                        Argument::Reference(reference) => Node::Reference(reference).walk(visit),
                    }
                }
            }
        }
    }
}

impl Expr {
    pub fn walk<'p>(&'p self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        Node::Expr(self).walk(visit);
    }
}

impl Block {
    pub fn walk<'p>(&'p self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        self.statements.iter().for_each(|statement| Node::Stmt(statement).walk(visit));
    }
}

impl Routine {
    /// Walks `requires`, `ensures` and `variant`.
    pub fn walk_contract<'p>(&'p self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        walk_all(self.requires.iter().chain(&self.ensures).map(|clause| &clause.condition), visit);
        walk_all(self.variant.iter().flat_map(|variant| &variant.components), visit);
    }

    /// Walks the value, or the main body and every alternative.
    pub fn walk_code<'p>(&'p self, visit: &mut impl FnMut(Node<'p>) -> bool) {
        match &self.code {
            Code::Missing => {}
            Code::Value(value) => value.walk(visit),
            Code::Statements { main, alternatives } => {
                main.walk(visit);
                alternatives
                    .iter()
                    .flat_map(|alternative| &alternative.block)
                    .for_each(|block| block.walk(visit));
            }
        }
    }
}

fn walk_all<'p>(
    exprs: impl IntoIterator<Item = &'p Expr>,
    visit: &mut impl FnMut(Node<'p>) -> bool,
) {
    exprs.into_iter().for_each(|expr| expr.walk(visit));
}

fn walk_statement<'p>(statement: &'p Stmt, visit: &mut impl FnMut(Node<'p>) -> bool) {
    match &statement.kind {
        StmtKind::Declare { value, .. } => walk_all(value, visit),
        StmtKind::DeclareArray { lengths, literal, .. } => {
            walk_all(lengths.iter().chain(literal.iter().flat_map(|(_, all)| all)), visit);
        }
        StmtKind::Assign(pairs) => {
            pairs.iter().for_each(|(place, _)| Node::Reference(&place.reference).walk(visit));
            walk_all(pairs.iter().map(|(_, value)| value), visit);
        }
        StmtKind::Return(values) | StmtKind::Print(values) => walk_all(values, visit),
        StmtKind::Call(call) | StmtKind::DeclareResults { call, .. } => {
            Node::Call(call).walk(visit)
        }
        StmtKind::Block(block) => block.walk(visit),
        StmtKind::If { condition, then, otherwise } => {
            condition.walk(visit);
            then.walk(visit);
            otherwise.iter().for_each(|block| block.walk(visit));
        }
        StmtKind::Switch { subject, cases, default } => {
            subject.walk(visit);
            for case in cases {
                walk_all(&case.values, visit);
                case.block.walk(visit);
            }
            default.iter().for_each(|block| block.walk(visit));
        }
        StmtKind::Loop(looped) => {
            match &looped.kind {
                LoopKind::While { guard, variant } => {
                    guard.walk(visit);
                    walk_all(variant.iter().flat_map(|variant| &variant.components), visit);
                }
                LoopKind::For { low, high, step, .. } => {
                    walk_all([low, high].into_iter().chain(step.as_deref()), visit);
                }
            }
            walk_all(looped.invariants.iter().map(|clause| &clause.condition), visit);
            looped.body.walk(visit);
        }
        StmtKind::Assert(expr) | StmtKind::Assume(expr) | StmtKind::Error(expr) => expr.walk(visit),
        StmtKind::DeclareRoutine(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Havoc(_) => {
        }
    }
}

fn walk_expression<'p>(expr: &'p Expr, visit: &mut impl FnMut(Node<'p>) -> bool) {
    match &expr.kind {
        ExprKind::Int(_)
        | ExprKind::Real(_)
        | ExprKind::Bool(_)
        | ExprKind::String(_)
        | ExprKind::Variable(_)
        | ExprKind::Constant(_)
        | ExprKind::Procedure(_)
        | ExprKind::Subscript { .. } => {}
        ExprKind::Negate(operand)
        | ExprKind::Not(operand)
        | ExprKind::Old(operand)
        | ExprKind::Entry(operand)
        | ExprKind::Length { array: operand, .. }
        | ExprKind::Field { record: operand, .. } => operand.walk(visit),
        ExprKind::Arithmetic(_, left, right)
        | ExprKind::Concatenate(left, right)
        | ExprKind::Logic(_, left, right)
        | ExprKind::Let { value: left, body: right, .. } => walk_all([&**left, right], visit),
        ExprKind::Compare(first, rest) => {
            first.walk(visit);
            walk_all(rest.iter().map(|(_, operand)| operand), visit);
        }
        ExprKind::If { condition: first, then: second, otherwise: third }
        | ExprKind::Update { array: first, subscript: second, value: third } => {
            walk_all([&**first, second, third], visit);
        }
        ExprKind::Quantified { bindings, body, .. } => {
            let ranges = bindings.iter().flat_map(|binding| &binding.range);
            walk_all(ranges.flat_map(|(low, high)| [low, high]), visit);
            body.walk(visit);
        }
        ExprKind::Index { array, subscripts } => {
            array.walk(visit);
            walk_all(subscripts, visit);
        }
        ExprKind::Record(fields) => walk_all(fields.iter().map(|(_, value)| value), visit),
        ExprKind::Builtin(_, arguments) | ExprKind::Apply { arguments, .. } => {
            walk_all(arguments, visit);
        }
        ExprKind::Call(call) => Node::Call(call).walk(visit),
        ExprKind::Do { block, value } => {
            block.walk(visit);
            value.walk(visit);
        }
        ExprKind::Disjoint(references) => {
            references.iter().for_each(|reference| Node::Reference(reference).walk(visit));
        }
    }
}
