//! References and renaming, over every program that has the name's file in it.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{Location, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use vcgen_specs::{FileId, Span};
use walkdir::{DirEntry, WalkDir};

use super::analysis::Analysis;
use super::files::{Buffer, Origin, Reader};
use super::navigation;
use super::uris::{name_of, real_name};
use super::workspace::Workspace;
use crate::files::is_source;

pub(super) fn references(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    with_declaration: bool,
) -> Result<Vec<Location>, String> {
    gather(workspace, at, |analysis, file, offset| {
        let mut spans = navigation::references(&analysis.checked, file, offset);
        let declaration = navigation::definition(&analysis.checked, file, offset);
        spans.retain(|&span| with_declaration || Some(span) != declaration);
        Ok(spans)
    })
}

pub(super) fn rename(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    new_name: &str,
) -> Result<WorkspaceEdit, String> {
    // A file whose text is in doubt may use the name.
    for Buffer { name, .. } in workspace.buffers.values() {
        let input = Reader::new(&workspace.buffers).open(&Origin::File(name.into()));
        input.map_err(|why| format!("in `{name}`: {why}"))?;
    }
    let places = gather(workspace, at, |analysis, file, offset| {
        navigation::rename(&analysis.checked, file, offset, new_name)
    })?;
    let mut files = BTreeMap::new();
    for places in places.chunk_by(|a, b| a.uri == b.uri) {
        let edits = places.iter().map(|place| TextEdit::new(place.range, new_name.to_owned()));
        files.insert(name_of(&places[0].uri), (&places[0].uri, edits.collect::<Vec<_>>()));
    }
    let mut changes = Vec::new();
    for (name, (uri, edits)) in files {
        // Every buffer that holds the file gets the edits, so that none comes to differ.
        let holders = workspace.buffers.values().filter(|buffer| buffer.name == name);
        let others = holders.map(|buffer| &buffer.uri).filter(|&other| other != uri);
        changes.extend(others.chain([uri]).map(|uri| (uri.clone(), edits.clone())));
    }
    Ok(WorkspaceEdit::new(changes.into_iter().collect()))
}

/// In order of file and position, each place once.
fn gather(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    find: impl Fn(&Analysis, FileId, usize) -> Result<Vec<Span>, String>,
) -> Result<Vec<Location>, String> {
    let mut places = BTreeMap::new();
    let mut add = |analysis: &Analysis, file, offset| {
        let spans = find(analysis, file, offset)?;
        let found = spans.into_iter().filter_map(|span| analysis.location(span));
        places
            .extend(found.map(|place| ((place.uri.as_str().to_owned(), place.range.start), place)));
        Ok::<_, String>(())
    };
    let own = workspace.analysis(&at.text_document.uri)?;
    let (sources, offset) = (&own.checked.sources, own.offset(at.position));
    add(own, FileId::ROOT, offset)?;
    if let Some(declaration) = navigation::definition(&own.checked, FileId::ROOT, offset) {
        let home = &sources[declaration.file].identity;
        for name in possible_users(workspace, &sources[FileId::ROOT].identity) {
            let (origin, reader) = (Origin::File((&name).into()), Reader::new(&workspace.buffers));
            let input = reader.open(&origin);
            let may_use = |bytes: &[u8]| {
                // A zero byte may mean UTF-16.
                let text = String::from_utf8_lossy(bytes).replace('\0', "");
                text.contains("include") && text.contains(sources.text(declaration))
            };
            if name != *home && !input.is_ok_and(|input| may_use(&input.bytes)) {
                continue;
            }
            let other = Analysis::new(&origin, &reader)?;
            let mut files = other.checked.sources.files();
            if let Some((file, _)) = files.find(|(_, source)| source.identity == *home) {
                let added = add(&other, file, declaration.start as usize);
                added.map_err(|why| format!("in `{name}`: {why}"))?;
            }
        }
    }
    Ok(places.into_values().collect())
}

/// The other open documents, and the source files in the workspace's folders.
fn possible_users(workspace: &Workspace, own: &str) -> BTreeSet<String> {
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let folders = BTreeSet::from_iter(&workspace.folders).into_iter();
    let entries =
        folders.flat_map(|folder| WalkDir::new(folder).into_iter().filter_entry(is_shown));
    let sources = entries.flatten().filter(|entry| is_source(entry.path()));
    let open = workspace.buffers.values().map(|buffer| buffer.name.clone());
    let names = sources.map(|entry| real_name(entry.path())).chain(open);
    names.filter(|name| name != own).collect()
}
