//! The binary operators. The lexer, the parser, the formatter and the printer all read one table.

use num_bigint::BigInt;
use num_traits::{Euclid, ToPrimitive, Zero};

pub const LONGEST_SHIFT: u32 = 4_096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Concatenate,
    Comparison(Comparison),
    Logic(Connective),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// These five treat an integer as an endless two's complement.
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

/// `Equal` and `NotEqual` take any two values of one type that holds no procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    And,
    Or,
    Implies,
    Equivalent,
}

/// How tightly a form holds its operands, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// `if`, `let` and the quantifiers, which reach as far right as they can.
    Binder,
    Equivalence,
    Implication,
    Disjunction,
    Conjunction,
    /// `!`
    Not,
    /// Also `alias`.
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    /// The sign `-`, and `~`.
    Negate,
    /// Literals, names, calls, subscripts and fields.
    Primary,
}

/// How a run of operators of one precedence is grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// `a < b < c` is `a < b && b < c`.
    Chain,
}

const TABLE: &[(&str, Operator, Precedence)] = &[
    ("<==>", Operator::Logic(Connective::Equivalent), Precedence::Equivalence),
    ("==>", Operator::Logic(Connective::Implies), Precedence::Implication),
    ("||", Operator::Logic(Connective::Or), Precedence::Disjunction),
    ("&&", Operator::Logic(Connective::And), Precedence::Conjunction),
    ("==", Operator::Comparison(Comparison::Equal), Precedence::Comparison),
    ("!=", Operator::Comparison(Comparison::NotEqual), Precedence::Comparison),
    ("<", Operator::Comparison(Comparison::Less), Precedence::Comparison),
    ("<=", Operator::Comparison(Comparison::LessOrEqual), Precedence::Comparison),
    (">", Operator::Comparison(Comparison::Greater), Precedence::Comparison),
    (">=", Operator::Comparison(Comparison::GreaterOrEqual), Precedence::Comparison),
    ("|", Operator::Arithmetic(Arithmetic::BitOr), Precedence::BitOr),
    ("^", Operator::Arithmetic(Arithmetic::BitXor), Precedence::BitXor),
    ("&", Operator::Arithmetic(Arithmetic::BitAnd), Precedence::BitAnd),
    ("<<", Operator::Arithmetic(Arithmetic::ShiftLeft), Precedence::Shift),
    (">>", Operator::Arithmetic(Arithmetic::ShiftRight), Precedence::Shift),
    ("+", Operator::Arithmetic(Arithmetic::Add), Precedence::Sum),
    ("-", Operator::Arithmetic(Arithmetic::Subtract), Precedence::Sum),
    ("++", Operator::Concatenate, Precedence::Sum),
    ("*", Operator::Arithmetic(Arithmetic::Multiply), Precedence::Product),
    ("/", Operator::Arithmetic(Arithmetic::Divide), Precedence::Product),
    ("%", Operator::Arithmetic(Arithmetic::Remainder), Precedence::Product),
];

impl Arithmetic {
    pub fn takes_reals(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }

    /// For types' bounds and for runs, but never for proofs. `None` where it is not defined.
    pub fn apply(self, left: &BigInt, right: &BigInt) -> Option<BigInt> {
        let count = || right.to_u32().filter(|&count| count <= LONGEST_SHIFT);
        Some(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide | Self::Remainder if right.is_zero() => return None,
            Self::Divide => left.div_euclid(right),
            Self::Remainder => left.rem_euclid(right),
            Self::BitAnd => left & right,
            Self::BitOr => left | right,
            Self::BitXor => left ^ right,
            Self::ShiftLeft => left << count()?,
            Self::ShiftRight => left >> count()?,
        })
    }
}

impl Operator {
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(_, operator, _)| operator)
    }

    pub(crate) fn spelled(text: &str) -> Option<Self> {
        TABLE.iter().find(|(spelling, ..)| *spelling == text).map(|&(_, operator, _)| operator)
    }

    pub fn spelling(self) -> &'static str {
        self.row().0
    }

    pub fn precedence(self) -> Precedence {
        self.row().2
    }

    pub fn associativity(self) -> Associativity {
        match self {
            Self::Logic(Connective::Implies) => Associativity::Right,
            Self::Comparison(_) => Associativity::Chain,
            Self::Arithmetic(_) | Self::Concatenate | Self::Logic(_) => Associativity::Left,
        }
    }

    fn row(self) -> (&'static str, Self, Precedence) {
        *TABLE.iter().find(|(_, operator, _)| *operator == self).expect("each operator has a row")
    }
}
