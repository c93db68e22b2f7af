//! A report as a flat list of things to tell, which the formats for CI systems share.

use indexmap::IndexMap;

use super::model::{
    AssumptionKind, Body, Explanation, Label, Location, Message, NO_ALIASING, Obligation, Premise,
    Report, Status, Verdict,
};
use vcgen_prover::wording::counted;

/// How many of the combinations under which an obligation fails are named.
const NAMED_COMBINATIONS: usize = 4;

/// What is said of a premise.
const FAILED: &str = "which this run did not prove";
const TRUSTED: &str = "which this run takes on trust";
const ASSUMING: &str = "where something is assumed";

/// Starts the note that holds a shell command.
pub(super) const TO_SEE_IT: &str = "to see it: ";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Error,
    Warning,
    Note,
}

pub(super) struct Finding {
    pub(super) level: Level,
    /// An obligation's kind, a warning's code, or the like.
    pub(super) rule: String,
    /// The rule, with the body and the status of an obligation.
    pub(super) title: String,
    pub(super) file: Option<String>,
    /// Its first label, if it has one, is the place.
    pub(super) explanation: Explanation,
}

/// Errors first, since CI systems show only so many. A run that did not succeed has one at least.
pub(super) fn findings(report: &Report) -> Vec<Finding> {
    let mut all: Vec<_> = report.errors.iter().map(Finding::of_error).collect();
    all.extend(report.bodies.iter().flat_map(of_body));
    all.extend(of_run(report));
    all.extend(remarks(report));
    all
}

/// The failures that belong to no body and are no error in the input.
pub(super) fn of_run(report: &Report) -> Vec<Finding> {
    let failure = |rule, text| Finding::of_message(Level::Error, rule, &Message::general(text));
    let mut all = Vec::new();
    for premise in report.rests_on.iter().filter(|premise| premise.has_failed()) {
        let text = rests_on(&[premise], FAILED);
        all.push(Finding::at(Level::Error, "rests-on", &premise.location, text));
        all.extend(failures(&premise.failures, None).into_iter().map(|(failed, why)| {
            Finding::of_failure(
                &premise.location.file,
                &premise.name,
                &failed.kind,
                failed.status,
                why,
            )
        }));
    }
    all.extend(report.denied.iter().map(|rule| failure("denied", denial(rule))));
    let is_explained = !all.is_empty()
        || !report.errors.is_empty()
        || report.bodies.iter().any(|body| body.status != Status::Proved);
    if matches!(report.result, Verdict::Failed | Verdict::Error) && !is_explained {
        all.push(failure("error", "the run failed".to_owned()));
    }
    all
}

/// Warnings, and what the proofs take on trust.
pub(super) fn remarks(report: &Report) -> Vec<Finding> {
    let warnings = report.warnings.iter();
    let mut all: Vec<_> = warnings
        .map(|warning| Finding::of_message(Level::Warning, &warning.code, &warning.message))
        .collect();
    for premise in report.rests_on.iter().filter(|premise| !premise.has_failed()) {
        let text = rests_on(&[premise], remark_on(premise));
        all.push(Finding::at(Level::Note, "rests-on", &premise.location, text));
    }
    for assumption in &report.assumptions {
        let (rule, text) = match assumption.kind {
            AssumptionKind::Assume => ("assume", "this is assumed, not proved"),
            AssumptionKind::PartialProc => ("partial-proc", "this is not proved to end"),
            AssumptionKind::NoBody => ("no-body", "this has no body, so its contract is assumed"),
        };
        all.push(Finding::at(Level::Note, rule, &assumption.location, text.to_owned()));
    }
    all
}

/// Empty only if the body is proved.
pub(super) fn of_body(body: &Body) -> Vec<Finding> {
    let finding = |rule: &str, status, explanation| {
        Finding::of_failure(&body.file, &body.title(), rule, status, explanation)
    };
    let failures = body.failures().into_iter();
    let mut all: Vec<_> =
        failures.map(|(failed, why)| finding(&failed.kind, failed.status, why)).collect();
    if all.is_empty() && body.status != Status::Proved {
        let why = Message::general("this body is not proved".to_owned()).explanation;
        all.push(finding("proof", body.status, why));
    }
    all
}

impl Body {
    pub(super) fn failures(&self) -> Vec<(&Obligation, Explanation)> {
        failures(&self.obligations, self.alternative.as_deref())
    }
}

