//! What procedures and loops can write.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{
    Argument, Call, Callee, Code, LoopKind, Node, Passing, Program, Role, RoutineId, RoutineKind,
    Stmt, StmtKind, VarId,
};

/// A name in a routine's frame.
type Framed = (RoutineId, VarId);

pub(super) fn infer(program: &mut Program) {
    let framed = frames(program);
    let mut loops = Loops { program, framed: &framed, writes: program.loop_writes.clone() };
    for (_, routine) in program.routines() {
        routine.walk_code(&mut |node| loops.visit(node, &mut Vec::new()));
    }
    program.loop_writes = loops.writes;
    for (id, routine) in (0..).map(RoutineId).zip(&mut program.routines) {
        routine.frame = routine.inputs().filter(|&name| framed.contains(&(id, name))).collect();
    }
}

/// Gives each name that the node itself may write, with the frame entry on which that depends.
fn own_writes(program: &Program, node: Node, write: &mut impl FnMut(VarId, Option<Framed>)) {
    match node {
        Node::Stmt(statement) => {
            use StmtKind::*;
            match &statement.kind {
                Assign(pairs) => {
                    pairs.iter().for_each(|(own, _)| write(own.reference.variable, None))
                }
                Havoc(names) => names.iter().for_each(|&name| write(name, None)),
                Declare { .. } | DeclareArray { .. } | DeclareRoutine(_) | Call(_) => {}
                Block(_) | If { .. } | Switch { .. } | Loop(_) | Break | Continue | Return(_) => {}
                DeclareResults { .. } | Assert(_) | Assume(_) | Error(_) | Print(_) => {}
            }
        }
        Node::Call(Call { callee, arguments, .. }) => {
            for (position, argument) in arguments.iter().enumerate() {
                let Argument::Reference(reference) = argument else { continue };
                match callee {
                    Callee::Routine(id) => {
                        write(reference.variable, Some((*id, program[*id].parameters[position])));
                    }
                    Callee::Value(value) => {
                        if value.ty.parameters()[position].0 != Passing::ConstantReference {
                            write(reference.variable, None);
                        }
                    }
                }
            }
            if let Callee::Routine(id) = *callee {
                program[id].imports.iter().for_each(|&name| write(name, Some((id, name))));
            }
        }
        Node::Expr(_) | Node::Reference(_) => {}
    }
}

/// The least frames that hold what is listed, the `out` parameters, and what main bodies write.
fn frames(program: &Program) -> FxHashSet<Framed> {
    let mut pending = Vec::new();
    let mut consequences: FxHashMap<Framed, Vec<Framed>> = FxHashMap::default();
    for (id, routine) in program.routines() {
        let outs = routine.parameters.iter().filter(|&&name| program[name].role == Role::Out);
        pending.extend(outs.chain(&routine.frame).map(|&name| (id, name)));
        if let (RoutineKind::Procedure { .. }, Code::Missing, None) =
            (routine.kind, &routine.code, routine.modifies)
        {
            let references =
                routine.parameters.iter().filter(|&&name| program[name].role == Role::Reference);
            pending.extend(references.chain(&routine.imports).map(|&name| (id, name)));
        }
        let (Code::Statements { main, .. }, None) = (&routine.code, routine.modifies) else {
            continue;
        };
        let is_shared =
            |name: VarId| program[name].role.is_reference() || program[name].owner != id;
        main.walk(&mut |node| {
            own_writes(program, node, &mut |name, condition| match condition {
                _ if !is_shared(name) => {}
                Some(condition) => consequences.entry(condition).or_default().push((id, name)),
                None => pending.push((id, name)),
            });
            true
        });
    }
    let mut framed = FxHashSet::default();
    while let Some(entry) = pending.pop() {
        framed.insert(entry);
        pending.extend(consequences.remove(&entry).unwrap_or_default());
    }
    framed
}

struct Loops<'p> {
    program: &'p Program,
    framed: &'p FxHashSet<Framed>,
    writes: Vec<Vec<VarId>>,
}

impl Loops<'_> {
    /// Adds to `written`, and says whether the nodes below remain to be visited.
    fn visit(&mut self, node: Node, written: &mut Vec<VarId>) -> bool {
        let Node::Stmt(Stmt { span, kind: StmtKind::Loop(looped), .. }) = node else {
            own_writes(self.program, node, &mut |name, condition| {
                if condition.is_none_or(|entry| self.framed.contains(&entry)) {
                    written.push(name);
                }
            });
            return true;
        };
        let mut inside = Vec::new();
        match &looped.kind {
            LoopKind::While { guard, .. } => guard.walk(&mut |node| self.visit(node, &mut inside)),
            LoopKind::For { low, high, step, .. } => {
                for bound in [low, high].into_iter().chain(step.as_deref()) {
                    bound.walk(&mut |node| self.visit(node, written));
                }
            }
        }
        looped.body.walk(&mut |node| self.visit(node, &mut inside));
        inside.retain(|&name| !span.contains(self.program[name].span));
        inside.sort_unstable();
        inside.dedup();
        written.extend(&inside);
        self.writes[looped.id.index()] = inside;
        false
    }
}
