//! What statements do to a state.

use super::domains::Lattice;
use super::linear::Linear;
use super::space::{Quantity, writes};
use super::{Analysis, State, join};
use vcgen_specs::program::{
    Alternative, Block, Comparison, Expr, ExprKind, Node, Place, Stmt, StmtKind, VarId,
};

impl Analysis<'_> {
    pub(super) fn block(&mut self, mut state: State, block: &Block) -> State {
        let outer = self.scope.len();
        for statement in &block.statements {
            if self.is_exhausted() {
                break;
            }
            self.steps += 1;
            self.record(statement.span, &state);
            state = self.statement(state, statement);
            self.release(&mut state);
        }
        self.leave(&mut state, outer);
        state
    }

    /// Ends the scope of all but the first `outer` variables.
    pub(super) fn leave(&mut self, state: &mut State, outer: usize) {
        let ended = self.scope.split_off(outer);
        for (dimension, quantity) in self.space.quantities() {
            if ended.contains(&quantity.variable()) {
                state.iter_mut().for_each(|known| known.forget(dimension));
            }
        }
    }

    fn statement(&mut self, mut state: State, statement: &Stmt) -> State {
        match &statement.kind {
            StmtKind::Declare { variable, value } => {
                let number = match value {
                    Some(value) => self.evaluate(&mut state, value),
                    None => self.default(*variable),
                };
                self.set(&mut state, Quantity::Value(*variable), number);
                for dimension in 0..self.program[*variable].ty.dimensions() {
                    let length = value.as_ref().and_then(|value| self.length(value, dimension));
                    self.set(&mut state, Quantity::Length(*variable, dimension), length);
                }
                self.scope.push(*variable);
            }
            StmtKind::DeclareArray { variable, lengths, literal } => {
                for (dimension, length) in lengths.iter().enumerate() {
                    let length = self.evaluate(&mut state, length);
                    self.set(&mut state, Quantity::Length(*variable, dimension), length);
                }
                for element in literal.iter().flat_map(|literal| &literal.1) {
                    self.effects(&mut state, Node::Expr(element));
                }
                self.assume_lengths(&mut state, *variable);
                self.scope.push(*variable);
            }
            StmtKind::DeclareResults { variables, call } => {
                self.effects(&mut state, Node::Call(call));
                for &variable in variables {
                    self.write(&mut state, variable, None);
                    self.assume_lengths(&mut state, variable);
                    self.scope.push(variable);
                }
            }
            StmtKind::Assign(pairs) => self.assign(&mut state, pairs),
            StmtKind::Call(call) => _ = self.effects(&mut state, Node::Call(call)),
            StmtKind::Havoc(_) | StmtKind::Print(_) => {
                _ = self.effects(&mut state, Node::Stmt(statement))
            }
            StmtKind::Block(block) => return self.block(state, block),
            StmtKind::If { condition, then, otherwise } => {
                let (yes, mut no) = self.branch(state, condition);
                let yes = self.block(yes, then);
                if let Some(block) = otherwise {
                    no = self.block(no, block);
                }
                return join(yes, no);
            }
            StmtKind::Switch { subject, cases, default } => {
                let mut has_effects = false;
                for test in [subject].into_iter().chain(cases.iter().flat_map(|case| &case.values))
                {
                    has_effects |= self.effects(&mut state, Node::Expr(test));
                }
                let mut after = None;
                for case in cases {
                    let mut chosen = None;
                    for value in &case.values {
                        let mut equal = state.clone();
                        if !has_effects {
                            equal = self.compare(equal, subject, Comparison::Equal, value);
                            state = self.compare(state, subject, Comparison::NotEqual, value);
                        }
                        chosen = join(chosen, equal);
                    }
                    after = join(after, self.block(chosen, &case.block));
                }
                if let Some(block) = default {
                    state = self.block(state, block);
                }
                return join(after, state);
            }
            StmtKind::Loop(looped) => return self.repeat(state, looped),
            StmtKind::Break => self.jumps.breaks = join(self.jumps.breaks.take(), state.take()),
            StmtKind::Continue => {
                self.jumps.continues = join(self.jumps.continues.take(), state.take());
            }
            StmtKind::Return(_) | StmtKind::Error(_) => {
                self.effects(&mut state, Node::Stmt(statement));
                return None;
            }
            StmtKind::Assert(condition) | StmtKind::Assume(condition) => {
                return self.test(state, condition, true);
            }
            StmtKind::DeclareRoutine(_) => {}
        }
        state
    }

    fn assign(&mut self, state: &mut State, pairs: &[(Place, Expr)]) {
        pairs
            .iter()
            .for_each(|(place, _)| _ = self.effects(state, Node::Reference(&place.reference)));
        let mut values = Vec::new();
        for (_, expr) in pairs {
            let value = self.evaluate(state, expr);
            // With several, each is held where no write reaches it.
            values.push(if pairs.len() > 1 { self.hold(state, value) } else { value });
        }
        for ((place, _), value) in pairs.iter().zip(values) {
            self.write(state, place.reference.variable, value);
        }
    }

    /// Also forgets the names that may overlap the variable in this body.
    pub(super) fn write(&mut self, state: &mut State, variable: VarId, value: Option<Linear>) {
        self.set(state, Quantity::Value(variable), value);
        self.assume_range(state, variable);
        if !self.aliases.names().contains(&variable) {
            return;
        }
        let overlaps = |other: VarId, header: &Alternative| match &header.combination {
            Some(combination) => combination.overlap(variable, other),
            None => self.aliases.may_overlap(variable, other),
        };
        for (dimension, quantity) in self.space.quantities() {
            if let Quantity::Value(other) = quantity
                && other != variable
                && self.headers.iter().any(|header| overlaps(other, header))
            {
                state.iter_mut().for_each(|known| known.forget(dimension));
            }
        }
    }

    /// Forgets all that the node may write, and tells whether there is any.
    pub(super) fn forget_writes(&mut self, state: &mut State, node: Node) -> bool {
        let (mut written, mut nodes) = (Vec::new(), 0);
        node.walk(&mut |node| {
            written.extend(writes(self.program, node));
            nodes += 1;
            true
        });
        self.steps += nodes / NODES_PER_STEP;
        written.sort();
        written.dedup();
        written.iter().for_each(|&variable| self.write(state, variable, None));
        !written.is_empty()
    }

    /// As `forget_writes`. The state then holds all through the evaluation, so the `do` blocks are
    /// analysed from it.
    pub(super) fn effects(&mut self, state: &mut State, node: Node) -> bool {
        let has_effects = self.forget_writes(state, node);
        self.inner_blocks(state, node);
        has_effects
    }

    fn inner_blocks(&mut self, state: &mut State, node: Node) {
        node.walk(&mut |node| {
            let Node::Expr(Expr { kind: ExprKind::Do { block, value }, .. }) = node else {
                return true;
            };
            self.release(state);
            self.block(state.clone(), block);
            self.inner_blocks(state, Node::Expr(value));
            false
        });
    }
}

/// Walking the tree is cheaper than an operation on a state.
const NODES_PER_STEP: u64 = 256;
