//! What a program does: a compiler from checked programs to a stack machine, and the machine.
//!
//! It shares no code with the proofs, so that each can test the other. The compiler recurses over
//! trees, so a run belongs within `with_large_stack`.

mod code;
mod compile;
mod draw;
mod fault;
mod host;
mod inputs;
mod listing;
mod literal;
mod machine;
mod memory;
mod narrate;
mod outcome;
mod stack;
mod start;
mod value;

pub use compile::Executable;
pub use draw::Draws;
pub use host::{Event, Host, Names};
pub use inputs::{NamedStart, read_call};
pub use listing::listing;
pub use literal::read_value;
pub use machine::run;
pub use narrate::{describe_ending, describe_event, describe_values, one_line};
pub use outcome::{Activation, Ending, Failure, Outcome, Stop, StopReason};
pub use start::{Address, Settings, Start};
pub use value::{Array, Closure, Integer, Record, Text, Value};
