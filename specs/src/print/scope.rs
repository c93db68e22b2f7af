//! What each name means at one place of a checked program.

use std::ops::Index;

use crate::Span;
use crate::program::{
    Argument, Block, Code, Expr, ExprKind, LoopKind, Node, Program, Role, RoutineId, Stmt,
    StmtKind, Type, VarId, Variable,
};

/// Why no text means the same at a place. Each name is the one at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unprintable {
    OutOfScope(String),
    Shadowed(String),
    /// An `out` parameter that may have no value yet.
    Unassigned(String),
    /// A procedure's call or a `do` block, in an annotation.
    Effect,
    /// Routines are not printed, so neither is a block that declares one.
    NestedRoutine(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Variable(VarId),
    Routine(RoutineId),
}

#[derive(Clone)]
pub struct Scope<'p> {
    pub(super) program: &'p Program,
    routine: RoutineId,
    /// Outermost first.
    declared: Vec<Declared>,
    /// The `out` parameters that some path to here may not assign.
    unassigned: Vec<VarId>,
    /// The alias groups of the alternative that holds the place.
    groups: &'p [Vec<VarId>],
    /// Their ids follow the program's.
    added: Vec<Variable>,
}

impl<'p> Scope<'p> {
    /// `place` is a statement, a loop's header or a clause of the routine, or the routine's header.
    pub fn at(program: &'p Program, routine: RoutineId, place: Span) -> Self {
        let own = &program[routine];
        let mut top: Vec<_> = program.routines().filter(|(_, top)| top.parent.is_none()).collect();
        // A file's own declaration hides the library's.
        top.sort_by_key(|(_, top)| top.span.file == place.file);
        let declared = top.into_iter().map(|(id, _)| Declared::Routine(id));
        let declared = declared.chain(own.imports.iter().copied().map(Declared::Variable));
        let (unassigned, added) = (Vec::new(), Vec::new());
        let mut scope =
            Self { program, routine, declared: declared.collect(), unassigned, groups: &[], added };
        let around = std::iter::successors(Some(routine), |&inner| {
            program[inner].parent.or((inner != program.main).then_some(program.main))
        });
        for id in Vec::from_iter(around).into_iter().rev() {
            scope.enter_routine(id, place);
        }
        scope
    }

    /// At the start of a new alternative of the procedure, with these alias groups.
    pub fn of_alternative(program: &'p Program, id: RoutineId, groups: &'p [Vec<VarId>]) -> Self {
        Self { groups, ..Self::at(program, id, program[id].header) }
    }

    fn enter_routine(&mut self, id: RoutineId, place: Span) {
        let (program, routine) = (self.program, &self.program[id]);
        let own = routine.parameters.iter().chain(&routine.results).copied();
        self.declared.extend(own.map(Declared::Variable));
        let Code::Statements { main, alternatives } = &routine.code else { return };
        let alternative = alternatives.iter().find_map(|alternative| {
            let block = alternative.block.as_ref().filter(|block| block.span.contains(place))?;
            Some((block, alternative.combination.as_ref()))
        });
        let (block, combination) = alternative.unwrap_or((main, None));
        self.groups = combination.map_or(&[], |combination| combination.groups());
        let is_out = |name: &VarId| program[*name].role == Role::Out;
        self.unassigned = routine.parameters.iter().copied().filter(is_out).collect();
        for group in self.groups.iter().filter(|group| !group.iter().all(is_out)) {
            self.unassigned.retain(|name| !group.contains(name));
        }
        self.enter_block(block, place);
        block.walk(&mut |node| self.enter(node, place));
    }

    /// Says whether the place is in the node.
    fn enter(&mut self, node: Node<'p>, place: Span) -> bool {
        let (span, blocks, bound) = match node {
            Node::Stmt(statement) => (statement.span, blocks_of(statement), index_of(statement)),
            Node::Expr(Expr { span, kind: ExprKind::Do { block, .. }, .. }) => {
                (*span, vec![block], None)
            }
            Node::Expr(Expr { span, kind: ExprKind::Let { variable, body, .. }, .. }) => {
                (*span, Vec::new(), body.span.contains(place).then_some(*variable))
            }
            Node::Expr(expr) => (expr.span, Vec::new(), None),
            Node::Call(_) | Node::Reference(_) => return true,
        };
        let is_inside = span.contains(place) && span != place;
        if span.contains(place) {
            self.declared.extend(bound.filter(|_| is_inside).map(Declared::Variable));
            blocks.into_iter().for_each(|block| self.enter_block(block, place));
        }
        is_inside
    }

    fn enter_block(&mut self, block: &Block, place: Span) {
        if !block.span.contains(place) {
            return;
        }
        for statement in &block.statements {
            let is_past = statement.span.end <= place.start;
            match statement.kind {
                StmtKind::DeclareRoutine(id) if statement.span.start <= place.start => {
                    self.declared.push(Declared::Routine(id));
                }
                StmtKind::Declare { variable, .. } | StmtKind::DeclareArray { variable, .. } => {
                    self.declared.extend(is_past.then_some(Declared::Variable(variable)));
                }
                StmtKind::DeclareResults { ref variables, .. } if is_past => {
                    self.declared.extend(variables.iter().copied().map(Declared::Variable));
                }
                _ => {}
            }
            self.unassigned.retain(|&name| !(is_past && assigns(statement, name)));
        }
    }

