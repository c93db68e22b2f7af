//! A question for a solver, complete in itself and free of the user's names.

use num_bigint::BigInt;
use num_rational::Ratio;
use serde::{Deserialize, Serialize};

use crate::Sort;

/// Asks whether the assertions can all hold. It is a list of nodes, each after its operands, so a
/// reader needs no recursion; a node may be the operand of many.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Query {
    /// The uninterpreted constants and functions.
    pub symbols: Vec<Signature>,
    pub nodes: Vec<Node>,
    pub assertions: Vec<NodeId>,
    /// What to read from a model.
    pub probes: Vec<Probe>,
}

/// A position in `Query::nodes`.
pub type NodeId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Signature {
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Node {
    pub op: Op,
    pub operands: Vec<NodeId>,
    pub sort: Sort,
}

pub type Fraction = Ratio<BigInt>;

/// Arithmetic and order take integers or reals, but not both.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Op {
    Bool(bool),
    Int(BigInt),
    Real(Box<Fraction>),
    Text(String),
    /// A symbol, by its position, applied to the operands. A constant has none.
    Apply(u32),
    /// A variable with a number for a name. In an arena it is free, and in a query it stands below
    /// a `Forall` that binds it.
    Bound(u32),
    /// A de Bruijn index: the variable with this many others bound between its binder and here.
    /// Only in an arena, where it is the one way to refer to a binder.
    Index(u32, Sort),
    Not,
    /// Two or more operands, as for `Or`.
    And,
    Or,
    Implies,
    /// Of any sort; on booleans it is equivalence.
    Equal,
    /// Condition, then, else.
    If,
    Less,
    LessOrEqual,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Exact on reals, and on integers Euclidean. It is some unknown number when the divisor is 0.
    Divide,
    /// Euclidean, as SMT-LIB's `mod`.
    Modulo,
    ToReal,
    Floor,
    /// With the width of its result, or for `Less` of its operands.
    Word(WordOp, u32),
    /// Map, key.
    Select,
    /// Map, key, value.
    Store,
    /// The map that holds its operand everywhere.
    Fill,
    Tuple,
    Component(u32),
    Concatenate,
    TextLength,
    /// The operands are this many variables, the body, and then any number of `Pattern`s.
    Forall {
        variables: u32,
    },
    /// Terms that together trigger a quantifier. Only an operand of `Forall`; its sort means nothing.
    Pattern,
}

/// As in SMT-LIB's theory of bit-vectors. But for `Resize`, all operands have one width.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum WordOp {
    /// From 0 to below the modulus.
    Literal(Box<BigInt>),
    /// Extends the sign, or keeps the low bits.
    Resize,
    Add,
    Subtract,
    Multiply,
    /// Unsigned, as is `Remainder`.
    Quotient,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// It fills with the sign.
    ShiftRight,
    /// Signed.
    Less,
}

/// A term without bound variables whose value is wanted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Probe<T = NodeId> {
    pub term: T,
    /// For a map, one for each dimension: it is read at the keys from 1 to the length.
    pub lengths: Vec<T>,
}

/// What a model gives a probe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    Real(Fraction),
    /// The integers of the sequence, which need not be characters.
    Text(Vec<BigInt>),
    Tuple(Vec<Value>),
    /// The elements are listed row by row.
    Array {
        lengths: Vec<usize>,
        elements: Vec<Value>,
    },
}
