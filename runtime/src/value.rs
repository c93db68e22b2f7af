//! Values at run time, and how the language writes them.

use std::cell::Cell;
use std::rc::Rc;

use num_bigint::BigInt;

use vcgen_specs::characters::survives_copying;
use vcgen_specs::program::{Program, RoutineId, Type, VarId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(BigInt),
    Bool(bool),
    String(Rc<str>),
    /// In the order of the type's fields.
    Record(Rc<[Value]>),
    Procedure(Rc<Closure>),
    Array(Rc<Array>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Closure {
    pub routine: RoutineId,
    /// The enclosing constants that it reads.
    pub constants: Vec<(VarId, Value)>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Array {
    lengths: Vec<usize>,
    /// Row by row.
    elements: Box<[Value]>,
}

thread_local! {
    static LIVE_ELEMENTS: Cell<usize> = const { Cell::new(0) };
}

/// In all the arrays of this thread.
pub(crate) fn live_elements() -> usize {
    LIVE_ELEMENTS.get()
}

impl Array {
    /// There must be as many elements as the product of the lengths.
    fn new(lengths: Vec<usize>, elements: Box<[Value]>) -> Self {
        LIVE_ELEMENTS.set(live_elements() + elements.len());
        Self { lengths, elements }
    }

    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    pub fn elements(&self) -> &[Value] {
        &self.elements
    }

    pub fn elements_mut(&mut self) -> &mut [Value] {
        &mut self.elements
    }

    /// The position among the elements, if the subscripts are within bounds.
    pub fn offset(&self, subscripts: &[usize]) -> Option<usize> {
        self.lengths.iter().zip(subscripts).try_fold(0, |offset, (&length, &subscript)| {
            (1..=length).contains(&subscript).then(|| offset * length + subscript - 1)
        })
    }
}

impl Clone for Array {
    fn clone(&self) -> Self {
        Self::new(self.lengths.clone(), self.elements.clone())
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        LIVE_ELEMENTS.set(live_elements() - self.elements.len());
    }
}

impl Value {
    /// `element` is given each position, row by row.
    pub fn array(lengths: Vec<usize>, element: impl FnMut(usize) -> Value) -> Self {
        let count = if lengths.contains(&0) { 0 } else { lengths.iter().product() };
        Self::Array(Rc::new(Array::new(lengths, (0..count).map(element).collect())))
    }

    /// Of a scalar type. One that holds a procedure has none.
    pub fn default_of(ty: &Type) -> Option<Self> {
        match ty {
            Type::Int => Some(Self::Int(BigInt::ZERO)),
            Type::Bool => Some(Self::Bool(false)),
            Type::String => Some(Self::String("".into())),
            Type::Record(fields) => fields
                .iter()
                .map(|it| Self::default_of(&it.ty))
                .collect::<Option<_>>()
                .map(Self::Record),
            Type::Procedure(_) | Type::Array { .. } => None,
        }
    }

    pub fn as_array(&self) -> Option<&Array> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }

    /// Empty for a scalar.
    pub fn lengths(&self) -> &[usize] {
        self.as_array().map_or(&[], Array::lengths)
    }

    /// In the language's syntax. Where a literal cannot show an empty array's lengths, it is
    /// written as `array[0][3]`.
    pub fn show(&self, ty: &Type, program: &Program) -> String {
        match self {
            Self::Int(number) => number.to_string(),
            Self::Bool(truth) => truth.to_string(),
            Self::String(text) => quoted(text),
            Self::Record(values) => {
                let fields = ty.fields().iter().zip(values.iter());
                let fields = fields
                    .map(|(it, value)| format!("{} = {}", it.name, value.show(&it.ty, program)));
                format!("record {{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Self::Procedure(closure) => program[closure.routine].name.clone(),
            Self::Array(array)
                if array.elements.is_empty() && array.lengths.iter().any(|&it| it > 0) =>
            {
                array.lengths.iter().fold("array".to_owned(), |text, it| format!("{text}[{it}]"))
            }
            Self::Array(array) => {
                let mut rows: Vec<_> =
                    array.elements.iter().map(|it| it.show(ty.scalar(), program)).collect();
                for &length in array.lengths[1..].iter().rev() {
                    rows = rows
                        .chunks(length.max(1))
                        .map(|row| format!("[{}]", row.join(", ")))
                        .collect();
                }
                format!("[{}]", rows.join(", "))
            }
        }
    }
}

fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '\\' | '"' | '\n' | '\t' => literal.extend(character.escape_default()),
            _ if survives_copying(character) => literal.push(character),
            _ => literal.extend(character.escape_unicode()),
        }
    }
    literal + "\""
}
