//! Expressions: their values, their effects, and the checks that they are defined.

use std::mem::{replace, take};

use vcgen_logic::{Op, Sort, Term};
use vcgen_specs::Span;
use vcgen_specs::program::{
    Arithmetic, Binding, Builtin, Comparison, Connective, Expr, ExprKind, Quantifier, Reference,
    VarId,
};

use super::aliasing::Location;
use super::values::{Symbolic, sort_of};
use super::{Claim, Lowering};

impl Lowering<'_> {
    pub(super) fn term(&mut self, expr: &Expr) -> Term {
        self.value(expr).term
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Symbolic {
        let term = match &expr.kind {
            ExprKind::Int(value) => self.terms.int(value.clone()),
            ExprKind::Bool(truth) => Term::of(*truth),
            ExprKind::String(text) => self.terms.make(Op::Text(text.clone()), &[]),
            ExprKind::Variable(variable) => return self.read(*variable),
            ExprKind::Constant(constant) => return self.constant(*constant, expr.span),
            ExprKind::Procedure(procedure) => self.procedure_value(*procedure, expr.span),
            ExprKind::Negate(operand) => self.operation(Op::Negate, &[operand]),
            ExprKind::Not(operand) => self.operation(Op::Not, &[operand]),
            ExprKind::Arithmetic(op, left, right) => self.arithmetic(*op, left, right, expr.span),
            ExprKind::Concatenate(left, right) => self.operation(Op::Concatenate, &[left, right]),
            ExprKind::Compare(first, links) => self.chain(first, links),
            ExprKind::Logic(connective, left, right) => self.logic(*connective, left, right),
            ExprKind::If { condition, then, otherwise } => {
                let condition = self.term(condition);
                let (a, b) = self.branch(condition, |it| it.value(then), |it| it.value(otherwise));
                return self.choose_value(condition, &a, &b);
            }
            ExprKind::Let { variable, value, body } => {
                let value = self.value(value);
                self.bind(*variable, value);
                return self.value(body);
            }
            ExprKind::Quantified { quantifier, bindings, body } => {
                self.quantified(*quantifier, bindings, body)
            }
            ExprKind::Index { array, subscripts } => self.element(array, subscripts, expr.span),
            ExprKind::Update { array, subscript, value } => {
                let Symbolic { term, lengths } = self.value(array);
                let at = self.subscripts(std::slice::from_ref(subscript), &lengths, expr.span);
                let value = self.term(value);
                return Symbolic { term: self.terms.store_nested(term, &at, value), lengths };
            }
            ExprKind::Length { array, dimension } => self.value(array).lengths[*dimension],
            ExprKind::Field { record, field } => {
                let record = self.term(record);
                self.terms.component(record, *field)
            }
            ExprKind::Record(fields) => {
                let mut fields: Vec<_> =
                    fields.iter().map(|(at, it)| (at, self.term(it))).collect();
                fields.sort();
                let fields: Vec<_> = fields.into_iter().map(|(_, term)| term).collect();
                self.terms.make(Op::Tuple, &fields)
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, expr.span),
            ExprKind::Apply { function, arguments } => self.apply(*function, arguments, expr.span),
            ExprKind::Call(call) => {
                self.call(call).unwrap_or_else(|| self.terms.unknown("result", sort_of(&expr.ty)))
            }
            ExprKind::Do { block, value } => {
                self.block(block);
                return self.value(value);
            }
            ExprKind::Entry(_) => unreachable!("the checker does not make it"),
            ExprKind::Old(operand) => {
                let outer = replace(&mut self.scope.is_old, true);
                let value = self.value(operand);
                self.scope.is_old = outer;
                return value;
            }
            ExprKind::Disjoint(references) => {
                let locations: Vec<_> = references.iter().map(|it| self.location(it)).collect();
                self.disjoint(&locations)
            }
            ExprKind::Subscript { element, dimension } => self.subscript_of(*element, *dimension),
        };
        term.into()
    }

    /// Nothing assigns such a name, so no join needs to know of it.
    fn bind(&mut self, variable: VarId, mut value: Symbolic) {
        value.term = self.abbreviate(&self.program[variable].name, value.term);
        self.scope.values.insert(variable, value);
    }

    fn operation(&mut self, op: Op, operands: &[&Expr]) -> Term {
        let operands: Vec<_> = operands.iter().map(|operand| self.term(operand)).collect();
        self.terms.make(op, &operands)
    }

    pub(super) fn is_not_zero(&mut self, term: Term) -> Term {
        let zero = self.terms.int(0);
        let is_zero = self.terms.equal(term, zero);
        self.terms.not(is_zero)
    }

    fn arithmetic(&mut self, op: Arithmetic, left: &Expr, right: &Expr, span: Span) -> Term {
        let operands = [self.term(left), self.term(right)];
        let op = match op {
            Arithmetic::Add => Op::Add,
            Arithmetic::Subtract => Op::Subtract,
            Arithmetic::Multiply => Op::Multiply,
            Arithmetic::Divide => Op::Divide,
            Arithmetic::Remainder => Op::Modulo,
        };
        if matches!(op, Op::Divide | Op::Modulo) && self.checks_definedness {
            let goal = self.is_not_zero(operands[1]);
            self.check(Claim::Divisor, span, right.span, goal);
        }
        self.terms.make(op, &operands)
    }

    fn chain(&mut self, first: &Expr, links: &[(Comparison, Expr)]) -> Term {
        let (mut holds, mut left) = (Term::TRUE, self.value(first));
        for (comparison, operand) in links {
            let right = match holds {
                Term::TRUE => self.value(operand),
                _ => self.when(holds, |this| this.value(operand)),
            };
            let link = self.compare(*comparison, &left, &right);
            (holds, left) = (self.terms.and(holds, link), right);
        }
        holds
    }

    pub(super) fn compare(&mut self, how: Comparison, left: &Symbolic, right: &Symbolic) -> Term {
        match how {
            Comparison::Equal => self.equal_values(left, right),
            Comparison::NotEqual => {
                let equal = self.equal_values(left, right);
                self.terms.not(equal)
            }
            Comparison::Less => self.terms.less(left.term, right.term),
            Comparison::LessOrEqual => self.terms.at_most(left.term, right.term),
            Comparison::Greater => self.terms.less(right.term, left.term),
            Comparison::GreaterOrEqual => self.terms.at_most(right.term, left.term),
        }
    }

    fn logic(&mut self, connective: Connective, left: &Expr, right: &Expr) -> Term {
        let left = self.term(left);
        let (op, needs_right) = match connective {
            Connective::And => (Op::And, left),
            Connective::Implies => (Op::Implies, left),
            Connective::Or => (Op::Or, self.terms.not(left)),
            Connective::Equivalent => (Op::Equal, Term::TRUE),
        };
        let right = self.when(needs_right, |this| this.term(right));
        self.terms.make(op, &[left, right])
    }

    fn quantified(&mut self, quantifier: Quantifier, bindings: &[Binding], body: &Expr) -> Term {
        if self.checks_definedness {
            self.check_for_any_values(bindings, body);
        }
        self.unchecked(|this| {
            let (mut variables, mut ranges) = (Vec::new(), Vec::new());
            for binding in bindings {
                let value = this.bound_value(binding.variable);
                variables.push(value.term);
                ranges.push(this.bind_in_range(binding, value));
            }
            let (in_range, mut claim) = (this.terms.all(&ranges), this.term(body));
            let is_negated = quantifier == Quantifier::Exists;
            if is_negated {
                claim = this.terms.not(claim);
            }
            let body = this.terms.implies(in_range, claim);
            let universal = this.terms.forall(&variables, body);
            if is_negated { this.terms.not(universal) } else { universal }
        })
    }

    fn bind_in_range(&mut self, binding: &Binding, value: Symbolic) -> Term {
        let in_range = binding.range.as_ref().map_or(Term::TRUE, |(low, high)| {
            let (low, high) = (self.term(low), self.term(high));
            self.terms.within(low, value.term, high)
        });
        self.scope.values.insert(binding.variable, value);
        in_range
    }

    /// A quantifier is defined if its body is for arbitrary values in its ranges.
    fn check_for_any_values(&mut self, bindings: &[Binding], body: &Expr) {
        let (guard, abbreviates) = (self.guard, replace(&mut self.abbreviates, false));
        let outer_hypotheses = take(&mut self.hypotheses);
        let mut generalization = Vec::new();
        self.aside(|this| {
            for binding in bindings {
                let value = this.unknown_value(binding.variable);
                generalization.push((value.term, this.bound_value(binding.variable).term));
                let in_range = this.bind_in_range(binding, value);
                this.narrow_guard(this.guard, in_range);
            }
            this.value(body);
        });
        (self.guard, self.abbreviates) = (guard, abbreviates);
        let variables: Vec<_> = generalization.iter().map(|&(_, variable)| variable).collect();
        for hypothesis in replace(&mut self.hypotheses, outer_hypotheses) {
            let hypothesis = self.terms.substitute(hypothesis, &generalization);
            let hypothesis = self.terms.forall(&variables, hypothesis);
            self.hypotheses.push(hypothesis);
            self.assume(hypothesis);
        }
    }

    fn element(&mut self, array: &Expr, subscripts: &[Expr], span: Span) -> Term {
        let mut whole = self.value(array);
        let subscripts = self.subscripts(subscripts, &whole.lengths, span);
        if let ExprKind::Variable(variable) = array.kind {
            // The subscripts may have written to it.
            whole = self.read(variable);
        }
        self.terms.select_nested(whole.term, &subscripts)
    }

    fn subscripts(&mut self, written: &[Expr], lengths: &[Term], span: Span) -> Vec<Term> {
        let subscripts: Vec<_> = written.iter().map(|subscript| self.term(subscript)).collect();
        if self.checks_definedness {
            for ((&subscript, &length), written) in subscripts.iter().zip(lengths).zip(written) {
                let goal = self.in_bounds(&[subscript], &[length]);
                self.check(Claim::InBounds { subscript }, span, written.span, goal);
            }
        }
        subscripts
    }

    /// A place of the current body, to be written or passed.
    pub(super) fn argument_location(&mut self, reference: &Reference) -> Location {
        if reference.subscripts.is_empty() {
            return Location::of(reference.variable);
        }
        let lengths = self.read(reference.variable).lengths;
        let subscripts = self.subscripts(&reference.subscripts, &lengths, reference.span);
        Location { subscripts, ..Location::of(reference.variable) }
    }

    /// A place as `disjoint` sees it.
    fn location(&mut self, reference: &Reference) -> Location {
        let mut own = self.argument_location(reference);
        own.is_copy = self.program[own.root].role.is_constant();
        let Some(passed) = self.scope.locations.get(&own.root) else { return own };
        Location { subscripts: [&passed.subscripts[..], &own.subscripts].concat(), ..*passed }
    }

    fn subscript_of(&mut self, element: VarId, dimension: usize) -> Term {
        let mut activation = Some(&self.activations[self.frame.activation]);
        while let Some(current) = activation {
            if let Some(&subscript) = current.overlaps.subscripts(element).get(dimension) {
                return subscript;
            }
            activation = current.parent.map(|parent| &self.activations[parent]);
        }
        // The precondition excludes this body's combination.
        self.terms.unknown("subscript", Sort::Int)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Term {
        let values: Vec<_> = arguments.iter().map(|argument| self.value(argument)).collect();
        let first = values[0].term;
        match builtin {
            Builtin::Abs => {
                let (zero, negated) = (self.terms.int(0), self.terms.negate(first));
                let is_negative = self.terms.less(first, zero);
                self.terms.choose(is_negative, negated, first)
            }
            Builtin::Min | Builtin::Max => values[1..].iter().fold(first, |best, next| {
                let is_less = self.terms.less(best, next.term);
                match builtin {
                    Builtin::Min => self.terms.choose(is_less, best, next.term),
                    _ => self.terms.choose(is_less, next.term, best),
                }
            }),
            Builtin::StringLength => self.terms.make(Op::TextLength, &[first]),
            Builtin::Permutation => self.permutation(&values[0], &values[1]),
            Builtin::Occurrences => {
                if self.checks_definedness {
                    let zero = self.terms.int(0);
                    let goal = self.terms.within(zero, values[2].term, values[0].lengths[0]);
                    self.check(Claim::PrefixInBounds, span, arguments[2].span, goal);
                }
                self.occurrences(first, values[1].term, values[2].term)
            }
            Builtin::Pre => self.may_be_called(&arguments[0].ty, &values),
            Builtin::Post => self.may_relate(&arguments[0].ty, &values),
        }
    }
}
