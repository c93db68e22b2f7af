//! The files that programs are read from: the editor's buffers first, then the disk.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use vcgen_specs::{Includes, Input, MAX_FILE_SIZE, SourceFile};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// By the name of the file: its real path or, if it has none, its URI.
pub(super) type Buffers = BTreeMap<String, Buffer>;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Buffer {
    /// As the editor spells it.
    pub(super) uri: Uri,
    pub(super) version: Option<i32>,
    pub(super) text: String,
}

/// Notes what it reads, so that a change to any of it can be noticed.
pub(super) struct Reader<'a> {
    buffers: &'a Buffers,
    read: RefCell<Footprint>,
}

/// Each path that was tried, with a hash of the file if there was one.
#[derive(Default)]
pub(super) struct Footprint(BTreeMap<PathBuf, Option<blake3::Hash>>);

impl<'a> Reader<'a> {
    pub(super) fn new(buffers: &'a Buffers) -> Self {
        Self { buffers, read: RefCell::default() }
    }

    pub(super) fn open(&self, path: &Path) -> Result<Input, String> {
        let name = real_name(path);
        let bytes = match self.buffers.get(&name) {
            // The checker would drop a byte-order mark, but the editor counts it as a column.
            Some(Buffer { text, .. }) => Ok(match text.strip_prefix('\u{feff}') {
                Some(rest) => format!(" {rest}").into_bytes(),
                None => text.clone().into_bytes(),
            }),
            None => read_regular_file(path),
        };
        let hash = bytes.as_deref().ok().map(blake3::hash);
        self.read.borrow_mut().0.insert(path.to_owned(), hash);
        Ok(Input { identity: name.clone(), name, bytes: bytes? })
    }

    pub(super) fn into_footprint(self) -> Footprint {
        self.read.into_inner()
    }
}

impl Includes for Reader<'_> {
    fn read(&self, from: &SourceFile, path: &str) -> Result<Input, String> {
        self.open(&Path::new(&from.identity).with_file_name("").join(path))
    }
}

impl Footprint {
    pub(super) fn is_current(&self, buffers: &Buffers) -> bool {
        let reader = Reader::new(buffers);
        self.0.keys().for_each(|path| drop(reader.open(path)));
        reader.into_footprint().0 == self.0
    }
}

/// Opening a pipe could wait for ever.
fn read_regular_file(path: &Path) -> Result<Vec<u8>, String> {
    if !fs::metadata(path).map_err(|error| error.kind().to_string())?.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    let mut bytes = Vec::new();
    let read = |file: File| file.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
    File::open(path).and_then(read).map_err(|error| error.kind().to_string())?;
    Ok(bytes)
}

/// The same for every spelling of a path, even before the file is first saved.
pub(super) fn real_name(path: &Path) -> String {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let real = path.canonicalize().ok().or_else(unsaved);
    real.as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

pub(super) fn name_of(uri: &Uri) -> String {
    if !uri.as_str().starts_with("file:") {
        return uri.as_str().to_owned();
    }
    real_name(Path::new(&*percent_decode_str(uri.path().as_str()).decode_utf8_lossy()))
}

/// `None` for the standard library, which is in no file.
pub(super) fn uri_of(file: &SourceFile, buffers: &Buffers) -> Option<Uri> {
    match buffers.get(&file.identity) {
        _ if file.is_standard => None,
        Some(buffer) => Some(buffer.uri.clone()),
        None => format!("file://{}", utf8_percent_encode(&file.identity, ESCAPED)).parse().ok(),
    }
}
