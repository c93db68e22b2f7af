//! The machine's instructions.
//!
//! There are two stacks, one of values and one of places, and a call has a part of each. Its
//! values are its slots and then its operands. Its places are its references and then its operands.

use std::ops::RangeInclusive;

use vcgen_specs::Span;
use vcgen_specs::program::{Arithmetic, Comparison, ObligationKind, RoutineId, Type, VarId};

use crate::outcome::StopReason;
use crate::value::Operator;

/// A position among a call's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(pub(crate) u32);

/// A position among a call's places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ReferenceId(pub(crate) u32);

/// A position among a routine's instructions. Until they are all there, it is only a name for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u32);

/// Where a call finds a variable.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Location {
    Slot(Slot),
    Reference(ReferenceId),
}

/// An instruction may name a variable or a literal, which saves one that would push it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    /// Popped.
    Top,
    Slot(Slot),
    Int(i32),
    Bool(bool),
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub(crate) array: Location,
    /// Either all are popped, or none is.
    pub(crate) subscripts: Box<[Operand]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ranges {
    pub(crate) ty: Type,
    /// The small integers that fit it.
    pub(crate) small: RangeInclusive<i64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    /// Spent before it runs: one for each statement and expression that begins here.
    pub(crate) steps: u32,
    pub(crate) op: Op,
}

/// The instructions that loops and calls are made of.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Push(Operand),
    Load(ReferenceId),
    Store(Location, Operand),
    /// Pushes the result, unless there is a slot for it.
    Arithmetic {
        op: Arithmetic,
        left: Operand,
        right: Operand,
        into: Option<Slot>,
    },
    Length {
        array: Location,
        dimension: u32,
    },
    LoadElement(Box<Element>),
    StoreElement(Box<Element>, Operand),
    /// Pushes a place.
    Locate(Location),
    LocateElement(Box<Element>),
    /// Pops a place, and writes to it or to the field at the end of this path.
    Write(Box<[usize]>, Operand),
    /// Fails unless the value on the stack fits.
    Fit(Box<Ranges>),
    Jump(Label),
    JumpIf {
        value: Operand,
        is: bool,
        target: Label,
    },
    JumpIfComparison {
        comparison: Comparison,
        left: Operand,
        right: Operand,
        is: bool,
        target: Label,
    },
    /// Its inputs are on the stacks, and become its first slots and its references.
    Call(RoutineId),
    /// Pushes a whole-file constant, which is called the first time.
    Constant(RoutineId),
    /// Several results are one record.
    Return(Option<Slot>),
    Special(Box<Special>),
}

/// The other instructions. They are apart so that the machine's loop stays small.
#[derive(Clone, Debug)]
pub(crate) enum Special {
    /// Pops so many operands, and pushes the result.
    Operate(Operator, usize),
    /// Checks the lengths on the stack against a literal's shape, and against the limit on memory.
    Reserve {
        dimensions: usize,
        shape: Box<[usize]>,
    },
    /// Pops a place.
    Havoc(VarId),
    /// Pops a value of each type.
    Print(Box<[Type]>),
    /// Pops the message of an `error` statement.
    Error(Type),
    /// Turns so many values, and so many places, upside down.
    Reverse(usize),
    Trace(Trace),
    /// Pops so many places, and pushes whether no two overlap.
    Disjoint(usize),
    /// Pops the place of an element, and pushes its subscript in this dimension.
    Subscript(usize),

    /// Calls the procedure value in the slot, with so many places.
    CallValue(Slot, usize),
    /// Calls the code for `pre`, or else for `post`, of the procedure value in the slot.
    CallContract {
        procedure: Slot,
        is_pre: bool,
    },
    /// Fails if no body is meant for the way in which the references overlap.
    CheckCoverage,
    /// Jumps to the body that is: the main one, or one of these alternatives.
    Dispatch(Box<[Label]>),
    /// Jumps, with the result in its slot, if the function has had these inputs before.
    Recall(Slot, Label),
    Remember(Slot),

