//! Random formulas with named variables, and what they mean in a small model. There are only two
//! names for variables and parts are reused, so quantifiers nest in themselves and share subterms.

use std::rc::Rc;

use fastrand::Rng;
use vcgen_logic::{Definition, Op, Recursion, Sort, Symbol, Term, Terms, Theory};

/// Every quantifier's range lies within `0..=LARGEST`, and so does every unknown and element.
pub(crate) const LARGEST: i64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Name {
    I,
    K,
    /// The parameters of the functions: a boolean, and the depth of recursion.
    Flag,
    Depth,
    /// The unknowns.
    X,
    Y,
    Map,
}

pub(crate) const NAMES: [Name; 7] =
    [Name::I, Name::K, Name::Flag, Name::Depth, Name::X, Name::Y, Name::Map];

#[derive(Debug)]
pub(crate) enum Formula {
    Name(Name),
    Operation(Op, Vec<Rc<Formula>>),
    /// The variable, its upper bound, the body, and a trigger.
    Forall(Name, Rc<Formula>, Rc<Formula>, Option<Rc<Formula>>),
    /// Built by substitution.
    Let(Name, Rc<Formula>, Rc<Formula>),
    /// `recursive(flag, depth)` or `wrapper(depth)`, by the number of arguments.
    Call(Vec<Rc<Formula>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    /// The writes, the latest last, over a map of zeros.
    Map(Vec<(i64, i64)>),
}

impl Value {
    pub(crate) fn holds(&self) -> bool {
        *self == Self::Bool(true)
    }

    pub(crate) fn int(&self) -> i64 {
        let Self::Int(value) = self else { panic!("{self:?} is no integer") };
        *value
    }
}

pub(crate) fn operate(op: &Op, operands: &[Value]) -> Value {
    use Value::{Bool, Int, Map};
    match (op, operands) {
        (Op::Bool(truth), []) => Bool(*truth),
        (Op::Int(value), []) => Int(value.try_into().unwrap()),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::And, all) => Bool(all.iter().all(Value::holds)),
        (Op::Or, all) => Bool(all.iter().any(Value::holds)),
        (Op::Implies, [Bool(a), Bool(b)]) => Bool(!a || *b),
        (Op::Equal, [a, b]) => Bool(a == b),
        (Op::If, [Bool(test), a, b]) => if *test { a } else { b }.clone(),
        (Op::Less, [Int(a), Int(b)]) => Bool(a < b),
        (Op::LessOrEqual, [Int(a), Int(b)]) => Bool(a <= b),
        (Op::Negate, [Int(a)]) => Int(-a),
        (Op::Add, [Int(a), Int(b)]) => Int(a + b),
        (Op::Subtract, [Int(a), Int(b)]) => Int(a - b),
        (Op::Store, [Map(writes), Int(key), Int(new)]) => {
            Map([writes, &[(*key, *new)][..]].concat())
        }
        (Op::Select, [Map(writes), Int(key)]) => {
            Int(writes.iter().rfind(|write| write.0 == *key).map_or(0, |write| write.1))
        }
        _ => panic!("{op:?} of {operands:?}"),
    }
}

/// A value for each of `NAMES`.
pub(crate) type Environment = [Value; 7];

/// `recursive(flag, depth) = if depth <= 0 then flag else recursive(step, depth - 1)`, and
/// `wrapper(depth) = wrapped`.
#[derive(Debug)]
pub(crate) struct Functions {
    step: Rc<Formula>,
    wrapped: Rc<Formula>,
}

impl Functions {
    pub(crate) fn call(&self, arguments: &[Value], unknowns: &Environment) -> Value {
        let mut inner = unknowns.clone();
        inner[Name::Depth as usize] = arguments[arguments.len() - 1].clone();
        let [flag, depth] = arguments else { return self.value(&self.wrapped, &inner) };
        inner[Name::Flag as usize] = flag.clone();
        match depth.int() {
            ..=0 => flag.clone(),
            depth => self.call(&[self.value(&self.step, &inner), Value::Int(depth - 1)], unknowns),
        }
    }

