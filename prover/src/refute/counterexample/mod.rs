//! A failing run, in the program's own words.

mod command;

use std::collections::VecDeque;

use vcgen_runtime::{Event, NamedStart, Settings, describe_event, describe_values};
use vcgen_specs::program::{Correctness, Role};
use vcgen_specs::{CompilationUnit, Span};

use super::Target;
use super::trial::Candidate;
use command::run_command;

const MOST_PATH_STEPS: usize = 6;

#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Each import and each parameter that is not `out`, with its value.
    pub inputs: Vec<(String, String)>,
    /// As "x and y are the same variable", or "b is a[2]".
    pub aliases: Vec<String>,
    /// The last turns that the run takes.
    pub path: Vec<String>,
    /// In the routine that was started.
    pub last_statement: Option<Span>,
    pub message: String,
    /// The conjunct or operand at fault, and the values in it.
    pub part: Span,
    pub values: Option<String>,
    /// The shell command that repeats the run, if one can.
    pub command: Option<String>,
}

impl Target<'_> {
    /// Runs it once more, with the limits that `vcgen run` has.
    pub(super) fn counterexample(&self, candidate: Candidate) -> Option<Counterexample> {
        let setting = self.entry.task.setting;
        let (program, unit) = (
            setting.program,
            CompilationUnit { program: setting.program, sources: setting.sources },
        );
        let (mut path, mut is_cut, mut last_statement) = (VecDeque::new(), false, None);
        let mut note_turn = |event: Event, depth| {
            if let (Event::Statement(span), 0) = (event, depth) {
                last_statement = Some(span);
            }
            let is_turn = match event {
                Event::Branch(..) | Event::Iteration(..) => depth == 0,
                Event::Enter(callee) => depth == 1 && !callee.combination.is_empty(),
                _ => false,
            };
            if let Some((Some(line), text)) = is_turn.then(|| describe_event(unit, event)).flatten()
            {
                let prefix = format!("line {line}: ");
                path.pop_back_if(|last: &mut String| {
                    text.starts_with("iteration") && last.starts_with(&prefix)
                });
                path.push_back(prefix + &text);
                is_cut |= path.len() > MOST_PATH_STEPS && path.pop_front().is_some();
            }
        };
        let trial =
            self.watch(candidate, None, Settings::default().max_steps, Some(&mut note_turn));
        let (Candidate { start, draws }, failure) = trial.refutation?;

        let named = NamedStart::new(start, program);
        let routine = &program[self.entry.task.routine];
        let mut flags = named.flags(program);
        flags.extend(
            (setting.correctness == Correctness::Partial).then(|| "--mode=partial".to_owned()),
        );
        flags.extend(draws.iter().map(|draw| {
            format!("--havoc={}", draw.value.show(&program[draw.variable].ty, program))
        }));

        let (mut inputs, mut aliases) = (Vec::new(), Vec::new());
        let addressed: Vec<_> =
            routine.inputs().map(|name| &program[name]).zip(&named.start.inputs).collect();
        for (position, &(input, address)) in addressed.iter().enumerate() {
            let whole = &named.start.cells[address.cell];
            let array = whole.as_array().filter(|_| !address.subscripts.is_empty());
            let value = array
                .and_then(|array| array.elements().get(array.offset(&address.subscripts)?))
                .unwrap_or(whole);
            if input.role != Role::Out {
                inputs.push((input.name.clone(), value.show(&input.ty, program)));
            }
            if array.is_some() {
                aliases.push(format!("{} is {}", input.name, named.argument(address, program)));
            } else if let Some((first, _)) =
                addressed[..position].iter().find(|(_, other)| *other == address)
            {
                let what = if input.ty.dimensions() > 0 { "array" } else { "variable" };
                aliases.push(format!("{} and {} are the same {what}", first.name, input.name));
            }
        }
        Some(Counterexample {
            inputs,
            aliases,
            path: is_cut.then(|| "...".to_owned()).into_iter().chain(path).collect(),
            values: describe_values(unit, &failure),
            last_statement,
            message: failure.message,
            part: failure.part,
            command: run_command(&setting.sources[routine.span.file], &flags),
        })
    }
}
