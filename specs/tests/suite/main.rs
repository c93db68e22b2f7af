//! The tests of the language's front end.

mod parsing;
