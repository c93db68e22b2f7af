//! The report's forms of a span, a status and an alternative.

use vcgen_prover::verify::FailureStatus;
use vcgen_specs::program::Alternative;
use vcgen_specs::{Sources, Span};

use super::model::{Location, Status};

/// As written, but on one line.
pub(crate) fn alternative_header(sources: &Sources, alternative: &Alternative) -> String {
    vcgen_specs::syntax::on_one_line(sources.text(alternative.header))
}

pub(super) fn status(failure: Option<FailureStatus>) -> Status {
    match failure {
        None => Status::Proved,
        Some(FailureStatus::Timeout) => Status::Timeout,
        Some(FailureStatus::Unproved) => Status::Unproved,
        Some(FailureStatus::Refuted) => Status::Refuted,
        Some(FailureStatus::Error) => Status::Error,
    }
}

pub(super) fn locate(sources: &Sources, span: Span) -> Location {
    let file = &sources[span.file];
    let (start, end) = (file.position(span.start as usize), file.position(span.end as usize));
    Location {
        file: file.name.clone(),
        line: start.line,
        column: start.column,
        end_line: end.line,
        end_column: end.column,
    }
}
