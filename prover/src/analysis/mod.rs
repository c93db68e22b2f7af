//! Abstract interpretation: what is known of a routine's integers and array lengths.
//!
//! The facts hold in every run that has met the precondition and the annotations so far. The work
//! is bounded by a count of operations, and past the bound there are fewer facts. It must run
//! within `with_large_stack`.

mod describe;
mod domains;
mod expression;
mod linear;
mod loops;
mod space;
mod statement;
mod sum;

use rustc_hash::FxHashMap;

use domains::{Lattice, Product};
use linear::{Constraint, Linear};
use space::{Quantity, Space, statement_kind};
pub(crate) use sum::Sum;
use vcgen_specs::Span;
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{
    Alternative, Block, Code, Expr, Node, Program, RoutineId, StmtKind, Type, VarId,
};

/// Each expression is one conjunct. Both lists are in source order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// What holds at the head of the loop with this header. A `for` index has its next value.
    pub loops: Vec<(Span, Vec<Expr>)>,
    /// What holds before each statement; `None` if it is never reached.
    pub statements: Vec<(Span, Option<Vec<Expr>>)>,
}

/// The facts of all the routine's bodies, without those of nested routines.
pub fn facts(program: &Program, routine: RoutineId) -> Facts {
    let declaration = &program[routine];
    let Code::Statements { main, alternatives } = &declaration.code else {
        return Facts::default();
    };
    let mut analysis = Analysis {
        program,
        space: Space::new(program, declaration),
        aliases: AliasSpace::admitted(program, routine),
        headers: alternatives.iter().filter(|alternative| alternative.block.is_none()).collect(),
        scope: Vec::new(),
        jumps: Default::default(),
        temporaries: 0,
        steps: 0,
        is_final: true,
        states: FxHashMap::default(),
    };
    analysis.body(routine, main);
    for alternative in alternatives {
        if let Some(block) = &alternative.block {
            analysis.headers = vec![alternative];
            analysis.body(routine, block);
        }
    }

    let (mut headers, mut statements) = (Vec::new(), Vec::new());
    declaration.walk_code(&mut |node| {
        if let Some(StmtKind::Loop(looped)) = statement_kind(node) {
            headers.push(looped.header);
        }
        if let Node::Stmt(statement) = node {
            statements.push(statement.span);
        }
        true
    });
    analysis.steps = 0;
    let mut describe = |span| (span, analysis.describe(span));
    let loops = headers.into_iter().map(&mut describe);
    let loops = loops.map(|(span, facts)| (span, facts.unwrap_or_else(|| vec![Expr::bool(false)])));
    Facts { loops: loops.collect(), statements: statements.into_iter().map(describe).collect() }
}

/// `None` where no run gets.
type State = Option<Product>;

fn join(one: State, other: State) -> State {
    match (one, other) {
        (Some(mut one), Some(other)) => {
            one.join(&other);
            Some(one)
        }
        (one, other) => one.or(other),
    }
}

/// Operations on states, times the number of dimensions.
const BUDGET: u64 = 60_000;

struct Analysis<'p> {
    program: &'p Program,
    space: Space,
    aliases: AliasSpace<'p>,
    /// The alternatives that run the current body.
    headers: Vec<&'p Alternative>,
    /// The variables in scope, outermost first.
    scope: Vec<VarId>,
    jumps: loops::Jumps,
    /// How many are in use.
    temporaries: usize,
    steps: u64,
    /// The heads of the enclosing loops are settled, so the states hold in all runs.
    is_final: bool,
    /// By a statement's span or a loop's header, without what cannot be named there.
    states: FxHashMap<Span, State>,
}

