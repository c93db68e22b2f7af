//! From checked routines to code for the machine.

mod annotation;
mod assembler;
mod captures;
mod expression;
mod quantifier;
mod routine;
mod statement;
mod storing;

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{Program, RoutineId, VarId};

use crate::code::{Code, Label, Location, Purpose, Scope, Slot};
use assembler::Assembler;

/// A program's code, which threads may share. A routine is compiled when a run first needs it.
pub struct Executable<'p> {
    pub(crate) program: &'p Program,
    /// For each routine and purpose.
    code: Vec<[OnceLock<Box<Code>>; 6]>,
    calls: OnceLock<CallGraph>,
    captures: OnceLock<FxHashMap<RoutineId, BTreeSet<VarId>>>,
}

impl<'p> Executable<'p> {
    pub fn new(program: &'p Program) -> Self {
        let code = program.routines().map(|_| Default::default()).collect();
        Self { program, code, calls: OnceLock::new(), captures: OnceLock::new() }
    }

    #[inline(always)]
    pub(crate) fn code(&self, routine: RoutineId, purpose: Purpose) -> &Code {
        let position = match purpose {
            Purpose::Run { checks_annotations, traces } => {
                2 * usize::from(checks_annotations) + usize::from(traces)
            }
            Purpose::Contract { is_pre } => 4 + usize::from(is_pre),
        };
        self.code[routine.index()][position]
            .get_or_init(|| Box::new(Compiler::new(self, routine, purpose).compile()))
    }

    pub(crate) fn calls(&self) -> &CallGraph {
        self.calls.get_or_init(|| CallGraph::new(self.program))
    }

    /// The enclosing constants that a routine is given after its other inputs.
    fn captured(&self, routine: RoutineId) -> Box<[VarId]> {
        if self.program[routine].parent.is_none() {
            return Box::default();
        }
        let all = self.captures.get_or_init(|| captures::captures(self.program));
        all[&routine].iter().copied().collect()
    }
}

/// The slots that keep the earlier values of some variables.
type Snapshot = FxHashMap<VarId, Slot>;

/// Compiles one routine.
struct Compiler<'a> {
    executable: &'a Executable<'a>,
    program: &'a Program,
    checks_annotations: bool,
    traces: bool,
    out: Assembler,
    locations: FxHashMap<VarId, Location>,
    scope: Scope,
    /// Of the inputs, for `old`.
    old: Snapshot,
    /// Those of the `old`s and `entry`s around the expression, outermost first.
    snapshots: Vec<Snapshot>,
    /// Around the statement, outermost first.
    loops: Vec<EnclosingLoop>,
    /// Where `return` goes.
    exit: Label,
    is_in_ghost_code: bool,
    is_in_own_variant: bool,
}

struct EnclosingLoop {
    /// Where `continue` goes.
    next: Label,
    /// Where `break` goes.
    end: Label,
    /// For `entry`.
    before: Snapshot,
}

impl<'a> Compiler<'a> {
    fn new(executable: &'a Executable<'a>, routine: RoutineId, purpose: Purpose) -> Self {
        let program = executable.program;
        let mut out = Assembler::new(routine, purpose, program[routine].header);
        let (checks_annotations, traces) = match purpose {
            Purpose::Run { checks_annotations, traces } => (checks_annotations, traces),
            Purpose::Contract { .. } => (true, false),
        };
        Self {
            executable,
            program,
            checks_annotations,
            traces,
            exit: out.label(),
            out,
            locations: FxHashMap::default(),
            scope: Scope::default(),
            old: Snapshot::default(),
            snapshots: Vec::new(),
            loops: Vec::new(),
            is_in_ghost_code: false,
            is_in_own_variant: false,
        }
    }

    /// A variable gets a slot when it is first mentioned, unless it is a reference.
    fn location(&mut self, variable: VarId) -> Location {
        let slot = || Location::Slot(self.out.slot(Some(variable)));
        *self.locations.entry(variable).or_insert_with(slot)
    }

    /// Of a variable that this routine declares.
    fn slot(&mut self, variable: VarId) -> Slot {
        match self.location(variable) {
            Location::Slot(slot) => slot,
            Location::Reference(_) => unreachable!("only inputs are references"),
        }
    }

    /// Where the variable is read, which `old` and `entry` change.
    fn source(&mut self, variable: VarId) -> Location {
        let earlier = self.snapshots.iter().rev().find_map(|snapshot| snapshot.get(&variable));
        earlier.copied().map_or_else(|| self.location(variable), Location::Slot)
    }
}
