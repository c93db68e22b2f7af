//! The tests of the language's front end.

mod aliases;
mod calls;
mod check;
mod load;
mod parsing;
mod syntax;
