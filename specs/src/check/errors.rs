//! The wording that several rules share, and the order in which errors are shown.

use rustc_hash::FxHashSet;

use crate::program::{RoutineKind, Type};
use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::{self, Name};
use crate::{Diagnostic, Severity, Sources, Span};

pub(super) fn with_any_help(diagnostic: Diagnostic, help: Option<impl Into<String>>) -> Diagnostic {
    Diagnostic { help: help.map(Into::into), ..diagnostic }
}

/// `1 argument`, `2 arguments`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Sorts by position, says nothing twice of one line, and cuts a flood short.
pub(super) fn arrange(mut diagnostics: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|error| (error.primary.span.file, error.primary.span.start));
    let mut said = FxHashSet::default();
    diagnostics.retain(|error| {
        let Span { file, start, .. } = error.primary.span;
        let line = sources[file].line_starts().partition_point(|&line| line <= start as usize);
        said.insert((file, line, error.message.clone()))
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

pub(super) fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

pub(super) fn mismatch(span: Span, found: &Type, wanted: &str) -> Diagnostic {
    Diagnostic::error(span, format!("expected {wanted}, found `{found}`"))
}

pub(super) fn wrong_count(call: &ast::Call, wanted: &str) -> Diagnostic {
    let (name, given) = (&call.callee.text, call.arguments.len());
    let verb = if given == 1 { "is" } else { "are" };
    Diagnostic::error(call.span, format!("`{name}` takes {wanted}, but {given} {verb} given"))
}

pub(super) fn noun(kind: RoutineKind) -> &'static str {
    match kind {
        RoutineKind::Procedure { .. } => "a procedure",
        RoutineKind::Lemma => "a lemma",
        RoutineKind::Function { .. } => "a function",
        RoutineKind::Constant => "a constant",
        RoutineKind::Program => "the program",
    }
}

pub(super) fn declared_twice(name: &Name, earlier: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice", name.text))
        .with_label(earlier, "first declared here")
}

pub(super) fn because_of(cause: Span, error: Diagnostic) -> Diagnostic {
    error.with_label(cause, "this is ghost, and so is the code under it")
}

pub(super) fn not_includable(span: Span) -> Diagnostic {
    Diagnostic::error(span, "an included file holds declarations only").with_help(
        "it may declare procedures, functions, lemmas, types, and constants that are computed \
         from constants alone",
    )
}
