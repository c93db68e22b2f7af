//! From a checked body to assumptions and checks, by symbolic execution.
//!
//! Loops are cut at their invariants, calls at their contracts, and paths are joined where they
//! meet, so the result grows linearly with the body.

mod aliasing;
mod arrays;
mod body;
mod call;
mod cases;
mod clause;
mod closure;
mod comparisons;
mod expression;
mod form;
mod function;
mod induction;
mod loops;
mod state;
mod statement;
mod termination;
mod textbook;
mod values;
mod visits;

use rustc_hash::FxHashMap;
use vcgen_logic::{Symbol, Term, Terms, Theory};
use vcgen_runtime::Executable;
use vcgen_specs::Sources;
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{
    Arithmetic, Code, Correctness, Expr, ExprKind, Program, RoutineId, RoutineKind, VarId,
};

pub use cases::{Case, Part, cases};
pub use comparisons::{compared_integers, note_condition};
pub use form::{Activation, Check, Claim, Cut, Gate, GateKind, Havoc, Lowered, Step};
pub use textbook::{Stage, Unsupported, textbook};

use body::Frame;
use state::Scope;
pub use termination::descends;
pub use values::Symbolic;
pub use visits::{Point, Recurrence, Visit};

/// What all the proofs of one program share.
pub struct Setting<'p> {
    pub program: &'p Program,
    pub sources: &'p Sources,
    pub calls: CallGraph,
    pub executable: Executable<'p>,
    pub correctness: Correctness,
    pub short_cuts: ShortCuts,
}

/// When to try a check on its nearest facts, and to prove all of a body's combinations at once.
/// Both only save time, which tests confirm by forcing each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ShortCuts {
    Never,
    #[default]
    Usual,
    Always,
}

impl<'p> Setting<'p> {
    pub fn new(program: &'p Program, sources: &'p Sources, mode: Correctness) -> Self {
        Self {
            program,
            sources,
            calls: CallGraph::new(program),
            executable: Executable::new(program),
            correctness: mode,
            short_cuts: ShortCuts::Usual,
        }
    }

    /// Whether this is the program of a file that has only declarations, or a constant in which
    /// nothing can fail. To lower each of a long chain of those would take quadratic time.
    pub fn needs_no_proof(&self, id: RoutineId) -> bool {
        match (self.program[id].kind, &self.program[id].code) {
            (RoutineKind::Program, Code::Statements { main, .. }) => main.statements.is_empty(),
            (RoutineKind::Constant, Code::Value(value)) => is_plain_arithmetic(value),
            _ => false,
        }
    }
}

fn is_plain_arithmetic(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Constant(_) => true,
        ExprKind::Arithmetic(
            Arithmetic::Add | Arithmetic::Subtract | Arithmetic::Multiply,
            a,
            b,
        ) => is_plain_arithmetic(a) && is_plain_arithmetic(b),
        _ => false,
    }
}

/// How far other proofs may rely on a function or lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It might not end, so what it says might be inconsistent.
    Unfounded,
    /// It ends and, if a function, is defined wherever its precondition holds.
    Founded,
    Proved,
}

/// One top-level routine to lower, in one of its cases.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub setting: &'a Setting<'a>,
    pub routine: RoutineId,
    pub case: &'a Case,
    pub standing: &'a dyn Fn(RoutineId) -> Standing,
    /// Whether a function's recursive calls are known to meet their postconditions.
    pub uses_induction: bool,
    /// To look for failing runs: loops are not cut but run, at most this often. It proves nothing.
    pub unrolling: Option<usize>,
    pub records_visits: bool,
}

impl<'a> Task<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        routine: RoutineId,
        case: &'a Case,
        standing: &'a dyn Fn(RoutineId) -> Standing,
    ) -> Self {
        Self {
            setting,
            routine,
            case,
            standing,
            uses_induction: true,
            unrolling: None,
            records_visits: false,
        }
    }
}

pub fn lower(task: Task) -> Lowered {
    let mut lowering = Lowering::new(task);
    lowering.activate(task.routine, task.case);
    lowering.finish()
}

struct Lowering<'a> {
    task: Task<'a>,
    program: &'a Program,
    terms: Terms,
    theory: Theory,
    steps: Vec<Step>,
    checks: Vec<Check>,
    activations: Vec<Activation>,
    cuts: Vec<Cut>,
    havocs: Vec<Havoc>,
    gates: Vec<Gate>,
    visits: Vec<Visit>,
    /// By instance.
    visited_names: FxHashMap<usize, Vec<VarId>>,
    recurrences: Vec<Recurrence>,

    /// Holds exactly when the current point is reached.
    guard: Term,
    scope: Scope,
    frame: Frame,
    /// The names written so far, which tells a join what may differ.
    trail: Vec<VarId>,
    /// False where another proof shows that the expressions are defined.
    checks_definedness: bool,
    /// False where terms must stay open to substitution.
    abbreviates: bool,
    abbreviated: FxHashMap<Term, Term>,
    /// Under a quantifier, what recursive calls have promised of its arbitrary values.
    hypotheses: Vec<Term>,

    functions: FxHashMap<RoutineId, Symbol>,
    constants: FxHashMap<RoutineId, Symbolic>,
    closures: closure::Closures,
    array_symbols: arrays::ArraySymbols,
}

impl<'a> Lowering<'a> {
    fn new(task: Task<'a>) -> Self {
        Self {
            task,
            program: task.setting.program,
            terms: Terms::default(),
            theory: Theory::default(),
            steps: Vec::new(),
            checks: Vec::new(),
            activations: Vec::new(),
            cuts: Vec::new(),
            havocs: Vec::new(),
            gates: Vec::new(),
            visits: Vec::new(),
            visited_names: FxHashMap::default(),
            recurrences: Vec::new(),
            guard: Term::TRUE,
            scope: Scope::default(),
            frame: Frame::new(task.routine),
            trail: Vec::new(),
            checks_definedness: true,
            abbreviates: true,
            abbreviated: FxHashMap::default(),
            hypotheses: Vec::new(),
            functions: FxHashMap::default(),
            constants: FxHashMap::default(),
            closures: closure::Closures::default(),
            array_symbols: arrays::ArraySymbols::default(),
        }
    }

    fn finish(mut self) -> Lowered {
        self.add_extensionality();
        let Self {
            terms,
            theory,
            steps,
            checks,
            activations,
            cuts,
            havocs,
            gates,
            visits,
            recurrences,
            ..
        } = self;
        Lowered {
            terms,
            theory,
            steps,
            checks,
            activations,
            cuts,
            havocs,
            gates,
            visits,
            recurrences,
        }
    }
}
