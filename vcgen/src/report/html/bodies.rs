//! A fold for each body: its matrix, combinations, obligations and conditions.

use maud::{Markup, html};
use vcgen_specs::aliases::BodyChoice;

use super::badge::badge;
use super::source::Listings;
use crate::report::details::Details;
use crate::report::model::{AliasMatrix, Body, NO_ALIASING, Status};

/// The anchor is inside the fold, so that a link to it opens the fold.
pub(super) fn body(
    listings: &Listings,
    at: usize,
    body: &Body,
    details: Option<&Details>,
) -> Markup {
    let has_failed_row = body.alias_matrix.iter().flat_map(|matrix| &matrix.rows).any(|row| {
        let cells = row.ensures.iter().chain([&row.frame, &row.rest]);
        cells.flatten().any(|&status| status != Status::Proved)
    });
    html! {
        details.body open[body.status != Status::Proved || has_failed_row] {
            summary { (badge(body.status)) " " code { (body.title()) } }
            div id={ "b" (at) } {
                p { (listings.place(&body.file, body.line)) ", " (body.milliseconds) " ms" }
                @if let Some(matrix) = &body.alias_matrix { (matrix_table(listings, matrix)) }
                @if let Some(details) = details { (combinations(body, details)) }
                @for inferred in &body.inferred {
                    p { "Inferred for line " (inferred.line) ": " code { (inferred.text) } }
                }
                (obligations(listings, body))
                @if let Some(details) = details { (conditions(body, details)) }
            }
        }
    }
}

fn matrix_table(listings: &Listings, matrix: &AliasMatrix) -> Markup {
    let excluded = matrix.excluded.iter().map(|header| header.as_deref().unwrap_or(NO_ALIASING));
    html! {
        table.matrix {
            tr {
                th scope="col" { "body" }
                @for clause in &matrix.ensures {
                    th scope="col" {
                        (listings.link(&clause.file, clause.line, &format!("ensures:{}", clause.line)))
                    }
                }
                th scope="col" { "frame" }
                th scope="col" { "rest" }
            }
            @for row in &matrix.rows {
                tr {
                    th scope="row" {
                        code { (row.alternative.as_deref().unwrap_or("main body")) }
                        @if row.dead { " (never runs)" }
                    }
                    @for cell in row.ensures.iter().chain([&row.frame, &row.rest]) {
                        td { @if let Some(status) = cell { (badge(*status)) } @else { "–" } }
                    }
                }
            }
        }
        @if !matrix.excluded.is_empty() {
            p {
                "The precondition excludes " code { (Vec::from_iter(excluded).join("; ")) }
                @if !matrix.complete { ", and perhaps more" } "."
            }
        }
        @if let Some(status) = matrix.coverage {
            p {
                "That the precondition excludes each combination with no body: "
                (badge(status))
            }
        }
    }
}

fn obligations(listings: &Listings, body: &Body) -> Markup {
    html! {
        @if !body.obligations.is_empty() {
            details {
                summary { "Obligations" }
                ul.obligations {
                    @for obligation in &body.obligations {
                        li {
                            (badge(obligation.status)) " " (obligation.kind) " at "
                            (listings.place(&obligation.location.file, obligation.location.line))
                            @if let Some(header) = &obligation.aliasing { " with " code { (header) } }
                        }
                    }
                }
            }
        }
    }
}

fn combinations(body: &Body, details: &Details) -> Markup {
    let row = |at: usize| body.alias_matrix.as_ref()?.rows.get(at + 1)?.alternative.as_deref();
    html! {
        div.figures {
            @for (diagram, choice) in &details.combinations {
                figure {
                    (diagram)
                    figcaption {
                        code { (diagram.caption()) } br;
                        @match choice {
                            None => "has no body",
                            Some(BodyChoice::Main) => "runs the main body",
                            Some(BodyChoice::Alternative(at)) => {
                                "runs " code { "| " (row(*at).unwrap_or(diagram.caption())) }
                            }
                        }
                    }
                }
            }
        }
        @if details.has_more_combinations {
            p { "There are more combinations; " code { "vcgen aliases" } " lists them." }
        }
    }
}

fn conditions(body: &Body, details: &Details) -> Markup {
    html! {
        @for (aliasing, text) in &details.conditions {
            details.conditions {
                summary { "Conditions" @if let Some(header) = aliasing { " with " code { (header) } } }
                @if !body.inferred.is_empty() { p { "These leave out what was inferred." } }
                pre { (text) }
            }
        }
        @if details.are_conditions_cut {
            p { "The conditions are cut short; " code { "vcgen vc" } " prints them whole." }
        }
        @if let Some(parent) = &details.parent {
            p { "Its conditions are among those of " code { (parent) } "." }
        }
    }
}
