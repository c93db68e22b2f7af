//! What must be known of the top-level declarations before any is checked, since they may use each
//! other in any order: which constants are visible everywhere, and which functions are ghost.

use std::fmt;

use super::builtins::Predeclared;
use super::graph::{components, is_cycle, spread_back};
use super::names::Usage;
use super::scopes::Scopes;
use super::top_level::TopLevel;
use crate::syntax::ast::{
    ClauseKind, Domain, Expr, ExprKind, ItemKind, Name, Routine, RoutineKind, Type, TypeKind,
};

/// What keeps a top-level constant from being visible in the whole file.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Global,
    Effect,
    Cycle,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Global => "depends on a variable",
            Self::Effect => "depends on a procedure call or `do`",
            Self::Cycle => "depends on a circular definition",
        })
    }
}

/// The numbers are positions among the top-level declarations.
pub(super) struct Survey {
    /// Each after those that its definition uses, cycles aside.
    pub(super) order: Vec<usize>,
    pub(super) recursive_types: Vec<usize>,
    pub(super) obstacles: Vec<Option<Obstacle>>,
    pub(super) is_ghost: Vec<bool>,
}

impl Survey {
    pub(super) fn new(top_level: &TopLevel) -> Self {
        let kinds: Vec<_> = top_level.declarations.iter().map(|it| &it.item.kind).collect();
        let found: Vec<_> = kinds.iter().map(|kind| Findings::of(kind, top_level)).collect();
        let successors: Vec<_> =
            found.iter().map(|it| [&it.in_value[..], &it.in_contract].concat()).collect();
        let edges = || (0..).zip(&successors).flat_map(|(from, to)| pairs(from, to));
        let is_constant = |at: usize| matches!(kinds[at], ItemKind::Variable(it) if it.is_constant);

        let mut ghosts: Vec<_> = found.iter().map(|it| it.is_ghost.then_some(())).collect();
        let value_edges = (0..).zip(&found).flat_map(|(from, it)| pairs(from, &it.in_value));
        spread_back(&mut ghosts, value_edges.filter(|&(from, _)| !is_constant(from)));

        let mut obstacles: Vec<_> = found.iter().map(|it| it.obstacle).collect();
        let mut recursive_types = Vec::new();
        let components = components(&successors);
        for &member in components.iter().filter(|it| is_cycle(it, &successors)).flatten() {
            if is_constant(member) {
                obstacles[member].get_or_insert(Obstacle::Cycle);
            } else if let ItemKind::Type { .. } = kinds[member] {
                recursive_types.push(member);
            }
        }
        // A function that uses a constant which it cannot see is in error; its users are not.
        let passes_on = |&(from, to): &(usize, usize)| is_constant(from) || !is_constant(to);
        spread_back(&mut obstacles, edges().filter(passes_on));
        Self {
            order: components.concat(),
            recursive_types,
            obstacles: (0..)
                .zip(obstacles)
                .map(|(at, it)| it.filter(|_| is_constant(at)))
                .collect(),
            is_ghost: ghosts.iter().map(Option::is_some).collect(),
        }
    }
}

fn pairs(from: usize, targets: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    targets.iter().map(move |&to| (from, to))
}

/// What one declaration's own text shows.
#[derive(Default)]
struct Findings {
    /// The declarations that its definition names.
    in_value: Vec<usize>,
    in_contract: Vec<usize>,
    is_ghost: bool,
    obstacle: Option<Obstacle>,
}

impl Findings {
    fn of<'a>(declaration: &'a ItemKind, top_level: &TopLevel<'a>) -> Self {
        let mut reader = Reader { top_level, locals: Scopes::default(), found: Self::default() };
        let global =
            |is_ghost| Self { is_ghost, obstacle: Some(Obstacle::Global), ..Self::default() };
        match declaration {
            ItemKind::Array(array) => return global(array.is_ghost),
            ItemKind::Variable(variable) if !variable.is_constant => {
                return global(variable.is_ghost);
            }
            ItemKind::Variable(constant) => {
                reader.all(&constant.value);
                reader.found.is_ghost = constant.is_ghost;
            }
            ItemKind::Type { definition, .. } => reader.ty(definition),
            ItemKind::Routine(routine) => {
                if let RoutineKind::Function { body, .. } = &routine.kind {
                    reader.function(routine, body);
                }
            }
            _ => {}
        }
        reader.found
    }
}

