//! The open documents, each with what is known of its present text and no earlier one.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use lsp_types::{Diagnostic, Uri};

use super::analysis::{Analysis, general_error};
use super::decorations::{BROKEN, Decorations, PENDING};
use super::files::{Buffer, Buffers, FilesRead, Origin, Reader};
use super::prover::Job;
use super::uris::{name_of, unwrapped};
use crate::faults::catch_faults;

#[derive(Default)]
pub(super) struct Workspace {
    /// Where to look for the files that include an open one.
    pub(super) folders: Vec<PathBuf>,
    /// Where copies of the library can be kept.
    pub(super) cache: Option<PathBuf>,
    pub(super) buffers: Buffers,
    /// By the URIs of `buffers`.
    pub(super) documents: BTreeMap<String, Document>,
}

pub(super) struct Document {
    pub(super) analysis: Result<Analysis, String>,
    pub(super) decorations: Decorations,
    /// It has no static error, and its proofs have not run to their end.
    pub(super) is_due: bool,
    files_read: FilesRead,
}

impl Workspace {
    /// Checks each document that is new or has read a file that changed, and gives their URIs.
    pub(super) fn update(&mut self) -> Vec<String> {
        // A link may lead elsewhere by now.
        self.buffers.values_mut().for_each(|buffer| buffer.name = name_of(&buffer.uri));
        self.documents.retain(|_, document| document.files_read.is_current(&self.buffers));
        let stale = self.buffers.keys().filter(|&uri| !self.documents.contains_key(uri));
        let stale: Vec<_> = stale.cloned().collect();
        for uri in &stale {
            self.documents.insert(uri.clone(), Document::new(uri, &self.buffers));
        }
        stale
    }

    fn document(&self, uri: &Uri) -> Result<&Document, String> {
        let document = self.documents.get(uri.as_str());
        document.ok_or_else(|| format!("`{}` is not open", unwrapped(uri.as_str())))
    }

    pub(super) fn analysis(&self, uri: &Uri) -> Result<&Analysis, String> {
        Ok(self.document(uri)?.analysis.as_ref()?)
    }

    /// Empty if the text is unknown: on an error, an editor would go on showing the last ones.
    pub(super) fn decorations(&self, uri: &Uri) -> Result<&Decorations, String> {
        Ok(&self.document(uri)?.decorations)
    }

    pub(super) fn next_job(&self, preferred: &str) -> Option<Job> {
        self.job(preferred).or_else(|| self.documents.keys().find_map(|uri| self.job(uri)))
    }

    fn job(&self, uri: &str) -> Option<Job> {
        let document = self.documents.get(uri).filter(|document| document.is_due)?;
        let analysis = document.analysis.as_ref().ok()?;
        let buffers = analysis.checked.sources.files().filter_map(|(id, file)| {
            let (uri, name) = (analysis.uri(id)?, file.identity.clone());
            let text = Some(file.text().to_owned());
            Some((uri.as_str().to_owned(), Buffer { uri, name, version: None, text }))
        });
        Some(Job { uri: uri.to_owned(), buffers: buffers.collect() })
    }
}

impl Document {
    fn new(uri: &str, buffers: &Buffers) -> Self {
        let (reader, mut decorations) = (Reader::new(buffers), Decorations::default());
        let analysis = catch_faults(|| {
            let analysis = Analysis::new(&Origin::Buffer(uri.to_owned()), &reader)?;
            decorations = Decorations::uniform(&analysis, PENDING);
            Ok(analysis)
        });
        let is_due = analysis.as_ref().is_ok_and(|analysis| analysis.checked.program.is_some());
        Self { analysis, decorations, is_due, files_read: reader.into_files_read() }
    }

    /// Its proofs have ended, and nothing stays pending if they broke off.
    pub(super) fn conclude(&mut self, ending: io::Result<()>) {
        self.is_due = false;
        let Err(cause) = ending else { return };
        self.decorations.diagnostics.push(general_error(format!("the prover stopped: {cause}")));
        let statuses = self.decorations.lenses.iter_mut().flat_map(|lens| &mut lens.command);
        statuses
            .filter(|status| status.title == PENDING)
            .for_each(|status| status.title = BROKEN.to_owned());
    }

    pub(super) fn diagnostics(&self) -> Vec<Diagnostic> {
        let found = catch_faults(|| {
            let analysis = self.analysis.as_ref()?;
            let found = analysis.checked.diagnostics.iter();
            Ok(found.filter_map(|diagnostic| analysis.diagnostic(diagnostic)).collect())
        });
        let found = found.unwrap_or_else(|cause| vec![general_error(cause)]);
        [found, self.decorations.diagnostics.clone()].concat()
    }
}