impl Analysis<'_> {
    /// From now on loops are not iterated.
    fn is_hurried(&self) -> bool {
        self.steps * self.space.size() as u64 > BUDGET
    }

    /// From now on states mean nothing, and none is recorded.
    fn is_exhausted(&self) -> bool {
        self.steps * self.space.size() as u64 > 2 * BUDGET
    }

    fn body(&mut self, routine: RoutineId, block: &Block) {
        let routine = &self.program[routine];
        self.scope = routine.inputs().chain(routine.results.iter().copied()).collect();
        let mut top = Product::top(self.space.size());
        for (dimension, quantity) in self.space.quantities() {
            if let Quantity::Old(variable) = quantity
                && let Some(value) = self.space.find(Quantity::Value(variable))
            {
                top.assign(dimension, &Linear::of(value));
            }
        }
        let mut state = Some(top);
        for input in routine.inputs() {
            self.assume_lengths(&mut state, input);
            self.assume_range(&mut state, input);
        }
        for clause in &routine.requires {
            state = self.test(state, &clause.condition, true);
        }
        for &result in &routine.results {
            self.set(&mut state, Quantity::Value(result), self.default(result));
        }
        self.block(state, block);
    }

    fn assume(&mut self, state: &mut State, constraint: Option<Constraint>) {
        self.steps += 1;
        if let Some(constraint) = constraint.filter(|_| !self.is_exhausted()) {
            state.take_if(|known| known.assume(&constraint).is_err());
        }
    }

    fn assume_lengths(&mut self, state: &mut State, array: VarId) {
        for dimension in 0..self.program[array].ty.dimensions() {
            let length = self.space.find(Quantity::Length(array, dimension)).map(Linear::of);
            self.assume(state, length.map(Constraint::NotNegative));
        }
    }

    /// Only an end that is near, since a far one would be among all the facts.
    fn assume_range(&mut self, state: &mut State, variable: VarId) {
        let Type::Range(bounds) = &self.program[variable].ty else { return };
        let Some(value) = self.space.find(Quantity::Value(variable)).map(Linear::of) else {
            return;
        };
        for (end, sign) in [(Some(&bounds.low), 1), (bounds.high.as_ref(), -1)] {
            let end = end.and_then(|end| i16::try_from(end).ok());
            let excess = end.and_then(|end| value.plus(-i128::from(end))?.times(sign));
            self.assume(state, excess.map(Constraint::NotNegative));
        }
    }

    fn default(&self, variable: VarId) -> Option<Linear> {
        let Type::Range(bounds) = &self.program[variable].ty else {
            return Some(Linear::number(0));
        };
        i128::try_from(bounds.default_value()).ok().and_then(linear::small).map(Linear::number)
    }

    /// With no value, the quantity becomes unknown.
    fn set(&mut self, state: &mut State, quantity: Quantity, value: Option<Linear>) {
        let (Some(known), Some(dimension)) = (state, self.space.find(quantity)) else { return };
        self.steps += 1;
        match value {
            Some(value) => known.assign(dimension, &value),
            None => known.forget(dimension),
        }
    }

    fn record(&mut self, span: Span, state: &State) {
        if !self.is_final || self.is_exhausted() {
            return;
        }
        let mut state = state.clone();
        state.take_if(|known| known.reduce().is_err());
        for (dimension, quantity) in self.space.quantities() {
            let name = &self.program[quantity.variable()].name;
            let meaning = self.scope.iter().rfind(|&&other| self.program[other].name == *name);
            if meaning != Some(&quantity.variable()) || matches!(quantity, Quantity::Last(_)) {
                state.iter_mut().for_each(|known| known.forget(dimension));
            }
        }
        self.states.insert(span, state);
    }

    fn describe(&mut self, span: Span) -> Option<Vec<Expr>> {
        let Some(state) = self.states.remove(&span) else { return Some(Vec::new()) };
        let state = state?;
        if self.is_exhausted() {
            return Some(Vec::new());
        }
        let kept = describe::essentials(&state, self.space.size(), &mut self.steps);
        Some(
            kept.iter()
                .filter_map(|fact| describe::express(self.program, &self.space, fact))
                .collect(),
        )
    }
}
