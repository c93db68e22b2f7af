//! The places at which a body may start another.

use std::collections::BTreeSet;

use super::Components;
use crate::Span;
use crate::program::{
    Block, Call, Callee, Code, Expr, ExprKind, LoopKind, Node, Program, RoutineId, StmtKind,
};

#[derive(Clone, Copy)]
pub(super) struct Site<'p> {
    pub(super) span: Span,
    pub(super) callee: RoutineId,
    /// `None` where the callee is named as a value.
    pub(super) call: Option<&'p Call>,
}

pub(super) struct SiteFinder {
    /// For each function and constant, the procedures that evaluating it may name.
    named: Vec<BTreeSet<RoutineId>>,
}

impl SiteFinder {
    pub(super) fn new(program: &Program) -> Self {
        let count = program.routines.len();
        let mut named = vec![BTreeSet::new(); count];
        let mut uses = vec![Vec::new(); count];
        for (id, routine) in program.routines() {
            let Code::Value(value) = &routine.code else { continue };
            value.walk(&mut |node| {
                match node {
                    Node::Expr(Expr { kind: ExprKind::Procedure(procedure), .. }) => {
                        named[id.0 as usize].insert(*procedure);
                    }
                    Node::Expr(expr) => uses[id.0 as usize].extend(evaluated_routine(expr)),
                    _ => {}
                }
                true
            });
        }
        let edges = (0..count).flat_map(|at| uses[at].iter().map(move |it| (at, it.0 as usize)));
        for members in Components::new(count, edges.collect()).members {
            let sources = members.iter().flat_map(|it| uses[it.0 as usize].iter().chain([it]));
            let all: BTreeSet<_> = sources.flat_map(|it| &named[it.0 as usize]).copied().collect();
            members.iter().for_each(|member| named[member.0 as usize].clone_from(&all));
        }
        Self { named }
    }

    pub(super) fn sites<'p>(&self, block: &'p Block) -> Vec<Site<'p>> {
        let mut sites = Vec::new();
        // No value flows out of an annotation or ghost code, so naming a procedure there is no call.
        let mut unreal: Vec<Span> = Vec::new();
        block.walk(&mut |node| {
            match node {
                Node::Call(call @ Call { callee: Callee::Routine(callee), .. }) => {
                    sites.push(Site { span: call.span, callee: *callee, call: Some(call) });
                }
                Node::Stmt(statement) => match &statement.kind {
                    _ if statement.is_ghost => unreal.push(statement.span),
                    StmtKind::Assert(_) | StmtKind::Assume(_) => return false,
                    StmtKind::Loop(looped) => {
                        unreal.extend(looped.invariants.iter().map(|clause| clause.span));
                        if let LoopKind::While { variant: Some(variant), .. } = &looped.kind {
                            unreal.extend(variant.components.iter().map(|it| it.span));
                        }
                    }
                    _ => {}
                },
                Node::Expr(expr) => {
                    for callee in self.named_by(expr) {
                        if !unreal.iter().any(|span| span.contains(expr.span)) {
                            sites.push(Site { span: expr.span, callee, call: None });
                        }
                    }
                }
                _ => {}
            }
            true
        });
        sites
    }

    fn named_by(&self, expr: &Expr) -> Vec<RoutineId> {
        match (&expr.kind, evaluated_routine(expr)) {
            (ExprKind::Procedure(procedure), _) => vec![*procedure],
            (_, Some(routine)) => self.named[routine.0 as usize].iter().copied().collect(),
            _ => Vec::new(),
        }
    }
}

fn evaluated_routine(expr: &Expr) -> Option<RoutineId> {
    match expr.kind {
        ExprKind::Apply { function, .. } | ExprKind::Constant(function) => Some(function),
        _ => None,
    }
}
