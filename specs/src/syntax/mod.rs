//! From text to a syntax tree.

pub mod ast;
mod brackets;
mod builder;
mod encoding;
mod failure;
mod follow_on;
mod hints;
mod lexer;
mod messages;
mod nesting;
mod parser;
mod repair;
mod token;
mod walk;

lalrpop_util::lalrpop_mod!(
    #[allow(unreachable_pub, clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

pub use encoding::{Decoded, Encoding, decode};
pub use lexer::on_one_line;
pub(crate) use lexer::{Lexeme, lex};
pub(crate) use parser::parse;
pub(crate) use token::Token;
pub use walk::{FieldRole, Node};

use crate::{Diagnostic, Span};

/// How deep a syntax tree may be.
const MAX_DEPTH: usize = 2_000;
/// Of one file. Past this, more would only bury the first.
pub(crate) const MAX_ERRORS: usize = 100;

/// One file's tree, with what was wrong in its text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub items: Vec<ast::Item>,
    /// In order of position. There is one more than `MAX_ERRORS` at most.
    pub diagnostics: Vec<Diagnostic>,
    /// Text lost to error recovery. A name in it may have been declared or assigned there.
    pub skipped: Vec<Span>,
    /// In order, each with its delimiters and without a line's end.
    pub comments: Vec<Span>,
    /// When false, checking the items would only report consequences of the syntax errors.
    pub tree_is_usable: bool,
}
