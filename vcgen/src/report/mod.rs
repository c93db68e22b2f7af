//! What a run found, as one serialisable model, and the formats that are rendered from it.

mod checkout;
mod collect;
pub(crate) mod combinations;
mod convert;
mod details;
mod diagram;
mod excerpt;
mod findings;
mod github;
mod html;
mod human;
mod junit;
mod markdown;
mod matrix;
mod model;
mod sarif;

use std::io;

use codespan_reporting::term::termcolor::Buffer;

pub(crate) use checkout::tidy;
pub(crate) use collect::Collector;
pub(crate) use convert::alternative_header;
pub(crate) use details::details;
pub(crate) use excerpt::{Texts, printable};
pub(crate) use human::{write_human, write_messages};
pub use model::{Body, Location, Message, Mode, Obligation, Status, Warning};
pub(crate) use model::{Premise, Report, Shard, VERSION, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Human,
    Json,
    Junit,
    Sarif,
    Github,
    Markdown,
    Html,
}

/// With no colour. Where `texts` lacks a file, places are named and not quoted.
pub(crate) fn render(report: &Report, texts: &Texts, format: Format) -> Vec<u8> {
    let rendered = match format {
        Format::Human => plain(report, texts),
        Format::Json => json(report),
        Format::Junit => junit::render(report),
        Format::Sarif => json(&sarif::log(report, texts)),
        Format::Github => Ok(github::render(report).into_bytes()),
        Format::Markdown => Ok(markdown::render(report).into_bytes()),
        Format::Html => Ok(html::render(report, texts).into_bytes()),
    };
    rendered.expect("writing a report to memory cannot fail")
}

fn plain(report: &Report, texts: &Texts) -> io::Result<Vec<u8>> {
    let (mut out, mut aside) = (Buffer::no_color(), Buffer::no_color());
    write_human(report, texts, &mut out, &mut aside)?;
    Ok([aside.into_inner(), out.into_inner()].concat())
}

fn json(value: &impl serde::Serialize) -> io::Result<Vec<u8>> {
    Ok((serde_json::to_string_pretty(value)? + "\n").into_bytes())
}
