//! The files that programs are read from: the editor's buffers first, then the disk.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde::{Deserialize, Serialize};
use vcgen_specs::{Includes, Input, SourceFile};

use super::uris::{file_uri, name_of, real_name};
use crate::files::{cause, read_bounded, require_regular_file};

/// By URI. Through links, several may hold one file, each with a text of its own.
pub(super) type Buffers = BTreeMap<String, Buffer>;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Buffer {
    pub(super) uri: Uri,
    /// Of the file that the URI leads to.
    pub(super) name: String,
    pub(super) version: Option<i32>,
    /// `None` after a message that may have changed it was lost.
    pub(super) text: Option<String>,
}

/// Notes what it reads, so that a change to any of it can be noticed.
pub(super) struct Reader<'a> {
    buffers: &'a Buffers,
    read: RefCell<FilesRead>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// By its URI.
    Buffer(String),
    /// The buffers that hold this file or, if none does, the disk.
    File(PathBuf),
}

/// All that was tried, each with the file's name and hash, or why it could not be read.
#[derive(Default)]
pub(super) struct FilesRead(BTreeMap<Origin, Result<(String, blake3::Hash), String>>);

impl Buffer {
    pub(super) fn new(uri: Uri, version: Option<i32>, text: Option<String>) -> Self {
        Self { name: name_of(&uri), uri, version, text }
    }

    fn input(&self) -> Result<Input, String> {
        let text = self.text.as_ref().ok_or(
            "a message from the editor could not be read, so this file's text is unknown; \
             remove any invalid Unicode from it, and edit or reopen it",
        )?;
        // A byte-order mark keeps the checker from guessing at the encoding. One in the text is a
        // column to the editor.
        let text = match text.strip_prefix('\u{feff}') {
            Some(rest) => format!("\u{feff} {rest}"),
            None => format!("\u{feff}{text}"),
        };
        Ok(Input { identity: self.name.clone(), name: self.name.clone(), bytes: text.into() })
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(buffers: &'a Buffers) -> Self {
        Self { buffers, read: RefCell::default() }
    }

    pub(super) fn open(&self, origin: &Origin) -> Result<Input, String> {
        let input = match origin {
            Origin::Buffer(uri) => {
                self.buffers.get(uri).map_or(Err("it is not open".to_owned()), Buffer::input)
            }
            Origin::File(path) => self.file(path),
        };
        let summary = input.as_ref().map(|input| (input.name.clone(), blake3::hash(&input.bytes)));
        self.read.borrow_mut().0.insert(origin.clone(), summary.map_err(String::clone));
        input
    }

    fn file(&self, path: &Path) -> Result<Input, String> {
        let name = real_name(path);
        let mut holders = self.buffers.values().filter(|buffer| buffer.name == name);
        let Some(first) = holders.next() else {
            let read = require_regular_file(path).and_then(|()| read_bounded(File::open(path)?));
            let bytes = read.map_err(|error| cause(&error))?;
            return Ok(Input { identity: name.clone(), name, bytes });
        };
        if holders.any(|other| other.text != first.text) {
            return Err("it is open under several paths, and their texts differ".to_owned());
        }
        first.input()
    }

    /// `None` for the standard library, which is in no file.
    pub(super) fn uri_of(&self, file: &SourceFile) -> Option<Uri> {
        match self.buffers.values().find(|buffer| buffer.name == file.identity) {
            _ if file.is_standard => None,
            Some(buffer) => Some(buffer.uri.clone()),
            None => file_uri(&file.identity),
        }
    }

    pub(super) fn into_files_read(self) -> FilesRead {
        self.read.into_inner()
    }
}

impl Includes for Reader<'_> {
    fn read(&self, from: &SourceFile, path: &str) -> Result<Input, String> {
        self.open(&Origin::File(Path::new(&from.identity).with_file_name("").join(path)))
    }
}

impl FilesRead {
    pub(super) fn is_current(&self, buffers: &Buffers) -> bool {
        let reader = Reader::new(buffers);
        self.0.keys().for_each(|origin| drop(reader.open(origin)));
        reader.into_files_read().0 == self.0
    }
}
