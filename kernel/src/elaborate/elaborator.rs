//! The state of an elaboration, and the commands that the rules are written in.

use std::mem::{replace, take};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vcgen_logic::{Symbol, Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::program::{Program, RoutineId, Type, VarId};

use super::scope::{Location, Scope};
use crate::claim::Claim;
use crate::core::{Activation, Check, Command, Label, Variable};
use crate::marks::{ActivationId, Event, Mark};
use crate::overlaps::Overlaps;
use crate::task::Task;
use crate::types::{self, Encoding, Value};

pub(super) struct Elaborator<'a> {
    pub(super) task: Task<'a>,
    pub(super) program: &'a Program,
    pub(super) encoding: Encoding,
    pub(super) variables: FxHashMap<Term, Variable>,
    pub(super) activations: Vec<Activation>,
    /// Of the innermost block so far.
    pub(super) commands: Vec<Command>,
    pub(super) body: Body,
    pub(super) routines: Routines,
    labels: usize,
}

/// The body that is being elaborated.
#[derive(Clone)]
pub(super) struct Body {
    pub(super) activation: ActivationId,
    pub(super) routine: RoutineId,
    /// At entry.
    pub(super) variant: Vec<Term>,
    /// Where `return` goes.
    pub(super) end: Label,
    /// The variables that `return` sets.
    pub(super) results: Vec<Value>,
}

/// The terms for routines, each made when it is first used.
#[derive(Default)]
pub(super) struct Routines {
    pub(super) functions: FxHashMap<RoutineId, Symbol>,
    /// Of whole-file constants, and of procedures.
    pub(super) values: FxHashMap<RoutineId, Value>,
    /// `pre` and `post` of each procedure type.
    pub(super) relations: FxHashMap<(&'static str, Type), Symbol>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn new(task: Task<'a>) -> Self {
        let mut encoding = Encoding::default();
        encoding.terms.limit_work(Some(task.budget));
        let (activation, variant, end) = (ActivationId(0), Vec::new(), Label(0));
        let body = Body { activation, routine: task.routine, variant, end, results: Vec::new() };
        let (variables, activations, commands, routines) = Default::default();
        let program = task.setting.program;
        Self {
            task,
            program,
            encoding,
            variables,
            activations,
            commands,
            body,
            routines,
            labels: 0,
        }
    }

    pub(super) fn terms(&mut self) -> &mut Terms {
        &mut self.encoding.terms
    }

    pub(super) fn activation(&self) -> &Activation {
        &self.activations[self.body.activation.0]
    }

