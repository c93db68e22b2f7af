//! What must be known of the top-level declarations before any is checked, since they may use each
//! other in any order: which constants are visible everywhere, and which functions are ghost.

use super::meaning::{Predeclared, Usage};
use super::scopes::Scopes;
use super::top_level::{Declaration, DeclarationId, Obstacle, TopLevel};
use crate::graph::{Components, Vertex, spread_back};
use crate::syntax::Node;
use crate::syntax::ast::{
    Call, ClauseKind, Domain, Expr, ExprKind, ItemKind, Name, Routine, RoutineKind, Type, TypeKind,
    Variable,
};

pub(super) struct Dependencies {
    /// Each after those that its definition uses, cycles aside.
    pub(super) order: Vec<DeclarationId>,
    pub(super) recursive_types: Vec<DeclarationId>,
    obstacles: Vec<Option<Obstacle>>,
    ghosts: Vec<Option<()>>,
}

impl Dependencies {
    pub(super) fn new(top_level: &TopLevel) -> Self {
        let is_constant = |id: DeclarationId| top_level[id].is_constant();
        let (mut edges, mut value_edges) = (Vec::new(), Vec::new());
        let (mut obstacles, mut ghosts) = (Vec::new(), Vec::new());
        for id in top_level.ids() {
            let own = Summary::of(&top_level[id], top_level);
            edges.extend(own.in_value.iter().chain(&own.in_contract).map(|&used| (id, used)));
            value_edges.extend(own.in_value.iter().map(|&used| (id, used)));
            obstacles.push(own.obstacle);
            ghosts.push(own.is_ghost.then_some(()));
        }
        spread_back(&mut ghosts, value_edges.into_iter().filter(|&(user, _)| !is_constant(user)));

        let components = Components::new(top_level.ids().len(), edges.iter().copied());
        let mut recursive_types = Vec::new();
        for id in top_level.ids().filter(|&id| components.of(id).is_cycle) {
            if is_constant(id) {
                obstacles[id.number()].get_or_insert(Obstacle::Cycle);
            } else if top_level[id].is_type() {
                recursive_types.push(id);
            }
        }
        // A function that uses a constant which it cannot see is in error; its users are not.
        edges.retain(|&(user, used)| is_constant(user) || !is_constant(used));
        spread_back(&mut obstacles, edges);
        let order = components.all.into_iter().flat_map(|component| component.members).collect();
        Self { order, recursive_types, obstacles, ghosts }
    }

    pub(super) fn obstacle(&self, constant: DeclarationId) -> Option<Obstacle> {
        self.obstacles[constant.number()]
    }

    pub(super) fn is_ghost(&self, function: DeclarationId) -> bool {
        self.ghosts[function.number()].is_some()
    }
}

/// What one declaration's own text shows.
#[derive(Default)]
struct Summary {
    /// The declarations that its definition names.
    in_value: Vec<DeclarationId>,
    /// Those that only its contract and its ghost arguments name.
    in_contract: Vec<DeclarationId>,
    is_ghost: bool,
    obstacle: Option<Obstacle>,
}

impl Summary {
    fn of<'a>(own: &Declaration<'a>, top_level: &TopLevel<'a>) -> Self {
        let declaration = &own.item.kind;
        let mut reader = Reader { top_level, locals: Scopes::default(), found: Self::default() };
        let global =
            |is_ghost| Self { is_ghost, obstacle: Some(Obstacle::Global), ..Self::default() };
        if let ItemKind::Array(array) = declaration {
            return global(array.is_ghost);
        } else if let ItemKind::Variable(variable) = declaration {
            let is_ghost =
                variable.is_ghost || takes_ghost_result(variable, own.position, top_level);
            if !variable.is_constant {
                return global(is_ghost);
            }
            variable.values.iter().for_each(|value| reader.read(Node::Expr(value)));
            reader.found.is_ghost = is_ghost;
        } else if let ItemKind::Type { definition, .. } = declaration {
            reader.read(Node::Type(definition));
        } else if let ItemKind::Routine(routine) = declaration
            && let RoutineKind::Function { body, .. } = &routine.kind
        {
            reader.function(routine, body.as_ref());
        }
        reader.found
    }
}

struct Reader<'t, 'a> {
    top_level: &'t TopLevel<'a>,
    /// Each with whether it is ghost.
    locals: Scopes<'a, bool>,
    found: Summary,
}

