//! What surrounds the interpreter: inputs from text and back, random values, and words for a run.

mod command;
mod draw;
mod inputs;
mod literal;
mod narrate;

pub use command::run_command;
pub use draw::Draws;
pub use inputs::{NamedStart, read_call};
pub use literal::read_value;
pub use narrate::{describe_ending, describe_event, describe_values, one_line};
