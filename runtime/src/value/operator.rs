//! The operations that make a value of values, and need nothing else of the machine.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::Signed;
use vcgen_specs::program::{Builtin, Fraction, RoutineId, Type, VarId};

use super::{Closure, Record, Value};
use crate::fault::Fault;

#[derive(Clone, Debug)]
pub(crate) enum Operator {
    Number(BigInt),
    Real(Fraction),
    Text(String),
    Default(Type),
    Negate,
    Concatenate,
    /// In a dimension, counted from 0.
    Length(usize),
    Field(usize),
    /// With the position of each operand among the fields.
    Record(Box<[usize]>),
    /// Takes the lengths in so many dimensions, and then each element or one for them all.
    Array(usize),
    /// Takes the values of these constants.
    Closure(RoutineId, Box<[VarId]>),
    Builtin(Builtin),
}

impl Operator {
    /// The steps that it takes, besides those for reading and writing numbers and strings.
    pub(crate) fn steps(&self, operands: &[Value]) -> usize {
        if let Self::Builtin(_) = self { operands[0].element_count() } else { 0 }
    }

    /// `None` if there is no such value, as for operands of types that the checker refuses.
    pub(crate) fn apply(&self, operands: &[Value]) -> Result<Option<Value>, Box<Fault>> {
        use Value::{Array, Int, Real, String};
        Ok(Some(match (self, operands) {
            (Self::Number(number), []) => Value::int(number.clone()),
            (Self::Real(number), []) => Value::real(number.clone()),
            (Self::Negate, [Real(number)]) => Value::real(-&**number),
            (Self::Text(text), []) => String(text.into()),
            (Self::Default(ty), []) => return Ok(Value::default_of(ty)),
            (Self::Negate, [Int(number)]) => Int(number.negated()),
            (Self::Concatenate, [String(left), String(right)]) => {
                String([&**left, right].concat().into())
            }
            (Self::Length(dimension), [array]) => Value::int(array.lengths()[*dimension]),
            (Self::Field(position), [Value::Record(fields)]) => fields[*position].clone(),
            (Self::Record(positions), _) => Value::Record(Record::arranged(positions, operands)),
            (Self::Array(dimensions), _) => {
                let (lengths, elements) = operands.split_at(*dimensions);
                let lengths = lengths.iter().filter_map(|length| length.as_int()?.to_usize());
                match elements {
                    // Apart, so that filling a large array is a plain loop.
                    &[Value::Bool(truth)] => {
                        Value::array(lengths.collect(), |_| Value::Bool(truth))
                    }
                    [only] => Value::array(lengths.collect(), |_| only.clone()),
                    _ => Value::array(lengths.collect(), |offset| elements[offset].clone()),
                }
            }
            (Self::Closure(routine, names), _) => {
                let constants = names.iter().copied().zip(operands.iter().cloned()).collect();
                Value::Procedure(Rc::new(Closure { routine: *routine, constants }))
            }
            (Self::Builtin(builtin), _) => match (builtin, operands) {
                (Builtin::Abs, [Int(number)]) => Int(number.abs()),
                (Builtin::Min, [Int(left), Int(right)]) => Int(left.min(right).clone()),
                (Builtin::Max, [Int(left), Int(right)]) => Int(left.max(right).clone()),
                (Builtin::Abs, [Real(number)]) => Value::real(number.abs()),
                (Builtin::Min, [Real(left), Real(right)]) => Real(left.min(right).clone()),
                (Builtin::Max, [Real(left), Real(right)]) => Real(left.max(right).clone()),
                (Builtin::Wrap(word), [Int(number)]) => Int(number.wrapped(*word)),
                (Builtin::ToReal, [Int(number)]) => Value::real(number.to_big().into()),
                (Builtin::Floor, [Real(number)]) => Value::int(number.floor().to_integer()),
                (Builtin::StringLength, [String(text)]) => Value::int(text.chars().count()),
                (Builtin::Permutation, [Array(left), Array(right)]) => {
                    Value::Bool(left.is_permutation_of(right))
                }
                (Builtin::Occurrences, [Array(array), value, Int(count)]) => {
                    Value::int(array.occurrences(value, count)?)
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }
}
