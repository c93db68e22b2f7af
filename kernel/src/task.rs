//! What the kernel is asked to state.

use rustc_hash::FxHashMap;
use vcgen_specs::calls::CallGraph;
use vcgen_specs::program::{Correctness, Expr, Program, RoutineId, Variant};
use vcgen_specs::{Sources, Span};

use crate::cases::{Case, USUAL_SEPARATE_COMBINATIONS, cases};

/// What all the proofs of one program share.
pub struct Setting<'p> {
    pub program: &'p Program,
    pub sources: &'p Sources,
    pub calls: CallGraph,
    pub correctness: Correctness,
    /// Up to so many, each combination has a proof of its own, which is simpler for solver and
    /// reader. It changes no verdict.
    pub most_separate_combinations: usize,
}

impl<'p> Setting<'p> {
    pub fn new(program: &'p Program, sources: &'p Sources, correctness: Correctness) -> Self {
        let calls = CallGraph::new(program);
        Self {
            program,
            sources,
            calls,
            correctness,
            most_separate_combinations: USUAL_SEPARATE_COMBINATIONS,
        }
    }

    pub fn cases(&self, routine: RoutineId) -> Vec<Case> {
        cases(self.program, &self.calls, routine, self.most_separate_combinations)
    }
}

/// How far other proofs may rely on a function or lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Established {
    /// It might not end, so what it says might be inconsistent.
    Nothing,
    /// It ends and, if a function, is defined wherever its precondition holds.
    Termination,
    Everything,
}

/// What a prover offers beside the written annotations, by the header of the loop or routine.
/// None of it is believed: it is proved like the rest.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// They follow the written ones.
    pub invariants: FxHashMap<Span, Vec<Expr>>,
    /// Used where none is written. A routine's may hold only arithmetic and logic.
    pub variants: FxHashMap<Span, Variant>,
    /// Integers and booleans whose values the marks of that loop, or of a recursive call from or
    /// to that routine, record. They are taken to be defined, and change no condition.
    pub watched: FxHashMap<Span, Vec<Expr>>,
}

/// One top-level routine, in one of its cases.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub setting: &'a Setting<'a>,
    pub routine: RoutineId,
    pub case: &'a Case,
    pub annotations: &'a Annotations,
    pub established: &'a dyn Fn(RoutineId) -> Established,
    /// Whether a function's recursive calls are known to meet their postconditions.
    pub uses_induction: bool,
    /// How many terms each pass may build.
    pub budget: u64,
}
