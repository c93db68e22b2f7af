//! Expressions: their values, their effects, and the checks that they are defined.

use vcgen_logic::{Op, Sort, Term, Terms};
use vcgen_specs::Span;
use vcgen_specs::program::{
    Binding, Builtin, Comparison, Connective, Expr, ExprKind, Quantifier, Reference, Type, VarId,
};

use super::elaborator::Elaborator;
use super::scope::{Location, Mode, Scope};
use crate::claim::Claim;
use crate::core::Command;
use crate::types::{self, Value, array, counts, integer, number, record};

impl Elaborator<'_> {
    pub(super) fn term(&mut self, expr: &Expr, scope: &Scope) -> Term {
        self.value(expr, scope).term
    }

    pub(super) fn terms_of(&mut self, exprs: &[Expr], scope: &Scope) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr, scope)).collect()
    }

    /// Emits its checks and effects, and returns its value in the state after them.
    pub(super) fn value(&mut self, expr: &Expr, scope: &Scope) -> Value {
        let span = expr.span;
        let term = match &expr.kind {
            ExprKind::Int(value) => self.terms().int(value.clone()),
            ExprKind::Real(value) => self.terms().real((**value).clone()),
            ExprKind::Bool(truth) => Term::of(*truth),
            ExprKind::String(text) => self.terms().make(Op::Text(text.clone()), &[]),
            ExprKind::Variable(variable) => return self.read(*variable, scope),
            ExprKind::Constant(constant) => return self.file_constant(*constant, span, scope),
            ExprKind::Procedure(procedure) => self.procedure_value(*procedure, span, scope),
            ExprKind::Negate(operand) => self.operation(Op::Negate, &[operand], scope),
            ExprKind::Not(operand) => self.operation(Op::Not, &[operand], scope),
            ExprKind::Arithmetic(operator, left, right) => {
                let [a, b] = [left, right].map(|operand| self.term(operand, scope));
                let (value, requirement) = integer::operate(self.terms(), *operator, a, b);
                if let Some((claim, goal)) = requirement.filter(|_| scope.is_checked()) {
                    self.check(claim, span, right.span, goal);
                }
                value
            }
            ExprKind::Concatenate(left, right) => {
                self.operation(Op::Concatenate, &[left, right], scope)
            }
            ExprKind::Compare(first, links) => self.chain(first, links, scope),
            ExprKind::Logic(connective, left, right) => self.logic(*connective, left, right, scope),
            ExprKind::If { condition, then, otherwise } => {
                let test = self.term(condition, scope);
                let (a, b) = self.branch(
                    test,
                    |this| this.value(then, scope),
                    |this| this.value(otherwise, scope),
                );
                return Value::choose(self.terms(), test, &a, &b);
            }
            ExprKind::Let { variable, value, body } => {
                let value = self.value(value, scope);
                return self.value(body, &scope.with([(*variable, value)]));
            }
            ExprKind::Quantified { quantifier, bindings, body } => {
                self.quantified(*quantifier, bindings, body, scope)
            }
            ExprKind::Index { array, subscripts } => {
                let mut whole = self.value(array, scope);
                let subscripts = self.subscripts(subscripts, &whole.lengths, span, scope);
                if let ExprKind::Variable(variable) = array.kind {
                    // The subscripts may have written to it.
                    whole = self.read(variable, scope);
                }
                self.terms().select_nested(whole.term, &subscripts)
            }
            ExprKind::Update { array, subscript, value } => {
                let Value { term, lengths } = self.value(array, scope);
                let at = self.subscripts(std::slice::from_ref(subscript), &lengths, span, scope);
                let value = self.term(value, scope);
                return Value { term: self.terms().store_nested(term, &at, value), lengths };
            }
            ExprKind::Length { array, dimension } => self.value(array, scope).lengths[*dimension],
            ExprKind::Field { record, field } => {
                let record = self.term(record, scope);
                self.terms().component(record, *field)
            }
            ExprKind::Record(fields) => {
                let fields = fields.iter().map(|(at, own)| (*at, self.term(own, scope))).collect();
                record::new(self.terms(), fields)
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, span, scope),
            ExprKind::Apply { function, arguments } => {
                self.apply(*function, arguments, span, scope)
            }
            ExprKind::Call(call) => {
                assert!(scope.mode == Mode::Effectful, "no effect may stand here");
                return self.call(call, scope).remove(0);
            }
            ExprKind::Do { block, value } => {
                assert!(scope.mode == Mode::Effectful, "no effect may stand here");
                let inner = self.block(block, scope).in_mode(Mode::Effectful);
                return self.value(value, &inner);
            }
            ExprKind::Old(operand) => return self.value(operand, &scope.with(scope.old.clone())),
            ExprKind::Entry(operand) => {
                return self.value(operand, &scope.with(scope.before_loop.clone()));
            }
            ExprKind::Disjoint(references) => {
                let places: Vec<_> =
                    references.iter().map(|own| self.compared_place(own, scope)).collect();
                self.disjoint(&places)
            }
            ExprKind::Subscript { element, dimension } => self.subscript_of(*element, *dimension),
        };
        term.into()
    }

    pub(super) fn read(&mut self, variable: VarId, scope: &Scope) -> Value {
        let value = self.current(variable, scope);
        if scope.mode == Mode::Effectful { self.freeze_value(&value) } else { value }
    }

    fn operation(&mut self, op: Op, operands: &[&Expr], scope: &Scope) -> Term {
        let operands: Vec<_> = operands.iter().map(|operand| self.term(operand, scope)).collect();
        self.terms().make(op, &operands)
    }

    fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)], scope: &Scope) -> Term {
        let (mut holds, mut left) = (Term::TRUE, self.value(first, scope));
        for (comparison, operand) in links {
            let right = self.when(holds, |this| this.value(operand, scope));
            let link = self.compare(*comparison, &operand.ty, &left, &right);
            (holds, left) = (self.terms().and(holds, link), right);
        }
        holds
    }

    pub(super) fn compare(
        &mut self,
        how: Comparison,
        ty: &Type,
        left: &Value,
        right: &Value,
    ) -> Term {
        match how {
            Comparison::Equal => types::equal(&mut self.encoding, ty, left, right),
            Comparison::NotEqual => {
                let equal = types::equal(&mut self.encoding, ty, left, right);
                self.terms().not(equal)
            }
            Comparison::Less => self.terms().make(Op::Less, &[left.term, right.term]),
            Comparison::LessOrEqual => self.terms().make(Op::LessOrEqual, &[left.term, right.term]),
            Comparison::Greater => self.terms().make(Op::Less, &[right.term, left.term]),
            Comparison::GreaterOrEqual => {
                self.terms().make(Op::LessOrEqual, &[right.term, left.term])
            }
        }
    }

    fn logic(&mut self, connective: Connective, left: &Expr, right: &Expr, scope: &Scope) -> Term {
        let left = self.term(left, scope);
        let (op, needs_right) = match connective {
            Connective::And => (Op::And, left),
            Connective::Implies => (Op::Implies, left),
            Connective::Or => (Op::Or, self.terms().not(left)),
            Connective::Equivalent => (Op::Equal, Term::TRUE),
        };
        let right = self.when(needs_right, |this| this.term(right, scope));
        self.terms().make(op, &[left, right])
    }

    /// It is defined if its body is for arbitrary values in its ranges. What recursive calls have
    /// promised of those values then holds of all.
    fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &[Binding],
        body: &Expr,
        scope: &Scope,
    ) -> Term {
        let values: Vec<_> = bindings.iter().map(|own| self.bound_value(own.variable)).collect();
        let variables = Value::flatten(&values);
        let mut inner = scope.with(bindings.iter().map(|own| own.variable).zip(values));
        if scope.mode == Mode::Effectful {
            inner.mode = Mode::Checked;
        }
        let mut ranges = Vec::new();
        let (checks, mut claim) =
            self.collect(|this| this.in_ranges(bindings, body, &mut ranges, &inner));
        if !checks.is_empty() {
            let promises = assumed(self.terms(), &checks);
            let declarations = variables.iter().map(|&variable| Command::Declare(variable, None));
            self.commands.push(Command::Aside(declarations.chain(checks).collect()));
            let promises = self.terms().forall(&variables, promises);
            self.assume(promises);
        }
        let (terms, is_negated) = (self.terms(), quantifier == Quantifier::Exists);
        if is_negated {
            claim = terms.not(claim);
        }
        let in_range = terms.all(&ranges);
        let body = terms.implies(in_range, claim);
        let universal = terms.forall(&variables, body);
        let whole = if is_negated { terms.not(universal) } else { universal };
        if scope.mode == Mode::Effectful { self.freeze(whole) } else { whole }
    }

    /// The body's value. Each range is checked within the earlier ones, and the body within all.
    fn in_ranges(
        &mut self,
        bindings: &[Binding],
        body: &Expr,
        ranges: &mut Vec<Term>,
        scope: &Scope,
    ) -> Term {
        let Some((first, later)) = bindings.split_first() else { return self.term(body, scope) };
        let bound = &scope.names[&first.variable];
        let in_range = match &first.range {
            Some((low, high)) => {
                let (low, high) = (self.term(low, scope), self.term(high, scope));
                self.terms().within(low, bound.term, high)
            }
            None => self.invariant(first.variable, bound),
        };
        ranges.push(in_range);
        self.when(in_range, |this| this.in_ranges(later, body, ranges, scope))
    }

    fn subscripts(
        &mut self,
        written: &[Expr],
        lengths: &[Term],
        span: Span,
        scope: &Scope,
    ) -> Vec<Term> {
        let subscripts = self.terms_of(written, scope);
        if scope.is_checked() {
            for ((&subscript, &length), written) in subscripts.iter().zip(lengths).zip(written) {
                let goal = array::in_bounds(self.terms(), &[subscript], &[length]);
                self.check_showing(
                    Claim::InBounds,
                    [span, written.span],
                    goal,
                    [vec![subscript], vec![]],
                );
            }
        }
        subscripts
    }

    /// A place of the current body, to be written or passed.
    pub(super) fn location(&mut self, reference: &Reference, scope: &Scope) -> Location {
        let lengths = self.current(reference.variable, scope).lengths;
        let subscripts = self.subscripts(&reference.subscripts, &lengths, reference.span, scope);
        Location { subscripts, ..Location::of(reference.variable) }
    }

    /// A place as `disjoint` sees it.
    fn compared_place(&mut self, reference: &Reference, scope: &Scope) -> Location {
        let mut own = self.location(reference, scope);
        own.is_copy = self.program[own.root].role.is_constant();
        let Some(passed) = scope.locations.get(&own.root) else { return own };
        Location { subscripts: [&passed.subscripts[..], &own.subscripts].concat(), ..*passed }
    }

    fn subscript_of(&mut self, element: VarId, dimension: usize) -> Term {
        let mut activation = Some(self.activation());
        while let Some(current) = activation {
            if let Some(&subscript) = current.overlaps.subscripts(element).get(dimension) {
                return subscript;
            }
            activation = current.parent.map(|parent| &self.activations[parent.0]);
        }
        // The precondition excludes this body's combination.
        self.terms().unknown("subscript", Sort::Int)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], span: Span, scope: &Scope) -> Term {
        let values: Vec<_> = arguments.iter().map(|argument| self.value(argument, scope)).collect();
        let (first, terms) = (values[0].term, self.terms());
        match builtin {
            Builtin::Abs => number::abs(terms, first),
            Builtin::Min => number::sorted(terms, first, values[1].term)[0],
            Builtin::Max => number::sorted(terms, first, values[1].term)[1],
            Builtin::Wrap(word) => integer::wrap(terms, word, first),
            Builtin::ToReal => terms.make(Op::ToReal, &[first]),
            Builtin::Floor => terms.make(Op::Floor, &[first]),
            Builtin::StringLength => terms.make(Op::TextLength, &[first]),
            Builtin::Permutation => counts::permutation(&mut self.encoding, &values[0], &values[1]),
            Builtin::Occurrences => {
                if scope.is_checked() {
                    let zero = terms.int(0);
                    let goal = terms.within(zero, values[2].term, values[0].lengths[0]);
                    self.check(Claim::PrefixInBounds, span, arguments[2].span, goal);
                }
                counts::occurrences(&mut self.encoding, first, values[1].term, values[2].term)
            }
            Builtin::Pre => self.may_be_called(&arguments[0].ty, &values),
            Builtin::Post => self.may_relate(&arguments[0].ty, &values),
        }
    }
}

/// All that the commands for an expression without effects assume, each under its conditions.
fn assumed(terms: &mut Terms, commands: &[Command]) -> Term {
    let mut facts = Vec::new();
    for command in commands {
        if let Command::Assume(fact) = command {
            facts.push(*fact);
        } else if let Command::If(test, then, otherwise) = command {
            for (condition, arm) in [(*test, then), (terms.not(*test), otherwise)] {
                let inner = assumed(terms, arm);
                facts.push(terms.implies(condition, inner));
            }
        }
    }
    terms.all(&facts)
}
