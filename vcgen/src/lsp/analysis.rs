//! A checked program, with its places and errors in the protocol's terms.

use std::path::Path;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position, Range,
    TextEdit, Uri,
};
use rustc_hash::FxHashMap;
use vcgen_specs::{Checked, Diagnostic, FileId, Label, Loaded, Severity, Span, check, load};

use super::files::{Buffers, Footprint, Reader, uri_of};
use super::positions::Lines;

pub(super) struct Analysis {
    pub(super) checked: Checked,
    pub(super) footprint: Footprint,
    /// Of the root file.
    pub(super) comments: Vec<Span>,
    includes: FxHashMap<Span, FileId>,
    files: FxHashMap<FileId, (Option<Uri>, Lines)>,
}

impl Analysis {
    pub(super) fn new(name: &str, buffers: &Buffers) -> Result<Self, String> {
        let reader = Reader::new(buffers);
        let root = || reader.open(Path::new(name));
        let Loaded { mut files, includes, .. } = load(root()?, &reader);
        let comments = files.swap_remove(0).comments;
        let checked = check(root()?, &reader);
        let files = checked.sources.files();
        let files =
            files.map(|(id, it)| (id, (uri_of(it, buffers), Lines::of(it.text())))).collect();
        Ok(Self { checked, footprint: reader.into_footprint(), comments, includes, files })
    }

    /// Of the root file.
    pub(super) fn text(&self) -> &str {
        self.checked.sources[FileId::ROOT].text()
    }

    /// In the root file.
    pub(super) fn offset(&self, position: Position) -> usize {
        self.files[&FileId::ROOT].1.offset(self.text(), position)
    }

    /// What turns the root file into this text.
    pub(super) fn edit_to(&self, text: &str) -> Option<TextEdit> {
        self.files[&FileId::ROOT].1.edit(self.text(), text)
    }

    pub(super) fn range(&self, span: Span) -> Range {
        self.files[&span.file].1.range(self.checked.sources[span.file].text(), span.range())
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.files[&span.file].0.clone()?, self.range(span)))
    }

    /// The span itself, or the `include` by which the root file reaches it.
    fn in_root(&self, mut span: Span) -> Span {
        while span.file != FileId::ROOT {
            let includers = self.includes.iter().filter(|&(_, &file)| file == span.file);
            let top = Span { file: FileId::ROOT, start: 0, end: 0 };
            span = includers.map(|(&at, _)| at).min().unwrap_or(top);
        }
        span
    }

    /// An error in an included file stands on the `include`; a warning there is left out.
    pub(super) fn diagnostic(&self, found: &Diagnostic) -> Option<lsp_types::Diagnostic> {
        let Diagnostic { severity, message, primary, secondary, help } = found;
        let is_included = primary.span.file != FileId::ROOT;
        let (severity, code) = match *severity {
            Severity::Error => (DiagnosticSeverity::ERROR, None),
            Severity::Warning { .. } if is_included => return None,
            Severity::Warning { code } => (DiagnosticSeverity::WARNING, Some(code)),
        };
        let mut lines = vec![message.clone()];
        let mut related = secondary.clone();
        if is_included {
            let name = &self.checked.sources[primary.span.file].name;
            let name = name.rsplit('/').next().unwrap_or_default();
            lines[0] = format!("in `{name}`: {message}");
            related.insert(0, Label { span: primary.span, message: message.clone() });
        }
        lines.extend((!primary.message.is_empty()).then(|| primary.message.clone()));
        lines.extend(help.iter().map(|it| format!("help: {it}")));
        let relate = |Label { span, message }| {
            Some(DiagnosticRelatedInformation { location: self.location(span)?, message })
        };
        Some(lsp_types::Diagnostic {
            range: self.range(self.in_root(primary.span)),
            severity: Some(severity),
            code: code.map(|it| NumberOrString::String(it.to_owned())),
            source: Some("vcgen".to_owned()),
            message: lines.join("\n"),
            related_information: Some(related.into_iter().filter_map(relate).collect()),
            ..Default::default()
        })
    }
}

/// A fault that has no place in the program.
pub(super) fn general_error(message: String) -> lsp_types::Diagnostic {
    let (severity, source) = (Some(DiagnosticSeverity::ERROR), Some("vcgen".to_owned()));
    lsp_types::Diagnostic { severity, source, message, ..Default::default() }
}
