//! Lays a file out in the one style.
//!
//! The tokens are laid out first, as the tree directs. Then the comments and blank lines go back
//! into the gaps between them, so no rule of layout can lose one.

mod expressions;
mod gaps;
mod guard;
mod items;
mod printer;
mod routines;

use crate::{Diagnostic, FileId, Input, NoIncludes, Sources, Span, load};

const WIDTH: usize = 100;
const INDENT: usize = 2;

/// The file's text in the one style, or its syntax errors. What it includes need not exist.
///
/// It needs a large stack.
pub fn format(input: Input) -> Result<String, (Sources, Vec<Diagnostic>)> {
    let mut loaded = load(input, &NoIncludes);
    let parsed = loaded.files.swap_remove(0);
    if !parsed.diagnostics.is_empty() {
        return Err((loaded.sources, parsed.diagnostics));
    }
    let text = loaded.sources[FileId::ROOT].text();
    let original = gaps::Spaced::new(text, &parsed.comments);
    let (layout, kept) = printer::lay_out(&original, &parsed.items);
    let formatted = original.restore_gaps(&kept, &layout);
    if guard::is_same_program(text, &parsed, &formatted) {
        return Ok(formatted);
    }
    let start = Span { file: FileId::ROOT, start: 0, end: 0 };
    let refusal = Diagnostic::error(start, "formatting would change the program or its comments")
        .with_help("this is a bug in vcgen, not in your program");
    Err((loaded.sources, vec![refusal]))
}
