//! The quantities at a loop or a routine of which solved invariants and variants are made.

use indexmap::IndexSet;
use vcgen_specs::Span;
use vcgen_specs::print::Scope;
use vcgen_specs::program::{
    Arithmetic, Expr, ExprKind, Node, Program, Role, RoutineId, StmtKind, Type, VarId,
};

use super::outline::{compared_integers, condition_of, guard_of};

const MOST_VARIABLES: usize = 24;
const MOST_GAPS: usize = 10;

pub(super) struct Watched<'p> {
    pub(super) scope: Scope<'p>,
    /// Integers and booleans.
    pub(super) values: Vec<Expr>,
    /// The differences between the sides of the comparisons that steer the loop or routine.
    pub(super) gaps: Vec<Expr>,
}

/// Of the routine and of each of its loops, by header.
pub(super) fn in_routine(program: &Program, id: RoutineId) -> Vec<(Span, Watched<'_>)> {
    let (routine, mut found, mut conditions) = (&program[id], Vec::new(), Vec::new());
    let has_old = |name: VarId| {
        let role = program[name].role;
        role != Role::Out && !role.is_constant() && routine.inputs().any(|input| input == name)
    };
    routine.walk_code(&mut |node| {
        conditions.extend(condition_of(node));
        if let Node::Stmt(statement) = node
            && let StmtKind::Loop(looped) = &statement.kind
        {
            let mut own = Vec::from_iter(guard_of(looped));
            looped.body.walk(&mut |node| {
                own.extend(condition_of(node));
                guard_of(looped).is_some()
            });
            let scope = Scope::at(program, id, looped.header);
            let names = scope.variables();
            let innermost = &names[names.len().saturating_sub(MOST_VARIABLES)..];
            found.push((looped.header, Watched::new(scope, innermost, has_old, &own)));
        }
        true
    });
    let inputs: Vec<_> = routine.inputs().filter(|&name| program[name].role != Role::Out).collect();
    let scope = Scope::at(program, id, routine.header);
    found.push((routine.header, Watched::new(scope, &inputs, |_| false, &conditions)));
    found
}

impl<'p> Watched<'p> {
    fn new(
        scope: Scope<'p>,
        names: &[VarId],
        has_old: impl Fn(VarId) -> bool,
        conditions: &[&Expr],
    ) -> Self {
        let mut values = Vec::new();
        for &name in names {
            let value = scope.read(name);
            values.extend(matches!(value.ty, Type::Int | Type::Bool).then(|| value.clone()));
            values.extend((value.ty == Type::Int && has_old(name)).then(|| value.clone().old()));
            values.extend((0..value.ty.dimensions()).map(|at| value.clone().length(at)));
        }
        let sides = conditions.iter().flat_map(|condition| compared_integers(condition));
        let gaps = sides.map(|(left, right)| right.clone() - left.clone());
        let gaps: IndexSet<_> = gaps.filter(|gap| is_total(gap, names)).collect();
        Self { scope, values, gaps: gaps.into_iter().take(MOST_GAPS).collect() }
    }

    /// In the order of the terms in the kernel's marks.
    pub(super) fn all(&self) -> impl Iterator<Item = &Expr> {
        self.values.iter().chain(&self.gaps)
    }
}

/// Arithmetic on these names that is defined everywhere, as a variant must be.
fn is_total(expr: &Expr, names: &[VarId]) -> bool {
    expr.parts().into_iter().all(|part| match &part.kind {
        ExprKind::Variable(name) => names.contains(name),
        ExprKind::Int(_) | ExprKind::Constant(_) | ExprKind::Negate(_) => true,
        ExprKind::Length { .. } => true,
        ExprKind::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder, _, divisor) => {
            matches!(&divisor.kind, ExprKind::Int(number) if number.bits() > 0)
        }
        ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply, ..) => {
            true
        }
        _ => false,
    })
}
