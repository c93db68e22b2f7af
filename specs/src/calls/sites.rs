//! The places at which a body may start another.

use std::collections::BTreeSet;

use crate::Span;
use crate::graph::{Component, Components};
use crate::program::{
    Block, Call, Callee, Code, Expr, ExprKind, LoopKind, Node, Program, RoutineId, Stmt, StmtKind,
};

#[derive(Clone, Copy)]
pub(super) struct CallSite<'p> {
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
                if let Node::Expr(Expr { kind: ExprKind::Procedure(procedure), .. }) = node {
                    named[id.index()].insert(*procedure);
                } else {
                    uses[id.index()].extend(node.routine());
                }
                true
            });
        }
        let uses_of = |user: RoutineId| uses[user.index()].iter().map(move |&used| (user, used));
        let edges = program.routines().flat_map(|(id, _)| uses_of(id));
        for Component { members, .. } in Components::new(count, edges).all {
            let sources = members.iter().flat_map(|id| uses[id.index()].iter().chain([id]));
            let all: BTreeSet<_> = sources.flat_map(|id| &named[id.index()]).copied().collect();
            members.iter().for_each(|member| named[member.index()].clone_from(&all));
        }
        Self { named }
    }

    pub(super) fn sites<'p>(&self, block: &'p Block) -> Vec<CallSite<'p>> {
        let mut sites = Vec::new();
        // No value flows out of an annotation or ghost code, so naming a procedure there is no call.
        let mut unreal: Vec<Span> = Vec::new();
        block.walk(&mut |node| {
            match node {
                Node::Call(call @ Call { callee: Callee::Routine(callee), .. }) => {
                    sites.push(CallSite { span: call.span, callee: *callee, call: Some(call) });
                }
                Node::Stmt(statement) if statement.is_ghost => unreal.push(statement.span),
                Node::Stmt(Stmt { kind: StmtKind::Assert(_) | StmtKind::Assume(_), .. }) => {
                    return false;
                }
                Node::Stmt(Stmt { kind: StmtKind::Loop(looped), .. }) => {
                    unreal.extend(looped.invariants.iter().map(|clause| clause.span));
                    if let LoopKind::While { variant: Some(variant), .. } = &looped.kind {
                        unreal.extend(variant.components.iter().map(|term| term.span));
                    }
                }
                Node::Expr(expr) => {
                    for callee in self.named_by(expr) {
                        if !unreal.iter().any(|span| span.contains(expr.span)) {
                            sites.push(CallSite { span: expr.span, callee, call: None });
                        }
                    }
                }
                Node::Stmt(_) | Node::Call(_) | Node::Reference(_) => {}
            }
            true
        });
        sites
    }

    fn named_by(&self, expr: &Expr) -> Vec<RoutineId> {
        if let ExprKind::Procedure(procedure) = expr.kind {
            return vec![procedure];
        }
        let evaluated = Node::Expr(expr).routine();
        evaluated.iter().flat_map(|id| &self.named[id.index()]).copied().collect()
    }
}
