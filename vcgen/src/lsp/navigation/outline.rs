//! A file's table of contents.

use vcgen_specs::{Checked, FileId, Sources, Span};

use super::declarations::{Declaration, Declarations};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Procedure,
    Function,
    Lemma,
    Variable,
    Constant,
    Type,
    Alternative,
}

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
    let symbol = |it: &Declaration| {
        let rest = Span { start: it.name.end.min(it.signature.end), ..it.signature };
        Some(Symbol {
            kind: it.kind?,
            // Editors reject a symbol with no name, which error recovery can leave.
            name: Some(one_line(it.name)).filter(|name| !name.is_empty())?,
            detail: one_line(rest).trim_start_matches([':', '=', ' ']).to_owned(),
            span: it.span,
            name_span: it.name,
            children: symbols(sources, &it.children),
        })
    };
    declarations.iter().filter_map(symbol).collect()
}
