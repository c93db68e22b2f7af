//! From text to a syntax tree.

pub mod ast;
mod builder;
mod encoding;
mod lexer;
mod messages;
mod nesting;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(unreachable_pub, clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

pub use encoding::Encoding;
pub(crate) use encoding::decode;

use crate::{Diagnostic, FileId, Span};
use builder::Builder;

/// How deep a syntax tree may be.
pub const MAX_DEPTH: usize = 2_000;
/// Of one file. Past this, more would only bury the first.
pub(crate) const MAX_ERRORS: usize = 100;

/// One file's tree, with what was wrong in its text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    pub items: Vec<ast::Item>,
    /// In order of position.
    pub diagnostics: Vec<Diagnostic>,
    /// Text lost to error recovery. A name in it may have been declared or assigned there.
    pub skipped: Vec<Span>,
    /// In order, each with its delimiters and without a line's end.
    pub comments: Vec<Span>,
    /// When false, checking the items would only report echoes of the syntax errors.
    pub tree_is_usable: bool,
}

pub(crate) fn parse(file: FileId, text: &str) -> Parsed {
    let lexer::Lexed { tokens, comments, mut diagnostics } = lexer::lex(file, text);
    let mut parsed = Parsed { comments, ..Parsed::default() };
    if let Some(error) = nesting::too_deep(file, &tokens) {
        diagnostics.push(error);
    } else if diagnostics.len() < MAX_ERRORS {
        let mut builder = Builder::new(file, text, &tokens);
        let stream = tokens.iter().map(|it| (it.start, it.token, it.end));
        match grammar::FileParser::new().parse(&mut builder, stream) {
            Ok(items) => parsed.items = items,
            Err(error) => builder.give_up(error),
        }
        let imbalance = nesting::imbalance(file, text, &tokens);
        parsed.tree_is_usable = !builder.gave_up && imbalance.is_none();
        (parsed.skipped, diagnostics) = builder.finish(diagnostics, imbalance);
    }
    diagnostics.sort_by_key(|it| it.primary.span);
    diagnostics.truncate(MAX_ERRORS);
    Parsed { diagnostics, ..parsed }
}