/// An obligation that fails alike under several combinations stands once, with a note on them.
pub(super) fn failures<'a>(
    obligations: &'a [Obligation],
    alternative: Option<&str>,
) -> Vec<(&'a Obligation, Explanation)> {
    let mut groups: IndexMap<_, (&Explanation, Vec<_>)> = IndexMap::new();
    for obligation in obligations {
        if let Some(explanation) = &obligation.explanation {
            let place = explanation.labels.first().map(|label| &label.location);
            let key = (&obligation.kind, &explanation.message, place, obligation.status);
            groups.entry(key).or_insert((explanation, Vec::new())).1.push(obligation);
        }
    }
    let mut failures = Vec::new();
    for (explanation, alike) in groups.into_values() {
        let mut explanation = explanation.clone();
        let aliasings: Vec<_> =
            alike.iter().map(|obligation| obligation.aliasing.as_deref()).collect();
        let is_evident = aliasings == [alternative];
        let is_broken = alike[0].status == Status::Error && aliasings == [None];
        let is_named = |header: &Option<&str>| {
            header.is_some_and(|header| explanation.message.contains(header))
        };
        if !is_evident && !is_broken && !aliasings.iter().all(is_named) {
            explanation.notes.insert(0, describe_aliasings(&aliasings, alike[0].status));
        }
        explanation
            .notes
            .extend(alike[0].reproduce.iter().map(|command| format!("{TO_SEE_IT}{command}")));
        failures.push((alike[0], explanation));
    }
    failures
}

fn describe_aliasings(aliasings: &[Option<&str>], status: Status) -> String {
    let named = aliasings.iter().take(NAMED_COMBINATIONS);
    let mut parts: Vec<_> =
        named.map(|header| format!("with {}", header.unwrap_or(NO_ALIASING))).collect();
    if let more @ 1.. = aliasings.len() - parts.len() {
        parts.push(format!("with {}", counted(more, "other combination", "other combinations")));
    }
    match status {
        Status::Refuted => format!("it fails {}", parts.join(", and ")),
        _ => format!("it is not proved {}", parts.join(", nor ")),
    }
}

pub(super) fn denial(rule: &str) -> String {
    format!("the rule `--deny {rule}` fired")
}

/// A sentence for each sort of premise that the report has.
pub(super) fn premises(report: &Report) -> Vec<String> {
    let sentence = |remark| {
        let alike = report.rests_on.iter().filter(|premise| remark_on(premise) == remark);
        let alike: Vec<_> = alike.collect();
        (!alike.is_empty()).then(|| rests_on(&alike, remark))
    };
    [TRUSTED, ASSUMING, FAILED].into_iter().filter_map(sentence).collect()
}

fn remark_on(premise: &Premise) -> &'static str {
    match (premise.has_failed(), premise.assumes) {
        (true, _) => FAILED,
        (false, true) => ASSUMING,
        (false, false) => TRUSTED,
    }
}

fn rests_on(premises: &[&Premise], remark: &str) -> String {
    let names: Vec<_> = premises.iter().map(|premise| format!("`{}`", premise.name)).collect();
    format!("the result rests on {}, {remark}", names.join(", "))
}

impl Finding {
    pub(super) fn of_error(error: &Message) -> Self {
        Self::of_message(Level::Error, "error", error)
    }

    fn of_failure(
        file: &str,
        body: &str,
        rule: &str,
        status: Status,
        explanation: Explanation,
    ) -> Self {
        let title = format!("{rule} of {body}: {}", status.name());
        Self {
            level: Level::Error,
            rule: rule.to_owned(),
            title,
            file: Some(file.to_owned()),
            explanation,
        }
    }

    fn of_message(level: Level, rule: &str, message: &Message) -> Self {
        let (file, explanation) = (message.file.clone(), message.explanation.clone());
        Self { level, rule: rule.to_owned(), title: rule.to_owned(), file, explanation }
    }

    fn at(level: Level, rule: &str, location: &Location, message: String) -> Self {
        let labels = vec![Label { location: location.clone(), message: String::new() }];
        let explanation = Explanation { message, labels, ..Explanation::default() };
        Self::of_message(level, rule, &Message::at(location, explanation))
    }

    pub(super) fn location(&self) -> Option<&Location> {
        self.explanation.labels.first().map(|label| &label.location)
    }

    pub(super) fn file(&self) -> Option<&str> {
        self.location().map(|location| location.file.as_str()).or(self.file.as_deref())
    }

    /// The message, then a line for each label and note, and the help.
    pub(super) fn text(&self) -> String {
        let Explanation { message, labels, notes, help } = &self.explanation;
        let said = labels.iter().filter(|label| !label.message.is_empty());
        let mut lines = vec![message.clone()];
        lines.extend(said.map(|label| format!("{}: {}", label.location, label.message)));
        lines.extend(notes.iter().map(|note| format!("note: {note}")));
        lines.extend(help.iter().map(|help| format!("help: {help}")));
        lines.join("\n")
    }
}

impl Level {
    /// As SARIF has it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}
