//! The tests of the language's front end.

mod aliases;
mod calls;
mod check;
mod format;
mod fuzzed;
mod lint;
mod load;
mod parsing;
mod print;
mod promises;
mod syntax;
