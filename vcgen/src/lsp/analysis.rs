//! A checked program, with its places and errors in the protocol's terms.

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position, Range,
    TextEdit, Uri,
};
use rustc_hash::FxHashMap;
use vcgen_specs::{Checked, Diagnostic, FileId, Label, Loaded, Severity, Span, check, load};

use super::files::{Origin, Reader};
use super::positions::Lines;

pub(super) struct Analysis {
    pub(super) checked: Checked,
    /// Of the root file.
    pub(super) comments: Vec<Span>,
    includes: FxHashMap<Span, FileId>,
    files: FxHashMap<FileId, (Option<Uri>, Lines)>,
}

impl Analysis {
    pub(super) fn new(origin: &Origin, reader: &Reader) -> Result<Self, String> {
        let root = reader.open(origin)?;
        let Loaded { mut files, includes, .. } = load(root.clone(), reader);
        let comments = files.swap_remove(0).comments;
        let checked = check(root, reader);
        let files = checked.sources.files().map(|(id, file)| {
            let uri = match origin {
                Origin::Buffer(uri) if id == FileId::ROOT => uri.parse().ok(),
                _ => reader.uri_of(file),
            };
            (id, (uri, Lines::of(file.text())))
        });
        Ok(Self { files: files.collect(), checked, comments, includes })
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
        self.files[&span.file].1.range(span.range())
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?, self.range(span)))
    }

    /// `None` for a file of the library.
    pub(super) fn uri(&self, file: FileId) -> Option<Uri> {
        self.files[&file].0.clone()
    }

    /// The top of the file that the root file includes at this offset.
    pub(super) fn included_at(&self, offset: usize) -> Option<Span> {
        let is_here = |at: &Span| at.file == FileId::ROOT && at.range().contains(&offset);
        let (_, &file) = self.includes.iter().find(|(at, _)| is_here(at))?;
        Some(Span { file, start: 0, end: 0 })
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
        lines.extend(help.iter().map(|help| format!("help: {help}")));
        let relate = |Label { span, message }| {
            Some(DiagnosticRelatedInformation { location: self.location(span)?, message })
        };
        Some(lsp_types::Diagnostic {
            range: self.range(self.in_root(primary.span)),
            severity: Some(severity),
            code: code.map(|code| NumberOrString::String(code.to_owned())),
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