    /// Until the matching `EndTry`, what the attempt catches leads to the label.
    Try(Attempt, Label),
    EndTry,
    /// Gives up unless the values of ghost variables are known.
    NeedGhostState,
    /// Notes whether a precondition is known to hold.
    Admit(Slot),
    /// Notes whether an `assume` is known to hold.
    Assume(Operand),
    /// Begins the report of a failure.
    Report(ObligationKind, &'static str),
    /// Pops a value into the report.
    Show(Type),
    /// Ends the report, and the run.
    Fail,
    Stop(StopReason),
    /// Compares this call's variant with its caller's.
    CheckCallVariant,
    /// Pops a loop's variant, compares it with the one before, and keeps it in that one's slot.
    CheckLoopVariant {
        before: Slot,
        iteration: Slot,
        is_ghost: bool,
    },
    /// With each reference outside the frame, and the slot of its value at entry.
    CheckFrame(Box<[(ReferenceId, Slot)]>),
    /// Pops a bound, and keeps it in the slot if it is tighter.
    Tighten {
        bound: Slot,
        is_lower: bool,
    },
    /// Gives a quantified variable its next value, or jumps if it has had all that matter.
    Next(Enumeration, Label),
}

/// What the host is told of, as an [`Event`](crate::Event).
#[derive(Clone, Debug)]
pub(crate) enum Trace {
    Statement,
    /// Of the value on the stack, which is about to go to the place on the stack, at this path.
    Assign(Type, Box<[usize]>),
    /// Of the value on the stack.
    Declare(Type),
    Branch(Type),
    Head(Scope),
    Iteration(Slot),
    Enter,
}

/// Code that may be given up, because it is too costly or cannot be evaluated.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Attempt {
    /// A variant or a ghost constant.
    Annotation,
    /// The slot says that the conjuncts before it are known to hold. If not, it may be undefined.
    Conjunct(Slot),
    /// An outermost ghost statement.
    Ghost { may_write: bool },
    /// A quantifier's body for one value. The slot says that none has been given up.
    Instance(Slot),
    /// What the program does not evaluate here, so that it may be undefined.
    Speculation,
    /// A value for the report of a failure, which nothing may replace.
    Shown,
}

/// The slots of one quantified variable.
#[derive(Clone, Debug)]
pub(crate) struct Enumeration {
    pub(crate) ty: Type,
    pub(crate) variable: Slot,
    /// Each holds an integer, if the bound is known.
    pub(crate) low: Slot,
    pub(crate) high: Slot,
    /// Of the values so far.
    pub(crate) count: Slot,
    pub(crate) is_complete: Slot,
}

/// The variables that are visible somewhere, as the position of the last of their declarations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scope(pub(crate) Option<usize>);

#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) variable: VarId,
    pub(crate) location: Location,
    pub(crate) outer: Scope,
}

/// The source of an instruction.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// `None` in a function or a precondition, which count as part of the calling statement.
    pub(crate) statement: Option<Span>,
    /// Where a failure of the instruction is reported.
    pub(crate) span: Span,
    pub(crate) operands: Box<[Span]>,
}

/// What a routine is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Run {
        checks_annotations: bool,
        traces: bool,
    },
    /// To evaluate `pre`, or else `post`.
    Contract {
        is_pre: bool,
    },
}

#[derive(Debug)]
pub(crate) struct Code {
    pub(crate) routine: RoutineId,
    pub(crate) purpose: Purpose,
    pub(crate) instructions: Vec<Instruction>,
    /// One for each instruction.
    pub(crate) origins: Vec<Origin>,
    /// The variable of each slot that has one.
    pub(crate) slots: Vec<Option<VarId>>,
    /// How many of the slots the caller fills.
    pub(crate) inputs: usize,
    pub(crate) references: Vec<VarId>,
    /// The references whose types let them overlap.
    pub(crate) pairs: Vec<(ReferenceId, ReferenceId)>,
    pub(crate) declarations: Vec<Declaration>,
    /// Holds the variant at entry, once that is known.
    pub(crate) variant: Option<Slot>,
    /// What a call costs.
    pub(crate) steps: u64,
}

impl Op {
    pub(crate) fn labels_mut(&mut self) -> &mut [Label] {
        let only = match self {
            Self::Jump(target)
            | Self::JumpIf { target, .. }
            | Self::JumpIfComparison { target, .. } => target,
            Self::Special(special) => match &mut **special {
                Special::Dispatch(targets) => return targets,
                Special::Recall(_, target) | Special::Try(_, target) | Special::Next(_, target) => {
                    target
                }
                _ => return &mut [],
            },
            _ => return &mut [],
        };
        std::slice::from_mut(only)
    }
}

impl From<Special> for Op {
    fn from(special: Special) -> Self {
        Self::Special(Box::new(special))
    }
}
