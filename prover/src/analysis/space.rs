//! The quantities that a routine's analysis follows.

use rustc_hash::FxHashSet;

use super::linear::Dimension;
use vcgen_specs::program::{
    Argument, Callee, ExprKind, LoopKind, Node, Passing, Program, Role, Routine, StmtKind, VarId,
};

const MOST_QUANTITIES: usize = 40;

/// Dimensions for the parts of one statement that are not linear.
pub(super) const TEMPORARIES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Value(VarId),
    Old(VarId),
    Length(VarId, usize),
    /// The end of the range of the `for` loop with this index.
    Last(VarId),
}

impl Quantity {
    pub(super) fn variable(self) -> VarId {
        let (Self::Value(variable)
        | Self::Old(variable)
        | Self::Length(variable, _)
        | Self::Last(variable)) = self;
        variable
    }
}

/// The constant term, then the quantities, then the temporaries.
pub(super) struct Space(Vec<Quantity>);

impl Space {
    pub(super) fn new(program: &Program, routine: &Routine) -> Self {
        let mut variables: Vec<_> =
            routine.inputs().chain(routine.results.iter().copied()).collect();
        let (mut written, mut in_loops) = (FxHashSet::default(), FxHashSet::default());
        let mut indices = FxHashSet::default();
        routine.walk_code(&mut |node| {
            written.extend(writes(program, node));
            match statement_kind(node) {
                Some(
                    StmtKind::Declare { variable, .. } | StmtKind::DeclareArray { variable, .. },
                ) => variables.push(*variable),
                Some(StmtKind::DeclareResults { variables: own, .. }) => variables.extend(own),
                Some(StmtKind::Loop(looped)) => {
                    if let LoopKind::For { index, .. } = looped.kind {
                        variables.push(index);
                        indices.insert(index);
                        in_loops.insert(index);
                    }
                    note_reads(node, &mut in_loops);
                }
                _ => {}
            }
            true
        });
        let inputs: FxHashSet<_> = routine.inputs().collect();
        let mut quantities = Vec::new();
        for variable in variables {
            let ty = &program[variable].ty;
            quantities.extend(
                (0..ty.dimensions()).map(|dimension| Quantity::Length(variable, dimension)),
            );
            if ty.is_integer() {
                let has_old = inputs.contains(&variable) && program[variable].role != Role::Out;
                let is_changed = has_old && written.contains(&variable);
                quantities.extend(is_changed.then_some(Quantity::Old(variable)));
                quantities.extend(indices.contains(&variable).then_some(Quantity::Last(variable)));
                quantities.push(Quantity::Value(variable));
            }
        }
        if quantities.len() > MOST_QUANTITIES {
            quantities.sort_by_key(|quantity| !in_loops.contains(&quantity.variable()));
            quantities.truncate(MOST_QUANTITIES);
        }
        // Equalities define later dimensions by earlier ones, so what changes comes last.
        quantities.sort_by_key(
            |quantity| matches!(quantity, Quantity::Value(name) if written.contains(name)),
        );
        Self(quantities)
    }

    pub(super) fn size(&self) -> usize {
        self.temporary(TEMPORARIES)
    }

    pub(super) fn temporary(&self, number: usize) -> Dimension {
        1 + self.0.len() + number
    }

    pub(super) fn find(&self, quantity: Quantity) -> Option<Dimension> {
        self.quantities().find(|pair| pair.1 == quantity).map(|pair| pair.0)
    }

    pub(super) fn quantities(&self) -> impl Iterator<Item = (Dimension, Quantity)> {
        (1..).zip(self.0.iter().copied())
    }
}

pub(super) fn statement_kind(node: Node<'_>) -> Option<&StmtKind> {
    if let Node::Stmt(statement) = node { Some(&statement.kind) } else { None }
}

/// Leaves out inner loops, so that a nest is read once.
fn note_reads(looped: Node, reads: &mut FxHashSet<VarId>) {
    let mut loops = 0;
    looped.walk(&mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Variable(variable) = expr.kind
        {
            reads.insert(variable);
        }
        let is_loop = matches!(statement_kind(node), Some(StmtKind::Loop(_)));
        loops += usize::from(is_loop);
        !is_loop || loops == 1
    });
}

/// The names through which this node itself may write.
pub(super) fn writes(program: &Program, node: Node) -> Vec<VarId> {
    let call = match (node, statement_kind(node)) {
        (Node::Call(call), _) => call,
        (_, Some(StmtKind::Assign(pairs))) => {
            return pairs.iter().map(|(place, _)| place.reference.variable).collect();
        }
        (_, Some(StmtKind::Havoc(variables))) => return variables.clone(),
        _ => return Vec::new(),
    };
    let mut written = Vec::new();
    let changes: Vec<bool> = match &call.callee {
        Callee::Routine(id) => {
            let callee = &program[*id];
            written.extend(callee.imports.iter().filter(|import| callee.frame.contains(import)));
            callee.parameters.iter().map(|parameter| callee.frame.contains(parameter)).collect()
        }
        Callee::Value(value) => value
            .ty
            .parameters()
            .iter()
            .map(|parameter| parameter.0 != Passing::ConstantReference)
            .collect(),
    };
    for (argument, changes) in call.arguments.iter().zip(changes) {
        if let (Argument::Reference(reference), true) = (argument, changes) {
            written.push(reference.variable);
        }
    }
    written
}
