//! Source files, and places in them.

use std::ops::{Index, Range};

use crate::syntax::Encoding;

/// A file of one program: the root or one that it includes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

impl FileId {
    /// The file that the user named.
    pub const ROOT: Self = Self(0);
}

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// Both count from 1, and a column counts Unicode scalar values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path that reports show.
    pub name: String,
    /// Equal for two spellings of one file's path.
    pub identity: String,
    /// Part of the library that ships with the verifier.
    pub is_standard: bool,
    pub encoding: Encoding,
    /// The file that each path in an `include` of this one names.
    pub(crate) included: Vec<(String, FileId)>,
    text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    pub(crate) fn new(name: String, identity: String, text: String) -> Self {
        let after_newlines = text.bytes().zip(1..).filter_map(|(byte, next)| {
            let is_bare_return = byte == b'\r' && text.as_bytes().get(next) != Some(&b'\n');
            (byte == b'\n' || is_bare_return).then_some(next)
        });
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        Self {
            name,
            identity,
            is_standard: false,
            encoding: Encoding::default(),
            included: Vec::new(),
            text,
            line_starts,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The offset at which each line begins.
    pub(crate) fn line_starts(&self) -> &[usize] {
        &self.line_starts
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let column = self.text[self.line_starts[line - 1]..offset].chars().count() + 1;
        Position { line, column }
    }
}

/// The files of one program.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub(crate) fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub(crate) fn note_include(&mut self, from: FileId, path: String, file: FileId) {
        self.files[from.0 as usize].included.push((path, file));
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    /// Where the span begins.
    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start as usize)
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file.0 as usize]
    }
}
