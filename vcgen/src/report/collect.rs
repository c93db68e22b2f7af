//! Turns diagnostics and outcomes, which speak in spans and ids, into a report.

use rustc_hash::{FxHashMap, FxHashSet};
use vcgen_prover::verify::{self, BodyOutcome, Failure, Outcome, Reliance};
use vcgen_specs::aliases::AliasSpace;
use vcgen_specs::program::{
    Alternative, Correctness, Node, Program, Routine, RoutineKind, Stmt, StmtKind,
};
use vcgen_specs::{CompilationUnit, Diagnostic, Severity, Sources, Span};

use super::convert::{alternative_header, locate, status};
use super::excerpt::Texts;
use super::model::{
    AliasMatrix, Assumption, AssumptionKind, Body, Explanation, Inferred, Label, Location, Message,
    Mode, Obligation, Premise, Report, Status, VERSION, Verdict, Warning,
};

#[derive(Default)]
pub(crate) struct Collector {
    report: Report,
    texts: Texts,
    /// By file identity, offset and message, since several programs can include one file.
    reported: FxHashSet<(String, u32, String)>,
}

impl Collector {
    pub(crate) fn add_file(&mut self, name: &str) {
        self.report.files.push(name.to_owned());
    }

    pub(crate) fn add_error(&mut self, error: Message) {
        self.report.errors.push(error);
    }

    pub(crate) fn add_warning(&mut self, warning: Warning) {
        self.report.warnings.push(warning);
    }

    pub(crate) fn has_errors(&self) -> bool {
        !self.report.errors.is_empty()
    }

