//! Each type's sort, invariant, default and equality. Its operations are in its own module.

pub(crate) mod array;
pub(crate) mod counts;
mod encoding;
pub(crate) mod integer;
pub(crate) mod number;
pub(crate) mod record;
mod value;

use vcgen_logic::{Fraction, Op, Sort, Term, Terms};
use vcgen_specs::program::{Field, Type};

pub(crate) use encoding::Encoding;
pub use value::Value;

/// Of a value's `term`.
pub(crate) fn sort(ty: &Type) -> Sort {
    match ty {
        Type::Int | Type::Range(_) => Sort::Int,
        Type::Real => Sort::Real,
        Type::Bool => Sort::Bool,
        Type::String => Sort::Text,
        Type::Record(fields) => Sort::Tuple(fields.iter().map(|field| sort(&field.ty)).collect()),
        // Nothing is known of a procedure value but `pre` and `post`.
        Type::Procedure(_) => Sort::Int,
        Type::Array { element, dimensions } => sort(element).nested(*dimensions),
    }
}

/// A value with a new part from `make` for each, of which not even the invariant is known.
pub(crate) fn arbitrary(name: &str, ty: &Type, mut make: impl FnMut(&str, Sort) -> Term) -> Value {
    let term = make(name, sort(ty));
    let length = |dimension| make(&array::length_name(name, dimension), Sort::Int);
    Value { term, lengths: (0..ty.dimensions()).map(length).collect() }
}

/// What holds of every value of the type, beyond its sort.
pub(crate) fn invariant(terms: &mut Terms, ty: &Type, value: &Value) -> Term {
    let parts = [array::has_lengths(terms, value), fits(terms, ty, value)];
    terms.all(&parts)
}

/// That the value is within the type's ranges, at any depth.
pub(crate) fn fits(terms: &mut Terms, ty: &Type, value: &Value) -> Term {
    match ty {
        Type::Int | Type::Real | Type::Bool | Type::String | Type::Procedure(_) => Term::TRUE,
        Type::Range(bounds) => integer::is_within(terms, bounds, value.term),
        Type::Record(_) | Type::Array { .. } if !ty.has_ranges() => Term::TRUE,
        Type::Record(fields) => {
            let field = |(position, own): (usize, &Field)| {
                let component = terms.component(value.term, position);
                fits(terms, &own.ty, &component.into())
            };
            let each: Vec<_> = fields.iter().enumerate().map(field).collect();
            terms.all(&each)
        }
        Type::Array { element, .. } => {
            array::for_all(terms, value, |terms, own| fits(terms, element, &own.into()))
        }
    }
}

/// The `term` of a variable that has no initial value.
pub(crate) fn default(terms: &mut Terms, ty: &Type) -> Term {
    match ty {
        Type::Int => terms.int(0),
        Type::Range(bounds) => terms.int(bounds.default_value()),
        Type::Real => terms.real(Fraction::default()),
        Type::Bool => Term::FALSE,
        Type::String => terms.make(Op::Text(String::new()), &[]),
        Type::Record(fields) => {
            let fields: Vec<_> = fields.iter().map(|field| default(terms, &field.ty)).collect();
            terms.make(Op::Tuple, &fields)
        }
        Type::Procedure(_) => terms.unknown("unset", Sort::Int),
        Type::Array { element, dimensions } => {
            let element = default(terms, element);
            (0..*dimensions).fold(element, |inner, _| terms.make(Op::Fill, &[inner]))
        }
    }
}

pub(crate) fn equal(encoding: &mut Encoding, ty: &Type, left: &Value, right: &Value) -> Term {
    match ty {
        Type::Int
        | Type::Range(_)
        | Type::Real
        | Type::Bool
        | Type::String
        | Type::Record(_)
        | Type::Procedure(_) => encoding.terms.equal(left.term, right.term),
        Type::Array { .. } => array::equal(encoding, left, right),
    }
}