    pub(super) fn overlaps(&self) -> Rc<Overlaps> {
        Rc::clone(&self.activation().overlaps)
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// The commands that `elaborate` emits, which are not emitted here.
    pub(super) fn collect<T>(
        &mut self,
        elaborate: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Command>, T) {
        let outer = take(&mut self.commands);
        let result = elaborate(self);
        (replace(&mut self.commands, outer), result)
    }

    pub(super) fn assume(&mut self, fact: Term) {
        self.commands.extend((fact != Term::TRUE).then_some(Command::Assume(fact)));
    }

    pub(super) fn check(&mut self, claim: Claim, span: Span, part: Span, goal: Term) {
        self.check_showing(claim, [span, part], goal, Default::default());
    }

    pub(super) fn check_showing(
        &mut self,
        claim: Claim,
        [span, part]: [Span; 2],
        goal: Term,
        operands: [Vec<Term>; 2],
    ) {
        let activation = self.body.activation;
        let check = Check { activation, claim, span, part, is_offered: false, goal, operands };
        self.commands.push(Command::Check(check.into()));
    }

    /// That the value fits the ranges of the type, which is that of `variable` or of a part of it.
    pub(super) fn check_fits(
        &mut self,
        value: &Value,
        ty: &Type,
        variable: Option<VarId>,
        span: Span,
    ) {
        if ty.has_ranges() {
            let goal = types::fits(self.terms(), ty, value);
            self.check(Claim::Fits(variable), span, span, goal);
        }
    }

    /// What holds of every value of the variable's type.
    pub(super) fn invariant(&mut self, variable: VarId, value: &Value) -> Term {
        types::invariant(&mut self.encoding.terms, &self.program[variable].ty, value)
    }

    pub(super) fn branch<A, B>(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> A,
        otherwise: impl FnOnce(&mut Self) -> B,
    ) -> (A, B) {
        let ((then, a), (otherwise, b)) = (self.collect(then), self.collect(otherwise));
        if condition == Term::TRUE && otherwise.is_empty() {
            self.commands.extend(then);
        } else if !(then.is_empty() && otherwise.is_empty()) {
            self.commands.push(Command::If(condition, then, otherwise));
        }
        (a, b)
    }

    pub(super) fn when<T>(&mut self, condition: Term, then: impl FnOnce(&mut Self) -> T) -> T {
        self.branch(condition, then, |_| ()).0
    }

    pub(super) fn aside(&mut self, elaborate: impl FnOnce(&mut Self)) {
        let (inner, ()) = self.collect(elaborate);
        self.commands.push(Command::Aside(inner));
    }

    /// Returns the mark, to be given its values and terms.
    pub(super) fn mark(&mut self, event: Event, inner: Vec<Command>) -> &mut Mark {
        let mark = Mark::new(self.body.activation, event).into();
        let Command::Mark(mark, _) = self.commands.push_mut(Command::Mark(mark, inner)) else {
            unreachable!()
        };
        mark
    }

    /// Closed terms of which nothing is known.
    pub(super) fn unknown_value(&mut self, variable: VarId) -> Value {
        let (source, terms) = (&self.program[variable], &mut self.encoding.terms);
        types::arbitrary(&source.name, &source.ty, |name, sort| terms.unknown(name, sort))
    }

    /// New variables, for a quantifier, a definition or a `Declare` to bind.
    pub(super) fn bound_value(&mut self, variable: VarId) -> Value {
        let (source, terms) = (&self.program[variable], &mut self.encoding.terms);
        types::arbitrary(&source.name, &source.ty, |name, sort| terms.variable(name, sort))
    }

    /// New constants with an arbitrary value of the variable's type.
    pub(super) fn arbitrary_value(&mut self, variable: VarId) -> Value {
        let value = self.bound_value(variable);
        self.commands.extend(value.parts().map(|part| Command::Declare(part, None)));
        let is_valid = self.invariant(variable, &value);
        self.assume(is_valid);
        value
    }

    /// A constant that keeps the term's present value.
    pub(super) fn constant(&mut self, name: &str, term: Term) -> Term {
        let terms = &mut self.encoding.terms;
        if terms.operands(term).is_empty() && !self.variables.contains_key(&term) {
            return term;
        }
        let constant = terms.variable(name, terms.sort(term).clone());
        self.commands.push(Command::Declare(constant, Some(term)));
        constant
    }

    /// The term over copies of its variables, so that no later write changes its value.
    pub(super) fn freeze(&mut self, term: Term) -> Term {
        let mut copies = Vec::new();
        for free in self.encoding.terms.free(term).to_vec() {
            if self.variables.contains_key(&free) {
                let name = self.encoding.terms.name(free).to_owned();
                copies.push((free, self.constant(&name, free)));
            }
        }
        self.terms().substitute(term, &copies)
    }

    pub(super) fn freeze_value(&mut self, value: &Value) -> Value {
        value.map(|part| self.freeze(part))
    }

    /// Brings a variable or constant of the program into scope.
    pub(super) fn declare(&mut self, variable: VarId, value: Value, scope: &mut Scope) {
        let value = match self.program[variable].role.is_constant() {
            true => self.constant_value(variable, value),
            false => self.variable_value(variable, value),
        };
        scope.names.insert(variable, value);
    }

    fn constant_value(&mut self, variable: VarId, value: Value) -> Value {
        let term = self.constant(&self.program[variable].name, value.term);
        Value { term, ..self.with_constant_lengths(value) }
    }

    /// A new variable of the core, which starts with this value.
    pub(super) fn variable_value(&mut self, variable: VarId, value: Value) -> Value {
        let terms = &mut self.encoding.terms;
        let term = terms.variable(&self.program[variable].name, terms.sort(value.term).clone());
        self.commands.push(Command::Declare(term, Some(value.term)));
        let own = Value { term, ..self.with_constant_lengths(value) };
        self.variables
            .insert(term, Variable { source: (variable, own.clone()), aliases: Vec::new() });
        own
    }

    /// Variables for a result that is an array, whose lengths are set with it.
    pub(super) fn variable_array(&mut self, variable: VarId, start: &Value) -> Value {
        let own = self.bound_value(variable);
        for (part, first) in own.parts().zip(start.parts()) {
            self.commands.push(Command::Declare(part, Some(first)));
            self.variables
                .insert(part, Variable { source: (variable, own.clone()), aliases: Vec::new() });
        }
        own
    }

    fn with_constant_lengths(&mut self, value: Value) -> Value {
        let lengths = value.lengths.iter().map(|&length| self.constant("length", length)).collect();
        Value { lengths, ..value }
    }

    /// In the present state. Only an offered annotation can name what is not in scope, and then
    /// nothing is known of it.
    pub(super) fn current(&mut self, variable: VarId, scope: &Scope) -> Value {
        scope.names.get(&variable).cloned().unwrap_or_else(|| self.unknown_value(variable))
    }

    pub(super) fn load(&mut self, location: &Location, scope: &Scope) -> Value {
        let whole = self.current(location.root, scope);
        if location.subscripts.is_empty() {
            return whole;
        }
        self.terms().select_nested(whole.term, &location.subscripts).into()
    }

    pub(super) fn store(&mut self, location: &Location, term: Term, scope: &Scope) {
        let variable = scope.names[&location.root].term;
        let whole = self.terms().store_nested(variable, &location.subscripts, term);
        self.commands.push(Command::Assign(variable, whole));
    }

    /// Returns what stands for the new contents.
    pub(super) fn havoc(&mut self, location: &Location, scope: &Scope) -> Term {
        let (root, mut contents) = (&self.program[location.root], self.load(location, scope));
        let ty = if location.subscripts.is_empty() {
            self.commands.push(Command::Havoc(contents.term));
            &root.ty
        } else {
            let terms = &mut self.encoding.terms;
            contents.term = terms
                .variable(&format!("{}_element", root.name), terms.sort(contents.term).clone());
            self.commands.push(Command::Declare(contents.term, None));
            self.store(location, contents.term, scope);
            root.ty.scalar()
        };
        let fits = types::fits(self.terms(), ty, &contents);
        self.assume(fits);
        contents.term
    }
}

/// Says that the checks among the commands belong to an offered annotation.
pub(super) fn mark_as_offered(commands: &mut [Command]) {
    for command in commands {
        match command {
            Command::Check(check) => check.is_offered = true,
            Command::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|arm| mark_as_offered(arm))
            }
            Command::Block(_, inner) | Command::Aside(inner) | Command::Mark(_, inner) => {
                mark_as_offered(inner);
            }
            Command::Assume(_) | Command::Declare(..) => {}
            Command::Assign(..)
            | Command::Havoc(_)
            | Command::Exit(_)
            | Command::Stop
            | Command::Loop(_) => {
                unreachable!("an annotation has no effects")
            }
        }
    }
}
