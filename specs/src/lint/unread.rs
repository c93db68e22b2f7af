//! `unused-value`. A clock ticks through a body in order of evaluation. A value is unused if no read
//! comes later or shares a loop with it, or if its own block overwrites it with no read or jump
//! between.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{for_each_node, is_exempt, named};
use crate::program::{
    Argument, Block, Code, Expr, ExprKind, LoopKind, Node, Place, Program, Role, Stmt, StmtKind,
    VarId,
};
use crate::{Diagnostic, Span};

const CODE: &str = "unused-value";

pub(super) fn warnings(program: &Program) -> Vec<Diagnostic> {
    let shared = shared_variables(program);
    let mut found = Vec::new();
    for (_, routine) in program.routines() {
        let Code::Statements { main, alternatives } = &routine.code else { continue };
        for block in
            [main].into_iter().chain(alternatives.iter().flat_map(|alternative| &alternative.block))
        {
            let mut body = Body { program, shared: &shared, state: State::default() };
            body.block(block);
            let locals = body.state.locals.iter();
            found.extend(locals.flat_map(|(&id, local)| local.warnings(program, id)));
        }
    }
    found
}

/// Those that a routine other than their own can read.
fn shared_variables(program: &Program) -> FxHashSet<VarId> {
    let mut shared = FxHashSet::default();
    for (id, routine) in program.routines() {
        shared.extend(&routine.imports);
        for_each_node(routine, |node| {
            shared.extend(named(node).iter().filter(|&&name| program[name].owner != id));
        });
    }
    shared
}

type Time = usize;

struct Body<'a> {
    program: &'a Program,
    shared: &'a FxHashSet<VarId>,
    state: State,
}

#[derive(Default)]
struct State {
    now: Time,
    /// When the innermost block began.
    block: Time,
    /// When each enclosing loop began, outermost first.
    loops: Vec<Time>,
    last_jump: Time,
    locals: FxHashMap<VarId, Local>,
}

#[derive(Default)]
struct Local {
    /// How many loops enclose its declaration. They carry no value of it around.
    depth: usize,
    last_read: Option<Time>,
    stores: Vec<Store>,
}

struct Store {
    span: Span,
    time: Time,
    block: Time,
    /// No read before this time can see the value.
    visible_from: Time,
    overwritten_at: Option<Span>,
}

impl Local {
    fn warnings(&self, program: &Program, id: VarId) -> Vec<Diagnostic> {
        let variable = &program[id];
        let name = &variable.name;
        if self.last_read.is_none() && variable.role != Role::ValueParameter {
            let warning =
                Diagnostic::warning(CODE, variable.span, format!("`{name}` is never read"));
            return vec![warning.with_help(format!("remove it, or name it `_{name}`"))];
        }
        let is_unused = |store: &&Store| {
            store.overwritten_at.is_some() || self.last_read < Some(store.visible_from)
        };
        let warn = |store: &Store| {
            let message = format!("the value given to `{name}` is never read");
            let warning = Diagnostic::warning(CODE, store.span, message);
            match store.overwritten_at {
                Some(span) => warning.with_label(span, "overwritten here"),
                None if variable.role == Role::ValueParameter => {
                    warning.with_help(format!("`{name}` is a copy; `&` passes by reference"))
                }
                None => warning,
            }
        };
        self.stores.iter().filter(is_unused).map(warn).collect()
    }
}

