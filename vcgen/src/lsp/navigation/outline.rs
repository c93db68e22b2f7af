//! A file's table of contents.

use vcgen_specs::{Checked, FileId, Sources, Span};

use super::declarations::{Declaration, Declarations, SymbolKind};

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub name: String,
    /// What follows the name in the signature. May be empty.
    pub detail: String,
    pub kind: SymbolKind,
    pub span: Span,
    /// Within `span`.
    pub name_span: Span,
    pub children: Vec<Symbol>,
}

pub(crate) fn outline(checked: &Checked, file: FileId) -> Vec<Symbol> {
    symbols(&checked.sources, &Declarations::of(&checked.sources, file).top_level)
}

fn symbols(sources: &Sources, declarations: &[Declaration]) -> Vec<Symbol> {
    let one_line = |span| sources.text(span).split_whitespace().collect::<Vec<_>>().join(" ");
    let symbol = |declaration: &Declaration| {
        let rest = Span {
            start: declaration.name.end.min(declaration.signature.end),
            ..declaration.signature
        };
        Some(Symbol {
            kind: declaration.kind?,
            // Editors reject a symbol with no name, which error recovery can leave.
            name: Some(one_line(declaration.name)).filter(|name| !name.is_empty())?,
            detail: one_line(rest).trim_start_matches([':', '=', ' ']).to_owned(),
            span: declaration.span,
            name_span: declaration.name,
            children: symbols(sources, &declaration.children),
        })
    };
    declarations.iter().filter_map(symbol).collect()
}