impl<'a> Reader<'_, 'a> {
    fn function(&mut self, function: &'a Routine, body: Option<&'a Expr>) {
        self.locals.open();
        for parameter in &function.parameters {
            self.locals.declare(&parameter.name, parameter.is_ghost);
        }
        for clause in &function.clauses {
            self.locals.open();
            if let ClauseKind::Ensures(_) = clause.kind {
                self.locals.declare_text("result", clause.span, false);
            }
            clause.exprs().iter().for_each(|expr| self.read(Node::Expr(expr)));
            self.locals.close();
        }
        self.found.in_contract.append(&mut self.found.in_value);
        self.found.is_ghost = false;
        body.into_iter().for_each(|body| self.read(Node::Expr(body)));
        self.found.obstacle = None;
    }

    fn read(&mut self, node: Node<'a>) {
        match node {
            Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => self.name(name, Usage::Value),
            Node::Type(Type { kind: TypeKind::Named(name), .. }) => self.name(name, Usage::Type),
            Node::Callee(name) => self.name(name, Usage::Callee),
            Node::Bound(name, _) => _ = self.locals.declare(name, false),
            Node::Expr(Expr { kind: ExprKind::Do { .. }, .. }) => {
                self.found.obstacle = Some(Obstacle::Effect);
            }
            Node::Expr(Expr { kind: ExprKind::Call(call), .. }) => self.call(call),
            Node::Expr(_)
            | Node::Type(_)
            | Node::Field(..)
            | Node::Item(_)
            | Node::Alternative(_) => {
                self.found.is_ghost |= matches!(node, Node::Expr(expr) if is_ghost_form(expr));
                self.locals.open();
                node.children().into_iter().for_each(|child| self.read(child));
                self.locals.close();
            }
        }
    }

    /// What is passed for a ghost parameter does not make the caller ghost.
    fn call(&mut self, call: &'a Call) {
        self.name(&call.callee, Usage::Callee);
        let is_hidden = self.locals.find(&call.callee.text).is_some();
        let callee = self.top_level.find(&call.callee, Usage::Callee).filter(|_| !is_hidden);
        let parameters = match callee.map(|id| &self.top_level[id].item.kind) {
            Some(ItemKind::Routine(routine)) => &routine.parameters[..],
            _ => &[],
        };
        for (position, argument) in call.arguments.iter().enumerate() {
            let (known, was_ghost) = (self.found.in_value.len(), self.found.is_ghost);
            self.read(Node::Expr(argument));
            if parameters.get(position).is_some_and(|parameter| parameter.is_ghost) {
                self.found.in_contract.extend(self.found.in_value.drain(known..));
                self.found.is_ghost = was_ghost;
            }
        }
    }

    fn name(&mut self, name: &Name, usage: Usage) {
        if let Some((_, is_ghost)) = self.locals.find(&name.text) {
            self.found.is_ghost |= is_ghost;
            return;
        }
        let Some(used) = self.top_level.find(name, usage) else {
            self.found.is_ghost |=
                Predeclared::named(&name.text).is_some_and(Predeclared::is_ghost);
            return;
        };
        let is_procedure = matches!(&self.top_level[used].item.kind, ItemKind::Routine(routine)
            if matches!(routine.kind, RoutineKind::Procedure { .. }));
        if is_procedure && usage == Usage::Callee {
            self.found.obstacle = Some(Obstacle::Effect);
        } else if (usage == Usage::Type) == self.top_level[used].is_type() {
            self.found.in_value.push(used);
        }
    }
}

fn takes_ghost_result(variable: &Variable, position: usize, top_level: &TopLevel) -> bool {
    if let [Expr { kind: ExprKind::Call(call), .. }] = &variable.values[..]
        && let Some(callee) = top_level.find(&call.callee, Usage::Callee)
        && let ItemKind::Routine(routine) = &top_level[callee].item.kind
        && let RoutineKind::Procedure { results, .. } = &routine.kind
    {
        return results.get(position).is_some_and(|result| result.is_ghost);
    }
    false
}

/// A form that is missing here is an internal error when a top-level function holds it.
fn is_ghost_form(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Old(_) | ExprKind::Alias(..))
        || matches!(&expr.kind, ExprKind::Quantified { bindings, .. }
            if bindings.iter().any(|binding| matches!(binding.domain, Domain::Type(_))))
}