impl Body<'_> {
    fn tick(&mut self) -> Time {
        self.state.now += 1;
        self.state.now
    }

    fn block(&mut self, block: &Block) {
        let start = self.tick();
        let outer = std::mem::replace(&mut self.state.block, start);
        block.walk(&mut |node| self.visit(node));
        self.state.block = outer;
    }

    fn evaluate<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| expr.walk(&mut |node| self.visit(node)));
    }

    fn visit(&mut self, node: Node<'_>) -> bool {
        match node {
            Node::Stmt(statement) => return self.statement(statement),
            Node::Expr(Expr { kind: ExprKind::Do { block, value }, .. }) => {
                self.block(block);
                self.evaluate([&**value]);
            }
            Node::Expr(Expr { kind: ExprKind::Index { array, subscripts }, .. }) => {
                self.evaluate(subscripts.iter().chain([&**array]));
            }
            Node::Call(call) => {
                node.walk_below(&mut |below| self.visit(below));
                // The callee reads its references after the effects of every argument.
                for argument in &call.arguments {
                    if let Argument::Reference(reference) = argument {
                        self.read(reference.variable);
                    }
                }
            }
            Node::Expr(_) | Node::Reference(_) => {
                named(node).iter().for_each(|&variable| self.read(variable));
                return true;
            }
        }
        false
    }

    /// Returns whether its parts are still to be visited.
    fn statement(&mut self, statement: &Stmt) -> bool {
        match &statement.kind {
            StmtKind::Declare { variable, value } => {
                self.evaluate(value);
                self.declare(*variable);
                if let Some(value) = value.as_ref().filter(|value| !is_placeholder(value)) {
                    self.store(*variable, value.span, true);
                }
            }
            StmtKind::DeclareArray { variable, .. } => {
                self.declare(*variable);
                return true;
            }
            StmtKind::DeclareResults { variables, .. } => {
                variables.iter().for_each(|&variable| self.declare(variable));
                return true;
            }
            StmtKind::Assign(pairs) => {
                self.evaluate(pairs.iter().flat_map(|(place, _)| &place.reference.subscripts));
                self.evaluate(pairs.iter().map(|(_, value)| value));
                for (Place { reference, fields }, _) in pairs {
                    let is_whole = reference.subscripts.is_empty() && fields.is_empty();
                    self.store(reference.variable, statement.span, is_whole);
                }
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                self.evaluate([condition]);
                [then].into_iter().chain(otherwise).for_each(|block| self.block(block));
            }
            StmtKind::Switch { subject, cases, default } => {
                self.evaluate(
                    [subject].into_iter().chain(cases.iter().flat_map(|case| &case.values)),
                );
                cases
                    .iter()
                    .map(|case| &case.block)
                    .chain(default)
                    .for_each(|block| self.block(block));
            }
            StmtKind::Loop(looped) => {
                let start = self.tick();
                self.state.loops.push(start);
                self.evaluate(looped.invariants.iter().map(|clause| &clause.condition));
                match &looped.kind {
                    LoopKind::While { guard, variant } => {
                        self.evaluate(
                            variant.iter().flat_map(|variant| &variant.components).chain([guard]),
                        );
                    }
                    LoopKind::For { low, high, step, .. } => {
                        self.evaluate([low, high].into_iter().chain(step.as_deref()));
                    }
                }
                self.block(&looped.body);
                self.state.loops.pop();
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) => {
                Node::Stmt(statement).walk_below(&mut |node| self.visit(node));
                self.state.last_jump = self.tick();
            }
            _ => return true,
        }
        false
    }

    fn declare(&mut self, variable: VarId) {
        if self.is_watched(variable) {
            let local = Local { depth: self.state.loops.len(), ..Local::default() };
            self.state.locals.insert(variable, local);
        }
    }

    fn is_watched(&self, variable: VarId) -> bool {
        !self.shared.contains(&variable) && !is_exempt(self.program, variable)
    }

    /// A by-value parameter has no declaration in the body, so it is added at its first use.
    fn local(&mut self, variable: VarId) -> Option<&mut Local> {
        if self.program[variable].role == Role::ValueParameter && self.is_watched(variable) {
            return Some(self.state.locals.entry(variable).or_default());
        }
        self.state.locals.get_mut(&variable)
    }

    fn read(&mut self, variable: VarId) {
        let now = self.tick();
        if let Some(local) = self.local(variable) {
            local.last_read = Some(now);
        }
    }

    fn store(&mut self, variable: VarId, span: Span, is_whole: bool) {
        let time = self.tick();
        let Some(depth) = self.local(variable).map(|local| local.depth) else { return };
        let State { block, last_jump, .. } = self.state;
        let visible_from = self.state.loops.get(depth).copied().unwrap_or(time);
        let Some(local) = self.local(variable) else { return };
        if let Some(earlier) = local.stores.last_mut()
            && is_whole
            && earlier.block == block
            && earlier.time > last_jump.max(local.last_read.unwrap_or(0))
        {
            earlier.overwritten_at = Some(span);
        }
        local.stores.push(Store { span, time, block, visible_from, overwritten_at: None });
    }
}

/// An initial value that may be there only to give the variable a type.
fn is_placeholder(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::String(_) | ExprKind::Procedure(_) => true,
        ExprKind::Real(_) => true,
        ExprKind::Negate(operand) => is_placeholder(operand),
        ExprKind::Record(fields) => fields.iter().all(|(_, value)| is_placeholder(value)),
        _ => false,
    }
}
