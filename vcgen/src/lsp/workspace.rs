//! The open documents, each with what is known of its present text and no earlier one.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use lsp_types::{Diagnostic, Uri};

use super::analysis::{Analysis, general_error};
use super::files::{Buffer, Buffers, name_of, uri_of};
use super::findings::{BROKEN, Findings, PENDING};
use super::prover::Job;
use super::survive;

#[derive(Default)]
pub(super) struct Workspace {
    /// Where to look for the files that include an open one.
    pub(super) folders: Vec<PathBuf>,
    pub(super) buffers: Buffers,
    /// By the names of `buffers`.
    pub(super) documents: BTreeMap<String, Document>,
}

pub(super) struct Document {
    pub(super) analysis: Result<Analysis, String>,
    pub(super) findings: Findings,
    /// It has no static error, and its proofs have not run to their end.
    pub(super) is_due: bool,
}

impl Workspace {
    /// Checks each document that is new or has read a file that changed, and gives their names.
    pub(super) fn update(&mut self) -> Vec<String> {
        let is_current = |document: &Document| {
            document.analysis.as_ref().is_ok_and(|it| it.footprint.is_current(&self.buffers))
        };
        self.documents.retain(|name, it| self.buffers.contains_key(name) && is_current(it));
        let stale = self.buffers.keys().filter(|&name| !self.documents.contains_key(name));
        let stale: Vec<_> = stale.cloned().collect();
        for name in &stale {
            self.documents.insert(name.clone(), Document::new(name, &self.buffers));
        }
        stale
    }

    pub(super) fn document(&self, uri: &Uri) -> Result<(&Analysis, &Findings), String> {
        let document = self.documents.get(&name_of(uri));
        let document = document.ok_or_else(|| format!("`{}` is not open", uri.as_str()))?;
        Ok((document.analysis.as_ref()?, &document.findings))
    }

    pub(super) fn next_job(&self, preferred: &str) -> Option<Job> {
        self.job(preferred).or_else(|| self.documents.keys().find_map(|name| self.job(name)))
    }

    fn job(&self, name: &str) -> Option<Job> {
        let document = self.documents.get(name).filter(|it| it.is_due)?;
        let files = document.analysis.as_ref().ok()?.checked.sources.files();
        let buffers = files.filter_map(|(_, file)| {
            let (uri, text) = (uri_of(file, &self.buffers)?, file.text().to_owned());
            Some((file.identity.clone(), Buffer { uri, version: None, text }))
        });
        Some(Job { name: name.to_owned(), buffers: buffers.collect() })
    }
}

impl Document {
    fn new(name: &str, buffers: &Buffers) -> Self {
        let checked = survive(|| {
            let analysis = Analysis::new(name, buffers)?;
            let findings = Findings::uniform(&analysis, PENDING);
            let is_due = analysis.checked.program.is_some();
            Ok(Self { analysis: Ok(analysis), findings, is_due })
        });
        let findings = Findings::default();
        checked.unwrap_or_else(|cause| Self { analysis: Err(cause), findings, is_due: false })
    }

    /// Its proofs have ended, and nothing stays pending if they broke off.
    pub(super) fn conclude(&mut self, ending: io::Result<()>) {
        self.is_due = false;
        let Err(cause) = ending else { return };
        self.findings.diagnostics.push(general_error(format!("the prover stopped: {cause}")));
        let statuses = self.findings.lenses.iter_mut().flat_map(|it| &mut it.command);
        statuses.filter(|it| it.title == PENDING).for_each(|it| it.title = BROKEN.to_owned());
    }

    pub(super) fn diagnostics(&self) -> Vec<Diagnostic> {
        let found = survive(|| {
            let analysis = self.analysis.as_ref()?;
            let found = analysis.checked.diagnostics.iter();
            Ok(found.filter_map(|it| analysis.diagnostic(it)).collect())
        });
        let found = found.unwrap_or_else(|cause| vec![general_error(cause)]);
        [found, self.findings.diagnostics.clone()].concat()
    }
}
