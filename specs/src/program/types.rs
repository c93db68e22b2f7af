//! Types. They are structural: a type name leaves no trace.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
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

    pub fn holds_procedure(&self) -> bool {
        match self {
            Self::Int | Self::Bool | Self::String => false,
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
