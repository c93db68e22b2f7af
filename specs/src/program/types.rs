//! Types. They are structural: a type name leaves no trace.

use std::fmt;
use std::sync::Arc;

use super::Bounds;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    /// An `int` that is known, and must be proved, to lie within bounds.
    Range(Arc<Bounds>),
    Real,
    Bool,
    String,
    /// The fields are sorted by name.
    Record(Arc<[Field]>),
    Procedure(Arc<[(Passing, Type)]>),
    /// The element is never an array.
    Array {
        element: Arc<Type>,
        dimensions: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: String,
    pub ty: Type,
}

/// A parameter's mode as a caller sees it: `T` and `in T` are alike, as are `&T` and `in out T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    Value,
    Reference,
    ConstantReference,
    Out,
}

impl Type {
    /// 0 for a scalar.
    pub fn dimensions(&self) -> usize {
        if let Self::Array { dimensions, .. } = self { *dimensions } else { 0 }
    }

    /// An array's element type, or the scalar type itself.
    pub fn scalar(&self) -> &Type {
        if let Self::Array { element, .. } = self { element } else { self }
    }

    /// Empty unless this is a record.
    pub fn fields(&self) -> &[Field] {
        if let Self::Record(fields) = self { fields } else { &[] }
    }

    /// Empty unless this is a procedure type.
    pub fn parameters(&self) -> &[(Passing, Type)] {
        if let Self::Procedure(parameters) = self { parameters } else { &[] }
    }

    /// With a range or without.
    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Int | Self::Range(_))
    }

    /// Those in a procedure type are part of what it means, so they stay.
    pub fn without_ranges(&self) -> Self {
        match self {
            Self::Range(_) => Self::Int,
            Self::Record(fields) if self.has_ranges() => {
                let plain =
                    |own: &Field| Field { ty: own.ty.without_ranges(), name: own.name.clone() };
                Self::Record(fields.iter().map(plain).collect())
            }
            Self::Array { element, dimensions } => {
                Self::Array { element: element.without_ranges().into(), dimensions: *dimensions }
            }
            Self::Int | Self::Real | Self::Bool | Self::String => self.clone(),
            Self::Record(_) | Self::Procedure(_) => self.clone(),
        }
    }

    /// Whether it differs from its form without ranges.
    pub fn has_ranges(&self) -> bool {
        match self {
            Self::Range(_) => true,
            Self::Record(fields) => fields.iter().any(|field| field.ty.has_ranges()),
            Self::Array { element, .. } => element.has_ranges(),
            Self::Int | Self::Real | Self::Bool | Self::String | Self::Procedure(_) => false,
        }
    }

    /// Whether every value of the other type fits this one. They are equal but for their ranges.
    pub fn includes(&self, other: &Self) -> bool {
        match self {
            Self::Range(own) => matches!(other, Self::Range(theirs) if own.includes(theirs)),
            Self::Record(fields) => {
                fields.iter().zip(other.fields()).all(|(own, theirs)| own.ty.includes(&theirs.ty))
            }
            Self::Array { element, .. } => element.includes(other.scalar()),
            Self::Int | Self::Real | Self::Bool | Self::String | Self::Procedure(_) => true,
        }
    }

    pub fn holds_procedure(&self) -> bool {
        match self {
            Self::Int | Self::Range(_) | Self::Real | Self::Bool | Self::String => false,
            Self::Record(fields) => fields.iter().any(|field| field.ty.holds_procedure()),
            Self::Procedure(_) => true,
            Self::Array { element, .. } => element.holds_procedure(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int => f.write_str("int"),
            Self::Range(bounds) => bounds.fmt(f),
            Self::Real => f.write_str("real"),
            Self::Bool => f.write_str("bool"),
            Self::String => f.write_str("string"),
            Self::Record(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|field| format!("{}: {}", field.name, field.ty)).collect();
                write!(f, "record {{{}}}", fields.join(", "))
            }
            Self::Procedure(parameters) => {
                let parameters: Vec<_> =
                    parameters.iter().map(|(passing, ty)| format!("{passing}{ty}")).collect();
                write!(f, "proc({})", parameters.join(", "))
            }
            Self::Array { element, dimensions } => {
                write!(f, "{element}{}", "[]".repeat(*dimensions))
            }
        }
    }
}

impl fmt::Display for Passing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Value => "",
            Self::Reference => "&",
            Self::ConstantReference => "const &",
            Self::Out => "out ",
        })
    }
}