    pub(crate) fn add_diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic) {
        self.add_noted_diagnostic(sources, diagnostic, Vec::new());
    }

    pub(crate) fn add_noted_diagnostic(
        &mut self,
        sources: &Sources,
        diagnostic: &Diagnostic,
        notes: Vec<String>,
    ) {
        let Diagnostic { severity, message, primary, secondary, help } = diagnostic;
        let identity = sources[primary.span.file].identity.clone();
        if !self.reported.insert((identity, primary.span.start, message.clone())) {
            return;
        }
        let explanation = Explanation {
            message: message.clone(),
            labels: self.labels(sources, [primary].into_iter().chain(secondary)),
            notes,
            help: help.clone(),
        };
        let message = Message::at(&locate(sources, primary.span), explanation);
        match *severity {
            Severity::Error => self.report.errors.push(message),
            Severity::Warning { code } => {
                self.report.warnings.push(Warning { code: code.into(), message })
            }
        }
    }

    pub(crate) fn add_outcome(&mut self, unit: &CompilationUnit, outcome: &Outcome) {
        let mut by_routine: FxHashMap<_, Vec<_>> = FxHashMap::default();
        outcome
            .bodies
            .iter()
            .for_each(|body| by_routine.entry(body.routine).or_default().push(body));
        for body in &outcome.bodies {
            let mut reported = self.body(unit, body);
            if body.alternative.is_none() {
                let siblings = &by_routine[&body.routine];
                reported.alias_matrix = AliasMatrix::new(unit, body.routine, siblings);
                self.add_assumptions(unit.sources, &unit.program[body.routine], |_| true);
            }
            self.report.bodies.push(reported);
        }
        for &routine in &outcome.assumed {
            self.add_assumptions(unit.sources, &unit.program[routine], |_| true);
        }
        outcome.warnings.iter().for_each(|warning| self.add_diagnostic(unit.sources, warning));
        outcome.premises.iter().for_each(|premise| self.add_premise(unit, premise));
    }

    fn add_premise(&mut self, unit: &CompilationUnit, premise: &verify::Premise) {
        let (routine, known) = (&unit.program[premise.routine], self.report.assumptions.len());
        self.add_assumptions(unit.sources, routine, |span| premise.covers(span));
        let assumes = self.report.assumptions.len() > known;
        let failed = premise.failed.iter().map(|body| self.body(unit, body));
        let failures: Vec<_> = failed.flat_map(|body| body.obligations).collect();
        // Of a routine without a body, its assumption says all that there is to say.
        let is_trusted = assumes || premise.reliance == Some(Reliance::Trusted);
        if !failures.is_empty() || (is_trusted && routine.has_body()) {
            let if_tried = (premise.reliance == Some(Reliance::Tried)).then_some(Status::Proved);
            self.report.rests_on.push(Premise {
                name: routine.name.clone(),
                location: locate(unit.sources, routine.name_span),
                status: failures.iter().map(|failure| failure.status).max().or(if_tried),
                assumes,
                failures,
            });
        }
    }

    fn add_assumptions(
        &mut self,
        sources: &Sources,
        routine: &Routine,
        counts: impl Fn(Span) -> bool,
    ) {
        let all = &mut self.report.assumptions;
        let mut add = |kind, span| {
            if counts(span) {
                all.push(Assumption { kind, location: locate(sources, span) });
            }
        };
        if routine.kind == (RoutineKind::Procedure { partial: true }) {
            add(AssumptionKind::PartialProc, routine.header);
        }
        if !routine.has_body() {
            add(AssumptionKind::NoBody, routine.header);
        }
        routine.walk_code(&mut |node| {
            if let Node::Stmt(Stmt { span, kind: StmtKind::Assume(_), .. }) = node {
                add(AssumptionKind::Assume, *span);
            }
            true
        });
    }

    /// The report of a run that proves nothing.
    pub(crate) fn into_checked(mut self) -> (Report, Texts) {
        self.report.version = VERSION;
        self.report.result = if self.has_errors() { Verdict::Error } else { Verdict::Checked };
        (self.report, self.texts)
    }

    pub(crate) fn into_verified(self, mode: Correctness, solver: String) -> (Report, Texts) {
        let (mut report, texts) = self.into_checked();
        report.mode = Some(match mode {
            Correctness::Total => Mode::Total,
            Correctness::Partial => Mode::Partial,
        });
        report.solver = Some(solver);
        report.judge();
        (report, texts)
    }

    fn body(&mut self, unit: &CompilationUnit, body: &BodyOutcome) -> Body {
        let routine = &unit.program[body.routine];
        let alternative = body.alternative.map(|position| &routine.alternatives()[position]);
        let start = alternative.map_or(routine.name_span, |alternative| alternative.header);
        let Location { file, line, .. } = locate(unit.sources, start);
        let obligations = body.obligations.iter();
        Body {
            file,
            line,
            name: routine.name.clone(),
            alternative: alternative
                .map(|alternative| alternative_header(unit.sources, alternative)),
            status: status(body.failure_status()),
            milliseconds: body.time.as_millis() as u64,
            resources: body.resources,
            obligations: obligations
                .map(|obligation| self.obligation(unit, alternative, obligation))
                .collect(),
            inferred: Vec::from_iter(body.inferred.iter().map(|annotation| Inferred {
                line: unit.sources.position(annotation.header).line,
                text: annotation.source(),
            })),
            alias_matrix: None,
        }
    }

    fn obligation(
        &mut self,
        unit: &CompilationUnit,
        alternative: Option<&Alternative>,
        obligation: &verify::Obligation,
    ) -> Obligation {
        let failure = obligation.failure();
        let run = failure.and_then(|failure| failure.counterexample.as_ref());
        Obligation {
            kind: obligation.kind_name().to_owned(),
            location: locate(unit.sources, obligation.span),
            status: status(failure.map(|failure| failure.status)),
            aliasing: failure.and_then(|failure| aliasing(unit.program, failure)),
            counterexample: run.map(|run| run.inputs.iter().cloned().collect()),
            reproduce: run.and_then(|run| run.command.clone()),
            explanation: failure.map(|failure| self.explain(unit.sources, alternative, failure)),
        }
    }

    fn explain(
        &mut self,
        sources: &Sources,
        alternative: Option<&Alternative>,
        failure: &Failure,
    ) -> Explanation {
        let own = || [&failure.primary].into_iter().chain(&failure.secondary);
        let header = alternative.map(|alternative| alternative.header);
        let unlabelled = header.filter(|&header| own().all(|label| label.span != header));
        let on_header = unlabelled
            .map(|span| vcgen_specs::Label { span, message: "in this alternative".to_owned() });
        Explanation {
            message: failure.message.clone(),
            labels: self.labels(sources, own().chain(&on_header)),
            notes: failure.notes.clone(),
            help: failure.help.clone(),
        }
    }

    fn labels<'a>(
        &mut self,
        sources: &Sources,
        labels: impl Iterator<Item = &'a vcgen_specs::Label>,
    ) -> Vec<Label> {
        let convert = |label: &vcgen_specs::Label| {
            let file = &sources[label.span.file];
            self.texts.remember(&file.name, file.text());
            Label { location: locate(sources, label.span), message: label.message.clone() }
        };
        labels.map(convert).collect()
    }
}

fn aliasing(program: &Program, failure: &Failure) -> Option<String> {
    AliasSpace::new(program, failure.aliased).header(&failure.aliasing)
}
