//! The bodies worth trying under one combination.

use std::collections::{BTreeMap, BTreeSet};

use vcgen_specs::Span;
use vcgen_specs::print::Scope;
use vcgen_specs::program::{
    Argument, Block, Call, Callee, Clause, Expr, ExprKind, Loop, LoopId, LoopKind, Reference, Role,
    StmtKind, Type, VarId,
};

use super::overlap::{Overlap, assign, whole};

pub(super) enum Body<'p> {
    Same,
    /// The scope has the block's locals.
    Block(Scope<'p>, Block),
}

/// From the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Same,
    Skip,
    CopyInputs,
    CopyResults,
    CopyBoth,
}

/// Cheapest first.
pub(super) fn candidates<'p>(overlap: &'p Overlap) -> Vec<(Method, Body<'p>)> {
    let skip = Body::Block(overlap.scope(), Block::from_iter([]));
    let mut all = vec![(Method::Same, Body::Same), (Method::Skip, skip)];
    let mut offered = Vec::new();
    let is_written = |name: &VarId| overlap.routine.frame.contains(name);
    let (written, read): (Vec<_>, Vec<_>) = overlap.parameters().partition(is_written);
    let last_first: Vec<_> = written.iter().rev().copied().collect();
    // With several results in one place, the order decides which of them stays.
    let orders = [[&written, &read], [&last_first, &read], [&read, &written], [&read, &last_first]];
    for order in orders {
        let moved = displaced(overlap, order.into_iter().flatten().copied());
        let results: Vec<_> = moved.iter().copied().filter(is_written).collect();
        let method = match results.len() {
            0 => Method::CopyInputs,
            count if count == moved.len() => Method::CopyResults,
            _ => Method::CopyBoth,
        };
        let mut offer = |method, results: &[VarId]| {
            let plan = (BTreeSet::from_iter(moved.clone()), results.to_vec());
            if !offered.contains(&plan) {
                offered.push(plan);
                all.push((method, call_apart(overlap, &moved, results)));
            }
        };
        offer(method, &results);
        // The main body may use a name as scratch space, whose last value nobody needs.
        offer(Method::CopyInputs, &[]);
    }
    all.sort_by_key(|&(method, _)| method);
    all
}

/// The parameters that need a local, if each in turn stays unless it overlaps a name that has.
/// An import cannot move. So the call has no aliases, and runs the main body.
fn displaced(overlap: &Overlap, order: impl Iterator<Item = VarId>) -> Vec<VarId> {
    let (mut staying, mut moved) = (overlap.routine.imports.clone(), Vec::new());
    for name in order {
        let clashes = staying.iter().any(|&other| overlap.combination.overlap(name, other));
        if clashes { moved.push(name) } else { staying.push(name) }
    }
    moved
}

/// Calls the procedure with locals for `moved`, and copies back those of `results`.
fn call_apart<'p>(overlap: &'p Overlap, moved: &[VarId], results: &[VarId]) -> Body<'p> {
    let Overlap { program, routine, .. } = *overlap;
    let (mut scope, mut statements) = (overlap.scope(), Vec::new());
    let (mut arguments, mut locals) = (Vec::new(), BTreeMap::new());
    for &name in &routine.parameters {
        let parameter = &program[name];
        arguments.push(if moved.contains(&name) {
            let purpose = if results.contains(&name) { "new" } else { "copy" };
            let stem = format!("{}_{purpose}", parameter.name);
            let variable = scope.add_variable(&stem, parameter.ty.clone(), Role::Variable);
            let value = (parameter.role != Role::Out).then(|| overlap.value(name));
            statements.push(StmtKind::Declare { variable, value });
            locals.insert(name, variable);
            Argument::Reference(whole(variable))
        } else if parameter.role.is_reference() {
            Argument::Reference(overlap.place(name))
        } else {
            Argument::Value(program.read(name))
        });
    }
    let call = Call { span: Span::UNWRITTEN, callee: Callee::Routine(overlap.id), arguments };
    let mut returned = Vec::new();
    statements.push(match routine.results[..] {
        [] => StmtKind::Call(call),
        [result] if !program[result].is_ghost && program[result].ty.dimensions() == 0 => assign(
            whole(result),
            Expr { kind: ExprKind::Call(call.into()), ..program.read(result) },
        ),
        _ => {
            for own in routine.results.iter().map(|&result| &program[result]) {
                returned.push(scope.add_variable(
                    &format!("{}_new", own.name),
                    own.ty.clone(),
                    Role::Constant,
                ));
            }
            StmtKind::DeclareResults { variables: returned.clone(), call }
        }
    });
    for &name in results {
        statements.push(copy(&mut scope, overlap.place(name), locals[&name]));
    }
    if !returned.is_empty() {
        statements.push(StmtKind::Return(returned.iter().map(|&own| scope.read(own)).collect()));
    }
    Body::Block(scope, Block::from_iter(statements))
}

/// An array takes a loop for each dimension, and each loop repeats the invariants around it.
fn copy(scope: &mut Scope, mut target: Reference, source: VarId) -> StmtKind {
    let dimensions = scope[source].ty.dimensions();
    let [indices, bound] = [["i", "j", "k"], ["p", "q", "r"]].map(|letters| {
        let stems = (0..dimensions).map(|at| letters[at % 3].to_owned() + &"_".repeat(at / 3));
        Vec::from_iter(stems.map(|stem| scope.add_variable(&stem, Type::Int, Role::Constant)))
    });
    let (to, from) = (scope.read(target.variable), scope.read(source));
    let read = |names: &[VarId]| Vec::from_iter(names.iter().map(|&name| scope.read(name)));
    let copied_before = |level: usize| {
        let last = |at: usize| match at == level {
            true => scope.read(indices[at]) - Expr::int(1),
            false => to.clone().length(at),
        };
        let ranges = (level..dimensions).map(|at| (bound[at], (Expr::int(1), last(at))));
        let subscripts = [read(&indices[..level]), read(&bound[level..])].concat();
        let [new, old] = [&to, &from].map(|array| array.clone().element(subscripts.clone()));
        Clause { span: Span::UNWRITTEN, condition: Expr::forall(ranges, new.equals(old)) }
    };
    target.subscripts.extend(read(&indices));
    let innermost = assign(target, from.clone().element(read(&indices)));
    (0..dimensions).rev().fold(innermost, |body, level| {
        let (index, low, high) = (indices[level], Expr::int(1), to.clone().length(level));
        StmtKind::Loop(Box::new(Loop {
            id: LoopId::UNWRITTEN,
            header: Span::UNWRITTEN,
            kind: LoopKind::For { index, low, high, step: None },
            invariants: (0..=level).map(copied_before).collect(),
            body: Block::from_iter([body]),
        }))
    })
}
