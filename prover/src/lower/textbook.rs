//! Weakest preconditions by backward substitution, as textbooks give them. They can grow
//! exponentially, so they are for reading, and for checking the linear form against.
//!
//! Each variable has one unknown that stands for its current value. Lowering a simple statement
//! in that state gives its checks, and the substitution that it makes.

use std::collections::BTreeMap;
use std::mem::{replace, take};

use rustc_hash::FxHashMap;
use vcgen_logic::{Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::program::{Block, Node, StmtKind, VarId};

use super::loops::Range;
use super::values::Symbolic;
use super::{Lowered, Lowering, Step, Task};

const LARGEST_CONDITION: u32 = 200_000;

/// What a condition is about. A loop is named by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// All that no loop precedes.
    Start,
    Entry(Span),
    Preservation(Span),
    Exit(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Jump,
    NestedRoutine,
    TooLarge,
}

type Conditions = BTreeMap<Stage, Term>;

enum Command {
    Assume(Term),
    Assert { formula: Term, is_assumed: bool },
    Assign(Vec<(Term, Term)>),
    If { condition: Term, then: Vec<Command>, otherwise: Vec<Command> },
    Loop { header: Span, entry: Vec<Command>, head: Vec<Command>, guard: Term, body: Vec<Command> },
}

/// The conditions, with the terms and the theory in which they are stated.
pub fn textbook(task: Task) -> Result<(Lowered, Conditions), Unsupported> {
    let mut lowering = Lowering::new(task);
    lowering.abbreviates = false;
    let mut builder = Builder { lowering, current: FxHashMap::default() };
    let mut commands = Vec::new();
    let block = builder.simple(&mut commands, |this| {
        let block = this.enter(task.routine, task.case);
        this.trail.extend(this.program[task.routine].inputs());
        block
    });
    if let Some(block) = block {
        check_supported(block)?;
        builder.block(block, &mut commands);
        builder.simple(&mut commands, |this| this.leave(task.case));
    }
    let mut lowered = builder.lowering.finish();
    let conditions = weakest(&mut lowered.terms, &commands, Conditions::new())?;
    Ok((lowered, conditions))
}

fn check_supported(block: &Block) -> Result<(), Unsupported> {
    let mut result = Ok(());
    block.walk(&mut |node| {
        if let Node::Stmt(statement) = node {
            match statement.kind {
                StmtKind::Break | StmtKind::Continue | StmtKind::Return => {
                    result = Err(Unsupported::Jump);
                }
                StmtKind::DeclareRoutine(_) => result = Err(Unsupported::NestedRoutine),
                _ => {}
            }
        }
        result.is_ok()
    });
    result
}

struct Builder<'a> {
    lowering: Lowering<'a>,
    current: FxHashMap<VarId, Symbolic>,
}

impl<'a> Builder<'a> {
    fn block(&mut self, block: &Block, commands: &mut Vec<Command>) {
        for statement in &block.statements {
            match &statement.kind {
                StmtKind::Block(block) => self.block(block, commands),
                StmtKind::If { condition, then, otherwise } => {
                    let mut condition = self.simple(commands, |this| this.term(condition));
                    self.snapshot(commands, vec![&mut condition]);
                    let [then, otherwise] = [Some(then), otherwise.as_ref()].map(|block| {
                        let mut commands = Vec::new();
                        block.into_iter().for_each(|block| self.block(block, &mut commands));
                        commands
                    });
                    commands.push(Command::If { condition, then, otherwise });
                }
                StmtKind::Loop(looped) => {
                    let (mut entry, mut head, mut body) = (Vec::new(), Vec::new(), Vec::new());
                    let mut range = self.simple(&mut entry, |this| this.enter_loop(looped));
                    self.snapshot(&mut entry, range.iter_mut().flat_map(Range::terms).collect());
                    let mut start = self.simple(&mut head, |this| this.loop_head(looped, range));
                    self.snapshot(&mut head, start.terms());
                    self.block(&looped.body, &mut body);
                    self.simple(&mut body, |this| {
                        this.end_iteration(looped, range, &start, statement.is_ghost);
                    });
                    let (header, guard) = (looped.header, start.goes_on);
                    commands.push(Command::Loop { header, entry, head, guard, body });
                }
                _ => self.simple(commands, |this| this.statement(statement)),
            }
        }
    }

