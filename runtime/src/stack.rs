//! The stack of values.

use std::mem::replace;
use std::ops::{Deref, DerefMut};

use crate::value::Value;

/// Like a vector, but its spare room holds values too. None of those is boxed, so the short path
/// can push and pop by moving the height alone.
#[derive(Debug, Default)]
pub(crate) struct Stack {
    pub(crate) room: Vec<Value>,
    pub(crate) height: usize,
}

impl Stack {
    pub(crate) fn push(&mut self, value: Value) {
        if self.height == self.room.len() {
            self.room.resize(2 * self.height + 32, Value::Bool(false));
        }
        self.room[self.height] = value;
        self.height += 1;
    }

    pub(crate) fn pop(&mut self) -> Value {
        self.height -= 1;
        replace(&mut self.room[self.height], Value::Bool(false))
    }

    pub(crate) fn truncate(&mut self, height: usize) {
        while self.height > height {
            self.pop();
        }
    }
}

impl Extend<Value> for Stack {
    fn extend<Values: IntoIterator<Item = Value>>(&mut self, values: Values) {
        values.into_iter().for_each(|value| self.push(value));
    }
}

impl Deref for Stack {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.room[..self.height]
    }
}

impl DerefMut for Stack {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.room[..self.height]
    }
}
