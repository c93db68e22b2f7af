//! Between URIs and the names of files.
//!
//! Editors send URIs that `Uri` rejects, such as those with a bare `[`, and must get each back as
//! they spelt it. Inside the server, such a one is wrapped in a valid URI.

use std::borrow::Cow;
use std::path::Path;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

const WRAPPER: &str = "vcgen-wrapped:";

/// The same for every spelling of a path, even before the file is first saved.
pub(super) fn real_name(path: &Path) -> String {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let real = path.canonicalize().ok().or_else(unsaved);
    real.as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

/// The file's real path or, if it has none, its URI.
pub(super) fn name_of(uri: &Uri) -> String {
    let spelling = unwrapped(uri.as_str());
    let Some(rest) = spelling.strip_prefix("file:") else { return spelling.into_owned() };
    let path = match rest.strip_prefix("//") {
        Some(rest) => rest.trim_start_matches(|character| character != '/'),
        None => rest,
    };
    let path = path.split(['?', '#']).next().unwrap_or_default();
    real_name(Path::new(&*percent_decode_str(path).decode_utf8_lossy()))
}

pub(super) fn file_uri(name: &str) -> Option<Uri> {
    format!("file://{}", utf8_percent_encode(name, ESCAPED)).parse().ok()
}

/// No two spellings give one result, since an editor may keep a buffer under each.
pub(super) fn wrapped(spelling: &str) -> Cow<'_, str> {
    if spelling.parse::<Uri>().is_ok() && !spelling.starts_with(WRAPPER) {
        return spelling.into();
    }
    format!("{WRAPPER}{}", utf8_percent_encode(spelling, NON_ALPHANUMERIC)).into()
}

pub(super) fn unwrapped(uri: &str) -> Cow<'_, str> {
    let inner = uri.strip_prefix(WRAPPER);
    inner.map_or(uri.into(), |inner| percent_decode_str(inner).decode_utf8_lossy())
}

/// Converts each URI in a message.
pub(super) fn respell(value: &mut Value, convert: fn(&str) -> Cow<'_, str>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, convert)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => *uri = convert(uri).into_owned(),
                    ("changes", Value::Object(edits)) => {
                        let old = std::mem::take(edits).into_iter();
                        edits.extend(old.map(|(uri, edit)| (convert(&uri).into_owned(), edit)));
                    }
                    (_, other) => respell(other, convert),
                }
            }
        }
        _ => {}
    }
}