struct Reader<'t, 'a> {
    top_level: &'t TopLevel<'a>,
    locals: Scopes<'a, ()>,
    found: Findings,
}

impl<'a> Reader<'_, 'a> {
    fn function(&mut self, function: &'a Routine, body: &'a Expr) {
        self.locals.open();
        function.parameters.iter().for_each(|it| _ = self.locals.declare(&it.name, ()));
        for clause in &function.clauses {
            match &clause.kind {
                ClauseKind::Requires(condition) => self.expression(condition),
                ClauseKind::Variant(components) => self.all(components),
                ClauseKind::Ensures(condition) => {
                    self.locals.open();
                    self.locals.declare_text("result", clause.span, ());
                    self.expression(condition);
                    self.locals.close();
                }
                _ => {}
            }
        }
        self.found.in_contract = std::mem::take(&mut self.found.in_value);
        self.found.is_ghost = false;
        self.expression(body);
        self.found.obstacle = None;
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Named(name) => self.name(name, Usage::Type),
            TypeKind::Record(fields) => fields.iter().for_each(|(_, ty)| self.ty(ty)),
            TypeKind::Procedure(parameters) => parameters.iter().for_each(|(_, ty)| self.ty(ty)),
            TypeKind::Int | TypeKind::Bool | TypeKind::String | TypeKind::Error => {}
        }
    }

    fn name(&mut self, name: &Name, usage: Usage) {
        if self.locals.find(&name.text).is_some() {
            return;
        }
        let Some(used) = self.top_level.find(name, usage) else {
            self.found.is_ghost |= Predeclared::named(&name.text).is_some_and(|it| it.is_ghost());
            return;
        };
        let kind = &self.top_level.declarations[used].item.kind;
        let is_procedure = matches!(kind, ItemKind::Routine(routine)
            if matches!(routine.kind, RoutineKind::Procedure { .. }));
        if is_procedure && usage == Usage::Callee {
            self.found.obstacle = Some(Obstacle::Effect);
        } else if (usage == Usage::Type) == matches!(kind, ItemKind::Type { .. }) {
            self.found.in_value.push(used);
        }
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &'a Expr) {
        self.found.is_ghost |= matches!(expr.kind, ExprKind::Old(_) | ExprKind::Alias(..));
        match &expr.kind {
            ExprKind::Name(name) => self.name(name, Usage::Value),
            ExprKind::Call(call) => {
                self.name(&call.callee, Usage::Callee);
                self.all(&call.arguments);
            }
            ExprKind::Do { .. } => self.found.obstacle = Some(Obstacle::Effect),
            ExprKind::Let { name, value, body } => {
                self.expression(value);
                self.locals.open();
                self.locals.declare(name, ());
                self.expression(body);
                self.locals.close();
            }
            ExprKind::Quantified { bindings, body, .. } => {
                self.locals.open();
                for binding in bindings {
                    match &binding.domain {
                        Domain::Range { low, high } => self.all([low, high]),
                        Domain::Type(_) => self.found.is_ghost = true,
                    }
                    self.locals.declare(&binding.name, ());
                }
                self.expression(body);
                self.locals.close();
            }
            ExprKind::Paren(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Not(operand)
            | ExprKind::Old(operand)
            | ExprKind::Field { record: operand, .. } => self.expression(operand),
            ExprKind::Binary { left, right, .. }
            | ExprKind::Alias(left, right)
            | ExprKind::Index { array: left, subscript: right } => self.all([&**left, right]),
            ExprKind::If { condition: first, then: second, otherwise: third }
            | ExprKind::Update { array: first, subscript: second, value: third } => {
                self.all([&**first, second, third]);
            }
            ExprKind::Compare { first, links } => {
                self.all([&**first].into_iter().chain(links.iter().map(|(_, operand)| operand)));
            }
            ExprKind::Record(fields) => self.all(fields.iter().map(|(_, value)| value)),
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::String(_)
            | ExprKind::SubscriptOf(_)
            | ExprKind::Error => {}
        }
    }
}
