//! The core language: a few commands over terms, with no effects in expressions, no calls and no
//! undefined operations. A variable of the core is a named variable of the logic.

use std::convert::Infallible;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vcgen_logic::{Term, Terms, Theory};
use vcgen_specs::Span;
use vcgen_specs::program::{RoutineId, VarId};

use crate::cases::Case;
use crate::claim::Claim;
use crate::marks::{ActivationId, Mark};
use crate::overlaps::Overlaps;
use crate::types::Value;

/// One top-level routine in one case, with the routines nested in it. `L` is what a loop is.
#[derive(Clone)]
pub struct Core<L = Box<Loop>> {
    pub terms: Terms,
    /// It may mention constants of the core, if each is declared once.
    pub theory: Theory,
    /// Those that can be written. Any other variable is a constant.
    pub variables: FxHashMap<Term, Variable>,
    pub activations: Vec<Activation>,
    pub commands: Vec<Command<L>>,
}

/// As the type of a loop, it says that there is none.
pub type LoopFree = Infallible;

#[derive(Clone, Debug)]
pub enum Command<L = Box<Loop>> {
    Assume(Term),
    Check(Box<Check>),
    /// Gives a variable or constant its first value, or an arbitrary one.
    Declare(Term, Option<Term>),
    /// Writes a variable, and then its aliases.
    Assign(Term, Term),
    /// Assigns an arbitrary value.
    Havoc(Term),
    If(Term, Vec<Self>, Vec<Self>),
    Block(Label, Vec<Self>),
    /// Goes to the end of the block with this label.
    Exit(Label),
    /// Ends the path, with nothing more to prove of it.
    Stop,
    /// Checks something on the side: what it writes and learns is forgotten, and nothing exits it.
    Aside(Vec<Self>),
    Loop(L),
    /// Just runs the commands.
    Mark(Box<Mark>, Vec<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

/// `Block(exit) { forever { invariants; guard; if !condition { Exit(exit) }; body; descent } }`
#[derive(Clone, Debug)]
pub struct Loop {
    pub activation: ActivationId,
    pub header: Span,
    pub exit: Label,
    /// What holds at the head by the loop's construction, as the range of a `for` index or of a
    /// variable's type.
    pub given: Vec<Term>,
    pub invariants: Vec<Invariant>,
    /// Takes the variant, and has the effects of the guard.
    pub guard: Vec<Command>,
    pub condition: Term,
    pub body: Vec<Command>,
    /// Checks that the variant went down. It writes nothing.
    pub descent: Vec<Command>,
    pub watched: Vec<Term>,
}

#[derive(Clone, Debug)]
pub struct Invariant {
    pub span: Span,
    /// Its position among the offered ones, if it is one.
    pub offered: Option<usize>,
    pub holds: Term,
    /// That it is defined and holds, as on entry. They write nothing.
    pub checks: Vec<Command>,
}

/// One part of an obligation, at one point of a body.
#[derive(Clone, Debug)]
pub struct Check {
    pub activation: ActivationId,
    pub claim: Claim,
    /// Where the obligation is reported.
    pub span: Span,
    /// The text that `goal` stands for.
    pub part: Span,
    /// It belongs to an offered annotation, and to no obligation of the program.
    pub is_offered: bool,
    pub goal: Term,
    /// For messages: the variant before and after, or first the subscript.
    pub operands: [Vec<Term>; 2],
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// The program's variable, and its value in terms of this one.
    pub source: (VarId, Value),
    /// The variables that may share its location, each with its value after a write to this one.
    pub aliases: Vec<(Term, Term)>,
}

/// One body, entered in one case.
#[derive(Clone, Debug)]
pub struct Activation {
    pub routine: RoutineId,
    pub case: Case,
    /// That of the body in which it is declared.
    pub parent: Option<ActivationId>,
    /// The parameters and imports at entry, which are closed terms.
    pub inputs: Vec<(VarId, Value)>,
    pub overlaps: Rc<Overlaps>,
}

impl<L> Core<L> {
    /// The same declarations around other commands.
    pub fn with_commands<M>(self, commands: Vec<Command<M>>) -> Core<M> {
        let Self { terms, theory, variables, activations, .. } = self;
        Core { terms, theory, variables, activations, commands }
    }
}

impl Command {
    /// Visits it and all the commands in it, but for the checks of a loop's annotations.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        let (first, second): (&[Self], &[Self]) = match self {
            Self::If(_, then, otherwise) => (then, otherwise),
            Self::Block(_, inner) | Self::Aside(inner) | Self::Mark(_, inner) => (inner, &[]),
            Self::Loop(looped) => (&looped.guard, &looped.body),
            Self::Assume(_) | Self::Check(_) | Self::Declare(..) | Self::Assign(..) => return,
            Self::Havoc(_) | Self::Exit(_) | Self::Stop => return,
        };
        first.iter().chain(second).for_each(|command| command.walk(visit));
    }

    /// The commands, with each loop that no other holds replaced.
    pub fn replace_loops<M>(
        commands: &[Self],
        replace: &mut impl FnMut(&Loop) -> Vec<Command<M>>,
    ) -> Vec<Command<M>> {
        let mut result = Vec::with_capacity(commands.len());
        for command in commands {
            let mut within = |inner| Self::replace_loops(inner, replace);
            let same = match command {
                Self::Loop(looped) => {
                    result.extend(replace(looped));
                    continue;
                }
                Self::Assume(fact) => Command::Assume(*fact),
                Self::Check(check) => Command::Check(check.clone()),
                Self::Declare(variable, value) => Command::Declare(*variable, *value),
                Self::Assign(variable, value) => Command::Assign(*variable, *value),
                Self::Havoc(variable) => Command::Havoc(*variable),
                Self::If(test, then, otherwise) => {
                    Command::If(*test, within(then), within(otherwise))
                }
                Self::Block(label, inner) => Command::Block(*label, within(inner)),
                Self::Exit(label) => Command::Exit(*label),
                Self::Stop => Command::Stop,
                Self::Aside(inner) => Command::Aside(within(inner)),
                Self::Mark(mark, inner) => Command::Mark(mark.clone(), within(inner)),
            };
            result.push(same);
        }
        result
    }
}
