//! A counterexample, with its arrays drawn as rows of numbered cells.

use indexmap::IndexMap;
use maud::{Markup, html};

/// Along each dimension.
const MOST_ELEMENTS: usize = 64;
const MOST_DIMENSIONS: usize = 3;

pub(super) fn counterexample(inputs: &IndexMap<String, String>) -> Markup {
    html! {
        @if !inputs.is_empty() {
            dl.inputs aria-label="Counterexample" {
                @for (name, value) in inputs {
                    div { dt { code { (name) " =" } } dd { (draw(value, MOST_DIMENSIONS)) } }
                }
            }
        }
    }
}

fn draw(value: &str, dimensions: usize) -> Markup {
    let Some(all) = elements(value).filter(|_| dimensions > 0) else {
        return html! { code { (value) } };
    };
    let shown = &all[..all.len().min(MOST_ELEMENTS)];
    html! {
        table.array {
            @if all[0].starts_with('[') {
                @for (index, row) in (1..).zip(shown) {
                    tr { th scope="row" { (index) } td.row { (draw(row, dimensions - 1)) } }
                }
            } @else {
                tr { @for index in 1..=shown.len() { th scope="col" { (index) } } }
                tr { @for element in shown { td { (element) } } }
            }
        }
        @if shown.len() < all.len() { "and " (all.len() - shown.len()) " more" }
    }
}

/// Of an array that has some.
fn elements(value: &str) -> Option<Vec<&str>> {
    let inside = value.strip_prefix('[')?.strip_suffix(']').filter(|inside| !inside.is_empty())?;
    let mut depth = 0;
    let parts = inside.split(|character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        character == ',' && depth == 0
    });
    Some(parts.map(str::trim).collect())
}
