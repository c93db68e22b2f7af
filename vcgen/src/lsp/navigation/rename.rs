//! Renaming, where a second check shows that every name keeps its meaning.

use rustc_hash::FxHashSet;
use vcgen_specs::syntax::ast::ItemKind;
use vcgen_specs::{Checked, Diagnostic, FileId, Severity, Span, recheck};

use super::declarations::{Declarations, parse};
use super::names::Mention;

/// The places at which to write `new_name`, in order, or why it cannot be done.
pub(crate) fn rename(
    checked: &Checked,
    file: FileId,
    offset: usize,
    new_name: &str,
) -> Result<Vec<Span>, String> {
    let mention = Mention::at(checked, file, offset)
        .filter(|mention| !mention.is_result(checked))
        .ok_or("only a name that the program declares can be renamed")?;
    let old_name = checked.sources.text(mention.declaration);
    if checked.sources[mention.declaration.file].is_standard {
        return Err(format!("`{old_name}` belongs to the standard library"));
    }
    if !is_name(new_name) {
        return Err(format!("`{new_name}` is a keyword, or is not spelt as a name"));
    }
    if checked.program.is_none()
        && let Some(span) = unresolved(checked, old_name)
    {
        let place = place(checked, span);
        return Err(format!("errors hide what `{old_name}` means at {place}; mend them first"));
    }
    let edit = Edit { spans: mention.namesakes(checked), new_name };
    let after = edit.apply(checked);
    let known: FxHashSet<_> = errors(checked).map(|error| edit.moved(error.primary.span)).collect();
    if let Some(error) = errors(&after).find(|error| !known.contains(&error.primary.span)) {
        return Err(format!("`{new_name}` would cause an error: {}", error.message));
    }
    let moved = |&(used, declared): &(Span, Span)| (edit.moved(used), edit.moved(declared));
    let expected: FxHashSet<_> = checked.occurrences.iter().map(moved).collect();
    let found: FxHashSet<_> = after.occurrences.iter().copied().collect();
    match expected.symmetric_difference(&found).min() {
        Some(&(used, _)) => {
            Err(format!("`{new_name}` would change what the name at {} means", place(&after, used)))
        }
        None => Ok(edit.spans),
    }
}

fn is_name(text: &str) -> bool {
    let parsed = parse(&format!("havoc {text}"));
    let is_whole = |kind: &ItemKind| matches!(kind, ItemKind::Havoc(names) if names.first().is_some_and(|name| name.span.range().len() == text.len()));
    parsed.diagnostics.is_empty() && parsed.items.first().is_some_and(|item| is_whole(&item.kind))
}

fn errors(checked: &Checked) -> impl Iterator<Item = &Diagnostic> {
    checked.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
}

fn place(checked: &Checked, span: Span) -> String {
    format!("{}:{}", checked.sources[span.file].name, checked.sources.position(span).line)
}

/// A word outside comments that is spelt as `name`, and of which the checker said nothing.
fn unresolved(checked: &Checked, name: &str) -> Option<Span> {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    checked.sources.files().filter(|(_, source)| !source.is_standard).find_map(|(file, source)| {
        let (text, declarations) = (source.text(), Declarations::of(&checked.sources, file));
        let uses = checked.occurrences.iter().map(|&(used, _)| used);
        let known: FxHashSet<_> = uses.chain(declarations.names()).collect();
        let words = text.match_indices(name).map(|(at, _)| (at, at + name.len()));
        words
            .filter(|&(start, end)| {
                !text[..start].ends_with(is_letter) && !text[end..].starts_with(is_letter)
            })
            .map(|(start, end)| Span { file, start: start as u32, end: end as u32 })
            .filter(|word| !known.contains(word))
            .find(|&word| !declarations.comments.iter().any(|comment| comment.contains(word)))
    })
}

struct Edit<'a> {
    /// In order, and not empty.
    spans: Vec<Span>,
    new_name: &'a str,
}

impl Edit<'_> {
    fn apply(&self, checked: &Checked) -> Checked {
        let files = self.spans.chunk_by(|one, other| one.file == other.file);
        files.fold(checked.clone(), |so_far, spans| {
            let mut text = checked.sources[spans[0].file].text().to_owned();
            spans.iter().rev().for_each(|span| text.replace_range(span.range(), self.new_name));
            recheck(&so_far.sources, spans[0].file, text)
        })
    }

    /// Where the span is after the edit.
    fn moved(&self, span: Span) -> Span {
        let shifted = |offset: u32| {
            let before = self
                .spans
                .iter()
                .filter(|renamed| renamed.file == span.file && renamed.end <= offset);
            let growth = self.new_name.len() as u32;
            before.fold(offset, |offset, renamed| offset + growth - (renamed.end - renamed.start))
        };
        Span { file: span.file, start: shifted(span.start), end: shifted(span.end) }
    }
}
