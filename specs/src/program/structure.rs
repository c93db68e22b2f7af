//! Expressions as values: compared wherever they were written, and rewritten part by part.

use std::hash::{Hash, Hasher};

use super::{Block, Call, Expr, ExprKind, Node, Reference, VarId};

macro_rules! compared_by {
    ($type:ty: $($field:ident),*) => {
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&*
            }
        }

        impl Eq for $type {}

        impl Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                $(self.$field.hash(state);)*
            }
        }
    };
}
compared_by!(Expr: ty, kind);
compared_by!(Reference: variable, subscripts);
// What has effects is equal only to itself.
compared_by!(Call: span);
compared_by!(Block: span);

impl Expr {
    /// The expressions just below this one, but for those in a procedure's call or a statement.
    fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Int(_)
            | ExprKind::Real(_)
            | ExprKind::Bool(_)
            | ExprKind::String(_)
            | ExprKind::Variable(_)
            | ExprKind::Constant(_)
            | ExprKind::Procedure(_)
            | ExprKind::Subscript { .. }
            | ExprKind::Call(_) => Vec::new(),
            ExprKind::Negate(operand)
            | ExprKind::Not(operand)
            | ExprKind::Old(operand)
            | ExprKind::Entry(operand)
            | ExprKind::Length { array: operand, .. }
            | ExprKind::Field { record: operand, .. }
            | ExprKind::Do { value: operand, .. } => vec![operand],
            ExprKind::Arithmetic(_, left, right)
            | ExprKind::Concatenate(left, right)
            | ExprKind::Logic(_, left, right)
            | ExprKind::Let { value: left, body: right, .. } => vec![left, right],
            ExprKind::If { condition: first, then: second, otherwise: third }
            | ExprKind::Update { array: first, subscript: second, value: third } => {
                vec![first, second, third]
            }
            ExprKind::Compare(first, links) => {
                [&mut **first].into_iter().chain(links.iter_mut().map(|link| &mut link.1)).collect()
            }
            ExprKind::Quantified { bindings, body, .. } => {
                let ranges = bindings.iter_mut().flat_map(|binding| &mut binding.range);
                ranges.flat_map(|(low, high)| [low, high]).chain([&mut **body]).collect()
            }
            ExprKind::Index { array, subscripts } => {
                [&mut **array].into_iter().chain(subscripts).collect()
            }
            ExprKind::Record(fields) => fields.iter_mut().map(|field| &mut field.1).collect(),
            ExprKind::Builtin(_, arguments) | ExprKind::Apply { arguments, .. } => {
                arguments.iter_mut().collect()
            }
            ExprKind::Disjoint(places) => {
                places.iter_mut().flat_map(|place| &mut place.subscripts).collect()
            }
        }
    }

    /// A copy in which each outermost part that has a replacement is replaced. Nothing is captured,
    /// since no two declarations share an id.
    pub fn replacing(&self, replacement: &impl Fn(&Self) -> Option<Self>) -> Self {
        let mut copy = self.clone();
        let mut pending = vec![&mut copy];
        while let Some(part) = pending.pop() {
            match replacement(part) {
                Some(new) => *part = new,
                None => pending.extend(part.operands_mut()),
            }
        }
        copy
    }

    /// This expression and all those in it, in source order.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.walk(&mut |node| {
            if let Node::Expr(part) = node {
                parts.push(part);
            }
            true
        });
        parts
    }

    /// The variable of each read in it, bound ones included.
    pub fn reads(&self) -> impl Iterator<Item = VarId> {
        self.parts().into_iter().filter_map(Self::as_variable)
    }

    pub fn has_effects(&self) -> bool {
        let mut found = false;
        self.walk(&mut |node| {
            found |= matches!(
                node,
                Node::Expr(Self { kind: ExprKind::Call(_) | ExprKind::Do { .. }, .. })
            );
            !found
        });
        found
    }

    pub fn as_variable(&self) -> Option<VarId> {
        if let ExprKind::Variable(variable) = self.kind { Some(variable) } else { None }
    }
}
