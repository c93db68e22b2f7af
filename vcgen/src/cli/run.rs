//! `vcgen run`

use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};
use std::path::PathBuf;
use std::slice;

use vcgen_runtime::{
    self as run, Draws, Ending, Event, Executable, Host, NamedStart, Settings, Start, StopReason,
    Value, describe_ending, describe_event, listing, read_call, read_value,
};
use vcgen_specs::program::{Code, Program, VarId};
use vcgen_specs::{CompilationUnit, FileId, Severity, Span};

use super::exit::Exit;
use super::flags::Mode;
use super::output::Output;
use crate::programs::check_one;
use crate::report::{Collector, Message, printable};
use vcgen_prover::wording::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or - for standard input
    file: PathBuf,
    /// Run one procedure, as in 'swap(x, a[2])', and print its outputs
    #[arg(long, value_name = "CALL")]
    call: Option<String>,
    /// The value of a variable or import of --call, as in 'a=[1, 2]' (repeatable)
    #[arg(long = "let", value_name = "NAME=VALUE", requires = "call")]
    lets: Vec<String>,
    /// Skip contracts, invariants, variants, assertions and ghost code
    #[arg(long)]
    unchecked: bool,
    /// Whether variants of procedures and loops are checked
    #[arg(long, default_value = "total")]
    mode: Mode,
    /// Show each step on standard error
    #[arg(long)]
    trace: bool,
    /// Print the stack machine's code, and run nothing
    #[arg(long)]
    listing: bool,
    /// Where `havoc` draws its values from
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// The value that the next `havoc` gives (repeatable)
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    havoc: Vec<String>,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_steps)]
    max_steps: u64,
    /// Stop at this depth of calls
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_depth)]
    max_depth: usize,
    /// Stop when all arrays together hold this many elements
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_elements)]
    max_elements: usize,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> io::Result<Exit> {
    let mut collector = Collector::default();
    let mut exit = None;
    if let Some(program) = check_one(&arguments.file, &mut collector) {
        // Static warnings are for `check`.
        collector = Collector::default();
        match arguments.execute(program.unit(), &mut collector, output) {
            Ok(code) => exit = Some(code),
            Err(Fault::Usage(message)) => collector.add_error(Message::general(message)),
            Err(Fault::Output(error)) => {
                return Err(io::Error::other(format!("cannot write to standard output: {error}")));
            }
        }
    }
    let (report, texts) = collector.into_checked();
    Ok(exit.unwrap_or(output.messages(&report, &texts)?))
}

enum Fault {
    Usage(String),
    Output(io::Error),
}

impl Arguments {
    fn execute(
        &self,
        unit: CompilationUnit,
        collector: &mut Collector,
        output: &Output,
    ) -> Result<Exit, Fault> {
        let program = unit.program;
        let named = match &self.call {
            Some(call) => read_call(unit, call, &self.lets).map_err(Fault::Usage)?,
            None => NamedStart::new(Start::of_program(program), program),
        };
        if self.call.is_none() && !self.listing && has_no_statements(program) {
            output.aside("note: there are no top-level statements; `--call` runs a procedure\n");
        }
        let settings = Settings {
            correctness: self.mode.into(),
            checks_annotations: !self.unchecked,
            traces: self.trace,
            max_steps: self.max_steps,
            max_depth: self.max_depth,
            max_elements: self.max_elements,
        };
        let mut terminal = Terminal {
            unit,
            out: BufWriter::new(io::stdout().lock()),
            tracer: self.trace.then_some(output),
            given: self.havoc.iter(),
            draws: Draws::new(program, self.seed),
            fault: None,
        };
        let executable = Executable::new(program);
        if self.listing {
            let own = program.routines().filter(|(_, routine)| routine.span.file == FileId::ROOT);
            let routines = match self.call {
                Some(_) => vec![named.start.routine],
                None => own.map(|(id, _)| id).collect(),
            };
            terminal.line(listing(&executable, unit.sources, routines, &settings).trim_end());
            return terminal.finish().map(|()| Exit::Success);
        }
        let outcome = run::run(&executable, &named.start, &settings, &mut terminal);
        if let Ending::Finished(values) = &outcome.ending {
            let results = program[named.start.routine].results.iter().map(|&name| &program[name]);
            let results = results
                .zip(values)
                .filter(|(result, _)| !result.is_ghost)
                .map(|(result, value)| (result.name.clone(), value.show(&result.ty, program)));
            for (name, value) in named.bindings(&outcome.cells, program).into_iter().chain(results)
            {
                terminal.line(&format!("{name} = {value}"));
            }
        }
        terminal.finish()?;
        if outcome.skipped > 0 {
            let skipped = counted(outcome.skipped as usize, "check was", "checks were");
            output.aside(format!("note: {skipped} skipped, as too costly or not evaluable\n"));
        }
        let Some((diagnostic, notes)) = describe_ending(unit, &outcome.ending, &settings) else {
            return Ok(Exit::Success);
        };
        let is_failure = diagnostic.severity == Severity::Error;
        collector.add_noted_diagnostic(unit.sources, &diagnostic, notes);
        let is_misuse = matches!(&outcome.ending, Ending::Stopped(stop) if stop.reason == StopReason::Unevaluable);
        Ok(if is_misuse {
            Exit::BadInput
        } else if is_failure {
            Exit::NotProved
        } else {
            Exit::Success
        })
    }
}

fn has_no_statements(program: &Program) -> bool {
    let Code::Statements { main, .. } = &program[program.main].code else { return false };
    main.statements.is_empty()
}

struct Terminal<'a> {
    unit: CompilationUnit<'a>,
    out: BufWriter<StdoutLock<'static>>,
    tracer: Option<&'a Output>,
    given: slice::Iter<'a, String>,
    draws: Draws<'a>,
    fault: Option<Fault>,
}

impl Terminal<'_> {
    fn line(&mut self, text: &str) {
        let mut written = writeln!(self.out, "{text}");
        if self.tracer.is_some() {
            written = written.and_then(|()| self.out.flush());
        }
        self.fault = self.fault.take().or(written.err().map(Fault::Output));
    }

    /// A reader that stops early ends the run, and is no fault.
    fn finish(mut self) -> Result<(), Fault> {
        match self.fault.or(self.out.flush().err().map(Fault::Output)) {
            Some(Fault::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            fault => fault.map_or(Ok(()), Err),
        }
    }
}

impl Host for Terminal<'_> {
    fn havoc(&mut self, _: Span, variable: VarId, current: &Value) -> Value {
        let Some(text) = self.given.next() else {
            return self.draws.replacement(variable, current);
        };
        let variable = &self.unit.program[variable];
        let cause = match read_value(text, &variable.ty, self.unit.program) {
            Ok(value) if value.lengths() == current.lengths() => return value,
            Ok(_) => format!("`{text}` has other lengths"),
            Err(cause) => cause,
        };
        self.fault =
            Some(Fault::Usage(format!("`--havoc` does not fit `{}`: {cause}", variable.name)));
        current.clone()
    }

    fn observe(&mut self, event: Event, depth: usize) -> bool {
        match (event, self.tracer) {
            (Event::Print(text), _) => self.line(text),
            (Event::Head(..), _) => {}
            (_, Some(output)) => {
                let (line, text) = describe_event(self.unit, event).unwrap_or_default();
                let indent = 2 * depth.min(30) + if line.is_some() { 0 } else { 2 };
                let line = line.map(|number| number.to_string()).unwrap_or_default();
                output.aside(format!("{line:>4} | {:indent$}{}\n", "", printable(&text)));
            }
            _ => {}
        }
        self.fault.is_none()
    }
}
