//! Answers what the editor asks about an open document.

use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self, Request as Method};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentFormattingParams,
    DocumentSymbol, DocumentSymbolResponse, Hover, HoverContents, HoverParams, Location,
    MarkupContent, MarkupKind, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use serde_json::{Value, json};
use vcgen_specs::{FileId, Input};

use super::analysis::Analysis;
use super::navigation::{self, Symbol, SymbolKind};
use super::workspace::Workspace;
use super::{fixes, library, names};
use crate::faults::catch_faults;

pub(super) fn capabilities() -> Value {
    let whole_text = lsp_types::TextDocumentSyncKind::FULL;
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": whole_text, "save": true },
        "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
        "codeLensProvider": {},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
    })
}

pub(super) fn answer(workspace: &Workspace, asked: Request) -> Response {
    use request::*;
    match asked.method.as_str() {
        CodeActionRequest::METHOD => {
            reply::<CodeActionRequest>(asked, |params| quick_fixes(workspace, params).map(Some))
        }
        CodeLensRequest::METHOD => reply::<CodeLensRequest>(asked, |params| {
            Ok(Some(workspace.decorations(&params.text_document.uri)?.lenses.clone()))
        }),
        DocumentSymbolRequest::METHOD => reply::<DocumentSymbolRequest>(asked, |params| {
            let analysis = workspace.analysis(&params.text_document.uri)?;
            let outline = navigation::outline(&analysis.checked, FileId::ROOT);
            Ok(Some(DocumentSymbolResponse::Nested(symbols(analysis, outline))))
        }),
        Formatting::METHOD => reply::<Formatting>(asked, |params| format(workspace, params)),
        GotoDefinition::METHOD => reply::<GotoDefinition>(asked, |params| {
            Ok(definition(workspace, params.text_document_position_params)?.map(Into::into))
        }),
        HoverRequest::METHOD => reply::<HoverRequest>(asked, |params| hover(workspace, params)),
        InlayHintRequest::METHOD => reply::<InlayHintRequest>(asked, |params| {
            let hints = workspace.decorations(&params.text_document.uri)?.hints.iter();
            let wanted = params.range.start..=params.range.end;
            Ok(Some(hints.filter(|hint| wanted.contains(&hint.position)).cloned().collect()))
        }),
        References::METHOD => reply::<References>(asked, |params| {
            let with_declaration = params.context.include_declaration;
            names::references(workspace, &params.text_document_position, with_declaration).map(Some)
        }),
        Rename::METHOD => reply::<Rename>(asked, |params| {
            names::rename(workspace, &params.text_document_position, &params.new_name).map(Some)
        }),
        other => {
            let message = format!("vcgen does not answer `{other}`");
            Response::new_err(asked.id, ErrorCode::MethodNotFound as i32, message)
        }
    }
}

fn reply<M: Method>(
    Request { id, params, .. }: Request,
    handle: impl FnOnce(M::Params) -> Result<M::Result, String>,
) -> Response {
    match serde_json::from_value(params).map(|params| catch_faults(|| handle(params))) {
        Ok(Ok(result)) => Response::new_ok(id, result),
        Ok(Err(cause)) => Response::new_err(id, ErrorCode::RequestFailed as i32, cause),
        Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}

fn definition(
    workspace: &Workspace,
    at: TextDocumentPositionParams,
) -> Result<Option<Location>, String> {
    let analysis = workspace.analysis(&at.text_document.uri)?;
    let offset = analysis.offset(at.position);
    let found = navigation::definition(&analysis.checked, FileId::ROOT, offset);
    let Some(span) = found.or_else(|| analysis.included_at(offset)) else { return Ok(None) };
    let file = &analysis.checked.sources[span.file];
    if !file.is_standard {
        return Ok(analysis.location(span));
    }
    let uri = library::copy(file, workspace.cache.as_deref())?;
    Ok(Some(Location::new(uri, analysis.range(span))))
}

fn hover(workspace: &Workspace, asked: HoverParams) -> Result<Option<Hover>, String> {
    let at = asked.text_document_position_params;
    let analysis = workspace.analysis(&at.text_document.uri)?;
    let found = navigation::hover(&analysis.checked, FileId::ROOT, analysis.offset(at.position));
    Ok(found.map(|(span, value)| Hover {
        contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
        range: Some(analysis.range(span)),
    }))
}

fn quick_fixes(
    workspace: &Workspace,
    asked: CodeActionParams,
) -> Result<CodeActionResponse, String> {
    let uri = asked.text_document.uri;
    let (analysis, decorations) = (workspace.analysis(&uri)?, workspace.decorations(&uri)?);
    if asked.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
        return Ok(Vec::new());
    }
    let mut all = fixes::imports(analysis, asked.range);
    let near = decorations.fixes.iter().filter(|fix| fixes::share_a_line(fix.scope, asked.range));
    all.extend(near.cloned());
    all.sort_by(|a, b| a.title.cmp(&b.title));
    all.dedup_by(|a, b| a.edit == b.edit);
    let actions = all.into_iter().map(|fix| CodeAction {
        title: fix.title,
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new([(uri.clone(), vec![fix.edit])].into())),
        ..CodeAction::default()
    });
    Ok(actions.map(Into::into).collect())
}

/// `None` if the text does not parse, which its diagnostics already say.
fn format(
    workspace: &Workspace,
    asked: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>, String> {
    let analysis = workspace.analysis(&asked.text_document.uri)?;
    let name = analysis.checked.sources[FileId::ROOT].name.clone();
    let input = Input { identity: name.clone(), name, bytes: analysis.text().into() };
    Ok(vcgen_specs::format(input).ok().map(|text| Vec::from_iter(analysis.edit_to(&text))))
}

#[expect(deprecated, reason = "the struct has a deprecated field and no default")]
fn symbols(analysis: &Analysis, outline: Vec<Symbol>) -> Vec<DocumentSymbol> {
    use lsp_types::SymbolKind as Kind;
    let convert = |symbol: Symbol| DocumentSymbol {
        name: symbol.name,
        detail: symbol.detail.into(),
        kind: match symbol.kind {
            SymbolKind::Procedure => Kind::METHOD,
            SymbolKind::Function | SymbolKind::Lemma => Kind::FUNCTION,
            SymbolKind::Variable => Kind::VARIABLE,
            SymbolKind::Constant => Kind::CONSTANT,
            SymbolKind::Type => Kind::STRUCT,
            SymbolKind::Alternative => Kind::ENUM_MEMBER,
        },
        tags: None,
        deprecated: None,
        range: analysis.range(symbol.span),
        selection_range: analysis.range(symbol.name_span),
        children: Some(symbols(analysis, symbol.children)),
    };
    outline.into_iter().map(convert).collect()
}