    pub(crate) fn value(&self, formula: &Formula, environment: &Environment) -> Value {
        let all = |parts: &[Rc<Formula>]| -> Vec<_> {
            parts.iter().map(|part| self.value(part, environment)).collect()
        };
        let with = |name: Name, value, body| {
            let mut inner = environment.clone();
            inner[name as usize] = value;
            self.value(body, &inner)
        };
        match formula {
            Formula::Name(name) => environment[*name as usize].clone(),
            Formula::Operation(op, operands) => operate(op, &all(operands)),
            Formula::Call(arguments) => self.call(&all(arguments), environment),
            Formula::Let(name, value, body) => with(*name, self.value(value, environment), body),
            Formula::Forall(name, high, body, _) => {
                let mut range = 0..=self.value(high, environment).int().min(LARGEST);
                Value::Bool(range.all(|value| with(*name, Value::Int(value), body).holds()))
            }
        }
    }
}

pub(crate) struct Generator {
    pub(crate) random: Rng,
    /// The formulas so far, to use again.
    made: Vec<Rc<Formula>>,
    /// Whether it is making a function's body, which has parameters and no calls.
    is_in_function: bool,
}

fn operation<const N: usize>(op: Op, operands: [Rc<Formula>; N]) -> Rc<Formula> {
    Rc::new(Formula::Operation(op, operands.into()))
}

fn name(name: Name) -> Rc<Formula> {
    Rc::new(Formula::Name(name))
}

fn number(value: i64) -> Rc<Formula> {
    operation(Op::Int(value.into()), [])
}

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), made: Vec::new(), is_in_function: true }
    }

    /// The functions, and a closed formula that may call them.
    pub(crate) fn problem(&mut self) -> (Functions, Rc<Formula>) {
        let (step, next) = (self.closed(2), operation(Op::Add, [name(Name::Depth), number(1)]));
        let wrapped = operation(Op::Select, [name(Name::Map), next]);
        (self.made, self.is_in_function) = (Vec::new(), false);
        (Functions { step, wrapped }, self.closed(3))
    }

    fn closed(&mut self, depth: u32) -> Rc<Formula> {
        let body = self.boolean(depth);
        let body = Rc::new(Formula::Let(Name::I, name(Name::X), body));
        Rc::new(Formula::Let(Name::K, name(Name::Y), body))
    }

    fn variable(&mut self) -> Name {
        if self.random.bool() { Name::I } else { Name::K }
    }

    /// Within `0..=LARGEST`.
    fn atom(&mut self) -> Rc<Formula> {
        match self.random.u8(..6) {
            0 => number(self.random.i64(0..=LARGEST)),
            1 => name(Name::X),
            2 => name(Name::Y),
            _ => name(self.variable()),
        }
    }

    /// Within `-LARGEST..=2 * LARGEST`.
    fn subscript(&mut self) -> Rc<Formula> {
        match self.random.u8(..8) {
            0 | 1 => operation(Op::Add, [self.atom(), self.atom()]),
            2 => operation(Op::Subtract, [self.atom(), self.atom()]),
            3 => {
                let test = operation(Op::Less, [self.atom(), self.atom()]);
                operation(Op::If, [test, self.atom(), self.atom()])
            }
            _ => self.atom(),
        }
    }

    fn integer(&mut self) -> Rc<Formula> {
        match self.random.u8(..7) {
            0 if self.is_in_function => name(Name::Depth),
            0 => Rc::new(Formula::Call(vec![self.atom()])),
            1 | 2 => self.atom(),
            3 => {
                let map = operation(Op::Store, [name(Name::Map), self.atom(), self.atom()]);
                operation(Op::Select, [map, self.subscript()])
            }
            _ => operation(Op::Select, [name(Name::Map), self.subscript()]),
        }
    }

    fn boolean(&mut self, depth: u32) -> Rc<Formula> {
        let below = depth.saturating_sub(1);
        let made = match self.random.u8(..if depth == 0 { 4 } else { 17 }) {
            0 | 4 if self.is_in_function => name(Name::Flag),
            1 | 5 if !self.made.is_empty() => self.random.choice(&self.made).unwrap().clone(),
            0..=3 | 5 => {
                let op = self.random.choice([Op::Less, Op::LessOrEqual, Op::Equal]).unwrap();
                let comparison = operation(op, [self.integer(), self.integer()]);
                if self.random.bool() { operation(Op::Not, [comparison]) } else { comparison }
            }
            4 | 6 if !self.is_in_function => {
                let depth = if self.random.bool() { number(2) } else { self.atom() };
                Rc::new(Formula::Call(vec![self.boolean(below), depth]))
            }
            7 => operation(Op::Not, [self.boolean(depth)]),
            8 | 9 => {
                let op = self.random.choice([Op::And, Op::Or, Op::Implies, Op::Equal]).unwrap();
                operation(op, [self.boolean(below), self.boolean(below)])
            }
            10 => operation(Op::If, [0; 3].map(|_| self.boolean(below))),
            11 => Rc::new(Formula::Let(self.variable(), self.atom(), self.boolean(depth))),
            _ => {
                let (variable, mut body) = (self.variable(), self.boolean(below));
                if self.random.bool() {
                    body = operation(Op::Implies, [self.boolean(0), body]);
                }
                let trigger = (self.random.u8(..6) == 0).then(|| self.integer());
                Rc::new(Formula::Forall(variable, self.atom(), body, trigger))
            }
        };
        self.made.push(Rc::clone(&made));
        made
    }
}

