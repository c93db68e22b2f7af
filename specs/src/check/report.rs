//! Recording errors, and the words that several of them share.

use rustc_hash::FxHashSet;

use super::{Checker, is_error};
use crate::syntax::MAX_ERRORS;
use crate::{Diagnostic, Sources, Span};

impl Checker<'_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    /// Marks the place where wrong code is left out of the program.
    pub(super) fn or_lost<T>(&mut self, span: Span, code: Option<T>) -> Option<T> {
        if code.is_none() {
            self.lost_code.get_or_insert(span);
        }
        code
    }

    /// A program with a piece missing must never reach a proof.
    pub(super) fn account_for_lost_code(&mut self) {
        if let Some(span) = self.lost_code
            && !self.diagnostics.iter().any(is_error)
        {
            self.report(Diagnostic::error(span, "internal error: this code could not be checked"));
        }
    }

    /// The candidate that `wrong` most likely stands for.
    pub(super) fn closest<'n>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<String> {
        // Each search reads every name, so a flood of errors would take quadratic time.
        if self.diagnostics.len() > 2 * MAX_ERRORS || wrong.len() > 200 {
            return None;
        }
        let (lowercase, most) = (wrong.to_lowercase(), wrong.chars().count() / 3);
        let near = candidates.into_iter().filter(|it| it.len().abs_diff(wrong.len()) <= 4 * most);
        let scored = near.map(|it| (strsim::osa_distance(&lowercase, &it.to_lowercase()), it));
        let (_, best) = scored.filter(|&(distance, it)| distance <= most && it != wrong).min()?;
        Some(format!("did you mean `{best}`?"))
    }
}

pub(super) fn with_any_help(diagnostic: Diagnostic, help: Option<impl Into<String>>) -> Diagnostic {
    Diagnostic { help: help.map(Into::into), ..diagnostic }
}

/// `1 argument`, `2 arguments`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Sorts by position, says nothing twice of one line, and cuts a flood short.
pub(super) fn arrange(mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|it| (it.primary.span.file, it.primary.span.start));
    let mut said = FxHashSet::default();
    diagnostics.retain(|it| {
        let Span { file, start, .. } = it.primary.span;
        let line = sources[file].line_starts().partition_point(|&it| it <= start as usize);
        said.insert((file, line, it.message.clone()))
    });
    let mut shown = Vec::new();
    for of_file in diagnostics.chunk_by(|a, b| a.primary.span.file == b.primary.span.file) {
        shown.extend(of_file.iter().take(MAX_ERRORS).cloned());
        if let Some(next) = of_file.get(MAX_ERRORS) {
            let message = format!("too many errors: only the first {MAX_ERRORS} are shown");
            shown.push(Diagnostic::error(next.primary.span, message));
        }
    }
    shown
}
