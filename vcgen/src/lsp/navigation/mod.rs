//! What an editor asks about names. Places are byte offsets, and a program with errors gets the
//! answers that its readable parts allow. Like `check`, these functions need a large stack.

mod declarations;
mod fields;
mod hover;
mod names;
mod outline;
mod rename;
#[cfg(test)]
mod tests;

pub(crate) use declarations::SymbolKind;
pub(crate) use hover::hover;
pub(crate) use names::{definition, references};
pub(crate) use outline::{Symbol, outline};
pub(crate) use rename::rename;
