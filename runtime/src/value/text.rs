//! Strings.

use std::ops::Deref;
use std::rc::Rc;

use vcgen_specs::characters::survives_copying;

/// Behind a thin pointer, which `Rc<str>` is not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Text(Rc<String>);

impl Text {
    pub(crate) fn show(&self) -> String {
        let mut literal = String::from('"');
        for character in self.chars() {
            match character {
                '\\' | '"' | '\n' | '\t' => literal.extend(character.escape_default()),
                _ if survives_copying(character) => literal.push(character),
                _ => literal.extend(character.escape_unicode()),
            }
        }
        literal + "\""
    }
}

impl<T: Into<String>> From<T> for Text {
    fn from(text: T) -> Self {
        Self(Rc::new(text.into()))
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
