//! Checks that a formatted text says what the original did.

use crate::syntax::ast::Item;
use crate::syntax::{Parsed, parse};
use crate::{FileId, Span};

pub(super) fn is_same_program(text: &str, parsed: &Parsed, formatted: &str) -> bool {
    let again = parse(FileId::ROOT, formatted);
    again.diagnostics.is_empty()
        && comments(text, &parsed.comments).eq(comments(formatted, &again.comments))
        && parsed.items.iter().map(shape).eq(again.items.iter().map(shape))
}

fn comments<'t>(text: &'t str, spans: &'t [Span]) -> impl Iterator<Item = &'t str> {
    spans.iter().map(|span| &text[span.range()])
}

/// The tree without its offsets. Through `Debug`, it covers any node that the tree gains.
fn shape(item: &Item) -> String {
    let tree = format!("{item:?}");
    let (mut in_string, mut is_escaped, mut in_offset) = (false, false, false);
    let mut shape = String::new();
    for character in tree.chars() {
        in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        in_offset = character.is_ascii_digit()
            && !in_string
            && (in_offset || shape.ends_with(" start: ") || shape.ends_with(" end: "));
        if !in_offset {
            shape.push(character);
        }
    }
    shape
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_change_of_layout_passes() {
        let text = r#"print "\" end: 1"; x := (1 + 2) // sum"#;
        let passes = |new: &str| is_same_program(text, &parse(FileId::ROOT, text), new);
        assert!(passes(&text.replace("; ", ";\n\n")));
        let changes =
            [("2", "3"), (": 1", ": 7"), ("+", "-"), ("sum", "sun"), ("// sum", ""), (";", "")];
        for (old, new) in changes {
            assert!(!passes(&text.replace(old, new)), "{old} became {new}");
        }
    }
}
