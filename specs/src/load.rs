//! Reads a file and all that it includes.

use rustc_hash::FxHashMap;

use crate::syntax::ast::ItemKind;
use crate::syntax::{Parsed, decode, parse};
use crate::{Diagnostic, FileId, SourceFile, Sources, Span};

/// In bytes.
pub const MAX_FILE_SIZE: usize = 64 << 20;
const MAX_INCLUDE_DEPTH: usize = 200;
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// A file as it was saved.
#[derive(Clone, Debug)]
pub struct Input {
    /// The path that reports show.
    pub name: String,
    /// Equal for two spellings of one file's path.
    pub identity: String,
    pub bytes: Vec<u8>,
}

/// Where included files come from.
pub trait Includes {
    /// The error is the cause, as in "no such file".
    fn read(&self, from: &SourceFile, path: &str) -> Result<Input, String>;
}

/// Offers no file but those of the standard library.
pub struct NoIncludes;

impl Includes for NoIncludes {
    fn read(&self, _: &SourceFile, _: &str) -> Result<Input, String> {
        Err("no files can be included here".to_owned())
    }
}

/// The files of one program, parsed.
#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub sources: Sources,
    /// By `FileId`.
    pub files: Vec<Parsed>,
    /// From an `include` item's span to the file that it names, unless that failed or would close
    /// a cycle.
    pub includes: FxHashMap<Span, FileId>,
    /// Every error so far, those of `files` included.
    pub diagnostics: Vec<Diagnostic>,
}

impl Loaded {
    pub fn file(&self, id: FileId) -> &Parsed {
        &self.files[id.0 as usize]
    }
}

/// It needs a large stack, as does whatever drops or walks the result.
pub fn load(root: Input, includes: &dyn Includes) -> Loaded {
    let mut loader = Loader {
        includes,
        loaded: Loaded::default(),
        ids: FxHashMap::default(),
        chain: Vec::new(),
    };
    loader.add(root, false);
    loader.loaded
}

struct Loader<'a> {
    includes: &'a dyn Includes,
    loaded: Loaded,
    ids: FxHashMap<String, FileId>,
    /// The files whose includes are being followed.
    chain: Vec<FileId>,
}

impl Loader<'_> {
    fn add(&mut self, Input { name, identity, bytes }: Input, is_standard: bool) -> FileId {
        let is_too_large = bytes.len() > MAX_FILE_SIZE;
        let mut decoded = decode(if is_too_large { &[] } else { &bytes });
        let end = decoded.text.len() as u32;
        let mut file = SourceFile::new(name, identity.clone(), std::mem::take(&mut decoded.text));
        (file.is_standard, file.encoding) = (is_standard, decoded.encoding);
        let id = self.loaded.sources.add(file);
        self.ids.insert(identity, id);

        let at_end = Span { file: id, start: end, end };
        let refusal = match decoded.problem {
            Some(problem) => Some(Diagnostic::error(at_end, problem).with_help("save it as UTF-8")),
            None => is_too_large.then(|| {
                Diagnostic::error(
                    at_end,
                    format!("the file is larger than {} MiB", MAX_FILE_SIZE >> 20),
                )
            }),
        };
        let parsed = match refusal {
            Some(error) => Parsed { diagnostics: vec![error], ..Parsed::default() },
            None => parse(id, self.loaded.sources[id].text()),
        };
        self.loaded.diagnostics.extend(parsed.diagnostics.iter().cloned());
        let wanted = parsed.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Include { path, path_span } => Some((item.span, path.clone(), *path_span)),
            _ => None,
        });
        let wanted: Vec<_> = wanted.collect();
        self.loaded.files.push(parsed);

        self.chain.push(id);
        for (item, path, path_span) in wanted {
            match self.include(id, &path) {
                Ok(file) => {
                    self.loaded.includes.insert(item, file);
                    self.loaded.sources.note_include(id, path, file);
                }
                Err(cause) => {
                    let message = format!("cannot include `{path}`: {cause}");
                    self.loaded.diagnostics.push(Diagnostic::error(path_span, message));
                }
            }
        }
        self.chain.pop();
        id
    }

    fn include(&mut self, from: FileId, path: &str) -> Result<FileId, String> {
        let includer = &self.loaded.sources[from];
        let (input, is_standard) = match path.strip_prefix("std/") {
            Some(name) => (standard_file(name)?, true),
            None if includer.is_standard => (standard_file(path)?, true),
            None => (self.includes.read(includer, path)?, false),
        };
        let Some(&known) = self.ids.get(&input.identity) else {
            if self.chain.len() >= MAX_INCLUDE_DEPTH {
                return Err(format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep"));
            }
            return Ok(self.add(input, is_standard));
        };
        let Some(start) = self.chain.iter().position(|&file| file == known) else {
            return Ok(known);
        };
        let cycle = self.chain[start..].iter().chain([&known]);
        let names: Vec<_> = cycle.map(|&file| self.loaded.sources[file].name.as_str()).collect();
        Err(format!("it would close the cycle {}", names.join(" -> ")))
    }
}

fn standard_file(name: &str) -> Result<Input, String> {
    let path = format!("std/{name}");
    let Some((name, text)) = LIBRARY.iter().find(|(name, _)| *name == path) else {
        let names: Vec<_> = LIBRARY.iter().map(|(name, _)| *name).collect();
        let others = if names.is_empty() { "" } else { ", only: " };
        return Err(format!("the standard library has no such file{others}{}", names.join(", ")));
    };
    Ok(Input {
        name: (*name).to_owned(),
        identity: format!("<{name}>"),
        bytes: text.as_bytes().to_vec(),
    })
}