    /// Makes terms from the last simple statement keep their values, by assigning them with it.
    fn snapshot(&mut self, commands: &mut [Command], kept: Vec<&mut Term>) {
        let terms = &mut self.lowering.terms;
        let Some(Command::Assign(substitution)) = commands.last_mut() else { return };
        for term in kept {
            if !terms.is_value(*term) {
                let unknown = terms.unknown("saved", terms.sort(*term).clone());
                substitution.push((unknown, replace(term, unknown)));
            }
        }
    }

    fn simple<T>(
        &mut self,
        commands: &mut Vec<Command>,
        lower: impl FnOnce(&mut Lowering<'a>) -> T,
    ) -> T {
        let this = &mut self.lowering;
        let result = lower(this);
        for step in take(&mut this.steps) {
            match step {
                Step::Assume(fact) => commands.push(Command::Assume(fact)),
                Step::Check(position) => {
                    let check = &this.checks[position];
                    let formula = check.formula(&mut this.terms);
                    commands
                        .push(Command::Assert { formula, is_assumed: check.claim.is_assumed() });
                }
                Step::Open | Step::Close => {}
            }
        }
        let mut substitution = Vec::new();
        let mut written = take(&mut this.trail);
        written.sort();
        written.dedup();
        for variable in written {
            let value = this.read(variable);
            let own = self.current.entry(variable).or_insert_with(|| this.unknown_value(variable));
            substitution.extend(own.parts().zip(value.parts()));
            this.scope.values.insert(variable, own.clone());
        }
        commands.push(Command::Assign(substitution));
        result
    }
}

/// `Stage::Start` holds what has not yet passed a loop on its way back.
fn weakest(
    terms: &mut Terms,
    commands: &[Command],
    mut conditions: Conditions,
) -> Result<Conditions, Unsupported> {
    for command in commands.iter().rev() {
        match command {
            Command::Assume(fact) => conditions = given(terms, *fact, conditions),
            Command::Assert { formula, is_assumed } => {
                let rest = conditions.remove(&Stage::Start).unwrap_or(Term::TRUE);
                if *is_assumed {
                    conditions = given(terms, *formula, conditions);
                }
                conditions.insert(Stage::Start, terms.and(*formula, rest));
            }
            Command::Assign(substitution) => {
                conditions.values_mut().for_each(|it| *it = terms.substitute(*it, substitution));
            }
            Command::If { condition, then, otherwise } => {
                let then = weakest(terms, then, conditions.clone())?;
                let otherwise = weakest(terms, otherwise, conditions)?;
                conditions = split(terms, *condition, then, otherwise);
            }
            Command::Loop { header, entry, head, guard, body } => {
                let exit = relabel(terms, conditions, Stage::Exit(*header));
                let iteration = weakest(terms, body, Conditions::new())?;
                let from_guard = split(terms, *guard, iteration, exit);
                let from_head = weakest(terms, head, from_guard)?;
                let from_head = relabel(terms, from_head, Stage::Preservation(*header));
                let from_entry = weakest(terms, entry, from_head)?;
                conditions = relabel(terms, from_entry, Stage::Entry(*header));
            }
        }
        if conditions.values().any(|&it| terms.size(it) > LARGEST_CONDITION) {
            return Err(Unsupported::TooLarge);
        }
    }
    Ok(conditions)
}

fn given(terms: &mut Terms, premise: Term, mut conditions: Conditions) -> Conditions {
    conditions.values_mut().for_each(|it| *it = terms.implies(premise, *it));
    conditions
}

fn split(
    terms: &mut Terms,
    condition: Term,
    then: Conditions,
    otherwise: Conditions,
) -> Conditions {
    let negation = terms.not(condition);
    let mut both = given(terms, condition, then);
    for (stage, formula) in given(terms, negation, otherwise) {
        add(terms, &mut both, stage, formula);
    }
    both
}

fn relabel(terms: &mut Terms, mut conditions: Conditions, stage: Stage) -> Conditions {
    let formula = conditions.remove(&Stage::Start).unwrap_or(Term::TRUE);
    add(terms, &mut conditions, stage, formula);
    conditions
}

fn add(terms: &mut Terms, conditions: &mut Conditions, stage: Stage, formula: Term) {
    let entry = conditions.entry(stage).or_insert(Term::TRUE);
    *entry = terms.and(*entry, formula);
}
