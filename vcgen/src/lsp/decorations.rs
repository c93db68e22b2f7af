//! What the proofs of one document found, as the editor shows it.

use lsp_types::{
    CodeLens, Command, DiagnosticSeverity, InlayHint, InlayHintLabel, NumberOrString, Position,
    Range,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use vcgen_prover::infer::insert_annotations;
use vcgen_prover::verify::{BodyOutcome, Failure, FailureStatus, Outcome};
use vcgen_specs::program::{Code, Program, RoutineId, RoutineKind};
use vcgen_specs::{Diagnostic, FileId, Span};

use super::analysis::{Analysis, general_error};
use super::fixes::Fix;

/// How many characters of a counterexample a hint shows. The diagnostic has them all.
const LONGEST_VALUES: usize = 100;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Decorations {
    pub(super) lenses: Vec<CodeLens>,
    pub(super) diagnostics: Vec<lsp_types::Diagnostic>,
    pub(super) hints: Vec<InlayHint>,
    pub(super) fixes: Vec<Fix>,
}

pub(super) const PENDING: &str = "… pending";
pub(super) const BROKEN: &str = "✗ failed: the prover stopped";

impl Decorations {
    /// Every body with the same status.
    pub(super) fn uniform(analysis: &Analysis, status: &str) -> Self {
        let bodies = analysis.checked.program.iter().flat_map(bodies);
        let lenses = bodies.map(|(_, span)| lens(analysis, span, status)).collect();
        Self { lenses, ..Self::default() }
    }

    /// The statuses, for an editor that would not keep lenses up to date.
    pub(super) fn lenses_as_diagnostics(&self) -> impl Iterator<Item = lsp_types::Diagnostic> {
        let lenses = self.lenses.iter();
        lenses.filter_map(|lens| Some(remark(lens.range, "status", &lens.command.as_ref()?.title)))
    }

    pub(super) fn hints_as_diagnostics(&self) -> impl Iterator<Item = lsp_types::Diagnostic> {
        self.hints.iter().filter_map(|hint| {
            let InlayHintLabel::String(text) = &hint.label else { return None };
            Some(remark(Range::new(hint.position, hint.position), "hint", text))
        })
    }

    /// A body that the outcome leaves out is pending.
    pub(super) fn new(analysis: &Analysis, program: &Program, outcome: &Outcome) -> Self {
        let mut decorations = Self::default();
        let known =
            outcome.bodies.iter().map(|body| ((body.routine, body.alternative), status(body)));
        let known: FxHashMap<_, _> = known.collect();
        for (body, span) in bodies(program) {
            decorations.lenses.push(lens(analysis, span, known.get(&body).unwrap_or(&PENDING)));
        }
        for body in &outcome.bodies {
            // A constant has a lens only if it has something to prove.
            let routine = &program[body.routine];
            if routine.kind == RoutineKind::Constant && routine.span.file == FileId::ROOT {
                decorations.lenses.push(lens(analysis, routine.name_span, status(body)));
            }
            decorations.add_failures(analysis, body);
            decorations.add_inferred(analysis, program, body);
        }
        decorations
            .diagnostics
            .extend(outcome.warnings.iter().filter_map(|warning| analysis.diagnostic(warning)));
        decorations
    }

    fn add_failures(&mut self, analysis: &Analysis, body: &BodyOutcome) {
        let (mut told, mut hinted) = (FxHashSet::default(), FxHashSet::default());
        for obligation in &body.obligations {
            let Some(failure) = obligation.failure() else { continue };
            let span = failure.primary.span;
            if told.insert((span, &failure.message)) {
                let code = Some(NumberOrString::String(obligation.kind_name().to_owned()));
                let shown = analysis.diagnostic(&explain(failure));
                self.diagnostics.extend(shown.map(|shown| lsp_types::Diagnostic { code, ..shown }));
            }
            let Some(run) = &failure.counterexample else { continue };
            let inputs = run.inputs.iter().map(|(name, value)| format!("{name} = {value}"));
            let facts: Vec<_> = inputs.chain(run.aliases.iter().cloned()).collect();
            let text = match &run.values {
                _ if !facts.is_empty() => format!("fails for {}", facts.join(", ")),
                Some(values) => format!("fails with {values}"),
                None => continue,
            };
            if span.file == FileId::ROOT && hinted.insert(span) {
                let text = match text.char_indices().nth(LONGEST_VALUES) {
                    Some((end, _)) => format!("{}…", &text[..end]),
                    None => text,
                };
                self.hints.push(hint(analysis.range(span).end, text));
            }
        }
    }

    fn add_inferred(&mut self, analysis: &Analysis, program: &Program, body: &BodyOutcome) {
        let routine = &program[body.routine];
        if body.inferred.is_empty() || routine.span.file != FileId::ROOT {
            return;
        }
        let hints = body
            .inferred
            .iter()
            .map(|annotation| hint(analysis.range(annotation.header).end, annotation.source()));
        self.hints.extend(hints);
        let text = insert_annotations(program, analysis.text(), &body.inferred);
        let header = body.alternative.map(|position| routine.alternatives()[position].header);
        let header = header.map(|span| format!(" {}", analysis.checked.sources.text(span)));
        let (name, header) = (&routine.name, header.unwrap_or_default());
        let whole = body.inferred.iter().map(|annotation| annotation.header).fold(
            routine.span,
            |all, span| Span {
                start: all.start.min(span.start),
                end: all.end.max(span.end),
                ..all
            },
        );
        self.fixes.extend(analysis.edit_to(&text).map(|edit| Fix {
            title: format!("Insert what was inferred for `{name}`{header}"),
            scope: analysis.range(whole),
            edit,
        }));
    }
}

/// The root file's bodies, each with the place of its lens.
fn bodies(program: &Program) -> Vec<((RoutineId, Option<usize>), Span)> {
    let mut all = Vec::new();
    for (id, routine) in program.routines().filter(|(_, routine)| routine.span.file == FileId::ROOT)
    {
        let place = match (&routine.kind, &routine.code) {
            (RoutineKind::Program, Code::Statements { main, .. }) => {
                main.statements.first().map(|first| Span { end: first.span.start, ..first.span })
            }
            (RoutineKind::Constant, _) => None,
            _ => Some(routine.name_span),
        };
        all.extend(place.map(|span| ((id, None), span)));
        let alternatives = routine.alternatives().iter().enumerate();
        all.extend(
            alternatives.map(|(position, alternative)| ((id, Some(position)), alternative.header)),
        );
    }
    all.sort_by_key(|&(_, span)| span);
    all
}

/// No other status has the word "proved" in it, so that none is misread.
fn status(body: &BodyOutcome) -> &'static str {
    match body.failure_status() {
        None if body.is_dead => "✓ proved: it never runs",
        None => "✓ proved",
        Some(FailureStatus::Timeout) => "✗ failed: timed out",
        Some(FailureStatus::Unproved) => "✗ failed: no proof found",
        Some(FailureStatus::Refuted) => "✗ failed: refuted",
        Some(FailureStatus::Error) => "✗ failed: vcgen or the solver broke",
    }
}

fn explain(failure: &Failure) -> Diagnostic {
    let mut primary = failure.primary.clone();
    let said = (!primary.message.is_empty()).then(|| primary.message.clone());
    let notes = failure.notes.iter().map(|note| format!("note: {note}"));
    primary.message = said.into_iter().chain(notes).collect::<Vec<_>>().join("\n");
    let bare = Diagnostic::error(primary.span, &failure.message);
    Diagnostic { primary, secondary: failure.secondary.clone(), help: failure.help.clone(), ..bare }
}

fn lens(analysis: &Analysis, span: Span, status: &str) -> CodeLens {
    let command = Some(Command::new(status.to_owned(), String::new(), None));
    CodeLens { range: analysis.range(span), command, data: None }
}

fn remark(range: Range, code: &str, text: &str) -> lsp_types::Diagnostic {
    let severity = Some(DiagnosticSeverity::HINT);
    let code = Some(NumberOrString::String(code.to_owned()));
    lsp_types::Diagnostic { range, severity, code, ..general_error(text.to_owned()) }
}

fn hint(position: Position, text: String) -> InlayHint {
    InlayHint {
        position,
        label: InlayHintLabel::String(text),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
