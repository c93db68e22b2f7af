//! A status as the page shows it.

use maud::{Markup, html};

use crate::report::model::Status;

/// The sign and the word each tell the status with no help from colour.
pub(super) fn badge(status: Status) -> Markup {
    let sign = match status {
        Status::Proved => "✓",
        Status::Timeout => "…",
        Status::Unproved => "?",
        Status::Refuted => "✗",
        Status::Error => "!",
    };
    html! { span class={ "status " (status.name()) } { (sign) " " (status.name()) } }
}
