//! Words for what happens in a run.

use vcgen_specs::aliases::{AliasSpace, BodyChoice};
use vcgen_specs::{CompilationUnit, Diagnostic, Span, lines};

use crate::host::Event;
use crate::outcome::{Activation, Ending, Failure, StopReason};
use crate::start::Settings;

const LONGEST_QUOTE: usize = 100;
const MOST_SHOWN_CALLS: usize = 12;

/// With each run of spaces and line breaks as one space, and cut to a readable length.
pub fn one_line(text: &str) -> String {
    let words = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    shortened(&words.skip(1).take(LONGEST_QUOTE + 1).collect::<String>())
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_QUOTE)
        .map_or(text.to_owned(), |(at, _)| format!("{}...", &text[..at]))
}

/// With its line, unless it is part of the event before. `None` for output.
pub fn describe_event(unit: CompilationUnit, event: Event) -> Option<(Option<usize>, String)> {
    let CompilationUnit { program, sources } = unit;
    let quote = |span: Span| one_line(sources.text(span));
    let line = |span| Some(sources.position(span).line);
    Some(match event {
        Event::Statement(span) => (line(span), one_line(lines::after(sources.text(span), 0))),
        Event::Write(span, ty, value) => {
            (None, format!("{} = {}", quote(span), shortened(&value.show(ty, program))))
        }
        Event::Branch(span, ty, value) => {
            (line(span), format!("`{}` is {}", quote(span), shortened(&value.show(ty, program))))
        }
        Event::Iteration(header, number) => (line(header), format!("iteration {number}")),
        Event::Enter(activation) => {
            (activation.call.and_then(line), format!("enter {}", body(unit, activation)))
        }
        Event::Print(_) | Event::Head(..) => return None,
    })
}

/// As "swap | (x alias y)".
fn body(CompilationUnit { program, sources }: CompilationUnit, activation: &Activation) -> String {
    let routine = &program[activation.routine];
    let header = match activation.body {
        Some(BodyChoice::Alternative(position)) => {
            Some(one_line(sources.text(routine.alternatives()[position].header)))
        }
        _ => None,
    };
    let aliasing = AliasSpace::new(program, activation.routine).header(&activation.combination);
    let aliasing = aliasing
        .filter(|groups| Some(groups) != header.as_ref())
        .map(|groups| format!(", with {groups}"));
    let header = header.map(|header| format!(" | {header}")).unwrap_or_default();
    format!("{}{header}{}", routine.name, aliasing.unwrap_or_default())
}

/// As "x = 0, old(y) = 1".
pub fn describe_values(
    CompilationUnit { program, sources }: CompilationUnit,
    failure: &Failure,
) -> Option<String> {
    let mut shown = Vec::new();
    for (span, ty, value) in &failure.values {
        let text =
            format!("{} = {}", one_line(sources.text(*span)), shortened(&value.show(ty, program)));
        shown.extend((!shown.contains(&text)).then_some(text));
    }
    (!shown.is_empty()).then(|| shown.join(", "))
}

/// The diagnostic and its notes, unless the run finished.
pub fn describe_ending(
    unit: CompilationUnit,
    ending: &Ending,
    limits: &Settings,
) -> Option<(Diagnostic, Vec<String>)> {
    let (diagnostic, stack) = match ending {
        Ending::Finished(_) => return None,
        Ending::Failed(failure) => {
            let is_inside = failure.span.contains(failure.part);
            let values = describe_values(unit, failure).unwrap_or_default();
            let error = Diagnostic::error(
                if is_inside { failure.part } else { failure.span },
                &failure.message,
            );
            (
                if is_inside {
                    error.saying(values)
                } else {
                    error.with_label(failure.part, values)
                },
                &failure.stack,
            )
        }
        Ending::Stopped(stop) => {
            let limit = |what: String, flag: &str| {
                let help = format!("if it is meant to, raise `{flag}`");
                Diagnostic::error(stop.span, format!("the run was stopped: it {what}"))
                    .with_help(help)
            };
            let diagnostic = match stop.reason {
                StopReason::Precondition => {
                    Diagnostic::error(stop.span, "the inputs do not meet the precondition")
                }
                StopReason::Assumption => Diagnostic::warning(
                    "false-assumption",
                    stop.span,
                    "the run ends at a false `assume`",
                ),
                StopReason::Unevaluable => Diagnostic::error(stop.span, "this cannot be evaluated"),
                StopReason::NoBody => {
                    Diagnostic::error(stop.span, "the run was stopped: this has no body to run")
                }
                StopReason::Steps => {
                    limit(format!("takes more than {} steps", limits.max_steps), "--max-steps")
                }
                StopReason::Depth => {
                    limit(format!("nests calls {} deep", stop.stack.len()), "--max-depth")
                }
                StopReason::Memory => limit("needs too much memory".to_owned(), "--max-elements"),
                StopReason::Host => return None,
            };
            (diagnostic, &stop.stack)
        }
    };
    let call = |activation: &Activation| {
        let site = activation.call.map(|span| {
            format!(
                ", called at {}:{}",
                unit.sources[span.file].name,
                unit.sources.position(span).line
            )
        });
        format!("in {}{}", body(unit, activation), site.unwrap_or_default())
    };
    let mut notes: Vec<_> = stack.iter().rev().take(MOST_SHOWN_CALLS).map(call).collect();
    notes.extend(
        (stack.len() > notes.len())
            .then(|| format!("and in {} more calls", stack.len() - notes.len())),
    );
    Some((diagnostic, notes))
}