/// Builds formulas as terms, with one variable for each name however often it is bound.
pub(crate) struct Translation {
    pub(crate) terms: Terms,
    pub(crate) theory: Theory,
    /// For each of `NAMES`.
    pub(crate) names: [Term; 7],
    recursive: Symbol,
    wrapper: Symbol,
}

impl Translation {
    pub(crate) fn new(functions: &Functions) -> Self {
        let mut terms = Terms::default();
        let names = NAMES.map(|name| match name {
            Name::I | Name::K | Name::Depth => terms.variable("v", Sort::Int),
            Name::Flag => terms.variable("flag", Sort::Bool),
            Name::X | Name::Y => terms.unknown("x", Sort::Int),
            Name::Map => terms.unknown("a", Sort::Int.nested(1)),
        });
        let recursive = terms.symbol("recursive", vec![Sort::Bool, Sort::Int], Sort::Bool);
        let wrapper = terms.symbol("wrapper", vec![Sort::Int], Sort::Int);
        let mut this = Self { terms, theory: Theory::default(), names, recursive, wrapper };

        let (flag, depth) = (names[Name::Flag as usize], names[Name::Depth as usize]);
        let (step, wrapped) = (this.term(&functions.step), this.term(&functions.wrapped));
        let (zero, less) = (this.terms.int(0), this.terms.shift(depth, -1));
        let (ends, next) =
            (this.terms.at_most(depth, zero), this.terms.apply(recursive, &[step, less]));
        let definition = Definition {
            recursion: Some(Recursion { group: vec![recursive], measure: vec![depth] }),
            ..Definition::plain(vec![flag, depth], Some(this.terms.choose(ends, flag, next)))
        };
        this.theory.definitions.insert(recursive, definition);
        this.theory.definitions.insert(wrapper, Definition::plain(vec![depth], Some(wrapped)));
        this
    }

    pub(crate) fn term(&mut self, formula: &Formula) -> Term {
        let mut all = |parts: &[Rc<Formula>]| -> Vec<_> {
            parts.iter().map(|part| self.term(part)).collect()
        };
        match formula {
            Formula::Name(name) => self.names[*name as usize],
            Formula::Operation(op, operands) => {
                let operands = all(operands);
                self.terms.make(op.clone(), &operands)
            }
            Formula::Call(arguments) => {
                let arguments = all(arguments);
                let symbol = if arguments.len() == 1 { self.wrapper } else { self.recursive };
                self.terms.apply(symbol, &arguments)
            }
            Formula::Let(name, value, body) => {
                let (value, body) = (self.term(value), self.term(body));
                self.terms.substitute(body, &[(self.names[*name as usize], value)])
            }
            Formula::Forall(name, high, body, trigger) => {
                // The bound is outside the binder, so it is put in afterwards.
                let (variable, bound) =
                    (self.names[*name as usize], self.terms.variable("high", Sort::Int));
                let (zero, largest) = (self.terms.int(0), self.terms.int(LARGEST));
                let limits = [
                    self.terms.within(zero, variable, bound),
                    self.terms.at_most(variable, largest),
                ];
                let (in_range, body) = (self.terms.all(&limits), self.term(body));
                let body = self.terms.implies(in_range, body);
                let triggers: Vec<_> = trigger.iter().map(|term| vec![self.term(term)]).collect();
                let quantifier = self.terms.forall_with(&[variable], body, &triggers);
                let high = self.term(high);
                self.terms.substitute(quantifier, &[(bound, high)])
            }
        }
    }
}
