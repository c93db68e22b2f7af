//! Values at run time. Each type has a module for its representation and its operations.

mod array;
mod integer;
mod operator;
mod real;
mod record;
mod text;

use std::rc::Rc;

use vcgen_specs::program::{
    Arithmetic, Bounds, Comparison, Fraction, Program, RoutineId, Type, VarId, real_literal,
};

use crate::fault::Fault;

pub use array::Array;
pub(crate) use array::{checked_lengths, live_elements};
pub use integer::Integer;
pub(crate) use integer::small_arithmetic;
pub(crate) use operator::Operator;
pub use record::Record;
pub use text::Text;

/// Two words, of which the second is a small integer, a truth value or a counted pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(Integer),
    Bool(bool),
    Real(Rc<Fraction>),
    String(Text),
    Record(Record),
    Procedure(Rc<Closure>),
    Array(Rc<Array>),
}

const _: () = assert!(size_of::<Value>() <= 16);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub routine: RoutineId,
    /// The enclosing constants that it reads, in order of id.
    pub constants: Vec<(VarId, Value)>,
}

impl Value {
    pub fn int(number: impl Into<Integer>) -> Self {
        Self::Int(number.into())
    }

    pub fn real(number: Fraction) -> Self {
        Self::Real(number.into())
    }

    /// `element` is given each position, row by row.
    pub fn array(lengths: Vec<usize>, element: impl FnMut(usize) -> Value) -> Self {
        Self::Array(Rc::new(Array::new(lengths, element)))
    }

    /// Of a scalar type. One that holds a procedure has none.
    pub fn default_of(ty: &Type) -> Option<Self> {
        match ty {
            Type::Int => Some(Self::int(0)),
            Type::Range(bounds) => Some(Self::int(bounds.default_value())),
            Type::Real => Some(Self::real(Fraction::default())),
            Type::Bool => Some(Self::Bool(false)),
            Type::String => Some(Self::String("".into())),
            Type::Record(fields) => {
                let defaults = fields.iter().map(|field| Self::default_of(&field.ty));
                defaults.collect::<Option<_>>().map(Self::Record)
            }
            Type::Procedure(_) | Type::Array { .. } => None,
        }
    }

    pub fn as_int(&self) -> Option<&Integer> {
        if let Self::Int(number) = self { Some(number) } else { None }
    }

    #[inline(always)]
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Int(number) = self { number.to_i64() } else { None }
    }

    #[inline(always)]
    pub fn as_array(&self) -> Option<&Array> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    /// Empty for a scalar.
    #[inline(always)]
    pub fn lengths(&self) -> &[usize] {
        self.as_array().map_or(&[], Array::lengths)
    }

    /// Whether it is within the type's ranges.
    pub fn fits(&self, ty: &Type) -> bool {
        self.misfit(ty).is_none()
    }

    /// The first integer in it that is outside its range, with that range.
    pub(crate) fn misfit<'v>(&'v self, ty: &'v Type) -> Option<(&'v Integer, &'v Bounds)> {
        match (self, ty) {
            (Self::Int(number), Type::Range(bounds)) => {
                (!number.is_within(bounds)).then_some((number, bounds))
            }
            (Self::Record(values), _) => {
                values.iter().zip(ty.fields()).find_map(|(value, field)| value.misfit(&field.ty))
            }
            (Self::Array(array), _) if ty.has_ranges() => {
                array.elements().iter().find_map(|element| element.misfit(ty.scalar()))
            }
            _ => None,
        }
    }

    /// The steps that `arithmetic` takes, besides those for reading and writing the numbers.
    pub(crate) fn arithmetic_steps(&self, op: Arithmetic, right: &Self) -> u64 {
        match (self, right) {
            (Self::Int(left), Self::Int(right)) => left.arithmetic_steps(op, right),
            (Self::Real(left), Self::Real(right)) => real::arithmetic_steps(left, right),
            _ => 0,
        }
    }

    /// `None` for operands of types that the checker refuses.
    pub(crate) fn arithmetic(
        &self,
        op: Arithmetic,
        right: &Self,
    ) -> Result<Option<Self>, Box<Fault>> {
        Ok(match (self, right) {
            (Self::Int(left), Self::Int(right)) => Some(Self::Int(left.arithmetic(op, right)?)),
            (Self::Real(left), Self::Real(right)) => {
                real::arithmetic(op, left, right)?.map(Self::real)
            }
            _ => None,
        })
    }

    /// In the language's syntax.
    pub fn show(&self, ty: &Type, program: &Program) -> String {
        match self {
            Self::Int(number) => number.to_string(),
            Self::Real(number) => real_literal(number),
            Self::Bool(truth) => truth.to_string(),
            Self::String(text) => text.show(),
            Self::Record(record) => record.show(ty, program),
            Self::Procedure(closure) => program[closure.routine].name.clone(),
            Self::Array(array) => array.show(ty, program),
        }
    }

    /// In place, if it is a small integer and stays one.
    #[inline(always)]
    pub(crate) fn increase(&mut self, amount: i64) -> Option<()> {
        let Self::Int(number) = self else { return None };
        number.small_mut().and_then(|small| small.checked_add(amount).map(|sum| *small = sum))
    }

    /// Whether it points to nothing, so that it needs no destructor.
    #[inline(always)]
    pub(crate) fn is_unboxed(&self) -> bool {
        self.as_i64().is_some() || matches!(self, Self::Bool(_))
    }

    /// The size of a number or string, in words of 64 bits. Making or reading it takes as many steps.
    pub(crate) fn words(&self) -> u64 {
        match self {
            Self::Int(number) => number.bits() / 64,
            Self::Real(number) => real::words(number),
            Self::String(text) => text.len() as u64 / 8,
            _ => 0,
        }
    }

    pub(crate) fn element_count(&self) -> usize {
        self.as_array().map_or(0, |array| array.elements().len())
    }

    pub(crate) fn compare(&self, comparison: Comparison, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => holds(comparison, left, right),
            (Self::Real(left), Self::Real(right)) => holds(comparison, left, right),
            _ => (self == other) == (comparison == Comparison::Equal),
        }
    }
}

#[inline(always)]
pub(crate) fn holds<T: Ord>(comparison: Comparison, left: T, right: T) -> bool {
    // One bit each for less, equal and greater, so that no branch depends on the comparison.
    let accepted = match comparison {
        Comparison::Equal => 0b010,
        Comparison::NotEqual => 0b101,
        Comparison::Less => 0b001,
        Comparison::LessOrEqual => 0b011,
        Comparison::Greater => 0b100,
        Comparison::GreaterOrEqual => 0b110,
    };
    accepted >> (left.cmp(&right) as i8 + 1) & 1 == 1
}
