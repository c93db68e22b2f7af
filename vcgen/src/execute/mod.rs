//! What surrounds the interpreter: inputs from text and back, random values, and words for a run.

mod command;
mod draw;
mod inputs;
mod literal;
mod narrate;

pub(crate) use command::run_command;
pub(crate) use draw::Draws;
pub(crate) use inputs::{NamedStart, read_call};
pub(crate) use literal::read_value;
pub(crate) use narrate::{describe_ending, describe_event, describe_values, one_line};