    /// The routine's inputs, result and locals that can be read here, outermost first.
    pub fn variables(&self) -> Vec<VarId> {
        let routine = &self.program[self.routine];
        let mut variables: Vec<_> = routine.inputs().collect();
        for declared in &self.declared {
            if let Declared::Variable(id) = *declared
                && self[id].owner == self.routine
                && !variables.contains(&id)
            {
                variables.push(id);
            }
        }
        variables.retain(|&id| self.is_assigned(id) && self.name(Declared::Variable(id)).is_ok());
        variables
    }

    /// A variable for built code to declare, under a name that hides nothing here.
    pub fn add_variable(&mut self, stem: &str, ty: Type, role: Role) -> VarId {
        let (mut name, mut number) = (stem.to_owned(), 1);
        while self.meaning(&name).is_some() {
            number += 1;
            name = format!("{stem}{number}");
        }
        let (span, owner) = (Span::UNWRITTEN, self.routine);
        self.added.push(Variable { name, span, ty, role, is_ghost: false, owner });
        VarId((self.program.variables.len() + self.added.len() - 1) as u32)
    }

    pub fn read(&self, variable: VarId) -> Expr {
        Expr::new(self[variable].ty.without_ranges(), ExprKind::Variable(variable))
    }

    pub(super) fn is_assigned(&self, variable: VarId) -> bool {
        !self.unassigned.contains(&variable)
    }

    /// The first name of the array of which this is an element here.
    pub(super) fn first_array_of(&self, element: VarId) -> Option<VarId> {
        let group = self.groups.iter().find(|group| group.contains(&element))?;
        let mut inputs = self.program[self.routine].inputs();
        inputs.find(|name| group.contains(name) && self[*name].ty.dimensions() > 0)
    }

    pub(super) fn spelling(&self, declared: Declared) -> &str {
        match declared {
            Declared::Variable(id) => &self[id].name,
            Declared::Routine(id) => &self.program[id].name,
        }
    }

    pub(super) fn meaning(&self, name: &str) -> Option<Declared> {
        self.declared.iter().copied().rfind(|&declared| self.spelling(declared) == name)
    }

    pub(super) fn name(&self, declared: Declared) -> Result<&str, Unprintable> {
        let name = self.spelling(declared);
        let is_usable = match declared {
            Declared::Variable(id) => self.may_use(id),
            Declared::Routine(_) => true,
        };
        match self.meaning(name) == Some(declared) {
            true if is_usable => Ok(name),
            false if self.declared.contains(&declared) => Err(Unprintable::Shadowed(name.into())),
            _ => Err(Unprintable::OutOfScope(name.into())),
        }
    }

    /// Of the outer routines' names, only constants need no import.
    fn may_use(&self, id: VarId) -> bool {
        let mut around = std::iter::successors(Some(self.routine), |&id| self.program[id].parent);
        self[id].owner == self.routine
            || self.program[self.routine].imports.contains(&id)
            || (self[id].role.is_constant() && around.any(|outer| outer == self[id].owner))
    }
}

impl Index<VarId> for Scope<'_> {
    type Output = Variable;

    fn index(&self, id: VarId) -> &Variable {
        let added = id.index().checked_sub(self.program.variables.len());
        added.map_or_else(|| &self.program[id], |position| &self.added[position])
    }
}

fn blocks_of(statement: &Stmt) -> Vec<&Block> {
    match &statement.kind {
        StmtKind::Block(block) => vec![block],
        StmtKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
        StmtKind::Switch { cases, default, .. } => {
            cases.iter().map(|case| &case.block).chain(default).collect()
        }
        StmtKind::Loop(looped) => vec![&looped.body],
        _ => Vec::new(),
    }
}

fn index_of(statement: &Stmt) -> Option<VarId> {
    let StmtKind::Loop(looped) = &statement.kind else { return None };
    if let LoopKind::For { index, .. } = looped.kind { Some(index) } else { None }
}

/// Whether every path through it assigns the variable or leaves. In doubt, it does not.
fn assigns(statement: &Stmt, variable: VarId) -> bool {
    let in_block = |block: &&Block| block.statements.iter().any(|inner| assigns(inner, variable));
    match &statement.kind {
        StmtKind::Assign(pairs) => {
            pairs.iter().any(|(own, _)| own.reference.variable == variable && own.fields.is_empty())
        }
        StmtKind::Havoc(variables) => variables.contains(&variable),
        // To pass it in any other way than `out`, it must have a value already.
        StmtKind::Call(call) | StmtKind::DeclareResults { call, .. } => call.arguments.iter().any(
            |argument| matches!(argument, Argument::Reference(place) if place.variable == variable),
        ),
        StmtKind::Block(_)
        | StmtKind::If { otherwise: Some(_), .. }
        | StmtKind::Switch { default: Some(_), .. } => blocks_of(statement).iter().all(in_block),
        StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) | StmtKind::Error(_) => true,
        _ => false,
    }
}
