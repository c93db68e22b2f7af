//! Records.

use std::ops::Deref;
use std::rc::Rc;

use vcgen_specs::program::{Program, Type};

use super::Value;

/// In the order of the type's fields. Copies share them until one is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record(Rc<Vec<Value>>);

impl Record {
    /// Each value is that of the field at the position beside it.
    pub(super) fn arranged(positions: &[usize], values: &[Value]) -> Self {
        let mut fields = values.to_vec();
        for (&position, value) in positions.iter().zip(values) {
            fields[position] = value.clone();
        }
        fields.into()
    }

    pub(super) fn show(&self, ty: &Type, program: &Program) -> String {
        let fields = ty.fields().iter().zip(self.iter());
        let fields = fields
            .map(|(field, value)| format!("{} = {}", field.name, value.show(&field.ty, program)));
        format!("record {{{}}}", fields.collect::<Vec<_>>().join(", "))
    }
}

impl Value {
    /// The field at the end of a path of positions.
    #[inline]
    pub(crate) fn field_mut(&mut self, path: &[usize]) -> &mut Value {
        path.iter().fold(self, |value, &position| match value {
            Value::Record(record) => &mut Rc::make_mut(&mut record.0)[position],
            other => other,
        })
    }
}

impl From<Vec<Value>> for Record {
    fn from(fields: Vec<Value>) -> Self {
        Self(Rc::new(fields))
    }
}

impl FromIterator<Value> for Record {
    fn from_iter<Fields: IntoIterator<Item = Value>>(fields: Fields) -> Self {
        Vec::from_iter(fields).into()
    }
}

impl Deref for Record {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}
