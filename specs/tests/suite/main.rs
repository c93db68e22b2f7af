//! The tests of the language's front end.

mod check;
mod parsing;
