//! From a name to its declaration, and back.

use vcgen_specs::{Checked, FileId, Span};

use super::declarations::Declarations;

/// A name under the cursor.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub span: Span,
    pub declaration: Span,
}

impl Mention {
    /// A cursor just after a name is on it too.
    pub(super) fn at(checked: &Checked, file: FileId, offset: usize) -> Option<Self> {
        let is_here = |span: &Span| {
            span.file == file && span.range().start <= offset && offset <= span.range().end
        };
        let used = checked.occurrences.iter().map(|&(used, _)| used).find(is_here);
        let span =
            used.or_else(|| Declarations::of(&checked.sources, file).names().find(is_here))?;
        Some(Self::of(checked, span))
    }

    /// A use of an import leads through `imports (...)` to the variable itself.
    pub(super) fn of(checked: &Checked, span: Span) -> Self {
        let mut declaration = span;
        while let Ok(at) =
            checked.occurrences.binary_search_by_key(&declaration, |occurrence| occurrence.0)
            && checked.occurrences[at].1 != declaration
        {
            declaration = checked.occurrences[at].1;
        }
        Self { span, declaration }
    }

    /// A function's `result` counts as declared by the function's name.
    pub(super) fn is_result(self, checked: &Checked) -> bool {
        let text = |span| checked.sources.text(span);
        text(self.span) == "result" && text(self.declaration) != "result"
    }

    /// Every name with this meaning, the declaration included, in order of position.
    pub(super) fn namesakes(self, checked: &Checked) -> Vec<Span> {
        let uses = checked.occurrences.iter().map(|&(used, _)| used);
        let all = uses.chain([self.declaration]).map(|span| Self::of(checked, span));
        let is_same = |other: &Self| {
            other.declaration == self.declaration
                && other.is_result(checked) == self.is_result(checked)
        };
        let mut spans: Vec<_> = all.filter(is_same).map(|mention| mention.span).collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    }
}

pub(crate) fn definition(checked: &Checked, file: FileId, offset: usize) -> Option<Span> {
    Mention::at(checked, file, offset).map(|mention| mention.declaration)
}

/// The declaration is among them.
pub(crate) fn references(checked: &Checked, file: FileId, offset: usize) -> Vec<Span> {
    Mention::at(checked, file, offset).map_or(Vec::new(), |mention| mention.namesakes(checked))
}
